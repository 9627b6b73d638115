//! Fingerprints of terms with holes. Terms that pose the same problem get the same one: the numbers
//! of their holes do not count, and two holes side by side that occur nowhere else count as one.

use xxhash_rust::xxh3::xxh3_128;

use super::node::{HOLES, Id};
use super::store::Store;

/// A term's fingerprint: the same on every machine.
pub(crate) type Key = u128;

const OPEN: u8 = 255;
const CLOSE: u8 = 254;
/// A hole that occurs once. Two of them side by side can hold just what one can.
const LONE_HOLE: u8 = 253;
/// Four bytes of a word's number follow.
const LONG: u8 = 252;

#[derive(Debug, Default)]
pub(crate) struct Keys {
    bytes: Vec<u8>,
    /// The holes that occur more than once, in order of appearance, which is what names them.
    named: Vec<Id>,
}

impl Keys {
    /// The fingerprint of `items`, in which the holes `shared` occur more than once.
    #[inline]
    pub fn of(&mut self, store: &Store<'_>, items: &[Id], shared: u64) -> Key {
        self.bytes.clear();
        self.named.clear();
        self.write(store, items, shared);
        xxh3_128(&self.bytes)
    }

    fn write(&mut self, store: &Store<'_>, items: &[Id], shared: u64) {
        let mut after_lone_hole = false;
        for &item in items {
            let lone_hole = item < HOLES && shared >> item & 1 == 0;
            if lone_hole {
                if !after_lone_hole {
                    self.bytes.push(LONE_HOLE);
                }
            } else if item < HOLES {
                let name = self.named.iter().position(|&hole| hole == item).unwrap_or_else(|| {
                    self.named.push(item);
                    self.named.len() - 1
                });
                self.bytes.push(name as u8);
            } else if item >= store.junk {
                self.bytes.push(OPEN);
                self.write(store, store.contents(item), shared);
                self.bytes.push(CLOSE);
            } else if item < Id::from(LONG) {
                self.bytes.push(item as u8);
            } else {
                self.bytes.push(LONG);
                self.bytes.extend(item.to_le_bytes());
            }
            after_lone_hole = lone_hole;
        }
    }
}
