//! Reads a goal that is real code straight into instructions, and writes programs from those, with no
//! term in between.
//!
//! That takes a goal whose every word is an operation, a number, a local, or one of the shuffles and
//! quotation words of the language's machine. Any other goal needs the calculus, which also explains
//! what is wrong with a bad one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::notation::Reader;
use crate::calculus::rules::Rules;
use crate::calculus::syntax::{Kind, Lexeme};
use crate::languages::Dialect;
use crate::stackcode::ir::{Instruction, Operation, Statement};
use crate::support::name::Name;
use crate::support::reading;

/// Real code. Its operations have catcomb's names, and its shuffles the language's.
#[derive(Default)]
pub(crate) struct Code {
    pub statements: Vec<Statement>,
    /// The first spelling of each number, by the name of the operation that pushes it.
    pub numbers: FxHashMap<Name, Name>,
}

/// The locals that can be seen at some place in the code.
#[derive(Default)]
struct Scope {
    /// Each name with the number of its local, the innermost last.
    names: Vec<(String, usize)>,
    /// How many locals have been made.
    count: usize,
    /// For each open quotation, the statement that opens it and how many names there were.
    quotations: Vec<(usize, usize)>,
}

impl Reader<'_> {
    /// The source as real code, unless it needs the calculus.
    pub(crate) fn code(&self) -> Option<Code> {
        let machine = self.dialect.machine().filter(|_| self.description.general_purpose)?;
        let mut lexemes = self.lex(0..self.source.len()).ok()?;
        lexemes.retain(|lexeme| lexeme.kind != Kind::Newline);
        (self.description.unwrap)(&mut lexemes);
        let (mut code, mut scope, mut rest) = (Code::default(), Scope::default(), &lexemes[..]);
        while let Some(lexeme) = rest.split_off_first() {
            reading::poll().ok()?;
            let next =
                rest.first().and_then(Lexeme::spelling).map(|next| self.dialect.folded(next));
            // A word that is made of two, as `2 pick` is, or that takes the quotation before it.
            let joined = |first: &str| {
                let next = next.as_deref().filter(|next| scope.find(self, next).is_none())?;
                self.machine_word(machine.word(format!("{first} {next}").trim_start())?, next)
            };
            match lexeme.kind {
                Kind::Open('[') => {
                    scope.quotations.push((code.statements.len(), scope.names.len()));
                    // This stands in until the word after the quotation is known.
                    code.statements.push(Statement::Fetch(usize::MAX));
                }
                Kind::Close(']') => {
                    let Instruction::Close(form) = joined("")? else { return None };
                    let (open, names) = scope.quotations.pop()?;
                    code.statements[open] = Statement::Run(Instruction::Open(form.clone()));
                    code.statements.push(Statement::Run(Instruction::Close(form)));
                    scope.names.truncate(names);
                    rest = &rest[1..];
                }
                _ => {
                    let word = lexeme.spelling()?;
                    let is_number = !self.is_users(word) && scope.find(self, word).is_none();
                    match joined(word).filter(|_| is_number) {
                        Some(member) => {
                            code.statements.push(Statement::Run(member));
                            rest = &rest[1..];
                        }
                        None => self.read_word(word, &mut scope, &mut code)?,
                    }
                }
            }
        }
        scope.quotations.is_empty().then_some(code)
    }

    /// The machine's `instruction`, unless the user has given the word `spelling` another meaning.
    fn machine_word(&self, instruction: &Instruction, spelling: &str) -> Option<Instruction> {
        let word = self.word(&spelling.into());
        let is_replaced = self.is_users(spelling)
            || self.rules.has_loaded(&word)
            || self.users_operation(&word).is_some();
        (!is_replaced).then(|| instruction.clone())
    }

    fn read_word(&self, spelling: &str, scope: &mut Scope, code: &mut Code) -> Option<()> {
        if let Some(locals) = (self.description.locals)(spelling) {
            let locals = locals.ok().filter(|locals| locals.unset.is_empty())?;
            if locals.assigns {
                scope.find(self, locals.bound[0])?;
            }
            let numbers = (scope.count..scope.count + locals.bound.len()).rev();
            let names = locals.bound.iter().map(|name| self.local_key(name)).zip(numbers);
            let visible = self.visible_locals(spelling, &locals);
            scope.names.extend(names.zip(visible).filter_map(|(name, it)| it.then_some(name)));
            scope.count += locals.bound.len();
            let binds =
                locals.bound.iter().rev().map(|name| Statement::Bind(self.local_key(name).into()));
            code.statements.extend(binds);
            return Some(());
        }
        if let Some(local) = scope.find(self, spelling) {
            code.statements.push(Statement::Fetch(local));
            return Some(());
        }
        let (folded, word) = (self.dialect.folded(spelling), self.word(&spelling.into()));
        if (self.description.affects_numbers)(&folded)
            || self.is_users(&folded)
            || self.rules.has_loaded(&word)
        {
            return None;
        }
        let instruction = if let Some(number) = (self.description.item)(spelling).map(Name::from) {
            code.numbers.entry(number.clone()).or_insert_with(|| spelling.into());
            Operation::literal(number).into()
        } else if let Some(operation) = self.operation(&word) {
            operation.into()
        } else {
            let shuffle = self.dialect.machine()?.word(&folded);
            self.machine_word(shuffle.filter(|it| matches!(it, Instruction::Shuffle(_)))?, &folded)?
        };
        code.statements.push(Statement::Run(instruction));
        Some(())
    }
}

impl Dialect {
    /// `program` as text, with each word as `spell` writes it.
    pub(crate) fn write_code<'s>(
        self,
        program: &[Instruction],
        spell: impl Fn(&Name) -> &'s str,
    ) -> String {
        let [open, close] = self.description().quotes;
        let (mut text, mut gap) = (String::new(), "");
        for instruction in program {
            match instruction {
                Instruction::Open(_) => text.extend([gap, open]),
                Instruction::Close(form) => text.extend([close, " ", spell(&form.name)]),
                _ => text.extend([gap, spell(instruction.name())]),
            }
            gap = if matches!(instruction, Instruction::Open(_)) { "" } else { " " };
        }
        text
    }

    /// Changes the `operations` of a goal so that no program for it shares or repeats an object, if
    /// one of them could tell.
    pub(crate) fn keep_identities(self, operations: &mut [&mut Arc<Operation>], rules: &Rules) {
        (self.description().keep_identities)(operations, rules);
    }
}

impl Scope {
    fn find(&self, reader: &Reader, name: &str) -> Option<usize> {
        let key = (!self.names.is_empty()).then(|| reader.local_key(name))?;
        self.names.iter().rfind(|(known, _)| *known == key).map(|(_, local)| *local)
    }
}
