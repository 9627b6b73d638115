//! What `find` prints: it reads back as itself, it has the size that is reported, and it is never
//! longer than a goal that is itself a program over the base.

use std::collections::BTreeMap;

use catcomb::{Dialect, Finder, Machine, Rules};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::Value;

use crate::support::{catcomb, for_all, piped};

/// A machine in which names collide: a shuffle and a family share `DUP`, `2 GET` starts with a number,
/// `9` is a word, and `(x` starts as a stack comment does.
const CROWDED: &str = "shuffle DUP ( a -- a a )\nfamily DUP {n} copies n-1 for 2..3\n\
    shuffle GET ( a b -- b a )\nfamily {n} GET raises n for 2..2\nshuffle POP ( a -- )\n\
    shuffle (x ( a b -- b )\noperation 9 ( a -- b ) pure\noperation SUB ( a b -- c ) pure\n\
    operation MAC ( a b c -- d ) pure\noperation OUT ( a -- )\nbase DUP GET POP (x";

/// A folder with a machine's file, and the flag that loads it.
fn machine_file(text: &str) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.machine"), text).unwrap();
    let flag = format!("--machine={}", folder.path().join("a.machine").display());
    (folder, flag)
}

/// The program that is proved smallest, and its size.
fn smallest(goal: &str, flags: &[&str]) -> (String, u64) {
    let found = catcomb(&[&["find", goal, "--json"], flags].concat()).json();
    assert_eq!(found["minimal"], true, "{goal}: {found}");
    (found["programs"][0].as_str().unwrap().into(), found["size"].as_u64().unwrap())
}

/// Programs that are made of `phrases`.
fn programs(phrases: &str) -> impl Strategy<Value = String> + use<> {
    let phrases = Vec::from_iter(phrases.split(" , ").map(String::from));
    prop::collection::vec(select(phrases), 1..6).prop_map(|phrases| phrases.join(" "))
}

#[test]
fn an_unused_operation_is_run_if_that_is_shorter() {
    assert_eq!(smallest("ADDMOD POP", &["--dialect=evm"]), ("ADDMOD POP".into(), 2));
    assert_eq!(smallest("ADDMOD POP", &["--dialect=evm", "--measure=gas"]).0, "POP POP POP");
    assert_eq!(smallest("SWAP1 SWAP1 ADDMOD MULMOD POP", &["--dialect=evm"]).1, 3);
    assert_eq!(smallest(&"ADDMOD POP ".repeat(3), &["--dialect=evm"]).1, 6);
    assert_eq!(smallest("within drop", &["--dialect=forth", "--base=drop"]).0, "within drop");
    assert_eq!(smallest("7 2drop", &["--dialect=forth", "--base=2drop"]).0, "7 2drop");
    assert_eq!(smallest("- pop", &["--dialect=joy", "--base=pop i", "--cost=pop=5"]).0, "- pop");
    let (_folder, machine) = machine_file("operation eat ( a -- ) pure");
    assert_eq!(smallest("eat", &[&machine]).0, "eat");
}

#[test]
fn each_word_of_the_return_stack_has_its_own_cost() {
    let costs = ["--dialect=forth", "--cost=r>=9", "--cost=>r=1", "--cost=rot=4"];
    let (program, size) = smallest("( a b c -- b a c )", &costs);
    assert!(size == 4 && !program.contains(">r"), "{program}");
    let flags = ["--dialect=forth", "--base=swap >r r>", "--cost=r>=9", "--cost=>r=2"];
    assert_eq!(smallest("( a b c -- b a c )", &flags), (">r swap r>".into(), 12));
    assert_eq!(smallest("( a b c -- b a c )", &["--dialect=forth", "--cost=forth=2"]).1, 4);
    for flag in ["--cost=2>r=5", "--base=swap 2>r 2r>"] {
        assert_eq!(catcomb(&["find", "swap", "--dialect=forth", flag]).code, 2, "{flag}");
    }
}

