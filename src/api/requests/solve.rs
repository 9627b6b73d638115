//! `catcomb solve`

use serde::Deserialize;

use super::search::{Search, report, watch};
use super::{Context, Reply, opaque};
use crate::{Diagnostic, Error, Found, Theory, solve};

/// Fills the holes of equations with the smallest programs.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Solve {
    /// Equations with holes such as `?x`; the lines of the host's input if there is none.
    pub equations: Vec<String>,
    /// Whether to assume that the stack is never short of items.
    pub eta: bool,
    /// What to search, and how.
    pub search: Search,
}

pub(super) fn run(request: &Solve, context: &mut Context<'_>) -> Result<Reply<Found>, Error> {
    context.refuse_own_machine()?;
    let eta = context.theory(request.eta)? == Theory::Eta;
    let given = (!request.equations.is_empty()).then(|| request.equations.join("\n"));
    let source = context.argument(given.as_deref())?;
    let mut equations = Vec::new();
    for (number, sides) in context.equations(&source)?.into_iter().enumerate() {
        if sides.len() < 2 {
            let error = Diagnostic::new(format!("equation {} has no `==`", number + 1));
            return Err(error.with_help("quote each equation whole: '[?x] dip i == b'").into());
        }
        // Each side is held against the last, which is the one most often free of holes.
        let last = &sides[sides.len() - 1];
        equations.extend(sides[..sides.len() - 1].iter().map(|side| [side.clone(), last.clone()]));
    }
    for side in equations.iter().flatten() {
        if context.machine.has_operations(side, &context.rules, &context.limits)? {
            let warning =
                Diagnostic::new("`solve` takes operations as inert words, and so do its claims");
            context.host.warn(&warning.with_help("`find` understands them"));
            break;
        }
    }
    let (base, options) = request.search.read(context)?;
    let Context { rules, limits, host, machine, .. } = context;
    let found =
        solve(&equations, eta, &base, rules, &options, limits, &mut watch(*host, machine, rules))?;
    let report = report(&found, request.search.list_undecided, request.search.shard, context);
    opaque::note_solutions(&equations, &found.holes, &found.fillings, context);
    Ok(report.with(found))
}
