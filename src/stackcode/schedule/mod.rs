//! Finds the smallest stack program for a dataflow graph, on any machine.
//!
//! # What "smallest" covers
//!
//! The programs are all sequences of the base's shuffles, its quotation forms, and the graph's own
//! operations and their mirrors, that pass [`check`](super::ir::check). Such a program:
//!
//! - touches nothing beneath the graph's inputs, on either stack, and leaves just the outputs;
//! - computes only the graph's values, even unused ones, and the pure ones as often as it likes;
//! - runs every other operation once, in an order that the graph allows.
//!
//! The stacks may grow to any height. No algebra is used beyond commutativity and mirrors.
//! A list of all ties leaves out those that run a pure operation only to throw its results away
//! where a shuffle would do as cheaply, such as `+ drop` for `drop drop`.
//!
//! `exact` finds proofs, `heuristic` only finds good programs, and `drive` alternates between them.
//! `docs/internals/scheduler.md` has the arguments in one place.

mod budget;
mod exact;
mod heuristic;

mod drive;

#[cfg(test)]
mod tests;

pub use drive::{Options, Progress, may_need_unused_operations, schedule};
pub use exact::Infeasibility;
#[cfg(test)]
use {drive::Schedule, tests::notation::show};
