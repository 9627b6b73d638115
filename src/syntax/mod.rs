//! Text to terms and back.

mod file;
mod lex;
mod parse;
mod print;

pub(crate) use file::{Equation, equations};
pub(crate) use lex::{Kind, Lexeme, lex};
pub(crate) use parse::{Parsed, parse, parse_lexemes};
pub(crate) use print::{FreshNames, print};
