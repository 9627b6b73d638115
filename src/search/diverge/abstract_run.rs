//! The thorough proof that a reduction never ends in the goal, for loops that keep building new
//! things. It is an abstract interpretation: the reduction is run on sets of things at once.
//!
//! A *class* is a set of quotations, of stacks, or of calls in progress. It is given by its *forms*,
//! like a symbol of a grammar by its productions:
//!
//! | A class of | Has forms that are | And holds |
//! |---|---|---|
//! | quotations | sequences of [parts](Part) | what any of them spells, with any member for each class in it |
//! | stacks | a class for the top and one for the rest | any such top on any such rest |
//! | calls | points to return to | a call that returns to any of them |
//!
//! Whatever is built is added as a form to some class, which then holds it. Which class that is
//! depends on a [likeness](Likeness), such as how the thing looks down to a fixed depth. The choice
//! bears on whether a proof is found, never on whether it is right. A *state* is a class of stacks
//! and a [point](Point) in the code.
//!
//! **Claim.** If the set of states is closed under steps, and none of them can end the sequence as the
//! goal does, then no filling of the holes reaches the goal. If at most [`FORESIGHT`] items are left
//! to write, this may hold only of fillings within that budget, and `drive/worker.rs` records it so.
//!
//! **Argument.** By induction, each configuration of the real run is a member of some state. The
//! first is, since its quotations are taken over exactly. A step that opens a class (to pop a stack,
//! run a quotation or return from a call) is taken for every form, and again whenever the class gains
//! one; so the real step is among those taken. The other cases are these.
//!
//! - A hole may do anything to the stack, so it leaves [`UNSEALED`], which holds every stack. So does
//!   a word that takes arguments from there, or that lacks them and may stay in the result. If at
//!   most [`FORESIGHT`] items are left to write, the hole is run as every program that short instead.
//! - A run is left out only where it is dead: a word that must fire meets the bottom [`SEALED`], or an
//!   inert word is run that the goal lacks, or that cannot come after the top of the stack there.
//!
//! So if the real run ended in the goal, some state would end with a stack that passes
//! [`may_precede`](AbstractRun::may_precede). If one does, or the fuel runs out, nothing is claimed.
//!
//! **Example.** `[] [[unit] dip dup i] dup i` wraps its first quotation for ever, and no term recurs.
//! Told apart to depth 4, all the deeper wrappings fall into one class, with the form "a quotation of
//! a member of this class". The states then close, and none of them is at the end of the code.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::search::machine::{HOLES, Id, Kind, Machine};
use crate::search::problem::{MoveKind, Op};

/// One way to look at a reduction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    /// How many times the reduction has been given more fuel in vain when this is worth trying.
    pub effort: usize,
    /// The fuel to spend on the real machine first. The less has been built, the fewer classes.
    pub lead: i64,
    /// The depth to which quotations are told apart, and the height to which stacks are.
    depth: usize,
    height: usize,
    /// Whether to count on how little is left to write, where that is so.
    foresight: bool,
    /// The most work to spend.
    pub fuel: i64,
}

const fn attempt(effort: usize, lead: i64, depth: usize, height: usize, fuel: i64) -> Attempt {
    Attempt { effort, lead, depth, height, foresight: true, fuel }
}

/// Ordered by how many loops each settles for its work, over the smallest goals of several bases.
pub(crate) const ATTEMPTS: [Attempt; 8] = [
    attempt(0, 0, 4, 4, 8_000),
    Attempt { foresight: false, ..attempt(0, 0, 4, 4, 4_000) },
    attempt(1, 40, 5, 4, 60_000),
    attempt(2, 0, 0, 2, 60_000),
    attempt(2, 0, 2, 3, 60_000),
    attempt(3, 0, 4, 6, 200_000),
    attempt(3, 150, 3, 3, 200_000),
    attempt(3, 0, 7, 4, 200_000),
];

/// With no more items than this left to write, a hole is taken to be any program that short.
pub(crate) const FORESIGHT: u32 = 2;

/// The greatest depth or height to which things are told apart.
const SHARPEST: usize = 7;

/// An index of [`AbstractRun::classes`].
type Class = u32;
/// An index of [`AbstractRun::sequences`].
type Sequence = u32;

