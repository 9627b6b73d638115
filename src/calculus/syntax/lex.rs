//! Splits text into lexemes, in the style of any dialect.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chars::{
    ARROW_SIGNS, EQUALS_SIGNS, is_arrow, is_blank, line_length, read_barred, typed,
};
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::Limit;
use crate::support::name::Name;
use crate::support::reading;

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
    /// `==`, or another sign for it.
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
    /// Whether the name is already catcomb's, as between bars, and so means nothing to a dialect.
    pub verbatim: bool,
}

impl Lexeme {
    /// The word that the dialect spells as `spelling`.
    pub fn word(spelling: &str, span: Range<usize>) -> Lexeme {
        Lexeme { kind: Kind::Word(spelling.into()), span, verbatim: false }
    }

    /// The word as the dialect spells it, if this is one.
    pub fn spelling(&self) -> Option<&str> {
        match &self.kind {
            Kind::Word(name) if !self.verbatim => Some(name),
            _ => None,
        }
    }

    /// `kind`, which the dialect's reader put in this lexeme's place.
    pub fn standing_for(&self, kind: Kind) -> Lexeme {
        Lexeme { kind, span: self.span.clone(), verbatim: true }
    }
}

/// How a notation splits text.
pub(crate) struct Style {
    /// The brackets that it pairs.
    pub brackets: &'static str,
    /// The characters that are words by themselves.
    pub symbols: fn(char) -> bool,
    /// What starts a comment that runs to the end of the line, where a word could start.
    pub comment: Option<char>,
    /// Whether `=` is `==`, and not a word.
    pub equals: bool,
    /// Whether this is catcomb's own notation, where `--` and a word ending in `$` are never words.
    pub native: bool,
    /// Whether every character inside `( )` is a word as it stands, blanks and all.
    pub quotes_text: bool,
    /// Tried first at the start of each lexeme. If it gives `None`, the usual rules apply.
    pub special: fn(&str) -> Option<Special>,
}

/// What a style made of some text, with the number of bytes that it took.
pub(crate) enum Special {
    Comment(usize),
    Word(usize),
    /// A string or the like: an inert word, kept to the letter.
    Literal(usize),
    /// A sign that stands for these symbols.
    Symbols(usize, &'static str),
    /// The start of a comment or a literal that has no end.
    Unclosed(usize),
    /// An error: its message and its help.
    Fault(usize, &'static str, &'static str),
}

pub(crate) const CATCOMB: Style = Style {
    brackets: "[](){}",
    symbols: |_| false,
    comment: Some('#'),
    equals: true,
    native: true,
    quotes_text: false,
    special: |_| None,
};

impl Style {
    fn ends_word(&self, c: char) -> bool {
        match c {
            c if c.is_ascii_alphanumeric() => (self.symbols)(c),
            c if is_blank(c) || c.is_control() || c == '\\' || (self.symbols)(c) => true,
            c if c.is_ascii() => self.brackets.contains(c),
            c => EQUALS_SIGNS.contains(c) || self.native && ARROW_SIGNS.contains(c),
        }
    }

    /// The length of the word that `text` starts with.
    fn word_length(&self, text: &str) -> usize {
        let ends = |&(at, c): &(usize, char)| self.ends_word(c) || text[at..].starts_with("==");
        match text.char_indices().find(ends) {
            Some((0, c)) => c.len_utf8(),
            Some((at, _)) => at,
            None => text.len(),
        }
    }

    /// Whether `name`, written bare, is one word of that spelling: before another word, and
    /// between `quotes`.
    pub fn spells(&self, name: &str, [open, close]: [&str; 2]) -> bool {
        let stands = |text: String, at: usize, count: usize| {
            let lexemes = self.lex(&text, 0..text.len()).unwrap_or_default();
            lexemes.len() == count && lexemes[at].spelling() == Some(name)
        };
        // A bar could pair with a later one.
        !name.starts_with('|')
            && stands(format!("{name} x"), 0, 2)
            && stands(format!("{open}{name}{close} x"), 1, 4)
    }

    /// The lexemes of the bytes `range` of `source`.
    pub fn lex(&self, source: &str, range: Range<usize>) -> Result<Vec<Lexeme>, Error> {
        Ok(self.lex_with_comments(source, range)?.0)
    }

