//! The thorough proof that a reduction never ends in the goal, for loops that keep building new
//! things, and for runs that end too late to wait for. It is an abstract interpretation: the reduction
//! is run on whole [classes](super::classes) of quotations and stacks at once. A *state* is a class of
//! stacks and a point in the code.
//!
//! **Claim.** If the set of states is closed under steps, and none of them can end the sequence as the
//! goal does, then no filling of the holes reaches the goal. If a hole was run as every program within
//! the budget, this holds only of fillings within that budget.
//!
//! **Argument.** By induction, each configuration of the real run is a member of some state. The
//! first is, since its quotations are taken over exactly. A step that opens a class (to pop a stack,
//! run a quotation or return from a call) is taken for every form that the class has or gains; so the
//! real step is among those taken. The other cases are these.
//!
//! - A hole may do anything to the stack, so it leaves [`UNSEALED`], which holds every stack. So does
//!   a word that takes arguments from there, or that lacks them and may stay in the result. If few
//!   items are left to write, the hole is run as every program that short instead.
//! - An attempt that *skims* treats some quotations that are run just like such a hole. The real run
//!   either never comes back from one, and then never ends, or comes back with some stack.
//! - An attempt with a lead may start with [`UNSEALED`] beneath the top of the stack, and with only the
//!   beginning of what is left to run. It gives up if it gets to the end of that.
//! - A run is left out only where it is dead: a word that must fire meets the bottom [`SEALED`], or an
//!   inert word is run that the goal lacks, or that cannot come after the stack there.
//!
//! So if the real run ended in the goal, some state would end with a stack that can
//! [precede](Duty::Precede) an end of the goal. If one does, or the fuel runs out, nothing is claimed.
//!
//! **Example.** `[] [[unit] dip dup i] dup i` wraps its first quotation for ever, and no term recurs.
//! Told apart to depth 3, all the deeper wrappings fall into one class, with the form "a quotation of
//! a member of this class". The states then close, and none of them is at the end of the code.

use rustc_hash::{FxHashMap, FxHashSet};

use super::abstract_code::AbstractCode;
use super::attempts::Attempt;
use super::classes::{Class, Classes, Form, OUTERMOST, Part, Place, Point, SEALED, UNSEALED};
use crate::calculus::exhaustive::machine::{HOLES, HoleReducer, Id, Kind};
use crate::calculus::exhaustive::problem::{Extent, MoveKind};

/// Stands for the point after the whole reduction.
const FINISH: Point = [Place::MAX, OUTERMOST];

/// A list of arguments, the deepest first: 0 if it is empty, else one more than an index of
/// [`States::arguments`].
type Arguments = u32;

/// What is to be done with a class. Each duty but the first is done for every form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Duty {
    /// Run on these stacks from this point.
    Run(Point),
    /// Run these quotations on a class of stacks, and go on at the point.
    Splice(Class, Point),
    /// Return from these calls with a class of stacks.
    Return(Class),
    /// Take a further argument for a word from these stacks, given those taken and how many are missing.
    Take(Id, Arguments, u32, Point),
    /// Go on at the point if these stacks can stand, for good, right before one of some positions of
    /// the goal. They must have as many quotations as stand there, each with its counterpart's variables.
    Precede(u64, Point),
}

/// The memory of abstract runs.
#[derive(Debug, Default)]
pub(super) struct States {
    arguments: Vec<(Class, Arguments)>,
    lists: FxHashMap<(Class, Arguments), Arguments>,
    bodies: FxHashMap<(Id, Arguments), Place>,
    /// Each class and duty that has been assigned, as numbers.
    seen: FxHashSet<(u64, u64, u64)>,
    /// The duties that are yet to be begun, and those to be done for one form.
    agenda: Vec<(Class, Duty)>,
    chores: Vec<(Duty, Form)>,
    /// For each class, one more than the index of its latest duty, which leads to the one before.
    latest: Vec<u32>,
    duties: Vec<(Duty, u32)>,
    taken: Vec<Class>,
}

struct AbstractRun<'r, 'a> {
    machine: &'r HoleReducer<'a>,
    attempt: &'r Attempt,
    code: &'r mut AbstractCode,
    space: &'r mut States,
    fuel: i64,
    /// The positions of the goal that the sequence can stand for.
    places: u64,
    items_left: u32,
    /// Whether more is left to run than was taken over.
    is_cut: bool,
    extent: Extent,
}

