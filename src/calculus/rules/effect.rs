//! Stack effects: parameters and what becomes of them.

use std::fmt;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::syntax::FreshNames;
use crate::calculus::term::{Term, Token};
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::limits::Limits;
use crate::support::name::Name;

/// Parameters and a body: `[B] [A] -- A [B]`.
///
/// Invariant: the parameters are distinct. In the body they are words, and shadow any rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Effect {
    params: Vec<Name>,
    body: Term,
}

impl Effect {
    pub(crate) fn new(params: Vec<Name>, body: Term) -> Effect {
        Effect { params, body }
    }

    /// The effect that takes `params`, deepest first, and leaves `body`. They must be distinct.
    ///
    /// ```
    /// let dip = catcomb::Effect::from_parts(["B", "A"], "A [B]".parse()?)?;
    /// assert_eq!(dip.to_string(), "[B] [A] -- A [B]");
    /// assert!(catcomb::Effect::from_parts(["A", "A"], "A".parse()?).is_err());
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn from_parts<P: Into<Name>>(
        params: impl IntoIterator<Item = P>,
        body: Term,
    ) -> Result<Effect, Error> {
        let params: Vec<Name> = params.into_iter().map(P::into).collect();
        let mut seen = FxHashSet::default();
        match params.iter().find(|&name| !seen.insert(name)) {
            Some(name) => Err(Diagnostic::new(appears_twice(name)).into()),
            None => Ok(Effect { params, body }),
        }
    }

    /// The effect that takes `inputs` items and leaves those at `outputs`. Both are counted from
    /// the deepest, which is 0.
    ///
    /// ```
    /// let over = catcomb::Effect::from_shuffle(2, &[0, 1, 0])?;
    /// assert_eq!(over.to_string(), "[B] [A] -- [B] [A] [B]");
    /// assert!(catcomb::Effect::from_shuffle(2, &[2]).is_err());
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn from_shuffle(inputs: usize, outputs: &[usize]) -> Result<Effect, Error> {
        Limits::default().admit(inputs)?;
        let params: Vec<Name> = (0..inputs).map(Name::internal).collect();
        let item = |&output: &usize| match params.get(output) {
            Some(param) => Ok(Term::word(param.clone()).quoted()),
            None => Err(Diagnostic::new(format!("there is no input {output} among {inputs}"))),
        };
        let body = outputs.iter().map(item).collect::<Result<Term, Diagnostic>>()?;
        Ok(Effect { params, body }.lettered())
    }

    /// The parameters, deepest first.
    pub fn params(&self) -> &[Name] {
        &self.params
    }

    /// The number of parameters.
    pub fn arity(&self) -> usize {
        self.params.len()
    }

    /// What the parameters are replaced by.
    pub fn body(&self) -> &Term {
        &self.body
    }

    /// Every occurrence in the body of a word that is no parameter.
    pub(crate) fn free_words(&self) -> impl Iterator<Item = &Name> {
        let params: FxHashSet<&Name> = self.params.iter().collect();
        self.body.words().filter(move |word| !params.contains(word))
    }

    /// The parameters as they stand on the stack: `[B] [A]`.
    pub fn inputs(&self) -> Term {
        self.params.iter().map(|name| Term::word(name.clone()).quoted()).collect()
    }

    /// The same effect with other names, one for each parameter; none may be free in the body.
    pub(crate) fn renamed(&self, params: Vec<Name>) -> Effect {
        let words = params.iter().cloned().map(Term::word);
        let renaming: FxHashMap<&Name, Term> = self.params.iter().zip(words).collect();
        Effect { body: self.body.replace(|name| renaming.get(name)), params }
    }

    /// The same effect with parameters that no text can spell, so that they are inert under any
    /// rules and a body can be reduced. They are never shown.
    pub(crate) fn anonymous(&self) -> Effect {
        self.renamed((0..self.arity()).map(Name::internal).collect())
    }

    /// The same effect with its parameters named `A`, `B` and so on from the top.
    pub(crate) fn lettered(&self) -> Effect {
        let mut fresh = FreshNames::avoiding(self.body.words());
        let mut names: Vec<Name> = self.params.iter().map(|_| fresh.letter()).collect();
        names.reverse();
        self.renamed(names)
    }

    /// The effect as a term: a lambda for each parameter, top first, and then the body.
    pub(crate) fn lambda(&self) -> Term {
        let levels: FxHashMap<&Name, u32> = self.params().iter().rev().zip(0..).collect();
        let mut tokens: Vec<Token> = self.params().iter().rev().cloned().map(Token::Bind).collect();
        let mut depth = self.arity() as u32;
        for token in self.body().tokens() {
            depth = token.depth_after(depth);
            tokens.push(match token {
                Token::Word(word) if levels.contains_key(word) => {
                    Token::Var(depth - 1 - levels[word])
                }
                other => other.clone(),
            });
        }
        tokens.extend(std::iter::repeat_n(Token::End, self.arity()));
        Term::new(tokens)
    }

    /// If the effect only rearranges its parameters, the index of the one in each output.
    pub(crate) fn shuffle(&self) -> Option<Vec<usize>> {
        let indices: FxHashMap<&Name, usize> = self.params.iter().zip(0..).collect();
        let index = |tokens: &[Token]| match tokens {
            [Token::Open, Token::Word(name), Token::Close] => indices.get(name).copied(),
            _ => None,
        };
        self.body.tokens().chunks(3).map(index).collect()
    }

    pub(super) fn write(&self, f: &mut fmt::Formatter<'_>, middle: &str) -> fmt::Result {
        let text = format!("{} {middle} {}", self.inputs(), self.body);
        f.pad(text.trim())
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, "--")
    }
}

fn appears_twice(param: &str) -> String {
    format!("the parameter `{}` appears twice", excerpt(param))
}

/// Reads `tokens`, which lie at `spans` of `source`, as a list of parameters: `[B] [A]`.
pub(crate) fn parameters(
    source: &str,
    tokens: &[Token],
    spans: &[Range<usize>],
) -> Result<Vec<Name>, Diagnostic> {
    let mut seen = FxHashSet::default();
    let read = |(tokens, spans): (&[Token], &[Range<usize>])| match tokens {
        [Token::Open, Token::Word(name), Token::Close] if seen.insert(name.clone()) => {
            Ok(name.clone())
        }
        [Token::Open, Token::Word(name), Token::Close] => {
            Err(Diagnostic::at(source, spans[1].clone(), appears_twice(name)))
        }
        _ => Err(Diagnostic::at(source, spans[0].clone(), "expected a parameter, such as `[A]`")),
    };
    tokens.chunks(3).zip(spans.chunks(3)).map(read).collect()
}
