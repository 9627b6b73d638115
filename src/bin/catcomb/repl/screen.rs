//! The terminal as the REPL uses it: with coloured results, and no standard input to spare.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use catcomb::requests::{Host, Status};
use catcomb::{Diagnostic, Error, Progress};

use super::brackets::paint;
use crate::report::Report;
use crate::terminal::Terminal;
use crate::terminal::is_coloured;

/// Printing cannot be stopped, so at a terminal a result is cut after this many characters.
const LONGEST: usize = 100_000;

pub struct Screen {
    pub terminal: Terminal,
    pub is_interactive: bool,
}

impl Screen {
    pub fn finish(&mut self, result: Result<Report, Error>) -> Status {
        let result = result
            .map(|report| Report { text: report.text.map(|text| self.dressed(text)), ..report });
        self.terminal.finish(result)
    }

    fn dressed(&self, mut text: String) -> String {
        if !self.is_interactive {
            return text;
        }
        if let Some((cut, _)) = text.char_indices().nth(LONGEST) {
            let rest = text.len() - cut;
            text.replace_range(
                cut..,
                &format!("… and {rest} more bytes, which the command line prints"),
            );
        }
        if is_coloured(&io::stdout()) { paint("", &text, None, false) } else { text }
    }
}

impl Host for Screen {
    fn line(&mut self, text: &str) {
        let text = self.dressed(text.to_owned());
        self.terminal.line(&text);
    }

    fn warn(&mut self, warning: &Diagnostic) {
        self.terminal.warn(warning);
    }

    fn read(&mut self, path: Option<&str>, most: usize) -> Result<Vec<u8>, Error> {
        if path.is_none() {
            let error = Diagnostic::new("this command needs something to work on");
            return Err(error.with_help("`:help` shows what each command takes").into());
        }
        self.terminal.read(path, most)
    }

    fn progress(&mut self, progress: &Progress, best: Option<&str>) {
        if self.is_interactive {
            self.terminal.progress(progress, best);
        }
    }

    fn replace(&mut self, path: &str, old: Option<&[u8]>, new: &[u8]) -> Result<(), Error> {
        self.terminal.replace(path, old, new)
    }

    fn locate(&self, path: &Path) -> Option<PathBuf> {
        self.terminal.locate(path)
    }

    fn status(&mut self, text: &str) {
        if self.is_interactive {
            self.terminal.status(text);
        }
    }

    fn note(&mut self, text: &str) {
        self.terminal.note(text);
    }

    fn interrupt(&mut self) -> Arc<AtomicBool> {
        self.terminal.interrupt()
    }
}
