//! The tests that use catcomb from outside, in one binary so that they link once.

mod support;

mod docs;
mod equality;
mod limits;
mod shuffle;
mod syntax;
