//! The search for new bases: judges each candidate of a scope, in a way that can be shared out,
//! stopped and resumed.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

use super::candidates::{Candidates, NAMES, Scope};
use super::{Completeness, LINEAR, judge_with};
use crate::compile::{Effort, Invariants, Profile, Tool};
use crate::error::{Diagnostic, Error};
use crate::limits::Limits;
use crate::reduce::Quotations;
use crate::rules::{Base, Rule, Rules};
use crate::search::SearchOptions;

/// A base that was found, or left open. Its text is in catcomb's own notation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Candidate {
    /// Its place among the scope's candidates, from 0. A lighter one comes first.
    pub number: u64,
    /// See [`Scope`].
    pub weight: usize,
    /// Its words. One with the effect of a built-in word has that name.
    pub words: Vec<String>,
    /// The rule of each word.
    pub rules: Vec<String>,
    /// The elementary words that it builds, each with a checked program.
    pub constructions: BTreeMap<String, String>,
}

/// A search for bases, finished or not. Each candidate's verdict depends only on the [`Scope`], so
/// the result is the same however the work is shared, stopped and resumed.
///
/// ```
/// use catcomb::{Completeness, Limits, Scope, Survey};
///
/// let mut scope = Scope::default();
/// scope.class = Completeness::Linear;
/// let mut survey = Survey::new(scope, 0, 1)?;
/// survey.run(1, &Limits::default(), &mut |_| {})?;
/// assert!(survey.found.iter().any(|base| base.words == ["sap", "cons"]));
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Survey {
    /// What is searched.
    pub scope: Scope,
    /// The number of shards. A candidate belongs to the shard that is its number modulo this.
    pub shards: u64,
    /// For each shard that this survey holds, the number below which all of its own are judged.
    pub progress: BTreeMap<u64, u64>,
    /// The number of candidates in all shards, once [`Survey::run`] has counted them.
    pub candidates: Option<u64>,
    /// How many were proved not to be of the class.
    pub ruled_out: u64,
    /// Those that were proved to be of it, simplest first.
    pub found: Vec<Candidate>,
    /// How many were neither.
    pub open: u64,
    /// The simplest thousand of those.
    pub simplest_open: Vec<Candidate>,
}

const OPEN_KEPT: usize = 1000;

/// Work is recorded after this many searches for each thread, or this many candidates.
const BATCH: usize = 32;
const SKIMMED: u64 = 1 << 22;

/// A candidate that no invariant rules out.
struct Job {
    number: u64,
    weight: usize,
    words: Vec<usize>,
    /// How many were ruled out since the job before.
    skipped: u64,
}

impl Survey {
    /// Shard `shard` of `shards`, counted from 0, with nothing done yet.
    pub fn new(scope: Scope, shard: u64, shards: u64) -> Result<Survey, Error> {
        let survey = Survey {
            scope,
            shards,
            progress: BTreeMap::from([(shard, 0)]),
            candidates: None,
            ruled_out: 0,
            found: Vec::new(),
            open: 0,
            simplest_open: Vec::new(),
        };
        survey.validate()?;
        Ok(survey)
    }

    fn validate(&self) -> Result<(), Error> {
        if let Some(shard) = self.progress.keys().find(|&&shard| shard >= self.shards) {
            let message =
                format!("there is no shard {shard} of {}; they count from 0", self.shards);
            return Err(Diagnostic::new(message).into());
        }
        self.scope.validate()
    }

    /// How many candidates have been judged.
    pub fn judged(&self) -> u64 {
        self.ruled_out + self.found.len() as u64 + self.open
    }

    /// Whether every candidate of the shards that this survey holds has been judged.
    pub fn is_finished(&self) -> bool {
        self.candidates.is_some_and(|all| self.progress.values().all(|&next| next >= all))
    }

    /// Adds other shards of the same search.
    pub fn merge(&mut self, other: Survey) -> Result<(), Error> {
        if (&self.scope, self.shards) != (&other.scope, other.shards) {
            return Err(Diagnostic::new("these are shards of different searches").into());
        }
        if let Some(shard) = other.progress.keys().find(|it| self.progress.contains_key(it)) {
            return Err(Diagnostic::new(format!("shard {shard} is given twice")).into());
        }
        self.progress.extend(other.progress);
        self.candidates = self.candidates.or(other.candidates);
        self.ruled_out += other.ruled_out;
        self.open += other.open;
        self.found.extend(other.found);
        self.simplest_open.extend(other.simplest_open);
        self.tidy();
        Ok(())
    }

    fn tidy(&mut self) {
        self.found.sort_by_key(|candidate| candidate.number);
        self.simplest_open.sort_by_key(|candidate| candidate.number);
        self.simplest_open.truncate(OPEN_KEPT);
    }

