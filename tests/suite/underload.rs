//! Underload's text, and the languages that do not reduce inside quotations.

use catcomb::{Dialect, Rules};
use proptest::prelude::*;

use crate::support::{Run, catcomb, for_all, piped};

fn reduce(dialect: &str, term: &str, flags: &[&str]) -> Run {
    catcomb(&[&["reduce", "--dialect", dialect, term], flags].concat())
}

#[test]
fn text_for_printing_stays_as_it_is() {
    for text in ["Hi(there)!", "[x]", "a  b", "#", "x=y", "dup", r"|i|\?x$", "it’s\n—", "(:^):^"]
    {
        let run = reduce("underload", &format!("({text}):!S"), &[]);
        assert_eq!((run.code, run.stdout), (0, format!("({text})S\n")));
        assert!(run.stderr.starts_with("the run stops at `S`"), "{}", run.stderr);
    }
    assert_eq!(
        reduce("underload", "(Hello, ) (world!) * S # greets", &[]).stdout,
        "(Hello, world!)S\n"
    );
}

#[test]
fn any_text_in_parentheses_is_printed_as_it_was_read() {
    let rules = Rules::builtin();
    let characters: Vec<char> = "abiSA:!^*~ \t\r\n[]{}|\\$?#=≜’\u{7}".chars().collect();
    let word = prop::collection::vec(prop::sample::select(characters), 0..6);
    for_all(2000, prop::collection::vec(word.prop_map(String::from_iter), 3), |words| {
        let text = format!("({}({}){})S", words[0], words[1], words[2]);
        let (term, warnings) = Dialect::Underload.read(&text, &rules).unwrap();
        prop_assert_eq!((Dialect::Underload.show(&term, &rules), warnings), (text, Vec::new()));
        Ok(())
    });
}

#[test]
fn square_brackets_hold_catcombs_notation() {
    assert_eq!(reduce("underload", "(B)(A)[ |dip| ]^", &[]).stdout, "A(B)\n");
    assert_eq!(reduce("underload", "[|dip|(a b)]", &[]).stdout, "[|dip|(a b)]\n");
    assert!(reduce("underload", "(|dip|)", &[]).stderr.contains("write `[ ]`"));
    assert_eq!(
        catcomb(&["solve", "--dialect", "underload", "(A)(?x)^ = (A)(A)"]).stdout,
        "?x == :\n"
    );
}

#[test]
fn opaque_is_named_where_it_would_change_the_result() {
    for (dialect, changed, endless, same) in [
        ("underload", "((A)!)", "((:^):^)", "(A):"),
        ("mlatu", "((a)-)", "((+<)+<)", "(a)+"),
        ("mlatu-6", "((A)-)", "((+<)+<)", "(A)+"),
        ("joy", "[1 pop]", "[[x] x]", "[dup] dup"),
        ("factor", "[ 1 drop ]", "[ [ dup call ] dup call ]", "[ dup ] dup"),
    ] {
        for (term, code) in [(changed, 0), (endless, 3)] {
            let run = reduce(dialect, term, &[]);
            assert!(run.code == code && run.stderr.contains("--opaque"), "{term}: {}", run.stderr);
            let opaque = reduce(dialect, term, &["--opaque"]);
            assert_eq!((opaque.stdout.trim_end(), &*opaque.stderr), (term, ""));
        }
        assert!(!reduce(dialect, same, &[]).stderr.contains("--opaque"), "{same}");
    }
    assert!(catcomb(&["equal", "--dialect", "joy", "[1 pop]", "[]"]).stderr.contains("--opaque"));
    assert_eq!(reduce("catcomb", "[[A] zap]", &[]).stderr, "");
}

#[test]
fn spaces_in_an_effect_are_layout() {
    for command in ["find", "compile"] {
        let run = |goal: &str| catcomb(&[command, "--dialect", "underload", goal]);
        for goal in ["(B)(A) -- (B A)", "( A ) -- (A A)"] {
            let spaced = run(goal);
            assert_eq!((spaced.code, spaced.stdout), (0, run(&goal.replace(' ', "")).stdout));
        }
    }
}

#[test]
fn every_command_names_opaque_where_its_answer_needs_it() {
    let names = |args: &[&str]| {
        let run = |flags: &[&str]| catcomb(&[args, &["--dialect", "joy"], flags].concat()).stderr;
        assert!(!run(&["--opaque"]).contains("see --opaque"), "{args:?}");
        run(&[]).contains("see --opaque")
    };
    let (join, base) = ("[B] [A] -- [B A]", "cons i dip");
    assert!(names(&["find", join, "--base", base, "--max-size", "7"]));
    assert!(names(&["solve", "[B] [A] ?x == [B A]", "--base", base, "--max-size", "7"]));
    for command in ["find", "info", "wiring"] {
        assert!(names(&[command, "[[dup i] dup i]"]), "{command}");
        assert!(!names(&[command, "swap concat"]), "{command}");
    }
    assert!(!names(&["solve", "[B] [A] ?x == [B A]", "--base", "concat"]));
    assert!(!names(&["compile", "[[dup i] dup i]"]));
    let compiled = catcomb(&["compile", "--dialect", "joy", join, "--base", "cons i dip dup pop"]);
    assert!(compiled.stderr.contains("see --opaque"), "{}", compiled.stderr);
    let check = |claim: &str| piped(&["check", "--dialect", "mlatu"], claim.as_bytes()).stderr;
    assert!(check("((+)-) = ().").contains("stdin:1: mlatu itself does not reduce"));
    assert_eq!(check("(+)- = ."), "");
}
