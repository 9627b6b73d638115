//! Holds the scheduler against an enumerator that tries every program that can run.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::random::for_seeds;
use super::{random, *};

/// The enumerator stops deepening after a size that took this many programs.
const MOST_PROGRAMS: usize = 20_000;

struct Enumerator<'a> {
    graph: &'a Graph,
    machine: &'a InstructionSet,
    steps: Vec<Instruction>,
    program: Vec<Instruction>,
    found: Vec<Vec<Instruction>>,
    tried: usize,
}

impl Enumerator<'_> {
    /// Tries every way to spend just `left` more.
    fn extend(&mut self, left: usize) {
        self.tried += 1;
        match check(&self.program, self.graph) {
            Ok(()) if left == 0 => self.found.push(self.program.clone()),
            Err(fault) if fault.step < self.program.len() => return,
            _ => {}
        }
        for index in 0..self.steps.len() {
            if let Some(left) = left.checked_sub(self.machine.cost(&self.steps[index])) {
                self.program.push(self.steps[index].clone());
                self.extend(left);
                self.program.pop();
            }
        }
    }
}

/// The largest size that was tried, and its programs. No smaller size has any.
fn enumerate(graph: &Graph, machine: &InstructionSet) -> (usize, Vec<Vec<Instruction>>) {
    let mut steps = random::alphabet(machine.base(true));
    for (operation, _) in graph.nodes().iter().flat_map(Node::variants) {
        let step = Instruction::Operation(operation);
        if !steps.contains(&step) {
            steps.push(step);
        }
    }
    let mut enumerator =
        Enumerator { graph, machine, steps, program: Vec::new(), found: Vec::new(), tried: 0 };
    let mut size = 0;
    loop {
        enumerator.extend(size);
        if !enumerator.found.is_empty() || enumerator.tried > MOST_PROGRAMS || size == 14 {
            return (size, enumerator.found);
        }
        size += 1;
    }
}

#[test]
fn sizes_and_ties_are_those_of_an_enumerator() {
    let (solved, unsolved, tied) = (Cell::new(0), Cell::new(0), Cell::new(0));
    let needs_unused = Cell::new(0);
    for_seeds(700, |rng| {
        let (mut machine, text, source) = random::goal(2..=7, rng);
        let graph = Graph::of(&source).unwrap();
        if rng.usize(..3) == 0 {
            machine.remove("s0");
        }
        let case =
            format!("{} on\n{text}\nwith s0: {}", show(&source), machine.word("s0").is_some());
        let (size, expected) = enumerate(&graph, &machine);
        let options = Options { max_size: Some(size), ..Options::default() };
        let one = solve(&graph, &machine, &Options { known: Some(source), ..options.clone() });
        let all = solve(&graph, &machine, &Options { all: true, ..options });
        for found in [&one, &all] {
            assert_eq!(found.size, expected.first().map(|_| size), "{case}");
            assert_eq!(found.minimal, !expected.is_empty(), "{case}");
        }
        let texts =
            |programs: &[Vec<Instruction>]| programs.iter().map(|program| show(program)).collect();
        let (listed, every): (BTreeSet<String>, BTreeSet<String>) =
            (texts(&all.programs), texts(&expected));
        assert_eq!(listed.len(), all.programs.len(), "{case}");
        assert!(listed.is_subset(&every), "{case}");
        for program in expected.iter().filter(|program| !random::wastes(program, &graph)) {
            assert!(listed.contains(&show(program)), "{} is missing for {case}", show(program));
        }
        let pruned = graph.pruned();
        if expected.iter().all(|program| check(program, &pruned).is_err()) {
            needs_unused.set(needs_unused.get() + expected.len().min(1));
        }
        let counter = [&unsolved, &solved, &tied][expected.len().min(2)];
        counter.set(counter.get() + 1);
    });
    assert!(
        [&solved, &unsolved, &tied, &needs_unused].iter().all(|count| count.get() >= 20),
        "{needs_unused:?}"
    );
}

#[test]
fn no_answer_is_larger_than_a_planted_program() {
    for_seeds(300, |rng| {
        let (machine, text, planted) = random::goal(6..=14, rng);
        let graph = Graph::of(&planted).unwrap();
        let found =
            solve(&graph, &machine, &Options { max_nodes: Some(5_000), ..Options::default() });
        for program in &found.programs {
            assert!(Graph::of(program).unwrap().same_as(&graph), "{} on\n{text}", show(program));
        }
        assert!(found.infeasibility.is_none(), "{} on\n{text}", show(&planted));
        assert!(found.lower_bound <= machine.size(&planted), "{} on\n{text}", show(&planted));
    });
}
