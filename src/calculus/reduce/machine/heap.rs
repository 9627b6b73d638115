//! Terms as a graph of immutable pairs, so that copying and joining take constant time.

use super::{bytes, push_reserved};

/// A piece of a term, in one machine word: whether it is quoted, its [`Kind`], and an index.
///
/// Invariant: the contents of a quotation are never themselves a quoted item, so one bit suffices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Packed(u64);

/// What an item's index means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The empty term; with an index, a plain number inside a closure or an environment.
    Empty,
    /// Two items in the heap, one after the other.
    Pair,
    /// A lambda's template and its environment, in the heap.
    Closure,
    /// A word's template.
    Word,
    /// The variable of a lambda that did not fire.
    Var,
    /// A lambda that did not fire.
    Bind,
    /// The end of its scope.
    End,
    /// The end of a quotation, in a result that is being written out.
    Close,
}

impl Packed {
    pub const EMPTY: Packed = Packed(0);
    /// The start of a quotation, in a result that is being written out.
    pub const OPEN: Packed = Packed::EMPTY.quoted();
    pub const CLOSE: Packed = Packed::new(Kind::Close, 0);
    pub const END: Packed = Packed::new(Kind::End, 0);

    pub const fn new(kind: Kind, index: usize) -> Packed {
        Packed((index as u64) << 4 | (kind as u64) << 1)
    }

    pub const fn number(value: usize) -> Packed {
        Packed::new(Kind::Empty, value)
    }

    pub fn kind(self) -> Kind {
        match self.0 >> 1 & 7 {
            0 => Kind::Empty,
            1 => Kind::Pair,
            2 => Kind::Closure,
            3 => Kind::Word,
            4 => Kind::Var,
            5 => Kind::Bind,
            6 => Kind::End,
            _ => Kind::Close,
        }
    }

    /// Whether this is an unquoted item of that kind.
    pub fn is(self, kind: Kind) -> bool {
        self.0 & 15 == (kind as u64) << 1
    }

    pub fn index(self) -> usize {
        (self.0 >> 4) as usize
    }

    pub fn is_quoted(self) -> bool {
        self.0 & 1 != 0
    }

    pub const fn quoted(self) -> Packed {
        Packed(self.0 | 1)
    }

    pub fn contents(self) -> Packed {
        Packed(self.0 & !1)
    }

    /// Whichever of the two is not the empty term, quoted if either is.
    pub fn overlay(self, other: Packed) -> Packed {
        Packed(self.0 | other.0)
    }

    fn in_heap(self) -> bool {
        matches!(self.kind(), Kind::Pair | Kind::Closure)
    }
}

/// Invariant: a node refers only to older nodes, so collecting takes one pass in each direction.
#[derive(Default)]
pub(super) struct Heap {
    nodes: Vec<[Packed; 2]>,
}

