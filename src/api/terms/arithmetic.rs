//! What the commonest operations really do, on small whole numbers.
//!
//! An answer is given only where every implementation of the language gives it: all numbers fit in
//! 32 bits, and nothing negative is divided or shifted right. Anything else is `None`.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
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

/// The result of the operation `word` of the shipped machine `language`, if it has exactly one.
pub(super) fn compute(language: &str, word: &str, operands: &[Value]) -> Option<Value> {
    use Value::{Number, Truth};
    let is_forth = language == "forth";
    let truth = |holds: bool| if is_forth { Number(-i32::from(holds)) } else { Truth(holds) };
    match *operands {
        [] => match word {
            "true" | "t" => Some(truth(true)),
            "false" | "f" => Some(truth(false)),
            "bl" => Some(Number(32)),
            _ => None,
        },
        [Number(a)] => match word {
            "0=" | "zero?" => Some(truth(a == 0)),
            "0<>" => Some(truth(a != 0)),
            "0<" => Some(truth(a < 0)),
            "0>" => Some(truth(a > 0)),
            _ => unary(word, a).map(Number),
        },
        [Number(a), Number(b)] => match word {
            "=" | "number=" => Some(truth(a == b)),
            "<>" | "!=" => Some(truth(a != b)),
            "<" => Some(truth(a < b)),
            ">" => Some(truth(a > b)),
            "<=" => Some(truth(a <= b)),
            ">=" => Some(truth(a >= b)),
            "u<" => Some(truth((a as u32) < b as u32)),
            "u>" => Some(truth(a as u32 > b as u32)),
            "and" | "or" | "xor" if is_forth => binary(&format!("bit{word}"), a, b).map(Number),
            // Factor's quotient is a ratio.
            "/" if language == "factor" && a.checked_rem(b) != Some(0) => None,
            _ => binary(word, a, b).map(Number),
        },
        [Truth(a)] if word == "not" => Some(Truth(!a)),
        [Truth(a), Truth(b)] => match word {
            "and" => Some(Truth(a && b)),
            "or" => Some(Truth(a || b)),
            "xor" => Some(Truth(a != b)),
            _ => None,
        },
        _ => None,
    }
}

fn unary(word: &str, a: i32) -> Option<i32> {
    match word {
        "negate" | "neg" => a.checked_neg(),
        "abs" => a.checked_abs(),
        "1+" | "succ" => a.checked_add(1),
        "1-" | "pred" => a.checked_sub(1),
        "2*" => a.checked_mul(2),
        "2/" => Some(a >> 1),
        "sq" => a.checked_mul(a),
        "invert" | "bitnot" => Some(!a),
        _ => None,
    }
}

fn binary(word: &str, a: i32, b: i32) -> Option<i32> {
    let is_plain = a >= 0 && b > 0;
    match word {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "/" | "/i" if is_plain => Some(a / b),
        "mod" | "rem" if is_plain => Some(a % b),
        "min" => Some(a.min(b)),
        "max" => Some(a.max(b)),
        "bitand" => Some(a & b),
        "bitor" => Some(a | b),
        "bitxor" => Some(a ^ b),
        "lshift" if (0..16).contains(&b) => a.checked_mul(1 << b),
        "rshift" if a >= 0 && (0..16).contains(&b) => Some(a >> b),
        _ => None,
    }
}
