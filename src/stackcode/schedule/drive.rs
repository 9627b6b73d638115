//! Chooses what to try: the exact search takes turns with the heuristics.
//!
//! Turns are measured in states and never by the clock, so a run that finishes is repeatable.

use super::budget::Budget;
use super::exact::{Infeasibility, Problem, Search, Words, infeasibility, without_useless_nodes};
use super::heuristic::{Solver, beam, build, shorten};
use crate::stackcode::ir::graph::Graph;
use crate::stackcode::ir::instruction::Instruction;
use crate::stackcode::ir::instruction_set::InstructionSet;
use crate::stackcode::ir::run::check;
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::limits::{Limit, Limits};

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
    pub known: Option<Vec<Instruction>>,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    /// No program is smaller than this.
    pub lower_bound: usize,
    pub nodes: u64,
    /// The smallest program so far, and its size.
    pub best: Option<(&'a [Instruction], usize)>,
}

/// What a search found. It has programs, a proof that none exists, or a limit; or programs and a limit.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    /// The smallest programs known. Each has passed [`check`].
    pub programs: Vec<Vec<Instruction>>,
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
    pub infeasibility: Option<Infeasibility>,
}

/// The exact search's first turn, in states times the graph's values. Most lines of real code end
/// within it, and so never run a heuristic.
const FIRST_TURN: u64 = 1 << 14;
/// For each round after the first turn: the states that the exact search gets, and the width of the
/// windows. Tuned on random Forth formulas, small matrix products, and shuffles of 8 to 12 items.
const ROUNDS: [(u64, usize); 5] =
    [(1 << 11, 6), (1 << 14, 8), (1 << 17, 11), (1 << 19, 14), (1 << 21, 17)];
/// In a round, the beam and the windows get the exact search's states divided by this.
const HEURISTIC_SHARE: u64 = 4;
/// A graph with more values and outputs than this is only worked on in windows after the first turn,
/// since the work for one state grows with the graph.
const MOST_VALUES: usize = 400;
/// The passes over the program for a graph above [`MOST_VALUES`]: the width of the windows, their
/// solver, and the states that the pass may take for each operation or output. They are set so that a
/// graph of 1,000 operations takes about half a second.
const PASSES: [(usize, Solver, u64); 4] = [
    (5, Solver::Exact(100), 15),
    (96, Solver::Beam(12), 50),
    (61, Solver::Beam(12), 40),
    (7, Solver::Exact(100), 20),
];
/// Above [`MOST_VALUES`], the exact search resumes only if the best program is within this many steps
/// of the lower bound. That is twice the gap that it closes for a vector cross product in Forth.
const WIDEST_GAP: usize = 24;
/// Progress is reported after this many states, and whenever the bound or the best program improves.
const NODES_BETWEEN_REPORTS: u64 = 1 << 14;

/// Finds the smallest programs for `graph` over the base of `machine` and the graph's own operations.
///
/// A limit is no error: it is named in the result, beside the best program so far. It is an error if
/// a word has more than 65,536 moves from one state, or if a program fails its check, which would
/// be a bug here.
pub fn schedule(
    graph: &Graph,
    machine: &InstructionSet,
    options: &Options,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Schedule, Error> {
    let words = Words::new(machine, graph);
    let problem = Problem::new(&without_useless_nodes(graph, &words), &words);
    if let Some(infeasibility) = infeasibility(&problem) {
        return Ok(Schedule { infeasibility: Some(infeasibility), ..Schedule::default() });
    }
    if let Some((word, fault)) = problem.unwieldy_word() {
        let message = format!("`{}` {fault} to search with", excerpt(word));
        return Err(Diagnostic::new(message).into());
    }
    let most = options.max_size.unwrap_or(usize::MAX);
    let most_nodes = options.max_nodes.unwrap_or(u64::MAX);
    let mut driver = Driver {
        graph: &graph.pruned(),
        words: &words,
        problem: &problem,
        all: options.all,
        most,
        budget: Budget { threads: options.threads, most_nodes, ..Budget::new(limits) },
        search: Search::new(&problem, most, options.all),
        best: None,
        progress,
    };
    let usable = |known: &&Vec<Instruction>| {
        machine.allows(known, !graph.nodes().is_empty()) && check(known, graph).is_ok()
    };
    if let Some(known) = options.known.as_ref().filter(usable) {
        driver.offer(known.clone());
    }
    let limit = driver.take_turns().err().filter(|_| !driver.search.is_finished());
    let schedule = driver.conclude(limit);
    match schedule.programs.iter().try_for_each(|program| check(program, graph)) {
        Ok(()) => Ok(schedule),
        Err(fault) => Err(Error::Internal(format!("a program failed its check: {fault}"))),
    }
}

/// Whether a smallest program for `graph` may need an unused operation to be rid of its operands.
pub fn may_need_unused_operations(graph: &Graph, machine: &InstructionSet) -> bool {
    let graph = without_useless_nodes(graph, &Words::new(machine, graph));
    graph
        .nodes()
        .iter()
        .zip(graph.needed(|_| false))
        .any(|(node, needed)| !needed && !node.operands.is_empty())
}

struct Driver<'a> {
    /// The goal without its unused operations, which only the exact search tries.
    graph: &'a Graph,
    words: &'a Words<'a>,
    problem: &'a Problem<'a>,
    all: bool,
    /// The largest size that may be given out.
    most: usize,
    budget: Budget<'a>,
    search: Search<'a>,
    /// The smallest program so far, even if it is too large to give out, and its size.
    best: Option<(Vec<Instruction>, usize)>,
    progress: &'a mut dyn FnMut(&Progress),
}

