//! What a search is asked: the theory, the costs, and how far to go.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::calculus::reduce::Quotations;
use crate::calculus::rules::Base;
use crate::calculus::term::{Term, Token};
use crate::support::error::{Diagnostic, Error, Message, excerpt};
use crate::support::name::Name;
use crate::support::state::Shard;

/// The most that one word or quotation may cost.
const DEAREST: usize = 1000;

/// How to search, and how to measure a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The theory in which the program must reach the goal.
    pub quotations: Quotations,
    /// Whether to list every smallest program, rather than the first.
    pub all: bool,
    /// The largest size to try.
    pub max_size: Option<usize>,
    /// What a quotation costs, besides its contents.
    pub quote_cost: usize,
    /// What words cost; the rest cost 1.
    pub costs: BTreeMap<Name, usize>,
    /// Whether programs must do without quotations.
    pub flat: bool,
    /// Whether quotations may stand only where `dip`, `keep` and their kin take them at once. The
    /// goal must then be a shuffle, or code with operations, for which this always holds.
    pub structured: bool,
    /// Which of a machine's costs is the size, if not its first.
    pub measure: Option<String>,
    /// How many threads to use; 0 means one for each core.
    pub threads: usize,
    /// How many partial programs to visit at most. On one thread, this limit falls at the same
    /// place on every machine.
    pub max_nodes: Option<u64>,
    /// A file in which progress is saved, and from which the same search resumes.
    pub state: Option<PathBuf>,
    /// The share of the search to do. Its answer then speaks for that share alone.
    pub shard: Option<Shard>,
    /// Starts the random choices by which programs are shortened. It has no bearing on any claim.
    pub seed: u64,
    /// Whether the compiler may use its stored lemmas. See [`LemmaUse`](crate::LemmaUse).
    pub lemmas: bool,
    pub(crate) pruning: Pruning,
}

impl Default for SearchOptions {
    fn default() -> Self {
        SearchOptions {
            quotations: Quotations::Transparent,
            all: false,
            max_size: None,
            quote_cost: 1,
            costs: BTreeMap::new(),
            flat: false,
            structured: false,
            measure: None,
            threads: 0,
            max_nodes: None,
            state: None,
            shard: None,
            seed: 0,
            lemmas: true,
            pruning: Pruning::ALL,
        }
    }
}

impl SearchOptions {
    /// The size of `program` under these costs.
    pub fn size(&self, program: &Term) -> usize {
        let cost = |token: &Token| match token {
            Token::Word(word) => self.cost(word),
            Token::Open => self.quote_cost,
            Token::Close | Token::End => 0,
            _ => 1,
        };
        program.tokens().iter().map(cost).sum()
    }

    pub(crate) fn cost(&self, word: &str) -> usize {
        self.costs.get(word).copied().unwrap_or(1)
    }

    /// Whether `program` is one of those that are searched.
    pub(crate) fn allows(&self, program: &Term, base: &Base) -> bool {
        !program.has_lambda()
            && program.words().all(|word| base.words().contains(word))
            && (!self.flat || program.words().count() == program.size())
    }

    /// Fails unless the costs make sense for `base`.
    pub(crate) fn validate(&self, base: &Base) -> Result<(), Error> {
        self.validate_with(base, |_| false)
    }

    /// As [`SearchOptions::validate`], where the words that are `also` priced need not be in `base`.
    pub(crate) fn validate_with(
        &self,
        base: &Base,
        also: impl Fn(&Name) -> bool,
    ) -> Result<(), Error> {
        if let Some(measure) = self.measure.as_ref().filter(|measure| *measure != "length") {
            let error = Diagnostic::new(format!("there is no measure `{}` here", excerpt(measure)));
            return Err(error.with_help("only a machine's file has others than `length`").into());
        }
        if let Some(word) =
            self.costs.keys().find(|word| !base.words().contains(word) && !also(word))
        {
            let message =
                Message::new("`").word(word).prose("` has a cost, but is not in the base ");
            return Err(Diagnostic::from(message.base(base)).into());
        }
        match self.costs.values().chain([&self.quote_cost]).find(|c| !(1..=DEAREST).contains(c)) {
            Some(cost) => {
                Err(Diagnostic::new(format!("a cost must be 1 to {DEAREST}, not {cost}")).into())
            }
            None => Ok(()),
        }
    }

    pub(crate) fn thread_count(&self) -> usize {
        crate::support::parallel::thread_count(self.threads)
    }
}

/// Which pruning rules are on. Only tests turn any off, to hold each against an enumerator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pruning {
    pub automaton: bool,
    pub alignment: bool,
    pub bounds: bool,
    pub table: bool,
    pub idle_holes: bool,
    pub start: bool,
    pub endgame: bool,
    pub loops: bool,
    /// Learn the automaton and fill the table even when the search is too small to gain by it.
    pub eager: bool,
}

impl Pruning {
    pub const ALL: Pruning = Pruning {
        automaton: true,
        alignment: true,
        bounds: true,
        table: true,
        idle_holes: true,
        start: true,
        endgame: true,
        loops: true,
        eager: false,
    };
}
