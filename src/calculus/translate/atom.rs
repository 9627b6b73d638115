//! The names of combinatory logic and the lambda calculus, and the words that they stand for.

use super::Calculus;
use crate::calculus::abstraction::tree::Tree;
use crate::calculus::rules::Rules;
use crate::support::limits::Limits;
use crate::support::name::Name;

/// The length in bytes of the name that `text` starts with; 0 if there is none. In combinatory
/// logic a name is one letter with any digits and primes, so that `SKK` is three.
pub(super) fn length(text: &str, notation: Calculus) -> usize {
    let ends = |(at, c): &(usize, char)| match notation {
        Calculus::Classical if *at == 0 => !c.is_alphabetic() || *c == 'λ',
        Calculus::Classical => !c.is_ascii_digit() && *c != '\'',
        _ => c.is_whitespace() || c.is_control() || "()[]{}.\\λ|#$=".contains(*c),
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

/// The word for the free name `name`. A capital is the applicative word of that letter. A small
/// letter is a variable, so if a rule has it, it turns italic, which no rule has.
pub(super) fn word(name: &str, rules: &Rules) -> Name {
    let mut chars = name.chars();
    match (chars.next(), chars.as_str()) {
        (Some('A'..='Z'), rest) if !rest.contains(char::is_alphabetic) && !rules.defines(name) => {
            let lower = name.to_ascii_lowercase();
            let rule = rules.get(&lower, &Limits::default()).ok().flatten();
            let applicative = rule.is_some_and(|rule| Tree::of(&rule.effect.lambda()).is_some());
            if applicative { lower.into() } else { name.into() }
        }
        (Some(letter @ 'a'..='z'), "") if rules.defines(name) => italic(letter).to_string().into(),
        _ => name.into(),
    }
}

fn italic(letter: char) -> char {
    // Unicode leaves a gap in the italic alphabet for the older `ℎ`.
    let italic = char::from_u32('𝑎' as u32 + (letter as u32 - 'a' as u32));
    italic.filter(|_| letter != 'h').unwrap_or('ℎ')
}

/// The name that [`word`] reads as `wanted`, if there is one.
pub(super) fn name(wanted: &Name, notation: Calculus, rules: &Rules) -> Option<String> {
    [wanted.to_ascii_uppercase(), wanted.to_string()]
        .into_iter()
        .find(|name| length(name, notation) == name.len() && word(name, rules) == *wanted)
}
