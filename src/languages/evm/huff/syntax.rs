//! The definitions of one Huff file, and the statements of its macros.

use std::ops::Range;

use ethnum::U256;
use rustc_hash::FxHashMap;

use super::lexer::{starts_name, words};
use crate::calculus::syntax::{poll_reading, unclosed};
use crate::languages::common::source::SourceFile;
use crate::languages::evm::instruction::{least_width, named, number, push, width};
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Error};

/// Names that are not labels to huff-neo, and not instructions that catcomb knows.
const RESERVED: [&str; 3] = ["clz", "__NOOP", "FREE_STORAGE_POINTER"];
/// huff-neo's keywords. Where no `(`, `{` or other keyword follows, they are labels.
pub(super) const KEYWORDS: [&str; 3] = ["for", "if", "else"];

/// The builtins that push one value, which depends on nothing but their arguments.
pub(super) const VALUE_BUILTINS: [&str; 7] =
    ["__FUNC_SIG", "__EVENT_HASH", "__ERROR", "__RIGHTPAD", "__LEFTPAD", "__BYTES", "__tablesize"];

/// A range of a file's words, by their numbers.
pub(super) type Words = Range<usize>;

/// What `[NAME]` does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Constant {
    Number(U256),
    /// It pushes one value, of any width.
    Computed,
    /// It pushes a `FREE_STORAGE_POINTER()`. The compilers number these in the order in which the
    /// code first uses them, so to exchange two uses, or to drop one, changes the storage layout.
    StorageSlot,
    /// It may push nothing, as `__NOOP` does.
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MacroKind {
    /// `macro`: its code is copied to each call.
    Inline,
    /// `fn`: its code lies after that of `MAIN`, whether or not it is called.
    Function,
    Test,
}

pub(super) struct Macro<'a> {
    pub kind: MacroKind,
    pub name: &'a str,
    /// The number of the word that is its name.
    pub at: usize,
    pub parameters: Vec<&'a str>,
    pub body: Words,
}

