//! The goal, laid out as bit masks so that a piece of a term can be tried at every place at once.
//!
//! Each sequence of the goal (its top level and each quotation's contents) has one *position* for
//! each item and one for its end. A sequence's positions are consecutive bits, so shifting a set of
//! positions right by one steps each to the item before it. Each use of a variable is an
//! *occurrence*, numbered in text order.
//!
//! The goal `[B A] A` has the positions 0 `[B A]`, 1 `A`, 2 the end, and inside the quotation 3 `B`,
//! 4 `A`, 5 its end. Its occurrences are 0 `B`, 1 the quoted `A`, 2 the bare `A`.

use super::words::{Words, items};
use crate::calculus::term::{Term, Token};

/// Where the first eight occurrences are: byte `d` has those inside `d` quotations, and the last
/// byte those inside seven or more.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Depths(pub u64);

impl Depths {
    const EVERY_DEPTH: u64 = 0x0101_0101_0101_0101;

    pub fn bare(occurrences: u64) -> Depths {
        Depths(occurrences & 0xFF)
    }

    #[inline]
    pub fn quoted(self) -> Depths {
        Depths(self.0 << 8 | self.0 & 0xFF << 56)
    }

    #[inline]
    pub fn only(self, occurrences: u64) -> Depths {
        Depths(self.0 & ((occurrences & 0xFF) * Depths::EVERY_DEPTH))
    }

