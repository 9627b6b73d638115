//! `catcomb shorten`

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

use catcomb::{Change, Diagnostic, Dialect, Error, Limit, Shortened, Shortener, reencode};
use serde_json::{Value, json};
use similar::TextDiff;

use super::search::count;
use super::settings::seconds;
use super::{Context, Report, Status};

/// Shorten the straight-line code in source files, and print the diff
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Forth, Factor, Joy or Huff files, solc's assembly JSON, or EVM bytecode; stdin if there is none
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub files: Vec<String>,
    /// Change the files, and print no diff
    #[arg(long, requires = "files", conflicts_with = "check")]
    pub write: bool,
    /// Write the shortened text of one file here, and print no diff
    #[arg(long, short, value_name = "FILE", conflicts_with_all = ["write", "check"], value_hint = clap::ValueHint::FilePath)]
    pub output: Option<String>,
    /// Exit with status 1 if anything can be shortened
    #[arg(long)]
    pub check: bool,
    /// The shuffles to write with, besides those that a run has already [default: the language's base]
    #[arg(long, short, allow_hyphen_values = true)]
    pub base: Option<String>,
    /// What the size of EVM code is: bytes, gas or length [default: bytes, with no run worse in gas]
    #[arg(long, value_name = "NAME")]
    pub measure: Option<String>,
    /// Search each run for this many seconds at most, in place of the default of --max-nodes
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub run_timeout: Option<Duration>,
    /// Expand at most this many states for each run [default: 30000]
    #[arg(long, value_name = "N")]
    pub max_nodes: Option<u64>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

/// The time between two reports of progress.
const TICK: Duration = Duration::from_millis(100);
/// Past this time a diff is still right, but may be longer than it need be.
const DIFF_TIME: Duration = Duration::from_secs(2);
/// A file with a line this long, such as solc's JSON, would give a diff that no one can read.
const LONGEST_LINE: usize = 10_000;
/// How many included files are followed from one file.
const MOST_INCLUDES: usize = 256;

#[derive(Default)]
struct Tally {
    diff: String,
    changes: Vec<Value>,
    /// By measure.
    saved: BTreeMap<String, usize>,
    changed_files: usize,
    runs: usize,
    proved: usize,
    limit: Option<Limit>,
    /// The files that were not shortened, each with its reason.
    errors: Vec<Value>,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let mut paths: Vec<Option<&str>> = args.files.iter().map(|path| Some(&path[..])).collect();
    if paths.is_empty() {
        paths.push(None);
    }
    if args.output.is_some() && paths.len() > 1 {
        return Err(Diagnostic::new("--output takes one file")
            .with_help("for several, use --write")
            .into());
    }
    let (mut tally, mut reported) = (Tally::default(), Instant::now());
    for &path in &paths {
        match file(args, path, context, &mut tally, &mut reported) {
            Err(Error::Limit(limit @ (Limit::Time | Limit::Interrupted))) => {
                tally.limit = Some(limit);
                break;
            }
            // One bad file must not hide what was done to the others.
            Err(error @ (Error::Input(_) | Error::Limit(_))) if paths.len() > 1 => {
                let name = path.unwrap_or_default();
                let warning = Diagnostic::new(format!("{name} is left as it is: {error}"));
                context.frontend.warn(&warning);
                tally.errors.push(json!({ "file": name, "error": error.to_string() }));
            }
            result => result?,
        }
    }
    Ok(tally.report(args, context))
}

