//! Reasons why no program of any size exists.

use super::bound::Census;
use super::problem::Problem;
use super::rates::NEVER;

/// Why a graph has no program over a base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("the goal copies an item, and no word of the base does")]
    Copy,
    #[error("the goal drops an item, and no word of the base does")]
    Drop,
    #[error("the goal changes the order of items, and no word of the base does")]
    Reorder,
    #[error("the goal changes an item that is out of these words' reach")]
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
        problem.tasks.is_empty() && !goal.row.iter().all(in_order)
    };
    if debts.copies == NEVER {
        Some(Obstacle::Copy)
    } else if debts.drops == NEVER {
        Some(Obstacle::Drop)
    } else if debts.pairs == NEVER || (problem.words.rates.pair == NEVER && reorders()) {
        Some(Obstacle::Reorder)
    } else {
        (debts.climb == NEVER).then_some(Obstacle::Reach)
    }
}
