//! Counts a thread's work. Tasks are scheduled by work and not by time, so a seed fixes a run.

use std::cell::Cell;

/// The work between two calls of `poll`. One unit of work takes about 40 ns.
const POLL_INTERVAL: u64 = 50_000;

pub(super) struct WorkCounter<'a> {
    poll: &'a dyn Fn() -> bool,
    total: Cell<u64>,
    /// The total at which `poll` is called next; `None` once it has returned false.
    next_poll: Cell<Option<u64>>,
}

impl<'a> WorkCounter<'a> {
    /// `poll` may block, to pause the thread.
    pub fn new(poll: &'a dyn Fn() -> bool) -> WorkCounter<'a> {
        WorkCounter { poll, total: Cell::new(0), next_poll: Cell::new(Some(0)) }
    }

    pub fn total(&self) -> u64 {
        self.total.get()
    }

    pub fn add(&self, work: u64) {
        self.total.set(self.total() + work);
    }

    pub fn may_continue(&self) -> bool {
        if self.next_poll.get().is_some_and(|next_poll| next_poll <= self.total()) {
            self.next_poll.set((self.poll)().then(|| self.total() + POLL_INTERVAL));
        }
        self.next_poll.get().is_some()
    }
}
