//! The rules that skip part of the search. Each file gives its claim and the argument for it.

mod automaton;
mod bound;
mod table;

mod endgame;
mod start;

pub(crate) use automaton::{Automaton, REJECT, START, State};
pub(crate) use bound::{Bound, Needs, Orders};
pub(crate) use endgame::{Doubt, Doubts, Effort, Endgame, Ending};
pub(crate) use start::obstacle;
pub(crate) use table::Table;
