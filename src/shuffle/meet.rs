//! Dijkstra's algorithm from both ends: rows forwards from the start, patterns back from the goal.
//!
//! Say that every row cheaper than `f` is expanded, and every pattern cheaper than `b`. A smallest
//! program of size at most `f + b` first reaches a cost of `f` or more at a row of the frontier,
//! and the rest of it costs at most `b`, so its pattern is known. Matching the frontier against
//! the patterns thus exhausts every size through `f + b`. No bound on a stack's depth is involved.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::moves::{ANY, JUNK, Move, Slot};
use crate::limits::{Limit, Limits};

/// What a state takes besides its items, with its share of tables that are growing.
const STATE_BYTES: usize = 160;
const TRIE_NODE_BYTES: usize = 40;

struct State {
    row: Rc<[Slot]>,
    cost: usize,
    /// The state and the move that first reached this one at its cost.
    from: (u32, u32),
}

/// One direction of the search.
#[derive(Default)]
struct Half {
    states: Vec<State>,
    index: FxHashMap<Rc<[Slot]>, u32>,
    /// The other ways to reach a state at its cost, if all programs are wanted.
    ties: FxHashMap<u32, Vec<(u32, u32)>>,
    /// The states not yet expanded, by cost. One that got cheaper stays under its old cost too.
    frontier: BTreeMap<usize, Vec<u32>>,
    bytes: usize,
}

impl Half {
    fn starting_at(row: &[Slot]) -> Half {
        let mut half = Half::default();
        half.reach(row, 0, (0, 0), false);
        half
    }

    fn reach(&mut self, row: &[Slot], cost: usize, from: (u32, u32), keep_ties: bool) {
        let id = match self.index.get(row) {
            None => {
                let (row, id) = (Rc::<[Slot]>::from(row), self.states.len() as u32);
                self.bytes += STATE_BYTES + size_of_val(&*row);
                self.index.insert(row.clone(), id);
                self.states.push(State { row, cost, from });
                id
            }
            Some(&id) => {
                let state = &mut self.states[id as usize];
                if cost == state.cost && keep_ties {
                    self.bytes += STATE_BYTES / 2;
                    self.ties.entry(id).or_default().push(from);
                }
                if cost >= state.cost {
                    return;
                }
                (state.cost, state.from) = (cost, from);
                self.ties.remove(&id);
                id
            }
        };
        self.frontier.entry(cost).or_default().push(id);
    }

    /// Every state cheaper than this is expanded.
    fn radius(&self) -> usize {
        self.frontier.keys().next().copied().unwrap_or(usize::MAX)
    }

    fn next_layer_size(&self) -> usize {
        self.frontier.values().next().map_or(usize::MAX, Vec::len)
    }

    /// Calls `visit` with each cheapest path to the state `id`, from its last move to its first.
    fn paths(
        &self,
        id: u32,
        mut visit: impl FnMut(&[usize]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let mut path = Vec::new();
        let mut pending = vec![(id, 0, None)];
        while let Some((id, depth, step)) = pending.pop() {
            path.truncate(depth);
            path.extend(step);
            if id == 0 {
                visit(&path)?;
                continue;
            }
            let ways =
                self.ties.get(&id).into_iter().flatten().chain([&self.states[id as usize].from]);
            pending.extend(ways.map(|&(before, step)| (before, path.len(), Some(step as usize))));
        }
        Ok(())
    }
}

/// The patterns, item by item, so that a row finds all that it matches in one walk.
#[derive(Default)]
struct Trie {
    /// From a node and an item to a node. The roots are keyed by `u32::MAX` and the length.
    edges: FxHashMap<(u32, Slot), u32>,
    /// The pattern that ends at each node, where one does.
    patterns: Vec<u32>,
    /// How many patterns it holds.
    count: usize,
}

impl Trie {
    fn insert(&mut self, pattern: &[Slot]) {
        let mut node = u32::MAX;
        for item in [pattern.len() as Slot].into_iter().chain(pattern.iter().copied()) {
            node = *self.edges.entry((node, item)).or_insert_with(|| {
                self.patterns.push(0);
                self.patterns.len() as u32 - 1
            });
        }
        self.patterns[node as usize] = self.count as u32;
        self.count += 1;
    }

