//! A search from both ends, steered by the bounds.
//!
//! A side ranks a state by twice its cost so far, plus the bound on what that side has still to
//! pay, minus the bound on what it has paid. Each side expands its states in rising rank. This is
//! Dijkstra's algorithm on costs that the bounds have reduced, known as BAE* or DIBBS.
//!
//! Claim: if every forward state of rank below `f` is expanded, and every backward state of rank
//! below `b`, then every smallest program that costs less than `(f + b) / 2` has been found.
//!
//! Argument: the bounds are consistent, so ranks never fall along a side's way, and a state is
//! expanded at its least cost. At each state of a smallest program of cost `c` the bounds cancel,
//! and the two ranks add up to `2c`. If that is below `f + b`, one side or the other has expanded
//! each of its states. So some state has been reached by both, and the later of the two saw that.
//!
//! Example: where all bounds are 0, and each side has expanded what costs less than 4, both have
//! come to rank 8, and every program of up to 7 words has been found.
//!
//! With the bound on [exchanges](super::exchanges) only the backward side moves, and it ranks a state
//! by twice its cost and its bound. The start stays at rank 0. This is A*, and the claim holds without
//! consistency: a state that gets cheaper is queued again, so until a smallest program of cost `c` is
//! found, one of its states is queued at its least cost, and so at a rank of at most `2c`.
//!
//! No limit on a stack's height is involved.

use std::collections::{BTreeMap, BTreeSet};

use super::estimator::{Rank, rank};
use super::expand::{Arrival, Batch, Expander};
use super::paths::{Meeting, paths};
use super::problem::Problem;
use super::state::Side;
use super::table::{Entry, PREFETCHED, Table};
use super::words::Words;
use crate::stackcode::ir::graph::Graph;
use crate::stackcode::ir::instruction::Instruction;
use crate::stackcode::schedule::budget::Budget;
use crate::support::limits::Limit;

/// A batch's states hold about this many items at most, so that its arrivals stay in the cache.
/// On a cross product in Forth, twice as many made little difference.
const BATCH_ITEMS: usize = 1 << 15;
/// A batch is at most this fraction of the work so far, so that a short search ends promptly.
const BATCH_FRACTION: u64 = 16;
/// Fewer states than this are not worth starting a thread for.
const STATES_FOR_A_THREAD: usize = 128;
/// What a waiting state takes outside the table, with room for its list to grow.
const WAITING_BYTES: usize = 2 * size_of::<Entry>();
/// Costs are stored in 32 bits.
const LARGEST_SIZE: usize = u32::MAX as usize;

/// The states that one side has reached and not expanded.
#[derive(Default)]
struct Frontier {
    by_rank: BTreeMap<Rank, Vec<Entry>>,
    waiting: usize,
    expanded: usize,
}

impl Frontier {
    fn rank(&self) -> Option<Rank> {
        self.by_rank.keys().next().copied()
    }

    /// The side with the smaller workload is expanded next. It is the size of the next rank plus a
    /// little for past work, so that a side with endless small ranks cannot starve the other.
    fn workload(&self) -> usize {
        self.by_rank.values().next().map_or(0, Vec::len) + self.expanded / 16
    }
}

/// A search that can be paused, and told of programs that were found in other ways.
pub struct Search<'a> {
    problem: &'a Problem<'a>,
    all: bool,
    table: Table,
    frontiers: [Frontier; 2],
    /// The side and the rank that are being expanded.
    turn: (Side, Rank),
    /// No program that costs more is wanted.
    ceiling: usize,
    /// The cost of the cheapest programs found, and states that they go through.
    found: Option<(usize, BTreeSet<Meeting>)>,
    /// Every program that is wanted and costs less than this has been found.
    exhausted: usize,
    expanders: Vec<Expander>,
    nodes: u64,
}

