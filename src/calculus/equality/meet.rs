//! Proves terms equal without normal forms, by finding a term that both reduce to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Theory;
use crate::calculus::reduce::{Quotations, bound_form, contract, redexes};
use crate::calculus::rules::Rules;
use crate::calculus::term::{Term, Token, partners};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// The tokens of all the terms that one search may look at.
const EFFORT: usize = 1 << 20;
/// The steps spent on the outermost level of a term before it is taken to have no end.
const STEPS: u64 = 10_000;

/// Whether `left` and `right` were proved equal in `theory`. `false` proves nothing.
pub(super) fn meet(
    left: &Term,
    right: &Term,
    rules: &Rules,
    theory: Theory,
    limits: &Limits,
) -> bool {
    let effort = EFFORT + 8 * (left.tokens().len() + right.tokens().len());
    let effort = effort.min(limits.memory / 128);
    let limits = Limits { memory: effort * 64, ..limits.with_steps(STEPS) };
    let mut search = Search { rules, theory, limits, effort, names: 0 };
    search.prove([left.clone(), right.clone()]) == Ok(true)
}

struct Search<'a> {
    rules: &'a Rules,
    theory: Theory,
    limits: Limits,
    /// The tokens left to look at.
    effort: usize,
    /// The number of variables that have been given a name.
    names: usize,
}

/// A term, under this many lambdas whose variables it holds as words.
type State = (usize, Term);

