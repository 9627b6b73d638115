//! Answers on the shipped machines.

use super::*;

fn ties(machine: &InstructionSet, goal: &str) -> Vec<String> {
    let found = solve(&graph(machine, goal), machine, &Options { all: true, ..Options::default() });
    assert!(found.minimal && found.limit.is_none());
    found.programs.iter().map(|program| show(program)).collect()
}

fn with_base(name: &str, base: &str) -> InstructionSet {
    let mut machine = shipped(name).clone();
    machine.set_base(base.split_whitespace()).unwrap();
    machine
}

#[test]
fn every_forth_case_is_proved_no_longer_than_listed() {
    let cases = include_str!("../../../../tests/data/forth-operations.tsv");
    let cases: Vec<_> = cases.lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(cases.len(), 41);
    for case in cases {
        let (size, goal) = case.split_once('\t').unwrap();
        let options = Options { max_nodes: Some(20_000), ..Options::default() };
        let found = solve(&graph(shipped("forth"), goal), shipped("forth"), &options);
        assert!(found.minimal && found.size <= size.parse().ok(), "{case}: {found:?}");
    }
}

#[test]
fn each_kind_of_operation_gets_its_freedom_and_no_more() {
    let forth = shipped("forth");
    assert_eq!(ties(forth, "swap over !"), ["tuck !"]);
    assert_eq!(ties(forth, "swap +"), ["+"]);
    assert_eq!(ties(forth, "swap <"), [">"]);
    assert_eq!(ties(forth, "swap -"), ["swap -"]);
    assert_eq!(ties(forth, "+ drop"), ["2drop"]);
    assert_eq!(ties(forth, "/ drop"), ["/ drop"]);
    assert_eq!(ties(forth, "dup 1+ abs swap 1+ abs"), ["1+ abs dup"]);
    assert_eq!(ties(forth, "swap @ swap @ +"), ["@ swap @ +"]);
    assert_eq!(ties(forth, "swap emit emit"), ["swap emit emit"]);
    assert_eq!(ties(forth, "dup @ swap @ swap -"), ["dup @ swap @ -"]);
    assert!(ties(forth, "i swap").iter().all(|program| !program.contains(">r")));
}

#[test]
fn a_pure_value_is_computed_again_if_that_is_cheaper() {
    let mut forth = shipped("forth").clone();
    assert_eq!(ties(&forth, "7 7"), ["7 dup", "7 7"]);
    forth.set_cost("dup", 2).unwrap();
    assert_eq!(ties(&forth, "7 dup"), ["7 7"]);
    forth.set_cost("7", 3).unwrap();
    assert_eq!(ties(&forth, "7 7"), ["7 dup"]);
}

#[test]
fn an_operation_is_wasted_if_that_is_cheaper() {
    let machine = "shuffle crowd ( a b -- a b a b a b )\nshuffle drop ( a -- ) cost length 9\n\
                   operation + ( a b -- c ) pure\nbase crowd drop";
    assert_eq!(
        ties(&InstructionSet::parse(machine).unwrap(), "crowd drop drop +"),
        ["crowd + drop +"]
    );
}

#[test]
fn quotations_cost_their_brackets_and_their_word() {
    let mut factor = with_base("factor", "swap dup dip keep 2dip");
    assert_eq!(ties(&factor, "[ neg ] 2dip"), ["[ neg ] 2dip"]);
    assert_eq!(ties(&factor, "[ - ] keep"), ["[ - ] keep"]);
    assert_eq!(factor.size(&read(&factor, "[ neg ] dip")), 3);
    factor.set_quote_cost(2).unwrap();
    assert_eq!(ties(&factor, "[ neg ] dip"), ["swap neg swap"]);
}

#[test]
fn families_can_be_in_the_base() {
    assert_eq!(ties(&with_base("forth", "pick roll"), "5 pick 3 roll"), ["5 pick 3 roll"]);
}

#[test]
fn code_that_takes_from_the_second_stack_is_shortened() {
    assert_eq!(ties(shipped("forth"), "r> dup >r 1+"), ["r@ 1+"]);
}

#[test]
fn reversals_have_their_known_sizes() {
    let size = |items| solve(&reversal(items), shipped("forth"), &Options::default()).size.unwrap();
    assert_eq!([0, 1, 2, 3, 4].map(size), [0, 0, 1, 2, 3]);
}

#[test]
fn each_reason_for_no_program_is_named() {
    let infeasibility = |base: &str, goal: &str| {
        let machine = with_base("forth", base);
        solve(&graph(&machine, goal), &machine, &Options::default()).infeasibility
    };
    assert_eq!(infeasibility("swap drop", "dup *"), Some(Infeasibility::Copy));
    assert_eq!(infeasibility("swap drop", "1 dup *"), None);
    assert_eq!(infeasibility("swap dup", "nip"), Some(Infeasibility::Drop));
    assert_eq!(infeasibility("dup drop >r r>", "swap"), Some(Infeasibility::Reorder));
    assert_eq!(infeasibility("swap dup drop", "rot"), Some(Infeasibility::Reach));
    assert_eq!(
        infeasibility("dup drop >r r>", &format!("{}swap {}", ">r ".repeat(20), "r> ".repeat(20))),
        Some(Infeasibility::Reorder)
    );
    assert_eq!(infeasibility("rot", "swap rot"), Some(Infeasibility::Exhausted));
}

#[test]
fn a_known_program_stays_unless_it_is_beaten() {
    let forth = shipped("forth");
    let answer = |goal, known| {
        let options = Options { known: Some(read(forth, known)), ..Options::default() };
        let found = solve(&graph(forth, goal), forth, &options);
        assert!(found.minimal);
        show(&found.programs[0])
    };
    assert_eq!(answer("swap negate swap", "swap negate swap"), "swap negate swap");
    assert_eq!(answer("swap negate swap", ">r negate r>"), ">r negate r>");
    assert_eq!(answer("swap over", "swap over"), "tuck");
    assert_eq!(answer("rot rot", "-rot"), "rot rot", "`-rot` is not in the base");
    assert_eq!(answer("rot rot", "rot"), "rot rot", "`rot` is wrong");
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let run = |threads| {
        let found =
            solve(&reversal(7), shipped("forth"), &Options { threads, ..Options::default() });
        assert!(found.minimal);
        (found.programs, found.nodes)
    };
    assert_eq!(run(1), run(3));
}
