//! What makes two quotations count as one in an abstract run. Any choice is sound: it bears on
//! whether a proof is found, never on whether it is right.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

/// The greatest depth or height to which things are told apart.
pub(super) const SHARPEST: usize = 7;

/// How quotations are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lens {
    /// By how they were built, down to so many wrappings and joins.
    History { depth: usize },
    /// By how their contents begin, however those were joined. A loop seldom gets further than that
    /// before it starts again. Contents are a row of *pieces*: quotations, words from rules, and the
    /// contents of the term's own quotations. At most 4 count, and each quotation among them is told
    /// apart in the same way, down to `depth`.
    Start { pieces: u32, depth: usize },
}

/// What a lens keeps of a quotation's contents, for each depth. A start has 16 bits for each piece,
/// the first one lowest, and none of them 0.
pub(super) type Looks = [u64; SHARPEST + 1];

/// A part of a quotation that is being built.
#[derive(Clone, Copy)]
pub(super) enum Seen<'l> {
    /// Something that is known only by a hash.
    Plain(u64),
    Quoted(&'l Looks),
    Spliced(&'l Looks),
}

pub(super) fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Lens {
    pub fn depth(self) -> usize {
        let (Lens::History { depth } | Lens::Start { depth, .. }) = self;
        depth
    }

    /// Adds `part` to the end of contents that have these `looks`.
    pub fn append(self, looks: &mut Looks, part: Seen<'_>) {
        for (depth, look) in looks.iter_mut().enumerate().take(self.depth() + 1) {
            let inner = |looks: &Looks| depth.checked_sub(1).map(|depth| looks[depth]);
            let piece = match part {
                Seen::Plain(hash) => hash,
                Seen::Quoted(looks) => hash((0, inner(looks))),
                Seen::Spliced(looks) => hash((1, inner(looks))),
            };
            let Lens::Start { pieces, .. } = self else {
                *look = hash((*look, piece));
                continue;
            };
            let more = match part {
                Seen::Spliced(looks) => looks[depth],
                _ => (piece.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 48).max(1),
            };
            let used = (u64::BITS - look.leading_zeros()).next_multiple_of(16);
            *look = (*look | more.unbounded_shl(used)) & !u64::MAX.unbounded_shl(16 * pieces);
        }
    }
}