impl<'a> Search<'a> {
    /// A search for one or `all` of the smallest programs that cost at most `ceiling`.
    pub fn new(problem: &'a Problem<'a>, ceiling: usize, all: bool) -> Search<'a> {
        let mut search = Search {
            problem,
            all,
            table: Table::default(),
            frontiers: Default::default(),
            turn: (Side::Backward, Rank::MIN),
            ceiling,
            found: None,
            exhausted: usize::MAX,
            expanders: Vec::new(),
            nodes: 0,
        };
        if let (Some(start), Some(goal)) =
            (problem.bounds(&problem.start), problem.bounds(&problem.goal))
        {
            search.exhausted = start[0].max(goal[1]);
            let ends =
                [(Side::Forward, &problem.start, start), (Side::Backward, &problem.goal, goal)];
            for (side, state, bounds) in ends {
                let mut packed = Vec::new();
                let (place, hash) = problem.packing.pack(state, &mut packed);
                let arrival =
                    Arrival { place, hash, cost: 0, rank: rank(problem, side, 0, bounds) };
                search.arrive(side, &arrival, &packed, Rank::MAX, usize::MAX);
            }
        }
        search
    }

    /// From now on, no program that costs more than `ceiling` is wanted.
    pub fn lower_ceiling(&mut self, ceiling: usize) {
        self.ceiling = self.ceiling.min(ceiling);
    }

    /// The cost of the cheapest program that it has found.
    pub fn size(&self) -> Option<usize> {
        self.found.as_ref().map(|(size, _)| *size)
    }

    /// No program costs less than this. It is `usize::MAX` if there is none at all.
    pub fn lower_bound(&self) -> usize {
        let unseen = self.exhausted.min(self.ceiling.saturating_add(1));
        self.size().map_or(unseen, |size| size.min(unseen))
    }

    pub fn is_finished(&self) -> bool {
        self.exhausted > self.ceiling || self.exhausted == usize::MAX || self.size() == Some(0)
    }

    /// Frees its scratch space, and gives the bytes that it still takes.
    pub fn pause(&mut self) -> usize {
        self.expanders.clear();
        self.bytes()
    }

    fn bytes(&self) -> usize {
        self.table.bytes() + self.bytes_beside_table()
    }

    fn bytes_beside_table(&self) -> usize {
        let meetings = self.found.as_ref().map_or(0, |(_, meetings)| meetings.len());
        (self.frontiers[0].waiting + self.frontiers[1].waiting) * WAITING_BYTES
            + meetings * (2 * size_of::<Meeting>() + size_of_val(&self.problem.start.row[..]))
            + self.expanders.iter().map(Expander::bytes).sum::<usize>()
    }

    /// Expands one batch of at most `most_nodes` states. After an error it cannot go on, but what
    /// it has found and proved still holds.
    pub fn advance(&mut self, most_nodes: u64, budget: &mut Budget) -> Result<(), Limit> {
        let most_nodes = most_nodes.min(budget.nodes_left()?).min(1 + self.nodes / BATCH_FRACTION);
        let [Some(forward), Some(backward)] = self.frontiers.each_ref().map(Frontier::rank) else {
            return Ok(());
        };
        let ranks = [forward, backward];
        // The lower bound rises only when a rank is finished, so a side that starts one finishes it.
        if ranks[self.turn.0 as usize] != self.turn.1 {
            let forwards = self.problem.exchanges.is_none()
                && self.frontiers[0].workload() < self.frontiers[1].workload();
            self.turn =
                if forwards { (Side::Forward, forward) } else { (Side::Backward, backward) };
        }
        let (side, rank) = self.turn;
        let state_items = self.problem.items + self.problem.tasks.len();
        let entries = self.take(side, (most_nodes as usize).min(1 + BATCH_ITEMS / state_items));
        self.nodes += entries.len() as u64;
        budget.nodes += entries.len() as u64;

        let threads = budget.threads.min(entries.len() / STATES_FOR_A_THREAD).max(1);
        let mut expanders = std::mem::take(&mut self.expanders);
        expanders.resize_with(threads.max(expanders.len()), Expander::default);
        let other_rank = ranks[side.other() as usize];
        let batch = Batch {
            problem: self.problem,
            table: &self.table,
            limits: budget.limits,
            side,
            rank,
            ceiling: self.ceiling,
            last_rank: self.last_rank(other_rank),
            room: budget.room().saturating_sub(self.bytes()) / threads,
        };
        share(&batch, &entries, &mut expanders[..threads])?;

        // One thread stores the arrivals, in order, so the result does not depend on the threads.
        let arrivals: usize = expanders.iter().map(|expander| expander.arrivals.len()).sum();
        let scratch: usize = expanders.iter().map(Expander::bytes).sum();
        let beside = self.bytes_beside_table() + scratch + arrivals * WAITING_BYTES;
        budget.admit(self.table.bytes() + beside)?;
        for expander in &expanders[..threads] {
            for (index, arrival) in expander.arrivals.iter().enumerate() {
                if index % PREFETCHED == 0 {
                    self.table.prefetch(expander.arrivals[index..].iter().map(|next| next.hash));
                }
                if arrival.cost > LARGEST_SIZE {
                    return Err(Limit::LargestSize(LARGEST_SIZE));
                }
                let (last_rank, room) = (self.last_rank(other_rank), budget.room() - beside);
                let stored = self.arrive(side, arrival, &expander.packed, last_rank, room);
                stored.ok_or_else(|| budget.out_of_memory())?;
            }
        }
        self.expanders = expanders;
        self.exhausted = match self.frontiers.each_ref().map(Frontier::rank) {
            [Some(forward), Some(backward)] => {
                self.exhausted.max(((forward + backward).max(0) as usize).div_ceil(2))
            }
            _ => usize::MAX,
        };
        Ok(())
    }

    /// Takes up to `most` states of the lowest rank. The newest go first: they are nearest the end.
    fn take(&mut self, side: Side, most: usize) -> Vec<Entry> {
        let frontier = &mut self.frontiers[side as usize];
        let Some(mut lowest) = frontier.by_rank.first_entry() else { return Vec::new() };
        let entries = match lowest.get().len().saturating_sub(most) {
            0 => lowest.remove(),
            rest => lowest.get_mut().split_off(rest),
        };
        frontier.waiting -= entries.len();
        frontier.expanded += entries.len();
        entries
    }

    /// The highest rank worth storing, while the other side has come to `other_rank`.
    ///
    /// Claim: a state of a higher rank need only be looked up, not stored.
    ///
    /// Argument: if a wanted program goes through it, its two ranks add up to at most twice the
    /// ceiling. So its rank for the other side is below `other_rank`; that side has expanded it, and
    /// looking it up finds the program. This needs the other side to have skipped nothing on that
    /// program, which is true the first time that either side skips a state of it. From
    /// that meeting the whole program can be retraced, so each tie is still listed.
    ///
    /// Example: with no bounds, a ceiling of 7, and the other side done with costs below 4, a state
    /// of cost 4 is not stored. This spares the last and largest layer.
    fn last_rank(&self, other_rank: Rank) -> Rank {
        Rank::try_from(self.ceiling.saturating_mul(2))
            .map_or(Rank::MAX, |twice| twice.saturating_sub(other_rank))
    }

    /// Stores an arrival, and notes if the other side has been there. `None` if there is no room.
    fn arrive(
        &mut self,
        side: Side,
        arrival: &Arrival,
        packed: &[u32],
        last_rank: Rank,
        room: usize,
    ) -> Option<()> {
        let packed = &packed[arrival.place.clone()];
        let found = self.table.find(packed, arrival.hash);
        let own = found[side as usize];
        if own.is_some_and(|own| self.table.cost(own) <= arrival.cost) {
            return Some(());
        }
        if let Some(other) = found[side.other() as usize] {
            let mut costs = [self.table.cost(other); 2];
            costs[side as usize] = arrival.cost;
            self.meet(Meeting { packed: packed.to_vec(), costs });
        }
        if arrival.rank <= last_rank {
            let cost = arrival.cost as u32;
            let entry = match own {
                Some(own) => own,
                None => self.table.insert(side, packed, arrival.hash, cost, room)?,
            };
            self.table.set_cost(entry, cost);
            let frontier = &mut self.frontiers[side as usize];
            frontier.by_rank.entry(arrival.rank).or_default().push(entry);
            frontier.waiting += 1;
        }
        Some(())
    }

    fn meet(&mut self, meeting: Meeting) {
        let size = meeting.costs[0] + meeting.costs[1];
        match &mut self.found {
            _ if size > self.ceiling => return,
            Some((least, meetings)) if size == *least => drop(meetings.insert(meeting)),
            found => *found = Some((size, [meeting].into())),
        }
        self.ceiling = if self.all { size } else { size.saturating_sub(1) };
    }

    /// One of the cheapest programs that it has found.
    pub fn program(&self) -> Option<Vec<Instruction>> {
        self.found.as_ref()?.1.first()?.program(self.problem, &self.table)
    }

    /// The cheapest programs that it has found, in the order of the base's words, and the limit that
    /// cut the list short, if one did.
    pub fn programs(&self, budget: &Budget) -> (Vec<Vec<Instruction>>, Option<Limit>) {
        let (mut listed, mut bytes) = (BTreeSet::new(), self.bytes());
        let mut meetings = self.found.iter().flat_map(|(_, meetings)| meetings);
        let result = meetings.try_for_each(|meeting| {
            paths(self.problem, &self.table, meeting, |path| {
                let size = (path.len() + 4) * (size_of::<usize>() + size_of::<Instruction>());
                bytes += if listed.insert(path) { size } else { 0 };
                budget.limits.poll().and(budget.admit(bytes))
            })
        });
        (listed.iter().map(|path| self.problem.program(path)).collect(), result.err())
    }
}

