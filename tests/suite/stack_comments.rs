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
    assert!(claim.stderr.contains("this is a comment"), "{}", claim.stderr);
}
