//! Terms, stored flat so that no operation on them recurses.

use std::hash::{Hash, Hasher};

use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// One token of a [`Term`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Token {
    /// A word that no lambda binds: a combinator, or inert if it has no rule.
    Word(Name),
    /// The start of a quotation.
    Open,
    /// The end of a quotation.
    Close,
    /// A lambda. The name only guides printing, so terms compare up to renaming.
    Bind(Name),
    /// The end of the innermost lambda's scope.
    End,
    /// A bound variable, as the number of lambdas between it and its own.
    Var(u32),
}

impl Token {
    /// The number of open lambdas after this token, given the number before it.
    pub(crate) fn depth_after(&self, depth: u32) -> u32 {
        match self {
            Token::Bind(_) => depth + 1,
            Token::End => depth - 1,
            _ => depth,
        }
    }
}

impl PartialEq for Token {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Token::Word(a), Token::Word(b)) => a == b,
            (Token::Var(a), Token::Var(b)) => a == b,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Eq for Token {}

impl Hash for Token {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Token::Word(name) => name.hash(state),
            Token::Var(index) => index.hash(state),
            _ => {}
        }
    }
}

/// A sequence of words, quotations and lambdas.
///
/// Invariant: `Open`/`Close` and `Bind`/`End` nest properly, and every `Var` has its `Bind`.
///
/// ```
/// let term: catcomb::Term = "(dup) dip".parse()?;
/// assert_eq!(term.to_string(), "[dup] dip");
/// assert_eq!(term.size(), 3);
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Term(Vec<Token>);

impl Term {
    /// Wraps tokens that keep the invariant.
    pub(crate) fn new(tokens: Vec<Token>) -> Self {
        debug_assert!(well_formed(&tokens), "{tokens:?}");
        Term(tokens)
    }

    /// The term that is one word.
    pub fn word(name: impl Into<Name>) -> Self {
        Term(vec![Token::Word(name.into())])
    }

    /// The tokens, left to right.
    pub fn tokens(&self) -> &[Token] {
        &self.0
    }

    /// Whether this is the empty term.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The size: 1 for each word, variable, lambda and quotation.
    pub fn size(&self) -> usize {
        let counts = |token: &&Token| !matches!(token, Token::Close | Token::End);
        self.0.iter().filter(counts).count()
    }

    /// This term inside a quotation.
    #[must_use]
    pub fn quoted(mut self) -> Self {
        self.0.insert(0, Token::Open);
        self.0.push(Token::Close);
        self
    }

    /// This term followed by `next`.
    #[must_use]
    pub fn then(mut self, next: &Term) -> Self {
        self.0.extend_from_slice(&next.0);
        self
    }

    /// Every occurrence of a free word, left to right.
    pub fn words(&self) -> impl Iterator<Item = &Name> {
        self.0.iter().filter_map(|token| match token {
            Token::Word(name) => Some(name),
            _ => None,
        })
    }

    /// Whether a lambda occurs anywhere in the term.
    pub(crate) fn has_lambda(&self) -> bool {
        self.0.iter().any(|token| matches!(token, Token::Bind(_)))
    }

    /// For each lambda in order, how often its variable occurs.
    pub(crate) fn variable_uses(&self) -> Vec<usize> {
        let (mut uses, mut scopes) = (Vec::new(), Vec::new());
        for token in &self.0 {
            match token {
                Token::Bind(_) => {
                    scopes.push(uses.len());
                    uses.push(0);
                }
                Token::End => drop(scopes.pop()),
                Token::Var(index) => uses[scopes[scopes.len() - 1 - *index as usize]] += 1,
                _ => {}
            }
        }
        uses
    }

    /// `tokens` taken out from under lambdas, whose variables become `names`, outermost first.
    pub(crate) fn opened(tokens: &[Token], names: &[Name]) -> Term {
        let mut depth = 0;
        let open = |token: &Token| {
            depth = token.depth_after(depth);
            match token {
                Token::Var(index) if *index >= depth => {
                    Token::Word(names[names.len() - 1 - (index - depth) as usize].clone())
                }
                _ => token.clone(),
            }
        };
        Term::new(tokens.iter().map(open).collect())
    }

    /// Replaces each free word for which `replacement` gives a term. Nothing can be captured.
    #[must_use]
    pub fn replace<'a>(&self, replacement: impl Fn(&Name) -> Option<&'a Term>) -> Term {
        let mut out = Vec::with_capacity(self.0.len());
        for token in &self.0 {
            match token {
                Token::Word(name) => match replacement(name) {
                    Some(term) => out.extend_from_slice(&term.0),
                    None => out.push(token.clone()),
                },
                _ => out.push(token.clone()),
            }
        }
        Term(out)
    }
}

impl FromIterator<Term> for Term {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        Term(terms.into_iter().flat_map(|term| term.0).collect())
    }
}

/// For each bracket and each end of a scope, the index of its other half; for the rest, their own.
pub(crate) fn partners(tokens: &[Token]) -> Vec<usize> {
    let mut partner: Vec<usize> = (0..tokens.len()).collect();
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token {
            Token::Open | Token::Bind(_) => open.push(at),
            Token::Close | Token::End => {
                if let Some(start) = open.pop() {
                    partner.swap(start, at);
                }
            }
            _ => {}
        }
    }
    partner
}

fn well_formed(tokens: &[Token]) -> bool {
    let mut open = Vec::new();
    let mut lambdas = 0;
    tokens.iter().all(|token| match token {
        Token::Word(_) => true,
        Token::Var(index) => *index < lambdas,
        Token::Open => {
            open.push(Token::Close);
            true
        }
        Token::Bind(_) => {
            open.push(Token::End);
            lambdas += 1;
            true
        }
        Token::Close | Token::End => {
            lambdas = lambdas.saturating_sub(u32::from(*token == Token::End));
            open.pop().as_ref() == Some(token)
        }
    }) && open.is_empty()
}

impl Limits {
    /// Runs `work` in the memory that is left while `held` is kept.
    pub(crate) fn beside<T>(
        &self,
        held: &Term,
        work: impl FnOnce(&Limits) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        let memory = self.memory.saturating_sub(size_of_val(held.tokens()));
        work(&Limits { memory, ..self.clone() }).map_err(|limit| match limit {
            Limit::Memory(_) => Limit::Memory(self.memory),
            other => other,
        })
    }

    /// Fails if the text of `term`, with the copies that showing it takes, would not fit.
    /// Its tokens share their names, so it may be far larger than they are.
    pub(crate) fn admit_text(&self, term: &Term) -> Result<(), Limit> {
        let mut scopes = Vec::new();
        let length = |token: &Token| match token {
            Token::Word(name) => name.len(),
            Token::Bind(name) => {
                scopes.push(name.len());
                name.len()
            }
            Token::Var(index) => scopes[scopes.len() - 1 - *index as usize],
            Token::End => scopes.pop().unwrap_or(0),
            Token::Open | Token::Close => 1,
        };
        let bytes = term.tokens().iter().map(length).fold(0, usize::saturating_add);
        self.admit(bytes / 4)
    }
}
