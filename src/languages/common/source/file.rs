//! A file as its language splits it, with the operations that it declares.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::tokens::{Scanner, Token};
use crate::calculus::syntax::{Lexeme, poll_reading};
use crate::languages::Dialect;
use crate::stackcode::ir::Operation;
use crate::support::error::{Diagnostic, Error};
use crate::support::text::{colour_codes, without_colours};

/// A file, scanned once for all that is done with it.
pub(crate) struct SourceFile {
    pub dialect: Dialect,
    /// Its name in messages, if it has one.
    pub name: Option<String>,
    pub text: String,
    /// Its text, with blanks in place of its `operation` lines.
    pub code: String,
    /// What those lines declare.
    pub declared: Vec<Operation>,
    /// Empty in a dialect with no scanner. A faulty declaration is an error here too.
    pub tokens: Result<Vec<Token>, Error>,
    /// What a [`Scanner::OfLexemes`] made the tokens from.
    pub lexemes: Vec<Lexeme>,
    /// The bytes of each word of `text`, once a format with a lexer of its own has needed them.
    pub words: OnceLock<Result<Vec<Range<usize>>, Error>>,
}

impl SourceFile {
    /// Reads the `operation` lines into `declared`, and puts blanks in their place in `code`.
    fn take_declarations(&mut self) -> Result<(), Error> {
        let (source, mut start) = (&*self.text, 0);
        for line in source.split_inclusive(['\n', '\r']) {
            poll_reading(source)?;
            let span = start..start + line.trim_end().len();
            start += line.len();
            let mut words = line.split_whitespace();
            let is_declaration = words.next() == Some("operation")
                && words.nth(1).is_some_and(|word| word.starts_with('('))
                && !words.take_while(|word| *word != "#").any(|word| word == "==");
            if !is_declaration || self.dialect.has_character_words() {
                continue;
            }
            match Operation::parse(source, span.clone()) {
                Ok(operation) => self.declared.push(operation),
                Err(error) if self.dialect.is_native() => return Err(error),
                // In a language with a word `operation` of its own, this is a line of that language.
                Err(_) => continue,
            }
            self.code.replace_range(span.clone(), &" ".repeat(span.len()));
        }
        Ok(())
    }

    /// A message about the bytes `span` of this file, to be shown apart from the file's own.
    pub fn message_at(&self, span: Range<usize>, message: String) -> Diagnostic {
        let diagnostic = Diagnostic::at(&self.code, span, message);
        match &self.name {
            Some(name) => diagnostic.in_file(name),
            None => diagnostic,
        }
    }

    /// The files that this one includes, as it names them.
    pub fn includes(&self) -> Vec<String> {
        (self.dialect.description().includes)(self)
    }
}

impl Dialect {
    /// Scans `text`.
    pub(crate) fn source_file(self, name: Option<&str>, text: &str) -> SourceFile {
        let mut file = SourceFile {
            dialect: self,
            name: name.map(String::from),
            text: text.into(),
            code: text.into(),
            declared: Vec::new(),
            tokens: Ok(Vec::new()),
            lexemes: Vec::new(),
            words: OnceLock::new(),
        };
        file.tokens =
            file.take_declarations().and_then(|()| self.scan(&file.code, &mut file.lexemes));
        file
    }

    /// The tokens of `code`. Any lexemes that they are made from are left in `lexemes`.
    pub(crate) fn scan(self, code: &str, lexemes: &mut Vec<Lexeme>) -> Result<Vec<Token>, Error> {
        match self.description().scan {
            Some(Scanner::OfText(scan)) => scan(code),
            Some(Scanner::OfLexemes(scan)) => {
                let comments;
                (*lexemes, comments) =
                    self.description().style.lex_with_comments(code, 0..code.len())?;
                Ok(scan(lexemes, comments))
            }
            None => Ok(Vec::new()),
        }
    }

    /// Fails if the file `bytes`, once decoded, would have lines that the language does not see.
    pub(crate) fn check_line_ends(self, bytes: &[u8]) -> Result<(), Diagnostic> {
        let narrow = Vec::from_iter(bytes.iter().copied().filter(|byte| *byte != 0));
        // Among the blanks at either end of a line, one can end no comment.
        let has_lone_return =
            narrow.split(|byte| *byte == b'\n').any(|line| line.trim_ascii().contains(&b'\r'));
        if !has_lone_return || self.description().lone_return_ends_line {
            return Ok(());
        }
        let message = "this file has a carriage return with no line feed, which ends a comment in an editor but not in a compiler";
        Err(Diagnostic::new(message).with_help("save it with LF or CRLF line ends"))
    }

    /// The files that `source` includes, as it names them. Only those of Forth and Huff are found.
    ///
    /// ```
    /// assert_eq!(catcomb::Dialect::Forth.includes("require lib/list.fs"), ["lib/list.fs"]);
    /// ```
    pub fn includes(self, source: &str) -> Vec<String> {
        self.source_file(None, source).includes()
    }

    /// `source` without its colour codes, if any of them stands among the words. If all are inside
    /// strings and comments, they are the program's own and stay.
    pub(crate) fn uncoloured(self, source: &str) -> Cow<'_, str> {
        if colour_codes(source).next().is_none() {
            return source.into();
        }
        let are_in_strings = match self.description().scan {
            // To a scanner, an escape character that is not part of a token is a space.
            Some(_) => self.scan(source, &mut Vec::new()).is_ok_and(|tokens| {
                colour_codes(source).all(|code| {
                    let next = tokens.partition_point(|token| token.span.end <= code.start);
                    tokens.get(next).is_some_and(|token| token.span.start < code.start)
                })
            }),
            // To the lexer, an escape character outside a string or a comment is an error.
            None => {
                !self.conventions().assembly
                    && self.description().style.lex(source, 0..source.len()).is_ok()
            }
        };
        if are_in_strings { source.into() } else { without_colours(source) }
    }
}
