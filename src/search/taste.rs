//! How promising a term looks. Nothing here is proved: it only steers the beam.

use super::problem::Problem;
use super::store::{CLOSE, HOLES, Id, JUNK, OPEN, Store, Summary};

/// The number of features.
const FEATURES: usize = 12;

/// What each feature of a term counts against it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Taste([f32; FEATURES]);

impl Taste {
    /// In the order of [`Outline::features`].
    const USUAL: [f32; FEATURES] = [1.0, 0.5, 0.3, 0.3, 0.5, 4.0, 4.0, 0.3, 0.0, -0.5, 0.7, 0.5];

    /// A taste near the usual one. No one taste suits every goal, so each sweep has its own.
    pub fn random(rng: &mut fastrand::Rng) -> Taste {
        Taste(
            Taste::USUAL
                .map(|weight| weight * (rng.f32() * 3.0 - 1.5).exp2() + (rng.f32() - 0.5) * 0.4),
        )
    }

    pub fn score(&self, features: [f32; FEATURES]) -> f32 {
        self.0.iter().zip(features).map(|(weight, feature)| weight * feature).sum()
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
        outline.trace(store, &problem.flat(&problem.goal, &[]));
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
    ) -> [f32; FEATURES] {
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
        [
            (length + wanted - 2 * row.count_zeros()) as f32,
            (variables + self.variables - 2 * bare_row.count_zeros()) as f32,
            -(prefix as f32),
            -(suffix as f32),
            bound as f32,
            surplus as f32,
            summary.shared.count_ones() as f32,
            words as f32,
            holes as f32,
            running as f32,
            (alike + 1).ilog2() as f32,
            noise,
        ]
    }
}
