//! Recognises the lambda terms that are effects.

use crate::calculus::rules::Effect;
use crate::calculus::term::{Term, Token};
use crate::support::name::Name;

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
