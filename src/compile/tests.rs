use super::*;
use crate::syntax::equations;

fn effect(text: &str) -> Effect {
    match Goal::read(text, &Rules::builtin()).unwrap().0 {
        Goal::Effect(effect) => effect.anonymous(),
        Goal::Program(_) => panic!("{text} is no effect"),
    }
}

fn random_term(rng: &mut fastrand::Rng, words: &[&str], size: usize) -> String {
    let (mut text, mut open) = (String::new(), 0);
    for _ in 0..size {
        if rng.u8(..5) < 2 {
            text += "[";
            open += 1;
        } else if !words.is_empty() {
            text += &format!(" {} ", words[rng.usize(..words.len())]);
        }
        while open > 0 && rng.bool() {
            text += "]";
            open -= 1;
        }
    }
    text + &"]".repeat(open)
}

#[test]
fn every_lemma_is_true() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let mut false_ones = Vec::new();
    for lemma in equations(include_str!("../../data/lemmas.comb")).unwrap() {
        let [word, program] = [0, 1].map(|side| &lemma.sides[side].parsed.term);
        let rule = rules.get(&word.to_string(), &limits).unwrap().unwrap();
        let run = rule.effect.inputs().then(program);
        let result = reduce(&run, &rules, Quotations::Transparent, &limits).unwrap().term;
        if result != *rule.effect.body() {
            false_ones.push(format!("{word} == {program} gives {result}"));
        }
    }
    assert!(false_ones.is_empty(), "{false_ones:#?}");
}

#[test]
fn seeds_vary_the_program_and_costs_steer_it() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let base = Base::parse("dentato", &rules).unwrap();
    let goal = effect("[D] [C] [B] [A] -- [A [C]] D [B] [D C] A B");
    let mut options = SearchOptions::default();
    let programs = |options: &SearchOptions| -> Vec<Term> {
        let compiler = Compiler::new(&base, &rules, options, &limits).unwrap();
        (0..20).map(|seed| compiler.program(&goal, seed, &limits).unwrap().unwrap()).collect()
    };
    let plain = programs(&options);
    assert!(plain.iter().collect::<rustc_hash::FxHashSet<_>>().len() > 3);
    assert!(plain[0].words().any(|word| &**word == "sip"));
    options.costs.insert("sip".into(), 100);
    assert!(programs(&options)[0].words().all(|word| &**word != "sip"));
}

/// Whatever a random program over a random base does, no invariant of the base forbids it.
#[test]
fn invariants_hold_of_random_programs() {
    let mut rng = fastrand::Rng::with_seed(7);
    let limits = Limits { memory: 1 << 22, ..Limits::default() }.with_steps(200);
    let probes = ["A", "[A] [A]", "[B] A", "[[B] A]", "[A] [B]", "A [B]", "[B A]", "B [A] A"];
    let probes = probes.map(|body| effect(&format!("[B] [A] -- {body}")));
    let (mut used, mut results) = (Vec::new(), 0);
    for round in 0..4000 {
        let quotations = if round % 4 == 0 { Quotations::Opaque } else { Quotations::Transparent };
        let mut rules = Rules::builtin();
        let names = &["p", "q", "r"][..rng.usize(1..=3)];
        for name in names {
            let params = &["C", "B", "A"][rng.usize(..3)..];
            let words = [params, if rng.u8(..8) == 0 { &names[..1] } else { &[] }].concat();
            let size = rng.usize(..7);
            let body = random_term(&mut rng, &words, size);
            rules.load(&format!("[{}] {name} == {body}", params.join("] ["))).unwrap();
        }
        let base = Base::parse(&names.join(" "), &rules).unwrap();
        let invariants = Invariants::of(&base, &rules, quotations, &limits).unwrap();
        used.extend(probes.iter().flat_map(|probe| invariants.broken_by(probe)));
        for _ in 0..25 {
            let inputs = effect(["[A] --", "[B] [A] --", "[C] [B] [A] --"][rng.usize(..3)]);
            let size = rng.usize(1..10);
            let program: Term = random_term(&mut rng, names, size).parse().unwrap();
            let run = reduce(&inputs.inputs().then(&program), &rules, quotations, &limits);
            let Ok(result) = run else { continue };
            // A word that is short of quotations is no part of a pure result.
            if result.term.words().all(|word| word.is_internal()) {
                results += 1;
                let done = Effect::new(inputs.params().to_vec(), result.term);
                let rules: Vec<String> = rules.loaded().map(ToString::to_string).collect();
                assert_eq!(invariants.forbid(&done), None, "{rules:?}: {program} does {done}");
            }
        }
    }
    assert!(results > 20_000, "{results}");
    // The test would say little about an invariant that never held.
    for property in invariant::PROPERTIES {
        assert!(used.iter().any(|it| it.property == property), "{property:?}");
    }
}
