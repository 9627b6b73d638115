//! The proofs that a reduction never ends, tried on reductions that do.

use proptest::sample::select;

use super::super::diverge::{ATTEMPTS, Cycles, never_ends};
use super::super::machine::{Halt, Machine};
use super::super::problem::{Comparison, Problem, Sketch};
use super::*;
use crate::testing::Shape;

/// Words with which a quotation can run copies of itself.
const BASES: [&str; 5] =
    ["dup i cat unit swap zap", "dup i cons dip zap", "cons sip k", "cake k", "cosp run dup i"];

/// A base, the way that the loop is entered, its body, what follows it, what fills the hole, and
/// three switches.
type Case = (&'static str, &'static str, Shape, Shape, Shape, [bool; 3]);

/// Stops a terminating reduction at many points, and returns at how many it had work left.
fn check_provers((base, again, body, tail, filling, [opaque, inside, spare]): Case) -> usize {
    let (rules, limits) =
        (Rules::builtin(), Limits { steps: 2_000, memory: 1 << 20, ..Limits::default() });
    let base = Base::parse(base, &rules).unwrap();
    let quotations = if opaque { Quotations::Opaque } else { Quotations::Transparent };
    let [body, tail, filling] = [body, tail, filling].map(|shape| shape.term(base.words()));
    let hole = Term::word("?x");
    let (body, tail) = if inside { (body.then(&hole), tail) } else { (body, tail.then(&hole)) };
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
        machine.load_start();
        machine.fuel = fuel;
        let settled = machine.settle(0);
        assert_ne!(settled, Err(Halt::Dead), "{filled}");
        settled.is_err().then_some(machine)
    };
    let items_left = filling.size() as u32 + u32::from(spare) * 3;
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
    let again = select(&["dup i", "dup dup i", "dup dup cat i"][..]);
    let cases =
        (select(&BASES[..]), again, shape(3..10), shape(0..5), shape(0..3), any::<[bool; 3]>());
    let stops = check(2400, cases, check_provers);
    assert!(stops > 500, "{stops}");
}
