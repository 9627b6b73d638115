//! Properties that no program over a base can break, and so prove that an effect is out of reach.
//!
//! Each is a property of a term and the variables in it. It holds of a goal's inputs followed by
//! any program, if there is at least one input: with none, the empty program lacks [`Bracket`]. If it
//! holds of the body of every rule, read with the rule's parameters as the variables, then every step
//! keeps it. So a goal with inputs whose body lacks it has no program.
//!
//! **The linear view.** Suppose that no rule drops a parameter, and call a variable *linear* if it
//! occurs once in the goal. Its count never falls, so it occurs once in every term on the way. Each
//! step that moves it therefore has it in an argument whose parameter occurs once in the body. The
//! other arguments hold no linear variable, so to the linear ones they are as any code that the body
//! might have spelled out. The argument for each property thus goes through with only the linear
//! variables as the term's variables, and only those parameters as the rule's. The other parameters
//! count as words, which is the worst that their contents can be: no property is harder to keep with a
//! quotation, or with nothing, in the place of a word. The three properties that only count are the
//! same in both views, and so is [`Bracket`], which speaks of no variable.
//!
//! **Example.** `[B] [A] p == [A] [B] [B]` changes which item comes first and which comes last. But only
//! `A` is linear in it, so it keeps the [`Order`] of linear variables, and `swap` is out of its reach.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::counting::{Counting, Miscount};
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    /// No variable occurs twice. `counting.rs` has the argument for this and the next.
    NoCopy,
    /// Every variable occurs.
    NoDrop,
    /// Every variable occurs, and none exactly twice. A count that grows, grows by two or more.
    NoPair,
    /// Every variable is inside a quotation. A step adds the parameter's depth, less one, to it.
    NoUnwrap,
    /// No variable is inside two quotations, for the same reason.
    NoWrap,
    /// No quotation holds two different variables, since none in a body holds two parameters.
    NoJoin,
    /// In each sequence, variables come only up to its first term that is not a quotation. So a
    /// redex that holds a variable has none after it, and its body is spliced in at the end.
    NoBuriedRun,
    /// Inside a quotation, only quotations follow a term that holds a variable. So no redex there
    /// holds one, and a body adds nothing but quotations after an argument's contents.
    NoAppend,
    /// No variable occurs twice, and they stand in their order. A redex's arguments stand side by
    /// side, and the body has each at most once and in that order, so a step only deletes variables.
    /// So `zap`, `cat` and `i` cannot make `swap`.
    Order,
    /// Every variable occurs, and their first occurrences stand in their order. The first copies of
    /// the arguments in a body stand as the arguments did, and a later copy holds no first occurrence.
    /// So `dup` and `over`, which leaves `[B] [A] [B]`, cannot make `swap`.
    FirstOrder,
    /// Every variable occurs, and their last occurrences stand in their order, by the same argument
    /// from the other end. So `dup` and `tuck`, which leaves `[A] [B] [A]`, cannot make `swap`.
    LastOrder,
    /// Nothing but opening brackets precedes the deepest variable. A redex that holds it has it in
    /// its deepest argument, which the body puts first again.
    Bottom,
    /// The term holds a quotation, as the last step leaves one.
    Bracket,
    /// No quotation runs two variables. Only for opaque quotations, which never change inside.
    NoSplice,
}

use Property::*;

pub(super) const PROPERTIES: [Property; 14] = [
    NoCopy,
    NoDrop,
    NoPair,
    NoUnwrap,
    NoWrap,
    NoJoin,
    NoBuriedRun,
    NoAppend,
    Order,
    FirstOrder,
    LastOrder,
    Bottom,
    Bracket,
    NoSplice,
];

/// A property that every rule of a base keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Invariant {
    pub property: Property,
    /// Whether it speaks only of the variables that occur once. Where nothing is ever dropped, such
    /// a variable was never copied, so it passed only through parameters that occur once.
    linear: bool,
}

