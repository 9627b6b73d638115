//! A base as a machine for the scheduler, and that machine's programs as terms.

use std::sync::Arc;

use crate::api::terms::{Computation, Machine};
use crate::calculus::goal::Goal;
use crate::calculus::query::SearchOptions;
use crate::calculus::rules::{Base, DIP, Effect, FETCH, Fetch, Rules};
use crate::calculus::term::{Term, Token, partners};
use crate::stackcode::ir::InstructionSet;
use crate::stackcode::ir::{Form, Instruction, MOST_COST, Node, Operation, Shuffle, Stacks};
use crate::support::error::Error;
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// A word's rule has this many steps to show that it is a shuffle.
const MOST_STEPS: u64 = 100_000;

/// The words of Forth's return stack. In a term, `>r X r>` is `[X] dip`.
pub(super) const TO_RETURN: &str = ">r";
const FROM_RETURN: &str = "r>";
const COPY_RETURN: &str = "r@";

pub(super) struct Target {
    /// Its words have catcomb's names.
    pub machine: InstructionSet,
    /// The base's words that are no shuffles. Those like `dip` are forms of the machine, and the
    /// scheduler has no use for the others.
    pub others: Vec<Name>,
}

/// `dip`, `keep` or one of their kin, if `effect` is that of one.
fn form(name: &Name, effect: &Effect, limits: &Limits) -> Result<Option<Form>, Limit> {
    let items = effect.arity().saturating_sub(1);
    for (stem, keeps) in [("dip", false), ("sip", true)] {
        let model = Rules::builtin().get(&format!("{stem}{items}"), limits)?;
        if items > 0 && model.is_some_and(|model| model.effect.anonymous() == effect.anonymous()) {
            return Ok(Some(Form { name: name.clone(), items, keeps }));
        }
    }
    Ok(None)
}

impl Target {
    /// The machine on which to look for `code` over `base`.
    pub fn new(
        code: &Computation,
        base: &Base,
        rules: &Rules,
        options: &SearchOptions,
        limits: &Limits,
    ) -> Result<Target, Error> {
        let language = Machine::of(base);
        let mut target = match &language.own {
            Some(own) => Target::of_file(own, code, base, options)?,
            None => Target::of_rules(code, base, rules, options, limits)?,
        };
        // A word's own cost overrides that of its family.
        let mut costs = Vec::from_iter(&options.costs);
        costs.sort_by_key(|(name, _)| !target.machine.has_family(name));
        for (name, &cost) in costs {
            target.machine.set_cost(name, cost)?;
        }
        for (name, literal) in &code.literals {
            let cost = target.literal_cost(literal, |word| language.is_item(word, rules));
            target.machine.add_operation(Operation::literal(name.clone()));
            target.machine.set_cost(name, cost.min(MOST_COST))?;
        }
        Ok(target)
    }

    /// The sum of the costs of the words that `literal` is written as. A number is a quotation of one
    /// word in a term, and one word in its language.
    fn literal_cost(&self, literal: &Term, is_item: impl Fn(&str) -> bool) -> usize {
        let (mut sum, mut rest) = (0, literal.tokens());
        while let Some(token) = rest.split_off_first() {
            sum += match (token, rest) {
                (Token::Open, [Token::Word(word), Token::Close, after @ ..]) if is_item(word) => {
                    rest = after;
                    self.machine.cost(&Operation::literal(word.clone()).into())
                }
                (Token::Open, _) => self.machine.quote_cost(),
                (Token::Word(word), _) => self.machine.word_cost(word),
                _ => 0,
            };
        }
        sum
    }

    fn of_file(
        own: &InstructionSet,
        code: &Computation,
        base: &Base,
        options: &SearchOptions,
    ) -> Result<Target, Error> {
        let mut machine = own.clone();
        options.measure.as_ref().map(|measure| machine.set_measure(measure)).transpose()?;
        if options.quote_cost != 1 {
            machine.set_quote_cost(options.quote_cost)?;
        }
        if !base.words().is_empty() {
            machine.set_base(base.words().iter().map(|word| &**word))?;
        }
        let words = machine.base(!code.graph.nodes().is_empty());
        let forms = words.filter(|word| matches!(word, Instruction::Close(_)));
        let others: Vec<Name> = forms.map(|form| form.name().clone()).collect();
        others.iter().filter(|_| options.flat).for_each(|form| machine.remove(form));
        Ok(Target { machine, others })
    }

