//! The bare machine's instructions: for the goal, the rules, the holes and the term at hand.

use crate::calculus::exhaustive::machine::{CLOSE, HOLES, Id, Kind, OPEN, Store, Surface};
use crate::calculus::exhaustive::problem;
use crate::calculus::exhaustive::problem::{Abilities, Problem, items};
use crate::calculus::exhaustive::prune::automaton::State;
use crate::calculus::term::Token;

/// The most items that one attempt writes.
pub(super) const MOST_ITEMS: u32 = 10;

/// The most parameters that a rule may have.
pub(super) const WIDEST: usize = 32;

/// How many arguments [`Rule::changes`] tells apart.
const TOLD_APART: u32 = 5;

/// An argument is named by how far it lay from the top of the stack when its rule fired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    /// Pushes a quotation of the term or the program.
    Push(Surface, u32),
    /// Pushes a closure of this code and the arguments.
    Build(u32),
    /// The same, for code that only runs arguments.
    Join(u32),
    /// Pushes or runs an argument.
    Keep(u32),
    Splice(u32),
    /// Runs a hole.
    Call(u32),
    /// Fires this word's rule.
    Fire(u32),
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

/// What lies between an instruction and the end of its code.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ahead {
    pub surface: Surface,
    /// The arguments that it runs, and those that it holds at any depth. The top one is the lowest bit.
    pub run: u32,
    pub held: u32,
}

/// Some quotations of the goal, and the inert word or the end that follows them.
#[derive(Clone, Debug, Default)]
pub(super) struct Segment {
    /// The code that begins each quotation's contents, last first.
    pub quotes: Vec<u32>,
    /// The word, and the code that begins the next segment.
    pub then: Option<(u32, u32)>,
    /// Whether that word is a variable.
    pub wants_variable: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rule {
    pub arity: u32,
    /// Where its body lies, and how many quotations that begins with.
    pub body: u32,
    pub pushes: u32,
    /// It runs no argument but the top so many.
    pub runs: u32,
    pub abilities: Abilities,
    /// What it does to variables and junk, for each set of the top [`TOLD_APART`] arguments that hold
    /// any. The top one is the lowest bit, and any deeper ones are taken to hold some.
    pub changes: [Abilities; 1 << TOLD_APART],
    /// The abilities of the words in its body.
    pub brings: Abilities,
    /// Whether it joins quotations, and those are reduced.
    pub joins: bool,
}

#[derive(Debug, Default)]
pub(super) struct Instructions {
    pub ops: Vec<Op>,
    /// One for each of `ops`.
    pub ahead: Vec<Ahead>,
    /// Those of the top level come first.
    pub segments: Vec<Segment>,
    /// The segments from this one on are compared as written.
    pub first_literal: u32,
    /// The goal's variables that a surface tells apart.
    pub variables: Surface,
    /// The most links that one instruction makes.
    pub most_links: usize,
    /// For each word, its instruction and its rule.
    pub words: Vec<Op>,
    pub rules: Vec<Rule>,
    /// Where the code that ends a sequence lies.
    pub end: u32,
    /// The length of all that outlasts an attempt.
    lasting: usize,
    /// For each quotation of the store, where it was translated to in this attempt, or 0.
    translations: Vec<u32>,
    translated: Vec<Id>,
}

/// Where the code of a hole lies. New quotations follow the holes, one for each item left.
pub(super) fn room(hole: u32) -> u32 {
    hole * (MOST_ITEMS + 1)
}

/// The hole whose room has the place `at`.
pub(super) fn hole_at(at: u32) -> u32 {
    at / (MOST_ITEMS + 1)
}

impl Instructions {
    pub fn new(problem: &Problem) -> Instructions {
        let end = room(HOLES + MOST_ITEMS + 1);
        let mut code =
            Instructions { ops: vec![Op::End; end as usize + 1], end, ..Instructions::default() };
        code.ahead = vec![Ahead { surface: Surface::HOLE, ..Ahead::default() }; end as usize];
        code.lay_out_goal(problem);
        code.ahead.resize(code.ops.len(), Ahead::default());
        code.compile_words(problem);
        for digit in 1..=problem.target.followed.len().min(Surface::TOLD_APART.into()) {
            code.variables |= Surface::holding(digit as u8);
        }
        code.lasting = code.ops.len();
        let quotes = code.segments.iter().map(|segment| 3 * segment.quotes.len());
        let pushes = code.rules.iter().map(|rule| (rule.arity + rule.pushes) as usize);
        code.most_links = 2 + quotes.chain(pushes).max().unwrap_or(0);
        code
    }

