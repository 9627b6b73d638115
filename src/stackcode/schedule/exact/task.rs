//! The nodes of a graph, as the search sees them.

use crate::stackcode::ir::index::{Item, NodeId, WordId};

/// A node of the graph.
pub struct Task {
    pub operands: Vec<Item>,
    pub results: Vec<Item>,
    /// The cost of its cheapest variant.
    pub cost: usize,
    /// A task that is not pure is an *event*. This is its bit in a state's `done`.
    pub event: Option<usize>,
    /// The events that must run before it, and those that must run after it.
    pub earlier: Vec<usize>,
    pub later: Vec<usize>,
    /// Whether every program must run it. If not, it is pure and the goal does not use its results.
    pub is_needed: bool,
    pub sees_second: bool,
}

impl Task {
    /// Whether it is pure and has no operands, so that it can run anywhere.
    pub fn is_constant(&self) -> bool {
        self.event.is_none() && self.operands.is_empty()
    }
}

/// One way to run a task: as written, or by its mirror with the operands exchanged.
pub struct Variant {
    pub task: NodeId,
    pub operands: Vec<Item>,
    pub word: WordId,
    pub cost: usize,
    /// It may leave only dead results just when the data stack is lower than this.
    pub wasted_below: usize,
}
