//! Runs EVM code, to find inputs on which two programs differ.
//!
//! A run is given up at an instruction whose result is not known here, and at memory that would cost
//! too much gas. Storage, memory and the environment are made from a seed, with realistic values.

use std::collections::BTreeMap;

use ethnum::{I256, U256};
use tiny_keccak::{Hasher, Keccak};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::instruction::value;
use crate::languages::common::assembly::Evidence;
use crate::stackcode::ir::Graph;

/// Offsets and sizes stay below this.
const MEMORY: u32 = 1 << 12;
const CALLDATA: u32 = 1 << 8;
const ENVIRONMENT: &str =
    "ADDRESS ORIGIN CALLER CALLVALUE GASPRICE COINBASE TIMESTAMP NUMBER PREVRANDAO CHAINID";

/// All that a run leaves behind.
#[derive(Default)]
struct Outcome {
    /// Top first.
    stack: Vec<U256>,
    /// The bytes of memory and the slots of both storages that have changed, by the store's name.
    stores: BTreeMap<(&'static str, U256), U256>,
    /// Whether it has looked at or written anything but its inputs.
    uses_world: bool,
    seed: u64,
}

/// Runs both `graphs` on `inputs`, which are deepest first, in the world of `seed`.
pub(super) fn run_both(graphs: &[Graph; 2], inputs: &[i32], seed: u64) -> Evidence {
    let inputs = Vec::from_iter(inputs.iter().map(|&input| I256::from(input).as_u256()));
    let [Some(left), Some(right)] = graphs.each_ref().map(|graph| run(graph, &inputs, seed)) else {
        return Evidence::Inconclusive;
    };
    match difference(&inputs, [&left, &right]) {
        Some(difference) => Evidence::Differ(difference),
        None if inputs.is_empty() && !left.uses_world && !right.uses_world => Evidence::Same,
        None => Evidence::Inconclusive,
    }
}

fn run(graph: &Graph, inputs: &[U256], seed: u64) -> Option<Outcome> {
    let (mut outcome, mut values) = (Outcome { seed, ..Outcome::default() }, inputs.to_vec());
    values.resize(graph.values(), U256::ZERO);
    for node in graph.nodes() {
        let operands: Vec<U256> = node.operands.iter().rev().map(|&it| values[it]).collect();
        let name = &*node.operation.name;
        let result = value(name)
            .or_else(|| compute(name, &operands))
            .or_else(|| outcome.access(name, &operands))?;
        node.results.iter().for_each(|&it| values[it] = result);
    }
    outcome.stack = graph.outputs().data.iter().rev().map(|&it| values[it]).collect();
    Some(outcome)
}

/// The result of a pure instruction, whose `operands` are top first.
fn compute(name: &str, operands: &[U256]) -> Option<U256> {
    let flag = |holds: bool| U256::from(holds);
    let shift = |bits: U256| u32::try_from(bits).ok().filter(|bits| *bits < 256);
    Some(match (name, operands) {
        ("ISZERO", &[a]) => flag(a == 0),
        ("NOT", &[a]) => !a,
        ("ADD", &[a, b]) => a.wrapping_add(b),
        ("SUB", &[a, b]) => a.wrapping_sub(b),
        ("MUL", &[a, b]) => a.wrapping_mul(b),
        ("DIV" | "SDIV" | "MOD" | "SMOD", &[_, b]) | ("ADDMOD" | "MULMOD", &[_, _, b])
            if b == 0 =>
        {
            U256::ZERO
        }
        ("DIV", &[a, b]) => a / b,
        ("MOD", &[a, b]) => a % b,
        ("SDIV", &[a, b]) => a.as_i256().wrapping_div(b.as_i256()).as_u256(),
        ("SMOD", &[a, b]) => a.as_i256().wrapping_rem(b.as_i256()).as_u256(),
        ("ADDMOD", &[a, b, n]) => a.checked_add(b)? % n,
        ("MULMOD", &[a, b, n]) => a.checked_mul(b)? % n,
        ("EXP", &[a, b]) => a.wrapping_pow(b.try_into().ok()?),
        ("LT", &[a, b]) => flag(a < b),
        ("GT", &[a, b]) => flag(a > b),
        ("SLT", &[a, b]) => flag(a.as_i256() < b.as_i256()),
        ("SGT", &[a, b]) => flag(a.as_i256() > b.as_i256()),
        ("EQ", &[a, b]) => flag(a == b),
        ("AND", &[a, b]) => a & b,
        ("OR", &[a, b]) => a | b,
        ("XOR", &[a, b]) => a ^ b,
        ("BYTE", &[at, a]) => usize::try_from(at)
            .ok()
            .and_then(|at| a.to_be_bytes().get(at).copied())
            .unwrap_or(0)
            .into(),
        ("SHL", &[bits, a]) => shift(bits).map_or(U256::ZERO, |bits| a << bits),
        ("SHR", &[bits, a]) => shift(bits).map_or(U256::ZERO, |bits| a >> bits),
        ("SAR", &[bits, a]) => I256::as_u256(a.as_i256() >> shift(bits).unwrap_or(255)),
        _ => return None,
    })
}

impl Outcome {
    /// What `store` holds at `key` before the run: a byte, whichever store it is.
    fn initial(&self, store: &str, key: U256) -> U256 {
        U256::from(
            xxh3_64_with_seed(&[store.as_bytes(), &key.to_le_bytes()].concat(), self.seed) as u8
        )
    }

