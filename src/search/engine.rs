//! Iterative deepening: exhausts one size after another, and keeps what each has taught.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::automaton::Automaton;
use super::frontier::{Candidate, Frontier};
use super::options::{Found, Progress, SearchOptions, SearchStatus};
use super::pool;
use super::problem::Problem;
use super::table::Table;
use super::tally::Tally;
use super::worker::{Judge, Round};
use crate::limits::{Limit, Limits};
use crate::rules::Rules;
use crate::term::Term;

/// No search goes past this size. It bounds the depth of the recursion.
const LARGEST_SIZE: usize = 30_000;

/// The most work that one candidate may take, in items moved.
const MOST_FUEL: u64 = 60_000;

/// The same once a smaller candidate is undecided, and no proof of minimality is to be had.
const SOME_FUEL: u64 = 500;

/// Learning from one run should be a small share of this much work.
const WORK_PER_RUN: u64 = 4_000;

/// The automaton stops growing when a further cost would add this many runs.
const MOST_RUNS: u64 = 100_000;

/// Sizes expected to take less work than this are not worth a second thread or a table.
const SMALL: u64 = 8_000;

pub(super) struct Engine<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    options: &'a SearchOptions,
    judge: &'a Judge<'a>,
    automaton: Automaton,
    table: Table,
    pub frontier: Frontier,
    /// What each finished size took.
    history: Vec<Tally>,
}

impl<'a> Engine<'a> {
    pub fn new(
        problem: &'a Problem,
        rules: &'a Rules,
        options: &'a SearchOptions,
        judge: &'a Judge<'a>,
    ) -> Engine<'a> {
        let (automaton, table) = (Automaton::new(problem), Table::default());
        let frontier = Frontier::new();
        Engine { problem, rules, options, judge, automaton, table, frontier, history: Vec::new() }
    }

    /// Searches until a size has solutions or no size can have any.
    pub fn run(
        &mut self,
        limits: &Limits,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<(), Limit> {
        let largest = self.options.max_size.unwrap_or(usize::MAX).min(LARGEST_SIZE);
        while self.frontier.size as usize <= largest {
            self.search_size(limits, progress)?;
            if !self.frontier.solutions.is_empty() || !self.frontier.cut {
                return Ok(());
            }
            self.frontier.advance();
        }
        Err(Limit::Size(largest))
    }

    /// What the current size should take, if work keeps growing as it has.
    fn expected(&self) -> Tally {
        let [.., older, _, last] = self.history[..] else { return Tally::default() };
        let growth = (last.work as f64 / older.work.max(1) as f64).sqrt();
        let grown = |count: u64| (count as f64 * growth) as u64;
        Tally { nodes: grown(last.nodes), work: grown(last.work), stored: grown(last.stored) }
    }

    fn prepare(&mut self, expected: Tally, limits: &Limits) {
        let pruning = self.problem.pruning;
        if self.frontier.overruled || !pruning.automaton {
            // A run's cheaper equal may be the very program that the judge refused.
            self.automaton = Automaton::new(self.problem);
        } else {
            while self.automaton.cost < self.frontier.size && limits.poll().is_ok() {
                let effort = self.automaton.effort(self.problem);
                let affordable = if pruning.eager { 200 } else { expected.work / WORK_PER_RUN };
                if affordable == 0
                    || effort > affordable.min(MOST_RUNS).min(limits.memory as u64 >> 13)
                {
                    break;
                }
                self.automaton.learn(self.problem, self.rules, limits);
            }
        }
        if pruning.table && (pruning.eager || expected.work >= SMALL) {
            self.table.reserve((expected.stored * 3 / 2).max(1_000), limits.memory / 4 * 3);
        }
    }

    fn search_size(
        &mut self,
        limits: &Limits,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<(), Limit> {
        let expected = self.expected();
        self.prepare(expected, limits);
        let small = expected.work < SMALL && !self.problem.pruning.eager;
        let round = Round {
            problem: self.problem,
            automaton: &self.automaton,
            table: &self.table,
            judge: self.judge,
            size: self.frontier.size,
            all: self.options.all,
            endgame: self.problem.pruning.endgame && !small,
            fuel: limits.steps.saturating_mul(4).min(if self.frontier.undecided.is_empty() {
                MOST_FUEL
            } else {
                SOME_FUEL
            }) as i64,
            hungry: AtomicBool::new(false),
        };
        let threads = if small { 1 } else { self.options.thread_count() };
        let (started, before) = (Instant::now(), self.frontier.tally);
        let mut tick = |frontier: &Frontier| {
            let (done, seconds) = (frontier.tally - before, started.elapsed().as_secs_f64());
            let rate = done.nodes as f64 / seconds;
            let remaining = expected
                .work
                .checked_sub(done.work)
                .map(|left| left as f64 * seconds / done.work as f64);
            progress(&Progress {
                size: frontier.size as usize,
                nodes: frontier.tally.nodes,
                rate,
                remaining: remaining.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
                best: None,
            });
        };
        pool::search(
            &round,
            &mut self.frontier,
            threads,
            self.options.max_nodes,
            limits,
            &mut tick,
        )?;
        self.history.push(self.frontier.tally - before);
        Ok(())
    }
}

impl Frontier {
    /// What is known once the search has ended as `stopped` says. `join` makes one term of the
    /// programs for all holes.
    pub fn conclude(&self, stopped: Result<(), Limit>, join: impl Fn(&[Term]) -> Term) -> Found {
        let size = self.solutions.values().map(|solution| solution.size).min();
        let terms = |mut candidates: Vec<&Candidate>| {
            candidates.sort_by_key(|candidate| candidate.size);
            candidates.into_iter().map(|candidate| join(&candidate.programs)).collect::<Vec<Term>>()
        };
        let smaller = |candidate: &&Candidate| size.is_none_or(|size| candidate.size < size);
        let undecided = terms(self.undecided.values().filter(smaller).collect());
        let mut found = Found {
            size: size.map(|size| size as usize),
            programs: terms(self.solutions.values().filter(|one| Some(one.size) == size).collect()),
            minimal: size.is_some() && undecided.is_empty(),
            lower_bound: size.unwrap_or(self.size) as usize,
            limit: stopped.err(),
            nodes: self.tally.nodes,
            undecided,
            ..Found::unknown()
        };
        if size.is_some() {
            found.status = SearchStatus::Found;
        } else if found.limit.is_none() && found.undecided.is_empty() {
            found.status = SearchStatus::None;
            found.reason = Some(format!(
                "every way to begin a program fails within size {}, however it goes on",
                self.size
            ));
        }
        found
    }
}
