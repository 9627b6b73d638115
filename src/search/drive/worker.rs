//! One thread's depth-first search: write an item into a hole, reduce, judge the term, go on.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::frontier::{Candidate, Harvest, Task};
use super::outcome::{Extent, Outcome};
use super::round::{Allowance, Round};
use super::tactics::Tactics;
use crate::search::diverge::{BRIEF_FUEL, Cycles, FORESIGHT, LongRun, QUICK_FUEL};
use crate::search::machine::{Focus, HOLES, Halt, Key, Keys, LARGEST_TERM, Machine};
use crate::search::machine::{Id, Path, Site, Trail, WILDCARD, flat};
use crate::search::problem::{Choice, Comparison, END, Problem, Ruling};
use crate::search::prune::{Bound, Endgame, Ending, MOST_ITEMS, Needs, Orders};
use crate::search::prune::{REJECT, START, State};
use crate::search::tally::{FULL_NODE, Tally};

/// Why a term is not written on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    Fails(Extent),
    /// It ran out of fuel or room, and nothing is known.
    Stalled,
}

/// The limits are looked at after this many choices, and after each slow one.
const CHOICES_PER_POLL: u32 = 64;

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
    /// The abilities that the words still to be written must have.
    needs: Needs,
}

/// How a term was reached.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    /// A key for the term before it is reduced: that of its parent, mixed with the choice.
    origin: Key,
    budget: u32,
    /// Whether it is known to belong to this shard.
    owned: bool,
}

