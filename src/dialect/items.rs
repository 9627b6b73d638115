//! Literals that are items: the number `7` is the term `[7]`, which a shuffle can move.

use super::Reader;
use super::description::Forms;
use crate::error::Error;
use crate::syntax::{Kind, Lexeme};
use crate::term::{Term, Token};

/// Whether `word` is digits, with or without a minus sign.
pub(super) fn is_decimal(word: &str) -> bool {
    let digits = word.strip_prefix('-').unwrap_or(word);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `word` is a number with a fraction or an exponent: `1.5`, `-2e10`.
pub(super) fn is_float(word: &str) -> bool {
    word.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
        && word.contains(['.', 'e', 'E'])
        && word.parse::<f64>().is_ok()
}

/// The value of `digits`, which has no sign, unless it is too large.
pub(super) fn value(digits: &str, radix: u32, negative: bool) -> Option<i64> {
    let magnitude = i128::from_str_radix(digits, radix).ok()?;
    i64::try_from(if negative { -magnitude } else { magnitude }).ok()
}

pub(super) fn are_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_digit(radix))
}

/// The item that holds `word`, in the place of `lexeme`.
pub(super) fn item(lexeme: &Lexeme, word: &str) -> [Lexeme; 3] {
    [Kind::Open('['), Kind::Word(word.into()), Kind::Close(']')]
        .map(|kind| lexeme.standing_for(kind))
}

/// Makes an item of each literal.
pub(super) fn lower(reader: &Reader, lexemes: Vec<Lexeme>) -> Result<Vec<Lexeme>, Error> {
    let mut out = Vec::with_capacity(lexemes.len());
    for lexeme in lexemes {
        let literal = lexeme.spelling().and_then(reader.description.item);
        match literal.filter(|_| !lexeme.spelling().is_some_and(|word| reader.is_users(word))) {
            Some(word) => out.extend(item(&lexeme, &word)),
            None => out.push(lexeme),
        }
    }
    Ok(out)
}

/// The literal that `tokens` start with, if they start with an item that reads back from one.
pub(super) fn literal<'t>(reader: &Reader, tokens: &'t [Token]) -> Option<&'t str> {
    let [Token::Open, Token::Word(word), Token::Close, ..] = tokens else { return None };
    let description = reader.description;
    let reads_back = (description.item)(word)? == **word
        && !reader.is_users(word)
        && (is_decimal(word) || description.style.spells(word, description.quotes));
    reads_back.then_some(word)
}

/// The forms of an item at the token `at` that is written as `text`.
pub(super) fn written(at: usize, text: String) -> [(usize, String); 3] {
    [(at, String::new()), (at + 1, text), (at + 2, String::new())]
}

/// Writes each item that holds a literal without its brackets.
pub(super) fn forms(reader: &Reader, term: &Term) -> Forms {
    let tokens = term.tokens();
    let form = |at: usize| Some(written(at, literal(reader, &tokens[at..])?.to_owned()));
    (0..tokens.len()).filter_map(form).flatten().collect()
}
