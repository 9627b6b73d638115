//! The one place that chooses what to try: the exact search takes turns with building and shortening.
//!
//! Turns are measured in states and never by the clock, so a run that finishes is repeatable.

use super::budget::Budget;
use super::exact::{Obstacle, Problem, Search, Words, obstacle};
use super::graph::Graph;
use super::guess::{build, shorten};
use super::machine::Machine;
use super::run::check;
use super::step::Step;
use crate::error::Error;
use crate::limits::{Limit, Limits};

/// How to search. The default is one smallest program, on one thread.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// List every smallest program.
    pub all: bool,
    /// Give no program that is larger.
    pub max_size: Option<usize>,
    /// Expand no more states than this.
    pub max_nodes: Option<u64>,
    /// How many threads to use; 0 is taken for 1.
    pub threads: usize,
    /// A program to beat, which is the answer if none is smaller. It is ignored unless it passes
    /// [`check`] and its shuffles and forms are in the base.
    pub known: Option<Vec<Step>>,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    /// No program is smaller than this.
    pub lower_bound: usize,
    pub nodes: u64,
    /// The smallest program so far, and its size.
    pub best: Option<(&'a [Step], usize)>,
}

/// What a search found. It has programs, or an obstacle, or a limit; with programs it may have a limit too.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    /// The smallest programs known. Each has passed [`check`].
    pub programs: Vec<Vec<Step>>,
    pub size: Option<usize>,
    /// No program is smaller than this.
    pub lower_bound: usize,
    /// Whether it is proved that no program is smaller than these.
    pub minimal: bool,
    /// How many states were expanded.
    pub nodes: u64,
    /// What stopped the search before it had its proof, or all the ties.
    pub limit: Option<Limit>,
    /// Why no program exists.
    pub obstacle: Option<Obstacle>,
}

/// The exact search's first turn, in states times the graph's size. Most lines of real code end
/// within it, and so never pay for building.
const FIRST_TURN: u64 = 1 << 14;
/// The rounds of shortening: the width of a window, and the states that one may take. Before each,
/// the exact search gets as many states as [`TURN_IN_WINDOWS`] such windows.
const ROUNDS: [(usize, u64); 5] = [(5, 100), (8, 400), (12, 2_000), (16, 10_000), (20, 50_000)];
const TURN_IN_WINDOWS: u64 = 10;
/// A graph with more values than this gets only the exact search's first turn.
const MOST_VALUES: usize = 400;
/// The states that shortening such a graph may take for each of its values, in each round.
const EFFORT_FOR_A_VALUE: u64 = 20;
/// Progress is reported after this many states, besides whenever there is news.
const NODES_BETWEEN_REPORTS: u64 = 1 << 14;

/// Finds the smallest programs for `graph` over the base of `machine` and the graph's own operations.
///
/// A limit is no error: it is named in the result, beside the best program so far. The only error is
/// a program that fails its check, which would be a bug here.
pub fn schedule(
    graph: &Graph,
    machine: &Machine,
    options: &Options,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Schedule, Error> {
    let words = Words::new(machine, graph);
    if let Some(obstacle) = obstacle(graph, &words) {
        return Ok(Schedule { obstacle: Some(obstacle), ..Schedule::default() });
    }
    let problem = Problem::new(graph, &words);
    let most = options.max_size.unwrap_or(usize::MAX);
    let most_nodes = options.max_nodes.unwrap_or(u64::MAX);
    let mut driver = Driver {
        graph,
        words: &words,
        all: options.all,
        most,
        budget: Budget { threads: options.threads, most_nodes, ..Budget::new(limits) },
        search: Search::new(&problem, most, options.all),
        best: None,
        progress,
    };
    let in_base = |step: &Step| {
        let mut base = machine.base(!graph.nodes().is_empty());
        matches!(step, Step::Operation(_) | Step::Open(_)) || base.any(|word| word == step)
    };
    let usable = |known: &&Vec<Step>| known.iter().all(in_base) && check(known, graph).is_ok();
    if let Some(known) = options.known.as_ref().filter(usable) {
        driver.offer(known.clone());
    }
    let limit = driver.take_turns().err();
    let schedule = driver.conclude(limit);
    match schedule.programs.iter().try_for_each(|program| check(program, graph)) {
        Ok(()) => Ok(schedule),
        Err(fault) => {
            Err(Error::Unknown(format!("a program failed its check, which is a bug: {fault}")))
        }
    }
}

struct Driver<'a> {
    graph: &'a Graph,
    words: &'a Words<'a>,
    all: bool,
    /// The largest size that may be given out.
    most: usize,
    budget: Budget<'a>,
    search: Search<'a>,
    /// The smallest program so far, even if it is too large to give out, and its size.
    best: Option<(Vec<Step>, usize)>,
    progress: &'a mut dyn FnMut(&Progress),
}