    fn of_rules(
        code: &Computation,
        base: &Base,
        rules: &Rules,
        options: &SearchOptions,
        limits: &Limits,
    ) -> Result<Target, Error> {
        let (mut machine, mut names, mut others) =
            (InstructionSet::default(), Vec::new(), Vec::new());
        for name in base.free_words() {
            let word = Goal::Program(Term::word(name.clone()));
            let effect =
                word.effect(rules, options.quotations, &limits.with_steps(MOST_STEPS)).ok();
            // A word that a limit cut short must not be taken for one that is no shuffle.
            if effect.is_none() {
                limits.poll()?;
            }
            if let Some((effect, outputs)) =
                effect.as_ref().and_then(|it| Some((it, it.shuffle()?)))
            {
                machine.add_shuffle(Shuffle::new(name.clone(), effect.arity(), outputs))?;
                names.push(name.clone());
                continue;
            }
            others.push(name.clone());
            let form = effect.map(|effect| form(name, &effect, limits)).transpose()?.flatten();
            if let Some(form) = form.filter(|_| !options.flat) {
                machine.add_form(form)?;
                names.push(name.clone());
            }
        }
        machine.set_quote_cost(options.quote_cost)?;
        if base.has_return_stack() && !options.flat {
            let [to, from, copy] = [TO_RETURN, FROM_RETURN, COPY_RETURN].map(Name::internal);
            let leaves = Stacks { data: vec![0], second: vec![0] };
            let least =
                if code.graph.nodes().is_empty() { Fetch::Always } else { Fetch::WithOperations };
            let words = [
                (Shuffle::to_second(to), options.quote_cost),
                (Shuffle::from_second(from), options.cost(DIP)),
                (Shuffle { leaves, ..Shuffle::from_second(copy) }, options.cost(FETCH)),
            ];
            for (word, cost) in words.into_iter().take(2 + usize::from(base.fetch >= least)) {
                names.push(word.name.clone());
                machine.add_shuffle(word.clone())?;
                machine.set_cost(&word.name, cost)?;
            }
        }
        machine.set_base(names.iter().map(|name| &**name))?;
        Ok(Target { machine, others })
    }

    /// Which word of the return stack `name` is, if any.
    pub fn return_word(name: &Name) -> Option<&str> {
        let word = name.strip_prefix(Name::INTERNAL)?;
        [TO_RETURN, FROM_RETURN, COPY_RETURN].contains(&word).then_some(word)
    }

    /// The term for `program`, which leaves the second stack as it was.
    pub fn term(program: &[Instruction], code: &Computation) -> Term {
        let [dip, fetch] = [DIP, FETCH].map(|name| Token::Word(name.into()));
        let mut tokens = Vec::with_capacity(program.len());
        for step in program {
            match (step, Target::return_word(step.name())) {
                (Instruction::Open(_), _) | (_, Some(TO_RETURN)) => tokens.push(Token::Open),
                (Instruction::Close(form), _) => {
                    tokens.extend([Token::Close, Token::Word(form.name.clone())])
                }
                (_, Some(FROM_RETURN)) => tokens.extend([Token::Close, dip.clone()]),
                (_, Some(_)) => {
                    tokens.extend([Token::Close, dip.clone(), fetch.clone(), Token::Open])
                }
                (step, None) => match code.literals.get(step.name()) {
                    Some(literal) => tokens.extend_from_slice(literal.tokens()),
                    None => tokens.push(Token::Word(step.name().clone())),
                },
            }
        }
        Term::new(tokens)
    }

    /// The program for `term`, if it has only this machine's words and the operations of `code`.
    /// `copies` are the words that make an `r@` of the `r>` and the `>r` around them.
    pub fn program(
        &self,
        term: &Term,
        code: &Computation,
        copies: &[&str],
    ) -> Option<Vec<Instruction>> {
        let variants = code.graph.nodes().iter().flat_map(Node::variants);
        let operations: rustc_hash::FxHashMap<Name, Arc<Operation>> =
            variants.map(|(operation, _)| (operation.name.clone(), operation)).collect();
        let step = |name: &Name| {
            operations
                .get(name)
                .cloned()
                .map(Instruction::Operation)
                .or_else(|| self.machine.word(name).cloned())
        };
        let [to, from, copy] =
            [TO_RETURN, FROM_RETURN, COPY_RETURN].map(|it| step(&Name::internal(it)));
        let (tokens, partner) = (term.tokens(), partners(term.tokens()));
        let word = |at: usize| match tokens.get(at) {
            Some(Token::Word(word)) => Some(word),
            _ => None,
        };
        // The steps that open and close the quotation which ends at the token `close`.
        let ends = |close: usize| match (word(close + 1)?, &to) {
            (word, Some(to)) if &**word == DIP => Some([to.clone(), from.clone()?]),
            (word, _) => match self.machine.word(word)? {
                Instruction::Close(form) => {
                    Some([Instruction::Open(form.clone()), Instruction::Close(form.clone())])
                }
                _ => None,
            },
        };
        let (mut program, mut at) = (Vec::new(), 0);
        while let Some(token) = tokens.get(at) {
            let (next, length) = match token {
                Token::Word(word) => {
                    (step(word).filter(|it| !matches!(it, Instruction::Close(_)))?, 1)
                }
                Token::Open => match ends(partner[at]) {
                    Some([open, _]) => (open, 1),
                    None => {
                        let quotation = &tokens[at..=partner[at]];
                        let is_plain =
                            |it: &Token| matches!(it, Token::Word(_) | Token::Open | Token::Close);
                        let quotation = quotation
                            .iter()
                            .all(is_plain)
                            .then(|| Term::new(quotation.to_vec()))?;
                        (step(&Computation::literal_name(&quotation))?, partner[at] + 1 - at)
                    }
                },
                Token::Close => {
                    let is_fetch = word(at + 2).is_some_and(|word| copies.contains(&&**word))
                        && tokens.get(at + 3) == Some(&Token::Open)
                        && word(partner[at + 3] + 1).is_some_and(|word| &**word == DIP);
                    let [_, close] = ends(at)?;
                    copy.clone().filter(|_| is_fetch).map_or((close, 2), |copy| (copy, 4))
                }
                _ => return None,
            };
            program.push(next);
            at += length;
        }
        Some(program)
    }
}
