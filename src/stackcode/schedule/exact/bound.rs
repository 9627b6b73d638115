//! What a program must at least spend after a state, and before it, by counting.
//!
//! Each bound is a sum of debts: operations to run, copies to make or [pairs](super::order) to reorder,
//! dead items to drop, and items to move to and from the second stack. Each debt has a rate, and the
//! rates are so low that no move pays off more than it costs. So a bound falls by at most the cost of a
//! move, which is to say that it is *consistent*. As it is 0 at its own end of the path, it is never
//! more than the true cost.
//!
//! Example, in Forth, from `a b` to `a+b a-b`: two operations and two copies are due. `2dup` makes
//! two copies with one word, so a copy's rate is a half, and the bound is 3. The true cost is 5.

use super::problem::Problem;
use super::rates::{INFINITE, SCALE, count};
use super::state::State;
use super::task::Task;
use crate::stackcode::ir::index::Item;

/// The debts of operations and copies, in [`SCALE`]. They depend only on which live items there
/// are and which events have run, so most moves leave them as they are.
#[derive(Clone, Copy, Default)]
pub struct Work {
    ahead: Debts,
    behind: Debts,
}

/// What must be paid on one side of a state, each debt at its rate.
#[derive(Clone, Copy, Default)]
pub struct Debts {
    pub operations: u64,
    /// How many of the operations that are owed are not constants. Only the beam search uses this.
    pub tasks: usize,
    pub copies: u64,
    pub pairs: u64,
    pub drops: u64,
    /// For moving items to and from the second stack.
    pub transfers: u64,
}

impl Debts {
    fn charge(&mut self, task: &Task, wanted: &mut [u32], made: &mut [u32]) {
        task.operands.iter().for_each(|&operand| wanted[operand] += 1);
        task.results.iter().for_each(|&result| made[result] += 1);
        self.operations += task.cost as u64 * SCALE;
        self.tasks += usize::from(!task.is_constant());
    }

    /// The least that paying them costs; `None` if it cannot be done. The larger of two consistent
    /// sums is consistent. So is a sum that is rounded up, as costs are whole numbers.
    pub fn bound(&self) -> Option<usize> {
        let parts = [self.copies.max(self.pairs), self.drops, self.transfers];
        let sum = parts.into_iter().fold(self.operations, u64::saturating_add);
        (sum < INFINITE).then(|| sum.div_ceil(SCALE) as usize)
    }
}

/// The least cost from a state to the goal, and from the start to that state, indexed by the side
/// that has it still to come.
pub type Bounds = [usize; 2];

/// Counts debts. It holds only scratch space.
#[derive(Default)]
pub struct DebtCounter {
    held: Vec<u32>,
    wanted: Vec<u32>,
    made: Vec<u32>,
}

impl DebtCounter {
    pub fn work(&mut self, problem: &Problem, state: &State) -> Work {
        count(state, problem.items, &mut self.held);
        let behind = self.behind(problem, state);
        Work { ahead: self.ahead(problem, state), behind }
    }

    /// As [`Self::work`], but only what came before `state`.
    pub fn past_work(&mut self, problem: &Problem, state: &State) -> Work {
        count(state, problem.items, &mut self.held);
        Work { behind: self.behind(problem, state), ..Work::default() }
    }

    /// How often the state that was counted last holds each item.
    pub fn held(&self) -> &[u32] {
        &self.held
    }

    /// Right after [`Self::past_work`]: how often each item is held, or was certainly an operand.
    pub fn past_uses(&self) -> &[u32] {
        &self.wanted
    }

    /// Right after [`Self::work`]: whether the state holds `item`.
    pub fn holds(&self, item: Item) -> bool {
        self.held[item] > 0
    }

    /// Right after [`Self::work`]: whether `task` must run after `state`.
    pub fn is_due(&self, task: &Task, state: &State) -> bool {
        let lacking = |&result: &Item| self.wanted[result] > 0 && !self.holds(result);
        match task.event {
            Some(event) => !state.has_run(event),
            None => task.results.iter().any(lacking),
        }
    }