impl Driver<'_> {
    fn take_turns(&mut self) -> Result<(), Limit> {
        let values = self.graph.values() + self.graph.outputs().row().count();
        let first_turn = (FIRST_TURN / (values as u64 + 1)).min(self.budget.most_nodes / 2);
        // Without room to search there may still be room to build.
        let mut stopped = self.search_for(first_turn).err();
        if self.search.is_finished() {
            return Ok(());
        }
        self.budget.held = self.search.bytes();
        if let Some(built) = build(self.graph, self.words, &mut self.budget)? {
            self.offer(built);
        }
        let huge = values > MOST_VALUES;
        for round in ROUNDS {
            if !huge && stopped.is_none() {
                stopped = self.search_for(round.1 * TURN_IN_WINDOWS).err();
            }
            if self.search.is_finished() {
                return Ok(());
            }
            self.shorten(round, if huge { EFFORT_FOR_A_VALUE * values as u64 } else { u64::MAX })?;
        }
        match stopped {
            _ if self.search.is_finished() => Ok(()),
            Some(limit) => Err(limit),
            None if huge => Err(Limit::Search(MOST_VALUES)),
            None => self.search_for(u64::MAX),
        }
    }

    /// Gives the exact search a turn of `nodes` states.
    fn search_for(&mut self, nodes: u64) -> Result<(), Limit> {
        let end = self.budget.nodes.saturating_add(nodes);
        let mut reported = (self.search.lower_bound(), self.budget.nodes);
        loop {
            if self.search.size().is_some_and(|size| self.is_better(size))
                && let Some(program) = self.search.program()
            {
                self.offer(program);
            }
            if self.search.is_finished() || self.budget.nodes >= end {
                return Ok(());
            }
            self.budget.held = self.best.as_ref().map_or(0, |(best, _)| size_of_val(&best[..]));
            self.search.advance(end - self.budget.nodes, &mut self.budget)?;
            let now = (self.search.lower_bound(), self.budget.nodes);
            if now.0 > reported.0 || now.1 >= reported.1 + NODES_BETWEEN_REPORTS {
                reported = now;
                self.report();
            }
        }
    }

    fn shorten(&mut self, round: (usize, u64), effort: u64) -> Result<(), Limit> {
        let Some((mut program, _)) = self.best.clone() else { return Ok(()) };
        self.budget.held = self.search.bytes() + 3 * size_of_val(&program[..]);
        let result = shorten(&mut program, self.words, round, effort, &mut self.budget);
        self.offer(program);
        // A window that finds no room is no reason to keep the exact search from its turn.
        result.or_else(|limit| if matches!(limit, Limit::Memory(_)) { Ok(()) } else { Err(limit) })
    }

    fn is_better(&self, size: usize) -> bool {
        self.best.as_ref().is_none_or(|(_, least)| size < *least)
    }

    /// Keeps `program` if it is the smallest so far.
    fn offer(&mut self, program: Vec<Step>) {
        let size = self.words.machine.size(&program);
        if self.is_better(size) {
            self.search.lower_ceiling(if self.all { size } else { size.saturating_sub(1) });
            self.best = Some((program, size));
        }
        self.report();
    }

    fn report(&mut self) {
        let best = self.best.as_ref().filter(|(_, size)| *size <= self.most);
        (self.progress)(&Progress {
            lower_bound: self.search.lower_bound().min(best.map_or(usize::MAX, |(_, size)| *size)),
            nodes: self.budget.nodes,
            best: best.map(|(program, size)| (&program[..], *size)),
        });
    }

    fn conclude(mut self, limit: Option<Limit>) -> Schedule {
        if self.search.size().is_some_and(|size| self.is_better(size)) {
            self.search.program().into_iter().for_each(|program| self.offer(program));
        }
        let (lower_bound, nodes) = (self.search.lower_bound(), self.budget.nodes);
        let mut schedule = Schedule { lower_bound, nodes, limit, ..Schedule::default() };
        match self.best.filter(|(_, size)| *size <= self.most) {
            Some((program, size)) => {
                if self.all && self.search.size() == Some(size) {
                    let (ties, limit) = self.search.programs(&self.budget);
                    (schedule.programs, schedule.limit) = (ties, schedule.limit.or(limit));
                }
                if schedule.programs.is_empty() {
                    schedule.programs.push(program);
                }
                (schedule.size, schedule.minimal) = (Some(size), lower_bound >= size);
            }
            None if schedule.limit.is_some() => {}
            None if lower_bound == usize::MAX => {
                (schedule.lower_bound, schedule.obstacle) = (0, Some(Obstacle::Exhausted));
            }
            None => schedule.limit = Some(Limit::Size(self.most)),
        }
        schedule
    }
}
