//! A compiler for one base: what it can rule out, and the best of its algorithms' programs.

use rustc_hash::FxHashMap;

use super::attempt::{Algorithm, Attempt};
use super::compiled::Compiled;
use super::eliminate::{Draft, Failure, eliminate};
use super::forms::as_effect;
use super::symbol::Tool;
use super::toolkit;
use super::toolkit::Toolkit;
use crate::calculus::goal::Goal;
use crate::calculus::obstacle::Invariants;
use crate::calculus::query::SearchOptions;
use crate::calculus::reduce::{bound_form, reduce};
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::term::{Term, Token};
use crate::support::error::{Error, Message};
use crate::support::limits::{Limit, Limits};

/// A compiler for one base. Its constructions are derived once, so that each call is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Compiler<'a> {
    pub toolkit: Toolkit<'a>,
    pub(super) invariants: Invariants,
    /// The tools that a search has ruled out, with the reason.
    pub(super) exhausted: FxHashMap<Tool, String>,
}

/// A goal as the compiler sees it.
pub(super) struct Forms {
    /// Lambda terms that equal it, the preferred one first.
    pub sources: Vec<Term>,
    /// Its effect, if it has one whose body holds no lambda.
    pub effect: Option<Effect>,
}

impl<'a> Compiler<'a> {
    /// A compiler with the constructions that follow from the lemmas; [`Compiler::derive`] searches
    /// for more. Of `options`, the kind of quotations and the costs count.
    pub fn new(
        base: &'a Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Self, Limit> {
        let invariants = Invariants::of(base, rules, options.quotations, limits)?;
        let toolkit = Toolkit::new(base, rules, options, limits)?;
        Ok(Compiler { toolkit, invariants, exhausted: FxHashMap::default() })
    }

    /// The base's construction of `swap`, if it has one, and whether that comes from the lemmas.
    pub fn swap(&mut self, limits: &Limits) -> Result<Option<(Term, bool)>, Error> {
        if !self.toolkit.options.lemmas {
            self.derive_one(Tool::SWAP, limits)?;
        }
        let program = self.toolkit.program(Tool::SWAP);
        Ok(program.map(|swap| (swap.clone(), self.toolkit.uses_lemmas(Tool::SWAP))))
    }

    /// A checked program for `effect`, whose body is in normal form, if the constructions so far
    /// give one. Nothing is searched for. Seed 0 gives the cheapest; others vary the choices.
    pub fn program(
        &self,
        effect: &Effect,
        seed: u64,
        limits: &Limits,
    ) -> Result<Option<Compiled>, Limit> {
        let attempt = Attempt::new(Algorithm::Best, seed, false);
        match self.draft(&[effect.lambda()], attempt, limits) {
            Ok(draft) => Ok(Some(draft.into())),
            Err(Failure::Limit(limit)) => Err(limit),
            Err(_) => Ok(None),
        }
    }

    /// The forms of `goal`, unless an invariant of the base rules it out.
    pub(super) fn forms(
        &self,
        goal: &Goal,
        algorithm: Algorithm,
        show: &dyn Fn(&Message) -> String,
        limits: &Limits,
    ) -> Result<Forms, Error> {
        let Toolkit { rules, options: &SearchOptions { quotations, .. }, .. } = self.toolkit;
        let written = goal.term();
        let bind = |limits: &Limits| bound_form(&written, rules, quotations, limits);
        let bound = toolkit::briefly(&written, limits, bind)?;
        let effect = bound.as_ref().and_then(as_effect);
        if let Some(bound) = &bound {
            self.admit(bound, effect.as_ref(), show)?;
        }
        let normal = match bound {
            Some(_) if effect.is_none() => {
                let run = |limits: &Limits| Ok(reduce(&written, rules, quotations, limits)?.term);
                toolkit::briefly(&written, limits, run)?
            }
            bound => bound,
        };
        // A published algorithm is shown on the lambdas as they were written.
        let as_written = algorithm != Algorithm::Best && written.has_lambda();
        let mut sources: Vec<Term> = normal.into_iter().collect();
        sources.insert(if as_written { 0 } else { sources.len() }, written);
        sources.dedup();
        Ok(Forms { sources, effect })
    }

