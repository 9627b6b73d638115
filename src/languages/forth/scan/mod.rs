//! Splits a Forth file as its text interpreter would, without running it.
//!
//! Forth has no grammar: any word may consume the text after it. So the scanner knows the standard
//! words that do, and learns from each definition in the file whether the new word does too.

mod branch;

use std::ops::Range;

use rustc_hash::FxHashMap;

use self::branch::Branch;
use super::number::{Radix, character, number};
use super::split::Text;
use super::words;
use super::words::Takes;
use crate::calculus::syntax::{poll_reading, unclosed};
use crate::languages::common::source::{
    Number, Role, Token, among, nested, next_word, separates, starts_line, unended,
};
use crate::support::error::{Diagnostic, Error};

/// What a word that the file defines does to the reading of the file.
#[derive(Clone, Copy, Default)]
struct Behaviour {
    immediate: bool,
    takes: Option<Takes>,
    sets_radix: bool,
    ends_definition: bool,
}

#[derive(Clone)]
struct Definition {
    start: Range<usize>,
    name: Option<String>,
    behaviour: Behaviour,
    /// Between `[` and `]`.
    interpreting: bool,
    /// How many quotations are open inside it, if it is one itself.
    quotations: usize,
    /// Whether its end may have been missed, so that a missing `;` is no proof of an error.
    end_is_uncertain: bool,
}

struct Scanner<'a> {
    source: &'a str,
    at: usize,
    /// The end of the innermost branch, which may be prose, so that nothing in it may reach further.
    end: usize,
    tokens: Vec<Token>,
    radix: Radix,
    /// The radix after the last definition.
    settled_radix: Radix,
    /// Whether the execution token of a word that sets the radix has been taken.
    may_execute_radix: bool,
    defined: FxHashMap<String, Behaviour>,
    latest: Option<String>,
    definition: Option<Definition>,
    branches: Vec<Branch>,
}

pub(super) fn scan(source: &str) -> Result<Vec<Token>, Error> {
    let (tokens, error) = scan_past_errors(source);
    error.map_or(Ok(tokens), Err)
}

/// The tokens, and the first error. The tokens after that are a guess.
pub(super) fn scan_past_errors(source: &str) -> (Vec<Token>, Option<Error>) {
    /// An error can cost a pass over the text, so after this many the rest is taken as plain words.
    const MOST_ERRORS: usize = 64;
    let mut scanner = Scanner {
        source,
        at: 0,
        end: source.len(),
        tokens: Vec::new(),
        radix: Radix::DECIMAL,
        settled_radix: Radix::DECIMAL,
        may_execute_radix: false,
        defined: FxHashMap::default(),
        latest: None,
        definition: None,
        branches: Vec::new(),
    };
    let mut errors = Vec::new();
    loop {
        if let Err(limit) = poll_reading(source) {
            return (scanner.tokens, Some(limit.into()));
        }
        if let Some(span) = scanner.next_word() {
            if errors.len() == MOST_ERRORS {
                scanner.push(span, Role::Word);
            } else if let Err(error) = scanner.word(span.clone()) {
                errors.push(error);
                if scanner.definition.take().is_none() && scanner.at < span.end {
                    scanner.push(span, Role::Word);
                }
            }
        } else if let Some(branch) = scanner.branches.pop() {
            scanner.leave(branch);
        } else {
            let open = scanner.definition.filter(|open| !open.end_is_uncertain);
            errors.extend(open.map(|open| unended(source, open.start)));
            return (scanner.tokens, errors.into_iter().next());
        }
    }
}

/// Whether the `:` at `inner`, which starts a line, is part of the definition that starts at `outer`.
/// It is if it is indented further, as in a word that defines others.
fn is_defining_word(source: &str, outer: &Range<usize>, inner: &Range<usize>) -> bool {
    let indent = |at: usize| source[..at].chars().rev().take_while(|c| " \t".contains(*c)).count();
    indent(inner.start) > indent(outer.start)
}

