//! Runs programs on symbolic values: to get their graphs, to trace them, and to check them.
//! None of this shares code with the search.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::graph::{Builder, Call, Graph, Node, call};
use super::index::Value;
use super::instruction::{Form, Instruction, Stacks};
use super::operation::Operation;
use crate::support::error::{Diagnostic, Error, excerpt};

/// Why a program cannot run, or is not a program for a graph.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    /// The index of the step to blame, or the program's length if it is the end.
    pub step: usize,
    pub message: String,
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Diagnostic::new(fault.message).into()
    }
}

/// The fewest items that `program` needs on each stack.
pub fn arity(program: &[Instruction]) -> Stacks<usize> {
    arity_of(program.iter().map(Instruction::effect))
}

/// The same for words that take and leave these numbers of items.
pub(super) fn arity_of(
    effects: impl Iterator<Item = (Stacks<usize>, Stacks<usize>)>,
) -> Stacks<usize> {
    let (mut needed, mut height) = (Stacks::<usize>::default(), Stacks::<usize>::default());
    for (takes, leaves) in effects {
        needed.data += takes.data.saturating_sub(height.data);
        needed.second += takes.second.saturating_sub(height.second);
        height.data = height.data.saturating_sub(takes.data) + leaves.data;
        height.second = height.second.saturating_sub(takes.second) + leaves.second;
    }
    needed
}

/// Both stacks in the course of a program.
pub(super) struct Runner {
    pub stacks: Stacks<Vec<Value>>,
    second_at_start: Vec<Value>,
    /// The open quotations, each with the height of the second stack inside it.
    open: Vec<(Arc<Form>, usize)>,
    taken: Vec<Value>,
}

impl Runner {
    pub fn new(stacks: Stacks<Vec<Value>>, second_at_start: Vec<Value>) -> Runner {
        Runner { stacks, second_at_start, open: Vec::new(), taken: Vec::new() }
    }

    /// Runs `program`, asking `apply` for the results of each operation.
    fn run(
        mut self,
        program: &[Instruction],
        mut apply: impl FnMut(&Arc<Operation>, &[Value]) -> Result<Vec<Value>, String>,
        mut visit: impl FnMut(&Stacks<Vec<Value>>),
    ) -> Result<Stacks<Vec<Value>>, Fault> {
        for (index, step) in program.iter().enumerate() {
            self.step(step, &mut apply).map_err(|message| Fault { step: index, message })?;
            visit(&self.stacks);
        }
        match self.open.is_empty() {
            true => Ok(self.stacks),
            false => Err(Fault { step: program.len(), message: "a quotation is left open".into() }),
        }
    }

    pub fn step(
        &mut self,
        step: &Instruction,
        apply: &mut impl FnMut(&Arc<Operation>, &[Value]) -> Result<Vec<Value>, String>,
    ) -> Result<(), String> {
        let fault = |fault: &str| Err(format!("`{}` {fault}", excerpt(step.name())));
        let Stacks { data, second } = &mut self.stacks;
        if let Instruction::Close(form) = step
            && self.open.pop() != Some((form.clone(), second.len()))
        {
            return fault("does not find the second stack as its quotation did");
        }
        let (takes, _) = step.effect();
        let floor = self.open.last().map_or(0, |(_, height)| *height);
        if takes.data > data.len() || takes.second + floor > second.len() {
            return fault("takes more items than there are");
        }
        let taken = &mut self.taken;
        taken.clear();
        taken.extend(data.drain(data.len() - takes.data..));
        taken.extend(second.drain(second.len() - takes.second..));
        match step {
            Instruction::Shuffle(shuffle) => {
                data.extend(shuffle.leaves.data.iter().map(|&item| taken[item]));
                second.extend(shuffle.leaves.second.iter().map(|&item| taken[item]));
            }
            Instruction::Operation(operation) => {
                if operation.sees_second && *second != self.second_at_start {
                    return fault("needs the second stack as it was at the start");
                }
                data.extend(apply(operation, taken)?);
            }
            Instruction::Open(form) => {
                data.extend(taken.iter().filter(|_| form.keeps));
                second.append(taken);
                self.open.push((form.clone(), second.len()));
            }
            Instruction::Close(_) => data.append(taken),
        }
        Ok(())
    }
}

