//! What a worker is given: the search of one size, and its allowance for one task.

use std::sync::atomic::AtomicBool;

use crate::limits::Limits;
use crate::search::problem::{Judge, Problem};
use crate::search::prune::{Automaton, Bound, Table};
use crate::state::Shard;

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
    /// Whether the bare machine is worth setting up.
    pub endgame: bool,
    /// The most fuel that one candidate may take.
    pub fuel: i64,
    /// Set once a candidate is undecided. No larger program can be proved smallest then, and slow
    /// candidates of this size matter only as ties; so they get no more than a brief look.
    pub moot: AtomicBool,
    /// Set while a thread has nothing to do.
    pub hungry: AtomicBool,
}

/// How much of a task a worker may do before it hands the rest back.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Allowance {
    pub work: u64,
    pub nodes: u64,
}
