//! The tokens of a term as they are drawn, in the wiring picture and on the page.

use crate::{Name, Term, Token};

pub(super) enum DrawnToken {
    Open,
    Close,
    /// A word that no lambda binds.
    Word(Name),
    /// A lambda, its variable or the end of its scope: the name, and what is written after it.
    Bound(Name, &'static str),
    /// The end of a scope that ends with its quotation, and so is not written.
    Hidden,
}

/// One for each token of `term`.
pub(super) fn drawn_tokens(term: &Term) -> Vec<DrawnToken> {
    // Printing renames each lambda that would otherwise seem to capture a word.
    let has_lambda = term.tokens().iter().any(|token| matches!(token, Token::Bind(_)));
    let renamed = has_lambda.then(|| term.to_string().parse::<Term>().ok()).flatten();
    let tokens = renamed.as_ref().unwrap_or(term).tokens();
    let mut scopes: Vec<&Name> = Vec::new();
    let mut pieces = Vec::with_capacity(tokens.len());
    for token in tokens {
        pieces.push(match token {
            Token::Open => DrawnToken::Open,
            Token::Close => DrawnToken::Close,
            Token::Word(name) => DrawnToken::Word(name.clone()),
            Token::Bind(name) => {
                scopes.push(name);
                DrawnToken::Bound(name.clone(), "\\")
            }
            Token::Var(index) => {
                DrawnToken::Bound(scopes[scopes.len() - 1 - *index as usize].clone(), "")
            }
            _ => {
                scopes.pop().map_or(DrawnToken::Hidden, |name| DrawnToken::Bound(name.clone(), "$"))
            }
        });
    }
    let mut is_last = true;
    for piece in pieces.iter_mut().rev() {
        match piece {
            DrawnToken::Bound(_, "$") if is_last => *piece = DrawnToken::Hidden,
            _ => is_last = matches!(piece, DrawnToken::Close),
        }
    }
    pieces
}
