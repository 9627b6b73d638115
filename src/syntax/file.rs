//! Files of equations: one a line, with chains continued by a leading `==`.

use std::ops::Range;

use super::lex::{Kind, lex};
use super::parse::{Parsed, parse_lexemes};
use crate::error::{Diagnostic, Error};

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
}

pub(crate) fn equations(source: &str) -> Result<Vec<Equation>, Error> {
    let mut out: Vec<Equation> = Vec::new();
    for (index, line) in lex(source)?.split(|lexeme| lexeme.kind == Kind::Newline).enumerate() {
        let Some(first) = line.first() else { continue };
        let continues = first.kind == Kind::Equals;
        if !continues {
            out.push(Equation { sides: Vec::new() });
        }
        let Some(equation) = out.last_mut() else {
            let message = "this `==` continues a chain, but no line comes before it";
            return Err(Diagnostic::at(source, first.span.clone(), message).into());
        };
        let mut start = usize::from(continues);
        for lexemes in line[start..].split(|lexeme| lexeme.kind == Kind::Equals) {
            let span = match (lexemes.first(), lexemes.last()) {
                (Some(first), Some(last)) => first.span.start..last.span.end,
                _ => line[start - 1].span.clone(),
            };
            let parsed = parse_lexemes(source, lexemes)?;
            equation.sides.push(Side { parsed, line: index + 1, span });
            start += lexemes.len() + 1;
        }
    }
    Ok(out)
}
