//! Looks for inputs on which two programs really differ.
//!
//! Both are run on small numbers. A language's own operation is run by its interpreter, and a
//! run that meets one whose result is not certain is given up. An operation that a user has
//! declared may do anything that its declaration allows, so it is given one such meaning, by a hash.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::evaluate::Computation;
use super::machine::Machine;
use crate::calculus::rules::Rules;
use crate::calculus::term::Token;
use crate::languages::Evidence;
use crate::languages::arithmetic::{CELL, Value, World};
use crate::stackcode::ir::{Graph, Kind, Operation, Stacks};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

const TRIALS: u64 = 240;

/// All that a run leaves behind.
#[derive(Debug, Default, PartialEq)]
struct Effects {
    stack: Vec<Value>,
    world: World,
    /// The state of each store that declared operations have written, and under `None` that of the
    /// world which the ordered ones change.
    stores: BTreeMap<Option<Name>, u64>,
}

struct Trial<'a> {
    machine: &'a Machine,
    rules: &'a Rules,
    number: u64,
    /// The words that were given a meaning by a hash.
    hashed: Vec<String>,
    reads_memory: bool,
}

fn hash(value: impl Hash) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&FxBuildHasher.hash_one(value).to_le_bytes())
}

pub(crate) fn seek_witness(
    sides: [&Computation; 2],
    machine: &Machine,
    rules: &Rules,
    limits: &Limits,
) -> Result<Evidence, Limit> {
    let count = sides[0].inputs.len().max(sides[1].inputs.len());
    let graphs = sides.map(|side| side.graph.pruned().widened(Stacks { data: count, second: 0 }));
    for number in 0..TRIALS {
        limits.poll()?;
        let input = |at: usize| {
            let random = |range: u64| (hash((number, at)) % range) as i32;
            match (number, number % 4) {
                (0, _) => at as i32 + 2,
                (_, 0) => random(100),
                (_, 1) => random(7) - 3,
                (_, 2) => CELL * (random(3) + 1),
                _ => CELL * (random(50) + 1),
            }
        };
        let inputs: Vec<i32> = (0..count).map(input).collect();
        match machine.assembly.as_ref().and_then(|it| it.run_both(&graphs, &inputs, number)) {
            Some(Evidence::Inconclusive) => continue,
            Some(evidence) => return Ok(evidence),
            None => {}
        }
        let inputs: Vec<Value> = inputs.into_iter().map(Value::Number).collect();
        let mut trial = Trial { machine, rules, number, hashed: Vec::new(), reads_memory: false };
        let [Some(left), Some(right)] = [0, 1].map(|at| trial.run(sides[at], &graphs[at], &inputs))
        else {
            continue;
        };
        if left != right {
            return Ok(Evidence::Differ(trial.describe(&inputs, [left, right])));
        }
        if count == 0 && trial.hashed.is_empty() && !trial.reads_memory {
            return Ok(Evidence::Same);
        }
    }
    // Whatever the operations do, they leave a fixed number of items.
    let [left, right] = graphs.map(|graph| graph.outputs().data.len());
    Ok(match left == right {
        true => Evidence::Inconclusive,
        false => Evidence::Differ(format!(
            "given {count} items, one leaves {left} and the other {right}"
        )),
    })
}

