//! One thread's depth-first search: write an item into a hole, reduce, judge the term, go on.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::automaton::{Automaton, REJECT, START, State};
use super::bound::{Needs, Orders};
use super::closure::FORESIGHT;
use super::cycle::Cycles;
use super::endgame::{Endgame, MOST_ITEMS};
use super::frontier::{Candidate, Harvest, Path, Task};
use super::key::Keys;
use super::machine::{Filling, Focus, Halt, LARGEST_TERM, Machine};
use super::powers::Cover;
use super::problem::{Choice, Comparison, END, Item, Judge, Problem, Ruling};
use super::slow::{BRIEF_FUEL, QUICK_FUEL, Slow};
use super::store::{HOLES, WILDCARD};
use super::table::{Key, Table};
use super::tally::{FULL_NODE, Tactics, Tally};
use super::trail::{Site, Trail};
use crate::state::Shard;

/// What the threads share while they search one size.
pub(super) struct Round<'a> {
    pub problem: &'a Problem,
    pub automaton: &'a Automaton,
    pub table: &'a Table,
    pub judge: &'a Judge<'a>,
    pub size: u32,
    pub all: bool,
    /// A term belongs to the shard that its key names when its budget first falls to this.
    pub share: Option<(Shard, u32)>,
    /// Whether the bare machine is worth setting up.
    pub endgame: bool,
    /// The most fuel that one candidate may take.
    pub fuel: i64,
    /// Set once a candidate is undecided. No larger program can be proved smallest then, and slow
    /// candidates of this size matter only as ties; so they get no more than a brief look.
    pub moot: AtomicBool,
    /// Set while a thread has nothing to do.
    pub hungry: AtomicBool,
}

/// The budget recorded for a term that needs no second look at any size.
const FOR_GOOD: u32 = u16::MAX as u32;

/// The work that a call of the judge counts as.
const JUDGING: u64 = 200;

/// A task does this much work before it shares with an idle thread.
const LEAST_SHARE: u64 = 2_000;

/// A reduced term that may still become the goal.
#[derive(Clone, Debug)]
struct Partial {
    items: Range<usize>,
    holes: u64,
    shared: u64,
    /// The powers that the words still to be written must have.
    needs: Needs,
}

/// How a term was reached.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    /// Stands for the term before it is reduced.
    origin: Key,
    budget: u32,
    /// Whether it is known to belong to this shard.
    owned: bool,
}

pub(super) struct Worker<'a> {
    round: &'a Round<'a>,
    problem: &'a Problem,
    machine: Machine<'a>,
    keys: Keys,
    tactics: Tactics,
    endgame: Option<Endgame<'a>>,
    cycles: Cycles,
    orders: Orders,
    /// The automaton's state at each hole.
    contexts: [State; HOLES as usize],
    trail: Trail,
    /// The task: the choices to follow before branching.
    guide: Path,
    /// Whether the task was put off, and now gets every effort.
    thorough: bool,
    quota: u64,
    /// Whether the rest of the task is being handed back.
    yielding: bool,
    harvest: Harvest,
}

