//! Equality of code with operations.

use super::unknown::unknown_word;
use crate::api::terms::{Computation, Machine, Words, evaluate, seek_witness};
use crate::calculus::equality::{Comparison, Theory, Verdict, equal};
use crate::calculus::rules::Rules;
use crate::calculus::term::{Term, Token};
use crate::languages::{Assembly, Evidence};
use crate::support::error::excerpt;
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

fn unknown(limit: Limit) -> Comparison {
    Comparison { verdict: Verdict::Unknown(limit), theory: None, witness: None }
}

impl Machine {
    /// As [`equal`], where operations are not inert. Terms that hold any are equal if they have the
    /// same dataflow graph. They are different only if inputs were found on which they differ.
    /// In Forth, Factor and Joy, a difference that rests on a word with no known meaning is unknown.
    ///
    /// ```
    /// use catcomb::{Dialect, Limits, Machine, Rules, Theory, Verdict};
    ///
    /// let (forth, rules) = (Machine::from(Dialect::Forth), Rules::builtin());
    /// let [left, right] = ["swap negate swap", ">r negate r>"].map(|text| forth.read(text, &rules).unwrap().0);
    /// let comparison = forth.equal(&left, &right, &rules, Theory::Transparent, &Limits::default());
    /// assert_eq!(comparison.verdict, Verdict::Equal);
    /// ```
    pub fn equal(
        &self,
        left: &Term,
        right: &Term,
        rules: &Rules,
        theory: Theory,
        limits: &Limits,
    ) -> Comparison {
        if let Some(assembly) = &self.assembly {
            return self.compare_between_barriers(
                &**assembly,
                [left, right],
                rules,
                theory,
                limits,
            );
        }
        let (comparison, is_code) = self.compare([left, right], rules, theory, limits);
        if is_code || !self.dialect.is_general_purpose() {
            return comparison;
        }
        let Some(word) = unknown_word(&self.reader(rules), [left, right], &comparison, false)
        else {
            return comparison;
        };
        let word = excerpt(&self.dialect.show_word(word, rules));
        Comparison { verdict: Verdict::Unknown(Limit::UnknownWord(word.into())), ..comparison }
    }

    /// If [`Machine::equal`] found `sides` different, a word with no rule that is left in their normal
    /// forms, and is no variable. With a rule for it they might be equal.
    pub(crate) fn inert_word<'c>(
        &self,
        sides: [&'c Term; 2],
        comparison: &'c Comparison,
        rules: &Rules,
    ) -> Option<&'c Name> {
        if !matches!(comparison.verdict, Verdict::Different(..)) || comparison.witness.is_some() {
            return None;
        }
        unknown_word(&self.reader(rules), sides, comparison, false)
    }

    /// As [`Machine::equal`], on a machine that may have barriers.
    fn compare_between_barriers(
        &self,
        assembly: &dyn Assembly,
        sides: [&Term; 2],
        rules: &Rules,
        theory: Theory,
        limits: &Limits,
    ) -> Comparison {
        if sides[0] != sides[1] && sides.iter().any(|side| assembly.counts_bytes(side)) {
            return unknown(Limit::OwnBytes);
        }
        let canonical = |term: &Term| {
            let token = |token: &Token| match token {
                Token::Word(word) => Token::Word(assembly.canonical(word)),
                other => other.clone(),
            };
            Term::new(term.tokens().iter().map(token).collect())
        };
        let sides = sides.map(canonical);
        let compare = |sides: [&Term; 2]| self.compare(sides, rules, theory, limits).0;
        let [left, right] = sides.each_ref().map(|side| self.stretches(side));
        if let (Ok(None), Ok(None)) = (&left, &right) {
            return compare(sides.each_ref());
        }
        // Programs are equal if their barriers and the code between them are. A difference proves
        // nothing, since a barrier before it may never return.
        let [left, right] = [left, right].map(|side| side.ok().flatten().unwrap_or_default());
        let parts = left.iter().zip(&right).map(|(left, right)| compare([left, right]));
        let theories = parts.map(|part| part.theory.filter(|_| part.verdict == Verdict::Equal));
        match theories
            .collect::<Option<Vec<Theory>>>()
            .filter(|_| left.len() == right.len())
            .and_then(|all| all.into_iter().max())
        {
            Some(theory) => {
                Comparison { verdict: Verdict::Equal, theory: Some(theory), witness: None }
            }
            None => unknown(Limit::Operations),
        }
    }

    /// As [`Machine::equal`], and whether both sides were understood as code.
    pub(super) fn compare(
        &self,
        [left, right]: [&Term; 2],
        rules: &Rules,
        theory: Theory,
        limits: &Limits,
    ) -> (Comparison, bool) {
        // What holds with the operations inert holds whatever they do.
        let inert = match self.own {
            None => equal(left, right, rules, theory, limits),
            Some(_) => unknown(Limit::Operations),
        };
        let Some(both) = (inert.verdict != Verdict::Equal).then(|| left.clone().then(right)) else {
            return (inert, false);
        };
        let has_operations = self.has_operations(&both, rules, limits) != Ok(false);
        if !has_operations && self.has_items(&both, rules, limits) != Ok(true) {
            return (inert, false);
        }
        let codes = |words| {
            let code = |side| evaluate(side, self, rules, words, limits).ok();
            Some([code(left)?, code(right)?])
        };
        let Some([first, second]) = codes(Words::Expanded).or_else(|| codes(Words::AsStated))
        else {
            return match (limits.poll(), &inert.verdict) {
                (Err(limit), _) => (unknown(limit), false),
                (_, Verdict::Different(..)) if has_operations => {
                    (Comparison { theory: inert.theory, ..unknown(Limit::Operations) }, false)
                }
                _ => (inert, false),
            };
        };
        let different = |theory, witness| {
            let verdict = match inert.verdict {
                Verdict::Different(..) if !has_operations => inert.verdict.clone(),
                _ => Verdict::Different(left.clone(), right.clone()),
            };
            Comparison { verdict, theory, witness: Some(witness) }
        };
        let equal_in =
            |weakest| Comparison { verdict: Verdict::Equal, theory: Some(weakest), witness: None };
        let needs = |code: &Computation| code.inputs.len();
        let comparison = if !first.graph.same_as(&second.graph) {
            match seek_witness([&first, &second], self, rules, limits) {
                Ok(Evidence::Differ(witness)) => different(None, witness),
                Ok(Evidence::Same) => equal_in(Theory::Opaque),
                // Without operations, the verdict of the calculus stands.
                Ok(Evidence::Inconclusive) if !has_operations => return (inert, false),
                Ok(Evidence::Inconclusive) => unknown(Limit::Operations),
                Err(limit) => unknown(limit),
            }
        } else if needs(&first) == needs(&second) {
            equal_in(Theory::Opaque)
        } else if theory == Theory::Eta {
            equal_in(Theory::Eta)
        } else {
            let (left, right) = (needs(&first), needs(&second));
            different(Some(Theory::Eta), format!("one needs {left} items and the other {right}"))
        };
        (comparison, true)
    }
}
