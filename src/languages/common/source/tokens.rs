//! The tokens of a real Forth, Factor or Joy file, split as the language itself splits them.
//!
//! A scanner passes over nothing but blanks: its tokens are in order, do not overlap, and cover all
//! other text. So a tool can replace some tokens and keep every other byte of the file.

use std::ops::Range;

use crate::calculus::syntax::{Lexeme, Special, is_blank, line_length};
use crate::support::error::{Diagnostic, Error};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    /// Bytes of the source.
    pub span: Range<usize>,
    pub role: Role,
    /// Whether it lies in a branch of Forth's `[if]` that may or may not be taken.
    pub conditional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A word that is simply run. It may still be one that another file made a parsing word.
    Word,
    Number(Number),
    /// A string with its delimiters, or another literal that holds free text.
    String,
    Comment,
    /// The start of a quotation.
    Open,
    /// The end of a quotation, or of whatever a [`Role::Syntax`] word opened.
    Close,
    /// A word that acts while the text is read: control flow, a parsing word, a keyword.
    Syntax,
    /// Text that the [`Role::Syntax`] word before it consumes, or runs at once as Forth's `[` does.
    Operand,
    /// `:` or its like. In Joy it is the `==`, which comes after the name.
    DefinitionStart,
    /// The name that a definition gives a meaning to.
    Name,
    /// `;` or its like. A definition has none if a word that is not known here ends it.
    DefinitionEnd,
    /// Text that is not read as code here, such as the prose in `0 [if] … [then]`.
    Skipped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    /// An integer or a character, with its value.
    Integer(i64),
    /// Digits at a place where the radix is not known.
    UnknownRadix,
    /// A float, a ratio, a huge integer, or one of Forth's doubles, which is two items.
    Other,
}

impl Token {
    /// Whether it opens a quotation or a literal collection, in Factor or Joy.
    pub(crate) fn opens(&self, source: &str) -> bool {
        let text = self.text(source);
        matches!(self.role, Role::Open | Role::Syntax)
            && (text.ends_with(['[', '{']) || among(text, "[| [let"))
    }

    pub fn new(span: Range<usize>, role: Role) -> Token {
        Token { span, role, conditional: false }
    }

    pub fn text<'a>(&self, source: &'a str) -> &'a str {
        &source[self.span.clone()]
    }
}

/// How a language gives each token of a file its role. It is an error if a comment, a string or a
/// definition is certain to have no end.
#[derive(Clone, Copy)]
pub(crate) enum Scanner {
    OfText(fn(&str) -> Result<Vec<Token>, Error>),
    /// For a language whose files are split as its terms are: from the lexemes and the comments.
    OfLexemes(fn(&[Lexeme], Vec<Range<usize>>) -> Vec<Token>),
}

/// Forth takes any control character for a space.
pub(crate) fn separates(c: char) -> bool {
    is_blank(c) || c.is_control()
}

/// The first run of characters in the bytes `range` of `source` that holds no blank.
pub(crate) fn next_word(source: &str, range: Range<usize>) -> Option<Range<usize>> {
    let start = range.start + source[range.clone()].find(|c| !separates(c))?;
    let length = source[start..range.end].find(separates);
    Some(start..length.map_or(range.end, |length| start + length))
}

/// What `text` holds before its first blank, if that is short enough to be a keyword.
pub(crate) fn short_word(text: &str) -> &str {
    const LONGEST: usize = 32;
    let ends = text.char_indices().map(|(at, c)| (at, is_blank(c))).chain([(text.len(), true)]);
    ends.take(LONGEST).find(|(_, blank)| *blank).map_or("", |(at, _)| &text[..at])
}

/// Whether only blanks lie between the start of a line and the byte `at`.
pub(crate) fn starts_line(source: &str, at: usize) -> bool {
    let before = source[..at].trim_end_matches(|c| separates(c) && !"\n\r".contains(c));
    before.is_empty() || before.ends_with(['\n', '\r'])
}

/// Whether `word` is one of `words`, which have blanks between them.
pub(crate) fn among(word: &str, words: &str) -> bool {
    words.split_ascii_whitespace().any(|known| known == word)
}

/// The text from its start through `end`, which is sought from byte `from` on.
pub(crate) fn through(text: &str, from: usize, end: &str, kind: fn(usize) -> Special) -> Special {
    text[from..].find(end).map_or(Special::Unclosed(from), |at| kind(from + at + end.len()))
}

/// The length of `text` through the first `end` that no backslash escapes.
pub(crate) fn escaped_length(text: &str, end: char) -> Option<usize> {
    let mut escaped = false;
    let at = text.find(|c| {
        let ends = c == end && !escaped;
        escaped = c == '\\' && !escaped;
        ends
    });
    at.map(|at| at + end.len_utf8())
}

/// A string whose contents start at byte `from`, with `\` for an escape.
pub(crate) fn string(text: &str, from: usize) -> Special {
    escaped_length(&text[from..], '"')
        .map_or(Special::Unclosed(from), |length| Special::Literal(from + length))
}

pub(crate) fn line_comment(text: &str) -> Special {
    Special::Comment(line_length(text))
}

/// The error for a definition that starts at `start` and runs to the end of the file.
pub(crate) fn unended(source: &str, start: Range<usize>) -> Error {
    Diagnostic::at(source, start, "this definition has no `;`").unfinished().into()
}

/// The error for a definition that starts at `start`, inside another.
pub(crate) fn nested(source: &str, start: Range<usize>) -> Error {
    Diagnostic::at(source, start, "the definition before this one has no `;`").into()
}
