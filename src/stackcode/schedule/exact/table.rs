//! The states that a search has reached, with their costs, in about 35 bytes each.
//!
//! A general hash map will not do: keys differ in length and should need no allocation of their
//! own, one probe should answer for both sides, and growing must neither stall nor double the memory.

use std::num::NonZeroU32;

use super::state::Side;

/// The index of a state that one side has reached.
pub type Entry = NonZeroU32;

/// The hash table is split into this many shards, which grow one at a time.
const SHARDS: usize = 32;
const FIRST_SLOTS: usize = 16;
/// How many look-ups [`Table::prefetch`] prepares.
pub const PREFETCHED: usize = 64;

#[derive(Default)]
struct Shard {
    /// 0 if empty. Otherwise 31 bits of the hash, the side, and the entry. Probing is linear.
    slots: Vec<u64>,
    filled: usize,
}

impl Shard {
    fn home(&self, hash: u64) -> usize {
        (((hash >> 33) * self.slots.len() as u64) >> 31) as usize
    }

    fn after(&self, at: usize) -> usize {
        if at + 1 == self.slots.len() { 0 } else { at + 1 }
    }

    fn put(&mut self, slot: u64) {
        let mut at = self.home(slot);
        while self.slots[at] != 0 {
            at = self.after(at);
        }
        self.slots[at] = slot;
    }
}

#[derive(Default)]
pub struct Table {
    shards: [Shard; SHARDS],
    slots: usize,
    /// For each entry its cost, then its packed state. An entry is the place of its state.
    words: Vec<u32>,
}

impl Table {
    pub fn bytes(&self) -> usize {
        self.slots * size_of::<u64>() + self.words.capacity() * size_of::<u32>()
    }

    /// Reads what [`Table::find`] will most likely need for `hashes`. These loops have no branch on
    /// what they read, so the processor fetches it all from memory at once, and not piece by piece.
    pub fn prefetch(&self, hashes: impl Iterator<Item = u64>) {
        let mut places = [0; PREFETCHED];
        for (place, hash) in places.iter_mut().zip(hashes) {
            let shard = &self.shards[hash as usize % SHARDS];
            let home = shard.home(hash);
            for &slot in shard.slots.iter().skip(home).take(3) {
                *place |= slot as u32 * u32::from((slot ^ hash) >> 33 == 0);
            }
        }
        let words = places.iter().filter_map(|&place| self.words.get(place as usize));
        std::hint::black_box(words.fold(0, |sum, word| sum ^ word));
    }

    /// Each side's entry for a state.
    pub fn find(&self, packed: &[u32], hash: u64) -> [Option<Entry>; 2] {
        let shard = &self.shards[hash as usize % SHARDS];
        let (mut found, mut at) = ([None; 2], shard.home(hash));
        while let Some(&slot) = shard.slots.get(at)
            && let Some(entry) = Entry::new(slot as u32)
        {
            if (slot ^ hash) >> 33 == 0
                && packed.iter().zip(self.packed(entry)).all(|(a, b)| a == b)
            {
                found[(slot >> 32 & 1) as usize] = Some(entry);
            }
            at = shard.after(at);
        }
        found
    }

    /// Adds a state that `side` has no entry for, unless the table would take more than `room` bytes.
    pub fn insert(
        &mut self,
        side: Side,
        packed: &[u32],
        hash: u64,
        cost: u32,
        room: usize,
    ) -> Option<Entry> {
        if self.words.capacity() - self.words.len() <= packed.len() {
            let more = self.words.len() / 16 + packed.len() + 1024;
            (self.bytes() + more * size_of::<u32>() <= room).then_some(())?;
            self.words.try_reserve_exact(more).ok()?;
        }
        let (bytes, shard) = (self.bytes(), &mut self.shards[hash as usize % SHARDS]);
        if shard.filled * 8 >= shard.slots.len() * 5 {
            let slots = FIRST_SLOTS.max(shard.slots.len() * 2);
            (bytes + slots * size_of::<u64>() <= room).then_some(())?;
            let old = std::mem::replace(&mut shard.slots, vec![0; slots]);
            self.slots += slots - old.len();
            old.into_iter().filter(|&slot| slot != 0).for_each(|slot| shard.put(slot));
        }
        let entry = Entry::new(u32::try_from(self.words.len() + 1).ok()?)?;
        self.words.push(cost);
        self.words.extend_from_slice(packed);
        shard.put(hash >> 33 << 33 | (side as u64) << 32 | u64::from(entry.get()));
        shard.filled += 1;
        Some(entry)
    }

    /// Words that start with the entry's packed state.
    pub fn packed(&self, entry: Entry) -> &[u32] {
        &self.words[entry.get() as usize..]
    }

    pub fn cost(&self, entry: Entry) -> usize {
        self.words[entry.get() as usize - 1] as usize
    }

    pub fn set_cost(&mut self, entry: Entry, cost: u32) {
        self.words[entry.get() as usize - 1] = cost;
    }
}
