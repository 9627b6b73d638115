//! What searching part of the tree has shown, and the proof of "no program exists" that follows.
//!
//! **Claim.** If every program of some size fails, and each for a reason of [`Extent::AnySize`],
//! and none is undecided, then no program of any size reaches the goal.
//!
//! **Argument.** Follow the choices of a smallest working program through the tree of that size.
//! No size so far has a solution, so the program is larger, and its path is broken off somewhere.
//! These are the reasons of [`Extent::AnySize`], and none can apply to it:
//!
//! - The term is dead, by alignment or because it never comes to rest. But the program works.
//! - The bound is `Bound::NEVER`: no words of the base have the abilities that the term needs. But
//!   the rest of the program has them.
//! - The automaton rejects the move, or the hole is idle and only its end is tried. But a smallest
//!   program has no rejected run, and nothing in an idle hole.
//! - The program is complete, and was judged at this size or a smaller one. But it is larger.
//! - The table has the term's origin for good. Then it was proved dead, or is listed as undecided.
//!
//! So the reason is one of [`Extent::ThisSize`]. But there was no such reason.

use crate::calculus::exhaustive::problem::Extent;

/// What became of the programs below a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    /// All of them fail, or are listed as undecided. Only this may go into the table.
    Failed(Extent),
    /// Some are solutions, or were left for a later task. The extent is that of the others.
    Open(Extent),
}

impl Outcome {
    pub const DEAD: Outcome = Outcome::Failed(Extent::AnySize);
    pub const OVER_BUDGET: Outcome = Outcome::Failed(Extent::ThisSize);
    pub const OPEN: Outcome = Outcome::Open(Extent::AnySize);

    #[inline]
    pub fn extent(self) -> Extent {
        let (Outcome::Failed(extent) | Outcome::Open(extent)) = self;
        extent
    }

    /// The outcome of two sets of programs together.
    #[inline]
    pub fn and(self, other: Outcome) -> Outcome {
        let extent = self.extent().max(other.extent());
        match (self, other) {
            (Outcome::Failed(_), Outcome::Failed(_)) => Outcome::Failed(extent),
            _ => Outcome::Open(extent),
        }
    }
}
