//! The exhaustive search for smallest programs. Every cut that it makes is a proof, so a fault here
//! can cause a false claim. What only guesses is in `heuristic`.
//!
//! A candidate is run while it is written. Its unwritten parts are *holes*, and a hole is filled
//! only when the reduction cannot go on without it, so one failure rules out every completion.
//! docs/internals/search.md has a glossary and works one search through.

pub(crate) mod problem;
mod tally;

pub(crate) mod machine;

pub(crate) mod prune;

mod diverge;

mod drive;

mod effect;
mod equations;

#[cfg(test)]
mod tests;

pub(crate) use drive::{Candidate, Frontier, ORDER, Search};

use crate::calculus::query::{Found, Progress, SearchOptions};
use crate::calculus::rules::{Base, Effect, Rules};
use crate::support::error::Error;
use crate::support::limits::Limits;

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
