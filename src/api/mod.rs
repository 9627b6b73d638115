//! Where the two halves meet: reads a goal, chooses the engine for it, and gives the answer.

pub(crate) mod terms;

pub(crate) mod compare;
pub(crate) mod scheduling;

pub(crate) mod compile;
pub(crate) mod find;

pub(crate) mod translate;

pub mod requests;
