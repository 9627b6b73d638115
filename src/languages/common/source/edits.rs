//! Writes new code in the place of old, and changes as little of the text as it can.

use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::outline::Spanned;
use crate::stackcode::ir::Instruction;

/// Text to put in the place of some bytes.
#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub span: Range<usize>,
    pub text: String,
}

/// How a language writes code as words.
#[derive(Clone, Copy)]
pub(crate) struct WordStyle {
    /// The two ends of a quotation, with any blanks on their inner sides.
    pub quotes: [&'static str; 2],
    pub case: Case,
}

/// The letter case of a word that a run did not have before.
#[derive(Clone, Copy)]
pub(crate) enum Case {
    /// That of its machine.
    Fixed,
    Lower,
    /// That of the words around it.
    Imitated,
}

/// `source` with `edits`, which are in order and apart.
pub(crate) fn apply<'e>(source: &str, edits: impl IntoIterator<Item = &'e Edit>) -> String {
    let (mut text, mut at) = (String::with_capacity(source.len()), 0);
    for edit in edits {
        text.extend([&source[at..edit.span.start], &edit.text]);
        at = edit.span.end;
    }
    text + &source[at..]
}

fn is_space(c: char) -> bool {
    c == ' ' || c == '\t'
}

fn is_line_end(c: char) -> bool {
    c == '\n' || c == '\r'
}

impl WordStyle {
    /// The text of each of `new`. A step that `old` has too is spelled as it is there.
    fn spell(self, source: &str, old: &[Spanned], new: &[Instruction]) -> Vec<String> {
        let text = |spanned: &Spanned| &source[spanned.span.clone()];
        let has_case = |spanned: &&Spanned| {
            text(spanned).contains(char::is_alphabetic) && !text(spanned).starts_with("0x")
        };
        let shuffles = old.iter().filter(|spanned| matches!(spanned.step, Instruction::Shuffle(_)));
        let model = shuffles.chain(old).find(has_case).map_or("", text);
        let spell =
            |step: &Instruction| match (old.iter().find(|spanned| spanned.step == *step), step) {
                (Some(spanned), _) => text(spanned).to_owned(),
                (_, Instruction::Open(_)) => self.quotes[0].trim().to_owned(),
                (_, Instruction::Close(form)) => format!("{} {}", self.quotes[1].trim(), form.name),
                _ => match self.case {
                    Case::Fixed => step.name().to_string(),
                    Case::Lower => step.name().to_lowercase(),
                    Case::Imitated => in_case_of(step.name(), model),
                },
            };
        new.iter().map(spell).collect()
    }

    /// `run` on one line, followed by any words in `more`.
    pub fn show(self, source: &str, run: &[Spanned], more: &str) -> String {
        self.join(run.iter().map(|it| &source[it.span.clone()]).chain(more.split_whitespace()))
    }

    /// `words` on one line.
    fn join<'w>(self, words: impl IntoIterator<Item = &'w str>) -> String {
        let mut text = String::new();
        for word in words {
            let is_tight = text.ends_with(self.quotes[0]) || word.starts_with(self.quotes[1]);
            text.extend([if text.is_empty() || is_tight { "" } else { " " }, word]);
        }
        text
    }

    /// The edits that turn `old` into `new`. What stays keeps its place, with the blanks, line ends
    /// and comments around it, and a new word takes the place of an old one where there is one.
    pub fn edits(self, source: &str, old: &[Spanned], new: &[Instruction]) -> Vec<Edit> {
        let words = self.spell(source, old, new);
        let texts: Vec<String> = old.iter().map(|it| source[it.span.clone()].to_owned()).collect();
        let mut places: Vec<Vec<&str>> = vec![Vec::new(); old.len()];
        for operation in capture_diff_slices(Algorithm::Myers, &texts, &words) {
            let (tag, from, to) = operation.as_tag_tuple();
            let last = if tag == DiffTag::Insert { from.start } else { from.end - 1 };
            for (offset, word) in words[to].iter().enumerate() {
                places[(from.start + offset).min(last).min(old.len() - 1)].push(word);
            }
        }
        let changed = (0..old.len()).filter(|&at| places[at] != [&texts[at]]).collect::<Vec<_>>();
        let is_beside = |&one: &usize, &next: &usize| {
            next == one + 1 && source[old[one].span.end..old[next].span.start].chars().all(is_space)
        };
        let edit = |group: &[usize]| {
            let span = old[group[0]].span.start..old[group[group.len() - 1]].span.end;
            match self.join(group.iter().flat_map(|&at| places[at].iter().copied())) {
                text if text.is_empty() => removal(source, span),
                text => self.replacement(source, span, text),
            }
        };
        changed.chunk_by(is_beside).map(edit).collect()
    }

    /// Puts a blank wherever `text` would run into its neighbours, as it can in `dup[i]dip`.
    fn replacement(self, source: &str, span: Range<usize>, mut text: String) -> Edit {
        if runs_into(&source[..span.start], &text) {
            text.insert(0, ' ');
        }
        if runs_into(&text, &source[span.end..]) {
            text.push(' ');
        }
        Edit { span, text }
    }
}

fn runs_into(left: &str, right: &str) -> bool {
    let (Some(left), Some(right)) = (left.chars().next_back(), right.chars().next()) else {
        return false;
    };
    // In Joy a period ends a definition, unless it is part of a number.
    let is_apart = |c: char| c.is_whitespace() || c.is_control() || "[]{};".contains(c);
    !is_apart(left) && !is_apart(right) && (right != '.' || left.is_ascii_digit())
}

/// Takes out the bytes `span` with the blanks on one side, or their whole line if they are all of it.
fn removal(source: &str, span: Range<usize>) -> Edit {
    let before = source[..span.start].trim_end_matches(is_space);
    let after = source[span.end..].trim_start_matches(is_space);
    let (start, end) = (before.len(), source.len() - after.len());
    let starts_line = before.is_empty() || before.ends_with(is_line_end);
    let ends_line = after.is_empty() || after.starts_with(is_line_end);
    let span = match (starts_line, ends_line) {
        (true, true) if after.starts_with("\r\n") => start..end + 2,
        (true, true) => start..source.len().min(end + 1),
        (true, false) => span.start..end,
        // The wider gap stays, as it may set off a phrase or a comment.
        _ if !ends_line && (1..=span.start - start).contains(&(end - span.end)) => span.start..end,
        _ if start == span.start => span.start..if ends_line { span.end } else { end },
        _ => start..span.end,
    };
    let keeps_apart = runs_into(&source[..span.start], &source[span.end..]);
    Edit { span, text: if keeps_apart { " ".into() } else { String::new() } }
}

/// `word` in the letter case of `model`: `TUCK`, `Tuck` or `tuck`.
fn in_case_of(word: &str, model: &str) -> String {
    let mut letters = model.chars().filter(|c| c.is_alphabetic());
    let (lower, upper) = (word.to_ascii_lowercase(), word.to_ascii_uppercase());
    match (letters.next().is_some_and(char::is_uppercase), letters.any(char::is_lowercase)) {
        (false, _) => lower,
        (true, false) => upper,
        (true, true) => {
            let first = lower.find(|c: char| c.is_ascii_alphabetic()).map_or(0, |at| at + 1);
            format!("{}{}", &upper[..first], &lower[first..])
        }
    }
}
