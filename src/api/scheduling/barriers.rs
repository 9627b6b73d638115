//! Searches code that has barriers, one stretch at a time.

use super::search::Scheduler;
use crate::api::terms::Machine;
use crate::calculus::goal::Goal;
use crate::calculus::query::{Coverage, Found, Progress, SearchOptions, SearchStatus};
use crate::calculus::rules::{Base, Rules};
use crate::calculus::term::Term;
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::{Limit, Limits};

/// The ties of the stretches multiply, and no more than this many of their products are listed.
const MOST_TIES: usize = 10_000;

/// The smallest programs for `goal` that leave each barrier the stack that it has there. It is `None`
/// if the goal has no barrier.
pub(crate) fn across_barriers(
    goal: &Goal,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Option<Found>, Error> {
    let machine = Machine::of(base);
    let Some(stretches) = machine.stretches(&goal.term())? else { return Ok(None) };
    if options.state.is_some() || options.shard.is_some() {
        return Err(Diagnostic::new("a search with a machine takes no state or shards").into());
    }
    let covers = Coverage { structured: false, operations: true };
    let (status, programs) = (SearchStatus::Found, vec![Term::default()]);
    let mut whole =
        Found { status, size: Some(0), programs, minimal: true, covers, ..Found::unknown() };
    let each = SearchOptions { max_size: None, ..options.clone() };
    let mut stretches = stretches.into_iter().filter(|stretch| !stretch.is_empty());
    while let Some(mut stretch) = stretches.next() {
        // Setting up a search for each remaining stretch would take long after the time is up, so they
        // are then all taken together, as they stand.
        let stopped = limits.poll().err();
        if stopped.is_some() {
            stretch = stretches.by_ref().fold(stretch, |start, next| start.then(&next));
        }
        let goal = Goal::Program(stretch.clone());
        let Some(code) = machine.code(&goal, Some(base), rules, &limits.for_checking())? else {
            continue;
        };
        let nodes = options.max_nodes.map(|most| most.saturating_sub(whole.nodes));
        let scheduler = Scheduler::for_code(code, base, rules, &each, limits)?;
        let part = match stopped {
            None => scheduler.find(Some(&stretch), nodes, limits, progress)?,
            limit => match scheduler.size_of(&stretch) {
                None => Found { limit, ..Found::unknown() },
                size => Found { size, programs: vec![stretch], limit, ..Found::unknown() },
            },
        };
        whole.nodes += part.nodes;
        whole.lower_bound += part.lower_bound;
        whole.minimal &= part.minimal;
        whole.limit = whole.limit.or(part.limit.clone()).map(|limit| match limit {
            Limit::Nodes(_) => Limit::Nodes(options.max_nodes.unwrap_or_default()),
            other => other,
        });
        let Some(size) = part.size else {
            let Found { nodes, limit, .. } = whole;
            let lower_bound = if part.reason.is_some() { 0 } else { whole.lower_bound };
            return Ok(Some(Found { nodes, limit, lower_bound, covers, ..part }));
        };
        whole.size = whole.size.map(|sum| sum + size);
        if whole.programs.len() * part.programs.len() > MOST_TIES {
            whole.limit.get_or_insert(Limit::Ties(MOST_TIES));
        }
        limits.admit(
            whole.programs.len().saturating_mul(part.programs.len()).min(MOST_TIES)
                * whole.programs[0].tokens().len(),
        )?;
        whole.programs = match &part.programs[..] {
            [only] => whole.programs.into_iter().map(|start| start.then(only)).collect(),
            ends => {
                let products = whole
                    .programs
                    .iter()
                    .flat_map(|start| ends.iter().map(|end| start.clone().then(end)));
                products.take(MOST_TIES).collect()
            }
        };
    }
    Ok(Some(match options.max_size.filter(|&most| whole.size > Some(most)) {
        None => whole,
        Some(most) => {
            let limit = whole.limit.or(Some(Limit::Size(most)));
            Found {
                limit,
                lower_bound: whole.lower_bound,
                nodes: whole.nodes,
                covers,
                ..Found::unknown()
            }
        }
    }))
}
