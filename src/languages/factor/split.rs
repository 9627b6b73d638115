//! Where Factor's words, comments and strings end, in a term and in a file alike.

use std::ops::Range;

use crate::calculus::syntax::{Special, is_blank, line_length};
use crate::languages::common::source::{
    escaped_length, line_comment, next_word, separates, short_word, string, through,
};
use crate::support::error::span_in;

/// The first word of `text` from the byte `at` on. A word ends with its first `"`, where a string starts.
pub(super) fn word_at(text: &str, at: usize) -> Option<Range<usize>> {
    let start = at + text[at..].find(|c| !separates(c))?;
    let end = text[start..]
        .find(|c| c == '"' || separates(c))
        .map_or(text.len(), |length| start + length);
    Some(start..end + usize::from(text[end..].starts_with('"')))
}

/// The comment or the string that `text` starts with, where `word` is its first word.
pub(super) fn enclosed(text: &str, word: &str) -> Option<Special> {
    let literal = |end: &str| through(text, word.len(), end, Special::Literal);
    Some(match word {
        "!" | "#!" => line_comment(text),
        "/*" => through(text, 2, "*/", Special::Comment),
        "((" => through(text, 2, "))", Special::Comment),
        "(" => effect_length(text).map_or(Special::Unclosed(1), Special::Comment),
        "[I" => literal("I]"),
        "[XML" => literal("XML]"),
        "<XML" => literal("XML>"),
        "R/" => match escaped_length(&text[2..], '/') {
            Some(length) => {
                let flags = text[2 + length..].bytes().take_while(u8::is_ascii_graphic).count();
                Special::Literal(2 + length + flags)
            }
            None => Special::Unclosed(2),
        },
        _ if word.ends_with('"') => string(text, word.len()),
        // `[[`, `[==[`, `![[` and `EBNF[=[`
        _ => {
            let (tag, signs) = word.strip_suffix('[')?.split_once('[')?;
            let is_tag = tag == "!" || tag.bytes().all(|b| b.is_ascii_uppercase() || b == b'-');
            if !is_tag || signs.contains(|c| c != '=') {
                return None;
            }
            let kind = if tag == "!" { Special::Comment } else { Special::Literal };
            through(text, word.len(), &format!("]{signs}]"), kind)
        }
    })
}

/// The length of `( x quot: ( x -- y ) -- y )`, or of `call( x -- y )`, at the start of `text`.
pub(super) fn effect_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0usize, 0);
    loop {
        let span = next_word(text, at..text.len())?;
        let word = &text[span.clone()];
        at = if word == "!" { span.end + line_length(&text[span.end..]) } else { span.end };
        // A name may be a range with one parenthesis, such as `[a,b)`.
        for (offset, c) in word.char_indices().filter(|_| !word.contains(['[', ']'])) {
            depth += usize::from(c == '(');
            if c == ')' {
                depth = depth.saturating_sub(1);
                if depth == 0 {
                    return Some(span.start + offset + 1);
                }
            }
        }
    }
}

/// Splits a term. Brackets need no spaces here, except in the syntax and the words that hold one.
pub(super) fn special(text: &str) -> Option<Special> {
    let word = short_word(text);
    if let Some(length) = locals_length(text, word) {
        return Some(Special::Word(length));
    }
    let head =
        if text.starts_with('"') { "\"" } else { &word[word_at(word, 0).unwrap_or_default()] };
    let reach = if head == "[[" { text[2..].find("[[").map(|at| at + 2) } else { None };
    match (head, enclosed(&text[..reach.unwrap_or(text.len())], head)) {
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
    match enclosed(&text[start..], last).filter(|_| last == "(") {
        Some(Special::Comment(length)) => Some(start + length),
        Some(_) => None,
        None => Some(start + last.len()),
    }
}

/// Whether `word` is one word although it has a bracket: `'[`, or a range such as `(a..b]`.
pub(super) fn holds_bracket(word: &str) -> bool {
    let opens = word.len() > 1 && word.ends_with('[') && !word.contains(']');
    let is_range = word.starts_with(['[', '('])
        && word.ends_with([']', ')'])
        && (word.contains(',') || word.contains(".."));
    opens && !word.starts_with('[') || is_range || ["[|", "[let"].contains(&word)
}
