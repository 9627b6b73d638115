//! Bases: the words that a program may use.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::syntax::equations;
use crate::term::{Name, Term};

/// Stands in a base for Forth's return stack.
pub(crate) const RETURN_STACK: &str = ">r";
/// The word that `>r X r>` applies to `[X]`.
pub(crate) const DIP: &str = "dip";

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
    /// With a return stack, the last is [`DIP`].
    words: Vec<Name>,
    return_stack: bool,
}

impl Base {
    pub(crate) fn new(words: impl IntoIterator<Item = Name>) -> Base {
        let mut seen = FxHashSet::default();
        let words = words.into_iter().filter(|word| seen.insert(word.clone())).collect();
        Base { words, return_stack: false }
    }

    /// This base with a return stack, if `wanted`. With `dip` among its words it needs none.
    pub(crate) fn with_return_stack(mut self, wanted: bool) -> Base {
        if wanted && !self.words.iter().any(|word| &**word == DIP) {
            self.words.push(DIP.into());
            self.return_stack = true;
        }
        self
    }

    /// The bases that have names.
    pub fn named() -> Vec<(Name, Base)> {
        let lines = equations(include_str!("../../data/bases.comb")).expect("named bases parse");
        let words = |term: &Term| term.words().cloned().collect::<Vec<Name>>();
        let read = |line: &super::Equation| {
            let [name, members] = [0, 1].map(|side| words(&line.sides[side].parsed.term));
            let (marks, members): (Vec<Name>, _) =
                members.into_iter().partition(|word| &**word == RETURN_STACK);
            (name[0].clone(), Base::new(members).with_return_stack(!marks.is_empty()))
        };
        lines.iter().map(read).collect()
    }

    /// The words.
    pub fn words(&self) -> &[Name] {
        &self.words
    }

    /// Whether this is a base like Forth's: `dip` is among its words, but only as `[X] dip`, which
    /// is `>r X r>`, and no other quotation may appear.
    pub fn has_return_stack(&self) -> bool {
        self.return_stack
    }

    /// The words that may stand anywhere: all but the `dip` of a return stack.
    pub(crate) fn free_words(&self) -> &[Name] {
        &self.words[..self.words.len() - usize::from(self.return_stack)]
    }
}

impl fmt::Display for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words: Vec<&str> = self.free_words().iter().map(|word| &**word).collect();
        words.extend(self.return_stack.then_some([RETURN_STACK, "r>"]).into_iter().flatten());
        write!(f, "{{{}}}", words.join(" "))
    }
}
