//! The items of terms with holes. Each knows, from the moment it is built, what use it can be to
//! the goal; so judging a term takes one pass over its top level.

use super::powers::Powers;
use super::problem::Problem;
use super::target::{Depths, Target, bits};

/// An item. The holes come first, then the words, then [`Store::junk`] and the quotations.
pub(super) type Id = u32;

/// How many holes can be open at once.
pub(super) const HOLES: Id = 64;

/// In a term written out flat, the brackets. Anything else is an item that is no quotation.
pub(super) const OPEN: Id = Id::MAX;
pub(super) const CLOSE: Id = Id::MAX - 1;

/// The last hole is kept for patterns, where it stands for any items at all.
pub(super) const WILDCARD: Id = HOLES - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Quote,
    /// A variable, or any other word without a rule. Nothing reaches past it.
    Inert,
    /// A word with a rule.
    Word,
    /// The part of a program that is not written yet.
    Hole,
}

/// What lies in an item or a sequence, at any depth.
#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    /// The goal's occurrences that some variable here can still become.
    pub supply: u64,
    /// The goal's items that something here may turn out to equal.
    pub present: u64,
    pub holes: u64,
    /// The holes that occur more than once.
    pub shared: u64,
    /// The variables in text order, four bits each, the last one lowest.
    pub order: u64,
    /// The depths of the variables that can become each occurrence.
    pub depths: Depths,
    /// The number of items, saturating.
    pub size: u32,
    /// The number of variables, saturating; `order` holds them only up to 16.
    pub variables: u8,
    pub flags: u8,
    /// What the words here can do.
    pub powers: Powers,
    /// The same, for the words that can get at a variable without first being let out or handed one.
    pub loose: Powers,
}

/// Holds something that the goal has no place for, and so must be dropped.
pub(super) const JUNK: u8 = 1;
/// Holds a word that can fire.
pub(super) const REDEX: u8 = 2;

impl Summary {
    const EMPTY: Summary = Summary {
        supply: 0,
        present: 0,
        holes: 0,
        shared: 0,
        order: 0,
        depths: Depths(0),
        size: 0,
        variables: 0,
        flags: 0,
        powers: Powers::NONE,
        loose: Powers::NONE,
    };

    #[inline]
    fn append(&mut self, next: &Summary) {
        self.supply |= next.supply;
        self.present |= next.present;
        self.shared |= next.shared | (self.holes & next.holes);
        self.holes |= next.holes;
        self.order = self.order.wrapping_shl(4 * u32::from(next.variables)) | next.order;
        self.depths.0 |= next.depths.0;
        self.size = self.size.saturating_add(next.size);
        self.variables = self.variables.saturating_add(next.variables);
        self.flags |= next.flags;
        self.powers |= next.powers;
        self.loose |= next.loose;
    }

