//! What is left to search, and what has turned up so far. This is what a state file holds.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::calculus::exhaustive::machine::{Key, Path};
use crate::calculus::exhaustive::tally::Tally;
use crate::calculus::query::{Found, LemmaUse};
use crate::calculus::term::Term;

/// Names the meaning of paths and the way that terms fall to shards. A change to either, such as
/// another order of choices or another notion of junk, needs a new number, and the migration
/// that docs/reference/clusters.md describes.
pub(crate) const ORDER: u32 = 1;

/// Counts the repairs to pruning rules. A saved search is trusted only as far as the rules that it
/// was made with were sound; `Search::restore` knows where they were not.
pub(crate) const PRUNING: u32 = 1;

/// The programs that begin with `path`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Task {
    /// Whether these are slow to reduce. They come last, as a quick solution may make them moot.
    pub thorough: bool,
    pub path: Path,
}

/// A program for each hole.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub size: u32,
    #[serde(with = "texts")]
    pub programs: Vec<Term>,
    /// What they owe to the compiler's lemmas. The exhaustive search uses none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lemmas: Option<LemmaUse>,
}

/// A candidate that was neither finished nor ruled out.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Undecided {
    #[serde(flatten)]
    pub candidate: Candidate,
    /// No program that comes of it, of the sizes searched, reaches the goal within this many steps.
    #[serde(default)]
    pub steps: u64,
}

/// What one task brought.
#[derive(Debug, Default)]
pub(crate) struct Harvest {
    pub tally: Tally,
    /// The parts of the task that were not reached.
    pub leftovers: Vec<Task>,
    pub solutions: Vec<(Task, Candidate)>,
    pub undecided: Vec<(Key, Undecided)>,
    /// Whether anything was skipped that a larger budget might reach.
    pub cut: bool,
}

/// The most undecided candidates, and the most ties, that are kept.
const MOST_UNDECIDED: usize = 10_000;
const MOST_TIES: usize = 50_000;

/// The state of a search. Invariant: every program of `size` either belongs to a task of `pending`
/// or is accounted for, and so is every smaller program.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Frontier {
    pub order: u32,
    /// The [`PRUNING`] under which the sizes were exhausted.
    #[serde(default)]
    pub pruning: u32,
    pub size: u32,
    pub pending: BTreeSet<Task>,
    /// The programs of `size` that reach the goal.
    #[serde(with = "pairs")]
    pub solutions: BTreeMap<Task, Candidate>,
    /// By a key in hexadecimal, under which each is counted once.
    pub undecided: BTreeMap<String, Undecided>,
    /// The fewest steps of any undecided candidate that there was no room for; or 0 if the steps say
    /// nothing of the programs that were skipped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unlisted_steps: Option<u64>,
    /// Whether every size was searched with the claim of `within_steps.rs` in mind. Files of the
    /// first release were not.
    #[serde(default)]
    pub minds_steps: bool,
    /// A program found by other means.
    pub best: Option<Candidate>,
    /// Whether `best` says what it owes to lemmas. In files of earlier releases it does not.
    #[serde(default)]
    pub records_lemmas: bool,
    /// Why no program exists, if that was proved by other means.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Whether anything of this size was skipped that a larger budget might reach.
    pub(crate) cut: bool,
    pub(crate) tally: Tally,
    /// The tally as each size ended.
    pub(crate) history: Vec<Tally>,
}

impl Frontier {
    pub fn new() -> Frontier {
        Frontier {
            order: ORDER,
            pruning: PRUNING,
            size: 0,
            pending: [Task::default()].into(),
            solutions: BTreeMap::new(),
            undecided: BTreeMap::new(),
            unlisted_steps: None,
            minds_steps: true,
            best: None,
            records_lemmas: true,
            reason: None,
            cut: false,
            tally: Tally::default(),
            history: Vec::new(),
        }
    }

    pub(crate) fn advance(&mut self) {
        debug_assert!(self.pending.is_empty(), "a size is left only when it is exhausted");
        debug_assert!(self.solutions.is_empty(), "a size with solutions is the last");
        self.begin(self.size + 1);
    }

    /// Starts on `size`. Every smaller one must be accounted for.
    fn begin(&mut self, size: u32) {
        (self.size, self.pending, self.cut) = (size, [Task::default()].into(), false);
        self.history.push(self.tally);
    }

    /// Forgets all that was proved, and keeps the best program.
    pub(super) fn restart(&mut self) {
        let solution = std::mem::take(&mut self.solutions).into_values().next();
        self.offer(solution);
        self.undecided.clear();
        self.unlisted_steps = None;
        self.history.clear();
        self.begin(0);
    }

    /// Keeps `candidate` as the best program, unless that is no larger.
    pub fn offer(&mut self, candidate: Option<Candidate>) {
        self.best = self.best.take().into_iter().chain(candidate).min_by_key(|best| best.size);
    }

    /// Takes over what another engine has proved of the same programs. `whole` is false for a
    /// shard, which answers only for its own share of the programs that exist.
    pub fn adopt(&mut self, found: &Found, whole: bool) {
        self.tally.nodes += found.nodes;
        if found.reason.is_some() {
            self.reason.clone_from(&found.reason);
            self.pending.clear();
            self.cut = false;
        } else if whole {
            let candidate = |program: &Term| {
                Some(Candidate {
                    size: found.size? as u32,
                    programs: vec![program.clone()],
                    lemmas: found.lemmas,
                })
            };
            self.offer(found.programs.first().and_then(candidate));
            if found.minimal && found.limit.is_none() {
                // These programs have no paths, so their numbers keep them in order.
                let task = |at: u32| Task { thorough: false, path: vec![(at >> 16) as _, at as _] };
                self.solutions =
                    (0..).map(task).zip(found.programs.iter().filter_map(candidate)).collect();
                (self.size, self.pending) = (found.lower_bound as u32, BTreeSet::new());
            } else if found.lower_bound > self.size as usize {
                self.begin(found.lower_bound as u32);
            }
        }
    }