/// Gives each expander its share of `entries`, and all but the first a thread.
fn share(batch: &Batch, entries: &[Entry], expanders: &mut [Expander]) -> Result<(), Limit> {
    let count = expanders.len();
    let part =
        |index: usize| &entries[index * entries.len() / count..(index + 1) * entries.len() / count];
    let Some((first, others)) = expanders.split_first_mut() else { return Ok(()) };
    if others.is_empty() {
        return first.expand(batch, entries);
    }
    let mut results = vec![None; others.len()];
    std::thread::scope(|scope| {
        for (index, (expander, result)) in others.iter_mut().zip(&mut results).enumerate() {
            let work = move || *result = Some(expander.expand(batch, part(index + 1)));
            // If no thread can be had, its share is done below.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        first.expand(batch, part(0))
    })?;
    (others.iter_mut().zip(results).enumerate()).try_for_each(|(index, (expander, result))| {
        result.unwrap_or_else(|| expander.expand(batch, part(index + 1)))
    })
}

/// The cheapest program for `graph` of at most `ceiling` that is found within `most_nodes` states.
pub fn shortest(
    graph: &Graph,
    words: &Words,
    ceiling: usize,
    most_nodes: u64,
    budget: &mut Budget,
) -> Result<Option<Vec<Instruction>>, Limit> {
    let problem = Problem::new(graph, words);
    let mut search = Search::new(&problem, ceiling, false);
    while !search.is_finished() && search.nodes < most_nodes {
        search.advance(most_nodes - search.nodes, budget)?;
    }
    Ok(search.program())
}