impl States {
    /// Shows that the sequence at which `machine` stalled never becomes its part of the goal, if it can.
    /// The whole term begins at `start`.
    pub fn refute(
        &mut self,
        code: &mut AbstractCode,
        machine: &HoleReducer<'_>,
        start: usize,
        items_left: u32,
        attempt: &Attempt,
        fuel: &mut i64,
    ) -> Option<Extent> {
        let taken = code.take_over(machine, attempt, fuel)?;
        self.clear();
        let target = &machine.problem.target;
        let top = (target.top_end << 1).wrapping_sub(1);
        let mut run = AbstractRun {
            machine,
            attempt,
            code,
            space: self,
            fuel: *fuel,
            places: if machine.stalled_at.0 == start { top } else { !top },
            items_left,
            is_cut: taken.is_cut,
            extent: Extent::AnySize,
        };
        run.reach(if taken.is_sealed { SEALED } else { UNSEALED }, [taken.place, OUTERMOST]);
        let closed = run.close();
        *fuel = run.fuel;
        closed.map(|()| run.extent)
    }

    pub fn size(&self) -> usize {
        self.seen.len()
    }

    fn clear(&mut self) {
        self.arguments.clear();
        self.lists.clear();
        self.bodies.clear();
        self.seen.clear();
        self.agenda.clear();
        self.chores.clear();
        self.latest.clear();
        self.duties.clear();
    }

    /// Has `duty` done, unless it has been.
    #[inline]
    fn assign(&mut self, class: Class, duty: Duty) {
        let pair = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        let (kind, detail, [place, call]) = match duty {
            Duty::Run(point) => (0, 0, point),
            Duty::Splice(stack, point) => (1, stack.into(), point),
            Duty::Return(stack) => (2, stack.into(), FINISH),
            Duty::Precede(positions, point) => (3, positions, point),
            Duty::Take(word, taken, missing, point) => (4 + missing, pair(word, taken), point),
        };
        if self.seen.insert((pair(kind, class), pair(place, call), detail)) {
            self.agenda.push((class, duty));
        }
    }

    /// Has `duty` done for each form that `class` has, or gains later.
    fn watch(&mut self, classes: &mut Classes, class: Class, duty: Duty) {
        self.announce_gains(classes);
        if self.latest.len() <= class as usize {
            self.latest.resize(class as usize + 1, 0);
        }
        self.duties.push((duty, self.latest[class as usize]));
        self.latest[class as usize] = self.duties.len() as u32;
        self.chores.extend(classes.forms(class).iter().map(|&form| (duty, form)));
    }

    fn announce_gains(&mut self, classes: &mut Classes) {
        for (class, form) in classes.gains.drain(..) {
            let mut next = self.latest.get(class as usize).copied().unwrap_or(0);
            while let Some(&(duty, earlier)) = self.duties.get((next as usize).wrapping_sub(1)) {
                self.chores.push((duty, form));
                next = earlier;
            }
        }
    }
}

impl AbstractRun<'_, '_> {
    /// Finds every state; `None` if one of them may be the goal, or the fuel runs out.
    fn close(&mut self) -> Option<()> {
        loop {
            self.space.announce_gains(&mut self.code.classes);
            // What is waiting counts too, so that the fuel bounds the memory.
            self.fuel -= 1;
            if self.fuel <= self.space.chores.len() as i64 {
                return None;
            } else if let Some((class, duty)) = self.space.agenda.pop() {
                self.begin(class, duty)?;
            } else if let Some((duty, form)) = self.space.chores.pop() {
                self.perform(duty, form)?;
            } else {
                return Some(());
            }
        }
    }

    fn begin(&mut self, class: Class, duty: Duty) -> Option<()> {
        let target = &self.machine.problem.target;
        match duty {
            Duty::Run(point) => return self.run(class, point),
            Duty::Take(word, arguments, 0, next) => self.fire(word, arguments, class, next),
            Duty::Take(word, .., next) if class <= UNSEALED => {
                if class == UNSEALED || !self.machine.store.node(word).must_fire {
                    self.reach(UNSEALED, next);
                }
            }
            Duty::Precede(0, _) if target.aligned => {}
            Duty::Precede(positions, next) if class <= UNSEALED || !target.aligned => {
                if class != SEALED || !target.aligned || positions & !(target.quotations << 1) != 0
                {
                    self.reach(SEALED, Some(next).filter(|&next| next != FINISH)?);
                }
            }
            _ => self.space.watch(&mut self.code.classes, class, duty),
        }
        Some(())
    }

    fn perform(&mut self, duty: Duty, form @ [first, second]: Form) -> Option<()> {
        let space = &mut *self.space;
        match duty {
            Duty::Splice(stack, next) => self.call(first, stack, next),
            Duty::Return(stack) => self.reach(stack, form),
            Duty::Take(..) if self.attempt.is_shy && self.code.classes.supply(first) != 0 => {
                return None;
            }
            Duty::Take(word, taken, missing, next) => {
                let arguments = *space.lists.entry((first, taken)).or_insert_with(|| {
                    space.arguments.push((first, taken));
                    space.arguments.len() as Arguments
                });
                space.assign(second, Duty::Take(word, arguments, missing - 1, next));
            }
            Duty::Precede(positions, next) => {
                let target = &self.machine.problem.target;
                let fitting = target.within(self.code.classes.supply(first));
                space.assign(
                    second,
                    Duty::Precede(positions >> 1 & target.quotations & fitting, next),
                );
            }
            Duty::Run(_) => {}
        }
        Some(())
    }

