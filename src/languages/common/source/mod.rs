//! Real files: their tokens and definitions, what their words mean, and the outline of their code.

mod definitions;
mod dictionary;
mod file;
mod outline;
mod project;
mod quotations;
#[cfg(test)]
mod tests;
mod tokens;

pub(crate) use definitions::{Definition, Part, parts};
pub(crate) use dictionary::{Dictionary, Meaning};
pub(crate) use file::SourceFile;
pub(crate) use outline::{Outline, Spanned, has_odd_blank};
pub(crate) use project::Project;
pub(crate) use quotations::{Combinators, Walk};
pub(crate) use tokens::*;
