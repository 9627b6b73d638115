//! The cheapest known phrase for each of many small effects, looked up by what it leaves.
//!
//! A *phrase* is a program with holes. Given its arguments it leaves a *shape*, which is made of
//! brackets and arguments alone, with the holes in the gaps between those tokens. `[?] cons` leaves
//! `[[A] ?]`: the shape `[[A]]`, with a hole in gap 4. Whatever code stands in that gap can be put in the hole.

use super::compact::{
    CLOSE, HOLE, MOST_HOLES, OPEN, VARIABLE, is_hole, is_variable, with_holes_renamed,
};
use super::work_counter::WorkCounter;

/// The most arguments that a phrase takes.
pub(super) const MOST_ARGUMENTS: usize = 5;

/// In [`Phrase::arguments`], one that the phrase drops.
pub(super) const DROPPED: u8 = MOST_ARGUMENTS as u8;

/// The most tokens in a shape, which is the number of bits in a set of gaps.
pub(super) const LONGEST_SHAPE: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct Phrase {
    /// Each hole has the number of its gap.
    pub program: Box<[u8]>,
    pub cost: u32,
    /// The gaps that have a hole.
    pub gaps: u32,
    /// Phrases of one shape have the same number here if they have the same arguments.
    pub order: u8,
    arity: u8,
    arguments: [u8; MOST_ARGUMENTS],
}

impl Phrase {
    /// The arguments from the deepest, numbered as they first appear in the shape.
    pub fn arguments(&self) -> &[u8] {
        &self.arguments[..usize::from(self.arity)]
    }
}

/// A node of the trie, which stands for the tokens on the way to it.
#[derive(Clone, Debug, Default)]
pub(super) struct Prefix {
    /// The child for an opening bracket, a closing one, and each argument; 0 where there is none.
    next: [u32; 2 + MOST_ARGUMENTS],
    /// The phrases that leave just these tokens, cheapest first. None is dominated by another.
    pub phrases: Vec<Phrase>,
}

/// A trie of shapes.
#[derive(Debug)]
pub(super) struct PhraseTable {
    prefixes: Vec<Prefix>,
    /// About how much memory it takes, and how much it may. Once it is full, a new phrase can only
    /// replace a worse one.
    bytes: usize,
    room: usize,
}

/// The work of entering a phrase.
const WORK_PER_PHRASE: u64 = 10;

fn branch(token: u8) -> usize {
    match token {
        OPEN => 0,
        CLOSE => 1,
        argument => 2 + usize::from(argument),
    }
}

impl PhraseTable {
    /// An empty table that may take `room` bytes.
    pub fn new(room: usize) -> PhraseTable {
        PhraseTable { prefixes: vec![Prefix::default()], bytes: 0, room }
    }

    pub fn root(&self) -> &Prefix {
        &self.prefixes[0]
    }

    /// The child of `prefix` for `token`, which is a bracket or the number of an argument.
    pub fn after(&self, prefix: &Prefix, token: u8) -> Option<&Prefix> {
        let next = *prefix.next.get(branch(token))?;
        (next != 0).then(|| &self.prefixes[next as usize])
    }

    /// The prefix that `branch` leads to from the one `at`, which is made if there is room.
    fn grow(&mut self, at: usize, branch: usize) -> Option<usize> {
        if self.prefixes[at].next[branch] == 0 && self.bytes < self.room {
            self.prefixes[at].next[branch] = self.prefixes.len() as u32;
            self.prefixes.push(Prefix::default());
            self.bytes += 2 * size_of::<Prefix>();
        }
        Some(self.prefixes[at].next[branch] as usize).filter(|&next| next != 0)
    }