    fn new_segment(&mut self) -> (usize, u32) {
        self.ops.extend([Op::Begin(self.segments.len() as u32), Op::Return]);
        self.segments.push(Segment::default());
        (self.segments.len() - 1, self.ops.len() as u32 - 2)
    }

    fn lay_out_goal(&mut self, problem: &Problem) {
        let (tokens, items_in) = (problem.goal.tokens(), items(&problem.goal));
        let walls = problem.target.top.iter().flatten().count();
        let mut top = Vec::from_iter((0..=walls).map(|_| self.new_segment())).into_iter().skip(1);
        self.first_literal = if problem.opaque { walls as u32 + 1 } else { u32::MAX };
        let mut sequences = vec![(0..tokens.len(), 0)];
        while let Some((range, mut segment)) = sequences.pop() {
            for item in items_in(range) {
                if let Token::Word(name) = &tokens[item.start] {
                    let (next, begin) = top.next().unwrap_or_else(|| self.new_segment());
                    let word = problem.words.find(name);
                    self.segments[segment].then = word.map(|word| (word, begin));
                    self.segments[segment].wants_variable =
                        word.is_some_and(|word| problem.target.places[word as usize].1 != 0);
                    segment = next;
                } else {
                    let (inner, begin) = self.new_segment();
                    self.segments[segment].quotes.push(begin);
                    sequences.push((item.start + 1..item.end - 1, inner));
                }
            }
        }
        self.segments.iter_mut().for_each(|segment| segment.quotes.reverse());
    }

    fn compile_words(&mut self, problem: &Problem) {
        let all = problem.words.all();
        let op = |(word, number): (&problem::Word, u32)| match word.arity {
            Some(_) => Op::Fire(number),
            None => Op::Inert(number),
        };
        self.words = all.iter().zip(0..).map(op).collect();
        for word in all {
            let arity = word.arity.unwrap_or(0) as u32;
            let joins = !problem.opaque && word.abilities.has(Abilities::JOIN);
            let mut rule = Rule { arity, abilities: word.abilities, joins, ..Rule::default() };
            rule.changes = std::array::from_fn(|holding| {
                let holds = |depth: u32| depth >= TOLD_APART || holding >> depth & 1 == 1;
                Abilities::used_on(arity as usize, &word.body, |param| holds(arity - 1 - param))
            });
            let (mut ops, mut open) = (Vec::new(), Vec::new());
            for op in &word.body {
                let op = match *op {
                    problem::Op::Keep(param) => Op::Keep(arity - 1 - param),
                    problem::Op::Splice(param) => Op::Splice(arity - 1 - param),
                    problem::Op::Word(word) => {
                        rule.brings |= all[word as usize].abilities;
                        self.words[word as usize]
                    }
                    problem::Op::Open => {
                        open.push(ops.len());
                        continue;
                    }
                    problem::Op::Close => {
                        let contents = ops.split_off(open.pop().unwrap_or(0));
                        let is_join = contents.iter().all(|op| matches!(op, Op::Splice(_)));
                        let code = self.append_body(&contents, problem);
                        if is_join && !contents.is_empty() {
                            Op::Join(code)
                        } else {
                            Op::Build(code)
                        }
                    }
                };
                if let Op::Splice(depth) = op
                    && open.is_empty()
                {
                    rule.runs = rule.runs.max(depth + 1);
                }
                ops.push(op);
            }
            let pushes =
                ops.iter().take_while(|op| matches!(op, Op::Keep(_) | Op::Build(_) | Op::Join(_)));
            (rule.pushes, rule.body) = (pushes.count() as u32, self.append_body(&ops, problem));
            self.rules.push(rule);
        }
    }

