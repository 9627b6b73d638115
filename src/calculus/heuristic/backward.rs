//! A beam search that runs reduction backwards, from a result to the inputs followed by a program.
//!
//! A step finds a stretch of the term that some phrase leaves, and puts the arguments and the phrase
//! in its place: `A [B]` may become `[B] [A] dip`. The term still reduces to the result. Once the
//! variables stand in order at its start, the rest is a program. This is bracket abstraction, with
//! a search among all the phrases in the table.
//!
//! What is left to do depends only on the term's *skeleton*, in which each run of items without a
//! variable is one token, [`CODE`].

use std::ops::Range;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::backward_score::{score, settled};
use super::compact::{
    CLOSE, CODE, HOLE, Language, OPEN, OPEN_LITERAL, VARIABLE, is_hole, is_open, is_variable,
    item_end,
};
use super::jitter::Jitter;
use super::phrase_table::{DROPPED, LONGEST_SHAPE, MOST_ARGUMENTS, Phrase, PhraseTable, Prefix};
use super::top_k::TopK;
use super::work_counter::WorkCounter;
use super::worker::Worker;

/// The most tokens in a skeleton.
const LONGEST_SKELETON: usize = 120;

/// Sizes are grouped so that there are no more layers than this.
const MOST_LAYERS: u32 = 200;

/// The memory that one slot of the beam takes over all sizes.
const BYTES_PER_SLOT: usize = 64 << 10;

/// The work of matching one token, and that of trying one step.
const WORK_PER_TOKEN: u64 = 2;
const WORK_PER_STEP: u64 = 8;

/// The most work on the stretches that start at one token. A long skeleton can be matched in too many
/// ways to try them all.
const WORK_PER_START: u64 = 100_000;

/// The most that a random tie-breaker adds to a score.
const NOISE: f32 = 0.3;

/// The strength of the [`Jitter`] of each run.
const JITTER: f32 = 0.7;

/// A term, seen as its skeleton.
#[derive(Debug, Default)]
struct Skeleton {
    tokens: Vec<u8>,
    /// Where in the term each token starts, and where the last one ends.
    offsets: Vec<usize>,
}

impl Skeleton {
    fn of(term: &[u8]) -> Skeleton {
        let (mut skeleton, mut at) = (Skeleton::default(), 0);
        while let Some(&token) = term.get(at) {
            let end = item_end(term, at);
            let is_code = token != CLOSE && !term[at..end].iter().any(|&it| is_variable(it));
            if !is_code || skeleton.tokens.last() != Some(&CODE) {
                skeleton.tokens.push(if is_code { CODE } else { token });
                skeleton.offsets.push(at);
            }
            at = if is_code { end } else { at + 1 };
        }
        skeleton.offsets.push(term.len());
        skeleton
    }
}

/// A stretch of a skeleton, matched against a shape so far.
#[derive(Clone, Copy, Debug, Default)]
struct ShapeMatch {
    start: u8,
    end: u8,
    /// Where each argument first starts and ends.
    arguments: [(u8, u8); MOST_ARGUMENTS],
    /// How many arguments have been matched.
    bound: u8,
    /// The set of arguments that stand somewhere in a literal quotation.
    literal: u8,
    /// How many tokens of the shape have been matched.
    length: u8,
    /// How many of the shape's quotations are open.
    depth: u8,
    /// The gaps that hold code.
    gaps: u32,
}

impl ShapeMatch {
    fn argument(&self, number: u8) -> Range<usize> {
        let (start, end) = self.arguments[usize::from(number)];
        start.into()..end.into()
    }

