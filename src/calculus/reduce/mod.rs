//! Reduction to normal form.

mod machine;
mod step;
#[cfg(test)]
mod tests;

pub use step::{Step, Trace};
pub(crate) use step::{contract, redexes};

use self::machine::{Mode, normalise};
use crate::calculus::rules::Rules;
use crate::calculus::term::Term;
use crate::support::limits::{Limit, Limits};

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
///
/// The result and the number of steps are those of [`Trace`], but copies are shared, so a step
/// takes the same time whatever the size of its quotations.
///
/// ```
/// use catcomb::{Limit, Limits, Quotations, Rules, reduce};
///
/// let (rules, limits) = (Rules::builtin(), Limits::default());
/// let reduced = reduce(&"[A] dup cat i".parse()?, &rules, Quotations::Transparent, &limits)?;
/// assert_eq!((reduced.term.to_string().as_str(), reduced.steps), ("A A", 3));
///
/// let endless = reduce(&"[dup i] dup i".parse()?, &rules, Quotations::Transparent, &limits);
/// assert_eq!(endless, Err(Limit::Loop));
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn reduce(
    term: &Term,
    rules: &Rules,
    quotations: Quotations,
    limits: &Limits,
) -> Result<Reduced, Limit> {
    normalise(term, rules, Mode::Plain, quotations, limits)
}

/// The normal form in which every word that is short of quotations has bound the missing ones with
/// fresh lambdas, and fired. Where it was reduced, each lambda's scope runs to the end of its
/// quotation. The lambdas that it starts with are the parameters of `term`, top first.
pub(crate) fn bound_form(
    term: &Term,
    rules: &Rules,
    quotations: Quotations,
    limits: &Limits,
) -> Result<Term, Limit> {
    Ok(normalise(term, rules, Mode::Binding, quotations, limits)?.term)
}
