//! The words of a Factor file whose rules are not what a test would run.

use rustc_hash::{FxHashMap, FxHashSet};

/// A word is shadowed once the file gives it a meaning that no rule has, or if its body uses such a word.
#[derive(Default)]
pub(super) struct Shadowed<'a> {
    defined: FxHashSet<&'a str>,
    /// For each word, the definitions that use it.
    users: FxHashMap<&'a str, Vec<&'a str>>,
    shadowed: FxHashSet<&'a str>,
}

impl<'a> Shadowed<'a> {
    pub fn is_defined(&self, word: &str) -> bool {
        self.defined.contains(word)
    }

    pub fn is_shadowed(&self, word: &str) -> bool {
        self.shadowed.contains(word)
    }

    /// Notes a definition that is kept. If it `replaces` a meaning, the words above go on using that
    /// one in Factor, while their rules would use this one.
    pub fn define(&mut self, name: &'a str, body: impl Iterator<Item = &'a str>, replaces: bool) {
        if replaces {
            self.mark(name);
        }
        self.shadowed.remove(name);
        self.defined.insert(name);
        let mut is_shadowed = false;
        for word in body {
            self.users.entry(word).or_default().push(name);
            is_shadowed |= self.is_shadowed(word);
        }
        if is_shadowed {
            self.mark(name);
        }
    }

    pub fn mark(&mut self, word: &'a str) {
        let mut waiting = vec![word];
        while let Some(word) = waiting.pop() {
            self.shadowed.insert(word);
            waiting.extend(self.users.remove(word).unwrap_or_default());
        }
    }
}
