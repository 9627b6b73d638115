//! What is left to search of one size, and what has turned up so far.

use std::collections::{BTreeMap, BTreeSet};

use super::problem::Choice;
use super::table::Key;
use super::tally::Tally;
use crate::term::Term;

/// The choices that lead to a partial program. Their order is the order of the search, which
/// depends on nothing but the problem: pruning only skips paths.
pub(super) type Path = Vec<Choice>;

/// The programs that begin with `path`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Task {
    /// Whether these are slow to reduce. They come last, as a quick solution may make them moot.
    pub thorough: bool,
    pub path: Path,
}

/// A program for each hole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub size: u32,
    pub programs: Vec<Term>,
}

/// What one task brought.
#[derive(Debug, Default)]
pub(super) struct Harvest {
    pub tally: Tally,
    /// The parts of the task that were not reached.
    pub leftovers: Vec<Task>,
    pub solutions: Vec<(Task, Candidate)>,
    pub undecided: Vec<(Key, Candidate)>,
    /// Whether anything was skipped that a larger budget might reach.
    pub cut: bool,
    /// Whether the judge refused a program that reaches the goal.
    pub overruled: bool,
}

/// The most undecided candidates, and the most ties, that are kept.
const MOST_KEPT: usize = 100_000;

/// The state of a search. Invariant: every program of `size` is either below a path of `pending`
/// or accounted for, and so is every smaller program.
#[derive(Clone, Debug)]
pub(super) struct Frontier {
    pub size: u32,
    pub pending: BTreeSet<Task>,
    pub solutions: BTreeMap<Task, Candidate>,
    pub undecided: BTreeMap<Key, Candidate>,
    pub tally: Tally,
    pub cut: bool,
    pub overruled: bool,
}

impl Frontier {
    pub fn new() -> Frontier {
        Frontier {
            size: 0,
            pending: [Task::default()].into(),
            solutions: BTreeMap::new(),
            undecided: BTreeMap::new(),
            tally: Tally::default(),
            cut: false,
            overruled: false,
        }
    }

    pub fn advance(&mut self) {
        self.size += 1;
        self.pending.insert(Task::default());
        self.cut = false;
    }

    /// Replaces `task` by what it brought. Unless `all` are wanted, only the first solution counts.
    pub fn absorb(&mut self, task: &Task, harvest: Harvest, all: bool) {
        self.pending.remove(task);
        self.pending.extend(harvest.leftovers);
        self.solutions.extend(harvest.solutions);
        self.tally += harvest.tally;
        self.cut |= harvest.cut;
        self.overruled |= harvest.overruled;
        for (key, candidate) in harvest.undecided {
            // Sizes rise, so the ones kept are the smallest, and the ones that decide minimality.
            if self.undecided.len() < MOST_KEPT {
                self.undecided.entry(key).or_insert(candidate);
            }
        }
        if let Some((first, candidate)) = self.solutions.first_key_value().filter(|_| !all) {
            self.pending.split_off(first);
            self.solutions = [(first.clone(), candidate.clone())].into();
        }
    }

    /// Whether there are more ties than can be kept.
    pub fn overflows(&self) -> bool {
        self.solutions.len() > MOST_KEPT
    }
}
