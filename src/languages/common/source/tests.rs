//! The roles that the scanners give, and that they lose no text.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Number, Role, separates};
use crate::languages::Dialect;

/// Each token as `role:text`, with a `?` after it if it is conditional. A plain word is its text.
fn roles(dialect: Dialect, source: &str) -> String {
    let tokens = dialect.scan(source, &mut Vec::new()).unwrap();
    let show = |token: &super::Token| {
        let text = token.text(source);
        let shown = match token.role {
            Role::Word => text.to_owned(),
            Role::Number(Number::Integer(value)) => format!("={value}"),
            Role::Number(number) => format!("{number:?}<{text}>"),
            Role::DefinitionStart => format!("Start<{text}>"),
            Role::DefinitionEnd => format!("End<{text}>"),
            role => format!("{role:?}<{text}>"),
        };
        shown + if token.conditional { "?" } else { "" }
    };
    tokens.iter().map(show).collect::<Vec<_>>().join(" ")
}

#[test]
fn forth_is_split_as_its_interpreter_splits_it() {
    for (source, expected) in [
        (r": \g postpone \ ;", r"Start<:> Name<\g> Syntax<postpone> Operand<\> End<;>"),
        (": t ' char ; ' ;", "Start<:> Name<t> ' char End<;> Syntax<'> Operand<;>"),
        ("$10 #-2 %11 'a' 1. 2dup", "=16 =-2 =3 =97 Other<1.> 2dup"),
        ("hex 10 decimal 10 8 base ! 10", "hex =16 decimal =10 =8 base ! =8"),
        ("x base ! 10 7 $10", "x base ! UnknownRadix<10> =7 =16"),
        (": h hex 10 ; 10 h 10", "Start<:> Name<h> hex =10 End<;> =10 h UnknownRadix<10>"),
        (
            "0 [if] ( a [else] b [then]",
            "=0 Syntax<[if]> Skipped<( a> Syntax<[else]> b Syntax<[then]>",
        ),
        (
            "1 [IF] a [ELSE] : b [THEN]",
            "=1 Syntax<[IF]> a Syntax<[ELSE]> Skipped<: b> Syntax<[THEN]>",
        ),
        ("x [if] hex [then] 10", "x Syntax<[if]> hex? Syntax<[then]> UnknownRadix<10>"),
        ("s\" ; \" ( ; ) \\ ;", "String<s\" ; \"> Comment<( ; )> Comment<\\ ;>"),
        (
            ": a { b } [ c ] ;",
            "Start<:> Name<a> Syntax<{> Operand<b }> Syntax<[> Operand<c> Syntax<]> End<;>",
        ),
        ("variable dup", "Syntax<variable> Name<dup>"),
        (": d create ; d :", "Start<:> Name<d> create End<;> Syntax<d> Operand<:>"),
    ] {
        assert_eq!(roles(Dialect::Forth, source), expected);
    }
}

#[test]
fn factor_is_split_as_its_lexer_splits_it() {
    for (source, expected) in [
        (r"CHAR: ! \ ( (a..b]", r"Syntax<CHAR:> Operand<!> Syntax<\> Operand<(> (a..b]"),
        (r#"SBUF" ; " "a\"" R/ "\/ /i"#, r#"String<SBUF" ; "> String<"a\""> String<R/ "\/ /i>"#),
        ("![[ : ]] [=[ ]] ]=]", "Comment<![[ : ]]> String<[=[ ]] ]=]>"),
        (
            ": a ( q: ( -- ) -- ) [ 0x10 ] ;",
            "Start<:> Name<a> Comment<( q: ( -- ) -- )> Open<[> =16 Close<]> End<;>",
        ),
        (
            "M: a b call( -- ) ;",
            "Start<M:> Operand<a> Operand<b> Syntax<call(> Operand<-- )> End<;>",
        ),
        ("USING: a ! b\n;", "Syntax<USING:> Operand<a> Comment<! b> Operand<;>"),
        ("<UNIX : a UNIX>", "Syntax<<UNIX> Skipped<: a UNIX>>"),
    ] {
        assert_eq!(roles(Dialect::Factor, source), expected);
    }
}

#[test]
fn joy_is_split_as_its_scanner_splits_it() {
    assert_eq!(
        roles(Dialect::Joy, "DEFINE a (* c *) == [010 'x]\"s\"; b == a. # d"),
        "Syntax<DEFINE> Name<a> Comment<(* c *)> Start<==> Open<[> =8 Other<'x> Close<]> \
         String<\"s\"> End<;> Name<b> Start<==> a End<.> Comment<# d>"
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_tokens_cover_all_but_the_blanks(
        words in prop::collection::vec(
            (
                prop::sample::select(
                    r#": ; :noname [ ] { } ( ) \ ! " s" x" ' postpone create immediate hex base 0 1 10
                    [if] [else] [then] [ifdef] é a CHAR: M: USING: [[ ]] ![[ [| | call( R/ / STRING:
                    <UNIX UNIX> DEFINE == . (* *) # parse"#.split_whitespace().collect::<Vec<_>>()
                ),
                prop::sample::select(&[" ", " ", " ", "\n", "\r\n", ""][..]),
            ),
            0..14,
        )
    ) {
        let source: String = words.into_iter().flat_map(<[&str; 2]>::from).collect();
        for dialect in Dialect::ALL.iter().filter(|it| it.description().scan.is_some()) {
            let Ok(tokens) = dialect.scan(&source, &mut Vec::new()) else { continue };
            let mut at = 0;
            for token in tokens {
                prop_assert!(at <= token.span.start && !token.span.is_empty(), "{dialect}");
                prop_assert!(source[at..token.span.start].chars().all(separates), "{dialect}");
                at = token.span.end;
            }
            prop_assert!(source[at..].chars().all(separates), "{dialect}");
        }
    }
}
