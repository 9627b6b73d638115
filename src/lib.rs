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
//! [`requests`] has the commands whole, for a front end such as an editor.
//!
//! The library prints nothing and never exits. Whatever can run for long takes [`Limits`].

mod support;

mod calculus;
mod stackcode;

mod languages;

mod rewrite;

mod api;

pub use api::compare::{Claims, Outcome};
pub use api::compile::{CompileOptions, compile};
pub use api::find::{Finder, Merged, Shards, find, solve};
pub use api::requests;
pub use api::scheduling::listing;
pub use api::terms::{Dataflow, DataflowNode, Machine};
pub use api::translate::Notation;
pub use calculus::abstraction::{Algorithm, Compiled, Rewrite};
pub use calculus::bases::{
    Candidate, Completeness, JudgeOptions, Judgement, Scope, Survey, SurveyOptions, judge, survey,
};
pub use calculus::equality::{Class, Comparison, Info, Theory, Verdict, equal, info, normal_form};
pub use calculus::goal::Goal;
#[doc(hidden)]
pub use calculus::numbers::{library, names};
pub use calculus::query::{Coverage, Found, LemmaUse, Progress, SearchOptions, SearchStatus};
pub use calculus::reduce::{Quotations, Reduced, Step, Trace, reduce};
pub use calculus::rules::{Base, Effect, Rule, Rules};
pub use calculus::term::{Term, Token};
pub use languages::{Conventions, Dialect};
pub use rewrite::{Change, Shortened, Shortener};
pub use support::error::{Diagnostic, Error, Place};
pub use support::limits::{Limit, Limits};
pub use support::name::Name;
pub use support::state::Shard;
pub use support::text::{decode, reencode};

#[cfg(test)]
mod testing;
pub mod tutorial;
