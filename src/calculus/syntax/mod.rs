//! Text to terms and back.

mod articles;
mod chars;
mod file;
mod lex;
mod metavariable;
mod parse;
mod print;

pub(crate) use articles::claims;
pub(crate) use chars::{
    ARROW_SIGNS, barred, is_arrow, is_blank, is_equals_sign, line_length, read_barred, typed,
};
pub(crate) use file::{Equation, Form, chains, equations};
pub(crate) use lex::{CATCOMB, Kind, Lexeme, Special, Style, poll_reading, unclosed};
pub(crate) use metavariable::{metavariable, with_same_variables};
pub(crate) use parse::{Parsed, parse_lexemes};
pub(crate) use print::{FreshNames, Piece, print, print_with};
