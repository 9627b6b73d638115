//! Runs a term on unknown items, to get its dataflow graph.
//!
//! Combinators and lambdas fire as usual. An operation takes items and leaves new ones. A quotation
//! that is handed to an operation, left on the stack or dropped is a literal. The inputs are the
//! items that are taken from beneath all that the term has pushed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::machine::Machine;
use crate::calculus::rules::{DIP, Rules, USER};
use crate::calculus::term::{Term, Token, partners};
use crate::stackcode::ir::{Builder, Graph, Instruction, Operation, Value};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// The steps in which a user's word must show its effect.
const STEPS_FOR_A_WORD: u64 = 100_000;

/// What a term computes.
#[derive(Clone, Debug)]
pub(crate) struct Computation {
    /// Its operations are named by their words, and its literals by [`Computation::literal_name`].
    pub graph: Graph,
    /// For each input, deepest first, the name that the term binds it to.
    pub inputs: Vec<Option<Name>>,
    /// The quotation that each literal is, by its name.
    pub literals: FxHashMap<Name, Term>,
}

impl Computation {
    /// The name of the operation that pushes `quotation`. It is no word's name.
    pub fn literal_name(quotation: &Term) -> Name {
        Name::internal(quotation)
    }

    /// The term that the operation `name` is written as.
    pub fn term(&self, name: &Name) -> Term {
        self.literals.get(name).cloned().unwrap_or_else(|| Term::word(name.clone()))
    }
}

/// What becomes of a user's word that has a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Words {
    /// Its body is run.
    Expanded,
    /// It is an operation if its file states an effect for it. Otherwise its body is run.
    AsStated,
    /// It is an operation if its body computes anything, with the effect that the body has.
    AsOperations,
}

/// Why a term is no straight-line code.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Undeclared(Name),
    RunsItem,
    BuildsQuotation,
    /// This word needs the return stack as it was at the start.
    Covered(Name),
    /// The second stack of a user's machine is not left as it was found.
    Unbalanced,
    Limit(Limit),
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Fault {
        Fault::Limit(limit)
    }
}

#[derive(Clone, Copy, Debug)]
enum Slot {
    /// Counted from the top.
    Input(usize),
    /// Counted over the results of all calls.
    Result(usize),
    /// An index of [`Run::closures`].
    Quotation(usize),
}

/// A term, with the other half of each bracket.
struct Block {
    term: Term,
    partner: Vec<usize>,
}

impl Block {
    fn new(term: Term) -> Rc<Block> {
        Rc::new(Block { partner: partners(term.tokens()), term })
    }
}

/// Tokens that are yet to be run.
#[derive(Clone)]
struct Closure {
    block: Rc<Block>,
    tokens: Range<usize>,
    /// The innermost variable, as an index of [`Run::variables`].
    scope: Option<usize>,
    /// Whether a `>r` or a call lies between these tokens and the start.
    covered: bool,
}

#[derive(Clone)]
enum Meaning {
    Instruction(Instruction),
    Body { block: Rc<Block>, covers: bool },
}

struct Run<'a> {
    machine: &'a Machine,
    rules: &'a Rules,
    limits: &'a Limits,
    words: Words,
    meanings: FxHashMap<Name, Meaning>,
    data: Vec<Slot>,
    second: Vec<Slot>,
    frames: Vec<Closure>,
    closures: Vec<Closure>,
    /// Each variable's value, and the variable outside it.
    variables: Vec<(Slot, Option<usize>)>,
    /// The inputs' names, from the top.
    inputs: Vec<Option<Name>>,
    /// The quotations of the term itself that have been pushed, as indices of [`Run::closures`], by
    /// their first token. One that has since been run or made a literal has `None`.
    unused: BTreeMap<usize, Option<usize>>,
    /// The term itself.
    goal: Rc<Block>,
    calls: Vec<(Arc<Operation>, Vec<Slot>)>,
    results: usize,
    literals: FxHashMap<Name, Term>,
    /// The tokens and items handled so far.
    work: u64,
}

pub(crate) fn evaluate(
    term: &Term,
    machine: &Machine,
    rules: &Rules,
    words: Words,
    limits: &Limits,
) -> Result<Computation, Fault> {
    let mut run = Run {
        machine,
        rules,
        limits,
        words,
        meanings: FxHashMap::default(),
        data: Vec::new(),
        second: Vec::new(),
        frames: Vec::new(),
        closures: Vec::new(),
        variables: Vec::new(),
        inputs: Vec::new(),
        unused: BTreeMap::new(),
        goal: Block::new(term.clone()),
        calls: Vec::new(),
        results: 0,
        literals: FxHashMap::default(),
        work: 0,
    };
    run.enter(run.goal.clone(), false);
    while !run.frames.is_empty() {
        run.step()?;
    }
    run.finish()
}

