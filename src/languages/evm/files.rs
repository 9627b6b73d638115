//! A file that holds EVM code: its kind, its runs, and what to say once it is shortened.

use std::ops::Range;

use super::body::{Body, add_runs, has, spanned};
use super::bytecode::Disassembly;
use super::costs::{BYTES, most_growth};
use super::instruction::{display, machine};
use super::{bytecode, costs, huff, solc, text};
use crate::languages::Dialect;
use crate::languages::common::source::{
    Acceptance, Case, Dictionary, Edit, Format, Outline, Setting, SourceFile, Spanned, WordStyle,
    stale_comments,
};
use crate::stackcode::ir::{Instruction, InstructionSet};
use crate::support::error::{Diagnostic, Error};
use crate::support::name::Name;

const SIZE_LIMITS: &str =
    "a contract may have 24,576 bytes of code, and 49,152 with its constructor";

fn is_solc(source: &str) -> bool {
    source.trim_start().starts_with('{') || source.trim_start().starts_with("=======")
}

fn is_huff(source: &str) -> bool {
    !is_solc(source) && (source.contains("#define") || source.contains("#include"))
}

struct File<'a> {
    source: &'a str,
    contents: Contents<'a>,
}

enum Contents<'a> {
    Solc,
    Bytecode(Disassembly),
    Huff(Box<huff::Project<'a>>),
    Listing,
}

pub(super) fn open(setting: Setting<'_>) -> Result<Box<dyn Format + '_>, Error> {
    let source = &*setting.file.text;
    let contents = if is_solc(source) {
        Contents::Solc
    } else if let Some(code) = bytecode::bytes(source) {
        Contents::Bytecode(bytecode::disassemble(source, code)?)
    } else if is_huff(source) {
        let others = setting.files.iter().filter(|file| is_huff(&file.text));
        Contents::Huff(Box::new(huff::Project::around(setting.file, others)?))
    } else {
        Contents::Listing
    };
    Ok(Box::new(File { source, contents }))
}

impl File<'_> {
    /// How it writes words. JSON has none.
    fn style(&self) -> Option<WordStyle> {
        let case = match self.contents {
            Contents::Solc => return None,
            Contents::Huff(_) => Case::Lower,
            Contents::Bytecode(_) | Contents::Listing => Case::Imitated,
        };
        Some(WordStyle { quotes: ["[", "]"], case })
    }

    /// A warning wherever the code may have grown, as it can when gas is the measure.
    fn growth(&self, old: &Outline, new: &Outline) -> Vec<Diagnostic> {
        let grown = old.bodies.iter().zip(&new.bodies).filter_map(|(before, after)| {
            let growth = most_growth(before, after, BYTES);
            (growth > 0).then_some((growth, after))
        });
        let bytes = |count: i64| format!("up to {count} byte{}", if count == 1 { "" } else { "s" });
        let messages = match self.contents {
            Contents::Huff(_) => {
                let growth = grown.map(|(growth, _)| growth).reduce(|sum, more| sum + more);
                Vec::from_iter(growth.map(|it| {
                    format!(
                        "macros grow by {}, and a contract by more if it repeats them",
                        bytes(it)
                    )
                }))
            }
            _ => Vec::from_iter(grown.map(|(growth, after)| {
                let size = machine().size(after);
                format!("code grows by {}, to about {size} without its data", bytes(growth))
            })),
        };
        messages.into_iter().map(|it| Diagnostic::new(it).with_help(SIZE_LIMITS)).collect()
    }
}

impl Format for File<'_> {
    fn text(&self) -> &str {
        match &self.contents {
            Contents::Bytecode(listing) => &listing.text,
            _ => self.source,
        }
    }

    fn outline(&self, text: &str) -> Result<Outline, Error> {
        let mut outline = Outline::new(Dictionary::new(Dialect::Evm));
        let bodies = match &self.contents {
            Contents::Solc => solc::bodies(text, &mut outline)?,
            Contents::Huff(project) => project.bodies(text, &mut outline)?,
            Contents::Bytecode(_) | Contents::Listing => vec![listing(text, &mut outline)?],
        };
        for body in bodies {
            outline.bodies.push(body.iter().flatten().map(|it| it.step.clone()).collect());
            add_runs(&mut outline, body);
        }
        Ok(outline)
    }

    fn edits(&self, text: &str, old: &[Spanned], new: &[Instruction]) -> Vec<Edit> {
        match self.style() {
            Some(style) => style.edits(text, old, new),
            None => vec![solc::edit(text, old, new)],
        }
    }

    fn show(&self, text: &str, run: &[Spanned], more: &str) -> String {
        match self.style() {
            Some(style) => style.show(text, run, more),
            None => Vec::from_iter(run.iter().map(|it| display(it.step.name()))).join(" "),
        }
    }

    fn word_name(&self, typed: &str) -> Name {
        typed.to_uppercase().into()
    }

    fn remarks(&self, replaced: &[&[Spanned]], old: &Outline, new: &Outline) -> Vec<Diagnostic> {
        let mut warnings =
            self.style().map_or(Vec::new(), |_| stale_comments(self.text(), replaced));
        warnings.extend(self.growth(old, new));
        warnings
    }

    fn acceptance(&self, measure: Option<&str>) -> Acceptance {
        costs::acceptance(measure)
    }

    fn fallbacks(&self, machine: &InstructionSet, measure: Option<&str>) -> Vec<InstructionSet> {
        let blends = if measure.is_none() { &costs::BLENDS[..] } else { &[] };
        blends.iter().map(|weights| machine.blended(weights)).collect()
    }

    fn is_writable(&self, outline: &Outline) -> bool {
        !outline.counts_bytes && !matches!(self.contents, Contents::Bytecode(_))
    }

    fn origin(&self, span: Range<usize>) -> Option<(usize, Range<usize>)> {
        let Contents::Bytecode(listing) = &self.contents else { return None };
        listing.origin(span)
    }
}

/// Reads instructions that stand alone. Each must be understood.
fn listing(source: &str, outline: &mut Outline) -> Result<Body, Error> {
    let steps = text::instructions(source)?.into_iter();
    let body: Body = steps.map(|it| spanned(source, it.span, it.step)).collect();
    outline.counts_bytes = has(&body, &["JUMP", "JUMPI", "JUMPDEST", "PC", "CODECOPY", "CODESIZE"])
        || has(&body, &["ADDRESS"]) && has(&body, &["EXTCODECOPY"]);
    Ok(body)
}

/// The files that a Huff file includes.
pub(super) fn includes(file: &SourceFile) -> Vec<String> {
    if is_huff(&file.text) { huff::includes(file) } else { Vec::new() }
}

/// Whether `source` can only be solc's JSON or bytecode, which have no extension of their own.
pub(super) fn is_compiled(source: &str) -> bool {
    let text = source.trim();
    let digits = text.strip_prefix("0x").unwrap_or(text);
    text.starts_with(['{', '='])
        || !text.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}