    /// Fails if no program over the base has the normal form `bound`.
    fn admit(
        &self,
        bound: &Term,
        effect: Option<&Effect>,
        show: &dyn Fn(&Message) -> String,
    ) -> Result<(), Error> {
        let base = self.toolkit.base;
        let names = bound.tokens().iter().filter_map(|token| match token {
            Token::Bind(name) => Some(name),
            _ => None,
        });
        let counts = names.zip(bound.variable_uses()).map(|(name, uses)| (name.clone(), 1, uses));
        if let Some(miscount) = self.invariants.counting().forbid(counts) {
            return Err(Error::Impossible(miscount.to_string()));
        }
        // Inert words stay in the program, where the invariants do not expect them.
        let pure = effect.filter(|effect| toolkit::shape(effect).is_some());
        match pure.and_then(|effect| self.invariants.forbid(effect)) {
            Some(invariant) => {
                let why = format!(" cannot build the goal: {invariant}");
                let message = Message::default().base(base).prose(&why);
                Err(Error::Impossible(show(&message)))
            }
            None => Ok(()),
        }
    }

    /// The program that `attempt` gives for the first of `sources` that it can compile; or, for
    /// [`Algorithm::Best`], the cheapest of all algorithms and sources.
    pub(super) fn draft(
        &self,
        sources: &[Term],
        attempt: Attempt,
        limits: &Limits,
    ) -> Result<Draft, Failure> {
        let algorithms = match attempt {
            Attempt { algorithm: Algorithm::Best, seed: 0, .. } => {
                &[Algorithm::Best, Algorithm::Dentato, Algorithm::Kerby][..]
            }
            _ => &[attempt.algorithm],
        };
        let (mut best, mut failure): (Option<Draft>, _) = (None, None);
        for (&algorithm, source) in
            algorithms.iter().flat_map(|it| sources.iter().map(move |s| (it, s)))
        {
            let to_beat = best.as_ref().map(|draft| draft.cost);
            match eliminate(
                source,
                &self.toolkit,
                Attempt { algorithm, to_beat, ..attempt },
                limits,
            ) {
                Ok(draft) if attempt.algorithm != Algorithm::Best => return Ok(draft),
                Ok(draft) => best = Some(draft),
                Err(stop @ Failure::Limit(Limit::Time | Limit::Interrupted)) => return Err(stop),
                Err(other) => failure = failure.or(Some(other)),
            }
        }
        best.ok_or_else(|| failure.unwrap_or(Failure::Inexact))
    }

    pub(super) fn explain(
        &self,
        failure: Failure,
        algorithm: Algorithm,
        show: &dyn Fn(&Message) -> String,
    ) -> Error {
        let toolkit = &self.toolkit;
        let base = toolkit.base;
        let message = match failure {
            Failure::Limit(limit) => return limit.into(),
            Failure::Lacks(tool) => {
                let kind = if toolkit.transparent() { "" } else { " with opaque quotations" };
                let needs = Message::new("compiling this needs a construction of `")
                    .word(&toolkit.name(tool).to_string().into())
                    .prose(&format!("`{kind}, and "));
                let lack = match self.obstacle(tool) {
                    Some(invariant) => needs.base(base).prose(&format!(" has none: {invariant}")),
                    None => needs.prose("none was found in ").base(base),
                };
                lack.prose("; `find` searches for the goal itself")
            }
            Failure::Unwritable => {
                Message::new("the goal needs a quotation, and a return stack allows only `>r X r>`")
            }
            Failure::Recursive(word) => Message::new("`")
                .word(&word)
                .prose("` is defined in terms of itself; add it to the base"),
            Failure::Inexact | Failure::Beaten if algorithm == Algorithm::Best => {
                Message::new("no program over ")
                    .base(base)
                    .prose(" was found that leaves the goal's opaque quotations as written")
            }
            Failure::Inexact | Failure::Beaten => Message::new(
                "this algorithm's program is right only with transparent quotations; \
                 try --algorithm best",
            ),
        };
        Error::Unknown(show(&message))
    }
}