    fn reach(&mut self, stack: Class, point: Point) {
        self.space.assign(stack, Duty::Run(point));
    }

    /// Runs the code at `place` on `stack`, and then goes on at `next`.
    fn call(&mut self, place: Place, stack: Class, next: Point) {
        let call = self.code.classes.call(place, stack, next);
        self.reach(stack, [place, call]);
    }

    /// Pushes the quotations from `place` on. Gives the stack, and the place of what follows them.
    fn push_all(
        &mut self,
        mut stack: Class,
        mut place: Place,
        site: Option<Place>,
    ) -> (Class, Place) {
        let classes = &mut self.code.classes;
        while let Part::Quote(top) = classes.parts[place as usize] {
            stack = classes.push(top, stack, site.unwrap_or(place), self.attempt);
            (place, self.fuel) = (place + 1, self.fuel - 1);
        }
        (stack, place)
    }

    fn run(&mut self, stack: Class, [place, call]: Point) -> Option<()> {
        let HoleReducer { store, problem, .. } = self.machine;
        let (stack, place) = self.push_all(stack, place, None);
        let (parts, next) = (&self.code.classes.parts[place as usize..], [place + 1, call]);
        match *parts {
            [Part::Splice(_), Part::Quote(_), ..] if self.attempt.skims => {
                self.reach(UNSEALED, next)
            }
            [Part::Splice(quote), ..] => self.space.assign(quote, Duty::Splice(stack, next)),
            [Part::Any(items), ..] => self.run_any(items, stack, next),
            [Part::Atom(..HOLES), ..] if self.items_left > self.attempt.foresight => {
                self.reach(UNSEALED, next)
            }
            [Part::Atom(..HOLES), ..] => {
                self.extent = Extent::ThisSize;
                self.run_any(self.items_left, stack, next);
            }
            [Part::Atom(item), ..] => match store.node(item) {
                word if word.kind == Kind::Word => {
                    self.space.assign(stack, Duty::Take(item, 0, word.len, next))
                }
                inert if inert.must_fire => {}
                inert => self.space.assign(stack, Duty::Precede(inert.fits & self.places, next)),
            },
            _ if call != OUTERMOST => self.space.assign(call, Duty::Return(stack)),
            _ if self.is_cut => return None,
            _ => {
                let ends = (problem.target.ends | problem.target.top_end) & self.places;
                self.space.assign(stack, Duty::Precede(ends, FINISH));
            }
        }
        Some(())
    }

    /// Runs every program that costs no more than so many of the cheapest `items`.
    fn run_any(&mut self, items: u32, stack: Class, next: Point) {
        let HoleReducer { store, problem, .. } = self.machine;
        self.reach(stack, next);
        for step in &problem.moves[1..] {
            // Rounding each cost down lets in more programs, never fewer.
            let Some(left) = items.checked_sub(step.cost / problem.cheapest) else { continue };
            let most_inside = if step.kind == MoveKind::Quote { left } else { 0 };
            for inside in 0..=most_inside {
                let classes = &mut self.code.classes;
                let first = match step.kind {
                    MoveKind::Word(word) => Part::Atom(HOLES + word),
                    _ => {
                        Part::Quote(classes.quote(&[Part::Any(inside)], true, store, self.attempt))
                    }
                };
                let place = classes.sequence(&[first, Part::Any(left - inside)]);
                self.call(place, stack, next);
                self.fuel -= 1;
            }
        }
    }

    fn fire(&mut self, word: Id, arguments: Arguments, stack: Class, next: Point) {
        let known = self.space.bodies.get(&(word, arguments)).copied();
        let body = known.unwrap_or_else(|| self.instantiate(word, arguments));
        let (stack, rest) = self.push_all(stack, body, Some(next[0]));
        match self.code.classes.parts[rest as usize..] {
            [Part::End, ..] => self.reach(stack, next),
            [Part::Splice(quote), Part::End, ..] => {
                self.space.assign(quote, Duty::Splice(stack, next))
            }
            _ => self.call(rest, stack, next),
        }
    }

    /// The body of `word` with `arguments` put in.
    fn instantiate(&mut self, word: Id, arguments: Arguments) -> Place {
        let States { taken, arguments: lists, bodies, .. } = self.space;
        let mut list = arguments;
        taken.clear();
        while let Some(&(first, rest)) = lists.get((list as usize).wrapping_sub(1)) {
            taken.push(first);
            list = rest;
        }
        let body = &self.machine.problem.words.all()[(word - HOLES) as usize].body;
        self.fuel -= body.len() as i64;
        let place = self.code.instantiate(body, taken, &self.machine.store, self.attempt);
        bodies.insert((word, arguments), place);
        place
    }
}
