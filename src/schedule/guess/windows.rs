//! Shortens a program by solving short stretches of it again, exactly.

use rustc_hash::FxHashMap;

use crate::limits::Limit;
use crate::schedule::budget::Budget;
use crate::schedule::exact::{Words, shortest};
use crate::schedule::graph::Graph;
use crate::schedule::step::Step;

/// At most this many windows are remembered. Digging in a deep stack repeats a few very often.
const MOST_REMEMBERED: usize = 1 << 12;

/// Goes once along `program`, and replaces each window of up to `width` steps by a cheaper one if
/// that turns up within `window_nodes` states. It stops early once it has done about `effort` states'
/// worth of work. `program` stays correct even if a limit stops it.
pub fn shorten(
    program: &mut Vec<Step>,
    words: &Words,
    (width, window_nodes): (usize, u64),
    effort: u64,
    budget: &mut Budget,
) -> Result<(), Limit> {
    // The steps behind the window, and in reverse those from its start on.
    let mut ahead = std::mem::take(program);
    ahead.reverse();
    let mut known: FxHashMap<Vec<Step>, Option<Vec<Step>>> = FxHashMap::default();
    let (mut window, mut looked) = (Vec::new(), 0);
    let end = budget.nodes.saturating_add(effort);
    let mut pass = || {
        while !ahead.is_empty() && budget.nodes + looked < end {
            budget.limits.poll()?;
            looked += 1;
            window.clear();
            window.extend(ahead.iter().rev().take(width).cloned());
            window.truncate(balanced_length(&window));
            if !known.contains_key(&window) {
                if known.len() == MOST_REMEMBERED {
                    known.clear();
                }
                let cheaper = match (Graph::of(&window), words.machine.size(&window).checked_sub(1))
                {
                    (Ok(graph), Some(ceiling)) => {
                        shortest(&graph, words, ceiling, window_nodes, budget)?
                    }
                    _ => None,
                };
                known.insert(window.clone(), cheaper);
            }
            match known.get(&window) {
                Some(Some(cheaper)) => {
                    ahead.truncate(ahead.len() - window.len());
                    ahead.extend(cheaper.iter().rev().cloned());
                    // The change may let an earlier window gain too.
                    ahead.extend(program.drain(program.len().saturating_sub(width / 2)..).rev());
                }
                _ if window.len() == ahead.len() => break,
                _ => program.extend(ahead.pop()),
            }
        }
        Ok(())
    };
    let result = pass();
    program.extend(ahead.into_iter().rev());
    result
}

/// The length of the longest start of `steps` that closes just the quotations that it opens.
fn balanced_length(steps: &[Step]) -> usize {
    let (mut open, mut length) = (0, 0);
    for (index, step) in steps.iter().enumerate() {
        match step {
            Step::Open(_) => open += 1,
            Step::Close(_) if open == 0 => break,
            Step::Close(_) => open -= 1,
            _ => {}
        }
        if open == 0 {
            length = index + 1;
        }
    }
    length
}
