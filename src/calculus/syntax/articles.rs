//! Two kinds of line that the articles have beside plain equations: Dentato's numbered rules, and
//! Kerby's equations in combinatory logic.

use rustc_hash::FxHashSet;

use super::file::{Equation, Form, chains};
use super::lex::{Kind, Lexeme, lex};
use crate::support::error::{Error, Lines};

/// As [`equations`](super::equations), where a line may also be of those two kinds. Neither reading
/// is given to a word that `has_rule`, or that `source` defines.
pub(crate) fn claims(
    source: &str,
    has_rule: impl Fn(&str) -> bool,
) -> Result<Vec<Equation>, Error> {
    let (lexemes, lines) = (lex(source)?, Lines::of(source));
    let heads = chains(&lexemes).filter(|chain| !is_classical(chain)).filter_map(|chain| {
        chain.windows(2).find(|pair| pair[1].kind == Kind::Equals)?[0].spelling()
    });
    let heads: FxHashSet<&str> = heads.collect();
    // `z` has a rule, but in combinatory logic it is a variable.
    let is_defined = |lexeme: &Lexeme| {
        lexeme
            .spelling()
            .is_some_and(|word| word != "z" && (heads.contains(word) || has_rule(word)))
    };
    let parse = |chain: &[Lexeme]| Equation::parse(source, chain, Form::Plain, &lines);
    let read = |chain: &[Lexeme]| {
        if is_numbered(chain) && !is_defined(&chain[0]) {
            parse(&chain[1..])
        } else if is_classical(chain) && !chain.iter().any(is_defined) {
            // The plain reading reports unpaired brackets.
            parse(chain).and_then(|_| parse(&concatenative(chain)))
        } else {
            parse(chain)
        }
    };
    chains(&lexemes).map(read).collect()
}

/// Whether `chain` starts as `4a {…}[(𝑥)] = …` does, and its number is not used again as a word.
fn is_numbered(chain: &[Lexeme]) -> bool {
    let [label, brace, rest @ ..] = chain else { return false };
    let is_number = |word: &str| {
        let digits = word.strip_suffix(|c: char| c.is_ascii_lowercase()).unwrap_or(word);
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    label.spelling().is_some_and(is_number)
        && brace.kind == Kind::Open('{')
        && rest.iter().any(|lexeme| lexeme.kind == Kind::Equals)
        && rest.iter().all(|lexeme| lexeme.kind != label.kind)
}

/// The word that a letter of combinatory logic stands for.
fn word_for(letter: char) -> Option<&'static str> {
    let words = ["s", "k", "i", "b", "c", "w", "𝑥", "𝑦", "𝑧"];
    "SKIBCWxyz".find(letter).map(|at| words[at])
}

/// Whether `chain` is an equation of those letters and parentheses alone, with a combinator that is
/// applied with no space after it, as in `SK` and `S(K)`. No concatenative term is written so.
fn is_classical(chain: &[Lexeme]) -> bool {
    let fits = |lexeme: &Lexeme| match lexeme.spelling() {
        Some(word) => word.chars().all(|letter| word_for(letter).is_some()),
        None => {
            matches!(lexeme.kind, Kind::Open('(') | Kind::Close(')') | Kind::Equals | Kind::Newline)
        }
    };
    let is_applied = |(at, lexeme): (usize, &Lexeme)| {
        let touches =
            |next: &Lexeme| next.kind == Kind::Open('(') && next.span.start == lexeme.span.end;
        lexeme.spelling().is_some_and(|word| {
            word.starts_with(char::is_uppercase)
                && (word.len() > 1 || chain.get(at + 1).is_some_and(touches))
        })
    };
    chain.iter().all(fits)
        && chain.iter().any(|lexeme| lexeme.kind == Kind::Equals)
        && chain.iter().enumerate().any(is_applied)
}

/// A classical `chain` in catcomb's notation, where the application `F X` is `[X] F`.
fn concatenative(chain: &[Lexeme]) -> Vec<Lexeme> {
    let mut out = Vec::new();
    for side in chain.split_inclusive(|lexeme| lexeme.kind == Kind::Equals) {
        // The side is written from its end, and then turned round.
        let (start, mut is_argument, mut quoted) = (out.len(), false, Vec::new());
        for lexeme in side {
            let mut write = |kind| out.push(lexeme.standing_for(kind));
            match &lexeme.kind {
                Kind::Open(_) => {
                    if is_argument {
                        write(Kind::Close(']'));
                    }
                    quoted.push(std::mem::take(&mut is_argument));
                }
                Kind::Close(_) => {
                    if quoted.pop() == Some(true) {
                        write(Kind::Open('['));
                    }
                    is_argument = true;
                }
                Kind::Word(letters) => {
                    for word in letters.chars().filter_map(word_for) {
                        let word = Kind::Word(word.into());
                        match std::mem::replace(&mut is_argument, true) {
                            true => [Kind::Close(']'), word, Kind::Open('[')]
                                .into_iter()
                                .for_each(&mut write),
                            false => write(word),
                        }
                    }
                }
                _ => {}
            }
        }
        out[start..].reverse();
        // Spans must run forwards, so each lexeme stands for the whole side.
        let mut written = side.iter().filter(|it| !matches!(it.kind, Kind::Equals | Kind::Newline));
        if let Some(first) = written.next() {
            let span = first.span.start..written.next_back().unwrap_or(first).span.end;
            out[start..].iter_mut().for_each(|lexeme| lexeme.span = span.clone());
        }
        out.extend(side.last().filter(|last| last.kind == Kind::Equals).cloned());
    }
    out
}
