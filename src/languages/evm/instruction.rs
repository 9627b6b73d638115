//! Instructions by their names, and constants by their values.

use ethnum::U256;

use crate::stackcode::ir::{Instruction, InstructionSet, Operation};
use crate::support::name::Name;

/// Names from before a fork or a renaming.
const FORMER: [(&str, &str); 3] =
    [("SHA3", "KECCAK256"), ("DIFFICULTY", "PREVRANDAO"), ("SUICIDE", "SELFDESTRUCT")];

/// What is known of a constant that has no value yet, and so of its width.
#[derive(Clone, Copy)]
pub(super) enum Symbol {
    /// A zero, which is `PUSH0` only from the Shanghai fork on.
    Zero,
    /// A place in the code or its size, of one to three bytes.
    Offset,
    /// Any value at all.
    Unknown,
    /// A value of this many bytes.
    Sized(usize),
}

pub(super) fn machine() -> &'static InstructionSet {
    &super::MACHINE
}

/// The instruction `name`, in any case. For `PUSH1` and its like it lacks the value.
pub(super) fn named(name: &str) -> Option<Instruction> {
    let name = name.to_ascii_uppercase();
    let former = FORMER.iter().find(|(former, _)| *former == name);
    machine().word(former.map_or(&name, |(_, now)| now)).cloned()
}

/// How many bytes follow the instruction `name`, which is in upper case.
pub(super) fn width(name: &str) -> usize {
    name.strip_prefix("PUSH").and_then(|digits| digits.parse().ok()).unwrap_or(0)
}

/// A number in hexadecimal with `0x`, or else in decimal.
pub(super) fn number(text: &str) -> Option<U256> {
    let hexadecimal = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    let (digits, radix) = hexadecimal.map_or((text, 10), |digits| (digits, 16));
    digits.chars().all(|c| c.is_digit(radix)).then(|| U256::from_str_radix(digits, radix).ok())?
}

pub(super) fn least_width(value: U256) -> usize {
    32 - value.leading_zeros() as usize / 8
}

/// The instruction that pushes `value` as `width` bytes, which must hold it.
pub(super) fn push(value: U256, width: usize) -> Instruction {
    match named("PUSH0").filter(|_| width == 0) {
        Some(zero) => zero,
        None => Operation::literal(format!("PUSH{width} 0x{value:0digits$x}", digits = 2 * width))
            .into(),
    }
}

/// The instruction that pushes the constant which its file calls `label`. Its name is the likeliest
/// instruction, which prices it, then what is known of it, and then the label.
pub(super) fn symbolic(symbol: Symbol, label: &str) -> Instruction {
    let (width, kind) = match symbol {
        Symbol::Zero => (0, "zero"),
        Symbol::Offset => (2, "offset"),
        Symbol::Unknown => (1, "unknown"),
        Symbol::Sized(width) => (width, "sized"),
    };
    Operation::literal(format!("PUSH{width} {kind} {label}")).into()
}

/// The symbol and the label of a name that [`symbolic`] has made.
pub(super) fn symbol(name: &str) -> Option<(Symbol, &str)> {
    let (instruction, rest) = name.split_once(' ')?;
    let (kind, label) = rest.split_once(' ')?;
    let symbol = match kind {
        "zero" => Symbol::Zero,
        "offset" => Symbol::Offset,
        "unknown" => Symbol::Unknown,
        _ => Symbol::Sized(width(instruction)),
    };
    Some((symbol, label))
}

/// The word `name` as people are shown it.
pub(super) fn display(name: &str) -> &str {
    symbol(name).map_or(name, |(_, label)| label)
}

/// The value that the word `name` pushes, if it is a constant.
pub(super) fn value(name: &str) -> Option<U256> {
    match name.split_once(' ') {
        Some((instruction, digits)) => number(digits).filter(|_| width(instruction) > 0),
        None => (name == "PUSH0").then_some(U256::ZERO),
    }
}

/// `word`, where a constant has the least width that holds it.
pub(super) fn narrowed(word: &Name) -> Name {
    value(word).map_or(word.clone(), |value| push(value, least_width(value)).name().clone())
}

/// Whether code with these words looks at its own bytes, or jumps to a place among them.
pub(super) fn counts_bytes<'w>(words: impl Iterator<Item = &'w Name>) -> bool {
    let words: Vec<&str> = words.map(|word| &**word).collect();
    let has = |names: &[&str]| words.iter().any(|word| names.contains(word));
    has(&["PC", "CODESIZE", "CODECOPY"]) || has(&["JUMPDEST"]) && has(&["JUMP", "JUMPI"])
}
