//! A file that holds EVM code: its kind, its runs, and what to say once it is shortened.

use super::body::{Body, add_runs, has, spanned};
use super::costs::{BYTES, most_growth};
use super::instruction::machine;
use super::{bytecode, huff, solc, text};
use crate::languages::common::source::{Dictionary, Outline, SourceFile};
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Error};

const SIZE_LIMITS: &str =
    "a contract may have 24,576 bytes of code, and 49,152 with its constructor";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Solc,
    Bytecode,
    Huff,
    Listing,
}

pub(crate) fn format(source: &str) -> Format {
    let start = source.trim_start();
    if start.starts_with('{') || start.starts_with("=======") {
        Format::Solc
    } else if bytecode::bytes(source).is_some() {
        Format::Bytecode
    } else if source.contains("#define") || source.contains("#include") {
        Format::Huff
    } else {
        Format::Listing
    }
}

/// How to read one file, and each shortened version of it. Bytecode is read as the listing that it
/// stands for, so it does not come here.
pub(crate) struct File(Reading);

enum Reading {
    Solc,
    Huff(huff::Project),
    Listing,
}

impl File {
    /// `others` are the texts of the other files of its project, in any order.
    pub fn new<'a>(source: &'a str, others: impl Iterator<Item = &'a str>) -> Result<File, Error> {
        Ok(File(match format(source) {
            Format::Solc => Reading::Solc,
            Format::Huff => {
                let others = others.filter(|text| format(text) == Format::Huff);
                Reading::Huff(huff::Project::around(source, others)?)
            }
            Format::Bytecode | Format::Listing => Reading::Listing,
        }))
    }

    pub fn outline(&self, text: &str) -> Result<Outline, Error> {
        let mut outline = blank_outline();
        self.fill(text, &mut outline)?;
        Ok(outline)
    }

    fn fill(&self, text: &str, outline: &mut Outline) -> Result<(), Error> {
        self.bodies(text, outline)?.into_iter().for_each(|body| add_runs(outline, body));
        Ok(())
    }

    /// The code of `text`. All else that is learnt of it goes to `outline`.
    fn bodies(&self, text: &str, outline: &mut Outline) -> Result<Vec<Body>, Error> {
        match &self.0 {
            Reading::Solc => solc::bodies(text, outline),
            Reading::Huff(project) => project.bodies(text, outline),
            Reading::Listing => Ok(vec![listing(text, outline)?]),
        }
    }

    /// What the user should know now that the text `old` has become `new`.
    pub fn warnings(&self, old: &str, new: &str) -> Result<Vec<Diagnostic>, Error> {
        if old == new {
            return Ok(Vec::new());
        }
        let steps = |text| -> Result<Vec<Vec<Instruction>>, Error> {
            let steps = |body: Body| body.into_iter().flatten().map(|it| it.step).collect();
            Ok(self.bodies(text, &mut blank_outline())?.into_iter().map(steps).collect())
        };
        let (before, after) = (steps(old)?, steps(new)?);
        let grown = before.iter().zip(&after).filter_map(|(before, after)| {
            let growth = most_growth(before, after, BYTES);
            (growth > 0).then_some((growth, after))
        });
        let bytes = |count: i64| format!("up to {count} byte{}", if count == 1 { "" } else { "s" });
        let messages = match &self.0 {
            Reading::Huff(_) => {
                let growth = grown.map(|(growth, _)| growth).reduce(|sum, more| sum + more);
                Vec::from_iter(growth.map(|it| {
                    format!(
                        "macros grow by {}, and a contract by more if it repeats them",
                        bytes(it)
                    )
                }))
            }
            Reading::Solc | Reading::Listing => Vec::from_iter(grown.map(|(growth, after)| {
                let size = machine().size(after);
                format!("code grows by {}, to about {size} without its data", bytes(growth))
            })),
        };
        let mut warnings = Vec::from_iter(
            messages.into_iter().map(|it| Diagnostic::new(it).with_help(SIZE_LIMITS)),
        );
        if let Reading::Solc = self.0 {
            warnings.extend(solc::stale_outputs(old)?);
        }
        Ok(warnings)
    }
}

fn blank_outline() -> Outline {
    Outline::new(Dictionary::new("evm", false))
}

/// Reads instructions that stand alone. Each must be understood.
fn listing(source: &str, outline: &mut Outline) -> Result<Body, Error> {
    let words = text::words(source)?;
    let (mut body, mut rest) = (Vec::new(), &words[..]);
    while let Some(first) = rest.first() {
        let (step, length) = text::instruction(source, rest)?;
        body.push(spanned(source, first.start..rest[length - 1].end, step));
        rest = &rest[length..];
    }
    outline.counts_bytes = has(&body, &["JUMP", "JUMPI", "JUMPDEST", "PC", "CODECOPY", "CODESIZE"])
        || has(&body, &["ADDRESS"]) && has(&body, &["EXTCODECOPY"]);
    Ok(body)
}

/// The files that a Huff file includes.
pub(super) fn includes(file: &SourceFile) -> Vec<String> {
    match format(&file.code) {
        Format::Huff => huff::includes(&file.code),
        _ => Vec::new(),
    }
}
