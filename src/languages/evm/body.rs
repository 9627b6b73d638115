//! The instructions of one macro, listing or contract, and the runs that they form.

use std::ops::Range;

use crate::languages::common::source::{Outline, Spanned};
use crate::stackcode::ir::Instruction;

/// `None` is anything that is not known, and that no code may move across.
pub(super) type Body = Vec<Option<Spanned>>;

/// `step` as a step of a text, unless a line end or a comment lies among its words.
pub(super) fn spanned(source: &str, span: Range<usize>, step: Instruction) -> Option<Spanned> {
    (!source[span.clone()].contains(['\n', '\r', '/'])).then_some(Spanned { span, step })
}

pub(super) fn has(body: &Body, names: &[&str]) -> bool {
    body.iter().flatten().any(|spanned| names.contains(&&**spanned.step.name()))
}

/// Adds the runs of `body`, and ends one after each `SSTORE`.
///
/// `SSTORE` fails unless more than 2,300 gas is left, whatever it then costs. So it is not enough
/// that a run needs no more gas in all: neither may the part before the `SSTORE`. If that is the
/// run's last instruction, the old part is all the rest of the run, and the new part is at most all
/// the rest of a run that is no dearer. The other instructions that see the gas left are barriers.
pub(super) fn add_runs(outline: &mut Outline, body: Body) {
    outline.add(body.into_iter().flat_map(|spanned| {
        let ends_run = spanned.as_ref().is_some_and(|it| &**it.step.name() == "SSTORE");
        std::iter::once(spanned).chain(ends_run.then_some(None))
    }));
}
