//! A workbench for concatenative combinators, the theory behind Joy, Factor and Forth.
//!
//! ```
//! use catcomb::{Limits, Quotations, Rules, Term, reduce};
//!
//! let term: Term = "[B] [A] swap unit cat i".parse()?;
//! let reduced = reduce(&term, &Rules::builtin(), Quotations::Transparent, &Limits::default())?;
//! assert_eq!(reduced.term.to_string(), "A [B]");
//! # Ok::<(), catcomb::Error>(())
//! ```
//!
//! [`tutorial`] works through the main job, finding the smallest program, as a compiler would use it.
//!
//! The library prints nothing and never exits. Whatever can run for long takes [`Limits`].

mod address_space;
mod error;
mod limits;
mod parallel;
mod term;

mod schedule;
mod syntax;

mod rules;

mod dialect;

mod reduce;

mod goal;

mod code;

mod equality;

mod state;

mod obstacle;

mod query;

mod search;
mod source;
mod straight;

mod compile;

mod bases;
mod improve;

mod find;

mod numbers;
mod translate;

pub use bases::{Candidate, Completeness, JudgeOptions, Judgement, judge};
pub use bases::{Scope, Survey, SurveyOptions, survey};
pub use code::{Dataflow, DataflowNode, Machine};
pub use compile::{Algorithm, CompileOptions, Compiled, Rewrite, compile};
pub use dialect::{Conventions, Dialect};
pub use equality::{Claims, Class, Comparison, Info, Outcome, Theory, Verdict};
pub use equality::{equal, info, normal_form};
pub use error::{Diagnostic, Error, Place};
pub use find::{Finder, Merged, Shards, find, solve};
pub use goal::Goal;
pub use limits::{Limit, Limits};
#[doc(hidden)]
pub use numbers::{library, names};
pub use query::{Coverage, Found, LemmaUse, Progress, SearchOptions, SearchStatus};
pub use reduce::{Quotations, Reduced, Step, Trace, reduce};
pub use rules::{Base, Effect, Rule, Rules};
pub use source::{Change, Shortened, Shortener};
#[doc(hidden)]
pub use source::{FileId, Files, Project};
pub use state::Shard;
pub use straight::listing;
pub use syntax::{decode, reencode};
pub use term::{Name, Term, Token};
pub use translate::Notation;

#[cfg(test)]
mod testing;
pub mod tutorial;
