//! The straight-line code of Huff's macros, read as both huff-rs and huff-neo read it.
//!
//! A statement is part of a run only if it is an opcode, a number, or a label or constant whose
//! definition is in one of the project's files.

mod lexer;
mod syntax;

mod names;

mod positions;

use rustc_hash::FxHashSet;

use self::names::Names;
use self::positions::{Positions, analyse};
use self::syntax::{File, MacroKind, Statement};
use super::body::{Body, spanned};
use crate::calculus::syntax::poll_reading;
use crate::languages::Dialect;
use crate::languages::common::source::{Outline, SourceFile};
use crate::support::error::{Diagnostic, Error, excerpt};

/// What all the files of a project say about one of them. Shortening that file changes none of it.
pub(super) struct Project<'a> {
    /// The file as it was at first.
    file: File<'a>,
    names: Names,
    /// The numbers of its macros that are left alone for the sake of another file.
    fixed: FxHashSet<usize>,
    counts_bytes: bool,
    warnings: Vec<Diagnostic>,
}

impl<'a> Project<'a> {
    /// One of `others` that cannot be read defines nothing, so whatever uses it is left alone or
    /// warned of.
    pub fn around(
        file: &'a SourceFile,
        others: impl Iterator<Item = &'a SourceFile>,
    ) -> Result<Project<'a>, Error> {
        let mut seen = FxHashSet::from_iter([&file.text]);
        let mut files = vec![File::read(file)?];
        for other in others.filter(|other| seen.insert(&other.text)) {
            match File::read(other) {
                Err(Error::Limit(limit)) => return Err(limit.into()),
                file => files.extend(file),
            }
        }
        let names = Names::of(&files);
        let positions = analyse(&files, &names);
        let own_cause = own_cause(&files, &positions);
        let counts_bytes = own_cause.is_some();
        let mut fixed = FxHashSet::default();
        if !counts_bytes {
            fixed.extend(positions.fixed.iter().filter(|id| id.0 == 0).map(|id| id.1));
        }
        let warnings = [own_cause, left_alone(&files[0], &fixed), unseen_macro(&files[0], &names)];
        Ok(Project {
            warnings: warnings.into_iter().flatten().collect(),
            file: files.swap_remove(0),
            names,
            fixed,
            counts_bytes,
        })
    }

    /// The code of each macro that may be shortened in `text`, which is a version of the file.
    pub fn bodies(&self, text: &str, outline: &mut Outline) -> Result<Vec<Body>, Error> {
        outline.omissions.clone_from(&self.warnings);
        outline.counts_bytes = self.counts_bytes;
        let edited = (text != self.file.source).then(|| Dialect::Evm.source_file(None, text));
        let reread = edited.as_ref().map(File::read).transpose()?;
        let file = reread.as_ref().unwrap_or(&self.file);
        let mut bodies = Vec::new();
        for (number, definition) in file.macros.iter().enumerate() {
            poll_reading(text)?;
            if definition.kind == MacroKind::Test || self.fixed.contains(&number) {
                continue;
            }
            let steps = file.statements(definition.body.clone()).map(|(statement, words)| {
                let step = self.names.step(statement, file.text(words.start))?;
                spanned(text, file.span(words), step)
            });
            bodies.push(steps.collect());
        }
        Ok(bodies)
    }
}

/// Why the first of `files` must not change at all, if one of its own programs is fixed.
fn own_cause(files: &[File], positions: &Positions) -> Option<Diagnostic> {
    let (outermost, cause) = positions.causes.iter().find(|(outermost, _)| outermost.0 == 0)?;
    let (file, reason) = (&files[cause.within.0], cause.reason);
    let word = excerpt(file.text(cause.at));
    Some(match cause.within {
        (0, _) => file.diagnostic(cause.at, format!("`{word}` {reason}, so no code may move")),
        (_, number) => {
            let name = excerpt(file.macros[number].name);
            let message =
                format!("this uses `{name}`, in which `{word}` {reason}, so no code may move");
            files[0].diagnostic(files[0].macros[outermost.1].at, message)
        }
    })
}

fn left_alone(file: &File, fixed: &FxHashSet<usize>) -> Option<Diagnostic> {
    let first = &file.macros[*fixed.iter().min()?];
    let subject = match fixed.len() {
        1 => "this macro is".to_owned(),
        count => format!("{count} macros, from this one on, are"),
    };
    let why = "code in another file may use them, and depends on where its bytes lie";
    let why = if fixed.len() == 1 { why.replace("them", "it") } else { why.to_owned() };
    Some(file.diagnostic(first.at, format!("{subject} left alone: {why}")))
}

/// A warning at the first call of a macro that no file defines.
fn unseen_macro(file: &File, names: &Names) -> Option<Diagnostic> {
    let mut statements = file.macros.iter().flat_map(|it| file.statements(it.body.clone()));
    let (_, words) = statements.find(|(statement, _)| {
        matches!(statement, Statement::Call(name, _) if !name.starts_with("__") && !names.has_macro(name))
    })?;
    let message = "this macro was not found, and is taken not to depend on where its bytes lie";
    Some(file.diagnostic(words.start, message).with_help("name all of the project's files"))
}

/// The files that `file` includes, as it names them.
pub(super) fn includes(file: &SourceFile) -> Vec<String> {
    File::read(file).map_or(Vec::new(), |file| file.includes.iter().map(|&it| it.into()).collect())
}
