//! Puts a goal and a base to the scheduler, and its answer back into text or terms.

mod target;

mod listing;
mod search;

mod barriers;
mod direct;

pub(crate) use barriers::across_barriers;
pub(crate) use direct::{Given, RealCode};
pub(crate) use listing::Lines;
pub use listing::listing;
pub(crate) use search::Scheduler;
