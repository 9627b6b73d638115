//! The compiler's own terms: flat, cheap to copy, and with finished parts folded away.

use rustc_hash::FxHashMap;

use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// An effect made only of its parameters, as an index into a toolkit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Tool(pub(super) u32);

/// The tools that algorithms refer to. Each is the effect of the built-in word of that name.
macro_rules! tools {
    ($($constant:ident $word:literal),*) => {
        #[allow(clippy::upper_case_acronyms)]
        enum Position { $($constant),* }
        impl Tool { $(pub const $constant: Tool = Tool(Position::$constant as u32);)* }
        pub(super) const NAMED: &[&str] = &[$($word),*];
    };
}

tools!(
    I "i", ZAP "zap", DUP "dup", CONS "cons", DIP "dip", SIP "sip", RUN "run", COSP "cosp",
    SWAP "swap", OVER "over", DIG "dig", UNIT "unit", CAT "cat", SWAT "swat", TAKE "take",
    TACK "tack", K "k", SAP "sap"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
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
    pub body: Vec<Symbol>,
}

#[derive(Debug)]
enum Constant {
    Word(Name),
    /// Finished code, which holds no variable, and its length when written out.
    Code(Vec<Symbol>, usize),
}

/// What each [`Symbol::Const`] stands for. Code refers only to earlier constants.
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
    pub fn spelling(&self, item: Symbol) -> Option<&Name> {
        let Symbol::Const(id) = item else { return None };
        match self.get(id) {
            Constant::Word(word) => Some(word),
            Constant::Code(..) => None,
        }
    }

    pub fn word(&mut self, name: &Name) -> Symbol {
        let next = self.next();
        let id = *self.words.entry(name.clone()).or_insert(next);
        if id == next {
            self.all.push(Constant::Word(name.clone()));
        }
        Symbol::Const(id)
    }

    /// One item for `code`, which holds no variable; none if it is empty.
    pub fn code(&mut self, code: &[Symbol]) -> Option<Symbol> {
        match code {
            [] => None,
            [Symbol::Const(_)] => Some(code[0]),
            _ => {
                self.all.push(Constant::Code(code.to_vec(), self.length(code)));
                Some(Symbol::Const(self.next() - 1))
            }
        }
    }

    /// The length of `items` when written out.
    pub fn length(&self, items: &[Symbol]) -> usize {
        let length = |item: &Symbol| match item {
            Symbol::Const(id) => match self.get(*id) {
                Constant::Code(_, length) => *length,
                Constant::Word(_) => 1,
            },
            _ => 1,
        };
        items.iter().map(length).fold(0, usize::saturating_add)
    }

    /// `items` with each longest run of terms that hold no variable folded into one constant,
    /// so that later passes take time only for what is left to do.
    pub fn fold(&mut self, items: &[Symbol]) -> Vec<Symbol> {
        let mut out = Vec::new();
        // Where the current run starts, and the quotations opened in it that are still open.
        let (mut run, mut open) = (0, Vec::new());
        for (at, item) in items.iter().enumerate() {
            match item {
                Symbol::Open => open.push(at),
                Symbol::Close if open.pop().is_some() => {}
                Symbol::Close | Symbol::Var(_) => {
                    for cut in open.drain(..).chain([at]) {
                        out.extend(self.code(&items[run..cut]));
                        out.push(items[cut]);
                        run = cut + 1;
                    }
                }
                Symbol::Const(_) | Symbol::Tool(_) => {}
            }
        }
        out.extend(self.code(&items[run..]));
        out
    }

    /// `items` with the code of every constant numbered `from` or higher written out.
    pub fn unfold(
        &self,
        items: &[Symbol],
        from: u32,
        limits: &Limits,
    ) -> Result<Vec<Symbol>, Limit> {
        limits.admit(self.length(items))?;
        let mut out = Vec::new();
        let mut pending = vec![items.iter()];
        while let Some(rest) = pending.last_mut() {
            match rest.next() {
                None => drop(pending.pop()),
                Some(&item) => match item {
                    Symbol::Const(id) if id >= from => match self.get(id) {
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
