//! Reduction to normal form.

mod step;

pub use step::{Step, Trace};

use crate::limits::{Limit, Limits};
use crate::rules::Rules;
use crate::term::Term;

/// Whether reduction goes on inside quotations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Quotations {
    /// It does, once nothing outside them can be reduced.
    #[default]
    Transparent,
    /// It does not.
    Opaque,
}

/// A normal form, and how it was reached.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reduced {
    /// The normal form.
    pub term: Term,
    /// The number of rules and lambdas that fired.
    pub steps: u64,
}

/// Reduces `term`, leftmost-outermost, until no rule can fire.
pub fn reduce(
    term: &Term,
    rules: &Rules,
    quotations: Quotations,
    limits: &Limits,
) -> Result<Reduced, Limit> {
    let mut trace = Trace::new(term.clone(), rules, quotations, limits);
    let mut steps = 0;
    for step in &mut trace {
        step?;
        steps += 1;
    }
    Ok(Reduced { term: trace.term().clone(), steps })
}
