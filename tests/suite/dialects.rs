use catcomb::{Base, Dialect, Limits, Rules, Term, Token};
use proptest::prelude::*;

use crate::support::{catcomb, for_all, term_texts};

/// What `reduce` prints for `term`, which must draw no warning.
pub fn reduced(dialect: &str, term: &str) -> String {
    let run = catcomb(&["reduce", "--dialect", dialect, term]);
    assert_eq!((run.code, &*run.stderr), (0, ""), "{dialect}: {term}");
    run.stdout.trim_end().to_owned()
}

#[test]
fn each_dialect_reads_and_writes_its_own_way() {
    for (dialect, term, normal) in [
        ("mlatu-6", "(B)(A)~>,<", "A(B)"),
        ("mlatu-6", "(x)(y)(z)(b)(c)(k)<", "(x)(y)(z)(b)(c)k"),
        ("mlatu-6", "(B)(A)|dip|", "A(B)"),
        ("underload", "(*)(A)~a*^", "A(*)"),
        ("underload", "(hi):*(b)!", "(hihi)"),
        ("mlatu", "(foo) (bar baz),+<", "(foo bar baz)foo bar baz"),
        ("joy", "[C] [B] [A] rollup (* ] *) swapd concat # ]", "[C] [A B]"),
        ("joy", "[A] [B] take [\"a ] b\" ']] x.", "[A] [B] take [\"a ] b\" ']] \"a ] b\" ']"),
        ("joy", "[x1] [y] [z] i 1 2 = pop", "[x1] [y] z 1 2 = pop"),
        ("gerku", "(x) {y} cake (a) --", "((x) y) (y (x)) (a) --"),
        ("forth", "1 2 3 4 2OVER ( a comment ) >R 2 pick r> \\ rot", "1 2 3 4 1 3 2"),
        ("forth", "1 2 3 2 roll 2>r r@ 2r>", "2 1 3 1"),
        ("forth", "pick >r dup r>", "pick >r dup r>"),
        ("forth", "1 2 3 2 pick", "1 2 3 1"),
        ("forth", "$10 #2 %11 'a' '[' $-1f -0x10 007 swap", "16 2 3 97 91 -31 7 -16"),
        ("forth", "1 2 3 %10 pick", "1 2 3 1"),
        (
            "forth",
            "hex 1 2 3 4 5 6 7 8 9 A b C D E F 10 11 10 pick nip nip",
            "hex 1 2 3 4 5 6 7 8 9 0A 0B 0C 0D 0E 0F 1",
        ),
        ("forth", "hex 10 decimal $10", "hex 10 decimal 16"),
        ("forth", ": x hex 10 ;", "hex 0A"),
        ("joy", "7 8 swap", "8 7"),
        ("joy", "1.5 'a swap 010 [-2] cons", "'a 1.5 [8 -2]"),
        ("factor", "0x10 1/2 swap ![[ drop ]] [[ a ] b ]]", "1/2 16 [[ a ] b ]]"),
        ("factor", "1 2 3 2over pick ! rot", "1 2 3 1 2 3"),
        ("factor", "[ B ] [ A ] curry [ ] keep", "[ [ B ] A ] [ [ B ] A ]"),
    ] {
        assert_eq!(reduced(dialect, term), normal, "{dialect}");
    }
}

