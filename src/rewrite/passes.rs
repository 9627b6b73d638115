//! Shortens a source file again and again until nothing changes, so that a second run finds nothing.
//!
//! One pass is not always enough: a shorter definition may have a plainer effect, which helps the
//! code that uses it, and a search that was cut short may get further from a better start.

use std::ops::Range;

use super::layout::{Edit, apply};
use super::report::{Change, Shortened};
use super::solver::{Solution, Solver, Watcher};
use super::writer::Writer;
use crate::languages::{Outline, Spanned};
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Error, Lines};

/// A stretch of the text that has changed.
#[derive(Clone)]
struct Changed {
    /// Its bytes before the change, and after it.
    old: Range<usize>,
    new: Range<usize>,
    saved: usize,
}

/// A run that is about to be replaced.
struct Rewrite<'a> {
    run: &'a [Spanned],
    shorter: &'a [Instruction],
    saved: usize,
    edits: Vec<Edit>,
}

impl Rewrite<'_> {
    /// The bytes of the run, and any around it that go with it.
    fn extent(&self) -> Range<usize> {
        let widen =
            |all: Range<usize>, it: &Edit| all.start.min(it.span.start)..all.end.max(it.span.end);
        self.edits.iter().fold(span(self.run), widen)
    }
}

pub(super) struct Passes<'a> {
    pub writer: Writer,
    pub outline: &'a dyn Fn(&str) -> Result<Outline, Error>,
}

fn instructions(run: &[Spanned]) -> Vec<Instruction> {
    run.iter().map(|spanned| spanned.step.clone()).collect()
}

fn span(run: &[Spanned]) -> Range<usize> {
    run[0].span.start..run[run.len() - 1].span.end
}

/// The items of `sorted` whose bytes, as `place` gives them, share any with `span`.
fn within<'a, T>(
    sorted: &'a [T],
    span: &Range<usize>,
    place: impl Fn(&T) -> Range<usize>,
) -> &'a [T] {
    let rest = &sorted[sorted.partition_point(|item| place(item).end <= span.start)..];
    &rest[..rest.partition_point(|item| place(item).start < span.end)]
}

impl Passes<'_> {
    pub fn run(
        &self,
        source: &str,
        first: Outline,
        solver: &mut Solver,
        watcher: Watcher,
    ) -> Result<Shortened, Error> {
        let (old_steps, mut warnings) = (first.steps.clone(), first.omissions.clone());
        let unknown_words = Vec::from_iter(first.unknown_words.iter().cloned());
        let mut outline = first;
        let (mut text, mut changed) = (source.to_owned(), Vec::new());
        loop {
            let runs = outline.runs.iter().map(|run| &outline.steps[run.clone()]);
            solver.solve(&Vec::from_iter(runs.clone().map(instructions)), watcher)?;
            let rewrites = runs.filter_map(|run| {
                let Solution { shorter, saved, .. } = solver.solved.get(&instructions(run))?;
                let shorter = shorter.as_deref()?;
                let edits = self.writer.edits(&text, run, shorter);
                Some(Rewrite { run, shorter, saved: *saved, edits })
            });
            let Some((next, next_outline, latest)) = self.verified(&text, rewrites.collect())
            else {
                break;
            };
            (text, outline, changed) = (next, next_outline, compose(&changed, &latest));
        }

        let limit = solver.limits.poll().err();
        let is_proved = |run: &Range<usize>| {
            let solution = solver.solved.get(&instructions(&outline.steps[run.clone()]));
            solution.is_some_and(|it| it.minimal && it.shorter.is_none())
        };
        let lines = Lines::of(source);
        let mut change = |Changed { old, new, saved }: Changed| {
            let before = within(&old_steps, &old, |spanned| spanned.span.clone());
            let after = within(&outline.steps, &new, |spanned| spanned.span.clone());
            let runs = within(&outline.runs, &new, |run| span(&outline.steps[run.clone()]));
            let start = before.first().map_or(old.start, |first| first.span.start);
            if let Writer::Words(_) = self.writer {
                warnings.extend(stale_comment(source, &lines, before));
            }
            // The `pick` of `1 swap swap pick` was no step at first.
            let end = before.last().map_or(old.end, |last| last.span.end.min(old.end));
            Change {
                line: lines.at(start),
                offset: None,
                before: self.writer.show(source, before, &source[end..old.end]),
                after: self.writer.show(&text, after, ""),
                saved,
                minimal: runs.iter().all(is_proved),
            }
        };
        let changes = changed.into_iter().map(&mut change).collect();
        let (runs, proved) =
            (outline.runs.len(), outline.runs.iter().filter(|it| is_proved(it)).count());
        Ok(Shortened {
            text: Some(text),
            changes,
            runs,
            proved,
            limit,
            unknown_words,
            warnings,
            ..Shortened::default()
        })
    }

    /// `text` with those of `rewrites` that read back as the code that they are meant to be, its
    /// outline, and what has changed. It is `None` if there are none.
    fn verified(
        &self,
        text: &str,
        mut rewrites: Vec<Rewrite>,
    ) -> Option<(String, Outline, Vec<Changed>)> {
        // Two runs with nothing between them may both want the blanks there. The second can wait.
        rewrites.dedup_by(|next, last| next.extent().start < last.extent().end);
        while !rewrites.is_empty() {
            let next = apply(text, rewrites.iter().flat_map(|rewrite| &rewrite.edits));
            let (outline, changed) = ((self.outline)(&next).ok()?, places(&rewrites));
            let (count, mut places) = (rewrites.len(), changed.iter());
            rewrites.retain(|rewrite| {
                let place = places.next().map(|changed| changed.new.clone()).unwrap_or_default();
                let read = within(&outline.steps, &place, |spanned| spanned.span.clone());
                // A number at the end may have joined the word after it, as in `2 pick`.
                let joins = read.last().is_some_and(|last| last.span.end > place.end);
                let apart = read.len() - usize::from(joins);
                read.len() == rewrite.shorter.len()
                    && read[..apart]
                        .iter()
                        .map(|spanned| spanned.step.name())
                        .eq(rewrite.shorter[..apart].iter().map(Instruction::name))
            });
            if rewrites.len() == count {
                return Some((next, outline, changed));
            }
        }
        None
    }
}

