//! The words of a file that may be rewritten, and the runs that they form.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::glossary::Glossary;
use crate::stackcode::ir::{Instruction, Kind};
use crate::support::error::Diagnostic;

/// A longer stretch is cut into several runs, so that finding them takes linear time.
const LONGEST_RUN: usize = 400;

/// A step, and its text, which lies on one line.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub span: Range<usize>,
    pub step: Instruction,
}

pub(crate) struct Outline {
    /// The meanings at the end of the file.
    pub glossary: Glossary,
    /// In the order of the file.
    pub pieces: Vec<Piece>,
    /// Ranges of `pieces` that run one after the other, and leave the second stack as it was.
    pub runs: Vec<Range<usize>>,
    /// Whether the code depends on where its own bytes lie, so that it must not be changed.
    pub counts_bytes: bool,
    /// A warning for each large part of the file that is left out.
    pub omissions: Vec<Diagnostic>,
    /// Each stack comment that its definition contradicts, with the reason.
    pub contradictions: Vec<(Range<usize>, String)>,
    /// The words because of which some code is left alone, as their definitions were not seen in full.
    pub unknown_words: BTreeSet<String>,
}

impl Outline {
    pub fn new(glossary: Glossary) -> Outline {
        Outline {
            glossary,
            pieces: Vec::new(),
            runs: Vec::new(),
            counts_bytes: false,
            omissions: Vec::new(),
            contradictions: Vec::new(),
            unknown_words: BTreeSet::new(),
        }
    }

    /// Makes every read keep its place among the others, and give a result of its own.
    pub fn keep_reads_in_order(&mut self) {
        for Piece { step, .. } in &mut self.pieces {
            if let Instruction::Operation(operation) = step
                && matches!(&operation.kind, Kind::Access { reads, .. } if !reads.is_empty())
            {
                Arc::make_mut(operation).kind = Kind::Ordered;
            }
        }
    }

    /// Adds a body, in which `None` is anything that code may not move across.
    pub fn add(&mut self, body: impl IntoIterator<Item = Option<Piece>>) {
        let mut start = self.pieces.len();
        for piece in body.into_iter().chain([None]) {
            if let Some(piece) = piece.filter(|piece| !piece.step.is_barrier()) {
                self.pieces.push(piece);
                continue;
            }
            while start < self.pieces.len() {
                let length = balanced_length(&self.pieces[start..]);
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

/// The length of the longest start of `pieces` that takes from the second stack just what it puts
/// there, and hides it from no word that looks at it.
fn balanced_length(pieces: &[Piece]) -> usize {
    let (mut height, mut length) = (0, 0);
    for (at, Piece { step, .. }) in pieces.iter().enumerate().take(LONGEST_RUN) {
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
