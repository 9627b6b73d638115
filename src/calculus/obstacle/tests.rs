use std::cell::RefCell;

use proptest::collection::vec;

use super::invariant::{Invariants, PROPERTIES};
use crate::calculus::reduce::{Quotations, reduce};
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::term::Term;
use crate::support::limits::Limits;
use crate::testing::{check, shape};

/// Whatever a random program over a random base does, no invariant of the base forbids it.
#[test]
fn invariants_hold_of_random_programs() {
    let limits = Limits { memory: 1 << 22, ..Limits::default() }.with_steps(200);
    let probes = ["A", "[A] [A]", "[B] A", "[[B] A]", "[A] [B]", "A [B]", "[B A]", "B [A] A"];
    let probes = probes.map(|body| Effect::from_parts(["B", "A"], body.parse().unwrap()).unwrap());
    let used = RefCell::new(Vec::new());
    let rule = (0..3usize, proptest::bool::weighted(0.12), shape(0..10));
    let programs = vec((1..=3usize, shape(1..12)), 25);
    let cases = (vec(rule, 1..=3), programs, proptest::bool::weighted(0.25));
    let results = check(4000, cases, |(bodies, programs, opaque)| {
        let quotations = if opaque { Quotations::Opaque } else { Quotations::Transparent };
        let (mut rules, names) = (Rules::builtin(), &["p", "q", "r"][..bodies.len()]);
        for (name, (unused, nests, body)) in names.iter().zip(bodies) {
            let params = &["C", "B", "A"][unused..];
            let body = body.text(&[params, if nests { &names[..1] } else { &[] }].concat());
            rules.load(&format!("[{}] {name} == {body}", params.join("] ["))).unwrap();
        }
        let base = Base::from_words(names.iter().copied(), &rules).unwrap();
        let invariants = Invariants::of(&base, &rules, quotations, &limits).unwrap();
        used.borrow_mut().extend(probes.iter().flat_map(|probe| invariants.broken_by(probe)));
        let mut results = 0;
        for (arity, program) in programs {
            let inputs = Effect::from_shuffle(arity, &[]).unwrap().anonymous();
            let program: Term = program.term(names);
            let run = reduce(&inputs.inputs().then(&program), &rules, quotations, &limits);
            // A word that is short of quotations is no part of a pure result.
            if let Some(run) = run.ok().filter(|run| run.term.words().all(|it| it.is_internal())) {
                results += 1;
                let done = Effect::new(inputs.params().to_vec(), run.term);
                let rules: Vec<String> = rules.loaded().map(ToString::to_string).collect();
                assert_eq!(invariants.forbid(&done), None, "{rules:?}: {program} does {done}");
            }
        }
        results
    });
    assert!(results > 20_000, "{results}");
    // The test would say little about an invariant that never held.
    for property in PROPERTIES {
        assert!(used.borrow().iter().any(|it| it.property == property), "{property:?}");
    }
}
