//! Rules as data: the built-in words, the schemes, and what users load.

mod base;
mod effect;
mod scheme;
mod typo;
mod vocabulary;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::{Arc, LazyLock};

pub use base::Base;
pub(crate) use base::{DIP, FETCH, Fetch, Origin, RETURN_STACK};
pub use effect::Effect;
pub(crate) use effect::parameters;
pub(crate) use typo::nearest;
pub(crate) use vocabulary::Vocabulary;

use crate::calculus::syntax::{Equation, Parsed, equations};
use crate::calculus::term::Token;
use crate::stackcode::ir::Operation;
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// A word and its effect: `[B] [A] dip == A [B]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The word.
    pub name: Name,
    /// Its parameters and body.
    pub effect: Effect,
    /// A line of help: the comment after the rule.
    pub help: Option<String>,
}

impl Rule {
    /// The rule that gives the word `name` this effect. [`Rules::define`] puts it in force.
    pub fn new(name: impl Into<Name>, effect: Effect) -> Rule {
        Rule { name: name.into(), effect, help: None }
    }

    /// Reads the first two sides of `equation` as a rule.
    pub(crate) fn from_equation(source: &str, equation: &Equation) -> Result<Rule, Error> {
        let help = "a rule looks like `[B] [A] dip == A [B]`";
        let [left, right, ..] = &equation.sides[..] else {
            let span = equation.sides[0].span.clone();
            return Err(Diagnostic::at(source, span, "this line has no `==`")
                .with_help(help)
                .into());
        };
        let Parsed { term, spans } = &left.parsed;
        let Some((Token::Word(name), params)) = term.tokens().split_last() else {
            let message = "the left side must end with the word it defines";
            return Err(Diagnostic::at(source, left.span.clone(), message).with_help(help).into());
        };
        let params = parameters(source, params, spans).map_err(|error| error.with_help(help))?;
        let is_space = |c: char| c.is_whitespace() && c != '\n';
        let comment = source[right.span.end..].trim_start_matches(is_space).strip_prefix('#');
        Ok(Rule {
            name: name.clone(),
            effect: Effect::new(params, right.parsed.term.clone()),
            help: comment.map(|help| help.lines().next().unwrap_or("").trim().to_owned()),
        })
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.effect.write(f, &format!("{} ==", crate::Term::word(self.name.clone())))
    }
}

/// The rules in force. A word without one is inert.
///
/// ```
/// let mut rules = catcomb::Rules::builtin();
/// rules.load("[B] [A] q == [[B]] [A B]")?;
/// assert!(rules.defines("q") && rules.defines("dig7") && !rules.defines("A"));
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rules {
    /// Rules added to the built-in ones, or replacing them.
    own: BTreeMap<Name, Arc<Rule>>,
    /// The user's operations, by their spelling.
    operations: BTreeMap<Name, Arc<Operation>>,
    /// Those that were declared, and so have no meaning but their effect.
    declared: BTreeSet<Name>,
}

/// `user:take` is the `take` of a language that lacks the built-in one: it has only a loaded rule.
pub(crate) const USER: &str = "user:";

static BUILTIN: LazyLock<BTreeMap<Name, Arc<Rule>>> = LazyLock::new(|| {
    let rules =
        read_rules(include_str!("../../../data/builtin.comb")).expect("built-in rules parse");
    rules.into_iter().map(|(rule, _)| (rule.name.clone(), Arc::new(rule))).collect()
});

fn read_rules(source: &str) -> Result<Vec<(Rule, Equation)>, Error> {
    let read = |equation| Ok((Rule::from_equation(source, &equation)?, equation));
    equations(source)?.into_iter().map(read).collect()
}

impl Rules {
    /// Kerby's and Dentato's words, and the schemes such as `dig3` for every number.
    pub fn builtin() -> Rules {
        Rules { own: BTreeMap::new(), operations: BTreeMap::new(), declared: BTreeSet::new() }
    }

