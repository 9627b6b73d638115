//! What a worker is given: the search of one size, and its allowance for one task.

use std::sync::atomic::AtomicBool;

use crate::calculus::exhaustive::diverge::Care;
use crate::calculus::exhaustive::machine::Key;
use crate::calculus::exhaustive::problem::{Judge, Problem};
use crate::calculus::exhaustive::prune::{Automaton, Bound, Endgame, Table};
use crate::support::limits::Limits;
use crate::support::state::Shard;

/// What the threads share while they search one size.
pub(crate) struct Round<'a> {
    pub problem: &'a Problem,
    pub bound: &'a Bound,
    pub automaton: &'a Automaton,
    pub table: &'a Table,
    pub judge: &'a Judge<'a>,
    /// The limits of the whole search. They can stop the judge in the middle of a candidate.
    pub limits: &'a Limits,
    /// The limits of this turn, which may end sooner. They stop a worker only between candidates,
    /// so that even the slowest is decided in some turn.
    pub turn: &'a Limits,
    pub size: u32,
    pub all: bool,
    /// A term belongs to the shard that its key names when its budget first falls to this.
    pub share: Option<(Shard, u32)>,
    /// Whether the last few items are worth leaving to the bare machine.
    pub endgame: bool,
    /// The most fuel that one candidate may take.
    pub fuel: i64,
    /// The steps for which an undecided candidate is followed.
    pub steps: u64,
    /// Whether the table keeps the steps that led to a term, as `within_steps.rs` needs.
    pub keeps_steps: bool,
    /// How hard the slow candidates are looked at. It is the same for all of one size.
    pub care: Care,
    /// Set while a thread has nothing to do.
    pub hungry: AtomicBool,
}

impl<'a> Round<'a> {
    /// Enters a failure in the table.
    #[inline]
    pub fn record(&self, key: Key, budget: u32, steps: u64) {
        self.table.record(key, budget, if self.keeps_steps { steps } else { 0 });
    }

    pub fn bare_machine(&self) -> Option<Endgame<'a>> {
        let Round { problem, bound, automaton, .. } = self;
        problem.pruning.endgame.then(|| Endgame::new(problem, bound, automaton)).flatten()
    }
}

/// How much of a task a worker may do before it hands the rest back.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Allowance {
    pub work: u64,
    pub nodes: u64,
}
