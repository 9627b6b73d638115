//! Stack comments, such as `( a b -- b a )`: as goals, as terms, and as claims about a definition.

mod check;
mod formula;
mod misplaced;
mod parse;

pub(crate) use formula::formulas;
pub(crate) use misplaced::BESIDE_CODE;
pub(crate) use parse::{mark_label, opens_with_label};
