//! The candidate bases of a survey, in one fixed order, simplest first.
//!
//! Parameters are named by their place and a base's words are sorted, so no two candidates differ
//! only in names or in the order of their words.

use std::ops::{ControlFlow, Range};

use serde::{Deserialize, Serialize};

use super::Completeness;
use crate::calculus::obstacle::Profile;
use crate::calculus::rules::Effect;
use crate::calculus::term::{Term, Token};
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// Which bases a [`Survey`](super::Survey) looks at, and how hard.
///
/// A word's *weight* is its number of parameters plus the size of its body, and a base's is the sum
/// of its words': 13 for {cake k}. The lighter base is the simpler.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scope {
    /// What is looked for: complete, conservative or linear bases. A conservative base's words
    /// drop nothing, and a linear one's copy nothing either.
    pub class: Completeness,
    /// The number of words in a base.
    pub words: usize,
    /// The most parameters of a word.
    pub max_arity: usize,
    /// The largest body of a word.
    pub max_size: usize,
    /// The heaviest base.
    pub max_weight: Option<usize>,
    /// Whether a body may hold `[]`.
    pub empty_quotations: bool,
    /// Whether constructions must hold with opaque quotations.
    pub opaque: bool,
    /// The most partial programs that any one search may visit.
    pub max_nodes: u64,
}

impl Default for Scope {
    fn default() -> Self {
        Scope {
            class: Completeness::Complete,
            words: 2,
            max_arity: 2,
            max_size: 4,
            max_weight: None,
            empty_quotations: true,
            opaque: false,
            max_nodes: 2000,
        }
    }
}

/// Names for the words that are not built in, which also bound their number.
pub(super) const NAMES: [&str; 6] = ["p", "q", "r", "u", "v", "x"];
const PARAMETERS: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];
const LARGEST_BODY: usize = 24;

impl Scope {
    pub(super) fn validate(&self) -> Result<(), Error> {
        let problem = match self {
            Scope { class: Completeness::Incomplete | Completeness::Unknown, .. } => {
                "the class must be complete, conservative or linear".to_owned()
            }
            _ if !(1..=NAMES.len()).contains(&self.words) => {
                format!("a base must have 1 to {} words", NAMES.len())
            }
            _ if !(1..=PARAMETERS.len()).contains(&self.max_arity) => {
                format!("the arity must be 1 to {}", PARAMETERS.len())
            }
            _ if self.max_size > LARGEST_BODY => format!("the size must be at most {LARGEST_BODY}"),
            _ => return Ok(()),
        };
        Err(Diagnostic::new(problem).into())
    }

    fn heaviest(&self) -> usize {
        (self.words * (self.max_arity + self.max_size)).min(self.max_weight.unwrap_or(usize::MAX))
    }
}

/// A body's brackets; its other bytes are parameters, numbered from the top.
const OPEN: u8 = u8::MAX - 1;
const CLOSE: u8 = u8::MAX;

#[derive(Debug)]
pub(super) struct Word {
    arity: u8,
    body: Box<[u8]>,
    pub profile: Profile,
}

#[derive(Debug)]
pub(super) struct Candidates {
    pub words: Vec<Word>,
    /// For each weight, the words that have it.
    weights: Vec<Range<usize>>,
    scope: Scope,
    parameters: [Name; PARAMETERS.len()],
}

impl Candidates {
    pub fn new(scope: &Scope, limits: &Limits) -> Result<Candidates, Limit> {
        let (scope, parameters) = (scope.clone(), PARAMETERS.map(Name::from));
        let mut all = Candidates { words: Vec::new(), weights: Vec::new(), scope, parameters };
        let Scope { class, words, max_arity, max_size, .. } = all.scope;
        // Only a complete base has a word of weight 1, the one with an empty body.
        let lightest = if class == Completeness::Complete { 1 } else { 2 };
        let heaviest = all.scope.heaviest().saturating_sub(lightest * (words - 1));
        for weight in 0..=heaviest.min(max_arity + max_size) {
            let start = all.words.len();
            for arity in weight.saturating_sub(max_size).max(1)..=max_arity.min(weight) {
                all.bodies(&mut vec![0; arity], &mut Vec::new(), weight - arity, 0, limits)?;
            }
            all.weights.push(start..all.words.len());
        }
        Ok(all)
    }

    /// Adds each word whose body is `body` and `size` more, given the `uses` of each parameter so
    /// far and the quotations still `open`. The depth is at most twice [`LARGEST_BODY`].
    fn bodies(
        &mut self,
        uses: &mut [u8],
        body: &mut Vec<u8>,
        size: usize,
        open: usize,
        limits: &Limits,
    ) -> Result<(), Limit> {
        let Scope { class, empty_quotations, .. } = self.scope;
        let unused = uses.iter().filter(|&&count| count == 0).count();
        if class != Completeness::Complete && unused > size {
            return Ok(());
        }
        if size == 0 && open == 0 {
            let mut word =
                Word { arity: uses.len() as u8, body: body[..].into(), profile: Profile::ALL };
            word.profile = Profile::of(&self.effect(&word));
            self.words.push(word);
            limits.poll()?;
            return limits.admit(2 * self.words.len());
        }
        for next in (0..uses.len() as u8).chain([OPEN, CLOSE]) {
            let (size, open) = match next {
                CLOSE if open > 0 && (empty_quotations || body.last() != Some(&OPEN)) => {
                    (size, open - 1)
                }
                CLOSE => continue,
                _ if size == 0 => continue,
                OPEN => (size - 1, open + 1),
                _ if class == Completeness::Linear && uses[usize::from(next)] > 0 => continue,
                _ => (size - 1, open),
            };
            body.push(next);
            uses.get_mut(usize::from(next)).into_iter().for_each(|count| *count += 1);
            self.bodies(uses, body, size, open, limits)?;
            uses.get_mut(usize::from(next)).into_iter().for_each(|count| *count -= 1);
            body.pop();
        }
        Ok(())
    }

    pub fn effect(&self, word: &Word) -> Effect {
        let token = |&byte: &u8| match byte {
            OPEN => Token::Open,
            CLOSE => Token::Close,
            parameter => Token::Word(self.parameters[usize::from(parameter)].clone()),
        };
        let params = self.parameters[..usize::from(word.arity)].iter().rev().cloned().collect();
        Effect::new(params, Term::new(word.body.iter().map(token).collect()))
    }

    /// Visits the candidates in order, a run at a time: its weight, the words that its members
    /// share, and the choices for their last word.
    pub fn runs<B>(
        &self,
        visit: &mut impl FnMut(usize, &[usize], Range<usize>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        (0..=self.scope.heaviest()).try_for_each(|weight| {
            self.extend(&mut Vec::new(), weight, &mut |shared, last| visit(weight, shared, last))
        })
    }

    /// Visits the ways to complete `chosen` with later words that weigh `weight` together.
    fn extend<B>(
        &self,
        chosen: &mut Vec<usize>,
        weight: usize,
        visit: &mut impl FnMut(&[usize], Range<usize>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let after = chosen.last().map_or(0, |last| last + 1);
        let later = |words: &Range<usize>| words.start.max(after).min(words.end)..words.end;
        let missing = self.scope.words - chosen.len();
        if missing == 1 {
            return visit(chosen, self.weights.get(weight).map_or(0..0, later));
        }
        for (own, words) in self.weights.iter().enumerate().take(weight / missing + 1) {
            for word in later(words) {
                chosen.push(word);
                self.extend(chosen, weight - own, visit)?;
                chosen.pop();
            }
        }
        ControlFlow::Continue(())
    }
}
