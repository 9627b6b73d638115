//! Splits a Factor file as its lexer and the parsing words of its core and basis would.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::split::{effect_length, enclosed, word_at};
use crate::calculus::syntax::{Special, line_length, poll_reading, unclosed};
use crate::languages::common::notation::literals::{are_digits, is_float, value};
use crate::languages::common::source::{Number, Role, Token, among, nested, starts_line, unended};
use crate::support::error::{Diagnostic, Error};

/// These take a name, and then code as far as a `;`.
const WORD_DEFINERS: &str = ": :: MACRO: MACRO:: MEMO: MEMO:: IDENTITY-MEMO: IDENTITY-MEMO:: \
    TYPED: TYPED:: SYNTAX: LAZY:";
/// These take a class and a generic word, and then code as far as a `;`.
const METHOD_DEFINERS: &str = "M: M:: BEFORE: AFTER:";
/// What these take as far as a `;` is no code.
const LISTS: &str = "USING: FROM: EXCLUDE: SYMBOLS: SINGLETONS: TUPLE: ERROR: UNION: \
    INTERSECTION: BUILTIN: STRUCT: ENUM:";
/// These take the next word, whatever it looks like.
const QUOTERS: &str = "\\ CHAR: POSTPONE: HELP: DEFER: FORGET: ALIAS: SYMBOL: GENERIC: RENAME: $";
/// The text from `<UNIX` to `UNIX>` is read only on some systems.
const SECTIONS: &str = "TESTS 32 64 UNIX BSD FREEBSD MACOS MACOSX LINUX WINDOWS";

/// Parsing words: locals, fry, literal collections, and the likes of `CHAR:`.
pub(super) fn is_syntax(word: &str) -> bool {
    let parses = word.ends_with(['{', '[', '(']) || word.len() > 1 && word.ends_with(':');
    parses && !word.contains('"') || among(word, "\\ M\\ [| [let :> << >>")
}

pub(super) fn number(word: &str) -> Option<Number> {
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit()) || word.ends_with([',', '_']) {
        return None;
    }
    let plain = unsigned.replace([',', '_'], "");
    let prefixed = |(prefix, radix)| Some((plain.strip_prefix(prefix)?, radix));
    let (digits, radix) =
        [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(prefixed).unwrap_or((&plain, 10));
    if are_digits(digits, radix) {
        let value = value(digits, radix, word.starts_with('-'));
        return Some(value.map_or(Number::Other, Number::Integer));
    }
    let is_ratio = |(above, below)| are_digits(above, 10) && are_digits(below, 10);
    (is_float(&plain) || plain.split_once('/').is_some_and(is_ratio)).then_some(Number::Other)
}

struct Scanner<'a> {
    source: &'a str,
    at: usize,
    tokens: Vec<Token>,
    /// The start of the definition that is open.
    definition: Option<Range<usize>>,
    /// The parsing words that the file itself defines.
    syntax: FxHashSet<&'a str>,
    /// Whether a `]]` may still come, so that no search for one is made twice in vain.
    may_close: bool,
    /// Whether the open definition has had nothing yet after its name.
    awaits_effect: bool,
    /// How many quotations and literal collections are open.
    depth: usize,
}

pub(super) fn scan(source: &str) -> Result<Vec<Token>, Error> {
    let (tokens, definition, syntax, awaits_effect, depth) = Default::default();
    let mut scanner = Scanner {
        source,
        at: 0,
        tokens,
        definition,
        syntax,
        may_close: true,
        awaits_effect,
        depth,
    };
    while let Some(span) = scanner.next_word() {
        poll_reading(source)?;
        scanner.word(span)?;
    }
    match scanner.definition {
        Some(start) => Err(unended(source, start)),
        None => Ok(scanner.tokens),
    }
}

impl<'a> Scanner<'a> {
    fn next_word(&self) -> Option<Range<usize>> {
        word_at(self.source, self.at)
    }

    fn push(&mut self, span: Range<usize>, role: Role) {
        let token = Token::new(span, role);
        let text = token.text(self.source);
        match role {
            _ if token.opens(self.source) => self.depth += 1,
            Role::Close => self.depth = self.depth.saturating_sub(1),
            Role::DefinitionEnd => self.depth = 0,
            _ => {}
        }
        self.awaits_effect = match role {
            Role::DefinitionStart => true,
            Role::Name | Role::Operand => self.awaits_effect,
            _ => self.awaits_effect && role == Role::Comment && !text.starts_with('('),
        };
        self.at = token.span.end;
        self.tokens.push(token);
    }

