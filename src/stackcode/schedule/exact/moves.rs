//! The moves from a state, forwards or backwards. Each direction is just the reverse of the other.

use super::problem::Problem;
use super::rewrite::{Rewrite, Slot, Window};
use super::state::{DEAD, Side, State};
use super::task::Variant;
use crate::stackcode::ir::index::{Item, NodeId, WordId};
use crate::support::limits::Limit;

/// A move that was made.
#[derive(Clone, Copy)]
pub struct Move {
    pub word: WordId,
    pub cost: usize,
    /// Whether the same live items are held afterwards, and the same events have run.
    pub keeps_live_items: bool,
    /// The task that it runs, if it is an operation.
    pub task: Option<NodeId>,
}

/// Lists the moves from a state. It holds only scratch space.
#[derive(Default)]
pub struct MoveGenerator {
    next: State,
    taken: Vec<Item>,
    /// For each live item that a word copied: its entry in [`Rewrite::copied`], the item, and how
    /// many of the copies are live.
    choices: Vec<(usize, Item, usize)>,
}

impl MoveGenerator {
    /// Calls `visit` with each state that is one move from `state`, until it fails.
    ///
    /// Going forwards, `spare` says how many more live copies of each item could be used.
    pub fn each(
        &mut self,
        problem: &Problem,
        side: Side,
        state: &State,
        spare: &[u32],
        visit: &mut impl FnMut(&State, Move) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        self.next.done.clone_from(&state.done);
        for (number, rewrite) in problem.words.rewrites.iter().enumerate() {
            let made = Move {
                word: WordId::new(number),
                cost: rewrite.cost,
                keeps_live_items: true,
                task: None,
            };
            let (from, to) = match side {
                Side::Forward => (&rewrite.before, &rewrite.after),
                Side::Backward => (&rewrite.after, &rewrite.before),
            };
            let Some(merged) = self.take(problem, state, from, rewrite.items) else { continue };
            let mut made = Move { keeps_live_items: !merged, ..made };
            if side == Side::Forward {
                let dropped = rewrite.dropped.iter().map(|&item| self.taken[item]);
                let mut live = dropped.filter(|&item| item != DEAD).peekable();
                made.keeps_live_items = live.peek().is_none();
                if !live.all(|item| may_drop(problem, state, item)) {
                    continue;
                }
            }
            let start = state.top - from.data;
            loop {
                let item = |slot: &Slot| match *slot {
                    Slot::Item(item) => self.taken[item],
                    Slot::Mark(mark) => mark,
                };
                replace(&mut self.next, state, start, from.slots.len(), to.slots.iter().map(item));
                self.next.top = start + to.data;
                if side == Side::Forward && !rewrite.copied.is_empty() {
                    self.each_liveness(rewrite, start, spare, made, visit)?;
                } else {
                    visit(&self.next, made)?;
                }
                if side == Side::Forward || !self.next_dropped(problem, state, rewrite) {
                    break;
                }
                made.keeps_live_items = false;
            }
        }
        let by_top = &problem.by_top[side as usize];
        let with_top = state.row[..state.top].last().map(|&top| &by_top.with[top]);
        for &index in with_top.into_iter().flatten().chain(&by_top.always) {
            let variant = &problem.variants[index];
            let task = &problem.tasks[variant.task];
            let ready = match side {
                Side::Forward => task.earlier.iter().all(|&event| state.has_run(event)),
                Side::Backward => !task.later.iter().any(|&event| state.has_run(event)),
            };
            if !ready
                || task.event.is_some_and(|event| state.has_run(event) != (side == Side::Backward))
                || (task.sees_second && state.second_height() > 0)
            {
                continue;
            }
            task.event.inspect(|&event| self.next.toggle(event));
            match side {
                Side::Forward => self.run(problem, variant, state, spare, visit)?,
                Side::Backward => self.undo(problem, variant, state, visit)?,
            }
            task.event.inspect(|&event| self.next.toggle(event));
        }
        Ok(())
    }

    /// Going backwards, puts in `taken` the next choice of what `rewrite` dropped to reach `state`.
    /// Each dropped item was dead, or an optional input that is live nowhere else. It is false after
    /// the last choice.
    fn next_dropped(&mut self, problem: &Problem, state: &State, rewrite: &Rewrite) -> bool {
        let inputs = &problem.optional_inputs;
        if inputs.is_empty() {
            return false;
        }
        for &item in &rewrite.dropped {
            let last = std::mem::replace(&mut self.taken[item], DEAD);
            let mut later = inputs[inputs.partition_point(|&input| input <= last)..].iter();
            let is_free = |input: &&Item| !state.row.contains(input) && !self.taken.contains(input);
            if let Some(&input) = later.find(is_free) {
                self.taken[item] = input;
                return true;
            }
        }
        false
    }

