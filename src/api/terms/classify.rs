//! Whether a goal is code with operations, or a matter for the pure calculus.

use rustc_hash::FxHashSet;

use super::dataflow::Dataflow;
use super::evaluate::{Computation, Fault, Words, evaluate};
use super::machine::Machine;
use crate::calculus::goal::Goal;
use crate::calculus::rules::{Base, Rules, USER};
use crate::calculus::term::{Term, Token};
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// The words without a rule among `words`, and in the rules that they lead to.
fn inert_words<'w>(
    words: impl Iterator<Item = &'w Name>,
    rules: &Rules,
    limits: &Limits,
) -> Result<Vec<Name>, Limit> {
    let mut seen: FxHashSet<Name> = FxHashSet::default();
    let mut unseen: Vec<Name> =
        words.filter(|word| seen.insert((*word).clone())).cloned().collect();
    let mut inert = Vec::new();
    while let Some(word) = unseen.pop() {
        if !rules.defines(&word) {
            inert.push(word);
        } else if rules.has_loaded(word.strip_prefix(USER).unwrap_or(&word)) {
            let body =
                rules.get(&word, limits)?.map(|rule| rule.effect.lambda()).unwrap_or_default();
            unseen.extend(body.words().filter(|word| seen.insert((*word).clone())).cloned());
        }
    }
    Ok(inert)
}

impl Machine {
    /// Whether `term` holds an operation, itself or through the words that it uses.
    pub fn has_operations(
        &self,
        term: &Term,
        rules: &Rules,
        limits: &Limits,
    ) -> Result<bool, Limit> {
        let is_operation = |word: &Name| self.step(word, rules).is_some();
        Ok(self.own.is_some() || inert_words(term.words(), rules, limits)?.iter().any(is_operation))
    }

    /// Whether `term` holds a number or the like, itself or through the words that it uses.
    pub(crate) fn has_items(
        &self,
        term: &Term,
        rules: &Rules,
        limits: &Limits,
    ) -> Result<bool, Limit> {
        Ok(inert_words(term.words(), rules, limits)?.iter().any(|word| self.is_item(word, rules)))
    }

    /// What `goal` computes, or `None` if it belongs to the pure calculus. It fails as
    /// [`Machine::dataflow`] does.
    pub(crate) fn code(
        &self,
        goal: &Goal,
        base: Option<&Base>,
        rules: &Rules,
        limits: &Limits,
    ) -> Result<Option<Computation>, Error> {
        let mut term = goal.term();
        let inert = inert_words(term.words(), rules, limits)?;
        let reader = self.reader(rules);
        let is_symbol = |word: &Name| !self.dialect.is_general_purpose() || reader.is_symbol(word);
        let has_operations = self.has_operations(&term, rules, limits)?;
        if !has_operations && inert.iter().all(is_symbol) {
            return Ok(None);
        }
        // If the base's own rules produce every inert word, the calculus can do without operations.
        if let Some(base) = base.filter(|base| self.own.is_none() && !base.has_return_stack()) {
            let produced = inert_words(base.words().iter(), rules, limits)?;
            if inert.iter().all(|word| produced.contains(word)) {
                return Ok(None);
            }
        }
        // A user's word alone stands for its body, as there is nothing to find otherwise.
        if let ([Token::Word(word)], None) = (term.tokens(), &self.own)
            && let Some(rule) = rules.get(word, limits)?
        {
            term = rule.effect.lambda();
        }
        let run = |words| evaluate(&term, self, rules, words, limits);
        let code = match run(Words::AsOperations) {
            Err(Fault::RunsItem) => run(Words::Expanded).map_err(|_| Fault::RunsItem),
            code => code,
        };
        match code {
            Ok(code) => Ok(Some(code)),
            Err(Fault::Limit(limit)) => Err(limit.into()),
            Err(Fault::Undeclared(word)) if !is_symbol(&word) => {
                Err(self.undeclared(&word, rules).into())
            }
            Err(_) if !has_operations => Ok(None),
            Err(Fault::Undeclared(word)) => Err(self.undeclared(&word, rules).into()),
            Err(fault) => {
                let why = match fault {
                    Fault::RunsItem => "it runs an item whose code is not known".to_owned(),
                    Fault::BuildsQuotation => "it puts items into a quotation".to_owned(),
                    Fault::Covered(word) => {
                        let word = excerpt(&self.show(&Term::word(word), rules));
                        format!("`{word}` does not find the return stack as it was at the start")
                    }
                    _ => "it does not leave the second stack as it found it".to_owned(),
                };
                Err(Diagnostic::new(format!("the goal is no straight-line code: {why}")).into())
            }
        }
    }

    /// The dataflow graph of `goal`, or `None` if it belongs to the pure calculus. It is an error if
    /// the goal holds operations or undeclared words, and is no straight-line code.
    ///
    /// ```
    /// use catcomb::{Dialect, Limits, Machine, Rules};
    ///
    /// let (forth, rules) = (Machine::from(Dialect::Forth), Rules::builtin());
    /// let (goal, _) = forth.goal("over +", &rules)?;
    /// let dataflow = forth.dataflow(&goal, &rules, &Limits::default())?.unwrap();
    /// assert_eq!((&dataflow.nodes[0].operands[..], &dataflow.outputs[..]), (&[1, 0][..], &[0, 2][..]));
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn dataflow(
        &self,
        goal: &Goal,
        rules: &Rules,
        limits: &Limits,
    ) -> Result<Option<Dataflow>, Error> {
        Ok(self.code(goal, None, rules, limits)?.map(|code| code.dataflow(self, rules)))
    }

    fn undeclared(&self, word: &Name, rules: &Rules) -> Diagnostic {
        let reader = self.reader(rules);
        let name = excerpt(reader.spelling(word).unwrap_or(word));
        let (place, suggestion) = match self.own {
            Some(_) => ("the machine's file", None),
            None => ("a file for --load", reader.suggest(word).filter(|_| !word.starts_with(USER))),
        };
        let help = format!(
            "{}add a line with its effect to {place}, in this form: operation {name} ( a b -- c )",
            suggestion.map(|suggestion| suggestion + " If not, ").unwrap_or_default(),
        );
        Diagnostic::new(format!("the effect of `{name}` is not known")).with_help(help)
    }
}
