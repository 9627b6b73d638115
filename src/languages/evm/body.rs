//! The instructions of one macro, listing or contract, and the runs that they form.

use std::ops::Range;

use crate::languages::common::outline::{Outline, Piece};
use crate::stackcode::ir::Instruction;

/// `None` is anything that is not known, and that no code may move across.
pub(super) type Body = Vec<Option<Piece>>;

/// `step` as a piece of a text, unless a line end or a comment lies among its words.
pub(super) fn piece(source: &str, span: Range<usize>, step: Instruction) -> Option<Piece> {
    (!source[span.clone()].contains(['\n', '\r', '/'])).then_some(Piece { span, step })
}

pub(super) fn has(body: &Body, names: &[&str]) -> bool {
    body.iter().flatten().any(|piece| names.contains(&&**piece.step.name()))
}

/// Adds the runs of `body`, and ends one after each `SSTORE`.
///
/// `SSTORE` fails unless more than 2,300 gas is left, whatever it then costs. So it is not enough
/// that a run needs no more gas in all: neither may the part before the `SSTORE`. If that is the
/// run's last instruction, the old part is all the rest of the run, and the new part is at most all
/// the rest of a run that is no dearer. The other instructions that see the gas left are barriers.
pub(super) fn add_runs(outline: &mut Outline, body: Body) {
    outline.add(body.into_iter().flat_map(|piece| {
        let ends_run = piece.as_ref().is_some_and(|it| &**it.step.name() == "SSTORE");
        std::iter::once(piece).chain(ends_run.then_some(None))
    }));
}
