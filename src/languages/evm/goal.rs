//! Reads a goal in any of its forms, and writes an answer as the goal was written.

use super::instruction::{counts_bytes, least_width, machine, named, narrowed, value, width};
use super::{bytecode, lists, run, text};
use crate::calculus::goal::Goal;
use crate::calculus::rules::Rules;
use crate::calculus::term::{Term, Token};
use crate::languages::common::assembly::{Assembly, Evidence};
use crate::languages::custom;
use crate::stackcode::ir::{Graph, Instruction, Operation};
use crate::support::error::{Diagnostic, Error};
use crate::support::name::Name;

/// The bytes of `source` if it is bytecode. `0x40` alone is the number, and so is `0x40 0x20`.
fn as_bytecode(source: &str) -> Option<Vec<(u8, usize)>> {
    let bytes = bytecode::bytes(source)?;
    (bytes.len() > 1 || !source.trim().starts_with("0x")).then_some(bytes)
}

fn read(source: &str) -> Result<(Goal, Vec<Diagnostic>), Error> {
    let trimmed = source.trim();
    if trimmed.starts_with('[') {
        return Ok((Goal::Effect(lists::read(source)?), Vec::new()));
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
        steps.extend(text::instructions(source)?.into_iter().map(|it| it.step));
        if steps.is_empty() && !trimmed.is_empty() {
            return Err(Diagnostic::new("the goal is only a comment").into());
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
    Ok((Goal::Program(Term::new(steps.iter().map(word).collect())), warnings))
}

/// EVM code in one style of writing. The default is `PUSH1 0x40 MLOAD`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spelling {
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

    fn write(self, word: &Name) -> String {
        match value(word).filter(|_| self.bare && narrowed(word) == *word) {
            Some(value) => format!("0x{value:0digits$x}", digits = 2 * least_width(value).max(1)),
            None if self.lower_case => word.to_lowercase(),
            None => word.to_string(),
        }
    }
}

impl Assembly for Spelling {
    fn goal(&self, source: &str) -> Result<(Goal, Vec<Diagnostic>), Error> {
        read(source)
    }

    fn show(&self, term: &Term) -> String {
        if term.words().count() != term.size() {
            return custom::show(machine(), term);
        }
        let text = Vec::from_iter(term.words().map(|word| self.write(word))).join(" ");
        // Alone, a constant of several bytes would be read as bytecode, so it keeps its `PUSH`.
        let is_bytecode = text.starts_with("0x") && text.len() > 4 && !text.contains(' ');
        if is_bytecode { term.words().map(|word| &**word).collect() } else { text }
    }

    fn step(&self, word: &Name, _: &Rules) -> Option<Instruction> {
        match machine().word(word) {
            Some(step) => (width(word) == 0).then(|| step.clone()),
            None => value(word).map(|_| Operation::literal(word.clone()).into()),
        }
    }

    fn base_word(&self, typed: &str) -> Option<Name> {
        let word = typed.to_uppercase();
        (word != "EVM").then(|| word.into())
    }

    /// The width of a constant is no part of its meaning.
    fn canonical(&self, word: &Name) -> Name {
        narrowed(word)
    }

    fn counts_bytes(&self, program: &Term) -> bool {
        counts_bytes(program.words())
    }

    fn bytecode(&self, program: &Term) -> Option<String> {
        let is_code = program.words().count() == program.size();
        is_code.then(|| bytecode::assemble(program.words().map(|word| &**word)))?
    }

    fn run_both(&self, graphs: &[Graph; 2], inputs: &[i32], seed: u64) -> Option<Evidence> {
        Some(run::run_both(graphs, inputs, seed))
    }
}
