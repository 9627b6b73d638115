//! Iterative deepening: exhausts one size after another, and keeps what each has taught.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::automaton::Automaton;
use super::frontier::{Candidate, Frontier};
use super::options::{Found, Progress, SearchOptions, SearchStatus};
use super::pool;
use super::problem::Problem;
use super::table::Table;
use super::worker::{Judge, Round};
use crate::limits::{Limit, Limits};
use crate::rules::Rules;
use crate::term::Term;

/// No search goes past this size. It bounds the depth of the recursion.
const LARGEST_SIZE: usize = 30_000;

/// The most work that one candidate may take, in items moved.
const MOST_FUEL: u64 = 400_000;

/// Learning from one run costs about as much as this many nodes, and should stay a small share.
const NODES_PER_RUN: u64 = 600;

/// The automaton stops growing when a further cost would add this many runs.
const MOST_RUNS: u64 = 100_000;

/// Sizes expected to take fewer nodes than this are not worth a second thread or a table.
const SMALL: u64 = 1_000;

pub(super) struct Engine<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    options: &'a SearchOptions,
    judge: &'a Judge<'a>,
    automaton: Automaton,
    table: Table,
    pub frontier: Frontier,
    /// The nodes that each finished size took.
    history: Vec<u64>,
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

    /// The nodes that the current size should take, if work keeps growing as it has.
    fn expected_nodes(&self) -> u64 {
        match self.history[..] {
            [.., older, _, last] => {
                (last as f64 * (last as f64 / older.max(1) as f64).sqrt()) as u64
            }
            _ => 0,
        }
    }

    fn prepare(&mut self, expected: u64, limits: &Limits) {
        let pruning = self.problem.pruning;
        if self.frontier.overruled || !pruning.automaton {
            // A run's cheaper equal may be the very program that the judge refused.
            self.automaton = Automaton::new(self.problem);
        } else {
            while self.automaton.cost < self.frontier.size && limits.poll().is_ok() {
                let effort = self.automaton.effort(self.problem);
                let affordable = if pruning.eager { 200 } else { expected / NODES_PER_RUN };
                if affordable == 0
                    || effort > affordable.min(MOST_RUNS).min(limits.memory as u64 >> 13)
                {
                    break;
                }
                self.automaton.learn(self.problem, self.rules, limits);
            }
        }
        if pruning.table && (pruning.eager || expected >= SMALL) {
            self.table.reserve((expected / 2).max(SMALL), limits.memory / 4 * 3);
        }
    }

    fn search_size(
        &mut self,
        limits: &Limits,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<(), Limit> {
        let expected = self.expected_nodes();
        self.prepare(expected, limits);
        let round = Round {
            problem: self.problem,
            automaton: &self.automaton,
            table: &self.table,
            judge: self.judge,
            size: self.frontier.size,
            all: self.options.all,
            fuel: limits.steps.saturating_mul(4).min(MOST_FUEL) as i64,
            hungry: AtomicBool::new(false),
        };
        let small = expected < SMALL && !self.problem.pruning.eager;
        let threads = if small { 1 } else { self.options.thread_count() };
        let (started, before) = (Instant::now(), self.frontier.nodes);
        let mut tick = |frontier: &Frontier| {
            let done = frontier.nodes - before;
            let rate = done as f64 / started.elapsed().as_secs_f64();
            let remaining = expected.checked_sub(done).map(|left| left as f64 / rate);
            progress(&Progress {
                size: frontier.size as usize,
                nodes: frontier.nodes,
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
        self.history.push(self.frontier.nodes - before);
        if std::env::var_os("DBG").is_some() {
            eprintln!(
                "size {} nodes {} {:?} auto {} undecided {}",
                self.frontier.size,
                self.frontier.nodes - before,
                started.elapsed(),
                self.automaton.cost,
                self.frontier.undecided.len()
            );
        }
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
            nodes: self.nodes,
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