    /// Writes the arguments of `phrase`. `tokens` gives those of a part of the skeleton, and
    /// `absent` are the variables to drop.
    fn write_arguments<'t>(
        &self,
        phrase: &Phrase,
        mut absent: u32,
        tokens: impl Fn(Range<usize>) -> &'t [u8],
        out: &mut Vec<u8>,
    ) {
        for &number in phrase.arguments() {
            out.push(if self.literal >> number & 1 == 0 { OPEN } else { OPEN_LITERAL });
            if number == DROPPED {
                out.push(VARIABLE + absent.trailing_zeros() as u8);
                absent &= absent - 1;
            } else {
                out.extend_from_slice(tokens(self.argument(number)));
            }
            out.push(CLOSE);
        }
    }
}

/// A step that undoes `phrase` at the matched stretch of the term `parent`.
#[derive(Clone, Copy, Debug)]
struct ReverseStep<'a> {
    parent: usize,
    matched: ShapeMatch,
    phrase: &'a Phrase,
    /// The variables that the phrase may drop.
    absent: u32,
    /// The size of all the code after the step.
    cost: u32,
    key: u64,
}

struct BackwardBeam<'a> {
    language: &'a Language,
    table: &'a PhraseTable,
    arity: usize,
    /// The largest program that is still of use.
    budget: u32,
    jitter: Jitter,
    layers: Vec<TopK<ReverseStep<'a>>>,
    /// The cost of one layer.
    unit: u32,
    current: usize,
    /// The least cost at which each skeleton has entered the beam.
    costs: FxHashMap<u64, u32>,
    /// The terms that have been expanded.
    terms: Vec<Vec<u8>>,
    best: Option<ReverseStep<'a>>,
    child: Vec<u8>,
    counter: &'a WorkCounter<'a>,
    /// The total of work at which matching gives up on the current start.
    until: u64,
}

/// The term that is being expanded.
struct Parent {
    skeleton: Vec<u8>,
    /// For each token, where its item ends, and whether it lies in a literal quotation.
    items: Vec<(u8, bool)>,
    settled: usize,
    absent: u32,
    cost: u32,
}

impl Worker<'_> {
    /// The smallest program within `budget` that a beam of this `width` finds to turn `arity` inputs
    /// into `result`, which need not be reduced.
    pub fn backward(
        &mut self,
        result: &[u8],
        arity: usize,
        budget: u32,
        width: usize,
    ) -> Option<Vec<u8>> {
        let (language, table) = (&self.improver.encoding.language, &*self.improver.phrases());
        let literal = |&it: &u8| if it == OPEN && language.opaque { OPEN_LITERAL } else { it };
        let result: Vec<u8> = result.iter().map(literal).collect();
        let width = width.min(self.bytes() / BYTES_PER_SLOT).max(1);
        let (jitter, counter) = (Jitter::random(&mut self.rng, JITTER), self.counter);
        let Skeleton { tokens, offsets } = Skeleton::of(&result);
        let code = (0..tokens.len()).filter(|&at| tokens[at] == CODE);
        let cost = code.map(|at| language.size(&result[offsets[at]..offsets[at + 1]]));
        let cost = cost.sum::<Option<u32>>().filter(|&cost| cost <= budget)?;
        if tokens.len() > LONGEST_SKELETON {
            return None;
        } else if settled(&tokens) == arity {
            return Some(result[3 * arity..].to_vec());
        }
        let unit = language.cheapest().max(budget.div_ceil(MOST_LAYERS));
        let mut beam = BackwardBeam {
            language,
            table,
            arity,
            budget,
            jitter,
            layers: (0..=budget / unit).map(|_| TopK::new(width)).collect(),
            unit,
            current: 0,
            costs: FxHashMap::default(),
            terms: Vec::new(),
            best: None,
            child: Vec::new(),
            counter,
            until: 0,
        };
        beam.expand(result, cost);
        for layer in 1..beam.layers.len() {
            let (costs, budget) = (&beam.costs, beam.budget);
            let steps = beam.layers[layer].take(|it| it.cost < budget && costs[&it.key] == it.cost);
            beam.current = layer;
            for step in steps.into_iter().take_while(|_| counter.may_continue()) {
                beam.expand(beam.after(&step), step.cost);
            }
        }
        beam.best.map(|step| beam.after(&step).split_off(3 * arity))
    }
}

