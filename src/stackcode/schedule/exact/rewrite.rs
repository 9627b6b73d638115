//! A shuffle, or one end of a quotation, as a rewrite of the row that holds both stacks.

use crate::stackcode::ir::index::Item;
use crate::stackcode::ir::instruction::{Instruction, Shuffle, Stacks};

/// What a place next to the stacks' tops holds before or after a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    /// The item of this number among those that the word takes.
    Item(usize),
    Mark(Item),
}

/// A stretch of the row around the stacks' tops.
pub struct Window {
    pub slots: Vec<Slot>,
    /// How many of the slots are on the data stack.
    pub data: usize,
}

impl Window {
    pub fn second(&self) -> usize {
        self.slots.len() - self.data
    }
}

/// A shuffle, or one end of a quotation.
pub struct Rewrite {
    pub step: Instruction,
    pub cost: usize,
    pub before: Window,
    pub after: Window,
    /// How many items it takes, marks aside.
    pub items: usize,
    /// The items that it drops.
    pub dropped: Vec<usize>,
    /// For each item that it copies, the places in `after` that get it.
    pub copied: Vec<Vec<usize>>,
}

impl Rewrite {
    pub fn new(step: Instruction, cost: usize, before: Window, after: Window) -> Rewrite {
        let items = before.slots.iter().filter(|slot| matches!(slot, Slot::Item(_))).count();
        let mut places = vec![Vec::new(); items];
        for (place, slot) in after.slots.iter().enumerate() {
            if let Slot::Item(item) = *slot {
                places[item].push(place);
            }
        }
        let dropped = (0..items).filter(|&item| places[item].is_empty()).collect();
        places.retain(|places| places.len() > 1);
        Rewrite { step, cost, before, after, items, dropped, copied: places }
    }

    pub fn of_shuffle(step: &Instruction, shuffle: &Shuffle, cost: usize) -> Rewrite {
        let Stacks { data, second } = shuffle.takes;
        let before = (0..data).chain((data..data + second).rev()).map(Slot::Item).collect();
        let after = shuffle.leaves.row().copied().map(Slot::Item).collect();
        let after = Window { slots: after, data: shuffle.leaves.data.len() };
        Rewrite::new(step.clone(), cost, Window { slots: before, data }, after)
    }

    pub fn uses_second(&self) -> bool {
        self.before.second() + self.after.second() > 0
    }

    /// How many more items it makes by copying.
    pub fn copies(&self) -> usize {
        self.copied.iter().map(|places| places.len() - 1).sum()
    }

    /// How many pairs of items it leaves in an order that the row did not have them in.
    pub fn reorderings(&self) -> usize {
        // Each item's first and last place afterwards, in the order that the items had before.
        let mut spans = vec![None; self.items];
        for (place, slot) in self.after.slots.iter().enumerate() {
            if let Slot::Item(item) = *slot {
                spans[item].get_or_insert((place, place)).1 = place;
            }
        }
        let span = |slot: &Slot| if let Slot::Item(item) = *slot { spans[item] } else { None };
        let spans: Vec<(usize, usize)> = self.before.slots.iter().filter_map(span).collect();
        let passing = |(at, (_, last)): (usize, &(usize, usize))| {
            spans[at + 1..].iter().filter(|(first, _)| first < last).count()
        };
        spans.iter().enumerate().map(passing).sum()
    }
}
