//! Literals that are items: the number `7` is the term `[7]`, which a shuffle can move.

use super::overrides::Overrides;
use crate::calculus::syntax::{Kind, Lexeme, poll_reading};
use crate::calculus::term::{Term, Token};
use crate::languages::Reader;
use crate::support::error::Error;
use crate::support::name::Name;

/// Whether `word` is digits, with or without a minus sign.
pub(crate) fn is_decimal(word: &str) -> bool {
    let digits = word.strip_prefix('-').unwrap_or(word);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `word` is a number with a fraction or an exponent: `1.5`, `-2e10`.
pub(crate) fn is_float(word: &str) -> bool {
    word.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
        && word.contains(['.', 'e', 'E'])
        && word.parse::<f64>().is_ok()
}

/// The value of `digits`, which has no sign, unless it is too large.
pub(crate) fn value(digits: &str, radix: u32, negative: bool) -> Option<i64> {
    let magnitude = i128::from_str_radix(digits, radix).ok()?;
    i64::try_from(if negative { -magnitude } else { magnitude }).ok()
}

pub(crate) fn are_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_digit(radix))
}

/// The item that holds `word`, in the place of `lexeme`.
pub(crate) fn item(lexeme: &Lexeme, word: &str) -> [Lexeme; 3] {
    [Kind::Open('['), Kind::Word(word.into()), Kind::Close(']')]
        .map(|kind| lexeme.standing_for(kind))
}

/// Makes an item of each literal.
pub(crate) fn lower(reader: &Reader, lexemes: Vec<Lexeme>) -> Result<Vec<Lexeme>, Error> {
    let mut out = Vec::with_capacity(lexemes.len());
    for lexeme in lexemes {
        poll_reading(reader.source)?;
        let literal = lexeme.spelling().and_then(reader.description.item);
        match literal.filter(|_| !lexeme.spelling().is_some_and(|word| reader.is_users(word))) {
            Some(word) => out.extend(item(&lexeme, &word)),
            None => out.push(lexeme),
        }
    }
    Ok(out)
}

/// The literal that `tokens` start with, if they start with an item that reads back from one.
pub(crate) fn literal<'t>(reader: &Reader, tokens: &'t [Token]) -> Option<&'t str> {
    let [Token::Open, Token::Word(word), Token::Close, ..] = tokens else { return None };
    let description = reader.description;
    let reads_back = (description.item)(word)? == **word
        && !reader.is_users(word)
        && (is_decimal(word) || description.style.spells(word, description.quotes));
    reads_back.then_some(word)
}

/// How the source spelt the literal `word`, unless the user has since given that text a meaning.
pub(crate) fn given<'r>(reader: &Reader<'r>, word: &str) -> Option<&'r str> {
    let text = reader.literals?.get(word)?;
    (!reader.is_users(&reader.dialect.folded(text))).then_some(text)
}

/// Writes each item that holds a literal without its brackets.
pub(crate) fn overrides(reader: &Reader, term: &Term) -> Overrides {
    let mut overrides = Overrides::default();
    for at in 0..term.tokens().len() {
        if let Some(word) = literal(reader, &term.tokens()[at..]) {
            overrides.insert_from(at, &["", given(reader, word).unwrap_or(word), ""]);
        }
    }
    overrides
}

/// `term` with each decimal item in the one spelling that all its equals share: `7` for `007`.
pub(crate) fn without_leading_zeros(term: &Term, inputs: &[Name]) -> Term {
    let plain = |token: &Token| match token {
        Token::Word(word) if is_decimal(word) && !inputs.contains(word) => {
            word.parse::<i64>().map_or(token.clone(), |value| Token::Word(value.to_string().into()))
        }
        _ => token.clone(),
    };
    Term::new(term.tokens().iter().map(plain).collect())
}
