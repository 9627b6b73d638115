//! Factor's kernel shufflers and combinators.

mod arithmetic;
mod doubts;
mod file;
mod outline;
mod scan;
mod vocabularies;

use crate::calculus::syntax::{Kind, Lexeme, Special, Style, is_blank};
use crate::languages::common::notation::locals::Locals;
use crate::languages::common::notation::{colon, literals, locals};
use crate::languages::common::source::{Number, Scanner, short_word};
use crate::languages::common::{
    Conventions, Description, FOREIGN, PLAIN, Shipped, Spacing, shipped,
};
use crate::stackcode::ir::Operation;
use crate::support::error::{excerpt, span_in};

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
    style: &Style { brackets: "[]", comment: None, equals: false, special, ..FOREIGN },
    scan: Some(Scanner::OfText(scan::scan)),
    project: Some(outline::project),
    statements: file::statements,
    unwrap,
    lower: |reader, lexemes| {
        literals::lower(reader, locals::lower(reader, lexemes, declared_locals, |_| 0)?)
    },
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

/// Splits a term. Brackets need no spaces here, except in the syntax and the words that hold one.
fn special(text: &str) -> Option<Special> {
    let word = short_word(text);
    if let Some(length) = locals_length(text, word) {
        return Some(Special::Word(length));
    }
    let head = if text.starts_with('"') { "\"" } else { scan::head(word) };
    let reach = if head == "[[" { text[2..].find("[[").map(|at| at + 2) } else { None };
    match (head, scan::enclosed(&text[..reach.unwrap_or(text.len())], head)) {
        // With no `]]` of its own, this is two quotations.
        ("[[", Some(Special::Unclosed(_))) => None,
        (_, Some(enclosed)) => Some(enclosed),
        ("\\" | "M\\", _) => Some(Special::Literal(word.len())),
        _ if holds_bracket(word) => Some(Special::Word(word.len())),
        _ => None,
    }
}

/// The length of the `:: name ( a b -- c )`, `:> a` or `:> ( a b )` that `text` starts with.
fn locals_length(text: &str, opener: &str) -> Option<usize> {
    let mut words = text.split(is_blank).filter(|word| !word.is_empty());
    let last = match opener {
        "::" => words.nth(2).filter(|word| *word == "(")?,
        ":>" => words.nth(1)?,
        _ => return None,
    };
    let start = span_in(text, last).start;
    match scan::enclosed(&text[start..], last).filter(|_| last == "(") {
        Some(Special::Comment(length)) => Some(start + length),
        Some(_) => None,
        None => Some(start + last.len()),
    }
}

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

/// Whether `word` is one word although it has a bracket: `'[`, or a range such as `(a..b]`.
fn holds_bracket(word: &str) -> bool {
    let opens = word.len() > 1 && word.ends_with('[') && !word.contains(']');
    let is_range = word.starts_with(['[', '('])
        && word.ends_with([']', ')'])
        && (word.contains(',') || word.contains(".."));
    opens && !word.starts_with('[') || is_range || ["[|", "[let"].contains(&word)
}
