//! How Joy splits its text.

use std::ops::Range;

use super::KEYWORDS;
use crate::calculus::syntax::{Kind, Lexeme, Special, is_blank};
use crate::languages::common::notation::literals::{are_digits, is_float, value};
use crate::languages::common::source::{Number, Role, Token, string, through};

pub(super) fn special(text: &str) -> Option<Special> {
    let length = |chars: usize| text.char_indices().nth(chars).map_or(text.len(), |(at, _)| at);
    Some(match text.as_bytes() {
        [b'(', b'*', b')', ..] if !text[3..].contains("*)") => {
            let help = "for Underload, where `(*)` is a quotation, pass `--dialect underload`";
            Special::Fault(2, "this comment is never closed", help)
        }
        [b'(', b'*', ..] => through(text, 2, "*)", Special::Comment),
        [b'"', ..] => string(text, 1),
        [b'{', ..] => through(text, 1, "}", Special::Literal),
        [b'\'', b'\\', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] => Special::Literal(5),
        [b'\'', b'\\', _, ..] => Special::Literal(length(3)),
        [b'\'', _, ..] => Special::Literal(length(2)),
        [b'\'' | b'}', ..] => Special::Fault(1, "this character cannot stand alone", "remove it"),
        [b'.' | b';', ..] => Special::Literal(1),
        _ => {
            // A period ends a statement, unless it is inside a number or a module's member.
            let ends = |&(at, c): &(usize, char)| match c {
                '.' => !text[at + 1..].starts_with(|c: char| c.is_alphanumeric() || c == '_'),
                '=' => text[at..].starts_with("=="),
                c => is_blank(c) || c.is_control() || "\"#'()[]{};\\≜⇒".contains(c),
            };
            let end = text.char_indices().find(ends).map_or(text.len(), |(at, _)| at);
            return (end > 0).then_some(Special::Word(end));
        }
    })
}

/// Reads a number as C does, where `010` is eight, or a character.
pub(super) fn number(word: &str) -> Option<Number> {
    if word.starts_with('\'') {
        let whole = matches!(special(word), Some(Special::Literal(length)) if length == word.len());
        return whole.then_some(Number::Other);
    }
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    let (digits, radix) = match unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None if unsigned.starts_with('0') && are_digits(unsigned, 8) => (unsigned, 8),
        None => (unsigned, 10),
    };
    match are_digits(digits, radix) {
        true => Some(value(digits, radix, unsigned != word).map_or(Number::Other, Number::Integer)),
        false => is_float(word).then_some(Number::Other),
    }
}

pub(super) fn scan(lexemes: &[Lexeme], comments: Vec<Range<usize>>) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    // The last token that is no comment.
    let mut previous: Option<usize> = None;
    let mut in_definition = false;
    let mut comments = comments.into_iter().map(|span| Token::new(span, Role::Comment)).peekable();
    for lexeme in lexemes {
        let earlier = |comment: &Token| comment.span.start < lexeme.span.start;
        tokens.extend(std::iter::from_fn(|| comments.next_if(earlier)));
        let role = match (&lexeme.kind, lexeme.spelling()) {
            (Kind::Newline, _) => continue,
            (Kind::Open(_), _) => Role::Open,
            (Kind::Close(_), _) => Role::Close,
            (Kind::Equals, _) if !in_definition => {
                if let Some(name) = previous.filter(|&at| tokens[at].role == Role::Word) {
                    tokens[name].role = Role::Name;
                }
                in_definition = true;
                Role::DefinitionStart
            }
            (_, Some(word)) if KEYWORDS.contains(&word) => {
                match std::mem::take(&mut in_definition) {
                    true => Role::DefinitionEnd,
                    false => Role::Syntax,
                }
            }
            (_, Some(word)) if word.starts_with(['"', '{']) => Role::String,
            (_, Some(word)) => number(word).map_or(Role::Word, Role::Number),
            _ => Role::Syntax,
        };
        previous = Some(tokens.len());
        tokens.push(Token::new(lexeme.span.clone(), role));
    }
    tokens.extend(comments);
    tokens
}
