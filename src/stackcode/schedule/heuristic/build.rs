//! A first program for a graph of any size, in time that grows with the program's length.
//!
//! Each value is computed once and held once. For each node the builder walks along the stacks to
//! the operands, carries them together, and runs it there, without walking back. So the cost
//! follows the distance between operands, and not their depth.

use super::emitter::{Emitter, Phrases, Stop};
use crate::stackcode::ir::graph::{Graph, Node};
use crate::stackcode::ir::index::{NodeId, Value};
use crate::stackcode::ir::instruction::Instruction;
use crate::stackcode::schedule::budget::Budget;
use crate::stackcode::schedule::exact::Words;
use crate::support::limits::Limit;

/// The cheaper of two programs: with the nodes in the graph's order, and with each run when it is
/// first needed. There is none if the base cannot copy, drop and exchange items wherever they are.
pub fn build(
    graph: &Graph,
    words: &Words,
    budget: &mut Budget,
) -> Result<Option<Vec<Instruction>>, Limit> {
    let mut phrases = Phrases::default();
    let mut best: Option<Vec<Instruction>> = None;
    let mut orders = vec![(0..graph.nodes().len()).map(NodeId::new).collect(), on_demand(graph)];
    orders.dedup();
    for order in orders {
        let emitter = Emitter::new(graph, words, &mut phrases, budget);
        let builder = GreedyBuilder { graph, emitter, uses: graph.uses(), makers: graph.makers() };
        let size = |program: &Vec<Instruction>| words.machine.size(program);
        match builder.program(&order) {
            Ok(program) => best = best.into_iter().chain([program]).min_by_key(size),
            Err(Stop::Limit(limit)) if best.is_none() => return Err(limit),
            Err(_) => {}
        }
    }
    Ok(best)
}

/// The nodes depth first: those that must run, and then the outputs, each after its operands.
fn on_demand(graph: &Graph) -> Vec<NodeId> {
    let (nodes, makers) = (graph.nodes(), graph.makers());
    let events =
        (0..nodes.len()).map(NodeId::new).filter(|&index| nodes[index].operation.must_run());
    let roots = events.chain(graph.outputs().row().filter_map(|&output| makers[output]));
    let mut pending: Vec<(NodeId, bool)> = roots.map(|root| (root, false)).collect();
    pending.reverse();
    let (mut order, mut seen) = (Vec::new(), vec![false; nodes.len()]);
    while let Some((index, ready)) = pending.pop() {
        if ready {
            order.push(index);
        } else if !std::mem::replace(&mut seen[index], true) {
            pending.push((index, true));
            let operands = nodes[index].operands.iter().rev();
            pending.extend(operands.filter_map(|&operand| Some((makers[operand]?, false))));
        }
    }
    order
}

struct GreedyBuilder<'a, 'b> {
    graph: &'a Graph,
    emitter: Emitter<'a, 'b>,
    /// How many uses of each value are still to come.
    uses: Vec<usize>,
    makers: Vec<Option<NodeId>>,
}

/// Whether a node is simply run again wherever its value is needed.
fn is_constant(node: &Node) -> bool {
    let operation = &node.operation;
    operation.is_pure() && !operation.sees_second && (operation.inputs, operation.outputs) == (0, 1)
}

impl GreedyBuilder<'_, '_> {
    fn program(mut self, order: &[NodeId]) -> Result<Vec<Instruction>, Stop> {
        let graph = self.graph;
        for &index in order {
            let node = &graph.nodes()[index];
            if !is_constant(node) {
                self.drop_unused()?;
                self.run(node)?;
                // A twin's results are held already, or will never be used.
                if node.results.first().is_some_and(|&result| self.makers[result] != Some(index)) {
                    node.results.iter().try_for_each(|_| self.emitter.shuffle(1, &[]))?;
                }
            }
        }
        let outputs: Vec<Value> = graph.outputs().row().copied().collect();
        self.emitter.walk_to(self.emitter.length())?;
        self.push_constants(&outputs)?;
        self.emitter.arrange(0, &outputs)?;
        self.emitter.walk_to(graph.outputs().data.len())?;
        Ok(self.emitter.program)
    }

    fn drop_unused(&mut self) -> Result<(), Stop> {
        while self.emitter.stacks.data.last().is_some_and(|&top| self.uses[top] == 0) {
            self.emitter.shuffle(1, &[])?;
        }
        Ok(())
    }

    fn constant(&self, value: Value) -> Option<&Node> {
        self.makers[value].map(|maker| &self.graph.nodes()[maker]).filter(|node| is_constant(node))
    }

    fn push_constants(&mut self, values: &[Value]) -> Result<(), Stop> {
        for &value in values {
            if let Some(node) = self.constant(value).cloned() {
                self.emitter.run(&node, Instruction::Operation(node.operation.clone()))?;
            }
        }
        Ok(())
    }

