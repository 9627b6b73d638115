//! The arena of items. Each item knows, from the moment it is built, what use it can be to the
//! goal; so judging a term takes one pass over its top level.

use super::alignment::Alignment;
use super::node::{CLOSE, HOLES, Id, JUNK, Kind, Node, OPEN, REDEX, Summary, VARIABLE};
use super::surface::Surface;
use crate::calculus::exhaustive::problem::{Depths, Problem, Target};

/// An arena that grows as the search descends and is cut back as it returns.
#[derive(Clone, Debug)]
pub(crate) struct Store<'a> {
    target: &'a Target,
    /// Whether a quotation that reaches the result is compared as written.
    opaque: bool,
    nodes: Vec<Node>,
    contents: Vec<Id>,
    /// Stands for every quotation that can neither be run nor be part of the result.
    pub junk: Id,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark(usize, usize);

impl<'a> Store<'a> {
    pub fn new(problem: &'a Problem) -> Store<'a> {
        let target = &problem.target;
        let leaf = |kind, summary: Summary| {
            let summary = Summary { size: 1, ..summary };
            let surface = Surface::from(summary.abilities)
                | Surface::HOLE.when(kind == Kind::Hole)
                | Surface::VARIABLE.when(summary.flags & VARIABLE != 0)
                | Surface::holding(summary.order as u8)
                    .when(summary.flags & (VARIABLE | JUNK) != 0 || summary.order != 0);
            Node { summary, fits: 0, start: 0, len: 0, surface, kind, must_fire: false }
        };
        let hole = |hole| leaf(Kind::Hole, Summary { holes: 1u64 << hole, ..Summary::EMPTY });
        let mut nodes: Vec<Node> = (0..HOLES).map(hole).collect();
        for (number, word) in problem.words.all().iter().enumerate() {
            let (fits, supply) = target.places[number];
            let mut summary = Summary {
                supply,
                abilities: word.abilities,
                loose: word.abilities,
                ..Summary::EMPTY
            };
            summary.depths = Depths::bare(supply);
            if let Some(digit) = target.digit(number as u32) {
                (summary.order, summary.variables) = (digit.into(), 1);
            }
            let unwanted = !problem.may_remain[number];
            summary.flags = if unwanted && word.arity.is_none() { JUNK } else { 0 };
            summary.flags |= if supply != 0 { VARIABLE } else { 0 };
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

    /// The quotation of `items`, or [`Store::junk`] if they can be neither run nor kept.
    ///
    /// Contents are never taken apart, so they stay side by side wherever they go. They are
    /// therefore useless if they hold a bare inert word that the goal lacks; or a word that must
    /// fire but has too few quotations between it and an inert word; or if what leads up to their
    /// last inert word has no place in the goal ([`Alignment::usable`]). Joining such contents to
    /// others leaves the fault in place, so all that can be done with the quotation is to move it,
    /// copy it, wrap it and drop it. For that, one such quotation is as good as another.
    pub fn quote(&mut self, items: &[Id]) -> Id {
        let (mut summary, mut surface) = (Summary::EMPTY, Surface::NONE);
        // The quotations right before the item at hand.
        let mut quotes = 0;
        // Whether only quotations have come since an inert word.
        let mut sealed = false;
        for (at, &item) in items.iter().enumerate() {
            let node = self.node(item);
            summary.append(&node.summary);
            surface |= if node.kind == Kind::Quote { node.surface.quoted() } else { node.surface };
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
                    match self.alignment().usable(&items[..=at]) {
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
        let fits = if self.target.aligned { self.alignment().fits(items) } else { 0 };
        summary.present |= fits;
        // The supply would be the wrong test here. The `B` of `[[B] zap F]` supplies nothing, yet it
        // is counted as a `B` too many, and the `zap` beside it drops it at no cost.
        summary.loose =
            summary.abilities.when(!self.opaque && summary.flags & (VARIABLE | JUNK) != 0);
        summary.depths = summary.depths.quoted();
        summary.size = summary.size.saturating_add(1);
        let (start, len) = (self.contents.len() as u32, items.len() as u32);
        self.contents.extend_from_slice(items);
        let kind = Kind::Quote;
        self.nodes.push(Node { summary, fits, start, len, surface, kind, must_fire: false });
        self.nodes.len() as Id - 1
    }

    /// Whether the sequence `items`, which `summary` sums up, may yet become the goal.
    #[inline]
    pub fn may_be_goal(&self, items: &[Id], summary: &Summary) -> bool {
        self.alignment().may_be_goal(items, summary)
    }

    #[inline]
    fn alignment(&self) -> Alignment<'_> {
        Alignment { target: self.target, nodes: &self.nodes, opaque: self.opaque }
    }

    fn is_last_inert(&self, items: &[Id], at: usize) -> bool {
        items[at + 1..].iter().all(|&item| self.node(item).kind != Kind::Inert)
    }
}
