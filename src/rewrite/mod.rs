//! Shortens the straight-line code of whole files, and leaves the rest of them as it is.

mod report;
mod solver;

mod layout;

mod writer;

mod passes;

mod project;
mod shortener;

pub(crate) use project::{FileId, Files, Project};
pub use report::{Change, Shortened};
pub use shortener::Shortener;
