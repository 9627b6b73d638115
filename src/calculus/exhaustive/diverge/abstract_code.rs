//! The code that the abstract provers run: a stalled term and the bodies of rules, over classes.

use rustc_hash::FxHashMap;

use super::attempts::Attempt;
use super::classes::{Class, Classes, Part, Place};
use crate::calculus::exhaustive::machine::{HOLES, HoleReducer, Id, Kind, Store};
use crate::calculus::exhaustive::problem::Op;

/// Quotations of the term that nest deeper than this are not taken over.
const DEEPEST: usize = 1000;

/// An attempt with a lead takes over only so many items of the stack, and of what is left to run.
const NEAREST: usize = 12;

/// A stalled sequence, as code that pushes its stack and then goes on as it would.
#[derive(Clone, Copy, Debug)]
pub(super) struct TakenOver {
    pub place: Place,
    /// Whether that code runs on an empty stack. Otherwise nothing is known of what lies beneath.
    pub is_sealed: bool,
    /// Whether more is left to run after it.
    pub is_cut: bool,
}

#[derive(Debug, Default)]
pub(super) struct AbstractCode {
    pub classes: Classes,
    imported: FxHashMap<Id, Class>,
    scratch: Vec<Part>,
}

impl AbstractCode {
    /// Forgets all else, and takes over the sequence at which `machine` stalled; `None` if the `fuel` runs out.
    pub fn take_over(
        &mut self,
        machine: &HoleReducer<'_>,
        attempt: &Attempt,
        fuel: &mut i64,
    ) -> Option<TakenOver> {
        self.classes.clear();
        self.imported.clear();
        self.scratch.clear();
        let HoleReducer { store, done, pending, stalled_at: (start, floor), .. } = machine;
        let (done, mut pending) = (&done[*start..], &pending[*floor..]);
        let mut blocker = done.iter().rposition(|&item| item < store.junk);
        let mut is_sealed = blocker.is_none_or(|at| store.node(done[at]).kind == Kind::Inert);
        let is_cut = attempt.lead > 0 && pending.len() > NEAREST;
        if attempt.lead > 0 {
            let beneath = done.len().checked_sub(NEAREST + 1);
            (is_sealed, blocker) = (is_sealed && beneath <= blocker, blocker.max(beneath));
            pending = &pending[pending.len().saturating_sub(NEAREST)..];
        }
        for &item in done[blocker.map_or(0, |at| at + 1)..].iter().chain(pending.iter().rev()) {
            self.import(store, item, 0, attempt, fuel)?;
        }
        Some(TakenOver { place: self.classes.sequence(&self.scratch), is_sealed, is_cut })
    }

    /// Takes over an item of the real machine, and leaves it on the scratch list.
    fn import(
        &mut self,
        store: &Store<'_>,
        item: Id,
        depth: usize,
        attempt: &Attempt,
        fuel: &mut i64,
    ) -> Option<()> {
        *fuel -= 1;
        let part = match self.imported.get(&item) {
            _ if *fuel <= 0 || depth > DEEPEST => return None,
            _ if item < store.junk => Part::Atom(item),
            Some(&class) => Part::Quote(class),
            None => {
                let start = self.scratch.len();
                for &item in store.contents(item) {
                    self.import(store, item, depth + 1, attempt, fuel)?;
                }
                let parts = &self.scratch[start..];
                let is_flat = !parts.iter().any(|part| matches!(part, Part::Quote(_)));
                let class = self.classes.quote(parts, !attempt.merges || is_flat, store, attempt);
                self.scratch.truncate(start);
                self.imported.insert(item, class);
                Part::Quote(class)
            }
        };
        self.scratch.push(part);
        Some(())
    }

    /// The `body` of a rule with `arguments` put in, the deepest first.
    pub fn instantiate(
        &mut self,
        body: &[Op],
        arguments: &[Class],
        store: &Store<'_>,
        attempt: &Attempt,
    ) -> Place {
        let AbstractCode { classes, scratch: parts, .. } = self;
        parts.clear();
        for op in body {
            let part = match *op {
                Op::Keep(param) => Part::Quote(arguments[param as usize]),
                Op::Splice(param) => Part::Splice(arguments[param as usize]),
                Op::Word(word) => Part::Atom(HOLES + word),
                // It marks where the quotation begins.
                Op::Open => Part::End,
                Op::Close => {
                    let open = parts.iter().rposition(|&part| part == Part::End).unwrap_or(0);
                    let class = classes.quote(&parts[open + 1..], false, store, attempt);
                    parts.truncate(open);
                    Part::Quote(class)
                }
            };
            parts.push(part);
        }
        classes.sequence(parts)
    }
}
