//! The constants, labels and macros that a project's Huff files define.

use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{Constant, File, KEYWORDS, Statement};
use crate::languages::evm::instruction::{Symbol, least_width, push, symbolic};
use crate::stackcode::ir::{Instruction, Kind, Operation};

#[derive(Default)]
pub(super) struct Names {
    constants: FxHashMap<String, Constant>,
    labels: FxHashSet<String>,
    macros: FxHashSet<String>,
}

/// What is certain of a constant that has both definitions, of which either may count.
fn either(one: Constant, other: Constant) -> Constant {
    match (one, other) {
        _ if one == other => one,
        (Constant::Unknown, _) | (_, Constant::Unknown) => Constant::Unknown,
        (Constant::StorageSlot, _) | (_, Constant::StorageSlot) => Constant::StorageSlot,
        _ => Constant::Computed,
    }
}

impl Names {
    pub fn of(files: &[File]) -> Names {
        let mut names = Names::default();
        for file in files {
            names.labels.extend(file.labels().map(String::from));
            names.macros.extend(file.macros.iter().map(|it| it.name.to_owned()));
            for &(name, constant) in &file.constants {
                let known = names.constants.entry(name.to_owned()).or_insert(constant);
                *known = either(*known, constant);
            }
        }
        names
    }

    pub fn has_macro(&self, name: &str) -> bool {
        self.macros.contains(name)
    }

    /// Whether `name` is a constant that pushes one value.
    pub fn pushes(&self, name: &str) -> bool {
        self.constants.get(name).is_some_and(|it| *it != Constant::Unknown)
    }

    pub fn is_only_label(&self, name: &str) -> bool {
        self.labels.contains(name) && !self.constants.contains_key(name)
    }

    /// What `statement` does, if that is certain. `first` is its first word.
    pub fn step(&self, statement: Statement, first: &str) -> Option<Instruction> {
        match statement {
            // huff-neo has this opcode, and to huff-rs it is a label.
            Statement::Instruction(_) if first == "keccak256" && self.labels.contains(first) => {
                None
            }
            Statement::Instruction(step) => Some(step),
            Statement::Number(value) if value == 0 => Some(symbolic(Symbol::Zero, "0x00")),
            Statement::Number(value) => Some(push(value, least_width(value))),
            Statement::Name(name) if self.labels.contains(name) && !KEYWORDS.contains(&name) => {
                Some(symbolic(Symbol::Offset, name))
            }
            Statement::Constant(name) => self.constant(name),
            _ => None,
        }
    }

    fn constant(&self, name: &str) -> Option<Instruction> {
        let label = format!("[{name}]");
        Some(match *self.constants.get(name)? {
            Constant::Number(value) if value == 0 => symbolic(Symbol::Zero, &label),
            Constant::Number(value) => symbolic(Symbol::Sized(least_width(value)), &label),
            Constant::Computed => symbolic(Symbol::Unknown, &label),
            // As writes to one store, all uses of such constants stay, and keep their order.
            Constant::StorageSlot => {
                let kind =
                    Kind::Access { reads: Vec::new(), writes: vec!["storage layout".into()] };
                Operation::new(label, 0, 1, kind).into()
            }
            Constant::Unknown => return None,
        })
    }
}
