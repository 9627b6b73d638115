//! A bound on how many things go on at once, each of which can be told to stop.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

type Taken = BTreeMap<u64, Arc<AtomicBool>>;

pub struct Slots {
    pub most: usize,
    taken: Mutex<Taken>,
    freed: Condvar,
    next: AtomicU64,
}

/// Given back when dropped, so that even a panic frees it.
pub struct Slot<'a> {
    slots: &'a Slots,
    pub id: u64,
    pub interrupt: Arc<AtomicBool>,
}

impl Slots {
    pub fn new(most: usize) -> Slots {
        Slots { most, taken: Mutex::default(), freed: Condvar::new(), next: AtomicU64::new(1) }
    }

    /// A slot, if one is free within `patience`.
    pub fn take(&self, patience: Duration) -> Option<Slot<'_>> {
        let is_full = |taken: &mut Taken| taken.len() >= self.most;
        let waited = self.freed.wait_timeout_while(self.taken(), patience, is_full);
        let (mut taken, _) = waited.unwrap_or_else(PoisonError::into_inner);
        if is_full(&mut taken) {
            return None;
        }
        let id = self.next.fetch_add(1, Ordering::Relaxed);
        Some(Slot { slots: self, id, interrupt: taken.entry(id).or_default().clone() })
    }

    /// Tells the holder of the slot `id` to stop, and says whether there is one.
    pub fn interrupt(&self, id: u64) -> bool {
        self.taken().get(&id).inspect(|flag| flag.store(true, Ordering::Relaxed)).is_some()
    }

    fn taken(&self) -> MutexGuard<'_, Taken> {
        self.taken.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.slots.taken().remove(&self.id);
        self.slots.freed.notify_one();
    }
}
