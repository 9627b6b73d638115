//! Iterative deepening: exhausts one size after another, and keeps what each has taught.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::automaton::Automaton;
use super::frontier::{Candidate, Frontier};
use super::options::{Found, Progress, SearchOptions, SearchStatus};
use super::pool::{self, STACK};
use super::problem::{Judge, Problem, Ruling};
use super::slow::MOST_FUEL;
use super::table::Table;
use super::tally::Tally;
use super::worker::Round;
use crate::limits::{Limit, Limits};
use crate::rules::Rules;
use crate::state::Shard;
use crate::term::Term;

/// No search goes past this size. It bounds the depth of the recursion.
const LARGEST_SIZE: usize = 30_000;

/// Learning from one run should be a small share of this much work.
const WORK_PER_RUN: u64 = 4_000;

/// The automaton stops growing when a further cost would add this many runs.
const MOST_RUNS: u64 = 50_000;

/// Sizes expected to take less work than this are not worth a second thread or a table.
const SMALL: u64 = 12_000;

/// The time between two reports of progress.
const TICK: Duration = Duration::from_millis(100);

/// An exhaustive search that can be stopped and taken up again.
pub(crate) struct Search<'a> {
    pub(super) problem: Problem,
    pub(super) rules: &'a Rules,
    pub(super) options: &'a SearchOptions,
    pub(super) judge: Box<Judge<'a>>,
    automaton: Automaton,
    table: Table,
    pub frontier: Frontier,
    /// Why no program of any size can do, if that was seen at once.
    pub obstacle: Option<String>,
    /// The time spent searching in this process, and the work done in it.
    spent: (Duration, Tally),
}

impl<'a> Search<'a> {
    pub(super) fn new(
        problem: Problem,
        rules: &'a Rules,
        options: &'a SearchOptions,
        judge: Box<Judge<'a>>,
    ) -> Self {
        Search {
            automaton: Automaton::new(&problem),
            table: Table::default(),
            frontier: Frontier::new(),
            obstacle: None,
            spent: Default::default(),
            problem,
            rules,
            options,
            judge,
        }
    }