impl<'a> Worker<'a> {
    pub fn new(round: &'a Round<'a>) -> Worker<'a> {
        Worker {
            round,
            problem: round.problem,
            machine: Machine::new(round.problem),
            keys: Keys::default(),
            tactics: Tactics::default(),
            endgame: round.endgame.then(|| Endgame::new(round.problem, round.automaton)).flatten(),
            cycles: Cycles::default(),
            orders: Orders::default(),
            contexts: [START; HOLES as usize],
            trail: Trail::default(),
            guide: Path::new(),
            thorough: false,
            quota: 0,
            yielding: false,
            harvest: Harvest::default(),
        }
    }

    /// Searches the programs of `task`, for about `quota` of work.
    pub fn search(&mut self, task: Task, quota: u64) -> Harvest {
        (self.guide, self.thorough) = (task.path, task.thorough);
        (self.quota, self.yielding) = (quota, false);
        let Round { size, share, problem, .. } = *self.round;
        let arrival = Arrival { origin: Key::MAX, budget: size, owned: share.is_none() };
        let start = problem.flat(&problem.start, &problem.holes);
        self.visit(arrival, |machine| machine.load(&start));
        std::mem::take(&mut self.harvest)
    }

    /// Searches on from the term that `queue` sets up. Returns whether all of it was seen to fail.
    #[inline]
    fn visit(&mut self, arrival: Arrival, queue: impl Fn(&mut Machine<'a>)) -> bool {
        self.harvest.tally += Tally { nodes: 1, work: FULL_NODE, stored: 0 };
        let (start, mark) = (self.machine.done.len(), self.machine.store.mark());
        self.machine.fuel = QUICK_FUEL;
        queue(&mut self.machine);
        let mut settled = self.machine.settle(start);
        if settled == Err(Halt::Stalled) {
            settled = self.persevere(start, arrival, &queue);
        }
        self.machine.pending.clear();
        let failed = match settled.and_then(|()| self.assess(start, arrival.budget)) {
            Ok(partial) if partial.holes == 0 => self.conclude(&partial, arrival),
            Ok(partial) => self.expand(&partial, arrival),
            Err(Halt::Dead) => true,
            Err(Halt::Stalled) if self.thorough || self.round.moot.load(Relaxed) => {
                // With its holes ended it is another term than it will be with more to spend.
                let ended = arrival.budget < self.problem.cheapest;
                self.round
                    .table
                    .record(arrival.origin, if ended { arrival.budget } else { FOR_GOOD });
                self.leave_undecided(arrival.origin)
            }
            Err(Halt::Stalled) => self.hand_back(true),
        };
        self.machine.done.truncate(start);
        self.machine.store.rewind(mark);
        failed
    }

    #[cold]
    fn persevere(
        &mut self,
        start: usize,
        arrival: Arrival,
        queue: &dyn Fn(&mut Machine<'a>),
    ) -> Result<(), Halt> {
        let Arrival { origin, budget, .. } = arrival;
        if self.round.table.fails(origin, budget) {
            return Err(Halt::Dead);
        }
        let items_left = budget / self.problem.cheapest;
        let fuel = if self.thorough && !self.round.moot.load(Relaxed) {
            self.round.fuel
        } else {
            self.round.fuel.min(BRIEF_FUEL)
        };
        let slow = Slow { start, queue, items_left, fuel };
        let settled =
            slow.resolve(&mut self.machine, &mut self.cycles, &mut self.harvest.tally.work);
        if self.thorough && settled == Err(Halt::Dead) {
            // A proof that counted on how little is left to write holds for no greater budget.
            self.round.table.record(origin, if items_left > FORESIGHT { FOR_GOOD } else { budget });
            self.harvest.cut = true;
        }
        settled
    }

    /// Judges the reduced term `done[start..]`.
    #[inline]
    fn assess(&mut self, start: usize, budget: u32) -> Result<Partial, Halt> {
        let (problem, items) = (self.problem, &self.machine.done[start..]);
        let summary = self.machine.store.summarise(items);
        if !self.machine.store.may_be_goal(items, &summary) {
            return Err(Halt::Dead);
        }
        let mut needs = Needs::default();
        if problem.pruning.bounds {
            needs = problem.bound.needs(&summary, &problem.target, &mut self.orders);
            let cost = problem.bound.cost(needs);
            if cost > budget {
                self.harvest.cut |= cost < Cover::NEVER;
                return Err(Halt::Dead);
            }
        }
        let items = start..self.machine.done.len();
        let partial = Partial { items, holes: summary.holes, shared: summary.shared, needs };
        if summary.size > LARGEST_TERM || summary.holes.trailing_ones() >= WILDCARD {
            // The bare machine only looks at what is run, so size is nothing to it.
            let fails =
                budget / problem.cheapest <= MOST_ITEMS && self.fails_bare(&partial, budget);
            return Err(if fails { Halt::Dead } else { Halt::Stalled });
        }
        Ok(partial)
    }

    fn expand(&mut self, partial: &Partial, mut arrival: Arrival) -> bool {
        let (items, budget) = (&self.machine.done[partial.items.clone()], arrival.budget);
        let key = self.keys.of(&self.machine.store, items, partial.shared);
        let guided = self.guide.get(self.trail.path.len()).copied();
        if guided.is_none() && self.round.table.fails(key, budget) {
            self.harvest.cut = true;
            return true;
        }
        if let Some((shard, _)) = self.round.share.filter(|(_, at)| !arrival.owned && budget <= *at)
        {
            // To meet another shard's term again with less to spend is to have reached it by a dearer
            // way, which no smallest program takes. With just as much, it may be a tie of this shard's.
            if !shard.owns((key >> 64) as u64) {
                self.harvest.cut = true;
                return budget == 0 || self.record(key, budget - 1);
            }
            arrival.owned = true;
        }
        if guided.is_some() {
            return self.branch(partial, key, arrival, guided);
        }
        let (items_left, before) = (budget / self.problem.cheapest, self.harvest.tally.work);
        let bare = arrival.owned && self.endgame.is_some() && self.tactics.prefers_bare(items_left);
        let failed =
            (bare && self.fails_bare(partial, budget)) || self.branch(partial, key, arrival, None);
        self.tactics.note(items_left, bare, self.harvest.tally.work - before);
        failed && self.record(key, budget)
    }

    #[inline]
    fn record(&mut self, key: Key, budget: u32) -> bool {
        self.round.table.record(key, budget);
        self.harvest.tally.stored += 1;
        true
    }

    fn fails_bare(&mut self, partial: &Partial, budget: u32) -> bool {
        let Some(endgame) = &mut self.endgame else { return false };
        let (store, items) = (&self.machine.store, &self.machine.done[partial.items.clone()]);
        let fails =
            endgame.fails(store, items, partial.holes, &self.contexts, partial.needs, budget);
        self.harvest.tally += endgame.take_tally();
        self.harvest.cut = true;
        fails
    }

    /// Tries each item for the hole that matters first, or only the `guided` one.
    fn branch(
        &mut self,
        partial: &Partial,
        key: Key,
        arrival: Arrival,
        guided: Option<Choice>,
    ) -> bool {
        let (problem, items) = (self.problem, &self.machine.done[partial.items.clone()]);
        let any = Focus { hole: partial.holes.trailing_zeros(), idle: false };
        let Focus { hole, idle } = self.machine.focus(items, true).unwrap_or(any);
        let choices = match guided {
            Some(choice) => choice..choice.saturating_add(1),
            None if idle => END..END + 1,
            None => END..problem.moves.len() as Choice,
        };
        let (context, inner) = (self.contexts[hole as usize], partial.holes.trailing_ones());
        let mut failed = guided.is_none();
        self.trail.sites.push(Site { hole, inner });
        for choice in choices {
            let Some(step) = problem.moves.get(usize::from(choice)) else { break };
            let next = self.round.automaton.after(context, choice);
            if next == REJECT {
                continue;
            }
            if step.cost + problem.bound.cost(partial.needs.without(step.powers)) > arrival.budget {
                self.harvest.cut = true;
                continue;
            }
            self.trail.path.push(choice);
            if guided.is_none() && self.should_yield() {
                failed = self.hand_back(self.thorough);
            } else {
                self.contexts[hole as usize] = next;
                let unused = std::mem::replace(&mut self.contexts[inner as usize], START);
                let (origin, budget) = (key ^ Key::from(choice + 1), arrival.budget - step.cost);
                // With the budget spent, every hole ends here.
                let last = budget < problem.cheapest;
                self.harvest.cut |= last;
                let ending = if last { partial.holes } else { 1 << hole };
                failed &= self.visit(Arrival { origin, budget, ..arrival }, |machine| {
                    let open = usize::from(!last);
                    let (item, length) = match step.item {
                        Item::End => (hole, 0),
                        Item::Word(word) => (HOLES + word, 1 + open),
                        Item::Quote => (machine.store.quote(&[inner][..open]), 1 + open),
                    };
                    let filling = Filling { hole, items: &[item, hole][..length], ending };
                    machine.queue_filled(partial.items.clone(), &filling);
                });
                self.contexts[inner as usize] = unused;
            }
            self.trail.path.pop();
        }
        self.trail.sites.pop();
        self.contexts[hole as usize] = context;
        failed
    }

    /// Leaves the current path for a later task, so it has not been seen to fail.
    fn hand_back(&mut self, thorough: bool) -> bool {
        let path =
            if self.guide.len() > self.trail.path.len() { &self.guide } else { &self.trail.path };
        self.harvest.leftovers.push(Task { thorough, path: path.clone() });
        false
    }

    #[inline]
    fn should_yield(&mut self) -> bool {
        // Following the guide is no progress, so it does not count.
        let spent =
            self.harvest.tally.work.saturating_sub((self.guide.len() as u64 + 1) * FULL_NODE);
        self.yielding |=
            spent >= self.quota || (spent > LEAST_SHARE && self.round.hungry.load(Relaxed));
        self.yielding
    }

    /// Judges a term with no holes left. With budget to spare, it was judged at a smaller size.
    #[cold]
    fn conclude(&mut self, partial: &Partial, arrival: Arrival) -> bool {
        let result = || self.machine.term(&self.machine.done[partial.items.clone()]);
        if arrival.budget > 0
            || (self.problem.comparison == Comparison::Exact && result() != self.problem.goal)
        {
            return true;
        }
        let candidate = self.candidate();
        self.harvest.tally.work += JUDGING;
        match (self.round.judge)(&candidate.programs) {
            Ruling::Right => {
                let task = Task { thorough: self.thorough, path: self.trail.path.clone() };
                self.harvest.solutions.push((task, candidate));
                self.yielding |= !self.round.all;
                false
            }
            Ruling::Wrong => true,
            Ruling::Unknown => self.leave_undecided(arrival.origin),
        }
    }

    /// Once on record, an undecided candidate counts as failed: any later visit would cost no less.
    fn leave_undecided(&mut self, key: Key) -> bool {
        self.round.moot.fetch_or(!self.round.all, Relaxed);
        self.harvest.undecided.push((key, self.candidate()));
        true
    }

    /// Every smaller size has been exhausted, so the round's size is the least that this leads to.
    fn candidate(&self) -> Candidate {
        let programs = self.trail.programs(self.problem, self.problem.holes.len());
        Candidate { size: self.round.size, programs }
    }
}
