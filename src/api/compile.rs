//! `compile`: a program at once, from the scheduler if the goal has operations and else by abstraction.

use super::scheduling::{Scheduler, across_barriers};
use super::terms::Machine;
use crate::calculus::abstraction::{self, Algorithm, Compiled, Rewrite, by_abstraction};
use crate::calculus::goal::Goal;
use crate::calculus::query::SearchOptions;
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Rules};
use crate::languages::Dialect;
use crate::support::error::{Error, Message};
use crate::support::limits::Limits;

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

/// The nodes of the scheduler's search.
const SCHEDULING_GLANCE: u64 = 5_000;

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
    if let Some(compiled) = scheduled(goal, base, rules, options, limits)? {
        return Ok(compiled);
    }
    let &CompileOptions { algorithm, quotations, explain, dialect, .. } = options;
    let show = &|message: &Message| dialect.show_message(message, rules);
    by_abstraction(
        goal,
        base,
        rules,
        &abstraction::Options { algorithm, quotations, explain, show },
        limits,
    )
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
    let scheduler = Scheduler::with_any_exchange(code, base, rules, &brief, limits)?;
    let found = match across_barriers(goal, base, rules, &brief, limits, &mut |_| {})? {
        Some(found) => found,
        None => scheduler.find(given, max_nodes, limits, &mut |_| {})?,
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
        (.., Some(reason), _) if scheduler.covers_all() => Err(Error::Impossible(reason)),
        (.., Some(limit)) if !can_abstract => Err(limit.into()),
        _ => Ok(None),
    }
}