#[test]
fn output_parses_back_in_every_dialect() {
    let words = r#"A B b k A1 Foo foo dup zap i dip take cat s' peek2 dig3 dig pick 2 -1 x a S ?x ? $
        A\ b\ dup\ A$ b$ + - . ; : ( >r if DEFINE user:b user:zap forth:2over factor:2over joy:swapd
        |=| |--| |#| |\|| |a\\b| |"a]"| |(*| |s’| |\(| |x$| ! ' " 𝑥 { @1 `
        hex decimal base 16 FF 010 |$10| 'a' 'a 1.5 |\)|"#;
    let words: Vec<&str> = words.split_whitespace().filter(|word| !"({".contains(word)).collect();
    let (rules, mut count) = (Rules::builtin(), 0);
    for_all(6000, term_texts(&words, 10), |text| {
        let Ok(term) = text.parse::<Term>() else { return Ok(()) };
        count += 1;
        for dialect in Dialect::ALL {
            let text = dialect.show(&term, &rules);
            let read = dialect.read(&text, &rules).map_err(|error| error.to_string());
            prop_assert_eq!(read.map(|read| read.0), Ok(term.clone()), "{}: {}", dialect, text);
        }
        Ok(())
    });
    assert!(count > 4000, "{count}");
}

#[test]
fn no_text_breaks_a_reader() {
    let pieces: Vec<&str> =
        r#"( ) [ ] { } (* *) " ' \ | . ; : = == := -- — – → @ @1 !def z/2 DEFINE HIDE IN END
        MODULE PUBLIC >r r> 2r@ 2 pick s" char # ! a A dup $ ? é 𝑥 ≜ USING: recurse
        T{ -> }T [if] [else] [then] 0 hex base $10 CHAR: [[ ]] unit-test S: ... - S"#
            .split_whitespace()
            .chain([" ", " ", " ", " ", "\n", "\r", "\u{feff}", "\u{ad}"])
            .collect();
    let mut read_back = 0;
    let picks = prop::collection::vec(prop::sample::select(pieces), 0..10);
    for_all(8000, (picks, any::<bool>()), |(picked, spaced)| {
        let text = picked.join(if spaced { " " } else { "" });
        for dialect in Dialect::ALL {
            let mut rules = Rules::builtin();
            if let Ok((term, _)) = dialect.read(&text, &rules) {
                let shown = dialect.show(&term, &rules);
                let again = dialect.read(&shown, &rules).map(|read| read.0).ok();
                prop_assert_eq!(again, Some(term), "{}: shown as {:?}", dialect, shown);
                read_back += 1;
            }
            let _ = (
                dialect.goal(&text, &rules),
                dialect.base(&text, &rules),
                dialect.equations(&text, &rules),
            );
            if dialect.load(&text, &mut rules).is_err() {
                prop_assert_eq!(rules.loaded().count(), 0);
            }
        }
        Ok(())
    });
    assert!(read_back > 5000);
}

#[test]
fn vocabularies_and_bases_are_sound() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    for dialect in Dialect::ALL {
        for (spelling, word) in dialect.vocabulary() {
            assert!(rules.defines(word), "{dialect}: {word}");
            let term = dialect.read(spelling, &rules).unwrap().0;
            assert_eq!(term.tokens(), [Token::Word(word.clone())]);
            assert_eq!(dialect.write(&term, &rules, &limits).unwrap(), **spelling);
        }
        let own = dialect.base(dialect.base_name(), &rules).unwrap();
        assert!(!dialect.show_base(&own, &rules).contains('|'));
        assert!(
            own.has_return_stack()
                || own
                    .words()
                    .iter()
                    .all(|word| dialect.write(&Term::word(word.clone()), &rules, &limits).is_ok())
        );
        for (name, base) in Base::named() {
            assert_eq!(
                dialect.base(&dialect.show_base(&base, &rules), &rules).unwrap(),
                base,
                "{dialect}: {name}"
            );
        }
    }
}

#[test]
fn writing_for_the_language_itself_never_changes_the_meaning() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let convert = |from: Dialect, text, to: Dialect| {
        to.write(&from.read(text, &rules).unwrap().0, &rules, &limits).ok()
    };
    assert_eq!(
        convert(Dialect::Factor, "pick [ rot ] dip", Dialect::Forth).unwrap(),
        "2 pick >r rot r>"
    );
    assert_eq!(
        convert(Dialect::Forth, "2 PICK 2 roll 1 pick", Dialect::Factor).unwrap(),
        "pick rot over"
    );
    assert_eq!(convert(Dialect::Forth, "2over", Dialect::Factor), None);
    assert_eq!(convert(Dialect::Forth, "pick", Dialect::Factor), None);
    assert_eq!(convert(Dialect::Catcomb, "take", Dialect::Joy), None);
    assert_eq!(convert(Dialect::Joy, "+", Dialect::Mlatu6), None);
    assert_eq!(convert(Dialect::Mlatu6, "(a)", Dialect::Underload), None);
    assert_eq!(convert(Dialect::Joy, "[dup] swap", Dialect::Forth), None);
}

