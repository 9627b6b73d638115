//! Recovers programs from the table, which keeps no links to parents: a move is retraced by making the
//! moves of the other direction, and looking for a state whose cost fits.

use super::bound::DebtCounter;
use super::moves::{Move, MoveGenerator};
use super::problem::Problem;
use super::state::{Side, State};
use super::table::Table;
use crate::stackcode::ir::index::WordId;
use crate::stackcode::ir::instruction::Instruction;
use crate::support::limits::Limit;

/// A state that both sides have reached, and what it cost each of them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Meeting {
    pub packed: Vec<u32>,
    pub costs: [usize; 2],
}

impl Meeting {
    /// One of the programs through it.
    pub fn program(&self, problem: &Problem, table: &Table) -> Option<Vec<Instruction>> {
        let mut first = None;
        // The visitor stops the listing, so the error says nothing.
        let _ = paths(problem, table, self, |path| {
            first = Some(problem.program(&path));
            Err(Limit::Ties(1))
        });
        first
    }
}

/// Calls `visit` with the moves of each program through `meeting`, until it fails.
pub fn paths(
    problem: &Problem,
    table: &Table,
    meeting: &Meeting,
    mut visit: impl FnMut(Vec<WordId>) -> Result<(), Limit>,
) -> Result<(), Limit> {
    retrace(problem, table, meeting, Side::Forward, &mut |first| {
        retrace(problem, table, meeting, Side::Backward, &mut |rest| {
            visit(first.iter().rev().chain(rest).copied().collect())
        })
    })
}

/// Calls `visit` with each way by which `side` came to `meeting`, the last move first.
fn retrace(
    problem: &Problem,
    table: &Table,
    meeting: &Meeting,
    side: Side,
    visit: &mut dyn FnMut(&[WordId]) -> Result<(), Limit>,
) -> Result<(), Limit> {
    let (mut moves, mut counter, mut state) =
        (MoveGenerator::default(), DebtCounter::default(), State::default());
    let (mut path, mut spare, mut packed) = (Vec::new(), Vec::new(), Vec::new());
    let mut pending = vec![(&meeting.packed[..], meeting.costs[side as usize], 0, None)];
    while let Some((here, cost, length, last)) = pending.pop() {
        path.truncate(length);
        path.extend(last);
        if cost == 0 {
            visit(&path)?;
            continue;
        }
        problem.packing.unpack(here, &mut state);
        if side == Side::Backward {
            counter.spare(problem, &state, &mut spare);
        }
        let known = pending.len();
        moves.each(problem, side.other(), &state, &spare, &mut |next: &State, made: Move| {
            packed.clear();
            let (_, hash) = problem.packing.pack(next, &mut packed);
            if let Some(entry) = table.find(&packed, hash)[side as usize]
                && table.cost(entry) + made.cost == cost
            {
                let cost = table.cost(entry);
                pending.push((table.packed(entry), cost, path.len(), Some(made.word)));
            }
            Ok(())
        })?;
        pending[known..].reverse();
    }
    Ok(())
}
