//! Forth's numbers, whose meaning depends on the radix in force.

use crate::calculus::syntax::{Kind, Lexeme};
use crate::languages::common::notation::literals::{are_digits, is_decimal, value};
use crate::languages::common::source::{Number, among};

/// The value of `base`, if it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Radix(Option<u32>);

impl Radix {
    pub const DECIMAL: Radix = Radix(Some(10));
    pub const UNKNOWN: Radix = Radix(None);

    /// Past sixteen, ordinary words would be numbers.
    pub fn of(value: i64) -> Radix {
        Radix(u32::try_from(value).ok().filter(|radix| (2..=16).contains(radix)))
    }

    /// The radix that running `word` after `previous` sets, if it sets one. Both are in lower case.
    pub fn set_by(previous: &str, word: &str) -> Option<Radix> {
        match (previous, word) {
            (_, "decimal") => Some(Radix::DECIMAL),
            (_, "hex") => Some(Radix::of(16)),
            (_, "octal" | "binary") | ("base", "!" | "+!") => Some(Radix::UNKNOWN),
            _ => None,
        }
    }

    /// `value` as text that reads back under this radix, and that no word is likely to have as its name.
    pub fn write(self, value: i64) -> String {
        match self.0 {
            Some(10) => value.to_string(),
            _ if (0..10).contains(&value) => value.to_string(),
            Some(16) if value > 0 => {
                let digits = format!("{value:X}");
                let pad = if digits.starts_with(char::is_alphabetic) { "0" } else { "" };
                format!("{pad}{digits}")
            }
            _ => format!("#{value}"),
        }
    }
}

pub(super) fn concerns_radix(word: &str) -> bool {
    among(word, "hex decimal octal binary base")
}

/// Makes a word that sets the radix mean nothing to the reader, as it is compiled and not run.
pub(super) fn keep_radix(lexeme: &mut Lexeme) {
    let word = lexeme.spelling().map(str::to_ascii_lowercase);
    if let Some(word) = word.filter(|word| concerns_radix(word)) {
        *lexeme = lexeme.standing_for(Kind::Word(word.into()));
    }
}

/// The `a` of `'a'`.
pub(super) fn character(word: &str) -> Option<char> {
    let mut inside = word.strip_prefix('\'')?.strip_suffix('\'')?.chars();
    inside.next().filter(|_| inside.next().is_none())
}

/// What `word` is as a number. Forth asks this only of a word that has no definition.
pub(super) fn number(word: &str, radix: Radix) -> Option<Number> {
    if let Some(c) = character(word) {
        return Some(Number::Integer(u32::from(c).into()));
    }
    const PREFIXES: [(&str, u32); 6] =
        [("$", 16), ("#", 10), ("%", 2), ("&", 10), ("0x", 16), ("0X", 16)];
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    let prefixed = |&(prefix, radix): &(&str, u32)| Some((unsigned.strip_prefix(prefix)?, radix));
    let (digits, radix, negative) = match (PREFIXES.iter().find_map(prefixed), radix.0) {
        (Some((rest, radix)), _) if unsigned == word && rest.starts_with('-') => {
            (&rest[1..], radix, true)
        }
        (Some((rest, radix)), _) => (rest, radix, unsigned != word),
        (None, Some(radix)) => (unsigned, radix, unsigned != word),
        // One digit has the same value in every radix that has it.
        (None, None) if unsigned.len() == 1 => (unsigned, 10, unsigned != word),
        (None, None) => {
            let numeric = unsigned.starts_with(|c: char| c.is_ascii_digit());
            return (numeric && are_digits(unsigned, 16)).then_some(Number::UnknownRadix);
        }
    };
    if are_digits(digits, radix) {
        return Some(value(digits, radix, negative).map_or(Number::Other, Number::Integer));
    }
    if !digits.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let is_double = digits.chars().all(|c| c == '.' || c.is_digit(radix));
    let is_float = radix == 10 && format!("{digits}0").parse::<f64>().is_ok();
    (is_double || is_float).then_some(Number::Other)
}

/// If `word` is one item, that number in decimal.
pub(super) fn item(word: &str, radix: Radix) -> Option<String> {
    match number(word, radix)? {
        Number::Integer(value) => Some(value.to_string()),
        _ => (radix == Radix::DECIMAL && is_decimal(word)).then(|| word.to_owned()),
    }
}
