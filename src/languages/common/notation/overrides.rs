//! Text that a dialect writes in place of a token's usual spelling.

use rustc_hash::FxHashMap;

use crate::support::name::Name;

/// How a source spelt its literals, by the word that each is in a term: `$FF` for `255`.
pub(crate) type Literals = FxHashMap<Name, Name>;

/// The text of each token that a dialect writes in a way of its own, by the token's index.
/// A program may have millions of such tokens and few distinct texts, so each text is stored once.
#[derive(Default)]
pub(crate) struct Overrides {
    /// For each token, one more than the index of its text, or 0 if it has none.
    by_token: Vec<u32>,
    texts: Vec<String>,
    numbers: FxHashMap<String, u32>,
}

impl Overrides {
    pub fn get(&self, at: usize) -> Option<&str> {
        Some(&self.texts[self.by_token.get(at)?.checked_sub(1)? as usize])
    }

    pub fn contains(&self, at: usize) -> bool {
        self.get(at).is_some()
    }

    pub fn insert(&mut self, at: usize, text: &str) {
        if self.by_token.len() <= at {
            self.by_token.resize(at + 1, 0);
        }
        self.by_token[at] = self.numbers.get(text).copied().unwrap_or_else(|| {
            self.texts.push(text.to_owned());
            self.numbers.insert(text.to_owned(), self.texts.len() as u32);
            self.texts.len() as u32
        });
    }

    /// Gives `texts` to the tokens from `start` on, one each.
    pub fn insert_from(&mut self, start: usize, texts: &[&str]) {
        (start..).zip(texts).for_each(|(at, text)| self.insert(at, text));
    }
}
