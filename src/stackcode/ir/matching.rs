//! Whether two graphs compute the same.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::graph::{Call, Graph, call};
use super::index::{NodeId, Value};

/// How often a match may be taken back. Only objects that are made and used alike need that.
const MOST_RETRIES: usize = 1 << 20;

impl Graph {
    /// Whether the two compute the same, up to commutativity, mirrors, unused values, the
    /// order of operations that cannot conflict, and items beneath that both leave alone.
    ///
    /// A node is known by its call and the nodes that it must follow. Those are the latest that
    /// conflict with it, which no allowed reordering changes, so one pass matches the nodes up.
    /// Only nodes that make new objects can agree in both. Those are told apart by their uses, and then
    /// by trial; after a million failed trials the answer is no.
    pub fn same_as(&self, other: &Graph) -> bool {
        let (this, other) =
            (self.pruned().widened(other.inputs()), other.pruned().widened(self.inputs()));
        if this.nodes().len() != other.nodes().len() {
            return false;
        }
        let mut labels = this.labels().into_iter().zip(other.labels());
        labels.any(|(ours, theirs)| this.matches(&other, &ours, &theirs))
    }

    /// Whether each node of `other` has a node here that computes the same, and has the same label.
    fn matches(&self, other: &Graph, ours: &[u64], theirs: &[u64]) -> bool {
        // The nodes here that have no match yet, the first last.
        let mut free: FxHashMap<(Call, Vec<NodeId>, u64), Vec<NodeId>> = FxHashMap::default();
        for ((index, node), &label) in self.nodes().iter().enumerate().zip(ours).rev() {
            let key = (call(&node.operation, &node.operands), node.after.clone(), label);
            free.entry(key).or_default().push(NodeId::new(index));
        }
        let mut values = Vec::from_iter((0..other.values()).map(Value::new));
        // For each node of `other` so far: its match, its key, and how many others were tried first.
        let mut matches: Vec<(NodeId, _, usize)> = Vec::new();
        let (mut tried, mut retries) = (0, 0);
        loop {
            if let Some(node) = other.nodes().get(matches.len()) {
                let operands = Vec::from_iter(node.operands.iter().map(|&value| values[value]));
                let mut after = Vec::from_iter(node.after.iter().map(|&it| matches[it.index()].0));
                after.sort_unstable();
                let key = (call(&node.operation, &operands), after, theirs[matches.len()]);
                if let Some(equals) = free.get_mut(&key).filter(|equals| tried < equals.len()) {
                    let index = equals.remove(equals.len() - 1 - tried);
                    let results = &self.nodes()[index].results;
                    if results.len() != node.results.len() {
                        return false;
                    }
                    node.results
                        .iter()
                        .zip(results)
                        .for_each(|(&theirs, &ours)| values[theirs] = ours);
                    matches.push((index, key, std::mem::take(&mut tried)));
                    continue;
                }
            } else if other.outputs().map(|&value| values[value]) == *self.outputs() {
                return true;
            }
            retries += 1;
            let Some((index, key, before)) = matches.pop().filter(|_| retries <= MOST_RETRIES)
            else {
                return false;
            };
            let equals = free.entry(key).or_default();
            equals.insert(equals.len() - before, index);
            tried = before + 1;
        }
    }

    /// The ways to label the nodes that make new objects, to be tried in turn. Other nodes get 0.
    ///
    /// The first gives each node its place in a walk from the outputs. That leaves no choice, and is right
    /// unless the walk had to guess between operands that look alike and are not. The second is a hash of
    /// how the node's results are used, which depends neither on the order of the nodes nor on mirrors.
    fn labels(&self) -> Vec<Vec<u64>> {
        let nodes = self.nodes();
        let mut roles = vec![0; nodes.len()];
        if !nodes.iter().any(|node| node.operation.makes_new_objects()) {
            return vec![roles];
        }
        // Forwards, a hash of what each node and each value is made from.
        let mut made = Vec::from_iter((0..self.values()).map(hash));
        let mut origins: Vec<u64> = Vec::new();
        let mut is_made = vec![false; self.values()];
        for node in nodes {
            let calls = node.variants().map(|(operation, operands)| {
                hash((&operation.name, Vec::from_iter(operands.iter().map(|&it| made[it]))))
            });
            let after = node.after.iter().map(|&it| origins[it]).fold(0, u64::wrapping_add);
            let origin = hash((calls.min(), after));
            for (place, &result) in node.results.iter().enumerate() {
                if !std::mem::replace(&mut is_made[result], true) {
                    made[result] = hash((origin, place));
                }
            }
            origins.push(origin);
        }
        // Backwards, the sum of a hash for each use of a value.
        let mut uses = vec![0_u64; self.values()];
        for (place, &output) in self.outputs().row().enumerate() {
            uses[output] = uses[output].wrapping_add(hash(place));
        }
        for (index, node) in nodes.iter().enumerate().rev() {
            let operation = &node.operation;
            // Twins share their results, so the uses that are seen by now depend on the order.
            let results = node.results.iter().filter(|_| !operation.must_run());
            let role = hash((origins[index], Vec::from_iter(results.map(|&it| uses[it]))));
            for (place, &operand) in node.operands.iter().enumerate() {
                let mirrored = operation.mirror.iter().map(|mirror| (mirror, place ^ 1));
                let place = mirrored.chain([(&operation.name, place)]).min();
                uses[operand] = uses[operand].wrapping_add(hash((role, place)));
            }
            roles[index] = role;
        }
        let places = self.places_in_walk(&roles, |value| (made[value], uses[value]));
        let of_makers = |labels: Vec<u64>| {
            let pairs = nodes.iter().zip(labels);
            pairs
                .map(|(node, label)| if node.operation.makes_new_objects() { label } else { 0 })
                .collect()
        };
        vec![of_makers(places), of_makers(roles)]
    }

    /// When each node is first reached, depth first from the outputs and then from the other nodes in the
    /// order of their `roles`. Operands that may be exchanged are taken in the order of their `looks`.
    fn places_in_walk(&self, roles: &[u64], looks: impl Fn(Value) -> (u64, u64)) -> Vec<u64> {
        let (nodes, makers) = (self.nodes(), self.makers());
        let ids = (0..nodes.len()).map(NodeId::new);
        let mut pending = Vec::from_iter(ids.filter(|&id| nodes[id].operation.must_run()));
        pending.sort_by_key(|&id| roles[id]);
        pending.extend(self.outputs().row().filter_map(|&output| makers[output]));
        let (mut places, mut count) = (vec![0; nodes.len()], 0);
        while let Some(id) = pending.pop() {
            if places[id] == 0 {
                count += 1;
                places[id] = count;
                let first = nodes[id].variants().min_by_key(|(operation, operands)| {
                    hash((&operation.name, Vec::from_iter(operands.iter().map(|&it| looks(it)))))
                });
                let operands = first.into_iter().flat_map(|(_, operands)| operands);
                pending.extend(operands.filter_map(|operand| makers[operand]));
            }
        }
        places
    }
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}
