//! The quick proof that a reduction never ends: it comes back to where it was.
//!
//! **Claim.** If the items that some steps looked at, on the stack and ahead of it, are there again
//! after them, the same steps follow for ever, whatever piles up beyond.
//!
//! **Argument.** A step depends only on the word that fires and the quotations that it takes. So
//! steps that looked at the top `s` items of the stack and the next `a` items ahead do the same
//! wherever those items recur. They must recur among what those steps left, and not by borrowing from
//! the items beyond, which could run out. No step waits on a hole, so no filling changes this.
//!
//! Where the quotations have changed, their contents from the first difference on are replaced by a
//! wildcard. The pattern is then run like any term. If it leads to an instance of itself and the
//! wildcard is never run, the steps did not depend on what it stands for; so every instance leads to
//! another, and the real term is one.
//!
//! **Example.** `[dup i] dup i` is itself again after two steps. `[[i] cat dup i] dup i` is not, as its
//! quotation gains an `i` at every turn. But `[[i] cat dup i *] [i] cat dup i`, with `*` for the
//! wildcard, leads to an instance of itself before `*` is reached.

use crate::calculus::exhaustive::machine::{Halt, HoleReducer, Id, Kind, Store, WILDCARD};

/// The longest period that is looked for, in steps.
const LONGEST_PERIOD: usize = 24;

/// How many items of a quotation, and how many levels of nesting, a pattern keeps.
const WIDEST: usize = 24;
const DEEPEST: usize = 4;

/// A step that moves more items than this ends the attempt, as terms can double at every step.
const LARGEST_STEP: i64 = 500;

/// How many patterns are tried.
const MOST_PATTERNS: usize = 2;

#[derive(Debug, Default)]
pub(crate) struct Cycles {
    stack: Vec<Id>,
    ahead: Vec<Id>,
    pattern: Vec<Id>,
}

impl Cycles {
    /// Runs a stalled machine a little further, and says whether it repeats itself or dies.
    pub fn doomed(&mut self, machine: &mut HoleReducer<'_>) -> bool {
        let (start, floor) = machine.stalled_at;
        self.stack.clear();
        self.stack.extend_from_slice(&machine.done[start..]);
        self.ahead.clone_from(&machine.pending);
        // How much of each has not been looked at.
        let (mut stack_unseen, mut ahead_unseen) = (self.stack.len(), self.ahead.len());
        let mut attempts = 0;
        for period in 1..=LONGEST_PERIOD {
            let below = match step(machine, start, floor) {
                Ok(below) => below,
                Err(dead) => return dead,
            };
            stack_unseen = stack_unseen.min(below - start);
            // The word about to fire has been looked at too.
            ahead_unseen = ahead_unseen.min(self.ahead.len() - 1).min(machine.pending.len() - 1);
            let (stack, ahead) = (&self.stack[stack_unseen..], &self.ahead[ahead_unseen..]);
            let HoleReducer { store, done, pending, .. } = machine;
            // What was not looked at may not stand in for what was: it will run out.
            let (Some(new_stack), Some(new_ahead)) =
                (last(&done[start + stack_unseen..], stack), last(&pending[ahead_unseen..], ahead))
            else {
                continue;
            };
            let pairs = || ahead.iter().zip(new_ahead).chain(stack.iter().zip(new_stack));
            if !pairs().all(|(&old, &new)| old == new || old.min(new) >= store.junk) {
                continue;
            }
            self.pattern.clear();
            pairs()
                .for_each(|(&old, &new)| generalise(store, old, new, DEEPEST, &mut self.pattern));
            if pairs().zip(&self.pattern).all(|((old, _), pattern)| old == pattern) {
                return true;
            }
            let (ahead, stack) = self.pattern.split_at(ahead.len());
            if recurs(machine, stack, ahead, period) {
                return true;
            }
            attempts += 1;
            if attempts == MOST_PATTERNS {
                break;
            }
        }
        false
    }
}

