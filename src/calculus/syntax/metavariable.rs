//! Dentato's metavariables, which stand for terms that may hold the variables being abstracted.
//!
//! In `{𝓝}[(𝑥)]`, the letter `𝓝` is any term with `𝑥` in it. An inert word cannot stand for that, as
//! it holds no variable. So the parser writes `[𝑥] 𝓝⟨𝑥⟩`: an inert word that is handed the variable.
//!
//! Claim: an equation holds of these words just if it holds for every term in the place of `𝓝`.
//!
//! Argument: no rule can take the quotation that stands directly left of an inert word, so `[T] 𝓝⟨𝑥⟩`
//! stays together through every reduction, and only `T` changes. Putting any term N, with `T` for its
//! `𝑥`, in the place of each such pair therefore turns a reduction into a reduction, and a proof of the
//! equation into a proof of that instance. If instead the normal forms differ, then `[𝑥] 𝓝⟨𝑥⟩` is
//! itself a term with `𝑥` in it for which the equation fails.
//!
//! The argument needs every occurrence of a letter to be handed the same variables, also those outside
//! the braces. [`with_same_variables`] sees to that.

use std::collections::{BTreeMap, BTreeSet};

use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// Whether `name` is a script letter, with any digits and primes. `𝓖` is left out, since Dentato
/// keeps it for terms that do not hold the variable.
pub(super) fn is_metavariable(name: &str) -> bool {
    let mut chars = name.chars();
    chars.next().is_some_and(|c| matches!(c, '𝓐'..='𝓩' | '𝒶'..='𝓏') && c != '𝓖')
        && chars.all(|c| c.is_ascii_digit() || c == '\'')
}

/// The word for the metavariable `letter` when it is handed `variables`, none of which has a comma.
pub(super) fn applied(letter: &str, variables: &BTreeSet<&str>) -> Name {
    format!("{letter}⟨{}⟩", Vec::from_iter(variables.iter().copied()).join(",")).into()
}

/// The letter and the variables of `word`, if it is a metavariable, bare or [`applied`].
pub(crate) fn metavariable(word: &str) -> Option<(&str, Vec<&str>)> {
    let (letter, variables) = match word.strip_suffix('⟩').and_then(|rest| rest.split_once('⟨'))
    {
        Some((letter, list)) => (letter, list.split(',').collect()),
        None => (word, Vec::new()),
    };
    is_metavariable(letter).then_some((letter, variables))
}

/// `terms`, with each metavariable handed every variable that any of its occurrences is handed. The
/// added variables are free. `None` if nothing is missing.
pub(crate) fn with_same_variables(
    terms: [&Term; 2],
    limits: &Limits,
) -> Result<Option<[Term; 2]>, Limit> {
    let occurrences =
        || terms.iter().flat_map(|term| term.words()).filter_map(|it| metavariable(it));
    let mut all: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for (letter, variables) in occurrences() {
        all.entry(letter).or_default().extend(variables);
    }
    let missing = |(letter, own): (&str, Vec<&str>)| all[letter].len().saturating_sub(own.len());
    let added: usize = occurrences().map(missing).sum();
    if added == 0 {
        return Ok(None);
    }
    limits.admit(3 * added)?;
    Ok(Some(terms.map(|term| completed(term, &all))))
}

/// `term`, with each metavariable handed `all` the variables that are listed for its letter.
fn completed(term: &Term, all: &BTreeMap<&str, BTreeSet<&str>>) -> Term {
    let mut out: Vec<Token> = Vec::new();
    // Where each open quotation starts in `out`, and where each closed one does, by its end.
    let (mut open, mut starts) = (Vec::new(), BTreeMap::new());
    for token in term.tokens() {
        match token {
            Token::Open => open.push(out.len()),
            Token::Close => starts.extend(open.pop().map(|start| (out.len() + 1, start))),
            _ => {}
        }
        let Some((letter, own)) = (match token {
            Token::Word(word) => metavariable(word),
            _ => None,
        }) else {
            out.push(token.clone());
            continue;
        };
        // The quotation for each of its own variables. They stand directly left of it.
        let (mut end, mut given) = (out.len(), BTreeMap::new());
        for &variable in own.iter().rev() {
            let Some(&start) = starts.get(&end) else { break };
            given.insert(variable, start..end);
            end = start;
        }
        if given.len() < own.len() || own.len() >= all[letter].len() {
            out.push(token.clone());
            continue;
        }
        let arguments = out.split_off(end);
        starts.split_off(&(end + 1));
        for &variable in &all[letter] {
            match given.get(variable) {
                Some(range) => {
                    out.extend_from_slice(&arguments[range.start - end..range.end - end])
                }
                None => out.extend([Token::Open, Token::Word(variable.into()), Token::Close]),
            }
        }
        out.push(Token::Word(applied(letter, &all[letter])));
    }
    Term::new(out)
}
