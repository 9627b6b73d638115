//! Lambdas, `equal`, `check` and `info`.

use catcomb::{Limits, Quotations, Rules, Term, Theory, Verdict, equal, normal_form, reduce};
use proptest::prelude::*;
use serde_json::json;

use crate::support::{catcomb, for_all, piped, term_texts};

const THEORIES: [Theory; 3] = [Theory::Opaque, Theory::Transparent, Theory::Eta];

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn reduced(text: &str) -> String {
    let limits = Limits::default();
    let form = reduce(&term(text), &Rules::builtin(), Quotations::Transparent, &limits);
    let form = form.unwrap().term;
    assert_eq!(term(&form.to_string()), form, "{text} does not parse back");
    form.to_string()
}

#[test]
fn a_scope_ends_at_its_dollar_or_with_its_quotation() {
    assert_eq!(reduced(r"[P] [Q] A\ B\ A [B]"), "Q [P]");
    assert_eq!(reduced(r"[P] A\ A A$ A"), "P A");
    assert_eq!(reduced(r"[P] [Q] A\ B\ A$ A B"), "A P");
    assert_eq!(reduced(r"[P] [A\ A] i A"), "P A");
    assert_eq!(reduced(r"[A\ A] [A] cat"), r"[A\ A A$ A]");
    assert_eq!(reduced(r"[P] [A\ A] [A] cat i"), "P A");
}

#[test]
fn variables_shadow_words_and_each_other() {
    assert_eq!(reduced(r"[P] [Q] A\ A\ A A$ A"), "P Q");
    assert_eq!(reduced(r"[P] [Q] dup\ dup dup$ [R] dup"), "[P] Q [R] [R]");
    assert_eq!(reduced(r"[P] A\ [A\ A] A"), r"[A\ A] P");
}

#[test]
fn substitution_never_captures() {
    assert_eq!(reduced(r"[Q] [B] A\ B\ A B"), "B Q");
    assert_eq!(reduced(r"[B] A\ B\ A B"), r"B1\ B B1");
    assert_eq!(reduced(r"[B B1] A\ B\ A B"), r"B2\ B B1 B2");
    assert_eq!(reduced(r"B\ [B] A\ [B\ A B]"), r"B\ [B1\ B B1]");
}

#[test]
fn generated_names_avoid_the_users() {
    let json = catcomb(&["equal", "[A] swap B", r"C\ dip C", "--json"]).json();
    assert_eq!(json["left"], r"C\ [A] [C] B");
    assert_eq!(json["right"], r"C\ B\ D\ B [D] C");
    assert_eq!(catcomb(&["equal", "i", "zap A"]).code, 1);
    assert_eq!(catcomb(&["info", "swap A", "--json"]).json()["effect"], "[C] [B] -- [B] [C] A");
}

#[test]
fn each_equation_gets_its_weakest_theory() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let rows = include_str!("../data/theories.comb").lines().filter(|row| !row.starts_with('#'));
    assert_eq!(rows.clone().count(), 197);
    for row in rows {
        let (equation, weakest) = row.split_once(" # ").unwrap();
        let (left, right) = equation.split_once("==").unwrap();
        let weakest = THEORIES.into_iter().find(|theory| theory.to_string() == weakest);
        for theory in THEORIES {
            let found = equal(&term(left), &term(right), &rules, theory, &limits);
            assert_eq!(found.theory, weakest, "{row}");
            match found.verdict {
                Verdict::Equal => assert!(weakest.is_some_and(|w| w <= theory), "{row}"),
                Verdict::Different(..) => assert!(weakest.is_none_or(|w| w > theory), "{row}"),
                Verdict::Unknown(limit) => panic!("{row}: {limit}"),
            }
        }
    }
}

#[test]
fn words_bind_after_an_inert_word_and_inside_quotations() {
    for (left, right, theory) in [
        ("F swap", "F unit dip", json!("opaque")),
        (r"A\ [A] A$ i", "i", json!("opaque")),
        ("[swap]", "[unit dip]", json!("transparent")),
        ("F swap swap G", "F G", json!("eta")),
        ("[dup zap] cat", "", json!("eta")),
        (r"A\ [A] F A", "F", json!(null)),
        ("[F] dip", "F", json!(null)),
    ] {
        assert_eq!(catcomb(&["equal", left, right, "--json"]).json()["theory"], theory, "{left}");
    }
}

