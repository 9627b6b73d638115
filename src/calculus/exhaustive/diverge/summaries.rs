//! A proof that a reduction never ends in the goal, for recursion that pushes items on its way in and
//! takes them again on its way out. `abstract_run.rs` loses count of those, and then takes the recursion to
//! dig down to the variables. Here each call works on a [frame](Frame) of its own, and the caller's
//! stack is kept aside, exactly, until it returns.
//!
//! A *call* is a class of code, with the classes of the items that it has so far taken from beneath
//! its frame. It begins with none, on an empty frame. A *state* is a call, a frame, and what it does next:
//! run from a place in the code, or wait for an inner call.
//!
//! **Claim.** If the set of states is closed under the steps below, and none of them gives up, then no
//! filling of the holes reaches the goal.
//!
//! - Quotations are pushed on the frame, and a word takes its arguments from there.
//! - To run a class is to wait for the call of that class, which runs each form that it has or gains.
//! - A call that comes to the end of its code returns its frame. Each state that waits for it goes on with
//!   that frame on top of its own.
//! - A call whose frame is too low is *starved*. Each state that waits for it hands over its top item, and
//!   then waits for the call that has taken that item too. There every starved state goes on, with the item
//!   beneath its frame. A waiting state with an empty frame is itself starved.
//!
//! **Argument.** What code does depends only on the items that it takes. So by induction on the steps, the
//! real run is always described by a chain of states, each waiting for the call of the next, whose frames
//! together are the real stack. The machine stalls only in a sequence that is sure to be part of the
//! result, so the term is dead if that sequence is. A chain is left out only where that is so: a word that must
//! fire is starved at the bottom of the stack; an inert word is run that the goal lacks; or an inert word or
//! the end comes after more quotations than the goal has in a row.
//!
//! The proof gives up at any other inert word or end, at a hole, at an item that was cut off or not taken
//! over, and at a starved word that may remain in the result. It also gives up when it runs out of fuel or
//! of numbers for classes, and when one call takes more than [`MOST_TAKEN`] items. So if it does not give up,
//! the real run is dead or never ends, and it never comes to a hole.
//!
//! **Example.** Let `Q` be `dup cat [] swons m cat zap`, in `[Q] m`. Every `Q` that returns has taken just
//! one item and left none, however deep its recursion went. So nothing ever takes what lies beneath `[Q]`.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::abstract_code::{AbstractCode, TakenOver};
use super::attempts::Attempt;
use super::classes::{Class, Part, Place};
use super::frame::Frame;
use crate::calculus::exhaustive::machine::{HOLES, HoleReducer, Id, Kind};

/// The most items that one call may take from beneath its frame.
const MOST_TAKEN: u32 = 10;

/// An index of [`Summaries::calls`].
type CallId = u32;

/// The call that is the whole reduction.
const WHOLE: CallId = 0;

/// What a call runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Callee {
    Quotation(Class),
    /// The rest of a rule's body.
    Body(Place),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct State {
    call: CallId,
    frame: Frame,
    /// The call that it waits for, if any, and where it runs from after that.
    awaits: Option<CallId>,
    place: Place,
}

#[derive(Debug, Default)]
struct Call {
    taken: u32,
    returned: Vec<Frame>,
    starved: Vec<State>,
    waiting: Vec<State>,
    /// The calls that have taken one more item, with that item.
    fed: Vec<(Frame, CallId)>,
}

/// The memory of these proofs.
#[derive(Debug, Default)]
pub(super) struct Summaries {
    calls: Vec<Call>,
    /// The calls that have taken nothing.
    beginnings: FxHashMap<Callee, CallId>,
    bodies: FxHashMap<(Id, Frame), Place>,
    returned: FxHashSet<(CallId, Frame)>,
    seen: FxHashSet<State>,
    agenda: VecDeque<State>,
    arguments: Vec<Class>,
}

struct Proof<'r, 'a> {
    machine: &'r HoleReducer<'a>,
    attempt: &'r Attempt,
    code: &'r mut AbstractCode,
    memory: &'r mut Summaries,
    start: TakenOver,
    fuel: &'r mut i64,
}

