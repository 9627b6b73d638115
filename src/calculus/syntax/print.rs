//! Writes a term so that it parses back to itself.

use std::fmt;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{CATCOMB, barred};
use crate::calculus::term::{Term, Token};
use crate::support::name::Name;

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&print(self, 0..0).0)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{self}`")
    }
}

/// What a token is written as, in any notation.
pub(crate) enum Piece<'a> {
    Open,
    Close,
    /// A word or variable, and for either end of a lambda the character after it.
    Name(&'a Name, &'static str),
}

/// The text of `term`, and the bytes of it that the tokens `mark` became.
pub(crate) fn print(term: &Term, mark: Range<usize>) -> (String, Range<usize>) {
    let mut opened = true;
    let mut bare: FxHashMap<Name, bool> = FxHashMap::default();
    print_with(term, mark, |out, _, piece| {
        if !opened && !matches!(piece, Piece::Close) {
            out.push(' ');
        }
        opened = matches!(piece, Piece::Open);
        let start = out.len();
        match piece {
            Piece::Open => out.push('['),
            Piece::Close => out.push(']'),
            Piece::Name(name, suffix) => {
                if name.bytes().all(|byte| byte.is_ascii_alphanumeric())
                    || *bare.entry(name.clone()).or_insert_with(|| CATCOMB.spells(name, ["[", "]"]))
                {
                    out.extend([&**name, suffix]);
                } else {
                    out.extend([&*barred(name), suffix]);
                }
            }
        }
        start
    })
}

/// As [`print()`], where `write` appends the piece for the token at an index, after any space that
/// it needs, and returns the byte where the piece starts.
pub(crate) fn print_with(
    term: &Term,
    mark: Range<usize>,
    mut write: impl FnMut(&mut String, usize, Piece) -> usize,
) -> (String, Range<usize>) {
    let tokens = term.tokens();
    let mut names = lambda_names(term).into_iter();
    let mut scopes: Vec<Name> = Vec::new();
    let mut out = String::new();
    let mut marked = 0..0;
    // The first token past the current run of `End`s.
    let mut past_ends = 0;
    // Whether the mark has begun, but none of its tokens has had any text.
    let mut pending = false;
    for (at, token) in tokens.iter().enumerate() {
        if at >= past_ends {
            past_ends = at + tokens[at..].iter().take_while(|t| **t == Token::End).count();
        }
        let start = match token {
            Token::Word(name) => write(&mut out, at, Piece::Name(name, "")),
            Token::Var(index) => {
                write(&mut out, at, Piece::Name(&scopes[scopes.len() - 1 - *index as usize], ""))
            }
            Token::Open => write(&mut out, at, Piece::Open),
            Token::Close => write(&mut out, at, Piece::Close),
            Token::Bind(preferred) => {
                scopes.push(names.next().unwrap_or_else(|| preferred.clone()));
                write(&mut out, at, Piece::Name(&scopes[scopes.len() - 1], "\\"))
            }
            Token::End => match (scopes.pop(), tokens.get(past_ends)) {
                // A scope that ends with its quotation needs no `A$`.
                (None, _) | (_, None | Some(Token::Close)) => out.len(),
                (Some(name), _) => write(&mut out, at, Piece::Name(&name, "$")),
            },
        };
        if at == mark.start || pending && mark.contains(&at) {
            (marked, pending) = (start..start, start == out.len());
        }
        if mark.contains(&at) {
            marked.end = out.len();
        }
    }
    (out, marked)
}

/// A name for each lambda in order: its own, unless that would capture something in its scope.
fn lambda_names(term: &Term) -> Vec<Name> {
    let mut names: Vec<Name> = Vec::new();
    let mut captures = Vec::new();
    let mut scopes: Vec<usize> = Vec::new();
    // For each name, the open lambdas of that name not yet known to capture, innermost last.
    let mut innocent: FxHashMap<Name, Vec<usize>> = FxHashMap::default();
    for token in term.tokens() {
        let (name, first_capturer) = match token {
            Token::Bind(name) => {
                scopes.push(names.len());
                innocent.entry(name.clone()).or_default().push(names.len());
                names.push(name.clone());
                continue;
            }
            Token::End => {
                let lambda = scopes.pop().unwrap_or(0);
                if let Some(open) = innocent.get_mut(&names[lambda]) {
                    open.pop_if(|last| *last == lambda);
                }
                continue;
            }
            Token::Word(name) if !scopes.is_empty() => (name, 0),
            Token::Var(index) => {
                let lambda = scopes[scopes.len() - 1 - *index as usize];
                (&names[lambda], lambda + 1)
            }
            _ => continue,
        };
        if let Some(open) = innocent.get_mut(name) {
            captures.extend(open.drain(open.partition_point(|&lambda| lambda < first_capturer)..));
        }
    }
    if !captures.is_empty() {
        let mut fresh = FreshNames::avoiding(term.words().chain(&names));
        captures.sort_unstable();
        for lambda in captures {
            names[lambda] = fresh.like(&names[lambda]);
        }
    }
    names
}

/// A source of names that clash with none it was told of, nor with each other.
#[derive(Clone, Debug, Default)]
pub(crate) struct FreshNames {
    taken: FxHashSet<Name>,
    /// The last suffix tried for each stem.
    suffixes: FxHashMap<Name, usize>,
    letters: usize,
}

impl FreshNames {
    pub fn avoiding<'a>(names: impl IntoIterator<Item = &'a Name>) -> Self {
        FreshNames { taken: names.into_iter().cloned().collect(), ..Self::default() }
    }

    /// `stem` with the first number that makes it new: `A1`, `A2`, and so on.
    pub fn like(&mut self, stem: &Name) -> Name {
        let suffix = self.suffixes.entry(stem.clone()).or_default();
        loop {
            *suffix += 1;
            let name = Name::from(format!("{stem}{suffix}"));
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// The next unused name of `A` to `Z`, then `A1` to `Z1`, and so on.
    pub fn letter(&mut self) -> Name {
        loop {
            let (round, letter) = (self.letters / 26, char::from(b'A' + (self.letters % 26) as u8));
            self.letters += 1;
            let name = Name::from(match round {
                0 => letter.to_string(),
                _ => format!("{letter}{round}"),
            });
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}
