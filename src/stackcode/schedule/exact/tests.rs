//! Tests the moves and the bounds against programs that are known to work, and against each other.

use std::cell::Cell;
use std::collections::{BTreeMap, HashSet};

use super::*;
use crate::stackcode::ir::index::Item;
use crate::stackcode::ir::{Graph, Instruction, Value, arity, check, trace};
use crate::stackcode::schedule::show;
use crate::stackcode::schedule::tests::random;
use crate::stackcode::schedule::tests::random::for_seeds;

fn neighbours(problem: &Problem, side: Side, state: &State) -> Vec<(State, Move)> {
    let (mut spare, mut found) = (Vec::new(), Vec::new());
    if DebtCounter::default().spare(problem, state, &mut spare) {
        let mut keep = |next: &State, made| {
            found.push((next.clone(), made));
            Ok(())
        };
        MoveGenerator::default().each(problem, side, state, &spare, &mut keep).unwrap();
    }
    found
}

/// The states of `program`, each with the cost of the moves after it, found from the goal backwards.
fn path(problem: &Problem, program: &[Instruction]) -> Option<Vec<(State, usize)>> {
    let mut paths = vec![vec![(problem.goal.clone(), 0)]];
    let run = trace(program, arity(program)).unwrap();
    for (step, stacks) in program.iter().zip(&run.stacks).rev() {
        let item = |value: &Value| Item::new(problem.words.first_value.index() + value.index());
        let is_held = |(&held, value): (&Item, &Value)| held == DEAD || held == item(value);
        let is_step = |made: &Move| match (&problem.program(&[made.word])[0], step) {
            (Instruction::Close(one), Instruction::Close(other)) => one.items == other.items,
            (one, other) => one == other,
        };
        let mut longer: Vec<Vec<(State, usize)>> = Vec::new();
        for path in &paths {
            let (state, cost) = &path[0];
            for (before, made) in neighbours(problem, Side::Backward, state) {
                let is_real = is_step(&made) && before.row.iter().zip(&stacks.data).all(is_held);
                if is_real && longer.iter().all(|path| path[0].0 != before) {
                    longer.push([&[(before, cost + made.cost)], &path[..]].concat());
                }
            }
        }
        paths = longer;
    }
    paths.into_iter().find(|path| path[0].0 == problem.start)
}

/// Holds `property` against random problems, each with its goal's program and a text that names both.
fn for_problems(
    cases: u32,
    longest: usize,
    property: impl Fn(&Problem, &[Instruction], &str, &mut fastrand::Rng),
) {
    for_seeds(cases, |rng| {
        let (machine, text, program) = random::goal(4..=longest, rng);
        let graph = Graph::of(&program).unwrap();
        assert_eq!(check(&program, &graph), Ok(()));
        let words = Words::new(&machine, &graph);
        let case = format!("{} on\n{text}", show(&program));
        property(&Problem::new(&graph, &words), &program, &case, rng);
    });
}

#[test]
fn no_bound_exceeds_the_cost_of_a_planted_program() {
    let planted = Cell::new(0);
    for_problems(600, 20, |problem, program, case, _| {
        let Some(path) = path(problem, program) else {
            // The only programs without a path waste an operation where a shuffle would do.
            return assert!(random::wastes(program, &Graph::of(program).unwrap()), "{case}");
        };
        let size = problem.words.machine.size(program);
        assert_eq!((path[0].1, infeasibility(problem)), (size, None), "{case}");
        for (state, rest) in &path {
            let [ahead, behind] = problem.bounds(state).expect(case);
            assert!(ahead <= *rest && behind <= size - rest, "{state:?} in {case}");
        }
        for pair in path.windows(2) {
            let nexts = neighbours(problem, Side::Forward, &pair[0].0);
            assert!(nexts.iter().any(|(next, _)| *next == pair[1].0), "{pair:?} in {case}");
        }
        planted.set(planted.get() + 1);
    });
    assert!(planted.get() >= 200);
}

#[test]
fn moves_can_be_undone_and_the_bounds_are_consistent() {
    for_problems(300, 12, |problem, _, case, rng| {
        for (side, end) in [(Side::Forward, &problem.start), (Side::Backward, &problem.goal)] {
            let mut state = end.clone();
            for _ in 0..30 {
                let Some(bounds) = problem.bounds(&state) else { break };
                let mut nexts = neighbours(problem, side, &state);
                nexts.retain(|(next, _)| {
                    problem.bounds(next).is_some()
                        && DebtCounter::default().spare(problem, next, &mut Vec::new())
                });
                for (next, made) in &nexts {
                    let case = || format!("{state:?} to {next:?} for {case}");
                    let (to_come, past) = (side as usize, side.other() as usize);
                    let after = problem.bounds(next).unwrap();
                    if problem.exchanges.is_none() {
                        assert!(bounds[to_come] <= made.cost + after[to_come], "{}", case());
                        assert!(after[past] <= made.cost + bounds[past], "{}", case());
                    }
                    let undoes =
                        |(back, undone): &(State, Move)| *back == state && undone.word == made.word;
                    assert!(
                        neighbours(problem, side.other(), next).iter().any(undoes),
                        "{}",
                        case()
                    );
                    let (mut packed, mut unpacked) = (Vec::new(), State::default());
                    problem.packing.pack(next, &mut packed);
                    problem.packing.unpack(&packed, &mut unpacked);
                    assert_eq!(unpacked, *next);
                }
                let Some((next, _)) = rng.choice(nexts) else { break };
                state = next;
            }
        }
    });
}

/// A planted program is seldom a smallest one, so this holds the bound against true distances.
#[test]
fn the_bound_on_exchanges_is_never_more_than_the_cheapest_way() {
    let (tight, states) = (Cell::new(0), Cell::new(0));
    for_problems(250, 16, |problem, _, case, _| {
        if problem.exchanges.is_none() {
            return;
        }
        let (mut waiting, mut seen) =
            (BTreeMap::from([(0, vec![problem.start.clone()])]), HashSet::new());
        while let Some((cost, layer)) = waiting.pop_first() {
            for state in layer {
                if seen.len() >= 1_500 || !seen.insert((state.row.clone(), state.done.clone())) {
                    continue;
                }
                let nexts = neighbours(problem, Side::Forward, &state);
                // With no way on, it has more live items than could be used.
                if let (Some(bounds), false) = (problem.bounds(&state), nexts.is_empty()) {
                    assert!(bounds[1] <= cost, "{state:?} for {case}");
                    tight.set(tight.get() + usize::from(bounds[1] == cost));
                    states.set(states.get() + 1);
                } else {
                    assert!(nexts.is_empty(), "{state:?} for {case}");
                }
                nexts.into_iter().for_each(|(next, made)| {
                    waiting.entry(cost + made.cost).or_default().push(next)
                });
            }
        }
    });
    assert!(states.get() >= 10_000 && tight.get() * 10 >= states.get());
}
