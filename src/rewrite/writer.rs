//! The two ways in which a file holds code: as words, and as the items of a list in JSON.

use super::layout::{Edit, Manner};
use crate::languages::{Spanned, evm};
use crate::stackcode::ir::Instruction;

#[derive(Clone, Copy)]
pub(super) enum Writer {
    Words(Manner),
    Json,
}

impl Writer {
    /// The edits that turn `old` into `new`, in order.
    pub fn edits(self, source: &str, old: &[Spanned], new: &[Instruction]) -> Vec<Edit> {
        match self {
            Writer::Words(manner) => manner.edits(source, old, new),
            Writer::Json => vec![json_edit(source, old, new)],
        }
    }

    /// `run` on one line, followed by any words in `more`.
    pub fn show(self, source: &str, run: &[Spanned], more: &str) -> String {
        match self {
            Writer::Words(manner) => manner
                .join(run.iter().map(|it| &source[it.span.clone()]).chain(more.split_whitespace())),
            Writer::Json => {
                Vec::from_iter(run.iter().map(|it| evm::display(it.step.name()))).join(" ")
            }
        }
    }
}

/// An instruction that `old` has keeps its item, and so its place in the Solidity source. A new one
/// gets the place of the instruction before it.
fn json_edit(source: &str, old: &[Spanned], new: &[Instruction]) -> Edit {
    let text = |at: usize| &source[old[at].span.clone()];
    let (mut is_used, mut model) = (vec![false; old.len()], 0);
    let mut item = |step: &Instruction| {
        let same = (0..old.len()).filter(|&at| old[at].step == *step);
        let Some(at) = same.min_by_key(|&at| is_used[at]) else {
            return evm::solc_item(step.name(), text(model));
        };
        (is_used[at], model) = (true, at);
        text(at).to_owned()
    };
    let separator = old.get(1).map_or(",", |second| &source[old[0].span.end..second.span.start]);
    let text = Vec::from_iter(new.iter().map(&mut item)).join(separator);
    let mut span = old[0].span.start..old[old.len() - 1].span.end;
    // With all its items, one comma goes.
    if new.is_empty() {
        match (
            source[span.end..].trim_start().strip_prefix(','),
            source[..span.start].trim_end().strip_suffix(','),
        ) {
            (Some(after), _) => span.end = source.len() - after.trim_start().len(),
            (_, Some(before)) => span.start = before.len(),
            _ => {}
        }
    }
    Edit { span, text }
}
