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
mod shuffle;
mod syntax;
mod translate;
