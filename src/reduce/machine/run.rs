//! The inner loop: reduces one level of a term, from left to right.

use super::code::{Load, NEVER, Operand};
use super::heap::{Item, Kind};
use super::{Machine, Mode};
use crate::limits::Limit;

impl Machine<'_> {
    /// Reduces `item` onto the empty stack, without looking inside quotations.
    pub(super) fn run(&mut self, mut item: Item, mode: Mode) -> Result<(), Limit> {
        self.watch.reset();
        self.make_registers();
        // The floor, or one that nothing can fire above.
        let frozen = if mode == Mode::Frozen { NEVER } else { 0 };
        let mut floor = frozen;
        let mut fuel = self.fuel;
        loop {
            fuel -= 1;
            if fuel < 0 {
                self.fuel = fuel;
                self.continuation.push(item);
                self.upkeep()?;
                self.watch_for_loop()?;
                fuel = self.fuel;
                item = self.continuation.pop().expect("just pushed");
            }
            if item.is(Kind::Pair) {
                let [left, right] = self.heap.get(item);
                if left.is_quoted() {
                    self.stack.push(left);
                    item = right;
                    continue;
                }
                self.continuation.push(right);
                item = left;
            }
            if item.is(Kind::Word) {
                let template = &self.code.templates[item.index()];
                if self.stack.len() >= floor + template.arity {
                    fuel -= template.cost;
                    self.count_step()?;
                    item = self.fire(item.index(), Item::EMPTY);
                    if item != Item::EMPTY {
                        continue;
                    }
                }
            }
            if item.is_quoted() {
                self.stack.push(item);
            } else if item.is(Kind::Pair) {
                continue;
            } else if item != Item::EMPTY {
                self.fuel = fuel;
                item = self.meet(item, mode)?;
                (fuel, floor) = (self.fuel, self.floor.max(frozen));
                continue;
            }
            match self.continuation.pop() {
                Some(next) => item = next,
                None => break,
            }
        }
        self.fuel = fuel;
        Ok(())
    }

    #[inline(always)]
    fn count_step(&mut self) -> Result<(), Limit> {
        if self.steps == self.limits.steps {
            return Err(Limit::Steps(self.steps));
        }
        self.steps += 1;
        Ok(())
    }

    /// Replaces the arguments of `template` by its body, and returns the item to go on with.
    /// Nothing is deferred after a body's last item, so a tail call takes no memory.
    #[inline(always)]
    fn fire(&mut self, template: usize, environment: Item) -> Item {
        let Machine { code, heap, registers, stack, continuation, .. } = self;
        let (template, registers) = (&code.templates[template], &mut registers[..]);
        for register in registers[1..=template.arity].iter_mut().rev() {
            *register = stack.pop().map_or(Item::EMPTY, Item::contents);
        }
        if !template.loads.is_empty() {
            let mut inner = environment;
            for load in &code.loads[template.loads.clone()] {
                match *load {
                    Load::Keep { register, level } => {
                        inner = heap.bind(inner, level, registers[register]);
                    }
                    Load::Variable { register, level } => {
                        registers[register] = heap.look_up(environment, level);
                    }
                    Load::Closure { register, template } => {
                        let halves = [Item::number(template), inner];
                        registers[register] = heap.node(Kind::Closure, halves);
                    }
                }
            }
        }
        let value = |registers: &[Item], of: &Operand| registers[of.register].overlay(of.overlay);
        for at in template.joins.clone() {
            let join = &code.joins[at];
            let [left, right] = &join.halves;
            registers[join.register] = heap.join(value(registers, left), value(registers, right));
        }
        for at in template.pushed.clone() {
            stack.push(value(registers, &code.operands[at]));
        }
        for at in template.deferred.clone() {
            continuation.push(value(registers, &code.operands[at]));
        }
        value(registers, &template.next)
    }

    /// Deals with all that is neither a quotation nor a word ready to fire, and returns the item
    /// to go on with.
    #[inline(never)]
    fn meet(&mut self, item: Item, mode: Mode) -> Result<Item, Limit> {
        match item.kind() {
            Kind::Closure => return self.lambda(item, mode),
            Kind::Word if mode != Mode::Frozen => {
                let arity = self.code.templates[item.index()].arity;
                if !self.code.labels[item.index()].resolved {
                    self.resolve(item.index())?;
                    return Ok(item);
                }
                if mode == Mode::Binding && arity != NEVER {
                    self.supply(arity, None);
                    return Ok(item);
                }
            }
            _ => {}
        }
        self.stack.push(item);
        self.floor = self.stack.len();
        Ok(Item::EMPTY)
    }

    fn lambda(&mut self, closure: Item, mode: Mode) -> Result<Item, Limit> {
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
                self.continuation.push(Item::END);
            }
        }
        self.fuel -= self.code.templates[template].cost;
        Ok(self.fire(template, environment))
    }

    /// Fills the stack above the floor to `arity` quotations, by putting `A\ B\ [B] [A]` beneath.
    fn supply(&mut self, arity: usize, lambda: Option<usize>) {
        let missing = self.floor + arity - self.stack.len();
        let new = self.binders.len()..self.binders.len() + missing;
        self.binders.resize(new.end, lambda);
        let binds = new.clone().map(|index| Item::new(Kind::Bind, index));
        let variables = new.rev().map(|index| Item::new(Kind::Var, index).quoted());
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
        self.make_registers();
        Ok(())
    }

    fn make_registers(&mut self) {
        if self.registers.len() < self.code.registers {
            self.registers.resize(self.code.registers.max(16), Item::EMPTY);
        }
    }
}