    /// Appends a sequence of a rule's body, and says where it begins.
    fn append_body(&mut self, ops: &[Op], problem: &Problem) -> u32 {
        let start = self.ops.len();
        self.ops.extend(ops.iter().chain([&Op::Return]));
        self.ahead.resize(self.ops.len(), Ahead::default());
        let mut ahead = Ahead::default();
        for (at, op) in ops.iter().enumerate().rev() {
            match *op {
                Op::Build(code) | Op::Join(code) => ahead.held |= self.ahead[code as usize].held,
                Op::Keep(depth) => ahead.held |= 1 << depth,
                Op::Splice(depth) => {
                    (ahead.held, ahead.run) = (ahead.held | 1 << depth, ahead.run | 1 << depth)
                }
                Op::Fire(word) => {
                    ahead.surface |= problem.words.all()[word as usize].abilities.into()
                }
                _ => {}
            }
            self.ahead[start + at] = ahead;
        }
        start as u32
    }

    /// Appends the code of `items`, in which the holes `lone` occur nowhere else.
    pub fn translate(&mut self, store: &Store<'_>, items: &[Id], lone: u64) -> u32 {
        let start = self.ops.len();
        self.ops.resize(start + items.len() + 1, Op::Return);
        self.ahead.resize(self.ops.len(), Ahead::default());
        let mut surface = Surface::NONE;
        for (at, &item) in items.iter().enumerate().rev() {
            let node = store.node(item);
            let (op, own) = match node.kind {
                Kind::Quote => {
                    (Op::Push(node.surface, self.contents(store, item)), node.surface.quoted())
                }
                Kind::Hole => (Op::Call(room(item)), node.surface.when(lone >> item & 1 == 0)),
                _ => {
                    let op = self.words.get((item - HOLES) as usize);
                    (op.copied().unwrap_or(Op::Fail), node.surface)
                }
            };
            surface |= own;
            (self.ops[start + at], self.ahead[start + at].surface) = (op, surface);
        }
        start as u32
    }

    /// Where the code of a quotation's contents lies.
    fn contents(&mut self, store: &Store<'_>, quote: Id) -> u32 {
        if let &[hole @ ..HOLES] = store.contents(quote) {
            return room(hole);
        }
        if self.translations.len() <= quote as usize {
            self.translations.resize(quote as usize + 1, 0);
        }
        if self.translations[quote as usize] == 0 {
            self.translations[quote as usize] = self.translate(store, store.contents(quote), 0);
            self.translated.push(quote);
        }
        self.translations[quote as usize]
    }

    /// Writes `items` out flat, with what has been written into their holes. A hole that is still open
    /// is ended, or else written as `open`.
    pub fn spell(&self, store: &Store<'_>, items: &[Id], open: Option<Id>, out: &mut Vec<Id>) {
        for &item in items {
            let node = store.node(item);
            if node.summary.holes == 0 {
                out.push(item);
            } else if item < HOLES {
                self.spell_room(room(item), open, out);
            } else {
                out.push(OPEN);
                self.spell(store, store.contents(item), open, out);
                out.push(CLOSE);
            }
        }
    }

    fn spell_room(&self, room: u32, open: Option<Id>, out: &mut Vec<Id>) {
        for op in &self.ops[room as usize..] {
            match *op {
                Op::Fire(word) => out.push(HOLES + word),
                Op::Push(_, inner) => {
                    out.push(OPEN);
                    self.spell_room(inner, open, out);
                    out.push(CLOSE);
                }
                Op::Open(_) => return out.extend(open),
                _ => return,
            }
        }
    }

    /// Forgets the term of an attempt.
    pub fn clear(&mut self) {
        self.ops.truncate(self.lasting);
        self.ahead.truncate(self.lasting);
        self.translated.drain(..).for_each(|quote| self.translations[quote as usize] = 0);
    }
}
