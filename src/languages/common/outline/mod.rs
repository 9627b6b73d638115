//! What a real file says about its straight-line code: where that is, and what its words do.
//!
//! An outline holds only what is certain. Whatever has a doubtful meaning is no [`Piece`], and so
//! ends a run.

mod glossary;
mod pieces;

mod nested;
mod project;

pub(crate) use glossary::{Glossary, Meaning};
pub(crate) use nested::{Combinators, Walk};
pub(crate) use pieces::{Outline, Piece, has_odd_blank};
pub(crate) use project::{Project, SourceFile};
