//! Tests of the scheduler through its interface. `CATCOMB_EFFORT=50` tries more random cases.

mod answers;
mod enumerator;
mod graphs;
mod limits;
mod machines;
pub(super) mod notation;
pub(super) mod random;

use self::notation::read;
use super::*;
use crate::stackcode::ir::*;
use crate::support::limits::Limits;

fn shipped(name: &str) -> &'static InstructionSet {
    name.parse::<crate::Dialect>().unwrap().machine().unwrap()
}

/// The graph of a program, which may start with locals: `{: a b :} b a -`.
fn graph(machine: &InstructionSet, text: &str) -> Graph {
    let Some((locals, body)) = text.strip_prefix("{:").and_then(|rest| rest.split_once(":}"))
    else {
        return Graph::of(&read(machine, text)).unwrap();
    };
    let locals: Vec<&str> = locals.split_whitespace().collect();
    let (mut builder, mut stacks) = (Builder::new(locals.len()), Stacks::of([]));
    for word in body.split_whitespace() {
        match locals.iter().position(|&local| local == word) {
            Some(input) => stacks.data.push(Value::new(input)),
            None => stacks = builder.run(&read(machine, word), stacks, |_| {}).unwrap(),
        }
    }
    builder.finish_with(stacks).unwrap()
}

fn solve(graph: &Graph, machine: &InstructionSet, options: &Options) -> Schedule {
    schedule(graph, machine, options, &Limits::default(), &mut |_| {}).unwrap()
}

fn reversal(items: usize) -> Graph {
    Graph::shuffle(items, &(0..items).rev().collect::<Vec<_>>()).unwrap()
}

const CROSS_PRODUCT: &str = "{: a b c x y z :} b z * c y * - c x * a z * - a y * b x * -";
