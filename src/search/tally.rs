//! Counts of work. They do not depend on the machine, so what is tuned by them repeats exactly.

use std::ops::{AddAssign, Sub};

use serde::{Deserialize, Serialize};

use super::endgame::MOST_ITEMS;

/// A node of the full machine takes about this many of the bare one.
pub(super) const FULL_NODE: u64 = 8;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Tally {
    /// Partial programs visited.
    pub nodes: u64,
    /// All work, in nodes of the bare machine.
    pub work: u64,
    /// Entries written to the table.
    pub stored: u64,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, more: Tally) {
        self.nodes += more.nodes;
        self.work += more.work;
        self.stored += more.stored;
    }
}

impl Sub for Tally {
    type Output = Tally;
    fn sub(self, less: Tally) -> Tally {
        Tally {
            nodes: self.nodes.saturating_sub(less.nodes),
            work: self.work.saturating_sub(less.work),
            stored: self.stored.saturating_sub(less.stored),
        }
    }
}

/// Learns, for each number of items left to write, whether the bare machine is the cheaper way to
/// finish. That depends on the base: on how much the full machine's judgement prunes.
#[derive(Debug, Default)]
pub(super) struct Tactics {
    /// The runs and their total work, for the full machine and the bare one.
    trials: [[(u64, u64); 2]; MOST_ITEMS as usize + 1],
}

impl Tactics {
    /// One term in this many is given to the machine that seems worse.
    const DOUBT: u64 = 64;

    /// How often each machine is tried before either is preferred.
    const FIRST_TRIALS: u64 = 8;

    /// The full machine also fills the table, which pays off later; so the bare one must win by this.
    const MARGIN: f64 = 1.25;

    /// Which machine has done better with so many `items` left, if both have been tried enough.
    fn bare_wins(&self, items: usize) -> Option<bool> {
        let [full, bare] = self.trials[items];
        let mean = |(runs, work): (u64, u64)| work as f64 / runs as f64;
        (full.0.min(bare.0) >= Tactics::FIRST_TRIALS)
            .then(|| mean(bare) * Tactics::MARGIN < mean(full))
    }

    pub fn prefers_bare(&self, items: u32) -> bool {
        let items = items as usize;
        // Trials are costly where the bare machine is hopeless, so it has to earn each further item.
        if items > MOST_ITEMS as usize || (items > 2 && self.bare_wins(items - 1) != Some(true)) {
            return false;
        }
        let [(full, _), (bare, _)] = self.trials[items];
        items < 2
            || self
                .bare_wins(items)
                .map_or(bare < full, |wins| wins != ((full + bare) % Tactics::DOUBT == 0))
    }

    pub fn note(&mut self, items: u32, bare: bool, work: u64) {
        if let Some(trials) = self.trials.get_mut(items as usize) {
            let (runs, total) = &mut trials[usize::from(bare)];
            (*runs, *total) = (*runs + 1, *total + work);
        }
    }
}
