//! A local search for ever shorter programs, at sizes that the exhaustive search cannot reach. It
//! cannot cause a false claim: it only offers programs, and the reducer checks each.
//! docs/internals/heuristics.md explains the method, and says which numbers here were tuned.

mod compact;
mod encoding;
mod jitter;
mod phrase_table;
mod pool;
mod top_k;
mod work_counter;

mod backward_score;
mod forward_score;
mod phrase_score;

mod improver;
mod worker;

mod backward;
mod explore;
mod forward;
mod sharing;

mod build;
mod learn;
mod rewrite;
mod tasks;

#[cfg(test)]
mod tests;

pub(crate) use improver::Improver;
