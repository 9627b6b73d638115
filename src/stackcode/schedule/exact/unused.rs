//! Which of a goal's unused pure operations a smallest program may need.
//!
//! An operation whose results are never used can still be the cheapest way to get rid of its
//! operands: on the EVM, `ADDMOD POP` is shorter than `POP POP POP`. An unused constant can be the
//! cheapest way to fill a place on the stack.

use std::sync::Arc;

use super::words::Words;
use crate::stackcode::ir::graph::Graph;
use crate::stackcode::ir::instruction::Instruction;
use crate::stackcode::ir::operation::Operation;

/// `graph` without the unused nodes that no smallest program needs.
///
/// Claim: an unused node is not needed if a shuffle can always stand in for it, as [`wasted_below`]
/// decides, and no node that is kept takes one of its results.
///
/// Argument: take the last run of any such node in a program. Only such nodes take its results, and
/// none runs later, so all its results are thrown away. The shuffle can then replace it at no more
/// cost. Repeating this removes every run of these nodes.
pub fn without_useless_nodes(graph: &Graph, words: &Words) -> Graph {
    graph
        .retaining(|node| node.variants().any(|(operation, _)| wasted_below(&operation, words) > 0))
}

/// The height of the data stack from which no smallest program needs to run `operation` only to
/// throw all its results away.
///
/// Claim: a pure operation is not needed for that if a shuffle of the data stack changes the height
/// as it does, costs no more, and finds enough items.
///
/// Argument: the wasted operation turns its operands into dead items. The shuffle, put in its place,
/// turns them into as many other items, and a dead item may be any value. If the operation has no
/// operands, a shuffle that takes one item will do, since it can only leave that item where it was and
/// copy it. If the height does not change, no word is needed at all. The new program works, is no
/// larger, and runs fewer operations, so repeating this ends.
///
/// Example: `+ drop` becomes `drop drop`. But if `drop` costs 5, `+ drop` may be the cheapest way
/// to be rid of two items, so the search then tries it.
pub fn wasted_below(operation: &Arc<Operation>, words: &Words) -> usize {
    if operation.must_run() {
        return usize::MAX;
    }
    if operation.inputs == operation.outputs {
        return 0;
    }
    let cost = words.machine.cost(&Instruction::Operation(operation.clone()));
    let stand_ins = words.rewrites.iter().filter(|rewrite| {
        let (before, after) = (&rewrite.before, &rewrite.after);
        !rewrite.uses_second()
            && before.data <= operation.inputs.max(1)
            && after.data + operation.inputs == before.data + operation.outputs
            && rewrite.cost <= cost
    });
    let height = |takes| if takes <= operation.inputs { 0 } else { takes };
    stand_ins.map(|rewrite| height(rewrite.before.data)).min().unwrap_or(usize::MAX)
}
