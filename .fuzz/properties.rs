//! What must hold for any text. The fuzz targets and the seeded tests both call these.

use catcomb::{Claims, Dialect, Limit, Limits, Quotations, Rules, Term, Theory, Trace};
use catcomb::{Error, Machine, Shortener, decode, info, reduce};

fn small_limits() -> Limits {
    let mut limits = Limits::default();
    (limits.steps, limits.memory) = (60, 1 << 18);
    limits
}

/// No parser panics, and every error can be shown. The first byte picks the dialect.
pub fn parsers(bytes: &[u8]) {
    let Some((pick, bytes)) = bytes.split_first() else { return };
    let dialect = Dialect::ALL[usize::from(*pick) % Dialect::ALL.len()];
    let Ok((text, _)) = decode(bytes, None) else { return };
    let mut rules = Rules::builtin();
    let errors = [
        dialect.read(&text, &rules).err(),
        dialect.goal(&text, &rules).err(),
        dialect.base(&text, &rules).err(),
        Claims::read(dialect, &text, &rules, &Limits::default()).err(),
        Machine::parse(&text).err(),
        dialect.load(&text, &mut rules).err(),
        dataflow(&dialect.into(), &text, &rules).err(),
        shorten(dialect, &text).err(),
    ];
    for error in errors.into_iter().flatten() {
        assert!(!error.to_string().is_empty());
    }
}

/// What has been shortened is read again, and has nothing more to shorten.
fn shorten(dialect: Dialect, text: &str) -> Result<(), Error> {
    let mut shortener = Shortener::new(dialect);
    (shortener.max_nodes, shortener.threads) = (Some(100), 1);
    if let Some(shorter) = shortener.shorten(text)?.text.filter(|shorter| shorter != text) {
        let again = shortener.shorten(&shorter).map(|again| again.changes);
        assert!(again.is_ok_and(|changes| changes.is_empty()), "{text:?} became {shorter:?}");
    }
    Ok(())
}

/// Reads the last line of `text` as code with operations, and compares it with the line before.
fn dataflow(machine: &Machine, text: &str, rules: &Rules) -> Result<(), Error> {
    let mut lines = text.rsplit('\n');
    let [last, before] = [(); 2].map(|()| lines.next().unwrap_or(""));
    let limits = small_limits();
    machine.dataflow(&machine.goal(last, rules)?.0, rules, &limits)?;
    let (left, right) = (machine.read(last, rules)?.0, machine.read(before, rules)?.0);
    machine.equal(&left, &right, rules, Theory::Transparent, &limits);
    Ok(())
}

/// What a dialect prints of a term that it read, it reads back as the same term.
pub fn round_trip(text: &str) {
    let rules = Rules::builtin();
    for &dialect in Dialect::ALL {
        let Ok((term, _)) = dialect.read(text, &rules) else { continue };
        let shown = dialect.show(&term, &rules);
        let again = dialect.read(&shown, &rules).ok().map(|(term, _)| term);
        assert_eq!(again, Some(term), "{dialect:?} read {text:?} and printed {shown:?}");
    }
}

/// The machine agrees with the stepper on the last line, under the rules of the lines before it.
pub fn machine(text: &str) {
    let (mut rules, limits) = (Rules::builtin(), small_limits());
    let (definitions, last) = text.rsplit_once('\n').unwrap_or(("", text));
    if let Ok((claims, _)) = Claims::read(Dialect::Catcomb, definitions, &rules, &limits) {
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
