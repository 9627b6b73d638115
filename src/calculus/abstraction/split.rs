//! The code of a sequence of parts, from the best way to split it in two.
//!
//! A part's code takes just the variables that occur in it, in their original order, so it does not
//! depend on its context, and the best split of a short sequence is found by dynamic programming.
//! A long one is cut by weight. A split costs a constant for each variable of the sequence, which
//! makes a body of size n with v variables cost O(n log v).

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::code::{Arena, Fragment};
use super::route::{Router, Stretch};
use super::symbol::{Symbol, Tool};
use super::toolkit::Toolkit;
use crate::support::limits::{Limit, Limits};

/// The longest stretch, in items, that is looked up among the toolkit's effects.
pub(super) const LOOKUP: usize = 24;
/// The most parts whose splits are all tried, and about how many splits are tried in all.
const WINDOW: usize = 40;
const SPLITS: usize = 200_000;
/// The most variables that are tried as one pack.
const PACK: usize = 10;

/// A stretch of the body.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub stretch: Stretch,
    /// Code that instead takes one item, the quotation that pushes every variable. Such a pack
    /// travels for the price of one variable, but must be opened and sorted out where it is used.
    pub packed: Option<Stretch>,
    /// Its items, if it is short and holds nothing but variables and brackets.
    pub source: Option<Vec<Symbol>>,
    /// How often variables occur in it.
    pub weight: usize,
}

impl Part {
    pub fn closed(code: Fragment) -> Part {
        let stretch = Stretch { vars: Vec::new(), code, pushes: None, closes: None };
        Part { stretch, packed: None, source: None, weight: 0 }
    }

    pub fn of_var(var: u32, code: Fragment, pushes: Option<usize>, source: Vec<Symbol>) -> Part {
        let stretch = Stretch { vars: vec![var], code, pushes, closes: None };
        Part { stretch, packed: None, source: Some(source), weight: 1 }
    }

    /// The part that is this one and then `next`, done by `code`.
    fn then(&self, next: &Part, code: Fragment) -> Part {
        let mut vars = [&self.stretch.vars[..], &next.stretch.vars].concat();
        vars.sort();
        vars.dedup();
        let pushes = self.stretch.pushes.zip(next.stretch.pushes).map(|(a, b)| a + b);
        let source = self.source.as_deref().zip(next.source.as_deref());
        let source =
            source.filter(|(a, b)| a.len() + b.len() <= LOOKUP).map(|(a, b)| [a, b].concat());
        let stretch = Stretch { vars, code, pushes, closes: None };
        Part { stretch, packed: None, source, weight: self.weight + next.weight }
    }
}

/// For an explanation: the rule that made a piece of code, and the variables that it takes.
pub(super) type Notes = FxHashMap<u32, (&'static str, Vec<u32>)>;

pub(super) struct Splitter<'a> {
    pub arena: Arena<'a>,
    router: Router,
    /// The variables are numbered from 0, the deepest, to just below this.
    pub variables: usize,
    /// The most parts whose splits are all tried. The larger the body, the smaller this is.
    pub window: usize,
    packs: bool,
    seed: u64,
    limits: &'a Limits,
    pub notes: Option<Notes>,
}

impl<'a> Splitter<'a> {
    /// For a body of `length` items.
    pub fn new(
        toolkit: &'a Toolkit<'a>,
        variables: usize,
        length: usize,
        seed: u64,
        limits: &'a Limits,
    ) -> Self {
        let mut arena = Arena::new(toolkit);
        let router = Router::new(&mut arena, variables);
        let window = (6 * SPLITS / (1 + length + variables)).isqrt().clamp(2, WINDOW);
        let packs = (2..=PACK).contains(&variables) && window > 2;
        Splitter { arena, router, variables, window, packs, seed, limits, notes: None }
    }

    /// The part that is all of `parts`, one after another.
    pub fn sequence(&mut self, mut parts: Vec<Part>) -> Result<Part, Limit> {
        parts.dedup_by(|next, part| {
            let closed = part.weight + next.weight == 0;
            if closed {
                *part = part.then(next, self.arena.then(part.stretch.code, next.stretch.code));
            }
            closed
        });
        parts.iter_mut().for_each(|part| self.open_pack(part, None));
        if parts.len() > 1 {
            return self.split(&parts);
        }
        Ok(parts.pop().unwrap_or_else(|| Part::closed(Fragment::EMPTY)))
    }

    /// Each call cuts off a fixed share of the weight, so the recursion is logarithmic.
    fn split(&mut self, parts: &[Part]) -> Result<Part, Limit> {
        self.limits.poll()?;
        if self.arena.bytes() > self.limits.memory / 2 {
            return Err(Limit::Memory(self.limits.memory));
        }
        if parts.len() <= self.window {
            return Ok(self.best_split(parts));
        }
        // A variable is cheaper to hand to the left side, so that gets the larger share.
        let mut left = parts.iter().map(|part| part.weight + 1).sum::<usize>() * 2 / 3;
        let crosses = |part: &Part| left.checked_sub(part.weight + 1).map(|l| left = l).is_none();
        let cut = parts.iter().position(crosses).unwrap_or(0).clamp(1, parts.len() - 1);
        let (left, right) = (self.split(&parts[..cut])?, self.split(&parts[cut..])?);
        Ok(self.cheapest(&[(&left, &right)]))
    }

