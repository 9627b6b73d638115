//! Factor's kernel shufflers and combinators.

mod file;
mod scan;

use crate::dialect::colon;
use crate::dialect::description::{Conventions, Description, Spacing};
use crate::dialect::plain::{FOREIGN, PLAIN};
use crate::dialect::scan::{Number, short_word};
use crate::syntax::{Special, Style};

pub(super) static FACTOR: Description = Description {
    name: "factor",
    title: "Factor",
    extensions: &["factor"],
    conventions: Conventions {
        definers: &[":"],
        keeps_lines: true,
        opaque: true,
        ..PLAIN.conventions
    },
    vocabulary: "factor",
    base: "factor",
    keywords: &[":", ";", "USING:"],
    homonyms: &["flip", "take"],
    unsupported: scan::is_syntax,
    general_purpose: true,
    stack_comments: true,
    style: &Style { brackets: "[]", comment: None, equals: false, special, ..FOREIGN },
    scan: Some(scan::scan),
    statements: file::statements,
    unwrap: |lexemes| _ = colon::unwrap(lexemes),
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

/// Whether `word` is one word although it has a bracket: `'[`, or a range such as `(a..b]`.
fn holds_bracket(word: &str) -> bool {
    let opens = word.len() > 1 && word.ends_with('[') && !word.contains(']');
    let is_range = word.starts_with(['[', '('])
        && word.ends_with([']', ')'])
        && (word.contains(',') || word.contains(".."));
    opens && !word.starts_with('[') || is_range || ["[|", "[let"].contains(&word)
}
