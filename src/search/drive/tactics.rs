//! Chooses between the full machine and the endgame's bare one. Either is sound; this is for speed.

use crate::search::prune::MOST_ITEMS;

/// Learns, for each number of items left to write, whether the bare machine is the cheaper way to
/// finish. That depends on the base: on how much the full machine's judgement prunes.
#[derive(Debug, Default)]
pub(crate) struct Tactics {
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
