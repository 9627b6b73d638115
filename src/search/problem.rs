//! A search problem: fill the holes of one term so that it reduces to another.

use super::bound::Bound;
use super::options::{Pruning, SearchOptions};
use super::powers::Powers;
use super::store::{CLOSE, HOLES, Id, OPEN};
use super::target::Target;
use super::words::Words;
use crate::error::Error;
use crate::limits::{Limit, Limits};
use crate::reduce::Quotations;
use crate::rules::{Base, Rules};
use crate::term::{Name, Term, Token};

/// What is written next into a hole: an index of [`Problem::moves`].
pub(super) type Choice = u16;

/// The choice that ends a hole.
pub(super) const END: Choice = 0;

/// The most tokens that the two terms may have, and the most words that a base may have.
const LARGEST: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Item {
    End,
    Word(u32),
    Quote,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub item: Item,
    pub cost: u32,
    pub powers: Powers,
    /// Whether only its behaviour can matter, as nothing in the goal can be a remnant of it.
    pub replaceable: bool,
}

/// A term with holes, and what it must become.
#[derive(Clone, Debug)]
pub(super) struct Sketch {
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
pub(super) enum Comparison {
    /// The result must be the goal.
    Exact,
    /// The judge may also accept a result in which words are short of quotations.
    Lenient,
    /// Nothing. The holes stand in quotations that are never run, and all is up to the judge.
    Blind,
}

/// What the ordinary reducer makes of a program for each hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ruling {
    Right,
    Wrong,
    Unknown,
}

pub(super) type Judge<'a> = dyn Fn(&[Term]) -> Ruling + Sync + 'a;

#[derive(Debug)]
pub(super) struct Problem {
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
    /// For each word, whether no rule can bring it about.
    variables: Vec<bool>,
    pub target: Target,
    pub bound: Bound,
    pub pruning: Pruning,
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
        let Sketch { start, holes, goal, comparison } = sketch;
        let (lenient, blind) = (comparison != Comparison::Exact, comparison == Comparison::Blind);
        if [start.tokens().len(), goal.tokens().len(), base.words().len()]
            .iter()
            .any(|&n| n > LARGEST)
        {
            return Err(Limit::Search(LARGEST).into());
        }
        let given = || start.words().filter(|word| !holes.contains(word));
        let words =
            Words::new(base.words().iter().chain(given()).chain(goal.words()), rules, limits)?;
        let all = words.all();
        let made = words
            .reachable((0..all.len() as u32).filter(|&word| all[word as usize].arity.is_some()));
        let variables: Vec<bool> = made.iter().map(|made| !made).collect();
        let mut in_goal = vec![false; all.len()];
        goal.words()
            .filter_map(|word| words.find(word))
            .for_each(|word| in_goal[word as usize] = true);
        let remnants: Vec<usize> =
            (0..all.len()).filter(|&word| in_goal[word] && made[word]).collect();

        let mut moves =
            vec![Move { item: Item::End, cost: 0, powers: Powers::NONE, replaceable: false }];
        moves.extend(base.words().iter().zip(0..).map(|(name, word)| {
            let stays =
                |&remnant: &usize| all[remnant].arity.is_some() && words.reachable([word])[remnant];
            Move {
                item: Item::Word(word),
                cost: options.cost(name) as u32,
                powers: all[word as usize].powers,
                replaceable: !remnants.iter().any(stays),
            }
        }));
        if !options.flat {
            let cost = options.quote_cost as u32;
            moves.push(Move { item: Item::Quote, cost, powers: Powers::NONE, replaceable: true });
        }

        // Most of a search goes on quotations that run copies of themselves, and seldom to any end.
        moves.sort_by_key(|step| step.powers.has(Powers::COPY));

        let opaque = blind || options.quotations == Quotations::Opaque;
        let mut target =
            Target::new(&goal, &words, &variables, options.pruning.alignment && !blind);
        target.dense &= !blind;
        let priced: Vec<(Powers, u32)> =
            moves.iter().map(|step| (step.powers, step.cost)).collect();
        let may_remain = all.iter().zip(in_goal);
        Ok(Problem {
            may_remain: may_remain
                .map(|(word, in_goal)| in_goal || (lenient && word.arity.is_some()))
                .collect(),
            bound: Bound::new(&target, &priced, opaque),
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

    /// `term` written out flat, with the words `holes` as the first holes.
    pub fn flat(&self, term: &Term, holes: &[Name]) -> Vec<Id> {
        let token = |token: &Token| match token {
            Token::Word(name) => {
                let hole = holes.iter().position(|hole| hole == name).map(|hole| hole as Id);
                hole.or_else(|| self.words.find(name).map(|word| HOLES + word))
            }
            Token::Open => Some(OPEN),
            _ => Some(CLOSE),
        };
        term.tokens().iter().filter_map(token).collect()
    }

    pub fn is_variable(&self, word: &str) -> bool {
        self.words.find(word).is_some_and(|word| self.variables[word as usize])
    }

    pub fn word_of(&self, choice: Choice) -> Option<&Name> {
        match self.moves[usize::from(choice)].item {
            Item::Word(word) => Some(&self.words.all()[word as usize].name),
            _ => None,
        }
    }

    fn cost_of(&self, item: Item) -> Option<u32> {
        self.moves.iter().find(|step| step.item == item).map(|step| step.cost)
    }

    /// `None` if programs may not use the word.
    pub fn word_cost(&self, name: &str) -> Option<u32> {
        self.cost_of(Item::Word(self.words.find(name)?))
    }

    /// `None` if programs must be flat.
    pub fn quote_cost(&self) -> Option<u32> {
        self.cost_of(Item::Quote)
    }
}
