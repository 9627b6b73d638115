//! The proofs that a reduction never ends, tried on reductions that do.

use proptest::sample::select;

use super::*;
use crate::calculus::exhaustive::diverge::{
    Care, Cycles, Fate, LongRun, Provers, ROUNDS, Workspace,
};
use crate::calculus::exhaustive::machine::{HOLES, Halt, HoleReducer};
use crate::calculus::exhaustive::problem::{Comparison, Problem, Sketch};
use crate::calculus::exhaustive::prune::{Automaton, Bound, Endgame, START, Table};
use crate::testing::Shape;

/// Words with which a quotation can run copies of itself.
const BASES: [&str; 7] = [
    "dup i cat unit swap zap",
    "dup i cons dip zap",
    "cons sip k",
    "cake k",
    "cosp run dup i",
    "coup sap",
    "dup dig rep zap i",
];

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
    let steps = result.steps;
    let sketch = Sketch {
        start,
        holes: vec!["?x".into()],
        goal: result.term,
        comparison: Comparison::Exact,
    };
    let options = SearchOptions { quotations, ..SearchOptions::default() };
    let Ok(problem) = Problem::new(sketch, &base, &rules, &options, &limits) else { return 0 };
    let stalled = |fuel: i64| {
        let mut machine = HoleReducer::new(&problem);
        machine.load_start();
        machine.fuel = fuel;
        let settled = machine.settle(0);
        assert_ne!(settled, Err(Halt::Dead), "{filled}");
        settled.is_err().then_some(machine)
    };
    let items_left = filling.size() as u32 + u32::from(spare) * 3;
    check_steps(&problem, filling.size() as u32, steps);
    let turn = filled.size() % 3;
    let stops = [0, 10, 25, 60, 150].into_iter().filter_map(stalled);
    let check = |mut machine: HoleReducer<'_>| {
        // Every kind of attempt is tried, but none for long.
        for attempt in ROUNDS.concat().into_iter().skip(turn).step_by(3) {
            let attempt = attempt.within(4_000);
            let proof = Workspace::default().refute(&machine, 0, items_left, &attempt, &mut 0);
            assert_eq!(proof, None, "{filled}, {attempt:?}");
        }
        assert!(!Cycles::default().doomed(&mut machine), "{filled}");
    };
    stops.map(check).count()
}

/// Some filling within `budget` reaches the goal in so many `steps`, so no claim may go that far.
fn check_steps(problem: &Problem, budget: u32, steps: u64) {
    let (bound, automaton) = (Bound::new(problem), Automaton::new(problem));
    let (limits, mut machine) = (Limits::default(), HoleReducer::new(problem));
    let mut provers = Provers::new(&bound, &limits, 500, steps + 5);
    let contexts = &[START; HOLES as usize];
    let run =
        LongRun { start: 0, queue: &HoleReducer::load_start, budget, contexts, care: Care::Brief };
    let mut fates = vec![provers.persist(&mut machine, None, run)];
    if let Some(mut endgame) = Endgame::new(problem, &bound, &automaton).filter(|_| budget <= 3) {
        fates.push(provers.persist(&mut machine, Some(&mut endgame), run));
    }
    let is_true =
        |fate: &Fate| matches!(fate, Fate::Undecided { steps: claim, .. } if *claim < steps);
    assert!(fates.iter().all(is_true), "{} takes {steps}: {fates:?}", problem.start);
}

/// The problem, with no holes, of whether `program` turns `[Z] [Y] [X]` into `goal`.
fn posed(program: &str, goal: &str) -> Problem {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let (start, goal) = (format!("[Z] [Y] [X] {program}").parse().unwrap(), goal.parse().unwrap());
    let sketch = Sketch { start, holes: Vec::new(), goal, comparison: Comparison::Exact };
    let base = Base::parse("i", &rules).unwrap();
    Problem::new(sketch, &base, &rules, &SearchOptions::default(), &limits).unwrap()
}

