//! Forth's stack words, with `>r X r>` for `[X] dip`.

mod arithmetic;
mod body;
mod file;
mod flow;
mod locals;
mod number;
mod outline;
mod project;
mod scan;
mod split;
mod stack;
mod words;

pub(super) use self::locals::declared_locals;

use self::number::Radix;
use crate::calculus::syntax::{Lexeme, Style};
use crate::languages::common::notation::colon;
use crate::languages::common::source::{Scanner, among};
use crate::languages::common::{Conventions, Description, FOREIGN, PLAIN, Shipped, shipped};
use crate::stackcode::ir::{Kind, Operation};

static MACHINE: Shipped =
    Shipped::new(|| shipped(include_str!("../../../data/machines/forth.machine")));

pub(super) static FORTH: Description = Description {
    name: "forth",
    title: "Forth",
    extensions: &["fs", "fth", "4th", "forth", "f"],
    conventions: Conventions {
        definers: &[":"],
        keeps_lines: true,
        comment: "\\",
        ..PLAIN.conventions
    },
    vocabulary: "forth",
    base: "forth",
    interpret: arithmetic::interpret,
    machine: Some(&MACHINE),
    keywords: &[":", ";", ">r", "r>", "r@", "rdrop", "2>r", "2r>", "2r@", "2rdrop"],
    indexed: &[("pick", "peek"), ("roll", "dig")],
    reserves: stack::reserves,
    unsupported: words::is_control,
    general_purpose: true,
    ignores_case: true,
    binds_early: true,
    return_stack: true,
    stack_comments: true,
    locals: declared_locals,
    effects_in_locals: true,
    affects_numbers: |word| number::concerns_radix(word) || among(word, "pick roll"),
    doubles: true,
    negation: "negate",
    text_operation,
    style: &Style {
        brackets: "[]",
        comment: None,
        equals: false,
        special: split::special,
        ..FOREIGN
    },
    scan: Some(Scanner::OfText(scan::scan)),
    project: Some(outline::project),
    includes: outline::includes,
    statements: file::statements,
    unwrap,
    item: |word| number::item(word, Radix::DECIMAL),
    lower: stack::lower,
    owns_line: colon::is_definition,
    overrides: stack::overrides,
    ..PLAIN
};

fn text_operation(text: &str) -> Option<Operation> {
    let (word, _) = text.split_once(' ')?;
    let (inputs, outputs, kind) = match &*word.to_lowercase() {
        "[char]" | "[']" => (0, 1, Kind::Pure),
        "s\"" | "s\\\"" => (0, 2, Kind::Ordered),
        "c\"" => (0, 1, Kind::Ordered),
        ".\"" | ".\\\"" => (0, 0, Kind::Ordered),
        _ => return None,
    };
    Some(Operation::new(text, inputs, outputs, kind))
}

/// A pasted definition stands for its body, where `hex` is compiled and so changes no number.
/// Code with locals is such a body too.
fn unwrap(lexemes: &mut Vec<Lexeme>) {
    let declares_locals = |lexeme: &Lexeme| {
        let locals = lexeme.spelling().and_then(declared_locals);
        locals.is_some_and(|locals| !locals.is_ok_and(|it| it.assigns))
    };
    if colon::unwrap(lexemes) || lexemes.iter().any(declares_locals) {
        lexemes.iter_mut().for_each(number::keep_radix);
    }
}
