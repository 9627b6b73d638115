//! Every run here is bounded by counted work on one thread, so it goes the same way each time.

use std::cell::Cell;

use fastrand::Rng;

use super::improver::Improver;
use super::work_counter::WorkCounter;
use super::worker::Worker;
use super::{build, learn};
use crate::calculus::exhaustive::Candidate;
use crate::calculus::goal::Goal;
use crate::calculus::query::{LemmaUse, SearchOptions};
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::term::Term;
use crate::support::limits::Limits;

struct Question {
    effect: Effect,
    base: Base,
    rules: Rules,
    options: SearchOptions,
    limits: Limits,
}

fn golf() -> SearchOptions {
    SearchOptions { quotations: Quotations::Opaque, quote_cost: 2, ..SearchOptions::default() }
}

impl Question {
    fn new(goal: &str, base: &str, options: SearchOptions) -> Question {
        Question::with_rules(goal, base, options, Rules::builtin())
    }

    fn with_rules(goal: &str, base: &str, options: SearchOptions, rules: Rules) -> Question {
        let (limits, (goal, _)) = (Limits::default(), Goal::read(goal, &rules).unwrap());
        let effect = goal.effect(&rules, options.quotations, &limits).unwrap();
        let options = SearchOptions { threads: 1, ..options };
        Question { effect, base: Base::parse(base, &rules).unwrap(), rules, options, limits }
    }

    /// The best program after `polls` intervals of work, from `given` or the compiler.
    fn shortened(&self, given: Option<&str>, polls: u32) -> Option<Term> {
        self.best(given, polls)?.programs.pop()
    }

    fn best(&self, given: Option<&str>, polls: u32) -> Option<Candidate> {
        let Question { effect, base, rules, options, limits } = self;
        let improver = Improver::new(effect, base, rules, options, limits).unwrap();
        match given {
            Some(given) => improver.offer(given.parse().unwrap(), None),
            None => improver.compile(limits),
        }
        let asked = Cell::new(0);
        improver.work(0, limits, &|| asked.replace(asked.get() + 1) < polls);
        assert_eq!(asked.get(), polls + 1, "it stops when first told to");
        improver.best()
    }

    fn size(&self, given: Option<&str>, polls: u32) -> usize {
        self.options.size(&self.shortened(given, polls).expect("a program"))
    }

    /// The sizes of the programs that `task` builds in `turns` turns. Each must be right.
    fn built(&self, turns: usize, task: fn(&mut Worker<'_>) -> Option<Term>) -> Vec<u32> {
        let Question { effect, base, rules, options, limits } = self;
        let improver = &Improver::new(effect, base, rules, options, limits).unwrap();
        let counter = &WorkCounter::new(&|| true);
        let mut worker = Worker { improver, limits, counter, rng: Rng::with_seed(options.seed) };
        (0..3).for_each(|_| learn::simple_phrases(&mut worker, 4_000_000));
        let judge = |program: Term| {
            let candidate = improver.search.checked(program.clone());
            let candidate =
                candidate.unwrap_or_else(|| panic!("{program} for {effect} over {base}"));
            improver.pool().record(&candidate);
            candidate.size
        };
        (0..turns).filter_map(|_| task(&mut worker)).map(judge).collect()
    }
}

#[test]
fn abstraction_builds_only_right_programs() {
    let (nested, wide) = ("[C] [B] [A] -- [[A] [A C]] C [[]]", "( a b c d e f -- f b a a )");
    let goals = ["s'", "j", "cake", "poke", nested, wide];
    let bases = [
        ("mlatu", golf()),
        ("mlatu", SearchOptions::default()),
        ("cake k", SearchOptions::default()),
    ];
    for (base, options) in bases {
        for goal in goals {
            let question = Question::new(goal, base, options.clone());
            let sizes = question.built(5, |worker| build::backward(worker, 0));
            assert!(!sizes.is_empty(), "{goal} over {base}");
        }
    }
}

#[test]
fn shared_code_beats_what_abstraction_alone_builds() {
    let question = Question::new("j'", "mlatu", golf());
    let least = |sizes: Vec<u32>| sizes.into_iter().min().unwrap();
    let alone = least(question.built(20, |worker| build::backward(worker, 0)));
    let shared = least(question.built(300, |worker| build::with_shared_code(worker, 0)));
    assert!(shared <= 22 && shared < alone, "{shared} against {alone}");
}

#[test]
fn small_bases_get_far_below_the_compiler() {
    for (goal, base) in [("j", "s' k"), ("cake", "mud k"), ("j'", "coup sap")] {
        let question = Question::new(goal, base, SearchOptions::default());
        let (compiled, shortened) = (question.size(None, 0), question.size(None, 400));
        assert!(3 * shortened <= 2 * compiled, "{goal} over {base}: {compiled} to {shortened}");
    }
}

#[test]
fn a_seed_fixes_the_program() {
    let run = |seed| {
        let options = SearchOptions { seed, ..SearchOptions::default() };
        Question::new("j'", "cake k", options).shortened(None, 60)
    };
    assert_eq!(run(1), run(1));
    assert!((2..5).any(|seed| run(seed) != run(1)));
}

#[test]
fn a_long_program_with_too_many_inputs_for_bytes_is_shortened_in_parts() {
    let given = "dup zap swap swap zap ".repeat(170) + "zap";
    let question = Question::new(&given, "dup zap swap", SearchOptions::default());
    assert!(question.size(Some(&given), 400) < 250);
}

#[test]
fn a_flat_search_gets_a_program_without_the_compiler() {
    let mut rules = Rules::builtin();
    rules.load("nothing == []").unwrap();
    let options = SearchOptions { flat: true, ..SearchOptions::default() };
    let question = Question::with_rules("s", "nothing cons swap dup cat i", options, rules);
    let program = question.shortened(None, 200).expect("a program");
    assert_eq!(program.words().count(), program.size());
}

#[test]
fn a_dear_word_is_used_no_more_than_it_must_be() {
    let costs = [("dup".into(), 1000), ("swap".into(), 900)].into();
    let question =
        Question::new("s", "kerby swap", SearchOptions { costs, ..SearchOptions::default() });
    assert!((1000..1020).contains(&question.size(None, 200)));
}

#[test]
fn it_still_gains_in_little_memory() {
    let mut question = Question::new("j", "s' k", SearchOptions::default());
    question.limits.memory = 1 << 20;
    assert!(question.size(None, 200) < question.size(None, 0));
}

#[test]
fn a_shortened_program_says_whether_lemmas_went_into_it() {
    let lemma_use = |lemmas, polls| {
        let options = SearchOptions { lemmas, ..SearchOptions::default() };
        Question::new("j", "s' k", options).best(None, polls).expect("a program").lemmas
    };
    assert_eq!(lemma_use(true, 0), Some(LemmaUse::Built));
    assert_eq!(lemma_use(true, 200), Some(LemmaUse::Shortened));
    assert_eq!(lemma_use(false, 50), None);
}
