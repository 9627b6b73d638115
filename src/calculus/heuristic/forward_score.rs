//! The heuristic of the forward beam: how much a term resembles the goal.

use super::jitter::Jitter;
use super::phrase_score::next_lcs_row;
use crate::calculus::exhaustive::machine::{CLOSE, HOLES, Id, JUNK, OPEN, Store, Summary, flat};
use crate::calculus::exhaustive::problem::Problem;

/// The goal's *outline*: its variables in order, with the brackets that hold any.
#[derive(Debug)]
pub(super) struct Outline {
    goal: Vec<Id>,
    /// For each word and then each bracket, its positions among the first 64 tokens, as a set of bits.
    positions: Vec<u64>,
    variables: u32,
    scratch: Vec<Id>,
}

impl Outline {
    pub fn new(problem: &Problem, store: &Store<'_>) -> Outline {
        let positions = vec![0; problem.words.all().len() + 2];
        let mut outline =
            Outline { goal: Vec::new(), positions, variables: 0, scratch: Vec::new() };
        outline.outline_of(store, &flat(problem, &problem.goal, &[]));
        outline.goal = outline.scratch.iter().copied().take(64).collect();
        for at in 0..outline.goal.len() {
            let slot = outline.slot(outline.goal[at]);
            outline.positions[slot] |= 1 << at;
            outline.variables += u32::from(outline.goal[at] < CLOSE);
        }
        outline
    }

    fn slot(&self, token: Id) -> usize {
        match token {
            OPEN | CLOSE => self.positions.len() - 1 - (OPEN - token) as usize,
            word => (word - HOLES) as usize,
        }
    }

    /// Leaves the outline of `flat` in `scratch`, and counts its words, holes and top-level holes.
    fn outline_of(&mut self, store: &Store<'_>, flat: &[Id]) -> [u32; 3] {
        let (mut words, mut holes, mut unquoted_holes, mut depth) = (0, 0, 0, 0);
        self.scratch.clear();
        for &token in flat {
            depth += i32::from(token == OPEN) - i32::from(token == CLOSE);
            match token {
                CLOSE if self.scratch.last() == Some(&OPEN) => _ = self.scratch.pop(),
                OPEN | CLOSE => self.scratch.push(token),
                _ if token < HOLES => {
                    (holes, unquoted_holes) = (holes + 1, unquoted_holes + u32::from(depth == 0))
                }
                _ if store.node(token).summary.supply != 0 => self.scratch.push(token),
                _ => words += 1,
            }
        }
        [words, holes, unquoted_holes]
    }

    /// Scores the term `flat`; lower is better. `bound` is a lower bound on the size left to write, and
    /// `alike` counts the terms in the beam that have the same order and depths of variables.
    /// `cargo bench --bench find -- records` shows what a change of weight does.
    pub fn score(
        &mut self,
        store: &Store<'_>,
        flat: &[Id],
        summary: &Summary,
        bound: u32,
        alike: u32,
        jitter: &Jitter,
    ) -> f32 {
        let [words, holes, unquoted_holes] = self.outline_of(store, flat);
        let (mut row, mut variables_row, mut variables) = (u64::MAX, u64::MAX, 0);
        for &token in &self.scratch {
            let positions = self.positions[self.slot(token)];
            row = next_lcs_row(row, positions);
            if token < CLOSE {
                (variables_row, variables) =
                    (next_lcs_row(variables_row, positions), variables + 1);
            }
        }
        let (length, wanted) = (self.scratch.len() as u32, self.goal.len() as u32);
        let (ours, goals) = (self.scratch.iter(), self.goal.iter());
        let prefix = ours.clone().zip(goals.clone()).take_while(|(a, b)| a == b).count();
        let suffix = ours.rev().zip(goals.rev()).take_while(|(a, b)| a == b).count();
        let surplus =
            u32::saturating_sub(variables, self.variables) + u32::from(summary.flags & JUNK != 0);
        jitter.score([
            // The insertions and deletions that turn the term's outline into the goal's.
            (1.0, length + wanted - 2 * row.count_zeros()),
            // The same, without the brackets.
            (0.5, variables + self.variables - 2 * variables_row.count_zeros()),
            // The tokens that the two outlines share at the start, and at the end.
            (-0.3, prefix as u32),
            (-0.3, suffix as u32),
            (0.5, bound),
            (4.0, surplus),
            (4.0, summary.shared.count_ones()),
            (0.3, words),
            (0.0, holes),
            (-0.5, unquoted_holes),
            // This keeps the beam varied.
            (0.7, (alike + 1).ilog2()),
        ])
    }
}
