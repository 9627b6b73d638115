//! What a search answers.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::calculus::obstacle::Obstacle;
use crate::calculus::term::Term;
use crate::support::limits::Limit;
use crate::support::name::Name;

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

/// The programs that a search's claims are about. With neither flag, that is all over the base.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// Only those whose quotations are taken at once by `dip`, `keep` or their kin.
    pub structured: bool,
    /// Only those that compute the goal's values with the goal's operations, and use no algebra.
    pub operations: bool,
}

/// What a program owes to the *lemmas*: the stored constructions of built-in words, some of them
/// published programs, from which the compiler works. Such a program is no find of the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LemmaUse {
    /// It is a lemma's program, word for word.
    Copied,
    /// It was put together from lemmas.
    Built,
    /// It comes of shortening, which had a copied or built program to work from.
    Shortened,
}

/// The outcome of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// Whether there is a program.
    pub status: SearchStatus,
    /// The size of the programs.
    pub size: Option<usize>,
    /// The smallest programs known. Each has been checked by running it.
    pub programs: Vec<Term>,
    /// What the programs owe to the stored lemmas, if anything.
    pub lemmas: Option<LemmaUse>,
    /// For `solve`, the holes. With several, each of `programs` has one quotation for each.
    pub holes: Vec<Name>,
    /// For `solve`, each of `programs` as one program for each hole.
    pub fillings: Vec<Vec<Term>>,
    /// Whether it is proved that no program is smaller.
    pub minimal: bool,
    /// The programs that `minimal`, `lower_bound` and `reason` speak of.
    pub covers: Coverage,
    /// For a shuffle, a size below which there is no structured program, if that was looked into.
    pub structured_bound: Option<usize>,
    /// Smaller candidates that ran into a limit and were not ruled out.
    pub undecided: Vec<Term>,
    /// The least size that a program could have if it came of one of those.
    pub undecided_from: Option<usize>,
    /// If there are such candidates, the steps within which no program below `lower_bound` reaches
    /// the goal; `None` if they could not be followed, or this is one shard of several.
    pub undecided_steps: Option<u64>,
    /// With [`SearchOptions::all`](crate::SearchOptions::all), the undecided candidates that could tie with the programs.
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
    /// The steps for which each undecided candidate is followed, unless the limit on steps is lower.
    pub(crate) const STEPS: u64 = 10_000;

    /// A number of steps within which no smaller program reaches the goal, if one is proved. Where
    /// [`Found::minimal`] holds, any number would do.
    pub fn minimal_within_steps(&self) -> Option<u64> {
        let is_exhausted = self.size.is_some_and(|size| size <= self.lower_bound);
        self.minimal.then_some(Found::STEPS).or(self.undecided_steps.filter(|_| is_exhausted))
    }

    /// Nothing is known yet.
    pub(crate) fn unknown() -> Found {
        Found {
            status: SearchStatus::Unknown,
            size: None,
            programs: Vec::new(),
            lemmas: None,
            minimal: false,
            covers: Coverage::default(),
            structured_bound: None,
            undecided: Vec::new(),
            lower_bound: 0,
            undecided_from: None,
            undecided_steps: None,
            undecided_ties: 0,
            reason: None,
            limit: None,
            nodes: 0,
            holes: Vec::new(),
            fillings: Vec::new(),
            unsaved: None,
        }
    }

    /// No program exists, because of `obstacle`.
    pub(crate) fn none(obstacle: &Obstacle) -> Found {
        let reason = Some(obstacle.to_string());
        Found { status: SearchStatus::None, reason, ..Found::unknown() }
    }

    /// The object that `catcomb find --json` and `catcomb solve --json` print, with each program
    /// as `show` writes it. docs/reference/finding.md lists its keys.
    pub fn to_json(&self, show: impl Fn(&Term) -> String) -> Value {
        self.json_with(&Vec::from_iter(self.programs.iter().map(&show)), show)
    }

    /// As [`Found::to_json`], where the texts of the programs are at hand.
    pub(crate) fn json_with(&self, programs: &[String], show: impl Fn(&Term) -> String) -> Value {
        let mut json = json!({
            "status": match self.status {
                SearchStatus::Found => "found",
                SearchStatus::None => "none",
                SearchStatus::Unknown => "unknown",
            },
            "size": self.size,
            "programs": programs,
            "minimal": self.minimal,
            "minimal_within_steps": self.minimal_within_steps(),
            "undecided": self.undecided.len(),
            "undecided_from": self.undecided_from,
            "undecided_steps": self.undecided_steps,
            "undecided_ties": self.undecided_ties,
            "lower_bound": self.lower_bound,
            "reason": self.reason,
            "limit": self.limit.as_ref().map(ToString::to_string),
            "nodes": self.nodes,
            "lemmas": self.lemmas,
            "covers": match (self.covers.structured, self.covers.operations) {
                (false, false) => "all",
                (true, false) => "structured",
                (false, true) => "operations",
                (true, true) => "structured operations",
            },
        });
        if !self.holes.is_empty() {
            let object = |filling: &Vec<Term>| -> Value {
                self.holes.iter().map(Name::to_string).zip(filling.iter().map(&show)).collect()
            };
            json["holes"] = self.fillings.first().map_or_else(|| json!({}), object);
            json["solutions"] = self.fillings.iter().map(object).collect();
        }
        json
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
