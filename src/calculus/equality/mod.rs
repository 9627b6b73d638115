//! Equality of terms in three theories, and the classes of words.

mod eta;
mod info;
mod meet;

use std::fmt;

pub use info::{Class, Info, info};

use crate::calculus::reduce::{Quotations, bound_form};
use crate::calculus::rules::Rules;
use crate::calculus::syntax::with_same_variables;
use crate::calculus::term::Term;
use crate::support::error::Diagnostic;
use crate::support::limits::{Limit, Limits};

/// What counts as equal. Each theory contains those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Theory {
    /// Quotations are compared as written.
    Opaque,
    /// Quotations are reduced too.
    #[default]
    Transparent,
    /// Also, `A\ [A]` equals the empty term: the stack is never short of items.
    Eta,
}

impl Theory {
    /// From the weakest to the strongest.
    pub(crate) const ALL: [Theory; 3] = [Theory::Opaque, Theory::Transparent, Theory::Eta];

    /// The theory that a caller's two options name. Past this point, code carries only a `Theory`.
    pub(crate) fn asked(quotations: Quotations, eta: bool) -> Result<Theory, Diagnostic> {
        match (eta, quotations) {
            (true, Quotations::Opaque) => {
                Err(Diagnostic::new("the eta theory needs transparent quotations"))
            }
            (true, Quotations::Transparent) => Ok(Theory::Eta),
            (false, quotations) => Ok(quotations.into()),
        }
    }

    /// How terms are reduced in this theory.
    pub(crate) fn quotations(self) -> Quotations {
        if self == Theory::Opaque { Quotations::Opaque } else { Quotations::Transparent }
    }
}

impl From<Quotations> for Theory {
    fn from(quotations: Quotations) -> Self {
        match quotations {
            Quotations::Opaque => Theory::Opaque,
            Quotations::Transparent => Theory::Transparent,
        }
    }
}

impl fmt::Display for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Theory::Opaque => "opaque",
            Theory::Transparent => "transparent",
            Theory::Eta => "eta",
        })
    }
}

/// Whether two terms are equal in the theory that was asked about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They are.
    Equal,
    /// They are not, for these are their normal forms.
    Different(Term, Term),
    /// A normal form was not reached, for this reason, and the reductions were not seen to meet.
    Unknown(Limit),
}

/// The result of [`equal`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// The answer in the theory that was asked about.
    pub verdict: Verdict,
    /// The weakest theory in which the terms were proved equal. It may be a stronger one.
    pub theory: Option<Theory>,
    /// For code with operations that is different, a sentence that says on which inputs.
    pub witness: Option<String>,
}

/// The form by which `theory` compares terms: two that have one are equal just if it is the same.
///
/// ```
/// use catcomb::{Limits, Rules, Theory, normal_form};
///
/// let (rules, limits) = (Rules::builtin(), Limits::default());
/// let form = normal_form(&"unit dip".parse()?, &rules, Theory::Transparent, &limits)?;
/// assert_eq!(form.to_string(), r"A\ B\ [A] [B]");
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn normal_form(
    term: &Term,
    rules: &Rules,
    theory: Theory,
    limits: &Limits,
) -> Result<Term, Limit> {
    let form = bound_form(term, rules, theory.quotations(), limits)?;
    Ok(if theory == Theory::Eta { eta::contract(&form) } else { form })
}

/// Compares two terms in `theory`, and finds the weakest theory in which they are equal. Operations
/// are inert here; [`Machine::equal`](crate::Machine::equal) understands them.
///
/// ```
/// use catcomb::{Limits, Rules, Theory, Verdict, equal};
///
/// let (rules, limits) = (Rules::builtin(), Limits::default());
/// let (left, right) = ("swap".parse()?, "unit dip".parse()?);
/// let comparison = equal(&left, &right, &rules, Theory::Transparent, &limits);
/// assert_eq!((comparison.verdict, comparison.theory), (Verdict::Equal, Some(Theory::Opaque)));
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn equal(
    left: &Term,
    right: &Term,
    rules: &Rules,
    theory: Theory,
    limits: &Limits,
) -> Comparison {
    let mut judge = Judge { sides: [left, right], rules, limits, hopeless: None };
    let mut verdict = Verdict::Equal;
    for tried in Theory::ALL {
        match judge.verdict(tried, tried <= theory) {
            Verdict::Equal => return Comparison { verdict, theory: Some(tried), witness: None },
            other if tried == theory => verdict = other,
            _ => {}
        }
    }
    Comparison { verdict, theory: None, witness: None }
}

/// The steps of a first try, after which reductions that may never end are searched for a meeting.
const FIRST_TRY: u64 = 100_000;

struct Judge<'a> {
    sides: [&'a Term; 2],
    rules: &'a Rules,
    limits: &'a Limits,
    /// A limit that stopped a weaker theory, and would stop a stronger one too.
    hopeless: Option<Limit>,
}

impl Judge<'_> {
    /// Unless `thorough`, makes only the first try.
    fn verdict(&mut self, theory: Theory, thorough: bool) -> Verdict {
        let [left, right] = self.sides;
        if left == right {
            return Verdict::Equal;
        }
        let size = (left.tokens().len() + right.tokens().len()) as u64;
        let brief = self.limits.with_steps(FIRST_TRY + size);
        let first = self.hopeless.clone().map_or_else(|| self.compare(theory, &brief), Err);
        let limit = match first {
            Ok(verdict) => return verdict,
            Err(_) if meet::meet(left, right, self.rules, theory, self.limits) => {
                return Verdict::Equal;
            }
            Err(limit) => limit,
        };
        let cut_short = matches!(limit, Limit::Steps(n) | Limit::Work(n) if n < self.limits.steps);
        let last =
            if cut_short && thorough { self.compare(theory, self.limits) } else { Err(limit) };
        last.unwrap_or_else(|limit| {
            // Quotations that are too large as written may still reduce to small ones.
            if theory != Theory::Opaque || matches!(limit, Limit::Steps(_) | Limit::Loop) {
                self.hopeless = Some(limit.clone());
            }
            Verdict::Unknown(limit)
        })
    }

    fn compare(&self, theory: Theory, limits: &Limits) -> Result<Verdict, Limit> {
        let forms = |[left, right]: [&Term; 2]| {
            let form =
                |term, limits: &Limits| bound_form(term, self.rules, theory.quotations(), limits);
            let left = form(left, limits)?;
            let right = limits.beside(&left, |rest| form(right, rest))?;
            Ok::<_, Limit>([left, right])
        };
        let mut sides = forms(self.sides)?;
        if let Some(completed) = with_same_variables(sides.each_ref(), limits)? {
            sides = forms(completed.each_ref())?;
        }
        let [left, right] =
            sides.map(|form| if theory == Theory::Eta { eta::contract(&form) } else { form });
        Ok(if left == right { Verdict::Equal } else { Verdict::Different(left, right) })
    }
}
