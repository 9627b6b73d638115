//! Code with operations: what it computes, as a dataflow graph.

mod classify;
mod dataflow;
mod evaluate;
mod machine;
mod witness;

pub use dataflow::{Dataflow, DataflowNode};
pub(crate) use evaluate::{Computation, Words, evaluate};
pub use machine::Machine;
pub(crate) use witness::seek_witness;
