//! How many exchanges must have come before a state, on a machine whose items stay in place.
//!
//! On such a machine each word copies one item to the top, exchanges the top with one item, or drops
//! the top, and no operation has several results. So an item keeps its *slot*, counted from the
//! bottom, until it is used up or exchanged. A slot beneath the top changes only by a *repair*: an
//! exchange, or a copy that leaves the original as junk. The other debts count neither.
//!
//! A *line* is a chain of values from an input to an item of the state, each an operand of the next.
//! At every earlier moment the stack held a member of each line, since a value comes only from a copy
//! of itself or from its operands. We choose lines that share no value.
//!
//! Claim: say that at its lowest the stack had its top in the slot `floor`. Then there was a repair
//!
//! 1. for each slot beneath the floor that differs from the start;
//! 2. for each line that is *lost*: it has no member beneath the floor, at the start or now. One is
//!    spared if a member is in the floor's slot now, unless that is an input which started higher;
//! 3. or else, in place of 2, for each cycle of inputs that have traded slots beneath the floor, if
//!    each of them is used once.
//!
//! The floor is not known, so the bound is the least over all floors that leave room for the lines.
//!
//! Argument: a slot beneath the floor is never the top and never an operand, so only repairs change
//! it, and each changes one such slot. That gives 1.
//!
//! For 2, take the last moment at which the stack was lowest. A lost line then had a member in the
//! floor's slot or beneath it. Beneath it, the member was a guest, neither the slot's first item nor
//! its last, and each guest costs its slot one repair more than 1 counts. If it was in the floor's
//! slot and is not there now, that took a repair of the floor's slot, which 1 does not count. An input
//! that started higher came down to that slot by such a repair too, or by way of being a guest.
//!
//! For 3, take the first exchange with a slot of the cycle. Either it does not bring that slot's last
//! item, and so brings a guest. Or it brings a copy of an input that is still in its own slot. That
//! input is used once, so the debt of copies has none for it. Whether the copy left junk or went to an
//! operation that ran again, it is counted nowhere else, and costs as much as a repair. The guest
//! may be one that 2 has counted, so only the larger of 2 and 3 is taken.
//!
//! Example: from `a b c` to `b a c`. Three lines need three slots, so the floor is slot 2. Two slots
//! differ, and form a cycle. That is three exchanges, as in `SWAP1 SWAP2 SWAP1`.
//!
//! This bound may fall by more than the cost of a move, so only a search from one end can use it.

use super::rates::PARTS;
use super::rewrite::{Rewrite, Slot};
use super::state::{Item, JUNK, State};
use super::task::Task;

/// Stands for no slot and no line. It is above every real one.
const NONE: usize = usize::MAX;

/// What the bound needs to know of a problem.
pub struct Exchanges {
    /// The least cost of a repair, in [`PARTS`].
    rate: u64,
    start: Vec<Item>,
    /// For each input, its slot at the start.
    homes: Vec<usize>,
    /// For each result, the operands that it is made from.
    operands: Vec<Vec<Item>>,
}

#[derive(PartialEq)]
enum Deed {
    Copy,
    Exchange,
    Drop,
}

fn deed(word: &Rewrite) -> Option<Deed> {
    let taken = word.before.data;
    let leaves =
        |items: Vec<usize>| word.after.slots.iter().copied().eq(items.into_iter().map(Slot::Item));
    if taken == 0 || word.before.second() + word.after.second() > 0 {
        return None;
    }
    let mut exchanged = Vec::from_iter(0..taken);
    exchanged.swap(0, taken - 1);
    if leaves((0..taken).chain([0]).collect()) {
        Some(Deed::Copy)
    } else if taken > 1 && leaves(exchanged) {
        Some(Deed::Exchange)
    } else {
        (taken == 1 && word.after.slots.is_empty()).then_some(Deed::Drop)
    }
}

/// The least cost of a repair, if `rewrites` are copies, exchanges and drops, with some of each.
pub fn repair_cost(rewrites: &[Rewrite]) -> Option<usize> {
    let deeds = rewrites.iter().map(deed).collect::<Option<Vec<Deed>>>()?;
    let has_each = [Deed::Copy, Deed::Exchange, Deed::Drop].iter().all(|deed| deeds.contains(deed));
    let repairs = rewrites.iter().zip(&deeds).filter(|(_, deed)| **deed != Deed::Drop);
    repairs.map(|(word, _)| word.cost).min().filter(|_| has_each)
}