/// The empty stack: at the start of a sequence, or after an inert word.
const SEALED: Class = 0;
/// Any stack at all.
const UNSEALED: Class = 1;
/// The call that is the whole reduction.
const OUTERMOST: Class = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Part {
    /// A word or a hole.
    Atom(Id),
    /// A member of the class.
    Quote(Class),
    /// The contents of a member.
    Splice(Class),
    /// Any program of up to this many items.
    Any(u32),
}

/// A sequence, the place reached in it, and the call that it belongs to.
type Point = [u32; 3];

/// What makes things count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Likeness {
    /// A supply and a look. All members have the same supply, so a new form cannot change it.
    Quote(u64, u64),
    Stack(u64),
    Call(Sequence, Class),
}

#[derive(Debug, Default)]
struct Members {
    /// What they look like to each depth. Any function of them would be sound here.
    looks: [u64; SHARPEST + 1],
    /// The occurrences that the variables in a quotation could become.
    supply: u64,
    /// For a quotation its contents; for a stack its top and the rest; for a call where it returns.
    forms: Vec<[u32; 3]>,
    /// The states whose next steps depend on the forms, and must be taken again if those grow.
    watchers: Vec<u32>,
}

struct AbstractRun<'m, 'a> {
    machine: &'m Machine<'a>,
    attempt: Attempt,
    /// The positions of the goal that the sequence can stand for.
    places: u64,
    items_left: u32,
    classes: Vec<Members>,
    by_likeness: FxHashMap<Likeness, Class>,
    sequences: Vec<Vec<Part>>,
    by_parts: FxHashMap<Vec<Part>, Sequence>,
    imported: FxHashMap<Id, Class>,
    /// The stacks and points reached.
    states: Vec<(Class, Point)>,
    seen: FxHashSet<(Class, Point)>,
    /// The states whose next steps are yet to be taken, and the one at hand.
    agenda: BTreeSet<u32>,
    current: u32,
}

