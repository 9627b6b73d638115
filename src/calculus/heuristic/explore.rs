//! Fills a phrase table, by writing programs with holes in order of size and seeing what they leave.
//!
//! Each step makes one word fire: it writes the word into a hole, and finds its arguments to the
//! left, where it may write new quotations and end holes. Only the simplest results of each size
//! are expanded, so the exploration gets to sizes that exhaustion cannot.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::compact::{
    CLOSE, HOLE, Language, MOST_HOLES, OPEN, Reducer, VARIABLE, inputs, is_hole, last_quotation,
    nesting, with_holes_renamed,
};
use super::jitter::Jitter;
use super::phrase_score::{LONGEST_RESULT, ResultFeatures, Target};
use super::phrase_table::{MOST_ARGUMENTS, PhraseTable};
use super::top_k::TopK;
use super::work_counter::WorkCounter;

/// The most firings that one step may set off.
const FIRINGS: usize = 16;

/// The work of one step, and the most for each slot of a layer. Without that bound, a base whose
/// words take many arguments would be explored ten times as slowly as another.
const WORK_PER_STEP: u64 = 16;
const WORK_PER_SLOT: u64 = 24 * WORK_PER_STEP;

/// Duplicates are detected among this many results for each slot of the beam. Once there are more,
/// only those of the last few layers are kept.
const REMEMBERED_PER_SLOT: usize = 24;
const RECENT_LAYERS: u32 = 4;

/// The memory that one slot of the beam takes over all sizes.
pub(super) const BYTES_PER_SLOT: usize = 3072;

/// Which phrases are wanted, and how hard to look.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exploration<'a> {
    /// The most arguments that a phrase may take, the most that it may drop, and the most copies
    /// that it may make.
    pub arity: usize,
    pub drops: u32,
    pub copies: u32,
    /// Programs are grouped by size into this many `layers`, each `unit` larger than the last.
    pub unit: u32,
    pub layers: usize,
    /// How many results of each layer are expanded.
    pub width: usize,
    /// What the results should be like. Without it they should be simple.
    pub target: Option<&'a Target>,
    pub jitter: Jitter,
}

#[derive(Debug)]
struct Entry {
    key: u64,
    cost: u32,
    /// The result, with its holes numbered as they appear, and then the program.
    tokens: Box<[u8]>,
    result_length: usize,
}

/// What a step writes into one hole: some quotations, and perhaps a word.
#[derive(Clone, Copy, Debug)]
struct Writing {
    hole: u8,
    quotations: u8,
    rest: Rest,
}

/// What becomes of a hole besides its new quotations.
#[derive(Clone, Copy, Debug)]
enum Rest {
    /// The hole is closed, and nothing more can be written there.
    Ended,
    /// The hole stays open before the quotations.
    Before,
    /// This word follows them, and then the hole.
    Word(u8),
}

struct Explorer<'a> {
    language: &'a Language,
    wanted: Exploration<'a>,
    table: &'a mut PhraseTable,
    counter: &'a WorkCounter<'a>,
    layers: Vec<TopK<Entry>>,
    /// The layer that is being expanded.
    current: usize,
    /// The least cost at which each result has entered the beam.
    costs: FxHashMap<u64, u32>,
    reducer: Reducer,
    writings: Vec<Writing>,
    result: Vec<u8>,
    program: Vec<u8>,
    /// The total of work at which the rest of the current layer is skipped.
    until: u64,
}

impl Exploration<'_> {
    pub fn run(self, language: &Language, table: &mut PhraseTable, counter: &WorkCounter) {
        let mut explorer = Explorer {
            language,
            wanted: self,
            table,
            counter,
            layers: (0..=self.layers).map(|_| TopK::new(self.width)).collect(),
            current: 0,
            costs: FxHashMap::default(),
            reducer: Reducer::default(),
            writings: Vec::new(),
            result: Vec::new(),
            program: Vec::new(),
            until: counter.total() + WORK_PER_SLOT * self.width as u64,
        };
        let tokens = [&inputs(MOST_ARGUMENTS)[..], &[HOLE, HOLE]].concat();
        let result_length = tokens.len() - 1;
        explorer.expand(&Entry { key: 0, cost: 0, tokens: tokens.into(), result_length });
        for size in 1..explorer.layers.len() {
            explorer.current = size;
            let costs = &explorer.costs;
            let entries = explorer.layers[size]
                .take(|it| costs.get(&it.key).is_none_or(|&least| least >= it.cost));
            explorer.until = counter.total() + WORK_PER_SLOT * self.width as u64;
            for entry in &entries {
                if explorer.may_continue() {
                    explorer.expand(entry);
                }
            }
            if explorer.costs.len() > REMEMBERED_PER_SLOT * self.width {
                let recent = (size as u32).saturating_sub(RECENT_LAYERS) * self.unit;
                explorer.costs.retain(|_, cost| *cost >= recent);
            }
        }
    }
}

