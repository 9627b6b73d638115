//! Finds the Huff macros whose length must not change.
//!
//! Shortening moves all later code. The compiler adjusts labels, tables and `__codesize`, but no
//! number that a programmer has counted. So each outermost macro is expanded, and every value that is
//! used as a position in the code is traced to its source. Unless all of those are known to move with
//! the code, the program is *fixed*, with every macro that it uses in any file.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use super::syntax::{File, Macro, MacroKind, Statement, VALUE_BUILTINS, Words, takes_operand};
use crate::languages::evm::bytecode;
use crate::stackcode::ir::Instruction;

/// Calls and arguments that nest deeper than this are not expanded, and fix their program.
const DEEPEST: usize = 100;
/// How many statements are expanded, besides those that the files hold. It is 40 times the bytes of
/// the largest code that can be deployed.
const MOST_EXPANDED: usize = 2_000_000;
/// The macros that the compilers start from.
const ENTRY_POINTS: [&str; 2] = ["MAIN", "CONSTRUCTOR"];

/// A macro, by the number of its file and its number there.
pub(super) type MacroId = (usize, usize);

/// A word that may depend on where the bytes of its program lie.
pub(super) struct Dependence {
    pub within: MacroId,
    pub at: usize,
    /// What the word does, as the end of a sentence that it begins.
    pub reason: &'static str,
}

/// What is known of an item on the stack.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Label,
    /// It is counted from a table, from the end of a macro or from the end of the code.
    Relative,
    /// It comes from memory, and may have been shifted or masked, as the entry of a jump table is.
    Loaded,
    OwnAddress,
    /// It comes from a caller that is in none of the files.
    Given,
    /// A number, or a value that was not traced.
    Other,
}

/// A macro that is being expanded.
#[derive(Clone, Copy)]
struct Frame<'f> {
    id: MacroId,
    /// The words of its arguments, and the macro that they stand in.
    call: Option<(&'f [Words], &'f Frame<'f>)>,
}

#[derive(Default)]
pub(super) struct Positions {
    /// The outermost macros of the fixed programs, each with the first cause.
    pub causes: Vec<(MacroId, Dependence)>,
    pub fixed: FxHashSet<MacroId>,
}

struct Tracer<'p> {
    files: &'p [File<'p>],
    names: &'p Names,
    by_name: FxHashMap<&'p str, Vec<MacroId>>,
    expanded: FxHashSet<MacroId>,
    statements_left: usize,
    has_jump_table: bool,
    /// The top of the stack, and what each item beneath that is.
    stack: Vec<Value>,
    beneath: Value,
    /// Whether the outermost macro has no code yet.
    is_at_start: bool,
}

pub(super) fn analyse(files: &[File], names: &Names) -> Positions {
    let ids =
        files.iter().enumerate().flat_map(|(f, file)| (0..file.macros.len()).map(move |m| (f, m)));
    let mut ids = Vec::from_iter(ids);
    let mut tracer = Tracer {
        files,
        names,
        by_name: FxHashMap::default(),
        expanded: FxHashSet::default(),
        statements_left: MOST_EXPANDED,
        has_jump_table: files.iter().any(|file| file.has_jump_table),
        stack: Vec::new(),
        beneath: Value::Given,
        is_at_start: true,
    };
    let mut called = FxHashSet::default();
    for &id in &ids {
        let (file, definition) = (&files[id.0], tracer.definition(id));
        // A test cannot be called, and may have the name of the macro that it tests.
        if definition.kind != MacroKind::Test {
            tracer.by_name.entry(definition.name).or_default().push(id);
        }
        tracer.statements_left += definition.body.len();
        let calls = definition.body.clone().filter(|&at| file.text(at + 1) == "(");
        called.extend(calls.map(|at| file.text(at)));
    }
    // A macro that is called is traced in its callers, which know its arguments.
    ids.sort_by_key(|&id| called.contains(tracer.definition(id).name));
    let mut causes = Vec::new();
    for &id in &ids {
        let definition = tracer.definition(id);
        if tracer.expanded.contains(&id) && !ENTRY_POINTS.contains(&definition.name) {
            continue;
        }
        tracer.stack.clear();
        (tracer.beneath, tracer.is_at_start) = (Value::Given, true);
        causes.extend(tracer.expand(Frame { id, call: None }, 0).err().map(|cause| (id, cause)));
    }
    let fixed = tracer.used_by(&causes, &ids);
    Positions { causes, fixed }
}

impl<'p> Tracer<'p> {
    fn definition(&self, (file, number): MacroId) -> &'p Macro<'p> {
        &self.files[file].macros[number]
    }

