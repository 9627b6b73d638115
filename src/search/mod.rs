//! The exhaustive search for smallest programs.
//!
//! A candidate is run while it is written. Its unwritten parts are *holes*, and a hole is filled
//! only when the reduction cannot go on without it, so one failure rules out every completion.

mod automaton;
mod bound;
mod closure;
mod cycle;
mod endgame;
mod engine;
mod frontier;
mod key;
mod machine;
mod options;
mod pool;
mod powers;
mod problem;
mod reach;
mod store;
mod table;
mod tally;
mod target;
mod words;
mod worker;

#[cfg(test)]
mod tests;

use engine::Engine;
pub use options::{Found, Progress, SearchOptions, SearchStatus};
use problem::{Problem, Sketch};
use worker::Ruling;

use crate::error::{Diagnostic, Error};
use crate::limits::Limits;
use crate::reduce::reduce;
use crate::rules::{Base, Effect, Rules};
use crate::term::{Name, Term};

/// Tries every program over `base`, size by size, until one has `effect`.
/// The effect's body must be in normal form, as [`Goal::effect`](crate::Goal::effect) leaves it.
pub fn exhaust(
    effect: &Effect,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Found, Error> {
    options.validate(base)?;
    if effect.body().has_lambda() {
        let error =
            Diagnostic::new("the goal leaves a lambda in its result, so it is no stack effect");
        return Err(error
            .with_help("`compile` builds such a term, and `solve '?x == TERM'` searches for it")
            .into());
    }
    let anonymous = effect.anonymous();
    let (inputs, goal) = (anonymous.inputs(), anonymous.body());
    let hole = Name::from("#hole");
    let start = inputs.clone().then(&Term::word(hole.clone()));
    let sketch = Sketch { start, holes: vec![hole], goal: goal.clone(), lenient: false };
    let problem = Problem::new(sketch, base, rules, options, limits)?;
    let spell = |word: &Name| match anonymous.params().iter().position(|param| param == word) {
        Some(at) => effect.params()[at].clone(),
        None => word.clone(),
    };
    if let Some(reason) = reach::obstacle(&problem, &spell).filter(|_| options.pruning.reach) {
        return Ok(Found::none(reason));
    }
    let judge = |programs: &[Term]| match reduce(
        &inputs.clone().then(&programs[0]),
        rules,
        options.quotations,
        limits,
    ) {
        Ok(reduced) if reduced.term == *goal => Ruling::Right,
        Ok(_) => Ruling::Wrong,
        Err(_) => Ruling::Unknown,
    };
    let mut engine = Engine::new(&problem, rules, options, &judge);
    let stopped = engine.run(limits, progress);
    Ok(engine.frontier.conclude(stopped, |programs| programs[0].clone()))
}
