//! Tries every completion of a term on the bare machine.

use super::code::{Instructions, MOST_ITEMS, Op, WIDEST, hole_at, room};
use super::moves::{CompiledMove, ENDING, MASKED, Moves, Opening, Selection};
use super::outlook::Outlook;
use super::run::{LAST_LINK, Link, Pause, Registers, Run};
use super::tail::Tail;
use crate::calculus::exhaustive::machine::{HOLES, Id, Kind, Store, Summary, Surface};
use crate::calculus::exhaustive::problem::{Abilities, Choice, MoveKind, Problem, bits};
use crate::calculus::exhaustive::prune::automaton::{Automaton, REJECT, START, State};
use crate::calculus::exhaustive::prune::bound::Bound;
use crate::calculus::exhaustive::tally::Tally;

/// The instructions run between two looks at whether to go on.
const TURN: u32 = 100;

/// A run gets at most this many instructions for each step of [`Effort::steps`]. The slowest candidate
/// over mlatu through size 16 needs 140, as it runs the contents of very many joined quotations.
const INSTRUCTIONS_PER_STEP: u64 = 200;

/// The most links that one instruction may make, and those past which no run is followed further.
const MOST_LINKS: usize = 200;
const MOST_LINKS_IN_ALL: u32 = 1 << 20;

/// The most tokens that the doubts of one attempt may have together.
const MOST_TOKENS: usize = 1 << 18;

/// A term that is nearly written. It need not be reduced.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending<'e> {
    pub items: &'e [Id],
    pub summary: &'e Summary,
    /// The automaton's state at each hole.
    pub contexts: &'e [State],
    /// The changes that the term needs.
    pub changes: Abilities,
    pub budget: u32,
}

/// How far an attempt goes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    /// Each run is followed for more steps than this.
    pub steps: u64,
    /// No choice is made past these counts.
    pub nodes: u64,
    pub work: u64,
}

/// A way to write on that was not seen to fail, because its run went on for long.
#[derive(Clone, Debug)]
pub(crate) struct Doubt {
    /// Where the term with that writing lies in [`Doubts::tokens`]. All its open holes get one
    /// number. No prover minds that, as each lets every occurrence of a hole do what it likes.
    pub tokens: std::ops::Range<usize>,
    /// What is left to write.
    pub budget: u32,
    /// No run that begins so reaches the goal in fewer steps.
    pub steps: u64,
}

/// What an attempt left open. Every other completion fails.
#[derive(Clone, Debug, Default)]
pub(crate) struct Doubts {
    pub list: Vec<Doubt>,
    pub tokens: Vec<Id>,
    /// Whether any run came to a hole.
    pub chose: bool,
}

pub(crate) struct Endgame<'a> {
    problem: &'a Problem,
    automaton: &'a Automaton,
    code: Instructions,
    links: Vec<Link>,
    moves: Moves,
    /// The holes that the runs under way have ended, with the automaton's state at each.
    ended: Vec<(u32, State)>,
    /// The choices made and the instructions run.
    nodes: u64,
    instructions: u64,
}

struct Attempt<'e, 'a> {
    endgame: &'e mut Endgame<'a>,
    store: &'e Store<'a>,
    items: &'e [Id],
    /// The holes that stand once in the term, outside quotations.
    lone: u64,
    tail: Tail,
    effort: Effort,
    doubts: &'e mut Doubts,
}

