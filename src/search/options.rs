//! What a search is asked, and what it answers.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use crate::error::{Diagnostic, Error, excerpt};
use crate::limits::Limit;
use crate::reduce::Quotations;
use crate::rules::Base;
use crate::state::Shard;
use crate::term::{Name, Term, Token};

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
    /// How many threads to use; 0 means one for each core.
    pub threads: usize,
    /// How many partial programs to visit at most. On one thread, this limit falls at the same
    /// place on every machine.
    pub max_nodes: Option<u64>,
    /// A file in which progress is saved, and from which the same search resumes.
    pub state: Option<PathBuf>,
    /// The share of the search to do. Its answer then speaks for that share alone.
    pub shard: Option<Shard>,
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
            threads: 0,
            max_nodes: None,
            state: None,
            shard: None,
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
        if let Some(word) = self.costs.keys().find(|word| !base.words().contains(word)) {
            let message = format!("`{}` has a cost, but is not in the base {base}", excerpt(word));
            return Err(Diagnostic::new(message).into());
        }
        match self.costs.values().chain([&self.quote_cost]).find(|c| !(1..=DEAREST).contains(c)) {
            Some(cost) => {
                Err(Diagnostic::new(format!("a cost must be 1 to {DEAREST}, not {cost}")).into())
            }
            None => Ok(()),
        }
    }

    pub(crate) fn thread_count(&self) -> usize {
        match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.min(1024),
        }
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
    pub reach: bool,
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
        reach: true,
        endgame: true,
        loops: true,
        eager: false,
    };
}

/// Whether a search has a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SearchStatus {
    /// It has; [`Found::minimal`] says whether none is smaller.
    Found,
    /// No program of any size exists.
    None,
    /// A limit came first.
    Unknown,
}

/// The outcome of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// Whether there is a program.
    pub status: SearchStatus,
    /// The size of the programs.
    pub size: Option<usize>,
    /// The smallest programs known. The ordinary reducer has checked each.
    pub programs: Vec<Term>,
    /// For `solve`, the holes. With several, each of `programs` has one quotation for each.
    pub holes: Vec<Name>,
    /// For `solve`, each of `programs` as one program for each hole.
    pub fillings: Vec<Vec<Term>>,
    /// Whether it is proved that no program is smaller.
    pub minimal: bool,
    /// Smaller candidates that ran into a limit and were not ruled out.
    pub undecided: Vec<Term>,
    /// The least size that a program could have if it came of one of those.
    pub undecided_from: Option<usize>,
    /// With [`SearchOptions::all`], the undecided candidates that could tie with the programs.
    pub undecided_ties: usize,
    /// The first size that was not exhausted.
    pub lower_bound: usize,
    /// Why no program exists.
    pub reason: Option<String>,
    /// What stopped the search before it was finished.
    pub limit: Option<Limit>,
    /// How many partial programs were visited.
    pub nodes: u64,
    /// Why the state file is out of date, if it is.
    pub unsaved: Option<String>,
}

impl Found {
    /// Nothing is known yet.
    pub(crate) fn unknown() -> Found {
        Found {
            status: SearchStatus::Unknown,
            size: None,
            programs: Vec::new(),
            minimal: false,
            undecided: Vec::new(),
            lower_bound: 0,
            undecided_from: None,
            undecided_ties: 0,
            reason: None,
            limit: None,
            nodes: 0,
            holes: Vec::new(),
            fillings: Vec::new(),
            unsaved: None,
        }
    }

    /// No program exists, for `reason`.
    pub(crate) fn none(reason: String) -> Found {
        Found { status: SearchStatus::None, reason: Some(reason), ..Found::unknown() }
    }
}

/// How far a running search has come.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The size being searched; every smaller one is exhausted.
    pub size: usize,
    /// Partial programs visited so far.
    pub nodes: u64,
    /// Nodes a second.
    pub rate: f64,
    /// The time left for this size, estimated from the growth of the sizes before it.
    pub remaining: Option<Duration>,
    /// The smallest program so far, and its size.
    pub best: Option<(Term, usize)>,
    /// Why the state file is out of date, if it is.
    pub unsaved: Option<String>,
}
