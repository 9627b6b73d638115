//! The pure subset of Joy.

mod arithmetic;
mod file;
mod outline;
mod scan;

use crate::calculus::syntax::Style;
use crate::languages::common::notation::literals::is_decimal;
use crate::languages::common::notation::read::drop_period;
use crate::languages::common::source::{Number, Scanner, among, short_word};
use crate::languages::common::{Conventions, Description, FOREIGN, PLAIN, Shipped, shipped};
use crate::stackcode::ir::Operation;

static MACHINE: Shipped =
    Shipped::new(|| shipped(include_str!("../../../data/machines/joy.machine")));

pub(super) static JOY: Description = Description {
    name: "joy",
    title: "Joy",
    extensions: &["joy"],
    conventions: Conventions {
        definers: &["DEFINE", "LIBRA"],
        terminator: " .",
        keeps_lines: true,
        opaque: true,
        ..PLAIN.conventions
    },
    vocabulary: "joy",
    base: "joy",
    interpret: arithmetic::interpret,
    machine: Some(&MACHINE),
    keywords: KEYWORDS,
    homonyms: &["take"],
    general_purpose: true,
    lone_return_ends_line: false,
    style: &STYLE,
    scan: Some(Scanner::OfLexemes(scan::scan)),
    project: Some(outline::project),
    statements: file::statements,
    unwrap: drop_period,
    item,
    text_operation: |text| text.starts_with(['"', '{']).then(|| Operation::literal(text)),
    owns_line: |line| among(short_word(line), "DEFINE LIBRA HIDE MODULE"),
    ..PLAIN
};

const STYLE: Style = Style { equals: false, special: scan::special, ..FOREIGN };

const KEYWORDS: &[&str] = &[
    "DEFINE", "LIBRA", "CONST", "INLINE", "HIDE", "IN", "MODULE", "PRIVATE", "PUBLIC", "END", ".",
    ";",
];

/// Numbers and characters are items. Strings and sets are not, as `cons` and `concat` reach into them.
fn item(word: &str) -> Option<String> {
    match scan::number(word)? {
        Number::Integer(value) if is_decimal(word) || word.contains(['x', 'X']) => {
            Some(value.to_string())
        }
        _ => Some(word.to_owned()),
    }
}
