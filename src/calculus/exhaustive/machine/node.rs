//! An item of a term with holes, and the summary of all that lies in it.

use super::surface::Surface;
use crate::calculus::exhaustive::problem::{Abilities, Depths, Problem};
use crate::calculus::term::{Term, Token};
use crate::support::name::Name;

/// An item. The holes come first, then the words, then the one inert word that junk
/// holds, then the junk quotation, and then all other quotations.
pub(crate) type Id = u32;

/// How many holes can be open at once.
pub(crate) const HOLES: Id = 64;

/// In a term written out flat, the brackets. Anything else is an item that is no quotation.
pub(crate) const OPEN: Id = Id::MAX;
pub(crate) const CLOSE: Id = Id::MAX - 1;

/// The last hole is kept for patterns, where it stands for any items at all.
pub(crate) const WILDCARD: Id = HOLES - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Quote,
    /// A variable, or any other word without a rule. Nothing reaches past it.
    Inert,
    /// A word with a rule.
    Word,
    /// The part of a program that is not written yet.
    Hole,
}

/// What lies in an item or a sequence, at any depth.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    /// The goal's occurrences that some variable here can still become.
    pub supply: u64,
    /// The goal's items that something here may turn out to equal.
    pub present: u64,
    pub holes: u64,
    /// The holes that occur more than once.
    pub shared: u64,
    /// The followed variables in text order, four bits each, the last one lowest.
    pub order: u64,
    /// The depths of the variables that can become each occurrence.
    pub depths: Depths,
    /// The number of items, saturating.
    pub size: u32,
    /// The number of followed variables, saturating; `order` holds them only up to 16.
    pub variables: u8,
    /// [`JUNK`], [`REDEX`] and [`VARIABLE`].
    pub flags: u8,
    /// What the words here can do.
    pub abilities: Abilities,
    /// The same, for the words that may act on a variable or on junk as the term stands: those
    /// outside quotations and, if quotations are reduced, those inside one that holds either.
    /// Any other word does so only after its quotation has been run or joined to another.
    pub loose: Abilities,
}

/// Holds something that the goal has no place for, and so must be dropped.
pub(crate) const JUNK: u8 = 1;
/// Holds a word that can fire.
pub(crate) const REDEX: u8 = 2;
/// Holds a variable, even one that [`Summary::supply`] leaves out because it can only be dropped.
pub(crate) const VARIABLE: u8 = 4;

impl Summary {
    pub const EMPTY: Summary = Summary {
        supply: 0,
        present: 0,
        holes: 0,
        shared: 0,
        order: 0,
        depths: Depths(0),
        size: 0,
        variables: 0,
        flags: 0,
        abilities: Abilities::NONE,
        loose: Abilities::NONE,
    };

    #[inline]
    pub fn append(&mut self, next: &Summary) {
        self.supply |= next.supply;
        self.present |= next.present;
        self.shared |= next.shared | (self.holes & next.holes);
        self.holes |= next.holes;
        self.order = self.order.wrapping_shl(4 * u32::from(next.variables)) | next.order;
        self.depths.0 |= next.depths.0;
        self.size = self.size.saturating_add(next.size);
        self.variables = self.variables.saturating_add(next.variables);
        self.flags |= next.flags;
        self.abilities |= next.abilities;
        self.loose |= next.loose;
    }

    /// Keeps only the occurrences `supply`.
    pub fn restrict(&mut self, supply: u64) {
        self.depths = self.depths.only(supply);
        self.supply &= supply;
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub summary: Summary,
    /// The goal's items that this one may turn out to equal, if nothing takes it as an argument.
    pub fits: u64,
    /// Where a quotation's contents lie in the store.
    pub start: u32,
    /// The number of a quotation's items, or of a word's parameters.
    pub len: u32,
    /// That of a quotation's contents, or else of the item itself.
    pub surface: Surface,
    pub kind: Kind,
    /// Whether this word may not be part of the result. One with a rule must then get its
    /// quotations and fire; an inert one must never be run.
    pub must_fire: bool,
}

/// `term` written out flat, with the words `holes` as the first holes.
pub(crate) fn flat(problem: &Problem, term: &Term, holes: &[Name]) -> Vec<Id> {
    let token = |token: &Token| match token {
        Token::Word(name) => {
            let hole = holes.iter().position(|hole| hole == name).map(|hole| hole as Id);
            hole.or_else(|| problem.words.find(name).map(|word| HOLES + word))
        }
        Token::Open => Some(OPEN),
        _ => Some(CLOSE),
    };
    term.tokens().iter().filter_map(token).collect()
}
