//! The Ethereum Virtual Machine. Its words are those of `data/machines/evm.machine`, and a constant
//! is one word with its width, such as `PUSH1 0x40`.

mod instruction;

mod body;
mod bytecode;
mod costs;
mod lists;
mod text;

mod huff;
mod solc;

mod files;
mod goal;

pub(crate) use bytecode::assemble;
pub(crate) use goal::{Spelling, Stated, read};
pub(crate) use instruction::{counts_bytes, narrowed, step, value};

use crate::languages::Dialect;
use crate::languages::common::{Conventions, Description, PLAIN, Shipped, shipped};
use crate::support::error::Diagnostic;

static MACHINE: Shipped =
    Shipped::new(|| shipped(include_str!("../../../data/machines/evm.machine")));

pub(super) static EVM: Description = Description {
    name: "evm",
    title: "EVM code",
    aliases: &["huff"],
    extensions: &["huff", "evm"],
    conventions: Conventions { assembly: true, comment: "//", ..PLAIN.conventions },
    base: "evm",
    machine: Some(&MACHINE),
    same_words_as: Some(Dialect::Catcomb),
    format: Some(files::open),
    includes: files::includes,
    lone_return_ends_line: false,
    statements: |reader, _, _| match reader.source.trim().is_empty() {
        true => Ok(()),
        false => {
            let error = Diagnostic::new("EVM code has no rules, and is not reduced");
            Err(error.with_help("it works with find, compile, equal, wiring and shorten").into())
        }
    },
    ..PLAIN
};
