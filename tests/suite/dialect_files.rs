use std::io::Write;
use std::process::{Command, Stdio};

use catcomb::{Dialect, Rules};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Run, catcomb, for_all, piped};

/// Runs `args` with the path of a file called `name` after them.
pub fn with_file(name: &str, contents: impl AsRef<[u8]>, args: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, contents).unwrap();
    catcomb(&[args, &[path.to_str().unwrap()]].concat())
}

pub fn loaded(name: &str, contents: &str, dialect: &str, term: &str) -> Run {
    with_file(name, contents, &["reduce", term, "--dialect", dialect, "--load"])
}

#[test]
fn a_files_extension_sets_its_dialect_alone() {
    for (name, contents) in [
        ("a.joy", "(* two\nlines *) LIBRA\n  first == swap; # one\n  foo ==\n first pop; .\n"),
        ("a.JOY", "DEFINE foo = bar END HIDE zap == pop IN bar == swap zap END."),
        ("a.joy", "MODULE m PRIVATE a == swap PUBLIC b == a pop END DEFINE foo == m.b."),
        ("a.joy", "DEFINE zap == pop; foo == swap zap."),
        ("a.grk", "# one\n!def (@) (@) foo = (@2)\n"),
        ("a.grk", "!def z/2 = @1\n!def foo = (@1) (@2) unit swap z"),
        ("a.grk", "!def foo/2=(@2)"),
        ("a.mlt", "zap = -. # one\nfoo =\n~zap.\n"),
        ("a.m6", "|foo| = ~-"),
        ("a.ul", "(B)(A)|foo| = (A)"),
        ("a.fs", "\\ one\n: FOO ( a b -- b )\n  >R DROP R> ;"),
        (
            "a.factor",
            "USING: kernel ;\nIN: a\n! one\n: foo ( a b: ( -- ) -- b ) [ drop ] dip ; inline\n",
        ),
        ("a.comb", "foo == swap zap"),
    ] {
        for (dialect, normal) in [("catcomb", "[A]"), ("mlatu", "(A)"), ("factor", "[ A ]")] {
            let run = loaded(name, contents, dialect, "[B] [A] foo");
            assert_eq!((run.stdout.trim_end(), &*run.stderr), (normal, ""), "{contents}");
        }
    }
    assert_eq!(loaded("a.txt", "DEFINE foo == pop.", "joy", "[B] [A] foo").stdout, "[B]\n");
}

#[test]
fn a_defined_word_means_the_same_in_every_dialect() {
    let joy = "DEFINE k == dup; swapd == pop; take == k.";
    assert_eq!(loaded("a.joy", joy, "joy", "[A] k swapd take").stdout, "[A] [A]\n");
    assert_eq!(loaded("a.joy", joy, "catcomb", "[A] k swapd take").stdout, "[A] [A]\n");
    assert_eq!(loaded("a.joy", joy, "joy", "[take k]").stdout, "[dup dup]\n");
    let hidden = "HIDE a == dup IN b == a END";
    assert_eq!(loaded("a.joy", hidden, "joy", "[A] b a").stdout, "[A] [A] a\n");
}

