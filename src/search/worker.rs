//! One thread's depth-first search: write an item into a hole, reduce, judge the term, go on.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::automaton::{Automaton, REJECT, START, State};
use super::bound::Orders;
use super::diverge::diverges;
use super::frontier::{Candidate, Harvest, Path};
use super::key::Keys;
use super::machine::{Focus, Halt, LARGEST_TERM, Machine};
use super::powers::{Cover, Powers};
use super::problem::{Choice, END, Item, Problem};
use super::store::{HOLES, Id, Kind, Summary};
use super::table::{Key, Table};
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
    /// The most work that one candidate may take.
    pub fuel: i64,
    /// Set while a thread has nothing to do.
    pub hungry: AtomicBool,
}

/// Nearly every term comes to rest within this much work; the others are examined first.
const QUICK_FUEL: i64 = 400;

/// How many nodes a slow reduction counts as towards a task's quota.
const SLOW_NODES: u64 = 200;

/// A reduced term that may still become the goal.
#[derive(Clone, Debug)]
struct Partial {
    items: Range<usize>,
    holes: u64,
    shared: u64,
    /// The powers that the words still to be written must have.
    needs: Powers,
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
    orders: Orders,
    /// The automaton's state at each hole.
    contexts: [State; HOLES as usize],
    path: Path,
    decisions: Vec<Decision>,
    /// The task: the choices to follow before branching.
    guide: Path,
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
            orders: Orders::default(),
            contexts: [START; HOLES as usize],
            path: Path::new(),
            decisions: Vec::new(),
            guide: Path::new(),
            quota: 0,
            yielding: false,
            harvest: Harvest::default(),
        }
    }

    /// Searches the programs that begin with the choices `task`, for about `quota` nodes.
    pub fn search(&mut self, task: Path, quota: u64) -> Harvest {
        (self.guide, self.quota, self.yielding) = (task, quota, false);
        self.visit(self.round.size, 0, Machine::load);
        std::mem::take(&mut self.harvest)
    }

    /// Searches on from the term that `queue` sets up. Returns whether all of it was seen to fail.
    #[inline]
    fn visit(&mut self, budget: u32, origin: Key, queue: impl Fn(&mut Machine<'a>)) -> bool {
        self.harvest.nodes += 1;
        let (start, mark) = (self.machine.done.len(), self.machine.store.mark());
        self.machine.fuel = QUICK_FUEL;
        queue(&mut self.machine);
        let mut settled = self.machine.settle(start);
        if settled == Err(Halt::Stalled) {
            settled = self.persevere(start, &queue);
        }
        self.machine.pending.clear();
        let failed = match settled.and_then(|()| self.assess(start, budget)) {
            Ok(partial) => self.expand(&partial, budget),
            Err(Halt::Dead) => true,
            Err(Halt::Stalled) => self.leave_undecided(origin, budget),
        };
        self.machine.done.truncate(start);
        self.machine.store.rewind(mark);
        failed
    }

    /// Tries to show that a slow reduction never ends, giving it more fuel each time that fails.
    #[cold]
    fn persevere(&mut self, start: usize, queue: &dyn Fn(&mut Machine<'a>)) -> Result<(), Halt> {
        let mut fuel = QUICK_FUEL;
        loop {
            self.harvest.effort += SLOW_NODES;
            if self.is_hopeless(start) || diverges(&self.machine, fuel) {
                return Err(Halt::Dead);
            }
            if fuel >= self.round.fuel {
                return Err(Halt::Stalled);
            }
            fuel = (fuel * 16).min(self.round.fuel);
            self.machine.done.truncate(start);
            self.machine.pending.clear();
            self.machine.fuel = fuel;
            queue(&mut self.machine);
            match self.machine.settle(start) {
                Err(Halt::Stalled) => {}
                settled => return settled,
            }
        }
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
        let mut needs = Powers::NONE;
        if problem.pruning.bounds {
            needs = problem.bound.needs(&summary, &problem.target, &mut self.orders);
            needs = needs.without(summary.powers);
            let cost = problem.bound.cover.cost(needs);
            if cost > budget {
                self.harvest.cut |= cost < Cover::NEVER;
                return Err(Halt::Dead);
            }
        }
        if summary.size > LARGEST_TERM || summary.holes == u64::MAX {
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
            if step.cost + self.problem.bound.cover.cost(partial.needs.without(step.powers))
                > budget
            {
                self.harvest.cut = true;
                continue;
            }
            self.path.push(choice);
            if guided.is_none() && self.should_yield() {
                self.harvest.leftovers.push(self.path.clone());
                failed = false;
            } else {
                self.contexts[hole as usize] = next;
                let unused = std::mem::replace(&mut self.contexts[inner as usize], START);
                let (budget, origin) = (budget - step.cost, key ^ Key::from(choice));
                failed &= self.visit(budget, origin, |machine| {
                    let items = partial.items.clone();
                    let item = match step.item {
                        Item::End => return machine.queue_filled(items, hole, &[]),
                        Item::Word(word) => HOLES + word,
                        Item::Quote => machine.store.quote(&[inner]),
                    };
                    machine.queue_filled(items, hole, &[item, hole]);
                });
                self.contexts[inner as usize] = unused;
            }
            self.path.pop();
        }
        self.decisions.pop();
        self.contexts[hole as usize] = context;
        if failed {
            self.round.table.record(key, budget);
        }
        failed
    }

    #[inline]
    fn should_yield(&mut self) -> bool {
        let spent = self.harvest.nodes + self.harvest.effort;
        self.yielding |= spent >= self.quota + self.guide.len() as u64
            || (spent > 200 && self.round.hungry.load(Relaxed));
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
        self.harvest.effort += SLOW_NODES;
        match (self.round.judge)(&candidate.programs) {
            Ruling::Right => {
                self.harvest.solutions.push((self.path.clone(), candidate));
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
        let candidate = self.candidate(budget);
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
