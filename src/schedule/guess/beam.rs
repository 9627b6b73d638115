//! A beam search from the start. It goes through stages: one for each operation, and then one for
//! each output to be put in place. In each stage only the most promising states are expanded.
//!
//! It computes nothing twice, constants aside, and makes no copy that is not needed.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::score::{Scorer, Stage};
use crate::limits::Limit;
use crate::schedule::budget::Budget;
use crate::schedule::exact::{Census, Meeting, Move, Mover, Problem, Side, State, Table, hash};
use crate::schedule::step::Step;

/// A stage that has found no way on may take this many states more than the beam's width.
const PATIENCE: usize = 2_000;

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
        let start = self.packed.len();
        problem.packing.pack(state, &mut self.packed);
        let (hash, place) = (hash(&self.packed[start..]), (start, self.packed.len()));
        self.waiting.push(Reverse(Candidate { score, hash, cost, place }));
    }
}

struct Beam<'a> {
    problem: &'a Problem<'a>,
    ceiling: usize,
    queues: BTreeMap<Stage, Queue>,
    mover: Mover,
    census: Census,
    scorer: Scorer<'a>,
    /// The copies that are still needed, and the tasks that can run, in the state being expanded.
    spare: Vec<u32>,
    ready: Vec<usize>,
    ready_next: Vec<usize>,
}

/// A program that costs at most `ceiling`, if a beam of `width` states a stage comes upon one.
pub fn beam(
    problem: &Problem,
    width: usize,
    ceiling: usize,
    budget: &mut Budget,
) -> Result<Option<Vec<Step>>, Limit> {
    let mut beam = Beam {
        problem,
        ceiling,
        queues: BTreeMap::new(),
        mover: Mover::default(),
        census: Census::default(),
        scorer: Scorer::new(problem, width),
        spare: Vec::new(),
        ready: Vec::new(),
        ready_next: Vec::new(),
    };
    let (mut table, mut state) = (Table::new(), State::default());
    let [debts, _] = beam.census.work(problem, &problem.start).debts(problem, &problem.start);
    let first = beam.scorer.stage(&problem.start, &debts);
    beam.queues.entry(first).or_default().add(problem, &problem.start, 0, 0);
    let (mut stage, mut taken) = (first, 0);
    loop {
        let way_on = beam.queues.len() > 1;
        let Some(mut queue) = beam.queues.last_entry() else { return Ok(None) };
        if *queue.key() != stage {
            (stage, taken) = (*queue.key(), 0);
        }
        let spent = taken >= if way_on { width } else { width + PATIENCE };
        let Some(Reverse(best)) = queue.get_mut().waiting.pop().filter(|_| !spent) else {
            queue.remove();
            continue;
        };
        let packed = queue.get().packed[best.place.0..best.place.1].to_vec();
        if table.find(&packed, best.hash)[Side::Forward as usize].is_some() {
            continue;
        }
        problem.packing.unpack(&packed, &mut state);
        if state == problem.goal {
            return Ok(Meeting { packed, costs: [best.cost as usize, 0] }.program(problem, &table));
        }
        budget.nodes_left()?;
        budget.nodes += 1;
        taken += 1;
        let queued: usize = beam.queues.values().map(Queue::bytes).sum();
        budget.admit(table.bytes() + 2 * queued)?;
        let entry =
            table.insert(Side::Forward, &packed, best.hash, best.cost, budget.room() - queued);
        entry.ok_or_else(|| budget.out_of_memory())?;
        beam.expand(&state, best.cost as usize, stage)?;
    }
}

impl Beam<'_> {
    fn expand(&mut self, state: &State, cost: usize, stage: Stage) -> Result<(), Limit> {
        let Beam { problem, ceiling, queues, mover, census, scorer, spare, ready, ready_next } =
            self;
        let work = census.work(problem, state);
        spare.clear();
        spare.extend(census.shortfall());
        scorer.ready(census, state, ready);
        let mut keep = |next: &State, made: Move| {
            if made.task.is_none() && next.junk() > state.junk() {
                return Ok(());
            }
            let work = if made.keeps_live_items { work } else { census.work(problem, next) };
            let ([debts, _], cost) = (work.debts(problem, next), cost + made.cost);
            let computes = made.task.is_some_and(|task| !problem.tasks[task].is_constant());
            let next_stage = scorer.stage(next, &debts);
            if debts.tasks + usize::from(computes) == stage.tasks
                && next_stage <= stage
                && debts.bound().is_some_and(|bound| cost + bound <= *ceiling)
                && let Ok(stored) = u32::try_from(cost)
            {
                if computes {
                    scorer.ready(census, next, ready_next);
                }
                let score =
                    scorer.score(next, cost, &debts, if computes { ready_next } else { ready });
                queues.entry(next_stage).or_default().add(problem, next, stored, score);
            }
            Ok(())
        };
        mover.each(problem, Side::Forward, state, spare, &mut keep)
    }
}
