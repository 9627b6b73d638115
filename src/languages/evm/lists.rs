//! An effect as EVM people write it, with the top of each stack first: `[a, b] -> [sub(b, a), a]`.

use std::collections::LinkedList;

use super::instruction::{least_width, named, number, push, width};
use crate::calculus::rules::Effect;
use crate::calculus::syntax::poll_reading;
use crate::calculus::term::{Term, Token};
use crate::languages::common::notation::stack_comment::formulas;
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Error, excerpt, span_in};
use crate::support::name::Name;

const HELP: &str = "write the top of the stack first, as in `[a, b, c] -> [c, add(a, b)]`";
const SIGNS: [(&str, &str); 4] = [("+", "ADD"), ("-", "SUB"), ("*", "MUL"), ("/", "DIV")];

/// The items of the list that `text` starts with, and the text after it.
fn list<'t>(source: &str, text: &'t str) -> Result<(Vec<&'t str>, &'t str), Diagnostic> {
    let text = text.trim();
    let list = text.strip_prefix('[').and_then(|rest| rest.split_once(']'));
    let (inside, after) = list.ok_or_else(|| {
        Diagnostic::at(source, span_in(source, text), "expected a list in brackets").with_help(HELP)
    })?;
    let mut depth = 0;
    let separates = |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        depth == 0 && c == ','
    };
    let mut items: Vec<&str> = inside.split(separates).map(str::trim).collect();
    // The rest of the stack may be named at the end.
    items.pop_if(|last| ["", "...", "…"].contains(last));
    Ok((items, after))
}

pub(super) fn read(source: &str) -> Result<Effect, Error> {
    let fail = |part: &str, message: String| {
        Diagnostic::at(source, span_in(source, part), message).with_help(HELP)
    };
    let (inputs, rest) = list(source, source)?;
    let rest = rest.trim();
    let after = ["-->", "->", "=>", "--", "→"].iter().find_map(|arrow| rest.strip_prefix(arrow));
    let (outputs, rest) = list(source, after.ok_or_else(|| fail(rest, "expected `->`".into()))?)?;
    if !rest.trim().is_empty() && !rest.trim().starts_with("//") {
        return Err(fail(rest.trim(), "expected nothing after the second list".into()).into());
    }
    let mut seen = rustc_hash::FxHashSet::default();
    for input in &inputs {
        poll_reading(source)?;
        let is_letter = |c: char| c.is_alphanumeric() || "_'".contains(c);
        if !input.starts_with(|c: char| c.is_alphabetic() || c == '_')
            || !input.chars().all(is_letter)
        {
            return Err(fail(
                input,
                "expected the name of an input, and commas between those".into(),
            )
            .into());
        }
        if *input != "_" && !seen.insert(input) {
            return Err(fail(input, format!("the input `{}` appears twice", excerpt(input))).into());
        }
    }
    // An input's name must not be taken for the instruction of that name.
    let param = |(at, input): (usize, &&str)| match *input {
        "_" => Name::internal(at),
        _ => Name::from(format!(
            "{}{input}",
            if named(input).is_some() { crate::calculus::rules::USER } else { "" }
        )),
    };
    let params: Vec<Name> = inputs.iter().enumerate().rev().map(param).collect();
    let names: Vec<Name> = inputs.iter().rev().map(|&input| input.into()).collect();
    let mut body = Vec::new();
    for output in outputs.iter().rev() {
        poll_reading(source)?;
        body.extend(formula(output, &names, &params).map_err(|message| fail(output, message))?);
    }
    Effect::from_parts(params, Term::new(body))
}

/// The code for one formula, in which the first operand of a call is the top one. `params` are the
/// variables of the inputs `names`.
fn formula(text: &str, names: &[Name], params: &[Name]) -> Result<LinkedList<Token>, String> {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let words: Vec<&str> = text.split_whitespace().collect();
    if text.is_empty()
        || words.windows(2).any(|it| it[0].ends_with(is_name) && it[1].starts_with(is_name))
    {
        return Err("expected one item between two commas".into());
    }
    let operation = |word: &str| {
        let word = SIGNS.iter().find(|(sign, _)| *sign == word).map_or(word, |(_, name)| name);
        named(word)
            .filter(|step| matches!(step, Instruction::Operation(_)) && width(step.name()) == 0)
    };
    let word = |word: &str| {
        let effect = operation(word).map(|step| step.effect());
        (word.into(), effect.map(|(takes, leaves)| [takes.data, leaves.data]))
    };
    let decimal = |part: &str| {
        let (word, sign) = part.split_at(part.trim_end_matches(|c| !is_name(c)).len());
        number(word).map_or(part.to_owned(), |value| format!("{value}{sign}"))
    };
    let plain: String = words.concat().split_inclusive(|c| !is_name(c)).map(decimal).collect();
    let postfix = formulas(&plain, 0..plain.len(), names, false, "negation", word);
    let (postfix, mut operands) = (postfix.map_err(|error| error.message)?, Vec::new());
    let mut rest = postfix.tokens();
    while let Some(token) = rest.split_off_first() {
        let (step, taken) = match (token, rest) {
            (Token::Open, [Token::Word(item), _, after @ ..]) => {
                rest = after;
                if let Some(at) = names.iter().position(|name| name == item && &**name != "_") {
                    operands
                        .push([Token::Open, Token::Word(params[at].clone()), Token::Close].into());
                    continue;
                }
                let value =
                    number(item).ok_or("expected an input, or a number from 0 to 2^256 - 1")?;
                (push(value, least_width(value)), 0)
            }
            (Token::Word(word), _) => match operation(word) {
                Some(step) if step.is_barrier() => {
                    return Err(format!(
                        "`{}` is a barrier, so a formula cannot hold it",
                        step.name()
                    ));
                }
                Some(step) => (step.clone(), step.effect().0.data),
                None => return Err(format!("`{}` is no instruction", excerpt(word))),
            },
            _ => continue,
        };
        let mut code: LinkedList<Token> = LinkedList::new();
        (0..taken).filter_map(|_| operands.pop()).for_each(|mut operand| code.append(&mut operand));
        code.push_back(Token::Word(step.name().clone()));
        operands.push(code);
    }
    operands.pop().ok_or_else(|| "expected an item".into())
}
