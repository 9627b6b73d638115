//! What is tried on a term that has stalled, and in which order.

use super::attempts::{Attempt, ROUNDS};
use super::cycle::Cycles;
use super::workspace::Workspace;
use crate::calculus::exhaustive::machine::{HOLES, Halt, HoleReducer, Id};
use crate::calculus::exhaustive::problem::{Comparison, Extent};
use crate::calculus::exhaustive::prune::{
    Bound, Doubt, Doubts, Effort, Endgame, Ending, Orders, State,
};
use crate::calculus::exhaustive::tally::Tally;
use crate::support::limits::Limits;

/// Nearly every term comes to rest within this much fuel.
pub(crate) const QUICK_FUEL: i64 = 100;

/// The most fuel that the full machine spends to bring a term to rest.
pub(crate) const MOST_FUEL: i64 = 60_000;

/// What it spends after each of the early rounds of attempts.
const FUEL_AFTER: [i64; 3] = [500, 3_000, MOST_FUEL];

/// The fuel with which the full machine counts steps, until there are enough.
const COUNTING_FUEL: [i64; 3] = [50_000, 300_000, 2_000_000];

/// The work that the bare machine may spend on the completions of one stalled term.
const FOLLOWING: u64 = 4_000_000;

/// How hard a stalled term is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Care {
    /// It can be put off until the rest of its size has been searched.
    Glance,
    /// The full machine can be left to find it again.
    Brief,
    /// A smaller candidate is undecided, so no proof about this one can make a program smallest.
    Moderate,
    Utmost,
}

impl Care {
    /// How many of the early rounds of attempts are made, and how many of the runs that follow them.
    fn rounds(self) -> (usize, usize) {
        match self {
            Care::Glance => (0, 1),
            Care::Brief => (2, 1),
            Care::Moderate => (3, 2),
            Care::Utmost => (3, 3),
        }
    }
}

/// What became of a term that stalled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    /// It is reduced now.
    AtRest,
    Fails(Extent),
    /// No completion within that extent reaches the goal in `steps` steps or fewer.
    Undecided {
        steps: u64,
        extent: Extent,
    },
}

impl Fate {
    /// The candidate stays listed with no steps, which withholds every claim about larger sizes. So there
    /// is no need to look at it again.
    pub const UNKNOWN: Fate = Fate::Undecided { steps: 0, extent: Extent::AnySize };
}

/// A term that has stalled on [`QUICK_FUEL`].
#[derive(Clone, Copy)]
pub(crate) struct LongRun<'q, 'a> {
    /// Where it begins in the machine.
    pub start: usize,
    /// Sets it up afresh.
    pub queue: &'q dyn Fn(&mut HoleReducer<'a>),
    /// What can still be written into its holes, and the automaton's state at each.
    pub budget: u32,
    pub contexts: &'q [State],
    pub care: Care,
}

/// One thread's means to decide long runs.
pub(crate) struct Provers<'a> {
    bound: &'a Bound,
    limits: &'a Limits,
    /// The most fuel for one term, and the steps for which an undecided one is followed.
    fuel: i64,
    steps: u64,
    cycles: Cycles,
    workspace: Workspace,
    orders: Orders,
    /// The work done so far.
    pub tally: Tally,
}

