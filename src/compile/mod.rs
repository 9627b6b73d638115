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
use compiler::Forms;
pub(crate) use compiler::{Compiler, LemmaSwap};
pub(crate) use derive::Effort;
use eliminate::Failure;
pub use explain::Rewrite;
pub(crate) use symbol::Tool;

use crate::code::Machine;
use crate::dialect::Dialect;
use crate::error::Error;
use crate::goal::Goal;
use crate::limits::Limits;
use crate::query::SearchOptions;
use crate::reduce::Quotations;
use crate::rules::{Base, Effect, Rules};
use crate::straight::across_barriers;
use crate::term::Term;

/// How to compile.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompileOptions {
    /// The way to remove variables.
    pub algorithm: Algorithm,
    /// The theory in which the program must reach the goal.
    pub quotations: Quotations,
    /// Whether to keep the steps.
    pub explain: bool,
    /// The notation in which the reason for a failure names words.
    pub dialect: Dialect,
    /// Which of a machine's costs is the size, if not its first.
    pub measure: Option<String>,
}

/// The nodes of the search that tries to shorten a program.
const GLANCE: u64 = 30_000;
/// The same for the scheduler, whose nodes take longer.
const SCHEDULING_GLANCE: u64 = 5_000;
/// The largest goal that is searched for directly.
const SEARCHABLE: usize = 24;

/// Builds a program over `base` that does what `goal` does, and checks it by reduction.
///
/// Fails with [`Error::Impossible`] if the base provably has none, and with [`Error::Unknown`] if
/// none was found.
///
/// ```
/// use catcomb::{Algorithm, Base, CompileOptions, Goal, Limits, Rules, compile};
///
/// let rules = Rules::builtin();
/// let (goal, _) = Goal::read(r"A\ B A [C A]", &rules)?;
/// let mut options = CompileOptions::default();
/// options.algorithm = Algorithm::Kerby;
/// let base = Base::parse("kerby", &rules)?;
/// let compiled = compile(&goal, &base, &rules, &options, &Limits::default())?;
/// assert_eq!(compiled.program.to_string(), "[B] dip dup [i] dip [[C] dip i] cons");
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn compile(
    goal: &Goal,
    base: &Base,
    rules: &Rules,
    options: &CompileOptions,
    limits: &Limits,
) -> Result<Compiled, Error> {
    let &CompileOptions { algorithm, quotations, explain, dialect, .. } = options;
    let costs = SearchOptions { quotations, ..SearchOptions::default() };
    if let Some(compiled) = scheduled(goal, base, rules, options, limits)? {
        return Ok(compiled);
    }
    let mut compiler = Compiler::new(base, rules, &costs, limits)?;
    compiler.dialect = dialect;
    let Forms { sources, effect } = compiler.forms(goal, algorithm, limits)?;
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
            let mut draft = classical.ok_or_else(|| compiler.explain(failure, algorithm))?;
            if !explain {
                draft.rewrites.clear();
            }
            Ok(draft.into())
        }
    }
}

/// The scheduler's program for a goal with operations, after a brief search.
///
/// `None` leaves the goal to abstraction, which takes operations as inert. That is longer, but right
/// whatever they do, and it works for any goal.
fn scheduled(
    goal: &Goal,
    base: &Base,
    rules: &Rules,
    options: &CompileOptions,
    limits: &Limits,
) -> Result<Option<Compiled>, Error> {
    let machine = Machine::of(base);
    let can_abstract = machine.own.is_none();
    if can_abstract && options.algorithm != Algorithm::Best {
        return Ok(None);
    }
    let code = match machine.code(goal, Some(base), rules, limits) {
        Err(Error::Input(_)) if can_abstract => None,
        code => code?,
    };
    let Some(code) = code else { return Ok(None) };
    let (max_nodes, measure) = (Some(SCHEDULING_GLANCE), options.measure.clone());
    let brief = SearchOptions { threads: 1, max_nodes, measure, ..SearchOptions::default() };
    let given = if let Goal::Program(program) = goal { Some(program) } else { None };
    let (straight, swap) = Compiler::scheduler(code, base, rules, &brief, limits)?;
    let found = match across_barriers(goal, base, rules, &brief, limits, &mut |_| {})? {
        Some(found) => found,
        None => swap.mark(straight.find(given, max_nodes, limits, &mut |_| {})?),
    };
    match (found.programs.into_iter().next(), found.size, found.reason, found.limit) {
        (Some(program), Some(size), ..) => {
            let step =
                || Rewrite { from: goal.term(), to: program.clone(), rule: "schedule".into() };
            Ok(Some(Compiled {
                steps: options.explain.then(step).into_iter().collect(),
                program,
                size,
                lemmas: found.lemmas,
            }))
        }
        (.., Some(reason), _) if straight.covers_all() => Err(Error::Impossible(reason)),
        (.., Some(limit)) if !can_abstract => Err(limit.into()),
        _ => Ok(None),
    }
}
