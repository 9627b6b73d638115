//! `catcomb check`

use std::ops::Range;

use serde::Deserialize;
use serde_json::{Value, json};

use super::equal::{self, visible};
use super::{Context, Reply, Report, Status, opaque};
use crate::support::error::Lines;
use crate::{Claims, Diagnostic, Dialect, Error, Limit, Outcome, Term, Theory, Verdict};

/// Verifies every claim in files of equations.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Check {
    /// The files, each checked on its own; the host's input if there is none.
    pub files: Vec<String>,
    /// Whether to assume that the stack is never short of items.
    pub eta: bool,
    /// Whether to list the definitions and the claims that pass, too.
    pub verbose: bool,
}

/// The result of [`Check`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Checked {
    /// How many claims hold.
    pub passed: usize,
    /// How many claims do not hold.
    pub failed: usize,
    /// How many lines could not be judged.
    pub unknown: usize,
    /// The lines that are listed, in order.
    pub lines: Vec<CheckedLine>,
    /// How many more lines there was no memory to list.
    pub unlisted: usize,
    /// The limit that left the rest of the files unchecked.
    pub limit: Option<Limit>,
}

/// What [`Check`] says of one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckedLine {
    /// The name of its file.
    pub file: String,
    /// Its number, from 1.
    pub line: usize,
    /// Its bytes in the decoded text, without the line end.
    pub range: Range<usize>,
    /// [`Status::No`] if its claim fails, and [`Status::Limit`] if it could not be judged.
    pub status: Status,
    /// The line, and what became of it.
    pub message: String,
}

/// The characters of a term that a report shows.
const LONGEST_TERM: usize = 500;
/// The bytes that an entry of the report may take, in its three forms.
const ENTRY_BYTES: usize = 16 << 10;

#[derive(Default)]
struct Tally {
    checked: Checked,
    claims: usize,
    defined: usize,
    reduced: usize,
    text: String,
    entries: Vec<Value>,
}

pub(super) fn run(request: &Check, context: &mut Context<'_>) -> Result<Reply<Checked>, Error> {
    context.refuse_own_machine()?;
    let theory = context.theory(request.eta)?;
    let mut paths: Vec<Option<&str>> = request.files.iter().map(|path| Some(&path[..])).collect();
    if paths.is_empty() {
        paths.push(None);
    }
    let mut tally = Tally::default();
    for (at, &path) in paths.iter().enumerate() {
        match file(path, request.verbose, theory, context, &mut tally) {
            // What was checked before the time ran out is still reported.
            Err(Error::Limit(limit @ (Limit::Time | Limit::Interrupted)))
                if at > 0 || tally.claims > 0 =>
            {
                tally.checked.limit = Some(limit);
                break;
            }
            result => result?,
        }
    }
    Ok(tally.reply())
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
    let dialect = context.dialect_of(path);
    let read =
        context.parse(&source, || Claims::read(dialect, &source, &context.rules, &context.limits));
    let (claims, warnings) = read.map_err(|error| error.in_file(file))?;
    for warning in warnings {
        context.host.warn(&warning.in_file(file));
    }
    let (claims_before, mut has_named_opaque) = (tally.claims, false);
    let lines = Lines::of(&source);
    let mut outcomes = claims.check(theory, &context.limits);
    while let Some((line, outcome)) = outcomes.next() {
        if !has_named_opaque && opaque::rests_on_insides(&outcome, theory, dialect) {
            context.host.note(&format!("{file}:{line}: {}", opaque::remark(dialect)));
            has_named_opaque = true;
        }
        let label = tally.count(&outcome);
        if verbose || !matches!(label, "ok" | "defined") {
            if tally.entries.len() < context.limits.memory / 4 / ENTRY_BYTES {
                tally.list(
                    file,
                    (line, lines.span(&source, line)),
                    label,
                    describe(&outcome, theory, dialect, context),
                );
            } else {
                tally.checked.unlisted += 1;
            }
        }
        // After the last statement, a limit has stopped nothing.
        if outcomes.size_hint().1 != Some(0) {
            context.limits.poll()?;
        }
    }
    if tally.claims == claims_before {
        let help = "a claim is an equation about known words, such as `swap swap swap == swap`";
        context.host.warn(&Diagnostic::new(format!("{file} has no claims")).with_help(help));
    }
    Ok(())
}

/// What became of a claim, in a file or on its own. If it does not hold and has the shape of a second
/// definition of some word, `redefining` says why it is none.
pub(super) fn verdict(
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
    }
}

impl Tally {
    /// Counts `outcome`, and returns its label.
    fn count(&mut self, outcome: &Outcome) -> &'static str {
        let (count, label) = match outcome {
            Outcome::Judged { comparison, .. } => match comparison.verdict {
                Verdict::Equal => (&mut self.checked.passed, "ok"),
                Verdict::Different(..) => (&mut self.checked.failed, "FAILED"),
                Verdict::Unknown(_) => (&mut self.checked.unknown, "UNKNOWN"),
            },
            Outcome::Defined(_) => (&mut self.defined, "defined"),
            Outcome::Reduced(_, Ok(_)) => (&mut self.reduced, "reduced"),
            _ => (&mut self.checked.unknown, "UNKNOWN"),
        };
        *count += 1;
        self.claims += usize::from(!matches!(outcome, Outcome::Defined(_) | Outcome::Reduced(..)));
        label
    }

    fn list(
        &mut self,
        file: &str,
        (line, range): (usize, Range<usize>),
        label: &str,
        (text, details): (String, Value),
    ) {
        self.text += &format!("{file}:{line}: {label}: {}\n", text.replace('\n', "\n    "));
        let mut entry = json!({ "file": file, "line": line, "range": range });
        if let (Value::Object(entry), Value::Object(details)) = (&mut entry, details) {
            entry.extend(details);
        }
        self.entries.push(entry);
        let status = match label {
            "FAILED" => Status::No,
            "UNKNOWN" => Status::Limit,
            _ => Status::Yes,
        };
        self.checked.lines.push(CheckedLine {
            file: file.into(),
            line,
            range,
            status,
            message: text,
        });
    }

    fn reply(self) -> Reply<Checked> {
        let Tally { checked, defined, reduced, mut text, entries, .. } = self;
        let Checked { passed, failed, unknown, unlisted, limit: ref stopped, .. } = checked;
        if unlisted > 0 {
            text += &format!("{unlisted} more are not listed; raise the limit with --max-memory\n");
        }
        if let Some(limit) = stopped {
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
        Report { status, text, json }.with(checked)
    }
}
