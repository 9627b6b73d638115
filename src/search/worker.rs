//! One thread's depth-first search: write an item into a hole, reduce, judge the term, go on.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::automaton::{Automaton, REJECT, START, State};
use super::bound::{Needs, Orders};
use super::closure::{ATTEMPTS, Attempt, FORESIGHT, never_ends};
use super::cycle::Cycles;
use super::endgame::Endgame;
use super::frontier::{Candidate, Harvest, Path, Task};
use super::key::Keys;
use super::machine::{Filling, Focus, Halt, LARGEST_TERM, Machine};
use super::powers::Cover;
use super::problem::{Choice, END, Item, Problem};
use super::store::{HOLES, Id, Kind, Summary, WILDCARD};
use super::table::{Key, Table};
use super::tally::{FULL_NODE, Tactics, Tally};
use crate::term::{Term, Token};

/// What the ordinary reducer makes of a filling of the holes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ruling {
    Right,
    Wrong,
    Unknown,
}

pub(crate) type Judge<'a> = dyn Fn(&[Term]) -> Ruling + Sync + 'a;

/// What the threads share while they search one size.
pub(super) struct Round<'a> {
    pub problem: &'a Problem,
    pub automaton: &'a Automaton,
    pub table: &'a Table,
    pub judge: &'a Judge<'a>,
    pub size: u32,
    pub all: bool,
    /// Whether the bare machine is worth setting up.
    pub endgame: bool,
    /// The most work that one candidate may take.
    pub fuel: i64,
    /// Set while a thread has nothing to do.
    pub hungry: AtomicBool,
}

/// Nearly every term comes to rest within this much work; the others are examined first.
const QUICK_FUEL: i64 = 100;

/// What a term gets before it is put off until the rest of its size has been searched.
const BRIEF_FUEL: i64 = 500;

/// The budget recorded for a term that needs no second look at any size.
const FOR_GOOD: u32 = u16::MAX as u32;

/// The work that a call of the judge counts as.
const JUDGING: u64 = 100;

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

