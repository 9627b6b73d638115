//! The memory of the abstract provers, which is kept from one proof to the next.

use super::abstract_code::AbstractCode;
use super::abstract_run::States;
use super::attempts::Attempt;
use super::summaries::Summaries;
use crate::calculus::exhaustive::machine::HoleReducer;
use crate::calculus::exhaustive::problem::Extent;

/// The memory of a proof with more states than this is not kept, as it would slow the small ones.
const ROOMY: usize = 4_000;

#[derive(Debug, Default)]
pub(crate) struct Workspace {
    code: AbstractCode,
    states: States,
    summaries: Summaries,
}

impl Workspace {
    /// Shows that the sequence at which `machine` stalled never becomes its part of the goal, if it can.
    /// The whole term begins at `start`. Adds the cost to `work`.
    pub fn refute(
        &mut self,
        machine: &HoleReducer<'_>,
        start: usize,
        items_left: u32,
        attempt: &Attempt,
        work: &mut u64,
    ) -> Option<Extent> {
        if self.states.size() + self.summaries.size() > ROOMY {
            *self = Workspace::default();
        }
        let (Workspace { code, states, summaries }, mut fuel) = (self, attempt.fuel);
        let extent = match attempt.keeps_frames() {
            true => summaries.refute(code, machine, attempt, &mut fuel).then_some(Extent::AnySize),
            false => states.refute(code, machine, start, items_left, attempt, &mut fuel),
        };
        *work += (attempt.fuel - fuel) as u64;
        extent
    }
}
