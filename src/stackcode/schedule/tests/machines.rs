//! Reading declarations and machines.

use super::*;
use crate::support::error::Error;

/// The line of an error, the text that it marks, and its message.
fn marked(error: Error) -> String {
    let Error::Input(diagnostic) = error else { panic!("{error}") };
    let place = diagnostic.place.unwrap();
    format!("{} [{}] {}", place.line, place.marked, diagnostic.message)
}

#[test]
fn every_shipped_operation_prints_as_its_declaration() {
    for name in ["forth", "factor", "joy"] {
        for word in shipped(name).words() {
            if let Instruction::Operation(operation) = word {
                let line = operation.to_string();
                assert_eq!(Operation::parse(&line, 0..line.len()).unwrap(), **operation);
            }
        }
    }
}

#[test]
fn the_example_in_the_docs_is_a_machine() {
    let page = include_str!("../../../../docs/reference/machines.md");
    let example =
        page.split("```").nth(1).and_then(|block| block.strip_prefix("text dsp.machine")).unwrap();
    let machine = InstructionSet::parse(example).unwrap();
    let found = solve(&graph(&machine, "{: x :} x x add"), &machine, &Options::default());
    assert_eq!(show(&found.programs[0]), "get0 add");
}

#[test]
fn a_mistake_is_pointed_at() {
    for (text, expected) in [
        ("\nshufle a ( -- )", "2 [shufle] expected `shuffle`"),
        ("operation ( a -- )", "1 [(] expected the operation's name"),
        ("operation f (a -- b)", "1 [(a] expected a stack effect"),
        ("operation f ( a b )", "1 [)] expected `--`"),
        ("operation f ( a -- b", "1 [] expected `)`"),
        ("operation f ( a -- b ) pur", "1 [pur] expected `cost`, `pure`"),
        ("operation f ( a -- b ) commutative", "1 [commutative] `commutative` needs two inputs"),
        ("operation f ( a -- b ) pure reads m", "1 [reads] a pure operation cannot"),
        ("operation f ( a b -- ) mirror", "1 [] expected the mirror's name"),
        ("operation f ( a b -- ) mirror g\r\noperation g ( -- )", "2 [g] `g` is declared twice"),
        ("shuffle f ( a a -- )", "1 [a] two inputs have this name"),
        ("shuffle f ( a -- b )", "1 [b] no input has this name"),
        ("shuffle f ( -- ) cost gas 1", "1 [gas] `gas` is not among"),
        ("shuffle f ( -- ) cost length 0", "1 [0] expected a cost from 1"),
        ("shuffle f ( -- )\nmeasures gas", "2 [measures] `measures` must be the first"),
        ("family f copies n for 1..2", "1 [f] a family's name needs"),
        ("family f{n} copies n-1 for 0..2", "1 [0..2] expected a range"),
        ("family f{n} copies n for 0..99999", "1 [0..99999] expected a range"),
        ("quotation q hides 0", "1 [0] expected a number of items"),
        ("operation f ( -- )\nbase f", "2 [f] `f` is no shuffle"),
    ] {
        let error = marked(InstructionSet::parse(text).unwrap_err());
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}

#[test]
fn every_error_in_a_garbled_machine_has_a_place() {
    let odd =
        ["(", ")", "--", "#", "\n", "\r", "é", "0", "{n}", "99999999999999999999", "cost", ""];
    random::for_seeds(1_000, |rng| {
        let text = random::machine(rng).1 + "\nfamily {n} get raises n-1 for 1..3";
        let mut words: Vec<&str> = text.split(' ').collect();
        let at = rng.usize(..words.len());
        words[at] = odd[rng.usize(..odd.len())];
        if let Err(error) = InstructionSet::parse(&words.join(" ")) {
            assert!(matches!(error, Error::Input(diagnostic) if diagnostic.place.is_some()));
        }
    });
}

#[test]
fn a_declaration_is_read_in_the_middle_of_a_file() {
    let source = "a == b\noperation f ( a -- b ) pure # why\noperation g ( a -- b ) odd";
    assert_eq!(Operation::parse(source, 7..40).unwrap(), Operation::new("f", 1, 1, Kind::Pure));
    let error = Operation::parse(source, 41..source.len()).unwrap_err();
    assert!(marked(error).starts_with("3 [odd] expected `pure`"));
}

#[test]
fn costs_follow_the_measure() {
    let text = "measures bytes gas\nliterals cost bytes 2 gas 3\n\
                family DUP{n} copies n-1 for 1..2 cost gas 3\noperation MUL ( a b -- c ) cost gas 5";
    let mut machine = InstructionSet::parse(text).unwrap();
    let program = read(&machine, "7 DUP2 MUL");
    assert_eq!(machine.size(&program), 4);
    machine.set_measure("gas").unwrap();
    assert_eq!(machine.size(&program), 11);
    machine.set_cost("DUP", 1).unwrap();
    assert_eq!(machine.size(&program), 9);
    assert!(machine.set_measure("length").is_err() && machine.set_cost("MUL", 0).is_err());
}

#[test]
fn a_redefined_word_is_nobodys_mirror_and_leaves_the_base() {
    let mut forth = shipped("forth").clone();
    forth.add_operation(Operation::new(">", 2, 1, Kind::Ordered));
    forth.add_operation(Operation::new("tuck", 1, 1, Kind::Ordered));
    forth.remove("pick");
    assert!(forth.word("2 pick").is_none() && forth.word("2 roll").is_some());
    for goal in ["swap <", "swap over"] {
        assert_eq!(solve(&graph(&forth, goal), &forth, &Options::default()).size, Some(2));
    }
}

#[test]
fn a_shuffle_cannot_leave_an_item_that_it_does_not_take() {
    assert!(InstructionSet::default().add_shuffle(Shuffle::new("odd", 1, vec![1])).is_err());
}
