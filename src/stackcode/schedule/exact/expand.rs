//! Expands a batch of states. This only reads the table, so threads can share a batch.

use std::ops::Range;

use super::bound::{Bounds, DebtCounter};
use super::estimator::{Estimators, Rank, rank};
use super::moves::{Move, MoveGenerator};
use super::problem::Problem;
use super::state::{Side, State};
use super::table::{Entry, PREFETCHED, Table};
use crate::support::limits::{Limit, Limits};

/// A state that a move has reached.
pub struct Arrival {
    /// Its place in [`Expander::packed`].
    pub place: Range<usize>,
    pub hash: u64,
    pub cost: usize,
    pub rank: Rank,
}

/// What all the threads know about a batch.
pub struct Batch<'a> {
    pub problem: &'a Problem<'a>,
    pub table: &'a Table,
    pub limits: &'a Limits,
    pub side: Side,
    /// The rank that the states were queued under.
    pub rank: Rank,
    /// No program that costs more is wanted.
    pub ceiling: usize,
    /// No state of a higher rank will ever be expanded.
    pub last_rank: Rank,
    /// The bytes that one thread's arrivals may take.
    pub room: usize,
}

/// One thread's results and scratch space.
#[derive(Default)]
pub struct Expander {
    pub arrivals: Vec<Arrival>,
    pub packed: Vec<u32>,
    state: State,
    spare: Vec<u32>,
    moves: MoveGenerator,
    counter: DebtCounter,
    estimators: Estimators,
}

/// The clock is read after about this many items have been handled.
const ITEMS_BETWEEN_POLLS: usize = 1 << 15;

impl Expander {
    pub fn bytes(&self) -> usize {
        self.arrivals.capacity() * size_of::<Arrival>() + self.packed.capacity() * size_of::<u32>()
    }

    /// Finds where the moves from `entries` lead, leaving out what the table makes useless.
    pub fn expand(&mut self, batch: &Batch, entries: &[Entry]) -> Result<(), Limit> {
        let Expander { arrivals, packed, state, spare, moves, counter, estimators } = self;
        let &Batch { problem, table, side, ceiling, .. } = batch;
        arrivals.clear();
        packed.clear();
        let mut handled = 0;
        for &entry in entries {
            problem.packing.unpack(table.packed(entry), state);
            let cost = table.cost(entry);
            estimators.parent.prepare(problem, state);
            // A state that got cheaper is still queued under its old rank too, and is skipped there.
            let current = |&bounds: &Bounds| rank(problem, side, cost, bounds) == batch.rank;
            let bounds = ceiling
                .checked_sub(cost)
                .and_then(|left| estimators.parent.bounds(problem, state, side, left));
            if bounds.filter(current).is_none()
                || (side == Side::Forward && !counter.spare(problem, state, spare))
            {
                continue;
            }
            moves.each(problem, side, state, spare, &mut |next: &State, made: Move| {
                handled += next.row.len() + problem.items;
                if handled > ITEMS_BETWEEN_POLLS {
                    handled = 0;
                    batch.limits.poll()?;
                    if 2 * (size_of_val(&arrivals[..]) + size_of_val(&packed[..])) > batch.room {
                        return Err(Limit::Memory(batch.limits.memory));
                    }
                }
                // No bound is more than the true cost, so what this cuts costs more than the ceiling.
                let cost = cost + made.cost;
                if let Some(left) = ceiling.checked_sub(cost)
                    && let Some(bounds) =
                        estimators.after(problem, next, made).bounds(problem, next, side, left)
                {
                    let (place, hash) = problem.packing.pack(next, packed);
                    let rank = rank(problem, side, cost, bounds);
                    let is_two_sided = problem.exchanges.is_none();
                    debug_assert!(!is_two_sided || rank >= batch.rank, "a bound is not consistent");
                    arrivals.push(Arrival { hash, place, cost, rank });
                }
                Ok(())
            })?;
        }
        let mut kept = 0;
        for index in 0..arrivals.len() {
            if index % PREFETCHED == 0 {
                table.prefetch(arrivals[index..].iter().map(|arrival| arrival.hash));
            }
            let arrival = &arrivals[index];
            let found = table.find(&packed[arrival.place.clone()], arrival.hash);
            if found[side as usize].is_none_or(|own| arrival.cost < table.cost(own))
                && (arrival.rank <= batch.last_rank || found[side.other() as usize].is_some())
            {
                arrivals.swap(kept, index);
                kept += 1;
            }
        }
        arrivals.truncate(kept);
        Ok(())
    }
}
