//! Whatever a heuristic finds must be a program for its graph, on any machine.

use std::cell::Cell;

use super::*;
use crate::stackcode::ir::{Graph, check};
use crate::stackcode::schedule::budget::Budget;
use crate::stackcode::schedule::exact::{Problem, Words};
use crate::stackcode::schedule::show;
use crate::stackcode::schedule::tests::random;
use crate::stackcode::schedule::tests::random::for_seeds;
use crate::support::limits::Limits;

#[test]
fn every_heuristic_program_passes_the_check() {
    let (built, beamed, shortened) = (Cell::new(0), Cell::new(0), Cell::new(0));
    for_seeds(200, |rng| {
        let (machine, text, source) = random::goal(4..=30, rng);
        let (graph, limits) = (Graph::of(&source).unwrap(), Limits::default());
        let (words, budget) = (Words::new(&machine, &graph), &mut Budget::new(&limits));
        let passes = |program: &[_], count: &Cell<usize>| {
            let case = format!("{} for {} on\n{text}", show(program), show(&source));
            assert_eq!(check(program, &graph), Ok(()), "{case}");
            count.set(count.get() + 1);
        };
        build(&graph.pruned(), &words, budget).unwrap().inspect(|program| passes(program, &built));
        let found = beam(&Problem::new(&graph, &words), 8, usize::MAX, budget).unwrap();
        found.inspect(|program| passes(program, &beamed));
        for solver in [Solver::Exact(50), Solver::Beam(4)] {
            let mut program = source.clone();
            shorten(&mut program, &words, rng.usize(2..=9), solver, 2_000, budget).unwrap();
            if program != source {
                assert!(machine.size(&program) < machine.size(&source));
                passes(&program, &shortened);
            }
        }
    });
    assert!([built, beamed, shortened].iter().all(|count| count.get() >= 40));
}
