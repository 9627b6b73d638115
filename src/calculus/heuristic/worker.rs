//! One shortening thread. The beam searches are its methods, in files of their own.

use fastrand::Rng;

use super::improver::Improver;
use super::work_counter::WorkCounter;
use crate::support::limits::Limits;

/// No program with more items is built from nothing, or run in the forward beam.
pub(super) const MOST_ITEMS: usize = 400;

pub(super) struct Worker<'a> {
    pub improver: &'a Improver<'a>,
    pub limits: &'a Limits,
    pub counter: &'a WorkCounter<'a>,
    pub rng: Rng,
}

impl Worker<'_> {
    /// The bytes that this thread may use. The threads share the half that the phrase table leaves.
    pub fn bytes(&self) -> usize {
        self.limits.memory / 2 / self.improver.options.thread_count()
    }

    /// The cost of the cheapest item.
    pub fn unit(&self) -> u32 {
        self.improver.encoding.language.cheapest()
    }
}
