//! The straight-line code of Huff's macros, and of a plain listing.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::instruction::{Symbol, least_width, named, number, symbolic, value};
use super::text::{instruction, words};
use crate::dialect::outline::{Outline, Piece};
use crate::error::{Diagnostic, Error};
use crate::schedule::Step;
use crate::syntax::unclosed;

struct File<'a> {
    source: &'a str,
    words: Vec<Range<usize>>,
    labels: FxHashSet<&'a str>,
    constants: FxHashMap<&'a str, Symbol>,
}

/// The word that closes the bracket which `texts` start with, counted from there.
fn closer<'t>(texts: impl Iterator<Item = &'t str>, [open, close]: [&str; 2]) -> Option<usize> {
    let mut depth = 0;
    texts.into_iter().position(|text| {
        depth += i64::from(text == open) - i64::from(text == close);
        depth == 0
    })
}

impl<'a> File<'a> {
    fn text(&self, at: usize) -> &'a str {
        self.words.get(at).map_or("", |word| &self.source[word.clone()])
    }

    /// The word after the bracket that closes the one at `at`.
    fn after_group(&self, at: usize, brackets: [&str; 2]) -> Result<usize, Diagnostic> {
        let length = closer((at..self.words.len()).map(|at| self.text(at)), brackets);
        length
            .map(|length| at + length + 1)
            .ok_or_else(|| unclosed(self.source, self.words[at].clone()))
    }

    /// The step that starts at the word `at`, if it is certain, and the word after it.
    fn step(&self, at: usize, end: usize) -> Result<(Option<Step>, usize), Diagnostic> {
        let text = self.text(at);
        let symbol = |symbol, label: &str| Some(symbolic(symbol, label));
        Ok(match (text, self.text(at + 1), self.text(at + 2)) {
            ("[", name, "]") => {
                let known = self.constants.get(name).copied();
                (symbol(known.unwrap_or(Symbol::Unknown), &format!("[{name}]")), at + 3)
            }
            // An argument may be an instruction.
            ("<", _, ">") => (None, at + 3),
            ("(", ..) => (None, self.after_group(at, ["(", ")"])?),
            (_, "(", _) => (None, self.after_group(at + 1, ["(", ")"])?),
            _ if self.labels.contains(text) && named(text).is_some() => (None, at + 1),
            _ if self.labels.contains(text) => (symbol(Symbol::Offset, text), at + 1),
            _ if text.starts_with("0x") && number(text).is_some_and(|it| it == 0) => {
                (symbol(Symbol::Zero, "0x00"), at + 1)
            }
            _ => match instruction(self.source, &self.words[at..end]) {
                Ok((step, length)) => (Some(step), at + length),
                // What follows is its constant.
                Err(_) if text.to_lowercase().starts_with("push") && at + 1 < end => {
                    let is_named = ["[", "<"].contains(&self.text(at + 1));
                    (None, if is_named { at + 4 } else { at + 2 })
                }
                Err(_) => (None, at + 1),
            },
        })
    }

    fn body(&self, range: Range<usize>) -> Result<Vec<Option<Piece>>, Diagnostic> {
        let (mut pieces, mut at) = (Vec::new(), range.start);
        while at < range.end {
            let (step, next) = self.step(at, range.end)?;
            let span = self.words[at].start..self.words[next.min(range.end) - 1].end;
            let is_one_line = !self.source[span.clone()].contains(['\n', '\r', '/']);
            pieces.push(step.filter(|_| is_one_line).map(|step| Piece { span, step }));
            at = next;
        }
        Ok(pieces)
    }
}

fn has(body: &[Option<Piece>], names: &[&str]) -> bool {
    body.iter().flatten().any(|piece| names.contains(&&**piece.step.name()))
}

pub(super) fn outline(source: &str, outline: &mut Outline) -> Result<(), Error> {
    let (labels, constants) = Default::default();
    let mut file = File { source, words: words(source)?, labels, constants };
    for at in 0..file.words.len() {
        let [first, kind, name, _, value] = [0, 1, 2, 3, 4].map(|ahead| file.text(at + ahead));
        file.labels.extend(first.strip_suffix(':'));
        if let ("#define", "constant", Some(value)) = (first, kind, number(value)) {
            let symbol = if value == 0 { Symbol::Zero } else { Symbol::Sized(least_width(value)) };
            file.constants.insert(name, symbol);
        }
    }
    let mut at = 0;
    while at < file.words.len() {
        let is_code = file.text(at) == "#define" && ["macro", "fn"].contains(&file.text(at + 1));
        let header = at..file.words.len();
        let Some(open) = is_code.then(|| header.into_iter().find(|&at| file.text(at) == "{"))
        else {
            at += 1;
            continue;
        };
        let open =
            open.ok_or_else(|| Diagnostic::at(source, file.words[at].clone(), "this has no body"))?;
        at = file.after_group(open, ["{", "}"])?;
        let body = file.body(open + 1..at - 1)?;
        let names =
            Vec::from_iter(body.iter().map(|piece| piece.as_ref().map_or("", |it| it.step.name())));
        if names.windows(2).any(|pair| {
            value(pair[0]).is_some() && pair[1].starts_with("JUMP") && pair[1] != "JUMPDEST"
        }) {
            outline.counts_bytes = true;
        }
        // A jump from `pc` counts bytes, and a macro that is called may jump.
        if names.contains(&"PC") && ["JUMP", "JUMPI", ""].iter().any(|name| names.contains(name)) {
            let message = "this macro may jump from `pc`, so it is left alone";
            outline.omissions.push(Diagnostic::at(source, file.words[open].clone(), message));
        } else {
            outline.add(body);
        }
    }
    Ok(())
}

/// Outlines instructions that stand alone. Each must be understood.
pub(super) fn outline_listing(source: &str, outline: &mut Outline) -> Result<(), Error> {
    let words = words(source)?;
    let (mut body, mut rest) = (Vec::new(), &words[..]);
    while let Some(first) = rest.first() {
        let (step, length) = instruction(source, rest)?;
        let span = first.start..rest[length - 1].end;
        let is_one_line = !source[span.clone()].contains(['\n', '\r', '/']);
        body.push(is_one_line.then_some(Piece { span, step }));
        rest = &rest[length..];
    }
    outline.counts_bytes = has(&body, &["JUMP", "JUMPI", "JUMPDEST", "PC", "CODECOPY", "CODESIZE"]);
    outline.add(body);
    Ok(())
}
