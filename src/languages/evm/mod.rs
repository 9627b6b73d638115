//! The Ethereum Virtual Machine. Its words are those of `data/machines/evm.machine`, and a constant
//! is one word with its width, such as `PUSH1 0x40`.

mod body;
mod bytecode;
mod costs;
mod files;
mod goal;
mod huff;
mod instruction;
mod lists;
mod run;
mod solc;
mod text;

use std::sync::Arc;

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
    assembly: Some(|model| Arc::new(goal::Spelling::of(model))),
    format: Some(files::open),
    includes: files::includes,
    owns_file: files::is_compiled,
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
