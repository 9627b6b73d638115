//! `equal` and `check` on terms that may hold operations, and so need more than the calculus.

mod unknown;

mod operations;

mod check;

pub use check::{Claims, Outcome};