#[test]
fn goals_come_in_every_form() {
    for (dialect, goal, program) in [
        ("mlatu-6", "dip", "~>,<"),
        ("mlatu-6", "(B)(A) -- A(B)", "~>,<"),
        ("mlatu-6", "(b)(a)->(a)(b)", "~"),
        ("mlatu-6", "( a b -- b )", "~-"),
        ("mlatu-6", "~~-<", "-<"),
        ("underload", "[B] [A] -- [A B]", "~*"),
        ("mlatu", "(first) (second) → second", "~-<"),
        ("joy", "[B] [A] -- [[A] B]", "swons"),
        ("joy", "a b -- a a b", "dupd"),
        ("factor", ": foo ( a b -- b ) swap drop ; inline", "nip"),
        ("FORTH", ": FOO ROT ROT ROT 2DROP ;", "2drop"),
        ("gerku", "(y) (x) -- x (y)", "dip"),
    ] {
        let run = catcomb(&["--dialect", dialect, "find", goal]);
        assert_eq!(run.stdout.trim_end(), program, "{dialect}: {goal}\n{}", run.stderr);
    }
    let run = catcomb(&[
        "find",
        "nip",
        "--dialect",
        "mlatu-6",
        "--base",
        "-~,",
        "--cost",
        "-=2",
        "--json",
    ]);
    assert_eq!((&run.json()["programs"][0], &run.json()["size"]), (&"~-".into(), &3.into()));
}

#[test]
fn holes_lex_in_every_dialect() {
    let rules = Rules::builtin();
    for dialect in Dialect::ALL {
        let (equations, warnings) = dialect.equations("?x [?y] == [A]", &rules).unwrap();
        assert_eq!(format!("{equations:?}"), "[[`?x [?y]`, `[A]`]]", "{dialect}");
        assert!(warnings.is_empty());
    }
}

#[test]
fn programs_that_look_like_flags_are_terms() {
    let flag = ["--dialect", "mlatu-6"];
    for term in ["-<", "--", "->", "-", "---", "--(A)", "--A"] {
        for args in [
            [&["reduce", term][..], &flag].concat(),
            [&["reduce"][..], &flag, &[term]].concat(),
            [&flag[..], &["reduce", term]].concat(),
            [&["reduce"][..], &flag, &["--", term]].concat(),
        ] {
            assert_eq!(catcomb(&args).stdout.trim_end(), term, "{args:?}");
        }
        assert_eq!(catcomb(&[&["equal", term, term][..], &flag].concat()).code, 0, "{term}");
    }
    assert_eq!(catcomb(&["equal", "--", "--dialect=mlatu-6", ",-"]).code, 0);
    assert_eq!(catcomb(&["find", "-rot", "--dialect", "forth"]).stdout, "rot rot\n");
    let typo = catcomb(&["reduce", "--jsno"]);
    assert!(typo.code == 2 && typo.stderr.contains("--json"));
    assert!(catcomb(&["reduce", "-h"]).stdout.contains("--trace"));
}

#[test]
fn another_dialects_term_gets_a_hint() {
    for (dialect, term, hint) in [
        ("catcomb", "(B)(A)~>,<", "--dialect mlatu-6"),
        ("catcomb", "--", "--dialect mlatu-6"),
        ("catcomb", "(A):*^", "--dialect underload"),
        ("catcomb", "[A] [B] concat dup pop", "--dialect joy"),
        ("catcomb", ">r swap r>", "--dialect forth"),
        ("catcomb", "[ drop ] keep call", "--dialect factor"),
        ("catcomb", "[A] pop zap", "write `zap`"),
        ("mlatu-6", "(A):*^", "--dialect underload"),
        ("mlatu-6", "[A] dup zap", "--dialect catcomb"),
        ("joy", "[A] zap pop", "write `pop`"),
        ("joy", "(*)", "--dialect underload"),
        ("catcomb", "1 2 3 2 pick", "help: pass `--dialect forth`\n"),
        ("catcomb", "SKK", "--from classical"),
        ("catcomb", "S(KS)K", "--from classical"),
        ("catcomb", r"\x. x", "--from lambda"),
        ("forth", "1 2 swpa", "did you mean `swap`?"),
    ] {
        let run = catcomb(&["reduce", "--dialect", dialect, term]);
        assert!(run.stderr.contains(hint), "{dialect}: {term}\n{}", run.stderr);
    }
    assert!(!catcomb(&["reduce", "( a b -- b a )"]).stderr.contains("--dialect"));
    assert_eq!(reduced("catcomb", "[A] [B] + x-y"), "[A] [B] + x-y");
}

