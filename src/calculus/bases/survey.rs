//! The search for new bases: judges each candidate of a scope, in a way that can be shared out,
//! stopped and resumed.

use std::collections::BTreeMap;
use std::mem::take;
use std::ops::{ControlFlow, Range};
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::candidates::{Candidates, NAMES, Scope};
use super::{Completeness, LINEAR, judge_with};
use crate::calculus::abstraction::{Effort, Tool};
use crate::calculus::obstacle::{Invariants, Profile};
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Rule, Rules};
use crate::support::clock;
use crate::support::error::Error;
use crate::support::limits::{Limit, Limits};
use crate::support::parallel;
use crate::support::state::{Shard, StateFile};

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

/// How a [`survey`] is shared out and kept. None of it changes a verdict.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SurveyOptions {
    /// How many threads to use; 0 means one for each core.
    pub threads: usize,
    /// A file in which progress is saved, and from which the same survey resumes.
    pub state: Option<PathBuf>,
    /// The share to judge: the candidates whose number is its index, modulo its count.
    pub shard: Option<Shard>,
}

/// The outcome of a search for bases, finished or not.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Survey {
    /// What is searched.
    #[serde(skip)]
    pub scope: Scope,
    /// Every candidate with a lower number is judged, or is another shard's.
    pub(crate) next: u64,
    /// The number of candidates in all shards, once they are counted.
    pub candidates: Option<u64>,
    /// How many were proved not to be of the class.
    pub ruled_out: u64,
    /// Those that were proved to be of it, simplest first.
    pub found: Vec<Candidate>,
    /// How many were neither.
    pub open: u64,
    /// The simplest thousand of those.
    pub simplest_open: Vec<Candidate>,
    /// What stopped the search before it was finished.
    #[serde(skip)]
    pub limit: Option<Limit>,
    /// Why the state file is out of date, if it is.
    #[serde(skip)]
    pub unsaved: Option<String>,
}

const OPEN_KEPT: usize = 1000;

const SAVE_EVERY: Duration = Duration::from_secs(2);

/// Work is recorded after this many searches for each thread, this many candidates, or this long.
const BATCH: usize = 32;
const SKIMMED: u64 = 1 << 22;
const TURN: Duration = Duration::from_secs(1);

/// A candidate that no invariant rules out.
struct Job {
    number: u64,
    weight: usize,
    words: Vec<usize>,
    /// How many were ruled out since the job before.
    skipped: u64,
}

/// Judges each candidate of `scope`, and calls `progress` now and then with the survey so far.
///
/// A verdict depends only on the scope, so the result is the same however the work is shared,
/// stopped and resumed.
///
/// ```
/// use catcomb::{Completeness, Limits, Scope, SurveyOptions, survey};
///
/// let mut scope = Scope::default();
/// scope.class = Completeness::Linear;
/// let survey = survey(&scope, &SurveyOptions::default(), &Limits::default(), &mut |_| {})?;
/// assert!(survey.found.iter().any(|base| base.words == ["sap", "cons"]));
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn survey(
    scope: &Scope,
    options: &SurveyOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Survey),
) -> Result<Survey, Error> {
    scope.validate()?;
    let shard = options.shard.unwrap_or(Shard::WHOLE);
    let mut search = json!({ "command": Survey::COMMAND });
    for (key, value) in json!(scope).as_object().into_iter().flatten() {
        search[key] = value.clone();
    }
    let open = |path: &PathBuf| StateFile::open(path, search, shard, Survey::default());
    let (mut file, saved) = options.state.as_ref().map(open).transpose()?.unzip();
    let mut survey = Survey { scope: scope.clone(), ..saved.unwrap_or_default() };
    if survey.is_finished() {
        return Ok(survey);
    }
    // A survey that cannot be saved is still worth finishing, and room may be made meanwhile.
    let mut save = |survey: &mut Survey| {
        let failure = file.as_mut().and_then(|file| file.save(survey).err());
        survey.unsaved = failure.map(|error| error.to_string());
    };
    let threads = parallel::thread_count(options.threads);
    let mut saved_at = clock::now();
    let stopped = survey.run(shard, threads, limits, &mut |survey| {
        if clock::since(saved_at) >= SAVE_EVERY {
            save(survey);
            saved_at = clock::now();
        }
        progress(survey);
    });
    save(&mut survey);
    match stopped {
        Err(Error::Limit(limit)) if survey.candidates.is_some() => survey.limit = Some(limit),
        stopped => stopped?,
    }
    Ok(survey)
}

impl Survey {
    /// What a state file calls this kind of search.
    pub(crate) const COMMAND: &str = "bases";

    /// How many candidates have been judged.
    pub fn judged(&self) -> u64 {
        self.ruled_out + self.found.len() as u64 + self.open
    }

