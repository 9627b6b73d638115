//! A term's effect, and Kerby's classes.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::calculus::reduce::{Quotations, bound_form, reduce};
use crate::calculus::rules::{Effect, Rules};
use crate::calculus::syntax::FreshNames;
use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// A class of programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Class {
    /// Lambdas, then nothing but their variables and quotations.
    Combinator,
    /// Pure, but no combinator.
    PseudoCombinator,
    /// Free of inert words.
    Pure,
    /// A combinator whose body, and each quotation in it, is quotations and then one variable.
    Applicative,
    /// Pure, and neither drops nor copies: each variable is used once.
    Linear,
    /// Pure, and drops nothing: each variable is used.
    Conservative,
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Class::Combinator => "combinator",
            Class::PseudoCombinator => "pseudo-combinator",
            Class::Pure => "pure",
            Class::Applicative => "applicative",
            Class::Linear => "linear",
            Class::Conservative => "conservative",
        })
    }
}

/// The result of [`info`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The quotations that the term takes before it runs one or meets an inert word, and what
    /// becomes of them.
    pub effect: Option<Effect>,
    /// The classes that the term is proved to be in.
    pub classes: Vec<Class>,
    /// What stopped the reduction. Without one, there is an effect and every class is listed.
    pub limit: Option<Limit>,
}

/// Finds the effect and classes of `term`, which are those of its normal form.
///
/// ```
/// use catcomb::{Class, Limits, Quotations, Rules, info};
///
/// let (rules, limits) = (Rules::builtin(), Limits::default());
/// let found = info(&"cake k".parse()?, &rules, Quotations::Transparent, &limits);
/// assert_eq!(found.effect.unwrap().to_string(), "[B] [A] -- A [B]");
/// assert!(found.classes.contains(&Class::Linear));
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn info(term: &Term, rules: &Rules, quotations: Quotations, limits: &Limits) -> Info {
    let mut found = Info { effect: None, classes: Vec::new(), limit: None };
    let mut study = || {
        // The outermost level may end where a quotation does not, and then gives the effect.
        let arity = leading_lambdas(&bound_form(term, rules, Quotations::Opaque, limits)?);
        let whole = bound_form(term, rules, quotations, limits);
        let whole = whole.map(|form| found.classes = classes(&form, rules));
        let depth = if whole.is_ok() { quotations } else { Quotations::Opaque };
        found.effect = Some(effect(term, arity, rules, depth, limits)?);
        whole
    };
    found.limit = study().err();
    if found.limit.is_some() && found.classes.is_empty() && is_pure(term, rules) {
        // A combinator is a normal form, which a loop never reaches.
        let loops = found.limit == Some(Limit::Loop);
        found.classes.extend(loops.then_some(Class::PseudoCombinator));
        found.classes.push(Class::Pure);
    }
    found
}

fn leading_lambdas(form: &Term) -> usize {
    form.tokens().iter().take_while(|token| matches!(token, Token::Bind(_))).count()
}

fn effect(
    term: &Term,
    arity: usize,
    rules: &Rules,
    quotations: Quotations,
    limits: &Limits,
) -> Result<Effect, Limit> {
    // Each parameter costs two names and their table entries, beside its three tokens.
    limits.admit(arity.saturating_mul(8))?;
    let params = (0..arity).map(Name::internal).collect();
    let unnamed = Effect::new(params, Term::default());
    let body = reduce(&unnamed.inputs().then(term), rules, quotations, limits)?.term;
    let mut fresh = FreshNames::avoiding(body.words().filter(|word| !word.is_internal()));
    let letters = std::iter::repeat_with(|| fresh.letter());
    let mut names: Vec<Name> = letters.filter(|name| !rules.defines(name)).take(arity).collect();
    names.reverse();
    Ok(Effect::new(unnamed.params().to_vec(), body).renamed(names))
}

fn classes(form: &Term, rules: &Rules) -> Vec<Class> {
    // Words with rules are left only in opaque quotations.
    if !is_pure(form, rules) {
        return Vec::new();
    }
    let (arity, uses) = (leading_lambdas(form), form.variable_uses());
    let plain = form.words().next().is_none();
    let combinator = plain && uses.len() == arity;
    let body = &form.tokens()[arity..form.tokens().len() - arity];
    let holds = [
        (Class::Combinator, combinator),
        (Class::PseudoCombinator, !combinator),
        (Class::Pure, true),
        (Class::Applicative, combinator && is_applicative(body)),
        (Class::Linear, plain && uses.iter().all(|&uses| uses == 1)),
        (Class::Conservative, plain && uses.iter().all(|&uses| uses >= 1)),
    ];
    holds.into_iter().filter_map(|(class, holds)| holds.then_some(class)).collect()
}

/// Whether every sequence in `body` ends with a variable and has no other.
fn is_applicative(body: &[Token]) -> bool {
    let is_variable = |token: &Token| matches!(token, Token::Var(_));
    body.last().is_some_and(is_variable)
        && body.windows(2).all(|pair| is_variable(&pair[0]) == (pair[1] == Token::Close))
}

/// Whether every word of `term` has a rule, and so on through the bodies of those rules.
fn is_pure(term: &Term, rules: &Rules) -> bool {
    let no_room = Limits { memory: 0, ..Limits::default() };
    let mut seen = FxHashSet::default();
    let mut unseen: Vec<Name> = Vec::new();
    let mut note = |word: &Name, unseen: &mut Vec<Name>| {
        if seen.insert(word.clone()) {
            unseen.push(word.clone());
        }
    };
    term.words().for_each(|word| note(word, &mut unseen));
    while let Some(word) = unseen.pop() {
        if !rules.defines(&word) {
            return false;
        }
        // The member of a scheme need not be built: its body holds only its parameters.
        let Ok(Some(rule)) = rules.get(&word, &no_room) else {
            continue;
        };
        let params: FxHashSet<&Name> = rule.effect.params().iter().collect();
        let words = rule.effect.body().words().filter(|word| !params.contains(word));
        words.for_each(|word| note(word, &mut unseen));
    }
    true
}
