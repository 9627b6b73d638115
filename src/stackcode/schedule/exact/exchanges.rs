//! How many exchanges must have come before a state, on a machine whose items stay in place.
//!
//! On such a machine each word copies one item to the top, exchanges the top with one item, or drops
//! the top, and no operation has several results. So an item keeps its *slot*, counted from the
//! bottom, until it is used up or exchanged. A slot beneath the top changes only by a *repair*: an
//! exchange, or a copy that leaves the original dead. The other debts count neither.
//!
//! A *chain* is a series of values from an input to an item of the state, each an operand of the next.
//! At every earlier moment the stack held a member of each chain, since a value comes only from a copy
//! of itself or from its operands. We choose chains that share no value.
//!
//! Claim: say that at its lowest the stack had its top in the slot `floor`. Then there was a repair
//!
//! 1. for each slot beneath the floor that differs from the start;
//! 2. for each chain that is *uncovered*: it has no member beneath the floor, at the start or now. One
//!    is exempt if a member is in the floor's slot now, unless that is an input which started higher;
//! 3. or else, in place of 2, for each cycle of inputs that have traded slots beneath the floor, if
//!    each of them is used once.
//!
//! The floor is not known, so the bound is the least over all floors that leave room for the chains.
//!
//! Argument: a slot beneath the floor is never the top and never an operand, so only repairs change
//! it, and each changes one such slot. That gives 1.
//!
//! For 2, take the last moment at which the stack was lowest. An uncovered chain then had a member in
//! the floor's slot or beneath it. Beneath it, the member was a *temporary*, neither the slot's first
//! item nor its last, and each temporary costs its slot one repair more than 1 counts. If it was in the
//! floor's slot and is not there now, that took a repair of the floor's slot, which 1 does not count.
//! An input that started higher came down to that slot by such a repair too, or by way of being a
//! temporary.
//!
//! For 3, take the first exchange with a slot of the cycle. Either it does not bring that slot's last
//! item, and so brings a temporary. Or it brings a copy of an input that is still in its own slot. That
//! input is used once, so the debt of copies has none for it. Whether the copy left a dead item or went
//! to an operation that ran again, it is counted nowhere else, and costs as much as a repair. The
//! temporary may be one that 2 has counted, so only the larger of 2 and 3 is taken.
//!
//! Example: from `a b c` to `b a c`. Three chains need three slots, so the floor is slot 2. Two slots
//! differ, and form a cycle. That is three exchanges, as in `SWAP1 SWAP2 SWAP1`.
//!
//! This bound may fall by more than the cost of a move, so only a search from one end can use it.

use super::rates::SCALE;
use super::rewrite::{Rewrite, Slot};
use super::state::{DEAD, State};
use super::task::Task;
use crate::stackcode::ir::index::Item;

/// Stands for no slot and no chain. It is above every real one.
const NONE: usize = usize::MAX;

/// What the bound needs to know of a problem.
pub struct Exchanges {
    /// The least cost of a repair, in [`SCALE`].
    rate: u64,
    start: Vec<Item>,
    /// For each input, its slot at the start.
    start_slots: Vec<usize>,
    /// For each result, the operands that it is made from.
    operands: Vec<Vec<Item>>,
}

#[derive(PartialEq)]
enum Action {
    Copy,
    Exchange,
    Drop,
}

fn action(word: &Rewrite) -> Option<Action> {
    let taken = word.before.data;
    let leaves =
        |items: Vec<usize>| word.after.slots.iter().copied().eq(items.into_iter().map(Slot::Item));
    if taken == 0 || word.uses_second() {
        return None;
    }
    let mut exchanged = Vec::from_iter(0..taken);
    exchanged.swap(0, taken - 1);
    if leaves((0..taken).chain([0]).collect()) {
        Some(Action::Copy)
    } else if taken > 1 && leaves(exchanged) {
        Some(Action::Exchange)
    } else {
        (taken == 1 && word.after.slots.is_empty()).then_some(Action::Drop)
    }
}

/// The least cost of a repair, if `rewrites` are copies, exchanges and drops, with some of each.
pub fn repair_cost(rewrites: &[Rewrite]) -> Option<usize> {
    let actions = rewrites.iter().map(action).collect::<Option<Vec<Action>>>()?;
    let has_each = [Action::Copy, Action::Exchange, Action::Drop]
        .iter()
        .all(|action| actions.contains(action));
    let repairs = rewrites.iter().zip(&actions).filter(|(_, action)| **action != Action::Drop);
    repairs.map(|(word, _)| word.cost).min().filter(|_| has_each)
}