/// A warning if the run has a comment inside it, which may describe the stack of the old code.
fn stale_comment(source: &str, lines: &Lines, run: &[Spanned]) -> Option<Diagnostic> {
    let mut gaps = run.windows(2).map(|pair| pair[0].span.end..pair[1].span.start);
    let gap = gaps.find(|gap| !source[gap.clone()].trim().is_empty())?;
    let start = gap.end - source[gap.clone()].trim_start().len();
    let message = "the comments inside this change are kept, and may no longer fit the code";
    Some(Diagnostic::on_line(source, lines, start..gap.end, message))
}

/// Where each of `rewrites` is in the old text and in the new.
fn places(rewrites: &[Rewrite]) -> Vec<Changed> {
    let (mut added, mut removed) = (0, 0);
    let place = |rewrite: &Rewrite| {
        let old = rewrite.extent();
        let start = old.start + added - removed;
        added += rewrite.edits.iter().map(|edit| edit.text.len()).sum::<usize>();
        removed += rewrite.edits.iter().map(|edit| edit.span.len()).sum::<usize>();
        Changed { new: start..old.end + added - removed, old, saved: rewrite.saved }
    };
    rewrites.iter().map(place).collect()
}

/// The changes from a first text to a third, given those from the first to a second and from the
/// second to the third. Changes that overlap in the second text become one.
fn compose(earlier: &[Changed], later: &[Changed]) -> Vec<Changed> {
    // Each change by its bytes in the second text, with its length in the first and in the third.
    let firsts = earlier.iter().map(|it| (it.new.clone(), [it.old.len(), it.new.len()], it.saved));
    let seconds = later.iter().map(|it| (it.old.clone(), [it.old.len(), it.new.len()], it.saved));
    let mut all: Vec<_> = firsts.chain(seconds).collect();
    all.sort_by_key(|(middle, ..)| (middle.start, middle.end));
    let (mut composed, mut shifts, mut end) = (Vec::<Changed>::new(), [0isize; 2], 0);
    for (middle, lengths, saved) in all {
        let shifted = |at: usize, shifts: [isize; 2]| shifts.map(|by| at.saturating_add_signed(by));
        if composed.is_empty() || middle.start >= end {
            let [old, new] = shifted(middle.start, shifts);
            composed.push(Changed { old: old..old, new: new..new, saved: 0 });
        }
        end = end.max(middle.end);
        shifts = [0, 1].map(|side| shifts[side] + lengths[side] as isize - middle.len() as isize);
        if let Some(last) = composed.last_mut() {
            [last.old.end, last.new.end] = shifted(end, shifts);
            last.saved += saved;
        }
    }
    composed
}
