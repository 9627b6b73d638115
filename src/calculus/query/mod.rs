//! What is asked of a search and what it answers, whichever engine does the work.

mod found;
mod options;

pub use found::{Coverage, Found, LemmaUse, Progress, SearchStatus};
pub(crate) use options::Pruning;
pub use options::SearchOptions;
