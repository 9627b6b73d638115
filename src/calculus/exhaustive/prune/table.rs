//! The table of failed terms, shared by all threads.
//!
//! **Claim.** A term need not be searched with a budget within which it has already failed.
//!
//! **Argument.** An entry says that no way of filling a term's holes within some budget reaches the
//! goal. What a filling does depends on the reduced term alone, not on the program that led to it, so
//! skipping the term loses no program and no tie. (`automaton.rs` says why this holds although the
//! automaton does look at that program.) Where a verdict depends on more than the result, as with
//! some equations, the table is off. A term is recorded only after all below it has failed, or has
//! been listed as undecided, which already withholds every claim that it could affect.
//!
//! Where a smaller candidate may be undecided, an entry also has the steps that led to the term, and
//! serves only for ways to it that take as many. `drive/within_steps.rs` says why.
//!
//! A term that does not come to rest has no reduced form to be known by. It is recorded under its
//! *origin*: the key of its parent mixed with the choice made, which together fix the term. Such an
//! entry is looked up only when a term stalls, and saves running the provers again. Its budget is
//! `FOR_GOOD` in `drive/worker.rs`, which stands for every budget, if the term was listed as undecided
//! or was proved dead. Where the verdict or its steps may have counted on the budget, because the holes were
//! ended for lack of it or were filled as far as it goes, it is the real budget.
//!
//! A term is known by a 104-bit fingerprint, and a collision on the path to a solution could lose it.
//! The chance is below 10⁻¹⁸ for any search that fits in memory. A full table forgets its cheapest
//! entries, which only costs time.
//!
//! **Example.** `[B] [A] dup zap ?` and `[B] [A] swap swap ?` both reduce to `[B] [A] ?`, which is
//! searched once.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::calculus::exhaustive::machine::Key;

const BUDGET: u64 = 0xFFFF;

/// The bits above those hold the steps.
const STEPS_SHIFT: u32 = 16;
const STEPS: u64 = 0xFF << STEPS_SHIFT;

/// Growing the table can be stopped after this many buckets: about a millisecond.
const STRIDE: usize = 1 << 14;

/// Entries are two words: half of the key, and most of the other half with the budget. A reader
/// that sees one word of each of two entries matches neither.
#[derive(Debug, Default)]
#[repr(align(64))]
struct Bucket([[AtomicU64; 2]; 4]);

#[derive(Debug, Default)]
pub(crate) struct Table {
    buckets: Vec<Bucket>,
}

impl Table {
    #[inline]
    fn bucket(&self, key: Key) -> Option<&Bucket> {
        self.buckets.get(((u128::from(key as u64) * self.buckets.len() as u128) >> 64) as usize)
    }

    /// Whether the term is known to fail with `budget` left, after so many `steps`.
    #[inline]
    pub fn fails(&self, key: Key, budget: u32, steps: u64) -> bool {
        let (low, high) = (key as u64, (key >> 64) as u64);
        self.bucket(key).is_some_and(|bucket| {
            bucket.0.iter().any(|[first, second]| {
                first.load(Relaxed) == low && {
                    let second = second.load(Relaxed);
                    (second ^ high) & !(STEPS | BUDGET) == 0
                        && second & BUDGET >= u64::from(budget)
                        && (second & STEPS) >> STEPS_SHIFT <= steps
                }
            })
        })
    }

    #[inline]
    pub fn record(&self, key: Key, budget: u32, steps: u64) {
        if steps > STEPS >> STEPS_SHIFT {
            return;
        }
        let (low, high) = (key as u64, (key >> 64) as u64);
        let Some(bucket) = self.bucket(key) else { return };
        let worth = |[first, second]: &&[AtomicU64; 2]| match first.load(Relaxed) {
            first if first == low => 0,
            0 => 1,
            _ => 2 + (second.load(Relaxed) & BUDGET),
        };
        if let Some([first, second]) = bucket.0.iter().min_by_key(worth) {
            let details = steps << STEPS_SHIFT | u64::from(budget).min(BUDGET);
            first.store(low, Relaxed);
            second.store(high & !(STEPS | BUDGET) | details, Relaxed);
        }
    }

    /// Makes room for `entries`, as far as `memory` bytes allow for the old table and the new.
    /// Gives up once `going` is false.
    pub fn reserve(&mut self, entries: u64, memory: usize, going: impl Fn() -> bool) {
        let room = (memory / size_of::<Bucket>()).saturating_sub(self.buckets.len());
        let wanted = usize::try_from(entries / 4).unwrap_or(usize::MAX);
        // A table past a third of the memory would leave too little for the next, so it is last.
        let count = if wanted > room / 3 { room } else { wanted };
        let mut buckets = Vec::new();
        if wanted <= self.buckets.len()
            || count <= self.buckets.len()
            || buckets.try_reserve_exact(count).is_err()
        {
            return;
        }
        while buckets.len() < count {
            if !going() {
                return;
            }
            buckets.resize_with(count.min(buckets.len() + STRIDE), Bucket::default);
        }
        let old = std::mem::replace(&mut self.buckets, buckets);
        for bucket in old.chunks(STRIDE).take_while(|_| going()).flatten() {
            for [first, second] in &bucket.0 {
                let (low, high) = (first.load(Relaxed), second.load(Relaxed));
                if low != 0 {
                    let key = u128::from(high) << 64 | u128::from(low);
                    self.record(key, (high & BUDGET) as u32, (high & STEPS) >> STEPS_SHIFT);
                }
            }
        }
    }
}
