//! A beam search that writes programs from the front, as the exhaustive search does, but expands only
//! the most promising terms of each size. It misses nothing until some size has more than its width.

use rustc_hash::FxHashSet;

use super::forward_score::Outline;
use super::jitter::Jitter;
use super::top_k::TopK;
use super::work_counter::WorkCounter;
use super::worker::Worker;
use crate::calculus::exhaustive::machine::{
    Focus, HoleReducer, Id, Keys, Site, Summary, Trail, WILDCARD, flat,
};
use crate::calculus::exhaustive::problem::{Choice, END};
use crate::calculus::exhaustive::prune::Orders;
use crate::calculus::exhaustive::{Candidate, Search};
use crate::calculus::term::Term;
use crate::support::name::Name;

/// The strength of the [`Jitter`] of each run. These weights suit fewer goals than the backward ones.
const JITTER: f32 = 1.0;

/// A term may grow to this many items beyond twice the size of the sketch and the goal together.
const SPARE_ITEMS: u32 = 150;

/// The fuel for reducing a term, for each item that it may have.
const FUEL_PER_ITEM: i64 = 4;

/// The memory that one slot of the beam takes for each size, at most.
const BYTES_PER_SLOT: usize = 64;
/// It also holds whole terms for the next few sizes, which take as much as this many more sizes.
const SIZES_FOR_WHOLE_TERMS: usize = 30;

/// The work of reducing and judging a term, besides one unit for each item in it.
const WORK_PER_TERM: u64 = 10;

/// The most that a random tie-breaker adds to a score.
const NOISE: f32 = 0.5;

/// Terms with the same order and depths of variables are counted in one bucket of a hash table. Its
/// index has this many bits more than the beam's width has, up to a cap.
const SPARE_BUCKET_BITS: u32 = 3;
const MOST_BUCKET_BITS: u32 = 16;

/// An item that was written, and an index of the one before it.
#[derive(Clone, Copy, Debug)]
struct Written {
    previous: u32,
    choice: Choice,
    site: Site,
}

#[derive(Debug)]
struct Entry {
    key: u64,
    flat: Box<[Id]>,
    last: Written,
}

/// The terms of one size.
#[derive(Debug)]
struct Layer {
    entries: TopK<Entry>,
    /// The terms that have entered the beam.
    keys: FxHashSet<u64>,
    /// How many terms have entered the beam from each bucket.
    alike: Vec<u32>,
}

impl Layer {
    fn new(width: usize) -> Layer {
        Layer { entries: TopK::new(width), keys: FxHashSet::default(), alike: Vec::new() }
    }
}

struct ForwardBeam<'s, 'a> {
    search: &'s Search<'a>,
    sketch: &'s Term,
    holes: &'s [Name],
    budget: u32,
    width: usize,
    jitter: Jitter,
    counter: &'s WorkCounter<'s>,
    machine: HoleReducer<'s>,
    outline: Outline,
    keys: Keys,
    orders: Orders,
    layers: Vec<Layer>,
    /// The terms that have been expanded.
    seen: FxHashSet<u64>,
    /// Entry 0 stands before the first item.
    history: Vec<Written>,
    flat: Vec<Id>,
    largest: u32,
}

impl Worker<'_> {
    /// A whole program for `search`, as [`Worker::forward`] finds it.
    pub fn forward_from_nothing(
        &mut self,
        search: &Search<'_>,
        budget: u32,
        width: usize,
    ) -> Option<Candidate> {
        let hole = Name::internal("window");
        self.forward(search, &Term::word(hole.clone()), &[hole], budget, width)
    }

    /// The cheapest way that a beam of this `width` finds to fill the `holes` of `sketch` so that it
    /// solves `search`. What is written costs at most `budget`.
    pub fn forward(
        &mut self,
        search: &Search<'_>,
        sketch: &Term,
        holes: &[Name],
        budget: u32,
        width: usize,
    ) -> Option<Candidate> {
        let (problem, counter) = (&search.problem, self.counter);
        let sizes = (budget / self.unit()) as usize + SIZES_FOR_WHOLE_TERMS;
        let width = width.min(self.bytes() / (sizes * BYTES_PER_SLOT)).max(1);
        let start = problem.start.replace(|word| problem.holes.contains(word).then_some(sketch));
        let machine = HoleReducer::new(problem);
        let nothing = Written { previous: 0, choice: END, site: Site { hole: 0, inner: 0 } };
        let mut beam = ForwardBeam {
            search,
            sketch,
            holes,
            budget,
            width,
            jitter: Jitter::random(&mut self.rng, JITTER),
            counter,
            outline: Outline::new(problem, &machine.store),
            machine,
            keys: Keys::default(),
            orders: Orders::default(),
            layers: (0..=budget).map(|_| Layer::new(width)).collect(),
            seen: FxHashSet::default(),
            history: vec![nothing],
            flat: Vec::new(),
            largest: SPARE_ITEMS + 2 * (start.size() + problem.goal.size()) as u32,
        };
        counter.add(u64::from(budget) + start.size() as u64);
        beam.machine.load(&flat(problem, &start, holes));
        let mut sizes = (1..=budget).take_while(|_| counter.may_continue());
        beam.visit(0, 0, None).or_else(|| sizes.find_map(|size| beam.expand(size)))
    }
}