impl Exchanges {
    /// `None` unless the items of this problem stay in place.
    pub fn new(
        repair_cost: Option<usize>,
        tasks: &[Task],
        start: &State,
        items: usize,
    ) -> Option<Exchanges> {
        let rate = repair_cost? as u64 * SCALE;
        let (mut start_slots, mut operands) = (vec![NONE; items], vec![Vec::new(); items]);
        let inputs = start.row.iter().enumerate().filter(|(_, item)| **item != DEAD);
        inputs.for_each(|(slot, &item)| start_slots[item] = slot);
        for task in tasks {
            match task.results[..] {
                [] => {}
                [result] => operands[result].clone_from(&task.operands),
                _ => return None,
            }
        }
        Some(Exchanges { rate, start: start.row.clone(), start_slots, operands })
    }
}

/// The chains of a state. They depend only on which items it holds, and not on their order.
#[derive(Default)]
pub struct Chains {
    /// For each item, its chain.
    of_item: Vec<usize>,
    /// For each chain, the slot of its input at the start.
    start_slots: Vec<usize>,
    /// Scratch space.
    tried: Vec<bool>,
    path: Vec<(Item, usize)>,
    lowest: Vec<usize>,
    ending: Vec<usize>,
}

impl Chains {
    /// Chooses chains for a state that holds each item as often as `held` says. An input that it holds
    /// is a chain by itself, and each other item takes the first way to an input that is still free.
    pub fn choose(&mut self, exchanges: &Exchanges, held: &[u32]) {
        let Chains { of_item, start_slots, tried, path, .. } = self;
        of_item.clear();
        of_item.resize(held.len(), NONE);
        tried.clear();
        tried.resize(held.len(), false);
        start_slots.clear();
        // Inputs have the lowest numbers, and so come first.
        for item in (0..held.len()).map(Item::new).filter(|&item| held[item] > 0 && item != DEAD) {
            path.clear();
            if !std::mem::replace(&mut tried[item], true) {
                path.push((item, 0));
            }
            while let Some((value, next)) = path.last_mut() {
                let value = *value;
                if exchanges.start_slots[value] != NONE {
                    path.iter().for_each(|&(member, _)| of_item[member] = start_slots.len());
                    start_slots.push(exchanges.start_slots[value]);
                    break;
                }
                *next += 1;
                match exchanges.operands[value].iter().rev().nth(*next - 1) {
                    Some(&operand) if std::mem::replace(&mut tried[operand], true) => {}
                    Some(&operand) => path.push((operand, 0)),
                    None => drop(path.pop()),
                }
            }
        }
    }

    /// The least cost of the repairs before `row`, in [`SCALE`]; `None` if it cannot be reached.
    /// `uses` says how often each item is in `row` or has been an operand.
    pub fn repairs(&mut self, exchanges: &Exchanges, row: &[Item], uses: &[u32]) -> Option<u64> {
        let Exchanges { start, start_slots, .. } = exchanges;
        let Chains { of_item, lowest, ending, .. } = self;
        let floors = row.len().min(start.len());
        if floors == 0 {
            return Some(0);
        }
        // Each chain's lowest slot, at the start or now, and how many chains have each such slot.
        lowest.clone_from(&self.start_slots);
        for (slot, &item) in row[..floors].iter().enumerate() {
            if let Some(lowest) = lowest.get_mut(of_item[item]) {
                *lowest = slot.min(*lowest);
            }
        }
        ending.clear();
        ending.resize(start.len(), 0);
        lowest.iter().for_each(|&slot| ending[slot] += 1);

        // Whether the slot `last` is the highest of a cycle.
        let closes_cycle = |last: usize| {
            let mut slot = last;
            for _ in 0..=last {
                let item = row[slot];
                if start_slots[item] > last || uses[item] != 1 {
                    return false;
                }
                slot = start_slots[item];
                if slot == last {
                    return true;
                }
            }
            false
        };
        let (mut least, mut differing, mut cycles, mut uncovered) =
            (None::<usize>, 0, 0, lowest.len());
        for (floor, &item) in row[..floors].iter().enumerate() {
            if floor + 1 >= lowest.len() {
                let start_slot = start_slots[item];
                let is_exempt = lowest.get(of_item[item]) == Some(&floor)
                    && (start_slot == NONE || start_slot == floor);
                let repairs = differing + usize::max(uncovered - usize::from(is_exempt), cycles);
                least = Some(least.map_or(repairs, |least| least.min(repairs)));
            }
            uncovered -= ending[floor];
            if item != start[floor] {
                differing += 1;
                cycles += usize::from(closes_cycle(floor));
            }
        }
        least.map(|repairs| repairs as u64 * exchanges.rate)
    }
}
