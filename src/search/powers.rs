//! What a rule can do to the items it is given. A variable is copied, dropped or moved only by a
//! rule that fires, so each change that a goal needs calls for a word with the matching power.

use std::ops::{BitOr, BitOrAssign};

use super::words::Op;

/// A set of powers that words have, or that a term still needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Powers(pub u8);

impl Powers {
    pub const NONE: Powers = Powers(0);
    /// Uses a parameter twice.
    pub const COPY: Powers = Powers(1);
    /// Leaves a parameter out.
    pub const DROP: Powers = Powers(1 << 1);
    /// Puts a parameter inside two or more quotations.
    pub const WRAP: Powers = Powers(1 << 2);
    /// Runs a parameter.
    pub const UNWRAP: Powers = Powers(1 << 3);
    /// Builds a quotation of a parameter and something else.
    pub const JOIN: Powers = Powers(1 << 4);
    /// Puts parameters out of order, or copies one: `[A B] dup` has a `B` before an `A`.
    pub const REORDER_OR_COPY: Powers = Powers(1 << 5);
    /// Puts parameters out of order, or drops one.
    pub const REORDER_OR_DROP: Powers = Powers(1 << 6);
    /// Runs a parameter, or joins one to something.
    pub const UNWRAP_OR_JOIN: Powers = Powers(1 << 7);
    /// How many sets of powers there are.
    pub const SETS: usize = 1 << 8;

    pub fn of_rule(arity: usize, body: &[Op]) -> Powers {
        let mut powers = Powers::NONE;
        let mut uses = vec![0usize; arity];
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
                    powers |=
                        (Powers::JOIN | Powers::UNWRAP_OR_JOIN).when(holds_param && items > 1);
                    holds_param
                }
                Op::Word(_) => false,
                Op::Keep(param) | Op::Splice(param) => {
                    let depth = open.len() + usize::from(matches!(op, Op::Keep(_)));
                    powers |= (Powers::UNWRAP | Powers::UNWRAP_OR_JOIN).when(depth == 0);
                    powers |= Powers::WRAP.when(depth > 1);
                    let reorders = Powers::REORDER_OR_COPY | Powers::REORDER_OR_DROP;
                    powers |= reorders.when(param < last);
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
        let drops = Powers::DROP | Powers::REORDER_OR_DROP;
        let copies = Powers::COPY | Powers::REORDER_OR_COPY;
        powers | drops.when(uses.contains(&0)) | copies.when(uses.iter().any(|&uses| uses > 1))
    }

    #[inline]
    pub fn when(self, condition: bool) -> Powers {
        Powers(self.0 * u8::from(condition))
    }

    #[inline]
    pub fn without(self, other: Powers) -> Powers {
        Powers(self.0 & !other.0)
    }

    pub fn has(self, other: Powers) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Powers {
    type Output = Powers;
    #[inline]
    fn bitor(self, other: Powers) -> Powers {
        Powers(self.0 | other.0)
    }
}

impl BitOrAssign for Powers {
    #[inline]
    fn bitor_assign(&mut self, other: Powers) {
        self.0 |= other.0;
    }
}

/// For each set of powers, the cost of the cheapest words that have them all between them.
#[derive(Clone, Debug)]
pub(super) struct Cover(Box<[u32; Powers::SETS]>);

impl Cover {
    /// The cost of powers that no word has.
    pub const NEVER: u32 = 1 << 24;

    pub fn new(words: &[(Powers, u32)]) -> Cover {
        let mut cost = Box::new([Cover::NEVER; Powers::SETS]);
        cost[0] = 0;
        for set in 1..Powers::SETS {
            for &(powers, price) in words {
                let rest = usize::from(Powers(set as u8).without(powers).0);
                cost[set] = cost[set].min(cost[rest] + price);
            }
        }
        Cover(cost)
    }

    #[inline]
    pub fn cost(&self, needs: Powers) -> u32 {
        self.0[usize::from(needs.0)]
    }
}
