//! What a base can build, and the search for new bases.

mod candidates;
mod survey;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use candidates::Scope;
pub use survey::{Candidate, Survey, SurveyOptions, survey};

use crate::calculus::abstraction::{Compiler, Effort, Tool};
use crate::calculus::query::SearchOptions;
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Rules};
use crate::calculus::term::Term;
use crate::support::error::Error;
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// The largest class of effects that a base builds all of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Completeness {
    /// Every effect.
    Complete,
    /// Every effect that drops nothing, and provably not all others.
    Conservative,
    /// Every effect that neither drops nor copies, and provably not `dup`.
    Linear,
    /// Provably not even those.
    Incomplete,
    /// None of these was proved.
    Unknown,
}

impl fmt::Display for Completeness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Completeness::Complete => "complete",
            Completeness::Conservative => "conservative",
            Completeness::Linear => "linear",
            Completeness::Incomplete => "incomplete",
            Completeness::Unknown => "unknown",
        })
    }
}

/// How to judge a base.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JudgeOptions {
    /// The theory in which constructions must hold.
    pub quotations: Quotations,
    /// The most partial programs that any one search may visit.
    pub max_nodes: u64,
}

impl Default for JudgeOptions {
    fn default() -> Self {
        JudgeOptions { quotations: Quotations::Transparent, max_nodes: Effort::FULL.nodes }
    }
}

/// The result of [`judge`]. Each elementary word is in one of its three lists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Judgement {
    /// What was proved.
    pub verdict: Completeness,
    /// The words that the base builds, each with a program that reduction has checked.
    pub constructions: Vec<(Name, Term)>,
    /// The words that it cannot build, each with the reason.
    pub obstacles: Vec<(Name, String)>,
    /// The words that were neither built nor ruled out.
    pub open: Vec<Name>,
    /// What stopped the search before its nodes were spent.
    pub limit: Option<Limit>,
}

/// Linear words that every complete, conservative or linear base builds.
const LINEAR: [Tool; 6] = [Tool::I, Tool::DIP, Tool::CONS, Tool::SWAP, Tool::UNIT, Tool::CAT];

/// Finds out which effects `base` can build.
///
/// ```
/// use catcomb::{Base, Completeness, JudgeOptions, Limits, Rules, judge};
///
/// let rules = Rules::builtin();
/// let base = Base::parse("coup sap", &rules)?;
/// let judgement = judge(&base, &rules, &JudgeOptions::default(), &Limits::default())?;
/// assert_eq!(judgement.verdict, Completeness::Conservative);
/// assert_eq!(judgement.obstacles, [("zap".into(), "no word drops an item".to_owned())]);
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn judge(
    base: &Base,
    rules: &Rules,
    options: &JudgeOptions,
    limits: &Limits,
) -> Result<Judgement, Error> {
    let effort = Effort { nodes: options.max_nodes, hasty: false };
    judge_with(base, rules, options.quotations, effort, limits)
}

/// Once a base is known to be incomplete, the words that it does build are worth only a glance.
const GLANCE: Effort = Effort { nodes: 1 << 11, hasty: false };

fn judge_with(
    base: &Base,
    rules: &Rules,
    quotations: Quotations,
    effort: Effort,
    limits: &Limits,
) -> Result<Judgement, Error> {
    let options = SearchOptions { quotations, ..SearchOptions::default() };
    let mut compiler = Compiler::new(base, rules, &options, limits)?;
    let effort = if verdict(&compiler) == Completeness::Incomplete { GLANCE } else { effort };
    let limit = match compiler.derive(effort, limits) {
        Ok(()) => None,
        Err(Error::Limit(limit)) => Some(limit),
        Err(error) => return Err(error),
    };
    let (mut constructions, mut obstacles, mut open) = (Vec::new(), Vec::new(), Vec::new());
    for tool in LINEAR.into_iter().chain([Tool::DUP, Tool::ZAP]) {
        let name = compiler.toolkit.name(tool).clone();
        match (compiler.toolkit.program(tool), compiler.obstacle(tool)) {
            // A return stack's `dip` is no program on its own.
            (Some(_), _) if tool == Tool::DIP && base.has_return_stack() => open.push(name),
            (Some(program), _) => constructions.push((name, program.clone())),
            (None, Some(reason)) => obstacles.push((name, reason)),
            (None, None) => open.push(name),
        }
    }
    Ok(Judgement { verdict: verdict(&compiler), constructions, obstacles, open, limit })
}

fn verdict(compiler: &Compiler<'_>) -> Completeness {
    let built = |tool: Tool| compiler.is_built(tool);
    let ruled_out = |tool: Tool| compiler.obstacle(tool).is_some();
    match compiler.linear_words().iter().all(|&tool| built(tool)) {
        true if built(Tool::DUP) && built(Tool::ZAP) => Completeness::Complete,
        true if built(Tool::DUP) && ruled_out(Tool::ZAP) => Completeness::Conservative,
        true if ruled_out(Tool::DUP) => Completeness::Linear,
        false if LINEAR.into_iter().any(ruled_out) => Completeness::Incomplete,
        _ => Completeness::Unknown,
    }
}