impl Explorer<'_> {
    fn may_continue(&self) -> bool {
        self.counter.total() < self.until && self.counter.may_continue()
    }

    /// Takes every step from `entry`.
    fn expand(&mut self, entry: &Entry) {
        let (language, mut depth) = (self.language, 0);
        for (at, &token) in entry.tokens[..entry.result_length].iter().enumerate() {
            depth += nesting(token);
            if language.opaque && depth > 0 {
                continue;
            } else if let Some(word) = language.words.get(usize::from(token)) {
                word.arity.into_iter().for_each(|arity| self.gather(entry, at, arity, entry.cost));
            } else if is_hole(token) {
                for (word, number) in language.words.iter().zip(0..) {
                    let (Some(cost), Some(arity)) = (word.cost, word.arity) else { continue };
                    // At least one argument must be there already. A word that takes only new quotations
                    // leaves code that could be written into the hole directly.
                    for new in 0..arity.max(1) {
                        let (hole, rest) = (token, Rest::Word(number));
                        let writing = Writing { hole, quotations: new as u8, rest };
                        self.write(entry, writing, at, arity - new, entry.cost + cost);
                    }
                }
            }
        }
    }

    /// Goes on to [`Explorer::gather`] with `writing` as part of the step.
    fn write(&mut self, entry: &Entry, writing: Writing, end: usize, lacking: usize, cost: u32) {
        let price = if writing.quotations == 0 { Some(0) } else { self.language.quote_cost };
        if let Some(price) = price {
            self.writings.push(writing);
            self.gather(entry, end, lacking, cost + price * u32::from(writing.quotations));
            self.writings.pop();
        }
    }

    /// Completes the step in each way that puts `lacking` more quotations right before `end`.
    fn gather(&mut self, entry: &Entry, end: usize, lacking: usize, cost: u32) {
        let before = &entry.tokens[..end];
        let too_deep = end < 3 * (MOST_ARGUMENTS - self.wanted.arity);
        self.counter.add(1);
        if too_deep
            || (cost / self.wanted.unit) as usize >= self.layers.len()
            || !self.may_continue()
        {
            return;
        }
        if lacking == 0 {
            self.step(entry, cost);
        } else if let Some(start) = last_quotation(before) {
            self.gather(entry, start, lacking - 1, cost);
        } else if let Some(&hole) = before.last().filter(|&&token| is_hole(token)) {
            if self.writings.iter().any(|writing| writing.hole == hole) {
                return self.step(entry, cost);
            }
            for new in 0..=lacking {
                let rest = if new == lacking { Rest::Before } else { Rest::Ended };
                let writing = Writing { hole, quotations: new as u8, rest };
                self.write(entry, writing, end - 1, lacking - new, cost);
            }
        }
    }

    /// Applies the `writings` to `entry`, and enters the result in the table and the beam if it fits.
    fn step(&mut self, entry: &Entry, cost: u32) {
        let (result, program) = entry.tokens.split_at(entry.result_length);
        self.counter.add(WORK_PER_STEP);
        // A kept result uses the lower half of the holes' numbers, so new holes take the upper half.
        let first_new = HOLE + MOST_HOLES as u8 / 2;
        written(result, &self.writings, first_new, &mut self.result);
        let inside = !self.language.opaque;
        let room = 2 * LONGEST_RESULT;
        let is_normal = self.reducer.reduce(self.language, &mut self.result, inside, FIRINGS, room);
        if !is_normal || self.result.len() > LONGEST_RESULT {
            return;
        }
        let features = ResultFeatures::of(&self.result);
        let drops = MOST_ARGUMENTS as u32 - features.variables;
        if drops > self.wanted.drops || features.holes > MOST_HOLES as u32 / 2 {
            return;
        }
        let is_phrase = features.is_shape() && features.copies <= self.wanted.copies;
        let layer = ((cost / self.wanted.unit) as usize).max(self.current + 1);
        let distance = self.wanted.target.map(|target| target.distance(&self.result));
        let score = features.score(drops, distance, &self.wanted.jitter);
        let is_admitted = self.layers.get(layer).is_some_and(|layer| layer.admits(score));
        if is_phrase {
            written(program, &self.writings, first_new, &mut self.program);
            self.table.enter(
                features.untouched,
                &self.result,
                features.shared,
                &self.program,
                cost,
            );
        }
        if !is_admitted || is_stuck(&self.result, inside) {
            return;
        }
        let numbers = renumber(&mut self.result, features.shared);
        let key = xxh3_64(&self.result);
        let score = score + self.wanted.jitter.noise(key);
        if !self.layers[layer].admits(score) || self.costs.get(&key).is_some_and(|&it| it <= cost) {
            return;
        }
        self.costs.insert(key, cost);
        written(program, &self.writings, first_new, &mut self.program);
        let result_length = self.result.len();
        self.result.extend(with_holes_renamed(&self.program, &numbers));
        let entry = Entry { key, cost, tokens: self.result[..].into(), result_length };
        self.layers[layer].push(score, entry);
    }
}

