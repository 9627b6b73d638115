//! The searcher's reducer. It treats a hole as a word that nothing reaches past yet, and reduces
//! only what every way of filling the holes would have to reduce: the top level, and then the
//! quotations that are sure to be part of the result. So a term that it finds dead, or that never
//! comes to rest, has no filling that reaches the goal.
//!
//! It finds a term dead in three cases: an inert word that the goal lacks is run; a word that must
//! fire has too few quotations between it and a wall or the start; or a quotation that stays lies
//! deeper than any of the goal's, or fits none of them.

use super::node::{CLOSE, HOLES, Id, Kind, OPEN, REDEX, flat};
use super::store::Store;
use super::trail::Site;
use crate::calculus::exhaustive::problem::{Comparison, MoveKind, Op, Problem};
use crate::calculus::term::Term;
use crate::support::name::Name;

/// Why a term was not brought to rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// It cannot become the goal.
    Dead,
    /// The fuel ran out, or the term grew too large.
    Stalled,
}

/// The most items a term may have at any depth, which also bounds all recursion over terms.
pub(crate) const LARGEST_TERM: u32 = 50_000;

/// What is written into holes.
struct Filling<'a> {
    hole: Id,
    items: &'a [Id],
    /// The holes that are replaced: `hole` by `items`, and any others by nothing.
    ending: u64,
}

pub(crate) struct HoleReducer<'a> {
    pub problem: &'a Problem,
    pub store: Store<'a>,
    /// The items passed so far, as a stack of sequences.
    pub done: Vec<Id>,
    /// The items yet to be read, the next one last.
    pub pending: Vec<Id>,
    built: Vec<Id>,
    open: Vec<usize>,
    /// Work left, in items moved.
    pub fuel: i64,
    /// The rules fired since this was last set.
    pub steps: u64,
    /// Where the sequence that stalled starts in `done` and in `pending`.
    pub stalled_at: (usize, usize),
}