impl<'a> Endgame<'a> {
    /// `None` if words may be left short of quotations, which this machine takes for failure; or if
    /// a rule or the goal is too wide for it.
    pub fn new(
        problem: &'a Problem,
        bound: &Bound,
        automaton: &'a Automaton,
    ) -> Option<Endgame<'a>> {
        let all = problem.words.all();
        let remains =
            all.iter().zip(&problem.may_remain).any(|(word, &may)| may && word.arity.is_some());
        if remains || problem.words.widest() > WIDEST {
            return None;
        }
        let code = Some(Instructions::new(problem)).filter(|code| code.most_links <= MOST_LINKS)?;
        Some(Endgame {
            problem,
            automaton,
            links: vec![Link::default(), Link { code: code.end, ..Link::default() }],
            moves: Moves::new(problem, bound, &code),
            code,
            ended: Vec::new(),
            nodes: 0,
            instructions: 0,
        })
    }

    /// Whether every way to fill the holes of `ending` was seen to fail, or is listed in `doubts`.
    pub fn fails(
        &mut self,
        store: &Store<'a>,
        ending: Ending<'_>,
        effort: Effort,
        doubts: &mut Doubts,
    ) -> bool {
        let Ending { items, summary, contexts, changes, budget } = ending;
        let (mut lone, mut inside) = (0, Surface::NONE);
        for node in items.iter().map(|&item| store.node(item)) {
            if node.kind == Kind::Hole {
                lone |= node.summary.holes & !summary.shared;
            } else if node.kind == Kind::Quote && !self.problem.opaque {
                let holes = node.surface.has(Surface::HOLDS) && node.summary.holes != 0;
                inside |= Surface::from(node.summary.loose) | Surface::HOLE.when(holes);
            }
        }
        for hole in bits(summary.holes) {
            self.code.ops[room(hole as u32) as usize] = Op::Open(contexts[hole]);
        }
        let tail = Tail::of(self.problem, store, items, lone);
        let at = Registers {
            code: self.code.translate(store, items, lone),
            next: LAST_LINK,
            top: LAST_LINK,
            outlook: Outlook {
                due: changes,
                all: summary.abilities,
                inside,
                is_owed: tail.is_owed,
                ..Outlook::default()
            },
            ..Registers::default()
        };
        doubts.list.clear();
        doubts.tokens.clear();
        doubts.chose = false;
        let is_writing = budget >= self.problem.cheapest;
        let mut attempt = Attempt { endgame: self, store, items, lone, tail, effort, doubts };
        let fails = match is_writing {
            true => attempt.write_on(&at, at.outlook, budget),
            false => attempt.finish(&at, budget),
        };
        self.code.clear();
        fails
    }

    /// The work done since this was last asked.
    pub fn take_tally(&mut self) -> Tally {
        let tally = Tally { nodes: self.nodes, work: self.work(), stored: 0 };
        (self.nodes, self.instructions) = (0, 0);
        tally
    }

    #[inline]
    fn work(&self) -> u64 {
        4 + self.nodes + self.instructions / 8
    }
}

impl Attempt<'_, '_> {
    /// Runs `at` on to a hole, or else says whether the attempt goes on: it does if the run fails or
    /// becomes a doubt.
    #[inline(always)]
    fn run<const WRITING: bool>(&mut self, at: &mut Registers, budget: u32) -> Result<State, bool> {
        for turns in 1.. {
            let Endgame { code, links, instructions, .. } = &mut *self.endgame;
            let room = at.top as usize + 1 + TURN as usize * code.most_links;
            if links.len() < room {
                links.resize(room * 2, Link::default());
            }
            let (mut run, mut allowed) = (Run::<WRITING> { code, links, at: *at }, TURN);
            let pause = run.go(&mut allowed);
            (*at, *instructions) = (run.at, *instructions + u64::from(TURN - allowed));
            match pause {
                Pause::Failed => return Err(true),
                Pause::Hole(context) => return Ok(context),
                Pause::Tired if self.is_patient(*at, turns) => {}
                Pause::Tired => return Err(self.doubt(*at, budget)),
                Pause::Goal => break,
            }
        }
        Err(false)
    }

    /// Runs on `from` with all holes ended; `false` ends the attempt.
    #[inline(never)]
    fn finish(&mut self, from: &Registers, budget: u32) -> bool {
        self.run::<false>(&mut { *from }, budget) == Err(true)
    }

