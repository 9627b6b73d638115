//! Shortens a program by solving stretches of it again.

use rustc_hash::FxHashMap;

use super::beam::beam;
use crate::stackcode::ir::graph::Graph;
use crate::stackcode::ir::instruction::Instruction;
use crate::stackcode::schedule::budget::Budget;
use crate::stackcode::schedule::exact::{Problem, Words, shortest};
use crate::support::limits::Limit;

/// The cache of solved windows holds this many steps. Code for deep stacks repeats a few often.
const MOST_REMEMBERED: usize = 1 << 13;

/// How a window is solved.
#[derive(Clone, Copy)]
pub enum Solver {
    /// By the exact search, for this many states at most. The windows overlap.
    Exact(u64),
    /// By a beam of this width. The windows lie end to end.
    Beam(usize),
}

impl Solver {
    /// A cheaper program that can stand wherever `window` does.
    fn improve(
        self,
        window: &[Instruction],
        words: &Words,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Instruction>>, Limit> {
        let (Ok(graph), Some(ceiling)) =
            (Graph::of(window), words.machine.size(window).checked_sub(1))
        else {
            return Ok(None);
        };
        let graph = graph.pruned();
        match self {
            Solver::Exact(nodes) => shortest(&graph, words, ceiling, nodes, budget),
            Solver::Beam(width) => beam(&Problem::new(&graph, words), width, ceiling, budget),
        }
    }
}

/// Goes once along `program`, and replaces each window of up to `width` steps by a cheaper one if
/// `solver` finds it. It stops early once it has done about `effort` states' worth of work.
/// `program` stays correct even if a limit stops it.
pub fn shorten(
    program: &mut Vec<Instruction>,
    words: &Words,
    width: usize,
    solver: Solver,
    effort: u64,
    budget: &mut Budget,
) -> Result<(), Limit> {
    // `program` holds the steps before the window, and `ahead` the rest in reverse.
    let mut ahead = std::mem::take(program);
    ahead.reverse();
    let mut known: FxHashMap<Vec<Instruction>, Option<Vec<Instruction>>> = FxHashMap::default();
    let (mut window, mut looked) = (Vec::new(), 0);
    let end = budget.nodes.saturating_add(effort);
    let mut pass = || {
        while !ahead.is_empty() && budget.nodes + looked < end {
            budget.poll_holding(program.len() + ahead.len())?;
            looked += 1;
            window.clear();
            window.extend(ahead.iter().rev().take(width).cloned());
            window.truncate(balanced_length(&window));
            if !known.contains_key(&window) {
                if known.len() * width >= MOST_REMEMBERED {
                    known.clear();
                }
                known.insert(window.clone(), solver.improve(&window, words, budget)?);
            }
            let rest = ahead.len() - window.len();
            match (known.get(&window).and_then(Option::as_ref), solver) {
                (Some(cheaper), Solver::Exact(_)) => {
                    ahead.truncate(rest);
                    ahead.extend(cheaper.iter().rev().cloned());
                    // The change may let an earlier window gain too.
                    ahead.extend(program.drain(program.len().saturating_sub(width / 2)..).rev());
                }
                (cheaper, Solver::Beam(_)) if !window.is_empty() => {
                    ahead.truncate(rest);
                    program.extend_from_slice(cheaper.unwrap_or(&window));
                }
                _ if rest == 0 => break,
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
fn balanced_length(steps: &[Instruction]) -> usize {
    let (mut open, mut length) = (0, 0);
    for (index, step) in steps.iter().enumerate() {
        match step {
            Instruction::Open(_) => open += 1,
            Instruction::Close(_) if open == 0 => break,
            Instruction::Close(_) => open -= 1,
            _ => {}
        }
        if open == 0 {
            length = index + 1;
        }
    }
    length
}
