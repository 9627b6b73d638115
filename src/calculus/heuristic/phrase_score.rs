//! Scores the *result* of a program with holes, which is what it leaves of the inputs, by how likely
//! it is to lead to a useful phrase.

use super::compact::{CLOSE, HOLE, MOST_VARIABLES, OPEN, VARIABLE, is_variable};
use super::jitter::Jitter;

/// The most tokens in a result. So a `u64` has a bit for each quotation that is open.
pub(super) const LONGEST_RESULT: usize = 64;

#[derive(Debug, Default)]
pub(super) struct ResultFeatures {
    /// The inputs that still stand at the bottom in order, and occur nowhere else.
    pub untouched: usize,
    /// The distinct variables.
    pub variables: u32,
    /// The occurrences of each variable after its first.
    pub copies: u32,
    /// The distinct holes.
    pub holes: u32,
    /// The holes that occur more than once, as a set of bits.
    pub shared: u64,
    /// The occurrences of each hole after its first.
    repeats: u32,
    /// The words that have yet to fire.
    words: u32,
    quotations: u32,
    /// The quotations that hold no variable.
    variable_free: u32,
    /// The sum of the depths of the words, and of the quotations that hold no variable.
    code_depth: u32,
    /// The sum of the depths of the variables.
    depth: u32,
    /// The variables that are not alone in a quotation.
    not_alone: u32,
    /// The variables that are in no quotation.
    unquoted: u32,
}

impl ResultFeatures {
    pub fn of(result: &[u8]) -> ResultFeatures {
        let mut features = ResultFeatures::default();
        let (mut variables, mut copied, mut holes, mut depth) = (0u32, 0u32, 0u64, 0);
        // A bit for each open quotation, set once it holds a variable.
        let mut has_variable = 0u64;
        for (at, &token) in result.iter().enumerate() {
            match token {
                OPEN => {
                    (has_variable, depth) = (has_variable << 1, depth + 1);
                    features.quotations += 1;
                }
                CLOSE => {
                    let variable_free = u32::from(has_variable & 1 == 0);
                    (has_variable, depth) = (has_variable >> 1 | has_variable & 1, depth - 1);
                    features.variable_free += variable_free;
                    features.code_depth += depth * variable_free;
                }
                ..VARIABLE => {
                    features.words += 1;
                    features.code_depth += depth;
                }
                VARIABLE..HOLE => {
                    let bit = 1 << (token - VARIABLE);
                    let alone = depth > 0 && result[at - 1] == OPEN && result[at + 1] == CLOSE;
                    features.copies += u32::from(variables & bit != 0);
                    features.depth += depth;
                    features.unquoted += u32::from(depth == 0);
                    features.not_alone += u32::from(!alone);
                    (copied, variables) = (copied | variables & bit, variables | bit);
                    has_variable |= 1;
                }
                _ => {
                    let bit = 1 << (token - HOLE);
                    features.repeats += u32::from(holes & bit != 0);
                    (features.shared, holes) = (features.shared | holes & bit, holes | bit);
                }
            }
        }
        let in_place = |(item, number): &(&[u8], u8)| {
            **item == [OPEN, VARIABLE + number, CLOSE] && copied >> number & 1 == 0
        };
        features.untouched = result.chunks(3).zip(0..).take_while(in_place).count();
        (features.variables, features.holes) = (variables.count_ones(), holes.count_ones());
        features
    }

    /// Whether the result is a phrase's shape: only holes, variables and brackets around variables.
    pub fn is_shape(&self) -> bool {
        self.words + self.variable_free == 0
    }

    /// Lower is better. Without a `distance` to a target, simple results are preferred.
    ///
    /// The weights were tuned by stochastic descent on the sizes that `backward` then reaches, for
    /// some twenty large open goals of the atlas.
    pub fn score(&self, drops: u32, distance: Option<Distance>, jitter: &Jitter) -> f32 {
        let weight =
            |simple: f32, targeted: f32| if distance.is_some() { targeted } else { simple };
        let (distance, untouched) = (distance.unwrap_or_default(), self.untouched as u32);
        jitter.score([
            (weight(1.1, 0.0), self.quotations - untouched),
            (0.8, self.variable_free),
            (weight(0.5, 0.0), self.copies),
            (weight(0.4, 0.0), self.copies * self.copies),
            (2.0, self.words),
            (weight(1.5, 2.1), self.repeats),
            (weight(2.0, 0.0), drops),
            (weight(0.7, 0.5), self.holes),
            (weight(-0.4, -0.15), self.depth - untouched),
            (weight(1.0, 0.0), self.not_alone),
            (weight(0.7, 0.1), self.code_depth),
            (weight(0.1, 0.4), self.unquoted),
            (1.0, distance.edits),
            (1.5, distance.wrong_neighbours),
        ])
    }
}

/// Only the first so many occurrences of variables in a target are compared.
const LONGEST_TARGET: usize = u64::BITS as usize;

/// The order of the variables in a term that results should resemble.
#[derive(Clone, Debug, Default)]
pub(super) struct Target {
    /// For each variable, its positions in that order, as a set of bits.
    positions: [u64; MOST_VARIABLES],
    /// For each variable, the set of variables that come right before it in that order.
    neighbours: [u32; MOST_VARIABLES],
    occurrences: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Distance {
    /// The insertions and deletions that turn one sequence of variables into the other.
    pub edits: u32,
    /// The variables that follow another with only closing brackets between, so that nothing can be
    /// written there any more, though they never follow it in the target.
    pub wrong_neighbours: u32,
}

impl Target {
    pub fn new(term: impl Iterator<Item = u8>) -> Target {
        let (mut target, mut previous) = (Target::default(), 0);
        for token in term.filter(|&token| is_variable(token)).take(LONGEST_TARGET) {
            let number = usize::from(token - VARIABLE);
            target.positions[number] |= 1 << target.occurrences;
            target.neighbours[number] |= std::mem::replace(&mut previous, 1 << number);
            target.occurrences += 1;
        }
        target
    }

    pub fn distance(&self, term: &[u8]) -> Distance {
        let (mut row, mut occurrences, mut wrong_neighbours) = (u64::MAX, 0, 0);
        // The last variable, if only closing brackets have come since.
        let mut previous = 0;
        for &token in term {
            if is_variable(token) {
                let number = usize::from(token - VARIABLE);
                row = next_lcs_row(row, self.positions[number]);
                wrong_neighbours += u32::from(previous & !self.neighbours[number] != 0);
                (occurrences, previous) = (occurrences + 1, 1 << number);
            } else if token != CLOSE {
                previous = 0;
            }
        }
        Distance { edits: occurrences + self.occurrences - 2 * row.count_zeros(), wrong_neighbours }
    }
}

/// One step of the bit-parallel longest common subsequence (Crochemore and others, 2001). `row` starts
/// as all ones, and `positions` are those of the next token in the other sequence. The length of the
/// subsequence is the number of zeros in the last row.
pub(super) fn next_lcs_row(row: u64, positions: u64) -> u64 {
    row.wrapping_add(row & positions) | (row & !positions)
}
