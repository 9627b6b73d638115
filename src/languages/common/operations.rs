//! Which words of a dialect are operations, and the lines that declare a user's own.

use std::borrow::Cow;
use std::sync::Arc;

use crate::calculus::rules::{Rules, USER};
use crate::languages::Reader;
use crate::stackcode::ir::{Instruction, InstructionSet, Operation};
use crate::support::error::Error;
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
            match InstructionSet::shipped(self.description.name)?
                .word(&self.dialect.folded(spelling))
            {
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

    /// The operations that lines of the source declare, and the source with blanks in their place.
    pub(crate) fn declarations(&self) -> Result<(Vec<Operation>, Cow<'_, str>), Error> {
        let (mut operations, mut rest) = (Vec::new(), Cow::from(self.source));
        let mut start = 0;
        for line in self.source.split_inclusive(['\n', '\r']) {
            let span = start..start + line.trim_end().len();
            start += line.len();
            let mut words = line.split_whitespace();
            let is_declaration = words.next() == Some("operation")
                && words.nth(1).is_some_and(|word| word.starts_with('('))
                && !words.take_while(|word| *word != "#").any(|word| word == "==");
            if !is_declaration || self.dialect.is_terse() {
                continue;
            }
            match Operation::parse(self.source, span.clone()) {
                Ok(operation) => operations.push(operation),
                Err(error) if self.dialect.is_native() => return Err(error),
                // In a language with a word `operation` of its own, this is a line of that language.
                Err(_) => continue,
            }
            rest.to_mut().replace_range(span.clone(), &" ".repeat(span.len()));
        }
        Ok((operations, rest))
    }
}
