//! The base of a machine, as rewrites of the row that holds both stacks.

use super::exchanges::repair_cost;
use super::rates::Rates;
use super::rewrite::{Rewrite, Slot, Window};
use super::state::FIRST_MARK;
use crate::stackcode::ir::graph::Graph;
use crate::stackcode::ir::index::Item;
use crate::stackcode::ir::instruction::{Form, Instruction};
use crate::stackcode::ir::instruction_set::InstructionSet;

/// The base, prepared once for a goal and for all the small searches made on its behalf.
pub struct Words<'a> {
    pub machine: &'a InstructionSet,
    pub rewrites: Vec<Rewrite>,
    /// The item that stands for the value 0. Those from [`FIRST_MARK`] up to it are marks.
    pub first_value: Item,
    pub rates: Rates,
    /// The least cost of a [repair](super::exchanges), if the base leaves items in place.
    pub repair_cost: Option<usize>,
}

impl<'a> Words<'a> {
    pub fn new(machine: &'a InstructionSet, graph: &Graph) -> Words<'a> {
        let (mut rewrites, mut forms) = (Vec::new(), Vec::new());
        // Whether anything but quotations uses the second stack.
        let mut has_other_users = graph.uses_second();
        for step in machine.base(!graph.nodes().is_empty()) {
            match step {
                Instruction::Shuffle(shuffle) => {
                    has_other_users |= shuffle.uses_second();
                    rewrites.push(Rewrite::of_shuffle(step, shuffle, machine.cost(step)));
                }
                Instruction::Close(form) => forms.push((form, step)),
                Instruction::Open(_) | Instruction::Operation(_) => {}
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
            // the second stack, forms that set one item aside need no mark.
            let mark = (has_other_users || items > 1).then_some(Slot::Mark(first_value));
            first_value = Item::new(first_value.index() + usize::from(mark.is_some()));
            let plain = || Window { slots: (0..items).map(Slot::Item).collect(), data: items };
            let aside = |data: usize| {
                let hidden = mark.into_iter().chain(plain().slots);
                Window { slots: (0..data).map(Slot::Item).chain(hidden).collect(), data }
            };
            for &(form, own_close) in alike {
                let open = Instruction::Open(form.clone());
                let cost = machine.cost(&open) + machine.cost(own_close) - machine.cost(close);
                let after = aside(if form.keeps { items } else { 0 });
                rewrites.push(Rewrite::new(open, cost, plain(), after));
            }
            rewrites.push(Rewrite::new(close.clone(), machine.cost(close), aside(0), plain()));
        }
        let (rates, repair_cost) = (Rates::of(&rewrites), repair_cost(&rewrites));
        Words { machine, rates, repair_cost, rewrites, first_value }
    }

    /// The steps that programs may hold, besides operations.
    pub fn steps(&self) -> impl Iterator<Item = &Instruction> {
        self.rewrites.iter().map(|rewrite| &rewrite.step)
    }

    pub fn is_mark(&self, item: Item) -> bool {
        (FIRST_MARK..self.first_value).contains(&item)
    }
}