impl Scanner<'_> {
    fn next_word(&self) -> Option<Range<usize>> {
        next_word(self.source, self.at..self.end)
    }

    fn lower(&self, span: &Range<usize>) -> String {
        self.source[span.clone()].to_lowercase()
    }

    /// The token so many places back, in lower case, and its role.
    fn previous(&self, back: usize) -> (String, Option<Role>) {
        let token = self.tokens.len().checked_sub(back).map(|at| &self.tokens[at]);
        (token.map(|token| self.lower(&token.span)).unwrap_or_default(), token.map(|it| it.role))
    }

    fn push(&mut self, span: Range<usize>, role: Role) {
        let interpreting = self.definition.as_ref().is_some_and(|open| open.interpreting);
        let role = if interpreting && role == Role::Word { Role::Operand } else { role };
        self.at = span.end;
        self.tokens.push(Token { span, role, conditional: !self.branches.is_empty() });
    }

    /// Makes a token of what is not blank from here to `end`.
    fn push_through(&mut self, end: usize, role: Role) {
        let text = &self.source[self.at..end];
        if let Some(start) = text.find(|c| !separates(c)) {
            self.push(self.at + start..self.at + text.trim_end_matches(separates).len(), role);
        }
    }

    /// Where the text ends that the word at `span` consumes.
    fn reach(&self, span: &Range<usize>, takes: Takes) -> Result<usize, Diagnostic> {
        let may_be_no_definition = self.definition.as_ref().is_some_and(|it| it.end_is_uncertain);
        match takes.length(&self.source[span.end..self.end], Text::File) {
            Some(length) => Ok(span.end + length),
            None if may_be_no_definition && matches!(takes, Takes::Words(_)) => {
                self.reach(span, Takes::Line)
            }
            None if self.branches.is_empty() => Err(unclosed(self.source, span.clone())),
            None => Ok(self.end),
        }
    }

    fn parsing_word(&mut self, span: Range<usize>, takes: Takes) -> Result<(), Diagnostic> {
        let end = self.reach(&span, takes)?;
        self.push(span, Role::Syntax);
        self.push_through(end, Role::Operand);
        if among(&self.previous(2).0, "' [']") {
            let operand = self.previous(1).0;
            self.may_execute_radix |= Radix::set_by("", &operand).is_some()
                || self.defined.get(&operand).is_some_and(|own| own.sets_radix);
        }
        Ok(())
    }

    fn word(&mut self, span: Range<usize>) -> Result<(), Error> {
        let word = &*self.lower(&span);
        let compiling = self.definition.as_ref().is_some_and(|open| !open.interpreting);
        if let Some(takes) = words::comment(word) {
            self.push(span.start..self.reach(&span, takes)?, Role::Comment);
            return Ok(());
        }
        if let Some(takes) = words::string(word) {
            self.push(span.start..self.reach(&span, takes)?, Role::String);
            return Ok(());
        }
        match (word, &mut self.definition) {
            ("[if]" | "[ifdef]" | "[ifundef]", _) => self.condition(span, word)?,
            // The branch before it was taken.
            ("[else]", _) => {
                self.push(span, Role::Syntax);
                self.skip_branch();
            }
            ("[then]" | "[endif]", _) => self.push(span, Role::Syntax),
            ("\\\\\\", _) => self.push(span.start..self.end, Role::Comment),
            (":", Some(open)) if starts_line(self.source, span.start) => {
                if open.end_is_uncertain || open.interpreting || !self.branches.is_empty() {
                    self.start_definition(span, true)?;
                } else if is_defining_word(self.source, &open.start, &span) {
                    self.compile(span, word)?;
                } else {
                    return Err(nested(self.source, span));
                }
            }
            (":" | ":noname" | "does>" | "[:", None) => self.start_definition(span, word == ":")?,
            ("[:" | ";]", Some(open)) if &self.source[open.start.clone()] == "[:" => {
                match (word, open.quotations) {
                    (";]", 0) => self.end_definition(span),
                    _ => {
                        open.quotations =
                            if word == "[:" { open.quotations + 1 } else { open.quotations - 1 };
                        self.push(span, Role::Syntax);
                    }
                }
            }
            (";" | ";code", Some(_)) => self.end_definition(span),
            // An unknown word began this definition, so a `hex` in it was compiled, not run.
            (";", None) => {
                if self.radix != self.settled_radix {
                    self.radix = Radix::UNKNOWN;
                }
                self.push(span, Role::Syntax);
            }
            ("[" | "]" | "]l", Some(open)) => {
                open.interpreting = word == "[";
                self.push(span, Role::Syntax);
            }
            _ if compiling => self.compile(span, word)?,
            _ => self.run(span, word)?,
        }
        Ok(())
    }

    fn start_definition(&mut self, start: Range<usize>, named: bool) -> Result<(), Error> {
        self.definition = None;
        // A parsing word from another file may consume this `:` as its operand.
        let may_be_taken =
            self.previous(1).1 == Some(Role::Word) && !starts_line(self.source, start.start);
        self.push(start.clone(), Role::DefinitionStart);
        let name = self.next_word().filter(|_| named);
        let end_is_uncertain =
            may_be_taken || &self.source[start.clone()] == "[:" || !self.branches.is_empty();
        if let Some(name) = name.clone() {
            if &self.source[name.clone()] == ";" && self.ends_line(name.end) && !end_is_uncertain {
                return Err(
                    Diagnostic::at(self.source, start, "this definition has no name").into()
                );
            }
            self.push(name, Role::Name);
        }
        let (name, behaviour) = (name.map(|name| self.lower(&name)), Behaviour::default());
        self.definition = Some(Definition {
            start,
            name,
            behaviour,
            interpreting: false,
            quotations: 0,
            end_is_uncertain,
        });
        Ok(())
    }

    fn ends_line(&self, at: usize) -> bool {
        next_word(self.source, at..self.end).is_none_or(|next| starts_line(self.source, next.start))
    }

    fn end_definition(&mut self, span: Range<usize>) {
        if let Some(Definition { name, behaviour, .. }) = self.definition.take() {
            self.defined.extend(name.clone().map(|name| (name, behaviour)));
            self.latest = name;
        }
        self.settled_radix = self.radix;
        self.push(span, Role::DefinitionEnd);
    }

    /// A word outside a definition, or between `[` and `]`.
    fn run(&mut self, span: Range<usize>, word: &str) -> Result<(), Diagnostic> {
        let own = self.defined.get(word).copied();
        if let Some(radix) = Radix::set_by(&self.previous(1).0, word) {
            self.radix = match self.previous(2).1 {
                Some(Role::Number(Number::Integer(value))) if word == "!" => Radix::of(value),
                _ => radix,
            };
        } else if own.is_some_and(|own| own.sets_radix)
            || self.may_execute_radix && (own.is_some() || among(word, "execute catch perform"))
        {
            self.radix = Radix::UNKNOWN;
        }
        if word == "immediate"
            && let Some(latest) = self.latest.as_ref().and_then(|name| self.defined.get_mut(name))
        {
            latest.immediate = true;
        }
        let takes = words::takes_when_run(word).or(own.and_then(|own| own.takes));
        // After gforth's `nextname`, a definer takes its name from the stack.
        let Some(takes) = takes.filter(|_| self.previous(1).0 != "nextname") else {
            return self.plain(span, word);
        };
        self.parsing_word(span, takes)?;
        if words::is_definer(word)
            && let Some(name) = self.tokens.last_mut().filter(|last| last.role == Role::Operand)
        {
            name.role = Role::Name;
            self.latest = Some(name.text(self.source).to_lowercase());
            self.defined.extend(self.latest.clone().map(|name| (name, Behaviour::default())));
        }
        Ok(())
    }

    /// A word inside a definition.
    fn compile(&mut self, span: Range<usize>, word: &str) -> Result<(), Diagnostic> {
        let own = self.defined.get(word).copied().unwrap_or_default();
        if let Some(takes) = words::takes_at_once(word) {
            self.parsing_word(span, takes)?;
            if among(word, "postpone [compile]") {
                self.learn(&self.previous(1).0);
            }
        } else if own.immediate && own.ends_definition {
            self.end_definition(span);
        } else if own.immediate {
            self.note_uncertain_end();
            if own.sets_radix {
                self.radix = Radix::UNKNOWN;
            }
            match own.takes {
                Some(takes) => self.parsing_word(span, takes)?,
                None => self.push(span, Role::Syntax),
            }
        } else {
            if word.starts_with(';') {
                self.note_uncertain_end();
            }
            self.learn(word);
            self.plain(span, word)?;
        }
        Ok(())
    }

    /// A word that is not known to consume any text. For one from another file, the name
    /// decides: `foo"` is taken to start a string, and `\foo` a comment.
    fn plain(&mut self, span: Range<usize>, word: &str) -> Result<(), Diagnostic> {
        if self.defined.contains_key(word) {
            self.push(span, if words::is_control(word) { Role::Syntax } else { Role::Word });
        } else if let Some(number) = number(&self.source[span.clone()], self.radix) {
            self.push(span, Role::Number(number));
        } else if word.ends_with('"') && !word.starts_with(['"', '\'']) || word == "\"" {
            self.note_uncertain_end();
            self.parsing_word(span, Takes::Until('"'))?;
        } else if word.starts_with('\\') {
            self.note_uncertain_end();
            self.parsing_word(span, Takes::Line)?;
        } else {
            let is_bracketed = self.definition.is_some() && word.contains(['[', ']']);
            let is_syntax = words::is_control(word) || is_bracketed;
            self.push(span, if is_syntax { Role::Syntax } else { Role::Word });
        }
        Ok(())
    }

    fn note_uncertain_end(&mut self) {
        if let Some(open) = &mut self.definition {
            open.end_is_uncertain = true;
        }
    }

    /// Notes what the word being defined will do to the text, since it runs `word`.
    fn learn(&mut self, word: &str) {
        let own = self.defined.get(word).copied().unwrap_or_default();
        let (before, role) = self.previous(1);
        let takes = match word {
            "word" | "parse" if before == "bl" => Some(Takes::Name),
            "word" | "parse" => {
                let named = before.parse().ok().filter(|_| role == Some(Role::Operand));
                Some(named.or(character(&before)).map_or(Takes::Line, Takes::Until))
            }
            ">in" | "refill" => Some(Takes::Line),
            ":" => Some(Takes::Name),
            "(" => Some(Takes::Until(')')),
            _ => words::comment(word).or(words::string(word)).or(words::takes_when_run(word)),
        };
        if let Some(Definition { behaviour, .. }) = &mut self.definition {
            behaviour.takes = behaviour.takes.or(takes).or(own.takes);
            behaviour.sets_radix |= own.sets_radix || Radix::set_by(&before, word).is_some();
            behaviour.ends_definition |= own.ends_definition || word == ";";
        }
    }
}
