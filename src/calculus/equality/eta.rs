//! The eta rule: `A\ [A] F` is `F`, if `F` does not use `A`.

use crate::calculus::term::{Term, Token};

/// Applies the rule everywhere in a bound form, in one pass. That makes no new redex of any other
/// kind, and changes no other variable's number of uses.
pub(super) fn contract(form: &Term) -> Term {
    let mut uses = form.variable_uses().into_iter();
    let mut out = Vec::with_capacity(form.tokens().len());
    // For each open lambda of `form`, its level in `out`, unless it was removed.
    let mut levels: Vec<Option<usize>> = Vec::new();
    // For each open lambda of `out`, its level in `form` and whether its variable is used once.
    let mut kept: Vec<(usize, bool)> = Vec::new();
    for token in form.tokens() {
        match token {
            Token::Bind(_) => {
                levels.push(Some(kept.len()));
                kept.push((levels.len() - 1, uses.next() == Some(1)));
            }
            Token::End => match levels.pop().flatten() {
                Some(level) => kept.truncate(level),
                None => continue,
            },
            Token::Var(index) => {
                let level = levels[levels.len() - 1 - *index as usize];
                let level = level.expect("a removed lambda has no further use");
                out.push(Token::Var((kept.len() - 1 - level) as u32));
                continue;
            }
            Token::Close => {
                if let [.., Token::Bind(_), Token::Open, Token::Var(0)] = out[..]
                    && let Some((level, _)) = kept.pop_if(|(_, once)| *once)
                {
                    levels[level] = None;
                    out.truncate(out.len() - 3);
                    continue;
                }
            }
            Token::Word(_) | Token::Open => {}
        }
        out.push(token.clone());
    }
    Term::new(out)
}
