//! What Factor's commonest operations do on small numbers, where all its implementations agree.

use crate::languages::common::arithmetic::Value::{Number, Truth};
use crate::languages::common::arithmetic::{Value, World, compute};

pub(super) fn interpret(word: &str, operands: &[Value], _: &mut World) -> Option<Vec<Value>> {
    Some(vec![match (word, operands) {
        ("t" | "f", []) => Truth(word == "t"),
        ("zero?", &[Number(a)]) => Truth(a == 0),
        ("sq", &[a]) => compute("*", &[a, a])?,
        ("number=", _) => compute("=", operands)?,
        ("/i", _) => compute("/", operands)?,
        // The quotient is a ratio.
        ("/", &[Number(a), Number(b)]) if a.checked_rem(b) != Some(0) => return None,
        ("bitnot", &[Number(a)]) => Number(!a),
        ("bitand", &[Number(a), Number(b)]) => Number(a & b),
        ("bitor", &[Number(a), Number(b)]) => Number(a | b),
        ("bitxor", &[Number(a), Number(b)]) => Number(a ^ b),
        _ => compute(word, operands)?,
    }])
}
