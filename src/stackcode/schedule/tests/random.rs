//! Random machines and programs, with every kind of word.

use std::ops::RangeInclusive;

use fastrand::Rng;
use proptest::prelude::*;

use crate::stackcode::ir::*;
use crate::stackcode::schedule::*;

const SHUFFLES: [&str; 9] = [
    "( a -- a a )",
    "( a -- )",
    "( a b -- b a )",
    "( a b -- a b a )",
    "( a b -- b )",
    "( a b c -- b c a )",
    "( a b -- a b a b )",
    "( a b -- )",
    "( a b c d -- c d a b )",
];

const SECOND_STACKS: [&[&str]; 8] = [
    &[],
    &[],
    &["shuffle >r ( a -- ) second ( -- a )", "shuffle r> ( -- a ) second ( a -- )"],
    &[
        "shuffle >r ( a -- ) second ( -- a )",
        "shuffle r> ( -- a ) second ( a -- )",
        "shuffle r@ ( -- a ) second ( a -- a )",
    ],
    &[
        "shuffle 2>r ( a b -- ) second ( -- a b )",
        "shuffle r> ( -- a ) second ( a -- )",
        "shuffle rdrop ( -- ) second ( a -- )",
    ],
    &["quotation dip hides 1", "quotation keep keeps 1"],
    &["quotation dip hides 1", "quotation 2keep keeps 2"],
    &[
        "quotation keep keeps 1",
        "shuffle >r ( a -- ) second ( -- a )",
        "shuffle r> ( -- a ) second ( a -- )",
    ],
];

const OPERATIONS: [&str; 17] = [
    "eat ( a -- ) pure",
    "eat2 ( a b -- ) pure mirror 2eat",
    "neg ( a -- b ) pure",
    "+ ( a b -- c ) pure commutative",
    "- ( a b -- c ) pure",
    "< ( a b -- c ) pure mirror >",
    "mac ( a b c -- d ) pure",
    "split ( a -- b c ) pure",
    "wide ( a b -- c d ) pure commutative",
    "one ( -- a ) pure",
    "i ( -- a ) pure sees-second",
    "@ ( a -- b ) reads memory",
    "here ( -- a ) reads memory",
    "! ( a b -- ) writes memory",
    "save ( a -- ) reads memory writes disk",
    "emit ( a -- )",
    "/mod ( a b -- c d ) mirror mod/",
];

/// Holds `property` against `cases` seeds, the same ones each time.
pub fn for_seeds(cases: u32, property: impl Fn(&mut Rng)) {
    crate::testing::check(cases, any::<u64>().no_shrink(), |seed| {
        property(&mut Rng::with_seed(seed));
        0
    });
}

/// A machine, and its text for the message of a failure.
pub fn machine(rng: &mut Rng) -> (InstructionSet, String) {
    let mut lines = Vec::new();
    let is_in_place = rng.usize(..3) == 0;
    if is_in_place {
        lines.push(format!("family d{{n}} copies n for 0..{}", rng.usize(..4)));
        lines.push(format!("family x{{n}} exchanges n for 1..{}", rng.usize(1..5)));
        lines.push("shuffle pop ( a -- )".into());
    }
    for index in 0..rng.usize(2..=5) * usize::from(!is_in_place) {
        let names = &["a", "b", "c"][..rng.usize(1..=3)];
        let leaves: Vec<&str> =
            (0..rng.usize(..=4)).map(|_| names[rng.usize(..names.len())]).collect();
        let odd = format!("( {} -- {} )", names.join(" "), leaves.join(" "));
        let effect = if rng.usize(..4) == 0 { &odd } else { SHUFFLES[rng.usize(..SHUFFLES.len())] };
        lines.push(format!("shuffle s{index} {effect}"));
    }
    let second = if is_in_place { &[] } else { SECOND_STACKS[rng.usize(..SECOND_STACKS.len())] };
    lines.extend(second.iter().map(|&line| line.into()));
    let base: Vec<&str> = lines.iter().filter_map(|line| line.split(' ').nth(1)).collect();
    let base = format!("base {}", base.join(" ").replace("{n}", ""));
    let count = rng.usize(..=3);
    lines.extend(
        rng.choose_multiple(OPERATIONS, count).iter().map(|line| format!("operation {line}")),
    );
    lines.push("brackets".into());
    if rng.bool() {
        lines.iter_mut().for_each(|line| *line += &format!(" cost length {}", rng.usize(1..=3)));
    }
    let text = format!("{}\n{base}", lines.join("\n"));
    (InstructionSet::parse(&text).unwrap(), text)
}

/// A machine, its text, and a program for it of about one of `lengths`. For half of them, a few
/// programs are tried to get one with an unused operation that a smallest program may need.
pub fn goal(
    lengths: RangeInclusive<usize>,
    rng: &mut Rng,
) -> (InstructionSet, String, Vec<Instruction>) {
    let mut tries = if rng.bool() { 0 } else { 8 };
    loop {
        let (machine, text) = machine(rng);
        let program = program(&machine, rng.usize(lengths.clone()), rng);
        if tries == 0 || may_need_unused_operations(&Graph::of(&program).unwrap(), &machine) {
            return (machine, text, program);
        }
        tries -= 1;
    }
}

/// The steps for `words`, with both ends of each form.
pub fn alphabet<'a>(words: impl Iterator<Item = &'a Instruction>) -> Vec<Instruction> {
    let mut steps: Vec<Instruction> = words.cloned().collect();
    steps.sort_by_key(|step| step.name().clone());
    for index in 0..steps.len() {
        if let Instruction::Close(form) = &steps[index] {
            steps.push(Instruction::Open(form.clone()));
        }
    }
    steps
}

/// A program of at most about `length` steps that can run. It may take from the second stack.
pub fn program(machine: &InstructionSet, length: usize, rng: &mut Rng) -> Vec<Instruction> {
    let steps = alphabet(machine.words());
    let (mut program, mut whole) = (Vec::new(), Vec::new());
    let balanced = rng.usize(..4) > 0;
    for _ in 0..8 * length {
        program.push(steps[rng.usize(..steps.len())].clone());
        let (result, inputs) = (Graph::of(&program), arity(&program));
        let broken = result.as_ref().is_err_and(|fault| fault.step < program.len());
        if broken || inputs.data > 5 || (balanced && inputs.second > 0) {
            program.pop();
        } else if result.is_ok_and(|graph| !balanced || graph.outputs().second.is_empty()) {
            whole.clone_from(&program);
        }
        if whole.len() >= length {
            break;
        }
    }
    whole
}

/// Whether `program` runs a pure operation and uses none of that run's results.
pub fn wastes(program: &[Instruction], graph: &Graph) -> bool {
    // With no operation pure, each run has results of its own.
    let apart = |step: &Instruction| match step {
        Instruction::Operation(operation) => {
            Operation { kind: Kind::Ordered, ..(**operation).clone() }.into()
        }
        other => other.clone(),
    };
    let runs = trace(&program.iter().map(apart).collect::<Vec<_>>(), graph.inputs()).unwrap();
    let used = |value: &Value| {
        let operands = runs.nodes.iter().flat_map(|node| &node.operands);
        operands.chain(runs.stacks.last().unwrap().row()).any(|used| used == value)
    };
    let pure = program.iter().filter_map(|step| match step {
        Instruction::Operation(operation) => Some(operation.is_pure()),
        _ => None,
    });
    runs.nodes.iter().zip(pure).any(|(node, pure)| pure && !node.results.iter().any(used))
}
