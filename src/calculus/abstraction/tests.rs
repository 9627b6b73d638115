use super::*;
use crate::calculus::reduce::reduce;
use crate::calculus::syntax::equations;

fn effect(text: &str) -> Effect {
    match Goal::read(text, &Rules::builtin()).unwrap().0 {
        Goal::Effect(effect) => effect.anonymous(),
        Goal::Program(_) => panic!("{text} is no effect"),
    }
}

#[test]
fn every_lemma_is_true() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let mut false_ones = Vec::new();
    for lemma in equations(include_str!("../../../data/lemmas.comb")).unwrap() {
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
        (0..20)
            .map(|seed| compiler.program(&goal, seed, &limits).unwrap().unwrap().program)
            .collect()
    };
    let plain = programs(&options);
    assert!(plain.iter().collect::<rustc_hash::FxHashSet<_>>().len() > 3);
    assert!(plain[0].words().any(|word| &**word == "sip"));
    options.costs.insert("sip".into(), 100);
    assert!(programs(&options)[0].words().all(|word| &**word != "sip"));
}
