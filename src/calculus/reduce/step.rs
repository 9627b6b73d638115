//! Reduction one rewrite at a time. This is the definition that faster machines are held against.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Quotations;
use crate::calculus::rules::{Rule, Rules};
use crate::calculus::term::{Term, Token, partners};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// One rewrite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The term before it.
    pub term: Term,
    /// The tokens of `term` that are rewritten.
    pub redex: Range<usize>,
    /// The word that fires, or a lambda such as `A\`.
    pub rule: Name,
}

impl Step {
    /// The text of the term, and the bytes of it that are the redex.
    pub fn marked(&self) -> (String, Range<usize>) {
        crate::calculus::syntax::print(&self.term, self.redex.clone())
    }
}

/// The steps of a reduction, as an iterator that ends at the normal form, or after a limit or a loop.
///
/// ```
/// use catcomb::{Limits, Quotations, Rules, Trace};
///
/// let (rules, limits) = (Rules::builtin(), Limits::default());
/// let mut trace = Trace::new("[A] dup i".parse()?, &rules, Quotations::Transparent, &limits);
/// assert_eq!(trace.by_ref().count(), 2);
/// assert_eq!(trace.term().to_string(), "[A] A");
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Debug)]
pub struct Trace<'a> {
    term: Term,
    rules: &'a Rules,
    quotations: Quotations,
    limits: &'a Limits,
    steps: u64,
    /// The term when `steps` was last a power of two, to which a loop must come back.
    earlier: Option<Term>,
    stopped: bool,
}

impl<'a> Trace<'a> {
    /// Starts from `term`.
    pub fn new(term: Term, rules: &'a Rules, quotations: Quotations, limits: &'a Limits) -> Self {
        Trace { term, rules, quotations, limits, steps: 0, earlier: None, stopped: false }
    }

    /// The term reached so far.
    pub fn term(&self) -> &Term {
        &self.term
    }

    fn step(&mut self) -> Result<Option<Step>, Limit> {
        self.limits.poll()?;
        let all = redexes(&self.term, self.rules, self.quotations, self.limits)?;
        let Some(redex) = all.iter().min_by_key(|redex| (redex.quotation, redex.head)) else {
            return Ok(None);
        };
        if self.earlier.as_ref() == Some(&self.term) {
            return Err(Limit::Loop);
        }
        if self.steps.is_power_of_two() && self.limits.admit(8 * self.term.tokens().len()).is_ok() {
            self.earlier = Some(self.term.clone());
        }
        if self.steps == self.limits.steps {
            return Err(Limit::Steps(self.steps));
        }
        self.steps += 1;
        let next = contract(&self.term, redex, self.limits)?;
        self.limits.admit_text(&next)?;
        let rule = match &self.term.tokens()[redex.head] {
            Token::Bind(name) => format!("{name}\\").into(),
            Token::Word(name) => name.clone(),
            _ => unreachable!("a redex ends in a word or a lambda"),
        };
        let term = std::mem::replace(&mut self.term, next);
        Ok(Some(Step { term, redex: redex.span.clone(), rule }))
    }
}

impl Iterator for Trace<'_> {
    type Item = Result<Step, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.stopped {
            return None;
        }
        let step = self.step();
        self.stopped = step.is_err();
        step.transpose()
    }
}

/// A word or lambda with enough quotations on its left.
pub(crate) struct Redex {
    /// Where the contents of the enclosing quotation start; outer and left ones start first.
    quotation: usize,
    /// The word or lambda.
    head: usize,
    span: Range<usize>,
    /// `None` for a lambda.
    rule: Option<Arc<Rule>>,
}

pub(crate) fn redexes(
    term: &Term,
    rules: &Rules,
    quotations: Quotations,
    limits: &Limits,
) -> Result<Vec<Redex>, Limit> {
    let tokens = term.tokens();
    let partner = partners(tokens);
    let mut known: FxHashMap<&Name, Option<Arc<Rule>>> = FxHashMap::default();
    let mut enclosing = Vec::new();
    let mut out = Vec::new();
    for (head, token) in tokens.iter().enumerate() {
        let rule = match token {
            Token::Open => {
                enclosing.push(head + 1);
                continue;
            }
            Token::Close => {
                enclosing.pop();
                continue;
            }
            Token::Var(_) | Token::End => continue,
            _ if quotations == Quotations::Opaque && !enclosing.is_empty() => continue,
            Token::Bind(_) => None,
            Token::Word(name) => {
                if !known.contains_key(name) {
                    known.insert(name, rules.get(name, limits)?);
                }
                let Some(rule) = &known[name] else { continue };
                Some(rule.clone())
            }
        };
        let arity = rule.as_ref().map_or(1, |rule| rule.effect.arity());
        let start = (0..arity).try_fold(head, |start, _| {
            (start > 0 && tokens[start - 1] == Token::Close).then(|| partner[start - 1])
        });
        if let Some(start) = start {
            let quotation = enclosing.last().copied().unwrap_or(0);
            out.push(Redex { quotation, head, span: start..partner[head] + 1, rule });
        }
    }
    Ok(out)
}

pub(crate) fn contract(term: &Term, redex: &Redex, limits: &Limits) -> Result<Term, Limit> {
    let tokens = term.tokens();
    let operands = &tokens[redex.span.start..redex.head];
    let partner = partners(operands);
    let mut arguments = Vec::new();
    let mut at = 0;
    while at < operands.len() {
        arguments.push(&operands[at + 1..partner[at]]);
        at = partner[at] + 1;
    }
    let (body, params) = match &redex.rule {
        Some(rule) => (rule.effect.body().tokens(), rule.effect.params()),
        None => (&tokens[redex.head + 1..redex.span.end - 1], &[][..]),
    };
    let named: FxHashMap<&Name, &[Token]> = params.iter().zip(arguments.iter().copied()).collect();
    let mut out = tokens[..redex.span.start].to_vec();
    let mut depth = 0;
    for token in body {
        match token {
            Token::Word(name) if named.contains_key(name) => lift(named[name], depth, &mut out),
            Token::Var(index) if *index == depth => lift(arguments[0], depth, &mut out),
            Token::Var(index) if *index > depth => out.push(Token::Var(index - 1)),
            _ => out.push(token.clone()),
        }
        depth = token.depth_after(depth);
        limits.admit(out.len() + tokens.len() - redex.span.end)?;
    }
    out.extend_from_slice(&tokens[redex.span.end..]);
    Ok(Term::new(out))
}

/// Copies `tokens` to a place under `lambdas` more lambdas.
fn lift(tokens: &[Token], lambdas: u32, out: &mut Vec<Token>) {
    let mut depth = 0;
    for token in tokens {
        out.push(match token {
            Token::Var(index) if *index >= depth => Token::Var(index + lambdas),
            _ => token.clone(),
        });
        depth = token.depth_after(depth);
    }
}