/// For each parameter of `effect`, its place from the deepest and how often it occurs.
pub(crate) fn counts(effect: &Effect) -> FxHashMap<&Name, (usize, usize)> {
    let mut params: FxHashMap<_, _> =
        effect.params().iter().enumerate().map(|(at, name)| (name, (at, 0))).collect();
    for word in effect.body().words() {
        params.entry(word).and_modify(|(_, count)| *count += 1);
    }
    params
}

/// What a walk over a body has seen of one sequence.
#[derive(Clone, Copy, Default)]
struct Sequence {
    /// Whether a term that is not a quotation has come, in it or in a sequence around it.
    past_run: bool,
    runs_variable: bool,
    holds_variable: bool,
}

/// The properties of `effect`'s body, as a set of bits; of its linear variables alone, if `linear`.
fn properties(effect: &Effect, linear: bool) -> u32 {
    let (mut params, lambdas) = (counts(effect), effect.body().variable_uses());
    let mut broken = 0;
    let mut deny = |property: Property, when: bool| broken |= u32::from(when) << property as u32;
    for count in params.values().map(|(_, count)| *count).chain(lambdas.iter().copied()) {
        deny(NoCopy, count > 1);
        deny(NoDrop, count == 0);
        deny(NoPair, count == 0 || count == 2);
        deny(Order, count > 1 && !linear);
        deny(FirstOrder, count == 0);
        deny(LastOrder, count == 0);
    }
    // A lambda is a rule of one parameter that fires later, on an item that the body does not show.
    // How often it uses that item was counted above. Where it puts the item is not followed by the
    // walk below, so only the properties that count are granted.
    if !lambdas.is_empty() {
        return !broken & (1 << NoCopy as u32 | 1 << NoDrop as u32 | 1 << NoPair as u32);
    }
    params.retain(|_, (_, count)| !linear || *count == 1);
    let tokens = effect.body().tokens();
    let mut seen: Vec<usize> = vec![0; effect.arity()];
    let (mut sequence, mut enclosing) = (Sequence::default(), Vec::new());
    // The variable of the current outermost quotation, and the latest to have come first or last.
    let (mut held, mut firsts, mut lasts) = (None, 0, 0);
    for token in tokens {
        let is_bare = matches!(token, Token::Word(_));
        deny(NoAppend, is_bare && !enclosing.is_empty() && sequence.holds_variable);
        match token {
            Token::Open => {
                held = held.filter(|_| !enclosing.is_empty());
                enclosing.push(sequence);
                sequence = Sequence { past_run: sequence.past_run, ..Sequence::default() };
            }
            Token::Close => {
                let inside = sequence;
                sequence = enclosing.pop().unwrap_or_default();
                sequence.holds_variable |= inside.holds_variable;
            }
            Token::Word(name) if params.contains_key(name) => {
                let ((var, count), depth) = (params[name], enclosing.len());
                deny(NoUnwrap, depth == 0);
                deny(NoWrap, depth > 1);
                deny(NoJoin, depth > 0 && *held.get_or_insert(var) != var);
                deny(NoBuriedRun, sequence.past_run);
                deny(NoSplice, depth > 0 && sequence.runs_variable);
                seen[var] += 1;
                if seen[var] == 1 {
                    deny(Order, var < firsts);
                    deny(FirstOrder, var < std::mem::replace(&mut firsts, var));
                }
                if seen[var] == count {
                    deny(LastOrder, var < std::mem::replace(&mut lasts, var));
                }
                sequence = Sequence { past_run: true, runs_variable: true, holds_variable: true };
            }
            _ => sequence.past_run = true,
        }
    }
    if let Some(deepest) = effect.params().first().filter(|name| params.contains_key(name)) {
        let first = tokens.iter().find(|token| **token != Token::Open);
        deny(Bottom, !matches!(first, Some(Token::Word(name)) if name == deepest));
    }
    deny(Bracket, !tokens.contains(&Token::Open));
    !broken
}

/// The properties that some effects all have: of all their variables, and of the linear ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Profile([u32; 2]);

impl Profile {
    /// That of no effect at all.
    pub const ALL: Profile = Profile([!0; 2]);

    pub fn of(effect: &Effect) -> Profile {
        Profile([false, true].map(|linear| properties(effect, linear)))
    }

