//! Finds shorter code for many runs at once.

use std::borrow::Cow;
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
    /// Whether new code may take the place of old, if it is smaller.
    pub is_acceptable: fn(&[Step], &[Step]) -> bool,
    /// Machines with other costs, to try in turn when the smallest code is not acceptable.
    pub fallbacks: Vec<Machine>,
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

    fn solution(&self, run: &[Step]) -> Result<Solution, Error> {
        let Ok(graph) = Graph::of(run) else { return Ok(Solution::default()) };
        let mut limits =
            Limits { memory: self.limits.memory / self.threads, ..self.limits.clone() };
        if let Some(end) = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout)) {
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
    machine: &'m Machine,
    run: &[Step],
    graph: &Graph,
) -> Result<Cow<'m, Machine>, Error> {
    let base = || machine.base(!graph.nodes().is_empty());
    let is_new = |step: &&Step| {
        matches!(step, Step::Shuffle(_) | Step::Close(_))
            && base().all(|word| word.name() != step.name())
    };
    let own: Vec<&Step> = run.iter().filter(is_new).collect();
    if own.is_empty() {
        return Ok(Cow::Borrowed(machine));
    }
    let mut wider = machine.clone();
    for step in &own {
        if let (Step::Shuffle(shuffle), None) = (step, wider.word(step.name())) {
            wider.add_shuffle((**shuffle).clone())?;
        }
    }
    wider.set_base(base().chain(own).map(|step| &**step.name()))?;
    Ok(Cow::Owned(wider))
}
