//! A search written down in full, so that a state file says what it belongs to and `merge` can
//! check the programs in it with no other input.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::calculus::equality::Theory;
use crate::calculus::exhaustive::Search;
use crate::calculus::goal::Goal;
use crate::calculus::obstacle::{Invariants, Obstacle};
use crate::calculus::query::SearchOptions;
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::term::Term;
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::Limits;
use crate::support::name::Name;

/// What is to be found.
#[derive(Clone, Debug)]
pub(super) enum Subject {
    Effect(Effect),
    Equations { equations: Vec<[Term; 2]>, theory: Theory },
}

impl Subject {
    pub fn search<'a>(
        &'a self,
        base: &Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Search<'a>, Error> {
        match self {
            Subject::Effect(effect) => {
                let mut search = Search::for_effect(effect, base, rules, options, limits)?;
                let plain = effect.free_words().next().is_none();
                if search.obstacle.is_none() && plain {
                    let broken =
                        Invariants::of(base, rules, options.quotations, limits)?.forbid(effect);
                    search.obstacle = broken.map(Obstacle::Invariant);
                }
                Ok(search)
            }
            Subject::Equations { equations, theory } => {
                Search::for_equations(equations, *theory, base, rules, options, limits)
            }
        }
    }
}

/// All that decides a search's answer, and nothing that only limits it.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Question {
    command: String,
    goal: Option<String>,
    equations: Vec<[String; 2]>,
    theory: String,
    base: Vec<String>,
    costs: BTreeMap<String, usize>,
    quote_cost: usize,
    flat: bool,
    all: bool,
    /// The loaded rules that can come into play.
    rules: Vec<String>,
}

impl Question {
    pub fn new(subject: &Subject, base: &Base, rules: &Rules, options: &SearchOptions) -> Question {
        let mut theory = Theory::from(options.quotations);
        let (command, goal, equations, terms) = match subject {
            Subject::Effect(effect) => (
                "find",
                Some(effect.anonymous().lettered().to_string()),
                &[][..],
                vec![effect.anonymous().body().clone()],
            ),
            Subject::Equations { equations, theory: own } => {
                theory = *own;
                ("solve", None, &equations[..], equations.concat())
            }
        };
        let loaded: BTreeMap<&Name, _> = rules.loaded().map(|rule| (&rule.name, rule)).collect();
        let mut words: Vec<&Name> =
            base.words().iter().chain(terms.iter().flat_map(Term::words)).collect();
        let mut used = BTreeSet::new();
        while let Some(word) = words.pop() {
            if let Some(rule) = loaded.get(word).filter(|_| used.insert(word)) {
                words.extend(rule.effect.free_words());
            }
        }
        let costs = options.costs.iter().filter(|(_, cost)| **cost != 1);
        Question {
            command: command.into(),
            goal,
            equations: equations
                .iter()
                .map(|sides| sides.each_ref().map(Term::to_string))
                .collect(),
            theory: theory.to_string(),
            base: base.words().iter().map(Name::to_string).collect(),
            costs: costs.map(|(word, cost)| (word.to_string(), *cost)).collect(),
            quote_cost: options.quote_cost,
            flat: options.flat,
            all: options.all,
            rules: used.into_iter().map(|word| loaded[word].to_string()).collect(),
        }
    }

    /// What [`Question::new`] was given.
    pub fn read(&self) -> Result<(Subject, Base, Rules, SearchOptions), Error> {
        let mut rules = Rules::builtin();
        rules.load(&self.rules.join("\n"))?;
        let is_named = |theory: &Theory| theory.to_string() == self.theory;
        let theory = Theory::ALL.into_iter().find(is_named).unwrap_or_default();
        let sides = |[left, right]: &[String; 2]| Ok([left.parse()?, right.parse()?]);
        let subject = match self.goal.as_deref().map(|goal| Goal::read(goal, &rules)).transpose()? {
            Some((Goal::Effect(effect), _)) => Subject::Effect(effect),
            Some(_) => return Err(Diagnostic::new("its goal is no effect").into()),
            None => Subject::Equations {
                equations: self.equations.iter().map(sides).collect::<Result<_, Error>>()?,
                theory,
            },
        };
        let options = SearchOptions {
            quotations: theory.quotations(),
            costs: self.costs.iter().map(|(word, cost)| (word.as_str().into(), *cost)).collect(),
            quote_cost: self.quote_cost,
            flat: self.flat,
            all: self.all,
            ..SearchOptions::default()
        };
        Ok((subject, Base::new(self.base.iter().map(|word| word.as_str().into())), rules, options))
    }
}
