//! Splits text into lexemes.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::error::{Diagnostic, Error};
use crate::term::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word(Name),
    /// `A\`
    Bind(Name),
    /// `A$`
    Unbind(Name),
    /// `[`, `(` or `{`
    Open(char),
    /// `]`, `)` or `}`
    Close(char),
    /// `==`, or Dentato's `=`
    Equals,
    /// The `--` of an effect.
    Arrow,
    Newline,
}

#[derive(Clone, Debug)]
pub(crate) struct Lexeme {
    pub kind: Kind,
    /// Bytes of the source.
    pub span: Range<usize>,
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || c.is_control() || "[](){}\\".contains(c)
}

pub(crate) fn lex(source: &str) -> Result<Vec<Lexeme>, Error> {
    // Equal words share one allocation.
    let mut names: FxHashMap<&str, Name> = FxHashMap::default();
    let mut name = |text| names.entry(text).or_insert_with(|| Name::from(text)).clone();
    let mut out = Vec::new();
    let mut at = 0;
    while let Some(c) = source[at..].chars().next() {
        let (start, rest) = (at, &source[at..]);
        at += c.len_utf8();
        let kind = match c {
            '\n' => Kind::Newline,
            c if c.is_whitespace() => continue,
            '#' => {
                at = start + rest.find('\n').unwrap_or(rest.len());
                continue;
            }
            '[' | '(' | '{' => Kind::Open(c),
            ']' | ')' | '}' => Kind::Close(c),
            '\\' => {
                let error = Diagnostic::at(source, start..at, "a lambda needs a name before `\\`");
                return Err(error
                    .with_help("write `A\\` to bind the quotation on its left")
                    .into());
            }
            c if c.is_control() => {
                let message = format!("unexpected control character U+{:04X}", u32::from(c));
                return Err(Diagnostic::at(source, start..at, message).into());
            }
            _ => {
                let word = &rest[..rest.find(ends_word).unwrap_or(rest.len())];
                at = start + word.len();
                let kind = match (word, word.strip_suffix('$')) {
                    ("==" | "=", _) => Kind::Equals,
                    ("--", _) => Kind::Arrow,
                    (_, Some(stem)) if !stem.is_empty() => Kind::Unbind(name(stem)),
                    _ => Kind::Word(name(word)),
                };
                match kind {
                    Kind::Word(word) if source[at..].starts_with('\\') => {
                        at += 1;
                        Kind::Bind(word)
                    }
                    kind => kind,
                }
            }
        };
        out.push(Lexeme { kind, span: start..at });
    }
    Ok(out)
}
