//! `catcomb check`

use catcomb::{Claims, Diagnostic, Dialect, Error, Limit, Outcome, Term, Theory, Verdict};
use serde_json::{Value, json};

use super::equal::{self, TheoryArgs, visible};
use super::{Context, Report, Status, opaque};

/// Verify every claim in files of equations
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The files, each checked on its own; stdin if there is none
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub files: Vec<String>,
    #[command(flatten)]
    pub theory: TheoryArgs,
    /// List the definitions and the claims that pass, too
    #[arg(long, short)]
    pub verbose: bool,
}

/// The characters of a term that a report shows.
const LONGEST_TERM: usize = 500;
/// The bytes that an entry of the report may take, in its two forms.
const ENTRY_BYTES: usize = 16 << 10;

#[derive(Default)]
struct Tally {
    claims: usize,
    passed: usize,
    failed: usize,
    unknown: usize,
    defined: usize,
    reduced: usize,
    /// Entries that there was no room for.
    unlisted: usize,
    /// The limit that left the rest of the files unchecked.
    stopped: Option<Limit>,
    text: String,
    entries: Vec<Value>,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let theory = args.theory.theory(context)?;
    let mut paths: Vec<Option<&str>> = args.files.iter().map(|path| Some(&path[..])).collect();
    if paths.is_empty() {
        paths.push(None);
    }
    let mut tally = Tally::default();
    for (at, &path) in paths.iter().enumerate() {
        match file(path, args.verbose, theory, context, &mut tally) {
            // What was checked before the time ran out is still reported.
            Err(Error::Limit(limit @ (Limit::Time | Limit::Interrupted)))
                if at > 0 || tally.claims > 0 =>
            {
                tally.stopped = Some(limit);
                break;
            }
            result => result?,
        }
    }
    Ok(tally.report())
}

fn file(
    path: Option<&str>,
    verbose: bool,
    theory: Theory,
    context: &mut Context<'_>,
    tally: &mut Tally,
) -> Result<(), Error> {
    let file = path.unwrap_or("stdin");
    let source = context.read(path)?;
    let (dialect, limits) = (context.dialect_of(path), context.limits.clone());
    let read =
        context.parse(&source, move |source, rules| Claims::read(dialect, source, rules, &limits));
    let (claims, warnings) = read.map_err(|error| error.in_file(file))?;
    for warning in warnings {
        context.frontend.warn(&warning.in_file(file));
    }
    let (claims_before, mut has_named_opaque) = (tally.claims, false);
    let mut outcomes = claims.check(theory, &context.limits);
    while let Some((line, outcome)) = outcomes.next() {
        if !has_named_opaque && opaque::rests_on_insides(&outcome, theory, dialect) {
            context.frontend.note(&format!("{file}:{line}: {}", opaque::remark(dialect)));
            has_named_opaque = true;
        }
        let label = tally.count(&outcome);
        if verbose || !matches!(label, "ok" | "defined") {
            if tally.entries.len() < context.limits.memory / 4 / ENTRY_BYTES {
                tally.list(file, line, label, describe(&outcome, theory, dialect, context));
            } else {
                tally.unlisted += 1;
            }
        }
        // After the last statement, a limit has stopped nothing.
        if outcomes.size_hint().1 != Some(0) {
            context.limits.poll()?;
        }
    }
    if tally.claims == claims_before {
        let help = "a claim is an equation about known words, such as `swap swap swap == swap`";
        context.frontend.warn(&Diagnostic::new(format!("{file} has no claims")).with_help(help));
    }
    Ok(())
}

/// What became of a claim, here and in the REPL. If it does not hold and has the shape of a second
/// definition of some word, `redefining` says why it is none.
pub fn verdict(
    outcome: &Outcome,
    theory: Theory,
    show: impl Fn(&Term) -> String,
    redefining: impl Fn(&str) -> String,
) -> Option<Report> {
    let (mut report, redefines) = match outcome {
        Outcome::Judged { comparison, redefines, .. } => {
            (equal::report(comparison, theory, &show), redefines)
        }
        Outcome::Unjudged { reason, redefines, .. } => {
            let json = json!({ "verdict": "unknown", "theory": null, "reason": reason });
            (Report { status: Status::Limit, text: format!("unknown: {reason}"), json }, redefines)
        }
        _ => return None,
    };
    if let Some(word) = redefines.as_ref().filter(|_| report.status != Status::Yes) {
        report.text += &format!("\n{}", redefining(&show(&Term::word(word.clone()))));
    }
    Some(report)
}