#[test]
fn the_size_is_the_sum_of_the_printed_words_and_no_more_than_the_goals() {
    let (_folder, machine) = machine_file(
        "shuffle DUP ( a -- a a )\nshuffle POP ( a -- )\nfamily X{n} exchanges n for 1..2\n\
         quotation DIP hides 1\noperation MAC ( a b c -- d ) pure\noperation OUT ( a -- )\n\
         base DUP POP X DIP",
    );
    for (flag, phrases) in [
        (
            "--dialect=forth",
            "dup , drop , swap , rot , 2drop , within , < , > , $FF , . , >r swap r> , >r r@ < r>",
        ),
        (
            "--dialect=factor",
            "dup , drop , swap , - , 0x10 , [ swap ] dip , [ - ] keep , [ 0x10 - ]",
        ),
        ("--dialect=joy", "dup , pop , swap , - , 7 , [ swap ] dip , [ 7 - ]"),
        (
            "--dialect=evm",
            "DUP1 , DUP2 , SWAP1 , SWAP2 , POP , ADDMOD , SUB , CALLER , SLOAD , JUMPDEST",
        ),
        (&machine, "DUP , POP , X1 , X2 , MAC , OUT , 7 , [ X1 ] DIP , [ DUP 7 ] OUT"),
    ] {
        let mut words = Vec::from_iter(phrases.split(' ').filter(|word| !",]".contains(word)));
        words.sort_unstable();
        words.dedup();
        let prices = prop::collection::vec(1..6usize, words.len());
        for_all(6, (prices, prop::collection::vec(programs(phrases), 12)), |(prices, goals)| {
            let costs = BTreeMap::from_iter(words.iter().copied().zip(prices));
            let price = |(word, cost): (&&str, &usize)| match *word {
                "[" => format!("--quote-cost={cost}"),
                word => format!("--cost={word}={cost}"),
            };
            let prices = Vec::from_iter(costs.iter().map(price));
            let mut args = vec!["find", "--batch", "--structured", "--max-nodes=2000", flag];
            args.extend(prices.iter().map(String::as_str));
            let size = |program: &str| -> usize {
                let spaced = program.replace('[', " [ ").replace(']', " ");
                spaced.split_whitespace().map(|word| costs.get(word).unwrap_or(&1)).sum()
            };
            let run = piped(&args, goals.join("\n").as_bytes());
            prop_assert_eq!(run.stdout.lines().count(), goals.len(), "{}", run.stderr);
            for (goal, line) in goals.iter().zip(run.stdout.lines()) {
                let found: Value = serde_json::from_str(line).unwrap();
                let case = format!("{goal} with {args:?}: {found}");
                let printed = size(found["programs"][0].as_str().expect(&case));
                prop_assert!(found["size"] == printed && printed <= size(goal), "{}", case);
            }
            Ok(())
        });
    }
}

#[test]
fn a_name_in_a_base_stands_for_the_word_and_the_family() {
    let (_folder, machine) = machine_file(CROWDED);
    assert_eq!(smallest("( a b -- a b a )", &[&machine]).0, "DUP 2");
    assert_eq!(smallest("( a b -- a b a a )", &[&machine, "--base=DUP"]).1, 2);
    assert_eq!(smallest("( a -- a a 2 )", &[&machine]).0, "|DUP| 2");
    assert_eq!(smallest("2 GET", &[&machine, "--cost=GET=5", "--cost=2 GET=2"]).1, 2);
}

#[test]
fn literals_are_spelt_as_they_were_given() {
    for (dialect, goal, expected) in [
        ("forth", "{: a b :} [char] x emit b . a .", "[char] x emit . ."),
        ("forth", "$FF swap and", "$FF and"),
        ("forth", "hex FF .", "hex FF ."),
        ("forth", ": f hex 16 . ;", "hex #16 ."),
        ("forth", "{: a :} hex 10 . a", "hex #10 ."),
        ("forth", "( a -- a-007 )", "7 -"),
        ("factor", "0xff swap swap -", "0xff -"),
        ("joy", "010 swap swap -", "010 -"),
    ] {
        let run = catcomb(&["find", goal, "--dialect", dialect, "--all"]);
        assert!(run.stdout.lines().any(|line| line == expected), "{goal}: {}", run.stdout);
    }
}