    fn load(&self, store: &'static str, key: U256) -> U256 {
        self.stores.get(&(store, key)).copied().unwrap_or_else(|| self.initial(store, key))
    }

    fn save(&mut self, store: &'static str, key: U256, value: U256) {
        match value == self.initial(store, key) {
            true => self.stores.remove(&(store, key)),
            false => self.stores.insert((store, key), value),
        };
    }

    fn bytes(&self, store: &'static str, offset: U256, size: U256) -> Option<Vec<u8>> {
        let most = if store == "memory" { MEMORY } else { CALLDATA };
        let end = u32::try_from(offset.checked_add(size)?).ok().filter(|end| *end <= most)?;
        Some((offset.as_u32()..end).map(|at| self.load(store, at.into()).as_u8()).collect())
    }

    fn write(&mut self, offset: U256, bytes: &[u8]) -> Option<()> {
        let start = u32::try_from(offset).ok().filter(|start| *start < MEMORY)?;
        (start..).zip(bytes).for_each(|(at, &byte)| self.save("memory", at.into(), byte.into()));
        Some(())
    }

    /// The result of an instruction that is not a function of its operands; 0 if it has none.
    fn access(&mut self, name: &str, operands: &[U256]) -> Option<U256> {
        self.uses_world = true;
        let word = |bytes: Vec<u8>| bytes.try_into().ok().map(U256::from_be_bytes);
        match (name, operands) {
            ("CALLDATASIZE", []) => return Some(CALLDATA.into()),
            (_, []) if ENVIRONMENT.split(' ').any(|known| known == name) => {
                return Some(self.initial(name, U256::ZERO) + 256);
            }
            ("CALLDATALOAD", &[at]) => return word(self.bytes("calldata", at, U256::new(32))?),
            ("MLOAD", &[at]) => return word(self.bytes("memory", at, U256::new(32))?),
            ("SLOAD", &[key]) => return Some(self.load("storage", key)),
            ("TLOAD", &[key]) => return Some(self.load("transient storage", key)),
            ("KECCAK256", &[at, size]) => {
                let (mut hasher, mut hash) = (Keccak::v256(), [0; 32]);
                hasher.update(&self.bytes("memory", at, size)?);
                hasher.finalize(&mut hash);
                return Some(U256::from_be_bytes(hash));
            }
            ("MSTORE", &[at, value]) => self.write(at, &value.to_be_bytes())?,
            ("MSTORE8", &[at, value]) => self.write(at, &[value.as_u8()])?,
            ("MCOPY", &[to, from, size]) => self.write(to, &self.bytes("memory", from, size)?)?,
            ("CALLDATACOPY", &[to, from, size]) => {
                self.write(to, &self.bytes("calldata", from, size)?)?
            }
            ("SSTORE", &[key, value]) => self.save("storage", key, value),
            ("TSTORE", &[key, value]) => self.save("transient storage", key, value),
            _ => return None,
        }
        Some(U256::ZERO)
    }
}

/// A sentence on how two runs from `inputs` differ, if they do.
fn difference(inputs: &[U256], [left, right]: [&Outcome; 2]) -> Option<String> {
    /// A longer stack is cut to its top.
    const MOST_SHOWN: usize = 20;
    let list = |values: &[U256]| {
        let shown = values.iter().take(MOST_SHOWN).map(|value| format!("{value:#x}"));
        let rest = (values.len() > MOST_SHOWN).then(|| "…".to_owned());
        format!("[{}]", Vec::from_iter(shown.chain(rest)).join(", "))
    };
    let outcome = if left.stack != right.stack {
        format!("one leaves {} and the other {}", list(&left.stack), list(&right.stack))
    } else {
        let mut places = left.stores.keys().chain(right.stores.keys());
        let &(store, key) =
            places.find(|place| left.stores.get(place) != right.stores.get(place))?;
        let [left, right] = [left, right].map(|it| it.load(store, key));
        format!("one leaves {left:#x} at {key:#x} in {store} and the other {right:#x}")
    };
    let world =
        if left.uses_world || right.uses_world { ", in some state of the world" } else { "" };
    Some(format!("given {}{world}, {outcome}", list(&Vec::from_iter(inputs.iter().rev().copied()))))
}
