//! The fast reducer: a stack machine over shared terms. It fires the same rules in the same order
//! as [`Trace`](super::Trace), so results and step counts agree.

mod code;
mod heap;
mod run;
mod upkeep;

use std::ops::Range;

use rustc_hash::FxHashMap;

use self::code::Templates;
use self::heap::{Heap, Kind, Packed};
use self::upkeep::{FUEL, Watch};
use super::{Quotations, Reduced};
use crate::calculus::rules::Rules;
use crate::calculus::syntax::FreshNames;
use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// How the words and lambdas of one quotation, or of the top level, are treated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// They fire if they have enough quotations, and otherwise stay.
    Plain,
    /// They bind the quotations they lack with fresh lambdas, and fire.
    Binding,
    /// They stay.
    Frozen,
}

struct FastReducer<'a> {
    rules: &'a Rules,
    limits: &'a Limits,
    /// The bytes that the machine's own tables may take.
    room: usize,
    code: Templates,
    heap: Heap,

    /// The term being reduced is `stack`, then `continuation` from its last item to its first.
    stack: Vec<Packed>,
    continuation: Vec<Packed>,
    /// The stack below this is in normal form and out of reach. The rest are quotations.
    floor: usize,
    /// For each lambda that did not fire, its template; `None` if it is fresh.
    binders: Vec<Option<usize>>,

    /// The result so far, a token an item.
    written: Vec<Packed>,
    /// What is still to be written, last first. Its quotations are not yet reduced.
    unwritten: Vec<Packed>,
    /// The quotations that are open in `written`.
    open: Vec<Open>,
    /// Quotations already reduced: where their normal form is in `written`, and its steps.
    known: FxHashMap<Packed, (Range<usize>, u64)>,

    steps: u64,
    /// The work left before the next [`FastReducer::upkeep`].
    fuel: isize,
    /// The work done up to the last one.
    work: u64,
    /// The size of the heap at which it is next collected.
    collect_at: usize,
    watch: Watch,
}

struct Open {
    quotation: Packed,
    start: usize,
    steps_before: u64,
}

fn bytes<T>(table: &Vec<T>) -> usize {
    table.capacity() * size_of::<T>()
}

/// A push that cannot reallocate, which lets the compiler keep `table` in registers.
#[inline(always)]
fn push_reserved<T>(table: &mut Vec<T>, entry: T) {
    assert!(table.len() != table.capacity());
    table.push(entry);
}

pub(super) fn normalise(
    term: &Term,
    rules: &Rules,
    mode: Mode,
    quotations: Quotations,
    limits: &Limits,
) -> Result<Reduced, Limit> {
    limits.poll()?;
    // A quarter is left for the program itself, and for what the allocator holds back.
    let room = (limits.memory / 4 * 3).saturating_sub(size_of_val(term.tokens()));
    let mut machine = FastReducer {
        rules,
        limits,
        room,
        code: Templates::default(),
        heap: Heap::default(),
        stack: Vec::new(),
        continuation: Vec::new(),
        floor: 0,
        binders: Vec::new(),
        written: Vec::with_capacity(32),
        unwritten: Vec::with_capacity(32),
        open: Vec::new(),
        known: FxHashMap::default(),
        steps: 0,
        fuel: FUEL,
        work: 0,
        collect_at: 0,
        watch: Watch::default(),
    };
    let whole = machine.code.term(term, &mut machine.heap, room).ok_or(machine.out_of_memory())?;
    machine.plan_collection();
    machine.descend(whole, mode)?;
    machine.write(if quotations == Quotations::Opaque { Mode::Frozen } else { mode })?;
    let reduced = machine.into_result();
    limits.admit_text(&reduced.term)?;
    Ok(reduced)
}

impl FastReducer<'_> {
    /// Reduces `item` but for the insides of its quotations, and makes it the next to be written.
    fn descend(&mut self, item: Packed, mode: Mode) -> Result<(), Limit> {
        self.run(item, mode)?;
        self.admit(self.stack.len())?;
        if mode == Mode::Binding {
            let lambdas = self.stack.iter().filter(|item| item.is(Kind::Bind)).count();
            self.unwritten.extend(std::iter::repeat_n(Packed::END, lambdas));
        }
        self.unwritten.extend(self.stack.drain(..).rev());
        self.floor = 0;
        Ok(())
    }

    /// Writes the result from left to right, reducing each quotation as it is reached.
    fn write(&mut self, mode: Mode) -> Result<(), Limit> {
        while let Some(item) = self.unwritten.pop() {
            if !item.is_quoted() {
                self.written.push(item);
                if item == Packed::CLOSE {
                    self.remember();
                }
            } else if let Some((tokens, steps)) = self.known.get(&item).cloned() {
                // The steps count again, as they would if the copy were reduced on its own.
                let total = self.steps.checked_add(steps).filter(|&sum| sum <= self.limits.steps);
                self.steps = total.ok_or(Limit::Steps(self.limits.steps))?;
                self.admit(tokens.len())?;
                self.fuel -= tokens.len() as isize;
                self.written.extend_from_within(tokens);
            } else {
                let start = self.written.len();
                self.open.push(Open { quotation: item, start, steps_before: self.steps });
                self.written.push(Packed::OPEN);
                self.unwritten.push(Packed::CLOSE);
                self.descend(item.contents(), mode)?;
            }
            self.fuel -= 1;
            if self.fuel < 0 {
                self.upkeep()?;
            }
        }
        self.admit(0)
    }

    /// Notes the quotation just written, unless writing it again would be no slower than a copy.
    fn remember(&mut self) {
        let Open { quotation, start, steps_before } = self.open.pop().expect("brackets pair");
        if self.steps > steps_before {
            self.known.insert(quotation, (start..self.written.len(), self.steps - steps_before));
        }
    }

    /// Fails if the result, with `more` tokens, is too large to hold.
    fn admit(&self, more: usize) -> Result<(), Limit> {
        self.limits.admit(self.written.len() + self.unwritten.len() + more)
    }

    fn out_of_memory(&self) -> Limit {
        Limit::Memory(self.limits.memory)
    }

    fn into_result(self) -> Reduced {
        // The rest of the machine is freed first, to make room for the tokens.
        let (labels, binders, written, steps) = {
            let machine = self;
            (machine.code.labels, machine.binders, machine.written, machine.steps)
        };
        let mut fresh = None;
        let mut letters: Vec<Name> = Vec::new();
        let mut letter = |depth: usize| {
            let taken = || FreshNames::avoiding(labels.iter().map(|label| &label.name));
            while letters.len() <= depth {
                letters.push(fresh.get_or_insert_with(taken).letter());
            }
            letters[depth].clone()
        };
        // A lambda may be written many times, but never inside itself.
        let mut levels = vec![0; binders.len()];
        let mut depth = 0;
        let token = |item: &Packed| match item.kind() {
            Kind::Word => Token::Word(labels[item.index()].name.clone()),
            Kind::Var => Token::Var((depth - levels[item.index()]) as u32),
            Kind::Bind => {
                depth += 1;
                levels[item.index()] = depth;
                Token::Bind(match binders[item.index()] {
                    Some(template) => labels[template].name.clone(),
                    None => letter(depth - 1),
                })
            }
            Kind::End => {
                depth -= 1;
                Token::End
            }
            Kind::Close => Token::Close,
            Kind::Empty => Token::Open,
            Kind::Pair | Kind::Closure => unreachable!("only tokens are written"),
        };
        Reduced { term: Term::new(written.iter().map(token).collect()), steps }
    }
}
