//! Making, comparing, tracing and checking graphs.

use super::*;

fn same(one: &str, other: &str) -> bool {
    let (one, other) = (graph(shipped("forth"), one), graph(shipped("forth"), other));
    assert_eq!(one.same_as(&other), other.same_as(&one));
    one.same_as(&other)
}

#[test]
fn graphs_are_the_same_up_to_what_the_kinds_allow() {
    for (one, other) in [
        ("swap negate swap", ">r negate r>"),
        ("swap +", "+"),
        ("swap <", ">"),
        ("1 2 + drop", ""),
        ("rot rot rot", "r> >r"),
        ("dup 1+ swap 1+", "1+ dup"),
        ("swap @ swap c@", "c@ swap @ swap"),
        ("dup @ swap @ -", "dup @ swap @ swap -"),
        ("swap 1+ swap emit", "emit 1+"),
    ] {
        assert!(same(one, other), "{one} and {other}");
    }
}

#[test]
fn graphs_differ_in_anything_else() {
    for (one, other) in [
        ("swap -", "-"),
        ("swap <", "<"),
        ("/ drop", "2drop"),
        ("@ drop", "drop"),
        ("dup @ swap @", "@ dup"),
        ("emit emit", "swap emit emit"),
        ("@ rot rot !", "rot rot ! @"),
        ("@ cr", "cr @"),
        ("! !", "2swap ! !"),
        ("1 +", "1+"),
        (">r", "drop"),
    ] {
        assert!(!same(one, other), "{one} and {other}");
    }
}

#[test]
fn accesses_to_different_stores_pass_each_other() {
    let machine = "operation a ( -- ) writes x\noperation b ( -- ) writes y\n\
                   operation c ( -- ) reads x writes y\noperation d ( -- ) reads x";
    let machine = InstructionSet::parse(machine).unwrap();
    let same = |one, other| graph(&machine, one).same_as(&graph(&machine, other));
    assert!(same("a b", "b a") && same("c d", "d c") && same("d b d", "b d d"));
    assert!(!same("a c", "c a") && !same("b c", "c b") && !same("d a d", "a d d"));
}

#[test]
fn a_trace_gives_both_stacks_after_each_step() {
    let program = read(shipped("forth"), ">r negate r@");
    let trace = trace(&program, arity(&program)).unwrap();
    let indices = |values: &[Value]| Vec::from_iter(values.iter().map(|value| value.index()));
    let stacks = trace.stacks.iter().map(|now| (indices(&now.data), indices(&now.second)));
    let expected = "[([0, 1], []), ([0], [1]), ([2], [1]), ([2, 1], [1])]";
    assert_eq!(format!("{:?}", Vec::from_iter(stacks)), expected);
    assert_eq!([indices(&trace.nodes[0].operands), indices(&trace.nodes[0].results)], [[0], [2]]);
}

#[test]
fn the_check_names_the_step_that_is_wrong() {
    let forth = shipped("forth");
    let fault = |program, goal| {
        let fault = check(&read(forth, program), &graph(forth, goal)).unwrap_err();
        format!("{}: {fault}", fault.step)
    };
    assert_eq!(fault("swap -", "-"), "1: `-` computes something that the goal does not");
    assert_eq!(fault("over drop 1+", "1+"), "0: `over` takes more items than there are");
    assert_eq!(fault("dup emit emit", "emit"), "2: `emit` runs more often than in the goal");
    assert_eq!(fault("cr emit", "emit cr"), "0: `cr` runs before an operation that it must follow");
    assert_eq!(fault("drop", "emit"), "1: `emit` never runs");
    assert_eq!(fault("dup >r", "dup drop"), "2: the program leaves other items than the goal");
    assert_eq!(fault(">r i r>", "i swap"), "1: `i` needs the second stack as it was at the start");
}

#[test]
fn a_builder_refuses_what_makes_no_sense() {
    let Some(Instruction::Operation(plus)) = shipped("forth").word("+") else { unreachable!() };
    let (mut builder, [input, unknown]) = (Builder::new(1), [0, 1].map(Value::new));
    assert!(
        builder.apply(plus, &[input]).is_err() && builder.apply(plus, &[input, unknown]).is_err()
    );
    assert!(builder.finish(&[unknown]).is_err());
    assert!(Graph::of(&read(shipped("forth"), "r> i swap >r")).is_err());
}