impl Trial<'_> {
    fn run(&mut self, code: &Computation, graph: &Graph, inputs: &[Value]) -> Option<Effects> {
        let mut values = inputs.to_vec();
        values.resize(graph.values(), Value::Number(0));
        let mut effects = Effects::default();
        for node in graph.nodes() {
            let operands: Vec<Value> = node.operands.iter().map(|&value| values[value]).collect();
            let results = self.apply(code, &node.operation, &operands, &mut effects)?;
            node.results.iter().zip(results).for_each(|(&value, result)| values[value] = result);
        }
        effects.stack = graph.outputs().data.iter().map(|&value| values[value]).collect();
        self.reads_memory |= !effects.world.memory.is_empty();
        // Only the cells that have changed tell two runs apart.
        effects.world.memory.retain(|address, value| address != value);
        Some(effects)
    }

    fn apply(
        &mut self,
        code: &Computation,
        operation: &Operation,
        operands: &[Value],
        effects: &mut Effects,
    ) -> Option<Vec<Value>> {
        let (reader, name) = (self.machine.reader(self.rules), &operation.name);
        if let Some(literal) = code.literals.get(name) {
            let [_, Token::Word(word), _] = literal.tokens() else { return None };
            let number = word.parse().ok().filter(|number: &i32| number.to_string() == **word);
            let is_variable = reader.is_symbol(word) && self.machine.own.is_none();
            return match number {
                Some(number) => Some(vec![Value::Number(number)]),
                None => {
                    is_variable.then(|| self.hashed_results(word, operation, operands, effects))
                }
            };
        }
        if self.machine.own.is_some() {
            return Some(self.hashed_results(name, operation, operands, effects));
        }
        let word = reader.spelling(name)?;
        if let Some(users) = reader.users_operation(name) {
            let is_free = self.rules.is_declared(&users.name);
            return is_free.then(|| self.hashed_results(word, operation, operands, effects));
        }
        self.machine.dialect.interpreter()(word, operands, &mut effects.world)
    }

    /// Gives `operation` a meaning that its declaration allows. The results depend on the operands,
    /// in a way that respects its mirror, and on the stores that it may see.
    fn hashed_results(
        &mut self,
        word: &str,
        operation: &Operation,
        operands: &[Value],
        effects: &mut Effects,
    ) -> Vec<Value> {
        if !self.hashed.iter().any(|known| known == word) {
            self.hashed.push(word.to_owned());
        }
        let mut call = hash((self.number, &operation.name, operands));
        if let (Some(mirror), &[first, second]) = (&operation.mirror, operands) {
            call = call.min(hash((self.number, mirror, &[second, first][..])));
        }
        let state = |store: Option<&Name>| effects.stores.get(&store.cloned()).copied();
        let seen = match &operation.kind {
            Kind::Pure => call,
            _ if operation.is_fresh() => call,
            Kind::Ordered => hash((call, &effects.stores)),
            Kind::Access { reads, writes } => {
                let stores = reads.iter().chain(writes).map(Some).chain([None]);
                hash((call, Vec::from_iter(stores.map(state))))
            }
        };
        match &operation.kind {
            Kind::Pure => {}
            Kind::Ordered => effects.stores.extend([(None, seen)]),
            Kind::Access { writes, .. } => {
                effects.stores.extend(writes.iter().map(|store| (Some(store.clone()), seen)));
            }
        }
        (0..operation.outputs).map(|at| Value::Number((hash((seen, at)) % 1000) as i32)).collect()
    }

    fn describe(&self, inputs: &[Value], [left, right]: [Effects; 2]) -> String {
        /// A longer stack is cut to its top.
        const MOST_SHOWN: usize = 40;
        let list = |values: &[Value]| match values.len().saturating_sub(MOST_SHOWN) {
            _ if values.is_empty() => "nothing".to_owned(),
            hidden => {
                let shown = values[hidden..].iter().map(Value::to_string);
                Vec::from_iter((hidden > 0).then(|| "…".to_owned()).into_iter().chain(shown))
                    .join(" ")
            }
        };
        if !self.hashed.is_empty() {
            let words =
                Vec::from_iter(self.hashed.iter().take(MOST_SHOWN).map(|word| format!("`{word}`")));
            return format!("they differ for some meaning of {}", words.join(", "));
        }
        let differs =
            |address: &&i32| left.world.memory.get(address) != right.world.memory.get(address);
        let outcome = match left.world.memory.keys().chain(right.world.memory.keys()).find(differs)
        {
            _ if left.stack != right.stack => {
                format!("one leaves {} and the other {}", list(&left.stack), list(&right.stack))
            }
            Some(address) => {
                let [left, right] =
                    [&left, &right].map(|it| it.world.memory.get(address).unwrap_or(address));
                format!("one leaves {left} at address {address} and the other {right}")
            }
            None => format!(
                "one prints {:?} and the other {:?}",
                left.world.printed, right.world.printed
            ),
        };
        let memory =
            if self.reads_memory { ", with each cell holding its own address" } else { "" };
        format!("given {}{memory}, {outcome}", list(inputs))
    }
}
