//! `catcomb shorten`

mod diff;
mod gather;
mod tally;

use std::time::Duration;

use serde::Deserialize;

use self::gather::Input;
pub use self::tally::ShortenedFiles;
use self::tally::Tally;
use super::{Context, Reply, fields};
use crate::rewrite::{FileId, Project};
use crate::support::clock::{self, Instant};
use crate::{Diagnostic, Dialect, Error, Limit, Shortened, Shortener, reencode};

/// Shortens the straight-line code in source files. The text of the reply is the diff.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shorten {
    /// The files, which are read as one project; the host's input if there is none.
    pub files: Vec<String>,
    /// Whether to have the host replace the files, in place of a diff.
    pub write: bool,
    /// Where the host should write the new text of the one file, in place of a diff.
    pub output: Option<String>,
    /// Whether the status is "no" if anything can be shortened.
    pub check: bool,
    /// The shuffles that may be written besides a run's own, if not the language's base.
    pub base: Option<String>,
    /// Which of the machine's costs is the size, if not its first.
    pub measure: Option<String>,
    /// Whether two reads of memory may change places.
    pub reorder_reads: bool,
    /// How long the search of one run may take; in JSON, a number of seconds.
    #[serde(deserialize_with = "fields::seconds")]
    pub run_timeout: Option<Duration>,
    /// How many states the search of one run may expand. With neither limit, it gets 30,000.
    pub max_nodes: Option<u64>,
    /// How many threads to use, if not one for each core.
    pub threads: Option<u16>,
}

/// The time between two reports of progress.
const TICK: Duration = Duration::from_millis(100);

pub(super) fn run(
    request: &Shorten,
    context: &mut Context<'_>,
) -> Result<Reply<ShortenedFiles>, Error> {
    if !context.dialect.conventions().assembly {
        context.refuse_own_machine()?;
    }
    if request.output.is_some() && request.files.len() > 1 {
        let error = Diagnostic::new("--output takes one file");
        return Err(error.with_help("for several, use --write").into());
    }
    let mut job = Job { request, context, tally: Tally::default(), reported: clock::now() };
    match job.all_files() {
        Err(Error::Limit(limit @ (Limit::Time | Limit::Interrupted))) => {
            job.tally.result.limit = Some(limit)
        }
        result => result?,
    }
    Ok(job.tally.reply(request, context))
}

struct Job<'a, 'c> {
    request: &'a Shorten,
    context: &'a mut Context<'c>,
    tally: Tally,
    /// When progress was last reported.
    reported: Instant,
}

impl Job<'_, '_> {
    fn all_files(&mut self) -> Result<(), Error> {
        let mut inputs = Vec::new();
        for path in gather::distinct(&self.request.files, self.context.host) {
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
            project.warnings().iter().for_each(|warning| self.context.host.warn(warning));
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
            Error::Input(_) | Error::Limit(_) if self.request.files.len() > 1 => {
                let cause = error.to_string();
                let cause = cause.strip_prefix(&format!("{name}: ")).unwrap_or(&cause);
                let warning = Diagnostic::new(format!("{name} is left as it is: {cause}"));
                self.context.host.warn(&warning);
                self.tally.leave_out(name, error);
                Ok(())
            }
            _ => Err(error),
        }
    }

    fn shortener(&self, dialect: Dialect) -> Shortener {
        let (request, context) = (self.request, &self.context);
        let mut shortener = Shortener::new(dialect);
        (shortener.rules, shortener.limits) = ((*context.rules).clone(), context.limits.clone());
        (shortener.base, shortener.measure) = (request.base.clone(), request.measure.clone());
        (shortener.max_nodes, shortener.run_timeout) = (request.max_nodes, request.run_timeout);
        shortener.reorder_reads = request.reorder_reads;
        shortener.threads = request.threads.map_or(0, usize::from);
        shortener
    }

    fn file(&mut self, input: &Input, project: &Project, file: FileId) -> Result<(), Error> {
        let (name, host) = (input.name(), &mut self.context.host);
        let mut watch = |done: usize, all: usize| {
            if clock::since(self.reported) >= TICK {
                host.status(&format!("{name}: run {done} of {all}"));
                self.reported = clock::now();
            }
        };
        let shortened = project.shorten(file, &mut watch).map_err(|error| error.in_file(name))?;
        shortened.warnings.iter().for_each(|it| host.warn(&it.clone().in_file(name)));
        match self.request.output.as_deref().or(input.path.filter(|_| self.request.write)) {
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
        let old = self.request.write.then_some(&input.bytes[..]);
        self.context.host.replace(target, old, &bytes)
    }
}
