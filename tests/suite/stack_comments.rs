//! Stack comments as people write them.

use catcomb::{Dialect, Goal, Rules};

use crate::support::catcomb;

fn effect(dialect: Dialect, goal: &str) -> Result<(String, Vec<String>), String> {
    let rules = Rules::builtin();
    match dialect.goal(goal, &rules).map_err(|error| error.to_string())? {
        (Goal::Effect(effect), warnings) => Ok((
            Dialect::Forth.show_effect(&effect, &rules),
            warnings.into_iter().map(|warning| warning.message).collect(),
        )),
        (other, _) => Err(format!("{other:?}")),
    }
}

#[test]
fn every_way_to_write_an_exchange_is_read() {
    let both = [
        "( q p --- p q )",
        "( a b - b a )",
        "( a b --> b a )",
        "( a b => b a )",
        "( a b ==> b a )",
        "( a b--b a )",
        "( a b->b a)",
        "(a b -- b a)",
        "(s t -- t s)",
        "( a, b -- b, a )",
        "( ... a b -- ... b a )",
        "( ..s a b -- ..s b a )",
        "( i*x a b -- i*x b a )",
        "( c-addr +n -- +n c-addr )",
        "( S: a b -- b a )",
        "( S: a b -- S: b a )",
        "(S a b -- b a )",
        "( a b\n  -- b a )",
        "( exchanges ) ( a b -- b a )",
        ": mine ( p q -- q p ) ;",
        "a b --- b a",
    ];
    let forth =
        [r"\ a b -- b a", r"\ ( a b -- b a )", r"( A b -- B a ) \ x - y", "( s: a b -- b a )"];
    let factor = [
        "! a b -- b a",
        "( p: string q -- q p )",
        "( x quot: ( a -- b ) -- quot: ( a -- b ) x )",
        "( f: maybe{ word } r: { a b } -- r f )",
        ": mine ( x q: ( -- ) -- q x ) ; inline",
    ];
    let others = ["( S: a b -- b a )", "( ... a b -- ... b a )", "( a: int b -- b a )"];
    for (dialect, goals) in [
        (Dialect::Forth, &both[..]),
        (Dialect::Factor, &both),
        (Dialect::Forth, &forth),
        (Dialect::Factor, &factor),
        (Dialect::Catcomb, &others),
        (Dialect::Joy, &others),
    ] {
        for goal in goals {
            let exchange = Ok(("( a b -- b a )".into(), Vec::new()));
            assert_eq!(effect(dialect, goal), exchange, "{dialect}: {goal}");
        }
    }
}

#[test]
fn what_is_no_shuffle_is_refused_by_name() {
    for (dialect, goal, error) in [
        (Dialect::Forth, "( a comment )", "only a comment"),
        (Dialect::Forth, r"\ a comment", "only a comment"),
        (Dialect::Forth, ": mine ( a comment ) ;", "only a comment"),
        (Dialect::Forth, "( sad :-( )", "only a comment"),
        (Dialect::Joy, "(* a b -- b a *)", "only a comment"),
        (Dialect::Catcomb, "# a b -- b a", "only a comment"),
        (Dialect::Forth, "( F: a b -- b a )", "`F:` is an effect on the floating-point stack"),
        (Dialect::Forth, "( a -- ) ( r: -- a )", "`R:` is an effect on the return stack"),
        (Dialect::Forth, "( a -- R:a )", "`R:`"),
        (Dialect::Forth, "(R a b -- b a )", "`R:`"),
        (Dialect::Catcomb, "( R: a b -- b a )", "`R:`"),
        (Dialect::Forth, "( a -- a ) ( b -- )", "a second effect"),
        (Dialect::Forth, "( a -- a -- a )", "only one `--`"),
        (Dialect::Forth, "( a \"name\" -- a )", "not the name of one item"),
        (Dialect::Forth, "( a <name> -- a )", "not the name of one item"),
        (Dialect::Forth, "( compilation a b -- b a )", "not the name of one item"),
        (Dialect::Forth, "( a | b -- a )", "not the name of one item"),
        (Dialect::Forth, "( x1 ... xn -- x1 )", "any number of items"),
        (Dialect::Forth, "( ... a -- a )", "any number of items"),
        (Dialect::Forth, "( [A] -- A )", "only names"),
        (Dialect::Forth, "( a b -- c )", "not one of the inputs"),
        (Dialect::Factor, "( ..a x -- ..b x )", "any number of items"),
        (Dialect::Factor, "( x: -- x )", "expected a type"),
    ] {
        let read = effect(dialect, goal);
        assert!(read.as_ref().is_err_and(|it| it.contains(error)), "{goal}: {read:?}");
    }
}

#[test]
fn a_name_that_suggests_a_double_gets_a_note() {
    for (dialect, goal, notes) in [
        (Dialect::Forth, "( d1 d2 -- d2 d1 )", 1),
        (Dialect::Forth, "( n ud -- n )", 1),
        (Dialect::Forth, "( a b c d -- d )", 0),
        (Dialect::Factor, "( d1 d2 -- d2 d1 )", 0),
    ] {
        assert_eq!(effect(dialect, goal).unwrap().1.len(), notes, "{goal}");
    }
}

