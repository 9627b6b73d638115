//! Reads a goal in any of its forms, and writes an answer as the goal was written.

use super::instruction::{counts_bytes, least_width, named, narrowed, value};
use super::{bytecode, lists, text};
use crate::calculus::rules::Effect;
use crate::calculus::syntax::poll_reading;
use crate::calculus::term::{Term, Token};
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Error};
use crate::support::name::Name;

pub(crate) enum Stated {
    Effect(Effect),
    Code(Term),
}

/// The bytes of `source` if it is bytecode. `0x40` alone is the number, and so is `0x40 0x20`.
fn as_bytecode(source: &str) -> Option<Vec<(u8, usize)>> {
    let bytes = bytecode::bytes(source)?;
    (bytes.len() > 1 || !source.trim().starts_with("0x")).then_some(bytes)
}

pub(crate) fn read(source: &str) -> Result<(Stated, Vec<Diagnostic>), Error> {
    let trimmed = source.trim();
    if trimmed.starts_with('[') {
        return Ok((Stated::Effect(lists::read(source)?), Vec::new()));
    }
    let (mut steps, mut warnings) = (Vec::new(), Vec::new());
    if let Some(code) = as_bytecode(source) {
        let looks_decimal = trimmed.contains(' ') && !trimmed.contains(char::is_alphabetic);
        if code.len() <= 32 && (trimmed.starts_with("0x") || looks_decimal) {
            let warning = Diagnostic::new("this is read as bytecode");
            warnings.push(warning.with_help("a number needs `PUSH` before it"));
        }
        steps = bytecode::read(source, &code)?;
    } else {
        let words = text::words(source)?;
        if words.is_empty() && !trimmed.is_empty() {
            return Err(Diagnostic::new("the goal is only a comment").into());
        }
        let mut rest = &words[..];
        while !rest.is_empty() {
            poll_reading(source)?;
            let (step, length) = text::instruction(source, rest)?;
            steps.push(step);
            rest = &rest[length..];
        }
    }
    if counts_bytes(steps.iter().map(Instruction::name)) {
        let message =
            "this code may depend on where its own bytes lie, which shortening it changes";
        warnings.push(
            Diagnostic::new(message).with_help("for a contract, shorten solc's assembly JSON"),
        );
    }
    let word = |step: &Instruction| Token::Word(step.name().clone());
    Ok((Stated::Code(Term::new(steps.iter().map(word).collect())), warnings))
}

/// How instructions are written. The default is `PUSH1 0x40 MLOAD`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spelling {
    lower_case: bool,
    /// Whether a constant is only its number, as in Huff.
    bare: bool,
}

impl Spelling {
    pub fn of(source: &str) -> Spelling {
        if as_bytecode(source).is_some() || source.trim().starts_with('[') {
            return Spelling::default();
        }
        let words = text::words(source).unwrap_or_default();
        let words: Vec<&str> = words.into_iter().map(|word| &source[word]).collect();
        let is_push = |word: &str| {
            word.get(..4).is_some_and(|it| it.eq_ignore_ascii_case("push"))
                && !word.ends_with("sh0")
        };
        let is_bare =
            |at: usize| words[at].starts_with("0x") && (at == 0 || !is_push(words[at - 1]));
        let mut names = words.iter().filter(|word| named(word).is_some());
        let lower_case = names.next().is_some_and(|name| name.starts_with(char::is_lowercase));
        Spelling { lower_case, bare: (0..words.len()).any(is_bare) }
    }

    pub fn write(self, word: &Name) -> String {
        match value(word).filter(|_| self.bare && narrowed(word) == *word) {
            Some(value) => format!("0x{value:0digits$x}", digits = 2 * least_width(value).max(1)),
            None if self.lower_case => word.to_lowercase(),
            None => word.to_string(),
        }
    }
}
