//! Reasons why no program of any size exists.

use super::bound::Census;
use super::problem::Problem;
use super::rates::NEVER;
use super::rewrite::Rewrite;

/// Why a graph has no program over a base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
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

/// An obstacle that shows without a search: the start has a [debt](super::bound) that no word pays.
pub fn obstacle(problem: &Problem) -> Option<Obstacle> {
    let (start, goal) = (&problem.start, &problem.goal);
    let [debts, _] = Census::default().work(problem, start).debts(problem, start);
    // The count of pairs follows only some inputs, and so could miss this.
    let reorders = || {
        let mut inputs = start.row.iter().peekable();
        let in_order = |output| {
            while inputs.next_if(|&input| input != output).is_some() {}
            inputs.peek().is_some()
        };
        !problem.tasks.iter().any(|task| task.is_needed) && !goal.row.iter().all(in_order)
    };
    if debts.copies == NEVER {
        Some(Obstacle::Copy)
    } else if debts.drops == NEVER {
        Some(Obstacle::Drop)
    } else if debts.pairs == NEVER || (problem.words.rates.pair == NEVER && reorders()) {
        Some(Obstacle::Reorder)
    } else {
        (debts.climb == NEVER || is_buried(problem)).then_some(Obstacle::Reach)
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
fn is_buried(problem: &Problem) -> bool {
    let Problem { start, goal, tasks, words, .. } = problem;
    let uses_second = |word: &Rewrite| word.before.second() + word.after.second() > 0;
    if words.rewrites.iter().any(uses_second) || start.second_height() + goal.second_height() > 0 {
        return false;
    }
    let effects = words.rewrites.iter().map(|word| (word.before.data, word.after.data));
    let effects = effects.chain(tasks.iter().map(|task| (task.operands.len(), task.results.len())));
    let reach = effects.clone().map(|(takes, _)| takes).max().unwrap_or(0);
    let growing = effects.filter(|(takes, leaves)| leaves > takes).map(|(takes, _)| takes);
    let growing_reach = growing.max().unwrap_or(0);

    let staying = start.row.iter().zip(&goal.row).take_while(|(then, now)| then == now).count();
    let (mut is_operand, mut is_source) = (vec![false; problem.items], vec![false; problem.items]);
    goal.row[staying..].iter().for_each(|&output| is_source[output as usize] = true);
    for task in tasks.iter().rev().filter(|task| task.is_needed) {
        let feeds = task.results.iter().any(|&result| is_source[result as usize]);
        for &operand in &task.operands {
            is_operand[operand as usize] = true;
            is_source[operand as usize] |= feeds;
        }
    }
    let kept =
        start.row.iter().filter(|&&input| problem.prices.outputs[input as usize] > 0).count();
    start.row[..staying].iter().enumerate().any(|(slot, &input)| {
        let (is_operand, is_source) = (is_operand[input as usize], is_source[input as usize]);
        kept > slot + reach && is_operand
            || kept >= slot + reach && kept > slot + growing_reach && is_source
    })
}
