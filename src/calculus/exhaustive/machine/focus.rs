//! Which hole is written into next, and the rule of idle holes.
//!
//! Any choice of hole would reach every program. Taking the one that the result depends on first
//! makes failures show early. The choice depends on the term alone, so a path of choices names the
//! same partial program in every run.
//!
//! **Claim.** If the goal is *dense* (each of its items, at any depth, holds a variable), an *idle*
//! hole is empty in every smallest program. A hole is idle if it is sure to be part of the result
//! and has a wall or an end of its sequence on both sides, or stands in a quotation of the result
//! that is compared as written.
//!
//! **Argument.** No variable is in reach of what is written there, and nothing can take what it
//! leaves. A dense goal has no item without a variable, so it must leave nothing. A program that
//! reduces to nothing on an empty stack does so on any stack. So the empty program does the same
//! wherever else the hole occurs, and is smaller. (An occurrence that is compared as written has to
//! be empty anyway.)
//!
//! **Example.** The goal is `[B] A`, and the term `[B] A ?`. Only the end of the hole is tried.

use super::node::{Id, Kind};
use super::run::HoleReducer;

/// The hole to write into next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Focus {
    pub hole: Id,
    /// Whether whatever is written there would have to amount to nothing.
    pub idle: bool,
}

impl HoleReducer<'_> {
    /// The hole of the reduced sequence `items` that the result depends on first: an idle one if
    /// there is any, else the leftmost that is not in a quotation that code could still take.
    /// `runs` is false for a sequence that is compared as written.
    pub fn focus(&self, items: &[Id], runs: bool) -> Option<Focus> {
        let mut focus = None;
        let mut kept = true;
        let inert =
            |item: Option<&Id>| item.is_none_or(|&id| self.store.node(id).kind == Kind::Inert);
        for (at, &item) in items.iter().enumerate().rev() {
            let node = self.store.node(item);
            let here = match node.kind {
                Kind::Quote if kept && node.summary.holes != 0 => {
                    self.focus(self.store.contents(item), !self.problem.opaque)
                }
                Kind::Quote => continue,
                Kind::Hole => {
                    let alone = !runs || (inert(items[..at].last()) && inert(items.get(at + 1)));
                    let problem = self.problem;
                    Some(Focus {
                        hole: item,
                        idle: alone && problem.target.dense && problem.pruning.idle_holes,
                    })
                }
                _ => None,
            };
            if here.is_some_and(|here| here.idle) {
                return here;
            }
            focus = here.or(focus);
            if node.kind != Kind::Quote {
                kept = !runs || self.is_final(&items[..=at]);
            }
        }
        focus
    }
}
