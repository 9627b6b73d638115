//! The moves from a state, forwards or backwards. Each direction is just the reverse of the other.

use super::problem::Problem;
use super::rewrite::{Rewrite, Slot, Window};
use super::state::{Item, JUNK, Side, State};
use super::task::Spelling;
use crate::limits::Limit;

/// A move that was made.
#[derive(Clone, Copy)]
pub struct Move {
    /// See [`Problem`].
    pub number: usize,
    pub cost: usize,
    /// Whether it only moved live items, and made, moved or dropped junk.
    pub keeps_live_items: bool,
    /// The task that it runs, if it is an operation.
    pub task: Option<usize>,
}

/// Makes moves. It holds only scratch space.
#[derive(Default)]
pub struct Mover {
    next: State,
    taken: Vec<Item>,
    /// For each live item that a word copied: its entry in [`Rewrite::copied`], the item, and how
    /// many of the copies are live.
    choices: Vec<(usize, Item, usize)>,
}

impl Mover {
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
            let made = Move { number, cost: rewrite.cost, keeps_live_items: true, task: None };
            let (from, to) = match side {
                Side::Forward => (&rewrite.before, &rewrite.after),
                Side::Backward => (&rewrite.after, &rewrite.before),
            };
            let Some(merged) = self.take(problem, state, from, rewrite.items) else { continue };
            let mut made = Move { keeps_live_items: !merged, ..made };
            if side == Side::Forward {
                let dropped = rewrite.dropped.iter().map(|&item| self.taken[item]);
                let mut live = dropped.filter(|&item| item != JUNK).peekable();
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
                    self.each_fate(rewrite, start, spare, made, visit)?;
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
        let with_top = state.row[..state.top].last().map(|&top| &by_top.with[top as usize]);
        for &index in with_top.into_iter().flatten().chain(&by_top.always) {
            let spelling = &problem.spellings[index];
            let task = &problem.tasks[spelling.task];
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
                Side::Forward => self.run(problem, spelling, state, spare, visit)?,
                Side::Backward => self.undo(problem, spelling, state, visit)?,
            }
            task.event.inspect(|&event| self.next.toggle(event));
        }
        Ok(())
    }

    /// Going backwards, puts in `taken` the next choice of what `rewrite` dropped to reach `state`.
    /// Each dropped item was junk, or an optional input that is live nowhere else. It is false after
    /// the last choice.
    fn next_dropped(&mut self, problem: &Problem, state: &State, rewrite: &Rewrite) -> bool {
        let inputs = &problem.optional_inputs;
        if inputs.is_empty() {
            return false;
        }
        for &item in &rewrite.dropped {
            let last = std::mem::replace(&mut self.taken[item], JUNK);
            let mut later = inputs[inputs.partition_point(|&input| input <= last)..].iter();
            let is_free = |input: &&Item| !state.row.contains(input) && !self.taken.contains(input);
            if let Some(&input) = later.find(is_free) {
                self.taken[item] = input;
                return true;
            }
        }
        false
    }

    /// Matches `window` against `state`, and fills `taken`. An item that the window lacks is junk.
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
        self.taken.resize(items, JUNK);
        let mut merged = false;
        for (slot, &item) in window.slots.iter().zip(found) {
            match *slot {
                Slot::Mark(mark) if mark == item => {}
                Slot::Mark(_) => return None,
                Slot::Item(_) if item == JUNK => {}
                Slot::Item(_) if problem.words.is_mark(item) => return None,
                Slot::Item(number) if self.taken[number] == JUNK => self.taken[number] = item,
                Slot::Item(number) if self.taken[number] == item => merged = true,
                Slot::Item(_) => return None,
            }
        }
        Some(merged)
    }

    /// Visits each way to tell the copies that `rewrite` made at `start` into live ones and junk.
    /// Of a live item, at least one copy is live.
    fn each_fate(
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
            if item != JUNK {
                self.choices.push((group, item, 1));
                places[1..].iter().for_each(|&place| row[place] = JUNK);
            }
        }
        loop {
            let keeps_live_items =
                made.keeps_live_items && self.choices.iter().all(|&(_, _, live)| live == 1);
            visit(&self.next, Move { keeps_live_items, ..made })?;
            let row = &mut self.next.row[start..];
            let advance = |(group, item, live): &mut (usize, Item, usize)| {
                let (places, most) = (&rewrite.copied[*group], spare[*item as usize] as usize + 1);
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
        spelling: &Spelling,
        state: &State,
        spare: &[u32],
        visit: &mut impl FnMut(&State, Move) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        if !state.row[..state.top].ends_with(&spelling.operands) {
            return Ok(());
        }
        let results = &problem.tasks[spelling.task].results;
        let start = state.top - spelling.operands.len();
        replace(
            &mut self.next,
            state,
            start,
            spelling.operands.len(),
            results.iter().map(|_| JUNK),
        );
        self.next.top = start + results.len();
        if state.top < spelling.wasted_below {
            visit(&self.next, spelling.as_move())?;
        }
        // Counts in binary through the sets of results that are live.
        loop {
            let places = self.next.row[start..].iter_mut().zip(results);
            let advance = |(place, &result): (&mut Item, &Item)| {
                *place = if *place == JUNK { result } else { JUNK };
                *place == result
            };
            if !places.filter(|&(_, &result)| spare[result as usize] > 0).any(advance) {
                return Ok(());
            }
            visit(&self.next, spelling.as_move())?;
        }
    }

    fn undo(
        &mut self,
        problem: &Problem,
        spelling: &Spelling,
        state: &State,
        visit: &mut impl FnMut(&State, Move) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let results = &problem.tasks[spelling.task].results;
        let Some(start) = state.top.checked_sub(results.len()) else { return Ok(()) };
        let (found, top) = (&state.row[start..state.top], start + spelling.operands.len());
        if found.iter().zip(results).any(|(&item, &result)| item != JUNK && item != result)
            || (found.iter().all(|&item| item == JUNK) && top >= spelling.wasted_below)
        {
            return Ok(());
        }
        replace(&mut self.next, state, start, results.len(), spelling.operands.iter().copied());
        self.next.top = top;
        visit(&self.next, spelling.as_move())
    }
}

impl Spelling {
    fn as_move(&self) -> Move {
        Move {
            number: self.number,
            cost: self.cost,
            keeps_live_items: false,
            task: Some(self.task),
        }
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
/// the set and junk if not. `live` is the set's size. After the last set comes the empty one, and false.
fn next_subset(
    row: &mut [Item],
    places: &[usize],
    item: Item,
    live: &mut usize,
    most: usize,
) -> bool {
    for &place in places {
        if row[place] == item {
            row[place] = JUNK;
            *live -= 1;
        } else if *live < most {
            row[place] = item;
            *live += 1;
            return true;
        }
    }
    false
}
