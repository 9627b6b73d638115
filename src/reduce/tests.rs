//! Holds the machine against the stepper, and the stepper against every other order of reduction.

use fastrand::Rng;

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

/// A random term with lambdas, whose variables shadow each other and the inert word `P`.
fn random_text(rng: &mut Rng, size: usize) -> String {
    let words: Vec<&str> = WORDS.split_whitespace().collect();
    let (mut items, mut open, mut left) = (Vec::new(), Vec::new(), size);
    while left > 0 {
        left -= 1;
        let variable = ["X", "Y", "P"][rng.usize(..3)];
        items.push(match rng.u8(..20) {
            0..9 => {
                let inner = rng.usize(..=left.min(size / 2));
                left -= inner;
                format!("[{}]", random_text(rng, inner))
            }
            9..11 => {
                open.push(variable);
                format!("{variable}\\")
            }
            11 if !open.is_empty() => format!("{}$", open.remove(rng.usize(..open.len()))),
            11..14 => variable.to_owned(),
            _ => words[rng.usize(..words.len())].to_owned(),
        });
    }
    items.join(" ")
}

fn random_term(rng: &mut Rng) -> Term {
    let pieces = (0..rng.usize(1..6)).map(|_| rng.usize(1..10)).collect::<Vec<_>>();
    let texts: Vec<String> = pieces.into_iter().map(|size| random_text(rng, size)).collect();
    format!("[Q] [dup] [] {}", texts.join(" ")).parse().unwrap()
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
    let (rules, limits, mut rng) = (rules(), small_limits(), Rng::with_seed(1));
    let (mut compared, mut choices) = (0, 0);
    for _ in 0..3000 {
        let term = random_term(&mut rng);
        let Ok(expected) = stepped(&term, &rules, Quotations::Transparent) else { continue };
        for _ in 0..3 {
            let mut now = term.clone();
            // Another order may run a loop that the leftmost one drops.
            for _ in 0..limits.steps {
                let all = redexes(&now, &rules, Quotations::Transparent, &limits).unwrap();
                choices += usize::from(all.len() > 1);
                let Some(redex) = rng.choice(&all) else {
                    assert_eq!(now, expected.term, "from {term}");
                    compared += 1;
                    break;
                };
                let Ok(next) = contract(&now, redex, &limits) else { break };
                now = next;
            }
        }
    }
    assert!(compared > 8000 && choices > 15_000, "{compared} forms, {choices} choices");
}

#[test]
fn the_machine_gives_the_steppers_results_and_step_counts() {
    let (rules, mut rng) = (rules(), Rng::with_seed(2));
    let mut compared = 0;
    for _ in 0..10_000 {
        let term = random_term(&mut rng);
        for quotations in [Quotations::Transparent, Quotations::Opaque] {
            let within =
                |steps| reduce(&term, &rules, quotations, &Limits::default().with_steps(steps));
            match stepped(&term, &rules, quotations) {
                Ok(expected) => {
                    let reduced = within(expected.steps).unwrap();
                    assert_eq!(reduced, expected, "from {term}");
                    assert_eq!(reduced.term.to_string(), expected.term.to_string(), "from {term}");
                    if let Some(fewer) = expected.steps.checked_sub(1) {
                        assert_eq!(within(fewer), Err(Limit::Steps(fewer)), "from {term}");
                    }
                    compared += 1;
                }
                Err(Limit::Steps(steps)) => assert!(within(steps).is_err(), "from {term}"),
                Err(Limit::Loop) => assert!(within(5000).is_err(), "from {term}"),
                Err(_) => {}
            }
        }
    }
    assert!(compared > 19_000, "{compared}");
}

#[test]
fn collecting_garbage_changes_nothing() {
    let (rules, mut rng) = (rules(), Rng::with_seed(3));
    // `churn` leaves nothing either way, but when busy it fills the heap with garbage.
    let (mut busy, mut idle) = (rules.clone(), rules);
    busy.load("churn == [] [[P] cons zap []] rep2000 zap").unwrap();
    idle.load("churn ==").unwrap();
    let tight = Limits { memory: 1 << 20, ..Limits::default() };
    let mut compared = 0;
    for _ in 0..400 {
        let text = random_term(&mut rng).to_string();
        let term: Term = text.replace("dup", "churn dup").replace("P", "churn P").parse().unwrap();
        let Ok(expected) = stepped(&term, &idle, Quotations::Transparent) else { continue };
        let reduced = reduce(&term, &busy, Quotations::Transparent, &tight).unwrap();
        assert_eq!(reduced.term, expected.term, "from {term}");
        compared += 1;
    }
    assert!(compared > 350, "{compared}");
}

#[test]
fn a_bound_form_acts_as_its_term_does() {
    let (rules, limits, mut rng) = (rules(), small_limits(), Rng::with_seed(4));
    let form = |term: &Term| bound_form(term, &rules, Quotations::Transparent, &limits);
    let mut compared = 0;
    for _ in 0..3000 {
        let term: Term = random_text(&mut rng, 10).parse().unwrap();
        let Ok(bound) = form(&term) else { continue };
        assert_eq!(form(&bound).as_ref(), Ok(&bound), "from {term}");
        let inputs = random_term(&mut rng);
        if let (Ok(a), Ok(b)) = (form(&inputs.clone().then(&term)), form(&inputs.then(&bound))) {
            assert_eq!(a, b, "from {term}");
            compared += 1;
        }
    }
    assert!(compared > 2500, "{compared}");
}