    /// Keeps only the occurrences `supply`.
    fn restrict(&mut self, supply: u64) {
        self.depths = self.depths.only(supply);
        self.supply &= supply;
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub summary: Summary,
    /// The goal's items that this one may turn out to equal, if nothing takes it as an argument.
    pub fits: u64,
    /// Where a quotation's contents lie in the store.
    start: u32,
    /// The number of a quotation's items, or of a word's parameters.
    pub len: u32,
    pub kind: Kind,
    /// Whether the goal is lost if this word is left short of quotations.
    pub must_fire: bool,
}

/// An arena that grows as the search descends and is cut back as it returns.
#[derive(Clone, Debug)]
pub(super) struct Store<'a> {
    target: &'a Target,
    /// Whether a quotation that reaches the result is compared as written.
    opaque: bool,
    nodes: Vec<Node>,
    contents: Vec<Id>,
    /// Stands for every quotation that can neither be run nor be part of the result.
    pub junk: Id,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mark(usize, usize);

impl<'a> Store<'a> {
    pub fn new(problem: &'a Problem) -> Store<'a> {
        let target = &problem.target;
        let leaf = |kind, summary: Summary| {
            let summary = Summary { size: 1, ..summary };
            Node { summary, fits: 0, start: 0, len: 0, kind, must_fire: false }
        };
        let hole = |hole| leaf(Kind::Hole, Summary { holes: 1u64 << hole, ..Summary::EMPTY });
        let mut nodes: Vec<Node> = (0..HOLES).map(hole).collect();
        for (number, word) in problem.words.all().iter().enumerate() {
            let (fits, supply) = target.places[number];
            let mut summary =
                Summary { supply, powers: word.powers, loose: word.powers, ..Summary::EMPTY };
            summary.depths = Depths::bare(supply);
            if let Some(digit) = problem.bound.digit(number as u32) {
                (summary.order, summary.variables) = (digit, 1);
            }
            let unwanted = !problem.may_remain[number];
            summary.flags = if unwanted && word.arity.is_none() { JUNK } else { 0 };
            let kind = if word.arity.is_some() { Kind::Word } else { Kind::Inert };
            let len = word.arity.unwrap_or(0) as u32;
            nodes.push(Node { fits, len, must_fire: unwanted, ..leaf(kind, summary) });
        }
        let junk = Summary { flags: JUNK, ..Summary::EMPTY };
        let contents = vec![nodes.len() as Id];
        nodes.push(Node { must_fire: true, ..leaf(Kind::Inert, junk) });
        nodes.push(Node { len: 1, ..leaf(Kind::Quote, junk) });
        let junk = nodes.len() as Id - 1;
        Store { target, opaque: problem.opaque, junk, nodes, contents }
    }

    #[inline]
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    #[inline]
    pub fn contents(&self, quote: Id) -> &[Id] {
        let node = self.node(quote);
        &self.contents[node.start as usize..][..node.len as usize]
    }

    /// Writes `items` out, with [`OPEN`] and [`CLOSE`] around each quotation's contents.
    pub fn flatten(&self, items: &[Id], out: &mut Vec<Id>) {
        for &item in items {
            if item < self.junk {
                out.push(item);
            } else {
                out.push(OPEN);
                self.flatten(self.contents(item), out);
                out.push(CLOSE);
            }
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.nodes.len(), self.contents.len())
    }

    /// Forgets the quotations built since `mark`.
    #[inline]
    pub fn rewind(&mut self, mark: Mark) {
        self.nodes.truncate(mark.0);
        self.contents.truncate(mark.1);
    }

    #[inline]
    pub fn summarise(&self, items: &[Id]) -> Summary {
        let mut summary = Summary::EMPTY;
        items.iter().for_each(|&item| summary.append(&self.node(item).summary));
        summary
    }

    /// The quotation of `items`.
    pub fn quote(&mut self, items: &[Id]) -> Id {
        let mut summary = Summary::EMPTY;
        let mut quotes = 0;
        // Whether only quotations have come since an inert word.
        let mut sealed = false;
        for (at, &item) in items.iter().enumerate() {
            let node = self.node(item);
            summary.append(&node.summary);
            match node.kind {
                Kind::Quote => {
                    quotes += 1;
                    continue;
                }
                Kind::Inert if node.must_fire => return self.junk,
                Kind::Inert if at > 0 && self.target.aligned => {
                    if !self.is_last_inert(items, at) {
                        (quotes, sealed) = (0, true);
                        continue;
                    }
                    match self.usable(&items[..=at]) {
                        Some(supply) => summary.restrict(supply),
                        None => return self.junk,
                    }
                }
                Kind::Word if quotes >= node.len => summary.flags |= REDEX,
                Kind::Word if sealed && node.must_fire => return self.junk,
                _ => {}
            }
            (quotes, sealed) = (0, node.kind == Kind::Inert);
        }
        let fits = if self.target.aligned { self.fits(items) } else { 0 };
        summary.present |= fits;
        summary.loose =
            summary.powers.when(!self.opaque && (summary.supply != 0 || summary.flags & JUNK != 0));
        summary.depths = summary.depths.quoted();
        summary.size = summary.size.saturating_add(1);
        let (start, len) = (self.contents.len() as u32, items.len() as u32);
        self.contents.extend_from_slice(items);
        self.nodes.push(Node { summary, fits, start, len, kind: Kind::Quote, must_fire: false });
        self.nodes.len() as Id - 1
    }

    fn is_last_inert(&self, items: &[Id], at: usize) -> bool {
        items[at + 1..].iter().all(|&item| self.node(item).kind != Kind::Inert)
    }

    /// The occurrences that `items`, which end in an inert word, can supply; `None` if they have no
    /// place in the goal. No rule takes a quotation's contents apart, and nothing reaches past that
    /// word; so wherever they are run or kept, they become a stretch of the goal that ends in it.
    fn usable(&self, items: &[Id]) -> Option<u64> {
        let (&last, rest) = items.split_last()?;
        let mut supply = None;
        for position in bits(self.node(last).fits) {
            let starts = self.align(rest, 1 << position, true);
            if starts != 0 {
                let first = starts.trailing_zeros() as usize;
                let covered = self.target.before[position + 1] & !self.target.before[first];
                supply = Some(supply.unwrap_or(0) | covered);
            }
        }
        supply
    }

    /// The goal's quotations that the quotation of `items` may turn out to equal.
    #[inline]
    fn fits(&self, items: &[Id]) -> u64 {
        let target = self.target;
        let starts = if self.opaque {
            items.iter().rev().fold(target.ends, |ends, &item| match self.node(item) {
                node if node.kind != Kind::Hole => (ends >> 1) & node.fits,
                _ if target.dense => ends,
                _ => target.stretch(ends, 0),
            })
        } else {
            self.align(items, target.ends, false)
        };
        bits(starts & target.starts).fold(0, |fits, start| fits | target.owner[start])
    }

    /// Whether the sequence `items`, which `summary` sums up, may yet become the goal.
    #[inline]
    pub fn may_be_goal(&self, items: &[Id], summary: &Summary) -> bool {
        let target = self.target;
        if summary.supply != target.occurrences {
            return false;
        }
        if target.aligned {
            return self.align(items, target.top_end, false) & 1 != 0;
        }
        // Whatever comes before an inert word, with no code among it, is final.
        let kinds = items.iter().map(|&item| self.node(item).kind);
        let rigid = kinds.take_while(|kind| matches!(kind, Kind::Quote | Kind::Inert)).count();
        let fixed =
            items[..rigid].iter().rposition(|&item| item < self.junk).map_or(0, |at| at + 1);
        let shape = items[..fixed].iter().map(|&item| (item < self.junk).then(|| item - HOLES));
        target.top.get(..fixed).is_some_and(|top| shape.eq(top.iter().copied()))
    }

    /// Where in the goal the normal form of `items` can start, if it ends at one of `ends`.
    /// With `on_stack`, the items run on whatever lies to their left.
    ///
    /// From the right: a quotation that no code follows stays as it is, and so does an inert word.
    /// Code can become anything, but only from the variables between it and the inert word before.
    #[inline]
    fn align(&self, mut items: &[Id], mut ends: u64, on_stack: bool) -> u64 {
        while let [rest @ .., last] = items
            && ends != 0
        {
            let node = self.node(*last);
            if matches!(node.kind, Kind::Quote | Kind::Inert) {
                ends = (ends >> 1) & node.fits;
                items = rest;
                continue;
            }
            let (mut supply, mut first_code, mut quotes) = (0, node, 0);
            items = rest;
            while let [rest @ .., last] = items {
                let node = self.node(*last);
                match node.kind {
                    Kind::Inert => break,
                    Kind::Quote => (supply, quotes) = (supply | node.summary.supply, quotes + 1),
                    _ => (first_code, quotes) = (node, 0),
                }
                items = rest;
            }
            if on_stack && items.is_empty() {
                supply = u64::MAX;
            } else if first_code.must_fire && quotes < first_code.len {
                return 0;
            }
            ends = self.target.stretch(ends, supply);
        }
        ends
    }
}
