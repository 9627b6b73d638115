//! Reasons why no program of any size exists.

use super::words::{Rewrite, Words};
use crate::schedule::graph::Graph;

/// Why a graph has no program over a base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("the goal copies an item, and no word of the base does")]
    Copy,
    #[error("the goal drops an item, and no word of the base does")]
    Drop,
    #[error("the goal changes the order of items, and no word of the base does")]
    Reorder,
    /// The search ran out of states.
    #[error("every arrangement that these words can reach was tried")]
    Exhausted,
}

/// An obstacle that shows without a search. What no word does, no sequence of words does.
///
/// - A value that cannot be computed again, and has more uses than makers, must be copied.
/// - An input with no use is no operand, so only a shuffle can remove it.
/// - With no operations, and words that keep the order of the row, the outputs are in order.
pub fn obstacle(graph: &Graph, words: &Words) -> Option<Obstacle> {
    let inputs = graph.inputs().data + graph.inputs().second;
    let mut supply = vec![0; graph.values()];
    supply[..inputs].fill(1);
    for node in graph.nodes() {
        for &result in &node.results {
            supply[result] = if node.operation.is_pure() { usize::MAX } else { supply[result] + 1 };
        }
    }
    let uses = graph.uses();
    let mut places = vec![0; graph.values()];
    graph.start().row().enumerate().for_each(|(place, &input)| places[input] = place);
    let in_order = graph.outputs().row().map(|&output| places[output]).is_sorted();
    let none = |does: fn(&Rewrite) -> bool| !words.rewrites.iter().any(does);
    if uses.iter().zip(&supply).any(|(uses, supply)| uses > supply)
        && none(|word| word.copies() > 0)
    {
        Some(Obstacle::Copy)
    } else if uses[..inputs].contains(&0) && none(|word| !word.dropped.is_empty()) {
        Some(Obstacle::Drop)
    } else if graph.nodes().is_empty() && !in_order && none(|word| word.reorderings() > 0) {
        Some(Obstacle::Reorder)
    } else {
        None
    }
}
