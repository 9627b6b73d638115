//! Files of equations: one a line, with chains continued by a leading `==`.

use std::ops::Range;

use super::lex::{Kind, Lexeme, lex};
use super::parse::{Parsed, parse_lexemes};
use crate::support::error::{Diagnostic, Error, Lines};

/// One term of a chain.
#[derive(Clone, Debug)]
pub(crate) struct Side {
    pub parsed: Parsed,
    /// The line it stands on, from 1.
    pub line: usize,
    /// Its bytes in the source; for the empty term, those of its `==`.
    pub span: Range<usize>,
}

/// A chain `a == b == c`. A line with no `==` is a chain of one side; there is never none.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub sides: Vec<Side>,
    pub form: Form,
}

/// How an equation was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// With `==`, which may define or claim.
    Plain,
    /// In a language's own syntax for a definition.
    Definition,
    /// In a language's own syntax for a test, which is a claim even if it has the shape of a rule.
    Test,
}

pub(crate) fn equations(source: &str) -> Result<Vec<Equation>, Error> {
    let (lexemes, lines) = (lex(source)?, Lines::of(source));
    chains(&lexemes).map(|chain| Equation::parse(source, chain, Form::Plain, &lines)).collect()
}

/// Each line that is not blank, together with the later ones that start with `==`.
pub(crate) fn chains(mut lexemes: &[Lexeme]) -> impl Iterator<Item = &[Lexeme]> {
    std::iter::from_fn(move || {
        lexemes = &lexemes[lexemes.iter().position(|lexeme| lexeme.kind != Kind::Newline)?..];
        let starts_chain = |pair: &[Lexeme]| {
            pair[0].kind == Kind::Newline && !matches!(pair[1].kind, Kind::Newline | Kind::Equals)
        };
        let length = lexemes.windows(2).position(starts_chain).unwrap_or(lexemes.len());
        lexemes.split_off(..length)
    })
}

impl Equation {
    /// Reads `chain`, which holds more than line ends.
    pub fn parse(
        source: &str,
        chain: &[Lexeme],
        form: Form,
        lines: &Lines,
    ) -> Result<Equation, Error> {
        let written = |lexeme: &&Lexeme| lexeme.kind != Kind::Newline;
        let mut signs = chain.iter().filter(|lexeme| lexeme.kind == Kind::Equals);
        let mut sign: Option<&Lexeme> = None;
        let mut sides = Vec::new();
        for lexemes in chain.split(|lexeme| lexeme.kind == Kind::Equals) {
            let span = match (lexemes.iter().find(written), lexemes.iter().rfind(written), sign) {
                (Some(first), Some(last), _) => first.span.start..last.span.end,
                (_, _, Some(sign)) => sign.span.clone(),
                _ if form == Form::Test => chain[0].span.clone(),
                _ => {
                    let span = signs.next().map_or(0..0, |sign| sign.span.clone());
                    let message = "this `==` continues a chain, but no line comes before it";
                    return Err(Diagnostic::at(source, span, message).into());
                }
            };
            let parsed = parse_lexemes(source, lexemes)?;
            sides.push(Side { parsed, line: lines.at(span.start), span });
            sign = signs.next();
        }
        Ok(Equation { sides, form })
    }
}
