//! Languages whose words are those of a machine, and have no rules.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use crate::calculus::goal::Goal;
use crate::calculus::rules::Rules;
use crate::calculus::term::Term;
use crate::stackcode::ir::{Graph, Instruction};
use crate::support::error::{Diagnostic, Error};
use crate::support::name::Name;

/// What running two programs on the same inputs has shown.
pub(crate) enum Evidence {
    /// They differ, as this sentence says.
    Differ(String),
    /// They take no inputs, and leave the same numbers.
    Same,
    Inconclusive,
}

/// How the code of one machine is read, written and run.
pub(crate) trait Assembly: Debug + Send + Sync + RefUnwindSafe {
    fn goal(&self, source: &str) -> Result<(Goal, Vec<Diagnostic>), Error>;

    /// `term`, which has no lambdas, as text that [`Assembly::goal`] reads back.
    fn show(&self, term: &Term) -> String;

    /// What a word of a term does.
    fn step(&self, word: &Name, rules: &Rules) -> Option<Instruction>;

    /// The machine's name for a word of a base, or `None` if it names the default base.
    fn base_word(&self, typed: &str) -> Option<Name> {
        Some(typed.into())
    }

    /// The one word that stands for all those which mean the same as `word`.
    fn canonical(&self, word: &Name) -> Name {
        word.clone()
    }

    /// Whether `program` depends on where its own bytes lie.
    fn counts_bytes(&self, _program: &Term) -> bool {
        false
    }

    /// `program` as bytes in hexadecimal, if the machine has an encoding.
    fn bytecode(&self, _program: &Term) -> Option<String> {
        None
    }

    /// Runs both `graphs` on `inputs`, deepest first, in a world that is made from `seed`. It is
    /// `None` if nothing is known of the machine's operations but their declarations.
    fn run_both(&self, _graphs: &[Graph; 2], _inputs: &[i32], _seed: u64) -> Option<Evidence> {
        None
    }
}
