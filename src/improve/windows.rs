//! Shortens a program by finding, exactly, the smallest equal of each stretch of it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::goal::Goal;
use crate::limits::Limits;
use crate::query::SearchOptions;
use crate::rules::{Base, Effect, Rules};
use crate::search::exhaust;
use crate::term::{Term, Token, partners};

/// The most nodes spent on one stretch, and the most stretches remembered.
const NODES: u64 = 20_000;
const REMEMBERED: usize = 50_000;

/// The stretches of whole items that start at token `start`, shortest first.
pub(super) fn stretches<'t>(
    tokens: &'t [Token],
    partner: &'t [usize],
    start: usize,
) -> impl Iterator<Item = Range<usize>> + 't {
    let next = move |end: &usize| {
        tokens.get(*end).filter(|token| **token != Token::Close).map(|_| partner[*end] + 1)
    };
    std::iter::successors(next(&start), next).map(move |end| start..end)
}

/// `program` with `middle` in place of the tokens `range`, which are whole items.
pub(super) fn spliced(program: &Term, range: Range<usize>, middle: &Term) -> Term {
    let tokens = program.tokens();
    Term::new([&tokens[..range.start], middle.tokens(), &tokens[range.end..]].concat())
}

/// The effect of a stretch, if it settles soon.
pub(super) fn effect_of(
    stretch: Term,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
) -> Option<Effect> {
    Goal::Program(stretch).effect(rules, options.quotations, &limits.with_steps(1_000)).ok()
}

pub(super) struct Windows<'a> {
    base: &'a Base,
    rules: &'a Rules,
    options: SearchOptions,
    /// For each stretch that was tried, its smaller equal if one was found.
    known: FxHashMap<Term, Option<Term>>,
}

impl<'a> Windows<'a> {
    pub fn new(base: &'a Base, rules: &'a Rules, options: &SearchOptions) -> Windows<'a> {
        let options = SearchOptions {
            all: false,
            threads: 1,
            max_nodes: Some(NODES),
            state: None,
            ..options.clone()
        };
        Windows { base, rules, options, known: FxHashMap::default() }
    }

    /// One pass over `program`, through stretches of up to `longest` tokens. Each shorter program
    /// is put to `accept`; with opaque quotations, an equal stretch is not always as good.
    pub fn pass(
        &mut self,
        mut program: Term,
        longest: usize,
        limits: &Limits,
        going: &dyn Fn() -> bool,
        accept: &mut dyn FnMut(&Term) -> bool,
    ) {
        let mut partner = partners(program.tokens());
        let mut start = 0;
        while start < program.tokens().len() && going() {
            let ranges = stretches(program.tokens(), &partner, start)
                .take_while(|range| range.len() <= longest);
            let shorter = ranges.take_while(|_| going()).find_map(|range| {
                let equal =
                    self.smaller(Term::new(program.tokens()[range.clone()].to_vec()), limits)?;
                Some(spliced(&program, range, &equal)).filter(&mut *accept)
            });
            match shorter {
                Some(shorter) => {
                    (partner, program, start) =
                        (partners(shorter.tokens()), shorter, start.saturating_sub(longest))
                }
                None => start += 1,
            }
        }
    }

    fn smaller(&mut self, stretch: Term, limits: &Limits) -> Option<Term> {
        if self.known.len() == REMEMBERED {
            self.known.clear();
        }
        let Windows { base, rules, options, known } = self;
        let search = |stretch: &Term| {
            options.max_size = Some(options.size(stretch).checked_sub(1)?);
            let effect = effect_of(stretch.clone(), rules, options, limits)?;
            exhaust(&effect, base, rules, options, limits, &mut |_| {}).ok()?.programs.pop()
        };
        known.entry(stretch).or_insert_with_key(search).clone()
    }
}
