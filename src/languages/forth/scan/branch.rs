//! `[if] … [else] … [then]`. A branch that is known not to be taken is skipped. One that may be is
//! scanned as code, but no comment or string in it can reach past its end.

use std::ops::Range;

use super::{Definition, Radix, Scanner, Takes};
use crate::languages::common::source::{Number, Role, among, next_word};
use crate::support::error::Diagnostic;

/// Finding the end of a branch takes a pass over it, so those nested deeper than this are skipped.
const DEEPEST_BRANCH: usize = 16;

/// A branch of `[if]` whose condition is not known, with the state before it.
pub(super) struct Branch {
    outer_end: usize,
    radix: Radix,
    definition: Option<Definition>,
}

impl Scanner<'_> {
    pub(super) fn condition(&mut self, span: Range<usize>, word: &str) -> Result<(), Diagnostic> {
        let known = match self.previous(1) {
            _ if word != "[if]" || self.definition.is_some() => None,
            (_, Some(Role::Number(Number::Integer(value)))) => Some(value != 0),
            (flag, Some(Role::Word)) if among(&flag, "true false") => Some(flag == "true"),
            _ => None,
        };
        match word {
            "[if]" => self.push(span, Role::Syntax),
            _ => self.parsing_word(span, Takes::Name)?,
        }
        match known {
            Some(true) => {}
            Some(false) => self.skip_branch(),
            None => self.enter(),
        }
        Ok(())
    }

    /// Where the `[else]` or `[then]` of this branch starts. Forth looks for it inside comments too.
    fn branch_end(&self) -> usize {
        let next = |word: &Range<usize>| next_word(self.source, word.end..self.end);
        let mut depth = 0usize;
        let ends = |word: &Range<usize>| {
            match &*self.lower(word) {
                "[else]" | "[then]" | "[endif]" if depth == 0 => return true,
                "[then]" | "[endif]" => depth -= 1,
                "[if]" | "[ifdef]" | "[ifundef]" => depth += 1,
                _ => {}
            }
            false
        };
        std::iter::successors(self.next_word(), next).find(ends).map_or(self.end, |word| word.start)
    }

    pub(super) fn skip_branch(&mut self) {
        self.push_through(self.branch_end(), Role::Skipped);
        if let Some(closer) = self.next_word() {
            self.push(closer, Role::Syntax);
        }
    }

    fn enter(&mut self) {
        self.note_uncertain_end();
        let (end, definition) = (self.branch_end(), self.definition.clone());
        self.branches.push(Branch { outer_end: self.end, radix: self.radix, definition });
        self.end = end;
        if self.branches.len() > DEEPEST_BRANCH {
            self.push_through(end, Role::Skipped);
        }
    }

    pub(super) fn leave(&mut self, branch: Branch) {
        (self.at, self.end) = (self.end, branch.outer_end);
        if self.radix != branch.radix {
            self.radix = Radix::UNKNOWN;
        }
        let Some(closer) = self.next_word() else { return };
        self.push(closer.clone(), Role::Syntax);
        if self.lower(&closer) == "[else]" {
            self.definition = branch.definition;
            self.enter();
        }
    }
}
