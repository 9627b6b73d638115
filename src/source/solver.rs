//! Finds shorter code for many runs at once.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::limits::Limits;
use crate::parallel::{map_while, spawn};
use crate::schedule::{Graph, Machine, Options, Step, check, schedule};

/// What became of one run.
#[derive(Clone, Debug, Default)]
pub(super) struct Solution {
    pub shorter: Option<Vec<Step>>,
    pub saved: usize,
    /// Whether the shorter code, or else the run itself, is proved smallest.
    pub minimal: bool,
}

/// Told how many runs are done, and how many there are.
pub(super) type Watcher<'a> = &'a mut dyn FnMut(usize, usize);

pub(super) struct Solver<'a> {
    pub machine: Machine,
    /// The limits on one run.
    pub max_nodes: Option<u64>,
    pub timeout: Option<Duration>,
    pub threads: usize,
    pub limits: &'a Limits,
    /// Real files repeat themselves.
    pub solved: FxHashMap<Vec<Step>, Solution>,
}

impl Solver<'_> {
    /// Puts each of `runs` in [`Solver::solved`], unless a limit on the whole comes first.
    pub fn solve(&mut self, runs: &[Vec<Step>], watcher: Watcher) -> Result<(), Error> {
        let mut seen = FxHashSet::default();
        let unsolved = runs.iter().filter(|run| !self.solved.contains_key(*run));
        let new: Vec<&Vec<Step>> = unsolved.filter(|run| seen.insert(*run)).collect();
        let work = |done: &mpsc::Sender<()>| {
            let solve = |run: &&Vec<Step>| (self.solution(run), done.send(())).0;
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

    /// The machine for `run`. The shuffles that it uses are there to be used, so they join the base.
    fn machine_for(&self, run: &[Step], graph: &Graph) -> Result<Machine, Error> {
        let mut machine = self.machine.clone();
        let base = self.machine.base(!graph.nodes().is_empty());
        let own = run.iter().filter(|step| matches!(step, Step::Shuffle(_) | Step::Close(_)));
        for step in own.clone() {
            if let (Step::Shuffle(shuffle), None) = (step, machine.word(step.name())) {
                machine.add_shuffle((**shuffle).clone())?;
            }
        }
        machine.set_base(base.chain(own).map(|step| &**step.name()))?;
        Ok(machine)
    }

    fn solution(&self, run: &[Step]) -> Result<Solution, Error> {
        let Ok(graph) = Graph::of(run) else { return Ok(Solution::default()) };
        let machine = self.machine_for(run, &graph)?;
        let mut limits =
            Limits { memory: self.limits.memory / self.threads, ..self.limits.clone() };
        if let Some(end) = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout)) {
            limits = limits.until(end);
        }
        let size = machine.size(run);
        let options = Options {
            max_size: Some(size),
            max_nodes: self.max_nodes,
            known: Some(run.to_vec()),
            ..Options::default()
        };
        let found = match schedule(&graph, &machine, &options, &limits, &mut |_| {}) {
            // Some word leaves too many results to search with.
            Err(Error::Input(_)) => return Ok(Solution::default()),
            found => found?,
        };
        let shorter = found.programs.into_iter().find(|program| machine.size(program) < size);
        if let Some(Err(fault)) = shorter.as_ref().map(|program| check(program, &graph)) {
            return Err(Error::Internal(format!("a shortened run is wrong: {fault}")));
        }
        let least = shorter.as_ref().map_or(size, |program| machine.size(program));
        Ok(Solution { shorter, saved: size - least, minimal: found.lower_bound >= least })
    }
}
