//! Dataflow graphs: what a straight-line program computes, without saying where items are kept.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::index::{NodeId, Value};
use super::instruction::{Instruction, Shuffle, Stacks};
use super::operation::{Kind, Operation};
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::name::Name;

/// One use of an operation.
#[derive(Clone, Debug)]
pub struct Node {
    pub operation: Arc<Operation>,
    /// Deepest first.
    pub operands: Vec<Value>,
    /// Deepest first. Equal reads with no write between them are *twins*: each is a node and must
    /// run, but they have the same results.
    pub results: Vec<Value>,
    /// The earlier nodes that must run before this one, whether or not it uses their results.
    /// It is empty for a pure or fresh node, and never holds one.
    pub after: Vec<NodeId>,
}

impl Node {
    /// The ways to run it, each with its operands: as written, and by its mirror if that differs.
    pub fn variants(&self) -> impl Iterator<Item = (Arc<Operation>, Vec<Value>)> {
        let written = (self.operation.clone(), self.operands.clone());
        let exchanged = || self.operands.iter().rev().copied().collect();
        let mirror = self.operation.mirrored().map(|mirror| (Arc::new(mirror), exchanged()));
        let mirror = mirror.filter(|mirror| *mirror != written);
        [written].into_iter().chain(mirror)
    }
}

/// Inputs, operations, the order that they must keep, and outputs.
///
/// The nodes are in an order in which they can run. No two pure nodes are equal. A pure or fresh node
/// is *unused* if neither the outputs nor a node of another kind depend on it. A program may run it,
/// to be rid of its operands, and need not.
#[derive(Clone, Debug)]
pub struct Graph {
    inputs: Stacks<usize>,
    nodes: Vec<Node>,
    outputs: Stacks<Vec<Value>>,
    values: usize,
}

/// An operation's name and operands, spelt the same way for it and its mirror.
pub(crate) type Call = (Name, Vec<Value>);

pub(crate) fn call(operation: &Operation, operands: &[Value]) -> Call {
    let plain = (operation.name.clone(), operands.to_vec());
    match (&operation.mirror, operands) {
        (Some(mirror), &[first, second]) => plain.min((mirror.clone(), vec![second, first])),
        _ => plain,
    }
}

impl Graph {
    /// The graph with no operations that turns `inputs` items into those numbered in `outputs`.
    pub fn shuffle(inputs: usize, outputs: &[usize]) -> Result<Graph, Error> {
        Builder::new(inputs).finish(&values(outputs.iter().copied()))
    }

    /// How many items it takes from each stack.
    pub fn inputs(&self) -> Stacks<usize> {
        self.inputs
    }

    /// The stacks at the start.
    pub fn start(&self) -> Stacks<Vec<Value>> {
        let Stacks { data, second } = self.inputs;
        Stacks { data: values(0..data), second: values(data..data + second) }
    }

    /// Whether it takes items from the second stack, or leaves any there.
    pub(crate) fn uses_second(&self) -> bool {
        self.inputs.second + self.outputs.second.len() > 0
    }

    /// The index of the input or result in each output on the data stack.
    pub fn output_indices(&self) -> Vec<usize> {
        self.outputs.data.iter().map(|value| value.index()).collect()
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The stacks at the end.
    pub fn outputs(&self) -> &Stacks<Vec<Value>> {
        &self.outputs
    }

    /// How many values there are; each has an index below this.
    pub fn values(&self) -> usize {
        self.values
    }

    /// For each value, the first node that makes it; `None` for an input.
    pub fn makers(&self) -> Vec<Option<NodeId>> {
        let mut makers = vec![None; self.values];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            node.results.iter().for_each(|&result| makers[result] = Some(NodeId::new(index)));
        }
        makers
    }

