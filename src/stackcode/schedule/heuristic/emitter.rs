//! Writes a program while keeping track of the stacks, and rearranges items with any base.
//!
//! A *phrase* is a short program for a small rearrangement. The exact search finds each one, so
//! nothing here depends on particular words. To *walk* is to move items from one stack to the other.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::stackcode::ir::graph::{Graph, Node};
use crate::stackcode::ir::index::Value;
use crate::stackcode::ir::instruction::{Instruction, Shuffle, Stacks};
use crate::stackcode::schedule::budget::Budget;
use crate::stackcode::schedule::exact::{Words, shortest};
use crate::support::limits::Limit;

/// The search for a phrase gives up after this many states. Forth's shuffles of up to four items
/// take a few hundred.
const PHRASE_NODES: u64 = 4_000;
/// With a second stack, a rearrangement of more items than this is sorted rather than searched for.
const WIDEST_PHRASE: usize = 4;
/// Without a second stack, the search for a wider rearrangement gets only enough states to
/// find a phrase of two or three words.
const WIDE_PHRASE_NODES: u64 = 24;
/// The clock and the memory are checked after this many steps.
const STEPS_BETWEEN_POLLS: usize = 1 << 12;

/// Why building stopped.
pub(super) enum Stop {
    /// The base lacks a phrase that this way of building needs.
    Stuck,
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Stop::Limit(limit)
    }
}

type Phrase = Rc<[Instruction]>;

/// The phrases that were looked for, by the number of items taken and those left.
pub(super) type Phrases = FxHashMap<(usize, Vec<usize>), Option<Phrase>>;

pub(super) struct Emitter<'a, 'b> {
    words: &'a Words<'a>,
    budget: &'a mut Budget<'b>,
    phrases: &'a mut Phrases,
    /// The steps that move one item to the second stack, and back.
    walk: Option<[Instruction; 2]>,
    pub stacks: Stacks<Vec<Value>>,
    pub program: Vec<Instruction>,
    next_poll: usize,
}

impl<'a, 'b> Emitter<'a, 'b> {
    pub fn new(
        graph: &Graph,
        words: &'a Words<'a>,
        phrases: &'a mut Phrases,
        budget: &'a mut Budget<'b>,
    ) -> Self {
        let like = |model: Shuffle| {
            let same = |step: &&Instruction| matches!(step, Instruction::Shuffle(shuffle) if shuffle.takes == model.takes && shuffle.leaves == model.leaves);
            words.steps().find(same).cloned()
        };
        let by_words = || Some([like(Shuffle::to_second(""))?, like(Shuffle::from_second(""))?]);
        let balanced = !graph.uses_second();
        let by_quotation = |step: &Instruction| match step {
            Instruction::Open(form) if balanced && form.items == 1 && !form.keeps => {
                Some([step.clone(), Instruction::Close(form.clone())])
            }
            _ => None,
        };
        let walk = by_words().or_else(|| words.steps().find_map(by_quotation));
        let (stacks, program) = (graph.start(), Vec::new());
        Emitter { words, budget, phrases, walk, stacks, program, next_poll: 0 }
    }

    pub fn can_walk(&self) -> bool {
        self.walk.is_some()
    }

    pub fn height(&self) -> usize {
        self.stacks.data.len()
    }

    /// How many items both stacks hold.
    pub fn length(&self) -> usize {
        self.height() + self.stacks.second.len()
    }

    fn write(&mut self, steps: &[Instruction]) -> Result<(), Limit> {
        self.program.extend_from_slice(steps);
        if self.program.len() >= self.next_poll {
            self.next_poll = self.program.len() + STEPS_BETWEEN_POLLS;
            self.budget.poll_holding(self.program.len())?;
            // The program is copied while it is shortened and when it is handed over.
            self.budget.admit(3 * size_of_val(&self.program[..]))?;
        }
        Ok(())
    }

    /// Runs `step`, which is a variant of `node`, on the operands at the top.
    pub fn run(&mut self, node: &Node, step: Instruction) -> Result<(), Limit> {
        self.stacks.data.truncate(self.height() - node.operands.len());
        self.stacks.data.extend(&node.results);
        self.write(&[step])
    }

    /// Moves items between the stacks until the data stack has this height.
    pub fn walk_to(&mut self, height: usize) -> Result<(), Stop> {
        while self.height() != height {
            let down = self.height() > height;
            let step = self.walk.as_ref().ok_or(Stop::Stuck)?[usize::from(!down)].clone();
            let Stacks { data, second } = &mut self.stacks;
            let (from, to) = if down { (data, second) } else { (second, data) };
            to.push(from.pop().ok_or(Stop::Stuck)?);
            self.write(&[step])?;
        }
        Ok(())
    }

    fn phrase(&mut self, takes: usize, leaves: &[usize]) -> Result<Option<Phrase>, Limit> {
        let key = (takes, leaves.to_vec());
        if let Some(phrase) = self.phrases.get(&key) {
            return Ok(phrase.clone());
        }
        let Ok(graph) = Graph::shuffle(takes, leaves) else { return Ok(None) };
        let nodes = if takes > WIDEST_PHRASE { WIDE_PHRASE_NODES } else { PHRASE_NODES };
        let phrase = shortest(&graph, self.words, usize::MAX, nodes, self.budget)?;
        Ok(self.phrases.entry(key).or_insert(phrase.map(Rc::from)).clone())
    }

