//! A bare machine for the last few items of a program, where judging a term costs more than
//! trying what is left. It builds nothing: a quotation is a closure, a hole is code that is patched
//! in place, and going back is cutting three arrays short.
//!
//! It only ever says "every completion fails" or "look properly", so all it must not do is fail
//! a program that works.
//!
//! **Argument.** It runs the term from the left and, on coming to a hole, tries every move that the
//! automaton and the bound allow. A hole that it never comes to has no bearing on the failure. It is
//! used only if the goal holds no word with a rule, so each sequence of the goal is a row of
//! [segments](Segment): some quotations, and then an inert word or the end. When the run comes to an
//! inert word or an end, the quotations on the stack stay for good. So they must be as many as the
//! segment's, and each one's contents, run on an empty stack, must give that quotation of the goal.
//! A completion fails only if this comparison does, if junk is run, or if a word with a rule would
//! stay in the result: it lacks quotations, or stands in one that is compared as written. A run that
//! goes on for long, or produces the whole goal, ends the attempt with "look properly".
//!
//! **Example.** The goal is `A [B]`, the term `[B] [A] ?`, and one item is left. `i` comes to `A` with
//! one quotation on the stack where the goal has none, and fails. `dip` produces the whole goal.

use super::automaton::{Automaton, REJECT, START, State};
use super::bound::{Bound, Needs};
use crate::search::machine::{HOLES, Id, Kind, Store};
use crate::search::problem::{self, MoveKind, Problem, bits, items};
use crate::search::tally::Tally;
use crate::term::Token;

/// The most items that are written here.
pub(crate) const MOST_ITEMS: u32 = 6;

/// A run of more instructions than this between two choices is left to the full machine.
const MOST_INSTRUCTIONS: u32 = 200;

/// Past this many choices the full machine takes over, as only that can be stopped.
const MOST_NODES: u64 = 200_000;

/// Marks a closure's code as a quotation of the store that has not been translated.
const STORED: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Op {
    /// Pushes a closure of this code.
    Push(u32),
    /// Pushes or runs the argument this far from the top.
    Keep(u32),
    Splice(u32),
    Call(u32),
    /// A word's arity and code.
    Fire(u16, u32),
    Inert(u32),
    Fail,
    Return,
    /// The unwritten rest of a hole.
    Open(State),
    /// Starts to produce this segment of the goal.
    Begin(u32),
    /// Ends a sequence of the goal.
    End,
}

/// Some quotations of the goal, and the inert word or the end that follows them.
#[derive(Clone, Debug, Default)]
struct Segment {
    /// The code that begins each quotation's contents, last first.
    quotes: Vec<u32>,
    /// The word, and the code that begins the next segment.
    then: Option<(u32, u32)>,
    /// Whether the segment is compared as written.
    literal: bool,
}

/// A closure in a linked list: the stack, or what remains to be run.
#[derive(Clone, Copy, Debug, Default)]
struct Link {
    code: u32,
    /// The stack at the time its rule fired, which has the arguments on top.
    arguments: u32,
    next: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Registers {
    at: Link,
    stack: u32,
    height: u32,
    segment: u32,
}

/// A term that is nearly written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending<'e> {
    pub items: &'e [Id],
    pub holes: u64,
    /// The automaton's state at each hole.
    pub contexts: &'e [State],
    pub needs: Needs,
    /// It must not buy more than [`MOST_ITEMS`].
    pub budget: u32,
}

pub(crate) struct Endgame<'a> {
    problem: &'a Problem,
    bound: &'a Bound,
    automaton: &'a Automaton,
    code: Vec<Op>,
    /// Link 0 ends every list.
    links: Vec<Link>,
    segments: Vec<Segment>,
    /// The instruction for each word.
    words: Vec<Op>,
    /// Where the code that ends a sequence lies.
    end: u32,
    /// Past this many choices, the attempt ends.
    most_nodes: u64,
    /// The choices tried and the instructions run.
    nodes: u64,
    instructions: u64,
}

/// Where the code of a hole lies. New quotations follow the holes, one for each item left.
fn room(hole: u32) -> u32 {
    hole * (MOST_ITEMS + 1)
}

