//! The effect of a Forth definition, from its body.

use crate::languages::common::source::Spanned;
use crate::stackcode::ir::{Graph, Instruction, Kind, Operation};
use crate::support::name::Name;

/// What a stretch of a body is.
pub(super) enum Part {
    Spanned(Spanned),
    /// Text with a known effect that stays as it is, such as a string.
    Fixed(Instruction),
    /// A word of control flow, in lower case.
    Control(String),
    Comment,
    Unknown,
}

/// The heights of both stacks, from where they were at the start.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Heights {
    data: i64,
    second: usize,
}

/// A control structure that is open.
enum Open {
    /// A branch forwards, with the heights that it arrives with; `None` if it is never taken.
    Ahead(Option<Heights>),
    Begin(Heights),
    Do,
}

/// Follows every path through a body. Each method gives `None` if the effect is not fixed.
struct Flow {
    /// `None` after an `exit`, until another path joins.
    now: Option<Heights>,
    open: Vec<Open>,
    /// The heights outside each `do` loop that is open.
    loops: Vec<Heights>,
    lowest: i64,
    /// The heights with which the word returns.
    returned: Option<Heights>,
}

/// The heights where two paths join, which must agree.
fn join(one: Option<Heights>, other: Option<Heights>) -> Option<Option<Heights>> {
    (one == other || one.is_none() || other.is_none()).then_some(one.or(other))
}

impl Flow {
    fn take(&mut self, items: usize) -> Option<Heights> {
        let now = self.now.as_mut()?;
        now.data -= i64::try_from(items).ok()?;
        self.lowest = self.lowest.min(now.data);
        self.now
    }

    fn innermost_loop(&self) -> Option<Heights> {
        self.loops.last().copied()
    }

    fn step(&mut self, step: &Instruction) -> Option<()> {
        let (takes, leaves) = step.effect();
        let floor = self.innermost_loop().map(|outside| outside.second);
        let Heights { data, second } = self.take(takes.data)?;
        // Outside a loop of its own, `i` would see the caller's return stack.
        let needs = if &**step.name() == "j" { 2 } else { 1 };
        if matches!(step, Instruction::Operation(it) if it.sees_second) && self.loops.len() < needs
        {
            return None;
        }
        let second = second.checked_sub(takes.second).filter(|left| *left >= floor.unwrap_or(0))?;
        let data = data + i64::try_from(leaves.data).ok()?;
        self.now = Some(Heights { data, second: second + leaves.second });
        Some(())
    }

    fn control(&mut self, word: &str) -> Option<()> {
        match word {
            "if" => {
                let skipping = self.take(1)?;
                self.open.push(Open::Ahead(Some(skipping)));
            }
            "else" | "then" | "endif" => {
                let Open::Ahead(arriving) = self.open.pop()? else { return None };
                if word == "else" {
                    self.open.push(Open::Ahead(std::mem::replace(&mut self.now, arriving)));
                } else {
                    self.now = join(self.now, arriving)?;
                }
            }
            "begin" => self.open.push(Open::Begin(self.now?)),
            "while" => {
                let (leaving, begin) = (self.take(1)?, self.open.pop()?);
                self.open.extend([Open::Ahead(Some(leaving)), begin]);
            }
            "until" | "again" | "repeat" => {
                let now = self.take(usize::from(word == "until"))?;
                matches!(self.open.pop()?, Open::Begin(start) if start == now).then_some(())?;
                self.now = self.now.filter(|_| word == "until");
                if word == "repeat" {
                    self.control("then")?;
                }
            }
            "do" | "?do" => {
                let outside = self.take(2)?;
                self.open.push(Open::Do);
                self.loops.push(outside);
            }
            "loop" | "+loop" => {
                let now = self.take(usize::from(word == "+loop"))?;
                (matches!(self.open.pop()?, Open::Do) && self.loops.pop()? == now).then_some(())?;
            }
            "leave" => (self.now.take()? == self.innermost_loop()?).then_some(())?,
            "exit" if self.innermost_loop().is_none() => {
                self.returned = join(self.returned, self.now.take())?;
            }
            _ => return None,
        }
        Some(())
    }
}

/// The word `name` with this body, if every path through it has the same effect.
pub(super) fn word(name: &Name, body: &[Part]) -> Option<Instruction> {
    let (start, open) = (Heights { data: 0, second: 0 }, Vec::new());
    let mut flow = Flow { now: Some(start), open, loops: Vec::new(), lowest: 0, returned: None };
    let mut straight = Some(Vec::new());
    for part in body {
        match part {
            Part::Spanned(Spanned { step, .. }) | Part::Fixed(step) => {
                flow.step(step)?;
                straight.iter_mut().for_each(|steps| steps.push(step.clone()));
            }
            Part::Control(word) => {
                flow.control(word)?;
                straight = None;
            }
            Part::Comment => {}
            Part::Unknown => return None,
        }
    }
    let end =
        join(flow.now, flow.returned)?.filter(|end| end.second == 0 && flow.open.is_empty())?;
    let [inputs, outputs] = [-flow.lowest, end.data - flow.lowest].map(usize::try_from);
    match straight {
        Some(steps) => Graph::of(&steps).ok()?.as_word(name),
        None => {
            Some(Operation::new(name.clone(), inputs.ok()?, outputs.ok()?, Kind::Ordered).into())
                .filter(Instruction::is_modest)
        }
    }
}
