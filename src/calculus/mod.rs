//! The calculus of Kerby's and Dentato's articles, which works on [terms](term::Term).
//!
//! It knows no scheduler and no other language. Its only import from the other half is the
//! declaration of an operation, which [`rules::Rules`] keeps for its user and never looks into.

pub(crate) mod term;

pub(crate) mod syntax;

pub(crate) mod rules;

pub(crate) mod reduce;

pub(crate) mod equality;
pub(crate) mod goal;
pub(crate) mod numbers;
pub(crate) mod obstacle;

pub(crate) mod query;

pub(crate) mod exhaustive;

pub(crate) mod abstraction;

pub(crate) mod bases;
pub(crate) mod heuristic;
pub(crate) mod translate;
