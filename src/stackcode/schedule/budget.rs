//! The limits that all the searches for one goal share.

use std::time::Duration;

use crate::support::clock;
use crate::support::limits::{Limit, Limits};

/// About what it takes to check, convert and print one step of an answer. Measured on a Forth program
/// of five million words, which shuffles 3,000 items.
const OUTPUT_TIME_PER_STEP: Duration = Duration::from_nanos(300);

/// The caller's limits, and what has been used of them.
pub(super) struct Budget<'a> {
    pub limits: &'a Limits,
    pub threads: usize,
    /// The states expanded so far.
    pub nodes: u64,
    pub most_nodes: u64,
    /// The bytes held by paused searches and by the best program, which the running search may not use.
    pub held: usize,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Budget { limits, threads: 1, nodes: 0, most_nodes: u64::MAX, held: 0 }
    }

    /// As [`Limits::poll`], but the time is up early enough to give out a program of `steps` steps.
    pub fn poll_holding(&self, steps: usize) -> Result<(), Limit> {
        self.limits.poll()?;
        let is_late = |end| clock::now() + OUTPUT_TIME_PER_STEP.mul_f64(steps as f64) >= end;
        if self.limits.deadline.is_some_and(is_late) { Err(Limit::Time) } else { Ok(()) }
    }

    /// How many more states may be expanded, if any may.
    pub fn nodes_left(&self) -> Result<u64, Limit> {
        self.limits.poll()?;
        match self.most_nodes.saturating_sub(self.nodes) {
            0 => Err(Limit::Nodes(self.most_nodes)),
            left => Ok(left),
        }
    }

    /// The bytes that the running search may take.
    pub fn room(&self) -> usize {
        self.limits.memory.saturating_sub(self.held)
    }

    /// Fails if the running search may not take `bytes`.
    pub fn admit(&self, bytes: usize) -> Result<(), Limit> {
        if bytes > self.room() { Err(self.out_of_memory()) } else { Ok(()) }
    }

    pub fn out_of_memory(&self) -> Limit {
        Limit::Memory(self.limits.memory)
    }
}
