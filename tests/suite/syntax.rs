use catcomb::{Limits, Rules, Term};
use proptest::prelude::*;

use crate::support::{catcomb, for_all, piped, term_texts};

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

#[test]
fn both_articles_notations_give_one_term() {
    assert_eq!(term("(cons (𝑧)) sip (𝑦)"), term("[cons [𝑧]]sip[𝑦]"));
    assert_ne!(term("𝑧"), term("z"));
    assert_eq!(term("{𝑥 (𝑦)}[(𝑦) (𝑥)] dup"), term(r"A\ B\ A [B] B$ A$ dup"));
}

#[test]
fn scopes_may_overlap() {
    assert_eq!(term(r"A\ B\ A A$ B A B$ B").to_string(), r"A1\ B\ A1 B A B$ A1$ B");
}

#[test]
fn printing_parses_back() {
    let words = ["A", "B", "A1", "dup", r"A\", r"B\", r"A1\", "A$", "B$"];
    let mut parsed = 0;
    for_all(20_000, term_texts(&words, 16), |text| {
        if let Ok(read) = text.parse::<Term>() {
            prop_assert_eq!(term(&read.to_string()), read);
            parsed += 1;
        }
        Ok(())
    });
    assert!(parsed > 5_000, "{parsed}");
}

#[test]
fn errors_mark_the_place() {
    let run = catcomb(&["reduce", "[A] [B) swap"]);
    assert_eq!(run.code, 2);
    assert_eq!(run.stderr, "error: expected `]` to close `[`\n1 | [A] [B) swap\n  |       ^\n");
    let run = piped(&["reduce", "--json"], b"dup\n  [A");
    assert_eq!((&run.json()["line"], &run.json()["column"]), (&2.into(), &3.into()));
}

#[test]
fn a_typo_is_a_warning() {
    let run = catcomb(&["reduce", "[B] [A] swpa"]);
    assert_eq!((run.code, &*run.stdout), (0, "[B] [A] swpa\n"));
    assert!(run.stderr.contains("did you mean `swap`?"));
    assert_eq!(catcomb(&["reduce", "(alpha) (beta) dip x"]).stderr, "");
}

#[test]
fn a_faulty_file_defines_nothing() {
    let mut rules = Rules::builtin();
    for bad in ["[A] [A] foo == A", "[A B] foo == A", "foo [A] == A", "foo"] {
        assert!(rules.load(&format!("good == dup\n{bad}")).is_err(), "{bad}");
    }
    assert!(!rules.defines("good"));
}

#[test]
fn schemes_have_kerbys_rules() {
    for rule in [
        "[C] [B] [A] dig2 == [B] [A] [C]",
        "[C] [B] [A] bury2 == [A] [C] [B]",
        "[C] [B] [A] flip3 == [A] [B] [C]",
        "[C] [B] [A] peek2 == [C] [B] [A] [C]",
        "[D] [C] [B] [A] poke2 == [A] [C] [B]",
        "[B] [A] poke0 == [A]",
        "[C] [B] [A] dip2 == A [C] [B]",
        "[C] [B] [A] sip2 == [C] [B] A [C] [B]",
        "[A] rep0 ==",
        "[B] [A] z2 == [[B] A] A",
    ] {
        let word = rule.split(' ').find(|word| !word.starts_with('[')).unwrap();
        let found = Rules::builtin().get(word, &Limits::default()).unwrap().unwrap();
        assert_eq!(found.to_string(), rule);
    }
}
