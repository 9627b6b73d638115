//! One thread's depth-first search: write an item into a hole, reduce, judge the term, go on.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::frontier::{Candidate, Harvest, Task, Undecided};
use super::outcome::Outcome;
use super::round::{Allowance, Round};
use crate::calculus::exhaustive::diverge::{Care, Fate, LongRun, Provers, QUICK_FUEL};
use crate::calculus::exhaustive::machine::{
    Focus, HOLES, Halt, HoleReducer, Id, Key, Keys, LARGEST_TERM, Path, Site, Summary, Trail,
    WILDCARD, flat,
};
use crate::calculus::exhaustive::problem::{
    Abilities, Choice, Comparison, END, Extent, Problem, Ruling,
};
use crate::calculus::exhaustive::prune::{
    Bound, Doubts, Effort, Endgame, Ending, Needs, Orders, REJECT, START, State,
};
use crate::calculus::exhaustive::tally::{FULL_NODE, Tally};

/// The limits are looked at after this many choices, and after each slow one.
const CHOICES_PER_POLL: u32 = 64;

/// The budget recorded for a term that needs no second look at any size.
const FOR_GOOD: u32 = u16::MAX as u32;

/// The work that a call of the judge counts as.
const JUDGING: u64 = 200;

/// A task does this much work before it shares with an idle thread.
const LEAST_SHARE: u64 = 2_000;

/// With no more items than this left to write, the bare machine is tried first. Of 2 to 5, this was the
/// fastest over the bases of `cargo bench --bench find -- exhaustion`.
const BARE_ITEMS: u32 = 3;

/// Past this much work on one term the full machine takes over, as only that can be stopped.
const MOST_BARE_WORK: u64 = 400_000;

/// A reduced term that may still become the goal.
#[derive(Clone, Debug)]
struct Partial {
    items: Range<usize>,
    summary: Summary,
    /// The abilities that some rule must still use.
    changes: Abilities,
    /// The abilities that the words still to be written must have.
    needs: Needs,
}

/// What the bare machine makes of a term's completions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Bare {
    Fails,
    /// One may be the goal, or there are too many.
    Unsure,
    /// One goes on for long, and the first provers do not rule it out.
    InDoubt,
}

/// How a term was reached.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    /// A key for the term before it is reduced: that of its parent, mixed with the choice.
    origin: Key,
    budget: u32,
    /// The rules fired on the way.
    steps: u64,
    /// Whether it is known to belong to this shard.
    owned: bool,
}