impl Summaries {
    /// Whether the sequence at which `machine` stalled is shown never to become its part of the goal.
    pub fn refute(
        &mut self,
        code: &mut AbstractCode,
        machine: &HoleReducer<'_>,
        attempt: &Attempt,
        fuel: &mut i64,
    ) -> bool {
        let Some(start) = code.take_over(machine, attempt, fuel) else { return false };
        self.calls.clear();
        self.beginnings.clear();
        self.bodies.clear();
        self.returned.clear();
        self.seen.clear();
        self.agenda.clear();
        self.calls.push(Call::default());
        Proof { machine, attempt, code, memory: self, start, fuel }.close().is_some()
    }

    pub fn size(&self) -> usize {
        self.seen.len()
    }
}

impl Proof<'_, '_> {
    /// Finds every state; `None` to give up.
    fn close(&mut self) -> Option<()> {
        self.begin(WHOLE, self.start.place);
        loop {
            while let Some((class, [place, _])) = self.code.classes.gains.pop() {
                if let Some(&call) = self.memory.beginnings.get(&Callee::Quotation(class)) {
                    self.begin(call, place);
                }
            }
            let Some(state) = self.memory.agenda.pop_front() else { return Some(()) };
            match state.awaits {
                _ if *self.fuel <= 0 => return None,
                Some(inner) => self.wait(state, inner)?,
                None => self.run(state)?,
            }
        }
    }

    fn reach(&mut self, state: State) {
        *self.fuel -= 1;
        if self.memory.seen.insert(state) {
            self.memory.agenda.push_back(state);
        }
    }

    fn begin(&mut self, call: CallId, place: Place) {
        self.reach(State { call, frame: Frame::EMPTY, awaits: None, place });
    }

    fn new_call(&mut self, taken: u32) -> CallId {
        self.memory.calls.push(Call { taken, ..Call::default() });
        self.memory.calls.len() as CallId - 1
    }

    /// Runs `state` until it makes a call, returns or is starved.
    fn run(&mut self, mut state: State) -> Option<()> {
        let store = &self.machine.store;
        loop {
            *self.fuel -= 1;
            let item = match self.code.classes.parts[state.place as usize] {
                Part::Quote(class) => {
                    state.frame = state.frame.under(Frame::of(class)?);
                    state.place += 1;
                    continue;
                }
                Part::Splice(class) => return self.call(state, Callee::Quotation(class)),
                Part::End if state.call != WHOLE => return self.finish(state),
                Part::End => {
                    return (!self.start.is_cut && self.is_too_tall(state.frame)).then_some(());
                }
                Part::Atom(..HOLES) | Part::Any(_) => return None,
                Part::Atom(item) => item,
            };
            let node = store.node(item);
            if node.kind != Kind::Word {
                return (node.must_fire || self.is_too_tall(state.frame)).then_some(());
            } else if state.frame.height() < node.len {
                // A word that may remain could be starved for good, and the run would go on past it.
                // One on a frame that was cut off may not be starved at all.
                return (node.must_fire && !state.frame.is_cut()).then(|| self.starve(state))?;
            }
            let mut body = self.fire(item, &mut state.frame)?;
            while let Part::Quote(class) = self.code.classes.parts[body as usize] {
                (state.frame, body) = (state.frame.under(Frame::of(class)?), body + 1);
            }
            match self.code.classes.parts[body as usize..] {
                [Part::End, ..] => state.place += 1,
                [Part::Splice(class), Part::End, ..] => {
                    return self.call(state, Callee::Quotation(class));
                }
                _ => return self.call(state, Callee::Body(body)),
            }
        }
    }

    /// Whether the quotations of `frame` cannot all stay, side by side.
    fn is_too_tall(&self, frame: Frame) -> bool {
        let target = &self.machine.problem.target;
        let rows = (0..frame.height()).fold(u64::MAX, |ends, _| ends >> 1 & target.quotations);
        target.aligned && rows == 0
    }