#[test]
fn runs_through_many_joins_get_all_their_steps() {
    let fate = |program| {
        let problem = posed(program, "[[Z] Y] [Z] X");
        let (bound, automaton) = (Bound::new(&problem), Automaton::new(&problem));
        let mut endgame = Endgame::new(&problem, &bound, &automaton);
        let queue = &HoleReducer::load_start;
        let run = LongRun { start: 0, queue, budget: 0, contexts: &[], care: Care::Brief };
        let limits = Limits::default();
        Provers::new(&bound, &limits, 500, 10_000).persist(
            &mut HoleReducer::new(&problem),
            endgame.as_mut(),
            run,
        )
    };
    // This one doubles an empty quotation again and again, and ends after 814 steps.
    assert!(matches!(fate("[] [dup cat dup unit cat i] dup dup dup i"), Fate::Fails(_)));
    for program in
        ["[dup dup [cat dup] swap i i i unit dup] dup i", "[dup [cat dup cat dup] swap i i] dup i"]
    {
        assert!(matches!(fate(program), Fate::Undecided { steps: 10_000, .. }), "{program}");
    }
}

/// Whether some attempt that keeps frames shows that `program` never turns `[Z] [Y] [X]` into `goal`.
fn is_refuted_by_frames(program: &str, goal: &str) -> bool {
    let problem = posed(program, goal);
    ROUNDS.concat().iter().filter(|attempt| attempt.keeps_frames()).any(|attempt| {
        let mut machine = HoleReducer::new(&problem);
        machine.load_start();
        machine.fuel = attempt.lead;
        machine.settle(0) == Err(Halt::Stalled)
            && Workspace::default().refute(&machine, 0, 0, attempt, &mut 0).is_some()
    })
}

#[test]
fn frames_follow_recursion_that_pushes_and_pops() {
    for program in [
        "[dup cat [] swap cons m cat zap] m",
        "[[unit swap cat] swap cat dup dup i] dup i",
        "[] [[s'] [[] [s']] s' k] [] [] [] s' [] s'",
        // This one ends, but with thousands of quotations.
        "[dup cat dup] dup i i i i",
    ] {
        assert!(is_refuted_by_frames(program, "[[Z] Y] [Z] X"), "{program}");
    }
}

#[test]
fn a_frame_that_was_cut_off_is_not_taken_for_a_low_one() {
    for pushed in 3..16 {
        for popped in 0..=pushed - 3 {
            let (push, pop) = ("[] ".repeat(pushed), "zap ".repeat(popped));
            let rest = "zap ".repeat(pushed - popped);
            for program in
                [format!("[] i {push}{pop}dig {rest}"), format!("[] i {push}[{pop}dig] i {rest}")]
            {
                assert!(!is_refuted_by_frames(&program, "[Z] [Y] [X]"), "{program}");
            }
        }
    }
}

#[test]
fn a_word_is_not_skipped_for_a_cheaper_equal_with_more_steps() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let effect = rules.get("m", &limits).unwrap().unwrap().effect.clone();
    let base = Base::parse("m dup i", &rules).unwrap();
    let options = SearchOptions { costs: [("m".into(), 3)].into(), ..SearchOptions::default() };
    let problem = Search::for_effect(&effect, &base, &rules, &options, &limits).unwrap().problem;
    let m = (0..5).find(|&choice| problem.word_of(choice).is_some_and(|word| &**word == "m"));
    let allows_m = |automaton: &mut Automaton| {
        (automaton.cost..3).for_each(|_| automaton.learn(&problem, &rules, 1, &limits));
        automaton.allowed(START) >> m.unwrap() & 1 == 1
    };
    let mut automaton = Automaton::new(&problem);
    assert!(!allows_m(&mut automaton));
    automaton.spare_steps(&problem);
    assert!(allows_m(&mut automaton));
}

#[test]
fn the_table_does_not_skip_a_way_with_fewer_steps() {
    let mut table = Table::default();
    table.reserve(100, 1 << 20, || true);
    table.record(7, 3, 20);
    table.reserve(10_000, 1 << 20, || true);
    assert_eq!([19, 20, 900].map(|steps| table.fails(7, 3, steps)), [false, true, true]);
    table.record(8, 3, 900);
    assert!(!table.fails(8, 3, 899));
}

#[test]
fn no_prover_condemns_a_reduction_that_reaches_its_goal() {
    let again = select(&["dup i", "dup dup i", "dup dup cat i"][..]);
    let cases =
        (select(&BASES[..]), again, shape(3..10), shape(0..5), shape(0..3), any::<[bool; 3]>());
    let stops = check(2400, cases, check_provers);
    assert!(stops > 500, "{stops}");
}
