//! Text in any dialect to terms, goals, bases and rules, and back.

mod base;
pub(crate) mod colon;
pub(crate) mod file;
mod goal;
pub(crate) mod literals;
pub(crate) mod locals;
mod operations;
pub(crate) mod overrides;
pub(crate) mod read;
pub(crate) mod stack_comment;
pub(crate) mod statements;
mod suggestions;
mod write;

use rustc_hash::FxHashSet;

use self::overrides::Literals;
use super::Description;
use crate::calculus::rules::Rules;
use crate::languages::Dialect;
use crate::support::name::Name;

/// A source text, and what its words mean.
pub(crate) struct Reader<'a> {
    pub dialect: Dialect,
    pub(crate) description: &'static Description,
    pub source: &'a str,
    pub rules: &'a Rules,
    /// The words that the source itself defines, as they are spelled.
    pub(crate) defined: FxHashSet<Name>,
    /// The spellings that literals are to be written in, where they differ from the usual ones.
    pub(crate) literals: Option<&'a Literals>,
}
