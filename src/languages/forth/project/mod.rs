//! What the files of a Forth project do to the meaning of each other's words.
//!
//! Forth has no grammar. Any word may take the text after it, define a name, or change what a name
//! stands for. So a word is trusted only as far as its definition, or a list of standard words, shows
//! what it does. The order in which the files are loaded is not known, so whatever any file may do
//! to a name holds in all of them.

mod conduct;
mod survey;

mod lines;

mod infer;

pub(super) use conduct::{Reach, manages_input, standard};
pub(super) use survey::Word;

use self::conduct::Conduct;
use self::survey::Survey;
use super::{scan, words};
use crate::languages::common::source::{Dictionary, SourceFile};
use crate::support::error::Diagnostic;
use crate::support::limits::{Limit, Limits};

pub(super) struct Vocabulary(Survey);

impl Vocabulary {
    pub fn of(
        files: &[&SourceFile],
        dictionary: &Dictionary,
        limits: &Limits,
    ) -> Result<Vocabulary, Limit> {
        let mut survey = Survey::default();
        for file in files {
            limits.poll()?;
            match &file.tokens {
                Ok(tokens) => survey.add_file(&file.code, tokens)?,
                // A file that is not understood still defines words.
                Err(_) => survey.add_file(&file.code, &scan::scan_past_errors(&file.code).0)?,
            }
        }
        for name in dictionary.declared() {
            let id = survey.id(name);
            survey[id].is_declared = true;
        }
        infer::infer(&mut survey, limits)?;
        Ok(Vocabulary(survey))
    }

    /// The word that is spelt `lower`, if any file has it.
    pub fn get(&self, lower: &str) -> Option<&Word> {
        self.0.get(lower)
    }

    /// The word that no file defines, and because of which `word` is not known in full.
    pub fn unseen_in(&self, word: &Word) -> Option<&str> {
        word.unseen_callee.map(|id| &*self.0[id].name)
    }

    /// The standard words that some file may define.
    pub fn redefined(&self) -> impl Iterator<Item = &Word> {
        self.0.words.iter().filter(|word| word.is_standard && word.may_be_defined())
    }

    /// `message`, at the first place where `word` may be defined.
    pub fn at_definition(&self, word: &Word, files: &[&SourceFile], message: String) -> Diagnostic {
        match &word.site {
            Some(site) => files[site.file].message_at(site.span.clone(), message),
            None => Diagnostic::new(message),
        }
    }
}

impl Word {
    pub fn may_be_defined(&self) -> bool {
        self.definitions > 0 || self.is_uncertain
    }

    /// Whether the project has just one definition of this name, which is its only meaning.
    pub fn has_one_meaning(&self) -> bool {
        self.definitions == 1 && self.is_as_written() && !self.is_conditional && !self.is_standard
    }

    /// Whether all its definitions were seen, and each runs just as it is written.
    pub fn is_as_written(&self) -> bool {
        !self.is_uncertain && !self.is_immediate && !self.may_be_immediate
    }

    /// Whether it is none of the standard words, and no file is seen to define it.
    pub fn is_unseen(&self) -> bool {
        !self.is_standard && !self.is_number && !self.is_declared && self.definitions == 0
    }

    /// Whether it may take any name after it on its line, as far as anyone can tell.
    pub fn may_take_names(&self) -> bool {
        let Conduct { reach, defines, defines_indirectly, runs_unseen, .. } = self.conduct;
        let may_vary = self.is_indirect || reach > Reach::Nothing;
        defines_indirectly
            || defines && self.is_indirect
            || runs_unseen && (may_vary || !self.runs_alone)
    }

    /// Whether it may define more names than the one after it.
    pub fn defines_several(&self) -> bool {
        self.conduct.defines && self.conduct.reach > Reach::Name && !self.is_standard
    }

    /// Whether it does what the project's definitions of it do. A word of syntax, or one for reading, is
    /// taken to keep the standard's conduct.
    fn can_change_conduct(&self) -> bool {
        !manages_input(&self.name) && !words::is_structure(&self.name)
    }

    /// Whether a definer could be followed by this name, in a project that defines nothing twice
    /// except for standard words.
    fn may_be_new_name(&self) -> bool {
        !self.is_number
            && !words::is_syntax(&self.name)
            && (self.is_standard || self.definitions == 0)
    }

    /// Whether a project's own `:` or `;` starts and ends definitions as the standard's do.
    pub fn delimits_as_usual(&self) -> bool {
        let is_start = &*self.name == ":";
        let conduct = self.replacement;
        !self.is_uncertain
            && !conduct.alters
            && conduct.reach == if is_start { Reach::Name } else { Reach::Nothing }
            && (is_start || self.is_immediate && !conduct.defines)
    }
}
