//! Bases: the words that a program may use.

use std::fmt;

use rustc_hash::FxHashSet;

use super::Rules;
use crate::error::{Diagnostic, Error, excerpt};
use crate::syntax::equations;
use crate::term::{Name, Term};

/// A set of words, in the order given.
///
/// ```
/// use catcomb::{Base, Rules};
///
/// let base = Base::parse("kerby", &Rules::builtin())?;
/// assert_eq!(base.to_string(), "{i dip cons dup zap}");
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Base {
    words: Vec<Name>,
}

impl Base {
    pub(crate) fn new(words: impl IntoIterator<Item = Name>) -> Base {
        let mut seen = FxHashSet::default();
        Base { words: words.into_iter().filter(|word| seen.insert(word.clone())).collect() }
    }

    /// Reads words and named bases, separated by spaces or commas. Every word must have a rule.
    pub fn parse(source: &str, rules: &Rules) -> Result<Base, Error> {
        let named = Base::named();
        let mut words = Vec::new();
        let separates = |c: char| c.is_whitespace() || ",{}".contains(c);
        for word in source.split(separates).filter(|word| !word.is_empty()) {
            if rules.defines(word) {
                words.push(Name::from(word));
            } else if let Some((_, base)) = named.iter().find(|(name, _)| &**name == word) {
                words.extend_from_slice(&base.words);
            } else {
                let names: Vec<&str> = named.iter().map(|(name, _)| &**name).collect();
                let help = match rules.suggest(word) {
                    Some(known) => format!("did you mean `{known}`?"),
                    None => format!("define it with --load, or name a base: {}", names.join(", ")),
                };
                let start = word.as_ptr().addr() - source.as_ptr().addr();
                let message = format!("the base word `{}` has no rule", excerpt(word));
                let error = Diagnostic::at(source, start..start + word.len(), message);
                return Err(error.with_help(help).into());
            }
        }
        if words.is_empty() {
            return Err(Diagnostic::new("the base has no words").into());
        }
        Ok(Base::new(words))
    }

    /// The bases that have names.
    pub fn named() -> Vec<(Name, Base)> {
        let lines = equations(include_str!("../../data/bases.comb")).expect("named bases parse");
        let words = |term: &Term| term.words().cloned().collect::<Vec<Name>>();
        let read = |line: &super::Equation| {
            let [name, members] = [0, 1].map(|side| words(&line.sides[side].parsed.term));
            (name[0].clone(), Base::new(members))
        };
        lines.iter().map(read).collect()
    }

    /// The words.
    pub fn words(&self) -> &[Name] {
        &self.words
    }
}

impl fmt::Display for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words: Vec<&str> = self.words.iter().map(|word| &**word).collect();
        write!(f, "{{{}}}", words.join(" "))
    }
}
