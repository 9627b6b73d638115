//! Finding good programs quickly. Nothing here proves anything: a program from this folder only
//! tells the exact search what it has to beat, and is checked like any other before it is given out.

mod beam;
mod build;
mod emitter;
mod score;
mod windows;

#[cfg(test)]
mod tests;

pub(super) use beam::beam;
pub(super) use build::build;
pub(super) use windows::{Solver, shorten};