impl<'a> BackwardBeam<'a> {
    /// The term that `step` leads to.
    fn after(&self, step: &ReverseStep<'_>) -> Vec<u8> {
        let &ReverseStep { parent, matched, phrase, absent, .. } = step;
        let term = &self.terms[parent];
        let Skeleton { tokens, offsets } = Skeleton::of(term);
        let part = |range: Range<usize>| &term[offsets[range.start]..offsets[range.end]];
        let (start, end) = (usize::from(matched.start), usize::from(matched.end));
        let in_gap = |at: &usize| {
            tokens[*at] == CODE && !(0..matched.bound).any(|it| matched.argument(it).contains(at))
        };
        let mut fillings = [&[][..]; LONGEST_SHAPE];
        let gaps = (0..LONGEST_SHAPE).filter(|gap| matched.gaps >> gap & 1 == 1);
        gaps.zip((start..end).filter(in_gap))
            .for_each(|(gap, at)| fillings[gap] = part(at..at + 1));
        let mut out = part(0..start).to_vec();
        matched.write_arguments(phrase, absent, part, &mut out);
        for &token in &phrase.program {
            match is_hole(token) {
                true => out.extend_from_slice(fillings[usize::from(token - HOLE)]),
                false => out.push(token),
            }
        }
        out.extend_from_slice(part(end..tokens.len()));
        out
    }

    /// Takes every step from `term`.
    fn expand(&mut self, term: Vec<u8>, cost: u32) {
        let skeleton = Skeleton::of(&term).tokens;
        self.terms.push(term);
        let (mut items, mut literal_until) = (Vec::new(), 0);
        let mut absent = ((1u64 << self.arity) - 1) as u32;
        for (at, &token) in skeleton.iter().enumerate() {
            let end = item_end(&skeleton, at);
            items.push((end as u8, at < literal_until));
            if token == OPEN_LITERAL {
                literal_until = literal_until.max(end);
            } else if is_variable(token) {
                absent &= !(1 << (token - VARIABLE));
            }
        }
        items.push((0, false));
        let parent = Parent { settled: settled(&skeleton), skeleton, items, absent, cost };
        for start in (3 * parent.settled..parent.items.len()).filter(|&at| !parent.items[at].1) {
            let matched =
                ShapeMatch { start: start as u8, end: start as u8, ..ShapeMatch::default() };
            self.until = self.counter.total() + WORK_PER_START;
            self.extend_match(&parent, self.table.root(), matched);
        }
    }

    /// Extends the match by one token, in every way that some shape allows.
    fn extend_match(&mut self, parent: &Parent, prefix: &'a Prefix, matched: ShapeMatch) {
        self.counter.add(WORK_PER_TOKEN);
        if self.counter.total() > self.until || !self.counter.may_continue() {
            return;
        }
        if matched.depth == 0 {
            self.apply(parent, prefix, matched);
        }
        let (table, mut matched) = (self.table, matched);
        if usize::from(matched.length) == LONGEST_SHAPE {
            return;
        }
        matched.length += 1;
        if parent.skeleton.get(usize::from(matched.end)) == Some(&CODE) {
            self.match_argument(parent, prefix, matched);
            matched.gaps |= 1 << (matched.length - 1);
            matched.end += 1;
        }
        let Some(&token) = parent.skeleton.get(usize::from(matched.end)) else { return };
        let (end, depth) = (matched.end + 1, matched.depth);
        if token == CLOSE {
            if let Some(next) = table.after(prefix, CLOSE).filter(|_| depth > 0) {
                self.extend_match(parent, next, ShapeMatch { end, depth: depth - 1, ..matched });
            }
            return;
        }
        if let Some(next) = table.after(prefix, OPEN).filter(|_| is_open(token)) {
            self.extend_match(parent, next, ShapeMatch { end, depth: depth + 1, ..matched });
        }
        self.match_argument(parent, prefix, matched);
    }

