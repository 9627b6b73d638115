//! A lower bound on what is left to write: the cheapest words with the powers still needed.

use super::powers::{Cover, Powers};
use super::store::{JUNK, Summary};
use super::target::Target;

/// How many variables fit in [`Summary::order`].
const LONGEST_ORDER: u8 = 16;

#[derive(Clone, Debug)]
pub(super) struct Bound {
    cover: Cover,
    /// The power that lets quoted words get at variables.
    release: Powers,
    /// The variables whose order is followed. A variable's digit is its index here, plus one.
    followed: Vec<u32>,
    /// The goal's digits, last first.
    order: Vec<u8>,
}

/// The powers that new words must have, either way.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Needs {
    /// If the words inside quotations never get at a variable.
    unaided: Powers,
    /// If they do.
    aided: Powers,
}

impl Needs {
    /// What is left once a word with `powers` has been written.
    #[inline]
    pub fn without(self, powers: Powers) -> Needs {
        Needs { unaided: self.unaided.without(powers), aided: self.aided.without(powers) }
    }
}

/// Remembers what each order of variables needs, as few orders come up again and again.
#[derive(Clone, Debug)]
pub(super) struct Orders(Box<[(u64, Powers); 1024]>);

impl Default for Orders {
    fn default() -> Self {
        Orders(Box::new([(u64::MAX, Powers::NONE); 1024]))
    }
}

impl Bound {
    pub fn new(target: &Target, words: &[(Powers, u32)], opaque: bool) -> Bound {
        let mut followed = Vec::new();
        for variable in &target.order {
            if followed.len() < 14 && !followed.contains(variable) {
                followed.push(*variable);
            }
        }
        let release = if opaque { Powers::UNWRAP } else { Powers::UNWRAP_OR_JOIN };
        let mut bound = Bound { cover: Cover::new(words), release, followed, order: Vec::new() };
        let digits = target.order.iter().rev().filter_map(|&variable| bound.digit(variable));
        bound.order = digits.map(|digit| digit as u8).collect();
        bound
    }

    pub fn digit(&self, word: u32) -> Option<u64> {
        self.followed.iter().position(|&variable| variable == word).map(|at| at as u64 + 1)
    }

    /// What the words still to be written must be able to do, given the words already there.
    #[inline]
    pub fn needs(&self, term: &Summary, target: &Target, orders: &mut Orders) -> Needs {
        let changes = self.changes(term, target, orders);
        Needs {
            unaided: changes.without(term.loose),
            aided: changes.without(term.powers) | self.release.without(term.loose),
        }
    }

    /// The least that it costs to meet `needs`.
    #[inline]
    pub fn cost(&self, needs: Needs) -> u32 {
        self.cover.cost(needs.unaided).min(self.cover.cost(needs.aided))
    }

    /// The powers that some rule must still use to turn a term into the goal.
    #[inline]
    pub fn changes(&self, term: &Summary, target: &Target, orders: &mut Orders) -> Powers {
        let mut needs = Powers::DROP.when(term.flags & JUNK != 0);
        if term.variables <= LONGEST_ORDER {
            let slot = term.order.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 54;
            let known = &mut orders.0[slot as usize];
            if known.0 != term.order {
                *known = (term.order, self.reordering(term.order));
            }
            needs |= known.1;
        }
        if target.aligned {
            needs |= Powers::UNWRAP.when(term.depths.misses(target.no_deeper));
            needs |= Powers::WRAP.when(term.depths.misses(target.no_shallower));
            // Without joining, the only new quotations with a variable in them are wrappers.
            needs |= Powers::JOIN.when(target.joined & !term.present != 0);
        }
        needs
    }

    /// What it takes to get from the variables `packed` to the goal's. Rules that keep their
    /// parameters in order can only lengthen that sequence by copying, and shorten it by dropping.
    fn reordering(&self, packed: u64) -> Powers {
        let digits = (0..LONGEST_ORDER).map(|at| (packed >> (4 * at)) as u8 & 15);
        let have: Vec<u8> = digits.take_while(|&digit| digit != 0).collect();
        let count = |order: &[u8], digit| order.iter().filter(|&&other| other == digit).count();
        let within = |short: &[u8], long: &[u8]| {
            let mut long = long.iter();
            short.iter().all(|digit| long.any(|other| other == digit))
        };
        let mut needs = Powers::REORDER_OR_COPY.when(!within(&self.order, &have))
            | Powers::REORDER_OR_DROP.when(!within(&have, &self.order));
        for digit in 1..=self.followed.len() as u8 {
            let (have, want) = (count(&have, digit), count(&self.order, digit));
            needs |= Powers::COPY.when(have < want) | Powers::DROP.when(have > want);
        }
        needs
    }
}
