//! Rules and lambdas, compiled to templates: straight-line recipes for their bodies.
//!
//! A template works on registers, which are the top of the stack: first its arguments, then what
//! it loads and builds. Parts of a body that hold no variable are built
//! once, here. A lambda inside a body is a template of its own, so that firing the outer one costs
//! nothing for the inner one's size.

use rustc_hash::FxHashMap;

use super::bytes;
use super::heap::{Heap, Kind, Packed};
use crate::calculus::term::{Term, Token};
use crate::support::name::Name;

/// More quotations than any stack holds.
pub(super) const NEVER: usize = usize::MAX / 4;

/// A register, quoted or not, or else a constant laid over the register [`NEVER`].
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub register: usize,
    pub overlay: Packed,
}

impl Operand {
    const EMPTY: Operand = Operand::constant(Packed::EMPTY);

    const fn constant(item: Packed) -> Operand {
        Operand { register: NEVER, overlay: item }
    }

    fn is_constant(&self) -> bool {
        self.register == NEVER
    }

    fn register(register: usize) -> Operand {
        Operand { register, overlay: Packed::EMPTY }
    }
}

/// Fills a register with two operands, joined.
pub(super) struct Join {
    pub register: usize,
    pub halves: [Operand; 2],
}

/// What only lambdas need, done before the joins.
#[derive(Clone, Copy)]
pub(super) enum Load {
    /// Extends the environment with an argument, for the lambdas inside.
    Keep { argument: Operand, level: usize },
    /// Fills a register with a variable of an enclosing rule or lambda.
    Variable { register: usize, level: usize },
    /// Fills a register with a lambda over the environment.
    Closure { register: usize, template: usize },
}

pub(super) struct Template {
    /// [`NEVER`] for a word that is inert or not yet looked up.
    pub arity: usize,
    /// The work of one firing, which is no less than it adds to any table.
    pub cost: isize,
    /// The same, but more than any fuel if there are loads.
    pub sprint_cost: isize,
    pub loads: Box<[Load]>,
    pub joins: Box<[Join]>,
    /// The quotations that the body starts with, which go straight to the stack.
    pub pushed: Box<[Operand]>,
    /// Whether anything follows those.
    pub runs: bool,
    /// The item that does.
    pub next: Operand,
    /// The rest, last first.
    pub deferred: Box<[Operand]>,
}

impl Template {
    fn inert() -> Template {
        let (loads, joins, pushed, deferred) = Default::default();
        let (cost, sprint_cost, runs, next) = (0, isize::MAX, false, Operand::EMPTY);
        Template { arity: NEVER, cost, sprint_cost, loads, joins, pushed, runs, next, deferred }
    }
}

/// Whose template it is.
pub(super) struct Label {
    /// The word, or the lambda's variable.
    pub name: Name,
    /// Whether the template is final: a word's rule is looked up when the word first runs.
    pub resolved: bool,
}

#[derive(Default)]
pub(super) struct Templates {
    pub templates: Vec<Template>,
    /// One for each template.
    pub labels: Vec<Label>,
    /// The bytes that the templates own.
    owned: usize,
    /// The number of tokens compiled.
    pub tokens: usize,
    words: FxHashMap<Name, usize>,
    draft: Draft,
}

/// The unfinished parts of the bodies being compiled. An inner body's lie above the outer's.
#[derive(Default)]
struct Draft {
    bodies: Vec<Body>,
    items: Vec<Operand>,
    /// Where in `items` each open quotation starts.
    quotations: Vec<usize>,
    loads: Vec<Load>,
    joins: Vec<Join>,
    /// For each variable in scope, outermost first, whether an inner lambda uses it.
    captured: Vec<bool>,
}

struct Body {
    /// The level of its first parameter.
    level: usize,
    /// The outermost level that it or a lambda inside it uses.
    reach: usize,
    registers: usize,
    items: usize,
    loads: usize,
    joins: usize,
}

impl Templates {
    pub fn bytes(&self) -> usize {
        let Draft { bodies, items, quotations, loads, joins, captured } = &self.draft;
        let draft = bytes(bodies) + bytes(items) + bytes(quotations) + bytes(captured);
        let steps = bytes(loads) + bytes(joins);
        let tables = bytes(&self.templates) + bytes(&self.labels) + 32 * self.words.capacity();
        draft + steps + tables + self.owned
    }

