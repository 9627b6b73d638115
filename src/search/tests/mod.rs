//! The search, held against a plain enumerator that prunes nothing.

mod counts;
mod equations;
mod loops;

use std::collections::BTreeSet;

use super::options::Pruning;
use super::*;
use crate::goal::Goal;
use crate::reduce::Quotations;
use crate::reduce::reduce;
use crate::term::{Name, Term};

const WORDS: [&str; 22] = [
    "zap", "i", "unit", "rep", "m", "run", "dup", "k", "z", "nip", "sap", "t", "dip", "cat",
    "swap", "cons", "take", "sip", "cake", "cosp", "mud", "coup",
];

/// Words whose bodies hold other words, inert words, lambdas and themselves.
const OWN_RULES: &str = r"
    [B] [A] o == [cake] [k] A
    [A] say == A out
    [A] later == [A swap]
    nil == []
    both == A\ B\ [A] [B\ B A] B
    [A] again == A [A] again
";
const OWN_WORDS: [&str; 6] = ["o", "say", "later", "nil", "both", "again"];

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

pub(super) fn random_problem(rng: &mut fastrand::Rng) -> (Base, Rules, SearchOptions) {
    let mut rules = Rules::builtin();
    rules.load(OWN_RULES).unwrap();
    let mut words: Vec<&str> =
        (0..rng.usize(2..=4)).map(|_| WORDS[rng.usize(..WORDS.len())]).collect();
    if rng.u8(..4) == 0 {
        words[0] = OWN_WORDS[rng.usize(..OWN_WORDS.len())];
    }
    let options = SearchOptions {
        quotations: if rng.bool() { Quotations::Opaque } else { Quotations::Transparent },
        quote_cost: if rng.u8(..4) == 0 { 2 } else { 1 },
        flat: rng.u8(..8) == 0,
        costs: [(words[1].into(), if rng.u8(..5) == 0 { 2 } else { 1 })].into(),
        threads: rng.usize(1..=3),
        ..SearchOptions::default()
    };
    (Base::new(words.into_iter().map(Name::from)), rules, options)
}

/// No rule, each rule alone, and all together.
fn prunings() -> Vec<Pruning> {
    let none = Pruning {
        automaton: false,
        alignment: false,
        bounds: false,
        table: false,
        idle_holes: false,
        reach: false,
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
        Pruning { reach: true, ..none },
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
fn check_against_enumeration(seed: u64, most: usize) -> usize {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (base, rules, options) = random_problem(&mut rng);
    let limits = Limits { steps: 300, memory: 1 << 20, ..Limits::default() };
    let sizes = enumerate(&base, &options, most);
    let params = ["Z", "Y", "X"][..rng.usize(1..=3)].iter().map(|&name| Name::from(name)).collect();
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
    let is_plain = |term: &&Term| term.words().all(|word| frame.params().contains(word));
    let plain: Vec<&Term> = results.iter().copied().filter(is_plain).collect();
    let mut goals: Vec<Term> = (0..5).map(|_| plain[rng.usize(..plain.len())].clone()).collect();
    goals.push(results[rng.usize(..results.len())].clone());
    let (stranger, _) = Goal::read(WORDS[rng.usize(..WORDS.len())], &rules).unwrap();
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
        for pruning in prunings() {
            let all = rng.bool();
            let options =
                SearchOptions { pruning, all, max_size: Some(sizes.len() - 1), ..options.clone() };
            let found = exhaust(&effect, &base, &rules, &options, &limits, &mut |_| {}).unwrap();
            let context = format!("seed {seed}: {effect} over {base}, {options:?}");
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

/// `CATCOMB_SEEDS` asks for a longer run.
pub(super) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("CATCOMB_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

#[test]
fn every_pruning_rule_keeps_every_smallest_program() {
    let deep: usize = seeds(40).map(|seed| check_against_enumeration(seed, 12_000)).sum();
    assert!(deep > 40, "{deep}");
}
