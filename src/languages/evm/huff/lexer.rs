//! Splits Huff into words where the lexers of huff-rs and huff-neo do.

use std::ops::Range;

use crate::calculus::syntax::{is_blank, poll_reading, unclosed};
use crate::languages::evm::text::block_comment_length;
use crate::support::error::Error;

/// The bytes of each word of `source`. A label includes its colon, a string is one word, and any
/// other sign is a word by itself.
pub(super) fn words(source: &str) -> Result<Vec<Range<usize>>, Error> {
    const QUOTES: [char; 2] = ['"', '\''];
    let (mut words, mut at) = (Vec::new(), 0);
    while let Some(first) = source[at..].chars().next() {
        poll_reading(source)?;
        let rest = &source[at..];
        let after_first = &rest[first.len_utf8()..];
        let until = |after: &str| rest.len() - after.len();
        let (length, is_word) = match first {
            _ if is_blank(first) => (first.len_utf8(), false),
            // A carriage return alone does not end the comment.
            _ if rest.starts_with("//") => (rest.find('\n').unwrap_or(rest.len()), false),
            _ if rest.starts_with("/*") => (block_comment_length(source, at)?, false),
            // Either kind of quote ends a string, whichever began it.
            _ if QUOTES.contains(&first) => {
                (2 + after_first.find(QUOTES).ok_or_else(|| unclosed(source, at..at + 1))?, true)
            }
            _ if rest.starts_with("0x") => {
                (until(rest.trim_start_matches(|c: char| c.is_ascii_hexdigit() || c == 'x')), true)
            }
            '0'..='9' => (until(rest.trim_start_matches(|c: char| c.is_ascii_digit())), true),
            '#' => (until(after_first.trim_start_matches(|c: char| c.is_ascii_alphabetic())), true),
            _ if starts_name(rest) => {
                let after = rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
                (until(after.strip_prefix(':').unwrap_or(after)), true)
            }
            _ => (first.len_utf8(), true),
        };
        words.extend(is_word.then_some(at..at + length));
        at += length;
    }
    Ok(words)
}

pub(super) fn starts_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
}