#[test]
fn what_is_not_supported_is_named_with_its_line() {
    for (name, contents, warning) in [
        ("a.mlt", "foo = +.\nZ foo = -.", "a pattern of several terms"),
        ("a.mlt", "foo = +.\n(A) foo = .", "a pattern of several terms"),
        ("a.mlt", "foo = +.\n#wield other.mlt", "`#wield`"),
        ("a.joy", "DEFINE foo == dup.\n\"agglib\" libload.", "a program outside a definition"),
        ("a.grk", "!def foo = dup\n!del foo", "`!del`"),
        ("a.grk", "\n!def @ foo = @1 @1", "a bare `@`"),
        ("a.fs", ": foo dup ;\n: bar if foo then ;", "`if`"),
        ("a.fs", ": foo dup ;\n: bar r> drop ;", "unbalanced return stack"),
        ("a.fs", ": foo dup ; \\G one\n0 [IF] : bar drop ; [THEN]", "inside `[if]`"),
        ("a.fs", ": foo dup ;\n: bar drop ; IMMEDIATE", "`immediate`"),
        ("a.fs", ": foo dup ;\n: bar [ swap ] ;", "a bracket"),
        ("a.fs", ": foo dup ;\n: foo foo foo ;", "redefining"),
        ("a.factor", ": foo ( a -- a a ) dup ;\n:: bar ( a -- ) a ;", "`::`"),
        ("a.factor", ": foo ( a -- a a ) dup ;\n: bar ( a -- q ) '[ _ ] ;", "`'[`"),
    ] {
        let run = loaded(name, contents, "catcomb", "[A] foo bar");
        assert_eq!(run.stdout, "[A] [A] bar\n", "{contents}");
        assert!(
            run.stderr.contains(warning) && run.stderr.contains(&format!("{name}:2:")),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_faulty_file_is_an_error_at_its_line() {
    for (name, contents, error) in [
        ("a.joy", "DEFINE a == dup\nb == pop.", "no `;`"),
        ("a.joy", "DEFINE a == dup.\n(* open", "never closed"),
        ("a.mlt", "a = +\nb = -.", "no `.`"),
        ("a.grk", "\n!def (@) a = @2", "`@1` to `@1`"),
        ("a.grk", "\n!def (@) a = (@1", "never closed"),
        ("a.fs", ": a dup\n: b drop ;", "no `;`"),
        ("a.comb", "\nDEFINE a == dup.", "--dialect joy"),
        ("a.txt", "\n!def (@) a = @1", "--dialect gerku"),
        ("a.txt", "\n: a dup ;", "--dialect forth"),
    ] {
        let run = loaded(name, contents, "catcomb", "");
        assert_eq!(run.code, 2, "{contents}");
        assert!(
            run.stderr.contains(error) && run.stderr.contains(&format!("{name}:2:")),
            "{}",
            run.stderr
        );
    }
    assert!(loaded("a.txt", "dip = ~>,<.", "catcomb", "").stderr.contains("--dialect mlatu"));
}

#[test]
fn check_reads_every_dialect() {
    for (name, contents) in [
        ("a.mlt", "dip = ~>,<.\n(b)(a) dip = a(b).\ncons = ~>,."),
        ("a.joy", "DEFINE popd == [pop] dip.\nswap swap swap == swap\ndupd == dup"),
        ("a.fs", ": tuck swap over ;\nrot rot == -rot\nnip == drop"),
        ("a.grk", "!def (@) (@) k = @2\n!def z/2 = @1\n!def t = @2"),
    ] {
        let json = with_file(name, contents, &["check", "--json"]).json();
        assert_eq!(
            [&json["passed"], &json["failed"], &json["lines"][0]["line"]],
            [2, 1, 3],
            "{name}"
        );
    }
}

#[test]
fn no_one_construct_keeps_a_file_from_loading() {
    let forth = [
        r": \n postpone \ ; immediate",
        r": \g postpone \ ; immediate",
        ": remark postpone \\ ; immediate\nremark : bar ( [",
        "0 [if] It's prose: ( and \" and\n: bar drop ; a == b [then]",
        "1 [if] [else] ( [then]",
        "[ifdef] never ( prose [then]",
        "[ifdef] fast : bar drop [else] : bar nip [then] ;",
        ": tick ' ; : letter char ; ' ; drop char ( drop",
        ": bar [char] ; [char] \" { a ] -- } ;",
        ": maker\n    : dup ;",
        ": ;; postpone ; ; immediate\n: bar drop ;;",
        ": ; postpone ; ; immediate",
        "create text ,\" a : b\" s\" open\n.( shown",
        "\u{c} ] [ a\\b",
    ];
    let factor = [
        r": nl ( -- c ) CHAR: \n ;",
        r#": bar ( -- a b c ) CHAR: ! CHAR: " CHAR: ; ;"#,
        r": bar ( -- w ) \ ( ; { POSTPONE: : } drop",
        r#": buffer ( -- s ) SBUF" " ; : baz ( -- s ) URL" a ; b" ;"#,
        ": (a..b] ( a b -- (a,b] ) nip ; : baz ( a b -- c ) (a..b] ;",
        "![[ : bar ( -- ) drop ;\n\" ]] ![=[ ]] ( ]=]",
        "CONSTANT: text [[ : bar ( -- ) drop ; \" ]]",
        "STRING: text\n: bar ( -- ) drop ; \"\n;",
        r#": baz ( -- r ) R/ ["(]\/ /i ;"#,
        "<UNIX : bar ( a -- ) drop ; UNIX>",
        "<FUNCTOR: f ( T -- ) WHERE : bar ( a -- ) drop ; ;FUNCTOR>",
        "IN: a : baz ( -- ) [unknown b c unknown] ] ;",
    ];
    for (name, constructs) in [("a.fs", &forth[..]), ("a.factor", &factor)] {
        for construct in constructs {
            let contents = format!("{construct}\n: foo ( a -- a a ) dup ;\n");
            let run = loaded(name, &contents, "catcomb", "[A] foo bar");
            assert_eq!(run.stdout, "[A] [A] bar\n", "{construct}\n{}", run.stderr);
        }
    }
}

#[test]
fn a_forth_definition_means_what_it_does_in_forth() {
    let seventeen = "0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16";
    for (contents, term, normal) in [
        (": n $10 #10 %10 'a' ;", "n", "16 10 2 97".to_owned()),
        ("hex : p 10 pick ; decimal", &*format!("{seventeen} p"), format!("{seventeen} 0")),
        ("2 base ! : n 11 ; #10 base ! : m 11 ;", "n m", "3 11".into()),
        ("hex : face 1 ; : n face fade ;", "n", "1 64222".into()),
        (": h hex ; : n 10 ;", "n", "10".into()),
        (": h hex ; h : n 10 ;", "n", "n".into()),
        (": x1 swap ;", "1 2 X1", "2 1".into()),
        (": X1 swap ; : y X1 ;", "1 2 x1 Y Y", "2 1".into()),
        (": a swap ;", "[A] [B] a", "[B] [|A|]".into()),
        (": dup drop ;", "1 >r r@ r>", "1 1".into()),
        (": copy >r r@ r> ; : dup drop ;", "1 copy", "1 1".into()),
        (": drop 0 ; : swap 0 ;", "1 2 3 >r rdrop 2>r 2r@ 2r>", "1 2 1 2".into()),
        (": dip 7 ; : peek1 8 ;", "1 2 >r dup r> 1 pick dip peek1", "1 1 2 1 7 8".into()),
        (": pick drop ;", "1 2 3 2 pick", "1 2 3".into()),
        (": 2 swap ;", "0 1 2", "1 0".into()),
        ("1 [if] : n 1 ; [else] : n 2 ; [then]", "n", "1".into()),
        ("false [if] : n 1 ; [else] : n 2 ; [then]", "n", "2".into()),
        ("variable dup : n dup ;", "1 n", "1 n".into()),
        (": dup if then ; : n dup ;", "1 n", "1 n".into()),
        (": n |cake| drop A\\ A A$ ;", "[B] [A] n", "[B] A".into()),
    ] {
        let run = loaded("a.fs", contents, "forth", term);
        assert_eq!(run.stdout.trim_end(), normal, "{contents}\n{}", run.stderr);
    }
    let changed = piped(&["--dialect", "forth"], b": copy dup ;\n: dup drop ;");
    assert!(changed.stderr.contains("`copy` uses this word"), "{}", changed.stderr);
}

#[test]
fn brackets_need_spaces_only_in_a_file_written_for_factor() {
    let definition = ": foo ( a -- a q ) [undo] ;";
    assert_eq!(loaded("a.factor", definition, "catcomb", "foo").stdout, "[undo]\n");
    let real = format!("USING: inverse ;\n{definition}");
    assert_eq!(loaded("a.factor", &real, "catcomb", "foo").stdout, "|\\[undo\\]|\n");
}

#[test]
fn a_primitive_that_is_defined_by_way_of_itself_keeps_its_rule() {
    for (name, contents) in [
        ("a.factor", ": dip ( a q -- a ) swap [ call ] dip ;"),
        ("a.factor", ": under ( a q -- a ) dip ; : dip ( a q -- a ) under ;"),
        ("a.joy", "DEFINE dip == swap [i] dip."),
    ] {
        let run = loaded(name, contents, "catcomb", "[B] [A] dip");
        assert_eq!(run.stdout, "A [B]\n", "{contents}");
        assert!(run.stderr.contains("`dip` is defined by way of itself"), "{}", run.stderr);
    }
    let own = loaded("a.comb", "dip == swap [i] dip", "catcomb", "");
    assert!(own.stderr.contains("by way of itself, so it may never end"), "{}", own.stderr);
}

#[test]
fn check_judges_only_what_it_can_know() {
    for (name, contents, counts) in [
        ("a.fs", ": b 7 ;\nb == 7", [1, 0, 0]),
        ("a.factor", ": k ( -- n ) 7 ;\nk == 7", [1, 0, 0]),
        ("a.joy", "DEFINE take == pop.\ntake == pop", [1, 0, 0]),
        ("a.comb", "[A] double i == A A\ndouble == dup cat", [1, 0, 0]),
        ("a.joy", "DEFINE popd == exchange pop; exchange == swap.", [1, 0, 0]),
        ("a.comb", "[B] [A] frob swap == [B] [A]", [0, 0, 1]),
        ("a.comb", "[alpha] [beta] swap == [alpha] [beta]", [0, 1, 0]),
        ("a.fs", ": 2dup twice ;", [0, 0, 1]),
        ("a.fs", "T{ 5 6 swap -> 5 6 }T", [0, 1, 0]),
        ("a.fs", "t{ 5 6 swap -> 6 5 }t T{ -> }T\n{ 1 drop\n-> }", [3, 0, 0]),
        ("a.fs", "hex T{ 10 dup -> #16 $10 }T", [1, 0, 0]),
        ("a.fs", "T{ : two 2 ; -> }T T{ two -> 3 }T", [1, 1, 0]),
        ("a.fs", ": n 1 ; T{ n -> 1 }T : n 2 ; T{ n -> 2 }T", [2, 0, 0]),
        ("a.fs", "T{ 1 2 frob -> 3 }T T{ X1 -> 1 }T T{ 1 >r -> }T T{ 1 }T", [0, 0, 4]),
        ("a.fs", "dup if then == dup", [0, 0, 1]),
        ("a.factor", "{ 6 5 } [ 5 6 swap ] unit-test\n{ 5 6 } [ 5 6 swap ] unit-test", [1, 1, 0]),
        ("a.factor", "{ 3 } [ 1 2 frob ] unit-test\n{ { } } [ { } ] unit-test", [0, 0, 2]),
    ] {
        let run = with_file(name, contents, &["check", "--json"]);
        let json = run.json();
        assert_eq!([&json["passed"], &json["failed"], &json["unknown"]], counts, "{contents}");
        assert_eq!(run.code, if counts[1] > 0 { 1 } else { 3 * counts[2].min(1) }, "{contents}");
        assert!(!run.stderr.contains("no claims"), "{contents}");
    }
    let unknown = with_file("a.fs", "T{ 1 2 frob -> 3 }T", &["check"]).stdout;
    assert!(unknown.contains("it rests on `frob`, which has no rule"), "{unknown}");
    for (name, contents) in [("a.fs", ": b 7 ;"), ("a.comb", ""), ("a.comb", "foo == dup")] {
        let run = with_file(name, contents, &["check"]);
        assert!(run.code == 0 && run.stderr.contains("has no claims"), "{contents}");
    }
    assert_eq!(with_file("a.fs", "T{ 1 -> 1", &["check"]).code, 2);
}

#[test]
fn a_huge_file_of_one_construct_loads() {
    let count = 40_000;
    let one_line: String = (0..count).map(|n| format!(": w{n} dup ; ")).collect();
    for (dialect, contents) in [
        (Dialect::Forth, one_line),
        (Dialect::Forth, "s\\\" \n".repeat(count)),
        (Dialect::Forth, "x [if] ".repeat(count)),
        (Dialect::Factor, "[[ ".repeat(count)),
        (Dialect::Factor, "] unit-test ".repeat(count)),
    ] {
        let mut rules = Rules::builtin();
        dialect.load(&format!(": first ( a b -- a ) drop ;\n{contents}"), &mut rules).unwrap();
        assert!(rules.defines("first"));
    }
}

#[test]
fn a_loaded_forth_word_does_what_it_does_in_gforth() {
    let gforth = |source: &str| {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(source.as_bytes()).unwrap();
        Command::new("gforth").arg(file.path()).stdin(Stdio::null()).output()
    };
    if gforth("bye").is_err() {
        return writeln!(std::io::stderr(), "skipped: gforth is not installed").unwrap();
    }
    let settings = "hex|decimal|#8 base !|0 [if] it ( is : prose [then]|: dup over ;|: pick drop ;|\
        : swap nip 0 ;|\\ : x ;";
    let words = "dup|SWAP|over|rot|10|$1f|#12|%101|'a'|2 pick|1 roll|10 pick|>r r@ r>|\
        2>r 2r@ 2r>|( ; )|W0";
    let any_of = |choices: &'static str| select(choices.split('|').collect::<Vec<_>>());
    let definition = (any_of(settings), prop::collection::vec(any_of(words), 0..5));
    let stack: String = (100..160).map(|item| format!("{item} ")).collect();
    let mut compared = 0;
    for_all(100, prop::collection::vec(definition, 1..5), |definitions| {
        let (mut source, mut program) = (": w0 tuck ;\n".to_owned(), stack.clone());
        for (number, (setting, body)) in (1..).zip(&definitions) {
            source += &format!("{setting}\n: w{number} {} ;\n", body.join(" "));
            program += &format!("w{number} ");
        }
        let ours = loaded("a.fs", &source, "forth", &program).stdout;
        // A definition that was left out stays in the result as a word.
        if !ours.contains('w') {
            let show = ": show depth 0 ?do . loop ;";
            let theirs = gforth(&format!("{source}decimal {show} {program} show bye")).unwrap();
            let theirs = String::from_utf8(theirs.stdout).unwrap();
            let theirs: Vec<&str> = theirs.split_whitespace().rev().collect();
            prop_assert_eq!(ours.trim_end(), theirs.join(" "), "{}", source);
            compared += 1;
        }
        Ok(())
    });
    assert!(compared > 60, "{compared}");
}

/// The numbers of claims in a file that pass, that fail and that are unknown.
fn verdicts(name: &str, contents: &str) -> [u64; 3] {
    let json = with_file(name, contents, &["check", "--json"]).json();
    ["passed", "failed", "unknown"].map(|key| json[key].as_u64().unwrap())
}

#[test]
fn an_effect_inside_factor_code_is_no_comment() {
    for test in [
        "{ 1 } [ 1 ( a -- b ) drop ] unit-test",
        "{ ( a -- b ) } [ 1 ] unit-test",
        ": f ( -- x ) 1 ( a -- b ) drop ;\n{ 1 } [ f ] unit-test",
        ": f ( -- x ) ( a -- b ) ;\n{ 1 } [ 1 f drop ] unit-test",
    ] {
        assert_eq!(verdicts("a.factor", test), [0, 0, 1], "{test}");
    }
    let head = ": f ! one\n ( -- x ) 1 ;\n{ 1 } [ f ] unit-test";
    assert_eq!(verdicts("a.factor", head), [1, 0, 0]);
    let shortened = with_file("a.factor", ": f ( -- x ) 1 ( a -- b ) drop ;", &["shorten"]);
    assert_eq!((shortened.code, &*shortened.stdout), (0, ""));
}

#[test]
fn a_factor_test_does_not_use_a_meaning_that_is_gone() {
    for change in [
        "RENAME: x other => y",
        "FROM: other => y ;",
        "ALIAS: y x",
        "CONSTANT: y 3",
        ":: y ( -- a ) 3 ;",
    ] {
        let file = format!(
            ": y ( -- a ) 4 ;\n{{ 4 }} [ y ] unit-test\n{change}\n: z ( -- a ) y ;\n\
             {{ 3 }} [ y ] unit-test\n{{ 3 }} [ z ] unit-test"
        );
        assert_eq!(verdicts("a.factor", &file), [1, 0, 2], "{change}");
    }
}

#[test]
fn a_program_may_define_a_known_word() {
    assert_eq!(verdicts("a.factor", ": bi* ( x y p q -- ) [ dip ] dip call ; inline"), [1, 0, 0]);
    assert_eq!(verdicts("a.fs", ": dup drop ; T{ 1 2 dup -> 1 }T"), [1, 1, 0]);
    assert_eq!(verdicts("a.fs", "T{ 1 dup -> 1 1 }T : dup drop ; T{ 1 dup -> 1 1 }T"), [1, 2, 0]);
    assert_eq!(verdicts("a.fs", ": + if 5 then ; T{ 0 1 + -> 0 5 }T"), [0, 0, 1]);
    assert_eq!(verdicts("a.joy", "DEFINE swap == pop."), [0, 1, 0]);
}

#[test]
fn a_forth_word_may_be_used_above_its_first_definition() {
    let file = ": t u ; : u swap ;\nT{ 1 2 u -> 2 1 }T\n";
    assert_eq!(verdicts("a.fs", file), [1, 0, 0]);
    // In Forth, `t` has whatever `u` was before.
    assert_eq!(verdicts("a.fs", &format!("{file}T{{ 1 2 t -> 1 2 }}T")), [1, 0, 1]);
}

#[test]
fn a_difference_that_rests_on_an_unknown_word_is_unknown() {
    for (dialect, left, right) in [
        ("forth", "1 dup drop pick", "over"),
        ("forth", "char a", "'a'"),
        ("forth", "1.", "1 0"),
        ("forth", "t", "2 pick"),
        ("factor", "1/2", "2/4"),
        ("factor", "1.0", "1.00"),
        ("joy", "[A] first", "[A] last"),
    ] {
        let args = ["equal", "--dialect", dialect, left, right, "--load"];
        let run = with_file("a.fs", ": two 2 ; : t two pick ;", &args);
        assert!(run.code == 3 && run.stdout.contains("it rests on"), "{left}: {}", run.stdout);
    }
    assert_eq!(catcomb(&["equal", "--dialect", "forth", "1 2", "2 1"]).code, 1);
    assert_eq!(catcomb(&["equal", "--dialect", "joy", "[A] i", "B"]).code, 1);
    assert_eq!(catcomb(&["equal", "first", "last"]).code, 1);
}
