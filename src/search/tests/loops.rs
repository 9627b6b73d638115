//! The proofs that a reduction never ends, tried on reductions that do.

use super::super::closure::{ATTEMPTS, never_ends};
use super::super::cycle::Cycles;
use super::super::machine::{Halt, Machine};
use super::super::problem::{Comparison, Problem, Sketch};
use super::*;

/// Words with which a quotation can run copies of itself.
const BASES: [&str; 5] =
    ["dup i cat unit swap zap", "dup i cons dip zap", "cons sip k", "cake k", "cosp run dup i"];

fn random_program(rng: &mut fastrand::Rng, base: &Base, size: usize) -> Term {
    let mut items = Vec::new();
    let mut left = size;
    while left > 0 {
        let inner = (rng.u8(..4) == 0).then(|| rng.usize(..left));
        items.push(match inner {
            Some(inner) => random_program(rng, base, inner).quoted(),
            None => Term::word(base.words()[rng.usize(..base.words().len())].clone()),
        });
        left -= 1 + inner.unwrap_or(0);
    }
    items.into_iter().collect()
}

/// Stops a terminating reduction at many points, and returns at how many it had work left.
fn check_provers(seed: u64) -> usize {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (rules, limits) =
        (Rules::builtin(), Limits { steps: 2_000, memory: 1 << 20, ..Limits::default() });
    let base = Base::parse(BASES[rng.usize(..BASES.len())], &rules).unwrap();
    let quotations = if rng.bool() { Quotations::Opaque } else { Quotations::Transparent };
    let [body, tail, filling] = [3..8, 0..4, 0..3].map(|sizes| {
        let size = rng.usize(sizes);
        random_program(&mut rng, &base, size)
    });
    let (hole, again) = (Term::word("?x"), ["dup i", "dup dup i", "dup dup cat i"][rng.usize(..3)]);
    let (body, tail) = if rng.bool() { (body.then(&hole), tail) } else { (body, tail.then(&hole)) };
    let start = "[Z] [Y] [X]"
        .parse::<Term>()
        .unwrap()
        .then(&body.quoted())
        .then(&again.parse().unwrap())
        .then(&tail);
    let filled = start.replace(|word| (&**word == "?x").then_some(&filling));
    let Some(result) =
        reduce(&filled, &rules, quotations, &limits).ok().filter(|result| result.steps > 10)
    else {
        return 0;
    };
    let sketch = Sketch {
        start,
        holes: vec!["?x".into()],
        goal: result.term,
        comparison: Comparison::Exact,
    };
    let options = SearchOptions { quotations, ..SearchOptions::default() };
    let Ok(problem) = Problem::new(sketch, &base, &rules, &options, &limits) else { return 0 };
    let stalled = |fuel: i64| {
        let mut machine = Machine::new(&problem);
        machine.load(&problem.flat(&problem.start, &problem.holes));
        machine.fuel = fuel;
        let settled = machine.settle(0);
        assert_ne!(settled, Err(Halt::Dead), "{filled}");
        settled.is_err().then_some(machine)
    };
    let items_left = filling.size() as u32 + rng.u32(..2) * 3;
    let stops = [0, 10, 25, 60, 150].into_iter().filter_map(stalled);
    let check = |mut machine: Machine<'_>| {
        assert!(
            !ATTEMPTS[..4].iter().any(|attempt| never_ends(&machine, 0, items_left, attempt)),
            "{filled}"
        );
        assert!(!Cycles::default().doomed(&mut machine), "{filled}");
    };
    stops.map(check).count()
}

#[test]
fn no_prover_condemns_a_reduction_that_reaches_its_goal() {
    let stops: usize = (0..seeds(40).end * 60).map(check_provers).sum();
    assert!(stops > 500, "{stops}");
}