/// Fires the next word and reads on to the one after it. Gives the height of the stack beneath the
/// arguments; or, if the reduction cannot be followed, whether that is because it died.
fn step(machine: &mut HoleReducer<'_>, start: usize, floor: usize) -> Result<usize, bool> {
    let arity = machine.store.node(*machine.pending[floor..].last().ok_or(false)?).len as usize;
    let below =
        machine.done.len().checked_sub(arity).filter(|&below| below >= start).ok_or(false)?;
    if machine.done[below..].iter().any(|&item| item < machine.store.junk) {
        return Err(false);
    }
    machine.fuel = 0;
    match machine.run(start, floor) {
        Err(Halt::Stalled) if machine.fuel >= -LARGEST_STEP => {}
        other => return Err(other == Err(Halt::Dead)),
    }
    // A word left short of quotations has looked further down than is recorded here.
    let unknown = |&item: &Id| item == WILDCARD || machine.store.node(item).kind == Kind::Word;
    if machine.done[below..].iter().any(unknown) { Err(false) } else { Ok(below) }
}

/// As many of the last `items` as `like` has.
fn last<'a>(items: &'a [Id], like: &[Id]) -> Option<&'a [Id]> {
    Some(&items[items.len().checked_sub(like.len())?..])
}

/// Pushes the most exact pattern that fits both quotations, which is `old` itself if they are equal.
fn generalise(store: &mut Store<'_>, old: Id, new: Id, depth: usize, out: &mut Vec<Id>) {
    if old == new {
        return out.push(old);
    }
    let start = out.len();
    let lengths = [old, new].map(|quote| store.node(quote).len as usize);
    for at in 0..lengths[0].min(lengths[1]).min(if depth == 0 { 0 } else { WIDEST }) {
        let [old, new] = [old, new].map(|quote| store.contents(quote)[at]);
        if old != new && old.min(new) < store.junk {
            break;
        }
        generalise(store, old, new, depth - 1, out);
    }
    if lengths != [out.len() - start; 2] {
        out.push(WILDCARD);
    }
    let pattern =
        if out[start..] == *store.contents(old) { old } else { store.quote(&out[start..]) };
    out.truncate(start);
    out.push(pattern);
}

/// Whether `period` steps lead from the pattern to an instance of it. A quotation that the store
/// takes for junk on account of a wildcard is never run here, so it stands for any quotation.
fn recurs(machine: &mut HoleReducer<'_>, stack: &[Id], ahead: &[Id], period: usize) -> bool {
    let (start, floor, stalled_at) =
        (machine.done.len(), machine.pending.len(), machine.stalled_at);
    machine.done.extend_from_slice(stack);
    machine.pending.extend_from_slice(ahead);
    let recurs = (0..period).all(|_| step(machine, start, floor).is_ok()) && {
        let store = &machine.store;
        let ends_in = |items: &[Id], patterns: &[Id]| {
            last(items, patterns)
                .is_some_and(|items| all_match(store, items, patterns, DEEPEST + 2))
        };
        ends_in(&machine.done[start..], stack) && ends_in(&machine.pending[floor..], ahead)
    };
    machine.done.truncate(start);
    machine.pending.truncate(floor);
    machine.stalled_at = stalled_at;
    recurs
}

fn all_match(store: &Store<'_>, items: &[Id], patterns: &[Id], depth: usize) -> bool {
    let (items, patterns) = match patterns {
        [patterns @ .., WILDCARD] => (items.get(..patterns.len()), patterns),
        _ => (Some(items), patterns),
    };
    let matches = |(&item, &pattern): (&Id, &Id)| {
        item == pattern
            || (depth > 0
                && item.min(pattern) >= store.junk
                && all_match(store, store.contents(item), store.contents(pattern), depth - 1))
    };
    items.is_some_and(|items| {
        items.len() == patterns.len() && items.iter().zip(patterns).all(matches)
    })
}