    /// The macros of the programs of `causes`, out of `all`.
    ///
    /// A constructor may count the bytes of `MAIN`, and the reverse. So the whole file of each cause
    /// is taken, and if that has just one of the two, so is every file that has just the other.
    fn used_by(&self, causes: &[(MacroId, Dependence)], all: &[MacroId]) -> FxHashSet<MacroId> {
        let entry_points = Vec::from_iter(
            self.files
                .iter()
                .map(|file| ENTRY_POINTS.map(|name| file.macros.iter().any(|it| it.name == name))),
        );
        let own_files = FxHashSet::from_iter(causes.iter().map(|((file, _), _)| *file));
        let partners = own_files.iter().map(|&file| entry_points[file]);
        let partners = FxHashSet::from_iter(partners.filter(|[a, b]| a != b).map(|[a, b]| [b, a]));
        let is_taken = |id: &MacroId| {
            own_files.contains(&id.0)
                || partners.contains(&entry_points[id.0])
                || !causes.is_empty() && self.definition(*id).kind == MacroKind::Function
        };
        let mut waiting = Vec::from_iter(all.iter().copied().filter(is_taken));
        let (mut used, mut followed) = (FxHashSet::default(), FxHashSet::default());
        while let Some(id) = waiting.pop() {
            if used.insert(id) {
                let words = self.definition(id).body.clone().map(|at| self.files[id.0].text(at));
                let new = words.filter(|word| followed.insert(*word));
                waiting.extend(new.filter_map(|word| self.by_name.get(word)).flatten());
            }
        }
        used
    }

    fn push(&mut self, value: Value) {
        self.stack.push(value);
        self.is_at_start = false;
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or(self.beneath)
    }

    /// From here on nothing is known of the stack, as at a label, which any code may jump to.
    fn forget(&mut self) {
        self.stack.clear();
        (self.beneath, self.is_at_start) = (Value::Other, false);
    }

    fn expand(&mut self, frame: Frame, depth: usize) -> Result<(), Dependence> {
        let definition = self.definition(frame.id);
        self.expanded.insert(frame.id);
        // The compiler puts a function's return address among the items on the stack.
        let is_function = definition.kind == MacroKind::Function;
        if is_function {
            self.forget();
        }
        self.trace(&frame, definition.body.clone(), false, depth)?;
        if is_function {
            self.forget();
        }
        Ok(())
    }

    /// Follows `words` of the macro of `frame`, which are its body or else an argument in it.
    fn trace(
        &mut self,
        frame: &Frame,
        words: Words,
        is_argument: bool,
        depth: usize,
    ) -> Result<(), Dependence> {
        let file = &self.files[frame.id.0];
        for (statement, words) in file.statements(words) {
            let dependence = |reason| Dependence { within: frame.id, at: words.start, reason };
            if depth > DEEPEST || self.statements_left < words.len() {
                return Err(dependence("expands to more code than catcomb follows"));
            }
            self.statements_left -= words.len();
            match statement {
                _ if is_argument && takes_operand(file.text(words.start)) => {
                    return Err(dependence("takes the code after it as its operand"));
                }
                Statement::Instruction(step) => self.instruction(&step).map_err(dependence)?,
                Statement::Number(_) => self.push(Value::Other),
                Statement::Constant(name) if self.names.pushes(name) => self.push(Value::Other),
                Statement::Name(name) if !is_argument || self.names.is_only_label(name) => {
                    self.push(Value::Label)
                }
                Statement::Name(name) if self.names.pushes(name) => self.push(Value::Other),
                Statement::Parameter(name) => match self.argument(frame, name) {
                    Some((words, caller)) => self.trace(caller, words, true, depth + 1)?,
                    None if self.definition(frame.id).parameters.contains(&name)
                        && frame.call.is_none() =>
                    {
                        self.push(Value::Given)
                    }
                    None => self.forget(),
                },
                Statement::Call(name, inside)
                    if name.starts_with("__") && !self.by_name.contains_key(name) =>
                {
                    self.builtin(name, file.text(inside.start)).map_err(dependence)?
                }
                Statement::Call(name, inside) => self.call(frame, name, inside, depth)?,
                Statement::ParameterCall(name, inside) => {
                    let name = self.macro_argument(frame, name).unwrap_or_default();
                    self.call(frame, name, inside, depth)?
                }
                Statement::Constant(_) | Statement::Name(_) | Statement::Other => self.forget(),
            }
        }
        Ok(())
    }