impl ForwardBeam<'_, '_> {
    /// Expands the terms of `size`, best first.
    fn expand(&mut self, size: u32) -> Option<Candidate> {
        let mut layer = std::mem::replace(&mut self.layers[size as usize], Layer::new(0));
        let entries = layer.entries.take(|entry| !self.seen.contains(&entry.key));
        let counter = self.counter;
        for Entry { flat, last, .. } in entries.into_iter().take_while(|_| counter.may_continue()) {
            let mark = self.machine.store.mark();
            self.history.push(last);
            self.machine.load(&flat);
            let found = self.visit(size, self.history.len() as u32 - 1, None);
            self.machine.store.rewind(mark);
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// Reduces the term that is queued. If it has just had an item `written`, it is offered to the
    /// layer for `size`. Otherwise it comes from that layer, and is expanded.
    fn visit(&mut self, size: u32, previous: u32, written: Option<Written>) -> Option<Candidate> {
        let start = self.machine.done.len();
        let fuel = FUEL_PER_ITEM * i64::from(self.largest);
        self.machine.fuel = fuel;
        let settled = self.machine.settle(start);
        self.machine.pending.clear();
        let used = (fuel - self.machine.fuel.max(0)) as u64;
        self.counter.add(WORK_PER_TERM + used / 2);
        let found = settled.ok().and_then(|()| {
            let (problem, store, items) =
                (self.machine.problem, &self.machine.store, &self.machine.done[start..]);
            let summary = store.summarise(items);
            if summary.size > self.largest
                || summary.holes.trailing_ones() >= WILDCARD
                || !store.may_be_goal(items, &summary)
            {
                return None;
            }
            let needs = self.search.bound.needs(&summary, &problem.target, &mut self.orders);
            let bound = self.search.bound.cost(needs);
            match written {
                _ if size + bound > self.budget => None,
                Some(written) => {
                    self.offer(start, &summary, size, bound, written);
                    None
                }
                None if summary.holes == 0 => self.conclude(start, previous),
                None => self.branch(start, &summary, size, previous),
            }
        });
        self.machine.done.truncate(start);
        found
    }

    /// Writes each possible item into the next hole.
    fn branch(
        &mut self,
        start: usize,
        summary: &Summary,
        size: u32,
        previous: u32,
    ) -> Option<Candidate> {
        let (problem, items) = (self.machine.problem, start..self.machine.done.len());
        let term = &self.machine.done[start..];
        let key = self.keys.of(&self.machine.store, term, summary.shared) as u64;
        let Focus { hole, idle } = self.machine.focus(term, true)?;
        // A term that was expanded before is still tried with its hole closed, which is the first move,
        // because the key does not tell one hole from two adjacent ones.
        let moves =
            if self.seen.insert(key) && !idle { &problem.moves[..] } else { &problem.moves[..1] };
        let site = Site { hole, inner: summary.holes.trailing_ones() };
        let budget = self.budget;
        let mut moves = moves.iter().zip(0..).filter(|(step, _)| size + step.cost <= budget);
        moves.find_map(|(step, choice)| {
            let mark = self.machine.store.mark();
            self.machine.queue_written(items.clone(), site, step.kind, None);
            let written = (choice != END).then_some(Written { previous, choice, site });
            let found = self.visit(size + step.cost, previous, written);
            self.machine.store.rewind(mark);
            found
        })
    }

    fn offer(&mut self, start: usize, summary: &Summary, size: u32, bound: u32, last: Written) {
        let (store, items) = (&self.machine.store, &self.machine.done[start..]);
        let layer = &mut self.layers[size as usize];
        let key = self.keys.of(store, items, summary.shared) as u64;
        if self.seen.contains(&key) || layer.keys.contains(&key) {
            return;
        }
        self.flat.clear();
        store.flatten(items, &mut self.flat);
        self.counter.add(self.flat.len() as u64 / 2);
        let jitter = &self.jitter;
        let mix = |value: u64| jitter.mix(value);
        let bits = MOST_BUCKET_BITS.min(self.width.ilog2() + SPARE_BUCKET_BITS);
        layer.alike.resize(1 << bits, 0);
        let alike = &mut layer.alike
            [(mix(mix(summary.order).rotate_left(29) ^ summary.depths.0) >> (64 - bits)) as usize];
        let score = self.outline.score(store, &self.flat, summary, bound, *alike, jitter);
        let score = score + NOISE * jitter.noise(key);
        if layer.entries.admits(score) {
            *alike += 1;
            layer.keys.insert(key);
            layer.entries.push(score, Entry { key, flat: self.flat[..].into(), last });
        }
    }

    /// The program that the history up to `last` spells, if the term with no holes left is the goal.
    fn conclude(&mut self, start: usize, mut last: u32) -> Option<Candidate> {
        let problem = self.machine.problem;
        if self.machine.term(&self.machine.done[start..]) != problem.goal {
            return None;
        }
        let mut trail = Trail::default();
        while last != 0 {
            let Written { previous, choice, site } = self.history[last as usize];
            trail.path.push(choice);
            trail.sites.push(site);
            last = previous;
        }
        trail.path.reverse();
        trail.sites.reverse();
        let fillings = trail.programs(problem, self.holes.len());
        let filling =
            |word: &Name| self.holes.iter().position(|hole| hole == word).map(|at| &fillings[at]);
        self.search.checked(self.sketch.replace(filling))
    }
}