impl Search<'_> {
    fn prove(&mut self, sides: [Term; 2]) -> Result<bool, Limit> {
        // Taking terms apart goes on for ever if both unfold for ever, so it gets half the effort.
        let reserve = self.effort / 2;
        self.effort -= reserve;
        if self.theory != Theory::Opaque && self.piecewise(sides.clone()) == Ok(true) {
            return Ok(true);
        }
        self.effort += reserve;
        self.search(sides)
    }

    /// Compares outermost levels, then their quotations pair by pair, searching only where a level
    /// has no end.
    fn piecewise(&mut self, sides: [Term; 2]) -> Result<bool, Limit> {
        let mut pairs = vec![sides];
        while let Some(pair) = pairs.pop() {
            self.spend(64 + pair[0].tokens().len() + pair[1].tokens().len())?;
            if pair[0] == pair[1] {
                continue;
            }
            let outer = |side| bound_form(side, self.rules, Quotations::Opaque, &self.limits);
            if let (Ok(left), Ok(right)) = (outer(&pair[0]), outer(&pair[1])) {
                let (left, right) = (self.split(&left), self.split(&right));
                if left.outline == right.outline {
                    self.names += left.outline.len();
                    pairs.extend(left.quotations.into_iter().zip(right.quotations).map(Into::into));
                    continue;
                }
            }
            if !self.search(pair)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Takes a bound form apart. The variables of its outermost lambdas become words.
    fn split(&self, form: &Term) -> Parts {
        let (tokens, partner) = (form.tokens(), partners(form.tokens()));
        let mut parts = Parts { outline: Vec::new(), quotations: Vec::new() };
        let mut names = Vec::new();
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            parts.outline.push(token.clone());
            match token {
                Token::Bind(_) => names.push(self.variable(names.len())),
                Token::Open => {
                    parts.quotations.push(Term::opened(&tokens[at + 1..partner[at]], &names));
                    at = partner[at];
                }
                _ => {}
            }
            at += 1;
        }
        parts
    }

    /// A word that no text can spell, and that no enclosing level has used.
    fn variable(&self, level: usize) -> Name {
        Name::internal(format_args!("meet{}", self.names + level))
    }

    /// Reduces both sides in every order, the smallest and nearest terms first.
    fn search(&mut self, sides: [Term; 2]) -> Result<bool, Limit> {
        let mut seen: FxHashMap<Rc<State>, usize> = FxHashMap::default();
        let mut states: Vec<(Rc<State>, usize)> = Vec::new();
        // A queue for each side, so that one which only grows still gets its turn.
        let mut queues = [BinaryHeap::new(), BinaryHeap::new()];
        let mut found: Vec<(usize, State, usize)> =
            sides.into_iter().enumerate().map(|(side, term)| (side, (0, term), 0)).collect();
        loop {
            for (side, state, distance) in found.drain(..) {
                match seen.get(&state) {
                    Some(&other) if other != side => return Ok(true),
                    Some(_) => continue,
                    None => {}
                }
                queues[side].push(Reverse((state.1.tokens().len() + distance, states.len())));
                let state = Rc::new(state);
                seen.insert(state.clone(), side);
                states.push((state, distance));
            }
            if queues.iter().all(BinaryHeap::is_empty) {
                return Ok(false);
            }
            for (side, queue) in queues.iter_mut().enumerate() {
                let Some(Reverse((_, index))) = queue.pop() else { continue };
                let (state, distance) = &states[index];
                let next = self.successors(state)?;
                found.extend(next.into_iter().map(|state| (side, state, distance + 1)));
            }
        }
    }

    fn successors(&mut self, (lambdas, term): &State) -> Result<Vec<State>, Limit> {
        let mut next = Vec::new();
        for redex in redexes(term, self.rules, self.theory.quotations(), &self.limits)? {
            let reduct = contract(term, &redex, &self.limits)?;
            self.spend(8 + reduct.tokens().len())?;
            next.push((*lambdas, reduct));
        }
        if self.theory == Theory::Eta || self.starves(term)? {
            self.spend(8 + term.tokens().len())?;
            next.push((lambdas + 1, Term::word(self.variable(*lambdas)).quoted().then(term)));
        }
        Ok(next)
    }

    /// Whether the first word or lambda of `term` is short of quotations.
    fn starves(&self, term: &Term) -> Result<bool, Limit> {
        let (tokens, partner) = (term.tokens(), partners(term.tokens()));
        let (mut at, mut present) = (0, 0);
        while tokens.get(at) == Some(&Token::Open) {
            (at, present) = (partner[at] + 1, present + 1);
        }
        Ok(match tokens.get(at) {
            Some(Token::Word(word)) => self
                .rules
                .get(word, &self.limits)?
                .is_some_and(|rule| rule.effect.arity() > present),
            Some(Token::Bind(_)) => present == 0,
            _ => false,
        })
    }

    fn spend(&mut self, tokens: usize) -> Result<(), Limit> {
        self.effort = self.effort.checked_sub(tokens).ok_or(Limit::Work(self.limits.steps))?;
        self.limits.poll()
    }
}

struct Parts {
    /// The outermost level, with an `Open` for each quotation.
    outline: Vec<Token>,
    quotations: Vec<Term>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calculus::equality::normal_form;

    #[test]
    fn terms_meet_only_if_their_normal_forms_agree() {
        let (rules, limits) = (Rules::builtin(), Limits { memory: 1 << 18, ..Limits::default() });
        let pieces = ["[]", "i", "swap", "dup", "zap", "dip", "[swap]", "[i]", "F", r"X\ [X]", "X"];
        let pair = || proptest::array::uniform2(proptest::sample::select(pieces.to_vec()));
        let met = crate::testing::check(3000, [pair(), pair(), pair()], |pairs| {
            let [shared, left, right] = pairs.map(|pair| pair.join(" "));
            let (texts, mut met) = ([left, right], 0);
            let [left, right] = texts.map(|text| format!("[{shared}] {text}").parse().unwrap());
            for theory in [Theory::Opaque, Theory::Transparent, Theory::Eta] {
                let form = |term| normal_form(term, &rules, theory, &limits).ok();
                if let (Some(a), Some(b)) = (form(&left), form(&right))
                    && meet(&left, &right, &rules, theory, &limits)
                {
                    assert_eq!(a, b, "{left} and {right} in the {theory} theory");
                    met += usize::from(left != right);
                }
            }
            met
        });
        assert!(met > 50, "{met}");
    }
}
