//! How each language splits its text.

use super::stack::is_forth_syntax;
use crate::syntax::{CATCOMB, Special, Style, is_blank, line_length};

const FOREIGN: Style = Style { brackets: "[]()", native: false, ..CATCOMB };

pub(super) const MLATU: Style =
    Style {
        symbols: |c| "+-<>,~=.—–−→←".contains(c), special: typeset_symbols, ..FOREIGN
    };

pub(super) const MLATU_6: Style = Style {
    symbols: |_| true,
    special: |text| hole(text).or_else(|| typeset_symbols(text)),
    ..FOREIGN
};

pub(super) const UNDERLOAD: Style = Style { symbols: |_| true, special: hole, ..FOREIGN };

pub(super) const JOY: Style = Style { equals: false, special: joy, ..FOREIGN };

pub(super) const GERKU: Style =
    Style { brackets: "[](){}", symbols: |c| "@=".contains(c), special: gerku, ..FOREIGN };

pub(super) const FORTH: Style =
    Style { brackets: "[]", comment: None, equals: false, special: forth, ..FOREIGN };

pub(super) const FACTOR: Style = Style { special: factor, ..FORTH };

/// `?x`, where every other letter is a word by itself.
fn hole(text: &str) -> Option<Special> {
    let letter = text.strip_prefix('?')?.chars().next().filter(|c| c.is_alphanumeric())?;
    Some(Special::Word(1 + letter.len_utf8()))
}

/// Undoes what word processors make of mlatu's symbols.
fn typeset_symbols(text: &str) -> Option<Special> {
    let c = text.chars().next()?;
    let symbols = match c {
        '—' => "--",
        '→' => "->",
        '←' => "<-",
        '–' => {
            let message = "this dash may stand for `-` or for `--`, which are different programs";
            return Some(Special::Fault(c.len_utf8(), message, "type it again with hyphens"));
        }
        _ => return None,
    };
    Some(Special::Symbols(c.len_utf8(), symbols))
}

/// The text from its start through `end`, which is sought from byte `from` on.
fn through(text: &str, from: usize, end: &str, kind: fn(usize) -> Special) -> Special {
    text[from..].find(end).map_or_else(|| unclosed(from), |at| kind(from + at + end.len()))
}

fn unclosed(length: usize) -> Special {
    Special::Fault(length, "this is never closed", "a comment or a literal needs its end")
}

/// A string whose contents start at byte `from`, with `\` for an escape.
fn string(text: &str, from: usize) -> Special {
    let mut escaped = false;
    let end = text[from..].find(|c| {
        let ends = c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        ends
    });
    end.map_or_else(|| unclosed(from), |at| Special::Literal(from + at + 1))
}

fn joy(text: &str) -> Option<Special> {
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

fn gerku(text: &str) -> Option<Special> {
    let digits = text.bytes().skip(1).take_while(u8::is_ascii_digit).count();
    match text.as_bytes() {
        [b'@', ..] => Some(Special::Word(1 + digits)),
        [b'=', b'0', b'?', ..] => Some(Special::Word(3)),
        _ => None,
    }
}

/// What `text` holds before its first blank, if that is short enough to be a piece of syntax.
fn chunk(text: &str) -> &str {
    let ends = text.char_indices().map(|(at, c)| (at, is_blank(c))).chain([(text.len(), true)]);
    ends.take(32).find(|(_, blank)| *blank).map_or("", |(at, _)| &text[..at])
}

fn forth(text: &str) -> Option<Special> {
    let word = chunk(text);
    Some(match &*word.to_ascii_lowercase() {
        "\\" | "\\g" | "\\c" => Special::Comment(line_length(text)),
        "(" | ".(" => through(text, word.len(), ")", Special::Comment),
        "s\"" | ".\"" | "c\"" | "abort\"" => through(text, word.len(), "\"", Special::Literal),
        "s\\\"" | ".\\\"" => string(text, word.len()),
        // What follows these is a name or a character, whatever it looks like.
        "char" | "[char]" | "'" | "[']" | "postpone" | "[compile]" | "to" | "is" => {
            let operand = text[word.len()..].trim_start_matches(' ');
            let length = operand.find(is_blank).unwrap_or(operand.len());
            Special::Literal(text.len() - operand.len() + length)
        }
        lower
            if lower.starts_with('\\') || lower.contains(['[', ']']) && is_forth_syntax(lower) =>
        {
            Special::Word(word.len())
        }
        _ => return None,
    })
}

fn factor(text: &str) -> Option<Special> {
    let word = chunk(text);
    Some(match word {
        "!" | "#!" => Special::Comment(line_length(text)),
        "/*" => through(text, 2, "*/", Special::Comment),
        "(" => stack_effect(text),
        "\\" => Special::Literal(1),
        _ if text.starts_with('"') => string(text, 1),
        // Brackets need no spaces here, except in the syntax and the words that hold one.
        "[|" | "[let" => Special::Word(word.len()),
        _ if word.len() > 1
            && word.ends_with('[')
            && !word.contains(']')
            && !word.starts_with('[')
            || word.starts_with('[') && (word.contains(',') || word.contains("..")) =>
        {
            Special::Word(word.len())
        }
        _ => return None,
    })
}

/// A declaration such as `( x quot: ( x -- y ) -- y )`, which does not change what a word does.
fn stack_effect(text: &str) -> Special {
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        depth == 0
    });
    end.map_or_else(|| unclosed(1), |at| Special::Comment(at + 1))
}