    /// Every item that the templates hold.
    pub fn constants(&mut self) -> impl Iterator<Item = &mut Packed> {
        let operands = self.templates.iter_mut().flat_map(|template| {
            let Template { joins, pushed, next, deferred, .. } = template;
            let halves = joins.iter_mut().flat_map(|join| &mut join.halves);
            halves.chain(pushed).chain([next]).chain(deferred)
        });
        operands.map(|operand| &mut operand.overlay)
    }

    /// A whole term as one item. `None` if the code and the heap outgrow `room` bytes.
    pub fn term(&mut self, term: &Term, heap: &mut Heap, room: usize) -> Option<Packed> {
        self.read(&[], term, heap, room)?;
        let whole = self.sequence(0, heap);
        self.draft.bodies.clear();
        // The rules are seldom as large as the term.
        self.draft.items.shrink_to(1024);
        self.draft.quotations.shrink_to(1024);
        self.draft.bodies.shrink_to(1024);
        Some(whole.overlay)
    }

    /// The template of a rule. `None` if the code and the heap outgrow `room` bytes.
    pub fn rule(
        &mut self,
        params: &[Name],
        body: &Term,
        heap: &mut Heap,
        room: usize,
    ) -> Option<Template> {
        self.read(params, body, heap, room)?;
        Some(self.finish(heap).0)
    }

    /// Leaves the items of `body` in the draft.
    fn read(&mut self, params: &[Name], body: &Term, heap: &mut Heap, room: usize) -> Option<()> {
        // Hashing the parameters costs more than it saves for all but the widest rules.
        let wide: Option<FxHashMap<&Name, usize>> =
            (params.len() > 8).then(|| params.iter().zip(0..).collect());
        let level_of = |name: &Name| match &wide {
            Some(levels) => levels.get(name).copied(),
            None => params.iter().position(|param| param == name),
        };
        let mut lambdas = Vec::new();
        self.tokens += params.len() + body.tokens().len();
        self.begin(params.len());
        for (at, token) in body.tokens().iter().enumerate() {
            if at % 1024 == 1023 && self.bytes() + heap.bytes() > room {
                return None;
            }
            let item = match token {
                Token::Word(name) => match level_of(name) {
                    Some(level) => self.variable(level),
                    None => Operand::constant(self.word(name)),
                },
                Token::Var(index) => self.variable(self.draft.captured.len() - 1 - *index as usize),
                Token::Open => {
                    self.draft.quotations.push(self.draft.items.len());
                    continue;
                }
                Token::Close => {
                    let start = self.draft.quotations.pop().expect("brackets pair");
                    let Operand { register, overlay } = self.sequence(start, heap);
                    Operand { register, overlay: overlay.quoted() }
                }
                Token::Bind(name) => {
                    lambdas.push(name);
                    self.begin(1);
                    continue;
                }
                Token::End => self.lambda(lambdas.pop().expect("scopes pair"), heap),
            };
            self.draft.items.push(item);
        }
        Some(())
    }

    fn word(&mut self, name: &Name) -> Packed {
        let index = self.words.get(name).copied().unwrap_or_else(|| {
            self.words.insert(name.clone(), self.templates.len());
            self.add(Template::inert(), Label { name: name.clone(), resolved: false })
        });
        Packed::new(Kind::Word, index)
    }

    fn add(&mut self, template: Template, label: Label) -> usize {
        self.templates.push(template);
        self.labels.push(label);
        self.templates.len() - 1
    }

    fn begin(&mut self, arity: usize) {
        let Draft { bodies, items, loads, joins, captured, .. } = &mut self.draft;
        let (level, items, loads, joins) = (captured.len(), items.len(), loads.len(), joins.len());
        bodies.push(Body { level, reach: level, registers: arity, items, loads, joins });
        captured.resize(level + arity, false);
    }

    fn body(&mut self) -> &mut Body {
        self.draft.bodies.last_mut().expect("a body is open")
    }

    fn new_register(&mut self) -> usize {
        self.body().registers += 1;
        self.body().registers - 1
    }

