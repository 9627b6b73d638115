//! What Forth's commonest operations do on small numbers, where all its implementations agree.

use crate::languages::common::arithmetic::Value::{Number, Truth};
use crate::languages::common::arithmetic::{Value, World, compute};

pub(super) fn interpret(word: &str, operands: &[Value], world: &mut World) -> Option<Vec<Value>> {
    match (word, operands) {
        ("!", &[Number(value), Number(address)]) => *world.cell(address)? = value,
        ("+!", &[Number(value), Number(address)]) => {
            let cell = world.cell(address)?;
            *cell = cell.checked_add(value)?;
        }
        (".", [number]) => world.printed += &format!("{number} "),
        ("emit", &[Number(code @ 32..127)]) => world.printed.push(char::from(code as u8)),
        ("@", &[Number(address)]) => return Some(vec![Number(*world.cell(address)?)]),
        _ => {
            return Some(vec![match pure(word, operands)? {
                Truth(holds) => Number(-i32::from(holds)),
                number => number,
            }]);
        }
    }
    Some(Vec::new())
}

fn pure(word: &str, operands: &[Value]) -> Option<Value> {
    Some(match (word, operands) {
        ("bl", []) => Number(32),
        ("0=" | "0<>" | "0<" | "0>", &[a]) => pure(&word[1..], &[a, Number(0)])?,
        ("1+" | "1-", &[a]) => compute(&word[1..], &[a, Number(1)])?,
        ("2*", &[a]) => compute("*", &[a, Number(2)])?,
        ("negate", _) => compute("neg", operands)?,
        ("invert", &[Number(a)]) => Number(!a),
        ("<>", [a, b]) => Truth(a != b),
        ("u<", &[Number(a), Number(b)]) => Truth((a as u32) < b as u32),
        ("u>", &[Number(a), Number(b)]) => Truth(a as u32 > b as u32),
        ("and", &[Number(a), Number(b)]) => Number(a & b),
        ("or", &[Number(a), Number(b)]) => Number(a | b),
        ("xor", &[Number(a), Number(b)]) => Number(a ^ b),
        ("lshift", &[Number(a), Number(b @ 0..16)]) => Number(a.checked_mul(1 << b)?),
        ("rshift", &[Number(a @ 0..), Number(b @ 0..16)]) => Number(a >> b),
        _ => compute(word, operands)?,
    })
}
