//! Checks a definition's stack comment against its body.

use std::ops::Range;

use crate::languages::Reader;
use crate::languages::common::source::{Dictionary, Outline};
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Lines, excerpt};
use crate::support::limits::Limits;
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
}

impl Reader<'_> {
    /// The words of the dialect, and those of the rules.
    pub fn dictionary(&self) -> Dictionary {
        let mut dictionary = Dictionary::new(self.description.name, self.description.ignores_case);
        dictionary.adopt(self.rules);
        dictionary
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
        let mut outline = Outline::new(self.dictionary());
        let project = self.dialect.project(&[&file], &mut outline.dictionary, &limits).ok()??;
        project.outline(&file, &mut outline, &limits).ok().map(|()| outline)
    }

    /// A warning for each stack comment in the source that its definition contradicts.
    pub fn contradictions(&self) -> Vec<Diagnostic> {
        let (source, lines) = (self.source, Lines::of(self.source));
        let found = self.outline_alone().into_iter().flat_map(|outline| outline.contradictions);
        found.map(|(span, reason)| Diagnostic::on_line(source, &lines, span, reason)).collect()
    }
}