    /// For each value, how often it is an operand or an output.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.values];
        let operands = self.nodes.iter().flat_map(|node| &node.operands);
        operands.chain(self.outputs.row()).for_each(|&value| uses[value] += 1);
        uses
    }

    /// For each node, whether it is needed: it must run, or passes `is_wanted`, or makes a value
    /// that is an output or an operand of a needed node.
    pub(crate) fn needed(&self, is_wanted: impl Fn(&Node) -> bool) -> Vec<bool> {
        let mut used = vec![false; self.values];
        self.outputs.row().for_each(|&value| used[value] = true);
        let mut needed = vec![false; self.nodes.len()];
        for (node, needed) in self.nodes.iter().zip(&mut needed).rev() {
            *needed = node.operation.must_run()
                || node.results.iter().any(|&result| used[result])
                || is_wanted(node);
            node.operands.iter().for_each(|&operand| used[operand] |= *needed);
        }
        needed
    }

    /// The graph without its unused nodes. The results are numbered anew.
    #[must_use]
    pub fn pruned(&self) -> Graph {
        self.retaining(|_| false)
    }

    /// As [`Graph::pruned`], but the nodes that pass `is_wanted` stay, with those that they depend on.
    pub(crate) fn retaining(&self, is_wanted: impl Fn(&Node) -> bool) -> Graph {
        let (stays, mut graph) = (self.needed(is_wanted), self.clone());
        let mut kept = vec![false; graph.values];
        kept[..graph.inputs.data + graph.inputs.second].fill(true);
        let places = ranks(&stays);
        let mut stays = stays.into_iter();
        graph.nodes.retain(|_| stays.next() == Some(true));
        for node in &mut graph.nodes {
            node.results.iter().for_each(|&result| kept[result] = true);
            node.after.iter_mut().for_each(|earlier| *earlier = NodeId::new(places[*earlier]));
        }
        let numbers = ranks(&kept);
        graph.renumber(|value| numbers[value]);
        graph.values = kept.iter().filter(|&&kept| kept).count();
        graph
    }

    /// The graph as one operation called `name`, with the ordering constraints of all those in it.
    pub fn as_operation(&self, name: &Name) -> Operation {
        let (mut reads, mut writes, mut ordered) = (Vec::new(), Vec::new(), false);
        for node in &self.nodes {
            match &node.operation.kind {
                Kind::Pure => {}
                Kind::Ordered => ordered = true,
                Kind::Access { reads: more, writes: further } => {
                    reads.extend_from_slice(more);
                    writes.extend_from_slice(further);
                }
            }
        }
        for stores in [&mut reads, &mut writes] {
            stores.sort_unstable();
            stores.dedup();
        }
        let kind = match (ordered, reads.len() + writes.len()) {
            (true, _) => Kind::Ordered,
            (false, 0) => Kind::Pure,
            (false, _) => Kind::Access { reads, writes },
        };
        Operation::new(name.clone(), self.inputs.data, self.outputs.data.len(), kind)
    }

    /// The graph as one word called `name`, if it keeps to the data stack and is of modest size.
    /// An empty graph gives `None`, since an empty definition is usually a stub to be filled in.
    pub fn as_word(&self, name: &Name) -> Option<Instruction> {
        let graph = self.pruned();
        if graph.values == 0 && graph.nodes.is_empty() {
            return None;
        }
        let step: Instruction = match graph.nodes.is_empty() {
            true => Shuffle::new(name.clone(), self.inputs.data, self.output_indices()).into(),
            false => self.as_operation(name).into(),
        };
        (!self.uses_second() && step.is_modest()).then_some(step)
    }

    /// The same graph over at least `inputs` items. The new ones lie beneath, and stay there.
    #[must_use]
    pub fn widened(&self, inputs: Stacks<usize>) -> Graph {
        let data = inputs.data.saturating_sub(self.inputs.data);
        let second = inputs.second.saturating_sub(self.inputs.second);
        let inputs = Stacks { data: self.inputs.data + data, second: self.inputs.second + second };
        let shift = |value: Value| {
            value.index() + data + if value.index() < self.inputs.data { 0 } else { second }
        };
        let mut graph = self.clone();
        graph.renumber(shift);
        graph.outputs.data.splice(..0, values(0..data));
        graph.outputs.second.splice(..0, values(inputs.data..inputs.data + second));
        Graph { inputs, values: self.values + data + second, ..graph }
    }

    fn renumber(&mut self, number: impl Fn(Value) -> usize) {
        let nodes = self.nodes.iter_mut().flat_map(|node| [&mut node.operands, &mut node.results]);
        let lists = nodes.chain([&mut self.outputs.data, &mut self.outputs.second]);
        lists.flatten().for_each(|value| *value = Value::new(number(*value)));
    }
}

fn values(indices: impl Iterator<Item = usize>) -> Vec<Value> {
    indices.map(Value::new).collect()
}

/// The accesses to one store since the last ordered operation.
#[derive(Default)]
struct Store {
    write: Option<NodeId>,
    reads_since: Vec<NodeId>,
}

/// Makes a graph from operations, given in the order in which the source runs them.
///
/// For `{: a b :} a b + a`: start with `Builder::new(2)`, whose inputs are the values 0 and 1,
/// `apply` `+` to `[0, 1]`, and `finish` with its result and 0.
pub struct Builder {
    graph: Graph,
    /// The latest node for each pure call, and for each read with the nodes that it follows.
    shared: FxHashMap<(Call, Vec<NodeId>), NodeId>,
    last_ordered: Option<NodeId>,
    stores: FxHashMap<Name, Store>,
}

impl Builder {
    /// The inputs are the values `0..inputs`, from the bottom of the data stack.
    pub fn new(inputs: usize) -> Builder {
        Builder::over(Stacks { data: inputs, second: 0 })
    }