#[derive(Clone, Copy, Debug)]
struct Decision {
    hole: Id,
    /// The hole inside a new quotation.
    inner: Id,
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
    path: Path,
    decisions: Vec<Decision>,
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
            path: Path::new(),
            decisions: Vec::new(),
            guide: Path::new(),
            thorough: false,
            quota: 0,
            yielding: false,
            harvest: Harvest::default(),
        }
    }

    /// Searches the programs that begin with the choices `task`, for about `quota` nodes.
    pub fn search(&mut self, task: Task, quota: u64) -> Harvest {
        self.thorough = task.thorough;
        (self.guide, self.quota, self.yielding) = (task.path, quota, false);
        self.visit(self.round.size, Key::MAX, Machine::load);
        std::mem::take(&mut self.harvest)
    }

    /// Searches on from the term that `queue` sets up. Returns whether all of it was seen to fail.
    #[inline]
    fn visit(&mut self, budget: u32, origin: Key, queue: impl Fn(&mut Machine<'a>)) -> bool {
        self.harvest.tally += Tally { nodes: 1, work: FULL_NODE, stored: 0 };
        let (start, mark) = (self.machine.done.len(), self.machine.store.mark());
        self.machine.fuel = QUICK_FUEL;
        queue(&mut self.machine);
        let mut settled = self.machine.settle(start);
        if settled == Err(Halt::Stalled) {
            settled = self.persevere(start, origin, budget, &queue);
        }
        self.machine.pending.clear();
        let failed = match settled.and_then(|()| self.assess(start, budget)) {
            Ok(partial) => self.expand(&partial, budget),
            Err(Halt::Dead) => true,
            Err(Halt::Stalled) if self.thorough || self.round.fuel <= BRIEF_FUEL => {
                self.round.table.record(origin, FOR_GOOD);
                self.leave_undecided(origin, budget)
            }
            Err(Halt::Stalled) => self.hand_back(true),
        };
        self.machine.done.truncate(start);
        self.machine.store.rewind(mark);
        failed
    }

    /// Takes up a slow reduction: tries in turn to show that it never ends, and to see it end.
    #[cold]
    fn persevere(
        &mut self,
        start: usize,
        origin: Key,
        budget: u32,
        queue: &dyn Fn(&mut Machine<'a>),
    ) -> Result<(), Halt> {
        let provers = self.problem.pruning.loops;
        if self.round.table.fails(origin, budget) {
            return Err(Halt::Dead);
        }
        if provers && (self.is_hopeless(start) || self.cycles.doomed(&mut self.machine)) {
            return Err(Halt::Dead);
        }
        let retry = |machine: &mut Machine<'a>, fuel| {
            machine.done.truncate(start);
            machine.pending.clear();
            machine.fuel = fuel;
            queue(machine);
            machine.settle(start)
        };
        let most = if self.thorough { self.round.fuel } else { self.round.fuel.min(BRIEF_FUEL) };
        let items_left = budget / self.problem.cheapest;
        let mut fuel = QUICK_FUEL;
        for effort in 0.. {
            if fuel >= most {
                break;
            }
            fuel = (fuel * 5).min(most);
            self.harvest.tally.work += fuel as u64 / 2;
            match retry(&mut self.machine, fuel) {
                Err(Halt::Stalled) if !provers => continue,
                Err(Halt::Stalled) => {}
                settled => return settled,
            }
            let doomed = self.is_hopeless(start) || self.cycles.doomed(&mut self.machine);
            let blurred = |attempt: &Attempt| {
                retry(&mut self.machine, attempt.lead) == Err(Halt::Stalled)
                    && never_ends(&self.machine, start, items_left, attempt)
            };
            if doomed
                || (self.thorough
                    && ATTEMPTS.iter().filter(|attempt| attempt.effort == effort).any(blurred))
            {
                // A proof that counted on how little is left to write holds for no greater budget.
                self.round
                    .table
                    .record(origin, if items_left > FORESIGHT { FOR_GOOD } else { budget });
                return Err(Halt::Dead);
            }
        }
        Err(Halt::Stalled)
    }

    /// Whether a term that stalled at its top level has already lost what the goal needs.
    fn is_hopeless(&mut self, start: usize) -> bool {
        let Machine { done, pending, stalled_at, .. } = &mut self.machine;
        if *stalled_at != (start, 0) {
            return false;
        }
        let stalled = done.len();
        done.extend(pending.iter().rev());
        let summary = self.machine.store.summarise(&self.machine.done[start..]);
        let hopeless = !self.may_match(start, &summary);
        self.machine.done.truncate(stalled);
        hopeless
    }

    #[inline]
    fn may_match(&self, start: usize, summary: &Summary) -> bool {
        let (target, store) = (&self.problem.target, &self.machine.store);
        let items = &self.machine.done[start..];
        if summary.supply != target.occurrences {
            return false;
        }
        if target.aligned {
            return store.align(items, target.top_end, false) & 1 != 0;
        }
        // Whatever comes before an inert word, with no code among it, is final.
        let kinds = items.iter().map(|&item| store.node(item).kind);
        let rigid = kinds.take_while(|kind| matches!(kind, Kind::Quote | Kind::Inert)).count();
        let fixed =
            items[..rigid].iter().rposition(|&item| item < store.junk).map_or(0, |at| at + 1);
        let shape = items[..fixed].iter().map(|&item| (item < store.junk).then(|| item - HOLES));
        target.top.get(..fixed).is_some_and(|top| shape.eq(top.iter().copied()))
    }

    /// Judges the reduced term `done[start..]`.
    #[inline]
    fn assess(&mut self, start: usize, budget: u32) -> Result<Partial, Halt> {
        let problem = self.problem;
        let summary = self.machine.store.summarise(&self.machine.done[start..]);
        if !self.may_match(start, &summary) {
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
        if summary.size > LARGEST_TERM || summary.holes.trailing_ones() >= WILDCARD {
            return Err(Halt::Stalled);
        }
        let items = start..self.machine.done.len();
        Ok(Partial { items, holes: summary.holes, shared: summary.shared, needs })
    }

    fn expand(&mut self, partial: &Partial, budget: u32) -> bool {
        let items = &self.machine.done[partial.items.clone()];
        if partial.holes == 0 {
            return self.conclude(partial, budget);
        }
        let key = self.keys.of(&self.machine.store, items, partial.shared);
        let guided = self.guide.get(self.path.len()).copied();
        if guided.is_none() && self.round.table.fails(key, budget) {
            self.harvest.cut = true;
            return true;
        }
        if guided.is_some() {
            return self.branch(partial, key, budget, guided);
        }
        let (items_left, before) = (budget / self.problem.cheapest, self.harvest.tally.work);
        let bare = self.endgame.is_some() && self.tactics.prefers_bare(items_left);
        let failed =
            (bare && self.fails_bare(partial, budget)) || self.branch(partial, key, budget, None);
        self.tactics.note(items_left, bare, self.harvest.tally.work - before);
        if failed {
            self.round.table.record(key, budget);
            self.harvest.tally.stored += 1;
        }
        failed
    }

    fn fails_bare(&mut self, partial: &Partial, budget: u32) -> bool {
        let Some(endgame) = &mut self.endgame else { return false };
        let (store, items) = (&self.machine.store, &self.machine.done[partial.items.clone()]);
        let fails =
            endgame.fails(store, items, partial.holes, &self.contexts, partial.needs, budget);
        let nodes = std::mem::take(&mut endgame.nodes);
        let work = 1 + (nodes * 4 + std::mem::take(&mut endgame.instructions)) / 12;
        self.harvest.tally += Tally { nodes, work, stored: 0 };
        self.harvest.cut = true;
        fails
    }

    /// Tries each item for the hole that matters first, or only the `guided` one.
    fn branch(&mut self, partial: &Partial, key: Key, budget: u32, guided: Option<Choice>) -> bool {
        let items = &self.machine.done[partial.items.clone()];
        let any = Focus { hole: partial.holes.trailing_zeros(), idle: false };
        let Focus { hole, idle } = self.machine.focus(items, true).unwrap_or(any);
        let choices = match guided {
            Some(choice) => choice..choice.saturating_add(1),
            None if idle => END..END + 1,
            None => END..self.problem.moves.len() as Choice,
        };
        let context = self.contexts[hole as usize];
        let inner = partial.holes.trailing_ones();
        let mut failed = guided.is_none();
        self.decisions.push(Decision { hole, inner });
        for choice in choices {
            let Some(step) = self.problem.moves.get(usize::from(choice)) else { break };
            let next = self.round.automaton.after(context, choice);
            if next == REJECT {
                continue;
            }
            if step.cost + self.problem.bound.cost(partial.needs.without(step.powers)) > budget {
                self.harvest.cut = true;
                continue;
            }

            self.path.push(choice);
            if guided.is_none() && self.should_yield() {
                failed = self.hand_back(self.thorough);
            } else {
                self.contexts[hole as usize] = next;
                let unused = std::mem::replace(&mut self.contexts[inner as usize], START);
                let (budget, origin) = (budget - step.cost, key ^ Key::from(choice + 1));
                // With the budget spent, every hole ends here.
                let last = budget < self.problem.cheapest;
                self.harvest.cut |= last;
                let ending = if last { partial.holes } else { 1 << hole };
                failed &= self.visit(budget, origin, |machine| {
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
            self.path.pop();
        }
        self.decisions.pop();
        self.contexts[hole as usize] = context;
        failed
    }

    /// Leaves the current path for a later task, so it has not been seen to fail.
    fn hand_back(&mut self, thorough: bool) -> bool {
        let path = if self.guide.len() > self.path.len() { &self.guide } else { &self.path };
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

    /// Judges a term with no holes left.
    #[cold]
    fn conclude(&mut self, partial: &Partial, budget: u32) -> bool {
        let lenient = self.problem.lenient;
        if !lenient
            && self.machine.term(&self.machine.done[partial.items.clone()]) != self.problem.goal
        {
            return true;
        }
        let candidate = self.candidate(budget);
        self.harvest.tally.work += JUDGING;
        match (self.round.judge)(&candidate.programs) {
            Ruling::Right => {
                let task = Task { thorough: self.thorough, path: self.path.clone() };
                self.harvest.solutions.push((task, candidate));
                self.yielding |= !self.round.all;
                false
            }
            // A lenient judge sees no more than the term does, so the table may speak for it.
            Ruling::Wrong if lenient => true,
            Ruling::Wrong => {
                self.harvest.overruled = true;
                false
            }
            Ruling::Unknown => {
                let items = &self.machine.done[partial.items.clone()];
                let key = self.keys.of(&self.machine.store, items, 0);
                self.leave_undecided(key, budget)
            }
        }
    }

    /// Once on record, an undecided candidate counts as failed: any later visit would cost no less.
    fn leave_undecided(&mut self, key: Key, budget: u32) -> bool {
        // Every smaller size has been exhausted without it, so that is the least it can lead to.
        let candidate = Candidate { size: self.round.size, ..self.candidate(budget) };
        self.harvest.undecided.push((key, candidate));
        true
    }

    /// The programs written so far, with every open hole left empty.
    fn candidate(&self, budget: u32) -> Candidate {
        let unknowns = self.problem.holes.len();
        let mut sequences: Vec<Vec<Result<Token, usize>>> = vec![Vec::new(); unknowns];
        let mut sequence_of: [usize; HOLES as usize] = std::array::from_fn(|hole| hole);
        for (&choice, decision) in self.path.iter().zip(&self.decisions).filter(|(c, _)| **c != END)
        {
            let item = self.problem.word_of(choice).cloned().map(Token::Word).ok_or_else(|| {
                sequence_of[decision.inner as usize] = sequences.len();
                sequences.push(Vec::new());
                sequences.len() - 1
            });
            sequences[sequence_of[decision.hole as usize]].push(item);
        }
        // A quotation's contents come after the sequence that holds it.
        let mut terms = vec![Term::default(); sequences.len()];
        for (at, items) in sequences.into_iter().enumerate().rev() {
            let term = |item| match item {
                Ok(token) => Term::new(vec![token]),
                Err(inner) => std::mem::take::<Term>(&mut terms[inner]).quoted(),
            };
            terms[at] = items.into_iter().map(term).collect();
        }
        terms.truncate(unknowns);
        Candidate { size: self.round.size - budget, programs: terms }
    }
}
