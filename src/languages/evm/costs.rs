//! Whether new code is certain to cost no more bytes and no more gas than old.

use rustc_hash::FxHashMap;

use super::instruction::{Symbol, machine, symbol};
use crate::stackcode::ir::{Instruction, InstructionSet};

/// The measures to try in turn if the code with the fewest bytes needs more gas. In the first, a byte
/// weighs a little more than the gas of a `SWAP`, and in the second much less.
pub(super) const BLENDS: [&[(&str, usize)]; 2] =
    [&[("bytes", 4), ("gas", 1)], &[("bytes", 1), ("gas", 1)]];

/// The measures, as indices into the result of [`ranges`].
pub(super) const BYTES: usize = 0;
const GAS: usize = 1;

/// The least and the most that `step` can cost, in bytes and in gas.
fn ranges(step: &Instruction) -> [[usize; 2]; 2] {
    static MEASURES: std::sync::LazyLock<[InstructionSet; 2]> = std::sync::LazyLock::new(|| {
        ["bytes", "gas"].map(|measure| machine().blended(&[(measure, 1)]))
    });
    match symbol(step.name()) {
        Some((Symbol::Zero, _)) => [[1, 2], [2, 3]],
        Some((Symbol::Offset, _)) => [[2, 4], [3, 3]],
        Some((Symbol::Unknown, _)) => [[1, 33], [2, 3]],
        _ => MEASURES.each_ref().map(|machine| [machine.cost(step); 2]),
    }
}

/// The most by which `new` can cost more than `old` in `measure`. It takes each word that `new` has
/// more often at its dearest, and each that `old` has more often at its cheapest.
pub(super) fn most_growth(old: &[Instruction], new: &[Instruction], measure: usize) -> i64 {
    let mut surplus: FxHashMap<&Instruction, i64> = FxHashMap::default();
    old.iter().for_each(|step| *surplus.entry(step).or_default() -= 1);
    new.iter().for_each(|step| *surplus.entry(step).or_default() += 1);
    let worst = |(step, more): (&Instruction, i64)| {
        more * ranges(step)[measure][usize::from(more > 0)] as i64
    };
    surplus.into_iter().map(worst).sum()
}

/// Whether new code may take the place of old, if it is smaller by `measure`. The search has to guess
/// the width of a label, and whether there is a `PUSH0`. This holds whatever they turn out to be.
pub(super) fn acceptance(measure: Option<&str>) -> fn(&[Instruction], &[Instruction]) -> bool {
    match measure {
        None => |old, new| most_growth(old, new, BYTES) <= 0 && most_growth(old, new, GAS) <= 0,
        Some("gas") => |old, new| most_growth(old, new, GAS) <= 0,
        Some(_) => |_, _| true,
    }
}