    fn matches(&self, row: &[Slot], pending: &mut Vec<(u32, usize)>, mut visit: impl FnMut(u32)) {
        pending.extend(self.edges.get(&(u32::MAX, row.len() as Slot)).map(|&root| (root, 0)));
        while let Some((node, at)) = pending.pop() {
            let Some(&item) = row.get(at) else {
                visit(self.patterns[node as usize]);
                continue;
            };
            let fitting = [Some(item), (item < ANY).then_some(ANY)].into_iter().flatten();
            pending
                .extend(fitting.filter_map(|item| Some((*self.edges.get(&(node, item))?, at + 1))));
        }
    }
}

/// A search for the cheapest moves from one row to another.
pub(super) struct Meeting<'a> {
    moves: &'a [Move],
    limits: &'a Limits,
    all: bool,
    rows: Half,
    patterns: Half,
    trie: Trie,
    /// How many different inputs the goal holds.
    needed: usize,
    /// The longest row or pattern worth keeping in each direction.
    longest: [usize; 2],
    /// The cheapest matches so far: their size, and each row with its pattern.
    best: Option<(usize, Vec<(u32, u32)>)>,
    /// The first size that is not exhausted; `usize::MAX` if there are no more programs.
    pub lower_bound: usize,
    pub nodes: u64,
}

impl<'a> Meeting<'a> {
    pub fn new(
        start: &[Slot],
        goal: &[Slot],
        moves: &'a [Move],
        all: bool,
        limits: &'a Limits,
    ) -> Self {
        let mut kept: Vec<Slot> = goal.iter().copied().filter(|&item| item < JUNK).collect();
        kept.sort_unstable();
        kept.dedup();
        let numbered = |item: &Slot, other| match kept.binary_search(item) {
            Ok(number) => number as Slot,
            Err(_) if *item > ANY => *item,
            Err(_) => other,
        };
        let start: Vec<Slot> = start.iter().map(|item| numbered(item, JUNK)).collect();
        let goal: Vec<Slot> = goal.iter().map(|item| numbered(item, ANY)).collect();
        // If no word shrinks the stack, a row longer than the goal is lost; and so for growing.
        let shuffles = || moves.iter().filter_map(|step| step.action.shuffle());
        let shrinks = shuffles().any(|(arity, outputs)| outputs.len() < arity);
        let grows = shuffles().any(|(arity, outputs)| outputs.len() > arity);
        let longest = [(shrinks, &goal), (grows, &start)]
            .map(|(free, end)| if free { usize::MAX } else { end.len() });
        Meeting {
            moves,
            limits,
            all,
            rows: Half::starting_at(&start),
            patterns: Half::starting_at(&goal),
            trie: Trie::default(),
            needed: kept.len(),
            longest,
            best: None,
            lower_bound: 0,
            nodes: 0,
        }
    }

    /// The size of the smallest programs, once that is proved.
    pub fn size(&self) -> Option<usize> {
        self.best.as_ref().map(|(size, _)| *size).filter(|&size| size < self.lower_bound)
    }

    pub fn is_finished(&self) -> bool {
        self.size().is_some() || self.lower_bound == usize::MAX
    }

    /// Exhausts at least one more size, visiting at most `most_nodes` states in all.
    /// After an error the search cannot go on.
    pub fn deepen(&mut self, most_nodes: u64) -> Result<(), Limit> {
        if self.lower_bound > 0 {
            // A pattern costs more than a row: it goes into the trie, and widens every walk of it.
            let forwards =
                self.rows.next_layer_size() <= self.patterns.next_layer_size().saturating_mul(2);
            self.expand(forwards, most_nodes)?;
        }
        self.join()?;
        self.lower_bound =
            self.rows.radius().saturating_add(self.patterns.radius()).saturating_add(1);
        Ok(())
    }

    fn check(&self, bytes: usize) -> Result<(), Limit> {
        self.limits.poll()?;
        let bytes = bytes
            + self.rows.bytes
            + self.patterns.bytes
            + self.trie.patterns.len() * TRIE_NODE_BYTES;
        // The rest is for the goal and the programs. States are numbered in 32 bits.
        if bytes > self.limits.memory / 4 * 3 || bytes / TRIE_NODE_BYTES > u32::MAX as usize {
            return Err(Limit::Memory(self.limits.memory));
        }
        Ok(())
    }

