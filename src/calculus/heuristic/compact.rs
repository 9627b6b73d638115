//! Terms as strings of bytes, and a small reducer for them. They know nothing of any goal, and are
//! quick to copy, compare and hash.

/// A word is its number, which is below this. A variable is this plus its number, from the deepest.
pub(super) const VARIABLE: u8 = 128;
/// A hole is this plus its number.
pub(super) const HOLE: u8 = 160;
/// Stands for a run of items that hold no variable.
pub(super) const CODE: u8 = 252;
/// Opens a quotation whose contents count as they are written.
pub(super) const OPEN_LITERAL: u8 = 253;
pub(super) const OPEN: u8 = 254;
pub(super) const CLOSE: u8 = 255;

pub(super) const MOST_VARIABLES: usize = (HOLE - VARIABLE) as usize;
pub(super) const MOST_HOLES: usize = 64;

pub(super) fn is_variable(token: u8) -> bool {
    (VARIABLE..HOLE).contains(&token)
}

pub(super) fn is_hole(token: u8) -> bool {
    (HOLE..CODE).contains(&token)
}

pub(super) fn is_open(token: u8) -> bool {
    token == OPEN || token == OPEN_LITERAL
}

/// By how much `token` changes the depth of quotations.
pub(super) fn nesting(token: u8) -> i32 {
    i32::from(is_open(token)) - i32::from(token == CLOSE)
}

/// `term` with each hole replaced by its entry in `names`, or left out if that is `None`.
pub(super) fn with_holes_renamed(term: &[u8], names: &[Option<u8>]) -> impl Iterator<Item = u8> {
    term.iter().filter_map(|&it| if is_hole(it) { names[usize::from(it - HOLE)] } else { Some(it) })
}

/// The first `count` variables as they stand on the stack.
pub(super) fn inputs(count: usize) -> Vec<u8> {
    (0..count as u8).flat_map(|number| [OPEN, VARIABLE + number, CLOSE]).collect()
}

/// `term` with `items` in place of each `token`.
pub(super) fn substituted(term: &[u8], token: u8, items: &[u8]) -> Vec<u8> {
    term.split(|&it| it == token).collect::<Vec<_>>().join(items)
}

/// Where the item that starts at `start` ends.
pub(super) fn item_end(term: &[u8], start: usize) -> usize {
    let mut depth = 0;
    let last = term[start..].iter().position(|&token| {
        depth += nesting(token);
        depth <= 0
    });
    last.map_or(term.len(), |last| start + last + 1)
}

/// The end of each item from `start` on, up to the end of the enclosing quotation.
pub(super) fn ends(term: &[u8], start: usize) -> impl Iterator<Item = usize> {
    let next = |&end: &usize| term.get(end).filter(|&&it| it != CLOSE).map(|_| item_end(term, end));
    std::iter::successors(next(&start), next)
}

/// Where the quotation that ends `term` starts, if one does.
pub(super) fn last_quotation(term: &[u8]) -> Option<usize> {
    let mut depth = 0;
    term.last().filter(|&&token| token == CLOSE)?;
    term.iter().rposition(|&token| {
        depth += nesting(token);
        depth == 0
    })
}

#[derive(Clone, Debug)]
pub(super) struct Word {
    /// `None` if the word is inert.
    pub arity: Option<usize>,
    /// Its variables are the parameters.
    pub body: Vec<u8>,
    /// `None` if programs may not use the word.
    pub cost: Option<u32>,
}

/// The words, the costs and the theory.
#[derive(Clone, Debug)]
pub(super) struct Language {
    pub words: Vec<Word>,
    /// `None` if programs must be flat.
    pub quote_cost: Option<u32>,
    pub opaque: bool,
}

impl Language {
    /// The size of `code`, if a program may hold it. Holes are free.
    pub fn size(&self, code: &[u8]) -> Option<u32> {
        let cost = |&token: &u8| match token {
            OPEN | OPEN_LITERAL => self.quote_cost,
            CLOSE => Some(0),
            _ if is_hole(token) => Some(0),
            word => self.words.get(usize::from(word))?.cost,
        };
        code.iter().map(cost).sum()
    }

    /// The least that an item costs.
    pub fn cheapest(&self) -> u32 {
        self.words.iter().filter_map(|word| word.cost).chain(self.quote_cost).min().unwrap_or(1)
    }
}

/// Keeps its buffer from one reduction to the next.
#[derive(Debug, Default)]
pub(super) struct Reducer {
    /// The tokens yet to be read, the next one last.
    pending: Vec<u8>,
}

impl Reducer {
    /// Fires words from left to right, also in quotations if `inside`. Returns whether nothing is
    /// left to fire within `steps` firings and `room` tokens; if not, it is left as far as it got.
    pub fn reduce(
        &mut self,
        language: &Language,
        term: &mut Vec<u8>,
        inside: bool,
        mut steps: usize,
        room: usize,
    ) -> bool {
        let Some(first) = term.iter().position(|&token| token < VARIABLE) else { return true };
        self.pending.clear();
        self.pending.extend(term.drain(first..).rev());
        let mut depth: i32 = term.iter().map(|&token| nesting(token)).sum();
        let mut bounds = [0; MOST_VARIABLES + 1];
        while let Some(token) = self.pending.pop() {
            depth += nesting(token);
            let word = language.words.get(usize::from(token)).filter(|_| inside || depth == 0);
            if let Some(Word { arity: Some(arity), body, .. }) = word {
                bounds[*arity] = term.len();
                let has_arguments = (0..*arity).rev().all(|param| {
                    last_quotation(&term[..bounds[param + 1]])
                        .map(|at| bounds[param] = at)
                        .is_some()
                });
                if has_arguments && (steps == 0 || term.len() + self.pending.len() > room) {
                    term.push(token);
                    term.extend(self.pending.iter().rev());
                    return false;
                } else if has_arguments {
                    for &token in body.iter().rev() {
                        if is_variable(token) {
                            let param = usize::from(token - VARIABLE);
                            let contents = &term[bounds[param] + 1..bounds[param + 1] - 1];
                            self.pending.extend(contents.iter().rev());
                        } else {
                            self.pending.push(token);
                        }
                    }
                    term.truncate(bounds[0]);
                    steps -= 1;
                    continue;
                }
            }
            term.push(token);
        }
        true
    }
}
