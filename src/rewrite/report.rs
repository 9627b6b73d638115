//! What shortening a file gives.

use std::ops::Range;

use crate::support::error::Diagnostic;
use crate::support::limits::Limit;

/// A file with its code shortened.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shortened {
    /// The new text. It is `None` for a kind of file that cannot be rewritten safely.
    pub text: Option<String>,
    /// In the order of the file.
    pub changes: Vec<Change>,
    /// What the sizes count, such as `length`.
    pub measure: String,
    /// How many runs of straight-line code the file now has.
    pub runs: usize,
    /// How many of those are proved smallest.
    pub proved: usize,
    /// The limit that left some runs unsearched. The changes are right all the same.
    pub limit: Option<Limit>,
    /// The words that no file defines, and because of which some code was left alone.
    pub unknown_words: Vec<String>,
    /// What the user should look at.
    pub warnings: Vec<Diagnostic>,
}

/// A run of code that was replaced.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The line of the old text on which it starts, from 1.
    pub line: usize,
    /// The bytes of the old code in the old text. If the text was a coloured listing, they are counted
    /// without its colour codes.
    pub range: Range<usize>,
    /// Bytes of the old text, each with the text to put in their place. They are in order, do not
    /// overlap, and may take in blanks beside `range`. Those of all changes together make
    /// [`Shortened::text`]; if that is `None`, there are none.
    pub edits: Vec<(Range<usize>, String)>,
    /// In bytecode, the byte at which it starts.
    pub offset: Option<usize>,
    /// The old code, on one line.
    pub before: String,
    /// The new code, on one line.
    pub after: String,
    /// By how much it is smaller.
    pub saved: usize,
    /// Whether no code with these operations is smaller still.
    pub minimal: bool,
}
