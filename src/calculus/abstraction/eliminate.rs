//! Removes every lambda, and every word that is not in the base, from a term.
//!
//! Lambdas go innermost first, a run of them at a time. Each run's code is checked by reduction with
//! its constants held inert, so the whole is right even if it has no normal form.

use rustc_hash::{FxHashMap, FxHashSet};

use super::attempt::{Algorithm, Attempt};
use super::explain::{Explainer, Rewrite, Scene};
use super::groups::groups;
use super::plan::plan;
use super::published::Abstraction;
use super::symbol::{Constants, Symbol, Tool, Unit};
use super::toolkit::{MISSING, Toolkit, briefly, is_allowed, shape};
use crate::calculus::reduce::{bound_form, reduce};
use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// Why an attempt gave no program.
#[derive(Clone, Debug)]
pub(super) enum Failure {
    Limit(Limit),
    /// The code needs this tool, which has no construction.
    Lacks(Tool),
    /// The code leaves other quotations than the goal does, and they are opaque.
    Inexact,
    /// The code has a quotation that a base with a return stack does not allow.
    Unwritable,
    /// This word is not in the base, and its rule leads back to it.
    Recursive(Name),
    /// The code cannot beat the program that it was measured against.
    Beaten,
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Failure::Limit(limit)
    }
}

/// A checked program.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub program: Term,
    pub cost: u64,
    pub rewrites: Vec<Rewrite>,
    /// Whether a construction in it is a lemma's, or holds one.
    pub uses_lemmas: bool,
}

struct Eliminator<'a> {
    toolkit: &'a Toolkit<'a>,
    attempt: Attempt,
    limits: &'a Limits,
    constants: Constants,
    /// What stands for each word met so far; nothing, if its code is empty.
    words: FxHashMap<Name, Option<Symbol>>,
    /// Each unit with its inputs and code, and what that must reduce to.
    check: [Vec<Symbol>; 2],
    explainer: Option<Explainer>,
    /// The tools that a published algorithm has written, and how many more items it may read.
    written: u64,
    work: u64,
}

pub(super) fn eliminate(
    term: &Term,
    toolkit: &Toolkit<'_>,
    attempt: Attempt,
    limits: &Limits,
) -> Result<Draft, Failure> {
    let attempt = Attempt { length: term.tokens().len(), ..attempt };
    let rival_work = 100 * attempt.length as u64 + 5_000_000;
    let mut eliminator = Eliminator {
        toolkit,
        attempt,
        limits,
        constants: Constants::default(),
        words: FxHashMap::default(),
        check: Default::default(),
        explainer: attempt.explain.then(Explainer::default),
        written: 0,
        work: if attempt.to_beat.is_some() { rival_work } else { limits.steps },
    };
    eliminator.define_words(term)?;
    let code = eliminator.term(term)?;
    eliminator.finish(&code)
}

