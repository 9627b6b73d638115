//! Characters as editors, word processors and web pages leave them.

use std::borrow::Cow;

use crate::support::name::Name;

/// Signs that stand for `==`.
pub(crate) const EQUALS_SIGNS: &str = "≜⇒≔≝≡";
/// Signs that stand for `--`.
pub(crate) const ARROW_SIGNS: &str = "→⟶—–―";

/// White space, the characters that take no room, and the Ctrl-Z that ends a DOS file.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{1a}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

pub(crate) fn is_arrow(word: &str) -> bool {
    let mut chars = word.chars();
    matches!(word, "--" | "->")
        || chars.next().is_some_and(|c| ARROW_SIGNS.contains(c)) && chars.next().is_none()
}

pub(crate) fn is_equals_sign(word: &str) -> bool {
    matches!(word, "==" | ":=") || word.chars().count() == 1 && EQUALS_SIGNS.contains(word)
}

/// The length of the first line of `text`, without its end.
pub(crate) fn line_length(text: &str) -> usize {
    text.find(['\n', '\r']).unwrap_or(text.len())
}

/// `word` with the primes and hyphens of the keyboard.
pub(crate) fn typed(word: &str) -> Cow<'_, str> {
    if word.is_ascii() {
        return word.into();
    }
    let key = |c| match c {
        '’' | '‘' | '′' | 'ʼ' | 'ʹ' | '´' => Some('\''),
        '‐' | '‑' | '‒' | '–' | '−' => Some('-'),
        '\u{ad}' => None,
        c => Some(c),
    };
    word.chars().filter_map(key).collect::<String>().into()
}

/// Between bars, these would read as the end of a word that is only a bar.
fn is_edge(c: char) -> bool {
    is_blank(c) || "[](){}|".contains(c)
}

/// Reads `|name|`, which spells any name in any dialect, and gives its length too.
pub(crate) fn read_barred(text: &str) -> Option<(String, usize)> {
    let inside = text.strip_prefix('|').filter(|inside| !inside.starts_with(is_edge))?;
    let mut chars = inside.char_indices();
    let mut name = String::new();
    let mut after_blank = false;
    loop {
        let (at, c) = chars.next()?;
        match c {
            '|' if after_blank || name.starts_with(Name::INTERNAL) => return None,
            '|' => return Some((name, at + 2)),
            '\n' | '\r' => return None,
            '\\' => name.push(match chars.next()?.1 {
                'n' => '\n',
                'r' => '\r',
                c => c,
            }),
            c => name.push(c),
        }
        after_blank = is_blank(c);
    }
}

pub(crate) fn barred(name: &str) -> String {
    let mut out = String::from('|');
    for (at, c) in name.char_indices() {
        let outermost = at == 0 || at + c.len_utf8() == name.len();
        match c {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            c if "|\\".contains(c) || outermost && is_edge(c) => out.extend(['\\', c]),
            c => out.push(c),
        }
    }
    out + "|"
}
