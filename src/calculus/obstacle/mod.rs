//! Why no program of any size exists: the reasons, and the proofs that need no search.

mod counting;
mod invariant;
mod reason;
#[cfg(test)]
mod tests;

pub(crate) use counting::{Counting, Miscount};
pub(crate) use invariant::{Invariants, Profile, counts, reachable};
pub(crate) use reason::{Change, Obstacle};