/// Whether the sequence at which `machine` stalled provably never becomes its part of the goal.
/// The whole term begins at `start`.
pub(crate) fn never_ends(
    machine: &Machine<'_>,
    start: usize,
    items_left: u32,
    attempt: &Attempt,
) -> bool {
    let top = (machine.problem.target.top_end << 1).wrapping_sub(1);
    let end = |class: Class| Members { looks: [class.into(); _], ..Members::default() };
    let mut run = AbstractRun {
        machine,
        attempt: *attempt,
        places: if machine.stalled_at.0 == start { top } else { !top },
        items_left: if attempt.foresight { items_left } else { u32::MAX },
        classes: (0..=OUTERMOST).map(end).collect(),
        by_likeness: FxHashMap::default(),
        sequences: Vec::new(),
        by_parts: FxHashMap::default(),
        imported: FxHashMap::default(),
        states: Vec::new(),
        seen: FxHashSet::default(),
        agenda: BTreeSet::new(),
        current: 0,
    };
    run.close().is_some()
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl AbstractRun<'_, '_> {
    /// Finds every state; `None` if one of them may be the goal, or the fuel runs out.
    fn close(&mut self) -> Option<()> {
        let Machine { store, problem, stalled_at: (start, floor), .. } = self.machine;
        let done = &self.machine.done[*start..];
        let blocker = done.iter().rposition(|&item| item < store.junk);
        let sealed = blocker.is_none_or(|at| store.node(done[at]).kind == Kind::Inert);
        let items = done[blocker.map_or(0, |at| at + 1)..].iter();
        let items = items.chain(self.machine.pending[*floor..].iter().rev());
        let parts = items.map(|&item| self.import(item, 0)).collect::<Option<Vec<Part>>>()?;
        let sequence = self.sequence(parts);
        self.reach(if sealed { SEALED } else { UNSEALED }, [sequence, 0, OUTERMOST])?;
        // New states go first, so that an old one is not redone for every single new form.
        while let Some(state) = self.agenda.pop_last() {
            self.current = state;
            let (stack, [sequence, place, call]) = self.states[state as usize];
            if let Some(&part) = self.sequences[sequence as usize].get(place as usize) {
                self.step(part, stack, [sequence, place + 1, call])?;
            } else if call != OUTERMOST {
                self.watch(call).try_for_each(|form| self.reach(stack, self.form(call, form)))?;
            } else if self.may_precede(stack, problem.target.ends | problem.target.top_end) {
                return None;
            }
        }
        Some(())
    }

    /// The indices of the forms of `class`, on which the current state now depends.
    fn watch(&mut self, class: Class) -> Range<usize> {
        let members = &mut self.classes[class as usize];
        if members.watchers.last() != Some(&self.current) {
            members.watchers.push(self.current);
        }
        0..members.forms.len()
    }

    fn form(&self, class: Class, form: usize) -> [u32; 3] {
        self.classes[class as usize].forms[form]
    }

    fn step(&mut self, part: Part, stack: Class, next: Point) -> Option<()> {
        match part {
            Part::Quote(quote) => {
                let stack = self.push(quote, stack);
                self.reach(stack, next)
            }
            Part::Splice(quote) => self
                .watch(quote)
                .try_for_each(|form| self.call(self.form(quote, form)[0], stack, next)),
            Part::Any(0) => self.reach(stack, next),
            Part::Any(items) => self.machine.problem.moves.iter().try_for_each(|step| {
                let rest = Part::Any(items - 1);
                let parts = match step.kind {
                    MoveKind::End => vec![],
                    MoveKind::Word(word) => vec![Part::Atom(HOLES + word), rest],
                    MoveKind::Quote => vec![Part::Quote(self.quote(vec![rest])), rest],
                };
                let sequence = self.sequence(parts);
                self.call(sequence, stack, next)
            }),
            Part::Atom(item) => match *self.machine.store.node(item) {
                node if node.kind == Kind::Word => self.fire(item, stack, next),
                _ if item < HOLES && self.items_left > FORESIGHT => self.reach(UNSEALED, next),
                _ if item < HOLES => self.step(Part::Any(self.items_left), stack, next),
                node if node.must_fire || !self.may_precede(stack, node.fits) => Some(()),
                _ => self.reach(SEALED, next),
            },
        }
    }

    /// Whether the top of `stack` can come right before one of `positions`, for good. An empty
    /// stack cannot precede a position that follows a quotation. Any other precedes only such a
    /// position, and its top must have the variables of that quotation.
    fn may_precede(&mut self, stack: Class, positions: u64) -> bool {
        let target = &self.machine.problem.target;
        let positions = positions & self.places;
        let after_quote = target.owner.iter().fold(0, |quotes, owner| quotes | owner << 1);
        match stack {
            _ if !target.aligned => true,
            UNSEALED => positions != 0,
            SEALED => positions & !after_quote != 0,
            _ => self.watch(stack).any(|form| {
                let supply = self.classes[self.form(stack, form)[0] as usize].supply;
                positions & after_quote & target.within(supply) << 1 != 0
            }),
        }
    }

    /// Fires `word` on every list of arguments that `stack` stands for.
    fn fire(&mut self, word: Id, stack: Class, next: Point) -> Option<()> {
        let node = self.machine.store.node(word);
        let mut ways = vec![(Vec::new(), stack)];
        while let Some((mut arguments, stack)) = ways.pop() {
            self.spend(1)?;
            if arguments.len() == node.len as usize {
                arguments.reverse();
                let body = self.instantiate(word, &arguments);
                let pushed = body.iter().try_fold(stack, |stack, part| match *part {
                    Part::Quote(quote) => Some(self.push(quote, stack)),
                    _ => None,
                });
                match pushed {
                    Some(stack) => self.reach(stack, next)?,
                    None => {
                        let body = self.sequence(body);
                        self.call(body, stack, next)?;
                    }
                }
            } else if stack == UNSEALED || (stack == SEALED && !node.must_fire) {
                self.reach(UNSEALED, next)?;
            } else {
                for form in self.watch(stack) {
                    let [top, below, _] = self.form(stack, form);
                    ways.push(([&arguments[..], &[top]].concat(), below));
                }
            }
        }
        Some(())
    }

    fn instantiate(&mut self, word: Id, arguments: &[Class]) -> Vec<Part> {
        let (mut parts, mut open) = (Vec::new(), Vec::new());
        let body = &self.machine.problem.words.all()[(word - HOLES) as usize].body;
        self.attempt.fuel -= body.len() as i64;
        for op in body {
            let part = match *op {
                Op::Keep(param) => Part::Quote(arguments[param as usize]),
                Op::Splice(param) => Part::Splice(arguments[param as usize]),
                Op::Word(word) => Part::Atom(HOLES + word),
                Op::Open => {
                    open.push(parts.len());
                    continue;
                }
                Op::Close => {
                    let contents = parts.split_off(open.pop().unwrap_or(0));
                    Part::Quote(self.quote(contents))
                }
            };
            parts.push(part);
        }
        parts
    }

    /// A quotation of the real machine is a class of its own.
    fn import(&mut self, item: Id, depth: usize) -> Option<Part> {
        self.spend(1).filter(|()| depth < 1000)?;
        if item < self.machine.store.junk {
            return Some(Part::Atom(item));
        }
        if let Some(&class) = self.imported.get(&item) {
            return Some(Part::Quote(class));
        }
        let contents = self.machine.store.contents(item).iter();
        let parts = contents.map(|&item| self.import(item, depth + 1)).collect::<Option<_>>()?;
        let sequence = self.sequence(parts);
        let class = self.quote_looking(sequence, [hash((sequence, "given")); _]);
        self.imported.insert(item, class);
        Some(Part::Quote(class))
    }

    fn quote(&mut self, parts: Vec<Part>) -> Class {
        let mut looks = [0; _];
        for (depth, look) in looks.iter_mut().enumerate().take(self.attempt.depth + 1) {
            let inner =
                |class: Class| depth.checked_sub(1).map(|d| self.classes[class as usize].looks[d]);
            *look = parts.iter().fold(0, |look, part| match *part {
                Part::Quote(class) => hash((look, 0, inner(class))),
                Part::Splice(class) => hash((look, 1, inner(class))),
                other => hash((look, other)),
            });
        }
        let sequence = self.sequence(parts);
        self.quote_looking(sequence, looks)
    }

    fn quote_looking(&mut self, sequence: Sequence, looks: [u64; SHARPEST + 1]) -> Class {
        let supply = |part: &Part| match *part {
            Part::Atom(item) => self.machine.store.node(item).summary.supply,
            Part::Quote(class) | Part::Splice(class) => self.classes[class as usize].supply,
            Part::Any(_) => 0,
        };
        let supply =
            self.sequences[sequence as usize].iter().fold(0, |all, part| all | supply(part));
        let likeness = Likeness::Quote(supply, looks[self.attempt.depth]);
        self.class(likeness, Members { looks, supply, ..Members::default() }, [sequence, 0, 0])
    }

    fn push(&mut self, top: Class, below: Class) -> Class {
        let mut looks = [0; _];
        for (look, lower) in
            looks[1..=self.attempt.height].iter_mut().zip(self.classes[below as usize].looks)
        {
            *look = hash((top, lower));
        }
        let likeness = Likeness::Stack(looks[self.attempt.height]);
        self.class(likeness, Members { looks, ..Members::default() }, [top, below, 0])
    }

    /// Runs `sequence` on `stack`, and then goes on at `next`.
    fn call(&mut self, sequence: Sequence, stack: Class, next: Point) -> Option<()> {
        let call = self.class(Likeness::Call(sequence, stack), Members::default(), next);
        self.reach(stack, [sequence, 0, call])
    }

    /// The class of things with this `likeness`, which is `new` if there is none, now with `form`.
    fn class(&mut self, likeness: Likeness, new: Members, form: [u32; 3]) -> Class {
        let class = *self.by_likeness.entry(likeness).or_insert_with(|| {
            self.classes.push(new);
            self.classes.len() as Class - 1
        });
        let Members { forms, watchers, .. } = &mut self.classes[class as usize];
        if !forms.contains(&form) {
            forms.push(form);
            self.agenda.extend(watchers.drain(..));
        }
        class
    }

    fn sequence(&mut self, parts: Vec<Part>) -> Sequence {
        *self.by_parts.entry(parts).or_insert_with_key(|parts| {
            self.sequences.push(parts.clone());
            self.sequences.len() as Sequence - 1
        })
    }

    fn reach(&mut self, stack: Class, point: Point) -> Option<()> {
        if self.seen.insert((stack, point)) {
            self.agenda.insert(self.states.len() as u32);
            self.states.push((stack, point));
        }
        self.spend(1)
    }

    fn spend(&mut self, work: i64) -> Option<()> {
        self.attempt.fuel -= work;
        (self.attempt.fuel > 0).then_some(())
    }
}
