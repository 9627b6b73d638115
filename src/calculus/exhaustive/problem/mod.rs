//! A search problem: fill the holes of one term so that it reduces to another.

mod abilities;
mod body;
mod extent;
mod target;
mod words;

pub(crate) use abilities::Abilities;
pub(crate) use body::Op;
pub(crate) use extent::Extent;
pub(crate) use target::{Depths, Target, bits};
pub(crate) use words::{Word, Words, items};

use crate::calculus::query::{Pruning, SearchOptions};
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Rules};
use crate::calculus::term::Term;
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// What is written next into a hole: an index of [`Problem::moves`].
pub(crate) type Choice = u16;

/// The choice that ends a hole.
pub(crate) const END: Choice = 0;

/// The most tokens that the two terms may have, and the most words that a base may have.
const LARGEST: usize = 20_000;

/// What a move writes: nothing more, a word, or a quotation with a new hole inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MoveKind {
    End,
    Word(u32),
    Quote,
}

/// One way to go on in a hole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub kind: MoveKind,
    pub cost: u32,
    pub abilities: Abilities,
    /// Whether the automaton may swap it for an equal. It may not if the word, or one that its
    /// rule leads to, stands unreduced in the goal: there its spelling counts.
    pub replaceable: bool,
}

/// A term with holes, and what it must become.
#[derive(Clone, Debug)]
pub(crate) struct Sketch {
    /// Has no lambdas.
    pub start: Term,
    /// The words of `start` that stand for the unknown programs.
    pub holes: Vec<Name>,
    /// A normal form without lambdas.
    pub goal: Term,
    pub comparison: Comparison,
}

/// How much the goal says about a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    /// The result must be the goal.
    Exact,
    /// The judge may also accept a result in which words are short of quotations. This is for the
    /// eta theory; `equations.rs` says why the pruning rules hold there.
    Lenient,
    /// Nothing. The holes stand in quotations that are never run, and all is up to the judge.
    /// No program is lost because every base word has a rule, and so may remain. An inert word that
    /// the goal lacks would make its quotation junk.
    Blind,
}

/// What the ordinary reducer makes of a program for each hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ruling {
    Right,
    Wrong,
    Unknown,
}

/// Rules on a program for each hole. It says `Unknown` if one of the limits comes first.
pub(crate) type Judge<'a> = dyn Fn(&[Term], &Limits) -> Ruling + Sync + 'a;

#[derive(Debug)]
pub(crate) struct Problem {
    pub start: Term,
    pub holes: Vec<Name>,
    pub goal: Term,
    pub comparison: Comparison,
    /// Whether the judge tells programs apart by how many items they need.
    pub exact_arity: bool,
    pub quotations: Quotations,
    /// Whether the machine leaves the quotations of a result as they are.
    pub opaque: bool,
    pub base: Base,
    pub words: Words,
    pub moves: Vec<Move>,
    /// The least that an item costs.
    pub cheapest: u32,
    /// For each word, whether it may be part of the result.
    pub may_remain: Vec<bool>,
    /// For each word, whether it is a *variable*: one that no program and no rule can bring about.
    variables: Vec<bool>,
    pub target: Target,
    pub pruning: Pruning,
}

/// Fails if the start, the goal or the base, which have these `lengths`, is too large to search.
pub(crate) fn admit(lengths: [usize; 3]) -> Result<(), Limit> {
    if lengths.iter().any(|&length| length > LARGEST) {
        Err(Limit::Search(LARGEST))
    } else {
        Ok(())
    }
}