    /// Whether some occurrence of `allowed` is at none of the depths allowed for it.
    #[inline]
    pub fn misses(self, allowed: Depths) -> bool {
        let any_depth =
            |mask: u64| [32, 16, 8].iter().fold(mask, |mask, shift| mask | mask >> shift) as u8;
        any_depth(self.0 & allowed.0) != any_depth(allowed.0)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Target {
    /// Whether the masks below describe the goal. Too large a goal is only compared at the end.
    pub aligned: bool,
    /// The positions that hold items.
    pub items: u64,
    /// Those that hold quotations.
    pub quotations: u64,
    /// The end of the top level, which starts at position 0.
    pub top_end: u64,
    /// The starts and ends of the quotations' contents.
    pub starts: u64,
    pub ends: u64,
    /// For each position, that of the quotation that it lies in; 0 at the top level.
    pub owner: Vec<u64>,
    /// For each position, the occurrences that come before it in the text.
    pub before: Vec<u64>,
    /// For each occurrence, the items that hold it.
    pub holders: Vec<u64>,
    /// All occurrences.
    pub occurrences: u64,
    /// For each occurrence, its own depth with the lesser ones, and with the greater ones.
    pub no_deeper: Depths,
    pub no_shallower: Depths,
    /// For each word, the positions where it stands, and its occurrences if it is a variable.
    pub places: Vec<(u64, u64)>,
    /// The quotations that hold a variable and are more than a wrapper for another quotation.
    pub joined: u64,
    /// The variable of each occurrence.
    pub order: Vec<u32>,
    /// The variables whose count and order are followed: the first [`Target::MOST_FOLLOWED`].
    pub followed: Vec<u32>,
    /// Whether every item holds a variable, so that code without one can only produce nothing.
    pub dense: bool,
    /// How deep quotations nest.
    pub depth: usize,
    /// The top level: a word, or `None` for a quotation.
    pub top: Vec<Option<u32>>,
    /// How many quotations it ends in.
    pub last_quotations: usize,
}

impl Target {
    /// A followed variable is a digit of four bits, and 0 is none.
    const MOST_FOLLOWED: usize = 14;

    /// Lays out `goal`. The `variables` are the words that no program can bring about.
    pub fn new(goal: &Term, words: &Words, variables: &[bool], align: bool) -> Target {
        let tokens = goal.tokens();
        let number = |at: usize| match &tokens[at] {
            Token::Word(name) => words.find(name),
            _ => None,
        };
        let variable = |at: usize| number(at).filter(|&word| variables[word as usize]);
        let order: Vec<u32> = (0..tokens.len()).filter_map(variable).collect();
        let hollow = tokens.windows(2).any(|pair| pair == [Token::Open, Token::Close]);
        let dense = !hollow && goal.words().count() == order.len();
        let places = vec![(0, 0); words.all().len()];
        let items_in = items(goal);
        let top = items_in(0..tokens.len()).into_iter().map(|item| number(item.start)).collect();
        let nesting = tokens.iter().scan(0, |depth, token| {
            *depth =
                *depth + usize::from(*token == Token::Open) - usize::from(*token == Token::Close);
            Some(*depth)
        });
        let depth = nesting.max().unwrap_or(0);
        let mut target = Target { order, dense, places, top, depth, ..Target::default() };
        target.last_quotations = target.top.iter().rev().take_while(|item| item.is_none()).count();
        for &variable in &target.order {
            let followed = &mut target.followed;
            if followed.len() < Target::MOST_FOLLOWED && !followed.contains(&variable) {
                followed.push(variable);
            }
        }
        if !align || tokens.len() >= 64 {
            target.mark_variables();
            return target;
        }
        let before = |at: usize| (1u64 << (0..at).filter_map(variable).count()) - 1;
        target.aligned = true;
        target.occurrences = before(tokens.len());
        target.holders = vec![0; target.order.len()];
        let mut sequences = vec![(0..tokens.len(), 0u64, 0u8)];
        while let Some((range, owner, depth)) = sequences.pop() {
            let start = 1 << target.before.len();
            for item in items_in(range.clone()) {
                let position = 1 << target.before.len();
                let held = before(item.end) & !before(item.start);
                target.items |= position;
                target.before.push(before(item.start));
                target.owner.push(owner);
                bits(held).for_each(|occurrence| target.holders[occurrence] |= position);
                if let Some(word) = number(item.start) {
                    let places = &mut target.places[word as usize];
                    *places = (places.0 | position, places.1 | held);
                    let depth = 8 * depth.min(7);
                    target.no_deeper.0 |= Depths(u64::MAX >> (56 - depth)).only(held).0;
                    target.no_shallower.0 |= Depths(u64::MAX << depth).only(held).0;
                } else {
                    let inside = item.start + 1..item.end - 1;
                    let wrapper = matches!(&items_in(inside.clone())[..], [only] if only.len() > 1);
                    target.quotations |= position;
                    target.joined |= if held != 0 && !wrapper { position } else { 0 };
                    sequences.push((inside, position, depth + 1));
                }
            }
            let end = 1 << target.before.len();
            target.before.push(before(range.end));
            target.owner.push(owner);
            if owner == 0 {
                target.top_end = end;
            } else {
                target.starts |= start;
                target.ends |= end;
            }
        }
        target
    }

    /// The digit that stands for `word`, from 1, if it is a followed variable.
    pub fn digit(&self, word: u32) -> Option<u8> {
        self.followed.iter().position(|&variable| variable == word).map(|at| at as u8 + 1)
    }

    /// Without positions, each of the first 64 variables counts as one occurrence.
    fn mark_variables(&mut self) {
        for &variable in &self.order {
            let occurrence = &mut self.places[variable as usize].1;
            if *occurrence == 0 && self.occurrences != u64::MAX {
                *occurrence = self.occurrences + 1;
                self.occurrences |= *occurrence;
            }
        }
    }

    /// The items that use only the occurrences `supply`.
    #[inline]
    pub fn within(&self, supply: u64) -> u64 {
        bits(self.occurrences & !supply).fold(self.items, |items, lost| items & !self.holders[lost])
    }

    /// Where a stretch can start that ends at one of `ends` and uses only the occurrences `supply`.
    #[inline]
    pub fn stretch(&self, ends: u64, supply: u64) -> u64 {
        let passable = self.within(supply);
        let (mut reached, mut front) = (ends, ends);
        while front != 0 {
            front = (front >> 1) & passable;
            reached |= front;
        }
        reached
    }
}

/// The indices of the set bits, lowest first.
#[inline]
pub(crate) fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}
