//! What each word means at some place in a file.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rules::Rules;
use crate::schedule::{Machine, Operation, Step};
use crate::term::Name;

/// What a word that a file defines is known to do.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Step(Step),
    Unknown,
    /// It does something to the reading of the file.
    Acting(Acts),
}

/// What a word may do to the reading of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Acts {
    /// It runs while a definition is read, and so may take any of the text after it for its own.
    pub is_immediate: bool,
    /// It may take further lines.
    pub reads_lines: bool,
    /// It may define the name after it.
    pub defines: bool,
    /// It may change the word that was defined last, or make it immediate.
    pub alters: bool,
}

impl Acts {
    pub const IMMEDIATE: Acts =
        Acts { is_immediate: true, reads_lines: false, defines: false, alters: false };

    #[must_use]
    pub fn or(self, other: Acts) -> Acts {
        Acts {
            is_immediate: self.is_immediate || other.is_immediate,
            reads_lines: self.reads_lines || other.reads_lines,
            defines: self.defines || other.defines,
            alters: self.alters || other.alters,
        }
    }
}

/// The language's own words, and those that files have defined in their place or beside them.
#[derive(Clone)]
pub(crate) struct Glossary {
    machine: &'static Machine,
    ignores_case: bool,
    own: FxHashMap<Name, Meaning>,
    /// The words of `operation` lines. The user's word is final, so no definition changes them.
    declared: FxHashSet<Name>,
}

impl Glossary {
    /// Only the words of the shipped machine `language`, if there is one.
    pub fn new(language: &str, ignores_case: bool) -> Glossary {
        static EMPTY: std::sync::LazyLock<Machine> = std::sync::LazyLock::new(Machine::default);
        let machine = Machine::shipped(language).unwrap_or(&EMPTY);
        Glossary { machine, ignores_case, own: Default::default(), declared: Default::default() }
    }

    /// Takes in the operations that `rules` declare, and doubts the words that they define.
    pub fn adopt(&mut self, rules: &Rules) {
        rules.loaded().for_each(|rule| self.doubt(&rule.name));
        for operation in rules.operations() {
            match rules.is_declared(&operation.name) {
                true => self.declare(operation.clone()),
                false => self.doubt(&operation.name),
            }
        }
    }

    /// `word` as it is filed: in lower case, if case does not matter.
    pub fn key(&self, word: &str) -> Name {
        if self.ignores_case { word.to_lowercase().into() } else { word.into() }
    }

    /// The language's words, whether or not a file has replaced them.
    pub fn language(&self) -> &'static Machine {
        self.machine
    }

    pub fn declare(&mut self, operation: Operation) {
        let mirror = operation.mirror.as_ref().map(|mirror| self.key(mirror));
        let operation = Operation { name: self.key(&operation.name), mirror, ..operation };
        for operation in [operation.mirrored(), Some(operation)].into_iter().flatten() {
            self.declared.insert(operation.name.clone());
            self.own.insert(operation.name.clone(), Meaning::Step(operation.into()));
        }
    }

    pub fn define(&mut self, word: &str, meaning: Meaning) {
        let key = self.key(word);
        if !self.declared.contains(&key) {
            self.own.insert(key, meaning);
        }
    }

    /// From now on nothing is known of `word`, except what it may do to the reading of a file.
    pub fn doubt(&mut self, word: &str) {
        self.suspect(word, Acts::default());
    }

    /// Doubts `word`, which may do `acts` too.
    pub fn suspect(&mut self, word: &str, acts: Acts) {
        let acts = acts.or(self.acts(word));
        self.define(
            word,
            if acts == Acts::default() { Meaning::Unknown } else { Meaning::Acting(acts) },
        );
    }

    pub fn acts(&self, word: &str) -> Acts {
        if let Some(Meaning::Acting(acts)) = self.own(word) { *acts } else { Acts::default() }
    }

    /// Doubts each of the language's own words that `is_doubtful`.
    pub fn doubt_where(&mut self, is_doubtful: impl Fn(&Step) -> bool) {
        self.machine.words().filter(|it| is_doubtful(it)).for_each(|it| self.doubt(it.name()));
    }

    /// Takes in what `other` has defined: with its effects if it is `trusted`, and else only as doubts.
    pub fn merge(&mut self, other: Glossary, trusted: bool) {
        for (word, meaning) in other.own {
            match meaning {
                Meaning::Step(Step::Operation(it)) if other.declared.contains(&word) => {
                    self.declare(Arc::unwrap_or_clone(it));
                }
                Meaning::Step(_) if !trusted => self.doubt(&word),
                meaning => self.define(&word, meaning),
            }
        }
    }

    /// What files have made of `word`.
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
            Meaning::Step(Step::Operation(it)) if !self.declared.contains(word) => Some(it),
            _ => None,
        })
    }

    /// What `word` does, if that is certain. A member of a family is two words, as in `2 pick`.
    pub fn step(&self, word: &str) -> Option<Step> {
        match self.own(word) {
            Some(Meaning::Step(step)) => return Some(step.clone()),
            None if word.split(' ').all(|part| self.own(part).is_none()) => {}
            _ => return None,
        }
        let is_replaced = |mirror: &Name| self.own.contains_key(mirror);
        match self.machine.word(&self.key(word))? {
            Step::Operation(it) if it.mirror.as_ref().is_some_and(is_replaced) => {
                Some(Operation { mirror: None, ..Operation::clone(it) }.into())
            }
            step => Some(step.clone()),
        }
    }

    /// The words that are no longer the language's own.
    pub fn doubted(&self) -> impl Iterator<Item = &Name> {
        self.own.keys()
    }
}
