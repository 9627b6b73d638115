//! Straight-line programs: puts a goal and a base to the scheduler, and its answer back into terms.

mod target;

mod listing;
mod search;

mod barriers;

pub(crate) use barriers::across_barriers;
pub use listing::listing;
pub(crate) use search::Scheduler;
