//! The front end of the command line: standard streams, files and signals.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use catcomb::requests::{Host, Status, error_json};
use catcomb::{Diagnostic, Error, Progress};
use indicatif::{HumanCount, HumanDuration};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::progress_line::ProgressLine;
use crate::report::Report;

pub struct Terminal {
    pub json: bool,
    interrupt: Arc<AtomicBool>,
    /// While set, a signal ends the process, as there is no work to report on.
    waiting: Arc<AtomicBool>,
    /// Why stdout stopped taking output.
    broken: Option<io::Error>,
    progress: ProgressLine,
    notes: Vec<String>,
}

impl Terminal {
    pub fn new(json: bool) -> Terminal {
        let terminal = Terminal::without_signals(json);
        for signal in [SIGINT, SIGTERM] {
            // Without a handler the signal ends the process, which is still a way to stop.
            let _ = flag::register_conditional_default(signal, terminal.waiting.clone());
            let _ = flag::register(signal, terminal.interrupt.clone());
        }
        terminal
    }

    /// A terminal on which Ctrl-C only ever stops a command, never the process.
    #[cfg(feature = "repl")]
    pub fn interactive(json: bool) -> Terminal {
        let terminal = Terminal::without_signals(json);
        let _ = flag::register(SIGINT, terminal.interrupt.clone());
        terminal
    }

    /// A terminal on which a signal ends the process.
    pub fn without_signals(json: bool) -> Terminal {
        let (interrupt, waiting) = Default::default();
        let (broken, progress, notes) = Default::default();
        Terminal { json, interrupt, waiting, broken, progress, notes }
    }

    /// Does `work`, which has nothing to report if a signal comes.
    pub fn wait<T>(&mut self, work: impl FnOnce() -> T) -> T {
        self.progress.clear();
        self.waiting.store(true, Ordering::Relaxed);
        let value = work();
        self.waiting.store(false, Ordering::Relaxed);
        value
    }

    /// Prints a command's result.
    pub fn finish(&mut self, result: Result<Report, Error>) -> Status {
        self.progress.clear();
        self.waiting.store(true, Ordering::Relaxed);
        let status = result.as_ref().map_or_else(Status::of, |report| report.status);
        match result {
            _ if self.broken.is_some() => {}
            Ok(report) if self.json => self.line(&report.json.to_string()),
            Ok(report) => report.text.iter().for_each(|text| self.line(text)),
            Err(error) => {
                complain("error", &error);
                if self.json {
                    self.line(&error_json(&error).to_string());
                }
            }
        }
        for note in self.notes.drain(..).filter(|_| !self.json && self.broken.is_none()) {
            let _ = writeln!(io::stderr(), "{note}");
        }
        self.waiting.store(false, Ordering::Relaxed);
        self.failed_output().unwrap_or(status)
    }

    /// Whether stdout is a pipe that its reader has closed.
    pub fn has_lost_reader(&self) -> bool {
        self.broken.as_ref().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
    }

    /// If writing to stdout failed, says why, and gives the status to end with. A closed pipe is no
    /// failure: the command keeps its own status, so that a "no" stays a "no" under `| head`.
    pub fn failed_output(&self) -> Option<Status> {
        if self.has_lost_reader() {
            return None;
        }
        let error = self.broken.as_ref()?;
        complain("error", &format!("cannot write the result: {error}"));
        Some(Status::BadInput)
    }
}

/// Whether `stream` takes colours, and the user has not declined them.
pub fn is_coloured(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

pub fn complain(level: &str, message: &dyn std::fmt::Display) {
    let colour = if level == "error" { "\x1b[1;31m" } else { "\x1b[1;33m" };
    let (on, off) = if is_coloured(&io::stderr()) { (colour, "\x1b[0m") } else { ("", "") };
    // With stderr gone there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{on}{level}:{off} {message}");
}

impl Host for Terminal {
    fn line(&mut self, text: &str) {
        self.progress.clear();
        let mut stdout = io::stdout();
        if let Err(error) = writeln!(stdout, "{text}").and_then(|()| stdout.flush()) {
            self.broken = Some(error);
            self.interrupt.store(true, Ordering::Relaxed);
        }
    }

    fn warn(&mut self, warning: &Diagnostic) {
        self.progress.clear();
        complain("warning", warning);
    }

    fn read(&mut self, path: Option<&str>, most: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        let most = most as u64 + 1;
        let read = self.wait(|| match path {
            Some(path) => File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
            None => {
                if io::stdin().is_terminal() {
                    complain("note", &"reading standard input; end it with Ctrl-D");
                }
                io::stdin().take(most).read_to_end(&mut bytes)
            }
        });
        let name = path.unwrap_or("standard input");
        read.map_err(|error| Diagnostic::new(format!("cannot read {name}: {error}")))?;
        Ok(bytes)
    }

    fn replace(&mut self, path: &str, old: Option<&[u8]>, new: &[u8]) -> Result<(), Error> {
        let written = match old.filter(|_| std::fs::metadata(path).is_ok_and(|it| it.is_file())) {
            Some(old) if self.read(Some(path), old.len())? != old => {
                Err(io::Error::other("it has changed since it was read"))
            }
            _ => crate::files::replace(path.as_ref(), new),
        };
        written.map_err(|error| Diagnostic::new(format!("cannot write {path}: {error}")).into())
    }

    fn locate(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok().filter(|found| found.is_file())
    }

    fn progress(&mut self, progress: &Progress, best: Option<&str>) {
        let rate = HumanCount(progress.rate as u64);
        let mut message = format!("size {}, {rate} nodes/s", progress.size);
        if let Some(remaining) = progress.remaining {
            message += &format!(", about {} left for this size", HumanDuration(remaining));
        }
        if let (Some(program), Some((_, size))) = (best, &progress.best) {
            message += &format!("; best so far {size}: {program}");
        }
        self.status(&message);
    }

    fn status(&mut self, text: &str) {
        self.progress.show(text);
    }

    fn note(&mut self, text: &str) {
        self.notes.push(text.to_owned());
    }

    fn interrupt(&mut self) -> Arc<AtomicBool> {
        self.interrupt.clone()
    }
}
