//! Iterative deepening: exhausts one size after another, and keeps what each has taught.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::frontier::{Candidate, Frontier, PRUNING, Undecided};
use super::round::Round;
use super::{pool, within_steps};
use crate::calculus::exhaustive::diverge::{Care, MOST_FUEL};
use crate::calculus::exhaustive::problem::{Judge, Problem, Ruling};
use crate::calculus::exhaustive::prune::{Automaton, Bound, Table};
use crate::calculus::exhaustive::tally::Tally;
use crate::calculus::obstacle::Obstacle;
use crate::calculus::query::{Found, LemmaUse, Progress, SearchOptions, SearchStatus};
use crate::calculus::rules::Rules;
use crate::calculus::term::Term;
use crate::support::clock;
use crate::support::error::Error;
use crate::support::limits::{Limit, Limits};
use crate::support::parallel;
use crate::support::state::Shard;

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
    pub(crate) problem: Problem,
    pub(crate) rules: &'a Rules,
    pub(crate) options: &'a SearchOptions,
    pub(crate) judge: Box<Judge<'a>>,
    /// The limits of the whole search, however it is split into turns.
    limits: Limits,
    pub(crate) bound: Bound,
    automaton: Automaton,
    table: Table,
    pub frontier: Frontier,
    /// Why no program of any size can do, if that was seen at once.
    pub obstacle: Option<Obstacle>,
    /// The time spent searching in this process, and the work done in it.
    spent: (Duration, Tally),
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        problem: Problem,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
        judge: Box<Judge<'a>>,
    ) -> Self {
        Search {
            limits: limits.clone(),
            bound: Bound::new(&problem),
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
        let mut reported = clock::now();
        let mut report = |state: &dyn Fn() -> Progress| {
            if clock::since(reported) >= TICK {
                progress(&state());
                reported = clock::now();
            }
        };
        parallel::with_large_stack(|| {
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

    /// Whether more work could not change the answer.
    pub fn is_finished(&self) -> bool {
        let Frontier { pending, solutions, cut, best, size, .. } = &self.frontier;
        // A shard that ends with no solution tells `merge` that all programs fail.
        let known = self.is_whole() && best.as_ref().is_some_and(|best| best.size <= *size);
        self.obstacle.is_some() || (pending.is_empty() && (!solutions.is_empty() || !cut || known))
    }

    /// Whether this is the whole search, and not one shard of several.
    pub fn is_whole(&self) -> bool {
        self.options.shard.is_none_or(|shard| shard.count() == 1)
    }

    fn prepare(&mut self, expected: Tally, threads: usize, limits: &Limits) {
        let pruning = self.problem.pruning;
        // Work that is broken off is wasted, so the end of a turn does not stop it.
        let whole = Limits { memory: limits.memory, ..self.limits.clone() };
        let affordable = if pruning.eager { 200 } else { expected.work / WORK_PER_RUN };
        let affordable = affordable.min(MOST_RUNS).min(limits.memory as u64 >> 13);
        while pruning.automaton
            && affordable > 0
            && self.automaton.cost < self.frontier.size
            && self.automaton.effort(&self.problem) <= affordable
            && limits.poll().is_ok()
            && whole.poll().is_ok()
        {
            self.automaton.learn(&self.problem, self.rules, threads, &whole);
        }
        if pruning.table && (pruning.eager || expected.work >= SMALL) {
            let entries = (expected.stored * 3 / 2).max(1_000);
            self.table.reserve(entries, limits.memory / 8 * 7, || whole.poll().is_ok());
        }
    }

    fn search_size(
        &mut self,
        limits: &Limits,
        report: &mut dyn FnMut(&dyn Fn() -> Progress),
    ) -> Result<(), Limit> {
        let (started, before, spent) = (clock::now(), self.frontier.tally, self.spent);
        let expected = self.frontier.expected();
        let small = expected.work < SMALL && !self.problem.pruning.eager;
        let threads = if small { 1 } else { self.options.thread_count() };
        let is_moot = self.frontier.undecided_from().is_some_and(|size| size < self.frontier.size);
        let keeps_steps = (is_moot || !self.is_whole())
            && within_steps::prepare(&self.problem, &mut self.frontier, &mut self.automaton);
        self.prepare(expected, threads, limits);
        let shard = self.options.shard.filter(|shard| shard.count() > 1);
        let round = Round {
            problem: &self.problem,
            bound: &self.bound,
            automaton: &self.automaton,
            table: &self.table,
            judge: &*self.judge,
            limits: &self.limits,
            turn: limits,
            size: self.frontier.size,
            all: self.options.all,
            share: shard.map(|shard| (shard, self.dividing_budget(shard))),
            endgame: self.problem.pruning.endgame && !small,
            fuel: limits.steps.saturating_mul(4).min(MOST_FUEL as u64) as i64,
            steps: limits.steps.min(Found::STEPS),
            keeps_steps,
            care: if is_moot { Care::Moderate } else { Care::Utmost },
            hungry: AtomicBool::new(false),
        };
        let so_far = |frontier: &Frontier| {
            let mut tally = spent.1;
            tally += frontier.tally - before;
            (spent.0 + clock::since(started), tally)
        };
        let mut tick = |frontier: &Frontier| report(&|| progress(frontier, so_far(frontier)));
        let stopped =
            pool::search(&round, &mut self.frontier, threads, self.options.max_nodes, &mut tick);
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
    pub fn restore(&mut self, mut saved: Frontier) -> bool {
        let limits = self.limits.for_checking();
        let holds = |candidate: &Candidate| {
            let size: usize =
                candidate.programs.iter().map(|program| self.options.size(program)).sum();
            candidate.programs.len() == self.problem.holes.len()
                && size == candidate.size as usize
                && (self.judge)(&candidate.programs, &limits) == Ruling::Right
        };
        let sound = saved.solutions.values().chain(&saved.best).all(holds);
        // Under pruning 0, the bound overlooked the words of a reduced quotation whose variables
        // could only be dropped. Alignment shows that only of variables that stand before an inert
        // word that is no variable itself, and that the goal holds.
        let problem = &self.problem;
        if saved.pruning == 0 && !problem.opaque && problem.goal_has_produced_inert_word() {
            saved.restart();
        }
        saved.pruning = PRUNING;
        if let (Some(best), false) = (&mut saved.best, saved.records_lemmas) {
            // The releases that wrote such files always started shortening from the lemmas.
            best.lemmas = Some(LemmaUse::Shortened);
        }
        saved.records_lemmas = true;
        self.frontier = saved;
        self.heed_recorded_reason();
        sound
    }

    /// Takes over what another engine has proved of the same programs.
    pub fn adopt(&mut self, found: &Found) {
        self.frontier.adopt(found, self.is_whole());
        self.heed_recorded_reason();
    }

    fn heed_recorded_reason(&mut self) {
        let recorded = self.frontier.reason.clone().map(Obstacle::Recorded);
        self.obstacle = self.obstacle.take().or(recorded);
    }

    /// `program` as a candidate for the search's one hole, if it is allowed and reaches the goal.
    pub fn checked(&self, program: Term) -> Option<Candidate> {
        let allowed = self.options.allows(&program, &self.problem.base);
        let size = u32::try_from(self.options.size(&program)).ok()?;
        let programs = vec![program];
        (allowed && (self.judge)(&programs, &self.limits.for_checking()) == Ruling::Right)
            .then_some(Candidate { size, programs, lemmas: None })
    }

    /// Fails if a program that works contradicts what the search has proved. Some pruning rule is
    /// then wrong, and nothing that the search says can be trusted. The frontier must account for
    /// the programs of all shards.
    pub fn audit(&self) -> Result<(), Error> {
        let Frontier { best, size, pending, solutions, cut, .. } = &self.frontier;
        let Some(best) = best else { return Ok(()) };
        let ruled_out_below = match &self.obstacle {
            Some(_) => u32::MAX,
            None => {
                let exhausted = match (pending.is_empty() && solutions.is_empty(), cut) {
                    (false, _) => *size,
                    (true, true) => size + 1,
                    (true, false) => u32::MAX,
                };
                self.frontier.undecided_from().map_or(exhausted, |size| size.min(exhausted))
            }
        };
        if best.size >= ruled_out_below {
            return Ok(());
        }
        Err(Error::Internal(format!(
            "the search ruled out size {}, but the program {} has that size and works",
            best.size,
            best.joined()
        )))
    }

    /// What is known, now that the search has ended as `stopped` says.
    pub fn found(&self, stopped: Result<(), Limit>) -> Found {
        let holes = self.problem.holes.iter().filter(|hole| !hole.is_internal()).cloned().collect();
        if let Some(obstacle) = &self.obstacle {
            return Found { holes, ..Found::none(obstacle) };
        }
        let frontier = &self.frontier;
        let mut winners: Vec<&Candidate> = frontier.solutions.values().collect();
        if winners.is_empty() {
            let most = self.options.max_size.unwrap_or(usize::MAX);
            winners.extend(frontier.best.iter().filter(|best| best.size as usize <= most));
        }
        let size = winners.first().map(|winner| winner.size);
        let smaller = |it: &&Undecided| size.is_none_or(|size| it.candidate.size < size);
        let listed = || frontier.undecided.values().filter(smaller);
        let steps = listed().map(|it| it.steps).chain(frontier.unlisted_steps).min();
        let mut undecided: Vec<&Candidate> = listed().map(|it| &it.candidate).collect();
        undecided.sort_by_key(|candidate| candidate.size);
        let mut found = Found {
            size: size.map(|size| size as usize),
            programs: winners.iter().map(|winner| winner.joined()).collect(),
            fillings: winners.iter().map(|winner| winner.programs.clone()).collect(),
            lemmas: winners.first().and_then(|winner| winner.lemmas),
            minimal: self.is_whole()
                && size.is_some_and(|size| size <= frontier.size)
                && undecided.is_empty(),
            undecided: undecided.iter().map(|candidate| candidate.joined()).collect(),
            undecided_ties: if self.options.all {
                frontier.undecided.values().filter(|tie| Some(tie.candidate.size) == size).count()
            } else {
                0
            },
            lower_bound: frontier.size as usize,
            undecided_from: undecided.first().map(|candidate| candidate.size as usize),
            undecided_steps: steps
                .filter(|&steps| steps > 0 && self.is_whole() && !undecided.is_empty()),
            limit: stopped.err(),
            nodes: frontier.tally.nodes,
            holes,
            ..Found::unknown()
        };
        if size.is_some() {
            found.status = SearchStatus::Found;
        } else if found.limit.is_none() && frontier.undecided.is_empty() {
            found.status = SearchStatus::None;
            found.reason = Some(Obstacle::Exhausted { size: frontier.size }.to_string());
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
