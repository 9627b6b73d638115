//! The tasks that add to the phrase table.

use super::compact::{HOLE, MOST_HOLES, Reducer, VARIABLE, ends, inputs, is_variable};
use super::explore::{BYTES_PER_SLOT, Exploration};
use super::jitter::Jitter;
use super::phrase_score::{LONGEST_RESULT, ResultFeatures, Target};
use super::phrase_table::{MOST_ARGUMENTS, PhraseTable};
use super::worker::{MOST_ITEMS, Worker};

/// The width of the first beam, and the work after which it gets one slot wider. So each
/// exploration is about half as wide again as the last.
const FIRST_WIDTH: usize = 100;
const WORK_PER_SLOT: u64 = 20_000;

/// The layers of an exploration for simple phrases, and the most of one towards the goal.
const LAYERS: usize = 24;
const LAYERS_TOWARDS_GOAL: usize = 40;

/// Each exploration draws its phrases' most arguments from here. With fewer it reaches larger sizes.
const ARITIES: [usize; 6] = [MOST_ARGUMENTS, MOST_ARGUMENTS, MOST_ARGUMENTS, 3, 2, 1];

/// The strength of the [`Jitter`] of an exploration.
const EXPLORATION_JITTER: f32 = 0.6;

/// The most inputs that a simple phrase drops, and the most copies that it makes.
const MOST_DROPS: u32 = 2;
const MOST_COPIES: u32 = 3;
/// Phrases that drop are many. If the goal needs none, a stretch of a program still may, so one
/// exploration in this many looks for them.
const DROPPING_PERIOD: u8 = 4;

/// The most tokens in a stretch that a phrase is extracted from; and the most steps and tokens, and
/// the work for each token, in running it.
const LONGEST_STRETCH: usize = MOST_HOLES - 1;
const MOST_STEPS: usize = 100;
const MOST_TOKENS: usize = 8 * LONGEST_STRETCH;
const WORK_PER_TOKEN: u64 = 4;

/// Looks for simple phrases of any kind.
pub(super) fn simple_phrases(worker: &mut Worker<'_>, spent: u64) {
    let (drops, copies) = drops_and_copies(worker);
    let drops = drops.min(MOST_DROPS).max(u32::from(worker.rng.u8(..DROPPING_PERIOD) == 0));
    let arity = ARITIES[worker.rng.usize(..ARITIES.len())];
    let exploration = default_exploration(worker, spent);
    let copies = copies.clamp(1, MOST_COPIES);
    learn(worker, Exploration { arity, drops, copies, ..exploration });
}

/// Looks for phrases that leave something like the goal.
pub(super) fn phrases_for_goal(worker: &mut Worker<'_>, spent: u64) {
    let (improver, (drops, copies)) = (worker.improver, drops_and_copies(worker));
    let arity = improver.effect.arity();
    let Some(goal) = improver.goal.as_ref().filter(|_| arity <= MOST_ARGUMENTS) else { return };
    let beneath = MOST_ARGUMENTS - arity;
    let raised = goal.iter().map(|&it| if is_variable(it) { it + beneath as u8 } else { it });
    let target = Some(&Target::new(inputs(beneath).into_iter().chain(raised)));
    let exploration = default_exploration(worker, spent);
    let to_best =
        improver.best_size().map_or(usize::MAX, |best| (best / exploration.unit) as usize);
    let layers = to_best.min(LAYERS_TOWARDS_GOAL);
    learn(worker, Exploration { arity, drops, copies, layers, target, ..exploration });
}

/// An exploration with the settings that both tasks start from.
fn default_exploration(worker: &mut Worker<'_>, spent: u64) -> Exploration<'static> {
    let language = &worker.improver.encoding.language;
    // If each layer is one cheapest item larger, a far dearer word is never reached. So half the time
    // the step between layers is a random word's cost.
    let some_cost = worker.rng.choice(&language.words).and_then(|word| word.cost);
    let unit = some_cost.filter(|_| worker.rng.bool()).unwrap_or(language.cheapest());
    let width = FIRST_WIDTH + (spent / WORK_PER_SLOT) as usize;
    Exploration {
        arity: MOST_ARGUMENTS,
        drops: 0,
        copies: 0,
        unit,
        layers: LAYERS,
        width: width.min(worker.bytes() / 2 / BYTES_PER_SLOT),
        target: None,
        jitter: Jitter::random(&mut worker.rng, EXPLORATION_JITTER),
    }
}

/// How many of its inputs the goal drops, and how many copies it makes.
fn drops_and_copies(worker: &Worker<'_>) -> (u32, u32) {
    let Some(goal) = &worker.improver.goal else { return (1, 1) };
    let variables = || goal.iter().filter(|&&token| is_variable(token));
    let kept = variables().fold(0u32, |set, token| set | 1 << (token - VARIABLE)).count_ones();
    (worker.improver.effect.arity() as u32 - kept, variables().count() as u32 - kept)
}

/// Adds to the table what `exploration` finds, and the phrases of the programs in the pool.
fn learn(worker: &Worker<'_>, exploration: Exploration<'_>) {
    let Worker { improver, counter, limits, .. } = worker;
    let mut phrases = PhraseTable::new(worker.bytes() / 2);
    let candidates = improver.pool().candidates();
    for program in candidates.iter().map(|it| &it.programs[0]).filter(|it| it.size() <= MOST_ITEMS)
    {
        if let Some(program) = improver.encoding.bytes(program.tokens(), &[]) {
            extract_phrases(worker, &program, &mut phrases);
        }
    }
    exploration.run(&improver.encoding.language, &mut phrases, counter);
    improver.phrases_mut().merge(&phrases, limits.memory / 2, counter);
}

/// Enters each stretch of `program` that is a phrase, with a hole wherever one can stand. So
/// what was found in one program can be used in any other.
fn extract_phrases(worker: &Worker<'_>, program: &[u8], table: &mut PhraseTable) {
    let (language, counter) = (&worker.improver.encoding.language, worker.counter);
    let (mut reducer, inside) = (Reducer::default(), !language.opaque);
    let mut shape = |phrase: &[u8]| {
        counter.add(WORK_PER_TOKEN * phrase.len() as u64);
        let mut result = [&inputs(MOST_ARGUMENTS), phrase].concat();
        let is_normal = reducer.reduce(language, &mut result, inside, MOST_STEPS, MOST_TOKENS);
        let features =
            (is_normal && result.len() <= LONGEST_RESULT).then(|| ResultFeatures::of(&result))?;
        (features.is_shape() && features.shared == 0).then_some((features, result))
    };
    for start in (0..program.len()).take_while(|_| counter.may_continue()) {
        for end in ends(program, start).take_while(|end| end - start < LONGEST_STRETCH) {
            let mut phrase = program[start..end].to_vec();
            let (Some(mut left), Some(cost)) = (shape(&phrase), language.size(&phrase)) else {
                continue;
            };
            for at in (0..phrase.len()).rev() {
                phrase.insert(at, HOLE + at as u8);
                match shape(&phrase).filter(|(features, _)| features.holes > left.0.holes) {
                    Some(with_hole) => left = with_hole,
                    None => _ = phrase.remove(at),
                }
            }
            table.enter(left.0.untouched, &left.1, 0, &phrase, cost);
        }
    }
}
