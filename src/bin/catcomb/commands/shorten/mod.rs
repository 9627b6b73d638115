//! `catcomb shorten`

mod diff;
mod gather;
mod tally;

use std::time::{Duration, Instant};

use catcomb::{Diagnostic, Dialect, Error, Limit, Project, Shortened, Shortener, reencode};

use self::gather::Input;
use self::tally::Tally;
use super::settings::seconds;
use super::{Context, Report};

/// Shorten the straight-line code in source files, and print the diff
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Forth, Factor, Joy or Huff files, solc's assembly JSON, or EVM bytecode; stdin if there is none. They are read as one project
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
    /// Let two reads of memory change places, which is wrong if either reads a device or a timer
    #[arg(long)]
    pub reorder_reads: bool,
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

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    if args.output.is_some() && args.files.len() > 1 {
        let error = Diagnostic::new("--output takes one file");
        return Err(error.with_help("for several, use --write").into());
    }
    let mut job = Job { args, context, tally: Tally::default(), reported: Instant::now() };
    match job.all_files() {
        Err(Error::Limit(limit @ (Limit::Time | Limit::Interrupted))) => {
            job.tally.limit = Some(limit)
        }
        result => result?,
    }
    Ok(job.tally.report(args, context))
}

struct Job<'a, 'c> {
    args: &'a Args,
    context: &'a mut Context<'c>,
    tally: Tally,
    /// When progress was last reported.
    reported: Instant,
}

impl Job<'_, '_> {
    fn all_files(&mut self) -> Result<(), Error> {
        let mut inputs = Vec::new();
        for path in gather::distinct(&self.args.files) {
            self.context.limits.poll()?;
            match Input::read(path, self.context) {
                Ok(input) => inputs.push(input),
                Err(error) => self.leave_out(path.unwrap_or_default(), error)?,
            }
        }
        // The files of each language are a project of their own.
        while let Some(dialect) = inputs.first().map(|input| input.dialect) {
            let own = Vec::from_iter(inputs.extract_if(.., |input| input.dialect == dialect));
            let shortener = self.shortener(dialect);
            let (project, files) = gather::project(&shortener, &own, self.context)?;
            project.warnings().iter().for_each(|warning| self.context.frontend.warn(warning));
            for (input, file) in own.iter().zip(files) {
                self.context.limits.poll()?;
                if let Err(error) = self.file(input, &project, file) {
                    self.leave_out(input.name(), error)?;
                }
            }
        }
        Ok(())
    }

    /// Goes on without the file `name`, since one bad file must not hide what was done to the others.
    fn leave_out(&mut self, name: &str, error: Error) -> Result<(), Error> {
        match error {
            Error::Limit(Limit::Time | Limit::Interrupted) => Err(error),
            Error::Input(_) | Error::Limit(_) if self.args.files.len() > 1 => {
                let warning = Diagnostic::new(format!("{name} is left as it is: {error}"));
                self.context.frontend.warn(&warning);
                self.tally.leave_out(name, &error);
                Ok(())
            }
            _ => Err(error),
        }
    }

    fn shortener(&self, dialect: Dialect) -> Shortener {
        let (args, context) = (self.args, &self.context);
        let mut shortener = Shortener::new(dialect);
        (shortener.rules, shortener.limits) = (context.rules.clone(), context.limits.clone());
        (shortener.base, shortener.measure) = (args.base.clone(), args.measure.clone());
        (shortener.max_nodes, shortener.run_timeout) = (args.max_nodes, args.run_timeout);
        shortener.reorder_reads = args.reorder_reads;
        shortener.threads = args.threads.map_or(0, usize::from);
        shortener
    }

    fn file(
        &mut self,
        input: &Input,
        project: &Project,
        file: catcomb::FileId,
    ) -> Result<(), Error> {
        let (name, frontend) = (input.name(), &mut self.context.frontend);
        let mut watch = |done: usize, all: usize| {
            if self.reported.elapsed() >= TICK {
                frontend.status(&format!("{name}: run {done} of {all}"));
                self.reported = Instant::now();
            }
        };
        let shortened = project.shorten(file, &mut watch).map_err(|error| error.in_file(name))?;
        shortened.warnings.iter().for_each(|it| frontend.warn(&it.clone().in_file(name)));
        match self.args.output.as_deref().or(input.path.filter(|_| self.args.write)) {
            Some(target) => self.write(input, &shortened, target).inspect_err(|_| {
                self.tally.unwritten += shortened.changes.len();
            })?,
            None if shortened.changes.is_empty() || self.context.json && input.path.is_some() => {}
            None => {
                self.tally.diff += &diff::of(input, &shortened, self.context.encoding.as_deref())
            }
        }
        self.tally.add(name, shortened);
        Ok(())
    }

    fn write(&mut self, input: &Input, shortened: &Shortened, target: &str) -> Result<(), Error> {
        let Some(text) = &shortened.text else {
            let error =
                Diagnostic::new("this code depends on where its bytes lie, so it is not rewritten");
            let help = "shorten solc's assembly JSON or the Huff source; without a flag, the savings are reported";
            return Err(error.with_help(help).in_file(input.name()).into());
        };
        let bytes = reencode(&input.bytes, self.context.encoding.as_deref(), text);
        let bytes = bytes.map_err(|error| error.in_file(input.name()))?;
        let old = self.args.write.then_some(&input.bytes[..]);
        self.context.frontend.replace(target, old, &bytes)
    }
}