    /// Whether every candidate has been judged; for one shard, every candidate of that shard.
    pub fn is_finished(&self) -> bool {
        self.candidates.is_some_and(|all| self.next >= all)
    }

    /// What `shards`, which are distinct ones of `count`, know together.
    pub(crate) fn join(scope: Scope, shards: Vec<Survey>, count: u32) -> Survey {
        let slowest = shards.iter().map(|shard| shard.next).min();
        let next = slowest.filter(|_| shards.len() == count as usize).unwrap_or(0);
        let mut whole = Survey { scope, next, ..Survey::default() };
        for shard in shards {
            whole.candidates = whole.candidates.or(shard.candidates);
            whole.ruled_out += shard.ruled_out;
            whole.open += shard.open;
            whole.found.extend(shard.found);
            whole.simplest_open.extend(shard.simplest_open);
        }
        whole.found.sort_by_key(|candidate| candidate.number);
        whole.simplest_open.sort_by_key(|candidate| candidate.number);
        whole.simplest_open.truncate(OPEN_KEPT);
        whole
    }

    /// Judges the remaining candidates. The survey can be saved whenever `checkpoint` is called,
    /// and after an error.
    fn run(
        &mut self,
        shard: Shard,
        threads: usize,
        limits: &Limits,
        checkpoint: &mut dyn FnMut(&mut Survey),
    ) -> Result<(), Error> {
        let candidates = Candidates::new(&self.scope, limits)?;
        let count = self.candidates.map_or_else(|| count(&candidates, limits), Ok)?;
        self.candidates = Some(count);

        let (goals, quotations) = (goals(self.scope.class), quotations(&self.scope));
        let (mut jobs, mut skipped, mut number, resume) = (Vec::new(), 0, 0, self.next);
        let mut run = |weight, shared: &[usize], last: Range<usize>| {
            let profile = |word: &usize| candidates.words[*word].profile;
            let together = shared.iter().map(profile).fold(Profile::ALL, Profile::and);
            let done = resume.saturating_sub(number).min(last.len() as u64);
            if number / SKIMMED != (number + done) / SKIMMED {
                limits.poll()?;
            }
            number += done;
            for word in last.skip(done as usize) {
                if shard.owns(number) {
                    if Invariants::new(together.and(profile(&word)), quotations).allow(goals) {
                        let (words, skipped) = ([shared, &[word]].concat(), take(&mut skipped));
                        jobs.push(Job { number, weight, words, skipped });
                    } else {
                        skipped += 1;
                    }
                }
                number += 1;
                if jobs.len() == BATCH * threads || number % SKIMMED == 0 || number == count {
                    while !jobs.is_empty() {
                        let judged = self.judge(&jobs, &candidates, threads, limits)?;
                        jobs.drain(..judged);
                        checkpoint(self);
                    }
                    self.advance(number, take(&mut skipped));
                    checkpoint(self);
                    if number < count {
                        limits.poll()?;
                    }
                }
            }
            Ok::<(), Error>(())
        };
        let stopped = candidates.runs(&mut |weight, shared, last| {
            run(weight, shared, last).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        stopped.break_value().map_or(Ok(()), Err)
    }

    fn advance(&mut self, next: u64, ruled_out: u64) {
        self.next = next;
        self.ruled_out += ruled_out;
    }

    /// Judges the first of `jobs` side by side for a turn, and records them in order, up to the
    /// first that was cut short. Returns how many they were.
    fn judge(
        &mut self,
        jobs: &[Job],
        candidates: &Candidates,
        threads: usize,
        limits: &Limits,
    ) -> Result<usize, Error> {
        let began = clock::now();
        let results = parallel::map_while(
            jobs,
            threads,
            || clock::since(began) < TURN,
            |job| examine(job, candidates, &self.scope, limits),
        );
        let judged = results.len();
        for (job, result) in jobs.iter().zip(results) {
            match result? {
                (verdict, candidate) if verdict == self.scope.class => self.found.push(candidate),
                (Completeness::Unknown, candidate) => {
                    self.open += 1;
                    self.simplest_open.push(candidate);
                    self.simplest_open.truncate(OPEN_KEPT);
                }
                _ => self.ruled_out += 1,
            }
            self.advance(job.number + 1, job.skipped);
        }
        Ok(judged)
    }
}

fn count(candidates: &Candidates, limits: &Limits) -> Result<u64, Limit> {
    let mut count = 0u64;
    let counted = candidates.runs(&mut |_, _, last| {
        count = count.saturating_add(last.len() as u64);
        limits.poll().map_or_else(ControlFlow::Break, ControlFlow::Continue)
    });
    counted.break_value().map_or(Ok(count), Err)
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
        own.push(Rule::new(name, effect));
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
