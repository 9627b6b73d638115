//! The search for a stack effect.

use super::drive::Search;
use super::problem::{Comparison, Problem, Ruling, Sketch};
use super::{problem, prune};
use crate::calculus::query::SearchOptions;
use crate::calculus::reduce::reduce;
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::term::Term;
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

impl<'a> Search<'a> {
    /// Fails if `effect` or `base` is too large to search.
    pub fn admit(effect: &Effect, base: &Base) -> Result<(), Limit> {
        problem::admit([3 * effect.arity() + 1, effect.body().tokens().len(), base.words().len()])
    }

    /// The search for a program with `effect`, whose body is in normal form.
    pub fn for_effect(
        effect: &Effect,
        base: &Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Search<'a>, Error> {
        if effect.body().has_lambda() {
            let message = "the goal leaves a lambda in its result, so it is no stack effect";
            let help = "`compile` builds such a term, and `solve '?x == TERM'` searches for it";
            return Err(Diagnostic::new(message).with_help(help).into());
        }
        let anonymous = effect.anonymous();
        let (inputs, goal) = (anonymous.inputs(), anonymous.body().clone());
        let hole = Name::internal("hole");
        let start = inputs.clone().then(&Term::word(hole.clone()));
        let sketch =
            Sketch { start, holes: vec![hole], goal: goal.clone(), comparison: Comparison::Exact };
        let problem = Problem::new(sketch, base, rules, options, limits)?;
        let spell = |word: &Name| match anonymous.params().iter().position(|param| param == word) {
            Some(at) => effect.params()[at].clone(),
            None => word.clone(),
        };
        let obstacle = prune::obstacle(&problem, &spell);
        let judge = move |programs: &[Term], limits: &Limits| match reduce(
            &inputs.clone().then(&programs[0]),
            rules,
            options.quotations,
            limits,
        ) {
            Ok(reduced) if reduced.term == goal => Ruling::Right,
            Ok(_) => Ruling::Wrong,
            Err(_) => Ruling::Unknown,
        };
        let mut search = Search::new(problem, rules, options, limits, Box::new(judge));
        search.obstacle = obstacle;
        Ok(search)
    }
}
