//! The state of a program between two steps, and its packed form.
//!
//! A state holds both stacks and the set of operations that have run and may not run again. It also
//! records liveness: an item that will only ever be dropped is [`DEAD`], whatever its value,
//! and every other item is *live*: it, or a copy of it, ends as an operand or an output.
//!
//! Nothing is lost by this. Given a working program, go through it backwards and mark the items
//! that are not live; that gives one path of states. Thus `over nip`, from `a b` to `a a`, goes
//! through `a _`, `a _ a` and `a a`. What is gained is that a search from the start and a search
//! from the goal describe each point of a program in the same way, so they meet at equal states.
//!
//! There is one exception. An *optional input* is one that only unused operations take, so some
//! programs use it and others drop it. To keep a single start state, it always starts live. In a
//! program that never uses it, one copy of it is marked live all the way to the word that drops it.
//! So a shuffle may drop an optional input if that is its only live copy.

use std::ops::Range;

use crate::stackcode::ir::index::Item;

/// Ends a packed row.
const END: Item = Item::new(0);
/// Stands between the stacks in a packed row.
const TOP: Item = Item::new(1);
pub const DEAD: Item = Item::new(2);
/// The marks are numbered from here, and the values after them.
pub const FIRST_MARK: Item = Item::new(3);

/// The direction of a search: from the start, or from the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Forward,
    Backward,
}

impl Side {
    pub fn other(self) -> Side {
        if self == Side::Forward { Side::Backward } else { Side::Forward }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// The data stack from its bottom, then the second stack from its top.
    pub row: Vec<Item>,
    /// The height of the data stack.
    pub top: usize,
    /// A bit for each event, which is a node that is not pure: whether it has run.
    pub done: Vec<u32>,
}

impl State {
    pub fn has_run(&self, event: usize) -> bool {
        self.done[event / 32] >> (event % 32) & 1 == 1
    }

    pub fn toggle(&mut self, event: usize) {
        self.done[event / 32] ^= 1 << (event % 32);
    }

    pub fn dead_items(&self) -> usize {
        self.row.iter().filter(|&&item| item == DEAD).count()
    }

    pub fn second_height(&self) -> usize {
        self.row.len() - self.top
    }
}

/// Packs states into as few bits as their items need. No packed state is the start of another.
#[derive(Clone, Copy)]
pub struct Packing {
    item_bits: u32,
    events: usize,
}

impl Packing {
    /// For states whose items are all below `items`.
    pub fn new(items: usize, events: usize) -> Packing {
        Packing { item_bits: items.next_power_of_two().ilog2(), events }
    }

    /// Appends `state` to `words`, and gives its place there and its hash.
    pub fn pack(self, state: &State, words: &mut Vec<u32>) -> (Range<usize>, u64) {
        let (start, whole) = (words.len(), self.events / 32);
        words.extend_from_slice(&state.done[..whole]);
        let mut bits = state.done.get(whole).map_or(0, |&rest| u64::from(rest));
        let mut filled = (self.events % 32) as u32;
        let mut put = |item: Item| {
            bits |= (item.index() as u64) << filled;
            filled += self.item_bits;
            if filled >= 32 {
                words.push(bits as u32);
                bits >>= 32;
                filled -= 32;
            }
        };
        let (data, second) = state.row.split_at(state.top);
        data.iter().for_each(|&item| put(item));
        put(TOP);
        second.iter().for_each(|&item| put(item));
        put(END);
        if filled > 0 {
            words.push(bits as u32);
        }
        (start..words.len(), hash(&words[start..]))
    }

    /// Reads the state at the start of `words`.
    pub fn unpack(self, words: &[u32], state: &mut State) {
        let (whole, rest) = (self.events / 32, (self.events % 32) as u32);
        state.done.clear();
        state.done.extend_from_slice(&words[..whole]);
        if rest > 0 {
            state.done.push(words[whole] & ((1 << rest) - 1));
        }
        let (mut bits, mut filled, mut next) =
            (u64::from(words[whole] >> rest), 32 - rest, whole + 1);
        state.row.clear();
        loop {
            if filled < self.item_bits {
                bits |= u64::from(words[next]) << filled;
                filled += 32;
                next += 1;
            }
            match Item::new((bits & ((1 << self.item_bits) - 1)) as usize) {
                END => return,
                TOP => state.top = state.row.len(),
                item => state.row.push(item),
            }
            bits >>= self.item_bits;
            filled -= self.item_bits;
        }
    }
}

/// Hashes a packed state. States are always compared in full, so a collision only costs time.
fn hash(packed: &[u32]) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    packed.iter().fold(ODD, |hash, &word| {
        let product = u128::from(hash ^ u64::from(word)) * u128::from(ODD);
        product as u64 ^ (product >> 64) as u64
    })
}
