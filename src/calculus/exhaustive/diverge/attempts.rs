//! The ways in which an abstract run is tried, and their order. None bears on whether a proof is right.

use super::likeness::Lens;
use super::likeness::Lens::{History, Start};

/// One way to look at a reduction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    /// The most work to spend.
    pub fuel: i64,
    /// The fuel to spend on the real machine first. Some loops settle down only after a while.
    pub lead: i64,
    /// Whether quotations of the term that hold others fall into classes. Otherwise each has its own.
    pub(super) merges: bool,
    pub(super) lens: Lens,
    pub(super) stacks: Stacks,
    /// How many items from the top tell stacks apart.
    pub(super) height: usize,
    /// With no more items than this left to write, a hole is run as every program that short.
    pub(super) foresight: u32,
    /// Whether code that is run beneath a kept quotation, as by `dip`, is taken to do anything at all.
    /// That suits a loop which keeps itself safe there.
    pub(super) skims: bool,
    /// Whether to give up as soon as a rule takes a variable. Most loops never do, so this usually shows
    /// early that the classes are too coarse.
    pub(super) is_shy: bool,
}

impl Attempt {
    /// Whether the proof is that of `summaries.rs`.
    pub fn keeps_frames(&self) -> bool {
        self.stacks == Stacks::Frames
    }

    #[cfg(test)]
    pub fn within(self, fuel: i64) -> Attempt {
        Attempt { fuel, ..self }
    }
}

/// What counts of an item on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stacks {
    /// Only its variables. This is enough for a loop that plainly never digs down to them.
    Variables,
    Class,
    /// Its class, and the place in the code that pushed it. Then an item that is pushed and soon taken
    /// again is not mistaken for one beneath it.
    Site,
    /// Its class, within the frame of one call. The proof is then that of `summaries.rs`, for which only
    /// the fuel, the lead and the classes of quotations count.
    Frames,
}

const fn attempt(fuel: i64, lens: Lens, stacks: Stacks, height: usize) -> Attempt {
    Attempt {
        fuel,
        lead: 0,
        merges: false,
        lens,
        stacks,
        height,
        foresight: 5,
        skims: false,
        is_shy: false,
    }
}

const fn skimming(fuel: i64, lens: Lens) -> Attempt {
    Attempt { skims: true, foresight: 0, ..attempt(fuel, lens, Stacks::Class, 3) }
}

const fn framed(fuel: i64, lens: Lens) -> Attempt {
    attempt(fuel, lens, Stacks::Frames, 0)
}

const fn shy(attempt: Attempt) -> Attempt {
    Attempt { is_shy: true, ..attempt }
}

const fn late(lead: i64, attempt: Attempt) -> Attempt {
    Attempt { lead, ..attempt }
}

const fn merging(attempt: Attempt) -> Attempt {
    Attempt { merges: true, ..attempt }
}

const BLIND: Lens = Start { pieces: 0, depth: 0 };
const LONG: Lens = Start { pieces: 4, depth: 3 };
const SHALLOW: Lens = Start { pieces: 4, depth: 2 };
const FLAT: Lens = Start { pieces: 2, depth: 0 };
const DEEP: Lens = Start { pieces: 2, depth: 4 };

/// The rounds of attempts. They were picked greedily from some hundreds, by the loops settled for the
/// work, among those of the first size that has undecided ones over mlatu, kerby, joy, dentato, {s' k},
/// {coup sap}, {cons sip k} and {i cons sip zap}.
pub(crate) const ROUNDS: [&[Attempt]; 4] = [
    &[framed(1_500, SHALLOW)],
    &[
        skimming(1_500, History { depth: 2 }),
        late(100, merging(framed(1_000, FLAT))),
        Attempt { foresight: 2, ..shy(attempt(4_000, LONG, Stacks::Site, 3)) },
    ],
    &[late(3_000, merging(framed(6_000, SHALLOW))), attempt(6_000, BLIND, Stacks::Variables, 4)],
    &[
        late(3_000, merging(framed(20_000, SHALLOW))),
        late(300, merging(attempt(10_000, Start { pieces: 1, depth: 1 }, Stacks::Class, 4))),
        late(300, merging(skimming(5_000, History { depth: 2 }))),
        skimming(10_000, History { depth: 2 }),
        framed(5_000, History { depth: 0 }),
        late(3_000, merging(framed(6_000, FLAT))),
        framed(5_000, History { depth: 2 }),
        framed(20_000, LONG),
        attempt(10_000, LONG, Stacks::Class, 4),
        attempt(10_000, History { depth: 3 }, Stacks::Class, 6),
        attempt(30_000, History { depth: 5 }, Stacks::Class, 4),
        attempt(30_000, History { depth: 2 }, Stacks::Site, 3),
        attempt(30_000, Start { pieces: 1, depth: 0 }, Stacks::Site, 2),
        late(3_000, skimming(10_000, Start { pieces: 4, depth: 6 })),
        late(20_000, attempt(10_000, Start { pieces: 4, depth: 2 }, Stacks::Site, 2)),
        framed(10_000, FLAT),
        attempt(60_000, History { depth: 0 }, Stacks::Class, 2),
        late(3_000, skimming(10_000, History { depth: 2 })),
        attempt(60_000, History { depth: 7 }, Stacks::Class, 4),
        attempt(60_000, Start { pieces: 2, depth: 1 }, Stacks::Site, 2),
        attempt(100_000, DEEP, Stacks::Site, 3),
        late(60, merging(shy(attempt(100_000, History { depth: 3 }, Stacks::Site, 3)))),
    ],
];
