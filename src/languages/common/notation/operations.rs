//! Which words of a dialect are operations, and the lines that declare a user's own.

use std::sync::Arc;

use crate::calculus::rules::{Rules, USER};
use crate::languages::Reader;
use crate::stackcode::ir::{Instruction, Operation};
use crate::support::name::Name;

impl Reader<'_> {
    /// How the dialect spells `word`, if it has that word.
    pub fn spelling<'w>(&self, word: &'w Name) -> Option<&'w str> {
        let own = self.dialect.words().and_then(|words| words.spelling(word));
        let spelling = own.map_or(word.strip_prefix(USER).unwrap_or(word), |own| &**own);
        (self.word(&spelling.into()) == *word).then_some(spelling)
    }

    /// The operation that the user has declared for `word`, or that a loaded file states.
    pub fn users_operation(&self, word: &Name) -> Option<&Arc<Operation>> {
        let spelling = self.spelling(word)?;
        if Rules::is_builtin(word) && !self.rules.has_loaded(word) {
            return None;
        }
        let other_case = || self.rules.operation(&spelling.to_uppercase());
        self.rules
            .operation(spelling)
            .or_else(|| other_case().filter(|_| self.description.ignores_case))
    }

    /// The operation that `word` is, under catcomb's names for it and its mirror: the user's, or
    /// else the language's own unless the user has a rule for it.
    pub fn operation(&self, word: &Name) -> Option<Operation> {
        let is_users = |word: &Name| {
            let spelling = self.spelling(word).unwrap_or(word);
            self.rules.has_loaded(word) || self.rules.has_loaded(spelling)
        };
        let own = || {
            let spelling = self.spelling(word).filter(|_| !is_users(word))?;
            match self.dialect.machine()?.word(&self.dialect.folded(spelling)) {
                Some(Instruction::Operation(operation)) => Some(Operation::clone(operation)),
                _ => (self.description.text_operation)(spelling),
            }
        };
        let users = self.users_operation(word).map(|it| Operation::clone(it));
        let is_own = users.is_none();
        let operation = users.or_else(own)?;
        let mirror = operation.mirror.as_ref().map(|mirror| self.word(mirror));
        let is_unchanged =
            |mirror: &Name| !is_users(mirror) && self.users_operation(mirror).is_none();
        let mirror = mirror.filter(|mirror| !is_own || is_unchanged(mirror));
        Some(Operation { name: word.clone(), mirror, ..operation })
    }

    /// Whether `word` is what an item such as `7` holds.
    pub fn is_item(&self, word: &str) -> bool {
        (self.description.item)(word).is_some()
    }
}
