//! What each word means at some place in a file.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::rules::Rules;
use crate::languages::Dialect;
use crate::stackcode::ir::{Instruction, InstructionSet, Operation};
use crate::support::name::Name;

/// What a word that a file defines is known to do.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Instruction(Instruction),
    Unknown,
    /// It runs while the text is read, and may take any of the text after it.
    Parsing,
}

/// The language's own words, and those that files have defined in their place or beside them.
#[derive(Clone)]
pub(crate) struct Dictionary {
    machine: &'static InstructionSet,
    ignores_case: bool,
    own: FxHashMap<Name, Meaning>,
    /// The words of `operation` lines. A declaration overrides any definition in a file.
    declared: FxHashSet<Name>,
}

impl Dictionary {
    /// Only the words of the machine of `dialect`, if it has one.
    pub fn new(dialect: Dialect) -> Dictionary {
        static EMPTY: LazyLock<InstructionSet> = LazyLock::new(InstructionSet::default);
        let machine = dialect.machine().map_or(&*EMPTY, |machine| machine);
        let ignores_case = dialect.description().ignores_case;
        Dictionary { machine, ignores_case, own: Default::default(), declared: Default::default() }
    }

    /// As [`Dictionary::new`], with the operations that `rules` declare. The words that they define
    /// are unknown.
    pub fn with_rules(dialect: Dialect, rules: &Rules) -> Dictionary {
        let mut dictionary = Dictionary::new(dialect);
        rules.loaded().for_each(|rule| dictionary.mark_unknown(&rule.name));
        for operation in rules.operations() {
            match rules.is_declared(&operation.name) {
                true => dictionary.declare(operation.clone()),
                false => dictionary.mark_unknown(&operation.name),
            }
        }
        dictionary
    }

    /// The key for `word`: in lower case, if case does not matter.
    pub fn key(&self, word: &str) -> Name {
        if self.ignores_case { word.to_lowercase().into() } else { word.into() }
    }

    /// The language's words, whether or not a file has replaced them.
    pub fn language(&self) -> &'static InstructionSet {
        self.machine
    }

    pub fn declare(&mut self, operation: Operation) {
        let mirror = operation.mirror.as_ref().map(|mirror| self.key(mirror));
        let operation = Operation { name: self.key(&operation.name), mirror, ..operation };
        for operation in [operation.mirrored(), Some(operation)].into_iter().flatten() {
            self.declared.insert(operation.name.clone());
            self.own.insert(operation.name.clone(), Meaning::Instruction(operation.into()));
        }
    }

    pub fn define(&mut self, word: &str, meaning: Meaning) {
        let key = self.key(word);
        if !self.declared.contains(&key) {
            self.own.insert(key, meaning);
        }
    }

    /// From now on nothing is known of `word`, except that it may be a parsing word.
    pub fn mark_unknown(&mut self, word: &str) {
        if !self.is_parsing(word) {
            self.define(word, Meaning::Unknown);
        }
    }

    pub fn is_parsing(&self, word: &str) -> bool {
        matches!(self.own(word), Some(Meaning::Parsing))
    }

    /// The words of `operation` lines.
    pub fn declared(&self) -> impl Iterator<Item = &Name> {
        self.declared.iter()
    }

    pub fn is_declared(&self, word: &str) -> bool {
        self.declared.contains(word)
    }

    /// Marks as unknown each of the language's own words for which `is_unknown` holds.
    pub fn mark_unknown_where(&mut self, is_unknown: impl Fn(&Instruction) -> bool) {
        self.machine
            .words()
            .filter(|it| is_unknown(it))
            .for_each(|it| self.mark_unknown(it.name()));
    }

    /// Takes in the effects that `other` knows of words which are not the language's.
    pub fn adopt_effects(&mut self, other: &Dictionary) {
        for (word, meaning) in &other.own {
            if matches!(meaning, Meaning::Instruction(_)) && !self.machine.has(word) {
                self.define(word, meaning.clone());
            }
        }
    }

    /// The meaning that files have given `word`, if any.
    pub fn own(&self, word: &str) -> Option<&Meaning> {
        self.own.get(&self.key(word))
    }

    /// Whether the language or a file has a word of this name.
    pub fn has(&self, word: &str) -> bool {
        self.own(word).is_some() || self.machine.has(&self.key(word))
    }

    /// The operations that files have defined, and not only declared.
    pub fn defined_operations(&self) -> impl Iterator<Item = &Arc<Operation>> + Clone {
        self.own.iter().filter_map(|(word, meaning)| match meaning {
            Meaning::Instruction(Instruction::Operation(it)) if !self.declared.contains(word) => {
                Some(it)
            }
            _ => None,
        })
    }

    /// What `word` does, if that is certain. A member of a family is two words, as in `2 pick`.
    pub fn step(&self, word: &str) -> Option<Instruction> {
        match self.own(word) {
            Some(Meaning::Instruction(step)) => return Some(step.clone()),
            None if word.split(' ').all(|part| self.own(part).is_none()) => {}
            _ => return None,
        }
        let is_replaced = |mirror: &Name| self.own.contains_key(mirror);
        match self.machine.word(&self.key(word))? {
            Instruction::Operation(it) if it.mirror.as_ref().is_some_and(is_replaced) => {
                Some(Operation { mirror: None, ..Operation::clone(it) }.into())
            }
            step => Some(step.clone()),
        }
    }

    /// The words that files have defined or declared, or may have.
    pub fn redefined(&self) -> impl Iterator<Item = &Name> {
        self.own.keys()
    }
}