    /// Runs on `from`, and tries every item in each hole that it comes to; `false` ends the attempt.
    #[inline(never)]
    fn write_on(&mut self, from: &Registers, outlook: Outlook, budget: u32) -> bool {
        let (mut at, mark) = (Registers { outlook, ..*from }, self.endgame.ended.len());
        let fails = loop {
            let context = match self.run::<true>(&mut at, budget) {
                Ok(context) => context,
                Err(fails) => break fails,
            };
            let may_end = self.choose(&at, context, budget);
            let Endgame { code, ended, .. } = &mut *self.endgame;
            ended.push((at.code, context));
            match may_end {
                Some(true) => code.ops[at.code as usize] = Op::Return,
                _ => break may_end.is_some(),
            }
        };
        let Endgame { code, ended, .. } = &mut *self.endgame;
        for &(slot, context) in &ended[mark..] {
            code.ops[slot as usize] = Op::Open(context);
        }
        ended.truncate(mark);
        fails
    }

    /// The fewest steps that a run through `at` takes to the goal. Each quotation on the stack
    /// that the goal has no place for must be taken by a rule.
    fn least_steps(&self, at: Registers) -> u64 {
        let Endgame { code, moves, .. } = &*self.endgame;
        let wanted = code.segments[at.segment as usize].quotes.len() as u32;
        u64::from(at.steps) + u64::from(at.height.saturating_sub(wanted) / moves.widest)
    }

    #[cold]
    fn is_patient(&self, at: Registers, turns: u64) -> bool {
        self.least_steps(at) <= self.effort.steps
            && at.top < MOST_LINKS_IN_ALL
            && turns * u64::from(TURN) < self.effort.steps * INSTRUCTIONS_PER_STEP
    }

    #[cold]
    fn doubt(&mut self, at: Registers, budget: u32) -> bool {
        let (steps, start) = (self.least_steps(at), self.doubts.tokens.len());
        let open = (budget >= self.endgame.problem.cheapest).then_some(0);
        self.endgame.code.spell(self.store, self.items, open, &mut self.doubts.tokens);
        self.doubts.list.push(Doubt { tokens: start..self.doubts.tokens.len(), budget, steps });
        self.doubts.tokens.len() <= MOST_TOKENS
    }

    /// Tries every item in the hole that `at` has come to, and says whether it is worth ending the hole
    /// too. `None` ends the attempt.
    #[inline(always)]
    fn choose(&mut self, at: &Registers, context: State, budget: u32) -> Option<bool> {
        let endgame = &mut *self.endgame;
        (endgame.nodes, self.doubts.chose) = (endgame.nodes + 1, true);
        if endgame.nodes > self.effort.nodes
            || endgame.work() > self.effort.work
            || budget >= (MOST_ITEMS + 1) * endgame.problem.cheapest
        {
            return None;
        }
        let hole = 1u64.unbounded_shl(hole_at(at.code));
        let (is_lone, position) = (self.lone & hole != 0, self.tail.position(hole));
        let opening =
            Opening { allowed: endgame.automaton.allowed(context), budget, is_lone, position };
        let Selection { moves, owing } =
            endgame.moves.select(&endgame.code, &endgame.links, at, opening);
        for choice in bits(moves & !ENDING).chain(MASKED..endgame.moves.steps.len()) {
            let Endgame { problem, moves, automaton, code, nodes, .. } = &mut *self.endgame;
            let CompiledMove { kind, cost, ref rule, .. } = moves.steps[choice];
            let next = automaton.after(context, choice as Choice);
            let Some(left) = budget.checked_sub(cost).filter(|_| next != REJECT) else { continue };
            let slot = at.code as usize;
            code.ops[slot] = match kind {
                MoveKind::Word(word) => Op::Fire(word),
                _ => {
                    let inner = room(HOLES + budget / problem.cheapest);
                    code.ops[inner as usize] = Op::Open(START);
                    Op::Push(Surface::HOLE, inner)
                }
            };
            let fails = if left < problem.cheapest {
                (code.ops[slot + 1], *nodes) = (Op::Return, *nodes + 1);
                self.finish(at, left)
            } else {
                code.ops[slot + 1] = Op::Open(next);
                let written = at.outlook.written | rule.abilities.when(!is_lone);
                let is_owed = owing.unbounded_shr(choice as u32) & 1 == 1;
                self.write_on(at, Outlook { written, is_owed, ..at.outlook }, left)
            };
            if !fails {
                return None;
            }
        }
        Some(moves & ENDING != 0)
    }
}
