//! Alignment: where in the goal a sequence of items can still end up.
//!
//! It rests on three facts about reduction.
//!
//! 1. An inert word is a *wall*. No rule takes it as an argument or reaches past it, so it stays,
//!    and the items on either side of it are reduced apart from each other.
//! 2. A quotation is taken only by *code* (a word with a rule, or a hole) on its right. One that is
//!    followed by nothing but quotations, up to a wall or the end of the term, stays.
//! 3. Nothing produces a variable. Code can leave only the variables of the quotations between it
//!    and the wall on its left.
//!
//! So a sequence is a row of *blocks*, each with some code and the quotations before it, between
//! items that stay. Each item that stays becomes one item of the goal, and each block becomes a
//! stretch of the goal (perhaps empty) whose variables all come from that block.
//!
//! **Claim.** A term that cannot be matched to the goal in this way is dead, however its holes are
//! filled. Every test here errs only towards "it may match": a hole is taken to produce anything
//! that its block's variables allow.
//!
//! **Example.** The goal is `A [B]`, and `?` is a hole. In `[B] A ?` the wall `A` must be the goal's
//! first item, so there is no place for the `[B]` that stays before it: the term is dead. So is
//! every term that runs the quotation `[[B] A]` or keeps it, which makes that quotation junk.

use super::node::{HOLES, Id, Kind, Node, Summary};
use crate::calculus::exhaustive::problem::{Target, bits};

pub(super) struct Alignment<'a> {
    pub target: &'a Target,
    pub nodes: &'a [Node],
    /// Whether a quotation that reaches the result is compared as written.
    pub opaque: bool,
}

impl Alignment<'_> {
    #[inline]
    fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    /// The occurrences that the variables of `items` can become; `None` if the items have no place
    /// in the goal. They begin a quotation's contents and end in an inert word.
    ///
    /// Whether the quotation is run or kept, that word becomes one of the goal's, and the items
    /// before it become what stands right before it there. They may be run on further quotations,
    /// so they are aligned `on_stack`. The stretch from the earliest start to the word covers
    /// whatever they can become, and a variable that supplies nothing in it can only be dropped.
    pub fn usable(&self, items: &[Id]) -> Option<u64> {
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

    /// The goal's quotations that the quotation of `items` may turn out to equal, if it stays.
    ///
    /// Its contents must cover one of them from end to start. If they are reduced, that is an
    /// alignment with nothing to their left. If they are compared as written, each item stands for
    /// itself, and a hole for any items without a variable; a dense goal has no such item.
    #[inline]
    pub fn fits(&self, items: &[Id]) -> u64 {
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
        // Each occurrence must have a variable that can still become it.
        if summary.supply != target.occurrences {
            return false;
        }
        if target.aligned {
            return self.align(items, target.top_end, false) & 1 != 0;
        }
        // The goal is too large for masks. Still, all up to the last wall before any code stays,
        // so it must have the shape of the goal's beginning.
        let is_word = |item: Id| self.node(item).kind == Kind::Inert;
        let kinds = items.iter().map(|&item| self.node(item).kind);
        let rigid = kinds.take_while(|kind| matches!(kind, Kind::Quote | Kind::Inert)).count();
        let fixed = items[..rigid].iter().rposition(|&item| is_word(item)).map_or(0, |at| at + 1);
        let shape = items[..fixed].iter().map(|&item| is_word(item).then(|| item - HOLES));
        target.top.get(..fixed).is_some_and(|top| shape.eq(top.iter().copied()))
    }

    /// Where in the goal the normal form of `items` can start, if it ends at one of `ends`.
    /// With `on_stack`, the items run on whatever lies to their left.
    ///
    /// The items are read from the right, while `ends` holds each position at which the part read
    /// so far can begin.
    #[inline]
    fn align(&self, mut items: &[Id], mut ends: u64, on_stack: bool) -> u64 {
        while let [rest @ .., last] = items
            && ends != 0
        {
            let node = self.node(*last);
            if matches!(node.kind, Kind::Quote | Kind::Inert) {
                // It stays, so it is the goal's item just before.
                ends = (ends >> 1) & node.fits;
                items = rest;
                continue;
            }
            // A block: read on to the wall, gathering its variables, its leftmost code, and the
            // number of quotations before that.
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
                // There is no wall, so the block may take any variable from the stack.
                supply = u64::MAX;
            } else if first_code.must_fire && quotes < first_code.len {
                // Nothing can give that word the quotations that it lacks.
                return 0;
            }
            ends = self.target.stretch(ends, supply);
        }
        ends
    }
}