#[test]
fn theories_nest_and_equal_terms_act_alike() {
    let (rules, mut limits) = (Rules::builtin(), Limits::default());
    limits.steps = 200;
    let words = ["i", "dip", "dup", "zap", "swap", "cons", "cat", "F", r"X\", "X"];
    let mut classes = [(); 3].map(|()| std::collections::HashMap::new());
    let mut compared = 0;
    let form = |term: &Term, theory| normal_form(term, &rules, theory, &limits).ok();
    // Random pairs are seldom equal, so each term meets the first one that had its normal form.
    for_all(6000, (term_texts(&words, 6), term_texts(&words, 10)), |(one, context)| {
        let (one, context) = (term(&one), term(&context));
        for (at, theory) in THEORIES.into_iter().enumerate() {
            let Some(key) = form(&one, theory) else { continue };
            let other: &Term = classes[at].entry(key).or_insert_with(|| one.clone());
            let placed = [&one, other].map(|side| context.clone().then(side).then(&context));
            for stronger in &THEORIES[at..] {
                if let [Some(a), Some(b)] = placed.each_ref().map(|side| form(side, *stronger)) {
                    prop_assert_eq!(a, b, "with {}, {} then {}", other, theory, stronger);
                    compared += usize::from(one != *other);
                }
            }
        }
        Ok(())
    });
    assert!(compared > 3000, "{compared}");
}

#[test]
fn terms_without_a_normal_form_are_equal_if_they_meet_and_otherwise_unknown() {
    let (mut rules, mut limits) = (Rules::builtin(), Limits::default());
    limits.steps = 200_000;
    rules.load("y == [dup cons] swat dup cons i\n[A] fix == [[A] fix] A").unwrap();
    let judge = |left, right| equal(&term(left), &term(right), &rules, Theory::Eta, &limits);
    for (left, right, theory) in [
        ("[dup i] dup i", "[dup i] [dup i] i", Theory::Opaque),
        ("[m] m [A] i", "[m] m A", Theory::Opaque),
        ("[m A] m", "[m A] m A A", Theory::Opaque),
        ("zap [m] m", "[] k [m] m", Theory::Opaque),
        ("[[m] m] [swap]", "[[m] m] [unit dip]", Theory::Transparent),
        ("[F] y", "[[F] y] F", Theory::Transparent),
        ("fix", r"A\ [[[A] fix] A] A", Theory::Transparent),
        ("swap swap [m] m", "[m] m", Theory::Eta),
    ] {
        assert_eq!(judge(left, right).theory, Some(theory), "{left} == {right}");
    }
    for (left, right) in [("[m] m", "[dup i] dup i"), ("[m] m", "A"), ("[F] fix", "[G] fix")] {
        let found = judge(left, right);
        assert!(matches!(found.verdict, Verdict::Unknown(_)) && found.theory.is_none(), "{left}");
    }
}

#[test]
fn quotations_too_large_as_written_are_still_compared_once_reduced() {
    let huge = "[[] zap] [dup cat] rep18";
    let json = catcomb(&["equal", huge, "[]", "--max-memory", "8M", "--json"]).json();
    assert_eq!((&json["verdict"], &json["theory"]), (&json!("equal"), &json!("transparent")));
}

#[test]
fn equal_exits_by_its_verdict() {
    for (args, code, verdict) in [
        (&["swap", "unit dip"][..], 0, "equal"),
        (&["swap swap", ""], 1, "different"),
        (&["swap swap", "", "--eta"], 0, "equal"),
        (&["take", "[dip] cons cons", "--opaque"], 1, "different"),
        (&["[m] m", "A"], 3, "unknown"),
        (&["[] [dup zap] rep99999", "[]", "--max-steps", "9"], 3, "unknown"),
        (&["[] [dup zap] rep99999", "[]"], 0, "equal"),
    ] {
        let run = catcomb(&[&["equal", "--json"], args].concat());
        assert_eq!((run.code, run.json()["verdict"].as_str()), (code, Some(verdict)), "{args:?}");
    }
    assert_eq!(catcomb(&["equal", "i", "i", "--eta", "--opaque"]).code, 2);
}

#[test]
fn the_articles_equations_hold() {
    for (file, flags, passed) in [
        ("kerby", &[][..], 242),
        ("kerby-rep", &[], 3),
        ("dentato", &[], 41),
        ("eta", &["--eta"], 4),
    ] {
        let path = format!("{}/examples/{file}.comb", env!("CARGO_MANIFEST_DIR"));
        let run = catcomb(&[&["check", "--json", &path], flags].concat());
        assert_eq!(run.code, 0, "{}", run.stdout);
        // Kerby's `rep-1` is inert, and one slip away from `rep1`.
        assert_eq!(run.stderr.is_empty(), file != "kerby-rep", "{}", run.stderr);
        assert_eq!(run.json()["passed"], passed, "{file}");
    }
}

#[test]
fn check_tells_definitions_from_claims() {
    let source = "[C] [B] [A] [X] s' == [[C] B] X [C] A
                  (z) (y) foo = z
                  [P] [Q] foo == P
                  double == dup cat
                     == dup swat
                     == dup cons
                  [B] A == [A] [B] i
                  double == dup
                  [A] double
                  [m] m == A";
    let run = piped(&["check", "--json"], source.as_bytes());
    let json = run.json();
    let counts = ["passed", "failed", "unknown", "defined", "reduced"].map(|key| &json[key]);
    assert_eq!((run.code, json!(counts)), (1, json!([3, 3, 1, 2, 1])));
    let lines = json["lines"].as_array().unwrap();
    assert_eq!(lines.iter().map(|entry| &entry["line"]).collect::<Vec<_>>(), [6, 7, 8, 9, 10]);
    assert_eq!((&lines[0]["right"], &lines[3]["term"]), (&json!(r"A\ [[A] A]"), &json!("[A A]")));
}

#[test]
fn check_reads_and_answers_each_file_in_its_own_dialect() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("words.joy");
    let source = "DEFINE twice == dup concat; swapd == [swap] dip; popd == pop pop.";
    std::fs::write(&path, source).unwrap();
    let json = catcomb(&["check", "--json", path.to_str().unwrap()]).json();
    assert_eq!(json!([json["defined"], json["passed"], json["failed"]]), json!([1, 1, 1]));
    assert_eq!(json["lines"][0]["claim"], "popd == pop pop");
    let run = piped(&["check", "--dialect", "underload"], b"~~: = ~~:~");
    assert_eq!(run.stdout, "1 passed, 0 failed, 0 unknown\n");
}