impl Exchanges {
    /// `None` unless the items of this problem stay in place.
    pub fn new(
        repair_cost: usize,
        tasks: &[Task],
        start: &State,
        items: usize,
    ) -> Option<Exchanges> {
        let (mut homes, mut operands) = (vec![NONE; items], vec![Vec::new(); items]);
        let inputs = start.row.iter().enumerate().filter(|(_, item)| **item != JUNK);
        inputs.for_each(|(slot, &item)| homes[item as usize] = slot);
        for task in tasks {
            match task.results[..] {
                [] => {}
                [result] => operands[result as usize].clone_from(&task.operands),
                _ => return None,
            }
        }
        Some(Exchanges {
            rate: repair_cost as u64 * PARTS,
            start: start.row.clone(),
            homes,
            operands,
        })
    }
}

/// The lines of a state. They depend only on which items it holds, and not on their order.
#[derive(Default)]
pub struct Lines {
    /// For each item, its line.
    of_item: Vec<usize>,
    /// For each line, the slot of its input at the start.
    homes: Vec<usize>,
    /// Scratch space.
    tried: Vec<bool>,
    path: Vec<(Item, usize)>,
    lowest: Vec<usize>,
    ending: Vec<usize>,
}

impl Lines {
    /// Chooses lines for a state that holds each item as often as `held` says. An input that it holds
    /// is a line by itself, and each other item takes the first way to an input that is still free.
    pub fn choose(&mut self, exchanges: &Exchanges, held: &[u32]) {
        let Lines { of_item, homes, tried, path, .. } = self;
        of_item.clear();
        of_item.resize(held.len(), NONE);
        tried.clear();
        tried.resize(held.len(), false);
        homes.clear();
        // Inputs have the lowest numbers, and so come first.
        for item in (0..held.len()).filter(|&item| held[item] > 0 && item as Item != JUNK) {
            path.clear();
            if !std::mem::replace(&mut tried[item], true) {
                path.push((item as Item, 0));
            }
            while let Some((value, next)) = path.last_mut() {
                let value = *value as usize;
                if exchanges.homes[value] != NONE {
                    path.iter().for_each(|&(member, _)| of_item[member as usize] = homes.len());
                    homes.push(exchanges.homes[value]);
                    break;
                }
                *next += 1;
                match exchanges.operands[value].iter().rev().nth(*next - 1) {
                    Some(&operand) if std::mem::replace(&mut tried[operand as usize], true) => {}
                    Some(&operand) => path.push((operand, 0)),
                    None => drop(path.pop()),
                }
            }
        }
    }

    /// The least cost of the repairs before `row`, in [`PARTS`]; `None` if it cannot be reached.
    /// `uses` says how often each item is in `row` or has been an operand.
    pub fn repairs(&mut self, exchanges: &Exchanges, row: &[Item], uses: &[u32]) -> Option<u64> {
        let Exchanges { start, homes, .. } = exchanges;
        let Lines { of_item, lowest, ending, .. } = self;
        let floors = row.len().min(start.len());
        if floors == 0 {
            return Some(0);
        }
        // For each line the lowest slot that it has, then or now; for each slot, how many have that.
        lowest.clone_from(&self.homes);
        for (slot, &item) in row[..floors].iter().enumerate() {
            if let Some(lowest) = lowest.get_mut(of_item[item as usize]) {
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
                let item = row[slot] as usize;
                if homes[item] > last || uses[item] != 1 {
                    return false;
                }
                slot = homes[item];
                if slot == last {
                    return true;
                }
            }
            false
        };
        let (mut least, mut differing, mut cycles, mut lost) = (None::<usize>, 0, 0, lowest.len());
        for (floor, &item) in row[..floors].iter().enumerate() {
            if floor + 1 >= lowest.len() {
                let home = homes[item as usize];
                let is_spared = lowest.get(of_item[item as usize]) == Some(&floor)
                    && (home == NONE || home == floor);
                let repairs = differing + usize::max(lost - usize::from(is_spared), cycles);
                least = Some(least.map_or(repairs, |least| least.min(repairs)));
            }
            lost -= ending[floor];
            if item != start[floor] {
                differing += 1;
                cycles += usize::from(closes_cycle(floor));
            }
        }
        least.map(|repairs| repairs as u64 * exchanges.rate)
    }
}
