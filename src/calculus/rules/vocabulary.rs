//! What other languages call their combinators.
//!
//! In a file of `data/dialects`, `pop == zap` gives a word that has a rule another name. Any other
//! line is a rule of the language's own, whose word is `joy:swapd` to the rest of catcomb. A line
//! `shuffle swapd  # help` is such a rule, with the effect that the language's machine file states.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::{Rule, read_rules};
use crate::calculus::term::Token;
use crate::support::name::Name;

/// Each language, its words, and its machine's file if it has one.
const FILES: [(&str, &str, &str); 6] = [
    ("mlatu", include_str!("../../../data/dialects/mlatu.comb"), ""),
    ("underload", include_str!("../../../data/dialects/underload.comb"), ""),
    (
        "joy",
        include_str!("../../../data/dialects/joy.comb"),
        include_str!("../../../data/machines/joy.machine"),
    ),
    ("gerku", include_str!("../../../data/dialects/gerku.comb"), ""),
    (
        "forth",
        include_str!("../../../data/dialects/forth.comb"),
        include_str!("../../../data/machines/forth.machine"),
    ),
    (
        "factor",
        include_str!("../../../data/dialects/factor.comb"),
        include_str!("../../../data/machines/factor.machine"),
    ),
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
        let at = FILES.iter().position(|(name, ..)| *name == language)?;
        Some(READ[at].get_or_init(|| {
            let (_, words, machine) = FILES[at];
            let line = |line| shuffle_rule(line, machine).unwrap_or_else(|| line.to_owned());
            Vocabulary::read(language, &Vec::from_iter(words.lines().map(line)).join("\n"))
        }))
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

/// If `line` is `shuffle NAME  # help`, the rule for the word that `machine` declares by that name.
fn shuffle_rule(line: &str, machine: &str) -> Option<String> {
    let (name, help) = line.strip_prefix("shuffle ")?.split_once(' ')?;
    let start = format!("shuffle {name} ");
    let effect = machine.lines().find_map(|line| line.strip_prefix(&start))?;
    let (inputs, outputs) = effect.trim().strip_prefix('(')?.strip_suffix(')')?.split_once("--")?;
    // The top input is `A`, the one beneath it `B`, and so on.
    let item = |name: &str| {
        let (_, letter) = inputs.split_whitespace().rev().zip('A'..).find(|it| it.0 == name)?;
        Some(format!("[{letter}] "))
    };
    let side = |names: &str| names.split_whitespace().map(item).collect::<Option<String>>();
    Some(format!("{}{name} == {}{help}", side(inputs)?, side(outputs)?))
}