    /// Right after [`Self::work`]: how many more live copies of each item the tasks that are due
    /// want. That is fewer than [`Self::spare`] if a task could run again, so it proves nothing.
    pub fn shortfall(&self) -> impl Iterator<Item = u32> {
        self.wanted.iter().zip(&self.held).map(|(wanted, &held)| wanted.saturating_sub(held))
    }

    /// The operations and copies that must follow `state`.
    ///
    /// An event that has not run is due. So is a pure task with a result that is wanted and not
    /// held, where the goal wants its outputs and a task that is due wants its operands. Each use
    /// takes one live item, so what is wanted beyond what is held or due to be made must be copied.
    ///
    /// This is consistent. A copy pays off one copy. Running a task that is due takes its cost off
    /// the sum, with its wants and as many held items. Running one that is not due is a copy of its
    /// results. And using up an item never lowers the sum: if it was the last of its value, its
    /// task falls due, which costs at least the copies that this spares.
    ///
    /// Each optional input that is held must also be removed. Only a drop or an unused task does
    /// that, and neither pays off another debt with the cost that this rate is taken from.
    fn ahead(&mut self, problem: &Problem, state: &State) -> Debts {
        self.wanted.clone_from(&problem.prices.outputs);
        self.made.clone_from(&self.held);
        let mut debts = Debts::default();
        for task in problem.tasks.iter().rev() {
            if self.is_due(task, state) {
                debts.charge(task, &mut self.wanted, &mut self.made);
            }
        }
        let held = problem.optional_inputs.iter().map(|&input| self.held[input]);
        let drops = problem.prices.optional_input * u64::from(held.sum::<u32>());
        Debts { copies: self.copies(problem), drops, ..debts }
    }

    /// The operations and copies that must have come before `state`.
    ///
    /// The events that have run count, and the pure tasks that a held item or a counted task depends
    /// on. Each value was made once by the start or by a counted task, and was copied for each
    /// further item that is held or was used up by a counted task.
    ///
    /// This is consistent. A copy adds one copy. A task that is counted for the first time adds its
    /// cost, and its operands change from held to used. One that was counted already adds a copy
    /// of each result at most, and takes held items away, which never raises the sum.
    ///
    /// An optional input that is neither held nor taken by a counted task has been removed, by a
    /// drop or by a task that is not counted. A task that ceases to be counted takes its cost off
    /// the sum, which is at least the rate for the optional inputs that it took.
    fn behind(&mut self, problem: &Problem, state: &State) -> Debts {
        let DebtCounter { held, wanted, made } = self;
        wanted.clone_from(held);
        made.clone_from(&problem.prices.inputs);
        let mut debts = Debts::default();
        for task in problem.tasks.iter().rev() {
            let counted = match task.event {
                Some(event) => state.has_run(event),
                None => task.results.iter().any(|&result| wanted[result] > 0),
            };
            if counted {
                debts.charge(task, wanted, made);
            }
        }
        let gone = problem.optional_inputs.iter().filter(|&&input| wanted[input] == 0);
        let drops = problem.prices.optional_input * gone.count() as u64;
        Debts { copies: self.copies(problem), drops, ..debts }
    }

    /// The cost of the copies that are wanted. A value that is not there to copy cannot be had.
    fn copies(&self, problem: &Problem) -> u64 {
        let values = problem.words.first_value.index()..;
        let counts = self.wanted[values.clone()].iter().zip(&self.made[values.clone()]);
        let mut sum: u64 = 0;
        for ((&wanted, &made), &rate) in counts.zip(&problem.prices.copy[values]) {
            if wanted > made {
                let rate = if made == 0 { INFINITE } else { rate };
                sum = sum.saturating_add(rate.saturating_mul(u64::from(wanted - made)));
            }
        }
        sum
    }