impl Eliminator<'_> {
    /// Gives code to each word of `term`, and first to those that their rules mention.
    fn define_words(&mut self, term: &Term) -> Result<(), Failure> {
        let Toolkit { base, rules, .. } = *self.toolkit;
        let mut seen = FxHashSet::default();
        // A word with its definition is ready to compile; one without has yet to be looked at.
        let mut pending: Vec<(Name, Option<Term>)> =
            term.words().filter(|word| seen.insert(*word)).map(|w| (w.clone(), None)).collect();
        let mut open = FxHashSet::default();
        while let Some((word, definition)) = pending.pop() {
            let item = if let Some(definition) = definition {
                let code = self.term(&definition)?;
                self.constants.code(&code)
            } else if self.words.contains_key(&word) {
                continue;
            } else if base.words().contains(&word) {
                Some(self.constants.word(&word))
            } else if let Some(rule) = rules.get(&word, self.limits)? {
                let tool = shape(&rule.effect).and_then(|shape| self.toolkit.lookup(&shape));
                if let Some(tool) = tool.filter(|&tool| self.toolkit.cost(tool) < MISSING) {
                    self.constants.code(&[Symbol::Tool(tool)])
                } else if open.insert(word.clone()) {
                    let definition = self.definition(rule.effect.lambda())?;
                    let mentioned: Vec<_> = definition.words().map(|w| (w.clone(), None)).collect();
                    pending.push((word, Some(definition)));
                    pending.extend(mentioned);
                    continue;
                } else {
                    return Err(Failure::Recursive(word));
                }
            } else {
                Some(self.constants.word(&word))
            };
            self.words.insert(word, item);
        }
        Ok(())
    }

    /// An opaque quotation must come out as written, so those that a rule only runs go first.
    fn definition(&self, rule: Term) -> Result<Term, Limit> {
        if self.toolkit.transparent() {
            return Ok(rule);
        }
        let Toolkit { rules, options, .. } = self.toolkit;
        let reduce = |limits: &Limits| bound_form(&rule, rules, options.quotations, limits);
        Ok(briefly(&rule, self.limits, reduce)?.unwrap_or(rule))
    }

    fn term(&mut self, term: &Term) -> Result<Vec<Symbol>, Failure> {
        let tokens = term.tokens();
        // The name of each open lambda, and where its body starts in `out`.
        let (mut names, mut starts, mut out) = (Vec::new(), Vec::new(), Vec::new());
        let (mut quotations, mut params) = (0usize, Vec::new());
        for (at, token) in tokens.iter().enumerate() {
            let frozen = quotations > 0 && !self.toolkit.transparent();
            match token {
                Token::Open => {
                    quotations += 1;
                    out.push(Symbol::Open);
                }
                Token::Close => {
                    quotations -= 1;
                    out.push(Symbol::Close);
                }
                Token::Var(index) => out.push(Symbol::Var(starts.len() as u32 - 1 - index)),
                Token::Word(word) => {
                    let item = self.words[word];
                    if frozen && item.and_then(|item| self.constants.spelling(item)) != Some(word) {
                        return Err(Failure::Inexact);
                    }
                    out.extend(item);
                }
                Token::Bind(_) if frozen => return Err(Failure::Inexact),
                Token::Bind(name) => {
                    names.push(name.clone());
                    starts.push(out.len());
                }
                Token::End => {
                    let start = starts.pop().unwrap_or(0);
                    params.push(starts.len() as u32);
                    if tokens.get(at + 1) == Some(&Token::End) && starts.last() == Some(&start) {
                        continue;
                    }
                    let unit =
                        Unit { params: std::mem::take(&mut params), body: out.split_off(start) };
                    out.extend(self.unit(unit, &names)?);
                    names.truncate(starts.len());
                }
            }
        }
        Ok(out)
    }

    /// Code for `unit` that holds only constants and the variables of enclosing lambdas.
    fn unit(&mut self, mut unit: Unit, names: &[Name]) -> Result<Vec<Symbol>, Failure> {
        self.limits.poll()?;
        let mut out = Vec::new();
        let code = if self.attempt.algorithm == Algorithm::Best {
            // Outer variables become further parameters, so the code is finished for good.
            let first = unit.params.last().copied().unwrap_or(0);
            let outer = |item: &Symbol| match *item {
                Symbol::Var(var) if var < first => Some(var),
                _ => None,
            };
            let mut outer: Vec<u32> = unit.body.iter().filter_map(outer).collect();
            outer.sort_unstable_by(|a, b| b.cmp(a));
            outer.dedup();
            out.extend(
                outer.iter().flat_map(|&var| [Symbol::Open, Symbol::Var(var), Symbol::Close]),
            );
            unit.params.extend(outer);
            let Eliminator { toolkit, limits, ref constants, attempt, .. } = *self;
            let (mut rest, scene) = (unit.clone(), Scene { toolkit, constants, names, limits });
            for group in groups(&unit, toolkit, attempt, limits)? {
                let outer = rest.params.split_off(group);
                let plan = plan(&rest, toolkit, attempt, limits)?;
                if let Some(explainer) = &mut self.explainer {
                    explainer.splits(scene, &rest, &plan)?;
                }
                rest = Unit { params: outer, body: plan.code };
            }
            rest.body
        } else {
            self.abstracted(&unit, names)?
        };
        let inputs =
            unit.params.iter().flat_map(|&var| [Symbol::Open, Symbol::Var(var), Symbol::Close]);
        // An inert word keeps one check from reaching into the one before it.
        let barrier = Symbol::Var(u32::MAX);
        self.check[0].extend(inputs.chain(code.iter().copied()).chain([barrier]));
        self.check[1].extend(unit.body.into_iter().chain([barrier]));
        self.limits.admit(self.check[0].len())?;
        out.extend(self.constants.fold(&code));
        Ok(out)
    }

    /// Applies a published algorithm to each variable in turn. The deepest must go first: its
    /// lambda is the innermost.
    fn abstracted(&mut self, unit: &Unit, names: &[Name]) -> Result<Vec<Symbol>, Failure> {
        let first_constant = self.constants.next();
        let mut body = unit.body.clone();
        for (index, &var) in unit.params.iter().enumerate() {
            self.limits.poll()?;
            self.limits.admit(self.written as usize)?;
            body = self.constants.fold(&body);
            let mut abstraction = Abstraction::new(self.attempt.algorithm, var, &body);
            let Eliminator { toolkit, limits, ref constants, .. } = *self;
            let scene = Scene { toolkit, constants, names, limits };
            let mut rule = None;
            loop {
                if let Some(explainer) = &mut self.explainer {
                    explainer.abstraction(scene, &unit.params[index..], &abstraction, rule)?;
                }
                rule = abstraction.step();
                if rule.is_none() {
                    break;
                }
            }
            let done = abstraction.done;
            self.written +=
                done.iter().filter(|item| matches!(item, Symbol::Tool(_))).count() as u64;
            self.work = self.work.saturating_sub(body.len() as u64);
            match self.attempt.to_beat {
                Some(cost) if self.written > cost || self.work == 0 => return Err(Failure::Beaten),
                None if self.work == 0 => return Err(Limit::Work(self.limits.steps).into()),
                _ => body = done,
            }
        }
        Ok(self.constants.unfold(&body, first_constant, self.limits)?)
    }

    fn finish(self, code: &[Symbol]) -> Result<Draft, Failure> {
        let Eliminator { toolkit, limits, ref constants, .. } = self;
        let code = constants.unfold(code, 0, limits)?;
        let lacking = |item: &Symbol| match *item {
            Symbol::Tool(tool) if toolkit.cost(tool) == MISSING => Some(tool),
            _ => None,
        };
        if let Some(tool) = code.iter().chain(&self.check[0]).find_map(lacking) {
            return Err(Failure::Lacks(tool));
        }
        let word = |item: Symbol| constants.spelling(item).expect("finished code holds only words");
        let spell = |item: Symbol| Token::Word(word(item).clone());
        let program = Term::new(toolkit.lower(&code, spell, limits)?);
        if !is_allowed(&program, toolkit.base) {
            return Err(Failure::Unwritable);
        }
        let cost = toolkit.price(program.tokens());
        if self.attempt.to_beat.is_some_and(|rival| cost >= rival) {
            return Err(Failure::Beaten);
        }
        self.verify()?;
        let rewrites = self.explainer.map_or_else(Vec::new, |it| it.finish(toolkit, &code));
        Ok(Draft { program, cost, rewrites, uses_lemmas: toolkit.any_uses_lemmas(&code) })
    }

    fn verify(&self) -> Result<(), Failure> {
        let Toolkit { rules, options, .. } = self.toolkit;
        let mut inert: FxHashMap<Symbol, Name> = FxHashMap::default();
        let mut spell = |item: Symbol| {
            let next = inert.len();
            Token::Word(inert.entry(item).or_insert_with(|| Name::internal(next)).clone())
        };
        let program = Term::new(self.toolkit.lower(&self.check[0], &mut spell, self.limits)?);
        let result = reduce(&program, rules, options.quotations, self.limits)?.term;
        let expected = self.toolkit.lower(&self.check[1], &mut spell, self.limits)?;
        debug_assert!(result.tokens() == expected || !self.toolkit.transparent(), "{program}");
        if result.tokens() == expected { Ok(()) } else { Err(Failure::Inexact) }
    }
}
