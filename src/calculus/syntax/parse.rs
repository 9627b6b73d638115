//! Builds a term from lexemes: pairs the brackets and resolves each name to its lambda.

use std::collections::BTreeSet;
use std::ops::Range;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::lex::{Kind, Lexeme, lex, poll_reading};
use super::metavariable::{applied, is_metavariable};
use crate::calculus::term::{Term, Token};
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::name::Name;

/// Each occurrence of a metavariable is written out with all its variables, so their number is capped.
const MOST_ABSTRACTED: usize = 8;

/// A term with the source span of each of its tokens.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parsed {
    pub term: Term,
    pub spans: Vec<Range<usize>>,
}

impl FromStr for Term {
    type Err = Error;
    fn from_str(source: &str) -> Result<Term, Error> {
        let source = &*crate::support::text::without_colours(source);
        Ok(parse_lexemes(source, &lex(source)?)?.term)
    }
}

pub(crate) fn parse_lexemes(source: &str, lexemes: &[Lexeme]) -> Result<Parsed, Error> {
    let abstractions = pair_brackets(source, lexemes)?;
    let mut builder = Builder::default();
    // The variables of the open braces; and for each brace, its last lexeme and how many came before.
    let (mut abstracted, mut resume): (Vec<&str>, _) = (Vec::new(), Vec::new());
    let mut at = 0;
    while let Some(Lexeme { kind, span, .. }) = lexemes.get(at) {
        poll_reading(source)?;
        let fail = |message: &str| Diagnostic::at(source, span.clone(), message);
        builder.span = span.clone();
        match kind {
            Kind::Newline => {}
            Kind::Word(name)
                if !abstracted.is_empty() && is_metavariable(name) && !builder.binds(name) =>
            {
                if abstracted.len() > MOST_ABSTRACTED
                    || abstracted.iter().any(|it| it.contains(','))
                {
                    let most = format!("at most {MOST_ABSTRACTED} variables");
                    let message =
                        format!("a metavariable can hold {most}, with no comma in a name");
                    return Err(fail(&message).into());
                }
                builder.metavariable(name, &abstracted.iter().copied().collect());
            }
            Kind::Word(name) => builder.word(name),
            Kind::Bind(name) => builder.bind(name),
            Kind::Unbind(name) => {
                if !builder.unbind(name) {
                    let name = excerpt(name);
                    return Err(fail(&format!("no `{name}\\` is open in this quotation")).into());
                }
            }
            Kind::Open('{') => {
                let Abstraction { variables, last } = &abstractions[&at];
                builder.floors.push(builder.scopes.len());
                variables.iter().rev().for_each(|name| builder.bind(name));
                resume.push((*last, abstracted.len()));
                abstracted.extend(variables.iter().map(|name| &**name));
            }
            Kind::Close('}') => {
                builder.leave();
                let (last, outer) = resume.pop().unwrap_or((at, 0));
                abstracted.truncate(outer);
                at = last;
            }
            Kind::Open(_) => {
                builder.floors.push(builder.scopes.len());
                builder.push(Token::Open);
            }
            Kind::Close(_) => {
                builder.leave();
                builder.push(Token::Close);
            }
            Kind::Equals => {
                let help = "an equation can be the one argument of `equal`, or a line for `check` or `--load`";
                return Err(fail("expected a term, not an equation").with_help(help).into());
            }
            Kind::Arrow => {
                let help = "an effect is a goal for `find` or `compile`, and has one `--`";
                return Err(fail("expected a term, not an effect").with_help(help).into());
            }
        }
        at += 1;
    }
    builder.leave();
    Ok(Parsed { term: Term::new(builder.tokens), spans: builder.spans })
}

/// Dentato's `{F}[(y) (x)]`, which means `x\ y\ F y$ x$`.
struct Abstraction {
    variables: Vec<Name>,
    /// The index of the closing `]`.
    last: usize,
}

