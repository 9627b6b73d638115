use crate::support::{Run, catcomb};

/// Runs `args` with the path of a file called `name` after them.
pub fn with_file(name: &str, contents: impl AsRef<[u8]>, args: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, contents).unwrap();
    catcomb(&[args, &[path.to_str().unwrap()]].concat())
}

fn loaded(name: &str, contents: &str, dialect: &str, term: &str) -> Run {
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
