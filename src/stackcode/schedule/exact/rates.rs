//! What each kind of [debt](super::bound) is charged at.

use super::rewrite::Rewrite;
use super::state::{DEAD, State};
use super::task::Task;
use crate::stackcode::ir::index::Item;

/// Rates are fixed-point numbers: a cost of 1 is this many. They are rounded down.
pub const SCALE: u64 = 60;
/// The rate of a debt that no move pays off. Sums saturate at it.
pub const INFINITE: u64 = u64::MAX;

/// The rates that a base allows.
#[derive(Clone, Copy)]
pub struct Rates {
    pub copy: u64,
    pub drop: u64,
    pub push: u64,
    pub pop: u64,
    pub pair: u64,
}

impl Rates {
    /// Takes the debts in turn, gives each the highest rate that every word can afford, and charges
    /// it to the words. So a word that pays off several kinds at once, as `keep` both copies and
    /// pushes, is not counted twice.
    ///
    /// Copies and [pairs](super::order) are the exception: most words that copy also reorder, so both
    /// get the same share of a word's cost, and a bound counts only the larger of the two debts.
    pub fn of(rewrites: &[Rewrite]) -> Rates {
        let mut left: Vec<u64> = rewrites.iter().map(|word| word.cost as u64 * SCALE).collect();
        let charge = |left: &mut [u64], paid: fn(&Rewrite) -> usize| {
            let paid: Vec<u64> = rewrites.iter().map(|word| paid(word) as u64).collect();
            let affordable =
                left.iter().zip(&paid).filter_map(|(left, &paid)| left.checked_div(paid));
            let rate = affordable.min().unwrap_or(INFINITE);
            left.iter_mut().zip(paid).for_each(|(left, paid)| *left -= rate * paid);
            rate
        };
        let mut after_copies = left.clone();
        let copy = charge(&mut after_copies, Rewrite::copies);
        let pair = charge(&mut left, Rewrite::reorderings);
        left.iter_mut().zip(after_copies).for_each(|(left, other)| *left = other.min(*left));
        Rates {
            copy,
            pair,
            drop: charge(&mut left, |word| word.dropped.len()),
            push: charge(&mut left, |word| {
                word.after.second().saturating_sub(word.before.second())
            }),
            pop: charge(&mut left, |word| word.before.second().saturating_sub(word.after.second())),
        }
    }
}

/// The rates for one graph.
pub struct Prices {
    /// For each item, the rate of one more live copy. Running a pure operation again makes a copy
    /// of each of its results, so the rate is at most its cost, shared among them.
    pub copy: Vec<u64>,
    /// The rate of having made a dead item: the least rate of any copy. It is 0 if an operation can
    /// leave one in a run whose cost another debt counts, as that operation or as the removal of
    /// optional inputs.
    pub dead_item: u64,
    /// The rate of removing an optional input, which a shuffle drops or an unused operation takes.
    pub optional_input: u64,
    pub dead_at_start: usize,
    /// For each item, how often it is in the start and in the goal.
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
}

impl Prices {
    pub fn new(
        rates: &Rates,
        tasks: &[Task],
        start: &State,
        goal: &State,
        optional_inputs: &[Item],
        items: usize,
    ) -> Prices {
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        count(start, items, &mut inputs);
        count(goal, items, &mut outputs);
        let mut copy = vec![rates.copy; items];
        let mut dead_item = if optional_inputs.is_empty() { rates.copy } else { 0 };
        let share = |task: &Task| {
            let taken = task.operands.iter().filter(|it| optional_inputs.binary_search(it).is_ok());
            (task.cost as u64 * SCALE).checked_div(taken.count() as u64)
        };
        let optional_input = tasks.iter().filter_map(share).fold(rates.drop, u64::min);
        for task in tasks.iter().filter(|task| !task.results.is_empty()) {
            if task.event.is_none() {
                let rate = rates.copy.min(task.cost as u64 * SCALE / task.results.len() as u64);
                task.results.iter().for_each(|&result| copy[result] = rate);
                dead_item = dead_item.min(rate);
            }
            if task.event.is_some() || task.results.len() > 1 {
                dead_item = 0;
            }
        }
        Prices {
            copy,
            dead_item,
            optional_input,
            dead_at_start: inputs[DEAD] as usize,
            inputs,
            outputs,
        }
    }
}

/// Puts in `counts` how often `state` holds each of the `items`.
pub fn count(state: &State, items: usize, counts: &mut Vec<u32>) {
    counts.clear();
    counts.resize(items, 0);
    state.row.iter().for_each(|&item| counts[item] += 1);
}