    /// Judges the remaining candidates on `threads` threads, or one for each core if that is 0.
    /// `checkpoint` is called often with a survey that can be saved and run later. After an error,
    /// this one can too.
    pub fn run(
        &mut self,
        threads: usize,
        limits: &Limits,
        checkpoint: &mut dyn FnMut(&Survey),
    ) -> Result<(), Error> {
        self.validate()?;
        let threads = SearchOptions { threads, ..SearchOptions::default() }.thread_count();
        let candidates = Candidates::new(&self.scope, limits)?;
        let mut count = 0u64;
        let counted = candidates.runs(&mut |_, _, last| {
            count = count.saturating_add(last.len() as u64);
            limits.poll().map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        counted.break_value().map_or(Ok(()), Err)?;
        self.candidates = Some(count);

        let (goals, quotations) = (goals(self.scope.class), quotations(&self.scope));
        let (mut jobs, mut skipped, mut number) = (Vec::new(), 0, 0);
        let resume = self.progress.values().copied().min().unwrap_or(count);
        let stopped = candidates.runs(&mut |weight, shared, last| {
            let profile = |word: &usize| candidates.words[*word].profile;
            let together = shared.iter().map(profile).fold(Profile::ALL, Profile::and);
            let done = resume.saturating_sub(number).min(last.len() as u64);
            number += done;
            for word in last.skip(done as usize) {
                if self.progress.get(&(number % self.shards)).is_some_and(|&next| next <= number) {
                    if Invariants::new(together.and(profile(&word)), quotations).allow(goals) {
                        let (words, skipped) =
                            ([shared, &[word]].concat(), std::mem::take(&mut skipped));
                        jobs.push(Job { number, weight, words, skipped });
                    } else {
                        skipped += 1;
                    }
                }
                number += 1;
                if jobs.len() == BATCH * threads || number % SKIMMED == 0 || number == count {
                    if let Err(error) =
                        self.judge(&std::mem::take(&mut jobs), &candidates, threads, limits)
                    {
                        return ControlFlow::Break(error);
                    }
                    self.advance(number, std::mem::take(&mut skipped));
                    checkpoint(self);
                }
            }
            ControlFlow::Continue(())
        });
        stopped.break_value().map_or(Ok(()), Err)
    }

    fn advance(&mut self, number: u64, ruled_out: u64) {
        self.progress.values_mut().for_each(|next| *next = number.max(*next));
        self.ruled_out += ruled_out;
    }

    /// Judges `jobs` side by side, and records them in order up to the first that was cut short.
    fn judge(
        &mut self,
        jobs: &[Job],
        candidates: &Candidates,
        threads: usize,
        limits: &Limits,
    ) -> Result<(), Error> {
        let next = AtomicUsize::new(0);
        let work = || {
            let taken = std::iter::from_fn(|| jobs.get(next.fetch_add(1, Ordering::Relaxed)));
            taken
                .map(|job| (job, examine(job, candidates, &self.scope, limits)))
                .collect::<Vec<_>>()
        };
        let mut results = std::thread::scope(|scope| {
            let others: Vec<_> = (1..threads.min(jobs.len())).map(|_| scope.spawn(work)).collect();
            let mut results = work();
            for other in others {
                results
                    .extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_by_key(|(job, _)| job.number);
        let recorded = results.into_iter().try_for_each(|(job, result)| {
            match result? {
                (verdict, candidate) if verdict == self.scope.class => self.found.push(candidate),
                (Completeness::Unknown, candidate) => {
                    self.open += 1;
                    self.simplest_open.push(candidate);
                }
                _ => self.ruled_out += 1,
            }
            self.advance(job.number + 1, job.skipped);
            Ok::<(), Error>(())
        });
        self.tidy();
        recorded?;
        Ok(limits.poll()?)
    }
}

fn quotations(scope: &Scope) -> Quotations {
    if scope.opaque { Quotations::Opaque } else { Quotations::Transparent }
}

/// The profile of the elementary words that a base of `class` builds.
fn goals(class: Completeness) -> Profile {
    let more: &[Tool] = match class {
        Completeness::Complete => &[Tool::DUP, Tool::ZAP],
        Completeness::Conservative => &[Tool::DUP],
        _ => &[],
    };
    LINEAR
        .iter()
        .chain(more)
        .map(|tool| Profile::of(tool.effect()))
        .fold(Profile::ALL, Profile::and)
}

fn examine(
    job: &Job,
    candidates: &Candidates,
    scope: &Scope,
    limits: &Limits,
) -> Result<(Completeness, Candidate), Error> {
    limits.poll()?;
    let (builtin, mut rules, mut own) = (Rules::builtin(), Rules::builtin(), Vec::new());
    let mut names = NAMES.iter();
    for &word in &job.words {
        let effect = candidates.effect(&candidates.words[word]);
        let known = builtin.iter().find(|rule| rule.effect == effect).map(|rule| rule.name.clone());
        let name =
            known.or_else(|| names.next().map(|&name| name.into())).expect("a name for each");
        own.push(Rule { name, effect, help: None });
    }
    own.iter().for_each(|rule| rules.define(rule.clone()));
    let base = Base::new(own.iter().map(|rule| rule.name.clone()));
    // The user's bounds on steps and memory must not change a verdict.
    let fixed = Limits {
        deadline: limits.deadline,
        interrupt: limits.interrupt.clone(),
        ..Limits::default()
    };
    let effort = Effort { nodes: scope.max_nodes, hasty: true };
    let judgement = judge_with(&base, &rules, quotations(scope), effort, &fixed)?;
    limits.poll()?;
    let texts = judgement.constructions.iter().map(|(word, it)| (word.to_string(), it.to_string()));
    let candidate = Candidate {
        number: job.number,
        weight: job.weight,
        words: own.iter().map(|rule| rule.name.to_string()).collect(),
        rules: own.iter().map(Rule::to_string).collect(),
        constructions: texts.collect(),
    };
    Ok((judgement.verdict, candidate))
}