impl<'a> HoleReducer<'a> {
    pub fn new(problem: &'a Problem) -> HoleReducer<'a> {
        HoleReducer {
            problem,
            store: Store::new(problem),
            done: Vec::new(),
            pending: Vec::new(),
            built: Vec::new(),
            open: Vec::new(),
            fuel: 0,
            steps: 0,
            stalled_at: (0, 0),
        }
    }

    /// Queues the problem's start.
    pub fn load_start(&mut self) {
        self.load(&flat(self.problem, &self.problem.start, &self.problem.holes));
    }

    /// Queues a term that is written out flat.
    pub fn load(&mut self, flat: &[Id]) {
        for &token in flat {
            match token {
                OPEN => self.open.push(self.built.len()),
                CLOSE => self.close(),
                item => self.built.push(item),
            }
        }
        self.pending.extend(self.built.drain(..).rev());
    }

    #[inline]
    fn close(&mut self) {
        let start = self.open.pop().unwrap_or(0);
        self.fuel -= (self.built.len() - start) as i64;
        let quote = self.store.quote(&self.built[start..]);
        self.built.truncate(start);
        self.built.push(quote);
    }

    /// Queues the sequence `done[range]` with `kind` written at `site`. With `closing`, which
    /// must then be all the holes of the sequence, every hole ends after that.
    #[inline]
    pub fn queue_written(
        &mut self,
        range: std::ops::Range<usize>,
        Site { hole, inner }: Site,
        kind: MoveKind,
        closing: Option<u64>,
    ) {
        let open = usize::from(closing.is_none());
        let (item, length) = match kind {
            MoveKind::End => (hole, 0),
            MoveKind::Word(word) => (HOLES + word, 1 + open),
            MoveKind::Quote => (self.store.quote(&[inner][..open]), 1 + open),
        };
        let ending = closing.unwrap_or(1 << hole);
        let filling = Filling { hole, items: &[item, hole][..length], ending };
        for at in range {
            self.fill(self.done[at], &filling);
        }
        self.pending.extend(self.built.drain(..).rev());
    }

    /// Leaves on `built` what `item` becomes.
    #[inline]
    fn fill(&mut self, item: Id, filling: &Filling<'_>) {
        if self.store.node(item).summary.holes & filling.ending == 0 {
            self.built.push(item);
        } else if item == filling.hole {
            self.built.extend(filling.items.iter().copied());
        } else if item >= HOLES {
            self.fill_inside(item, filling);
        }
    }

    fn fill_inside(&mut self, quote: Id, filling: &Filling<'_>) {
        let start = self.built.len();
        for at in 0..self.store.node(quote).len as usize {
            self.fill(self.store.contents(quote)[at], filling);
        }
        let quote = self.store.quote(&self.built[start..]);
        self.built.truncate(start);
        self.built.push(quote);
    }

    /// Reduces what is queued onto the sequence `done[start..]`.
    #[inline]
    pub fn settle(&mut self, start: usize) -> Result<(), Halt> {
        debug_assert!(self.built.is_empty() && self.open.is_empty(), "no quotation is half built");
        self.run(start, 0)?;
        if self.problem.opaque { Ok(()) } else { self.run_inside(start, 0) }
    }

    /// Reduces `pending` above `floor`, outside quotations, onto the sequence `done[start..]`.
    pub fn run(&mut self, start: usize, floor: usize) -> Result<(), Halt> {
        while self.pending.len() > floor {
            let item = self.pending.pop().unwrap_or_default();
            let node = self.store.node(item);
            if node.kind == Kind::Word {
                let arity = node.len as usize;
                let is_quote = |item: &&Id| **item >= self.store.junk;
                let quotes =
                    self.done[start..].iter().rev().take(arity).take_while(is_quote).count();
                if quotes == arity {
                    if self.fuel < 0 || !self.fire(item, arity) {
                        self.pending.push(item);
                        self.stalled_at = (start, floor);
                        return Err(Halt::Stalled);
                    }
                    continue;
                }
                let blocker = self.done[start..].iter().rev().nth(quotes);
                if node.must_fire
                    && blocker.is_none_or(|&id| self.store.node(id).kind == Kind::Inert)
                {
                    return Err(Halt::Dead);
                }
            } else if node.must_fire {
                return Err(Halt::Dead);
            }
            self.done.push(item);
        }
        Ok(())
    }

    /// Fires `word`, unless the result would be too large to build.
    #[inline]
    fn fire(&mut self, word: Id, arity: usize) -> bool {
        let arguments = self.done.len() - arity;
        for op in &self.problem.words.all()[(word - HOLES) as usize].body {
            match *op {
                Op::Keep(param) => self.built.push(self.done[arguments + param as usize]),
                Op::Splice(_) if self.built.len() as i64 - self.fuel > i64::from(LARGEST_TERM) => {
                    self.fuel = i64::MIN / 2;
                    self.built.clear();
                    self.open.clear();
                    return false;
                }
                Op::Splice(param) => {
                    let contents = self.store.contents(self.done[arguments + param as usize]);
                    self.built.extend_from_slice(contents);
                }
                Op::Word(word) => self.built.push(HOLES + word),
                Op::Open => self.open.push(self.built.len()),
                Op::Close => self.close(),
            }
        }
        self.fuel -= 1 + self.built.len() as i64;
        self.steps += 1;
        self.done.truncate(arguments);
        self.pending.extend(self.built.drain(..).rev());
        true
    }

    /// Reduces inside the quotations of `done[start..]` that are sure to be part of the result.
    fn run_inside(&mut self, start: usize, depth: usize) -> Result<(), Halt> {
        // Walking leftwards, quotations are kept until code that could take them is passed.
        let mut kept = true;
        for at in (start..self.done.len()).rev() {
            let item = self.done[at];
            let node = *self.store.node(item);
            if node.kind != Kind::Quote {
                kept = self.is_final(&self.done[start..=at]);
            } else if kept && node.summary.flags & REDEX != 0 {
                let target = &self.problem.target;
                if depth == target.depth || (target.aligned && node.fits == 0) {
                    return Err(Halt::Dead);
                }
                let (inner, floor) = (self.done.len(), self.pending.len());
                self.pending.extend(self.store.contents(item).iter().rev());
                self.fuel -= 1 + i64::from(node.len);
                self.run(inner, floor)?;
                self.run_inside(inner, depth + 1)?;
                self.done[at] = self.store.quote(&self.done[inner..]);
                self.done.truncate(inner);
            }
        }
        Ok(())
    }

    /// Whether the last of `items`, which are reduced and end in no quotation, stays for good: it
    /// is inert, or a word with no hole to give it more quotations.
    pub(super) fn is_final(&self, items: &[Id]) -> bool {
        let mut kinds = items.iter().rev().map(|&item| self.store.node(item).kind);
        match kinds.find(|kind| matches!(kind, Kind::Hole | Kind::Inert)) {
            Some(Kind::Hole) => false,
            _ => {
                self.problem.comparison == Comparison::Exact
                    || items.last().is_some_and(|&item| self.store.node(item).kind == Kind::Inert)
            }
        }
    }

    /// The term that `items` stand for, with internal names for holes and junk.
    pub fn term(&self, items: &[Id]) -> Term {
        let item = |&item: &Id| match self.store.node(item).kind {
            Kind::Quote => self.term(self.store.contents(item)).quoted(),
            Kind::Hole => Term::word(Name::internal(format_args!("hole{item}"))),
            _ => match self.problem.words.all().get((item - HOLES) as usize) {
                Some(word) => Term::word(word.name.clone()),
                None => Term::word(Name::internal("junk")),
            },
        };
        items.iter().map(item).collect()
    }
}