impl Run<'_> {
    fn enter(&mut self, block: Rc<Block>, covered: bool) {
        let tokens = 0..block.partner.len();
        self.frames.push(Closure { block, tokens, scope: None, covered });
    }

    fn pop(&mut self) -> Slot {
        self.data.pop().unwrap_or_else(|| {
            self.inputs.push(None);
            Slot::Input(self.inputs.len() - 1)
        })
    }

    /// The top `count` items, deepest first.
    fn take(&mut self, count: usize) -> Result<Vec<Slot>, Limit> {
        self.spend(count)?;
        let mut taken: Vec<Slot> = (0..count).map(|_| self.pop()).collect();
        taken.reverse();
        Ok(taken)
    }

    fn spend(&mut self, work: usize) -> Result<(), Limit> {
        const WORK_PER_POLL: u64 = 1 << 10;
        let before = self.work;
        self.work += work as u64;
        if self.work > self.limits.steps {
            return Err(Limit::Steps(self.limits.steps));
        }
        if before / WORK_PER_POLL == self.work / WORK_PER_POLL {
            return Ok(());
        }
        // A call takes several tokens' worth of memory by the time that it is a node.
        let held = [self.data.len(), self.frames.len(), self.closures.len(), self.variables.len()];
        self.limits
            .admit(2 * held.iter().sum::<usize>() + 8 * (self.calls.len() + self.results))?;
        self.limits.poll()
    }

    fn variable(&mut self, scope: Option<usize>, index: u32) -> Result<Slot, Fault> {
        self.spend(index as usize / 16)?;
        let mut outwards = std::iter::successors(scope, |&at| self.variables[at].1);
        outwards.nth(index as usize).map(|at| self.variables[at].0).ok_or(Fault::RunsItem)
    }

    /// Runs the next token.
    fn step(&mut self) -> Result<(), Fault> {
        self.spend(1)?;
        let Some(mut frame) = self.frames.pop().filter(|it| !it.tokens.is_empty()) else {
            return Ok(());
        };
        let (block, at, scope, covered) =
            (frame.block.clone(), frame.tokens.start, frame.scope, frame.covered);
        let tokens = &block.term.tokens()[at..];
        frame.tokens.start = 1 + if tokens[0] == Token::Open { block.partner[at] } else { at };
        match &tokens[0] {
            Token::Bind(name) => {
                let slot = self.pop();
                if let (Slot::Input(input), []) = (slot, &self.frames[..]) {
                    self.inputs[input].get_or_insert_with(|| name.clone());
                }
                self.variables.push((slot, scope));
                frame.scope = Some(self.variables.len() - 1);
            }
            Token::End => frame.scope = scope.and_then(|at| self.variables[at].1),
            _ => {}
        }
        self.frames.push(frame);
        match tokens {
            [Token::Open, Token::Var(index), Token::Close, ..] => {
                let slot = self.variable(scope, *index)?;
                self.data.push(slot);
            }
            [Token::Open, ..] => {
                let tokens = at + 1..block.partner[at];
                if Rc::ptr_eq(&block, &self.goal) {
                    self.unused.entry(tokens.start).or_insert(Some(self.closures.len()));
                }
                self.closures.push(Closure { block: block.clone(), tokens, scope, covered });
                self.data.push(Slot::Quotation(self.closures.len() - 1));
            }
            [Token::Var(index), ..] => {
                let slot = self.variable(scope, *index)?;
                self.call(slot, covered)?;
            }
            [Token::Word(word), ..] => match self.meaning(word)? {
                Meaning::Instruction(step) => self.apply(&step, covered)?,
                Meaning::Body { block, covers } => self.enter(block, covered || covers),
            },
            _ => {}
        }
        Ok(())
    }

    /// The tokens of the quotation `closure`, which is about to be run or made a literal.
    fn use_closure(&mut self, closure: usize) -> Closure {
        let closure = self.closures[closure].clone();
        if Rc::ptr_eq(&closure.block, &self.goal) {
            self.unused.insert(closure.tokens.start, None);
        }
        closure
    }

    fn call(&mut self, slot: Slot, covered: bool) -> Result<(), Fault> {
        let Slot::Quotation(closure) = slot else { return Err(Fault::RunsItem) };
        let closure = self.use_closure(closure);
        self.frames.push(Closure { covered, ..closure });
        Ok(())
    }

    fn apply(&mut self, step: &Instruction, covered: bool) -> Result<(), Fault> {
        match step {
            Instruction::Operation(operation) => {
                if operation.sees_second && (covered || !self.second.is_empty()) {
                    return Err(Fault::Covered(operation.name.clone()));
                }
                let operands = self.take(operation.inputs)?;
                let operands = operands.into_iter().map(|slot| self.value(slot));
                let operands = operands.collect::<Result<_, _>>()?;
                let results = self.record(operation.clone(), operands);
                self.data.extend(results.map(Slot::Result));
            }
            Instruction::Shuffle(shuffle) => {
                let mut taken = self.take(shuffle.takes.data)?;
                let kept = self.second.len().checked_sub(shuffle.takes.second);
                taken.extend(self.second.drain(kept.ok_or(Fault::Unbalanced)?..));
                self.data.extend(shuffle.leaves.data.iter().map(|&item| taken[item]));
                self.second.extend(shuffle.leaves.second.iter().map(|&item| taken[item]));
            }
            // A quotation's word does what the built-in `dipN` or `sipN` does.
            Instruction::Open(form) | Instruction::Close(form) => {
                let word = format!("{}{}", if form.keeps { "sip" } else { "dip" }, form.items);
                let rule = Rules::builtin().get(&word, self.limits)?;
                rule.iter().for_each(|rule| self.enter(Block::new(rule.effect.lambda()), true));
            }
        }
        Ok(())
    }

    fn record(&mut self, operation: Arc<Operation>, operands: Vec<Slot>) -> Range<usize> {
        let first = self.results;
        self.results += operation.outputs;
        self.calls.push((operation, operands));
        first..self.results
    }

    /// `slot` as an input or a result. A quotation must be the same whatever the inputs are.
    fn value(&mut self, slot: Slot) -> Result<Slot, Fault> {
        let Slot::Quotation(closure) = slot else { return Ok(slot) };
        let Closure { block, tokens, .. } = self.use_closure(closure);
        let tokens = &block.term.tokens()[tokens];
        self.spend(tokens.len())?;
        if tokens.iter().any(|token| matches!(token, Token::Var(_) | Token::Bind(_))) {
            return Err(Fault::BuildsQuotation);
        }
        let quotation = Term::new(tokens.to_vec()).quoted();
        let name = Computation::literal_name(&quotation);
        self.literals.insert(name.clone(), quotation);
        Ok(Slot::Result(self.record(Arc::new(Operation::literal(name)), Vec::new()).start))
    }

    fn meaning(&mut self, word: &Name) -> Result<Meaning, Fault> {
        if let Some(known) = self.meanings.get(word) {
            return Ok(known.clone());
        }
        let step = self.machine.step(word, self.rules);
        let rule = self.rules.get(word, self.limits)?.filter(|_| self.machine.own.is_none());
        let is_users = self.rules.has_loaded(word.strip_prefix(USER).unwrap_or(word));
        let step = match (self.words, &rule) {
            (Words::Expanded, Some(_)) if is_users => None,
            (Words::AsOperations, Some(_)) if is_users => self.summary(word, step)?,
            _ => step,
        };
        let meaning = match (step, rule) {
            (Some(step), _) => Meaning::Instruction(step),
            (None, Some(rule)) => {
                let covers = is_users || &**word == DIP;
                Meaning::Body { block: Block::new(rule.effect.lambda()), covers }
            }
            (None, None) => return Err(Fault::Undeclared(word.clone())),
        };
        Ok(self.meanings.entry(word.clone()).or_insert(meaning).clone())
    }

    /// The user's `word` as one operation, unless it only rearranges items or runs quotations.
    /// `stated` is the effect that its file gives it.
    fn summary(
        &self,
        word: &Name,
        stated: Option<Instruction>,
    ) -> Result<Option<Instruction>, Limit> {
        let (term, few_steps) =
            (Term::word(word.clone()), self.limits.with_steps(STEPS_FOR_A_WORD));
        let run = |words| evaluate(&term, self.machine, self.rules, words, &few_steps).ok();
        let code =
            run(Words::Expanded).or_else(|| run(Words::AsStated).filter(|_| stated.is_none()));
        self.limits.poll()?;
        let Some(Computation { graph, .. }) = code else { return Ok(stated) };
        Ok((!graph.pruned().nodes().is_empty()).then(|| graph.as_operation(word).into()))
    }

    fn finish(mut self) -> Result<Computation, Fault> {
        if !self.second.is_empty() {
            return Err(Fault::Unbalanced);
        }
        let outputs = std::mem::take(&mut self.data).into_iter().map(|slot| self.value(slot));
        let outputs = outputs.collect::<Result<Vec<Slot>, Fault>>()?;
        // A literal that is only dropped is an unused operation, which a program may push too.
        for closure in std::mem::take(&mut self.unused).into_values().flatten() {
            if let Err(Fault::Limit(limit)) = self.value(Slot::Quotation(closure)) {
                return Err(limit.into());
            }
        }
        let (count, mut results) = (self.inputs.len(), Vec::new());
        let values = |slots: &[Slot], results: &[Value]| -> Vec<Value> {
            let value = |slot: &Slot| match *slot {
                Slot::Input(from_top) => Value::new(count - 1 - from_top),
                Slot::Result(at) | Slot::Quotation(at) => results[at],
            };
            slots.iter().map(value).collect()
        };
        let mut operations = Vec::from_iter(self.calls.iter_mut().map(|(operation, _)| operation));
        self.machine.dialect.keep_identities(&mut operations, self.rules);
        let mut builder = Builder::new(count);
        for (operation, operands) in &self.calls {
            let made = builder.apply(operation, &values(operands, &results));
            results.extend(made.expect("each call has its operands, and each word one effect"));
        }
        let graph = builder.finish(&values(&outputs, &results)).expect("the outputs are values");
        self.inputs.reverse();
        Ok(Computation { graph, inputs: self.inputs, literals: self.literals })
    }
}
