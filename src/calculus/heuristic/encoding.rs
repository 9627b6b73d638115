//! Turns terms into bytes and back.

use super::compact::{CLOSE, Language, MOST_VARIABLES, OPEN, VARIABLE, Word, is_open};
use crate::calculus::query::SearchOptions;
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Rules};
use crate::calculus::term::{Term, Token};
use crate::support::limits::Limits;
use crate::support::name::Name;

/// A word whose rule has more tokens is taken as inert.
const LONGEST_RULE: usize = 200;

/// The words of a base, and those that their rules mention, up to the 128 that a byte can number.
#[derive(Debug)]
pub(super) struct Encoding {
    names: Vec<Name>,
    pub language: Language,
}

impl Encoding {
    /// A word whose rule cannot be written in bytes is taken as inert, which only loses programs.
    pub fn new(base: &Base, rules: &Rules, options: &SearchOptions, limits: &Limits) -> Encoding {
        let language = Language {
            words: Vec::new(),
            quote_cost: (!options.flat).then_some(options.quote_cost as u32),
            opaque: options.quotations == Quotations::Opaque,
        };
        let mut encoding = Encoding { names: Vec::new(), language };
        base.words().iter().for_each(|name| encoding.number(name));
        while let Some(name) = encoding.names.get(encoding.language.words.len()).cloned() {
            let rule = rules.get(&name, limits).ok().flatten();
            let effect = rule.as_ref().map(|rule| &rule.effect);
            let rule =
                effect.filter(|it| it.body().tokens().len() <= LONGEST_RULE).and_then(|it| {
                    it.free_words().for_each(|word| encoding.number(word));
                    Some((it.arity(), encoding.bytes(it.body().tokens(), it.params())?))
                });
            let (arity, body) = rule.unzip();
            let cost = base.words().contains(&name).then(|| options.cost(&name) as u32);
            encoding.language.words.push(Word { arity, body: body.unwrap_or_default(), cost });
        }
        encoding
    }

    fn number(&mut self, name: &Name) {
        if self.names.len() < usize::from(VARIABLE) && !self.names.contains(name) {
            self.names.push(name.clone());
        }
    }

    /// `tokens` as bytes, with `params` as the variables.
    pub fn bytes(&self, tokens: &[Token], params: &[Name]) -> Option<Vec<u8>> {
        let number = |names: &[Name], name| Some(names.iter().position(|it| it == name)? as u8);
        let byte = |token| match token {
            &Token::Open => Some(OPEN),
            Token::Close => Some(CLOSE),
            Token::Word(name) => {
                number(params, name).map(|it| VARIABLE + it).or_else(|| number(&self.names, name))
            }
            _ => None,
        };
        (params.len() <= MOST_VARIABLES).then(|| tokens.iter().map(byte).collect())?
    }

    /// The term for `program`, which holds only words and brackets.
    pub fn term(&self, program: &[u8]) -> Term {
        let token = |&byte: &u8| match self.names.get(usize::from(byte)) {
            Some(name) => Token::Word(name.clone()),
            None if is_open(byte) => Token::Open,
            None => Token::Close,
        };
        Term::new(program.iter().map(token).collect())
    }
}
