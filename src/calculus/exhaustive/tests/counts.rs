//! The node counts of some searches on one thread. They depend on nothing but the code, so a
//! change to the search shows here. A change that is meant to alter them updates the table.

use super::*;
use crate::calculus::reduce::Quotations::{Opaque, Transparent};

/// Goal, base, theory, cost of a quotation, whether ties are listed, size and nodes.
type Row = (&'static str, &'static str, Quotations, usize, bool, Option<usize>, u64);

const PINNED: [Row; 14] = [
    ("dip", "i cons sip zap", Transparent, 1, true, Some(8), 13_561),
    ("sip", "mlatu", Opaque, 2, false, Some(10), 36_031),
    ("cake", "mlatu", Opaque, 2, false, Some(12), 136_528),
    ("sip", "mlatu", Transparent, 1, true, Some(9), 63_307),
    ("s", "kerby", Transparent, 1, false, Some(10), 33_586),
    ("cat", "cons sip k", Transparent, 1, false, Some(12), 624_155),
    ("cat", "mud k", Transparent, 1, false, Some(14), 131_420),
    ("sip", "cake k", Transparent, 1, true, Some(11), 51_937),
    ("cake", "dentato", Transparent, 1, false, Some(7), 49_503),
    ("( a b c d -- d a c b a )", "joy", Transparent, 1, false, Some(6), 12_450),
    ("s", "factor", Opaque, 1, false, Some(5), 1_829),
    ("swap", "coup sap", Transparent, 1, false, Some(11), 42_247),
    ("[B] [A] -- [A swap] [B]", "mlatu", Opaque, 1, true, Some(4), 173),
    ("j", "kerby", Transparent, 1, false, None, 54_048),
];

/// Where a search that finds nothing stops.
const LAST_SIZE: usize = 9;

#[test]
fn node_counts_are_as_pinned() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let measured = PINNED.map(|(goal, base, quotations, quote_cost, all, size, _)| {
        let effect = Goal::read(goal, &rules).unwrap().0.effect(&rules, quotations, &limits);
        let max_size = size.is_none().then_some(LAST_SIZE);
        let usual = SearchOptions { threads: 1, ..SearchOptions::default() };
        let options = SearchOptions { quotations, quote_cost, all, max_size, ..usual };
        let words = Base::parse(base, &rules).unwrap();
        let found = exhaust(&effect.unwrap(), &words, &rules, &options, &limits, &mut |_| {});
        let found = found.unwrap();
        (goal, base, quotations, quote_cost, all, found.size, found.nodes)
    });
    assert_eq!(measured, PINNED);
}