    /// Puts in `spare` how many more live copies of each item could be used after `state`.
    /// It is false if some item has too many already, so that no program goes through `state`.
    ///
    /// Claim: no more live items of a value can be used than this counts.
    ///
    /// Argument: each live item ends in at least one use of its own. The goal uses its outputs, and
    /// an event that has not run uses its operands once. Each run of a pure task leaves a live
    /// result, so it can run only as often as its results are spare. That fails if operations may
    /// be wasted, and then there is no limit.
    ///
    /// Example: for `a b +`, `dup` is tried with either copy live, but never with both.
    pub fn spare(&mut self, problem: &Problem, state: &State, spare: &mut Vec<u32>) -> bool {
        const UNLIMITED: u32 = u32::MAX / 2;
        spare.clone_from(&problem.prices.outputs);
        if problem.wasteful {
            spare.fill(UNLIMITED);
            return true;
        }
        count(state, problem.items, &mut self.held);
        let less_held =
            |uses: u32, held| if uses == UNLIMITED { uses } else { uses.saturating_sub(held) };
        for task in problem.tasks.iter().rev() {
            let unused = |&item: &Item| less_held(spare[item], self.held[item]);
            let runs = match task.event {
                Some(event) => u32::from(!state.has_run(event)),
                None => {
                    task.results.iter().map(unused).fold(0, |sum, more| UNLIMITED.min(sum + more))
                }
            };
            for &operand in &task.operands {
                spare[operand] = UNLIMITED.min(spare[operand] + runs);
            }
        }
        let mut values = spare.iter_mut().zip(&self.held).skip(problem.words.first_value.index());
        values.all(|(uses, &held)| std::mem::replace(uses, less_held(*uses, held)) >= held)
    }
}

impl Work {
    /// The operations, copies and drops before `state`, and separately the cost of making its dead
    /// items. Any more of those than the start has were made, and any fewer were dropped.
    pub fn past_counts(self, problem: &Problem, state: &State) -> (Debts, u64) {
        let (then, now) = (problem.prices.dead_at_start as u64, state.dead_items() as u64);
        let drops = problem.words.rates.drop.saturating_mul(then.saturating_sub(now));
        let making_dead = problem.prices.dead_item.saturating_mul(now.saturating_sub(then));
        (Debts { drops: drops.saturating_add(self.behind.drops), ..self.behind }, making_dead)
    }

    /// All the debts after `state` and before it. `self` must have been counted for its live items.
    ///
    /// Operands are live, so each dead item that is held must be dropped by a shuffle. Only a rewrite
    /// changes the second stack's height, which must pass the peak that [`reach`](super::reach) gives.
    pub fn debts(self, problem: &Problem, state: &State) -> [Debts; 2] {
        let rates = &problem.words.rates;
        let times = |rate: u64, count: usize| rate.saturating_mul(count as u64);
        let transfers = |from: usize, peak: usize, to: usize| {
            let peak = peak.max(from).max(to);
            times(rates.push, peak - from).saturating_add(times(rates.pop, peak - to))
        };
        let (behind, making_dead) = self.past_counts(problem, state);
        let [first, now, last] = [&problem.start, state, &problem.goal].map(State::second_height);
        let peaks = problem.reach.heights(problem.words, state);
        let pairs = problem.order.changes(state);
        let ahead = Debts {
            pairs: times(rates.pair, pairs[0]),
            drops: times(rates.drop, state.dead_items()).saturating_add(self.ahead.drops),
            transfers: transfers(now, peaks[0], last),
            ..self.ahead
        };
        let behind = Debts {
            copies: behind.copies.saturating_add(making_dead),
            pairs: times(rates.pair, pairs[1]),
            transfers: transfers(first, peaks[1], now),
            ..behind
        };
        [ahead, behind]
    }

    /// The bounds that [`Work::debts`] gives; `None` if no program goes through it.
    pub fn bounds(self, problem: &Problem, state: &State) -> Option<Bounds> {
        let [ahead, behind] = self.debts(problem, state);
        Some([ahead.bound()?, behind.bound()?])
    }
}
