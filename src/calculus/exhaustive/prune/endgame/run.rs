//! The bare machine's loop. It builds nothing: a quotation is a closure, and the stack and what
//! remains to be run are linked lists in one array. No link is ever changed, so going back is going on
//! from a copy of the registers.

use super::code::{Instructions, Op};
use super::outlook::Outlook;
use crate::calculus::exhaustive::machine::Surface;
use crate::calculus::exhaustive::problem::bits;
use crate::calculus::exhaustive::prune::automaton::State;

/// The link that ends the goal's top level.
pub(super) const LAST_LINK: u32 = 1;

/// A closure in a linked list: the stack, or what remains to be run. Link 0 ends every list.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub code: u32,
    /// When a rule fires, it sets aside one link for each argument, the top one first. This is the first.
    pub arguments: u32,
    pub next: u32,
    /// On the stack, the closure's surface; otherwise that of the whole list from here on.
    /// It is kept only while there is something left to write.
    pub surface: Surface,
    /// On the stack, the surfaces of this closure and all beneath it.
    pub beneath: Surface,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Registers {
    /// The next instruction, its arguments, and what remains to be run after its code.
    pub code: u32,
    pub arguments: u32,
    pub next: u32,
    pub stack: u32,
    pub height: u32,
    pub segment: u32,
    /// The last link in use.
    pub top: u32,
    /// The rules fired so far.
    pub steps: u32,
    pub outlook: Outlook,
}

/// Why the loop stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pause {
    Failed,
    /// The next instruction is the unwritten rest of a hole.
    Hole(State),
    /// The instructions allowed have been run.
    Tired,
    /// The whole goal has been produced.
    Goal,
}

/// One stretch of a run. Unless it is `WRITING`, every hole ends where it stands.
pub(super) struct Run<'r, const WRITING: bool> {
    pub code: &'r Instructions,
    /// Has room for [`Instructions::most_links`] more links for each instruction to be run.
    pub links: &'r mut [Link],
    pub at: Registers,
}

