//! Keeps back some of the budget for the right end of a term, which the bare machine comes to last.
//!
//! The *tail* of a term is the holes at its right end. Only code on their right can take quotations, so
//! the quotations that come last in a term stay. Some items *misfit* if they would then leave a
//! result that does not end as the goal does:
//!
//! - quotations that cannot be the goal's last items;
//! - a word whose body ends in more quotations than the goal does;
//! - a word whose body ends in a quotation that lacks a variable of the goal's last item.
//!
//! A word must fire, or else the result is wrong anyway: the bare machine is used only where no word with a
//! rule may remain.
//!
//! **Claim.** If what stands before the tail misfits, a further item must be written into the tail: one is
//! *owed*. If the goal ends in a variable, some such item must run or drop an argument.
//!
//! **Argument.** If the tail stays empty, what misfits is the end of the term. And words that neither run
//! nor drop turn quotations into quotations or inert words, so something would still follow the last variable.
//!
//! An item that is written into the tail settles the debt, unless it misfits wherever it stands. The
//! term's very last hole, if it occurs nowhere else, is run after all the others have been ended. So the last
//! item written there decides alone, on the stack that it finds, and can also make a new debt.
//!
//! **Example.** The goal is `[B] A`, the term `[A] ?1 [B] ?2`, and two items are left. Only one can go into `?1`.

use super::run::Link;
use crate::calculus::exhaustive::machine::{HOLES, Id, Kind, Store, Surface};
use crate::calculus::exhaustive::problem::{END, MoveKind, Op, Problem, bits};

/// The holes at the right end of a term.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tail {
    holes: u64,
    /// The very last one, if it occurs nowhere else.
    last: u64,
    pub is_owed: bool,
}

impl Tail {
    /// The tail of `items`, in which the holes `lone` occur once.
    pub fn of(problem: &Problem, store: &Store<'_>, items: &[Id], lone: u64) -> Tail {
        let target = &problem.target;
        if !problem.pruning.bounds || !target.aligned {
            return Tail::default();
        }
        let (before, tail) =
            items.split_at(items.iter().rposition(|&item| item >= HOLES).map_or(0, |at| at + 1));
        let holes = tail.iter().fold(0, |holes, hole| holes | 1 << hole);
        let last = tail.last().map_or(0, |hole| lone & 1 << hole);
        let is_owed = match before.last() {
            Some(&word) if store.node(word).kind == Kind::Word => {
                let body = &problem.words.all()[(word - HOLES) as usize].body;
                last_quotations(body).count() > target.last_quotations
            }
            _ => {
                let nodes = before.iter().rev().map(|&item| store.node(item));
                let quotations = nodes.take_while(|node| node.kind == Kind::Quote);
                quotations.fold(target.top_end, |ends, node| ends >> 1 & node.fits) == 0
            }
        };
        Tail { holes, last, is_owed }
    }

    /// Where the holes of the mask `hole` stand.
    #[inline]
    pub fn position(&self, hole: u64) -> Position {
        match (hole & self.holes != 0, hole & self.last != 0) {
            (false, _) => Position::BeforeTail,
            (true, false) => Position::InTail,
            (true, true) => Position::Last,
        }
    }
}

/// Where a hole stands. One that occurs both in the tail and before it counts as in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Position {
    BeforeTail,
    InTail,
    Last,
}

/// Which moves misfit.
#[derive(Debug, Default)]
pub(super) struct Misfits {
    /// Those that do wherever they stand.
    always: u64,
    /// The others that end in a quotation, with the arguments that go into it, the top one lowest.
    others: Vec<(usize, u64)>,
    /// The variables of the goal's last item.
    wanted: Surface,
}

impl Misfits {
    pub fn new(problem: &Problem) -> Misfits {
        let (target, mut misfits) = (&problem.target, Misfits::default());
        if !problem.pruning.bounds || !target.aligned {
            return misfits;
        }
        for (digit, &variable) in (1..=Surface::TOLD_APART).zip(&target.followed) {
            let mut occurrences = bits(target.places[variable as usize].1);
            let is_held = occurrences.any(|it| target.holders[it] & target.top_end >> 1 != 0);
            misfits.wanted |= Surface::holding(digit).when(is_held);
        }
        for (choice, step) in problem.moves.iter().enumerate().take(u64::BITS as usize) {
            let (body, arity) = match step.kind {
                MoveKind::End => continue,
                MoveKind::Quote => (&[Op::Open, Op::Close][..], 0),
                MoveKind::Word(word) => {
                    let word = &problem.words.all()[word as usize];
                    (&word.body[..], word.arity.unwrap_or(0) as u32)
                }
            };
            let Some(last) = last_quotations(body).next() else { continue };
            let arguments = last.iter().fold(0, |arguments, op| match *op {
                Op::Keep(param) | Op::Splice(param) => arguments | 1 << (arity - 1 - param),
                _ => arguments,
            });
            let wants_variables = misfits.wanted != Surface::NONE;
            if last_quotations(body).count() > target.last_quotations
                || (wants_variables && arguments == 0)
            {
                misfits.always |= 1 << choice;
            } else if wants_variables {
                misfits.others.push((choice, arguments));
            }
        }
        misfits
    }

    /// The moves in a hole at `position` after which an item is owed.
    #[inline]
    pub fn owing(&self, position: Position, is_owed: bool, links: &[Link], stack: u32) -> u64 {
        let standing = if is_owed { u64::MAX } else { 0 };
        match position {
            Position::BeforeTail => standing,
            Position::InTail => standing & (self.always | 1 << END),
            Position::Last => self.on(links, stack) | standing & 1 << END,
        }
    }

    /// The moves that misfit if they are made on this `stack`.
    #[inline]
    fn on(&self, links: &[Link], stack: u32) -> u64 {
        self.others.iter().fold(self.always, |misfits, &(choice, mut arguments)| {
            let (mut held, mut link) = (Surface::NONE, &links[stack as usize]);
            while arguments != 0 {
                held |= link.surface.when(arguments & 1 == 1);
                (arguments, link) = (arguments >> 1, &links[link.next as usize]);
            }
            misfits | u64::from(held.only(self.wanted) != self.wanted) << choice
        })
    }
}

/// The quotations that `body` ends in, last first.
fn last_quotations(mut body: &[Op]) -> impl Iterator<Item = &[Op]> {
    std::iter::from_fn(move || {
        body.last().filter(|op| matches!(op, Op::Keep(_) | Op::Close))?;
        let mut depth = 0;
        let start = body.iter().rposition(|op| {
            depth += i32::from(matches!(op, Op::Close)) - i32::from(matches!(op, Op::Open));
            depth == 0
        })?;
        body.split_off(start..)
    })
}
