//! Which moves are worth making where the bare machine has come to a hole.

use super::code::{Ahead, Instructions, Op, Rule, WIDEST};
use super::outlook::{Outlook, Prices};
use super::run::{LAST_LINK, Link, Registers};
use super::tail::{Misfits, Position};
use crate::calculus::exhaustive::machine::Surface;
use crate::calculus::exhaustive::problem::{END, MoveKind, Problem, bits};
use crate::calculus::exhaustive::prune::bound::Bound;

/// The moves that a mask has room for. Any others are tried without a look at the outlook.
pub(super) const MASKED: usize = 64;

/// The mask of the move that ends a hole.
pub(super) const ENDING: u64 = 1 << END;

/// A move, as the bare machine makes it.
#[derive(Clone, Copy, Debug)]
pub(super) struct CompiledMove {
    pub kind: MoveKind,
    pub cost: u32,
    pub rule: Rule,
    /// The surface of the rule's body, without its arguments.
    surface: Surface,
}

/// A hole that a run has come to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Opening {
    /// The moves that the automaton allows there.
    pub allowed: u64,
    pub budget: u32,
    /// Whether it stands once in the term, outside quotations.
    pub is_lone: bool,
    pub position: Position,
}

/// The moves to make in an [`Opening`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Selection {
    pub moves: u64,
    /// Those after which an item is owed to the tail.
    pub owing: u64,
}

pub(super) struct Moves {
    pub steps: Vec<CompiledMove>,
    /// The most parameters that a rule has, and at least 1.
    pub widest: u32,
    /// For each height of the stack up to that, the moves that find their arguments.
    can_fire: Vec<u64>,
    /// The moves that only take and leave quotations.
    runs_nothing: u64,
    misfits: Misfits,
    prices: Prices,
    /// The costs of the cheapest item and of the dearest.
    cheapest: u32,
    dearest: u32,
}

impl Moves {
    pub fn new(problem: &Problem, bound: &Bound, code: &Instructions) -> Moves {
        let steps = problem.moves.iter().map(|step| {
            let (rule, ahead) = match step.kind {
                MoveKind::Word(word) => {
                    let rule = code.rules[word as usize];
                    (rule, code.ahead[rule.body as usize])
                }
                MoveKind::Quote => (Rule { pushes: 1, ..Rule::default() }, Ahead::default()),
                MoveKind::End => Default::default(),
            };
            CompiledMove { kind: step.kind, cost: step.cost, rule, surface: ahead.surface }
        });
        let (steps, widest): (Vec<CompiledMove>, u32) =
            (steps.collect(), problem.words.widest() as u32);
        let mask = |test: &dyn Fn(&CompiledMove) -> bool| {
            let masked = steps.iter().take(MASKED).enumerate();
            masked.fold(0, |mask, (choice, step)| mask | u64::from(test(step)) << choice)
        };
        Moves {
            can_fire: (0..=widest).map(|height| mask(&|step| step.rule.arity <= height)).collect(),
            runs_nothing: mask(&|step| {
                !matches!(step.kind, MoveKind::Word(_))
                    || code.ops[(step.rule.body + step.rule.pushes) as usize] == Op::Return
            }),
            misfits: Misfits::new(problem),
            prices: Prices::new(problem, bound),
            cheapest: problem.cheapest,
            dearest: steps.iter().map(|step| step.cost).max().unwrap_or(0),
            steps,
            widest,
        }
    }

    /// The moves in `opening` that may lead from `at` to the goal.
    #[inline(always)]
    pub fn select(
        &self,
        code: &Instructions,
        links: &[Link],
        at: &Registers,
        opening: Opening,
    ) -> Selection {
        let Opening { budget, is_lone, position, .. } = opening;
        let segment = &code.segments[at.segment as usize];
        let ahead = links[at.next as usize].surface;
        // Until the first segment ends, all of the goal's variables must be somewhere.
        let present = links[at.stack as usize].beneath | ahead;
        let least = at.outlook.cost(&self.prices, ahead, segment.wants_variable);
        if least > budget || (at.segment == 0 && present.only(code.variables) != code.variables) {
            return Selection::default();
        }
        let is_owed = at.outlook.is_owed;
        if is_owed && position == Position::BeforeTail && budget < 2 * self.cheapest {
            return Selection { moves: ENDING, owing: ENDING };
        }
        let owing = self.misfits.owing(position, is_owed, links, at.stack);
        let height = at.height.min(self.widest) as usize;
        let mut moves = opening.allowed & self.can_fire[height];
        if at.next == LAST_LINK {
            // Nothing comes after this hole, so a last move that runs nothing leaves the result.
            for choice in bits(moves & self.runs_nothing) {
                let CompiledMove { kind, cost, ref rule, .. } = self.steps[choice];
                let is_last = (kind == MoveKind::End) | (cost + self.cheapest > budget);
                let is_right =
                    (at.height + rule.pushes - rule.arity) as usize == segment.quotes.len();
                moves &= !(u64::from(is_last & !(is_right & segment.then.is_none())) << choice);
            }
        }
        // With so much to spare, a closer look would seldom rule a move out.
        if least.max(self.cheapest * u32::from(owing != 0)) + self.dearest <= budget {
            return Selection { moves, owing };
        }
        // The surfaces of the top quotations together, for each number of them, and which hold anything.
        let (mut tops, mut holding, mut below) = ([Surface::NONE; WIDEST + 1], 0, at.stack);
        for count in 0..height {
            let Link { surface, next, .. } = links[below as usize];
            (tops[count + 1], below) = (tops[count] | surface, next);
            holding |= u32::from(surface.has(Surface::HOLDS)) << count;
        }
        let unaffordable = if budget < 2 * self.cheapest { owing & !ENDING } else { 0 };
        moves &= !unaffordable;
        for choice in bits(moves & !ENDING) {
            let step = &self.steps[choice];
            let written = at.outlook.written | step.rule.abilities.when(!is_lone);
            let outlook = Outlook { written, is_owed: owing >> choice & 1 == 1, ..at.outlook };
            let after = outlook.fired(&step.rule, tops[step.rule.arity as usize], holding);
            let running = ahead | step.surface | tops[step.rule.runs as usize];
            let cost = step.cost + after.cost(&self.prices, running, segment.wants_variable);
            moves &= !(u64::from(cost > budget) << choice);
        }
        Selection { moves, owing }
    }
}
