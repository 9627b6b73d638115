//! The code of a machine that a user has described in a file: its words, with numbers and Forth's
//! locals among them, or a stack comment.

use std::ops::Range;
use std::sync::Arc;

use super::common::assembly::Assembly;
use super::common::notation::locals::Locals;
use super::common::notation::stack_comment::{formulas, opens_with_label};
use super::forth::declared_locals;
use crate::calculus::goal::Goal;
use crate::calculus::rules::{Effect, Rules};
use crate::calculus::syntax::{
    Kind, Lexeme, barred, is_blank, parse_lexemes, poll_reading, read_barred,
};
use crate::calculus::term::{Term, Token};
use crate::stackcode::ir::{Instruction, InstructionSet};
use crate::support::error::{Diagnostic, Error, span_in};
use crate::support::name::Name;

#[derive(Debug)]
pub(crate) struct Custom(pub Arc<InstructionSet>);

impl Assembly for Custom {
    fn goal(&self, source: &str) -> Result<(Goal, Vec<Diagnostic>), Error> {
        let goal = match source.trim_matches(is_blank).strip_prefix('(') {
            Some(inside) => Goal::Effect(stack_comment(&self.0, source, inside)?),
            None => Goal::Program(program(&self.0, source)?),
        };
        Ok((goal, Vec::new()))
    }

    fn show(&self, term: &Term) -> String {
        show(&self.0, term)
    }

    fn step(&self, word: &Name, rules: &Rules) -> Option<Instruction> {
        let declared = || rules.operation(word).cloned().map(Instruction::Operation);
        self.0.word(word).cloned().or_else(declared)
    }
}

pub(crate) fn is_number(word: &str) -> bool {
    word.strip_prefix('-').unwrap_or(word).starts_with(|c: char| c.is_ascii_digit())
}

/// `term` as text that [`program`] reads back. A word or number stands between bars where it would
/// otherwise be read as syntax, or join the next one to make a family's member such as `DUP 2`.
pub(super) fn show(machine: &InstructionSet, term: &Term) -> String {
    // Each word's text, and whether it is a bracket.
    let (mut words, mut rest) = (Vec::<(&str, bool)>::new(), term.tokens());
    while let Some(token) = rest.split_off_first() {
        words.push(match (token, rest) {
            (Token::Open, [Token::Word(number), Token::Close, after @ ..])
                if is_number(number) && machine.word(number).is_none() =>
            {
                rest = after;
                (number, false)
            }
            (Token::Open, _) => ("[", true),
            (Token::Word(word), _) => (word, false),
            _ => ("]", true),
        });
    }
    let text = |(at, &(word, is_bracket)): (usize, &(&str, bool))| {
        let next = words.get(at + 1).and_then(|(next, _)| next.split(' ').next());
        let joins = next.is_some_and(|next| machine.word(&format!("{word} {next}")).is_some());
        let is_syntax = ["[", "]", "{:"].contains(&word) || at == 0 && word.starts_with('(');
        if !is_bracket && (joins || is_syntax) { barred(word) } else { word.to_owned() }
    };
    Vec::from_iter(words.iter().enumerate().map(text)).join(" ")
}

/// Reads `( a b -- a+b )`, where `inside` is the part of `source` after the first parenthesis.
fn stack_comment(machine: &InstructionSet, source: &str, inside: &str) -> Result<Effect, Error> {
    let start = span_in(source, inside).start;
    let Some((inputs, outputs)) = inside.strip_suffix(')').and_then(|it| it.split_once("--"))
    else {
        let message = "expected a stack comment and nothing else: `( a b -- b a )`";
        return Err(Diagnostic::at(source, start - 1..start, message).into());
    };
    let params: Vec<Name> = inputs.split_whitespace().map(Name::from).collect();
    if opens_with_label(source.trim_matches(is_blank)) || params.iter().any(|it| it.ends_with(':'))
    {
        let message = "a machine's stack comment has no labels or types: `( a b -- b a )`";
        return Err(Diagnostic::at(source, start..start + inputs.len(), message).into());
    }
    let start = start + inputs.len() + 2;
    let word = |word: &str| {
        let effect = machine.word(word).map(Instruction::effect);
        (word.into(), effect.map(|(takes, leaves)| [takes.data, leaves.data]))
    };
    let body = formulas(source, start..start + outputs.len(), &params, false, "neg", word)?;
    Effect::from_parts(params, body)
}

/// Reads the words of `machine`, with numbers and locals among them.
fn program(machine: &InstructionSet, source: &str) -> Result<Term, Error> {
    let words: Vec<&str> = source.split(is_blank).filter(|word| !word.is_empty()).collect();
    let start = |word: &str| span_in(source, word).start;
    let (mut lexemes, mut locals, mut rest) = (Vec::new(), Vec::new(), &words[..]);
    let mut push = |kinds: Vec<Kind>, span: Range<usize>| {
        let lexeme = |kind| Lexeme { kind, span: span.clone(), verbatim: true };
        lexemes.extend(kinds.into_iter().map(lexeme));
    };
    let item = |word: &str| vec![Kind::Open('['), Kind::Word(word.into()), Kind::Close(']')];
    let mut depth = 0;
    while let Some(&word) = rest.first() {
        poll_reading(source)?;
        if let Some((name, length)) = read_barred(&source[start(word)..])
            && machine.word(word).is_none()
            && !locals.contains(&word)
            && source[start(word) + length..].chars().next().is_none_or(is_blank)
            && (machine.word(&name).is_some() || is_number(&name))
        {
            let span = start(word)..start(word) + length;
            let kinds = match machine.word(&name) {
                Some(_) => vec![Kind::Word(name.into())],
                None => item(&name),
            };
            rest = &rest[rest.partition_point(|word| start(word) < span.end)..];
            push(kinds, span);
            continue;
        }
        let pair = rest.get(..2).map(|pair| pair.join(" ")).filter(|it| machine.word(it).is_some());
        let closer = (word == "{:").then(|| rest.iter().position(|word| *word == ":}"));
        let count = closer.flatten().map_or(1 + usize::from(pair.is_some()), |at| at + 1);
        let span = start(word)..start(rest[count - 1]) + rest[count - 1].len();
        let fail = |message: String| Diagnostic::at(source, span.clone(), message);
        let kinds = match (word, pair) {
            (_, Some(member)) => vec![Kind::Word(member.into())],
            ("{:", _) => {
                let read = declared_locals(&source[span.clone()]).filter(|_| depth == 0);
                let misplaced = "locals go between `{:` and `:}`, outside quotations";
                let Locals { bound, .. } = read.unwrap_or(Err(misplaced.into())).map_err(fail)?;
                locals.extend(&bound);
                bound.iter().rev().map(|&name| Kind::Bind(name.into())).collect()
            }
            ("[", _) => {
                depth += 1;
                vec![Kind::Open('[')]
            }
            ("]", _) => {
                depth -= 1;
                vec![Kind::Close(']')]
            }
            _ if locals.contains(&word) || is_number(word) && machine.word(word).is_none() => {
                item(word)
            }
            _ => vec![Kind::Word(word.into())],
        };
        push(kinds, span);
        rest = &rest[count..];
    }
    Ok(parse_lexemes(source, &lexemes)?.term)
}
