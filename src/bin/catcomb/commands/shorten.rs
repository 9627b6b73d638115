//! `catcomb shorten`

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
    /// Forth, Factor or Joy files; stdin if there is none, which needs --dialect
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub files: Vec<String>,
    /// Change the files, and print no diff
    #[arg(long, requires = "files", conflicts_with = "check")]
    pub write: bool,
    /// Exit with status 1 if anything can be shortened
    #[arg(long)]
    pub check: bool,
    /// The shuffles to write with, besides those that a run has already [default: the language's base]
    #[arg(long, short, allow_hyphen_values = true)]
    pub base: Option<String>,
    /// Which of the machine's costs is the size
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
/// How many included files are followed from one file.
const MOST_INCLUDES: usize = 256;

#[derive(Default)]
struct Tally {
    diff: String,
    changes: Vec<Value>,
    saved: usize,
    measure: String,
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
    let (mut tally, mut reported) = (Tally::default(), Instant::now());
    for &path in &paths {
        if let Err(limit) = context.limits.poll() {
            tally.limit = Some(limit);
            break;
        }
        match file(args, path, context, &mut tally, &mut reported) {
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
    let mut watch = |done: usize, all: usize| {
        if reported.elapsed() >= TICK {
            context.frontend.status(&format!("{name}: run {done} of {all}"));
            *reported = Instant::now();
        }
    };
    let shortened = shortener.shorten_watching(&source, &mut watch);
    let shortened = shortened.map_err(|error| error.in_file(name))?;
    shortened.warnings.iter().for_each(|it| context.frontend.warn(&it.clone().in_file(name)));
    if let Some(text) = shortened.text.as_ref().filter(|text| **text != source) {
        let saved = reencode(&bytes, context.encoding.as_deref(), text);
        if args.write {
            context.frontend.replace(name, &bytes, &saved.map_err(|error| error.in_file(name))?)?;
        } else {
            // With the file's own line ends, `patch` can apply the diff.
            let exact = str::from_utf8(&bytes).ok().filter(|it| !it.contains('\0'));
            let exact = exact.zip(saved.as_deref().ok().and_then(|it| str::from_utf8(it).ok()));
            let (old, new) = exact.unwrap_or((&source, text));
            let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(old, new);
            tally.diff += &diff.unified_diff().header(name, name).to_string();
        }
    }
    tally.add(name, shortened);
    Ok(())
}

fn shortener(
    args: &Args,
    path: Option<&str>,
    source: &str,
    context: &mut Context<'_>,
) -> Result<Shortener, Error> {
    let dialect = context.dialect_of(path);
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
        for Change { line, before, after, saved, minimal, .. } in shortened.changes {
            self.saved += saved;
            self.changes.push(json!({
                "file": file, "line": line, "before": before, "after": after,
                "saved": saved, "minimal": minimal,
            }));
        }
        (self.runs, self.proved) = (self.runs + shortened.runs, self.proved + shortened.proved);
        (self.measure, self.limit) = (shortened.measure, shortened.limit);
    }

    fn summary(&self, is_written: bool) -> String {
        let saved = count(self.saved, "word");
        let places = count(self.changes.len(), "place");
        let files = count(self.changed_files, "file");
        let mut parts = vec![match (self.changes.len(), is_written) {
            (0, _) => "nothing shorter was found".to_owned(),
            (_, true) => format!("saved {saved} at {places} in {files}"),
            (_, false) => format!("{saved} can be saved at {places} in {files}"),
        }];
        let (proved, runs) = (self.proved, count(self.runs, "run"));
        parts.push(format!("{proved} of {runs} proved smallest with their operations"));
        parts.extend(
            (!self.errors.is_empty())
                .then(|| format!("{} left out", count(self.errors.len(), "file"))),
        );
        parts.extend(self.limit.iter().map(ToString::to_string));
        parts.join("; ")
    }

    fn report(self, args: &Args, context: &mut Context<'_>) -> Report {
        context.frontend.note(&self.summary(args.write));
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
            "saved": self.saved,
            "changes": self.changes,
            "measure": self.measure,
            "runs": self.runs,
            "proved": self.proved,
            "limit": self.limit.map(|limit| limit.to_string()),
            "errors": self.errors,
        });
        let text = self.diff.strip_suffix('\n').unwrap_or(&self.diff).to_owned();
        Report { status, text, json }
    }
}
