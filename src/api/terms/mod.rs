//! Code with operations: what it computes, as a dataflow graph.

mod machine;

mod evaluate;

mod arithmetic;
mod dataflow;
mod evm;
mod reading;

mod witness;

pub use dataflow::{Dataflow, DataflowNode};
pub(crate) use evaluate::{Computation, Words, evaluate};
pub use machine::Machine;
pub(crate) use witness::{Contrast, contrast};