    /// As [`Style::lex`], with the bytes of each comment.
    pub fn lex_with_comments(
        &self,
        source: &str,
        range: Range<usize>,
    ) -> Result<(Vec<Lexeme>, Vec<Range<usize>>), Error> {
        let mut lexer = Lexer {
            style: self,
            source,
            at: range.start,
            end: range.end,
            names: FxHashMap::default(),
            bound: FxHashSet::default(),
            text_depth: 0,
            out: Vec::new(),
            comments: Vec::new(),
        };
        while let Some(c) = lexer.rest().chars().next() {
            poll_reading(source)?;
            lexer.step(c)?;
        }
        Ok((lexer.out, lexer.comments))
    }
}

/// A text of at most this many bytes is always read to its end.
const SHORT_TEXT: usize = 1 << 14;

/// Fails if `source` is long, and a deadline or Ctrl-C has [stopped the reading](reading::poll).
///
/// Short texts are exempt because catcomb reads some itself, also after a deadline: its own data
/// files on first use, and single words to learn how to print them.
pub(crate) fn poll_reading(source: &str) -> Result<(), Limit> {
    if source.len() > SHORT_TEXT { reading::poll() } else { Ok(()) }
}

pub(crate) fn lex(source: &str) -> Result<Vec<Lexeme>, Error> {
    CATCOMB.lex(source, 0..source.len())
}

/// The error for a comment or a literal that starts at `opener` and has no end.
pub(crate) fn unclosed(source: &str, opener: Range<usize>) -> Diagnostic {
    let error = Diagnostic::at(source, opener, "this is never closed");
    error.with_help("a comment or a literal needs its end").unfinished()
}

struct Lexer<'a> {
    style: &'a Style,
    source: &'a str,
    at: usize,
    end: usize,
    /// Equal words share one allocation.
    names: FxHashMap<&'a str, Name>,
    /// The names of the lambdas so far.
    bound: FxHashSet<Name>,
    /// How many parentheses are open, in a style where they hold text.
    text_depth: usize,
    out: Vec<Lexeme>,
    comments: Vec<Range<usize>>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source[self.at..self.end]
    }

    fn push(&mut self, kind: Kind, length: usize, verbatim: bool) {
        self.out.push(Lexeme { kind, span: self.at..self.at + length, verbatim });
        self.at += length;
    }

    fn fail(&self, length: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.source, self.at..self.at + length, message)
    }

    fn comment(&mut self, length: usize) {
        self.comments.push(self.at..self.at + length);
        self.at += length;
    }

    fn step(&mut self, c: char) -> Result<(), Error> {
        let (rest, width) = (self.rest(), c.len_utf8());
        match c {
            '(' if self.style.quotes_text => {
                self.text_depth += 1;
                self.push(Kind::Open(c), 1, false);
            }
            ')' if self.text_depth > 0 => {
                self.text_depth -= 1;
                self.push(Kind::Close(c), 1, false);
            }
            _ if self.text_depth > 0 => self.push(Kind::Word(rest[..width].into()), width, false),
            '\r' if rest.starts_with("\r\n") => self.push(Kind::Newline, 2, false),
            '\n' | '\r' => self.push(Kind::Newline, 1, false),
            c if is_blank(c) || c == '\u{ad}' => self.at += width,
            c if c.is_control() => {
                let message = format!("unexpected control character U+{:04X}", u32::from(c));
                return Err(self.fail(width, message).into());
            }
            c if EQUALS_SIGNS.contains(c) => self.push(Kind::Equals, width, false),
            _ if rest.starts_with("==") || self.at_definition_sign() => {
                self.push(Kind::Equals, 2, false);
            }
            _ => match read_barred(rest) {
                Some((name, length)) => self.name(name.into(), length, true),
                None => self.styled(c)?,
            },
        }
        Ok(())
    }

    /// Whether a `:=` stands apart here. Joined to anything, it may be a word and an `=`.
    fn at_definition_sign(&self) -> bool {
        let apart = |c: Option<char>| c.is_none_or(is_blank);
        self.rest().strip_prefix(":=").is_some_and(|after| {
            apart(after.chars().next()) && apart(self.source[..self.at].chars().next_back())
        })
    }

    fn styled(&mut self, c: char) -> Result<(), Error> {
        let (style, rest) = (self.style, self.rest());
        match (style.special)(rest) {
            Some(Special::Comment(length)) => self.comment(length),
            Some(Special::Word(length)) => self.word(&rest[..length]),
            Some(Special::Literal(length)) => {
                self.push(Kind::Word(rest[..length].into()), length, false);
            }
            Some(Special::Symbols(length, symbols)) => {
                for symbol in symbols.chars() {
                    self.push(Kind::Word(symbol.to_string().into()), length, false);
                    self.at -= length;
                }
                self.at += length;
            }
            Some(Special::Unclosed(length)) => {
                return Err(unclosed(self.source, self.at..self.at + length).into());
            }
            Some(Special::Fault(length, message, help)) => {
                return Err(self.fail(length, message).with_help(help).into());
            }
            None if style.comment == Some(c) => self.comment(line_length(rest)),
            None if style.brackets.contains(c) => {
                self.push(if "[({".contains(c) { Kind::Open(c) } else { Kind::Close(c) }, 1, false);
            }
            None if c == '\\' => {
                let error = self.fail(1, "a lambda needs a name before `\\`");
                return Err(error
                    .with_help("write `A\\` to bind the quotation on its left")
                    .into());
            }
            None => self.word(&rest[..style.word_length(rest)]),
        }
        Ok(())
    }

    fn word(&mut self, text: &'a str) {
        let style = self.style;
        let mut intern =
            |text| self.names.entry(text).or_insert_with(|| (*typed(text)).into()).clone();
        let stem = text.strip_suffix('$').filter(|stem| !stem.is_empty()).map(&mut intern);
        let name = intern(text);
        match stem {
            Some(stem) if style.native || self.bound.contains(&stem) => {
                self.push(Kind::Unbind(stem), text.len(), false);
            }
            _ if text == "=" && style.equals => self.push(Kind::Equals, 1, false),
            _ if text == ":=" => self.push(Kind::Equals, 2, false),
            _ if style.native && (is_arrow(text) || is_arrow(&name)) => {
                self.push(Kind::Arrow, text.len(), false);
            }
            _ => self.name(name, text.len(), false),
        }
    }

    /// A word, or with the character after it either end of a lambda.
    fn name(&mut self, name: Name, length: usize, verbatim: bool) {
        match self.rest().as_bytes().get(length) {
            Some(b'\\') => {
                self.bound.insert(name.clone());
                self.push(Kind::Bind(name), length + 1, verbatim);
            }
            Some(b'$') if self.bound.contains(&name) => {
                self.push(Kind::Unbind(name), length + 1, verbatim);
            }
            _ => self.push(Kind::Word(name), length, verbatim),
        }
    }
}
