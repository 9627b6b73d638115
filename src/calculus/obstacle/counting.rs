//! The proof that a base cannot copy an item, or cannot drop one.
//!
//! **Claim.** If no rule uses a parameter twice, no variable ever occurs more often than it did at
//! the start. If no rule leaves a parameter out, none ever occurs less often.
//!
//! **Argument.** A variable is a word that no program and no rule's body holds. A step replaces
//! some quotations and a word by that word's body, with each quotation's contents in place of its
//! parameter. So a variable in an argument is repeated just as often as the body uses that
//! parameter, and all other variables stay. A lambda counts as a rule with one parameter.
//!
//! **Example.** `cons` and `sap` use each parameter once. So `[A]` followed by any program over
//! them holds one `A` for ever, and is never `[A] [A]`.

use std::fmt;

use crate::support::error::excerpt;
use crate::support::name::Name;

/// What the rules that can come into play are able to do to the number of a variable's copies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counting {
    /// Some rule uses a parameter more than once.
    pub copies: bool,
    /// Some rule leaves a parameter out.
    pub drops: bool,
}

/// A count that the rules cannot bring about, with the item if the goal has a name for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Miscount {
    Copied(Option<Name>),
    Dropped(Option<Name>),
}

impl Counting {
    /// The first of `variables` whose count is out of reach. Each comes with how often it occurs
    /// at the start, and how often in the goal.
    pub fn forbid(
        self,
        variables: impl IntoIterator<Item = (Name, usize, usize)>,
    ) -> Option<Miscount> {
        variables.into_iter().find_map(|(name, have, want)| {
            if want > have && !self.copies {
                Some(Miscount::Copied(Some(name)))
            } else {
                (want < have && !self.drops).then_some(Miscount::Dropped(Some(name)))
            }
        })
    }
}

impl Miscount {
    pub(super) const NO_COPY: &str = "no word copies an item";
    pub(super) const NO_DROP: &str = "no word drops an item";
}

impl fmt::Display for Miscount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (deed, item, lack) = match self {
            Miscount::Copied(item) => ("needs a copy of", item, Miscount::NO_COPY),
            Miscount::Dropped(item) => ("drops", item, Miscount::NO_DROP),
        };
        match item {
            Some(name) => write!(f, "the goal {deed} `{}`, and {lack}", excerpt(name)),
            None => write!(f, "the goal {deed} an item, and {lack}"),
        }
    }
}
