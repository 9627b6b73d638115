//! Counts of work. They do not depend on the machine, so what is tuned by them repeats exactly.

use std::ops::{AddAssign, Sub};

use serde::{Deserialize, Serialize};

/// A node of the full machine takes about this many of the bare one.
pub(crate) const FULL_NODE: u64 = 20;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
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
