//! Bases: the words that a program may use.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Rules;
use crate::calculus::syntax::{Equation, equations};
use crate::calculus::term::{Term, Token};
use crate::support::error::{Diagnostic, Error, Message, excerpt};
use crate::support::limits::Limits;
use crate::support::name::Name;

/// Stands in a base for Forth's return stack.
pub(crate) const RETURN_STACK: &str = ">r";
/// The word that `>r X r>` applies to `[X]`.
pub(crate) const DIP: &str = "dip";

/// A word that does what `dup` does. Between `r>` and `>r` it is written with them as `r@`.
pub(crate) const FETCH: &str = "peek0";

/// A set of words, in the order given.
///
/// ```
/// use catcomb::{Base, Rules};
///
/// let base = Base::parse("kerby", &Rules::builtin())?;
/// assert_eq!(base.to_string(), "{i dip cons dup zap}");
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Base {
    /// With a return stack, the last is [`DIP`].
    words: Vec<Name>,
    return_stack: bool,
    flat: bool,
    pub(crate) fetch: Fetch,
    /// Says which words of a goal are operations.
    origin: Option<Arc<dyn Origin>>,
}

/// When a base with a return stack may use Forth's `r@`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fetch {
    Never,
    WithOperations,
    Always,
}

/// The language or the machine that a base was written for. The calculus only carries it along.
pub(crate) trait Origin: Any + fmt::Debug + Send + Sync + RefUnwindSafe {}

/// Bases are equal if they allow the same programs for every goal without operations.
impl PartialEq for Base {
    fn eq(&self, other: &Base) -> bool {
        let kind = |base: &Base| (base.return_stack, base.flat, base.fetch == Fetch::Always);
        self.words == other.words && kind(self) == kind(other)
    }
}

impl Eq for Base {}

impl Base {
    pub(crate) fn new(words: impl IntoIterator<Item = Name>) -> Base {
        let mut seen = FxHashSet::default();
        let words = words.into_iter().filter(|word| seen.insert(word.clone())).collect();
        Base { words, return_stack: false, flat: false, fetch: Fetch::Never, origin: None }
    }

    pub(crate) fn written_for(self, origin: impl Origin) -> Base {
        Base { origin: Some(Arc::new(origin)), ..self }
    }

    /// What it was written for, if that is a `T`.
    pub(crate) fn origin<T: Origin>(&self) -> Option<&T> {
        (self.origin.as_deref()? as &dyn Any).downcast_ref()
    }

    /// This base with a return stack, if `wanted`. With `dip` among its words it needs none.
    pub(crate) fn with_return_stack(mut self, wanted: bool) -> Base {
        if wanted && !self.words.iter().any(|word| &**word == DIP) {
            self.words.push(DIP.into());
            self.return_stack = true;
        }
        self
    }

    /// This base as a language without quotations means it: they are allowed only if the user has
    /// asked for a word that runs or builds one.
    pub(crate) fn without_quotations(self, rules: &Rules) -> Base {
        let is_item = |item: &[Token]| matches!(item, [Token::Open, Token::Word(_), Token::Close]);
        let only_leaves_items = |word: &Name| {
            let rule = rules.get(word, &Limits::default()).ok().flatten();
            rule.is_some_and(|rule| rule.effect.body().tokens().chunks(3).all(is_item))
        };
        Base { flat: self.words.iter().all(only_leaves_items), ..self }
    }

    /// Whether programs over this base must do without quotations.
    pub(crate) fn is_flat(&self) -> bool {
        self.flat
    }

    /// The base of `words`, by catcomb's names for them. Each must have a rule.
    ///
    /// ```
    /// use catcomb::{Base, Rules};
    ///
    /// let rules = Rules::builtin();
    /// assert_eq!(Base::from_words(["cake", "k"], &rules)?.to_string(), "{cake k}");
    /// assert!(Base::from_words(["cake", "tea"], &rules).is_err());
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn from_words<W: Into<Name>>(
        words: impl IntoIterator<Item = W>,
        rules: &Rules,
    ) -> Result<Base, Error> {
        let base = Base::new(words.into_iter().map(W::into));
        let message = match base.words.iter().find(|word| !rules.defines(word)) {
            Some(word) => format!("the base word `{}` has no rule", excerpt(word)),
            None if base.words.is_empty() => "the base has no words".into(),
            None => return Ok(base),
        };
        Err(Diagnostic::new(message).into())
    }

    /// The bases that have names.
    pub fn named() -> Vec<(Name, Base)> {
        let lines = equations(include_str!("../../../data/bases.comb")).expect("named bases parse");
        let words = |term: &Term| term.words().cloned().collect::<Vec<Name>>();
        let read = |line: &Equation| {
            let [name, members] = [0, 1].map(|side| words(&line.sides[side].parsed.term));
            let (marks, members): (Vec<Name>, _) =
                members.into_iter().partition(|word| &**word == RETURN_STACK);
            let base = Base::new(members).with_return_stack(!marks.is_empty());
            (name[0].clone(), Base { fetch: Fetch::WithOperations, ..base })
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

impl Message {
    /// Names `base` as it is displayed: `{dup swap}`.
    pub fn base(self, base: &Base) -> Message {
        let (mut message, mut space) = (self.prose("{"), "");
        for word in base.free_words() {
            message = message.prose(std::mem::replace(&mut space, " ")).word(word);
        }
        if base.has_return_stack() {
            message = message.prose(&format!("{space}{RETURN_STACK} r>"));
        }
        message.prose("}")
    }
}

impl fmt::Display for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words: Vec<&str> = self.free_words().iter().map(|word| &**word).collect();
        words.extend(self.return_stack.then_some([RETURN_STACK, "r>"]).into_iter().flatten());
        words.extend((self.return_stack && self.fetch == Fetch::Always).then_some("r@"));
        write!(f, "{{{}}}", words.join(" "))
    }
}
