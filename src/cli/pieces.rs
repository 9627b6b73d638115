//! A term as the pieces that are drawn, in the wiring picture and on the page.

use catcomb::{Name, Term, Token};

pub enum Piece {
    Open,
    Close,
    /// A word that no lambda binds.
    Word(Name),
    /// A lambda, its variable or the end of its scope: the name, and what is written after it.
    Bound(Name, &'static str),
    /// The end of a scope that ends with its quotation, and so is not written.
    Hidden,
}

/// One piece for each token of `term`.
pub fn pieces(term: &Term) -> Vec<Piece> {
    // Printing renames each lambda that would otherwise seem to capture a word.
    let has_lambda = term.tokens().iter().any(|token| matches!(token, Token::Bind(_)));
    let renamed = has_lambda.then(|| term.to_string().parse::<Term>().ok()).flatten();
    let tokens = renamed.as_ref().unwrap_or(term).tokens();
    let mut scopes: Vec<&Name> = Vec::new();
    let mut pieces = Vec::with_capacity(tokens.len());
    for token in tokens {
        pieces.push(match token {
            Token::Open => Piece::Open,
            Token::Close => Piece::Close,
            Token::Word(name) => Piece::Word(name.clone()),
            Token::Bind(name) => {
                scopes.push(name);
                Piece::Bound(name.clone(), "\\")
            }
            Token::Var(index) => {
                Piece::Bound(scopes[scopes.len() - 1 - *index as usize].clone(), "")
            }
            _ => scopes.pop().map_or(Piece::Hidden, |name| Piece::Bound(name.clone(), "$")),
        });
    }
    let mut is_last = true;
    for piece in pieces.iter_mut().rev() {
        match piece {
            Piece::Bound(_, "$") if is_last => *piece = Piece::Hidden,
            _ => is_last = matches!(piece, Piece::Close),
        }
    }
    pieces
}