    pub fn and(self, other: Profile) -> Profile {
        Profile([0, 1].map(|view| self.0[view] & other.0[view]))
    }
}

/// The invariants of a base.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Invariants {
    kept: [u32; 2],
}

impl Invariants {
    pub fn of(
        base: &Base,
        rules: &Rules,
        quotations: Quotations,
        limits: &Limits,
    ) -> Result<Self, Limit> {
        let mut profile = Profile::ALL;
        for word in reachable(base, rules, limits)? {
            if let Some(rule) = rules.get(&word, limits)? {
                profile = profile.and(Profile::of(&rule.effect));
            }
        }
        Ok(Invariants::new(profile, quotations))
    }

    /// From the profile of every rule that a program can come to use.
    pub fn new(Profile(kept): Profile, quotations: Quotations) -> Self {
        let unsound = u32::from(quotations == Quotations::Transparent) << NoSplice as u32;
        let linear = if kept[0] & 1 << NoDrop as u32 == 0 { 0 } else { kept[1] };
        Invariants { kept: [kept[0] & !unsound, linear & !unsound] }
    }

    /// Whether none of the effects that make up `goals` is forbidden.
    pub fn allow(&self, goals: Profile) -> bool {
        (0..2).all(|view| self.kept[view] & !goals.0[view] == 0)
    }

    pub fn counting(&self) -> Counting {
        let broken = |property: Property| self.kept[0] & 1 << property as u32 == 0;
        Counting { copies: broken(NoCopy), drops: broken(NoDrop) }
    }

    /// An invariant that any program for `goal`, whose body is in normal form, would break.
    pub fn forbid(&self, goal: &Effect) -> Option<Invariant> {
        self.broken_by(goal).next()
    }

    pub(super) fn broken_by(&self, goal: &Effect) -> impl Iterator<Item = Invariant> {
        // With no inputs the start may lack `Bracket`. And a body with a lambda is granted few
        // properties, which is safe for a rule but does not show that a goal lacks the others.
        let applies = goal.arity() > 0 && !goal.body().has_lambda();
        [false, true].into_iter().filter(move |_| applies).flat_map(move |linear| {
            let broken = self.kept[usize::from(linear)] & !properties(goal, linear);
            let broken = PROPERTIES.into_iter().filter(move |&it| broken & 1 << it as u32 != 0);
            broken.map(move |property| Invariant { property, linear })
        })
    }
}

/// The words of `base`, and then those with rules that their bodies lead to.
pub(crate) fn reachable(base: &Base, rules: &Rules, limits: &Limits) -> Result<Vec<Name>, Limit> {
    let mut words = base.words().to_vec();
    let mut seen: FxHashSet<Name> = words.iter().cloned().collect();
    let mut next = 0;
    while let Some(word) = words.get(next) {
        next += 1;
        let Some(rule) = rules.get(word, limits)? else { continue };
        let body: Term = rule.effect.anonymous().body().clone();
        words.extend(
            body.words().filter(|w| rules.defines(w) && seen.insert((*w).clone())).cloned(),
        );
    }
    Ok(words)
}

impl fmt::Display for Invariant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.linear {
            f.write_str("no word drops an item, and among the items that it does not copy, ")?;
        }
        f.write_str(match self.property {
            NoCopy => Miscount::NO_COPY,
            NoDrop => Miscount::NO_DROP,
            NoPair => "no word drops an item, and none uses one exactly twice",
            NoUnwrap => "no word takes an item out of its quotation",
            NoWrap => "no word puts an item inside a second quotation",
            NoJoin => "no word puts two items into one quotation",
            NoBuriedRun => "no word has an item left to use after it runs something",
            NoAppend => "no word builds a quotation that runs something after an item",
            Order if self.linear => "no word changes their order",
            Order => "no word copies an item or changes the order of two",
            FirstOrder => "no word drops an item or changes which of two comes first",
            LastOrder => "no word drops an item or changes which of two comes last",
            Bottom => "every word puts its deepest item first",
            Bracket => "every word leaves a quotation behind",
            NoSplice => "no word joins the contents of two opaque quotations",
        })
    }
}
