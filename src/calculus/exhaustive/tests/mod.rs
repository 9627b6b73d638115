//! The search, held against a plain enumerator that prunes nothing.

mod counts;
mod equations;
mod loops;
mod planted;

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::calculus::goal::Goal;
use crate::calculus::query::Pruning;
use crate::calculus::reduce::{Quotations, reduce};
use crate::calculus::term::Term;
use crate::support::name::Name;
use crate::testing::{World, builtin_word, check, shape, world};

/// Every program over `base`, by size, for as many sizes as make about `most` programs.
pub(super) fn enumerate(base: &Base, options: &SearchOptions, most: usize) -> Vec<Vec<Term>> {
    let mut sizes = vec![vec![Term::default()]];
    while sizes.len() < 10 {
        let size = sizes.len();
        let mut programs = Vec::new();
        for first in 1..=size {
            let words = base.words().iter().filter(|word| options.cost(word) == first);
            let inner = first.checked_sub(options.quote_cost).filter(|_| !options.flat);
            let quotes =
                inner.iter().flat_map(|&inner| &sizes[inner]).map(|inner| inner.clone().quoted());
            for item in words.cloned().map(Term::word).chain(quotes) {
                programs.extend(sizes[size - first].iter().map(|rest| item.clone().then(rest)));
            }
        }
        if programs.len() > most {
            break;
        }
        sizes.push(programs);
    }
    sizes
}

/// No rule, each rule alone, and all together.
fn prunings() -> Vec<Pruning> {
    let none = Pruning {
        automaton: false,
        alignment: false,
        bounds: false,
        table: false,
        idle_holes: false,
        start: false,
        endgame: false,
        loops: false,
        eager: true,
    };
    vec![
        none,
        Pruning { automaton: true, ..none },
        Pruning { alignment: true, ..none },
        Pruning { bounds: true, ..none },
        Pruning { table: true, ..none },
        Pruning { idle_holes: true, ..none },
        Pruning { start: true, ..none },
        Pruning { endgame: true, ..none },
        Pruning { loops: true, ..none },
        Pruning { automaton: true, table: true, ..none },
        Pruning { alignment: true, bounds: true, ..none },
        Pruning { eager: true, ..Pruning::ALL },
        Pruning::ALL,
    ]
}

/// Checks goals that some program reaches, and goals that perhaps none does. Returns how many
/// had a program of more than three items.
fn check_against_enumeration(
    (world, arity, picks, stranger, ties): (World, usize, [Index; 6], &str, u16),
) -> usize {
    let (base, rules, options) = world.build();
    let limits = Limits { steps: 300, memory: 1 << 20, ..Limits::default() };
    let sizes = enumerate(&base, &options, 12_000);
    let params = ["Z", "Y", "W"][..arity].iter().map(|&name| Name::from(name)).collect();
    let frame = Effect::new(params, Term::default());
    let outcome = |program: &Term| {
        reduce(&frame.inputs().then(program), &rules, options.quotations, &limits)
            .ok()
            .map(|r| r.term)
    };
    let outcomes: Vec<Vec<Option<Term>>> =
        sizes.iter().map(|all| all.iter().map(outcome).collect()).collect();

    let results: Vec<&Term> =
        outcomes.iter().flatten().flatten().filter(|term| !term.has_lambda()).collect();
    let is_plain = |term: &&Term| term.words().all(|word| !rules.defines(word));
    let plain: Vec<&Term> = results.iter().copied().filter(is_plain).collect();
    let mut goals: Vec<Term> =
        picks[..5].iter().map(|pick| plain[pick.index(plain.len())].clone()).collect();
    goals.push(results[picks[5].index(results.len())].clone());
    let (stranger, _) = Goal::read(stranger, &rules).unwrap();
    let stranger = stranger.effect(&rules, options.quotations, &limits).unwrap();
    if let Some(names) = frame.params().get(..stranger.arity()) {
        goals.push(stranger.renamed(names.to_vec()).body().clone());
    }

    let mut deep = 0;
    for goal in goals {
        let matching = |(programs, outcomes): (&Vec<Term>, &Vec<Option<Term>>)| {
            let pairs =
                programs.iter().zip(outcomes).filter(|(_, result)| result.as_ref() == Some(&goal));
            pairs.map(|(program, _)| program.to_string()).collect::<BTreeSet<String>>()
        };
        let expected =
            sizes.iter().zip(&outcomes).map(matching).enumerate().find(|(_, all)| !all.is_empty());
        deep += usize::from(expected.as_ref().is_some_and(|(size, _)| *size > 3));
        let effect = Effect::new(frame.params().to_vec(), goal);
        let mut first = None;
        for (at, pruning) in prunings().into_iter().enumerate() {
            let all = ties >> at & 1 == 1;
            let options =
                SearchOptions { pruning, all, max_size: Some(sizes.len() - 1), ..options.clone() };
            let found = exhaust(&effect, &base, &rules, &options, &limits, &mut |_| {}).unwrap();
            let context = format!("{effect} over {base}, {options:?}");
            let Some((size, programs)) = &expected else {
                assert_eq!(found.size, None, "{context}");
                continue;
            };
            assert_eq!(found.size, Some(*size), "{context}");
            let listed: Vec<String> = found.programs.iter().map(Term::to_string).collect();
            assert_eq!(first.get_or_insert(listed[0].clone()), &listed[0], "{context}");
            assert_eq!(listed.len(), if all { programs.len() } else { 1 }, "{context}");
            assert!(listed.iter().all(|program| programs.contains(program)), "{context}");
        }
    }
    deep
}

#[test]
fn every_pruning_rule_keeps_every_smallest_program() {
    let cases = (world(), 1..=3usize, any::<[Index; 6]>(), builtin_word(), any::<u16>());
    let deep = check(40, cases, check_against_enumeration);
    assert!(deep > 40, "{deep}");
}

#[test]
fn a_program_that_contradicts_the_search_is_an_internal_error() {
    let (rules, limits, options) = (Rules::builtin(), Limits::default(), SearchOptions::default());
    let effect = rules.get("swap", &limits).unwrap().unwrap().effect.clone();
    let base = Base::parse("unit dip", &rules).unwrap();
    let mut search = Search::for_effect(&effect, &base, &rules, &options, &limits).unwrap();
    search.frontier.best = search.checked("unit dip".parse().unwrap());
    search.frontier.size = 2;
    assert!(search.audit().is_ok());
    search.frontier.size = 19;
    assert!(matches!(search.audit(), Err(Error::Internal(_))));
    search.frontier.size = 0;
    search.obstacle = Some(crate::calculus::obstacle::Obstacle::DeadStart);
    assert!(matches!(search.audit(), Err(Error::Internal(_))));
}