impl<const WRITING: bool> Run<'_, WRITING> {
    /// Runs instructions, and takes each off `allowed`.
    #[inline(always)]
    pub fn go(&mut self, allowed: &mut u32) -> Pause {
        while *allowed > 0 {
            *allowed -= 1;
            let op = self.code.ops[self.at.code as usize];
            self.at.code += 1;
            match op {
                Op::Push(surface, code) => self.push(Link { code, surface, ..Link::default() }),
                Op::Build(_) | Op::Join(_) | Op::Keep(_) => {
                    self.push_from_body(op, self.at.arguments)
                }
                Op::Splice(depth) => self.splice(depth),
                Op::Call(code) => match self.code.ops[code as usize] {
                    Op::Return => {}
                    Op::Open(_) if !WRITING => {}
                    _ => self.call(code, 0),
                },
                Op::Fire(word) if self.fire(word) => {}
                Op::Fire(_) | Op::Fail => return Pause::Failed,
                Op::Open(context) if WRITING => {
                    self.at.code -= 1;
                    return Pause::Hole(context);
                }
                Op::Return | Op::Open(_) => self.resume(self.at.next),
                Op::Begin(segment) => self.at.segment = segment,
                Op::Inert(_) | Op::End => match self.end_segment(op) {
                    None => return Pause::Failed,
                    Some(0) => return Pause::Goal,
                    Some(next) => self.resume(next),
                },
            }
        }
        Pause::Tired
    }

    #[inline(always)]
    fn link(&mut self, link: Link) -> u32 {
        self.at.top += 1;
        self.links[self.at.top as usize] = link;
        self.at.top
    }

    #[inline(always)]
    fn argument(&self, arguments: u32, depth: u32) -> Link {
        self.links[(arguments + depth) as usize]
    }

    /// The surface of the instructions from `code` on.
    #[inline(always)]
    fn surface(&self, code: u32, arguments: u32) -> Surface {
        if !WRITING {
            return Surface::NONE;
        }
        let ahead = self.code.ahead[code as usize];
        bits(ahead.held.into()).fold(ahead.surface, |surface, depth| {
            let of = self.argument(arguments, depth as u32).surface;
            surface | if ahead.run >> depth & 1 == 1 { of } else { of.quoted() }
        })
    }

    /// The list that runs the instructions from `code` on, and then `next`.
    #[inline(always)]
    fn then(&mut self, code: u32, arguments: u32, next: u32) -> u32 {
        match self.code.ops[code as usize] {
            Op::Return => next,
            _ => {
                let further =
                    if WRITING { self.links[next as usize].surface } else { Surface::NONE };
                let surface = self.surface(code, arguments) | further;
                self.link(Link { code, arguments, next, surface, beneath: Surface::NONE })
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, mut closure: Link) {
        closure.next = self.at.stack;
        if WRITING {
            closure.beneath = closure.surface | self.links[closure.next as usize].beneath;
        }
        (self.at.stack, self.at.height) = (self.link(closure), self.at.height + 1);
    }

    /// Pushes the quotation of `op`, which is part of a rule's body.
    #[inline(always)]
    fn push_from_body(&mut self, op: Op, arguments: u32) {
        self.push(match op {
            Op::Keep(depth) => self.argument(arguments, depth),
            // Joining an empty quotation to itself n times would give code that runs 2^n instructions
            // and no step. So the join of empty quotations is one of them.
            Op::Join(code) if self.runs_only_empty_arguments(code, arguments) => {
                self.argument(arguments, self.code.ahead[code as usize].run.trailing_zeros())
            }
            Op::Build(code) | Op::Join(code) => {
                Link { code, arguments, surface: self.surface(code, arguments), ..Link::default() }
            }
            _ => Link::default(),
        });
    }

    #[inline(always)]
    fn runs_only_empty_arguments(&self, code: u32, arguments: u32) -> bool {
        bits(self.code.ahead[code as usize].run.into()).all(|depth| {
            match self.code.ops[self.argument(arguments, depth as u32).code as usize] {
                Op::Return => true,
                Op::Open(_) => !WRITING,
                _ => false,
            }
        })
    }

    #[inline(always)]
    fn call(&mut self, code: u32, arguments: u32) {
        self.at.next = self.then(self.at.code, self.at.arguments, self.at.next);
        (self.at.code, self.at.arguments) = (code, arguments);
    }

    #[inline(always)]
    fn resume(&mut self, list: u32) {
        let Link { code, arguments, next, .. } = self.links[list as usize];
        (self.at.code, self.at.arguments, self.at.next) = (code, arguments, next);
    }

    #[inline(always)]
    fn splice(&mut self, depth: u32) {
        let closure = self.argument(self.at.arguments, depth);
        self.call(closure.code, closure.arguments);
    }

    /// Fires `word`; `false` if it would stay in the result instead.
    #[inline(always)]
    fn fire(&mut self, word: u32) -> bool {
        let (code, at) = (self.code, &mut self.at);
        let rule = &code.rules[word as usize];
        // If quotations are compared as written, every segment inside one is.
        if at.height < rule.arity || at.segment >= code.first_literal {
            return false;
        }
        let (arguments, mut taken, mut holding) = (at.top + 1, Surface::NONE, 0);
        for depth in 0..rule.arity {
            let argument = self.links[at.stack as usize];
            (self.links[(arguments + depth) as usize], at.stack) = (argument, argument.next);
            taken |= argument.surface;
            holding |= u32::from(argument.surface.has(Surface::HOLDS)) << depth;
        }
        at.top += rule.arity;
        if WRITING {
            at.outlook = at.outlook.fired(rule, taken, holding);
        }
        (at.height, at.steps) = (at.height - rule.arity, at.steps + 1);
        let rest = rule.body + rule.pushes;
        for &op in &code.ops[rule.body as usize..rest as usize] {
            self.push_from_body(op, arguments);
        }
        match code.ops[rest as usize] {
            Op::Return => {}
            Op::Splice(depth) => {
                self.call(rest + 1, arguments);
                self.splice(depth);
            }
            _ => self.call(rest, arguments),
        }
        true
    }

    /// What remains to be run once `op` has ended a segment; `None` if the goal's is another.
    #[inline(always)]
    fn end_segment(&mut self, op: Op) -> Option<u32> {
        let (code, at) = (self.code, self.at);
        let segment = &code.segments[at.segment as usize];
        let mut next = match (op, segment.then) {
            _ if at.height as usize != segment.quotes.len() => return None,
            (Op::End, None) => at.next,
            (Op::Inert(word), Some((wanted, begin))) if word == wanted => {
                let rest = self.then(at.code, at.arguments, at.next);
                self.then(begin, 0, rest)
            }
            _ => return None,
        };
        // The quotations are final now, and each has to produce its part of the goal.
        for &begin in &segment.quotes {
            let closure = self.links[self.at.stack as usize];
            let end = self.then(code.end, 0, next);
            let contents = self.then(closure.code, closure.arguments, end);
            (next, self.at.stack) = (self.then(begin, 0, contents), closure.next);
        }
        self.at.height = 0;
        Some(next)
    }
}
