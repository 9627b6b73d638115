//! Reasons why no program of any size exists.

use super::bound::DebtCounter;
use super::problem::Problem;
use super::rates::INFINITE;
use super::rewrite::Rewrite;

/// Why a graph has no program over a base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Infeasibility {
    #[error("the goal copies an item, and no word of the base does")]
    Copy,
    #[error("the goal drops an item, and no word of the base does")]
    Drop,
    #[error("the goal changes the order of items, and no word of the base does")]
    Reorder,
    #[error("the goal needs an item that is out of these words' reach")]
    Reach,
    /// The search ran out of states.
    #[error("every arrangement that these words can reach was tried")]
    Exhausted,
}

/// A reason that needs no search, such as that the start has a [debt](super::bound) that no word pays.
pub fn infeasibility(problem: &Problem) -> Option<Infeasibility> {
    let (start, goal) = (&problem.start, &problem.goal);
    let [debts, _] = DebtCounter::default().work(problem, start).debts(problem, start);
    // The count of pairs follows only the topmost inputs, so it can miss a reordering of deeper ones.
    let reorders = || {
        let mut inputs = start.row.iter().peekable();
        let in_order = |output| {
            while inputs.next_if(|&input| input != output).is_some() {}
            inputs.peek().is_some()
        };
        !problem.tasks.iter().any(|task| task.is_needed) && !goal.row.iter().all(in_order)
    };
    if debts.copies == INFINITE {
        Some(Infeasibility::Copy)
    } else if debts.drops == INFINITE {
        Some(Infeasibility::Drop)
    } else if debts.pairs == INFINITE || (problem.words.rates.pair == INFINITE && reorders()) {
        Some(Infeasibility::Reorder)
    } else {
        (debts.transfers == INFINITE || needs_unreachable_input(problem))
            .then_some(Infeasibility::Reach)
    }
}

/// Whether the goal needs an input that stays in its place, too deep for any word to fetch it.
///
/// With no second stack, the stack always holds the inputs that the goal keeps. So a word that takes
/// `r` items never takes the slot `p` if there are more than `p + r` of those. If no word takes it,
/// its input cannot be used. If only words that do not grow the stack take it, and only while the stack
/// is at its lowest, then the last of them leaves each kept input just once, with this one in its
/// slot for good. So nothing else that the goal leaves can come from it.
///
/// Example: on the EVM, `SWAP16` fetches the 17th item, but no program leaves a copy of it on top.
fn needs_unreachable_input(problem: &Problem) -> bool {
    let Problem { start, goal, tasks, words, .. } = problem;
    if words.rewrites.iter().any(Rewrite::uses_second)
        || start.second_height() + goal.second_height() > 0
    {
        return false;
    }
    let effects = words.rewrites.iter().map(|word| (word.before.data, word.after.data));
    let effects = effects.chain(tasks.iter().map(|task| (task.operands.len(), task.results.len())));
    let reach = effects.clone().map(|(takes, _)| takes).max().unwrap_or(0);
    let growing = effects.filter(|(takes, leaves)| leaves > takes).map(|(takes, _)| takes);
    let growing_reach = growing.max().unwrap_or(0);

    let staying = start.row.iter().zip(&goal.row).take_while(|(then, now)| then == now).count();
    let (mut is_operand, mut is_source) = (vec![false; problem.items], vec![false; problem.items]);
    goal.row[staying..].iter().for_each(|&output| is_source[output] = true);
    for task in tasks.iter().rev().filter(|task| task.is_needed) {
        let feeds = task.results.iter().any(|&result| is_source[result]);
        for &operand in &task.operands {
            is_operand[operand] = true;
            is_source[operand] |= feeds;
        }
    }
    let kept = start.row.iter().filter(|&&input| problem.prices.outputs[input] > 0).count();
    start.row[..staying].iter().enumerate().any(|(slot, &input)| {
        let (is_operand, is_source) = (is_operand[input], is_source[input]);
        kept > slot + reach && is_operand
            || kept >= slot + reach && kept > slot + growing_reach && is_source
    })
}