    /// Gives the next word the `role`, whatever it looks like.
    fn take(&mut self, role: Role) -> Option<&'a str> {
        let span = self.next_word()?;
        self.push(span.clone(), role);
        Some(&self.source[span])
    }

    /// The word at `span` consumes the text through `end`.
    fn through(&mut self, span: Range<usize>, end: &str, role: Role) -> Result<(), Diagnostic> {
        let length = self.source[span.end..].find(end);
        let length = length.ok_or_else(|| unclosed(self.source, span.clone()))?;
        self.push(span.clone(), Role::Syntax);
        let start = self.next_word().map_or(span.end, |first| first.start);
        self.push(start..span.end + length + end.len(), role);
        Ok(())
    }

    /// Whether `text` is an effect that stands in code, where it is an item like any other literal.
    /// Only the first after a definition's name says what the word does.
    fn is_literal_effect(&self, text: &str) -> bool {
        let is_in_code = self.depth > 0 || self.definition.is_some();
        is_in_code && !self.awaits_effect && text.starts_with('(') && text.contains("--")
    }

    /// Reads the comment or string that starts with the word at `span`, if one does.
    fn enclosed(&mut self, span: &Range<usize>) -> Result<bool, Diagnostic> {
        let (word, start) = (&self.source[span.clone()], span.start);
        if word == "[[" && !self.may_close {
            return Ok(false);
        }
        match enclosed(&self.source[start..], word) {
            Some(Special::Comment(length)) => {
                let span = start..start + length;
                let is_code = self.is_literal_effect(&self.source[span.clone()]);
                self.push(span, if is_code { Role::Syntax } else { Role::Comment });
            }
            Some(Special::Literal(length)) => self.push(start..start + length, Role::String),
            Some(_) if word != "[[" => return Err(unclosed(self.source, span.clone())),
            other => {
                self.may_close &= other.is_none();
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn word(&mut self, span: Range<usize>) -> Result<(), Error> {
        let word = &self.source[span.clone()];
        if self.enclosed(&span)? {
            return Ok(());
        }
        let section =
            word.strip_prefix('<').filter(|it| among(it.trim_start_matches('!'), SECTIONS));
        match word {
            "[" => self.push(span, Role::Open),
            "]" | "}" => self.push(span, Role::Close),
            ";" => {
                let ends = self.definition.take().is_some();
                self.push(span, if ends { Role::DefinitionEnd } else { Role::Syntax });
            }
            // A template, whose names are filled in where it is used.
            "<FUNCTOR:" => self.through(span, ";FUNCTOR>", Role::Skipped)?,
            "[|" => self.through(span, "|", Role::Operand)?,
            "STRING:" => self.here_document(span)?,
            _ if section.is_some() => {
                self.through(span, &format!("{}>", section.unwrap_or_default()), Role::Skipped)?;
            }
            _ if among(word, WORD_DEFINERS) || among(word, METHOD_DEFINERS) => self.define(span)?,
            _ if among(word, LISTS) => self.list(span)?,
            _ if word.ends_with('(') && !word.contains(['[', ']']) => {
                let length = effect_length(&self.source[span.start..]);
                let end = span.start + length.ok_or_else(|| unclosed(self.source, span.clone()))?;
                self.push(span, Role::Syntax);
                if let Some(first) = self.next_word().filter(|first| first.start < end) {
                    self.push(first.start..end, Role::Operand);
                }
            }
            _ if is_syntax(word) || among(word, QUOTERS) || self.syntax.contains(word) => {
                self.push(span, Role::Syntax);
                self.operands(word);
            }
            _ => self.push(span, number(word).map_or(Role::Word, Role::Number)),
        }
        Ok(())
    }

    /// Takes the names that the parsing word `word` is known or likely to consume.
    fn operands(&mut self, word: &str) {
        let next = self.next_word().map_or("", |next| &self.source[next]);
        let is_name = !next.contains(['"', '[', '{', '(']) && !among(next, "; ! ] }");
        let count = match word {
            "M\\" | "ALIAS:" => 2,
            _ => usize::from(among(word, QUOTERS) || is_name && word.ends_with([':', '>'])),
        };
        for _ in 0..count * usize::from(word != ">>") {
            self.take(Role::Operand);
        }
    }

    fn define(&mut self, span: Range<usize>) -> Result<(), Error> {
        let word = &self.source[span.clone()];
        if self.definition.is_some() {
            if starts_line(self.source, span.start) && word == ":" {
                return Err(nested(self.source, span));
            }
            self.push(span, Role::Syntax);
            return Ok(());
        }
        self.definition = Some(span.clone());
        self.push(span.clone(), Role::DefinitionStart);
        if among(word, METHOD_DEFINERS) {
            self.take(Role::Operand);
            self.take(Role::Operand);
            return Ok(());
        }
        match self.take(Role::Name) {
            Some(";") => {
                return Err(Diagnostic::at(self.source, span, "this definition has no name").into());
            }
            Some(name) if word == "SYNTAX:" => _ = self.syntax.insert(name),
            _ => {}
        }
        Ok(())
    }

    fn list(&mut self, start: Range<usize>) -> Result<(), Error> {
        self.push(start.clone(), Role::Syntax);
        loop {
            poll_reading(self.source)?;
            let span = self.next_word().ok_or_else(|| unended(self.source, start.clone()))?;
            let word = &self.source[span.clone()];
            if !self.enclosed(&span)? {
                self.push(span, Role::Operand);
            }
            match word {
                ";" => return Ok(()),
                "\\" | "CHAR:" => _ = self.take(Role::Operand),
                _ => {}
            }
        }
    }

    /// `STRING: name`, and then text as far as a line that is only `;`.
    fn here_document(&mut self, start: Range<usize>) -> Result<(), Diagnostic> {
        self.push(start.clone(), Role::Syntax);
        self.take(Role::Operand);
        let (source, from) = (self.source, self.at);
        let is_end =
            |&at: &usize| source[..at].ends_with(['\n', '\r']) && line_length(&source[at..]) == 1;
        let end = source[from..].match_indices(';').map(|(at, _)| from + at).find(is_end);
        let end = end.ok_or_else(|| unclosed(source, start))?;
        self.push(self.next_word().map_or(end, |first| first.start)..end + 1, Role::Operand);
        Ok(())
    }
}
