//! The words of a Factor file whose rules are not what a test would run.

use rustc_hash::{FxHashMap, FxHashSet};

/// A word is in doubt once it has a meaning that no rule has, or if its body uses such a word.
#[derive(Default)]
pub(super) struct Doubts<'a> {
    defined: FxHashSet<&'a str>,
    /// For each word, the definitions that use it.
    users: FxHashMap<&'a str, Vec<&'a str>>,
    doubted: FxHashSet<&'a str>,
}

impl<'a> Doubts<'a> {
    pub fn is_defined(&self, word: &str) -> bool {
        self.defined.contains(word)
    }

    pub fn is_doubted(&self, word: &str) -> bool {
        self.doubted.contains(word)
    }

    /// Notes a definition that is kept. If it `replaces` a meaning, the words above go on using that
    /// one in Factor, while their rules would use this one.
    pub fn define(&mut self, name: &'a str, body: impl Iterator<Item = &'a str>, replaces: bool) {
        if replaces {
            self.mark_unknown(name);
        }
        self.doubted.remove(name);
        self.defined.insert(name);
        let mut is_doubted = false;
        for word in body {
            self.users.entry(word).or_default().push(name);
            is_doubted |= self.is_doubted(word);
        }
        if is_doubted {
            self.mark_unknown(name);
        }
    }

    pub fn mark_unknown(&mut self, word: &'a str) {
        let mut waiting = vec![word];
        while let Some(word) = waiting.pop() {
            self.doubted.insert(word);
            waiting.extend(self.users.remove(word).unwrap_or_default());
        }
    }
}
