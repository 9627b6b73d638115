//! A beam search. It goes through stages, and in each it expands only the most promising states.
//!
//! From the start, there is a stage for each operation, and then one for each output to be put in
//! place. It computes nothing twice, constants aside, and makes no copy that is not needed. Where the
//! bound on exchanges holds, that is the better guide, so the beam goes backwards from the goal, with
//! a stage for each operation, copy and drop.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::score::{Scorer, Stage};
use crate::stackcode::ir::index::NodeId;
use crate::stackcode::ir::instruction::Instruction;
use crate::stackcode::schedule::budget::Budget;
use crate::stackcode::schedule::exact::{
    DebtCounter, Estimators, Meeting, Move, MoveGenerator, Problem, Side, State, Table,
};
use crate::support::limits::Limit;

/// A stage that has reached no later stage yet may expand this many states beyond the beam's width.
const EXTRA_STATES: usize = 2_000;

/// Going backwards, a unit of cost counts as much as this many items on the stack.
const SCORE_OF_A_COST: u64 = 8;

/// A state that waits to be expanded. The best has the least score; the hash breaks ties.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    score: u64,
    hash: u64,
    cost: u32,
    /// The ends of its place in [`Queue::packed`].
    place: (usize, usize),
}

/// The states of one stage.
#[derive(Default)]
struct Queue {
    waiting: BinaryHeap<Reverse<Candidate>>,
    packed: Vec<u32>,
}

impl Queue {
    fn bytes(&self) -> usize {
        self.waiting.capacity() * size_of::<Candidate>() + self.packed.capacity() * size_of::<u32>()
    }

    fn add(&mut self, problem: &Problem, state: &State, cost: u32, score: u64) {
        let (place, hash) = problem.packing.pack(state, &mut self.packed);
        let place = (place.start, place.end);
        self.waiting.push(Reverse(Candidate { score, hash, cost, place }));
    }
}

struct Beam<'a> {
    problem: &'a Problem<'a>,
    ceiling: usize,
    queues: BTreeMap<Stage, Queue>,
    moves: MoveGenerator,
    counter: DebtCounter,
    scorer: Scorer<'a>,
    estimators: Estimators,
    /// The copies that are still needed, and the tasks that can run, in the state being expanded.
    spare: Vec<u32>,
    ready: Vec<NodeId>,
    ready_next: Vec<NodeId>,
}

/// A program that costs at most `ceiling`, if a beam of `width` states a stage finds one.
pub fn beam(
    problem: &Problem,
    width: usize,
    ceiling: usize,
    budget: &mut Budget,
) -> Result<Option<Vec<Instruction>>, Limit> {
    let mut beam = Beam {
        problem,
        ceiling,
        queues: BTreeMap::new(),
        moves: MoveGenerator::default(),
        counter: DebtCounter::default(),
        scorer: Scorer::new(problem, width),
        estimators: Default::default(),
        spare: Vec::new(),
        ready: Vec::new(),
        ready_next: Vec::new(),
    };
    let (mut table, mut state) = (Table::default(), State::default());
    let (side, from, to, first) = if problem.exchanges.is_some() {
        (Side::Backward, &problem.goal, &problem.start, Stage::of_count(usize::MAX))
    } else {
        let [debts, _] = beam.counter.work(problem, &problem.start).debts(problem, &problem.start);
        (Side::Forward, &problem.start, &problem.goal, beam.scorer.stage(&problem.start, &debts))
    };
    beam.queues.entry(first).or_default().add(problem, from, 0, 0);
    let (mut stage, mut taken) = (first, 0);
    loop {
        let has_later_stage = beam.queues.len() > 1;
        let Some(mut queue) = beam.queues.last_entry() else { return Ok(None) };
        if *queue.key() != stage {
            (stage, taken) = (*queue.key(), 0);
        }
        let spent = taken >= if has_later_stage { width } else { width + EXTRA_STATES };
        let Some(Reverse(best)) = queue.get_mut().waiting.pop().filter(|_| !spent) else {
            queue.remove();
            continue;
        };
        let packed = queue.get().packed[best.place.0..best.place.1].to_vec();
        if table.find(&packed, best.hash)[side as usize].is_some() {
            continue;
        }
        problem.packing.unpack(&packed, &mut state);
        if state == *to {
            let mut costs = [0; 2];
            costs[side as usize] = best.cost as usize;
            return Ok(Meeting { packed, costs }.program(problem, &table));
        }
        budget.nodes_left()?;
        budget.nodes += 1;
        taken += 1;
        let queued: usize = beam.queues.values().map(Queue::bytes).sum();
        budget.admit(table.bytes() + 2 * queued)?;
        let entry = table.insert(side, &packed, best.hash, best.cost, budget.room() - queued);
        entry.ok_or_else(|| budget.out_of_memory())?;
        match side {
            Side::Forward => beam.expand(&state, best.cost as usize, stage)?,
            Side::Backward => beam.expand_backwards(&state, best.cost as usize, stage)?,
        }
    }
}

impl Beam<'_> {
    fn expand_backwards(&mut self, state: &State, cost: usize, stage: Stage) -> Result<(), Limit> {
        let Beam { problem, ceiling, queues, moves, estimators, .. } = self;
        estimators.parent.prepare(problem, state);
        let mut keep = |next: &State, made: Move| {
            let estimator = estimators.after(problem, next, made);
            let (cost, next_stage) =
                (cost + made.cost, Stage::of_count(estimator.counted_cost(problem, next)));
            if next_stage <= stage
                && let (Some(left), Ok(stored)) = (ceiling.checked_sub(cost), u32::try_from(cost))
                && let Some([_, past]) = estimator.bounds(problem, next, Side::Backward, left)
            {
                // A tall stack has more that must still be brought into order.
                let score = (cost + past) as u64 * SCORE_OF_A_COST + next.row.len() as u64;
                queues.entry(next_stage).or_default().add(problem, next, stored, score);
            }
            Ok(())
        };
        moves.each(problem, Side::Backward, state, &[], &mut keep)
    }

    fn expand(&mut self, state: &State, cost: usize, stage: Stage) -> Result<(), Limit> {
        let Beam {
            problem, ceiling, queues, moves, counter, scorer, spare, ready, ready_next, ..
        } = self;
        let work = counter.work(problem, state);
        spare.clear();
        spare.extend(counter.shortfall());
        scorer.ready(counter, state, ready);
        let mut keep = |next: &State, made: Move| {
            if made.task.is_none() && next.dead_items() > state.dead_items() {
                return Ok(());
            }
            let work = if made.keeps_live_items { work } else { counter.work(problem, next) };
            let ([debts, _], cost) = (work.debts(problem, next), cost + made.cost);
            let computes = made.task.is_some_and(|task| !problem.tasks[task].is_constant());
            let next_stage = scorer.stage(next, &debts);
            if debts.tasks + usize::from(computes) == stage.tasks
                && next_stage <= stage
                && debts.bound().is_some_and(|bound| cost + bound <= *ceiling)
                && let Ok(stored) = u32::try_from(cost)
            {
                if computes {
                    scorer.ready(counter, next, ready_next);
                }
                let score =
                    scorer.score(next, cost, &debts, if computes { ready_next } else { ready });
                queues.entry(next_stage).or_default().add(problem, next, stored, score);
            }
            Ok(())
        };
        moves.each(problem, Side::Forward, state, spare, &mut keep)
    }
}
