//! Kerby's schemes: families of words with one member for every number.

use super::{Effect, Rule};
use crate::calculus::syntax::FreshNames;
use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

pub(super) struct Scheme {
    pub stem: &'static str,
    /// With `#` for the number.
    help: &'static str,
    arity: fn(usize) -> usize,
    /// From the number and the parameters, deepest first.
    body: fn(usize, &[Name]) -> Term,
}

fn kept<'a>(names: impl IntoIterator<Item = &'a Name>) -> Term {
    names.into_iter().map(|name| run(name).quoted()).collect()
}

fn run(name: &Name) -> Term {
    Term::word(name.clone())
}

pub(super) const SCHEMES: [Scheme; 9] = [
    Scheme {
        stem: "dig",
        help: "moves the item beneath # others to the top",
        arity: |n| n + 1,
        body: |_, p| kept(p[1..].iter().chain(&p[..1])),
    },
    Scheme {
        stem: "bury",
        help: "moves the top item beneath # others",
        arity: |n| n + 1,
        body: |n, p| kept(p[n..].iter().chain(&p[..n])),
    },
    Scheme {
        stem: "flip",
        help: "reverses # items",
        arity: |n| n,
        body: |_, p| kept(p.iter().rev()),
    },
    Scheme {
        stem: "peek",
        help: "copies the item beneath # others to the top",
        arity: |n| n + 1,
        body: |_, p| kept(p.iter().chain(&p[..1])),
    },
    Scheme {
        stem: "poke",
        help: "overwrites the item beneath the next # with the top one",
        arity: |n| n + 2,
        body: |n, p| kept(p[n + 1..].iter().chain(&p[1..=n])),
    },
    Scheme {
        stem: "dip",
        help: "runs the top item beneath # others",
        arity: |n| n + 1,
        body: |n, p| run(&p[n]).then(&kept(&p[..n])),
    },
    Scheme {
        stem: "sip",
        help: "runs the top item on # others, then restores them",
        arity: |n| n + 1,
        body: |n, p| kept(&p[..n]).then(&run(&p[n])).then(&kept(&p[..n])),
    },
    Scheme {
        stem: "rep",
        help: "runs an item # times",
        arity: |_| 1,
        body: |n, p| (0..n).map(|_| run(&p[0])).collect(),
    },
    Scheme {
        stem: "z",
        help: "the Church numeral #",
        arity: |_| 2,
        body: |n, p| {
            let mut tokens = vec![Token::Open; n];
            tokens.push(Token::Word(p[0].clone()));
            tokens.extend((0..n).flat_map(|_| [Token::Close, Token::Word(p[1].clone())]));
            Term::new(tokens)
        },
    },
];

/// The scheme and number of `word`. A number too large to hold counts as the largest.
pub(super) fn recognise(word: &str) -> Option<(&'static Scheme, usize)> {
    let (stem, digits) = word.split_at(word.find(|c: char| c.is_ascii_digit())?);
    let canonical = digits == "0" || !digits.starts_with('0');
    if !canonical || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let scheme = SCHEMES.iter().find(|scheme| scheme.stem == stem)?;
    Some((scheme, digits.parse().unwrap_or(usize::MAX)))
}

impl Scheme {
    pub fn rule(&self, n: usize, limits: &Limits) -> Result<Rule, Limit> {
        // No member has more than six tokens for each of its n.
        limits.admit(n.saturating_mul(6))?;
        let mut fresh = FreshNames::default();
        let mut params: Vec<Name> = (0..(self.arity)(n)).map(|_| fresh.letter()).collect();
        params.reverse();
        let body = (self.body)(n, &params);
        Ok(Rule {
            name: format!("{}{n}", self.stem).into(),
            effect: Effect::new(params, body),
            help: Some(self.help.replace('#', &n.to_string())),
        })
    }
}
