//! The two stacks, and what words do to them, forwards and backwards.

use crate::error::Error;
use crate::goal::Goal;
use crate::limits::{Limit, Limits};
use crate::query::SearchOptions;
use crate::rules::{Base, DIP, Rules};
use crate::term::{Name, Term, Token};

/// An input's number, or one of the marks below.
pub(super) type Slot = u32;

/// Stands between the stacks, which are held as one row: the data stack from its bottom, then the
/// return stack from its top. So `>r` and `r>` move only this mark.
pub(super) const TOP: Slot = Slot::MAX;
/// In a pattern, a place whose item is dropped later.
pub(super) const ANY: Slot = Slot::MAX - 1;
/// Any input that the goal does not keep; telling them apart would only multiply the states.
pub(super) const JUNK: Slot = Slot::MAX - 2;

/// A word's rule has this many steps to show that it is a shuffle.
const MOST_STEPS: u64 = 100_000;

#[derive(Clone, Debug)]
pub(super) enum Action {
    /// Takes `arity` items, and leaves those with these indices.
    Word {
        name: Name,
        arity: usize,
        outputs: Vec<usize>,
    },
    ToReturn,
    FromReturn,
}

#[derive(Clone, Debug)]
pub(super) struct Move {
    pub action: Action,
    pub cost: usize,
}

/// The moves of `base`, or else the first of its words that is no shuffle.
pub(super) fn moves(
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
) -> Result<Result<Vec<Move>, Name>, Error> {
    let mut moves = Vec::new();
    for name in base.free_words() {
        let word = Goal::Program(Term::word(name.clone()));
        let effect = match word.effect(rules, options.quotations, &limits.with_steps(MOST_STEPS)) {
            Err(stop @ (Limit::Time | Limit::Interrupted)) => return Err(stop.into()),
            effect => effect.ok(),
        };
        let shuffle = effect.and_then(|effect| Some((effect.arity(), effect.shuffle()?)));
        let Some((arity, outputs)) = shuffle else { return Ok(Err(name.clone())) };
        let action = Action::Word { name: name.clone(), arity, outputs };
        moves.push(Move { action, cost: options.cost(name) });
    }
    if base.has_return_stack() && !options.flat {
        moves.push(Move { action: Action::ToReturn, cost: options.quote_cost });
        moves.push(Move { action: Action::FromReturn, cost: options.cost(DIP) });
    }
    Ok(Ok(moves))
}

/// `items` on the data stack, and nothing on the return stack.
pub(super) fn row(items: impl IntoIterator<Item = Slot>) -> Vec<Slot> {
    items.into_iter().chain([TOP]).collect()
}

pub(super) fn top(row: &[Slot]) -> usize {
    row.iter().position(|&item| item == TOP).unwrap_or(row.len())
}

impl Action {
    /// Puts in `out` what this makes of `row`; false if a stack is too short.
    pub fn forwards(&self, row: &[Slot], out: &mut Vec<Slot>) -> bool {
        let top = top(row);
        out.clear();
        match self {
            Action::Word { arity, outputs, .. } if *arity <= top => {
                let (kept, taken) = row[..top].split_at(top - arity);
                out.extend_from_slice(kept);
                out.extend(outputs.iter().map(|&index| taken[index]));
                out.extend_from_slice(&row[top..]);
            }
            Action::ToReturn if top > 0 => {
                out.extend_from_slice(row);
                out.swap(top, top - 1);
            }
            Action::FromReturn if top + 1 < row.len() => {
                out.extend_from_slice(row);
                out.swap(top, top + 1);
            }
            _ => return false,
        }
        true
    }

    /// Puts in `out` the pattern of just those rows that this turns into a match for `pattern`;
    /// false if there are none.
    pub fn backwards(&self, pattern: &[Slot], out: &mut Vec<Slot>) -> bool {
        let (arity, outputs) = match self {
            Action::Word { arity, outputs, .. } => (arity, outputs),
            Action::ToReturn => return Action::FromReturn.forwards(pattern, out),
            Action::FromReturn => return Action::ToReturn.forwards(pattern, out),
        };
        let top = top(pattern);
        let Some(kept) = top.checked_sub(outputs.len()) else { return false };
        out.clear();
        out.extend_from_slice(&pattern[..kept]);
        out.resize(kept + arity, ANY);
        for (&index, &wanted) in outputs.iter().zip(&pattern[kept..top]) {
            match &mut out[kept + index] {
                place @ &mut ANY => *place = wanted,
                place if wanted != ANY && wanted != *place => return false,
                _ => {}
            }
        }
        out.extend_from_slice(&pattern[top..]);
        true
    }

    /// The number of items that a word takes, and those that it leaves.
    pub fn shuffle(&self) -> Option<(usize, &[usize])> {
        match self {
            Action::Word { arity, outputs, .. } => Some((*arity, outputs)),
            _ => None,
        }
    }
}

/// The term for `path`, whose entries index `moves` and leave the return stack as it was.
pub(super) fn program(path: &[usize], moves: &[Move]) -> Term {
    let tokens = |&index: &usize| match &moves[index].action {
        Action::Word { name, .. } => vec![Token::Word(name.clone())],
        Action::ToReturn => vec![Token::Open],
        Action::FromReturn => vec![Token::Close, Token::Word(DIP.into())],
    };
    Term::new(path.iter().flat_map(tokens).collect())
}

pub(super) fn cost(path: &[usize], moves: &[Move]) -> usize {
    path.iter().map(|&index| moves[index].cost).sum()
}
