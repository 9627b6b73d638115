//! All that a user has defined.

use std::sync::Arc;

use crate::{Dialect, Rules};

/// The rules of words, with the texts that they were read from. The default has the built-in words.
///
/// Only a combinator gets a rule. [`Shorten`](super::Shorten) must know of other definitions too,
/// since they may give a standard word another meaning, and so it reads the texts.
#[derive(Clone, Debug)]
pub struct Definitions {
    /// Shared, since each request and each workspace starts from a copy.
    pub(super) rules: Arc<Rules>,
    /// In the order of loading.
    pub(super) loaded: Vec<Loaded>,
}

/// A text of definitions.
#[derive(Clone, Debug)]
pub(super) struct Loaded {
    pub name: String,
    /// Whether its name is its path.
    pub is_file: bool,
    pub dialect: Dialect,
    pub text: Arc<str>,
}

impl Default for Definitions {
    fn default() -> Definitions {
        Definitions { rules: Rules::builtin().into(), loaded: Vec::new() }
    }
}

impl Definitions {
    /// The rules of the words that are combinators, and the declared operations.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Removes the rule or the declaration of `word`. The text that defined it stays.
    pub fn forget(&mut self, word: &str) {
        Arc::make_mut(&mut self.rules).forget(word);
    }
}
