//! How promising a term looks. Nothing here is proved: it only steers the beam.

use crate::search::machine::{CLOSE, HOLES, Id, JUNK, OPEN, Store, Summary, flat};
use crate::search::problem::Problem;

/// A number for each feature of a term: its value, or what each unit of it counts against the term.
#[derive(Clone, Copy, Debug)]
pub(super) struct Features {
    /// The insertions and deletions that turn the term's [`Outline`] into the goal's.
    outline_distance: f32,
    /// The same, without the brackets.
    variable_distance: f32,
    /// The tokens that the two outlines share at the start, negated.
    common_prefix: f32,
    /// The same at the end.
    common_suffix: f32,
    /// The lower bound on what is left to write.
    bound: f32,
    /// The variables beyond the goal's number, and one more for any junk.
    surplus: f32,
    /// The holes that occur more than once.
    shared_holes: f32,
    /// The words that have yet to fire.
    words: f32,
    holes: f32,
    /// The holes outside quotations.
    running_holes: f32,
    /// The logarithm of the number of like terms in the beam, which keeps it varied.
    crowding: f32,
    /// A random number from 0 to 1.
    noise: f32,
}

impl Features {
    fn values(&mut self) -> [&mut f32; 12] {
        [
            &mut self.outline_distance,
            &mut self.variable_distance,
            &mut self.common_prefix,
            &mut self.common_suffix,
            &mut self.bound,
            &mut self.surplus,
            &mut self.shared_holes,
            &mut self.words,
            &mut self.holes,
            &mut self.running_holes,
            &mut self.crowding,
            &mut self.noise,
        ]
    }
}

/// What each feature counts against a term.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights(Features);

impl Weights {
    /// The centre that each sweep's weights are drawn around. `cargo bench --bench find -- records`
    /// shows what a change to them does.
    const USUAL: Features = Features {
        outline_distance: 1.0,
        variable_distance: 0.5,
        common_prefix: 0.3,
        common_suffix: 0.3,
        bound: 0.5,
        surplus: 4.0,
        shared_holes: 4.0,
        words: 0.3,
        holes: 0.0,
        running_holes: -0.5,
        crowding: 0.7,
        noise: 0.5,
    };

    /// Weights near the usual ones. No one set suits every goal, so each sweep has its own.
    pub fn random(rng: &mut fastrand::Rng) -> Weights {
        let mut weights = Weights::USUAL;
        for weight in weights.values() {
            *weight = *weight * (rng.f32() * 3.0 - 1.5).exp2() + (rng.f32() - 0.5) * 0.4;
        }
        Weights(weights)
    }

    /// The lower, the more promising.
    pub fn score(mut self, mut features: Features) -> f32 {
        let pairs = self.0.values().into_iter().zip(features.values());
        pairs.map(|(weight, feature)| *weight * *feature).sum()
    }
}

/// The goal's outline: its variables, and the brackets that hold any.
#[derive(Debug)]
pub(super) struct Outline {
    goal: Vec<Id>,
    /// For each word and then each bracket, where in the first 64 tokens it stands.
    places: Vec<u64>,
    variables: u32,
    scratch: Vec<Id>,
}

impl Outline {
    pub fn new(problem: &Problem, store: &Store<'_>) -> Outline {
        let places = vec![0; problem.words.all().len() + 2];
        let mut outline = Outline { goal: Vec::new(), places, variables: 0, scratch: Vec::new() };
        outline.trace(store, &flat(problem, &problem.goal, &[]));
        outline.goal = outline.scratch.iter().copied().take(64).collect();
        for at in 0..outline.goal.len() {
            let slot = outline.slot(outline.goal[at]);
            outline.places[slot] |= 1 << at;
            outline.variables += u32::from(outline.goal[at] < CLOSE);
        }
        outline
    }

    fn slot(&self, token: Id) -> usize {
        match token {
            OPEN | CLOSE => self.places.len() - 1 - (OPEN - token) as usize,
            word => (word - HOLES) as usize,
        }
    }

    /// Leaves the outline of `flat` in `scratch`, and counts its words, holes and top-level holes.
    fn trace(&mut self, store: &Store<'_>, flat: &[Id]) -> [u32; 3] {
        let (mut words, mut holes, mut running, mut depth) = (0, 0, 0, 0);
        self.scratch.clear();
        for &token in flat {
            depth += i32::from(token == OPEN) - i32::from(token == CLOSE);
            match token {
                CLOSE if self.scratch.last() == Some(&OPEN) => _ = self.scratch.pop(),
                OPEN | CLOSE => self.scratch.push(token),
                _ if token < HOLES => {
                    (holes, running) = (holes + 1, running + u32::from(depth == 0))
                }
                _ if store.node(token).summary.supply != 0 => self.scratch.push(token),
                _ => words += 1,
            }
        }
        [words, holes, running]
    }

    /// The features of the term `flat`, given its `bound` and how many `alike` terms came before.
    pub fn features(
        &mut self,
        store: &Store<'_>,
        flat: &[Id],
        summary: &Summary,
        bound: u32,
        alike: u32,
        noise: f32,
    ) -> Features {
        let [words, holes, running] = self.trace(store, flat);
        // The longest common subsequence, a row at a time (Crochemore and others, 2001).
        let (mut row, mut bare_row, mut variables) = (u64::MAX, u64::MAX, 0);
        for &token in &self.scratch {
            let places = self.places[self.slot(token)];
            let advance = |row: u64| row.wrapping_add(row & places) | (row & !places);
            row = advance(row);
            if token < CLOSE {
                (bare_row, variables) = (advance(bare_row), variables + 1);
            }
        }
        let (length, wanted) = (self.scratch.len() as u32, self.goal.len() as u32);
        let prefix = self.scratch.iter().zip(&self.goal).take_while(|(a, b)| a == b).count();
        let suffix = self
            .scratch
            .iter()
            .rev()
            .zip(self.goal.iter().rev())
            .take_while(|(a, b)| a == b)
            .count();
        let surplus =
            u32::saturating_sub(variables, self.variables) + u32::from(summary.flags & JUNK != 0);
        Features {
            outline_distance: (length + wanted - 2 * row.count_zeros()) as f32,
            variable_distance: (variables + self.variables - 2 * bare_row.count_zeros()) as f32,
            common_prefix: -(prefix as f32),
            common_suffix: -(suffix as f32),
            bound: bound as f32,
            surplus: surplus as f32,
            shared_holes: summary.shared.count_ones() as f32,
            words: words as f32,
            holes: holes as f32,
            running_holes: running as f32,
            crowding: (alike + 1).ilog2() as f32,
            noise,
        }
    }
}
