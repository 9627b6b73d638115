//! What Joy's commonest operations do on small numbers, where all its implementations agree.

use crate::languages::common::arithmetic::Value::{Number, Truth};
use crate::languages::common::arithmetic::{Value, World, compute};

pub(super) fn interpret(word: &str, operands: &[Value], _: &mut World) -> Option<Vec<Value>> {
    Some(vec![match (word, operands) {
        ("succ", &[a]) => compute("+", &[a, Number(1)])?,
        ("pred", &[a]) => compute("-", &[a, Number(1)])?,
        ("!=", &[Number(a), Number(b)]) => Truth(a != b),
        _ => compute(word, operands)?,
    }])
}
