//! Factor's kernel shufflers and combinators.

mod arithmetic;
mod file;
mod identity;
mod outline;
mod scan;
mod shadowed;
mod split;
mod vocabularies;

use crate::calculus::syntax::{Kind, Lexeme, Style};
use crate::languages::common::notation::locals::Locals;
use crate::languages::common::notation::{colon, literals, locals};
use crate::languages::common::source::{Number, Scanner, short_word};
use crate::languages::common::{
    Conventions, Description, FOREIGN, PLAIN, Shipped, Spacing, shipped,
};
use crate::stackcode::ir::Operation;
use crate::support::error::excerpt;

static MACHINE: Shipped =
    Shipped::new(|| shipped(include_str!("../../../data/machines/factor.machine")));

pub(super) static FACTOR: Description = Description {
    name: "factor",
    title: "Factor",
    extensions: &["factor"],
    conventions: Conventions {
        definers: &[":"],
        keeps_lines: true,
        opaque: true,
        comment: "!",
        ..PLAIN.conventions
    },
    vocabulary: "factor",
    base: "factor",
    interpret: arithmetic::interpret,
    machine: Some(&MACHINE),
    keywords: &[":", ";", "USING:"],
    homonyms: &["flip", "take"],
    unsupported: scan::is_syntax,
    general_purpose: true,
    stack_comments: true,
    locals: declared_locals,
    keep_identities: identity::keep_in_goal,
    style: &Style {
        brackets: "[]",
        comment: None,
        equals: false,
        special: split::special,
        ..FOREIGN
    },
    scan: Some(Scanner::OfText(scan::scan)),
    project: Some(outline::project),
    statements: file::statements,
    unwrap,
    lower: |reader, lexemes| literals::lower(reader, locals::lower(reader, lexemes, |_| 0)?),
    text_operation: |text| text.starts_with('"').then(|| Operation::literal(text)),
    item: |word| match scan::number(word)? {
        Number::Integer(value) => Some(value.to_string()),
        _ => Some(word.to_owned()),
    },
    owns_line: |line| short_word(line) == "USING:" || colon::is_definition(line),
    quotes: ["[ ", " ]"],
    spacing: Spacing::Everywhere,
    ..PLAIN
};

fn declared_locals(text: &str) -> Option<Result<Locals<'_>, String>> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let mut words = match &words[..] {
        ["::", _, "(", words @ .., ")"] | [":>", "(", words @ .., ")"] => words.iter().copied(),
        [":>", _] => words[1..].iter().copied(),
        _ => return None,
    };
    let mut bound = Vec::new();
    while let Some(word) = words.next().filter(|word| *word != "--") {
        if word.ends_with('!') {
            return Some(Err(format!("the mutable local `{}` is not supported", excerpt(word))));
        }
        bound.extend((!word.starts_with("..")).then(|| word.trim_end_matches(':')));
        // A type is one word, or a stack effect.
        let mut depth = 0;
        let mut ends = |word: &str| {
            depth += i64::from(word == "(") - i64::from(word == ")");
            depth == 0
        };
        if word.ends_with(':') {
            words.find(|word| ends(word));
        }
    }
    Some(Ok(Locals { bound, ..Locals::default() }))
}

/// A pasted definition stands for its body. One with locals keeps the head that declares them.
fn unwrap(lexemes: &mut Vec<Lexeme>) {
    let first = lexemes.iter().find(|lexeme| lexeme.kind != Kind::Newline);
    if first.and_then(Lexeme::spelling).is_some_and(|head| head.starts_with("::")) {
        lexemes.pop_if(|last| last.spelling() == Some("inline"));
        lexemes.pop_if(|last| last.spelling() == Some(";"));
    } else {
        colon::unwrap(lexemes);
    }
}