impl<'a> Endgame<'a> {
    /// `None` if words may be left short of quotations, which this machine takes for failure.
    pub fn new(
        problem: &'a Problem,
        bound: &'a Bound,
        automaton: &'a Automaton,
    ) -> Option<Endgame<'a>> {
        let all = problem.words.all();
        let remains =
            all.iter().zip(&problem.may_remain).any(|(word, &may)| may && word.arity.is_some());
        let too_wide = all.iter().any(|word| word.arity.is_some_and(|arity| arity > 100));
        if remains || too_wide {
            return None;
        }
        let code = vec![Op::End; room(HOLES + MOST_ITEMS + 1) as usize + 1];
        let (end, links) = (code.len() as u32 - 1, vec![Link::default()]);
        let mut endgame = Endgame {
            problem,
            bound,
            automaton,
            code,
            links,
            segments: vec![],
            words: vec![],
            end,
            most_nodes: 0,
            nodes: 0,
            instructions: 0,
        };
        endgame.lay_out_goal();
        endgame.compile_words();
        Some(endgame)
    }

    fn new_segment(&mut self, literal: bool) -> (usize, u32) {
        self.code.extend([Op::Begin(self.segments.len() as u32), Op::Return]);
        self.segments.push(Segment { literal, ..Segment::default() });
        (self.segments.len() - 1, self.code.len() as u32 - 2)
    }

    fn lay_out_goal(&mut self) {
        let problem = self.problem;
        let (tokens, items_in) = (problem.goal.tokens(), items(&problem.goal));
        let mut sequences = vec![(0..tokens.len(), self.new_segment(false).0)];
        while let Some((range, mut segment)) = sequences.pop() {
            for item in items_in(range) {
                if let Token::Word(name) = &tokens[item.start] {
                    let (next, begin) = self.new_segment(self.segments[segment].literal);
                    self.segments[segment].then =
                        problem.words.find(name).map(|word| (word, begin));
                    segment = next;
                } else {
                    let (inner, begin) = self.new_segment(problem.opaque);
                    self.segments[segment].quotes.push(begin);
                    sequences.push((item.start + 1..item.end - 1, inner));
                }
            }
        }
        self.segments.iter_mut().for_each(|segment| segment.quotes.reverse());
    }

    fn compile_words(&mut self) {
        for (word, number) in self.problem.words.all().iter().zip(0..) {
            let Some(arity) = word.arity else {
                self.words.push(Op::Inert(number));
                continue;
            };
            let depth = |param: u32| arity as u32 - 1 - param;
            let (mut ops, mut open) = (Vec::new(), Vec::new());
            for op in word.body.iter().chain([&problem::Op::Close]) {
                let op = match *op {
                    problem::Op::Keep(param) => Op::Keep(depth(param)),
                    problem::Op::Splice(param) => Op::Splice(depth(param)),
                    // Linked below, once every word has its code.
                    problem::Op::Word(word) => Op::Inert(word),
                    problem::Op::Open => {
                        open.push(ops.len());
                        continue;
                    }
                    problem::Op::Close => {
                        let start = self.code.len() as u32;
                        self.code.extend(ops.drain(open.pop().unwrap_or(0)..).chain([Op::Return]));
                        Op::Push(start)
                    }
                };
                ops.push(op);
            }
            if let [Op::Push(body)] = ops[..] {
                self.words.push(Op::Fire(arity as u16, body));
            }
        }
        for op in &mut self.code {
            if let Op::Inert(word) = *op {
                *op = self.words[word as usize];
            }
        }
    }

    /// Whether every way to fill the holes of `ending` was seen to fail, within `most_nodes`.
    pub fn fails(&mut self, store: &Store<'_>, ending: Ending<'_>, most_nodes: u64) -> bool {
        let Ending { items, holes, contexts, needs, budget } = ending;
        debug_assert!(budget / self.problem.cheapest <= MOST_ITEMS, "each hole has room");
        self.most_nodes = most_nodes.min(MOST_NODES);
        for hole in bits(holes) {
            self.code[room(hole as u32) as usize] = Op::Open(contexts[hole]);
        }
        let code = self.translate(store, items);
        let next = self.link(self.end, 0, 0);
        let registers = Registers { at: Link { code, arguments: 0, next }, ..Registers::default() };
        let fails = self.run(store, registers, needs, budget);
        self.code.truncate(code as usize);
        self.links.truncate(1);
        fails
    }

    /// The work done since this was last asked.
    pub fn take_tally(&mut self) -> Tally {
        let [nodes, instructions] = [&mut self.nodes, &mut self.instructions].map(std::mem::take);
        Tally { nodes, work: 1 + (nodes * 4 + instructions) / 12, stored: 0 }
    }

    fn translate(&mut self, store: &Store<'_>, items: &[Id]) -> u32 {
        let start = self.code.len() as u32;
        self.code.extend(items.iter().map(|&item| match store.node(item).kind {
            Kind::Quote => Op::Push(STORED | item),
            Kind::Hole => Op::Call(room(item)),
            _ => self.words.get((item - HOLES) as usize).copied().unwrap_or(Op::Fail),
        }));
        self.code.push(Op::Return);
        start
    }

    #[inline]
    fn link(&mut self, code: u32, arguments: u32, next: u32) -> u32 {
        self.links.push(Link { code, arguments, next });
        self.links.len() as u32 - 1
    }

    #[inline]
    fn below(&self, link: u32, depth: u32) -> u32 {
        (0..depth).fold(link, |link, _| self.links[link as usize].next)
    }

    /// What remains to be run once the instruction before `at` is done.
    #[inline]
    fn rest(&mut self, at: Link) -> u32 {
        match self.code[at.code as usize] {
            Op::Return => at.next,
            _ => self.link(at.code, at.arguments, at.next),
        }
    }

    #[inline]
    fn enter(&mut self, store: &Store<'_>, closure: Link, next: u32) -> Link {
        let code = match closure.code & STORED {
            0 => closure.code,
            _ => self.translate(store, store.contents(closure.code & !STORED)),
        };
        Link { code, arguments: closure.arguments, next }
    }

    fn run(&mut self, store: &Store<'_>, registers: Registers, needs: Needs, budget: u32) -> bool {
        let Registers { mut at, mut stack, mut height, mut segment } = registers;
        for _ in 0..MOST_INSTRUCTIONS {
            self.instructions += 1;
            let op = self.code[at.code as usize];
            at.code += 1;
            match op {
                Op::Push(code) => {
                    (stack, height) = (self.link(code, at.arguments, stack), height + 1)
                }
                Op::Keep(depth) => {
                    let argument = self.links[self.below(at.arguments, depth) as usize];
                    (stack, height) =
                        (self.link(argument.code, argument.arguments, stack), height + 1);
                }
                Op::Splice(depth) => {
                    let argument = self.links[self.below(at.arguments, depth) as usize];
                    let next = self.rest(at);
                    at = self.enter(store, argument, next);
                }
                Op::Call(code) => at = Link { code, arguments: 0, next: self.rest(at) },
                Op::Fire(arity, code) => {
                    if height < u32::from(arity) || self.segments[segment as usize].literal {
                        return true;
                    }
                    at = Link { code, arguments: stack, next: self.rest(at) };
                    (stack, height) = (self.below(stack, arity.into()), height - u32::from(arity));
                }
                Op::Fail => return true,
                Op::Open(context) if budget >= self.problem.cheapest => {
                    at.code -= 1;
                    return self.choose(
                        store,
                        Registers { at, stack, height, segment },
                        context,
                        needs,
                        budget,
                    );
                }
                Op::Return | Op::Open(_) => at = self.links[at.next as usize],
                Op::Begin(next) => segment = next,
                Op::Inert(_) | Op::End => {
                    let Segment { quotes, then, .. } = &self.segments[segment as usize];
                    let mut next = match (op, *then) {
                        _ if height as usize != quotes.len() => return true,
                        (Op::End, None) => at.next,
                        (Op::Inert(word), Some((wanted, begin))) if word == wanted => {
                            let rest = self.rest(at);
                            self.link(begin, 0, rest)
                        }
                        _ => return true,
                    };
                    // The quotations are final now, and each has to produce its part of the goal.
                    for quote in 0..std::mem::take(&mut height) as usize {
                        let closure = self.links[stack as usize];
                        let end = self.link(self.end, 0, next);
                        let contents = self.enter(store, closure, end);
                        let contents = self.link(contents.code, contents.arguments, end);
                        next =
                            self.link(self.segments[segment as usize].quotes[quote], 0, contents);
                        stack = closure.next;
                    }
                    if next == 0 {
                        // The whole goal has been produced.
                        return false;
                    }
                    at = self.links[next as usize];
                }
            }
        }
        false
    }

    /// Tries every item for the hole that `registers` have come to.
    fn choose(
        &mut self,
        store: &Store<'_>,
        registers: Registers,
        context: State,
        needs: Needs,
        budget: u32,
    ) -> bool {
        let problem = self.problem;
        let slot = registers.at.code as usize;
        let (code, links) = (self.code.len(), self.links.len());
        let fails = problem.moves.iter().zip(0..).all(|(step, choice)| {
            let (next, needs) =
                (self.automaton.after(context, choice), needs.without(step.abilities));
            if self.nodes > self.most_nodes {
                return false;
            }
            if next == REJECT || step.cost + self.bound.cost(needs) > budget {
                return true;
            }
            self.code[slot] = match step.kind {
                MoveKind::End => Op::Return,
                MoveKind::Word(word) => self.words[word as usize],
                MoveKind::Quote => {
                    let inner = room(HOLES + budget / problem.cheapest);
                    self.code[inner as usize] = Op::Open(START);
                    Op::Push(inner)
                }
            };
            if step.kind != MoveKind::End {
                self.code[slot + 1] = Op::Open(next);
            }
            self.nodes += 1;
            let fails = self.run(store, registers, needs, budget - step.cost);
            self.code.truncate(code);
            self.links.truncate(links);
            fails
        });
        self.code[slot] = Op::Open(context);
        fails
    }
}