#[test]
fn no_command_drops_a_comment_that_stands_alone() {
    let forth = |args: &[&str]| catcomb(&[args, &["--dialect", "forth"]].concat());
    assert_eq!(forth(&["find", ": mine ( p q r -- r q p ) ;"]).stdout, "swap rot\n");
    assert_eq!(forth(&["equal", "( a b -- b a )", "swap"]).code, 0);
    assert_eq!(forth(&["equal", "( a b -- b a )", "( a b -- a )"]).code, 1);
    assert_eq!(forth(&["equal", "( a b -- c )", ""]).code, 2);
    assert!(forth(&["equal", "( nothing )", ""]).stderr.contains("only a comment"));
    let claim = crate::support::piped(&["check", "--dialect", "forth"], b"swap == ( a b -- b a )");
    assert_eq!(claim.stdout, "1 passed, 0 failed, 0 unknown\n");
    let claim = crate::support::piped(&["check", "--dialect", "forth"], b"swap == ( nothing )");
    assert!(claim.stderr.contains("this is a comment"), "{}", claim.stderr);
}

#[test]
fn labels_and_other_arrows_need_no_dialect() {
    let exchange = Ok(("( a b -- b a )".into(), Vec::new()));
    for goal in [
        "(S a b -- b a )",
        "(S a b -- b a)",
        "(S T -- T S)",
        "( a b => b a )",
        "(a b--b a)",
        "( q p --- p q )",
        "( a b - b a )",
        "( a b --> b a ) # mine",
        "a b --> b a",
    ] {
        assert_eq!(effect(Dialect::Catcomb, goal), exchange, "{goal}");
    }
    for goal in ["(S a b -- b a )", "( a b => b a )"] {
        assert_eq!(effect(Dialect::Joy, goal), exchange, "{goal}");
    }
    assert!(effect(Dialect::Catcomb, "(R a b -- b a )").is_err_and(|it| it.contains("`R:`")));
    let machine = catcomb::Machine::parse("shuffle X ( a b -- b a )\nbase X").unwrap();
    for goal in ["(S a b -- b a )", "( S: a b -- b a )"] {
        assert!(machine.goal(goal, &Rules::builtin()).is_err(), "{goal}");
    }
}

#[test]
fn an_arrow_that_means_something_stays_a_word() {
    for (loaded, goal) in
        [("[A] - == A", "( a b - b a )"), ("p == (x => x)", "(x => x)"), ("", "( a b => c )")]
    {
        let mut rules = Rules::builtin();
        rules.load(loaded).unwrap();
        let (read, warnings) = Goal::read(goal, &rules).unwrap();
        assert!(matches!(read, Goal::Program(_)), "{goal}");
        assert!(warnings[0].help.as_ref().unwrap().contains("--dialect forth"), "{goal}");
    }
    assert!(effect(Dialect::Catcomb, "(dup -)").is_err());
    assert!(effect(Dialect::Mlatu, "( a b - b a )").is_err());
}

#[test]
fn a_stub_is_the_effect_that_it_states() {
    for (dialect, goal) in [
        (Dialect::Factor, ":: mine ( a b -- b a ) ;"),
        (Dialect::Factor, ":: mine ( a b -- b a ) ; inline"),
        (Dialect::Factor, "! mine ( a b -- b a )"),
        (Dialect::Forth, ": mine { a b -- b a } ;"),
        (Dialect::Forth, ": mine {: a b -- b a :} ;"),
        (Dialect::Forth, ": mine ( a b -- b a ) { a b } ;"),
        (Dialect::Forth, ": mine ( a b -- b a ) locals| b a | ;"),
        (Dialect::Forth, "{ a b -- b a }"),
        (Dialect::Forth, r"\ mine ( a b -- b a )"),
        (Dialect::Forth, r"\ mine - exchanges ( a b -- b a ) two items"),
        (Dialect::Forth, "( stack: a b -- b a )"),
    ] {
        assert_eq!(effect(dialect, goal), Ok(("( a b -- b a )".into(), Vec::new())), "{goal}");
    }
    assert!(effect(Dialect::Forth, "{ a b -- c }").is_err_and(|it| it.contains("not one of")));
    assert_eq!(catcomb(&["find", "--dialect", "forth", "{ a b }"]).stdout, "2drop\n");
}

#[test]
fn an_unknown_label_is_refused() {
    for dialect in [Dialect::Forth, Dialect::Factor, Dialect::Catcomb] {
        for (goal, error) in
            [("( FS: r1 r2 -- r2 )", "floating-point"), ("( XS: a b -- b )", "not a known label")]
        {
            assert!(effect(dialect, goal).is_err_and(|it| it.contains(error)), "{dialect}: {goal}");
        }
    }
    assert!(effect(Dialect::Forth, "( other: a b -- b )").is_err());
}

#[test]
fn an_effect_beside_code_is_not_dropped_in_silence() {
    let forth = |args: &[&str]| catcomb(&[args, &["--dialect", "forth"]].concat());
    for (args, warning) in [
        (&["equal", "( a b -- b a ) dup", "swap dup"][..], "taken as a comment"),
        (&["find", "dup ( a b -- b a )"], "taken as a comment"),
        (&["solve", "?x == ( a b -- b a ) dup", "--base", "dup"], "taken as a comment"),
        (&["find", ": mine ( a b -- b a ) dup ;"], "contradicts this comment"),
    ] {
        assert!(forth(args).stderr.contains(warning), "{args:?}");
    }
    assert!(!forth(&["find", ": mine ( a b -- b a ) swap ( b a ) ;"]).stderr.contains("warning"));
}

#[test]
fn a_side_that_is_a_stack_comment_is_its_shuffle() {
    for dialect in ["forth", "factor"] {
        let solve = |it| catcomb(&["solve", "--dialect", dialect, it, "--base", "swap dup"]);
        assert_eq!(solve("?x == ( a b -- b a )").stdout, "?x == swap\n");
        assert_eq!(solve("dup == dup\n( a b -- b a ) == ?x").stdout, "?x == swap\n");
        assert_eq!(solve("?x == ( a b -- c )").code, 2);
    }
}
