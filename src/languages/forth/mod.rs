//! Forth's stack words, with `>r X r>` for `[X] dip`.

mod arithmetic;
mod body;
mod file;
mod flow;
mod locals;
mod number;
mod outline;
mod project;
mod scan;
mod stack;
mod words;

pub(super) use self::locals::declared_locals;

use self::number::Radix;
use self::words::Takes;
use crate::calculus::syntax::{Lexeme, Special, Style, is_blank};
use crate::languages::common::notation::colon;
use crate::languages::common::source::{Scanner, among, line_comment, short_word, string, through};
use crate::languages::common::{Conventions, Description, FOREIGN, PLAIN, Shipped, shipped};
use crate::stackcode::ir::{Kind, Operation};
use crate::support::error::span_in;

static MACHINE: Shipped =
    Shipped::new(|| shipped(include_str!("../../../data/machines/forth.machine")));

pub(super) static FORTH: Description = Description {
    name: "forth",
    title: "Forth",
    extensions: &["fs", "fth", "4th", "forth", "f"],
    conventions: Conventions {
        definers: &[":"],
        keeps_lines: true,
        comment: "\\",
        ..PLAIN.conventions
    },
    vocabulary: "forth",
    base: "forth",
    interpret: arithmetic::interpret,
    machine: Some(&MACHINE),
    keywords: &[":", ";", ">r", "r>", "r@", "rdrop", "2>r", "2r>", "2r@", "2rdrop"],
    indexed: &[("pick", "peek"), ("roll", "dig")],
    reserves: stack::reserves,
    unsupported: words::is_control,
    general_purpose: true,
    ignores_case: true,
    binds_early: true,
    return_stack: true,
    stack_comments: true,
    declares_locals: |word| declared_locals(word).is_some(),
    doubles: true,
    negation: "negate",
    text_operation,
    style: &Style { brackets: "[]", comment: None, equals: false, special, ..FOREIGN },
    scan: Some(Scanner::OfText(scan::scan)),
    project: Some(outline::project),
    includes: outline::includes,
    statements: file::statements,
    unwrap,
    item: |word| number::item(word, Radix::DECIMAL),
    lower: stack::lower,
    owns_line: colon::is_definition,
    forms: stack::forms,
    ..PLAIN
};

/// Splits a term, where unlike in a file brackets need no spaces.
fn special(text: &str) -> Option<Special> {
    let word = short_word(text);
    let lower = &*word.to_ascii_lowercase();
    if let Some(length) = locals_length(text, lower) {
        return Some(Special::Word(length));
    }
    Some(match (words::comment(lower), words::string(lower)) {
        (Some(Takes::Line), _) => line_comment(text),
        (Some(_), _) => through(text, word.len(), ")", Special::Comment),
        (_, Some(Takes::Escaped)) => string(text, word.len()),
        (_, Some(_)) => through(text, word.len(), "\"", Special::Literal),
        // What follows these is a name or a character, whatever it looks like.
        _ if among(lower, "char '") || among(lower, words::NAME_AT_ONCE) => {
            let operand = text[word.len()..].trim_start_matches(' ');
            let length = operand.find(is_blank).unwrap_or(operand.len());
            Special::Literal(text.len() - operand.len() + length)
        }
        _ if number::character(word).is_some() => Special::Literal(word.len()),
        _ if lower.starts_with('\\') || lower.contains(['[', ']']) && words::is_control(lower) => {
            Special::Word(word.len())
        }
        _ => return None,
    })
}

/// The length of the declaration of locals that `text` starts with, whose first word is `opener`.
fn locals_length(text: &str, opener: &str) -> Option<usize> {
    /// An opener with no end must not cost a pass over a long text each time.
    const MOST_WORDS: usize = 4096;
    let Takes::Words(closer) = words::takes_at_once(opener).filter(|_| opener != "]]")? else {
        return None;
    };
    let end = text.split(is_blank).take(MOST_WORDS).find(|word| *word == closer)?;
    Some(span_in(text, end).end)
}

fn text_operation(text: &str) -> Option<Operation> {
    let (word, _) = text.split_once(' ')?;
    let (inputs, outputs, kind) = match &*word.to_lowercase() {
        "[char]" | "[']" => (0, 1, Kind::Pure),
        "s\"" | "s\\\"" => (0, 2, Kind::Ordered),
        "c\"" => (0, 1, Kind::Ordered),
        ".\"" | ".\\\"" => (0, 0, Kind::Ordered),
        _ => return None,
    };
    Some(Operation::new(text, inputs, outputs, kind))
}

/// A pasted definition stands for its body, where `hex` is compiled and so changes no number.
/// Code with locals is such a body too.
fn unwrap(lexemes: &mut Vec<Lexeme>) {
    let declares_locals = |lexeme: &Lexeme| {
        let opener = lexeme.spelling().and_then(|text| text.split_whitespace().next());
        opener.is_some_and(|opener| among(&opener.to_lowercase(), "{ {: locals|"))
    };
    if colon::unwrap(lexemes) || lexemes.iter().any(declares_locals) {
        lexemes.iter_mut().for_each(number::keep_radix);
    }
}
