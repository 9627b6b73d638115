//! Runs operations on small whole numbers, to find inputs on which two programs differ.
//!
//! An answer is given only where every implementation of the language gives it: all numbers fit in
//! 32 bits, and nothing negative is divided or shifted right. Anything else is `None`.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Number(i32),
    /// A truth value, in a language where that is no number.
    Truth(bool),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(f),
            Value::Truth(truth) => truth.fmt(f),
        }
    }
}

/// The size of a cell in bytes, or a multiple of it, on every system. Cells at multiples of this
/// therefore never overlap.
pub(crate) const CELL: i32 = 16;

/// What a run has done besides changing the stack.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct World {
    /// The cells that were used. Each starts out holding its own address.
    pub memory: BTreeMap<i32, i32>,
    pub printed: String,
}

impl World {
    pub fn cell(&mut self, address: i32) -> Option<&mut i32> {
        (address > 0 && address % CELL == 0).then(|| self.memory.entry(address).or_insert(address))
    }
}

/// Runs a word of a language's machine on its operands, and gives its results if they are certain.
pub(crate) type Interpreter = fn(&str, &[Value], &mut World) -> Option<Vec<Value>>;

/// The result of a word that means the same in all the languages that have it.
pub(crate) fn compute(word: &str, operands: &[Value]) -> Option<Value> {
    use Value::{Number, Truth};
    Some(match (word, operands) {
        ("true" | "false", []) => Truth(word == "true"),
        ("neg", &[Number(a)]) => Number(a.checked_neg()?),
        ("abs", &[Number(a)]) => Number(a.checked_abs()?),
        ("2/", &[Number(a)]) => Number(a >> 1),
        (_, &[Number(a), Number(b)]) => match word {
            "=" => Truth(a == b),
            "<" => Truth(a < b),
            ">" => Truth(a > b),
            "<=" => Truth(a <= b),
            ">=" => Truth(a >= b),
            "+" => Number(a.checked_add(b)?),
            "-" => Number(a.checked_sub(b)?),
            "*" => Number(a.checked_mul(b)?),
            "/" if a >= 0 && b > 0 => Number(a / b),
            "mod" | "rem" if a >= 0 && b > 0 => Number(a % b),
            "min" => Number(a.min(b)),
            "max" => Number(a.max(b)),
            _ => return None,
        },
        ("not", &[Truth(a)]) => Truth(!a),
        ("and", &[Truth(a), Truth(b)]) => Truth(a && b),
        ("or", &[Truth(a), Truth(b)]) => Truth(a || b),
        ("xor", &[Truth(a), Truth(b)]) => Truth(a != b),
        _ => return None,
    })
}
