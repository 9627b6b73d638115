//! How many pairs of inputs must change their order.
//!
//! Say that a row *has* the pair `x y` if some live `x` is anywhere before some live `y`.
//!
//! Claim: each pair of inputs that the goal has and a row lacks must be made by a later shuffle, and
//! each that the row has and the start lacks was made by an earlier one. A shuffle makes no more
//! pairs than it does when all the items that it takes differ.
//!
//! Argument: an operation never makes an input. A shuffle leaves only items that it takes, in the
//! stretch of the row that it took them from, so their order with items outside is not new.
//!
//! Example: reversing eight items makes 28 pairs. `2swap` makes four, and no word of Forth makes more
//! than the five of `2over`, so at least six words do more than move items between the stacks.

use super::state::{DEAD, State};
use crate::stackcode::ir::index::Item;

/// Only the topmost inputs are followed, so that their pairs fit in [`Pairs`]. Leaving some out
/// only lowers the count.
const FOLLOWED: usize = 11;

/// A bit for each pair of followed inputs: that of `x y` is `x + y * FOLLOWED`.
type Pairs = u128;

pub struct Order {
    /// For the `n`th followed input, `1 << n` and `1 << (n * FOLLOWED)`; for other items, zeros. The
    /// first number of `x` times the second of `y` is the bit of the pair `x y`.
    bits: Vec<(u16, Pairs)>,
    start: Pairs,
    goal: Pairs,
}

impl Order {
    pub fn new(start: &State, goal: &State, items: usize) -> Order {
        let mut order = Order { bits: vec![(0, 0); items], start: 0, goal: 0 };
        let inputs = start.row.iter().rev().filter(|&&item| item != DEAD);
        for (index, &item) in (0..FOLLOWED).zip(inputs) {
            order.bits[item] = (1 << index, 1 << (index * FOLLOWED));
        }
        (order.start, order.goal) = (order.pairs(&start.row), order.pairs(&goal.row));
        order
    }

    fn pairs(&self, row: &[Item]) -> Pairs {
        let (mut pairs, mut seen) = (0, 0);
        for &item in row {
            let (bit, factor) = self.bits[item];
            pairs |= Pairs::from(seen & !bit) * factor;
            seen |= bit;
        }
        pairs
    }

    /// How many pairs must be made after `state`, and how many before it.
    pub fn changes(&self, state: &State) -> [usize; 2] {
        let now = self.pairs(&state.row);
        [self.goal & !now, now & !self.start].map(|made| made.count_ones() as usize)
    }
}
