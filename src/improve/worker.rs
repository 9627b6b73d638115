//! One thread's part: it takes turns at several tasks, each with a fixed share of its work.

use super::beams::Beams;
use super::workshop::Workshop;
use super::{build, learn, rewrite};
use crate::compile::{Compiler, Effort};
use crate::search::Candidate;
use crate::term::Term;

#[derive(Clone, Copy, Debug)]
enum Task {
    /// Adds to the phrasebook, given the work that the task has had.
    Learn(fn(&mut Beams<'_, '_>, u64)),
    Compile,
    Backward,
    SharedCode,
    Forward,
    /// Gives an equal or better for a program of the pool.
    Rewrite(fn(&mut Beams<'_, '_>, &Term) -> Option<Candidate>),
}

/// The tasks and their shares, in the order of their first turns. The shares were set by what each
/// task gained on the largest open goals of the atlas.
const TASKS: [(Task, u64); 10] = [
    (Task::Learn(learn::simple_phrases), 14),
    (Task::Backward, 8),
    (Task::Rewrite(rewrite::stretch_backward), 8),
    (Task::Learn(learn::phrases_for_goal), 12),
    (Task::SharedCode, 15),
    (Task::Rewrite(rewrite::small_windows), 7),
    (Task::Rewrite(rewrite::stretch_forward), 5),
    (Task::Rewrite(rewrite::large_windows), 25),
    (Task::Forward, 5),
    (Task::Compile, 1),
];

/// The share of the forward beam while no program is known. It alone can use every word's rule.
const SHARE_WITHOUT_PROGRAM: u64 = 40;

/// The least work of a turn, so that a task with nothing to do soon uses up its share.
const WORK_PER_TURN: u64 = 500;

/// Works until the meter says to stop. The `first` thread also derives constructions if need be.
pub(super) fn work(mut beams: Beams<'_, '_>, first: bool) {
    let Beams { shop, limits, meter, .. } = beams;
    let Workshop { base, rules, options, .. } = shop;
    let mut compiler = Compiler::new(base, rules, options, limits).ok().filter(|_| !options.flat);
    if let Some(compiler) = compiler.as_mut().filter(|_| first && shop.best_size().is_none()) {
        // Whatever it derived before a limit is still of use.
        let _ = compiler.derive(Effort::FULL, limits);
        compiler
            .program(shop.effect, 0, limits)
            .into_iter()
            .flatten()
            .for_each(|it| shop.offer_compiled(it));
    }
    // For each task, its work so far, and that work divided by its share.
    let (mut spent, mut used) = ([0; TASKS.len()], [0; TASKS.len()]);
    while meter.is_going() {
        let next = (0..TASKS.len()).min_by_key(|&at| used[at]).unwrap_or(0);
        let ((task, mut share), before) = (TASKS[next], meter.spent());
        let mut built = None;
        match task {
            Task::Learn(how) => how(&mut beams, spent[next]),
            Task::Compile => {
                let compiled = compiler.as_ref().and_then(|it| build::compiled(&mut beams, it));
                compiled.into_iter().for_each(|compiled| shop.offer_compiled(compiled));
            }
            Task::Backward => built = build::backward(&mut beams, spent[next]),
            Task::SharedCode => built = build::with_shared_code(&mut beams),
            Task::Forward => {
                share = shop.best_size().map_or(SHARE_WITHOUT_PROGRAM, |_| share);
                built = build::forward(&mut beams, spent[next]);
            }
            Task::Rewrite(how) => {
                let Some((number, member)) = shop.pool().next() else {
                    used[next] += WORK_PER_TURN;
                    continue;
                };
                let rewritten = how(&mut beams, &member.programs[0])
                    .map(|candidate| Candidate { lemmas: shop.lemma_use(), ..candidate });
                rewritten.iter().for_each(|rewritten| shop.record(rewritten));
                shop.pool().report(number, meter.spent() - before, rewritten);
            }
        }
        built.into_iter().for_each(|program| shop.offer(program, shop.lemma_use()));
        meter.spend(WORK_PER_TURN);
        spent[next] += meter.spent() - before;
        used[next] += (meter.spent() - before) / share;
    }
}
