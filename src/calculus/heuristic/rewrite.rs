//! The tasks that rewrite a part of a program. Each gives a checked program that is no larger.

use std::ops::{Range, RangeInclusive};

use fastrand::Rng;

use super::backward_score::settled;
use super::compact::{Reducer, inputs, is_variable};
use super::improver::Improver;
use super::worker::{MOST_ITEMS, Worker};
use crate::calculus::exhaustive::{Candidate, Search};
use crate::calculus::goal::Goal;
use crate::calculus::reduce::reduce;
use crate::calculus::term::{Term, Token};
use crate::support::name::Name;

/// The items that a stretch is given to run on, and the most tokens that it may come to.
const INPUTS: usize = 8;
const MOST_TOKENS: usize = 400;

/// The sizes of large windows, in cheapest items. On the atlas's open goals, smaller ones seldom
/// gained, and the beam seldom filled larger ones at all.
const LARGE_WINDOWS: RangeInclusive<u32> = 7..=14;

/// The most tokens in a stretch that is rebuilt backwards, and in one that is rebuilt forwards, are
/// drawn from these ranges. Those in all large windows, and in all small ones, are fixed.
const BACKWARD_STRETCH: Range<usize> = 4..80;
const FORWARD_STRETCH: Range<usize> = 6..36;
const LARGE_WINDOW_TOKENS: usize = 24;
const SMALL_WINDOW_TOKENS: usize = 8;

/// The width of each task's beam: the least, and the most times that it is doubled at random.
const BACKWARD_WIDTH: (usize, u32) = (1, 3);
const FORWARD_WIDTH: (usize, u32) = (100, 5);
const LARGE_WINDOW_WIDTH: (usize, u32) = (200, 5);
const SMALL_WINDOW_WIDTH: usize = 50;

/// The work of making a goal of a stretch, and that of checking one token of a program.
const WORK_PER_GOAL: u64 = 5_000;
const WORK_PER_CHECKED_TOKEN: u64 = 20;

/// The steps allowed for the effect of a stretch, and for each token of a rewritten program.
const STEPS: u64 = 1_000;

fn random_width((least, doublings): (usize, u32), rng: &mut Rng) -> usize {
    least << rng.u32(..=doublings)
}

/// Runs a stretch for some steps, and builds a program for the result with the backward beam.
pub(super) fn stretch_backward(worker: &mut Worker<'_>, program: &Term) -> Option<Candidate> {
    let (encoding, rng) = (&worker.improver.encoding, &mut worker.rng);
    let range = window(program, rng.usize(BACKWARD_STRETCH), rng);
    let stretch = encoding.bytes(&program.tokens()[range.clone()], &[])?;
    let (budget, steps) = (encoding.language.size(&stretch)?, rng.usize(1..=1 + stretch.len()));
    let inside = !encoding.language.opaque && rng.bool();
    let width = random_width(BACKWARD_WIDTH, rng);
    let mut result = [inputs(INPUTS), stretch].concat();
    Reducer::default().reduce(&encoding.language, &mut result, inside, steps, MOST_TOKENS);
    let untouched = settled(&result);
    let lowered = |&it: &u8| if is_variable(it) { it - untouched as u8 } else { it };
    let result: Vec<u8> = result[3 * untouched..].iter().map(lowered).collect();
    let middle = worker.backward(&result, INPUTS - untouched, budget, width)?;
    replaced(worker, program, range, &encoding.term(&middle))
}

/// Treats a stretch as a goal of its own, and builds a program for that with the forward beam.
pub(super) fn stretch_forward(worker: &mut Worker<'_>, program: &Term) -> Option<Candidate> {
    let (Improver { base, rules, options, .. }, rng) = (worker.improver, &mut worker.rng);
    let range = window(program, rng.usize(FORWARD_STRETCH), rng);
    let stretch = Term::new(program.tokens()[range.clone()].to_vec());
    let (budget, width) = (options.size(&stretch) as u32, random_width(FORWARD_WIDTH, rng));
    let brief = worker.limits.with_steps(STEPS);
    worker.counter.add(WORK_PER_GOAL);
    let effect = Goal::Program(stretch).effect(rules, options.quotations, &brief).ok()?;
    let search = Search::for_effect(&effect, base, rules, options, &brief).ok()?;
    let found = worker.forward_from_nothing(&search, budget, width)?;
    replaced(worker, program, range, &found.programs[0])
}

