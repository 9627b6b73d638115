//! Errors and warnings, with the place in the source that caused them.

use std::fmt;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::support::limits::Limit;
use crate::support::name::Name;

/// Why a call gave no result.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong.
    #[error("{0}")]
    Input(Box<Diagnostic>),
    /// What was asked is provably impossible, for this reason.
    #[error("{0}")]
    Impossible(String),
    /// No result was found, for this reason, and none was ruled out.
    #[error("unknown: {0}")]
    Unknown(String),
    /// catcomb caught itself in a contradiction, and so claims nothing.
    #[error("internal error: {0}; nothing is claimed, and this is a fault in catcomb to report")]
    Internal(String),
    /// A limit was reached first.
    #[error(transparent)]
    Limit(#[from] Limit),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Error::Input(Box::new(diagnostic))
    }
}

impl Error {
    /// Names the file that the faulty text came from.
    #[must_use]
    pub fn in_file(self, file: &str) -> Self {
        match self {
            Error::Input(diagnostic) => diagnostic.in_file(file).into(),
            other => other,
        }
    }
}

/// A message about the input: an error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Where, if one place is to blame.
    pub place: Option<Box<Place>>,
    /// The way out.
    pub help: Option<String>,
    kind: Kind,
}

/// What a program may want to know about a message, without reading it.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    /// The text ends inside a bracket, a comment, a string or a definition.
    Unfinished,
    /// The message names words, which a dialect may spell otherwise.
    Naming(Box<Message>),
    Other,
}

/// A sentence that keeps the words it names apart from its prose, so that it can be put in any dialect.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Message {
    /// Each word, with the prose before it.
    parts: Vec<(String, Name)>,
    end: String,
}

impl Message {
    pub fn new(prose: &str) -> Message {
        Message::default().prose(prose)
    }

    pub fn prose(mut self, prose: &str) -> Message {
        self.end += prose;
        self
    }

    pub fn word(mut self, word: &Name) -> Message {
        self.parts.push((std::mem::take(&mut self.end), word.clone()));
        self
    }

    /// The sentence, with each word as `spell` writes it.
    pub fn spelled(&self, spell: impl Fn(&Name) -> String) -> String {
        let part = |(prose, word): &(String, Name)| format!("{prose}{}", excerpt(&spell(word)));
        self.parts.iter().map(part).collect::<String>() + &self.end
    }
}

impl From<Message> for Diagnostic {
    fn from(message: Message) -> Self {
        let text = message.spelled(Name::to_string);
        Diagnostic { kind: Kind::Naming(Box::new(message)), ..Diagnostic::new(text) }
    }
}

/// A marked stretch of one source line, with no more than its neighbourhood.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file, if the text came from one.
    pub file: Option<String>,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// The bytes of the text that are to blame, which may run on past this line. The text of a file
    /// is counted as UTF-8, as [`decode`](crate::decode) gives it.
    pub range: Range<usize>,
    /// The text before the mark.
    pub before: String,
    /// The marked text.
    pub marked: String,
    /// The text after the mark.
    pub after: String,
}

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The last byte of each line: LF, CRLF and CR all end one.
fn line_ends(source: &str) -> impl Iterator<Item = usize> {
    source
        .match_indices(LINE_ENDS)
        .map(|(at, _)| at)
        .filter(|&at| !source[at..].starts_with("\r\n"))
}

/// Finds the lines of many places in one source.
pub(crate) struct Lines(Vec<usize>);

impl Lines {
    pub fn of(source: &str) -> Lines {
        Lines(line_ends(source).collect())
    }

    /// The bytes of the line `number` of `source`, without its end.
    pub fn span(&self, source: &str, number: usize) -> Range<usize> {
        let start =
            number.checked_sub(2).and_then(|before| self.0.get(before)).map_or(0, |end| end + 1);
        let end = self.0.get(number.saturating_sub(1)).map_or(source.len(), |&end| end);
        start..source[..end].trim_end_matches('\r').len().max(start)
    }