impl<'a> Provers<'a> {
    pub fn new(bound: &'a Bound, limits: &'a Limits, fuel: i64, steps: u64) -> Provers<'a> {
        let (cycles, workspace, orders, tally) = Default::default();
        Provers { bound, limits, fuel, steps, cycles, workspace, orders, tally }
    }

    /// Brings a term that `machine` has just stalled on to rest, or shows that it fails, by the early
    /// rounds of attempts.
    #[cold]
    pub fn resolve(&mut self, machine: &mut HoleReducer<'a>, run: LongRun<'_, 'a>) -> Fate {
        if let Some(extent) = self.doomed(machine, run) {
            return Fate::Fails(extent);
        }
        let (rounds, runs) = run.care.rounds();
        for (round, fuel) in FUEL_AFTER.into_iter().enumerate() {
            if round < rounds
                && let Some(extent) = self.try_round(machine, run, round)
            {
                return Fate::Fails(extent);
            }
            if round >= runs {
                continue;
            }
            let fuel = fuel.min(self.fuel);
            self.tally.work += fuel as u64 / 6;
            let extent = match run.again(machine, fuel) {
                Ok(()) => return Fate::AtRest,
                Err(Halt::Dead) => Some(Extent::AnySize),
                Err(Halt::Stalled) => self.doomed(machine, run),
            };
            if let Some(extent) = extent {
                return Fate::Fails(extent);
            }
        }
        Fate::UNKNOWN
    }

    /// Makes every further effort on a term that [`Provers::resolve`] left undecided, or that is too large
    /// to write on. The last round of attempts is dear, so the bare machine comes before it.
    #[cold]
    pub fn persist(
        &mut self,
        machine: &mut HoleReducer<'a>,
        endgame: Option<&mut Endgame<'a>>,
        run: LongRun<'_, 'a>,
    ) -> Fate {
        let followed = endgame.and_then(|endgame| self.follow(machine, endgame, run));
        if let Some(fate @ Fate::Fails(_)) = followed {
            return fate;
        }
        match self.try_last_round(machine, run) {
            Some(extent) => Fate::Fails(extent),
            None => followed.unwrap_or_else(|| self.count_steps(machine, run)),
        }
    }

    fn try_round(
        &mut self,
        machine: &mut HoleReducer<'a>,
        run: LongRun<'_, 'a>,
        round: usize,
    ) -> Option<Extent> {
        ROUNDS[round].iter().find_map(|it| self.attempt(machine, run, it))
    }

    fn try_last_round(
        &mut self,
        machine: &mut HoleReducer<'a>,
        run: LongRun<'_, 'a>,
    ) -> Option<Extent> {
        (run.care == Care::Utmost).then(|| self.try_round(machine, run, FUEL_AFTER.len()))?
    }

    /// Tries the completions of a term. The bare machine follows each for the stated steps, and the
    /// provers get those that are still running. `None` if there are too many.
    fn follow(
        &mut self,
        machine: &mut HoleReducer<'a>,
        endgame: &mut Endgame<'a>,
        run: LongRun<'_, 'a>,
    ) -> Option<Fate> {
        machine.done.truncate(run.start);
        machine.pending.clear();
        (run.queue)(machine);
        let items: Vec<Id> = machine.pending.drain(..).rev().collect();
        let (summary, contexts, budget) =
            (&machine.store.summarise(&items), run.contexts, run.budget);
        let changes = self.bound.due(summary, machine.problem, &mut self.orders);
        let ending = Ending { items: &items, summary, contexts, changes, budget };
        let effort = Effort { steps: self.steps, nodes: u64::MAX, work: FOLLOWING };
        let mut doubts = Doubts::default();
        let is_listed = endgame.fails(&machine.store, ending, effort, &mut doubts);
        self.tally.work += endgame.take_tally().work;
        let has_ended_holes = summary.holes != 0 && budget < machine.problem.cheapest;
        let extent =
            if doubts.chose || has_ended_holes { Extent::ThisSize } else { Extent::AnySize };
        if !is_listed {
            return None;
        }
        // Without a choice, the one doubt is the term itself, which the provers have seen.
        let open = match doubts.chose {
            true => self.first_open(machine, &doubts, run.care),
            false => 0,
        };
        let least_steps = |doubt: &Doubt| match doubt.steps > self.steps {
            true => doubt.steps,
            false => {
                doubt.steps.max(with_doubt(machine, &doubts, doubt, run.care, |machine, run| {
                    self.least_steps(machine, run)
                }))
            }
        };
        let steps = doubts.list[open..].iter().map(least_steps).min();
        Some(steps.map_or(Fate::Fails(extent), |steps| self.undecided(steps, extent)))
    }

    /// Counts the steps of a term whose completions were not tried. Only those before any hole count.
    fn count_steps(&mut self, machine: &mut HoleReducer<'a>, run: LongRun<'_, 'a>) -> Fate {
        if machine.problem.comparison != Comparison::Exact {
            return Fate::UNKNOWN;
        }
        let steps = self.least_steps(machine, run);
        self.undecided(steps, Extent::AnySize)
    }

    fn undecided(&self, least_steps: u64, extent: Extent) -> Fate {
        Fate::Undecided { steps: least_steps.saturating_sub(1).min(self.steps), extent }
    }

    /// The fewest steps in which a term can reach the goal, however its holes are filled: those that
    /// the full machine has taken, and those that it takes to be rid of the items that are waiting. The
    /// bare machine is slow where quotations have been joined very many times; this one is not.
    fn least_steps(&mut self, machine: &mut HoleReducer<'a>, run: LongRun<'_, 'a>) -> u64 {
        let problem = machine.problem;
        let widest = problem.words.widest();
        let mut least = 0;
        for fuel in COUNTING_FUEL {
            let settled = run.again(machine, fuel);
            self.tally.work += fuel as u64 / 6;
            let items = machine.done[run.start..].iter().chain(&machine.pending);
            let waiting = items.filter(|&&item| item >= HOLES).count();
            // A step removes a word and its arguments, at most.
            let surplus = waiting.saturating_sub(problem.goal.size()) / (widest + 1);
            least = machine.steps + surplus as u64;
            if settled != Err(Halt::Stalled) || least > self.steps {
                break;
            }
        }
        least
    }

    /// The index of the first of `doubts` that is not shown to fail, or else their number.
    pub fn first_open(
        &mut self,
        machine: &mut HoleReducer<'a>,
        doubts: &Doubts,
        care: Care,
    ) -> usize {
        let mut fails = |machine: &mut HoleReducer<'a>, run: LongRun<'_, 'a>| {
            self.tally.work += QUICK_FUEL as u64;
            let fate = match run.again(machine, QUICK_FUEL) {
                Ok(()) => Fate::AtRest,
                Err(Halt::Dead) => Fate::Fails(Extent::AnySize),
                Err(Halt::Stalled) => self.resolve(machine, run),
            };
            let fails = match fate {
                Fate::AtRest => self.hopeless(machine, run).is_some(),
                Fate::Fails(_) => true,
                Fate::Undecided { .. } => self.try_last_round(machine, run).is_some(),
            };
            fails && (care <= Care::Brief || self.limits.poll().is_ok())
        };
        let list = doubts.list.iter();
        list.take_while(|doubt| with_doubt(machine, doubts, doubt, care, &mut fails)).count()
    }

    /// The quick proofs, for a term that `machine` has just stalled on.
    fn doomed(&mut self, machine: &mut HoleReducer<'a>, run: LongRun<'_, 'a>) -> Option<Extent> {
        if !machine.problem.pruning.loops {
            return None;
        }
        let at_top = machine.stalled_at == (run.start, 0);
        let hopeless = at_top.then(|| self.hopeless(machine, run)).flatten();
        hopeless.or_else(|| self.cycles.doomed(machine).then_some(Extent::AnySize))
    }

    fn attempt(
        &mut self,
        machine: &mut HoleReducer<'a>,
        run: LongRun<'_, 'a>,
        attempt: &Attempt,
    ) -> Option<Extent> {
        let problem = machine.problem;
        if !problem.pruning.loops || run.again(machine, attempt.lead) != Err(Halt::Stalled) {
            return None;
        }
        let items_left = run.budget / problem.cheapest;
        self.workspace.refute(machine, run.start, items_left, attempt, &mut self.tally.work)
    }

    /// Whether a term that is at rest, or stalled at its top level, fails alignment or the bound.
    /// Both hold of unreduced terms too.
    fn hopeless(&mut self, machine: &mut HoleReducer<'a>, run: LongRun<'_, 'a>) -> Option<Extent> {
        let HoleReducer { done, pending, store, problem, .. } = machine;
        let stalled = done.len();
        done.extend(pending.iter().rev());
        let summary = store.summarise(&done[run.start..]);
        let is_aligned = store.may_be_goal(&done[run.start..], &summary);
        done.truncate(stalled);
        let needs = self.bound.needs(&summary, &problem.target, &mut self.orders);
        match self.bound.cost(needs) {
            _ if !is_aligned => Some(Extent::AnySize),
            cost if cost > run.budget && problem.pruning.bounds => Some(Extent::ThisSize),
            _ => None,
        }
    }
}

/// Has `look` look at the term of `doubt`, and leaves `machine` as it was.
fn with_doubt<'a, T>(
    machine: &mut HoleReducer<'a>,
    doubts: &Doubts,
    doubt: &Doubt,
    care: Care,
    look: impl FnOnce(&mut HoleReducer<'a>, LongRun<'_, 'a>) -> T,
) -> T {
    let (start, mark) = (machine.done.len(), machine.store.mark());
    let queue = &|machine: &mut HoleReducer<'a>| machine.load(&doubts.tokens[doubt.tokens.clone()]);
    let seen = look(machine, LongRun { start, queue, budget: doubt.budget, contexts: &[], care });
    machine.done.truncate(start);
    machine.pending.clear();
    machine.store.rewind(mark);
    seen
}

impl<'a> LongRun<'_, 'a> {
    fn again(&self, machine: &mut HoleReducer<'a>, fuel: i64) -> Result<(), Halt> {
        machine.done.truncate(self.start);
        machine.pending.clear();
        (machine.fuel, machine.steps) = (fuel, 0);
        (self.queue)(machine);
        machine.settle(self.start)
    }
}
