//! A lower bound on what is left to write.
//!
//! **Claim.** A term needs new words that cost at least [`Bound::cost`] of its [`Bound::needs`].
//!
//! **Argument.** Comparing the term with the goal shows changes that some step must still make. The
//! step needs a rule with the matching ability.
//!
//! | The term, beside the goal | Needs | Because a rule without that ability |
//! |---|---|---|
//! | has too few of a variable | `COPY` | never raises a count |
//! | has too many, or holds junk | `DROP` | never lowers a count, and keeps all junk |
//! | has each source of an occurrence too deep | `UNWRAP` | never lessens a variable's depth |
//! | has each source of one too shallow | `WRAP` | never adds to it |
//! | has nothing that fits a joined quotation | `JOIN` | puts variables in no new quotation but `[[X]]` |
//! | lacks the goal's variables as a subsequence | `REORDER_OR_COPY` | only deletes from their sequence |
//! | has variables that are no subsequence of the goal's | `REORDER_OR_DROP` | only adds to it |
//! | has them all, but their first or last uses in another order | `REORDER_OR_DROP` | only repeats a stretch in place |
//!
//! Repeating a stretch in place changes the order of neither the first uses nor the last. So copying
//! alone cannot turn `C B A` into `C B C A`, whose last `C` comes after its last `B`.
//!
//! Each word counts with the abilities of all the words that its rule leads to, and may fire any
//! number of times, so one word pays for all changes of a kind. Words already in the term are free.
//! Those that are not [loose](Summary::loose) sit in a quotation where they have no variable and no
//! junk to act on, or are not reduced at all. They can act only after a loose word or a new one has
//! run that quotation or, if quotations are reduced, joined it to another. So either that never
//! happens, and new words supply all that the loose ones lack (*unaided*); or it does, and new words
//! supply that *release*, unless a loose word has it, and all that no word of the term has (*aided*).
//! The bound is the cheaper of the two.
//!
//! **Example.** The goal is `[A] [A]` over {dup zap i}. The term `[A] [B] ?` needs a copy of `A`, and
//! `B` is junk. No word both copies and drops, so at least two words are left to write. The term
//! `[A] [dup] ?` needs a copy too: unaided from a new `dup`, or aided by a new `i`.

use crate::calculus::exhaustive::machine::{JUNK, Summary};
use crate::calculus::exhaustive::problem::{Abilities, Problem, Target};

/// How many variables fit in [`Summary::order`].
const LONGEST_ORDER: u8 = 16;

#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub(super) cover: Cover,
    /// The ability that lets quoted words get at variables.
    pub(super) release: Abilities,
    /// How many variables are followed.
    followed: u8,
    /// The goal's digits, last first.
    order: Vec<u8>,
}

/// The abilities that new words must have, either way.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Needs {
    /// If the words inside quotations never get at a variable.
    unaided: Abilities,
    /// If they do.
    aided: Abilities,
}

impl Needs {
    /// Those of a term that needs `changes`, and has words that are `loose` among `all`.
    #[inline]
    pub fn new(changes: Abilities, loose: Abilities, all: Abilities, release: Abilities) -> Needs {
        Needs {
            unaided: changes.without(loose),
            aided: changes.without(all) | release.without(loose),
        }
    }

    /// These, and `abilities` either way.
    #[inline]
    pub fn and(self, abilities: Abilities) -> Needs {
        Needs { unaided: self.unaided | abilities, aided: self.aided | abilities }
    }

    /// What is left once a word with `abilities` has been written.
    #[inline]
    pub fn without(self, abilities: Abilities) -> Needs {
        Needs { unaided: self.unaided.without(abilities), aided: self.aided.without(abilities) }
    }
}

/// Remembers what each order of variables needs, as few orders come up again and again.
#[derive(Clone, Debug)]
pub(crate) struct Orders(Box<[(u64, Abilities); 1024]>);

impl Default for Orders {
    fn default() -> Self {
        Orders(Box::new([(u64::MAX, Abilities::NONE); 1024]))
    }
}

impl Bound {
    /// The cost of abilities that no word has.
    pub const NEVER: u32 = 1 << 24;

    pub fn new(problem: &Problem) -> Bound {
        let Problem { target, moves, opaque, .. } = problem;
        let words: Vec<_> = moves.iter().map(|step| (step.abilities, step.cost)).collect();
        Bound {
            cover: Cover::new(&words),
            release: if *opaque { Abilities::UNWRAP } else { Abilities::UNWRAP_OR_JOIN },
            followed: target.followed.len() as u8,
            order: target.order.iter().rev().filter_map(|&word| target.digit(word)).collect(),
        }
    }

