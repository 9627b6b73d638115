//! Formulas among the outputs of a stack comment: `( a b -- a+b max(a,b) )`.
//!
//! A formula has no blanks in it. It is made of inputs, whole numbers, `+ - * /` with the usual
//! precedence, a leading minus, parentheses, and any word with its operands in parentheses.

use std::ops::Range;

use crate::calculus::syntax::is_blank;
use crate::calculus::term::{Term, Token};
use crate::support::error::{Diagnostic, excerpt, span_in};
use crate::support::name::Name;

/// How tightly a leading minus binds.
const NEGATION: u8 = 3;

/// What waits while the operands to its right are read.
enum Waiting<'t> {
    /// A word, and how tightly it binds.
    Operator(&'t str, u8),
    /// An opening parenthesis, with the word before it if there is one, and its operands so far.
    Group(Option<&'t str>, usize),
}

/// The code that pushes each formula in the bytes `span` of `source`, where the `inputs` are
/// variables. `word` gives catcomb's name for a word, with the numbers of items that it takes and
/// leaves if those are known. A leading minus is the word `negation`.
pub(crate) fn formulas(
    source: &str,
    span: Range<usize>,
    inputs: &[Name],
    ignores_case: bool,
    negation: &str,
    word: impl Fn(&str) -> (Name, Option<[usize; 2]>),
) -> Result<Term, Diagnostic> {
    let word = |spelling: &str, operands: usize| match word(spelling) {
        (_, Some([takes, leaves])) if [takes, leaves] != [operands, 1] => Err(format!(
            "`{}` takes {takes} and leaves {leaves}, but here it must take {operands} and leave 1",
            excerpt(spelling)
        )),
        (name, _) => Ok(Token::Word(name)),
    };
    let mut depth = 0;
    let separates = |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        depth == 0 && (c == ',' || is_blank(c))
    };
    let mut tokens = Vec::new();
    for text in source[span].split(separates).filter(|text| !text.is_empty()) {
        let start = span_in(source, text).start;
        let mut plain = text.replace(is_blank, "");
        if ignores_case {
            plain = plain.to_lowercase();
        }
        read(&plain, inputs, negation, &word, &mut tokens).map_err(|message| {
            let help = "a formula has no blanks: `( a b -- a+b (a-b)*2 max(a,b) )`";
            Diagnostic::at(source, start..start + text.len(), message).with_help(help)
        })?;
    }
    Ok(Term::new(tokens))
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Adds the code for one formula to `out`, by Dijkstra's shunting yard.
fn read<'t>(
    mut text: &'t str,
    inputs: &[Name],
    negation: &'t str,
    word: &impl Fn(&str, usize) -> Result<Token, String>,
    out: &mut Vec<Token>,
) -> Result<(), String> {
    let mut waiting: Vec<Waiting<'t>> = Vec::new();
    let release = |waiting: &mut Vec<Waiting<'t>>, out: &mut Vec<Token>, least: u8| {
        let binds = |it: &mut Waiting<'t>| matches!(it, Waiting::Operator(_, own) if *own >= least);
        while let Some(Waiting::Operator(name, strength)) = waiting.pop_if(binds) {
            out.push(word(name, if strength == NEGATION { 1 } else { 2 })?);
        }
        Ok::<(), String>(())
    };
    let mut wants_operand = true;
    while let Some(c) = text.chars().next() {
        let mut length = c.len_utf8();
        match (wants_operand, c) {
            (true, '(') => waiting.push(Waiting::Group(None, 1)),
            (true, _) => {
                let head = &text[..text.find(|c| "+-*/(),".contains(c)).unwrap_or(text.len())];
                if let Some(item) = operand(text, inputs) {
                    out.extend([Token::Open, Token::Word(item.into()), Token::Close]);
                    (length, wants_operand) = (item.len(), false);
                } else if c == '-' {
                    waiting.push(Waiting::Operator(negation, NEGATION));
                } else if head.is_empty() {
                    return Err(format!("expected an input or a number before `{c}`"));
                } else if text[head.len()..].starts_with("()") {
                    out.push(word(head, 0)?);
                    (length, wants_operand) = (head.len() + 2, false);
                } else if text[head.len()..].starts_with('(') {
                    waiting.push(Waiting::Group(Some(head), 1));
                    length = head.len() + 1;
                } else {
                    return Err(format!("`{}` is not one of the inputs", excerpt(head)));
                }
            }
            (false, '+' | '-' | '*' | '/') => {
                let strength = if "+-".contains(c) { 1 } else { 2 };
                release(&mut waiting, out, strength)?;
                waiting.push(Waiting::Operator(&text[..1], strength));
                wants_operand = true;
            }
            (false, ')' | ',') => {
                release(&mut waiting, out, 0)?;
                match (waiting.pop(), c) {
                    (Some(Waiting::Group(None, _)), ')') => {}
                    (Some(Waiting::Group(Some(name), count)), ')') => out.push(word(name, count)?),
                    (Some(Waiting::Group(name @ Some(_), count)), _) => {
                        waiting.push(Waiting::Group(name, count + 1));
                        wants_operand = true;
                    }
                    _ => return Err(format!("this formula has a stray `{c}`")),
                }
            }
            (false, _) => return Err(format!("expected `+`, `-`, `*` or `/` before `{c}`")),
        }
        text = &text[length..];
    }
    release(&mut waiting, out, 0)?;
    if wants_operand || !waiting.is_empty() {
        return Err("this formula ends too early".into());
    }
    Ok(())
}

/// The longest input that `text` starts with, so that `c-addr+1` has one; or else a number.
fn operand<'t>(text: &'t str, inputs: &[Name]) -> Option<&'t str> {
    let ends = |length: &usize| !text[*length..].starts_with(|c| is_letter(c) || c == '(');
    let input = inputs.iter().filter(|name| text.starts_with(&***name)).map(|name| name.len());
    let sign = usize::from(text.starts_with('-'));
    let digits = text[sign..].bytes().take_while(u8::is_ascii_digit).count();
    let number = (digits > 0).then_some(sign + digits).filter(ends);
    input.filter(ends).max().or(number).map(|length| &text[..length])
}