fn file(
    args: &Args,
    path: Option<&str>,
    context: &mut Context<'_>,
    tally: &mut Tally,
    reported: &mut Instant,
) -> Result<(), Error> {
    let name = path.unwrap_or("stdin");
    let bytes = context.read_bytes(path)?;
    let source = context.decode(&bytes, name)?;
    let shortener = shortener(args, path, &source, context)?;
    context.limits.poll()?;
    let mut watch = |done: usize, all: usize| {
        if reported.elapsed() >= TICK {
            context.frontend.status(&format!("{name}: run {done} of {all}"));
            *reported = Instant::now();
        }
    };
    let shortened = shortener.shorten_watching(&source, &mut watch);
    let shortened = shortened.map_err(|error| error.in_file(name))?;
    shortened.warnings.iter().for_each(|it| context.frontend.warn(&it.clone().in_file(name)));
    let saved = |text: &str| reencode(&bytes, context.encoding.as_deref(), text);
    let saved = shortened.text.as_deref().map(saved);
    let target = args.output.as_deref().or(path.filter(|_| args.write));
    match (saved, target) {
        (None, Some(_)) => {
            let error =
                Diagnostic::new("this code depends on where its bytes lie, so it is not rewritten");
            let help = "shorten solc's assembly JSON or the Huff source; without a flag, the savings are reported";
            return Err(error.with_help(help).in_file(name).into());
        }
        (Some(saved), Some(target)) => {
            let saved = saved.map_err(|error| error.in_file(name))?;
            if !args.write || saved != bytes {
                context.frontend.replace(
                    target,
                    Some(&bytes[..]).filter(|_| args.write),
                    &saved,
                )?;
            }
        }
        (_, None) if shortened.changes.is_empty() || context.json && path.is_some() => {}
        (saved, None) => {
            // With the file's own line ends, `patch` can apply the diff.
            let exact = str::from_utf8(&bytes).ok().filter(|it| !it.contains('\0'));
            let saved = saved.and_then(Result::ok).and_then(|it| String::from_utf8(it).ok());
            let texts =
                exact.zip(saved.as_deref()).or(Some(&*source).zip(shortened.text.as_deref()));
            tally.diff +=
                &match texts.filter(|(old, _)| old.lines().all(|it| it.len() < LONGEST_LINE)) {
                    Some((old, new)) => {
                        let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(old, new);
                        diff.unified_diff().header(name, name).to_string()
                    }
                    None => listing(name, &shortened.changes),
                };
        }
    }
    tally.add(name, shortened);
    Ok(())
}

/// The changes in the shape of a diff, for code that is not in lines.
fn listing(name: &str, changes: &[Change]) -> String {
    let hunk = |Change { line, offset, before, after, .. }: &Change| {
        let place = offset.map_or(format!("line {line}"), |offset| format!("byte {offset:#x}"));
        format!("@@ {place} @@\n-{before}\n+{after}\n")
    };
    format!("--- {name}\n+++ {name}\n{}", String::from_iter(changes.iter().map(hunk)))
}

/// Whether `source` can only be solc's JSON or bytecode, which have no extension of their own.
fn is_evm(source: &str) -> bool {
    let text = source.trim();
    let digits = text.strip_prefix("0x").unwrap_or(text);
    text.starts_with(['{', '='])
        || !text.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn shortener(
    args: &Args,
    path: Option<&str>,
    source: &str,
    context: &mut Context<'_>,
) -> Result<Shortener, Error> {
    let dialect = match context.dialect_of(path) {
        Dialect::Catcomb if is_evm(source) => Dialect::Evm,
        Dialect::Catcomb if context.dialect == Dialect::Catcomb => {
            let error = Diagnostic::new("the language of this file is not known");
            let help = "name it: `--dialect forth`, `factor`, `joy` or `evm`";
            return Err(error.with_help(help).in_file(path.unwrap_or("stdin")).into());
        }
        dialect => dialect,
    };
    let mut shortener = Shortener::new(dialect);
    (shortener.rules, shortener.limits) = (context.rules.clone(), context.limits.clone());
    (shortener.base, shortener.measure) = (args.base.clone(), args.measure.clone());
    (shortener.max_nodes, shortener.run_timeout) = (args.max_nodes, args.run_timeout);
    shortener.threads = args.threads.map_or(0, usize::from);
    let libraries = context.loaded.iter().filter(|(own, _)| *own == dialect);
    shortener.libraries = libraries.map(|(_, text)| text.clone()).collect();
    if let Some(path) = path {
        shortener.neighbours = included(Path::new(path), source, dialect, context);
    }
    Ok(shortener)
}

/// The texts of the files that the one at `path` includes, itself or through others. One that is
/// not beside it is most likely the system's, and is passed over.
fn included(path: &Path, source: &str, dialect: Dialect, context: &mut Context<'_>) -> Vec<String> {
    let beside = |path: &Path, source: &str, context: &Context<'_>| -> Vec<_> {
        // A limit that is reached here stops the shortening too.
        let names = context.parse(source, move |source, _| Ok(dialect.includes(source)));
        let names = names.unwrap_or_default().into_iter();
        let paths = names.filter_map(|name| path.with_file_name("").join(name).canonicalize().ok());
        paths.filter(|path| path.is_file()).collect()
    };
    let (mut waiting, mut texts) = (beside(path, source, context), Vec::new());
    let mut seen = Vec::from_iter(path.canonicalize().ok());
    while let Some(path) = waiting.pop().filter(|_| seen.len() <= MOST_INCLUDES) {
        if seen.contains(&path) {
            continue;
        }
        let bytes = context.read_bytes(Some(&path.to_string_lossy()));
        if let Ok((text, _)) =
            bytes.and_then(|it| catcomb::decode(&it, context.encoding.as_deref()))
        {
            waiting.extend(beside(&path, &text, context));
            texts.push(text);
        }
        seen.push(path);
    }
    texts
}