    /// Enters `program`, which turns [`MOST_ARGUMENTS`] inputs into `result` and leaves the deepest
    /// `untouched` of them alone. The holes in the set `ended` are dropped from the phrase; any other
    /// occurs at most once in `result`.
    pub fn enter(
        &mut self,
        untouched: usize,
        result: &[u8],
        ended: u64,
        program: &[u8],
        cost: u32,
    ) {
        let mut arguments = [DROPPED; MOST_ARGUMENTS];
        let mut gap_of = [None; MOST_HOLES];
        let (mut at, mut length, mut named, mut gaps) = (0, 0, 0, 0u32);
        // Holes after the shape are not needed: such code can be written after the phrase.
        let end = result.iter().rposition(|&token| !is_hole(token)).map_or(0, |last| last + 1);
        for &(mut token) in &result[3 * untouched..end] {
            if length == LONGEST_SHAPE {
                return;
            } else if is_hole(token) {
                if ended >> (token - HOLE) & 1 == 0 && gaps >> length & 1 == 0 {
                    gaps |= 1 << length;
                    gap_of[usize::from(token - HOLE)] = Some(HOLE + length as u8);
                }
                continue;
            } else if is_variable(token) {
                let number = &mut arguments[usize::from(token - VARIABLE) - untouched];
                if *number == DROPPED {
                    (*number, named) = (named, named + 1);
                }
                token = *number;
            }
            let Some(next) = self.grow(at, branch(token)) else { return };
            (at, length) = (next, length + 1);
        }
        let arity = (MOST_ARGUMENTS - untouched) as u8;
        let phrase = Phrase { program: Box::default(), cost, gaps, order: 0, arity, arguments };
        self.store(at, &phrase, false, || with_holes_renamed(program, &gap_of).collect());
    }

    /// Stores `new`, with the text that `program` gives, at the prefix `at`, unless a phrase there with
    /// the same arguments dominates it: costs no more, and has a hole in each of its gaps. If each
    /// dominates the other, `new` wins just if `wins_ties`.
    fn store(
        &mut self,
        at: usize,
        new: &Phrase,
        wins_ties: bool,
        program: impl FnOnce() -> Box<[u8]>,
    ) {
        let phrases = &mut self.prefixes[at].phrases;
        let same_arguments = |it: &Phrase| it.arity == new.arity && it.arguments == new.arguments;
        let dominates =
            |one: &Phrase, other: &Phrase| one.cost <= other.cost && other.gaps & !one.gaps == 0;
        let is_better = |it: &Phrase| dominates(it, new) && !(wins_ties && dominates(new, it));
        if new.arity == 0 || phrases.iter().any(|it| same_arguments(it) && is_better(it)) {
            return;
        }
        let unused = || phrases.iter().map(|it| it.order + 1).max().unwrap_or(0);
        let order = phrases.iter().find(|it| same_arguments(it)).map_or_else(unused, |it| it.order);
        let count = phrases.len();
        phrases.retain(|it| !(same_arguments(it) && dominates(new, it)));
        let is_extra = phrases.len() == count;
        if u32::from(order) < u128::BITS && (!is_extra || self.bytes < self.room) {
            let program = program();
            self.bytes += usize::from(is_extra) * (3 * size_of::<Phrase>() + program.len());
            let place = phrases.partition_point(|it| it.cost <= new.cost);
            phrases.insert(place, Phrase { program, order, ..*new });
        }
    }

    /// Enters the phrases of `other`, short shapes first. They win ties, so that
    /// programs vary. From now on the table may take `room` bytes.
    pub fn merge(&mut self, other: &PhraseTable, room: usize, counter: &WorkCounter) {
        self.room = room;
        let mut pairs = std::collections::VecDeque::from([(0, other.root())]);
        while let Some((at, prefix)) = pairs.pop_front().filter(|_| counter.may_continue()) {
            counter.add(WORK_PER_PHRASE * (1 + prefix.phrases.len() as u64));
            prefix.phrases.iter().for_each(|it| self.store(at, it, true, || it.program.clone()));
            for (branch, &next) in prefix.next.iter().enumerate().filter(|(_, next)| **next != 0) {
                pairs.extend(self.grow(at, branch).map(|at| (at, &other.prefixes[next as usize])));
            }
        }
    }
}
