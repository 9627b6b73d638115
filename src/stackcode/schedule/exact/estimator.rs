//! The bounds that the search steers by: both sides' debts, or the stronger bound on the past alone.

use super::bound::{Bounds, DebtCounter, Debts, Work};
use super::exchanges::Chains;
use super::moves::Move;
use super::problem::Problem;
use super::state::{Side, State};

/// The order in which a side expands states. See [`search`](super::search).
pub type Rank = i64;

pub fn rank(problem: &Problem, side: Side, cost: usize, bounds: Bounds) -> Rank {
    let [to_come, past] = [side, side.other()].map(|side| bounds[side as usize] as Rank);
    match (&problem.exchanges, side) {
        (None, _) => 2 * cost as Rank + to_come - past,
        // With the bound on exchanges the forward side is never expanded, so it holds only the start.
        (Some(_), Side::Forward) => 0,
        (Some(_), Side::Backward) => 2 * (cost as Rank + to_come),
    }
}

/// Gives the bounds of the states that have the same live items and the same events done.
#[derive(Default)]
pub struct Estimator {
    counter: DebtCounter,
    work: Work,
    chains: Chains,
    /// Whether the chains have been chosen since the last `prepare`. Most states are cut without them.
    has_chains: bool,
}

impl Estimator {
    pub fn prepare(&mut self, problem: &Problem, state: &State) {
        self.has_chains = false;
        self.work = match problem.exchanges {
            Some(_) => self.counter.past_work(problem, state),
            None => self.counter.work(problem, state),
        };
    }

    /// The cost of the operations, copies and drops before `state`, whose live items were prepared for.
    pub fn counted_cost(&self, problem: &Problem, state: &State) -> usize {
        let (debts, making_dead) = self.work.past_counts(problem, state);
        Debts { copies: debts.copies.saturating_add(making_dead), ..debts }
            .bound()
            .unwrap_or(usize::MAX)
    }

    /// The bounds for `state`, whose live items and events were prepared for. It is `None` if no
    /// program goes through it, or if `side` would have to spend more than `allowance` on from there.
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
        let (debts, making_dead) = self.work.past_counts(problem, state);
        debts.bound().filter(|&bound| bound <= allowance)?;
        if !std::mem::replace(&mut self.has_chains, true) {
            self.chains.choose(exchanges, self.counter.held());
        }
        // A repair runs no operation, drops nothing, and leaves no more live items than it found. So it
        // pays off no other debt, and adds to them. The exception is a copy that leaves a dead item,
        // which the cost of making dead items may count too, so only the larger of the two is taken.
        let repairs = self.chains.repairs(exchanges, &state.row, self.counter.past_uses())?;
        let copies = debts.copies.saturating_add(making_dead.max(repairs));
        Debts { copies, ..debts }.bound().filter(|&bound| bound <= allowance).map(|past| [0, past])
    }
}

/// The estimators for a state that is being expanded, and for a successor with other live items.
#[derive(Default)]
pub struct Estimators {
    pub parent: Estimator,
    successor: Estimator,
}

impl Estimators {
    /// An estimator that is prepared for `next`, which the move `made` reaches from the parent.
    pub fn after(&mut self, problem: &Problem, next: &State, made: Move) -> &mut Estimator {
        if made.keeps_live_items {
            return &mut self.parent;
        }
        self.successor.prepare(problem, next);
        &mut self.successor
    }
}

impl Problem<'_> {
    /// The bounds for `state`, counted afresh.
    pub fn bounds(&self, state: &State) -> Option<Bounds> {
        let mut estimator = Estimator::default();
        estimator.prepare(self, state);
        estimator.bounds(self, state, Side::Backward, usize::MAX)
    }
}