    /// The words that the parameter `name` stands for, and the macro that has them.
    fn argument<'f>(&self, frame: &Frame<'f>, name: &str) -> Option<(Words, &'f Frame<'f>)> {
        let (arguments, caller) = frame.call?;
        let parameters = &self.definition(frame.id).parameters;
        let mut pairs = parameters.iter().zip(arguments);
        Some((pairs.find(|(parameter, _)| **parameter == name)?.1.clone(), caller))
    }

    /// The name of the macro that was passed as the parameter `name`.
    fn macro_argument(&self, frame: &Frame, name: &str) -> Option<&'p str> {
        let (words, caller) = self.argument(frame, name)?;
        match self.files[caller.id.0].statements(words).next()?.0 {
            Statement::Name(name) => Some(name),
            Statement::Parameter(name) => self.macro_argument(caller, name),
            _ => None,
        }
    }

    /// Expands the macro `name` of the caller's file, or else that of each file which has one.
    fn call(
        &mut self,
        caller: &Frame,
        name: &str,
        inside: Words,
        depth: usize,
    ) -> Result<(), Dependence> {
        let mut callees = self.by_name.get(name).cloned().unwrap_or_default();
        self.statements_left = self.statements_left.saturating_sub(callees.len());
        if callees.iter().any(|id| id.0 == caller.id.0) {
            callees.retain(|id| id.0 == caller.id.0);
        }
        let arguments = self.files[caller.id.0].arguments(inside);
        let frame = |id| Frame { id, call: Some((&arguments, caller)) };
        if let [only] = callees[..] {
            return self.expand(frame(only), depth + 1);
        }
        for id in callees {
            self.forget();
            self.expand(frame(id), depth + 1)?;
        }
        self.forget();
        Ok(())
    }

    fn builtin(&mut self, name: &str, argument: &str) -> Result<(), &'static str> {
        match name {
            "__codesize" | "__tablestart" => self.push(Value::Relative),
            "__CODECOPY_DYN_ARG" => self.is_at_start = false,
            "__ASSERT_PC" => return Err("asserts a position in the code"),
            "__VERBATIM" => {
                // An unfinished `PUSH` would take the code after it as its operand.
                let code = bytecode::bytes(argument).filter(|_| argument.starts_with("0x"));
                let steps = code.and_then(|code| bytecode::read(argument, &code).ok());
                for step in steps.ok_or("inserts bytes that are not whole instructions")? {
                    self.instruction(&step)?;
                }
            }
            _ if VALUE_BUILTINS.contains(&name) => self.push(Value::Other),
            _ => return Err("may insert any bytes"),
        }
        Ok(())
    }

    fn instruction(&mut self, step: &Instruction) -> Result<(), &'static str> {
        use Value::{Given, Label, Loaded, Other, OwnAddress, Relative};
        let (takes, leaves) = step.effect();
        // The top one is first.
        let operands = Vec::from_iter((0..takes.data).map(|_| self.pop()));
        let is_at_start = std::mem::take(&mut self.is_at_start);
        if let Instruction::Shuffle(shuffle) = step {
            let kept = shuffle.leaves.data.iter().map(|&item| operands[takes.data - 1 - item]);
            self.stack.extend(kept);
            return Ok(());
        }
        let result = match (&**step.name(), &operands[..]) {
            ("JUMP" | "JUMPI", [Label | Given, ..]) => Other,
            ("JUMP" | "JUMPI", [Loaded, ..]) if self.has_jump_table => Other,
            ("JUMP" | "JUMPI", _) => return Err("jumps to a place that may not be a label"),
            ("JUMPDEST", _) => return Err("is a target for a jump, and has no label"),
            // As the first instruction, it is a cheap zero wherever the rest lies.
            ("PC", _) if !is_at_start => return Err("pushes its own position"),
            ("CODECOPY", [_, from, _]) | ("EXTCODECOPY", [OwnAddress, _, from, _])
                if !matches!(from, Relative | Given) =>
            {
                return Err("copies code from a position that may be a plain number");
            }
            ("CODESIZE", _) => Relative,
            ("ADD" | "SUB", [Label, _] | [_, Label]) => Other,
            ("ADD" | "SUB", [Relative | Given, _] | [_, Relative | Given]) => Relative,
            ("MLOAD", _) | ("SHR" | "AND" | "BYTE", [_, Loaded]) | ("AND", [Loaded, _]) => Loaded,
            ("ADDRESS", _) => OwnAddress,
            _ => Other,
        };
        self.stack.extend(std::iter::repeat_n(result, leaves.data));
        Ok(())
    }
}
