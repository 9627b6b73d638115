//! What the machine does now and then: keeps to its limits, frees memory, and looks for a loop.

use super::heap::Packed;
use super::{FastReducer, bytes};
use crate::support::limits::Limit;

/// The work between two upkeeps. A unit is about one item moved.
pub(super) const FUEL: isize = 2048;

/// The work allowed for each step of the limit, and for each token of the term and its rules.
const WORK_PER_STEP: u64 = 8;
/// The work allowed however low the limit on steps is.
const LEAST_WORK: u64 = 1 << 20;

/// The nodes allocated between collections, at least: few enough to stay in the cache.
const NURSERY: usize = 1 << 14;

/// Brent's cycle detection, on the states seen at some of the upkeeps. Each of those determines
/// the next, so they repeat if the reduction does.
#[derive(Default)]
pub(super) struct Watch {
    /// The stack above the floor, then the continuation.
    state: Vec<Packed>,
    /// How much of `state` is the stack; `None` if there is no state.
    stack: Option<usize>,
    looks: u64,
    /// The upkeeps to skip, so that looking at a large state costs no more than the work between.
    wait: usize,
}

impl Watch {
    pub fn reset(&mut self) {
        self.state.clear();
        (self.stack, self.looks, self.wait) = (None, 0, 0);
    }
}

impl FastReducer<'_> {
    /// Every item in use must be in one of the machine's tables, as items move.
    #[cold]
    pub(super) fn upkeep(&mut self) -> Result<(), Limit> {
        self.limits.poll()?;
        self.work += (FUEL - self.fuel) as u64;
        self.fuel = FUEL;
        let units = self.limits.steps.saturating_add(self.code.tokens as u64);
        if self.work > units.saturating_mul(WORK_PER_STEP).saturating_add(LEAST_WORK) {
            return Err(Limit::Work(self.limits.steps));
        }
        self.admit(self.floor)?;
        if self.bytes() > self.room {
            return Err(self.out_of_memory());
        }
        if self.heap.len() >= self.collect_at {
            self.collect();
        }
        Ok(())
    }

    /// Counts capacity, since pages that a table once used stay resident.
    pub(super) fn bytes(&self) -> usize {
        let items = [&self.stack, &self.continuation, &self.written, &self.unwritten];
        let items: usize = items.into_iter().chain([&self.watch.state]).map(bytes).sum();
        // A hash table holds its old and new buckets at once while it grows.
        let known = 3 * 40 * self.known.capacity();
        let tables = bytes(&self.binders) + bytes(&self.open) + known;
        items + tables + self.code.bytes() + self.heap.bytes()
    }

    fn roots(&mut self) -> impl Iterator<Item = &mut Packed> {
        let FastReducer { stack, continuation, unwritten, open, watch, code, .. } = self;
        let items = [stack, continuation, unwritten, &mut watch.state].into_iter().flatten();
        items.chain(open.iter_mut().map(|open| &mut open.quotation)).chain(code.constants())
    }

    fn collect(&mut self) {
        let mut heap = std::mem::take(&mut self.heap);
        let moves = heap.compact(self.roots().map(|root| *root));
        self.heap = heap;
        self.roots().for_each(|root| *root = moves.apply(*root));
        let known = std::mem::take(&mut self.known).into_iter();
        let known = known.filter(|(quotation, _)| moves.survived(*quotation));
        self.known = known.map(|(quotation, form)| (moves.apply(quotation), form)).collect();
        self.plan_collection();
    }

    /// Waits for as many new nodes as a collection visits, so that its cost per node is constant.
    pub(super) fn plan_collection(&mut self) {
        let roots = self.stack.len() + self.continuation.len() + self.unwritten.len();
        let visited = self.heap.len() + (roots + self.code.tokens) / 2 + self.known.len();
        self.collect_at = self.heap.len() + visited.max(NURSERY.min(self.room / 256));
    }

    /// Nothing below the floor can be reached, so a repeat above it goes on for ever.
    pub(super) fn watch_for_loop(&mut self) -> Result<(), Limit> {
        let (stack, watch) = (&self.stack[self.floor..], &mut self.watch);
        if watch.wait > 0 {
            watch.wait -= 1;
            return Ok(());
        }
        let size = stack.len() + self.continuation.len();
        watch.wait = size / FUEL as usize;
        if watch.stack == Some(stack.len()) && watch.state.len() == size {
            let (earlier_stack, earlier_continuation) = watch.state.split_at(stack.len());
            let alike = |earlier, now| self.heap.alike(earlier, now, (FUEL as usize + size) / 8);
            if alike(earlier_continuation, &self.continuation) && alike(earlier_stack, stack) {
                return Err(Limit::Loop);
            }
        }
        watch.looks += 1;
        if watch.looks.is_power_of_two() {
            watch.state.clear();
            watch.stack = (size * size_of::<Packed>() <= self.room / 32).then_some(stack.len());
            if watch.stack.is_some() {
                watch.state.extend(stack.iter().chain(&self.continuation));
            }
        }
        Ok(())
    }
}
