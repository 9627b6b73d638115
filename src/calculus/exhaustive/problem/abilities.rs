//! What a rule can do to the items it is given. A variable is copied, dropped or moved only by a
//! rule that fires, so each change that a goal needs calls for a word with the matching ability.
//! `prune/bound.rs` makes a lower bound of that.

use std::ops::{BitOr, BitOrAssign};

use super::body::Op;
use crate::calculus::obstacle::Counting;

/// A set of abilities that words have, or that a term still needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Abilities(pub u8);

impl Abilities {
    pub const NONE: Abilities = Abilities(0);
    /// Uses a parameter twice.
    pub const COPY: Abilities = Abilities(1);
    /// Leaves a parameter out.
    pub const DROP: Abilities = Abilities(1 << 1);
    /// Puts a parameter inside two or more quotations, which is more than it came in.
    pub const WRAP: Abilities = Abilities(1 << 2);
    /// Runs a parameter.
    pub const UNWRAP: Abilities = Abilities(1 << 3);
    /// Builds a quotation of a parameter and something else.
    pub const JOIN: Abilities = Abilities(1 << 4);
    /// Puts parameters out of order, or copies one: `[A B] dup` has a `B` before an `A`.
    pub const REORDER_OR_COPY: Abilities = Abilities(1 << 5);
    /// Puts parameters out of order, or drops one.
    pub const REORDER_OR_DROP: Abilities = Abilities(1 << 6);
    /// Runs a parameter, or joins one to something.
    pub const UNWRAP_OR_JOIN: Abilities = Abilities(1 << 7);
    /// How many sets of abilities there are.
    pub const SETS: usize = 1 << 8;

    /// The abilities of one rule, without those of the words in its body.
    pub fn of_rule(arity: usize, body: &[Op]) -> Abilities {
        Abilities::used_on(arity, body, |_| true)
    }

    /// Those that it uses on the parameters for which `counts` holds. The others are taken for plain words.
    pub fn used_on(arity: usize, body: &[Op], counts: impl Fn(u32) -> bool) -> Abilities {
        let mut abilities = Abilities::NONE;
        let mut uses = Vec::from_iter((0..arity as u32).map(|param| usize::from(!counts(param))));
        let mut last = 0;
        // For each open quotation, how many items it has and whether a parameter is among them.
        let mut open: Vec<(usize, bool)> = Vec::new();
        for op in body {
            let holds_param = match *op {
                Op::Open => {
                    open.push((0, false));
                    continue;
                }
                Op::Close => {
                    let (items, holds_param) = open.pop().unwrap_or_default();
                    abilities |= (Abilities::JOIN | Abilities::UNWRAP_OR_JOIN)
                        .when(holds_param && items > 1);
                    holds_param
                }
                Op::Word(_) => false,
                Op::Keep(param) | Op::Splice(param) if !counts(param) => false,
                Op::Keep(param) | Op::Splice(param) => {
                    let depth = open.len() + usize::from(matches!(op, Op::Keep(_)));
                    abilities |= (Abilities::UNWRAP | Abilities::UNWRAP_OR_JOIN).when(depth == 0);
                    abilities |= Abilities::WRAP.when(depth > 1);
                    let reorders = Abilities::REORDER_OR_COPY | Abilities::REORDER_OR_DROP;
                    abilities |= reorders.when(param < last);
                    uses[param as usize] += 1;
                    last = param;
                    true
                }
            };
            if let Some((items, holds)) = open.last_mut() {
                *items += 1;
                *holds |= holds_param;
            }
        }
        let drops = Abilities::DROP | Abilities::REORDER_OR_DROP;
        let copies = Abilities::COPY | Abilities::REORDER_OR_COPY;
        abilities | drops.when(uses.contains(&0)) | copies.when(uses.iter().any(|&uses| uses > 1))
    }

    #[inline]
    pub fn when(self, condition: bool) -> Abilities {
        Abilities(self.0 * u8::from(condition))
    }

    #[inline]
    pub fn without(self, other: Abilities) -> Abilities {
        Abilities(self.0 & !other.0)
    }

    pub fn counting(self) -> Counting {
        Counting { copies: self.has(Abilities::COPY), drops: self.has(Abilities::DROP) }
    }

    pub fn has(self, other: Abilities) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Abilities {
    type Output = Abilities;
    #[inline]
    fn bitor(self, other: Abilities) -> Abilities {
        Abilities(self.0 | other.0)
    }
}

impl BitOrAssign for Abilities {
    #[inline]
    fn bitor_assign(&mut self, other: Abilities) {
        self.0 |= other.0;
    }
}