    /// Adds `rule`, replacing any earlier one for its word.
    pub fn define(&mut self, rule: Rule) {
        self.forget(&rule.name);
        self.own.insert(rule.name.clone(), Arc::new(rule));
    }

    /// Takes back the definition or declaration of `word`, and says whether there was one.
    pub fn forget(&mut self, word: &str) -> bool {
        self.declared.remove(word);
        let operation = self.operations.remove(word);
        let mirror = operation.as_ref().and_then(|it| self.operations.get_mut(it.mirror.as_ref()?));
        if let Some(mirror) = mirror {
            Arc::make_mut(mirror).mirror = None;
        }
        self.own.remove(word).is_some() || operation.is_some()
    }

    /// Declares `operation` and its mirror, in place of any earlier meanings of their words.
    pub(crate) fn declare(&mut self, operation: Operation) {
        let both = [operation.mirrored(), Some(operation)];
        both.iter().flatten().for_each(|it| _ = self.forget(&it.name));
        for operation in both.into_iter().flatten() {
            self.declared.insert(operation.name.clone());
            self.operations.insert(operation.name.clone(), Arc::new(operation));
        }
    }

    /// Records what a word takes and leaves, and keeps any rule that it has. The rule comes first:
    /// `operation` serves where the rule's body is no straight-line code.
    pub(crate) fn state_effect(&mut self, operation: Operation) {
        self.declared.remove(&operation.name);
        self.operations.insert(operation.name.clone(), Arc::new(operation));
    }

    /// The user's operation that is spelled `word`.
    pub(crate) fn operation(&self, word: &str) -> Option<&Arc<Operation>> {
        self.operations.get(word)
    }

    pub(crate) fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.operations.values().map(|operation| &**operation)
    }

    pub(crate) fn is_declared(&self, word: &str) -> bool {
        self.declared.contains(word)
    }

    /// The operations that the user has declared: each word, with a line that declares it.
    pub fn declarations(&self) -> impl Iterator<Item = (&Name, String)> {
        let declared = self.operations.iter().filter(|(word, _)| !self.own.contains_key(*word));
        declared.map(|(word, operation)| (word, operation.to_string()))
    }

    /// Whether `word` has a rule.
    pub fn defines(&self, word: &str) -> bool {
        self.stored(word).is_some() || scheme::recognise(word).is_some()
    }

    /// The rule of `word`. Fails only for a member of a scheme too large for `limits`.
    pub fn get(&self, word: &str, limits: &Limits) -> Result<Option<Arc<Rule>>, Limit> {
        match (self.stored(word), scheme::recognise(word)) {
            (Some(rule), _) => Ok(Some(rule.clone())),
            (None, Some((scheme, n))) => Ok(Some(Arc::new(scheme.rule(n, limits)?))),
            (None, None) => Ok(None),
        }
    }

    fn stored(&self, word: &str) -> Option<&Arc<Rule>> {
        self.own.get(word).or_else(|| BUILTIN.get(word)).or_else(|| {
            let (language, _) = word.split_once(':')?;
            match word.strip_prefix(USER) {
                Some(plain) => self.own.get(plain),
                None => Vocabulary::of(language)?.rule(word),
            }
        })
    }

    pub(crate) fn is_builtin(word: &str) -> bool {
        BUILTIN.contains_key(word) || scheme::recognise(word).is_some()
    }

    pub(crate) fn has_loaded(&self, word: &str) -> bool {
        self.own.contains_key(word)
    }

    /// The rules that were loaded or defined, by name.
    pub fn loaded(&self) -> impl Iterator<Item = &Rule> {
        self.own.values().map(|rule| &**rule)
    }

    /// Every rule but the schemes: the built-in ones still in force, then [`Rules::loaded`].
    pub fn iter(&self) -> impl Iterator<Item = &Rule> {
        let builtin = BUILTIN.values().filter(|rule| !self.own.contains_key(&rule.name));
        builtin.map(|rule| &**rule).chain(self.loaded())
    }
}
