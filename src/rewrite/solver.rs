//! Finds shorter code for many runs at once.

use std::borrow::Cow;
use std::sync::mpsc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::languages::Acceptance;
use crate::stackcode::ir::{Graph, Instruction, InstructionSet, check};
use crate::stackcode::schedule::{Options, schedule};
use crate::support::clock;
use crate::support::error::Error;
use crate::support::limits::Limits;
use crate::support::parallel::{map_while, spawn};

/// What became of one run.
#[derive(Clone, Debug, Default)]
pub(super) struct Solution {
    pub shorter: Option<Vec<Instruction>>,
    pub saved: usize,
    /// Whether the shorter code, or else the run itself, is proved smallest.
    pub minimal: bool,
}

/// Told how many runs are done, and how many there are.
pub(super) type Watcher<'a> = &'a mut dyn FnMut(usize, usize);

pub(super) struct Solver<'a> {
    pub machine: InstructionSet,
    /// Whether new code may take the place of old, if it is smaller.
    pub is_acceptable: Acceptance,
    /// Machines with other costs, to try in turn when the smallest code is not acceptable.
    pub fallbacks: Vec<InstructionSet>,
    /// The limits on one run.
    pub max_nodes: Option<u64>,
    pub timeout: Option<Duration>,
    pub threads: usize,
    pub limits: &'a Limits,
    /// The runs solved so far. Equal runs are common, and are searched once.
    pub solved: FxHashMap<Vec<Instruction>, Solution>,
}

impl Solver<'_> {
    /// Puts each of `runs` in [`Solver::solved`], unless a limit on the whole comes first.
    pub fn solve(&mut self, runs: &[Vec<Instruction>], watcher: Watcher) -> Result<(), Error> {
        let mut seen = FxHashSet::default();
        let unsolved = runs.iter().filter(|run| !self.solved.contains_key(*run));
        let new: Vec<&Vec<Instruction>> = unsolved.filter(|run| seen.insert(*run)).collect();
        let work = |done: &mpsc::Sender<()>| {
            let solve = |run: &&Vec<Instruction>| {
                let solution = self.solution(run);
                // Nobody listens if no thread could be started.
                _ = done.send(());
                solution
            };
            map_while(&new, self.threads, || self.limits.poll().is_ok(), solve)
        };
        let solutions = std::thread::scope(|scope| {
            let (done, news) = mpsc::channel();
            let Some(worker) = spawn(scope, move || work(&done)) else {
                return work(&mpsc::channel().0);
            };
            news.iter().zip(1..).for_each(|((), done)| watcher(done, new.len()));
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        for (run, solution) in new.into_iter().zip(solutions) {
            self.solved.insert(run.clone(), solution?);
        }
        Ok(())
    }

    fn solution(&self, run: &[Instruction]) -> Result<Solution, Error> {
        let Ok(graph) = Graph::of(run) else { return Ok(Solution::default()) };
        let mut limits =
            Limits { memory: self.limits.memory / self.threads, ..self.limits.clone() };
        if let Some(end) = self.timeout.and_then(|timeout| clock::now().checked_add(timeout)) {
            limits = limits.until(end);
        }
        let (size, mut lower_bound) = (self.machine.size(run), None);
        for machine in [&self.machine].into_iter().chain(&self.fallbacks) {
            let machine = machine_for(machine, run, &graph)?;
            let (max_size, known) = (Some(machine.size(run)), Some(run.to_vec()));
            let options =
                Options { max_size, max_nodes: self.max_nodes, known, ..Options::default() };
            let found = match schedule(&graph, &machine, &options, &limits, &mut |_| {}) {
                // Some word leaves too many results to search with.
                Err(Error::Input(_)) => break,
                found => found?,
            };
            let lower_bound = *lower_bound.get_or_insert(found.lower_bound);
            let Some(program) = found.programs.into_iter().next() else { break };
            let least = self.machine.size(&program);
            if least >= size {
                break;
            }
            check(&program, &graph)
                .map_err(|fault| Error::Internal(format!("a shortened run is wrong: {fault}")))?;
            if (self.is_acceptable)(run, &program) {
                return Ok(Solution {
                    shorter: Some(program),
                    saved: size - least,
                    minimal: lower_bound >= least,
                });
            }
        }
        Ok(Solution { minimal: lower_bound >= Some(size), ..Solution::default() })
    }
}

/// `machine` for `run`. The shuffles that the run uses are there to be used, so they join the base.
fn machine_for<'m>(
    machine: &'m InstructionSet,
    run: &[Instruction],
    graph: &Graph,
) -> Result<Cow<'m, InstructionSet>, Error> {
    let base = || machine.base(!graph.nodes().is_empty());
    let is_new = |step: &&Instruction| {
        matches!(step, Instruction::Shuffle(_) | Instruction::Close(_))
            && base().all(|word| word.name() != step.name())
    };
    let own: Vec<&Instruction> = run.iter().filter(is_new).collect();
    if own.is_empty() {
        return Ok(Cow::Borrowed(machine));
    }
    let mut wider = machine.clone();
    for step in &own {
        if let (Instruction::Shuffle(shuffle), None) = (step, wider.word(step.name())) {
            wider.add_shuffle((**shuffle).clone())?;
        }
    }
    wider.set_base(base().chain(own).map(|step| &**step.name()))?;
    Ok(Cow::Owned(wider))
}