    /// What the words still to be written must be able to do, given the words already there.
    #[inline]
    pub fn needs(&self, term: &Summary, target: &Target, orders: &mut Orders) -> Needs {
        self.needs_for(self.changes(term, target, orders), term)
    }

    /// The same, for a term that is known to need `changes`.
    #[inline]
    pub fn needs_for(&self, changes: Abilities, term: &Summary) -> Needs {
        Needs::new(changes, term.loose, term.abilities, self.release)
    }

    /// The least that it costs to meet `needs`.
    #[inline]
    pub fn cost(&self, needs: Needs) -> u32 {
        self.cover.least(needs)
    }

    /// The [changes](Bound::changes) that the search counts on: none if the bound is switched off.
    #[inline]
    pub fn due(&self, term: &Summary, problem: &Problem, orders: &mut Orders) -> Abilities {
        match problem.pruning.bounds {
            true => self.changes(term, &problem.target, orders),
            false => Abilities::NONE,
        }
    }

    /// The abilities that some rule must still use to turn a term into the goal.
    #[inline]
    pub fn changes(&self, term: &Summary, target: &Target, orders: &mut Orders) -> Abilities {
        let mut needs = Abilities::DROP.when(term.flags & JUNK != 0);
        if term.variables <= LONGEST_ORDER {
            let slot = term.order.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 54;
            let known = &mut orders.0[slot as usize];
            if known.0 != term.order {
                *known = (term.order, self.reordering(term.order));
            }
            needs |= known.1;
        }
        if target.aligned {
            needs |= Abilities::UNWRAP.when(term.depths.misses(target.no_deeper));
            needs |= Abilities::WRAP.when(term.depths.misses(target.no_shallower));
            // Without joining, the only new quotations with a variable in them are wrappers.
            needs |= Abilities::JOIN.when(target.joined & !term.present != 0);
        }
        needs
    }

    /// What it takes to get from the variables `packed` to the goal's. Rules that keep their
    /// parameters in order can only lengthen that sequence by copying, and shorten it by dropping.
    fn reordering(&self, packed: u64) -> Abilities {
        let digits = (0..LONGEST_ORDER).map(|at| (packed >> (4 * at)) as u8 & 15);
        let have: Vec<u8> = digits.take_while(|&digit| digit != 0).collect();
        let count = |order: &[u8], digit| order.iter().filter(|&&other| other == digit).count();
        let within = |short: &[u8], long: &[u8]| {
            let mut long = long.iter();
            short.iter().all(|digit| long.any(|other| other == digit))
        };
        let mut needs = Abilities::REORDER_OR_COPY.when(!within(&self.order, &have))
            | Abilities::REORDER_OR_DROP.when(!within(&have, &self.order));
        let firsts = |order: &mut dyn Iterator<Item = &u8>| {
            let mut seen = [false; 16];
            let is_new = |digit: &u8| !std::mem::replace(&mut seen[usize::from(*digit)], true);
            Vec::from_iter(order.copied().filter(is_new))
        };
        let is_complete = self.order.iter().all(|digit| have.contains(digit));
        let ends = |order: &[u8]| [firsts(&mut order.iter()), firsts(&mut order.iter().rev())];
        needs |= Abilities::REORDER_OR_DROP.when(is_complete && ends(&have) != ends(&self.order));
        for digit in 1..=self.followed {
            let (have, want) = (count(&have, digit), count(&self.order, digit));
            needs |= Abilities::COPY.when(have < want) | Abilities::DROP.when(have > want);
        }
        needs
    }
}

/// For each set of abilities, the cost of the cheapest words that have them all between them.
#[derive(Clone, Debug)]
pub(super) struct Cover([u32; Abilities::SETS]);

impl Cover {
    fn new(words: &[(Abilities, u32)]) -> Cover {
        let mut cost = [Bound::NEVER; Abilities::SETS];
        cost[0] = 0;
        for set in 1..Abilities::SETS {
            for &(abilities, price) in words {
                let rest = usize::from(Abilities(set as u8).without(abilities).0);
                cost[set] = cost[set].min(cost[rest] + price);
            }
        }
        Cover(cost)
    }

    pub fn from_fn(cost: impl Fn(Abilities) -> u32) -> Cover {
        Cover(std::array::from_fn(|set| cost(Abilities(set as u8))))
    }

    #[inline]
    pub fn cost(&self, needs: Abilities) -> u32 {
        self.0[usize::from(needs.0)]
    }

    /// The cost of the cheaper way to meet `needs`.
    #[inline]
    pub fn least(&self, needs: Needs) -> u32 {
        self.cost(needs.unaided).min(self.cost(needs.aided))
    }
}
