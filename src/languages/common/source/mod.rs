//! Real files: their tokens and definitions, what their words mean, the outline of their code, and edits.

mod definitions;
mod dictionary;
mod edits;
mod file;
mod format;
mod outline;
mod project;
mod quotations;
#[cfg(test)]
mod tests;
mod tokens;

pub(crate) use definitions::{Definition, Part, parts};
pub(crate) use dictionary::{Dictionary, Meaning};
pub(crate) use edits::{Case, Edit, WordStyle, apply};
pub(crate) use file::SourceFile;
pub(crate) use format::{Acceptance, Format, Setting, stale_comments};
pub(crate) use outline::{Outline, Spanned, has_odd_blank};
pub(crate) use project::Project;
pub(crate) use quotations::{Combinators, Walk};
pub(crate) use tokens::*;
