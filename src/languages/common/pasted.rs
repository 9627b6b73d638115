//! Tells a coloured listing from a program that has colour codes in its strings.

use std::borrow::Cow;

use crate::languages::Dialect;
use crate::support::text::{colour_codes, without_colours};

impl Dialect {
    /// `source` without its colour codes, if any of them stands among the words. If all are inside
    /// strings and comments, they are the program's own and stay.
    pub(crate) fn uncoloured(self, source: &str) -> Cow<'_, str> {
        if colour_codes(source).next().is_none() {
            return source.into();
        }
        let are_its_own = match self.scan(source) {
            // To a scanner, an escape character that is not part of a token is a space.
            Some(tokens) => tokens.is_ok_and(|tokens| {
                colour_codes(source).all(|code| {
                    let next = tokens.partition_point(|token| token.span.end <= code.start);
                    tokens.get(next).is_some_and(|token| token.span.start < code.start)
                })
            }),
            // To the lexer it is an error.
            None => {
                !self.conventions().assembly
                    && self.description().style.lex(source, 0..source.len()).is_ok()
            }
        };
        if are_its_own { source.into() } else { without_colours(source) }
    }
}
