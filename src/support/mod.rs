//! What both halves of catcomb use: errors, limits, threads, names, files' text and state files.

pub(crate) mod address_space;
pub(crate) mod clock;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod name;
pub(crate) mod parallel;
pub(crate) mod reading;
pub(crate) mod state;
pub(crate) mod text;
