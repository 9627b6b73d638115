//! Builds a program for a goal at once, in any base, by abstraction.
//!
//! Variables are removed in terms of a few built-in words, the *tools*. The toolkit holds a checked
//! construction of each in the base, and its cost guides the choice among them.

mod attempt;
mod forms;
mod symbol;
mod toolkit;
pub(crate) mod tree;

mod code;
mod published;
mod route;
mod split;

mod plan;

mod explain;
mod groups;

mod eliminate;

mod applicative;
mod compiled;

mod compiler;

mod derive;

#[cfg(test)]
mod tests;

pub use attempt::Algorithm;
use attempt::Attempt;
pub use compiled::Compiled;
pub(crate) use compiler::Compiler;
use compiler::Forms;
pub(crate) use derive::Effort;
use eliminate::Failure;
pub use explain::Rewrite;
pub(crate) use symbol::Tool;

use crate::calculus::goal::Goal;
use crate::calculus::query::SearchOptions;
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::term::Term;
use crate::support::error::{Error, Message};
use crate::support::limits::Limits;

/// The nodes of the search that tries to shorten a program.
const GLANCE: u64 = 30_000;
/// The largest goal that is searched for directly.
const SEARCHABLE: usize = 24;

/// What [`by_abstraction`] is asked, besides its goal.
pub(crate) struct Options<'a> {
    pub algorithm: Algorithm,
    pub quotations: Quotations,
    /// Whether to keep the steps.
    pub explain: bool,
    /// Puts the reason for a failure into the user's words.
    pub show: &'a dyn Fn(&Message) -> String,
}

/// Builds a program over `base` that does what `goal` does, and checks it by reduction. Any word with
/// no rule is inert.
pub(crate) fn by_abstraction(
    goal: &Goal,
    base: &Base,
    rules: &Rules,
    options: &Options,
    limits: &Limits,
) -> Result<Compiled, Error> {
    let &Options { algorithm, quotations, explain, show } = options;
    let costs = SearchOptions { quotations, ..SearchOptions::default() };
    let mut compiler = Compiler::new(base, rules, &costs, limits)?;
    let Forms { sources, effect } = compiler.forms(goal, algorithm, show, limits)?;
    let attempt = Attempt::new(algorithm, 0, explain);
    let search = |to_beat: Option<u64>, nodes: u64| {
        let small = |it: &&Effect| it.body().size() + it.arity() <= SEARCHABLE;
        let effect = effect.as_ref().filter(small).filter(|_| algorithm == Algorithm::Best);
        let (Some(effect), false) = (effect, to_beat == Some(0)) else { return Ok(None) };
        let options =
            SearchOptions { max_size: to_beat.map(|it| it as usize - 1), ..costs.clone() };
        let found = derive::search(effect, base, rules, &options, nodes, limits)?;
        let step =
            |to: &Term| Rewrite { from: sources[0].clone(), to: to.clone(), rule: "search".into() };
        Ok::<_, Error>(found.programs.into_iter().next().map(|program| Compiled {
            steps: explain.then(|| step(&program)).into_iter().collect(),
            size: program.size(),
            program,
            lemmas: None,
        }))
    };
    let mut draft = compiler.draft(&sources, attempt, limits);
    if let Some(found) = search(draft.as_ref().ok().map(|draft| draft.cost), GLANCE)? {
        return Ok(found);
    }
    if let Err(Failure::Lacks(_)) = draft {
        compiler.derive(Effort::FULL, limits)?;
        draft = compiler.draft(&sources, attempt, limits);
    }
    match draft {
        Ok(draft) => Ok(draft.into()),
        Err(Failure::Limit(limit)) => Err(limit.into()),
        Err(failure) => {
            let classical = match (&effect, algorithm) {
                (Some(effect), Algorithm::Best) => {
                    applicative::compile(&sources[0], effect, &compiler.toolkit, limits)?
                }
                _ => None,
            };
            if let Some(found) = search(classical.as_ref().map(|it| it.cost), Effort::FULL.nodes)? {
                return Ok(found);
            }
            let mut draft = classical.ok_or_else(|| compiler.explain(failure, algorithm, show))?;
            if !explain {
                draft.rewrites.clear();
            }
            Ok(draft.into())
        }
    }
}