    /// Replaces `task` by what it brought.
    pub(crate) fn absorb(&mut self, task: &Task, harvest: Harvest, all: bool) {
        debug_assert!(
            harvest.leftovers.iter().all(|left| left.path.starts_with(&task.path)),
            "a task hands back only parts of itself"
        );
        debug_assert!(harvest.solutions.iter().all(|(_, found)| found.size == self.size));
        self.pending.remove(task);
        self.pending.extend(harvest.leftovers);
        self.solutions.extend(harvest.solutions);
        self.tally += harvest.tally;
        self.cut |= harvest.cut;
        for (key, undecided) in harvest.undecided {
            self.list(format!("{key:032x}"), undecided);
        }
        if !all {
            self.keep_first();
        }
    }

    fn list(&mut self, key: String, new: Undecided) {
        // Sizes rise, so the ones kept are the smallest, and the ones that decide minimality.
        let is_full = self.undecided.len() >= MOST_UNDECIDED;
        if let Some(kept) = self.undecided.get_mut(&key) {
            kept.candidate.size = kept.candidate.size.min(new.candidate.size);
            kept.steps = kept.steps.min(new.steps);
        } else if is_full {
            self.unlisted_steps = self.unlisted_steps.into_iter().chain([new.steps]).min();
        } else {
            self.undecided.insert(key, new);
        }
    }

    /// The least size of an undecided candidate.
    pub fn undecided_from(&self) -> Option<u32> {
        self.undecided.values().map(|undecided| undecided.candidate.size).min()
    }

    /// Drops all that comes after the first solution.
    fn keep_first(&mut self) {
        if let Some((first, candidate)) = self.solutions.pop_first() {
            self.pending.split_off(&first);
            self.solutions = [(first, candidate)].into();
        }
    }

    /// Whether there are more ties than can be kept.
    pub(crate) fn overflows(&self) -> bool {
        self.solutions.len() > MOST_TIES
    }

    /// The work done on the current size.
    pub(crate) fn current(&self) -> Tally {
        self.tally - self.history.last().copied().unwrap_or_default()
    }

    pub fn nodes(&self) -> u64 {
        self.tally.nodes
    }

    /// The largest size on which any work has been done.
    pub fn begun(&self) -> Option<u32> {
        if self.current().work > 0 { Some(self.size) } else { self.size.checked_sub(1) }
    }

    /// How much more work each size has lately taken than the one before.
    pub(crate) fn growth(&self) -> f64 {
        match self.history[..] {
            [.., a, b, c, d] => ((d - c).work as f64 / (b - a).work.max(1) as f64).sqrt(),
            _ => 1.0,
        }
    }

    /// What the current size should take, if work keeps growing as it has.
    pub(crate) fn expected(&self) -> Tally {
        let [.., before, after] = self.history[..] else { return Tally::default() };
        let (last, grown) = (after - before, |count: u64| (count as f64 * self.growth()) as u64);
        Tally { nodes: grown(last.nodes), work: grown(last.work), stored: grown(last.stored) }
    }

    /// What the shards of one search know together. Its `size` is that of the slowest.
    pub fn join(shards: Vec<Frontier>, all: bool) -> Frontier {
        let solved =
            shards.iter().filter(|shard| !shard.solutions.is_empty()).map(|shard| shard.size).min();
        let size = shards.iter().map(|shard| shard.size).min().unwrap_or(0);
        let cut = shards.iter().any(|shard| shard.cut);
        let mut whole = Frontier { size, cut, pending: BTreeSet::new(), ..Frontier::new() };
        if shards.len() > 1 && shards.iter().any(|shard| !shard.minds_steps) {
            whole.unlisted_steps = Some(0);
        }
        let mut undecided = Vec::new();
        for shard in shards {
            whole.tally += shard.tally;
            whole.offer(shard.best);
            if shard.size == size {
                whole.pending.extend(shard.pending);
            }
            if Some(shard.size) == solved {
                whole.solutions.extend(shard.solutions);
            }
            whole.unlisted_steps =
                whole.unlisted_steps.into_iter().chain(shard.unlisted_steps).min();
            undecided.extend(shard.undecided);
        }
        undecided.sort_by_key(|(_, undecided)| undecided.candidate.size);
        undecided.into_iter().for_each(|(key, undecided)| whole.list(key, undecided));
        if !all {
            whole.keep_first();
        }
        whole
    }
}

/// Terms are stored as their text.
mod texts {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::calculus::term::Term;

    pub fn serialize<S: Serializer>(terms: &[Term], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(terms.iter().map(Term::to_string))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Term>, D::Error> {
        let texts = Vec::<String>::deserialize(deserializer)?;
        texts.iter().map(|text| text.parse().map_err(D::Error::custom)).collect()
    }
}

/// A map whose keys are not strings is stored as a list of pairs.
mod pairs {
    use serde::{Deserialize, Deserializer, Serializer};

    use super::{BTreeMap, Candidate, Task};

    type Map = BTreeMap<Task, Candidate>;

    pub fn serialize<S: Serializer>(map: &Map, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(map)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Map, D::Error> {
        Ok(Vec::<(Task, Candidate)>::deserialize(deserializer)?.into_iter().collect())
    }
}