    fn run(&mut self, node: &Node) -> Result<(), Stop> {
        let mut held = node.operands.clone();
        held.retain(|&operand| self.constant(operand).is_none());
        held.sort_unstable();
        held.dedup();
        let floor = self.gather(&held, node.operation.sees_second)?;
        node.operands.iter().for_each(|&operand| self.uses[operand] -= 1);
        let stay = self.survivors(floor, &held)?;

        let mut best = None;
        for (operation, operands) in node.variants() {
            // Constants that come last are pushed last, and need no arranging.
            let late = operands.iter().rev().take_while(|&&value| self.constant(value).is_some());
            let early = operands.len() - late.count();
            let target = [&stay, &operands[..early]].concat();
            let price = match operands[..early].iter().any(|&value| self.constant(value).is_some())
            {
                true => None,
                false => self.emitter.price(floor, &target)?,
            };
            let price = price.unwrap_or(usize::MAX);
            if best.as_ref().is_none_or(|&(least, _)| price < least) {
                best = Some((price, (operation, operands, early, target)));
            }
        }
        let (_, (operation, operands, early, target)) = best.ok_or(Stop::Stuck)?;
        self.push_constants(&operands[..early])?;
        self.emitter.arrange(floor, &target)?;
        self.push_constants(&operands[early..])?;
        Ok(self.emitter.run(node, Instruction::Operation(operation))?)
    }

    /// The items from `floor` up that outlive the node whose operands are `held`. They keep their
    /// order, unless no phrase does that: then the top ones fill the gaps, and the rest keep their
    /// places.
    fn survivors(&mut self, floor: usize, held: &[Value]) -> Result<Vec<Value>, Stop> {
        let mut items = self.emitter.stacks.data[floor..].to_vec();
        let ends = |value: &Value| self.uses[*value] == 0 && held.binary_search(value).is_ok();
        let (ending, stay): (Vec<Value>, Vec<Value>) = items.iter().copied().partition(ends);
        if self.emitter.can_walk()
            || self.emitter.price(floor, &[&stay[..], &ending].concat())?.is_some()
        {
            return Ok(stay);
        }
        for at in (0..items.len()).rev() {
            if ends(&items[at]) {
                items.swap_remove(at);
            }
        }
        Ok(items)
    }

    /// Brings `values`, which are sorted, near the top of the data stack, and gives the place of the
    /// deepest. With `at_end`, the second stack is left empty.
    fn gather(&mut self, values: &[Value], at_end: bool) -> Result<usize, Stop> {
        let mut places = self.places(values)?;
        if !self.emitter.can_walk() {
            if places.last().is_some_and(|&highest| highest >= self.emitter.height()) {
                return Err(Stop::Stuck);
            }
            return Ok(places.first().copied().unwrap_or(self.emitter.height()));
        }
        let (height, length) = (self.emitter.height(), self.emitter.length());
        let (Some(&lowest), Some(&highest)) = (places.first(), places.last()) else {
            self.emitter.walk_to(if at_end { length } else { height })?;
            return Ok(self.emitter.height());
        };
        // One phrase deals with items that are close together.
        const NEAR: usize = 3;
        if !at_end && highest - lowest < NEAR {
            self.emitter.walk_to(height.clamp(highest + 1, lowest + NEAR))?;
            return Ok(lowest);
        }
        // The items are carried from the nearer end to the other.
        let upwards = at_end || height.abs_diff(lowest + 1) < height.abs_diff(highest + 1);
        let count = places.len();
        if upwards {
            places.extend(at_end.then_some(length));
            for (carried, pair) in (1..).zip(places.windows(2)) {
                for passed in pair[0] + 1..pair[1] {
                    self.emitter.walk_to(passed + 1)?;
                    self.pass(carried, true)?;
                }
            }
            self.emitter.walk_to(if at_end { length } else { highest + 1 })?;
        } else {
            for (carried, pair) in (1..).zip(places.windows(2).rev()) {
                for passed in (pair[0] + 1..pair[1]).rev() {
                    self.emitter.walk_to(passed + carried + 1)?;
                    self.pass(carried, false)?;
                }
            }
            self.emitter.walk_to(lowest + count)?;
        }
        Ok(self.emitter.height() - count)
    }

    /// Takes `carried` items past one other, all of them at the top.
    fn pass(&mut self, carried: usize, upwards: bool) -> Result<(), Stop> {
        if carried == 1 {
            return self.emitter.shuffle(2, &[1, 0]);
        }
        let floor = self.emitter.height() - carried - 1;
        let mut target = self.emitter.stacks.data[floor..].to_vec();
        target.rotate_right(if upwards { 1 } else { carried });
        self.emitter.arrange(floor, &target)
    }

    /// The places of `values` in the row, in order. It looks outwards from the stacks' tops, so it
    /// takes no longer than the walk to them.
    fn places(&self, values: &[Value]) -> Result<Vec<usize>, Stop> {
        let (stacks, height) = (&self.emitter.stacks, self.emitter.height());
        let mut below = stacks.data.iter().enumerate().rev();
        let mut above = (height..).zip(stacks.second.iter().rev());
        let mut places = Vec::new();
        while places.len() < values.len() {
            let next = [below.next(), above.next()];
            if next == [None, None] {
                return Err(Stop::Stuck);
            }
            let wanted =
                next.into_iter().flatten().filter(|(_, value)| values.binary_search(value).is_ok());
            places.extend(wanted.map(|(place, _)| place));
        }
        places.sort_unstable();
        Ok(places)
    }
}
