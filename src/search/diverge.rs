//! Proofs that a reduction never ends.

use super::machine::Machine;

pub(super) fn diverges(_machine: &Machine<'_>, _fuel: i64) -> bool {
    false
}