    /// Matches `window` against `state`, and fills `taken`. An item that the window lacks is dead.
    /// One that it holds several times must be the same value wherever it is live; the result says
    /// whether that happened.
    fn take(
        &mut self,
        problem: &Problem,
        state: &State,
        window: &Window,
        items: usize,
    ) -> Option<bool> {
        let start = state.top.checked_sub(window.data)?;
        let found = state.row.get(start..start + window.slots.len())?;
        self.taken.clear();
        self.taken.resize(items, DEAD);
        let mut merged = false;
        for (slot, &item) in window.slots.iter().zip(found) {
            match *slot {
                Slot::Mark(mark) if mark == item => {}
                Slot::Mark(_) => return None,
                Slot::Item(_) if item == DEAD => {}
                Slot::Item(_) if problem.words.is_mark(item) => return None,
                Slot::Item(number) if self.taken[number] == DEAD => self.taken[number] = item,
                Slot::Item(number) if self.taken[number] == item => merged = true,
                Slot::Item(_) => return None,
            }
        }
        Some(merged)
    }

    /// Visits each way to mark the copies that `rewrite` made at `start` as live or dead.
    /// Of a live item, at least one copy is live.
    fn each_liveness(
        &mut self,
        rewrite: &Rewrite,
        start: usize,
        spare: &[u32],
        made: Move,
        visit: &mut impl FnMut(&State, Move) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let row = &mut self.next.row[start..];
        self.choices.clear();
        for (group, places) in rewrite.copied.iter().enumerate() {
            let item = row[places[0]];
            if item != DEAD {
                self.choices.push((group, item, 1));
                places[1..].iter().for_each(|&place| row[place] = DEAD);
            }
        }
        loop {
            let keeps_live_items =
                made.keeps_live_items && self.choices.iter().all(|&(_, _, live)| live == 1);
            visit(&self.next, Move { keeps_live_items, ..made })?;
            let row = &mut self.next.row[start..];
            let advance = |(group, item, live): &mut (usize, Item, usize)| {
                let (places, most) = (&rewrite.copied[*group], spare[*item] as usize + 1);
                let wrapped = !next_subset(row, places, *item, live, most);
                if wrapped {
                    (row[places[0]], *live) = (*item, 1);
                }
                !wrapped
            };
            if !self.choices.iter_mut().any(advance) {
                return Ok(());
            }
        }
    }

    fn run(
        &mut self,
        problem: &Problem,
        variant: &Variant,
        state: &State,
        spare: &[u32],
        visit: &mut impl FnMut(&State, Move) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        if !state.row[..state.top].ends_with(&variant.operands) {
            return Ok(());
        }
        let results = &problem.tasks[variant.task].results;
        let start = state.top - variant.operands.len();
        replace(&mut self.next, state, start, variant.operands.len(), results.iter().map(|_| DEAD));
        self.next.top = start + results.len();
        if state.top < variant.wasted_below {
            visit(&self.next, variant.as_move())?;
        }
        // Counts in binary through the sets of results that are live.
        loop {
            let places = self.next.row[start..].iter_mut().zip(results);
            let advance = |(place, &result): (&mut Item, &Item)| {
                *place = if *place == DEAD { result } else { DEAD };
                *place == result
            };
            if !places.filter(|&(_, &result)| spare[result] > 0).any(advance) {
                return Ok(());
            }
            visit(&self.next, variant.as_move())?;
        }
    }

    fn undo(
        &mut self,
        problem: &Problem,
        variant: &Variant,
        state: &State,
        visit: &mut impl FnMut(&State, Move) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let results = &problem.tasks[variant.task].results;
        let Some(start) = state.top.checked_sub(results.len()) else { return Ok(()) };
        let (found, top) = (&state.row[start..state.top], start + variant.operands.len());
        if found.iter().zip(results).any(|(&item, &result)| item != DEAD && item != result)
            || (found.iter().all(|&item| item == DEAD) && top >= variant.wasted_below)
        {
            return Ok(());
        }
        replace(&mut self.next, state, start, results.len(), variant.operands.iter().copied());
        self.next.top = top;
        visit(&self.next, variant.as_move())
    }
}

impl Variant {
    fn as_move(&self) -> Move {
        Move { word: self.word, cost: self.cost, keeps_live_items: false, task: Some(self.task) }
    }
}

/// Whether a shuffle may drop the live `item`: it must be an optional input, and its only live copy.
fn may_drop(problem: &Problem, state: &State, item: Item) -> bool {
    problem.optional_inputs.binary_search(&item).is_ok()
        && state.row.iter().filter(|&&held| held == item).count() == 1
}

/// Makes `next`'s row that of `state`, with `items` in place of the `width` items from `start`.
fn replace(
    next: &mut State,
    state: &State,
    start: usize,
    width: usize,
    items: impl Iterator<Item = Item>,
) {
    next.row.clear();
    next.row.extend_from_slice(&state.row[..start]);
    next.row.extend(items);
    next.row.extend_from_slice(&state.row[start + width..]);
}

/// Counts in binary through the sets of at most `most` of `places`, which hold `item` if they are in
/// the set and a dead item if not. `live` is the set's size. After the last set comes the empty one,
/// and false.
fn next_subset(
    row: &mut [Item],
    places: &[usize],
    item: Item,
    live: &mut usize,
    most: usize,
) -> bool {
    for &place in places {
        if row[place] == item {
            row[place] = DEAD;
            *live -= 1;
        } else if *live < most {
            row[place] = item;
            *live += 1;
            return true;
        }
    }
    false
}
