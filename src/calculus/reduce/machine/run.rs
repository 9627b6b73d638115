//! The inner loop: reduces one level of a term, from left to right.

use std::mem::take;

use super::code::{Join, Load, NEVER, Operand, Template};
use super::heap::{Heap, Kind, Packed};
use super::upkeep::FUEL;
use super::{FastReducer, Mode, push_reserved};
use crate::support::limits::Limit;

/// The value of `operand`, when the registers start at `stack[base]`.
#[inline(always)]
fn value(stack: &[Packed], base: usize, operand: &Operand) -> Packed {
    match stack.get(base + operand.register) {
        Some(item) => item.contents().overlay(operand.overlay),
        None => operand.overlay,
    }
}

#[inline(always)]
fn joined(stack: &[Packed], base: usize, join: &Join, heap: &mut Heap) -> Packed {
    heap.join(value(stack, base, &join.halves[0]), value(stack, base, &join.halves[1]))
}

/// Ends a firing: replaces the registers by the body, which `rest` follows, and returns the item
/// to go on with. Nothing is deferred after a body's last item, so a tail call takes no memory.
#[inline(always)]
fn rewrite(
    template: &Template,
    base: usize,
    mut rest: Packed,
    stack: &mut Vec<Packed>,
    continuation: &mut Vec<Packed>,
) -> Packed {
    if template.runs {
        if rest != Packed::EMPTY {
            push_reserved(continuation, rest);
        }
        for operand in &template.deferred {
            push_reserved(continuation, value(stack, base, operand));
        }
        rest = value(stack, base, &template.next);
    }
    // The results overwrite the registers, so all are read first; a few fit the processor's own.
    match &*template.pushed {
        [] => stack.truncate(base),
        [a] => {
            let a = value(stack, base, a);
            stack.truncate(base);
            push_reserved(stack, a);
        }
        [a, b] => {
            let (a, b) = (value(stack, base, a), value(stack, base, b));
            stack.truncate(base);
            push_reserved(stack, a);
            push_reserved(stack, b);
        }
        many => {
            let top = stack.len();
            for operand in many {
                let item = value(stack, base, operand);
                push_reserved(stack, item);
            }
            for at in 0..many.len() {
                stack[base + at] = stack[top + at];
            }
            stack.truncate(base + many.len());
        }
    }
    rest
}

