//! The base of a machine, as rewrites of the row that holds both stacks.

use super::bound::Rates;
use super::state::{FIRST_MARK, Item};
use crate::schedule::graph::Graph;
use crate::schedule::machine::Machine;
use crate::schedule::step::{Form, Shuffle, Stacks, Step};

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
    pub step: Step,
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
    fn new(step: Step, cost: usize, before: Window, after: Window) -> Rewrite {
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

    fn of_shuffle(step: &Step, shuffle: &Shuffle, cost: usize) -> Rewrite {
        let Stacks { data, second } = shuffle.takes;
        let before = (0..data).chain((data..data + second).rev()).map(Slot::Item).collect();
        let after = shuffle.leaves.row().copied().map(Slot::Item).collect();
        let after = Window { slots: after, data: shuffle.leaves.data.len() };
        Rewrite::new(step.clone(), cost, Window { slots: before, data }, after)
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

/// The base, prepared once for a goal and for all the small searches made on its behalf.
pub struct Words<'a> {
    pub machine: &'a Machine,
    pub rewrites: Vec<Rewrite>,
    /// The item that stands for the value 0. Those from [`FIRST_MARK`] up to it are marks.
    pub first_value: Item,
    pub rates: Rates,
}

impl<'a> Words<'a> {
    pub fn new(machine: &'a Machine, graph: &Graph) -> Words<'a> {
        let (mut rewrites, mut forms) = (Vec::new(), Vec::new());
        let mut bare = graph.inputs().second + graph.outputs().second.len() > 0;
        for step in machine.base(!graph.nodes().is_empty()) {
            match step {
                Step::Shuffle(shuffle) => {
                    bare |= shuffle.uses_second();
                    rewrites.push(Rewrite::of_shuffle(step, shuffle, machine.cost(step)));
                }
                Step::Close(form) => forms.push((form, step)),
                Step::Open(_) | Step::Operation(_) => {}
            }
        }
        // `dip` and `keep` end alike: the items come back. So one closing move serves all forms of
        // as many items, at the cost of the cheapest, and each opening move pays the rest. That
        // spares the states from remembering which form is open.
        forms.sort_by_key(|(form, close)| (form.items, machine.cost(close)));
        let mut first_value = FIRST_MARK;
        for alike in forms.chunk_by(|(one, _), (other, _)| one.items == other.items) {
            let (&Form { items, .. }, close) = (&**alike[0].0, alike[0].1);
            // A mark keeps other words from what a quotation has set aside. If only quotations use
            // the second stack, then having no mark can be the mark for one item.
            let mark = (bare || items > 1).then_some(Slot::Mark(first_value));
            first_value += Item::from(mark.is_some());
            let plain = || Window { slots: (0..items).map(Slot::Item).collect(), data: items };
            let aside = |data: usize| {
                let hidden = mark.into_iter().chain(plain().slots);
                Window { slots: (0..data).map(Slot::Item).chain(hidden).collect(), data }
            };
            for &(form, own_close) in alike {
                let open = Step::Open(form.clone());
                let cost = machine.cost(&open) + machine.cost(own_close) - machine.cost(close);
                let after = aside(if form.keeps { items } else { 0 });
                rewrites.push(Rewrite::new(open, cost, plain(), after));
            }
            rewrites.push(Rewrite::new(close.clone(), machine.cost(close), aside(0), plain()));
        }
        Words { machine, rates: Rates::of(&rewrites), rewrites, first_value }
    }

    /// The steps that programs may hold, besides operations.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.rewrites.iter().map(|rewrite| &rewrite.step)
    }

    pub fn is_mark(&self, item: Item) -> bool {
        (FIRST_MARK..self.first_value).contains(&item)
    }
}
