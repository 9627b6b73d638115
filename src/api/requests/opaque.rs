//! The note that names `--opaque`, where an answer rests on reducing inside quotations and the
//! dialect's language does not do that.

use std::sync::Arc;
use std::time::Duration;

use super::Context;
use crate::support::clock;
use crate::{Comparison, Dialect, Effect, Goal, Limit, Limits, Name, Quotations, Term};
use crate::{Outcome, Theory, Verdict, equal};

/// What a second look at an answer may take: its steps, and its time once the user's has run out.
const MOST_STEPS: u64 = 1_000_000;
const GRACE: Duration = Duration::from_millis(20);

pub(super) fn remark(dialect: Dialect) -> String {
    format!("{dialect} itself does not reduce inside quotations; see --opaque")
}

/// Whether a `comparison` in the theory `asked` might come out otherwise in the language itself.
pub(super) fn bears_on(comparison: &Comparison, asked: Theory, dialect: Dialect) -> bool {
    let needs_insides = match comparison.verdict {
        Verdict::Equal => comparison.theory == Some(Theory::Transparent),
        Verdict::Different(..) | Verdict::Unknown(Limit::Operations | Limit::UnknownWord(_)) => {
            false
        }
        Verdict::Unknown(_) => asked == Theory::Transparent,
    };
    needs_insides && dialect.conventions().opaque
}

/// Whether `outcome` is that of a claim which the language itself may judge otherwise.
pub(super) fn rests_on_insides(outcome: &Outcome, theory: Theory, dialect: Dialect) -> bool {
    matches!(outcome, Outcome::Judged { comparison, .. } if bears_on(comparison, theory, dialect))
}

/// Notes if `goal` has another effect under `--opaque`, or one of its `programs` then misses it.
pub(super) fn note_goal(goal: &Goal, programs: &[Term], context: &mut Context<'_>) {
    note_if(context, |look| {
        let Some((wanted, goal_changes)) = look.effect(goal) else { return false };
        let misses = |program: &Term| {
            // Code with operations is scheduled, and not reduced.
            let Context { machine, rules, .. } = look.context;
            machine.has_operations(program, rules, &look.limits) == Ok(false)
                && look
                    .effect(&Goal::Program(program.clone()))
                    .is_some_and(|(done, changes)| (changes || goal_changes) && done != wanted)
        };
        if programs.is_empty() { goal_changes } else { programs.iter().any(misses) }
    });
}

/// Notes if one of the `fillings` of `holes` solves `equations` only without `--opaque`; or, if
/// there is none, if a side has another effect under it.
pub(super) fn note_solutions(
    equations: &[[Term; 2]],
    holes: &[Name],
    fillings: &[Vec<Term>],
    context: &mut Context<'_>,
) {
    note_if(context, |look| {
        let changes =
            |side: &Term| look.effect(&Goal::Program(side.clone())).is_some_and(|(_, it)| it);
        let needs_insides = |filling: &Vec<Term>| {
            let program = |word: &Name| filling.get(holes.iter().position(|hole| hole == word)?);
            equations.iter().any(|sides| {
                let [left, right] = sides.each_ref().map(|side| side.replace(program));
                let rules = &look.context.rules;
                let comparison = equal(&left, &right, rules, Theory::Transparent, &look.limits);
                comparison.theory == Some(Theory::Transparent)
            })
        };
        match fillings {
            [] => equations.iter().flatten().any(changes),
            _ => fillings.iter().any(needs_insides),
        }
    });
}

struct SecondLook<'c, 'a> {
    context: &'c Context<'a>,
    limits: Limits,
}

fn note_if(context: &mut Context<'_>, matters: impl FnOnce(&SecondLook<'_, '_>) -> bool) {
    let applies = context.dialect.conventions().opaque
        && context.quotations == Quotations::Transparent
        && !context.has_own_machine;
    if !applies {
        return;
    }
    let mut limits = context.limits.clone();
    limits.steps = limits.steps.min(MOST_STEPS);
    if limits.poll().is_err() {
        (limits.deadline, limits.interrupt) = (Some(clock::now() + GRACE), Arc::default());
    }
    if matters(&SecondLook { context, limits }) {
        context.host.note(&remark(context.dialect));
    }
}

impl SecondLook<'_, '_> {
    /// The effect of `goal` under `--opaque`, and whether it has another or none without the flag.
    fn effect(&self, goal: &Goal) -> Option<(Effect, bool)> {
        let effect = |quotations| goal.effect(&self.context.rules, quotations, &self.limits);
        let opaque = effect(Quotations::Opaque).ok()?;
        let changes = match effect(Quotations::Transparent) {
            Ok(transparent) => transparent != opaque,
            Err(limit) => !matches!(limit, Limit::Time | Limit::Interrupted),
        };
        Some((opaque, changes))
    }
}