impl FastReducer<'_> {
    /// Reduces `item` onto the empty stack, without looking inside quotations.
    pub(super) fn run(&mut self, mut item: Packed, mode: Mode) -> Result<(), Limit> {
        self.watch.reset();
        loop {
            if self.fuel <= 0 {
                self.continuation.push(item);
                self.upkeep()?;
                self.watch_for_loop()?;
                item = self.continuation.pop().expect("just pushed");
            }
            item = self.sprint(item, if mode == Mode::Frozen { NEVER } else { self.floor });
            if item == Packed::EMPTY && self.continuation.is_empty() {
                return Ok(());
            }
            if !item.is_quoted() && !matches!(item.kind(), Kind::Pair | Kind::Empty) {
                item = self.meet(item, mode)?;
            }
        }
    }

    /// Pushes quotations and fires rules without lambdas, which is nearly all that most terms do,
    /// until the fuel runs out or something else comes. Returns the item that it stopped at.
    #[inline(never)]
    fn sprint(&mut self, mut item: Packed, floor: usize) -> Packed {
        self.reserve(self.fuel);
        // As locals, these stay in the processor's registers.
        let (mut stack, mut continuation) = (take(&mut self.stack), take(&mut self.continuation));
        let mut heap = take(&mut self.heap);
        let templates = &self.code.templates[..];
        // A step burns at least two units, so this much fuel cannot pass the limit on steps.
        let steps_left = (self.limits.steps - self.steps).min(FUEL as u64) as isize;
        let tank = self.fuel.min(2 * steps_left + 1);
        let (mut fuel, mut steps) = (tank, 0);
        while fuel > 0 {
            fuel -= 1;
            let [head, mut rest] =
                if item.is(Kind::Pair) { heap.get(item) } else { [item, Packed::EMPTY] };
            if head.is_quoted() {
                push_reserved(&mut stack, head);
            } else if head.is(Kind::Word)
                && let template = &templates[head.index()]
                && stack.len() >= floor + template.arity
                && template.sprint_cost <= fuel
            {
                fuel -= template.sprint_cost;
                steps += 1;
                let base = stack.len() - template.arity;
                // Without loads, the joins fill the registers in order.
                for join in &template.joins {
                    let item = joined(&stack, base, join, &mut heap);
                    push_reserved(&mut stack, item);
                }
                rest = rewrite(template, base, rest, &mut stack, &mut continuation);
            } else if head != item {
                if rest != Packed::EMPTY {
                    push_reserved(&mut continuation, rest);
                }
                rest = head;
            } else if head != Packed::EMPTY {
                break;
            }
            item = rest;
            if item == Packed::EMPTY {
                let Some(next) = continuation.pop() else { break };
                item = next;
            }
        }
        (self.stack, self.continuation, self.heap) = (stack, continuation, heap);
        self.fuel -= tank - fuel;
        self.steps += steps;
        item
    }

    /// Makes room for what `work` can add.
    fn reserve(&mut self, work: isize) {
        self.stack.reserve(work as usize);
        self.continuation.reserve(work as usize);
        self.heap.reserve(work as usize);
    }

    /// Deals with any item but a quotation or a pair, and returns the item to go on with.
    fn meet(&mut self, item: Packed, mode: Mode) -> Result<Packed, Limit> {
        match item.kind() {
            Kind::Closure => return self.lambda(item, mode),
            Kind::Word if mode != Mode::Frozen => {
                let word = item.index();
                if !self.code.labels[word].resolved {
                    self.resolve(word)?;
                }
                let arity = self.code.templates[word].arity;
                let short = self.stack.len() < self.floor + arity;
                if !short || (mode == Mode::Binding && arity != NEVER) {
                    self.count_step()?;
                    if short {
                        self.supply(arity, None);
                    }
                    return Ok(self.fire_any(word, Packed::EMPTY));
                }
            }
            _ => {}
        }
        self.stack.push(item);
        self.floor = self.stack.len();
        Ok(Packed::EMPTY)
    }

    fn count_step(&mut self) -> Result<(), Limit> {
        if self.steps == self.limits.steps {
            return Err(Limit::Steps(self.steps));
        }
        self.steps += 1;
        Ok(())
    }

    /// Fires a template that may hold lambdas, or be one's and use `environment`.
    fn fire_any(&mut self, template: usize, environment: Packed) -> Packed {
        let cost = self.code.templates[template].cost;
        self.fuel -= cost;
        self.reserve(cost);
        let FastReducer { code, heap, stack, continuation, .. } = self;
        let template = &code.templates[template];
        let base = stack.len() - template.arity;
        stack.resize(stack.len() + template.loads.len() + template.joins.len(), Packed::EMPTY);
        let mut inner = environment;
        for load in &template.loads {
            match *load {
                Load::Keep { argument, level } => {
                    inner = heap.bind(inner, level, value(stack, base, &argument));
                }
                Load::Variable { register, level } => {
                    stack[base + register] = heap.look_up(environment, level);
                }
                Load::Closure { register, template } => {
                    let closure = [Packed::number(template), inner];
                    stack[base + register] = heap.node(Kind::Closure, closure);
                }
            }
        }
        for join in &template.joins {
            stack[base + join.register] = joined(stack, base, join, heap);
        }
        rewrite(template, base, Packed::EMPTY, stack, continuation)
    }

    fn lambda(&mut self, closure: Packed, mode: Mode) -> Result<Packed, Limit> {
        let [template, environment] = self.heap.get(closure);
        let template = template.index();
        if mode == Mode::Frozen {
            self.floor = self.stack.len();
        }
        if self.stack.len() > self.floor {
            self.count_step()?;
        } else {
            // The lambda stays, and its body is reduced with a variable for the argument.
            self.supply(1, Some(template));
            if mode != Mode::Binding {
                self.continuation.push(Packed::END);
            }
        }
        Ok(self.fire_any(template, environment))
    }

    /// Fills the stack above the floor to `arity` quotations, by putting `A\ B\ [B] [A]` beneath.
    fn supply(&mut self, arity: usize, lambda: Option<usize>) {
        let missing = self.floor + arity - self.stack.len();
        let new = self.binders.len()..self.binders.len() + missing;
        self.binders.resize(new.end, lambda);
        let binds = new.clone().map(|index| Packed::new(Kind::Bind, index));
        let variables = new.rev().map(|index| Packed::new(Kind::Var, index).quoted());
        self.stack.splice(self.floor..self.floor, binds.chain(variables));
        self.floor += missing;
    }

    /// Looks up the rule of a word, and compiles it.
    fn resolve(&mut self, word: usize) -> Result<(), Limit> {
        self.code.labels[word].resolved = true;
        let Some(rule) = self.rules.get(&self.code.labels[word].name, self.limits)? else {
            return Ok(());
        };
        let (params, body) = (rule.effect.params(), rule.effect.body());
        let others = self.bytes() - self.code.bytes() - self.heap.bytes();
        let room = self.room.saturating_sub(others);
        let template = self.code.rule(params, body, &mut self.heap, room);
        self.code.templates[word] = template.ok_or(self.out_of_memory())?;
        self.fuel -= (params.len() + body.tokens().len()) as isize;
        Ok(())
    }
}
