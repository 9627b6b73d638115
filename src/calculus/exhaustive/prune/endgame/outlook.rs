//! The bound of `bound.rs`, kept up to date while the bare machine runs.
//!
//! **Claim.** At any point of a run, the words still to be written cost at least [`Outlook::cost`].
//!
//! **Argument.** The term that the attempt began with needs some changes. Each is made by a rule
//! that uses the matching ability on the arguments that hold a variable or junk; the other arguments might
//! as well be plain words of its body. So a change stays *due* until a rule has done that. A `swap`
//! counts only if both quotations hold something, and a `k` drops only if the deeper one does. The words
//! that can still make a change are those of `bound.rs`:
//!
//! - The loose words. These are the words at the surface of what remains to be run and, if
//!   quotations are reduced, those *inside* a quotation with a variable or junk. A word gets there
//!   only by a join that has such an argument.
//! - Any other word of the term, once a loose word or a new one has released it.
//! - New words, which are paid for.
//!
//! A word that has been written into a hole counts wherever that hole occurs. The holes are not told
//! apart, so it counts wherever any hole occurs, except for the *lone* ones: those that stand once in
//! the whole term, outside quotations. A lone hole is run once, so what is written there is gone when it
//! has fired.
//!
//! Last, suppose that the goal goes on with a variable, and that none is at the surface of what remains
//! to be run. Then it must be taken out of a quotation. The first rule to run any quotation from here
//! on is that of a word at that surface, or of a new one.
//!
//! An item that is owed to the tail is a new one too. It may be among the words counted so far.
//!
//! **Example.** The goal is `A`, the term `[A] [dup] ?`, and one item is left. Writing `i` would run
//! `dup`, which holds no variable. So running `A` would still be due, with no word left to do it.

use super::code::Rule;
use crate::calculus::exhaustive::machine::Surface;
use crate::calculus::exhaustive::problem::{Abilities, Problem};
use crate::calculus::exhaustive::prune::bound::{Bound, Cover, Needs};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outlook {
    pub due: Abilities,
    /// What the words of the term can do, wherever they are.
    pub all: Abilities,
    /// What the words can do that have been written into holes other than lone ones.
    pub written: Abilities,
    /// What is loose inside quotations.
    pub inside: Surface,
    /// Whether an item is owed to the right end of the term, as `tail.rs` says.
    pub is_owed: bool,
}

impl Outlook {
    /// After `rule` has fired on arguments with these surfaces between them. Those of the mask
    /// `holding` hold a variable or junk.
    #[inline]
    pub fn fired(self, rule: &Rule, arguments: Surface, holding: u32) -> Outlook {
        let acts = arguments.has(Surface::HOLDS);
        Outlook {
            due: self.due.without(rule.changes[holding as usize % rule.changes.len()]),
            all: self.all | rule.brings,
            inside: self.inside | (arguments | rule.brings.into()).when(acts & rule.joins),
            ..self
        }
    }

    /// The least that is left to write, if `running` is the surface of what remains to be run.
    #[inline]
    pub fn cost(self, prices: &Prices, running: Surface, wants_variable: bool) -> u32 {
        let words =
            |surface: Surface| surface.abilities() | self.written.when(surface.has(Surface::HOLE));
        let unwrap = Abilities::UNWRAP.when(wants_variable & !running.has(Surface::VARIABLE));
        let (loose, all) = (words(running | self.inside), self.all | self.written);
        let needs = Needs::new(self.due, loose, all, prices.release);
        prices.covers[usize::from(self.is_owed)].least(needs.and(unwrap.without(words(running))))
    }
}

/// What new words cost.
pub(super) struct Prices {
    /// If nothing is owed to the tail, and if an item is.
    covers: [Cover; 2],
    release: Abilities,
}

impl Prices {
    pub fn new(problem: &Problem, bound: &Bound) -> Prices {
        let (cover, target) = (&bound.cover, &problem.target);
        let last = target.top.last().copied().flatten();
        let ends_in_variable = last.is_some_and(|word| target.places[word as usize].1 != 0);
        let with_debt = Cover::from_fn(|needs| match ends_in_variable {
            true => cover.cost(needs | Abilities::UNWRAP).min(cover.cost(needs | Abilities::DROP)),
            false => cover.cost(needs).max(problem.cheapest),
        });
        Prices { covers: [cover.clone(), with_debt], release: bound.release }
    }
}