    /// Searches until a size has solutions, or no size can have any.
    pub fn run(
        &mut self,
        limits: &Limits,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<(), Limit> {
        let largest = self.options.max_size.unwrap_or(usize::MAX).min(LARGEST_SIZE);
        let mut reported = Instant::now();
        let mut report = |state: &dyn Fn() -> Progress| {
            if reported.elapsed() >= TICK {
                progress(&state());
                reported = Instant::now();
            }
        };
        stacker::maybe_grow(STACK / 2, STACK, || {
            while !self.is_finished() {
                if self.frontier.pending.is_empty() {
                    self.frontier.advance();
                }
                if self.frontier.size as usize > largest {
                    return Err(if largest == LARGEST_SIZE {
                        Limit::LargestSize(largest)
                    } else {
                        Limit::Size(largest)
                    });
                }
                self.search_size(limits, &mut report)?;
            }
            Ok(())
        })
    }

    fn is_finished(&self) -> bool {
        let Frontier { pending, solutions, cut, best, size, .. } = &self.frontier;
        let known = best.as_ref().is_some_and(|best| best.size <= *size);
        self.obstacle.is_some() || (pending.is_empty() && (!solutions.is_empty() || !cut || known))
    }

    fn prepare(&mut self, expected: Tally, threads: usize, limits: &Limits) {
        let pruning = self.problem.pruning;
        let affordable = if pruning.eager { 200 } else { expected.work / WORK_PER_RUN };
        let affordable = affordable.min(MOST_RUNS).min(limits.memory as u64 >> 13);
        while pruning.automaton
            && affordable > 0
            && self.automaton.cost < self.frontier.size
            && self.automaton.effort(&self.problem) <= affordable
            && limits.poll().is_ok()
        {
            self.automaton.learn(&self.problem, self.rules, threads, limits);
        }
        if pruning.table && (pruning.eager || expected.work >= SMALL) {
            self.table.reserve((expected.stored * 3 / 2).max(1_000), limits.memory / 8 * 7);
        }
    }

    fn search_size(
        &mut self,
        limits: &Limits,
        report: &mut dyn FnMut(&dyn Fn() -> Progress),
    ) -> Result<(), Limit> {
        let (started, before, spent) = (Instant::now(), self.frontier.tally, self.spent);
        let expected = self.frontier.expected();
        let small = expected.work < SMALL && !self.problem.pruning.eager;
        let threads = if small { 1 } else { self.options.thread_count() };
        self.prepare(expected, threads, limits);
        let shard = self.options.shard.filter(|shard| shard.count() > 1);
        let round = Round {
            problem: &self.problem,
            automaton: &self.automaton,
            table: &self.table,
            judge: &*self.judge,
            size: self.frontier.size,
            all: self.options.all,
            share: shard.map(|shard| (shard, self.dividing_budget(shard))),
            endgame: self.problem.pruning.endgame && !small,
            fuel: limits.steps.saturating_mul(4).min(MOST_FUEL as u64) as i64,
            moot: AtomicBool::new(!self.frontier.undecided.is_empty()),
            hungry: AtomicBool::new(false),
        };
        let so_far = |frontier: &Frontier| {
            let mut tally = spent.1;
            tally += frontier.tally - before;
            (spent.0 + started.elapsed(), tally)
        };
        let mut tick = |frontier: &Frontier| report(&|| progress(frontier, so_far(frontier)));
        let stopped = pool::search(
            &round,
            &mut self.frontier,
            threads,
            self.options.max_nodes,
            limits,
            &mut tick,
        );
        self.spent = so_far(&self.frontier);
        stopped
    }

    /// The budget at which terms are dealt out to shards. Every shard does all the work above it,
    /// which one more item cuts about fourfold; below it, shards repeat each other where two ways
    /// lead to one term. Six items balance the two for 64 shards.
    fn dividing_budget(&self, shard: Shard) -> u32 {
        ((shard.count() - 1).ilog(4) + 4) * self.problem.cheapest
    }

    /// How far the search has come.
    pub fn progress(&self) -> Progress {
        progress(&self.frontier, self.spent)
    }

    /// The last size that has to be exhausted to settle how small a program can be, if one is known.
    pub fn last_size(&self) -> Option<u32> {
        let most = self.options.max_size.map(|most| most.min(LARGEST_SIZE) as u32);
        most.into_iter()
            .chain(self.frontier.best.as_ref().map(|best| best.size.saturating_sub(1)))
            .min()
    }

    /// The seconds that it should take to exhaust every size through `size`.
    pub fn seconds_through(&self, size: u32) -> f64 {
        let sizes = size.saturating_sub(self.frontier.size);
        let work = self.frontier.expected().work as f64 * self.frontier.growth().powi(sizes as i32);
        work * self.spent.0.as_secs_f64() / self.spent.1.work.max(1) as f64
    }

    /// Takes up a saved search; `false` if a program in it is not what it claims to be.
    pub fn restore(&mut self, saved: Frontier) -> bool {
        let holds = |candidate: &Candidate| {
            let size: usize =
                candidate.programs.iter().map(|program| self.options.size(program)).sum();
            candidate.programs.len() == self.problem.holes.len()
                && size == candidate.size as usize
                && (self.judge)(&candidate.programs) == Ruling::Right
        };
        let sound = saved.solutions.values().chain(&saved.best).all(holds);
        self.frontier = saved;
        sound
    }

    /// What is known, now that the search has ended as `stopped` says.
    pub fn found(&self, stopped: Result<(), Limit>) -> Found {
        let holes = self.problem.holes.iter().filter(|hole| !hole.is_internal()).cloned().collect();
        if let Some(reason) = &self.obstacle {
            return Found { holes, ..Found::none(reason.clone()) };
        }
        let frontier = &self.frontier;
        let mut winners: Vec<&Candidate> = frontier.solutions.values().collect();
        if winners.is_empty() {
            let most = self.options.max_size.unwrap_or(usize::MAX);
            winners.extend(frontier.best.iter().filter(|best| best.size as usize <= most));
        }
        let size = winners.first().map(|winner| winner.size);
        let smaller = |candidate: &&Candidate| size.is_none_or(|size| candidate.size < size);
        let mut undecided: Vec<&Candidate> = frontier.undecided.values().filter(smaller).collect();
        undecided.sort_by_key(|candidate| candidate.size);
        let whole = self.options.shard.is_none_or(|shard| shard.count() == 1);
        let mut found = Found {
            size: size.map(|size| size as usize),
            programs: winners.iter().map(|winner| winner.joined()).collect(),
            fillings: winners.iter().map(|winner| winner.programs.clone()).collect(),
            minimal: whole
                && size.is_some_and(|size| size <= frontier.size)
                && undecided.is_empty(),
            undecided: undecided.iter().map(|candidate| candidate.joined()).collect(),
            undecided_ties: if self.options.all {
                frontier.undecided.values().filter(|tie| Some(tie.size) == size).count()
            } else {
                0
            },
            lower_bound: frontier.size as usize,
            undecided_from: undecided.first().map(|candidate| candidate.size as usize),
            limit: stopped.err(),
            nodes: frontier.tally.nodes,
            holes,
            ..Found::unknown()
        };
        if size.is_some() {
            found.status = SearchStatus::Found;
        } else if found.limit.is_none() && frontier.undecided.is_empty() {
            found.status = SearchStatus::None;
            let size = frontier.size;
            found.reason =
                Some(format!("every program fails within size {size}, however it goes on"));
        }
        found
    }
}

impl Candidate {
    /// The program itself if there is one hole, or else each hole's in a quotation.
    fn joined(&self) -> Term {
        match &self.programs[..] {
            [program] => program.clone(),
            programs => programs.iter().cloned().map(Term::quoted).collect(),
        }
    }
}

fn progress(frontier: &Frontier, (time, done): (Duration, Tally)) -> Progress {
    let seconds = time.as_secs_f64().max(1e-6);
    let left = frontier.expected().work.checked_sub(frontier.current().work);
    let left = left.map(|left| left as f64 * seconds / done.work as f64);
    Progress {
        size: frontier.size as usize,
        nodes: frontier.tally.nodes,
        rate: done.nodes as f64 / seconds,
        remaining: left.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        best: frontier.best.as_ref().map(|best| (best.joined(), best.size as usize)),
        unsaved: None,
    }
}
