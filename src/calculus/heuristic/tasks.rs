//! What a shortening thread does: it takes turns at several tasks, each with a fixed share of its work.

use super::improver::Improver;
use super::work_counter::WorkCounter;
use super::worker::Worker;
use super::{build, learn, rewrite};
use crate::calculus::abstraction::{Compiler, Effort};
use crate::calculus::exhaustive::Candidate;
use crate::calculus::term::Term;
use crate::support::limits::Limits;

/// A `u64` argument is the work that the task has had so far. Its beam widens with that.
#[derive(Clone, Copy, Debug)]
enum Task {
    /// Adds to the phrase table.
    Learn(fn(&mut Worker<'_>, u64)),
    /// Builds a program from nothing. It has the given share, and not its own, while none is known.
    Build(fn(&mut Worker<'_>, u64) -> Option<Term>, Option<u64>),
    /// Gives a program that is no larger than one of the pool.
    Rewrite(fn(&mut Worker<'_>, &Term) -> Option<Candidate>),
    Compile,
}

/// The tasks and their shares, in the order of their first turns. The shares were set by what each
/// task gained on the largest open goals of the atlas.
const TASKS: [(Task, u64); 10] = [
    (Task::Learn(learn::simple_phrases), 14),
    (Task::Build(build::backward, None), 8),
    (Task::Rewrite(rewrite::stretch_backward), 8),
    (Task::Learn(learn::phrases_for_goal), 12),
    (Task::Build(build::with_shared_code, None), 15),
    (Task::Rewrite(rewrite::small_windows), 7),
    (Task::Rewrite(rewrite::stretch_forward), 5),
    (Task::Rewrite(rewrite::large_windows), 25),
    // Only the forward beam can use every word's rule, so it is the best hope for a first program.
    (Task::Build(build::forward, Some(40)), 5),
    (Task::Compile, 1),
];

/// The least work of a turn, so that a task with nothing to do soon uses up its share.
const WORK_PER_TURN: u64 = 500;

impl Improver<'_> {
    /// Works while `poll` returns true. That is called every few milliseconds of work, and may
    /// block to pause the thread. `thread` counts from 0.
    pub fn work(&self, thread: usize, limits: &Limits, poll: &dyn Fn() -> bool) {
        let Improver { base, rules, options, .. } = self;
        let rng = fastrand::Rng::with_seed(options.seed.rotate_left(16) ^ thread as u64);
        let counter = &WorkCounter::new(poll);
        let mut worker = Worker { improver: self, limits, counter, rng };
        let mut compiler =
            Compiler::new(base, rules, options, limits).ok().filter(|_| !options.flat);
        if let (Some(compiler), 0, None) = (&mut compiler, thread, self.best_size()) {
            // Constructions that were derived before a limit are still of use.
            let _ = compiler.derive(Effort::FULL, limits);
            self.offer_compiled(compiler.program(self.effect, 0, limits).ok().flatten());
        }
        // For each task, its work so far, and that work divided by its share.
        let (mut spent, mut used) = ([0; TASKS.len()], [0; TASKS.len()]);
        while counter.may_continue() {
            let next = (0..TASKS.len()).min_by_key(|&at| used[at]).unwrap_or(0);
            let ((task, mut share), before) = (TASKS[next], counter.total());
            match task {
                Task::Learn(run) => run(&mut worker, spent[next]),
                Task::Build(run, share_without_program) => {
                    if self.best_size().is_none() {
                        share = share_without_program.unwrap_or(share);
                    }
                    if let Some(program) = run(&mut worker, spent[next]) {
                        self.offer(program, self.lemma_use());
                    }
                }
                Task::Rewrite(run) => {
                    let Some((number, member)) = self.pool().next() else {
                        used[next] += WORK_PER_TURN;
                        continue;
                    };
                    let rewritten = run(&mut worker, &member.programs[0])
                        .map(|it| Candidate { lemmas: self.lemma_use(), ..it });
                    self.pool().report(number, counter.total() - before, rewritten);
                }
                Task::Compile => compiler.iter().for_each(|it| build::compile(&mut worker, it)),
            }
            counter.add(WORK_PER_TURN);
            spent[next] += counter.total() - before;
            used[next] += (counter.total() - before) / share;
        }
    }
}
