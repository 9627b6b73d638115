//! What happens when a search cannot finish.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::*;
use crate::support::clock;
use crate::support::limits::Limit;

/// `operations` random operations, on `live` values at a time.
fn random_graph(machine: &InstructionSet, operations: usize, live: usize) -> Graph {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut builder, mut values) = (Builder::new(live), Vec::from_iter((0..live).map(Value::new)));
    let words = read(machine, "+ - *");
    for _ in 0..operations {
        let Instruction::Operation(operation) = &words[rng.usize(..words.len())] else {
            unreachable!()
        };
        let (one, other) = (rng.usize(..live), rng.usize(..live));
        values[one] = builder.apply(operation, &[values[one], values[other]]).unwrap()[0];
    }
    builder.finish(&values).unwrap()
}

fn reverse_within(items: usize, limits: &Limits, progress: &mut dyn FnMut(&Progress)) -> Schedule {
    schedule(&reversal(items), shipped("forth"), &Options::default(), limits, progress).unwrap()
}

fn nodes(most: u64) -> Options {
    Options { max_nodes: Some(most), ..Options::default() }
}

#[test]
fn a_node_limit_leaves_an_unproved_program() {
    let found = solve(&graph(shipped("forth"), CROSS_PRODUCT), shipped("forth"), &nodes(5_000));
    assert_eq!(
        (found.limit, found.nodes, found.minimal),
        (Some(Limit::Nodes(5_000)), 5_000, false)
    );
    assert!(found.lower_bound < found.size.unwrap());
}

#[test]
fn a_memory_limit_leaves_an_unproved_program() {
    let limits = Limits { memory: 1 << 19, ..Limits::default() };
    let found = reverse_within(9, &limits, &mut |_| {});
    assert_eq!((found.limit, found.minimal), (Some(Limit::Memory(1 << 19)), false));
    assert!(found.lower_bound < found.size.unwrap());
}

#[test]
fn an_interrupt_keeps_the_best_program_so_far() {
    let (limits, mut seen) = (Limits::default(), None);
    let mut interrupt = |progress: &Progress| {
        seen = progress.best.map(|(_, size)| size);
        limits.interrupt.store(seen.is_some(), Ordering::Relaxed);
    };
    let found = reverse_within(12, &limits, &mut interrupt);
    assert!(seen.is_some() && !found.minimal);
    assert_eq!((found.limit, found.size), (Some(Limit::Interrupted), seen));
}

#[test]
fn a_deadline_that_has_passed_proves_nothing() {
    let limits = Limits { deadline: Some(clock::now()), ..Limits::default() };
    let found = reverse_within(5, &limits, &mut |_| {});
    assert_eq!((found.limit, found.minimal, found.infeasibility), (Some(Limit::Time), false, None));
}

#[test]
fn the_time_to_print_a_long_program_is_kept_back() {
    let deadline = Some(clock::now() + Duration::from_secs(3_600));
    let limits = Limits { deadline, ..Limits::default() };
    let polls = [1_000, usize::MAX].map(|steps| budget::Budget::new(&limits).poll_holding(steps));
    assert_eq!(polls, [Ok(()), Err(Limit::Time)]);
}

#[test]
fn a_size_limit_is_no_proof_that_none_exists() {
    let options = Options { max_size: Some(2), ..Options::default() };
    let found = solve(&reversal(4), shipped("forth"), &options);
    assert_eq!((found.limit, found.size, found.infeasibility), (Some(Limit::Size(2)), None, None));
    assert_eq!(found.lower_bound, 3);
}

#[test]
fn huge_graphs_get_programs_that_grow_with_them() {
    for name in ["forth", "factor", "joy"] {
        let size = |operations| {
            let found =
                solve(&random_graph(shipped(name), operations, 12), shipped(name), &nodes(20_000));
            assert!(found.limit.is_some() && !found.minimal);
            found.size.unwrap()
        };
        assert!(size(5_000) < 12 * size(500), "{name}");
    }
}

#[test]
fn a_long_chain_is_proved_by_counting() {
    let found =
        solve(&graph(shipped("forth"), &"1+ ".repeat(20_000)), shipped("forth"), &nodes(1_000));
    assert_eq!((found.size, found.minimal, found.limit), (Some(20_000), true, None));
}

#[test]
fn a_huge_shuffle_gets_a_program() {
    let mut outputs: Vec<usize> = (0..2_000).collect();
    outputs.rotate_right(1);
    let found = solve(&Graph::shuffle(2_000, &outputs).unwrap(), shipped("forth"), &nodes(20_000));
    assert!(found.size.unwrap() <= 3 * 2_000);
}

#[test]
fn a_small_change_to_a_deep_stack_is_proved() {
    let outputs: Vec<usize> = (0..495).chain((495..500).rev()).collect();
    let found = solve(&Graph::shuffle(500, &outputs).unwrap(), shipped("forth"), &nodes(20_000));
    let shallow = solve(&reversal(5), shipped("forth"), &Options::default());
    assert_eq!((found.size, found.minimal), (shallow.size, true));
}

#[test]
fn building_gives_up_on_an_operand_that_it_cannot_walk_to() {
    let mut forth = shipped("forth").clone();
    forth.set_base(["swap", "rot", "2r>"]).unwrap();
    let goal = graph(&forth, "2r> swap negate 2r> - - - - -");
    let found = solve(&goal, &forth, &nodes(4));
    assert_eq!((found.limit, found.infeasibility), (Some(Limit::Nodes(4)), None));
}

#[test]
fn a_word_with_too_many_moves_is_refused() {
    let text = format!("shuffle crowd ( a -- {})\nbase crowd", "a ".repeat(40));
    let machine = InstructionSet::parse(&text).unwrap();
    let goal = Graph::shuffle(1, &[0; 40]).unwrap();
    let error = schedule(&goal, &machine, &nodes(10), &Limits::default(), &mut |_| {}).unwrap_err();
    assert_eq!(error.to_string(), "`crowd` leaves too many copies or results to search with");
}

#[test]
fn a_machine_with_no_second_stack_gets_a_program() {
    let machine = "family copy{n} copies n-1 for 1..16\nfamily trade{n} exchanges n for 1..16\n\
                   shuffle pop ( a -- )\nbase copy trade pop\noperation + ( a b -- c ) pure commutative\n\
                   operation - ( a b -- c ) pure\noperation * ( a b -- c ) pure commutative";
    let machine = InstructionSet::parse(machine).unwrap();
    assert!(solve(&random_graph(&machine, 100, 9), &machine, &nodes(20_000)).size.is_some());
}
