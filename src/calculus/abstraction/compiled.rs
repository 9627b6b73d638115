//! What the compiler answers.

use super::eliminate::Draft;
use super::explain::Rewrite;
use super::toolkit::lemma_use;
use crate::calculus::query::LemmaUse;
use crate::calculus::term::Term;

/// The result of [`compile`](crate::compile).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compiled {
    /// The program. Its words are those of the base, and the goal's inert ones.
    pub program: Term,
    /// Its size, where a number counts as one word and so does `r@`.
    pub size: usize,
    /// The steps, if they were asked for.
    pub steps: Vec<Rewrite>,
    /// What the program owes to the stored lemmas, if anything.
    pub lemmas: Option<LemmaUse>,
}

impl From<Draft> for Compiled {
    fn from(Draft { program, rewrites, uses_lemmas, .. }: Draft) -> Compiled {
        let lemmas = lemma_use(&program, uses_lemmas);
        Compiled { size: program.size(), program, steps: rewrites, lemmas }
    }
}
