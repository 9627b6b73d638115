//! The bounds that the search steers by: both sides' debts, or the stronger bound on the past alone.

use super::bound::{Bounds, Census, Debts, Work};
use super::exchanges::Lines;
use super::problem::Problem;
use super::state::{Side, State};

/// The order in which a side expands states. See [`search`](super::search).
pub type Rank = i64;

pub fn rank(problem: &Problem, side: Side, cost: usize, bounds: Bounds) -> Rank {
    let [to_come, past] = [side, side.other()].map(|side| bounds[side as usize] as Rank);
    match (&problem.exchanges, side) {
        (None, _) => 2 * cost as Rank + to_come - past,
        // Only the start is ever on this side, and there it waits.
        (Some(_), Side::Forward) => 0,
        (Some(_), Side::Backward) => 2 * (cost as Rank + to_come),
    }
}

/// Gives the bounds of the states that have the same live items and the same events done.
#[derive(Default)]
pub struct Gauge {
    census: Census,
    work: Work,
    lines: Lines,
    /// Whether the lines are those of the present states. Most states are cut without them.
    has_lines: bool,
}

impl Gauge {
    pub fn prepare(&mut self, problem: &Problem, state: &State) {
        self.has_lines = false;
        self.work = match problem.exchanges {
            Some(_) => self.census.past_work(problem, state),
            None => self.census.work(problem, state),
        };
    }

    /// The cost of the operations, copies and drops before `state`, which is like the one prepared for.
    pub fn counted(&self, problem: &Problem, state: &State) -> usize {
        let (debts, litter) = self.work.past_counts(problem, state);
        Debts { copies: debts.copies.saturating_add(litter), ..debts }.bound().unwrap_or(usize::MAX)
    }

    /// The bounds for `state`, which is like the one prepared for. It is `None` if no program goes
    /// through it, or if `side` would have to spend more than `allowance` on from there.
    pub fn bounds(
        &mut self,
        problem: &Problem,
        state: &State,
        side: Side,
        allowance: usize,
    ) -> Option<Bounds> {
        let Some(exchanges) = &problem.exchanges else {
            return self.work.bounds(problem, state).filter(|it| it[side as usize] <= allowance);
        };
        let (debts, litter) = self.work.past_counts(problem, state);
        debts.bound().filter(|&bound| bound <= allowance)?;
        if !std::mem::replace(&mut self.has_lines, true) {
            self.lines.choose(exchanges, self.census.held());
        }
        // A repair runs no operation, drops nothing, and leaves no more live items than it found. So it
        // pays off no other debt, and adds to them. But a copy that leaves junk may be litter too.
        let repairs = self.lines.repairs(exchanges, &state.row, self.census.past_uses())?;
        let copies = debts.copies.saturating_add(litter.max(repairs));
        Debts { copies, ..debts }.bound().filter(|&bound| bound <= allowance).map(|past| [0, past])
    }
}

impl Problem<'_> {
    /// The bounds for `state`, counted afresh.
    pub fn bounds(&self, state: &State) -> Option<Bounds> {
        let mut gauge = Gauge::default();
        gauge.prepare(self, state);
        gauge.bounds(self, state, Side::Backward, usize::MAX)
    }
}