fn shortened(text: String) -> String {
    match text.char_indices().nth(LONGEST_TERM) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}

/// Terms are shown in the dialect of their file.
fn describe(
    outcome: &Outcome,
    theory: Theory,
    dialect: Dialect,
    context: &Context<'_>,
) -> (String, Value) {
    let show = |term: &Term| shortened(dialect.show(term, &context.rules));
    let claimed = |claim: String| {
        let Report { text, mut json, .. } = verdict(outcome, theory, show, |word| {
            format!("`{word}` is defined above, so this line is a claim about it")
        })?;
        json["claim"] = claim.clone().into();
        Some((format!("{claim}\n{text}"), json))
    };
    match outcome {
        Outcome::Judged { sides: [left, right], .. } => {
            claimed(format!("{} == {}", show(left), show(right)).trim().into()).unwrap_or_default()
        }
        Outcome::Unjudged { claim, .. } => claimed(shortened(claim.clone())).unwrap_or_default(),
        Outcome::Reduced(term, Ok(form)) => {
            let (term, form) = (show(term), show(form));
            (format!("{term}\n== {}", visible(&form)), json!({ "source": term, "term": form }))
        }
        Outcome::Reduced(term, Err(limit)) => {
            let term = show(term);
            (format!("{term}\n{limit}"), json!({ "source": term, "limit": limit.to_string() }))
        }
        Outcome::Defined(rule) => {
            let word = show(&Term::word(rule.name.clone()));
            (word.clone(), json!({ "defined": word }))
        }
        _ => (String::new(), Value::Null),
    }
}

impl Tally {
    /// Counts `outcome`, and returns its label.
    fn count(&mut self, outcome: &Outcome) -> &'static str {
        let (count, label) = match outcome {
            Outcome::Judged { comparison, .. } => match comparison.verdict {
                Verdict::Equal => (&mut self.passed, "ok"),
                Verdict::Different(..) => (&mut self.failed, "FAILED"),
                Verdict::Unknown(_) => (&mut self.unknown, "UNKNOWN"),
            },
            Outcome::Defined(_) => (&mut self.defined, "defined"),
            Outcome::Reduced(_, Ok(_)) => (&mut self.reduced, "reduced"),
            _ => (&mut self.unknown, "UNKNOWN"),
        };
        *count += 1;
        self.claims += usize::from(!matches!(outcome, Outcome::Defined(_) | Outcome::Reduced(..)));
        label
    }

    fn list(&mut self, file: &str, line: usize, label: &str, (text, details): (String, Value)) {
        self.text += &format!("{file}:{line}: {label}: {}\n", text.replace('\n', "\n    "));
        let mut entry = json!({ "file": file, "line": line });
        if let (Value::Object(entry), Value::Object(details)) = (&mut entry, details) {
            entry.extend(details);
        }
        self.entries.push(entry);
    }

    fn report(self) -> Report {
        let Tally {
            passed,
            failed,
            unknown,
            defined,
            reduced,
            unlisted,
            stopped,
            mut text,
            entries,
            ..
        } = self;
        if unlisted > 0 {
            text += &format!("{unlisted} more are not listed; raise the limit with --max-memory\n");
        }
        if let Some(limit) = &stopped {
            text += &format!("the rest is not checked: {limit}\n");
        }
        text += &format!("{passed} passed, {failed} failed, {unknown} unknown");
        for (count, what) in [(defined, "defined"), (reduced, "reduced")] {
            if count > 0 {
                text += &format!(", {count} {what}");
            }
        }
        let status = match (failed, unknown) {
            (0, 0) if stopped.is_none() => Status::Yes,
            (0, _) => Status::Limit,
            _ => Status::No,
        };
        let mut json = json!({
            "passed": passed,
            "failed": failed,
            "unknown": unknown,
            "defined": defined,
            "reduced": reduced,
            "unlisted": unlisted,
        });
        if let Some(limit) = stopped {
            json["limit"] = limit.to_string().into();
        }
        json["lines"] = Value::Array(entries);
        Report { status, text, json }
    }
}