pub(crate) struct Worker<'a> {
    round: &'a Round<'a>,
    problem: &'a Problem,
    machine: Machine<'a>,
    /// The problem's start, written out flat.
    start: Vec<Id>,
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
    allowance: Allowance,
    /// The choices left until the limits are looked at.
    until_poll: u32,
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
            start: flat(round.problem, &round.problem.start, &round.problem.holes),
            keys: Keys::default(),
            tactics: Tactics::default(),
            endgame: round
                .endgame
                .then(|| Endgame::new(round.problem, round.bound, round.automaton))
                .flatten(),
            cycles: Cycles::default(),
            orders: Orders::default(),
            contexts: [START; HOLES as usize],
            trail: Trail::default(),
            guide: Path::new(),
            thorough: false,
            allowance: Allowance::default(),
            until_poll: CHOICES_PER_POLL,
            yielding: false,
            harvest: Harvest::default(),
        }
    }

    /// Searches the programs of `task`, as far as `allowance` goes.
    pub fn search(&mut self, task: Task, allowance: Allowance) -> Harvest {
        (self.guide, self.thorough) = (task.path, task.thorough);
        (self.allowance, self.yielding) = (allowance, false);
        let Round { size, share, .. } = *self.round;
        let arrival = Arrival { origin: Key::MAX, budget: size, owned: share.is_none() };
        let start = std::mem::take(&mut self.start);
        let outcome = self.visit(arrival, |machine| machine.load(&start));
        self.start = start;
        debug_assert!(self.machine.done.is_empty() && self.trail.path.is_empty(), "all is undone");
        Harvest { cut: outcome.extent() == Extent::ThisSize, ..std::mem::take(&mut self.harvest) }
    }

    /// Searches on from the term that `queue` sets up.
    #[inline]
    fn visit(&mut self, arrival: Arrival, queue: impl Fn(&mut Machine<'a>)) -> Outcome {
        debug_assert_eq!(
            self.spent() + arrival.budget,
            self.round.size,
            "the budget is what is left"
        );
        self.harvest.tally += Tally { nodes: 1, work: FULL_NODE, stored: 0 };
        let (start, mark) = (self.machine.done.len(), self.machine.store.mark());
        self.machine.fuel = QUICK_FUEL;
        queue(&mut self.machine);
        let settled = match self.machine.settle(start) {
            Ok(()) => Ok(()),
            Err(Halt::Dead) => Err(Stop::Fails(Extent::AnySize)),
            Err(Halt::Stalled) => self.run_longer(start, arrival, &queue),
        };
        self.machine.pending.clear();
        let outcome = match settled.and_then(|()| self.assess(start, arrival.budget)) {
            Ok(partial) if partial.holes == 0 => self.conclude(&partial, arrival),
            Ok(partial) => self.expand(&partial, arrival),
            Err(Stop::Fails(extent)) => Outcome::Failed(extent),
            Err(Stop::Stalled) if self.thorough || self.round.moot.load(Relaxed) => {
                // The same choice from the same term would stall again at any later size, and the
                // candidate is listed once and for all. But if the budget ran out here, `branch`
                // ended all the holes, while a larger budget leaves them open. That is a different
                // term under the same key, so the record must not cover larger budgets.
                let ended = arrival.budget < self.problem.cheapest;
                let budget = if ended { arrival.budget } else { FOR_GOOD };
                self.round.table.record(arrival.origin, budget);
                self.leave_undecided(arrival.origin)
            }
            Err(Stop::Stalled) => self.hand_back(true),
        };
        self.machine.done.truncate(start);
        self.machine.store.rewind(mark);
        outcome
    }

    /// The cost of the choices made so far.
    fn spent(&self) -> u32 {
        self.trail.path.iter().map(|&choice| self.problem.moves[usize::from(choice)].cost).sum()
    }

    /// Gives more fuel, and the provers, to a term that did not come to rest at once.
    #[cold]
    fn run_longer(
        &mut self,
        start: usize,
        arrival: Arrival,
        queue: &dyn Fn(&mut Machine<'a>),
    ) -> Result<(), Stop> {
        let (Arrival { origin, budget, .. }, table) = (arrival, self.round.table);
        if table.fails(origin, budget) {
            let for_good = table.fails(origin, FOR_GOOD);
            return Err(Stop::Fails(if for_good { Extent::AnySize } else { Extent::ThisSize }));
        }
        let items_left = budget / self.problem.cheapest;
        let fuel = if self.thorough && !self.round.moot.load(Relaxed) {
            self.round.fuel
        } else {
            self.round.fuel.min(BRIEF_FUEL)
        };
        self.until_poll = 0;
        let run = LongRun { start, queue, items_left, fuel };
        match run.resolve(&mut self.machine, &mut self.cycles, &mut self.harvest.tally.work) {
            Ok(()) => Ok(()),
            Err(Halt::Stalled) => Err(Stop::Stalled),
            // Only a thorough look uses the prover that counts on how little is left to write.
            // Where it may have done so, its proof holds for no greater budget.
            Err(Halt::Dead) if self.thorough => {
                table.record(origin, if items_left > FORESIGHT { FOR_GOOD } else { budget });
                Err(Stop::Fails(Extent::ThisSize))
            }
            Err(Halt::Dead) => Err(Stop::Fails(Extent::AnySize)),
        }
    }

    /// Judges the reduced term `done[start..]`.
    #[inline]
    fn assess(&mut self, start: usize, budget: u32) -> Result<Partial, Stop> {
        let (problem, items) = (self.problem, &self.machine.done[start..]);
        let summary = self.machine.store.summarise(items);
        debug_assert_eq!(summary.shared & !summary.holes, 0, "a shared hole is a hole");
        if !self.machine.store.may_be_goal(items, &summary) {
            return Err(Stop::Fails(Extent::AnySize));
        }
        let mut needs = Needs::default();
        if problem.pruning.bounds {
            needs = self.round.bound.needs(&summary, &problem.target, &mut self.orders);
            match self.round.bound.cost(needs) {
                Bound::NEVER.. => return Err(Stop::Fails(Extent::AnySize)),
                cost if cost > budget => return Err(Stop::Fails(Extent::ThisSize)),
                _ => {}
            }
        }
        let items = start..self.machine.done.len();
        let partial = Partial { items, holes: summary.holes, shared: summary.shared, needs };
        if summary.size > LARGEST_TERM || summary.holes.trailing_ones() >= WILDCARD {
            // The bare machine only looks at what is run, so size is nothing to it. The allowance
            // must not decide whether this candidate is undecided, so it does not apply.
            let fails = budget / problem.cheapest <= MOST_ITEMS
                && self.fails_bare(&partial, budget, u64::MAX);
            return Err(if fails { Stop::Fails(Extent::ThisSize) } else { Stop::Stalled });
        }
        Ok(partial)
    }

    /// Searches on from a term with holes, unless the table or another shard has it.
    fn expand(&mut self, partial: &Partial, mut arrival: Arrival) -> Outcome {
        let (items, budget) = (&self.machine.done[partial.items.clone()], arrival.budget);
        let key = self.keys.of(&self.machine.store, items, partial.shared);
        let guided = self.guide.get(self.trail.path.len()).copied();
        if guided.is_none() && self.round.table.fails(key, budget) {
            return Outcome::OVER_BUDGET;
        }
        if let Some((shard, _)) = self.round.share.filter(|(_, at)| !arrival.owned && budget <= *at)
        {
            // To meet another shard's term again with less to spend is to have reached it by a dearer
            // way, which no smallest program takes. With just as much, it may be a tie of this shard's.
            if !shard.owns((key >> 64) as u64) {
                if let Some(less) = budget.checked_sub(1) {
                    self.record(key, less);
                }
                return Outcome::OVER_BUDGET;
            }
            arrival.owned = true;
        }
        if guided.is_some() {
            return self.branch(partial, key, arrival, guided);
        }
        let (items_left, before) = (budget / self.problem.cheapest, self.harvest.tally.work);
        let bare = arrival.owned && self.endgame.is_some() && self.tactics.prefers_bare(items_left);
        let nodes_left = self.allowance.nodes.saturating_sub(self.harvest.tally.nodes);
        let outcome = if bare && self.fails_bare(partial, budget, nodes_left) {
            Outcome::OVER_BUDGET
        } else {
            self.branch(partial, key, arrival, None)
        };
        self.tactics.note(items_left, bare, self.harvest.tally.work - before);
        if let Outcome::Failed(_) = outcome {
            self.record(key, budget);
        }
        outcome
    }

    #[inline]
    fn record(&mut self, key: Key, budget: u32) {
        debug_assert!(budget < FOR_GOOD, "no budget is mistaken for every budget");
        self.round.table.record(key, budget);
        self.harvest.tally.stored += 1;
    }

    fn fails_bare(&mut self, partial: &Partial, budget: u32, most_nodes: u64) -> bool {
        let Some(endgame) = &mut self.endgame else { return false };
        let (store, items) = (&self.machine.store, &self.machine.done[partial.items.clone()]);
        let Partial { holes, needs, .. } = *partial;
        let ending = Ending { items, holes, contexts: &self.contexts, needs, budget };
        let fails = endgame.fails(store, ending, most_nodes);
        self.harvest.tally += endgame.take_tally();
        fails
    }

    /// Tries each item for the hole that matters first, or only the `guided` one.
    fn branch(
        &mut self,
        partial: &Partial,
        key: Key,
        arrival: Arrival,
        guided: Option<Choice>,
    ) -> Outcome {
        let (problem, items) = (self.problem, &self.machine.done[partial.items.clone()]);
        let any = Focus { hole: partial.holes.trailing_zeros(), idle: false };
        let Focus { hole, idle } = self.machine.focus(items, true).unwrap_or(any);
        let choices = match guided {
            Some(choice) => choice..choice.saturating_add(1),
            None if idle => END..END + 1,
            None => END..problem.moves.len() as Choice,
        };
        let (context, inner) = (self.contexts[hole as usize], partial.holes.trailing_ones());
        debug_assert!(partial.holes >> hole & 1 == 1, "the hole is in the term");
        debug_assert!(inner < WILDCARD, "a new hole has a number to itself");
        // The other choices of a guided term belong to other tasks.
        let mut outcome = if guided.is_none() { Outcome::DEAD } else { Outcome::OPEN };
        let site = Site { hole, inner };
        self.trail.sites.push(site);
        for choice in choices {
            let Some(step) = problem.moves.get(usize::from(choice)) else { break };
            let next = self.round.automaton.after(context, choice);
            if next == REJECT {
                continue;
            }
            let still_needed = self.round.bound.cost(partial.needs.without(step.abilities));
            if step.cost + still_needed > arrival.budget {
                outcome = outcome.and(Outcome::OVER_BUDGET);
                continue;
            }
            self.trail.path.push(choice);
            if guided.is_none() && self.should_yield() {
                outcome = outcome.and(self.hand_back(self.thorough));
            } else {
                self.contexts[hole as usize] = next;
                let unused = std::mem::replace(&mut self.contexts[inner as usize], START);
                let (origin, budget) = (key ^ Key::from(choice + 1), arrival.budget - step.cost);
                // With the budget spent, every hole ends here, and longer programs go untried.
                let closing = (budget < problem.cheapest).then_some(partial.holes);
                if closing.is_some() {
                    outcome = outcome.and(Outcome::OVER_BUDGET);
                }
                outcome =
                    outcome.and(self.visit(Arrival { origin, budget, ..arrival }, |machine| {
                        machine.queue_written(partial.items.clone(), site, step.kind, closing);
                    }));
                self.contexts[inner as usize] = unused;
            }
            self.trail.path.pop();
        }
        self.trail.sites.pop();
        self.contexts[hole as usize] = context;
        outcome
    }

    /// Leaves the current path for a later task.
    fn hand_back(&mut self, thorough: bool) -> Outcome {
        let path =
            if self.guide.len() > self.trail.path.len() { &self.guide } else { &self.trail.path };
        self.harvest.leftovers.push(Task { thorough, path: path.clone() });
        Outcome::OPEN
    }

    #[inline]
    fn should_yield(&mut self) -> bool {
        if self.until_poll == 0 {
            self.until_poll = CHOICES_PER_POLL;
            self.yielding |= self.round.turn.poll().is_err();
        }
        self.until_poll -= 1;
        let Tally { nodes, work, .. } = self.harvest.tally;
        // Following the guide is no progress, so it does not count.
        let spent = work.saturating_sub((self.guide.len() as u64 + 1) * FULL_NODE);
        self.yielding |= spent >= self.allowance.work
            || nodes >= self.allowance.nodes
            || (spent > LEAST_SHARE && self.round.hungry.load(Relaxed));
        self.yielding
    }

    /// Judges a term with no holes left. With budget to spare, it was judged at a smaller size.
    #[cold]
    fn conclude(&mut self, partial: &Partial, arrival: Arrival) -> Outcome {
        let result = || self.machine.term(&self.machine.done[partial.items.clone()]);
        if arrival.budget > 0
            || (self.problem.comparison == Comparison::Exact && result() != self.problem.goal)
        {
            return Outcome::DEAD;
        }
        let candidate = self.candidate();
        self.harvest.tally.work += JUDGING;
        self.until_poll = 0;
        match (self.round.judge)(&candidate.programs, self.round.limits) {
            Ruling::Right => {
                let task = Task { thorough: self.thorough, path: self.trail.path.clone() };
                self.harvest.solutions.push((task, candidate));
                self.yielding |= !self.round.all;
                Outcome::OPEN
            }
            Ruling::Wrong => Outcome::DEAD,
            // The judge was cut short, so a resumed search must ask it again.
            Ruling::Unknown if self.round.limits.poll().is_err() => self.hand_back(self.thorough),
            Ruling::Unknown => self.leave_undecided(arrival.origin),
        }
    }

    /// Lists a candidate as undecided. That withholds every claim from this size on, so the search
    /// may treat it as failed.
    fn leave_undecided(&mut self, key: Key) -> Outcome {
        self.round.moot.fetch_or(!self.round.all, Relaxed);
        self.harvest.undecided.push((key, self.candidate()));
        Outcome::DEAD
    }

    /// Every smaller size has been exhausted, so the round's size is the least that this leads to.
    fn candidate(&self) -> Candidate {
        let programs = self.trail.programs(self.problem, self.problem.holes.len());
        Candidate { size: self.round.size, programs }
    }
}
