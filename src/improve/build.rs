//! The tasks that build a program from nothing, for the pool. Those that are given the work they
//! have had so far let their beams grow with it.

use super::beams::{Beams, MOST_ITEMS};
use super::sharing::Sharing;
use super::tilt::Tilt;
use crate::compile::{Compiled, Compiler};
use crate::term::Term;

/// The work that earns one more place in the backward beam, and in the forward one.
const WORK_PER_BACKWARD_PLACE: u64 = 1_000_000;
const WORK_PER_FORWARD_PLACE: u64 = 20_000;

/// The width of the first forward beam, and the most items that it writes.
const FIRST_FORWARD_WIDTH: usize = 100;
const MOST_FORWARD_ITEMS: u32 = 100;

/// The work of compiling, and that for each item of the program.
const COMPILING: u64 = 50_000;
const COMPILING_PER_ITEM: u64 = 200;

/// The most guesses at shared code that one is chosen from, and the work of each.
const MOST_GUESSES: u32 = 256;
const GUESSING: u64 = 150;

/// The largest program that is worth having. One somewhat over the best may shorten to less.
fn budget(beams: &Beams<'_, '_>) -> u32 {
    let Beams { shop, .. } = beams;
    let dearest = shop.options.costs.values().fold(shop.options.quote_cost, |a, &b| a.max(b));
    shop.best_size().map_or((MOST_ITEMS * dearest) as u32, |best| best.saturating_add(best / 4))
}

/// By the compiler, with random choices.
pub(super) fn compiled(beams: &mut Beams<'_, '_>, compiler: &Compiler<'_>) -> Option<Compiled> {
    let program = compiler.program(beams.shop.effect, beams.rng.u64(..), beams.limits);
    let program = program.ok().flatten();
    let items = program.as_ref().map_or(0, |it| it.size);
    beams.meter.spend(COMPILING + COMPILING_PER_ITEM * items as u64);
    program
}

/// By the backward beam. A narrow one gives more variety for the work, so the widths are mixed.
pub(super) fn backward(beams: &mut Beams<'_, '_>, spent: u64) -> Option<Term> {
    let (shop, widest) = (beams.shop, 2 + (spent / WORK_PER_BACKWARD_PLACE) as usize);
    let width = widest >> beams.rng.u32(..4);
    let program = beams.backward(shop.goal.as_ref()?, shop.effect.arity(), budget(beams), width)?;
    Some(shop.spelling.term(&program))
}

/// By the backward beam, with code that two uses of a variable share.
pub(super) fn with_shared_code(beams: &mut Beams<'_, '_>) -> Option<Term> {
    let (shop, mut rng) = (beams.shop, beams.rng.fork());
    let (language, budget, width) = (&shop.spelling.language, budget(beams), 1 << rng.u32(..3));
    let (goal, arity) = (shop.goal.as_ref()?, shop.effect.arity());
    // A guess costs little beside its program, so the most promising of several is taken.
    let (guesses, tilt) = (1 << rng.u32(..=MOST_GUESSES.ilog2()), Tilt::random(&mut rng, 1.0));
    beams.meter.spend(guesses * GUESSING);
    let sharings = (0..guesses).filter_map(|_| Sharing::guess(goal, language, &mut rng));
    let scored = sharings.map(|sharing| (sharing.disorder(arity, &tilt), sharing));
    let (_, sharing) = scored.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut solve = |result: &[u8], arity, budget| beams.backward(result, arity, budget, width);
    let program = sharing.program(arity, budget, language, &mut rng, &mut solve)?;
    Some(shop.spelling.term(&program))
}

/// By the forward beam.
pub(super) fn forward(beams: &mut Beams<'_, '_>, spent: u64) -> Option<Term> {
    let (shop, width) =
        (beams.shop, FIRST_FORWARD_WIDTH + (spent / WORK_PER_FORWARD_PLACE) as usize);
    let budget = budget(beams).min(MOST_FORWARD_ITEMS * beams.unit());
    beams.forward_from_nothing(&shop.search, budget, width)?.programs.pop()
}
