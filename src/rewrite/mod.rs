//! Shortens the straight-line code of whole files, and leaves the rest of them as it is.

mod passes;
mod project;
mod report;
mod shortener;
mod solver;

pub(crate) use project::{FileId, Files, Project};
pub use report::{Change, Shortened};
pub use shortener::Shortener;