    /// The line, from 1, of the byte `at`.
    pub fn at(&self, at: usize) -> usize {
        self.0.partition_point(|&end| end < at) + 1
    }
}

/// Characters of context kept on each side of a mark.
const NEIGHBOURHOOD: usize = 48;

impl Diagnostic {
    /// A message with no place.
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic { message: message.into(), place: None, help: None, kind: Kind::Other }
    }

    /// A message about the bytes `span` of `source`.
    pub(crate) fn at(source: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let line_end =
            source[span.start..].find(LINE_ENDS).map_or(source.len(), |at| span.start + at + 1);
        Diagnostic::on_line(source, &Lines::of(&source[..line_end]), span, message)
    }

    /// As [`Diagnostic::at`], without a pass over `source`, whose lines are `lines`.
    pub(crate) fn on_line(
        source: &str,
        lines: &Lines,
        span: Range<usize>,
        message: impl Into<String>,
    ) -> Self {
        let line = lines.at(span.start);
        let Range { start: line_start, end: line_end } = lines.span(source, line);
        let line_end = line_end.max(span.start);
        let end = span.end.min(line_end);
        let before = &source[line_start..span.start];
        let column = before.chars().count() + 1;
        let before = match before.char_indices().rev().nth(NEIGHBOURHOOD) {
            Some((cut, _)) => format!("…{}", visible(&before[cut..])),
            None => visible(before),
        };
        let place = Place {
            file: None,
            line,
            column,
            range: span.clone(),
            before,
            marked: excerpt(&source[span.start..end]),
            after: excerpt(source[end..line_end].trim_end()),
        };
        Diagnostic { place: Some(Box::new(place)), ..Diagnostic::new(message) }
    }

    /// Whether the text only stops too early, so that more of it could mend the fault.
    ///
    /// ```
    /// let Err(catcomb::Error::Input(error)) = "[dup".parse::<catcomb::Term>() else { panic!() };
    /// assert!(error.is_unfinished());
    /// ```
    pub fn is_unfinished(&self) -> bool {
        self.kind == Kind::Unfinished
    }

    /// Writes the words that the message names with `spell`.
    pub(crate) fn respell(&mut self, spell: impl Fn(&Name) -> String) {
        // Whatever was put before the message since, such as a file's name, stays.
        if let Kind::Naming(message) = &self.kind
            && let Some(before) = self.message.strip_suffix(&message.spelled(Name::to_string))
        {
            self.message = format!("{before}{}", message.spelled(spell));
        }
    }

    pub(crate) fn unfinished(self) -> Self {
        Diagnostic { kind: Kind::Unfinished, ..self }
    }

    /// Adds the way out.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Names the file that the text came from.
    #[must_use]
    pub fn in_file(mut self, file: &str) -> Self {
        match &mut self.place {
            Some(place) => place.file = Some(file.to_owned()),
            None => self.message = format!("{file}: {}", self.message),
        }
        self
    }
}

/// The bytes of `source` that `part` is. It must be a slice of `source`.
pub(crate) fn span_in(source: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - source.as_ptr().addr();
    start..start + part.len()
}

/// The start of `text`, short and safe enough to stand in a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(NEIGHBOURHOOD) {
        Some((cut, _)) => format!("{}…", visible(&text[..cut])),
        None => visible(text),
    }
}

/// Control characters would move a terminal's cursor, and the mark with it.
fn visible(text: &str) -> String {
    let show = |c: char| match c {
        c if c.is_whitespace() => ' ',
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(show).collect()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(Place { file, line, column, before, marked, after, .. }) = self.place.as_deref()
        {
            let gutter = " ".repeat(line.to_string().len());
            if let Some(file) = file {
                write!(f, "\n{gutter}--> {file}:{line}:{column}")?;
            }
            let (indent, mark) = (" ".repeat(before.width()), "^".repeat(marked.width().max(1)));
            write!(f, "\n{line} | {before}{marked}{after}\n{gutter} | {indent}{mark}")?;
        }
        match &self.help {
            Some(help) => write!(f, "\nhelp: {help}"),
            None => Ok(()),
        }
    }
}
