//! How high the second stack must get for a word to reach the deepest item that is out of place.
//!
//! Claim: say that a row first differs from the goal's at place `p`, and that `n` of the inputs that
//! the goal keeps are not among the first `p` items. If no word takes more than `r` items from the
//! data stack, then the second stack has yet to hold `n - r` items. The same goes for the past, with
//! the start's row in place of the goal's. Marks are left out of the row throughout.
//!
//! Argument: some word must be the first to change place `p` or one beneath it. When it starts,
//! the data stack holds at most `r` items from `p` up. An input cannot be made again, so those `n`
//! are all somewhere from `p` up, and the rest of them are on the second stack.
//!
//! A bound that charges for reaching that height stays consistent. The height changes only when
//! `p` does, and the word that changes `p` starts with the second stack at least as high as the
//! lower `p` asks for, so there the charge is 0.
//!
//! Example: to reverse eight items in Forth, where `2swap` takes four, four must go through `>r`
//! and `r>`. With no second stack, the same count shows that it cannot be done.

use super::state::State;
use super::task::Task;
use super::words::Words;
use crate::stackcode::ir::index::Item;

pub struct Reach {
    /// For the goal and for the start: each item of its row, with the height that is needed if
    /// that is the first place to differ. It ends where the height comes to 0.
    ends: [Vec<(Item, usize)>; 2],
}

impl Reach {
    /// `kept` says which items are inputs that the goal keeps.
    pub fn new(words: &Words, tasks: &[Task], start: &State, goal: &State, kept: &[bool]) -> Reach {
        let takes = words.rewrites.iter().map(|word| word.before.data);
        let reach = takes.chain(tasks.iter().map(|task| task.operands.len())).max().unwrap_or(0);
        let heights = |end: &State| {
            let mut above = kept.to_vec();
            let mut count = kept.iter().filter(|&&kept| kept).count();
            let height = |&item: &Item| {
                let height = count.checked_sub(reach).filter(|&height| height > 0)?;
                count -= usize::from(std::mem::take(&mut above[item]));
                Some((item, height))
            };
            end.row.iter().map_while(height).collect()
        };
        Reach { ends: [heights(goal), heights(start)] }
    }

    /// The height that the second stack must reach after `state`, and must have reached before it.
    pub fn heights(&self, words: &Words, state: &State) -> [usize; 2] {
        self.ends.each_ref().map(|end| {
            let mut row = state.row.iter().filter(|&&item| !words.is_mark(item));
            end.iter().find(|(item, _)| row.next() != Some(item)).map_or(0, |(_, height)| *height)
        })
    }
}
