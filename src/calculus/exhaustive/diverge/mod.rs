//! Reductions that do not come to rest at once. Each is run further, and in between provers try to
//! show that it never ends in the goal. One that is neither finished nor ruled out is *undecided*: it
//! is listed, and nothing larger is called smallest. It is still followed for a stated number of steps,
//! so that a weaker claim holds.

mod cycle;
mod likeness;

mod attempts;

mod classes;

mod abstract_code;
mod frame;

mod abstract_run;
mod summaries;

mod workspace;

mod long_run;

pub(crate) use long_run::{Care, Fate, LongRun, MOST_FUEL, Provers, QUICK_FUEL};
#[cfg(test)]
pub(crate) use {attempts::ROUNDS, cycle::Cycles, workspace::Workspace};
