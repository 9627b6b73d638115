//! Checks a definition's stack comment against its body.

use std::ops::Range;

use crate::languages::Reader;
use crate::languages::common::source::Outline;
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Lines, excerpt};
use crate::support::name::Name;

impl Reader<'_> {
    /// The reason, if the comment at `span` is a plain stack effect that a word which does `step`
    /// does not have. Items beneath that the comment names and the word leaves alone are no fault.
    pub(crate) fn contradiction(
        &self,
        span: &Range<usize>,
        step: &Instruction,
    ) -> Option<(Range<usize>, String)> {
        let [inputs, outputs] = self.stated_items(span.start)?;
        let (takes, leaves) = step.effect();
        let word = excerpt(step.name());
        let Some(beneath) = (inputs.len().checked_sub(takes.data))
            .filter(|beneath| beneath + leaves.data == outputs.len())
        else {
            let message = format!(
                "the body of `{word}` takes {} and leaves {}, which contradicts this comment",
                takes.data, leaves.data
            );
            return Some((span.clone(), message));
        };
        // Names say where items go only if each output has that of just one input.
        let Instruction::Shuffle(shuffle) = step else { return None };
        let is_one_input = |name: &Name| inputs.iter().filter(|input| *input == name).count() == 1;
        let places = (0..beneath).chain(shuffle.leaves.data.iter().map(|item| beneath + item));
        let real: Vec<&str> = places.map(|place| &*inputs[place]).collect();
        let differs = outputs.iter().map(|name| &**name).ne(real.iter().copied());
        (differs && outputs.iter().all(is_one_input)).then(|| {
            let real = excerpt(&real.join(" "));
            let message =
                format!("the body of `{word}` leaves `{real}`, which contradicts this comment");
            (span.clone(), message)
        })
    }

    /// A warning for each stack comment that `outline`, which is that of the source, contradicts.
    pub fn contradictions(&self, outline: Option<Outline>) -> Vec<Diagnostic> {
        let (source, lines) = (self.source, Lines::of(self.source));
        let found = outline.into_iter().flat_map(|outline| outline.contradictions);
        found.map(|(span, reason)| Diagnostic::on_line(source, &lines, span, reason)).collect()
    }
}