pub(super) enum Statement<'a> {
    /// An opcode, with its operand if it is one of `push1` to `push32`.
    Instruction(Instruction),
    Number(U256),
    /// `[NAME]`
    Constant(&'a str),
    /// A name alone. In a body it pushes a label. As an argument it may also be a constant or a macro.
    Name(&'a str),
    /// `<name>`
    Parameter(&'a str),
    /// `<name>(arguments)`
    ParameterCall(&'a str, Words),
    /// `NAME(arguments)`, of a macro or a builtin.
    Call(&'a str, Words),
    /// The definition of a label, a part of an `if` or a `for`, or anything that is not known here.
    Other,
}

pub(super) struct File<'a> {
    pub source: &'a str,
    words: &'a [Range<usize>],
    /// For each word that is `(` or `{`, the word that closes it.
    closers: FxHashMap<usize, usize>,
    pub macros: Vec<Macro<'a>>,
    pub constants: Vec<(&'a str, Constant)>,
    pub includes: Vec<&'a str>,
    pub has_jump_table: bool,
}

/// The instruction that Huff calls `name`. Opcodes are in lower case, so `ADD` is a label.
fn opcode(name: &str) -> Option<Instruction> {
    let is_opcode = name != "suicide" && !name.contains(char::is_uppercase);
    is_opcode.then(|| named(name))?
}

/// Whether `name` is one of `push1` to `push32`.
pub(super) fn takes_operand(name: &str) -> bool {
    opcode(name).is_some_and(|step| width(step.name()) > 0)
}

fn literal(text: &str) -> Option<U256> {
    match text {
        "true" => Some(U256::ONE),
        "false" => Some(U256::ZERO),
        _ => text.starts_with("0x").then(|| number(text))?,
    }
}

impl<'a> File<'a> {
    pub fn read(file: &'a SourceFile) -> Result<File<'a>, Error> {
        let (closers, macros, constants, includes, has_jump_table) = Default::default();
        let source = &*file.text;
        let words = file.words.get_or_init(|| words(source)).as_ref().map_err(Error::clone)?;
        let mut file = File { source, words, closers, macros, constants, includes, has_jump_table };
        file.match_brackets()?;
        let mut starts =
            Vec::from_iter((0..file.words.len()).filter(|&at| file.text(at).starts_with('#')));
        starts.push(file.words.len());
        for pair in starts.windows(2) {
            poll_reading(source)?;
            file.definition(pair[0]..pair[1])?;
        }
        Ok(file)
    }

    /// The word `at`, which is empty past the end.
    pub fn text(&self, at: usize) -> &'a str {
        self.words.get(at).map_or("", |word| &self.source[word.clone()])
    }

    /// The bytes of `words`, of which there must be some.
    pub fn span(&self, words: Words) -> Range<usize> {
        self.words[words.start].start..self.words[words.end - 1].end
    }

    pub fn diagnostic(&self, at: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.source, self.span(at..at + 1), message)
    }

    /// The labels that its macros define.
    pub fn labels(&self) -> impl Iterator<Item = &'a str> {
        let words = self.macros.iter().flat_map(|it| it.body.clone());
        words.filter_map(|at| self.text(at).strip_suffix(':'))
    }

    fn match_brackets(&mut self) -> Result<(), Diagnostic> {
        let mut open = Vec::new();
        for at in 0..self.words.len() {
            let opener = match self.text(at) {
                "(" | "{" => {
                    open.push(at);
                    continue;
                }
                ")" => "(",
                "}" => "{",
                _ => continue,
            };
            match open.pop_if(|last| self.text(*last) == opener) {
                Some(last) => self.closers.insert(last, at),
                None if open.is_empty() => return Err(self.diagnostic(at, "this closes nothing")),
                None => break,
            };
        }
        open.pop().map_or(Ok(()), |at| Err(unclosed(self.source, self.span(at..at + 1))))
    }

    /// The words between the bracket at `at` and the one that closes it.
    fn inside(&self, at: usize) -> Option<Words> {
        self.closers.get(&at).map(|&close| at + 1..close)
    }

    /// Takes in `words`, which reach from one `#` to the next.
    fn definition(&mut self, words: Words) -> Result<(), Diagnostic> {
        let at = words.start;
        let [directive, keyword, name] = [0, 1, 2].map(|ahead| self.text(at + ahead));
        let kind = match (directive, keyword) {
            ("#define", "macro") => MacroKind::Inline,
            ("#define", "fn") => MacroKind::Function,
            ("#define", "test") => MacroKind::Test,
            ("#define", "constant") => {
                self.constants.push((name, self.constant(at + 4..words.end)));
                return Ok(());
            }
            ("#define", "jumptable" | "jumptable__packed") => {
                self.has_jump_table = true;
                return Ok(());
            }
            ("#include", path) if path.starts_with(['"', '\'']) => {
                self.includes.push(&path[1..path.len() - 1]);
                return Ok(());
            }
            _ => return Ok(()),
        };
        let open = words.clone().find(|&at| self.text(at) == "{");
        let body = open.and_then(|open| self.inside(open));
        let body = body.ok_or_else(|| self.diagnostic(at, "this has no body"))?;
        if body.end > words.end {
            return Err(self.diagnostic(words.end, "a macro cannot hold this"));
        }
        let parameters = self.inside(at + 3).unwrap_or_default().map(|at| self.text(at));
        let parameters = parameters.filter(|word| *word != ",").collect();
        self.macros.push(Macro { kind, name, at: at + 2, parameters, body });
        Ok(())
    }

    /// The constant that is defined as `value`.
    fn constant(&self, value: Words) -> Constant {
        let first = self.text(value.start);
        match literal(first) {
            _ if value.is_empty() => Constant::Unknown,
            Some(number) if value.len() == 1 => Constant::Number(number),
            Some(_) => Constant::Computed,
            None if first == "FREE_STORAGE_POINTER" => Constant::StorageSlot,
            None if ["(", "[", "-"].contains(&first) || VALUE_BUILTINS.contains(&first) => {
                Constant::Computed
            }
            None => Constant::Unknown,
        }
    }

    /// The statements of `words`, each with its own words.
    pub fn statements(&self, mut words: Words) -> impl Iterator<Item = (Statement<'a>, Words)> {
        std::iter::from_fn(move || {
            if words.is_empty() {
                return None;
            }
            let (statement, end) = self.statement(words.start);
            let start = std::mem::replace(&mut words.start, end.min(words.end));
            Some((statement, start..words.start))
        })
    }

    /// The statement that starts at the word `at`, and the word after it.
    fn statement(&self, at: usize) -> (Statement<'a>, usize) {
        let [first, second, third] = [0, 1, 2].map(|ahead| self.text(at + ahead));
        let arguments = |at: usize| self.inside(at).filter(|_| self.text(at) == "(");
        if let Some(value) = literal(first) {
            return (Statement::Number(value), at + 1);
        }
        match (first, third) {
            ("[", "]") if starts_name(second) => return (Statement::Constant(second), at + 3),
            ("<", ">") if starts_name(second) => {
                return match arguments(at + 3) {
                    Some(inside) => {
                        (Statement::ParameterCall(second, inside.clone()), inside.end + 1)
                    }
                    None => (Statement::Parameter(second), at + 3),
                };
            }
            _ if !starts_name(first) || first.ends_with(':') => {
                return (Statement::Other, arguments(at).map_or(at, |inside| inside.end) + 1);
            }
            _ if RESERVED.contains(&first) => return (Statement::Other, at + 1),
            _ if KEYWORDS.contains(&first) && ["(", "{", "if"].contains(&second) => {
                return (Statement::Other, at + 1);
            }
            _ => {}
        }
        if let Some(inside) = arguments(at + 1) {
            return (Statement::Call(first, inside.clone()), inside.end + 1);
        }
        let Some(step) = opcode(first) else { return (Statement::Name(first), at + 1) };
        match (width(step.name()), literal(second)) {
            (0, _) => (Statement::Instruction(step), at + 1),
            (width, Some(value)) if least_width(value) <= width => {
                (Statement::Instruction(push(value, width)), at + 2)
            }
            // Neither compiler accepts this. What follows is meant as the operand.
            _ if second == "[" && self.text(at + 3) == "]" => (Statement::Other, at + 4),
            _ => (Statement::Other, at + 2),
        }
    }

    /// The statements in the brackets of a call. Commas between them may be left out.
    pub fn arguments(&self, inside: Words) -> Vec<Words> {
        let all = self.statements(inside).map(|(_, words)| words);
        all.filter(|words| self.text(words.start) != ",").collect()
    }
}
