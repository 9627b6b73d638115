//! The exhaustive search for smallest programs.
//!
//! A candidate is run while it is written. Its unwritten parts are *holes*, and a hole is filled
//! only when the reduction cannot go on without it, so one failure rules out every completion.

mod options;

mod powers;
mod target;
mod words;

mod bound;
mod problem;

mod key;
mod machine;
mod store;

mod automaton;
mod closure;
mod cycle;
mod endgame;
mod reach;
mod slow;
mod table;

mod frontier;
mod pool;
mod tally;
mod trail;
mod worker;

mod beam;
mod taste;

mod effect;
mod engine;
mod equations;

#[cfg(test)]
mod tests;

pub(crate) use beam::{BYTES_PER_PLACE, Sweep};
pub(crate) use engine::Search;
pub(crate) use frontier::{Candidate, Frontier, ORDER};
pub use options::{Found, Progress, SearchOptions, SearchStatus};
pub(crate) use pool::STACK;
pub(crate) use taste::Taste;

use crate::error::Error;
use crate::limits::Limits;
use crate::rules::{Base, Effect, Rules};

/// Tries every program over `base`, size by size, until one has `effect`.
/// The effect's body must be in normal form, as [`Goal::effect`](crate::Goal::effect) leaves it.
pub(crate) fn exhaust(
    effect: &Effect,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Found, Error> {
    let mut search = Search::for_effect(effect, base, rules, options, limits)?;
    let stopped = search.run(limits, progress);
    Ok(search.found(stopped))
}
