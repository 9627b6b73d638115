//! The outline of a file: where its straight-line code is, and what each word of it does.
//!
//! An outline holds only what is certain. A word whose meaning is not known ends a run of code.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::dictionary::Dictionary;
use crate::stackcode::ir::{Instruction, Kind};
use crate::support::error::Diagnostic;

/// A longer stretch is cut into several runs, so that finding them takes linear time.
const LONGEST_RUN: usize = 400;

/// An instruction, and the bytes of its text, which lies on one line.
#[derive(Clone, Debug)]
pub(crate) struct Spanned {
    pub span: Range<usize>,
    pub step: Instruction,
}

pub(crate) struct Outline {
    /// The meanings at the end of the file.
    pub dictionary: Dictionary,
    /// In the order of the file.
    pub steps: Vec<Spanned>,
    /// Ranges of `steps` that run one after the other, and leave the second stack as it was.
    pub runs: Vec<Range<usize>>,
    /// Whether the code depends on where its own bytes lie, so that it must not be changed.
    pub counts_bytes: bool,
    /// A warning for each large part of the file that is left out.
    pub omissions: Vec<Diagnostic>,
    /// The warnings to give if the file is changed at all.
    pub if_changed: Vec<Diagnostic>,
    /// The known instructions of each body, barriers included, in a format that remarks on sizes.
    pub bodies: Vec<Vec<Instruction>>,
    /// Each stack comment that its definition contradicts, with the reason.
    pub contradictions: Vec<(Range<usize>, String)>,
    /// The words because of which some code is left alone, as their definitions were not seen in full.
    pub unknown_words: BTreeSet<String>,
}

impl Outline {
    pub fn new(dictionary: Dictionary) -> Outline {
        Outline {
            dictionary,
            steps: Vec::new(),
            runs: Vec::new(),
            counts_bytes: false,
            omissions: Vec::new(),
            if_changed: Vec::new(),
            bodies: Vec::new(),
            contradictions: Vec::new(),
            unknown_words: BTreeSet::new(),
        }
    }

    /// Makes every read keep its place among the others, and give a result of its own.
    pub fn keep_reads_in_order(&mut self) {
        for Spanned { step, .. } in &mut self.steps {
            if let Instruction::Operation(operation) = step
                && matches!(&operation.kind, Kind::Access { reads, .. } if reads.len() > usize::from(operation.makes_new_objects()))
            {
                Arc::make_mut(operation).kind = Kind::Ordered;
            }
        }
    }

    /// Adds a body, in which `None` is anything that code may not move across.
    pub fn add(&mut self, body: impl IntoIterator<Item = Option<Spanned>>) {
        let mut start = self.steps.len();
        for spanned in body.into_iter().chain([None]) {
            if let Some(spanned) = spanned.filter(|spanned| !spanned.step.is_barrier()) {
                self.steps.push(spanned);
                continue;
            }
            while start < self.steps.len() {
                let length = balanced_length(&self.steps[start..]);
                self.runs.extend((length > 0).then_some(start..start + length));
                start += length.max(1);
            }
        }
    }
}

/// Whether `text` has a character that is a blank to catcomb's readers, and a letter to a language's.
/// In a Russian code page, for one, the byte of a no-break space is the letter `а`.
pub(crate) fn has_odd_blank(text: &str) -> bool {
    text.chars().any(|c| !c.is_ascii() && (crate::calculus::syntax::is_blank(c) || c.is_control()))
}

/// The length of the longest prefix of `steps` that leaves the second stack as it was, takes nothing
/// that was there before, and has nothing of its own there when a word such as `i` reads it.
fn balanced_length(steps: &[Spanned]) -> usize {
    let (mut height, mut length) = (0, 0);
    for (at, Spanned { step, .. }) in steps.iter().enumerate().take(LONGEST_RUN) {
        let (takes, leaves) = step.effect();
        let looks = matches!(step, Instruction::Operation(operation) if operation.sees_second);
        if takes.second > height || looks && height > 0 {
            break;
        }
        height = height - takes.second + leaves.second;
        if height == 0 {
            length = at + 1;
        }
    }
    length
}
