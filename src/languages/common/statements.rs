//! What the statements of a file come to.

use std::ops::Range;

use crate::calculus::syntax::{Form, Lexeme};

/// Whether a file is read for its rules alone, or for claims too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Rules,
    Claims,
}

/// A construct that has no meaning in the calculus.
#[derive(Clone)]
pub(crate) struct Unsupported {
    pub span: Range<usize>,
    /// As the subject of a sentence.
    pub construct: String,
}

impl Unsupported {
    pub fn new(span: &Range<usize>, construct: &str) -> Unsupported {
        Unsupported { span: span.clone(), construct: construct.to_owned() }
    }
}

/// `a == b`, or a longer chain, or a term alone.
pub(crate) struct Chain {
    pub lexemes: Vec<Lexeme>,
    pub form: Form,
}

pub(crate) struct Note {
    pub message: String,
    pub span: Range<usize>,
    /// The word whose definition was left out.
    pub name: Option<Lexeme>,
}

/// What a file's statements come to, still in the dialect's words.
pub(crate) struct Statements {
    pub purpose: Purpose,
    pub chains: Vec<Chain>,
    /// The words that are defined, as they are spelled.
    pub names: Vec<Lexeme>,
    /// The claims that cannot be put as terms: their bytes, and why.
    pub unread: Vec<(Range<usize>, Unsupported)>,
    /// Whether a program that is not an equation is left out, rather than kept as a lone side.
    pub skips_programs: bool,
    pub notes: Vec<Note>,
}