/// Writes one or two large windows anew, in the context of the rest.
pub(super) fn large_windows(worker: &mut Worker<'_>, program: &Term) -> Option<Candidate> {
    let (improver, width) = (worker.improver, random_width(LARGE_WINDOW_WIDTH, &mut worker.rng));
    let (sketch, holes, budget) = with_holes(worker, program, LARGE_WINDOW_TOKENS)?;
    let is_large = LARGE_WINDOWS.contains(&(budget / worker.unit()));
    is_large.then(|| worker.forward(&improver.search, &sketch, &holes, budget, width))?
}

/// Writes one or two small windows anew. That seldom shortens, but gives programs of equal size that
/// may. The beam mostly writes the same again, so half the time a random item is inserted first.
pub(super) fn small_windows(worker: &mut Worker<'_>, program: &Term) -> Option<Candidate> {
    let Improver { search, base, options, .. } = worker.improver;
    let (mut sketch, holes, mut budget) = with_holes(worker, program, SMALL_WINDOW_TOKENS)?;
    if worker.rng.bool() {
        let choices = base.words().len() + usize::from(!options.flat);
        let word = base.words().get(worker.rng.choice(0..choices)?).cloned();
        let item = word.map_or_else(|| Term::default().quoted(), Term::word);
        let at = worker.rng.usize(..=sketch.tokens().len());
        budget = budget.checked_sub(options.size(&item) as u32)?;
        sketch = spliced(&sketch, at..at, &item);
    }
    worker.forward(search, &sketch, &holes, budget, SMALL_WINDOW_WIDTH)
}

/// `program` with holes for one or two windows of up to `longest` tokens in all, and their size.
fn with_holes(
    worker: &mut Worker<'_>,
    program: &Term,
    longest: usize,
) -> Option<(Term, Vec<Name>, u32)> {
    let (options, rng) = (worker.improver.options, &mut worker.rng);
    let mut sketch = (program.tokens().len() <= 2 * MOST_ITEMS).then(|| program.clone())?;
    let holes: Vec<Name> =
        (0..rng.u8(1..=2)).map(|it| Name::internal(format_args!("window {it}"))).collect();
    for hole in &holes {
        let range = window(&sketch, rng.usize(..=longest / holes.len()), rng);
        sketch = spliced(&sketch, range, &Term::word(hole.clone()));
    }
    let empty = Term::default();
    let kept = options.size(&sketch.replace(|word| holes.contains(word).then_some(&empty)));
    Some((sketch, holes, (options.size(program) - kept) as u32))
}

/// `program` with `middle` in place of `range`, if that is new and works. It may not: a stretch can
/// be short of items, or lie in an opaque quotation that is never run.
fn replaced(
    worker: &Worker<'_>,
    program: &Term,
    range: Range<usize>,
    middle: &Term,
) -> Option<Candidate> {
    let Improver { search, rules, options, .. } = worker.improver;
    let is_new = middle.tokens() != &program.tokens()[range.clone()];
    let program = is_new.then(|| spliced(program, range, middle))?;
    let length = program.tokens().len() as u64;
    worker.counter.add(WORK_PER_CHECKED_TOKEN * length);
    // The program may loop, and `checked` cannot be interrupted, so it is run under a limit first.
    let problem = &search.problem;
    let start = problem.start.replace(|word| problem.holes.contains(word).then_some(&program));
    let limits = worker.limits.with_steps(STEPS * (1 + length));
    reduce(&start, rules, options.quotations, &limits).ok()?;
    search.checked(program)
}

/// A random stretch of whole items, of at most `longest` tokens. It may be empty.
fn window(program: &Term, longest: usize, rng: &mut Rng) -> Range<usize> {
    let start = rng.usize(..=program.tokens().len());
    let (mut end, mut depth) = (start, 0);
    for (at, token) in program.tokens().iter().enumerate().skip(start).take(longest) {
        depth += i32::from(*token == Token::Open) - i32::from(*token == Token::Close);
        match depth {
            ..0 => break,
            0 => end = at + 1,
            _ => {}
        }
    }
    start..end
}

/// `program` with `middle` in place of the tokens `range`, which are whole items.
fn spliced(program: &Term, range: Range<usize>, middle: &Term) -> Term {
    let tokens = program.tokens();
    Term::new([&tokens[..range.start], middle.tokens(), &tokens[range.end..]].concat())
}