#[test]
fn every_answer_reads_back_as_itself() {
    let rules = Rules::builtin();
    let forth = r#"dup , swap , drop , - , . , $FF , %101 , #-7 , 'a' , '[' , 0x1f , 009 , [char] x , [CHAR] ] , [char] | , [char] \ , ['] dup , s" a  ] b" , ." (hi" , c" |" , s\" \"" , >r - r>"#;
    let factor = r#"dup , swap , drop , - , 0x10 , 0b11 , 1,000 , +5 , 1.50 , 1/2 , "a ] \" b" , [ 0o7 - ] , [ - ] dip"#;
    let joy = r#"dup , swap , pop , - , 0x10 , 010 , 1.50 , 'a , '] , '\n , "a ] b" , {1 2} , [0xF -] , [-] dip"#;
    let crowded = "|DUP| , DUP 2 , DUP 3 , |GET| , 2 GET , |2| , |3| , 9 , [ 9 ] , |\\(x| , POP , SUB , MAC , OUT";
    for (machine, base, phrases) in [
        (Dialect::Forth.into(), "forth", forth),
        (Dialect::Factor.into(), "factor", factor),
        (Dialect::Joy.into(), "joy", joy),
        (
            Dialect::Evm.into(),
            "",
            "dup1 , swap1 , pop , sub , 0x40 , 0x0100 , push2 0x0001 , push0 , mload",
        ),
        (Machine::parse(CROWDED).unwrap(), "", crowded),
    ] {
        let finder = Finder::new(machine.base(base, &rules).unwrap());
        let finder = finder.structured(true).all(true).threads(1).max_nodes(500);
        for_all(150, programs(phrases), |goal| {
            let found = finder.find(&machine.goal(&goal, &rules).expect(&goal).0).expect(&goal);
            prop_assert!(!found.programs.is_empty(), "{}", goal);
            for program in found.programs.iter().take(20) {
                let text = machine.in_style_of(&goal).show(program, &rules);
                prop_assert_eq!(&machine.read(&text, &rules).expect(&text).0, program, "{}", text);
                // Every word is the goal's, or else a shuffle's name or a mirror.
                let is_given = |word: &str| {
                    let word = word.trim_matches(['[', ']']);
                    goal.contains(word)
                        || word
                            .trim_start_matches(['2', '3'])
                            .starts_with(|c: char| c.is_alphabetic() || "->".contains(c))
                };
                prop_assert!(
                    base.is_empty() || text.split(' ').all(is_given),
                    "{}: {}",
                    goal,
                    text
                );
            }
            Ok(())
        });
    }
}

#[test]
fn code_with_barriers_stands_as_given_once_the_time_is_up() {
    let (evm, rules) = (Machine::from(Dialect::Evm), Rules::builtin());
    let (goal, _) = evm.goal(&"SWAP1 SWAP1 PUSH1 0x40 JUMPDEST ".repeat(5_000), &rules).unwrap();
    let finder = Finder::new(evm.base("", &rules).unwrap()).timeout(std::time::Duration::ZERO);
    let found = finder.find(&goal).unwrap();
    assert_eq!((found.size, found.minimal, found.nodes), (Some(25_000), false, 0));
    assert_eq!(found.limit, Some(catcomb::Limit::Time));
}

#[test]
fn factors_equals_sign_can_tell_a_shared_number_from_two() {
    let find = |goal| catcomb(&["find", "--dialect=factor", goal]).stdout;
    assert_eq!(find("dup neg swap neg =").matches("neg").count(), 2);
    assert_eq!(find(r"a\ [a] neg [a] neg =").matches("neg").count(), 2);
    assert_eq!(find("dup neg swap neg +"), "neg dup +\n");
    assert_eq!(catcomb(&["equal", "--dialect=factor", "dup neg swap neg =", "neg dup ="]).code, 3);
}