    fn variable(&mut self, level: usize) -> Operand {
        let body = self.body();
        if let Some(argument) = level.checked_sub(body.level) {
            return Operand::register(argument);
        }
        body.reach = body.reach.min(level);
        self.draft.captured[level] = true;
        let register = self.new_register();
        self.draft.loads.push(Load::Variable { register, level });
        Operand::register(register)
    }

    /// Ends the innermost body, which is a lambda's.
    fn lambda(&mut self, name: &Name, heap: &mut Heap) -> Operand {
        let (template, Body { level, reach, .. }) = self.finish(heap);
        let template = self.add(template, Label { name: name.clone(), resolved: true });
        if reach == level {
            heap.reserve(1);
            let closed = heap.node(Kind::Closure, [Packed::number(template), Packed::EMPTY]);
            return Operand::constant(closed);
        }
        self.body().reach = self.body().reach.min(reach);
        let register = self.new_register();
        self.draft.loads.push(Load::Closure { register, template });
        Operand::register(register)
    }

    /// Takes the draft's items from `start` on, as one unquoted operand.
    fn sequence(&mut self, start: usize, heap: &mut Heap) -> Operand {
        let mut rest = None;
        for at in (start..self.draft.items.len()).rev() {
            let item = self.draft.items[at];
            rest = Some(rest.map_or(item, |rest| self.join(item, rest, heap)));
        }
        self.draft.items.truncate(start);
        match rest {
            Some(only) if only.overlay.is_quoted() => self.join(only, Operand::EMPTY, heap),
            rest => rest.unwrap_or(Operand::EMPTY),
        }
    }

    fn join(&mut self, left: Operand, right: Operand, heap: &mut Heap) -> Operand {
        if left.is_constant() && right.is_constant() {
            heap.reserve(1);
            return Operand::constant(heap.join(left.overlay, right.overlay));
        }
        let register = self.new_register();
        self.draft.joins.push(Join { register, halves: [left, right] });
        Operand::register(register)
    }

    /// Ends the innermost body.
    fn finish(&mut self, heap: &mut Heap) -> (Template, Body) {
        let start = self.body().items;
        let quotations = self.draft.items[start..].iter().take_while(|i| i.overlay.is_quoted());
        let rest = start + quotations.count();
        // A constant ending is deferred as one item, however long it is.
        let constants = self.draft.items[rest..].iter().rev().take_while(|i| i.is_constant());
        if let count @ 2.. = constants.count() {
            let ending = self.sequence(self.draft.items.len() - count, heap);
            self.draft.items.push(ending);
        }
        let draft = &mut self.draft;
        let body = draft.bodies.pop().expect("a body is open");
        let runs = rest < draft.items.len();
        let next = draft.items.get(rest).copied().unwrap_or(Operand::EMPTY);
        let pushed: Box<[_]> = draft.items[start..rest].into();
        let deferred: Box<[_]> = draft.items[rest..].iter().skip(1).rev().copied().collect();
        draft.items.truncate(start);

        let arity = draft.captured.len() - body.level;
        let closes = draft.loads[body.loads..].iter().any(|l| matches!(l, Load::Closure { .. }));
        // An argument that no inner lambda uses is kept as the empty term, so that it can be freed.
        let keep = |(argument, captured): (usize, bool)| Load::Keep {
            argument: if captured { Operand::register(argument) } else { Operand::EMPTY },
            level: body.level + argument,
        };
        let kept = draft.captured.drain(body.level..).enumerate().filter(|_| closes).map(keep);
        let loads: Box<[_]> = kept.chain(draft.loads.drain(body.loads..)).collect();
        let joins: Box<[_]> = draft.joins.drain(body.joins..).collect();
        // The allocator adds about 16 bytes to each of the four.
        self.owned += size_of_val(&*loads) + size_of_val(&*joins) + 64;
        self.owned += size_of_val(&*pushed) + size_of_val(&*deferred);
        let cost =
            (arity.max(1) + 4 * loads.len() + joins.len() + pushed.len() + deferred.len()) as isize;
        let sprint_cost = if loads.is_empty() { cost } else { isize::MAX };
        (Template { arity, cost, sprint_cost, loads, joins, pushed, runs, next, deferred }, body)
    }
}
