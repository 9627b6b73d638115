//! The steps that programs are made of.

use std::sync::Arc;

use super::operation::Operation;
use crate::support::name::Name;

/// Something for each of the two stacks. A stack's items are listed from its bottom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stacks<T> {
    pub data: T,
    pub second: T,
}

impl<T> Stacks<Vec<T>> {
    /// `items` on the data stack, and nothing on the second.
    pub fn of(items: impl IntoIterator<Item = T>) -> Self {
        Stacks { data: items.into_iter().collect(), second: Vec::new() }
    }

    pub fn heights(&self) -> Stacks<usize> {
        Stacks { data: self.data.len(), second: self.second.len() }
    }

    /// Both stacks as one row, top to top: the data stack from its bottom, then the second from its
    /// top. Forth's `>r` and `r>` leave this row as it is.
    pub(crate) fn row(&self) -> impl Iterator<Item = &T> {
        self.data.iter().chain(self.second.iter().rev())
    }

    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> Stacks<Vec<U>> {
        let each = |items: &[T]| items.iter().map(&change).collect();
        Stacks { data: each(&self.data), second: each(&self.second) }
    }
}

/// A word that only copies, drops and moves items.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shuffle {
    pub name: Name,
    /// How many items it takes. They are numbered from 0, the data stack's first, deepest first.
    pub takes: Stacks<usize>,
    /// The numbers of the items that it leaves.
    pub leaves: Stacks<Vec<usize>>,
}

impl Shuffle {
    /// A shuffle of the data stack alone: `over` is `Shuffle::new("over", 2, vec![0, 1, 0])`.
    pub fn new(name: impl Into<Name>, takes: usize, leaves: Vec<usize>) -> Self {
        let takes = Stacks { data: takes, second: 0 };
        Shuffle { name: name.into(), takes, leaves: Stacks::of(leaves) }
    }

    /// The word that moves the top item to the second stack, like `>r`.
    pub fn to_second(name: impl Into<Name>) -> Self {
        let leaves = Stacks { data: Vec::new(), second: vec![0] };
        Shuffle { leaves, ..Shuffle::new(name, 1, Vec::new()) }
    }

    /// The word that moves the second stack's top item back, like `r>`.
    pub fn from_second(name: impl Into<Name>) -> Self {
        Shuffle { takes: Stacks { data: 0, second: 1 }, ..Shuffle::new(name, 0, vec![0]) }
    }

    pub fn uses_second(&self) -> bool {
        self.takes.second > 0 || !self.leaves.second.is_empty()
    }
}

/// A word that runs the quotation just before it, and then puts back some items: `[ … ] dip`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    pub name: Name,
    /// How many items wait on the second stack while the quotation runs.
    pub items: usize,
    /// Whether the quotation gets those items too, as with `keep`.
    pub keeps: bool,
}

/// One step of a program. A program is a slice of them, in which `Open` and `Close` nest.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    Shuffle(Arc<Shuffle>),
    Operation(Arc<Operation>),
    /// The `[` of a quotation that this form takes.
    Open(Arc<Form>),
    /// The `]` of that quotation, and the form's word.
    Close(Arc<Form>),
}

impl Instruction {
    /// The word's name; for either end of a quotation, that of its form.
    pub fn name(&self) -> &Name {
        match self {
            Instruction::Shuffle(shuffle) => &shuffle.name,
            Instruction::Operation(operation) => &operation.name,
            Instruction::Open(form) | Instruction::Close(form) => &form.name,
        }
    }

    pub fn is_barrier(&self) -> bool {
        matches!(self, Instruction::Operation(operation) if operation.barrier)
    }

    /// Whether it takes and leaves so few items that it can be searched with. Words that are made of
    /// words can double those numbers at every level.
    pub fn is_modest(&self) -> bool {
        const MOST_ITEMS: usize = 12;
        let (takes, leaves) = self.effect();
        takes.data.max(leaves.data) <= MOST_ITEMS
    }

    /// How many items it takes from each stack, and how many it leaves there.
    pub fn effect(&self) -> (Stacks<usize>, Stacks<usize>) {
        let heights = |data, second| Stacks { data, second };
        match self {
            Instruction::Shuffle(shuffle) => (shuffle.takes, shuffle.leaves.heights()),
            Instruction::Operation(operation) => {
                (heights(operation.inputs, 0), heights(operation.outputs, 0))
            }
            Instruction::Open(form) => {
                (heights(form.items, 0), heights(usize::from(form.keeps) * form.items, form.items))
            }
            Instruction::Close(form) => (heights(0, form.items), heights(form.items, 0)),
        }
    }
}

impl From<Operation> for Instruction {
    fn from(operation: Operation) -> Self {
        Instruction::Operation(Arc::new(operation))
    }
}

impl From<Shuffle> for Instruction {
    fn from(shuffle: Shuffle) -> Self {
        Instruction::Shuffle(Arc::new(shuffle))
    }
}