#[test]
fn traces_and_messages_speak_the_dialect() {
    let trace = catcomb(&["reduce", "--trace", "--dialect", "mlatu-6", "(B)(A)~-"]);
    assert!(trace.stdout.contains("«(B)(A)~»-  #") && trace.stdout.contains("(A)«(B)-»  #"));
    assert_eq!(Dialect::Mlatu6.show_word(&"swap".into(), &Rules::builtin()), "~");
    let trace = catcomb(&["reduce", "--trace", "--dialect", "forth", "1 2 >r drop r>"]);
    assert!(trace.stdout.contains("1 «2 >r drop r>»  #") && trace.stdout.contains("«1 drop» 2  #"));
    let cost = catcomb(&["find", "i", "--dialect", "joy", "--base", "concat", "--cost", "pop=2"]);
    assert_eq!(cost.stderr, "error: `pop` has a cost, but is not in the base {concat}\n");
    let compile =
        |goal, base| catcomb(&["compile", goal, "--dialect", "joy", "--base", base]).stderr;
    assert!(compile("i", "pop concat").contains("{pop concat} cannot build"));
    // An item's name is no word, whatever it looks like.
    assert!(compile("( zap -- zap zap )", "pop").contains("`zap`"));
    let reworded = Dialect::Joy.reword("`zap` is not in {cat}", &Rules::builtin());
    assert_eq!(reworded, "`pop` is not in {concat}");
    let info = catcomb(&["info", "--json", "--dialect", "forth", "TUCK"]).json();
    assert_eq!(info["effect"], "( a b -- b a b )");
}

#[test]
fn deep_and_long_terms_work_in_every_dialect() {
    let rules = Rules::builtin();
    let text =
        format!("{}{}{}", "[".repeat(30_000), "dup] dip ".repeat(30_000), "swap ".repeat(30_000));
    let term: Term = text.parse().unwrap();
    for dialect in Dialect::ALL {
        assert!(dialect.read(&dialect.show(&term, &rules), &rules).unwrap().0 == term, "{dialect}");
    }
}

#[test]
fn completions_and_the_man_page_know_the_commands() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = catcomb(&["completions", shell]).stdout;
        assert!(script.contains("reduce") && script.contains("dialect"), "{shell}");
    }
    let page = catcomb(&["man"]).stdout;
    assert!(
        page.contains(".TH catcomb 1") && page.contains(".SS find") && page.contains("underload")
    );
}

#[test]
fn the_table_in_the_docs_is_the_data() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let columns = [
        Dialect::Mlatu6,
        Dialect::Underload,
        Dialect::Joy,
        Dialect::Forth,
        Dialect::Factor,
        Dialect::Gerku,
    ];
    let mut words = Vec::new();
    for (_, word) in columns.iter().flat_map(|dialect| dialect.vocabulary()) {
        if !words.contains(&word) {
            words.push(word);
        }
    }
    let row = |word: &&catcomb::Name| {
        let cell = |dialect: &Dialect| {
            let written = dialect.write(&Term::word((*word).clone()), &rules, &limits);
            written.map_or("|".into(), |text| format!("`{text}` |"))
        };
        let effect = rules.get(word, &limits).unwrap().unwrap().effect.clone();
        format!(
            "| `{word}` | `{effect}` | {}\n",
            columns.iter().map(cell).collect::<Vec<_>>().join(" ")
        )
    };
    let table: String = words.iter().map(row).collect();
    let page = include_str!("../../docs/reference/dialects.md");
    assert!(page.contains(&format!("---|\n{table}\n")), "the table should be:\n{table}");
}

#[test]
fn a_lambda_that_looks_like_syntax_reads_back() {
    let rules = Rules::builtin();
    for (dialect, text) in [
        (Dialect::Factor, "M\\M"),
        (Dialect::Factor, ":> [a,b]"),
        (Dialect::Mlatu, "(A\\ A) |A$|"),
        (Dialect::Forth, r"|\(a| - b)"),
    ] {
        let term = dialect.read(text, &rules).unwrap().0;
        assert_eq!(dialect.read(&dialect.show(&term, &rules), &rules).unwrap().0, term);
    }
}