impl Problem {
    pub fn new(
        sketch: Sketch,
        base: &Base,
        rules: &Rules,
        options: &SearchOptions,
        limits: &Limits,
    ) -> Result<Problem, Error> {
        options.validate(base)?;
        // A base may have been made under other rules, and the pruning counts on these.
        if let Some(word) = base.words().iter().find(|word| !rules.defines(word)) {
            let message = format!("the base word `{}` has no rule", excerpt(word));
            return Err(Diagnostic::new(message).into());
        }
        let Sketch { start, holes, goal, comparison } = sketch;
        let (lenient, blind) = (comparison != Comparison::Exact, comparison == Comparison::Blind);
        admit([start.tokens().len(), goal.tokens().len(), base.words().len()])?;
        let given = || start.words().filter(|word| !holes.contains(word));
        let words =
            Words::new(base.words().iter().chain(given()).chain(goal.words()), rules, limits)?;
        let all = words.all();
        // The base's words come first.
        let is_source = |&word: &u32| {
            (word as usize) < base.words().len() || all[word as usize].arity.is_some()
        };
        let made = words.reachable((0..all.len() as u32).filter(is_source));
        let variables: Vec<bool> = made.iter().map(|made| !made).collect();
        let mut in_goal = vec![false; all.len()];
        goal.words()
            .filter_map(|word| words.find(word))
            .for_each(|word| in_goal[word as usize] = true);
        let remnants: Vec<usize> =
            (0..all.len()).filter(|&word| in_goal[word] && made[word]).collect();

        let mut moves = vec![Move {
            kind: MoveKind::End,
            cost: 0,
            abilities: Abilities::NONE,
            replaceable: false,
        }];
        moves.extend(base.words().iter().zip(0..).map(|(name, word)| {
            let stays =
                |&remnant: &usize| all[remnant].arity.is_some() && words.reachable([word])[remnant];
            Move {
                kind: MoveKind::Word(word),
                cost: options.cost(name) as u32,
                abilities: all[word as usize].abilities,
                replaceable: !remnants.iter().any(stays),
            }
        }));
        if !options.flat {
            let cost = options.quote_cost as u32;
            moves.push(Move {
                kind: MoveKind::Quote,
                cost,
                abilities: Abilities::NONE,
                replaceable: true,
            });
        }

        // Most of a search goes on quotations that run copies of themselves, and seldom to any end.
        moves.sort_by_key(|step| step.abilities.has(Abilities::COPY));

        let opaque = blind || options.quotations == Quotations::Opaque;
        let mut target =
            Target::new(&goal, &words, &variables, options.pruning.alignment && !blind);
        target.dense &= !blind;
        let may_remain = all.iter().zip(in_goal);
        Ok(Problem {
            may_remain: may_remain
                .map(|(word, in_goal)| in_goal || (lenient && word.arity.is_some()))
                .collect(),
            opaque,
            cheapest: moves[1..].iter().map(|step| step.cost).min().unwrap_or(1),
            pruning: options.pruning,
            start,
            holes,
            goal,
            comparison,
            base: base.clone(),
            exact_arity: false,
            quotations: options.quotations,
            words,
            variables,
            moves,
            target,
        })
    }

    pub fn is_variable(&self, word: &str) -> bool {
        self.words.find(word).is_some_and(|word| self.variables[word as usize])
    }

    /// Whether some word of the goal is inert and yet no variable, because a rule produces it.
    pub fn goal_has_produced_inert_word(&self) -> bool {
        let mut words = self.goal.words().filter_map(|word| self.words.find(word));
        words.any(|word| {
            self.words.all()[word as usize].arity.is_none() && !self.variables[word as usize]
        })
    }

    /// Whether the rule of some base word has a word with a rule in its body.
    pub fn base_brings_rules(&self) -> bool {
        let all = self.words.all();
        let mut brought = all[..self.base.words().len()].iter().flat_map(Word::mentions);
        brought.any(|word| all[word as usize].arity.is_some())
    }

    pub fn word_of(&self, choice: Choice) -> Option<&Name> {
        match self.moves[usize::from(choice)].kind {
            MoveKind::Word(word) => Some(&self.words.all()[word as usize].name),
            _ => None,
        }
    }

    fn cost_of(&self, kind: MoveKind) -> Option<u32> {
        self.moves.iter().find(|step| step.kind == kind).map(|step| step.cost)
    }

    /// `None` if programs may not use the word.
    pub fn word_cost(&self, name: &str) -> Option<u32> {
        self.cost_of(MoveKind::Word(self.words.find(name)?))
    }

    /// `None` if programs must be flat.
    pub fn quote_cost(&self) -> Option<u32> {
        self.cost_of(MoveKind::Quote)
    }
}