    /// Matches an earlier argument again, or a new one of each possible length.
    fn match_argument(&mut self, parent: &Parent, prefix: &'a Prefix, matched: ShapeMatch) {
        let (table, skeleton, start) = (self.table, &parent.skeleton, usize::from(matched.end));
        let literal = |number: u8| matched.literal | u8::from(parent.items[start].1) << number;
        for number in 0..matched.bound {
            let argument = &skeleton[matched.argument(number)];
            if let Some(next) = table.after(prefix, number)
                && skeleton[start..].starts_with(argument)
                && !argument.contains(&CODE)
            {
                let (end, literal) = ((start + argument.len()) as u8, literal(number));
                self.extend_match(parent, next, ShapeMatch { end, literal, ..matched });
            }
        }
        let Some(next) = table.after(prefix, matched.bound) else { return };
        let (number, mut longer) = (matched.bound, matched);
        (longer.bound, longer.literal) = (number + 1, literal(number));
        while skeleton.get(usize::from(longer.end)).is_some_and(|&token| token != CLOSE) {
            longer.end = parent.items[usize::from(longer.end)].0;
            longer.arguments[usize::from(number)] = (matched.end, longer.end);
            if skeleton[start..longer.end.into()] != [CODE] {
                self.extend_match(parent, next, longer);
            }
        }
    }

    /// Takes a step with the cheapest phrase at `prefix` for each order of the arguments.
    fn apply(&mut self, parent: &Parent, prefix: &'a Prefix, matched: ShapeMatch) {
        let is_last = matches!(parent.skeleton[matched.end.into()..], [] | [CODE]);
        if !is_last && self.language.quote_cost.is_none() {
            return;
        }
        let mut orders = 0u128;
        for phrase in &prefix.phrases {
            let cost = parent.cost + phrase.cost;
            if cost > self.budget {
                break;
            }
            if matched.gaps & !phrase.gaps != 0 || orders >> phrase.order & 1 == 1 {
                continue;
            }
            orders |= 1 << phrase.order;
            let drops = (phrase.arguments().len() - usize::from(matched.bound)) as u32;
            let (parent_number, mut absent) = (self.terms.len() - 1, parent.absent);
            while absent.count_ones() >= drops {
                let step =
                    ReverseStep { parent: parent_number, matched, phrase, absent, cost, key: 0 };
                self.consider(parent, step);
                if drops == 0 {
                    break;
                }
                absent &= absent - 1;
            }
        }
    }

    /// Scores the term that `step` leads to, and keeps it if it is finished or among the best of its size.
    fn consider(&mut self, parent: &Parent, step: ReverseStep<'a>) {
        let (ReverseStep { matched, phrase, cost, .. }, child) = (step, &mut self.child);
        let after = &parent.skeleton[matched.end.into()..];
        self.counter.add(WORK_PER_STEP);
        child.clear();
        child.extend_from_slice(&parent.skeleton[..matched.start.into()]);
        matched.write_arguments(phrase, step.absent, |range| &parent.skeleton[range], child);
        child.push(CODE);
        child.extend_from_slice(after.strip_prefix(&[CODE]).unwrap_or(after));
        let settled = settled(child);
        if settled == self.arity {
            if cost <= self.budget {
                (self.best, self.budget) = (Some(step), cost - 1);
            }
            return;
        }
        let layer = ((cost / self.unit) as usize).max(self.current + 1);
        if layer >= self.layers.len() || child.len() > LONGEST_SKELETON {
            return;
        }
        let layer = &mut self.layers[layer];
        let score = score(child, settled, self.arity, &self.jitter);
        if !layer.admits(score) {
            return;
        }
        let key = xxh3_64(child);
        let score = score + NOISE * self.jitter.noise(key);
        if layer.admits(score) && self.costs.get(&key).is_none_or(|&known| cost < known) {
            self.costs.insert(key, cost);
            layer.push(score, ReverseStep { key, ..step });
        }
    }
}