impl Builder {
    /// Runs `program` on `stacks`, adding its operations, and gives the stacks that it leaves.
    /// `visit` sees the stacks after each step.
    pub fn run(
        &mut self,
        program: &[Instruction],
        stacks: Stacks<Vec<Value>>,
        visit: impl FnMut(&Stacks<Vec<Value>>),
    ) -> Result<Stacks<Vec<Value>>, Fault> {
        let runner = Runner::new(stacks, self.start().second);
        let apply = |operation: &Arc<Operation>, operands: &[Value]| {
            self.apply(operation, operands).map_err(|error| error.to_string())
        };
        runner.run(program, apply, visit)
    }
}

impl Graph {
    /// The graph of `program`, over as many inputs as it needs.
    pub fn of(program: &[Instruction]) -> Result<Graph, Fault> {
        let mut builder = Builder::over(arity(program));
        let outputs = builder.run(program, builder.start(), |_| {})?;
        let fault = |error: Error| Fault { step: program.len(), message: error.to_string() };
        builder.finish_with(outputs).map_err(fault)
    }
}

/// A program's run, step by step.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The stacks at the start, and after each step.
    pub stacks: Vec<Stacks<Vec<Value>>>,
    /// The operations that made the values, unused ones too.
    pub nodes: Vec<Node>,
}

/// Runs `program` on `inputs` items. The trace takes room by the steps times the stacks' height.
pub fn trace(program: &[Instruction], inputs: Stacks<usize>) -> Result<Trace, Fault> {
    let mut builder = Builder::over(inputs);
    let mut stacks = vec![builder.start()];
    builder.run(program, builder.start(), |now| stacks.push(now.clone()))?;
    Ok(Trace { stacks, nodes: builder.nodes().to_vec() })
}

/// Checks that `program` implements `graph`: it stays within the inputs, computes only the graph's
/// values, runs each node that is not pure once and after those that it must follow, and leaves
/// the outputs.
pub fn check(program: &[Instruction], graph: &Graph) -> Result<(), Fault> {
    let nodes = graph.nodes();
    if nodes.iter().any(|node| node.operation.makes_new_objects()) {
        return check_by_graph(program, graph);
    }
    // Nodes with one call conflict or are twins, so they can only run in the graph's order.
    let mut waiting: FxHashMap<Call, VecDeque<usize>> = FxHashMap::default();
    for (index, node) in nodes.iter().enumerate() {
        waiting.entry(call(&node.operation, &node.operands)).or_default().push_back(index);
    }
    let mut done = vec![false; nodes.len()];
    let apply = |operation: &Arc<Operation>, operands: &[Value]| {
        let fault = |fault: &str| format!("`{}` {fault}", excerpt(&operation.name));
        let queue = waiting.get_mut(&call(operation, operands));
        let queue = queue.ok_or_else(|| fault("computes something that the goal does not"))?;
        let index = if operation.is_pure() { queue.front().copied() } else { queue.pop_front() };
        let index = index.ok_or_else(|| fault("runs more often than in the goal"))?;
        let node = &nodes[index];
        if node.operation != *operation && node.operation.mirrored().as_ref() != Some(operation) {
            return Err(fault("is not declared as in the goal"));
        }
        if !node.after.iter().all(|&earlier| done[earlier]) {
            return Err(fault("runs before an operation that it must follow"));
        }
        done[index] = true;
        Ok(node.results.clone())
    };
    let stacks = Runner::new(graph.start(), graph.start().second).run(program, apply, |_| {})?;
    let message =
        match nodes.iter().zip(done).find(|(node, done)| !done && !node.operation.is_pure()) {
            Some((node, _)) => format!("`{}` never runs", excerpt(&node.operation.name)),
            None if stacks != *graph.outputs() => {
                "the program leaves other items than the goal".into()
            }
            None => return Ok(()),
        };
    Err(Fault { step: program.len(), message })
}

/// As [`check`], for a graph that makes new objects. Which of two equal nodes a step runs shows only in how
/// its results are used, so the program's own graph is compared. What it leaves unused does not count.
fn check_by_graph(program: &[Instruction], graph: &Graph) -> Result<(), Fault> {
    let mut builder = Builder::over(graph.inputs());
    let outputs = builder.run(program, builder.start(), |_| {})?;
    if builder.finish_with(outputs).is_ok_and(|own| own.same_as(graph)) {
        return Ok(());
    }
    let message = "the program makes or leaves other objects than the goal".into();
    Err(Fault { step: program.len(), message })
}
