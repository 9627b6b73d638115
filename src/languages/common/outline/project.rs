//! The files of a project, which are read together because each can change what another's words mean.

use std::ops::Range;

use super::pieces::Outline;
use crate::languages::Dialect;
use crate::languages::common::scan::Token;
use crate::stackcode::ir::Operation;
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::Limits;

/// A file, scanned once for all that is done with it.
pub(crate) struct SourceFile {
    pub dialect: Dialect,
    /// Its name in messages, if it has one.
    pub name: Option<String>,
    /// Its text, with blanks in place of its `operation` lines.
    pub code: String,
    /// What those lines declare.
    pub declared: Vec<Operation>,
    pub tokens: Result<Vec<Token>, Error>,
}

impl SourceFile {
    /// A message about the bytes `span` of this file, to be shown apart from the file's own.
    pub fn message_at(&self, span: Range<usize>, message: String) -> Diagnostic {
        let diagnostic = Diagnostic::at(&self.code, span, message);
        match &self.name {
            Some(name) => diagnostic.in_file(name),
            None => diagnostic,
        }
    }
}

/// What a language has learnt from all the files of a project.
pub(crate) trait Project {
    /// Adds to `outline` the straight-line code of `file`, which is one of the project's files or a
    /// shortened form of one.
    fn outline(
        &self,
        file: &SourceFile,
        outline: &mut Outline,
        limits: &Limits,
    ) -> Result<(), Error>;

    /// What the user should know about the whole project.
    fn warnings(&self) -> Vec<Diagnostic> {
        Vec::new()
    }
}
