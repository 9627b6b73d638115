//! All that a request needs from the program that makes it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::{Diagnostic, Error, Progress};

/// Where a request's input comes from, and where its output goes before it has a result.
///
/// By default a host has no files and no input, shows no progress and never interrupts.
pub trait Host {
    /// Shows a warning.
    fn warn(&mut self, warning: &Diagnostic);

    /// Keeps a remark on the result, to be shown after it but apart from it.
    fn note(&mut self, text: &str);

    /// Shows a line of a result that comes piece by piece, such as a trace.
    fn line(&mut self, text: &str) {
        self.note(text);
    }

    /// The bytes of the file `path`, or of the host's input, such as standard input. More than
    /// the given number are refused, so there is no need to read beyond one more.
    fn read(&mut self, path: Option<&str>, _most: usize) -> Result<Vec<u8>, Error> {
        let name = path.unwrap_or("the input");
        Err(Diagnostic::new(format!("{name} cannot be read from here")).into())
    }

    /// If `path` leads to a plain file, the one path that all paths to that file give. Only the files
    /// that are located can be included by others, or have their own includes followed.
    fn locate(&self, _path: &Path) -> Option<PathBuf> {
        None
    }

    /// Gives the file `path` the bytes `new` at one stroke, unless it should have the bytes `old` and has not.
    fn replace(&mut self, path: &str, _old: Option<&[u8]>, _new: &[u8]) -> Result<(), Error> {
        Err(Diagnostic::new(format!("{path} cannot be written from here")).into())
    }

    /// Shows how far a search has come, with its best program so far.
    fn progress(&mut self, _progress: &Progress, _best: Option<&str>) {}

    /// Shows in words how far some other long work has come.
    fn status(&mut self, _text: &str) {}

    /// The flag that is set when the user wants the request stopped.
    fn interrupt(&mut self) -> Arc<AtomicBool> {
        Arc::default()
    }
}
