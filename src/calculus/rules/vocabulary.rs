//! What other languages call their combinators.
//!
//! In a file of `data/dialects`, `pop == zap` gives a word that has a rule another name. Any other
//! line is a rule of the language's own, whose word is `joy:swapd` to the rest of catcomb.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::{Rule, read_rules};
use crate::calculus::term::Token;
use crate::support::name::Name;

const FILES: [(&str, &str); 6] = [
    ("mlatu", include_str!("../../../data/dialects/mlatu.comb")),
    ("underload", include_str!("../../../data/dialects/underload.comb")),
    ("joy", include_str!("../../../data/dialects/joy.comb")),
    ("gerku", include_str!("../../../data/dialects/gerku.comb")),
    ("forth", include_str!("../../../data/dialects/forth.comb")),
    ("factor", include_str!("../../../data/dialects/factor.comb")),
];

/// Invariant: no word has two spellings.
#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    /// Each spelling with its word, in the file's order.
    pub entries: Vec<(Name, Name)>,
    words: FxHashMap<Name, Name>,
    spellings: FxHashMap<Name, Name>,
    rules: FxHashMap<Name, Arc<Rule>>,
}

impl Vocabulary {
    pub fn of(language: &str) -> Option<&'static Vocabulary> {
        static READ: [OnceLock<Vocabulary>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
        let at = FILES.iter().position(|(name, _)| *name == language)?;
        Some(READ[at].get_or_init(|| Vocabulary::read(language, FILES[at].1)))
    }

    fn read(language: &str, source: &str) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        for (rule, _) in read_rules(source).expect("vocabularies parse") {
            let spelling = rule.name.clone();
            let word = match (rule.effect.params(), rule.effect.body().tokens()) {
                ([], [Token::Word(word)]) => word.clone(),
                _ => {
                    let name = Name::from(format!("{language}:{spelling}"));
                    let rule = Arc::new(Rule { name: name.clone(), ..rule });
                    vocabulary.rules.insert(name.clone(), rule);
                    name
                }
            };
            vocabulary.words.insert(spelling.clone(), word.clone());
            vocabulary.spellings.insert(word.clone(), spelling.clone());
            vocabulary.entries.push((spelling, word));
        }
        vocabulary
    }

    pub fn word(&self, spelling: &str) -> Option<&Name> {
        self.words.get(spelling)
    }

    pub fn spelling(&self, word: &str) -> Option<&Name> {
        self.spellings.get(word)
    }

    pub(super) fn rule(&self, word: &str) -> Option<&Arc<Rule>> {
        self.rules.get(word)
    }
}