impl Driver<'_> {
    fn take_turns(&mut self) -> Result<(), Limit> {
        let values = self.graph.values() + self.graph.outputs().row().count();
        let first_turn = (FIRST_TURN / (values as u64 + 1)).min(self.budget.most_nodes / 2);
        // If the exact search runs out of memory, there may still be room for the heuristics.
        let mut stopped = self.search_for(first_turn).err();
        self.run_heuristic(|driver| build(driver.graph, driver.words, &mut driver.budget))?;
        if values > MOST_VALUES {
            let results = self.graph.nodes().len().max(self.graph.outputs().row().count());
            for (width, solver, effort) in PASSES {
                self.shorten(width, solver, effort * results as u64)?;
            }
            if let Some((best, size)) = &self.best
                && size.saturating_sub(self.search.lower_bound())
                    > WIDEST_GAP * size / best.len().max(1)
            {
                return Err(Limit::Values(MOST_VALUES));
            }
        } else {
            for (nodes, width) in ROUNDS {
                self.improve(nodes / HEURISTIC_SHARE, width)?;
                stopped = stopped.or_else(|| self.search_for(nodes).err());
            }
        }
        stopped.map_or_else(|| self.search_for(u64::MAX), Err)
    }

    /// Gives about `effort` states to a beam over the whole graph, and as many to windows of `width`.
    fn improve(&mut self, effort: u64, width: usize) -> Result<(), Limit> {
        let stages = self.graph.nodes().len() + self.graph.outputs().row().count() + 1;
        let ceiling = self.best.as_ref().map_or(usize::MAX, |(_, size)| size.saturating_sub(1));
        let beam_width = (effort as usize).div_ceil(stages);
        self.run_heuristic(|driver| beam(driver.problem, beam_width, ceiling, &mut driver.budget))?;
        let windows = self.best.as_ref().map_or(0, |(best, _)| best.len()) as u64 + 1;
        self.shorten(width, Solver::Exact(effort.div_ceil(windows)), 2 * effort)
    }

    /// Offers what `attempt` finds, unless the exact search has finished.
    fn run_heuristic(
        &mut self,
        attempt: impl FnOnce(&mut Self) -> Result<Option<Vec<Instruction>>, Limit>,
    ) -> Result<(), Limit> {
        if self.search.is_finished() {
            return Ok(());
        }
        self.budget.held = self.search.pause() + self.best_bytes();
        match attempt(self) {
            Ok(program) => program.into_iter().for_each(|program| self.offer(program)),
            // The exact search may still fit in the memory that this heuristic ran out of.
            Err(Limit::Memory(_)) if self.best.is_some() => {}
            Err(limit) => return Err(limit),
        }
        Ok(())
    }

    fn shorten(&mut self, width: usize, solver: Solver, effort: u64) -> Result<(), Limit> {
        self.run_heuristic(|driver| {
            driver.budget.held += driver.best_bytes();
            driver.budget.nodes_left().and(driver.budget.admit(1))?;
            let Some((mut program, _)) = driver.best.take() else { return Ok(None) };
            let result =
                shorten(&mut program, driver.words, width, solver, effort, &mut driver.budget);
            driver.offer(program);
            result.map(|()| None)
        })
    }

    fn best_bytes(&self) -> usize {
        self.best.as_ref().map_or(0, |(best, _)| size_of_val(&best[..]))
    }

    /// Gives the exact search a turn of `nodes` states.
    fn search_for(&mut self, nodes: u64) -> Result<(), Limit> {
        let end = self.budget.nodes.saturating_add(nodes);
        let mut reported = (self.search.lower_bound(), self.budget.nodes);
        loop {
            self.offer_exact_program();
            if self.search.is_finished() || self.budget.nodes >= end {
                return Ok(());
            }
            self.budget.held = self.best_bytes();
            self.search.advance(end - self.budget.nodes, &mut self.budget)?;
            let now = (self.search.lower_bound(), self.budget.nodes);
            if now.0 > reported.0 || now.1 >= reported.1 + NODES_BETWEEN_REPORTS {
                reported = now;
                self.report();
            }
        }
    }

    fn offer_exact_program(&mut self) {
        if self.search.size().is_some_and(|size| self.is_better(size)) {
            self.search.program().into_iter().for_each(|program| self.offer(program));
        }
    }

    fn is_better(&self, size: usize) -> bool {
        self.best.as_ref().is_none_or(|(_, least)| size < *least)
    }

    /// Keeps `program` if it is the smallest so far.
    fn offer(&mut self, program: Vec<Instruction>) {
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
        self.offer_exact_program();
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
                (schedule.lower_bound, schedule.infeasibility) =
                    (0, Some(Infeasibility::Exhausted));
            }
            None => schedule.limit = Some(Limit::Size(self.most)),
        }
        schedule
    }
}
