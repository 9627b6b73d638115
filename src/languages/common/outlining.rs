//! Reads the [outline](super::outline) of a file.

use super::outline::{Glossary, Outline, Project, SourceFile};
use crate::calculus::rules::Rules;
use crate::languages::{Dialect, Reader};
use crate::support::error::{Diagnostic, Lines};
use crate::support::limits::{Limit, Limits};

impl Reader<'_> {
    /// The words of the dialect, and those of the rules.
    pub fn glossary(&self) -> Glossary {
        let mut glossary = Glossary::new(self.description.name, self.description.ignores_case);
        glossary.adopt(self.rules);
        glossary
    }

    /// The two ends of a quotation, with any blanks on their inner sides.
    pub fn quotes(&self) -> [&'static str; 2] {
        self.description.quotes
    }

    pub fn ignores_case(&self) -> bool {
        self.description.ignores_case
    }

    /// The outline of the source as a project of one file, if it has one.
    pub fn outline_alone(&self) -> Option<Outline> {
        self.description.project?;
        let (file, limits) = (self.dialect.source_file(None, self.source), Limits::default());
        let mut outline = Outline::new(self.glossary());
        let project = self.dialect.project(&[&file], &mut outline.glossary, &limits).ok()??;
        project.outline(&file, &mut outline, &limits).ok().map(|()| outline)
    }

    /// A warning for each stack comment in the source that its definition contradicts.
    pub fn contradictions(&self) -> Vec<Diagnostic> {
        let (source, lines) = (self.source, Lines::of(self.source));
        let found = self.outline_alone().into_iter().flat_map(|outline| outline.contradictions);
        found.map(|(span, reason)| Diagnostic::on_line(source, &lines, span, reason)).collect()
    }
}

impl Dialect {
    /// Scans `text`.
    pub(crate) fn source_file(self, name: Option<&str>, text: &str) -> SourceFile {
        let rules = Rules::builtin();
        let reader = Reader::new(self, text, &rules);
        let (declared, code) = reader.declarations().unwrap_or((Vec::new(), text.into()));
        let tokens = self.scan(&code).unwrap_or(Ok(Vec::new()));
        SourceFile {
            dialect: self,
            name: name.map(String::from),
            code: code.into(),
            declared,
            tokens,
        }
    }

    /// Reads `files` together, and notes in `glossary` what they declare and what they do to the
    /// language's words. It is `None` in a dialect whose files cannot be outlined.
    pub(crate) fn project(
        self,
        files: &[&SourceFile],
        glossary: &mut Glossary,
        limits: &Limits,
    ) -> Result<Option<Box<dyn Project>>, Limit> {
        files.iter().flat_map(|file| &file.declared).for_each(|it| glossary.declare(it.clone()));
        self.description().project.map(|read| read(files, glossary, limits)).transpose()
    }

    /// Fails if the file `bytes`, once decoded, would have lines that the language does not see.
    #[doc(hidden)]
    pub fn check_line_ends(self, bytes: &[u8]) -> Result<(), Diagnostic> {
        let narrow = Vec::from_iter(bytes.iter().filter(|byte| **byte != 0));
        let has_lone_return = narrow.windows(2).any(|pair| *pair[0] == b'\r' && *pair[1] != b'\n');
        if !has_lone_return || self.description().lone_return_ends_line {
            return Ok(());
        }
        let message = "this file has a carriage return with no line feed, which ends a comment in an editor but not in a compiler";
        Err(Diagnostic::new(message).with_help("save it with LF or CRLF line ends"))
    }

    /// The files that `source` includes, as it names them. Only those of Forth and Huff are found.
    ///
    /// ```
    /// assert_eq!(catcomb::Dialect::Forth.includes("require lib/list.fs"), ["lib/list.fs"]);
    /// ```
    pub fn includes(self, source: &str) -> Vec<String> {
        self.source_file(None, source).includes()
    }
}

impl SourceFile {
    /// The files that this one includes, as it names them.
    pub fn includes(&self) -> Vec<String> {
        (self.dialect.description().includes)(self)
    }
}
