//! Shortens a source file again and again until nothing changes, so that a second run finds nothing.
//!
//! One pass is not always enough: a shorter definition may have a plainer effect, which helps the
//! code that uses it, and a search that was cut short may get further from a better start.

use std::ops::Range;

use super::report::{Change, Shortened};
use super::solver::{Solution, Solver, Watcher};
use crate::languages::{Edit, Format, Outline, Spanned, apply};
use crate::stackcode::ir::Instruction;
use crate::support::error::{Error, Lines};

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

/// One version of the text, and how it differs from the one before.
struct Version {
    text: String,
    outline: Outline,
    /// The runs that were replaced.
    runs: Vec<Changed>,
    /// The edits that replaced them.
    edits: Vec<Changed>,
}

/// Shortens the text of `format`, whose outline is `first`.
pub(super) fn run(
    format: &dyn Format,
    first: Outline,
    solver: &mut Solver,
    watcher: Watcher,
) -> Result<Shortened, Error> {
    let source = format.text();
    // The latest version, and how it differs from `source`.
    let mut latest: Option<Version> = None;
    loop {
        let (text, outline) =
            latest.as_ref().map_or((source, &first), |it| (&it.text, &it.outline));
        let runs = outline.runs.iter().map(|run| &outline.steps[run.clone()]);
        solver.solve(&Vec::from_iter(runs.clone().map(instructions)), watcher)?;
        let rewrites = runs.filter_map(|run| {
            let Solution { shorter, saved, .. } = solver.solved.get(&instructions(run))?;
            let shorter = shorter.as_deref()?;
            Some(Rewrite { run, shorter, saved: *saved, edits: format.edits(text, run, shorter) })
        });
        let Some(mut next) = verified(format, text, rewrites.collect()) else { break };
        if let Some(Version { runs, edits, .. }) = &latest {
            (next.runs, next.edits) = (compose(runs, &next.runs), compose(edits, &next.edits));
        }
        latest = Some(next);
        // Runs that are solved already could otherwise keep the passes going long after the deadline.
        if solver.limits.poll().is_err() {
            break;
        }
    }

    let (text, outline) = latest.as_ref().map_or((source, &first), |it| (&it.text, &it.outline));
    let is_proved = |run: &Range<usize>| {
        let solution = solver.solved.get(&instructions(&outline.steps[run.clone()]));
        solution.is_some_and(|it| it.minimal && it.shorter.is_none())
    };
    let (lines, is_writable) = (Lines::of(source), format.is_writable(&first));
    let (mut changes, mut warnings) = (Vec::new(), first.omissions.clone());
    if let Some(version) = &latest {
        let mut replaced = Vec::new();
        for Changed { old, new, saved } in &version.runs {
            let before = within(&first.steps, old, |it| it.span.clone());
            let after = within(&outline.steps, new, |it| it.span.clone());
            let runs = within(&outline.runs, new, |run| span(&outline.steps[run.clone()]));
            let edits =
                if is_writable { within(&version.edits, old, |it| it.old.clone()) } else { &[] };
            let start = before.first().map_or(old.start, |first| first.span.start);
            let end = before.last().map_or(old.end, |last| last.span.end.min(old.end));
            // A word that only a later pass understood, such as the `pick` of `1 swap swap pick`.
            let more = source[end..old.end].trim_end();
            let range = start..end + more.len();
            let (line, offset, range) = match format.origin(range.clone()) {
                Some((offset, range)) => (1, Some(offset), range),
                None => (lines.at(start), None, range),
            };
            changes.push(Change {
                line,
                range,
                edits: edits
                    .iter()
                    .map(|it| (it.old.clone(), text[it.new.clone()].into()))
                    .collect(),
                offset,
                before: format.show(source, before, more),
                after: format.show(text, after, ""),
                saved: *saved,
                minimal: runs.iter().all(is_proved),
            });
            replaced.push(before);
        }
        warnings.extend(format.remarks(&replaced, &first, outline));
        warnings.extend_from_slice(&first.if_changed);
    }
    Ok(Shortened {
        text: is_writable.then(|| text.to_owned()),
        changes,
        measure: solver.machine.measures().next().map_or(String::new(), |name| name.to_string()),
        runs: outline.runs.len(),
        proved: outline.runs.iter().filter(|it| is_proved(it)).count(),
        limit: solver.limits.poll().err(),
        unknown_words: first.unknown_words.iter().cloned().collect(),
        warnings,
    })
}

/// `text` with those of `rewrites` that read back as the code that they are meant to be. It is `None`
/// if there are none.
fn verified(format: &dyn Format, text: &str, mut rewrites: Vec<Rewrite>) -> Option<Version> {
    // Two runs with nothing between them may both edit the blanks there. The second is left
    // for the next pass.
    rewrites.dedup_by(|next, last| next.extent().start < last.extent().end);
    while !rewrites.is_empty() {
        let next = apply(text, rewrites.iter().flat_map(|rewrite| &rewrite.edits));
        let (outline, (runs, edits)) = (format.outline(&next).ok()?, places(&rewrites));
        let (count, mut places) = (rewrites.len(), runs.iter());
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
            return Some(Version { text: next, outline, runs, edits });
        }
    }
    None
}

/// Where each of `rewrites`, and each of their edits, is in the old text and in the new.
fn places(rewrites: &[Rewrite]) -> (Vec<Changed>, Vec<Changed>) {
    let (mut runs, mut edits, mut added, mut removed) = (Vec::new(), Vec::new(), 0, 0);
    for rewrite in rewrites {
        let old = rewrite.extent();
        let start = old.start + added - removed;
        for Edit { span, text } in &rewrite.edits {
            let start = span.start + added - removed;
            edits.push(Changed { old: span.clone(), new: start..start + text.len(), saved: 0 });
            (added, removed) = (added + text.len(), removed + span.len());
        }
        runs.push(Changed { new: start..old.end + added - removed, old, saved: rewrite.saved });
    }
    (runs, edits)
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