pub(crate) struct Worker<'a> {
    round: &'a Round<'a>,
    problem: &'a Problem,
    machine: HoleReducer<'a>,
    /// The problem's start, written out flat.
    start: Vec<Id>,
    keys: Keys,
    /// It is set up when it is first needed.
    endgame: Option<Option<Endgame<'a>>>,
    doubts: Doubts,
    /// Whether the provers have failed on some completion of the term at hand. They are then kept from
    /// the bare machine's doubts, as that one would come to them again at every level.
    is_in_doubt: bool,
    provers: Provers<'a>,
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
            machine: HoleReducer::new(round.problem),
            start: flat(round.problem, &round.problem.start, &round.problem.holes),
            keys: Keys::default(),
            endgame: None,
            doubts: Doubts::default(),
            is_in_doubt: false,
            provers: Provers::new(round.bound, round.limits, round.fuel, round.steps),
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
        let arrival = Arrival { origin: Key::MAX, budget: size, steps: 0, owned: share.is_none() };
        let start = std::mem::take(&mut self.start);
        let outcome = self.visit(arrival, |machine| machine.load(&start));
        self.start = start;
        debug_assert!(self.machine.done.is_empty() && self.trail.path.is_empty(), "all is undone");
        Harvest { cut: outcome.extent() == Extent::ThisSize, ..std::mem::take(&mut self.harvest) }
    }

    /// Searches on from the term that `queue` sets up.
    #[inline]
    fn visit(&mut self, mut arrival: Arrival, queue: impl Fn(&mut HoleReducer<'a>)) -> Outcome {
        debug_assert_eq!(
            self.spent() + arrival.budget,
            self.round.size,
            "the budget is what is left"
        );
        self.harvest.tally += Tally { nodes: 1, work: FULL_NODE, stored: 0 };
        let (start, mark) = (self.machine.done.len(), self.machine.store.mark());
        (self.machine.fuel, self.machine.steps) = (QUICK_FUEL, 0);
        queue(&mut self.machine);
        let fate = match self.machine.settle(start) {
            Ok(()) => Fate::AtRest,
            Err(Halt::Dead) => Fate::Fails(Extent::AnySize),
            Err(Halt::Stalled) => self.run_longer(start, arrival, &queue, true),
        };
        self.machine.pending.clear();
        let outcome = match fate {
            Fate::AtRest => match self.assess(start, arrival.budget) {
                Err(extent) => Outcome::Failed(extent),
                Ok(partial) if is_unwieldy(&partial.summary) => {
                    let fate = self.run_longer(start, arrival, &queue, false);
                    self.machine.pending.clear();
                    self.accept(fate, arrival)
                }
                Ok(partial) if partial.summary.holes == 0 => self.conclude(&partial, arrival),
                Ok(partial) => {
                    arrival.steps += self.machine.steps;
                    self.expand(&partial, arrival)
                }
            },
            fate => self.accept(fate, arrival),
        };
        self.machine.done.truncate(start);
        self.machine.store.rewind(mark);
        outcome
    }

    /// The cost of the choices made so far.
    fn spent(&self) -> u32 {
        self.trail.path.iter().map(|&choice| self.problem.moves[usize::from(choice)].cost).sum()
    }

    /// Looks into a term that has `stalled`, or else is at rest but too large to write on.
    #[cold]
    fn run_longer(
        &mut self,
        start: usize,
        Arrival { origin, budget, steps, .. }: Arrival,
        queue: &dyn Fn(&mut HoleReducer<'a>),
        stalled: bool,
    ) -> Fate {
        let (round, table) = (self.round, self.round.table);
        if table.fails(origin, budget, steps) {
            let for_good = table.fails(origin, FOR_GOOD, steps);
            return Fate::Fails(if for_good { Extent::AnySize } else { Extent::ThisSize });
        }
        self.until_poll = 0;
        let care = if self.thorough { round.care } else { Care::Glance };
        let run = LongRun { start, queue, budget, contexts: &self.contexts, care };
        let mut fate = match stalled {
            true => self.provers.resolve(&mut self.machine, run),
            false => Fate::UNKNOWN,
        };
        if self.thorough && fate == Fate::UNKNOWN {
            let endgame = self.endgame.get_or_insert_with(|| round.bare_machine());
            fate = self.provers.persist(&mut self.machine, endgame.as_mut(), run);
        }
        self.harvest.tally += std::mem::take(&mut self.provers.tally);
        if let Fate::Fails(extent) | Fate::Undecided { extent, .. } = fate
            && self.has_had_every_chance()
        {
            // The same choice from the same term would stall again at any later size. But if the
            // budget ran out here, `branch` ended all the holes, while a larger budget leaves them
            // open. That is a different term under the same key, which the record must not cover.
            let for_good = extent == Extent::AnySize && budget >= self.problem.cheapest;
            round.record(origin, if for_good { FOR_GOOD } else { budget }, steps);
        }
        fate
    }

    /// Whether the term at hand was put off before, and no limit has cut the provers short.
    fn has_had_every_chance(&self) -> bool {
        self.thorough && self.round.limits.poll().is_ok()
    }

    /// The outcome for a term that is not written on.
    fn accept(&mut self, fate: Fate, arrival: Arrival) -> Outcome {
        match fate {
            Fate::Fails(extent) => Outcome::Failed(extent),
            Fate::Undecided { steps, extent } if self.has_had_every_chance() => {
                self.leave_undecided(arrival.origin, steps);
                Outcome::Failed(extent)
            }
            _ => self.hand_back(true),
        }
    }

    /// Judges the reduced term `done[start..]`.
    #[inline]
    fn assess(&mut self, start: usize, budget: u32) -> Result<Partial, Extent> {
        let (problem, items) = (self.problem, &self.machine.done[start..]);
        let summary = self.machine.store.summarise(items);
        debug_assert_eq!(summary.shared & !summary.holes, 0, "a shared hole is a hole");
        if !self.machine.store.may_be_goal(items, &summary) {
            return Err(Extent::AnySize);
        }
        let changes = self.round.bound.due(&summary, problem, &mut self.orders);
        let needs = self.round.bound.needs_for(changes, &summary);
        match self.round.bound.cost(needs) {
            Bound::NEVER.. => return Err(Extent::AnySize),
            cost if cost > budget => return Err(Extent::ThisSize),
            _ => {}
        }
        Ok(Partial { items: start..self.machine.done.len(), summary, changes, needs })
    }

    /// Searches on from a term with holes, unless the table or another shard has it.
    fn expand(&mut self, partial: &Partial, mut arrival: Arrival) -> Outcome {
        let items_left = arrival.budget / self.problem.cheapest;
        let may_end = self.round.endgame && self.guide.len() <= self.trail.path.len();
        let mut bare = None;
        if may_end && arrival.owned && items_left < BARE_ITEMS {
            // So little is left that the table would cost more than it saves.
            if *bare.insert(self.try_bare(partial, arrival.budget)) == Bare::Fails {
                return Outcome::OVER_BUDGET;
            }
        }
        let (items, budget) = (&self.machine.done[partial.items.clone()], arrival.budget);
        let key = self.keys.of(&self.machine.store, items, partial.summary.shared);
        let guided = self.guide.get(self.trail.path.len()).copied();
        if guided.is_none() && self.round.table.fails(key, budget, arrival.steps) {
            return Outcome::OVER_BUDGET;
        }
        if let Some((shard, _)) = self.round.share.filter(|(_, at)| !arrival.owned && budget <= *at)
        {
            // To meet another shard's term again with less to spend is to have reached it by a dearer
            // way, which no smallest program takes. With just as much, it may be a tie of this shard's.
            if !shard.owns((key >> 64) as u64) {
                if let Some(less) = budget.checked_sub(1) {
                    self.record(key, less, arrival.steps);
                }
                return Outcome::OVER_BUDGET;
            }
            arrival.owned = true;
        }
        if guided.is_some() {
            return self.branch(partial, key, arrival, guided);
        }
        if may_end && arrival.owned && bare.is_none() && items_left <= BARE_ITEMS {
            bare = Some(self.try_bare(partial, budget));
        }
        let outcome = if bare == Some(Bare::Fails) {
            Outcome::OVER_BUDGET
        } else {
            let was_in_doubt = self.is_in_doubt;
            self.is_in_doubt |= bare == Some(Bare::InDoubt);
            let outcome = self.branch(partial, key, arrival, None);
            self.is_in_doubt = was_in_doubt;
            outcome
        };
        if let Outcome::Failed(_) = outcome {
            self.record(key, budget, arrival.steps);
        }
        outcome
    }

    #[inline]
    fn record(&mut self, key: Key, budget: u32, steps: u64) {
        debug_assert!(budget < FOR_GOOD, "no budget is mistaken for every budget");
        self.round.record(key, budget, steps);
        self.harvest.tally.stored += 1;
    }

    /// Tries every completion on the bare machine, with a brief look at the runs that go on for long.
    fn try_bare(&mut self, partial: &Partial, budget: u32) -> Bare {
        let Some(endgame) = self.endgame.get_or_insert_with(|| self.round.bare_machine()) else {
            return Bare::Unsure;
        };
        let items = &self.machine.done[partial.items.clone()];
        let (summary, changes) = (&partial.summary, partial.changes);
        let ending = Ending { items, summary, contexts: &self.contexts, changes, budget };
        let nodes = self.allowance.nodes.saturating_sub(self.harvest.tally.nodes);
        let effort = Effort { steps: 0, nodes, work: MOST_BARE_WORK };
        let doubts = &mut self.doubts;
        let care = if self.is_in_doubt { Care::Glance } else { Care::Brief };
        let verdict = if !endgame.fails(&self.machine.store, ending, effort, doubts) {
            Bare::Unsure
        } else if self.provers.first_open(&mut self.machine, doubts, care) < doubts.list.len() {
            Bare::InDoubt
        } else {
            Bare::Fails
        };
        self.harvest.tally += endgame.take_tally();
        self.harvest.tally += std::mem::take(&mut self.provers.tally);
        verdict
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
        let any = Focus { hole: partial.summary.holes.trailing_zeros(), idle: false };
        let Focus { hole, idle } = self.machine.focus(items, true).unwrap_or(any);
        let choices = match guided {
            Some(choice) => choice..choice.saturating_add(1),
            None if idle => END..END + 1,
            None => END..problem.moves.len() as Choice,
        };
        let (context, inner) =
            (self.contexts[hole as usize], partial.summary.holes.trailing_ones());
        debug_assert!(partial.summary.holes >> hole & 1 == 1, "the hole is in the term");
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
                let closing = (budget < problem.cheapest).then_some(partial.summary.holes);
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
            Ruling::Unknown => {
                self.leave_undecided(arrival.origin, 0);
                Outcome::DEAD
            }
        }
    }

    /// Lists a candidate as undecided. That withholds every claim from this size on, so the search
    /// may treat it as failed.
    fn leave_undecided(&mut self, key: Key, steps: u64) {
        self.harvest.undecided.push((key, Undecided { candidate: self.candidate(), steps }));
    }

    /// Every smaller size has been exhausted, so the round's size is the least that this leads to.
    fn candidate(&self) -> Candidate {
        let programs = self.trail.programs(self.problem, self.problem.holes.len());
        Candidate { size: self.round.size, programs, lemmas: None }
    }
}

/// Whether a term is too large, or has too many holes, for the full machine to write on.
fn is_unwieldy(term: &Summary) -> bool {
    term.size > LARGEST_TERM || term.holes.trailing_ones() >= WILDCARD
}
