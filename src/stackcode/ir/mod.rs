//! The intermediate representation of straight-line code.
//!
//! An [`InstructionSet`] says which words a machine has, which of them are the base, and what they
//! cost. A program is a slice of [`Instruction`]s. A [`Graph`] says what a program computes, and comes
//! from one or from a [`Builder`]; a shuffle is a graph with no operations.

pub(crate) mod index;
mod line_parser;
pub(crate) mod operation;

pub(crate) mod instruction;

pub(crate) mod instruction_set;
mod machine_file;
mod matching;

pub(crate) mod graph;
pub(crate) mod run;

mod locals;

pub use graph::{Builder, Graph, Node};
pub use index::Value;
pub use instruction::{Form, Instruction, Shuffle, Stacks};
pub use instruction_set::{InstructionSet, MOST_COST};
pub use locals::Statement;
pub use operation::{Kind, Operation};
#[cfg(test)]
pub use run::arity;
pub use run::{check, trace};
