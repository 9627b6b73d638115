//! Where the text ends that a Forth word consumes, in a term and in a file alike.

use std::ops::Range;

use super::number::character;
use super::words::{self, Takes};
use crate::calculus::syntax::{Special, line_length};
use crate::languages::common::source::{among, next_word, separates, short_word};

/// In a term, an opener of locals with no end must not cost a pass over a long text each time.
const MOST_LOCALS: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Text {
    /// As for Forth itself, the end of a line ends a string.
    File,
    /// It may have been pasted with other line breaks, so a string needs its delimiter.
    Term,
}

impl Takes {
    /// How many bytes of `rest`, the text after a word, that word consumes. It is `None` if the end
    /// that it needs is missing.
    pub(super) fn length(self, rest: &str, text: Text) -> Option<usize> {
        let is_file = text == Text::File;
        let until = |end: char, has_escapes: bool| {
            let mut escaped = false;
            let stop = rest.find(|c| {
                let stops = c == end && !escaped || is_file && "\n\r".contains(c);
                escaped = has_escapes && c == '\\' && !escaped;
                stops
            });
            match stop {
                Some(at) if rest[at..].starts_with(end) => Some(at + end.len_utf8()),
                _ => is_file.then(|| stop.unwrap_or(rest.len())),
            }
        };
        let next = |word: &Range<usize>| next_word(rest, word.end..rest.len());
        match self {
            Takes::Line => Some(line_length(rest)),
            Takes::Until(end) => until(end, false),
            Takes::Escaped => until('"', true),
            Takes::Name => {
                let on_line = |name: &Range<usize>| !rest[..name.start].contains(['\n', '\r']);
                Some(next(&(0..0)).filter(on_line).map_or(0, |name| name.end))
            }
            // The end of the file closes a comment that hides nothing.
            Takes::Parenthesis if is_file && rest.chars().all(separates) => Some(0),
            Takes::Parenthesis => rest.find(')').map(|at| at + 1),
            Takes::Words(last) => {
                let words = std::iter::successors(next(&(0..0)), next);
                let mut words = words.take(if is_file { usize::MAX } else { MOST_LOCALS });
                words.find_map(|word| match &rest[word.clone()] {
                    closer if closer == last => Some(word.end),
                    // A file may give the opening word another meaning, so `;` ends the search too.
                    ";" if is_file => Some(word.start),
                    _ => None,
                })
            }
        }
    }
}

/// Splits a term, where unlike in a file brackets need no spaces.
pub(super) fn special(text: &str) -> Option<Special> {
    let word = short_word(text);
    let lower = &*word.to_ascii_lowercase();
    let end = |takes: Takes| Some(word.len() + takes.length(&text[word.len()..], Text::Term)?);
    let unclosed = Special::Unclosed(word.len());
    if let Some(takes @ Takes::Words(_)) = words::takes_at_once(lower)
        && lower != "]]"
        && let Some(length) = end(takes)
    {
        return Some(Special::Word(length));
    }
    Some(match (words::comment(lower), words::string(lower)) {
        (Some(takes), _) => end(takes).map_or(unclosed, Special::Comment),
        (_, Some(takes)) => end(takes).map_or(unclosed, Special::Literal),
        // What follows these is a name or a character, whatever it looks like.
        _ if among(lower, "char '") || among(lower, words::NAME_AT_ONCE) => {
            Special::Literal(end(Takes::Name)?)
        }
        _ if character(word).is_some() => Special::Literal(word.len()),
        _ if lower.starts_with('\\') || lower.contains(['[', ']']) && words::is_control(lower) => {
            Special::Word(word.len())
        }
        _ => return None,
    })
}