#[test]
fn check_warns_of_a_slip_that_would_define_a_word() {
    let run = piped(&["check"], b"[B] [A] swpa == [B] [A]");
    assert!(run.stderr.contains("did you mean `swap`?"), "{}", run.stderr);
    assert_eq!(piped(&["check"], b"[m] m == A").code, 3);
    let run = piped(&["check"], b"i == i\n[A == A");
    assert!(run.code == 2 && run.stderr.contains("stdin:2:1"), "{}", run.stderr);
}

#[test]
fn info_gives_kerbys_classes() {
    for (term, arity, classes) in [
        ("i", 1, "combinator pure applicative linear conservative"),
        ("s", 3, "combinator pure applicative conservative"),
        ("k", 2, "combinator pure applicative"),
        ("t", 2, "combinator pure applicative linear conservative"),
        ("dip", 2, "combinator pure linear conservative"),
        ("dup", 1, "combinator pure conservative"),
        ("rep", 1, "combinator pure conservative"),
        ("", 0, "combinator pure linear conservative"),
        ("[]", 0, "combinator pure linear conservative"),
        (r"A\ B\ C\ C [[B C] C] A", 3, "combinator pure conservative"),
        (r"A\ A [] A", 1, "combinator pure conservative"),
        (r"A\ B\", 2, "combinator pure"),
        (r"A\ B\ [[A] dip] B", 2, "pseudo-combinator pure linear conservative"),
        (r"A\ B\ A B [C\ A]", 2, "pseudo-combinator pure"),
        ("[[cons] cons] sap i", 2, "pseudo-combinator pure linear conservative"),
        ("[cons b] cons s", 4, "combinator pure applicative conservative"),
        ("swap F", 2, ""),
    ] {
        let json = catcomb(&["info", term, "--json"]).json();
        let classes: Vec<&str> = classes.split_whitespace().collect();
        assert_eq!((&json["arity"], &json["classes"]), (&json!(arity), &json!(classes)), "{term}");
    }
}

#[test]
fn info_says_only_what_it_knows_of_a_loop() {
    let run = catcomb(&["info", "[[m] m] swap", "--json"]);
    assert_eq!((run.code, &run.json()["classes"]), (3, &json!(["pseudo-combinator", "pure"])));
    assert_eq!(run.json()["effect"], "[A] -- [[m] m] [A]");
    assert_eq!(catcomb(&["info", "[m] m F", "--json"]).json()["classes"], json!([]));
}
