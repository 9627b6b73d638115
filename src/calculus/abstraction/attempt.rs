//! Which algorithm removes the variables, and how one attempt with it is made.

/// A way to remove variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Brent Kerby's, with `i`, `dip`, `cons`, `dup` and `zap`.
    Kerby,
    /// Remo Dentato's rules 1 to 5, with 3a, 4a, 4b, 4c and 5a.
    Dentato,
    /// The smallest result of those two, of splitting the goal, and of a brief search.
    #[default]
    Best,
}

/// How to make one attempt.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    /// [`Algorithm::Best`] stands for the splitting algorithm alone.
    pub algorithm: Algorithm,
    /// 0 gives the cheapest code that is found; others give other code of about that cost.
    pub seed: u64,
    pub explain: bool,
    /// The cost of a program already at hand.
    pub to_beat: Option<u64>,
    /// The length of the whole term. The longer it is, the less is tried for each part of it.
    pub length: usize,
}

impl Attempt {
    pub fn new(algorithm: Algorithm, seed: u64, explain: bool) -> Attempt {
        Attempt { algorithm, seed, explain, to_beat: None, length: 0 }
    }
}
