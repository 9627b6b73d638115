//! Random changes to the weights of a score. No one set of weights suits every goal, so each run of
//! a beam search has its own.

use fastrand::Rng;

/// The most features that a score may have.
const FEATURES: usize = 16;

/// At full strength, a weight is scaled by up to this power of two either way, and then shifted by
/// up to [`MOST_SHIFT`].
const MOST_DOUBLINGS: f32 = 1.5;
const MOST_SHIFT: f32 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Jitter {
    scales: [f32; FEATURES],
    shifts: [f32; FEATURES],
    seed: u64,
}

impl Jitter {
    /// A `strength` of 0 changes nothing, and 1 is full.
    pub fn random(rng: &mut Rng, strength: f32) -> Jitter {
        let mut draw = |most: f32| (2.0 * rng.f32() - 1.0) * strength * most;
        let scales = std::array::from_fn(|_| draw(MOST_DOUBLINGS).exp2());
        let shifts = std::array::from_fn(|_| draw(MOST_SHIFT));
        Jitter { scales, shifts, seed: rng.u64(..) }
    }

    /// The sum of `features`, each given as its unperturbed weight and its value.
    #[inline]
    pub fn score<const N: usize>(&self, features: [(f32, u32); N]) -> f32 {
        const { assert!(N <= FEATURES) };
        let term = |at: usize| {
            (features[at].0 * self.scales[at] + self.shifts[at]) * features[at].1 as f32
        };
        (0..N).map(term).sum()
    }

    /// Scrambles `key`, differently for each jitter.
    pub fn mix(&self, key: u64) -> u64 {
        (key ^ self.seed).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }

    /// A number from 0 to 1 that breaks ties between terms by their `key`.
    pub fn noise(&self, key: u64) -> f32 {
        (self.mix(key) >> 40) as f32 / (1 << 24) as f32
    }
}