/// Sets `out` to `term` with the `writings` in its holes. New holes count up from `first_new`.
fn written(term: &[u8], writings: &[Writing], first_new: u8, out: &mut Vec<u8>) {
    out.clear();
    for &token in term {
        let found = is_hole(token).then(|| writings.iter().position(|it| it.hole == token));
        let Some(at) = found.flatten() else {
            out.push(token);
            continue;
        };
        let first = first_new + writings[..at].iter().map(|it| it.quotations).sum::<u8>();
        let Writing { quotations, rest, .. } = writings[at];
        if let Rest::Before = rest {
            out.push(token);
        }
        (first..first + quotations).for_each(|hole| out.extend([OPEN, hole, CLOSE]));
        if let Rest::Word(word) = rest {
            out.extend([word, token]);
        }
    }
}

/// Whether `result` holds a word that can never fire, or a quotation without a variable that can
/// never be taken. Inside quotations that counts only if `inside`; else they may yet be dropped.
fn is_stuck(result: &[u8], inside: bool) -> bool {
    // Each set has a bit for each open sequence, the innermost lowest. `blocked`: no hole follows its
    // last unquoted variable (or the term's start), so a word here can get no more arguments.
    // `has_variable`: it holds one at some depth. `untaken`: no word or hole follows its last
    // quotation without a variable, so an unquoted variable here shuts that in for good.
    let (mut blocked, mut has_variable, mut untaken, mut depth) = (1u64, 0u64, 0u64, 0);
    for &token in result {
        let counts = inside || depth == 0;
        match token {
            OPEN => {
                (blocked, has_variable, untaken, depth) =
                    (blocked << 1, has_variable << 1, untaken << 1, depth + 1)
            }
            CLOSE => {
                untaken = untaken >> 1 | !has_variable & 1;
                (blocked, has_variable, depth) =
                    (blocked >> 1, has_variable >> 1 | has_variable & 1, depth - 1);
            }
            ..VARIABLE if counts && blocked & 1 == 1 => return true,
            ..VARIABLE => untaken &= !1,
            VARIABLE..HOLE if counts && untaken & 1 == 1 => return true,
            VARIABLE..HOLE => (blocked, has_variable) = (blocked | 1, has_variable | 1),
            _ => (blocked, untaken) = (blocked & !1, untaken & !1),
        }
    }
    false
}

/// Numbers the holes of `result` as they appear, and gives each one's new token. Two adjacent holes
/// that are not `shared` can hold no more than one can, so the first is removed.
fn renumber(result: &mut Vec<u8>, shared: u64) -> [Option<u8>; MOST_HOLES] {
    let (mut numbers, mut next, mut length) = ([None; MOST_HOLES], HOLE, 0);
    let is_lone = |token: u8| is_hole(token) && shared >> (token - HOLE) & 1 == 0;
    for at in 0..result.len() {
        let mut token = result[at];
        if is_lone(token) && result.get(at + 1).is_some_and(|&next| is_lone(next)) {
            continue;
        } else if is_hole(token) {
            token = *numbers[usize::from(token - HOLE)].get_or_insert_with(|| {
                next += 1;
                next - 1
            });
        }
        result[length] = token;
        length += 1;
    }
    result.truncate(length);
    numbers
}
