//! Reads instructions that are written as mnemonics.

use std::ops::Range;

use super::instruction::{least_width, named, number, push, width};
use crate::calculus::syntax::{is_blank, line_length, poll_reading, unclosed};
use crate::languages::common::source::Spanned;
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Error, excerpt};

/// The bytes of each word of `source`. Any sign is a word by itself.
pub(super) fn words(source: &str) -> Result<Vec<Range<usize>>, Error> {
    let (mut words, mut at) = (Vec::new(), 0);
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    while let Some(first) = source[at..].chars().next() {
        poll_reading(source)?;
        let rest = &source[at..];
        let (length, is_word) = match first {
            _ if is_blank(first) => (first.len_utf8(), false),
            _ if rest.starts_with("//") => (line_length(rest), false),
            _ if rest.starts_with("/*") => (block_comment_length(source, at)?, false),
            _ if is_letter(first) => (rest.len() - rest.trim_start_matches(is_letter).len(), true),
            _ => (first.len_utf8(), true),
        };
        words.extend(is_word.then_some(at..at + length));
        at += length;
    }
    Ok(words)
}

/// The length of the comment that `/*` opens at the byte `start`. Such comments nest, as in Huff.
pub(super) fn block_comment_length(source: &str, start: usize) -> Result<usize, Diagnostic> {
    let (mut depth, mut at) = (1, start + 2);
    while depth > 0 {
        match source.as_bytes().get(at..at + 2) {
            Some(b"/*") => (depth, at) = (depth + 1, at + 2),
            Some(b"*/") => (depth, at) = (depth - 1, at + 2),
            Some(_) => at += 1,
            None => return Err(unclosed(source, start..start + 2)),
        }
    }
    Ok(at - start)
}

/// The instructions of `source`, where every word must be understood.
pub(super) fn instructions(source: &str) -> Result<Vec<Spanned>, Error> {
    let words = words(source)?;
    let (mut steps, mut rest) = (Vec::new(), &words[..]);
    while let Some(first) = rest.first() {
        poll_reading(source)?;
        let (step, length) = instruction(source, rest)?;
        steps.push(Spanned { span: first.start..rest[length - 1].end, step });
        rest = &rest[length..];
    }
    Ok(steps)
}

/// The instruction that `words` start with, and how many of them it is. A number with `0x` pushes
/// itself, as in Huff.
fn instruction(source: &str, words: &[Range<usize>]) -> Result<(Instruction, usize), Diagnostic> {
    let text = |at: usize| words.get(at).map_or("", |word| &source[word.clone()]);
    let fail = |at: usize, message: String| Diagnostic::at(source, words[at].clone(), message);
    if text(0).starts_with("0x") || text(0).starts_with("0X") {
        let value = number(text(0))
            .ok_or_else(|| fail(0, "this is no number of at most 32 bytes".into()))?;
        return Ok((push(value, least_width(value)), 1));
    }
    let name = text(0).to_ascii_uppercase();
    let (step, width) = (named(&name), width(&name));
    match (step, number(text(1))) {
        (Some(step), _) if width == 0 => Ok((step, 1)),
        (None, Some(value)) if name == "PUSH" => Ok((push(value, least_width(value)), 2)),
        (Some(_), Some(value)) if least_width(value) <= width => Ok((push(value, width), 2)),
        (Some(_), Some(_)) => Err(fail(1, format!("this is too large for `{name}`"))),
        (step, None) if step.is_some() || name == "PUSH" => {
            Err(fail(0, format!("`{name}` needs a number after it"))
                .with_help("write it as in `PUSH1 0x40`"))
        }
        _ => {
            let error = fail(0, format!("`{}` is no instruction", excerpt(text(0))));
            let is_deep =
                |stem: &&str| name.strip_prefix(*stem).is_some_and(|it| number(it).is_some());
            Err(match ["DUP", "SWAP"].iter().find(|stem| is_deep(stem)) {
                Some(stem) => error.with_help(format!("they go from `{stem}1` to `{stem}16`")),
                None if number(&name).is_some() => error.with_help("a number alone needs `0x`"),
                None => error
                    .with_help("a goal is code, as in `PUSH1 0x40 MLOAD`, or `[a, b] -> [b, a]`"),
            })
        }
    }
}
