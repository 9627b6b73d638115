//! Kerby's and Dentato's abstraction algorithms, rule for rule. Both remove one variable at a time.

use std::ops::Range;

use super::attempt::Algorithm;
use super::symbol::{Symbol, Tool};

/// A piece of what a rule rewrites to. Ranges are runs of whole terms of the body.
#[derive(Clone, Debug)]
pub(super) enum Piece {
    Symbol(Symbol),
    /// Terms in which the variable does not occur, as they stand.
    Keep(Range<usize>),
    /// Terms from which the variable is still to be abstracted.
    Abstract(Range<usize>),
}

const OPEN: Piece = Piece::Symbol(Symbol::Open);
const CLOSE: Piece = Piece::Symbol(Symbol::Close);

const fn tool(tool: Tool) -> Piece {
    Piece::Symbol(Symbol::Tool(tool))
}

/// The removal of one variable from a body, a rule at a time. The term so far is `done`, and then
/// `pending` from last to first.
pub(super) struct Abstraction<'a> {
    algorithm: Algorithm,
    pub body: &'a [Symbol],
    /// For each item, the end of the term that it starts.
    ends: Vec<usize>,
    /// For each place, how often the variable occurs before it.
    occurrences: Vec<usize>,
    pub done: Vec<Symbol>,
    pub pending: Vec<Piece>,
}

impl<'a> Abstraction<'a> {
    pub fn new(algorithm: Algorithm, var: u32, body: &'a [Symbol]) -> Self {
        let mut ends: Vec<usize> = (1..=body.len()).collect();
        let (mut occurrences, mut open) = (vec![0], Vec::new());
        for (at, item) in body.iter().enumerate() {
            occurrences.push(occurrences[at] + usize::from(*item == Symbol::Var(var)));
            match item {
                Symbol::Open => open.push(at),
                Symbol::Close => ends[open.pop().unwrap_or(at)] = at + 1,
                _ => {}
            }
        }
        let pending = vec![Piece::Abstract(0..body.len())];
        Abstraction { algorithm, body, ends, occurrences, done: Vec::new(), pending }
    }

    /// Applies one rule, to the leftmost place, and names it; none once the variable is gone.
    pub fn step(&mut self) -> Option<&'static str> {
        loop {
            match self.pending.pop()? {
                Piece::Symbol(item) => self.done.push(item),
                Piece::Keep(range) => self.done.extend_from_slice(&self.body[range]),
                Piece::Abstract(range) => {
                    let (rule, pieces) = match self.algorithm {
                        Algorithm::Kerby => self.kerby(range),
                        _ => self.dentato(range),
                    };
                    self.pending.extend(pieces.into_iter().rev());
                    return Some(rule);
                }
            }
        }
    }

    fn occurs(&self, range: &Range<usize>) -> bool {
        self.occurrences[range.start] < self.occurrences[range.end]
    }

    /// The terms of `range` before the first in which the variable occurs, that term, and the rest.
    fn first_use(&self, range: Range<usize>) -> [Range<usize>; 3] {
        let mut at = range.start;
        while !self.occurs(&(at..self.ends[at])) {
            at = self.ends[at];
        }
        [range.start..at, at..self.ends[at], self.ends[at]..range.end]
    }

    fn kerby(&self, range: Range<usize>) -> (&'static str, Vec<Piece>) {
        use Piece::{Abstract, Keep};
        if !self.occurs(&range) {
            return ("zap: the variable is not used", vec![tool(Tool::ZAP), Keep(range)]);
        }
        let [before, first, rest] = self.first_use(range);
        if !before.is_empty() {
            let pieces = [Keep(before), CLOSE, tool(Tool::DIP), Abstract(first.start..rest.end)];
            ("dip: postpone the lambda", [OPEN].into_iter().chain(pieces).collect())
        } else if self.occurs(&rest) {
            let (dup, dip) = (tool(Tool::DUP), tool(Tool::DIP));
            let pieces = vec![dup, OPEN, Abstract(first), CLOSE, dip, Abstract(rest)];
            ("dup: a copy for each use", pieces)
        } else if first.len() == 1 {
            ("i: run the variable", vec![tool(Tool::I), Keep(rest)])
        } else {
            let inside = Abstract(first.start + 1..first.end - 1);
            ("cons: enter the quotation", vec![OPEN, inside, CLOSE, tool(Tool::CONS), Keep(rest)])
        }
    }

    fn dentato(&self, range: Range<usize>) -> (&'static str, Vec<Piece>) {
        use Piece::{Abstract, Keep};
        if !self.occurs(&range) {
            let rule = if range.is_empty() { "rule 1" } else { "rule 3a" };
            return (rule, vec![tool(Tool::ZAP), Keep(range)]);
        }
        let [before, first, rest] = self.first_use(range);
        if !before.is_empty() {
            let after = Abstract(first.start..rest.end);
            return ("rule 3", vec![OPEN, Keep(before), CLOSE, tool(Tool::DIP), after]);
        }
        if !rest.is_empty() && !self.occurs(&rest) {
            return ("rule 2", vec![Abstract(first), Keep(rest)]);
        }
        let inside = Abstract(first.start + 1..first.end - 1);
        match (first.len(), rest.is_empty()) {
            (1, true) => ("rule 5a", vec![tool(Tool::I)]),
            (1, false) => ("rule 5", vec![tool(Tool::RUN), Abstract(rest)]),
            (3, true) => ("rule 4c", Vec::new()),
            (3, false) => ("rule 4a", vec![tool(Tool::DUP), Abstract(rest)]),
            (_, true) => ("rule 4b", vec![OPEN, inside, CLOSE, tool(Tool::CONS)]),
            (_, false) => ("rule 4", vec![OPEN, inside, CLOSE, tool(Tool::COSP), Abstract(rest)]),
        }
    }
}
