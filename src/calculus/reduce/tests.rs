//! Holds the machine against the stepper, and the stepper against every other order of reduction.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestCaseResult, TestRunner};

use super::*;

const WORDS: &str = "i i dip dup dup zap cat cons swap unit k cake sip take m rep3 dig2 flip0 z2 \
                     P Q twice nothing later curry wide";

fn rules() -> Rules {
    let mut rules = Rules::builtin();
    let source = r"twice == dup cat
                   nothing ==
                   [i] later == [i] X\ X [i] P twice [Q] i
                   [B] [A] curry == [X\ [Y\ A Y X] B] [Z\ Z Z]
                   [J] [I] [H] [G] [F] [E] [D] [C] [B] [A] wide == [A J] E";
    rules.load(source).unwrap();
    rules
}

/// Holds `property` against the same `cases` values on every run, and shrinks one that fails.
fn for_all<S: Strategy>(cases: u32, values: S, property: impl FnMut(S::Value) -> TestCaseResult) {
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let property = std::cell::RefCell::new(property);
    if let Err(failure) = TestRunner::new(config).run(&values, |value| property.borrow_mut()(value))
    {
        panic!("{failure}");
    }
}

/// Any sequence of these makes a term, so a failing one can shrink freely.
#[derive(Clone, Debug)]
enum Piece {
    Word(&'static str),
    Bind(&'static str),
    /// Ends one of the lambdas that are open in its quotation.
    Unbind(Index),
    Open,
    Close,
}

/// Terms with lambdas, whose variables shadow each other and the inert word `P`.
fn texts(size: std::ops::Range<usize>) -> impl Strategy<Value = String> {
    let variable = || select(&["X", "Y", "P"][..]);
    let piece = prop_oneof![
        6 => select(WORDS.split_whitespace().collect::<Vec<_>>()).prop_map(Piece::Word),
        2 => variable().prop_map(Piece::Word),
        2 => variable().prop_map(Piece::Bind),
        1 => any::<Index>().prop_map(Piece::Unbind),
        7 => Just(Piece::Open),
        10 => Just(Piece::Close),
    ];
    prop::collection::vec(piece, size).prop_map(|pieces| {
        let mut text = String::new();
        let (mut lambdas, mut outer) = (Vec::new(), Vec::new());
        for piece in pieces {
            match piece {
                Piece::Word(word) => text += word,
                Piece::Bind(name) => {
                    lambdas.push(name);
                    text += &format!("{name}\\");
                }
                Piece::Unbind(_) if lambdas.is_empty() => {}
                Piece::Unbind(at) => {
                    text += &format!("{}$", lambdas.remove(at.index(lambdas.len())))
                }
                Piece::Open => {
                    outer.push(std::mem::take(&mut lambdas));
                    text += "[";
                }
                Piece::Close => {
                    let Some(around) = outer.pop() else { continue };
                    lambdas = around;
                    text += "]";
                }
            }
            text += " ";
        }
        text + &"]".repeat(outer.len())
    })
}

/// Terms that start with some quotations to work on.
fn terms() -> impl Strategy<Value = Term> {
    prop::collection::vec(texts(1..16), 1..6)
        .prop_map(|texts| format!("[Q] [dup] [] {}", texts.join(" ")).parse().unwrap())
}

fn small_limits() -> Limits {
    Limits { steps: 150, memory: 1 << 18, ..Limits::default() }
}

fn stepped(term: &Term, rules: &Rules, quotations: Quotations) -> Result<Reduced, Limit> {
    let limits = small_limits();
    let mut trace = Trace::new(term.clone(), rules, quotations, &limits);
    let steps = trace.by_ref().try_fold(0, |steps, step| step.map(|_| steps + 1))?;
    Ok(Reduced { term: trace.term().clone(), steps })
}

#[test]
fn random_orders_reach_one_normal_form() {
    let (rules, limits) = (rules(), small_limits());
    let (mut compared, mut choices) = (0, 0);
    let orders = prop::collection::vec(any::<Index>(), 1..12);
    for_all(9000, (terms(), orders), |(term, order)| {
        let Ok(expected) = stepped(&term, &rules, Quotations::Transparent) else { return Ok(()) };
        let mut now = term;
        // Another order may run a loop that the leftmost one drops.
        for pick in order.iter().cycle().take(limits.steps as usize) {
            let all = redexes(&now, &rules, Quotations::Transparent, &limits).unwrap();
            choices += usize::from(all.len() > 1);
            if all.is_empty() {
                prop_assert_eq!(now, expected.term);
                compared += 1;
                break;
            }
            let Ok(next) = contract(&now, pick.get(&all), &limits) else { break };
            now = next;
        }
        Ok(())
    });
    assert!(compared > 8000 && choices > 15_000, "{compared} forms, {choices} choices");
}

#[test]
fn the_machine_gives_the_steppers_results_and_step_counts() {
    let (rules, mut compared) = (rules(), 0);
    for_all(10_000, terms(), |term| {
        for quotations in [Quotations::Transparent, Quotations::Opaque] {
            let within =
                |steps| reduce(&term, &rules, quotations, &Limits::default().with_steps(steps));
            match stepped(&term, &rules, quotations) {
                Ok(expected) => {
                    let reduced = within(expected.steps).unwrap();
                    prop_assert_eq!(&reduced, &expected);
                    prop_assert_eq!(reduced.term.to_string(), expected.term.to_string());
                    if let Some(fewer) = expected.steps.checked_sub(1) {
                        prop_assert_eq!(within(fewer), Err(Limit::Steps(fewer)));
                    }
                    compared += 1;
                }
                Err(Limit::Steps(steps)) => prop_assert!(within(steps).is_err()),
                Err(Limit::Loop) => prop_assert!(within(5000).is_err()),
                Err(_) => {}
            }
        }
        Ok(())
    });
    assert!(compared > 19_000, "{compared}");
}

#[test]
fn collecting_garbage_changes_nothing() {
    // `churn` leaves nothing either way, but when busy it fills the heap with garbage.
    let (mut busy, mut idle) = (rules(), rules());
    busy.load("churn == [] [[P] cons zap []] rep2000 zap").unwrap();
    idle.load("churn ==").unwrap();
    let tight = Limits { memory: 1 << 20, ..Limits::default() };
    let mut compared = 0;
    for_all(400, terms(), |term| {
        let text = term.to_string().replace("dup", "churn dup").replace("P", "churn P");
        let term: Term = text.parse().unwrap();
        if let Ok(expected) = stepped(&term, &idle, Quotations::Transparent) {
            let reduced = reduce(&term, &busy, Quotations::Transparent, &tight).unwrap();
            prop_assert_eq!(reduced.term, expected.term);
            compared += 1;
        }
        Ok(())
    });
    assert!(compared > 350, "{compared}");
}

#[test]
fn a_bound_form_acts_as_its_term_does() {
    let (rules, limits) = (rules(), small_limits());
    let form = |term: &Term| bound_form(term, &rules, Quotations::Transparent, &limits);
    let mut compared = 0;
    for_all(3000, (texts(8..20), terms()), |(text, inputs)| {
        let term: Term = text.parse().unwrap();
        let Ok(bound) = form(&term) else { return Ok(()) };
        prop_assert_eq!(form(&bound), Ok(bound.clone()));
        if let (Ok(a), Ok(b)) = (form(&inputs.clone().then(&term)), form(&inputs.then(&bound))) {
            prop_assert_eq!(a, b);
            compared += 1;
        }
        Ok(())
    });
    assert!(compared > 2500, "{compared}");
}
