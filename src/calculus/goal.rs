//! Goals: the ways to say which effect a program should have.

use rustc_hash::FxHashSet;

use crate::calculus::reduce::{Quotations, reduce};
use crate::calculus::rules::{Effect, Rules};
use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// What `find` or `compile` is asked to build.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// An effect, `[B] [A] -- A [B]`, or a shuffle, `( a b -- b a )`.
    Effect(Effect),
    /// A word, a lambda term, or a program to shorten.
    Program(Term),
}

impl Goal {
    /// A term that does what the goal says.
    pub(crate) fn term(&self) -> Term {
        match self {
            Goal::Effect(effect) => effect.lambda(),
            Goal::Program(program) => program.clone(),
        }
    }

    /// The goal's effect, with its body in normal form. A program is given as many parameters as
    /// it takes before it runs one of them or an inert word.
    pub fn effect(
        &self,
        rules: &Rules,
        quotations: Quotations,
        limits: &Limits,
    ) -> Result<Effect, Limit> {
        let program = match self {
            Goal::Effect(effect) => return normalised(effect, rules, quotations, limits),
            Goal::Program(program) => program,
        };
        if let [Token::Word(word)] = program.tokens()
            && let Some(rule) = rules.get(word, limits)?
            && rule.effect.free_words().next().is_none()
            && !rule.effect.body().has_lambda()
        {
            return Ok(rule.effect.clone());
        }
        // More parameters never hurt, so the fewest that suffice are found by galloping and halving.
        // Adding only the missing ones would reduce a long program once for each.
        let (mut least, mut arity) = (0, 0);
        let mut enough: Option<(Vec<Name>, Term)> = None;
        let (params, body) = loop {
            limits.admit(arity)?;
            let params = (0..arity).map(Name::internal).collect();
            let inputs = Effect::new(params, Term::default());
            let given = inputs.inputs();
            let body =
                reduce(&given.clone().then(program), rules, Quotations::Opaque, limits)?.term;
            let missing = missing_quotations(&body, rules, limits)?;
            let pairs = given.tokens().chunks(3).zip(body.tokens().chunks(3));
            // An item that is not where it was has been taken, and with it all above it.
            let taken = arity - pairs.take_while(|(before, after)| before == after).count();
            let known = least;
            if missing == 0 {
                (least, enough) = (least.max(taken), Some((inputs.params().to_vec(), body)));
            } else {
                least = arity + missing;
            }
            if let Some(fewest) = enough.take_if(|(params, _)| params.len() <= least) {
                break fewest;
            }
            arity = match &enough {
                Some(_) if missing == 0 && taken > known => least,
                Some((params, _)) => least.midpoint(params.len()),
                None => least.max(4 * arity),
            };
        };
        let body = reduce(&body, rules, quotations, limits)?.term;
        Ok(Effect::new(params, body).lettered())
    }
}

/// `effect` with its body in normal form, and its own parameters' names where they still fit.
fn normalised(
    effect: &Effect,
    rules: &Rules,
    quotations: Quotations,
    limits: &Limits,
) -> Result<Effect, Limit> {
    let anonymous = effect.anonymous();
    let body = reduce(anonymous.body(), rules, quotations, limits)?.term;
    let own: FxHashSet<&Name> = effect.params().iter().collect();
    let clashes = body.words().any(|word| own.contains(word));
    let normal = Effect::new(anonymous.params().to_vec(), body);
    Ok(if clashes { normal.lettered() } else { normal.renamed(effect.params().to_vec()) })
}

/// How many more quotations the first word or lambda of a normal form needs; 0 if it is inert.
fn missing_quotations(term: &Term, rules: &Rules, limits: &Limits) -> Result<usize, Limit> {
    let (mut depth, mut present) = (0usize, 0);
    for token in term.tokens() {
        match token {
            Token::Open => depth += 1,
            Token::Close => {
                depth -= 1;
                present += usize::from(depth == 0);
            }
            _ if depth > 0 => {}
            Token::Word(word) => {
                let arity = rules.get(word, limits)?.map_or(0, |rule| rule.effect.arity());
                return Ok(arity.saturating_sub(present));
            }
            _ => return Ok(1),
        }
    }
    Ok(0)
}
