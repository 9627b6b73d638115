//! What the shortener needs to know of a kind of file.

use std::ops::Range;

use super::dictionary::Dictionary;
use super::edits::{Case, Edit, WordStyle};
use super::file::SourceFile;
use super::outline::{Outline, Spanned};
use super::project::Project;
use crate::languages::Dialect;
use crate::stackcode::ir::{Instruction, InstructionSet};
use crate::support::error::{Diagnostic, Error, Lines};
use crate::support::limits::Limits;
use crate::support::name::Name;

/// Whether new code, the second argument, may take the place of old code that is larger.
pub(crate) type Acceptance = fn(&[Instruction], &[Instruction]) -> bool;

/// One file, opened for shortening: its outline, its edits, and which changes it accepts.
pub(crate) trait Format {
    /// The text to shorten. It is the file's own, or a listing of a file that has no words.
    fn text(&self) -> &str;

    /// The outline of `text`, which is [`Format::text`] or an edited version of it.
    fn outline(&self, text: &str) -> Result<Outline, Error>;

    /// The edits of `text` that turn the run `old` into `new`, in order.
    fn edits(&self, text: &str, old: &[Spanned], new: &[Instruction]) -> Vec<Edit>;

    /// A run of `text` on one line, followed by any words in `more`.
    fn show(&self, text: &str, run: &[Spanned], more: &str) -> String;

    /// The machine's name for a word that the user has typed.
    fn word_name(&self, typed: &str) -> Name;

    /// What the user should know once the code `replaced` has changed, and with it the outline.
    fn remarks(&self, replaced: &[&[Spanned]], old: &Outline, new: &Outline) -> Vec<Diagnostic>;

    /// Which changes it accepts, if the user has asked for `measure`.
    fn acceptance(&self, _measure: Option<&str>) -> Acceptance {
        |_, _| true
    }

    /// `machine` with other costs, to try in turn if the smallest code is not accepted.
    fn fallbacks(&self, _machine: &InstructionSet, _measure: Option<&str>) -> Vec<InstructionSet> {
        Vec::new()
    }

    /// Whether the edited text may take the place of the file, whose outline is `outline`.
    fn is_writable(&self, outline: &Outline) -> bool {
        !outline.counts_bytes
    }

    /// If the text is a listing, where its bytes `span` come from: their offset in the program, and
    /// their bytes in the file.
    fn origin(&self, _span: Range<usize>) -> Option<(usize, Range<usize>)> {
        None
    }
}

/// A file in its project.
pub(crate) struct Setting<'a> {
    pub file: &'a SourceFile,
    /// All the files of the project, this one included.
    pub files: &'a [SourceFile],
    pub project: Option<&'a dyn Project>,
    /// What the words mean at the top of any file.
    pub dictionary: &'a Dictionary,
    /// Whether two reads of memory may change places.
    pub reorder_reads: bool,
    pub limits: &'a Limits,
}

impl Dialect {
    /// Whether its files have a [`Format`].
    pub(crate) fn can_be_shortened(self) -> bool {
        self.description().project.is_some() || self.description().format.is_some()
    }
}

impl<'a> Setting<'a> {
    /// The file in its language's own format, or else as words that its project outlines.
    pub fn open(self) -> Result<Box<dyn Format + 'a>, Error> {
        let description = self.file.dialect.description();
        if let Some(open) = description.format {
            return open(self);
        }
        let case = if description.ignores_case { Case::Imitated } else { Case::Fixed };
        Ok(Box::new(Words { setting: self, style: WordStyle { quotes: description.quotes, case } }))
    }
}

/// The format of a language that has a scanner and a [`Project`].
struct Words<'a> {
    setting: Setting<'a>,
    style: WordStyle,
}

impl Format for Words<'_> {
    fn text(&self) -> &str {
        &self.setting.file.text
    }

    fn outline(&self, text: &str) -> Result<Outline, Error> {
        let Setting { file, project, dictionary, reorder_reads, limits, .. } = self.setting;
        let mut outline = Outline::new(dictionary.clone());
        let rescanned = (text != file.text).then(|| file.dialect.source_file(None, text));
        // Changes that were found are read back, and so kept, even after the time is up.
        let limits = &if rescanned.is_some() { limits.for_checking() } else { limits.clone() };
        if let Some(project) = project {
            project.outline(rescanned.as_ref().unwrap_or(file), &mut outline, limits)?;
        }
        if !reorder_reads {
            outline.keep_reads_in_order();
        }
        Ok(outline)
    }

    fn edits(&self, text: &str, old: &[Spanned], new: &[Instruction]) -> Vec<Edit> {
        self.style.edits(text, old, new)
    }

    fn show(&self, text: &str, run: &[Spanned], more: &str) -> String {
        self.style.show(text, run, more)
    }

    fn word_name(&self, typed: &str) -> Name {
        self.setting.dictionary.key(typed)
    }

    fn remarks(&self, replaced: &[&[Spanned]], _: &Outline, _: &Outline) -> Vec<Diagnostic> {
        stale_comments(self.text(), replaced)
    }
}

/// A warning for each of `runs` with a comment inside it, which may describe the old code's stack.
pub(crate) fn stale_comments(source: &str, runs: &[&[Spanned]]) -> Vec<Diagnostic> {
    let lines = Lines::of(source);
    let warning = |run: &&[Spanned]| {
        let mut gaps = run.windows(2).map(|pair| pair[0].span.end..pair[1].span.start);
        let gap = gaps.find(|gap| !source[gap.clone()].trim().is_empty())?;
        let start = gap.end - source[gap.clone()].trim_start().len();
        let message = "the comments inside this change are kept, and may no longer fit the code";
        Some(Diagnostic::on_line(source, &lines, start..gap.end, message))
    };
    runs.iter().filter_map(warning).collect()
}
