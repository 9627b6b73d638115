//! An effect as a lambda term, and back.

use rustc_hash::FxHashMap;

use crate::rules::Effect;
use crate::term::{Name, Term, Token};

/// `effect` as a term: a lambda for each parameter, top first, and then the body.
pub(crate) fn lambda(effect: &Effect) -> Term {
    let levels: FxHashMap<&Name, u32> = effect.params().iter().rev().zip(0..).collect();
    let mut tokens: Vec<Token> = effect.params().iter().rev().cloned().map(Token::Bind).collect();
    let mut depth = effect.arity() as u32;
    for token in effect.body().tokens() {
        depth = token.depth_after(depth);
        tokens.push(match token {
            Token::Word(word) if levels.contains_key(word) => Token::Var(depth - 1 - levels[word]),
            other => other.clone(),
        });
    }
    tokens.extend(std::iter::repeat_n(Token::End, effect.arity()));
    Term::new(tokens)
}

/// The effect that `term` is, if it is some lambdas around a body that has none.
pub(super) fn as_effect(term: &Term) -> Option<Effect> {
    let tokens = term.tokens();
    let arity = tokens.iter().take_while(|token| matches!(token, Token::Bind(_))).count();
    let body = &tokens[arity..tokens.len() - arity];
    if body.iter().any(|token| matches!(token, Token::Bind(_) | Token::End)) {
        return None;
    }
    let mut names: Vec<Name> = (0..arity).map(Name::internal).collect();
    let body = Term::opened(body, &names);
    names.reverse();
    Some(Effect::new(names, body))
}
