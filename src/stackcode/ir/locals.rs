//! Straight-line code with locals, as a person writes it.

use super::graph::{Builder, Graph};
use super::instruction::{Instruction, Stacks};
use super::run::{Runner, arity_of};
use crate::support::name::Name;

#[derive(Clone, Debug)]
pub enum Statement {
    Run(Instruction),
    /// Takes the top item into a new local. The locals are numbered from 0, in this order.
    Bind(Name),
    /// Pushes the local of this number.
    Fetch(usize),
}

impl Statement {
    fn effect(&self) -> (Stacks<usize>, Stacks<usize>) {
        let items = |data| Stacks { data, second: 0 };
        match self {
            Statement::Run(instruction) => instruction.effect(),
            Statement::Bind(_) => (items(1), items(0)),
            Statement::Fetch(_) => (items(0), items(1)),
        }
    }
}

impl Graph {
    /// The graph of `code`, and for each input the name of the first local that takes it. It is `None`
    /// unless the code can run, and leaves the second stack as it found it.
    pub fn with_locals(code: &[Statement]) -> Option<(Graph, Vec<Option<Name>>)> {
        let inputs = arity_of(code.iter().map(Statement::effect));
        let mut builder = Builder::new(inputs.data);
        let mut runner = Runner::new(builder.start(), Vec::new());
        let (mut locals, mut names) = (Vec::new(), vec![None; inputs.data]);
        for statement in code {
            match statement {
                Statement::Run(instruction) => {
                    let mut apply = |operation: &_, operands: &_| {
                        builder.apply(operation, operands).map_err(|error| error.to_string())
                    };
                    runner.step(instruction, &mut apply).ok()?;
                }
                Statement::Bind(name) => {
                    let value = runner.stacks.data.pop()?;
                    if let Some(input) = names.get_mut(value.index()) {
                        input.get_or_insert_with(|| name.clone());
                    }
                    locals.push(value);
                }
                Statement::Fetch(local) => runner.stacks.data.push(*locals.get(*local)?),
            }
        }
        let outputs = Some(runner.stacks).filter(|stacks| stacks.second.is_empty())?;
        Some((builder.finish_with(outputs).ok()?, names))
    }
}
