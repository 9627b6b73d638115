//! The tests that use catcomb from outside, in one binary so that they link once.

mod support;

mod bases;
mod compile;
mod dialect_files;
mod dialects;
mod docs;
mod equality;
mod limits;
mod pasted;
#[cfg(all(feature = "repl", unix))]
mod repl;
#[cfg(feature = "web")]
mod serve;
mod shuffle;
mod syntax;
mod translate;
mod wiring;