impl Tally {
    fn add(&mut self, file: &str, shortened: Shortened) {
        self.changed_files += usize::from(!shortened.changes.is_empty());
        let sum = self.saved.entry(shortened.measure).or_default();
        for Change { line, offset, before, after, saved, minimal, .. } in shortened.changes {
            *sum += saved;
            let mut change = json!({
                "file": file, "line": line, "before": before, "after": after,
                "saved": saved, "minimal": minimal,
            });
            if let Some(offset) = offset {
                change["offset"] = offset.into();
            }
            self.changes.push(change);
        }
        (self.runs, self.proved) = (self.runs + shortened.runs, self.proved + shortened.proved);
        self.limit = shortened.limit;
    }

    fn summary(&self, is_written: bool) -> String {
        let amount = |(measure, &saved): (&String, &usize)| match &**measure {
            "bytes" => count(saved, "byte"),
            "gas" => format!("{saved} gas"),
            _ => count(saved, "word"),
        };
        let saved = Vec::from_iter(self.saved.iter().map(amount)).join(" and ");
        let places = count(self.changes.len(), "place");
        let files = count(self.changed_files, "file");
        let mut parts = vec![match (self.changes.len(), is_written) {
            (0, _) => "nothing shorter was found".to_owned(),
            (_, true) => format!("saved {saved} at {places} in {files}"),
            (_, false) => format!("{saved} can be saved at {places} in {files}"),
        }];
        let (proved, runs) = (self.proved, count(self.runs, "run"));
        parts
            .push(format!("the result has {runs}, {proved} proved smallest with their operations"));
        parts.extend(
            (!self.errors.is_empty())
                .then(|| format!("{} left out", count(self.errors.len(), "file"))),
        );
        parts.extend(self.limit.iter().map(ToString::to_string));
        parts.join("; ")
    }

    fn report(self, args: &Args, context: &mut Context<'_>) -> Report {
        context.frontend.note(&self.summary(args.write || args.output.is_some()));
        if self.diff.is_empty() {
            context.frontend.print_nothing();
        }
        let status = match self.limit {
            _ if !self.errors.is_empty() => Status::BadInput,
            _ if args.check && !self.changes.is_empty() => Status::No,
            Some(_) => Status::Limit,
            None => Status::Yes,
        };
        let json = json!({
            "saved": self.saved.values().sum::<usize>(),
            "changes": self.changes,
            "measure": Vec::from_iter(self.saved.into_keys()).join(" and "),
            "runs": self.runs,
            "proved": self.proved,
            "limit": self.limit.map(|limit| limit.to_string()),
            "errors": self.errors,
        });
        let text = self.diff.strip_suffix('\n').unwrap_or(&self.diff).to_owned();
        Report { status, text, json }
    }
}
