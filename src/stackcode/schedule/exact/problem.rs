//! A graph and a base, prepared for the search.

use rustc_hash::FxHashMap;

use super::exchanges::Exchanges;
use super::order::Order;
use super::rates::Prices;
use super::reach::Reach;
use super::state::{DEAD, Packing, State};
use super::task::{Task, Variant};
use super::unused::wasted_below;
use super::words::Words;
use crate::stackcode::ir::graph::Graph;
use crate::stackcode::ir::index::{Item, NodeId, Value, WordId};
use crate::stackcode::ir::instruction::Instruction;
use crate::support::name::Name;

/// Variants, listed by the item that must be on top for them to apply.
pub struct ByTop {
    pub with: Vec<Vec<usize>>,
    /// Those that need no item.
    pub always: Vec<usize>,
}

/// The tasks, the two end states, and the tables that the bounds use.
pub struct Problem<'a> {
    pub words: &'a Words<'a>,
    pub tasks: Vec<Task>,
    pub variants: Vec<Variant>,
    /// The variants by their last operand, and by their last result.
    pub by_top: [ByTop; 2],
    operations: Vec<Instruction>,
    /// Whether an operation may use up operands for nothing. See [`wasted_below`].
    pub wasteful: bool,
    /// The inputs that only unused operations take. See [`state`](super::state).
    pub optional_inputs: Vec<Item>,
    /// Every item is below this.
    pub items: usize,
    pub start: State,
    pub goal: State,
    pub packing: Packing,
    pub prices: Prices,
    pub reach: Reach,
    pub order: Order,
    /// The bound on exchanges, where it holds. The search then goes backwards only.
    pub exchanges: Option<Exchanges>,
}