    fn expand(&mut self, forwards: bool, most_nodes: u64) -> Result<(), Limit> {
        let mut next = Vec::new();
        let mut seen = vec![0; self.needed];
        let half = if forwards { &mut self.rows } else { &mut self.patterns };
        let Some((cost, layer)) = half.frontier.pop_first() else { return Ok(()) };
        for id in layer {
            self.check(0)?;
            if self.nodes >= most_nodes {
                return Err(Limit::Nodes(most_nodes));
            }
            let half = if forwards { &mut self.rows } else { &mut self.patterns };
            let State { row, cost: least, .. } = &half.states[id as usize];
            if *least < cost {
                continue;
            }
            let row = row.clone();
            for (index, step) in self.moves.iter().enumerate() {
                self.nodes += 1;
                // No word brings back an input that is gone.
                let mut keeps_all = |row: &[Slot]| {
                    let mut fresh = |item: Slot| {
                        std::mem::replace(&mut seen[item as usize], self.nodes) != self.nodes
                    };
                    row.iter().filter(|&&item| item < JUNK && fresh(item)).count() == self.needed
                };
                let possible = match forwards {
                    true => step.action.forwards(&row, &mut next) && keeps_all(&next),
                    false => step.action.backwards(&row, &mut next),
                };
                if possible && next.len() <= self.longest[usize::from(!forwards)] {
                    half.reach(&next, cost + step.cost, (id, index as u32), self.all);
                }
            }
        }
        Ok(())
    }

    /// Matches the frontier of rows against every pattern.
    fn join(&mut self) -> Result<(), Limit> {
        while let Some(pattern) = self.patterns.states.get(self.trie.count) {
            self.trie.insert(&pattern.row);
            self.check(0)?;
        }
        let mut best: Option<(usize, Vec<(u32, u32)>)> = None;
        let mut pending = Vec::new();
        for (&cost, layer) in &self.rows.frontier {
            for &id in layer.iter().filter(|&&id| self.rows.states[id as usize].cost == cost) {
                self.check(best.as_ref().map_or(0, |(_, pairs)| 2 * size_of_val(&pairs[..])))?;
                self.trie.matches(&self.rows.states[id as usize].row, &mut pending, |pattern| {
                    let size = cost + self.patterns.states[pattern as usize].cost;
                    match &mut best {
                        Some((least, pairs)) if size == *least && self.all => {
                            pairs.push((id, pattern))
                        }
                        Some((least, _)) if size >= *least => {}
                        _ => best = Some((size, vec![(id, pattern)])),
                    }
                });
            }
        }
        self.best = best;
        Ok(())
    }

    /// Calls `visit` with the moves of each program that [`Meeting::size`] is the size of.
    pub fn programs(
        &self,
        mut visit: impl FnMut(Vec<usize>) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        for &(row, pattern) in self.best.iter().flat_map(|(_, pairs)| pairs) {
            self.rows.paths(row, |first| {
                self.patterns
                    .paths(pattern, |rest| visit(first.iter().rev().chain(rest).copied().collect()))
            })?;
        }
        Ok(())
    }
}

/// The cheapest moves from `start` to `goal`, if they cost less than `bound` and are soon found.
pub(super) fn shortest(
    start: &[Slot],
    goal: &[Slot],
    moves: &[Move],
    bound: usize,
    limits: &Limits,
) -> Result<Option<Vec<usize>>, Limit> {
    const MOST_NODES: u64 = 50_000;
    let mut meeting = Meeting::new(start, goal, moves, false, limits);
    while !meeting.is_finished() && meeting.lower_bound < bound {
        match meeting.deepen(MOST_NODES) {
            Err(Limit::Nodes(_)) => return Ok(None),
            result => result?,
        }
    }
    let mut found = None;
    if meeting.size().is_some_and(|size| size < bound) {
        meeting.programs(|path| {
            found = Some(path);
            Ok(())
        })?;
    }
    Ok(found)
}
