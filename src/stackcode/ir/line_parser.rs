//! Reads one line of declarations word by word, and points at the place of a mistake.

use std::ops::Range;

use crate::support::error::{Diagnostic, Error, excerpt, span_in};

/// A word of a source text, and its bytes there.
#[derive(Clone)]
pub(crate) struct Token<'a> {
    pub text: &'a str,
    pub span: Range<usize>,
}

/// The words in the bytes `span` of `source`, which spaces separate.
pub(crate) fn tokens(source: &str, span: Range<usize>) -> Vec<Token<'_>> {
    let token = |text: &str| {
        let span = span_in(source, text);
        Token { text: &source[span.clone()], span }
    };
    source[span].split_whitespace().map(token).collect()
}

/// The names on the two sides of `( a b -- c )`.
pub(crate) struct Effect<'a> {
    pub before: Vec<Token<'a>>,
    pub after: Vec<Token<'a>>,
}

/// The words of a line, and how many of them have been read.
pub(crate) struct LineParser<'a> {
    source: &'a str,
    tokens: Vec<Token<'a>>,
    next: usize,
    end: usize,
}

impl<'a> LineParser<'a> {
    pub fn new(source: &'a str, span: Range<usize>) -> Self {
        let end = span.start + source[span.clone()].trim_end().len();
        LineParser { source, tokens: tokens(source, span), next: 0, end }
    }

    /// The next word, unless a comment starts there.
    pub fn peek(&self) -> Option<&'a str> {
        self.tokens.get(self.next).map(|token| token.text).filter(|text| !text.starts_with('#'))
    }

    /// Steps over the next word if it is `text`.
    pub fn accept(&mut self, text: &str) -> bool {
        let found = self.peek() == Some(text);
        self.next += usize::from(found);
        found
    }

    /// The next word. It may start with `#`, as some of Forth's names do.
    pub fn upcoming(&self, wanted: &str) -> Result<Token<'a>, Error> {
        let token = self.tokens.get(self.next).filter(|token| token.text != "(");
        token.cloned().ok_or_else(|| self.expected(wanted))
    }

    /// As [`LineParser::upcoming`], and steps over the word.
    pub fn word(&mut self, wanted: &str) -> Result<Token<'a>, Error> {
        self.upcoming(wanted).inspect(|_| self.next += 1)
    }

    pub fn number(&mut self, wanted: &str, most: usize) -> Result<usize, Error> {
        let number = self.peek().and_then(|text| text.parse().ok());
        let number = number.filter(|number| (1..=most).contains(number));
        let number = number.ok_or_else(|| self.expected(&format!("{wanted} from 1 to {most}")))?;
        self.next += 1;
        Ok(number)
    }

    pub fn effect(&mut self) -> Result<Effect<'a>, Error> {
        if !self.accept("(") {
            return Err(self.expected("a stack effect such as `( a b -- c )`, with its spaces"));
        }
        Ok(Effect { before: self.names_until("--")?, after: self.names_until(")")? })
    }

    fn names_until(&mut self, end: &str) -> Result<Vec<Token<'a>>, Error> {
        let mut names = Vec::new();
        while !self.accept(end) {
            match self.tokens.get(self.next) {
                Some(token) if !["(", "--", ")"].contains(&token.text) => names.push(token.clone()),
                _ => return Err(self.expected(&format!("`{end}`"))),
            }
            self.next += 1;
        }
        Ok(names)
    }

    /// Fails unless only a comment is left; `wanted` is what else could have come.
    pub fn finish(&self, wanted: &str) -> Result<(), Error> {
        self.peek().map_or(Ok(()), |_| Err(self.expected(wanted)))
    }

    /// An error at the next word.
    pub fn expected(&self, wanted: &str) -> Error {
        match self.tokens.get(self.next) {
            Some(token) => {
                self.error(token, format!("expected {wanted}, found `{}`", excerpt(token.text)))
            }
            None => {
                Diagnostic::at(self.source, self.end..self.end, format!("expected {wanted}")).into()
            }
        }
    }

    pub fn error(&self, token: &Token, message: impl Into<String>) -> Error {
        Diagnostic::at(self.source, token.span.clone(), message).into()
    }
}