#[test]
fn an_operation_that_makes_an_object_may_move_or_be_left_out() {
    for (goal, size) in [
        ("swap neg swap neg =", 4),
        ("2dup + drop =", 1),
        ("= swap 1 + drop", 2),
        ("[ 1 + ] dip 2 + =", 6),
    ] {
        let found = catcomb(&["find", "--dialect=factor", "--json", goal]).json();
        assert_eq!((&found["size"], &found["minimal"]), (&size.into(), &true.into()), "{goal}");
    }
}

/// What `find` gives for `args` when a file with this `name` and `text` is loaded.
fn find_with(name: &str, text: &str, args: &[&str]) -> crate::support::Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    catcomb(&[&["find", "--load", path.to_str().unwrap()], args].concat())
}

#[test]
fn any_factor_word_may_compare_objects_unless_it_is_known_not_to() {
    let words = "operation same? ( a b -- c )\noperation eq? ( a b -- c ) pure";
    let find = |goal| find_with("a.factor", words, &["--dialect=factor", "--all", goal]).stdout;
    for goal in ["2dup + -rot + same?", "2dup + -rot + 1array key?"] {
        let programs = find(goal);
        assert!(!programs.is_empty() && programs.lines().all(|it| it.matches('+').count() == 2));
    }
    assert_eq!(find("1.5 1.5 eq?"), "1.5 1.5 eq?\n");
    assert_eq!(find("dup neg swap neg /"), "neg dup /\n");
    // Two equal calls may change places.
    assert!(find("dup neg swap neg swap eq?").contains("dup neg swap neg eq?\n"));
}

#[test]
fn of_two_locals_with_one_name_the_last_written_counts() {
    for (goal, program) in [
        ("locals| a a | a 1+", "drop 1+\n"),
        ("locals| a a | a", "drop\n"),
        ("{: a a :} a", "nip\n"),
        ("{: a A :} a 1+", "nip 1+\n"),
    ] {
        assert_eq!(catcomb(&["find", "--dialect=forth", goal]).stdout, program, "{goal}");
    }
}

#[test]
fn the_given_program_has_its_true_size_and_missing_words() {
    let given =
        |args: &[&str]| catcomb(&[&["find", "--json"], args].concat()).json()["given"].take();
    assert_eq!(given(&["--dialect=factor", "--quote-cost=3", "[ 1 + ] 3dip"])["size"], 6);
    assert_eq!(given(&["--dialect=factor", "--golf", "[ 1 + ] 3dip"])["size"], 5);
    let outside = |args: &[&str]| given(args)["outside_base"].to_string();
    assert_eq!(outside(&["--dialect=forth", "--base=dup swap", ">r + r>"]), r#"[">r","r>"]"#);
    assert_eq!(outside(&["--dialect=factor", "--flat", "[ roll + ] 2dip"]), r#"["roll","2dip"]"#);
}

#[test]
fn a_base_cannot_have_return_stack_words_that_the_search_would_not_use() {
    // `2>r rot 2r>` is smaller than anything that the search could call smallest.
    let run =
        catcomb(&["find", "--dialect=forth", "--base=forth 2>r 2r>", "a b c d e -- b c a d e"]);
    assert!(run.code == 2 && run.stderr.contains("`2>r` cannot be in a base"), "{}", run.stderr);
}

#[test]
fn a_declared_operation_works_in_any_case_or_gets_a_warning() {
    let find = |name: &str, goal| {
        find_with("a.fs", &format!("operation {name} ( a -- b )"), &["--dialect=forth", goal])
    };
    for goal in ["swap swap Foo", "foo", "FOO"] {
        assert_eq!(find("Foo", goal).stdout, "foo\n");
    }
    for name in ["r@", "1", "tuck"] {
        assert!(find(name, "dup").stderr.contains("keeps its meaning"), "{name}");
    }
}
