//! `find`, `solve` and `merge`: chooses a strategy for a goal, shares the time between exhausting
//! and shortening, and saves and joins searches.

mod question;
mod timeshare;

mod saved;

mod merge;
mod strategy;

mod finder;

pub use finder::{Finder, find, solve};
pub use merge::{Merged, Shards};
