//! Reductions that do not come to rest at once. Each is run further, with five times the fuel at a
//! time, and in between two provers try to show that it never ends in the goal. One that is neither
//! finished nor ruled out is *undecided*: it is listed, and nothing larger is called smallest.

mod abstract_run;
mod cycle;

use abstract_run::Attempt;
pub(crate) use abstract_run::{ATTEMPTS, FORESIGHT, never_ends};
pub(crate) use cycle::Cycles;

use crate::search::machine::{Halt, Machine};

/// Nearly every term comes to rest within this much fuel.
pub(crate) const QUICK_FUEL: i64 = 100;

/// What a term gets before it is put off until the rest of its size has been searched.
pub(crate) const BRIEF_FUEL: i64 = 500;

/// What a term gets at most.
pub(crate) const MOST_FUEL: i64 = 60_000;

/// A term that has stalled on [`QUICK_FUEL`].
pub(crate) struct LongRun<'q, 'a> {
    /// Where it begins in the machine.
    pub start: usize,
    /// Sets it up afresh.
    pub queue: &'q dyn Fn(&mut Machine<'a>),
    /// How many items can still be written into its holes.
    pub items_left: u32,
    /// The most fuel to spend.
    pub fuel: i64,
}

impl<'a> LongRun<'_, 'a> {
    /// Brings the term to rest or shows it dead, if that can be done. Adds the cost to `work`.
    #[cold]
    pub fn resolve(
        &self,
        machine: &mut Machine<'a>,
        cycles: &mut Cycles,
        work: &mut u64,
    ) -> Result<(), Halt> {
        let provers = machine.problem.pruning.loops;
        let mut doomed = |machine: &mut Machine<'a>| {
            provers && (self.is_hopeless(machine) || cycles.doomed(machine))
        };
        if doomed(machine) {
            return Err(Halt::Dead);
        }
        let (mut fuel, mut effort) = (QUICK_FUEL, 0);
        while fuel < self.fuel {
            fuel = (fuel * 5).min(self.fuel);
            *work += fuel as u64 / 2;
            match self.rerun(machine, fuel) {
                Err(Halt::Stalled) if doomed(machine) => return Err(Halt::Dead),
                Err(Halt::Stalled) => {}
                settled => return settled,
            }
            let proves = |attempt: &Attempt| {
                *work += attempt.fuel as u64 / 2;
                self.rerun(machine, attempt.lead) == Err(Halt::Stalled)
                    && never_ends(machine, self.start, self.items_left, attempt)
            };
            let due = |attempt: &&Attempt| attempt.effort == effort;
            if provers && self.fuel > BRIEF_FUEL && ATTEMPTS.iter().filter(due).any(proves) {
                return Err(Halt::Dead);
            }
            effort += 1;
        }
        Err(Halt::Stalled)
    }

    fn rerun(&self, machine: &mut Machine<'a>, fuel: i64) -> Result<(), Halt> {
        machine.done.truncate(self.start);
        machine.pending.clear();
        machine.fuel = fuel;
        (self.queue)(machine);
        machine.settle(self.start)
    }

    /// Whether a term that stalled at its top level already fails alignment, which holds of
    /// unreduced terms too.
    fn is_hopeless(&self, machine: &mut Machine<'a>) -> bool {
        let Machine { done, pending, store, stalled_at, .. } = machine;
        if *stalled_at != (self.start, 0) {
            return false;
        }
        let stalled = done.len();
        done.extend(pending.iter().rev());
        let items = &done[self.start..];
        let hopeless = !store.may_be_goal(items, &store.summarise(items));
        done.truncate(stalled);
        hopeless
    }
}
