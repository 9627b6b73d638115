//! The compiler's own terms: flat, cheap to copy, and with finished parts folded away.

use rustc_hash::FxHashMap;

use super::toolkit::Tool;
use crate::limits::{Limit, Limits};
use crate::term::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Open,
    Close,
    /// A variable, as the number of lambdas outside its own.
    Var(u32),
    /// Something that abstraction carries along and never looks into: see [`Constants`].
    Const(u32),
    /// A combinator that abstraction introduced.
    Tool(Tool),
}

/// A run of lambdas and their body, which holds no further lambda and no tool.
#[derive(Clone, Debug)]
pub(super) struct Unit {
    /// The variables bound, deepest item first.
    pub params: Vec<u32>,
    pub body: Vec<Item>,
}

#[derive(Debug)]
enum Constant {
    Word(Name),
    /// Finished code, which holds no variable, and its length when written out.
    Code(Vec<Item>, usize),
}

/// What each [`Item::Const`] stands for. Code refers only to earlier constants.
#[derive(Debug, Default)]
pub(super) struct Constants {
    all: Vec<Constant>,
    words: FxHashMap<Name, u32>,
}

impl Constants {
    /// The number that the next constant gets.
    pub fn next(&self) -> u32 {
        self.all.len() as u32
    }

    fn get(&self, id: u32) -> &Constant {
        &self.all[id as usize]
    }

    /// The word that `item` is, if it is one.
    pub fn spelling(&self, item: Item) -> Option<&Name> {
        let Item::Const(id) = item else { return None };
        match self.get(id) {
            Constant::Word(word) => Some(word),
            Constant::Code(..) => None,
        }
    }

    pub fn word(&mut self, name: &Name) -> Item {
        let next = self.next();
        let id = *self.words.entry(name.clone()).or_insert(next);
        if id == next {
            self.all.push(Constant::Word(name.clone()));
        }
        Item::Const(id)
    }

    /// One item for `code`, which holds no variable; none if it is empty.
    pub fn code(&mut self, code: &[Item]) -> Option<Item> {
        match code {
            [] => None,
            [Item::Const(_)] => Some(code[0]),
            _ => {
                self.all.push(Constant::Code(code.to_vec(), self.length(code)));
                Some(Item::Const(self.next() - 1))
            }
        }
    }

    /// The length of `items` when written out.
    pub fn length(&self, items: &[Item]) -> usize {
        let length = |item: &Item| match item {
            Item::Const(id) => match self.get(*id) {
                Constant::Code(_, length) => *length,
                Constant::Word(_) => 1,
            },
            _ => 1,
        };
        items.iter().map(length).fold(0, usize::saturating_add)
    }

    /// `items` with each longest run of terms that hold no variable folded into one constant,
    /// so that later passes take time only for what is left to do.
    pub fn fold(&mut self, items: &[Item]) -> Vec<Item> {
        let mut out = Vec::new();
        // Where the current run starts, and the quotations opened in it that are still open.
        let (mut run, mut open) = (0, Vec::new());
        for (at, item) in items.iter().enumerate() {
            match item {
                Item::Open => open.push(at),
                Item::Close if open.pop().is_some() => {}
                Item::Close | Item::Var(_) => {
                    for cut in open.drain(..).chain([at]) {
                        out.extend(self.code(&items[run..cut]));
                        out.push(items[cut]);
                        run = cut + 1;
                    }
                }
                Item::Const(_) | Item::Tool(_) => {}
            }
        }
        out.extend(self.code(&items[run..]));
        out
    }

    /// `items` with the code of every constant numbered `from` or higher written out.
    pub fn unfold(&self, items: &[Item], from: u32, limits: &Limits) -> Result<Vec<Item>, Limit> {
        limits.admit(self.length(items))?;
        let mut out = Vec::new();
        let mut pending = vec![items.iter()];
        while let Some(rest) = pending.last_mut() {
            match rest.next() {
                None => drop(pending.pop()),
                Some(&item) => match item {
                    Item::Const(id) if id >= from => match self.get(id) {
                        Constant::Code(code, _) => pending.push(code.iter()),
                        Constant::Word(_) => out.push(item),
                    },
                    _ => out.push(item),
                },
            }
        }
        Ok(out)
    }
}
