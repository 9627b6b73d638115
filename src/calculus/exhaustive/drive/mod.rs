//! Runs the search: one size after another, shared among threads, and stoppable at any time.

mod outcome;
mod round;

mod frontier;

mod within_steps;
mod worker;

mod pool;

mod engine;

pub(crate) use engine::Search;
pub(crate) use frontier::{Candidate, Frontier, ORDER};
#[cfg(test)]
pub(crate) use {
    frontier::Task,
    round::{Allowance, Round},
    worker::Worker,
};
