//! What must hold for any text. The fuzz targets and the seeded tests both call these.

use catcomb::{Base, Claims, Goal, Limit, Limits, Quotations, Rules, Term, Theory, Trace};
use catcomb::{info, reduce};

fn small_limits() -> Limits {
    let mut limits = Limits::default();
    (limits.steps, limits.memory) = (60, 1 << 18);
    limits
}

/// No parser panics, and every error can be shown.
pub fn parsers(text: &str) {
    let mut rules = Rules::builtin();
    let errors = [
        rules.read(text).err(),
        Goal::read(text, &rules).err(),
        Base::parse(text, &rules).err(),
        Claims::read(text, &rules).err(),
        rules.load(text).err(),
    ];
    for error in errors.into_iter().flatten() {
        assert!(!error.to_string().is_empty());
    }
}

/// What is printed parses back to the same term.
pub fn round_trip(text: &str) {
    if let Ok(term) = text.parse::<Term>() {
        assert_eq!(term.to_string().parse::<Term>().ok(), Some(term), "{text}");
    }
}

/// The machine agrees with the stepper on the last line, under the rules of the lines before it.
pub fn machine(text: &str) {
    let (mut rules, limits) = (Rules::builtin(), small_limits());
    let (definitions, last) = text.rsplit_once('\n').unwrap_or(("", text));
    if let Ok((claims, _)) = Claims::read(definitions, &rules) {
        claims.check(Theory::Eta, &limits).for_each(drop);
    }
    let (Ok(_), Ok(term)) = (rules.load(definitions), last.parse::<Term>()) else { return };
    for quotations in [Quotations::Transparent, Quotations::Opaque] {
        info(&term, &rules, quotations, &limits);
        let mut trace = Trace::new(term.clone(), &rules, quotations, &limits);
        let steps = trace.by_ref().try_fold(0, |steps, step| step.map(|_| steps + 1));
        match (steps, reduce(&term, &rules, quotations, &limits)) {
            // The two spend memory differently.
            (Err(Limit::Memory(_)), _) | (_, Err(Limit::Memory(_))) | (Err(_), Err(_)) => {}
            (Ok(steps), Ok(reduced)) => {
                assert_eq!((trace.term(), steps), (&reduced.term, reduced.steps), "{text}");
                assert_eq!(reduced.term.to_string().parse().ok(), Some(reduced.term), "{text}");
            }
            (stepped, reduced) => panic!("{text}: {stepped:?} by steps, but {reduced:?}"),
        }
    }
}
