//! A goal that is real code goes from its text to a graph, and its programs from instructions to text.

use rustc_hash::{FxHashMap, FxHashSet};

use super::listing::{self, Lines};
use super::search::Scheduler;
use super::target::{TO_RETURN, Target};
use crate::api::terms::{Computation, Machine};
use crate::calculus::query::{Found, Progress, SearchOptions};
use crate::calculus::rules::{Base, Rules};
use crate::calculus::term::Term;
use crate::languages::{Code, Reader};
use crate::stackcode::ir::{Graph, Instruction, Node, Statement};
use crate::support::error::Error;
use crate::support::limits::Limits;
use crate::support::name::Name;

/// A goal that computes something, in a language of its own.
pub(crate) struct RealCode {
    machine: Machine,
    code: Computation,
    /// The goal itself, if it has no locals. Its shuffles have the language's names.
    given: Option<Vec<Instruction>>,
    /// How the goal spells each number.
    numbers: FxHashMap<Name, Name>,
}

/// A goal that is itself a program, but not one over the base.
pub(crate) struct Given {
    pub size: usize,
    /// Its words that the base lacks, as the user spells them.
    pub outside: Vec<String>,
}

/// What a search for [`RealCode`] gives.
pub(crate) struct Answer<'a> {
    pub found: Found,
    pub given: Option<Given>,
    goal: &'a RealCode,
    programs: Vec<Vec<Instruction>>,
    /// The text of each word that the programs may have.
    spellings: FxHashMap<Name, String>,
}

impl RealCode {
    /// The goal `source` over `base`, unless it needs the calculus. It does if every operation whose
    /// result it uses is also a combinator or a word of the base, or if the base has words of the user's.
    pub fn read(source: &str, base: &Base, rules: &Rules) -> Option<RealCode> {
        let machine = Machine::of(base);
        if machine.own.is_some() || base.words().iter().any(|word| rules.has_loaded(word)) {
            return None;
        }
        let Code { mut statements, numbers } =
            Reader::new(machine.dialect, source, rules).code()?;
        let operations = statements.iter_mut().filter_map(|statement| match statement {
            Statement::Run(Instruction::Operation(operation)) => Some(operation),
            _ => None,
        });
        machine.dialect.keep_identities(&mut Vec::from_iter(operations), rules);
        let (graph, inputs) = Graph::with_locals(&statements)?;
        let instruction =
            |statement| if let Statement::Run(it) = statement { Some(it) } else { None };
        let given = statements.into_iter().map(instruction).collect();
        let literals =
            numbers.keys().map(|name| (name.clone(), Term::word(name.clone()).quoted())).collect();
        let code = Computation { graph, inputs, literals };
        let is_foreign = |name: &Name| !rules.defines(name) && !base.words().contains(name);
        let used = code.graph.pruned();
        let is_real = used.nodes().iter().any(|node| is_foreign(&node.operation.name));
        is_real.then_some(RealCode { machine, code, given, numbers })
    }

    pub fn find(
        &self,
        base: &Base,
        rules: &Rules,
        options: &SearchOptions,
        limits: &Limits,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Answer<'_>, Error> {
        let options = SearchOptions { flat: options.flat || base.is_flat(), ..options.clone() };
        let scheduler =
            Scheduler::with_any_exchange(self.code.clone(), base, rules, &options, limits)?;
        let machine = scheduler.machine();
        let operations = self.code.graph.nodes().iter().flat_map(Node::variants);
        let names = operations.map(|(operation, _)| operation.name.clone());
        let mut spellings = FxHashMap::default();
        for name in names.chain(machine.base(true).map(|word| word.name().clone())) {
            spellings.entry(name).or_insert_with_key(|name| match self.numbers.get(name) {
                Some(number) => number.to_string(),
                None => listing::spell(name, scheduler.code(), &self.machine, rules),
            });
        }
        let by_spelling: FxHashMap<&str, &Instruction> =
            machine.base(true).map(|word| (&*spellings[word.name()], word)).collect();
        let in_base = |written: &Instruction| match (written, by_spelling.get(&**written.name())) {
            (Instruction::Operation(_), _) => Some(written.clone()),
            (Instruction::Open(_), Some(Instruction::Close(form))) => {
                Some(Instruction::Open(form.clone()))
            }
            (_, word) => word.map(|&word| word.clone()),
        };
        let known = self.given.as_ref().and_then(|given| given.iter().map(in_base).collect());
        let given = self.given.as_ref().filter(|_| known.is_none()).map(|given| {
            let word = |spelling: &str| self.machine.dialect.word(spelling, rules);
            let cost = |it: &Instruction| match (in_base(it), it, &**it.name()) {
                (Some(it), ..) => machine.cost(&it),
                (_, Instruction::Open(_), _) => options.quote_cost,
                (_, _, TO_RETURN) => options.quote_cost,
                // `2 pick` is two words.
                (_, _, name) => name.split(' ').map(|it| options.cost(&word(it))).sum(),
            };
            // A flat search leaves out the words that take quotations, though the base has them.
            let is_left_out = |it: &Instruction| match it {
                Instruction::Shuffle(_) => {
                    options.flat
                        && base.has_return_stack()
                        && Target::return_word(&Name::internal(it.name())).is_some()
                }
                _ => base.words().contains(&word(it.name())),
            };
            let outside = given.iter().filter(|it| in_base(it).is_none() && !is_left_out(it));
            let names =
                outside.filter(|it| !matches!(it, Instruction::Open(_))).map(|it| it.name());
            let mut seen = FxHashSet::default();
            let outside = names.filter(|name| seen.insert(*name)).map(Name::to_string).collect();
            Given { size: given.iter().map(cost).sum(), outside }
        });
        let (found, programs) = scheduler.search(known, options.max_nodes, limits, progress)?;
        Ok(Answer { found, given, goal: self, programs, spellings })
    }
}

impl Answer<'_> {
    /// The text of each program.
    pub fn texts(&self) -> Vec<String> {
        let dialect = self.goal.machine.dialect;
        self.programs
            .iter()
            .map(|program| dialect.write_code(program, |name| &self.spellings[name]))
            .collect()
    }

    /// For each program, its words with the stack that each leaves.
    pub fn listings(&self, limits: &Limits) -> Result<Vec<Lines>, Error> {
        let RealCode { machine, code, .. } = self.goal;
        let spell = |name: &Name| self.spellings[name].clone();
        self.programs
            .iter()
            .map(|program| listing::of_instructions(program, code, machine, &spell, limits))
            .collect()
    }
}
