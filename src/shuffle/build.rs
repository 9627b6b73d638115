//! A program for a shuffle that is too large to exhaust: built by sorting, then shortened.

use super::meet::shortest;
use super::moves::{Action, Move, Slot, cost, row};
use crate::limits::{Limit, Limits};

/// The lengths of the runs of moves that are solved again. Any gain starts them over.
const WIDTHS: [usize; 3] = [6, 10, 14];
/// Shortening stops after this many windows, so that it takes seconds at most.
const MOST_WINDOWS: usize = 1500;
/// Each window copies both stacks many times.
const DEEPEST_SHORTENED: usize = 64;

/// Walks along the stack by way of the return stack, and works at the top of what is left.
struct Builder<'a> {
    limits: &'a Limits,
    /// The indices of `>r` and `r>`.
    walk: [usize; 2],
    /// How many items are on the data stack.
    depth: usize,
    path: Vec<usize>,
}

impl Builder<'_> {
    /// Runs `phrase` with `depth` items on the data stack; it leaves `after` there.
    fn run(&mut self, depth: usize, phrase: &[usize], after: usize) -> Result<(), Limit> {
        let step = self.walk[usize::from(depth > self.depth)];
        self.limits.poll()?;
        self.limits.admit(2 * (self.path.len() + depth.abs_diff(self.depth) + phrase.len()))?;
        self.path.extend(std::iter::repeat_n(step, depth.abs_diff(self.depth)));
        self.path.extend_from_slice(phrase);
        self.depth = after;
        Ok(())
    }
}

/// Moves that turn `arity` items into `outputs`, if there is a return stack and the words can
/// drop, copy and swap as far as that takes.
pub(super) fn build(
    arity: usize,
    outputs: &[usize],
    moves: &[Move],
    limits: &Limits,
) -> Result<Option<Vec<usize>>, Limit> {
    let Some(to_return) = moves.iter().position(|step| matches!(step.action, Action::ToReturn))
    else {
        return Ok(None);
    };
    let phrase = |from: &[Slot], to: &[Slot]| {
        shortest(&row(from.iter().copied()), &row(to.iter().copied()), moves, usize::MAX, limits)
    };
    let (drop, copy, swap) =
        (phrase(&[0], &[])?, phrase(&[0], &[0, 0])?, phrase(&[0, 1], &[1, 0])?);
    let mut builder =
        Builder { limits, walk: [to_return, to_return + 1], depth: arity, path: Vec::new() };
    // Where the copies of each input belong.
    let mut places = vec![Vec::new(); arity];
    outputs.iter().enumerate().for_each(|(place, &input)| places[input].push(place));
    for (input, copies) in places.iter().map(Vec::len).enumerate().rev() {
        let depths = if copies == 0 {
            vec![(&drop, input + 1, input)]
        } else {
            (1..copies).map(|made| (&copy, input + made, input + made + 1)).collect()
        };
        for (phrase, before, after) in depths {
            let Some(phrase) = phrase else { return Ok(None) };
            builder.run(before, phrase, after)?;
        }
    }
    // An insertion sort, so that the walk is as long as the swaps.
    let mut places = places.concat();
    for next in (1..places.len()).rev() {
        for at in next..places.len() {
            if places[at - 1] < places[at] {
                break;
            }
            let Some(swap) = &swap else { return Ok(None) };
            places.swap(at - 1, at);
            builder.run(at + 1, swap, at + 1)?;
        }
    }
    builder.run(outputs.len(), &[], outputs.len())?;
    Ok(Some(builder.path))
}

/// Replaces runs of `path`, which starts from `arity` items, by cheaper ones. It stays a correct
/// program even if a limit stops this.
pub(super) fn shorten(
    path: &mut Vec<usize>,
    arity: usize,
    moves: &[Move],
    limits: &Limits,
) -> Result<(), Limit> {
    let after = |start: &[Slot], run: &[usize]| {
        let (mut now, mut next) = (start.to_vec(), Vec::new());
        for &index in run {
            moves[index].action.forwards(&now, &mut next);
            std::mem::swap(&mut now, &mut next);
        }
        now
    };
    let mut windows = 0;
    let mut pass = 0;
    while let Some(&width) = WIDTHS.get(pass) {
        let mut gained = false;
        let (mut at, mut start) = (0, row(0..arity as Slot));
        while at < path.len() && start.len() <= DEEPEST_SHORTENED && windows < MOST_WINDOWS {
            windows += 1;
            let window = at..path.len().min(at + width);
            let run = &path[window.clone()];
            match shortest(&start, &after(&start, run), moves, cost(run, moves), limits)? {
                Some(cheaper) => {
                    path.splice(window, cheaper);
                    gained = true;
                }
                None => {
                    start = after(&start, &path[at..=at]);
                    at += 1;
                }
            }
        }
        pass = if gained { 0 } else { pass + 1 };
    }
    Ok(())
}