    fn best_split(&mut self, parts: &[Part]) -> Part {
        // Row `from` holds the stretches that start there, by length.
        let mut table: Vec<Vec<Part>> = parts.iter().map(|part| vec![part.clone()]).collect();
        for length in 2..=parts.len() {
            for from in 0..=parts.len() - length {
                let halves =
                    |cut: usize| (&table[from][cut - 1], &table[from + cut][length - cut - 1]);
                let part = self.cheapest(&(1..length).map(halves).collect::<Vec<_>>());
                table[from].push(part);
            }
        }
        table.swap_remove(0).swap_remove(parts.len() - 1)
    }

    /// The part that each of `splits` is a split of.
    fn cheapest(&mut self, splits: &[(&Part, &Part)]) -> Part {
        let plain = splits.iter().map(|(left, right)| (&left.stretch, &right.stretch));
        let (at, code) = self.cheapest_join(plain).expect("there is a split");
        let (left, right) = splits[at];
        let mut part = left.then(right, code);
        self.settle(&mut part, "split");
        let packed = splits.iter().filter_map(|(l, r)| l.packed.as_ref().zip(r.packed.as_ref()));
        let of_pack = |code| Stretch { vars: vec![0], code, closes: None, ..part.stretch };
        part.packed = self.cheapest_join(packed).map(|(_, code)| of_pack(code));
        self.open_pack(&mut part, Some((left, right)));
        part
    }

    fn cheapest_join<'s>(
        &mut self,
        splits: impl Iterator<Item = (&'s Stretch, &'s Stretch)>,
    ) -> Option<(usize, Fragment)> {
        let mark = self.arena.mark();
        let (at, (left, right)) = splits.enumerate().min_by_key(|&(at, (left, right))| {
            let code = self.router.join(&mut self.arena, left, right);
            self.arena.forget(mark);
            code.cost.saturating_add(noise(self.seed, mark + at, 3))
        })?;
        Some((at, self.router.join(&mut self.arena, left, right)))
    }

    /// Lets `part` open the pack itself, if that beats handing it on to its `halves`.
    fn open_pack(&mut self, part: &mut Part, halves: Option<(&Part, &Part)>) {
        let Splitter { arena, router, packs: true, .. } = self else { return };
        let stretch = &part.stretch;
        let Some(&top) = stretch.vars.last() else {
            part.packed = Some(stretch.clone());
            return;
        };
        let vars: Vec<u32> = (0..top).filter(|var| !stretch.vars.contains(var)).collect();
        let zap = arena.tool(Tool::ZAP);
        let drops =
            Stretch { code: arena.repeat(zap, vars.len()), vars, pushes: Some(0), closes: None };
        let mut code = router.join(arena, &drops, stretch).or(router.join(arena, stretch, &drops));
        if let Some((left, right)) = halves {
            let code_left = router.join(arena, &drops, &left.stretch);
            let left = left.then(&Part { stretch: drops.clone(), ..Part::closed(zap) }, code_left);
            code = code.or(router.join(arena, &left.stretch, &right.stretch));
        }
        if stretch.pushes == Some(1) && drops.vars.last() < stretch.vars.first() {
            let beneath = arena.with(drops.code, Tool::DIP);
            code = code.or(arena.then(stretch.code, beneath));
        }
        let (open, above) =
            (arena.tool(Tool::I), arena.repeat(zap, self.variables - 1 - top as usize));
        let opened = arena.then(open, above);
        let code = arena.then(opened, code);
        if part.packed.as_ref().is_none_or(|packed| code.cost < packed.code.cost) {
            part.packed = Some(Stretch { vars: vec![0], code, closes: None, ..*stretch });
        }
    }

    /// Finishes a part made by `rule`. There may be a cheaper word for what it does.
    pub fn settle(&mut self, part: &mut Part, mut rule: &'static str) {
        let Stretch { vars, code, .. } = &mut part.stretch;
        let rank = |item: &Symbol| match item {
            Symbol::Var(var) => Symbol::Var(vars.partition_point(|other| other < var) as u32),
            other => *other,
        };
        let shape =
            part.source.as_ref().map(|items| (vars.len(), items.iter().map(rank).collect()));
        if let Some(tool) = shape.and_then(|shape| self.arena.toolkit.lookup(&shape))
            && self.arena.toolkit.cost(tool) < code.cost
        {
            (*code, rule) = (self.arena.tool(tool), "a known word");
        }
        if let Some(notes) = &mut self.notes {
            notes.entry(code.id).or_insert_with(|| (rule, vars.clone()));
        }
    }

    /// The code of `whole`, which has every variable: with them loose, or packed first.
    pub fn entry(&mut self, whole: &Part) -> Fragment {
        let Some(packed) = &whole.packed else { return whole.stretch.code };
        let pack = self.arena.closure(Fragment::EMPTY, self.variables);
        whole.stretch.code.or(self.arena.then(pack, packed.code))
    }
}

/// A number below `bound` that depends only on `seed` and `key`; for seed 0 it is 0.
pub(super) fn noise(seed: u64, key: usize, bound: u64) -> u64 {
    if seed == 0 { 0 } else { xxh3_64_with_seed(&(key as u64).to_le_bytes(), seed) % bound }
}
