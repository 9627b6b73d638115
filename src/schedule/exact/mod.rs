//! The search that proves. Every cut in this folder comes with its argument, and nothing guesses.
//!
//! A program is a path through [states](state), from the goal's inputs to its outputs. [`words`]
//! and [`problem`] prepare the moves, [`moves`] makes them in either direction, [`bound`] says what
//! must at least be spent before and after a state, with the help of [`order`] and [`reach`], and
//! [`search`] works from both ends. Where the stronger bound of [`exchanges`] holds, it works from the goal.

mod bound;
mod exchanges;
mod expand;
mod gauge;
mod moves;
mod obstacle;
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

pub use obstacle::Obstacle;
pub(super) use obstacle::obstacle;
pub(super) use problem::Problem;
pub(super) use search::{Search, shortest};
pub(super) use unused::without_useless_nodes;
pub(super) use words::Words;
// The beam walks through the same states.
pub(super) use bound::{Census, Debts};
pub(super) use gauge::Gauge;
pub(super) use moves::{Move, Mover};
pub(super) use paths::Meeting;
pub(super) use rates::PARTS;
pub(super) use state::{Item, JUNK, Side, State};
pub(super) use table::{Table, hash};
