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

use super::state::{Item, JUNK, State};

/// Only this many inputs are followed, the topmost. Leaving some out only lowers the count.
const FOLLOWED: usize = u16::BITS as usize;

/// For each followed input, a bit for each that is before it. The last entry takes all other items.
type Pairs = [u16; FOLLOWED + 1];

pub struct Order {
    /// For each item, its index in [`Pairs`].
    indices: Vec<u8>,
    start: Pairs,
    goal: Pairs,
}

impl Order {
    pub fn new(start: &State, goal: &State, items: usize) -> Order {
        let mut order = Order {
            indices: vec![FOLLOWED as u8; items],
            start: [0; FOLLOWED + 1],
            goal: [0; FOLLOWED + 1],
        };
        let inputs = start.row.iter().rev().filter(|&&item| item != JUNK);
        (0..FOLLOWED as u8)
            .zip(inputs)
            .for_each(|(index, &item)| order.indices[item as usize] = index);
        (order.start, order.goal) = (order.pairs(&start.row), order.pairs(&goal.row));
        order
    }

    fn pairs(&self, row: &[Item]) -> Pairs {
        let (mut pairs, mut seen) = ([0; FOLLOWED + 1], 0_u32);
        for &item in row {
            let index = self.indices[item as usize];
            pairs[usize::from(index)] = (seen & !(1 << index)) as u16;
            seen |= 1 << index;
        }
        pairs
    }

    /// How many pairs must be made after `state`, and how many before it.
    pub fn changes(&self, state: &State) -> [usize; 2] {
        let now = self.pairs(&state.row);
        let gained = |from: &Pairs, to: &Pairs| {
            let counts = (0..FOLLOWED).map(|index| (to[index] & !from[index]).count_ones() as u16);
            usize::from(counts.sum::<u16>())
        };
        [gained(&now, &self.goal), gained(&self.start, &now)]
    }
}
