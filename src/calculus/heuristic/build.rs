//! The tasks that build a program from nothing, for the pool.

use super::jitter::Jitter;
use super::sharing::Sharing;
use super::worker::{MOST_ITEMS, Worker};
use crate::calculus::abstraction::Compiler;
use crate::calculus::term::Term;

/// A beam gets one slot wider for each such amount of work that its task has had.
const WORK_PER_BACKWARD_SLOT: u64 = 1_000_000;
const WORK_PER_FORWARD_SLOT: u64 = 20_000;

/// The width of the first forward beam, and the most items that it writes.
const FIRST_FORWARD_WIDTH: usize = 100;
const MOST_FORWARD_ITEMS: u32 = 100;

/// The work that one compilation is counted as, and the further work for each item of its program.
const WORK_PER_COMPILATION: u64 = 50_000;
const WORK_PER_COMPILED_ITEM: u64 = 200;

/// The most guesses at shared code that one is chosen from, the work of each, and the strength of
/// the [`Jitter`] of their scores.
const MOST_GUESSES: u32 = 256;
const WORK_PER_GUESS: u64 = 150;
const GUESS_JITTER: f32 = 1.0;

/// A backward beam's width is halved up to this many times, since narrow beams give more variety.
const MOST_HALVINGS: u32 = 3;
/// The beams for shared code have a width of 1, doubled up to this many times.
const MOST_SHARING_DOUBLINGS: u32 = 2;

/// A program may be larger than the best by one part in this many, as it may then shorten to less.
const SLACK_DIVISOR: u32 = 4;

/// The largest program that is worth having.
fn budget(worker: &Worker<'_>) -> u32 {
    let (options, best) = (worker.improver.options, worker.improver.best_size());
    let dearest = options.costs.values().fold(options.quote_cost, |a, &b| a.max(b));
    best.map_or((MOST_ITEMS * dearest) as u32, |best| best.saturating_add(best / SLACK_DIVISOR))
}

/// By the compiler, with random choices. The program goes straight to the pool.
pub(super) fn compile(worker: &mut Worker<'_>, compiler: &Compiler<'_>) {
    let seed = worker.rng.u64(..);
    let compiled = compiler.program(worker.improver.effect, seed, worker.limits).ok().flatten();
    let items = compiled.as_ref().map_or(0, |it| it.size);
    worker.counter.add(WORK_PER_COMPILATION + WORK_PER_COMPILED_ITEM * items as u64);
    worker.improver.offer_compiled(compiled);
}

/// By the backward beam.
pub(super) fn backward(worker: &mut Worker<'_>, spent: u64) -> Option<Term> {
    let (improver, widest) = (worker.improver, 2 + (spent / WORK_PER_BACKWARD_SLOT) as usize);
    let width = widest >> worker.rng.u32(..=MOST_HALVINGS);
    let program =
        worker.backward(improver.goal.as_ref()?, improver.effect.arity(), budget(worker), width)?;
    Some(improver.encoding.term(&program))
}

/// By the backward beam, with code that two uses of a variable share.
pub(super) fn with_shared_code(worker: &mut Worker<'_>, _spent: u64) -> Option<Term> {
    let (improver, mut rng) = (worker.improver, worker.rng.fork());
    let (language, budget) = (&improver.encoding.language, budget(worker));
    let width = 1 << rng.u32(..=MOST_SHARING_DOUBLINGS);
    let (goal, arity) = (improver.goal.as_ref()?, improver.effect.arity());
    // Guessing is far cheaper than building, so only the best of several guesses is built.
    let (guesses, jitter) =
        (1 << rng.u32(..=MOST_GUESSES.ilog2()), Jitter::random(&mut rng, GUESS_JITTER));
    worker.counter.add(guesses * WORK_PER_GUESS);
    let sharings = (0..guesses).filter_map(|_| Sharing::guess(goal, language, &mut rng));
    let scored = sharings.map(|sharing| (sharing.score(arity, &jitter), sharing));
    let (_, sharing) = scored.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut solve = |result: &[u8], arity, budget| worker.backward(result, arity, budget, width);
    let program = sharing.program(arity, budget, language, &mut rng, &mut solve)?;
    Some(improver.encoding.term(&program))
}

/// By the forward beam.
pub(super) fn forward(worker: &mut Worker<'_>, spent: u64) -> Option<Term> {
    let width = FIRST_FORWARD_WIDTH + (spent / WORK_PER_FORWARD_SLOT) as usize;
    let budget = budget(worker).min(MOST_FORWARD_ITEMS * worker.unit());
    worker.forward_from_nothing(&worker.improver.search, budget, width)?.programs.pop()
}
