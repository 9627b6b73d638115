//! What comes into play at once when a sequence is run.

use std::ops::{BitOr, BitOrAssign};

use crate::calculus::exhaustive::problem::Abilities;

/// The abilities of a sequence's words outside its quotations, two flags, and the
/// variables that it holds at any depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Surface(u16);

impl Surface {
    pub const NONE: Surface = Surface(0);
    /// A hole stands outside the quotations.
    pub const HOLE: Surface = Surface(1 << 8);
    /// So does a variable of the goal.
    pub const VARIABLE: Surface = Surface(1 << 9);
    /// There is a variable or junk, at any depth. Each of the goal's first five variables has a bit
    /// of its own here, and the lowest bit stands for all else.
    pub const HOLDS: Surface = Surface(u16::MAX << 10);
    pub const HOLDS_OTHER: Surface = Surface(1 << 10);

    /// How many variables have a bit of their own.
    pub const TOLD_APART: u8 = 5;

    /// That of holding the followed variable with this `digit`.
    pub fn holding(digit: u8) -> Surface {
        if digit <= Surface::TOLD_APART { Surface(1 << (10 + digit)) } else { Surface::HOLDS_OTHER }
    }

    #[inline]
    pub fn only(self, mask: Surface) -> Surface {
        Surface(self.0 & mask.0)
    }

    #[inline]
    pub fn abilities(self) -> Abilities {
        Abilities(self.0 as u8)
    }

    /// The surface of the sequence that is just the quotation of this one.
    #[inline]
    pub fn quoted(self) -> Surface {
        Surface(self.0 & Surface::HOLDS.0)
    }

    #[inline]
    pub fn has(self, flag: Surface) -> bool {
        self.0 & flag.0 != 0
    }

    #[inline]
    pub fn when(self, condition: bool) -> Surface {
        Surface(self.0 * u16::from(condition))
    }
}

impl From<Abilities> for Surface {
    #[inline]
    fn from(abilities: Abilities) -> Surface {
        Surface(abilities.0.into())
    }
}

impl BitOr for Surface {
    type Output = Surface;
    #[inline]
    fn bitor(self, other: Surface) -> Surface {
        Surface(self.0 | other.0)
    }
}

impl BitOrAssign for Surface {
    #[inline]
    fn bitor_assign(&mut self, other: Surface) {
        self.0 |= other.0;
    }
}
