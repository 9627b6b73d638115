//! The files of a project, which are read together because each can change what another's words mean.

use super::dictionary::Dictionary;
use super::file::SourceFile;
use super::outline::Outline;
use crate::calculus::rules::Rules;
use crate::languages::Dialect;
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::{Limit, Limits};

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

impl Dialect {
    /// Reads `files` together, and notes in `dictionary` what they declare and what they do to the
    /// language's words. It is `None` in a dialect whose files cannot be outlined.
    pub(crate) fn project(
        self,
        files: &[&SourceFile],
        dictionary: &mut Dictionary,
        limits: &Limits,
    ) -> Result<Option<Box<dyn Project>>, Limit> {
        files.iter().flat_map(|file| &file.declared).for_each(|it| dictionary.declare(it.clone()));
        self.description().project.map(|read| read(files, dictionary, limits)).transpose()
    }
}

impl SourceFile {
    /// The outline of this file as a project by itself, unless it has none or cannot be read.
    pub fn outline_alone(&self, rules: &Rules) -> Result<Option<Outline>, Limit> {
        if self.dialect.description().project.is_none() {
            return Ok(None);
        }
        let (mut outline, limits) =
            (Outline::new(Dictionary::with_rules(self.dialect, rules)), Limits::default());
        let project = self.dialect.project(&[self], &mut outline.dictionary, &limits)?;
        match project.map(|project| project.outline(self, &mut outline, &limits)) {
            Some(Ok(())) => Ok(Some(outline)),
            Some(Err(Error::Limit(limit))) => Err(limit),
            _ => Ok(None),
        }
    }
}
