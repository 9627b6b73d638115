//! How far a state of the beam has come, and how promising it is.

use crate::stackcode::ir::index::{Item, NodeId};
use crate::stackcode::schedule::exact::{DEAD, DebtCounter, Debts, Problem, SCALE, State};

/// What each term adds to a score, in tenths of its cost. They were tuned on random Forth formulas
/// of 10 to 60 operations, on small vector and matrix products, and on shuffles of 8 to 12 items.
struct Weights {
    /// What has been spent, and the operations and copies to come.
    certain: u64,
    pairs: u64,
    drops: u64,
    /// Each item held, since it is in the way of the others.
    item: u64,
    /// The estimated words until the next task can run. A narrow beam does better with a higher weight.
    distance_if_narrow: u64,
    distance_if_wide: u64,
}

const WEIGHTS: Weights = Weights {
    certain: 10,
    pairs: 22,
    drops: 20,
    item: 10,
    distance_if_narrow: 11,
    distance_if_wide: 6,
};
/// A beam of this many states is wide.
const WIDE: usize = 500;

/// The work that remains in a state. The beam takes no move that raises it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stage {
    /// The tasks still to run, constants aside.
    pub tasks: usize,
    /// Once there are none: the outputs from the deepest one that is not in its place.
    unplaced: usize,
}

impl Stage {
    /// The stage for the backward beam, which measures remaining work by one number.
    pub fn of_count(tasks: usize) -> Stage {
        Stage { tasks, unplaced: 0 }
    }
}

pub struct Scorer<'a> {
    problem: &'a Problem<'a>,
    /// Which items are constants, and so need not be fetched.
    constant: Vec<bool>,
    /// The cost of the cheapest shuffle, which stands for one step along the stack.
    step: u64,
    distance_weight: u64,
}

impl<'a> Scorer<'a> {
    pub fn new(problem: &'a Problem<'a>, width: usize) -> Self {
        let mut constant = vec![false; problem.items];
        let constants = problem.tasks.iter().filter(|task| task.is_constant());
        constants.flat_map(|task| &task.results).for_each(|&item| constant[item] = true);
        let step = problem.words.rewrites.iter().map(|word| word.cost).min().unwrap_or(1);
        let distance_weight =
            if width < WIDE { WEIGHTS.distance_if_narrow } else { WEIGHTS.distance_if_wide };
        Scorer { problem, constant, step: step as u64 * SCALE, distance_weight }
    }

    /// How many items at the bottom are as in the goal.
    fn placed(&self, state: &State) -> usize {
        let row = state.row.iter().filter(|&&item| !self.problem.words.is_mark(item));
        row.zip(&self.problem.goal.row).take_while(|(item, wanted)| item == wanted).count()
    }

    pub fn stage(&self, state: &State, debts: &Debts) -> Stage {
        let placed = if debts.tasks == 0 { self.placed(state) } else { 0 };
        Stage { tasks: debts.tasks, unplaced: self.problem.goal.row.len() - placed }
    }

    /// Lists the tasks that could run if their operands were on top. `counter` has counted `state`.
    pub fn ready(&self, counter: &DebtCounter, state: &State, ready: &mut Vec<NodeId>) {
        let at_hand = |&item: &Item| counter.holds(item) || self.constant[item];
        let tasks = self.problem.tasks.iter().enumerate().filter(|(_, task)| {
            !task.is_constant()
                && counter.is_due(task, state)
                && task.operands.iter().all(at_hand)
                && task.earlier.iter().all(|&event| state.has_run(event))
        });
        ready.clear();
        ready.extend(tasks.map(|(index, _)| NodeId::new(index)));
    }

    /// The cost so far plus an estimate of the rest. Less is better.
    pub fn score(&self, state: &State, cost: usize, debts: &Debts, ready: &[NodeId]) -> u64 {
        let distance = match debts.tasks {
            0 => self.distance_to_place(state),
            _ => ready.iter().map(|&task| self.distance_to_run(state, task)).min().unwrap_or(0),
        };
        (cost as u64 * SCALE + debts.operations + debts.copies) * WEIGHTS.certain
            + debts.pairs * WEIGHTS.pairs
            + debts.drops * WEIGHTS.drops
            + state.row.len() as u64 * self.step * WEIGHTS.item
            + distance as u64 * self.step * self.distance_weight
    }

    /// About how many words it takes to walk to a task's operands and carry them together.
    fn distance_to_run(&self, state: &State, task: NodeId) -> usize {
        let operands = self.problem.tasks[task].operands.iter();
        let places =
            operands.filter(|&&item| !self.constant[item]).filter_map(|&item| nearest(state, item));
        let span = |(low, high, count): (usize, usize, usize), place| {
            (low.min(place), high.max(place), count + 1)
        };
        match places.fold((usize::MAX, 0, 0), span) {
            (_, _, 0) => 0,
            (low, high, count) => {
                let walk = state.top.abs_diff(low + count).min(state.top.abs_diff(high + 1));
                walk + 2 * (high + 1 - low).saturating_sub(count)
            }
        }
    }

    /// About how many words it takes to get the next output into its place.
    fn distance_to_place(&self, state: &State) -> usize {
        let place = self.placed(state);
        match (state.row.get(place), self.problem.goal.row.get(place)) {
            (Some(&DEAD), _) => state.top.abs_diff(place + 1),
            (_, Some(&wanted)) => match (place..state.row.len())
                .find(|&at| state.row[at] == wanted)
                .or_else(|| nearest(state, wanted))
            {
                Some(from) => state.top.abs_diff(from + 1) + 2 * from.abs_diff(place),
                None => state.top.abs_diff(place),
            },
            _ => state.top.abs_diff(self.problem.goal.top),
        }
    }
}

/// The place of the copy of `item` that is nearest to the stacks' tops.
fn nearest(state: &State, item: Item) -> Option<usize> {
    let places = (0..state.row.len()).filter(|&place| state.row[place] == item);
    places.min_by_key(|place| (place + 1).abs_diff(state.top))
}
