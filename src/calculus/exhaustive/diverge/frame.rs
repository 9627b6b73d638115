//! The part of a stack that one call can see: what it has pushed or been handed, and not yet used.

use super::classes::{Class, UNSEALED};

/// The most items that a frame tells apart.
const TALLEST: u32 = 8;

/// The bits for one item.
const WIDTH: u32 = u16::BITS;

/// A row of classes, the top one lowest. No class of quotations is 0 or [`UNSEALED`], so 0 ends the row. A
/// row that is too tall is cut off, and ends in `UNSEALED` instead: one or more quotations of any kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Frame(u128);

impl Frame {
    pub const EMPTY: Frame = Frame(0);

    /// The frame of one quotation; `None` if its class has too large a number.
    pub fn of(class: Class) -> Option<Frame> {
        u16::try_from(class).ok().map(|class| Frame(class.into()))
    }

    /// The fewest quotations that it stands for.
    pub fn height(self) -> u32 {
        (u128::BITS - self.0.leading_zeros()).div_ceil(WIDTH)
    }

    pub fn is_cut(self) -> bool {
        self.0 >> (WIDTH * self.height().saturating_sub(1)) == u128::from(UNSEALED)
    }

    /// This frame with `upper` on top.
    pub fn under(self, upper: Frame) -> Frame {
        if upper.is_cut() {
            return upper;
        }
        let above = upper.height();
        let both = upper.0 | self.0.unbounded_shl(WIDTH * above);
        if above + self.height() <= TALLEST {
            return Frame(both);
        }
        let kept = WIDTH * (TALLEST - 1);
        Frame(both & ((1 << kept) - 1) | u128::from(UNSEALED) << kept)
    }

    /// The top quotation and the rest. The frame must not be empty. `None` if it was cut off there.
    pub fn pop(self) -> Option<(Class, Frame)> {
        let top = Class::from(self.0 as u16);
        (top != UNSEALED).then_some((top, Frame(self.0 >> WIDTH)))
    }
}