impl Heap {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        bytes(&self.nodes)
    }

    pub fn get(&self, item: Packed) -> [Packed; 2] {
        self.nodes[item.index()]
    }

    /// Makes room for `nodes` more. Nothing else does, and building without room is a bug.
    pub fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
    }

    #[inline(always)]
    pub fn node(&mut self, kind: Kind, halves: [Packed; 2]) -> Packed {
        let item = Packed::new(kind, self.nodes.len());
        push_reserved(&mut self.nodes, halves);
        item
    }

    /// `left` then `right`, never quoted. Empty halves vanish, so however often an empty quotation
    /// is doubled, walking a term costs no more than the tokens it holds.
    #[inline(always)]
    pub fn join(&mut self, left: Packed, right: Packed) -> Packed {
        if left != Packed::EMPTY && right != Packed::EMPTY {
            return self.node(Kind::Pair, [left, right]);
        }
        match left.overlay(right) {
            only if only.is_quoted() => self.node(Kind::Pair, [only, Packed::EMPTY]),
            only => only,
        }
    }

    /// The environment `outer` with `value` bound at `level`, which is one past its last.
    /// Each entry also points far back, as in Myers's applicative stack, for logarithmic look-up.
    pub fn bind(&mut self, outer: Packed, level: usize, value: Packed) -> Packed {
        let farther = || {
            let near = self.entry(outer)?;
            let middle = self.entry(near.jump)?;
            let far = self.entry(middle.jump)?;
            (near.level - middle.level == middle.level - far.level).then_some(middle.jump)
        };
        let jump = farther().unwrap_or(outer);
        let binding = self.node(Kind::Pair, [Packed::number(level), value]);
        let links = self.node(Kind::Pair, [outer, jump]);
        self.node(Kind::Pair, [binding, links])
    }

    pub fn look_up(&self, mut environment: Packed, level: usize) -> Packed {
        loop {
            let entry = self.entry(environment).expect("every variable is bound");
            if entry.level == level {
                return entry.value;
            }
            let may_jump = self.entry(entry.jump).is_some_and(|far| far.level >= level);
            environment = if may_jump { entry.jump } else { entry.outer };
        }
    }

    fn entry(&self, environment: Packed) -> Option<Entry> {
        (environment != Packed::EMPTY).then(|| {
            let [[level, value], [outer, jump]] = self.get(environment).map(|half| self.get(half));
            Entry { level: level.index(), value, outer, jump }
        })
    }

    /// Whether the items are pairwise built alike. Gives up, with `false`, after `effort` nodes.
    pub fn alike(&self, left: &[Packed], right: &[Packed], mut effort: usize) -> bool {
        let mut halves = Vec::new();
        let mut pairs = left.iter().copied().zip(right.iter().copied());
        while let Some((a, b)) = halves.pop().or_else(|| pairs.next()) {
            if a == b {
                continue;
            }
            if effort == 0 || !a.in_heap() || a.0 & 15 != b.0 & 15 {
                return false;
            }
            effort -= 1;
            halves.extend(self.get(a).into_iter().zip(self.get(b)));
        }
        left.len() == right.len()
    }

    /// Slides the nodes that `roots` reach to the front, and says where they went.
    pub fn compact(&mut self, roots: impl Iterator<Item = Packed>) -> Moves {
        let mut live = vec![0u64; self.nodes.len().div_ceil(64)];
        let mark = |live: &mut [u64], item: Packed| {
            if item.in_heap() {
                live[item.index() / 64] |= 1 << (item.index() % 64);
            }
        };
        roots.for_each(|root| mark(&mut live, root));
        for block in (0..live.len()).rev() {
            let mut unseen = u64::MAX;
            while let Some(bit) = (live[block] & unseen).checked_ilog2() {
                unseen = (1 << bit) - 1;
                for half in self.nodes[block * 64 + bit as usize] {
                    mark(&mut live, half);
                }
            }
        }
        let mut moves = Moves { before: Vec::with_capacity(live.len()), live };
        let mut kept = 0;
        for block in 0..moves.live.len() {
            moves.before.push(kept);
            let mut bits = moves.live[block];
            while bits != 0 {
                let node = self.nodes[block * 64 + bits.trailing_zeros() as usize];
                self.nodes[kept] = node.map(|half| moves.apply(half));
                kept += 1;
                bits &= bits - 1;
            }
        }
        self.nodes.truncate(kept);
        moves
    }
}

struct Entry {
    level: usize,
    value: Packed,
    outer: Packed,
    jump: Packed,
}

/// Where the nodes went in a compaction.
pub(super) struct Moves {
    /// A bit for each old node.
    live: Vec<u64>,
    /// For each 64 old nodes, the number of live ones before them.
    before: Vec<usize>,
}

impl Moves {
    pub fn survived(&self, item: Packed) -> bool {
        !item.in_heap() || self.live[item.index() / 64] >> (item.index() % 64) & 1 != 0
    }

    /// The new form of an item that survived.
    pub fn apply(&self, item: Packed) -> Packed {
        if !item.in_heap() {
            return item;
        }
        let (block, bit) = (item.index() / 64, item.index() % 64);
        let index =
            self.before[block] + (self.live[block] & ((1 << bit) - 1)).count_ones() as usize;
        Packed((index as u64) << 4 | item.0 & 15)
    }
}
