//! The choices that led to a term, and the programs that they spell.

use super::node::{HOLES, Id};
use crate::calculus::exhaustive::problem::{Choice, END, Problem};
use crate::calculus::term::{Term, Token};

/// The choices that lead to a partial program. Their order is the order of the search, which
/// depends on nothing but the problem: pruning only skips paths.
pub(crate) type Path = Vec<Choice>;

/// Where a choice was written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub hole: Id,
    /// The hole inside it, if the choice was a quotation.
    pub inner: Id,
}

#[derive(Debug, Default)]
pub(crate) struct Trail {
    pub path: Path,
    pub sites: Vec<Site>,
}

impl Trail {
    /// What has been written into each of the first `holes` holes, with the open ones left empty.
    pub fn programs(&self, problem: &Problem, holes: usize) -> Vec<Term> {
        let mut sequences: Vec<Vec<Result<Token, usize>>> = vec![Vec::new(); holes];
        let mut sequence_of: [usize; HOLES as usize] = std::array::from_fn(|hole| hole);
        for (&choice, site) in
            self.path.iter().zip(&self.sites).filter(|(choice, _)| **choice != END)
        {
            let item = problem.word_of(choice).cloned().map(Token::Word).ok_or_else(|| {
                sequence_of[site.inner as usize] = sequences.len();
                sequences.push(Vec::new());
                sequences.len() - 1
            });
            sequences[sequence_of[site.hole as usize]].push(item);
        }
        // A quotation's contents come after the sequence that holds it.
        let mut terms = vec![Term::default(); sequences.len()];
        for (at, items) in sequences.into_iter().enumerate().rev() {
            let term = |item| match item {
                Ok(token) => Term::new(vec![token]),
                Err(inner) => std::mem::take::<Term>(&mut terms[inner]).quoted(),
            };
            terms[at] = items.into_iter().map(term).collect();
        }
        terms.truncate(holes);
        terms
    }
}