impl<'a> Problem<'a> {
    pub fn new(graph: &Graph, words: &'a Words<'a>) -> Problem<'a> {
        let item = |&value: &Value| Item::new(words.first_value.index() + value.index());
        let items = words.first_value.index() + graph.values();
        let (mut tasks, mut variants) = (Vec::<Task>::new(), Vec::new());
        let (mut operations, mut word_ids, mut events) = (Vec::new(), FxHashMap::default(), 0);
        let needed = graph.needed(|_| false);
        for (index, node) in graph.nodes().iter().enumerate() {
            let mut least = usize::MAX;
            for (operation, operands) in node.variants() {
                let step = Instruction::Operation(operation.clone());
                let (cost, wasted_below) =
                    (words.machine.cost(&step), wasted_below(&operation, words));
                let word = *word_ids.entry(operation).or_insert_with(|| {
                    operations.push(step);
                    WordId::new(words.rewrites.len() + operations.len() - 1)
                });
                let (task, operands) = (NodeId::new(index), operands.iter().map(item).collect());
                variants.push(Variant { task, operands, word, cost, wasted_below });
                least = least.min(cost);
            }
            // Nothing can tell how often an unused fresh node runs, so it counts as pure.
            let event = (!node.operation.is_pure() && needed[index]).then_some(events);
            events += usize::from(event.is_some());
            node.after.iter().for_each(|&earlier| tasks[earlier].later.extend(event));
            tasks.push(Task {
                operands: node.operands.iter().map(item).collect(),
                results: node.results.iter().map(item).collect(),
                cost: least,
                event,
                earlier: node.after.iter().filter_map(|&earlier| tasks[earlier].event).collect(),
                later: Vec::new(),
                is_needed: needed[index],
                sees_second: node.operation.sees_second,
            });
        }
        let uses = graph.uses();
        let at_start = |value: &Value| if uses[*value] > 0 { item(value) } else { DEAD };
        let done = vec![0; events.div_ceil(32)];
        let row = graph.start().row().map(at_start).collect();
        let start = State { row, top: graph.inputs().data, done: done.clone() };
        let row = graph.outputs().row().map(item).collect();
        let mut goal = State { row, top: graph.outputs().data.len(), done };
        (0..events).for_each(|event| goal.toggle(event));
        let wasteful = variants.iter().any(|variant| {
            let pure = tasks[variant.task].event.is_none();
            pure && variant.wasted_below > 0 && !variant.operands.is_empty()
        });
        let mut kept = vec![false; items];
        let is_input = |value: &&Value| value.index() < start.row.len();
        graph.outputs().row().filter(is_input).for_each(|value| kept[item(value)] = true);
        let mut is_needed = kept.clone();
        let operands = tasks.iter().filter(|task| task.is_needed).flat_map(|task| &task.operands);
        operands.for_each(|&operand| is_needed[operand] = true);
        let mut optional_inputs = start.row.clone();
        optional_inputs.retain(|&input| input != DEAD && !is_needed[input]);
        optional_inputs.sort_unstable();
        Problem {
            reach: Reach::new(words, &tasks, &start, &goal, &kept),
            exchanges: Exchanges::new(words.repair_cost, &tasks, &start, items)
                .filter(|_| !graph.uses_second()),
            order: Order::new(&start, &goal, items),
            prices: Prices::new(&words.rates, &tasks, &start, &goal, &optional_inputs, items),
            by_top: by_top(&tasks, &variants, items),
            packing: Packing::new(items, events),
            words,
            tasks,
            variants,
            operations,
            wasteful,
            optional_inputs,
            items,
            start,
            goal,
        }
    }

    /// A word that has too many moves from one state, and why. The moves from a state are listed
    /// without a look at the clock.
    pub fn unwieldy_word(&self) -> Option<(&Name, &'static str)> {
        const MOST_WAYS: u64 = 1 << 16;
        let subsets = |items: usize| (1 << items.min(32)) - 1;
        let rewrite = self.words.rewrites.iter().find(|word| {
            word.copied.iter().map(|places| subsets(places.len())).fold(1, u64::saturating_mul)
                > MOST_WAYS
        });
        let operation =
            self.operations.iter().find(|step| subsets(step.effect().1.data) > MOST_WAYS);
        if let Some(word) = rewrite.map(|word| &word.step).or(operation) {
            return Some((word.name(), "leaves too many copies or results"));
        }
        // Backwards, each dropped item is dead or an optional input, and each of those is in at most
        // one place. Either way of counting is an upper bound.
        let ways = |choices: usize, times: usize| (choices as u64 + 1).saturating_pow(times as u32);
        let inputs = self.optional_inputs.len();
        let word = self.words.rewrites.iter().find(|word| {
            ways(inputs, word.dropped.len()).min(ways(word.dropped.len(), inputs)) > MOST_WAYS
        })?;
        Some((word.step.name(), "can drop the operands of unused operations in too many ways"))
    }

    /// The program for a path of moves.
    pub fn program(&self, path: &[WordId]) -> Vec<Instruction> {
        let rewrites = &self.words.rewrites;
        let mut open = Vec::new();
        let step = |word: &WordId| match rewrites.get(word.index()).map(|rewrite| &rewrite.step) {
            None => self.operations[word.index() - rewrites.len()].clone(),
            Some(Instruction::Open(form)) => {
                open.push(form.clone());
                Instruction::Open(form.clone())
            }
            Some(Instruction::Close(form)) => {
                Instruction::Close(open.pop().unwrap_or_else(|| form.clone()))
            }
            Some(shuffle) => shuffle.clone(),
        };
        path.iter().map(step).collect()
    }
}

fn by_top(tasks: &[Task], variants: &[Variant], items: usize) -> [ByTop; 2] {
    let empty = || ByTop { with: vec![Vec::new(); items], always: Vec::new() };
    let (mut operands, mut results) = (empty(), empty());
    for (index, variant) in variants.iter().enumerate() {
        let task = &tasks[variant.task];
        for (list, top) in [(&mut operands, &variant.operands), (&mut results, &task.results)] {
            top.last().map_or(&mut list.always, |&top| &mut list.with[top]).push(index);
        }
        if task.results.len() > 1 || (task.results.len() == 1 && variant.wasted_below > 0) {
            results.with[DEAD].push(index);
        }
    }
    [operands, results]
}
