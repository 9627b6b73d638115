//! The exact search. Every cut in this folder comes with an argument that it loses no smallest program.
//!
//! A program is a path through [states](state), from the goal's inputs to its outputs. [`words`] and
//! [`problem`] prepare the moves, [`moves`] makes them in either direction, [`bound`] says what must at
//! least be spent before and after a state, with the help of [`order`] and [`reach`], and [`search`]
//! works from both ends. Where the stronger bound of [`exchanges`] holds, it works from the goal.

mod bound;
mod estimator;
mod exchanges;
mod expand;
mod infeasibility;
mod moves;
mod order;
mod paths;
mod problem;
mod rates;
mod reach;
mod rewrite;
mod search;
mod state;
mod table;
mod task;
mod unused;
mod words;

#[cfg(test)]
mod tests;

pub use infeasibility::Infeasibility;
pub(super) use infeasibility::infeasibility;
pub(super) use problem::Problem;
pub(super) use search::{Search, shortest};
pub(super) use unused::without_useless_nodes;
pub(super) use words::Words;
// The beam search uses the same states and moves.
pub(super) use bound::{DebtCounter, Debts};
pub(super) use estimator::Estimators;
pub(super) use moves::{Move, MoveGenerator};
pub(super) use paths::Meeting;
pub(super) use rates::SCALE;
pub(super) use state::{DEAD, Side, State};
pub(super) use table::Table;
