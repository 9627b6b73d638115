//! A dataflow graph as it is shown to people.

use rustc_hash::FxHashSet;

use super::evaluate::Computation;
use super::machine::Machine;
use crate::calculus::rules::{Rules, USER};
use crate::calculus::syntax::FreshNames;
use crate::support::name::Name;

/// What straight-line code computes. Values are numbered from 0: the inputs, and then the results.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dataflow {
    /// A name for each input, deepest first.
    pub inputs: Vec<String>,
    /// The operations and literals, in an order in which they can run.
    pub nodes: Vec<DataflowNode>,
    /// The values that are left, deepest first.
    pub outputs: Vec<usize>,
}

/// One use of an operation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DataflowNode {
    /// The operation, as its machine spells it.
    pub word: String,
    /// The values that it takes, deepest first.
    pub operands: Vec<usize>,
    /// The values that it leaves. Equal reads with no write between them leave the same ones.
    pub results: Vec<usize>,
    /// The earlier nodes that must run first, whether or not it uses their results.
    pub after: Vec<usize>,
}

impl Computation {
    /// A name for each input: the term's own, or else `a`, `b` and so on.
    pub fn input_names(&self) -> Vec<String> {
        let own = |name: &Option<Name>| {
            let name = name.as_ref().filter(|name| !name.is_internal())?;
            Some(name.strip_prefix(USER).unwrap_or(name).to_owned())
        };
        let taken: Vec<Name> =
            self.inputs.iter().filter_map(own).map(|it| it.to_uppercase().into()).collect();
        let (mut fresh, mut seen) = (FreshNames::avoiding(&taken), FxHashSet::default());
        let name = |input| {
            let own = own(input).filter(|name| seen.insert(name.clone()));
            own.unwrap_or_else(|| fresh.letter().to_lowercase())
        };
        self.inputs.iter().map(name).collect()
    }

    pub fn dataflow(&self, machine: &Machine, rules: &Rules) -> Dataflow {
        let node = |node: &crate::stackcode::ir::Node| DataflowNode {
            word: machine.show(&self.term(&node.operation.name), rules),
            operands: node.operands.iter().map(|it| it.index()).collect(),
            results: node.results.iter().map(|it| it.index()).collect(),
            after: node.after.iter().map(|it| it.index()).collect(),
        };
        let graph = self.graph.pruned();
        Dataflow {
            inputs: self.input_names(),
            nodes: graph.nodes().iter().map(node).collect(),
            outputs: graph.output_indices(),
        }
    }
}