    /// A builder for code that also takes items from the second stack.
    pub fn over(inputs: Stacks<usize>) -> Builder {
        let values = inputs.data + inputs.second;
        Builder {
            graph: Graph { inputs, nodes: Vec::new(), outputs: Stacks::default(), values },
            shared: FxHashMap::default(),
            last_ordered: None,
            stores: FxHashMap::default(),
        }
    }

    /// The stacks at the start.
    pub fn start(&self) -> Stacks<Vec<Value>> {
        self.graph.start()
    }

    /// The nodes so far.
    pub fn nodes(&self) -> &[Node] {
        &self.graph.nodes
    }

    /// Runs `operation` on `operands`, and gives its results. Both are listed deepest first.
    pub fn apply(
        &mut self,
        operation: &Arc<Operation>,
        operands: &[Value],
    ) -> Result<Vec<Value>, Error> {
        let fault =
            |fault: String| Diagnostic::new(format!("`{}` {fault}", excerpt(&operation.name)));
        if operands.len() != operation.inputs {
            let (takes, given) = (operation.inputs, operands.len());
            return Err(fault(format!("takes {takes} operands, and is given {given}")).into());
        }
        if operation.sees_second && self.graph.inputs.second > 0 {
            return Err(fault("sees the second stack, which this code takes from".into()).into());
        }
        self.known(operands.iter())?;
        let index = NodeId::new(self.graph.nodes.len());
        let mut after =
            if operation.must_run() { self.order(&operation.kind, index) } else { Vec::new() };
        let repeatable = match &operation.kind {
            Kind::Pure => true,
            Kind::Access { writes, .. } => writes.is_empty() && !operation.makes_new_objects(),
            Kind::Ordered => false,
        };
        let mut results = None;
        if repeatable {
            let key = (call(operation, operands), after.clone());
            let latest = self.shared.entry(key).or_insert(index);
            if let Some(equal) = self.graph.nodes.get(latest.index()) {
                if equal.results.len() != operation.outputs {
                    return Err(fault("is used with two different effects".into()).into());
                }
                if operation.is_pure() {
                    return Ok(equal.results.clone());
                }
                // Twins cannot be told apart, so nothing is lost by fixing their order.
                after.push(std::mem::replace(latest, index));
                results = Some(equal.results.clone());
            }
        }
        let results = results.unwrap_or_else(|| {
            self.graph.values += operation.outputs;
            values(self.graph.values - operation.outputs..self.graph.values)
        });
        let (operation, operands) = (operation.clone(), operands.to_vec());
        self.graph.nodes.push(Node { operation, operands, results: results.clone(), after });
        Ok(results)
    }

    /// Records the node `index`, and gives the latest nodes that it conflicts with, in order.
    fn order(&mut self, kind: &Kind, index: NodeId) -> Vec<NodeId> {
        let mut after = Vec::new();
        match kind {
            Kind::Pure => {}
            Kind::Access { reads, writes } => {
                after.extend(self.last_ordered);
                for name in reads {
                    let store = self.stores.entry(name.clone()).or_default();
                    after.extend(store.write);
                    store.reads_since.push(index);
                }
                for name in writes {
                    let store = self.stores.entry(name.clone()).or_default();
                    after.extend(store.write.replace(index));
                    after.append(&mut store.reads_since);
                }
            }
            Kind::Ordered => {
                after.extend(self.last_ordered.replace(index));
                for (_, store) in self.stores.drain() {
                    after.extend(store.write.into_iter().chain(store.reads_since));
                }
            }
        }
        after.retain(|&earlier| earlier != index);
        after.sort_unstable();
        after.dedup();
        after
    }

    fn known<'a>(&self, values: impl Iterator<Item = &'a Value>) -> Result<(), Error> {
        match values.map(|value| value.index()).find(|&value| value >= self.graph.values) {
            Some(value) => Err(Diagnostic::new(format!("there is no value {value}")).into()),
            None => Ok(()),
        }
    }

    /// The graph that leaves `outputs` on the data stack.
    pub fn finish(self, outputs: &[Value]) -> Result<Graph, Error> {
        self.finish_with(Stacks::of(outputs.iter().copied()))
    }

    /// Like [`Builder::finish`], for code that also leaves items on the second stack.
    pub fn finish_with(self, outputs: Stacks<Vec<Value>>) -> Result<Graph, Error> {
        self.known(outputs.row())?;
        Ok(Graph { outputs, ..self.graph })
    }
}

/// For each place, how many before it are true.
fn ranks(kept: &[bool]) -> Vec<usize> {
    let rank = |count: &mut usize, &kept: &bool| {
        Some(std::mem::replace(count, *count + usize::from(kept)))
    };
    kept.iter().scan(0, rank).collect()
}