    /// Takes `takes` items from the data stack, and leaves those numbered in `leaves`.
    pub fn shuffle(&mut self, takes: usize, leaves: &[usize]) -> Result<(), Stop> {
        let phrase = self.phrase(takes, leaves)?.ok_or(Stop::Stuck)?;
        let taken = self.stacks.data.split_off(self.height() - takes);
        self.stacks.data.extend(leaves.iter().map(|&item| taken[item]));
        Ok(self.write(&phrase)?)
    }

    /// The cost of the phrase that turns the data stack from `floor` up into `target`, if there is one.
    pub fn price(&mut self, floor: usize, target: &[Value]) -> Result<Option<usize>, Stop> {
        let (takes, leaves) = self.pattern(floor, target)?;
        if self.can_walk() && takes.max(leaves.len().saturating_sub(2)) > WIDEST_PHRASE {
            return Ok(None);
        }
        Ok(self.phrase(takes, &leaves)?.map(|phrase| self.words.machine.size(&phrase)))
    }

    /// The shuffle that turns the data stack from `floor` up into `target`: what it takes and leaves.
    fn pattern(&self, floor: usize, target: &[Value]) -> Result<(usize, Vec<usize>), Stop> {
        let items = &self.stacks.data[floor..];
        let places: FxHashMap<Value, usize> = items.iter().copied().zip(0..).collect();
        let place = |(at, value): (usize, &Value)| match items.get(at) == Some(value) {
            true => Some(at),
            false => places.get(value).copied(),
        };
        let leaves: Option<Vec<usize>> = target.iter().enumerate().map(place).collect();
        let leaves = leaves.ok_or(Stop::Stuck)?;
        // Items at the bottom that stay, and are not copied, are no part of it.
        let stay = leaves.iter().zip(0..).take_while(|&(&item, at)| item == at).count();
        let stay = leaves[stay..].iter().fold(stay, |stay, &item| stay.min(item));
        Ok((items.len() - stay, leaves[stay..].iter().map(|item| item - stay).collect()))
    }

    /// Turns the data stack from `floor` up into `target`.
    pub fn arrange(&mut self, floor: usize, target: &[Value]) -> Result<(), Stop> {
        let (takes, leaves) = self.pattern(floor, target)?;
        if self.price(floor, target)?.is_some() {
            self.shuffle(takes, &leaves)
        } else if self.can_walk() {
            self.sort(takes, &leaves)?;
            self.walk_to(floor + target.len())
        } else {
            self.exchange(takes, &leaves)
        }
    }

    /// A shuffle by walking down the stack to copy and drop, and then an insertion sort.
    fn sort(&mut self, takes: usize, leaves: &[usize]) -> Result<(), Stop> {
        let floor = self.height() - takes;
        let mut places = vec![Vec::new(); takes];
        leaves.iter().enumerate().for_each(|(place, &item)| places[item].push(place));
        for (item, copies) in places.iter().map(Vec::len).enumerate().rev() {
            if copies != 1 {
                self.walk_to(floor + item + 1)?;
            }
            match copies {
                0 => self.shuffle(1, &[])?,
                _ => (1..copies).try_for_each(|_| self.shuffle(1, &[0, 0]))?,
            }
        }
        // Carrying an item up or down costs two words a place, but the way back costs a third.
        // So each pass carries items as far as they go, and the passes alternate.
        let mut places = places.concat();
        let (mut low, mut high) = (1, places.len());
        let mut upwards = self.height() < floor + places.len() / 2;
        while low < high {
            let mut last = None;
            for step in 0..high - low {
                let at = if upwards { low + step } else { high - 1 - step };
                if places[at - 1] > places[at] {
                    places.swap(at - 1, at);
                    self.walk_to(floor + at + 1)?;
                    self.shuffle(2, &[1, 0])?;
                    last = Some(at);
                }
            }
            match last {
                None => break,
                Some(at) if upwards => high = at,
                Some(at) => low = at + 1,
            }
            upwards = !upwards;
        }
        Ok(())
    }

    /// A shuffle by words that reach into the stack: copies first, then each place in turn from the
    /// bottom gets its item by way of the top, and what is left over is dropped.
    fn exchange(&mut self, takes: usize, leaves: &[usize]) -> Result<(), Stop> {
        let mut items: Vec<usize> = (0..takes).collect();
        let mut seen = vec![false; takes];
        for &item in leaves {
            if std::mem::replace(&mut seen[item], true) {
                let reach = items.len() - items.iter().rposition(|&held| held == item).unwrap_or(0);
                self.shuffle(reach, &(0..reach).chain([0]).collect::<Vec<_>>())?;
                items.push(item);
            }
        }
        let floor = self.height() - items.len();
        for (place, &item) in leaves.iter().enumerate() {
            if items[place] == item {
                continue;
            }
            let from = items.iter().rposition(|&held| held == item).unwrap_or(place);
            for at in [from, place] {
                let reach = items.len() - at;
                let mut exchanged: Vec<usize> = (0..reach).collect();
                exchanged.swap(0, reach - 1);
                items[at..].swap(0, reach - 1);
                self.shuffle(reach, &exchanged)?;
            }
        }
        (floor + leaves.len()..self.height()).try_for_each(|_| self.shuffle(1, &[]))
    }
}
