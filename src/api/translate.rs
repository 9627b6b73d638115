//! `translate`: a term in any dialect, or in another calculus.

use std::fmt;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::compile::{CompileOptions, compile};
use crate::calculus::goal::Goal;
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Rules};
use crate::calculus::term::Term;
use crate::calculus::translate::{Calculus, read, write};
use crate::languages::Dialect;
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::limits::Limits;
use crate::support::name::Name;
use crate::support::text::without_colours;

/// A way to write terms, in this calculus or another.
///
/// ```
/// use catcomb::{Limits, Notation, Quotations, Rules};
///
/// let rules = Rules::builtin();
/// let (term, _warnings) = Notation::Classical.read("S(KS)K", &rules)?;
/// assert_eq!(term.to_string(), "[k] [[s] k] s");
/// let (term, _warnings) = Notation::Lambda.read(r"\f x. f (f x)", &rules)?;
/// let text = Notation::Classical.write(&term, &rules, Quotations::Transparent, &Limits::default());
/// assert_eq!(text?, "SBI");
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// A concatenative language.
    Dialect(Dialect),
    /// Combinatory logic: `S(KS)K`.
    Classical,
    /// The lambda calculus: `\f x. f (f x)`.
    Lambda,
}

/// The names that are not those of dialects.
const NAMES: [(&str, Notation); 5] = [
    ("classical", Notation::Classical),
    ("lambda", Notation::Lambda),
    ("cl", Notation::Classical),
    ("ski", Notation::Classical),
    ("concatenative", Notation::Dialect(Dialect::Catcomb)),
];

impl Notation {
    /// Reads a term, with warnings.
    pub fn read(self, source: &str, rules: &Rules) -> Result<(Term, Vec<Diagnostic>), Error> {
        match self {
            Notation::Dialect(dialect) => dialect.read(source, rules),
            Notation::Classical => read(&without_colours(source), Calculus::Classical, rules),
            Notation::Lambda => read(&without_colours(source), Calculus::Lambda, rules),
        }
    }

    /// `term` as text that means the same in this notation. Lambdas and words that it lacks are
    /// compiled into those that it has.
    pub fn write(
        self,
        term: &Term,
        rules: &Rules,
        quotations: Quotations,
        limits: &Limits,
    ) -> Result<String, Error> {
        let dialect = match self {
            Notation::Dialect(dialect) => dialect,
            Notation::Classical => {
                return write(term, Calculus::Classical, rules, quotations, limits);
            }
            Notation::Lambda => return write(term, Calculus::Lambda, rules, quotations, limits),
        };
        match dialect.write(term, rules, limits) {
            Err(Error::Input(problem)) => match native(term, dialect, rules, quotations, limits) {
                Ok(native) => dialect.write(&native, rules, limits),
                Err(Error::Limit(limit)) => Err(limit.into()),
                Err(_) => Err(Error::Input(problem)),
            },
            written => written,
        }
    }
}

/// `term` in the words of `dialect`. Without lambdas, the words that it has stay as they are.
fn native(
    term: &Term,
    dialect: Dialect,
    rules: &Rules,
    quotations: Quotations,
    limits: &Limits,
) -> Result<Term, Error> {
    let base = Base::parse(dialect.base_name(), rules)?;
    let options = CompileOptions { quotations, ..CompileOptions::default() };
    let compiled = |term: Term| {
        compile(&Goal::Program(term), &base, rules, &options, limits).map(|it| it.program)
    };
    if term.has_lambda() {
        return compiled(term.clone());
    }
    let mut programs: FxHashMap<&Name, Term> = FxHashMap::default();
    for word in term.words() {
        if !programs.contains_key(word) {
            let alone = Term::word(word.clone());
            let kept = base.words().contains(word)
                || !rules.defines(word)
                || dialect.write(&alone, rules, limits).is_ok();
            programs.insert(word, if kept { alone } else { compiled(alone)? });
        }
    }
    limits.admit(term.words().map(|word| programs[word].tokens().len()).sum())?;
    Ok(term.replace(|word| programs.get(word)))
}

impl FromStr for Notation {
    type Err = Error;
    fn from_str(name: &str) -> Result<Notation, Error> {
        if let Some((_, notation)) = NAMES.iter().find(|(it, _)| it.eq_ignore_ascii_case(name)) {
            return Ok(*notation);
        }
        name.parse().map(Notation::Dialect).map_err(|_| {
            let dialects: Vec<&str> = Dialect::ALL.iter().map(|dialect| dialect.name()).collect();
            Diagnostic::new(format!("there is no notation `{}`", excerpt(name)))
                .with_help(format!("the notations are classical, lambda, {}", dialects.join(", ")))
                .into()
        })
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Notation::Dialect(dialect) => dialect.fmt(f),
            Notation::Classical => Calculus::Classical.fmt(f),
            Notation::Lambda => Calculus::Lambda.fmt(f),
        }
    }
}