    /// Takes the arguments of `word` off `frame`, and gives its body.
    fn fire(&mut self, word: Id, frame: &mut Frame) -> Option<Place> {
        let HoleReducer { store, problem, .. } = self.machine;
        let Summaries { arguments, bodies, .. } = &mut *self.memory;
        let mut taken = Frame::EMPTY;
        arguments.clear();
        for _ in 0..store.node(word).len {
            let top;
            (top, *frame) = frame.pop()?;
            taken = taken.under(Frame::of(top)?);
            arguments.push(top);
        }
        arguments.reverse();
        Some(*bodies.entry((word, taken)).or_insert_with(|| {
            let body = &problem.words.all()[(word - HOLES) as usize].body;
            *self.fuel -= body.len() as i64;
            self.code.instantiate(body, arguments, store, self.attempt)
        }))
    }

    /// Has `state` wait for `callee`, and then go on at its next place.
    fn call(&mut self, state: State, callee: Callee) -> Option<()> {
        let known = self.memory.beginnings.get(&callee).copied();
        let inner = known.unwrap_or_else(|| {
            let inner = self.new_call(0);
            self.memory.beginnings.insert(callee, inner);
            match callee {
                Callee::Body(place) => self.begin(inner, place),
                Callee::Quotation(class) => {
                    for form in 0..self.code.classes.forms(class).len() {
                        self.begin(inner, self.code.classes.forms(class)[form][0]);
                    }
                }
            }
            inner
        });
        self.reach(State { awaits: Some(inner), place: state.place + 1, ..state });
        Some(())
    }

    fn wait(&mut self, state: State, inner: CallId) -> Option<()> {
        let inner = inner as usize;
        self.memory.calls[inner].waiting.push(state);
        for at in 0..self.memory.calls[inner].returned.len() {
            self.resume(state, self.memory.calls[inner].returned[at]);
        }
        if self.memory.calls[inner].starved.is_empty() { Some(()) } else { self.feed(state, inner) }
    }

    fn finish(&mut self, State { call, frame, .. }: State) -> Option<()> {
        if self.memory.returned.insert((call, frame)) {
            let call = call as usize;
            self.memory.calls[call].returned.push(frame);
            for at in 0..self.memory.calls[call].waiting.len() {
                self.resume(self.memory.calls[call].waiting[at], frame);
            }
        }
        Some(())
    }

    fn resume(&mut self, waiting: State, returned: Frame) {
        self.reach(State { frame: waiting.frame.under(returned), awaits: None, ..waiting });
    }

    fn starve(&mut self, state: State) -> Option<()> {
        let call = state.call as usize;
        if state.call == WHOLE {
            return self.start.is_sealed.then_some(());
        }
        self.memory.calls[call].starved.push(state);
        for at in 0..self.memory.calls[call].fed.len() {
            let (item, fed) = self.memory.calls[call].fed[at];
            self.go_on_with(state, item, fed);
        }
        if self.memory.calls[call].starved.len() == 1 {
            for at in 0..self.memory.calls[call].waiting.len() {
                self.feed(self.memory.calls[call].waiting[at], call)?;
            }
        }
        Some(())
    }

    /// Has the `waiting` state hand its top item to the starved call `inner`.
    fn feed(&mut self, waiting: State, inner: usize) -> Option<()> {
        if waiting.frame == Frame::EMPTY {
            return self.starve(waiting);
        }
        let (top, frame) = waiting.frame.pop()?;
        let (item, Call { taken, fed, .. }) = (Frame::of(top)?, &self.memory.calls[inner]);
        let fed = match fed.iter().find(|(known, _)| *known == item) {
            Some(&(_, fed)) => fed,
            None if *taken == MOST_TAKEN => return None,
            None => {
                let fed = self.new_call(taken + 1);
                self.memory.calls[inner].fed.push((item, fed));
                for at in 0..self.memory.calls[inner].starved.len() {
                    self.go_on_with(self.memory.calls[inner].starved[at], item, fed);
                }
                fed
            }
        };
        self.reach(State { frame, awaits: Some(fed), ..waiting });
        Some(())
    }

    fn go_on_with(&mut self, starved: State, item: Frame, fed: CallId) {
        self.reach(State { call: fed, frame: item.under(starved.frame), ..starved });
    }
}