/// Checks that brackets pair with their own kind, and reads the variables of each `{`.
fn pair_brackets(source: &str, lexemes: &[Lexeme]) -> Result<FxHashMap<usize, Abstraction>, Error> {
    let mut abstractions = FxHashMap::default();
    let mut open: Vec<(usize, char)> = Vec::new();
    let fail =
        |at: usize, message: String| Diagnostic::at(source, lexemes[at].span.clone(), message);
    for (at, lexeme) in lexemes.iter().enumerate() {
        match lexeme.kind {
            Kind::Open(bracket) => open.push((at, bracket)),
            Kind::Close(bracket) => {
                let Some((start, opener)) = open.pop() else {
                    return Err(fail(at, format!("this `{bracket}` closes nothing")).into());
                };
                if bracket != closer(opener) {
                    let message = format!("expected `{}` to close `{opener}`", closer(opener));
                    return Err(fail(at, message).into());
                }
                if bracket == '}' {
                    let abstraction = read_variables(lexemes, at + 1).ok_or_else(|| {
                        fail(at, "an abstraction needs its variables after `}`".into())
                            .with_help("write `{F}[(x)]`, or use `[ ]` for a quotation")
                    })?;
                    abstractions.insert(start, abstraction);
                }
            }
            _ => {}
        }
    }
    match open.pop() {
        Some((at, opener)) => {
            Err(fail(at, format!("this `{opener}` is never closed")).unfinished().into())
        }
        None => Ok(abstractions),
    }
}

fn closer(opener: char) -> char {
    match opener {
        '[' => ']',
        '(' => ')',
        _ => '}',
    }
}

fn read_variables(lexemes: &[Lexeme], start: usize) -> Option<Abstraction> {
    let kind = |at: usize| lexemes.get(at).map(|lexeme| &lexeme.kind);
    let mut variables = Vec::new();
    let mut at = start + 1;
    while let (Some(Kind::Open('(')), Some(Kind::Word(name)), Some(Kind::Close(')'))) =
        (kind(at), kind(at + 1), kind(at + 2))
    {
        variables.push(name.clone());
        at += 3;
    }
    let enclosed = kind(start)? == &Kind::Open('[') && kind(at)? == &Kind::Close(']');
    (enclosed && !variables.is_empty()).then_some(Abstraction { variables, last: at })
}

#[derive(Default)]
struct Builder {
    tokens: Vec<Token>,
    spans: Vec<Range<usize>>,
    span: Range<usize>,
    /// The open lambdas. One whose `A$` came before an inner lambda's end stays open, nameless.
    scopes: Vec<Option<Name>>,
    /// For each name, the scopes that bind it, innermost last.
    bound: FxHashMap<Name, Vec<usize>>,
    /// How many scopes were open when each enclosing bracket began.
    floors: Vec<usize>,
}

impl Builder {
    fn push(&mut self, token: Token) {
        self.tokens.push(token);
        self.spans.push(self.span.clone());
    }

    fn word(&mut self, name: &Name) {
        match self.bound.get(name).and_then(|scopes| scopes.last()) {
            Some(scope) => self.push(Token::Var((self.scopes.len() - 1 - scope) as u32)),
            None => self.push(Token::Word(name.clone())),
        }
    }

    fn binds(&self, name: &Name) -> bool {
        self.bound.get(name).is_some_and(|scopes| !scopes.is_empty())
    }

    /// Writes `[𝑥] 𝓝⟨𝑥⟩` for the `letter` `𝓝`.
    fn metavariable(&mut self, letter: &str, variables: &BTreeSet<&str>) {
        for &variable in variables {
            self.push(Token::Open);
            self.word(&variable.into());
            self.push(Token::Close);
        }
        self.push(Token::Word(applied(letter, variables)));
    }

    fn bind(&mut self, name: &Name) {
        self.bound.entry(name.clone()).or_default().push(self.scopes.len());
        self.scopes.push(Some(name.clone()));
        self.push(Token::Bind(name.clone()));
    }

    fn unbind(&mut self, name: &Name) -> bool {
        let floor = self.floors.last().copied().unwrap_or(0);
        let scope = self.bound.get_mut(name).and_then(|open| open.pop_if(|scope| *scope >= floor));
        let Some(scope) = scope else { return false };
        self.scopes[scope] = None;
        while self.scopes.len() > floor && self.scopes.pop_if(|name| name.is_none()).is_some() {
            self.push(Token::End);
        }
        true
    }

    /// Ends the scopes that began since the innermost bracket.
    fn leave(&mut self) {
        let floor = self.floors.pop().unwrap_or(0);
        for name in self.scopes.split_off(floor) {
            if let Some(scopes) = name.and_then(|name| self.bound.get_mut(&name)) {
                scopes.pop();
            }
            self.push(Token::End);
        }
    }
}
