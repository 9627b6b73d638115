//! The straight-line code of solc's assembly JSON.
//!
//! Code is any list under the key `.code`, however deep, so `--asm-json`, `--combined-json asm` and
//! the standard JSON output are all read alike. There a jump's target is a tag and an immutable is a
//! name, which solc resolves when it imports the assembly again.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::body::Body;
use super::instruction::{Symbol, least_width, named, number, push, symbolic, width};
use crate::calculus::syntax::poll_reading;
use crate::languages::common::source::{Edit, Outline, Spanned};
use crate::stackcode::ir::Instruction;
use crate::support::error::{Diagnostic, Error, span_in};

/// solc nests code about ten levels deep, and two more for each contract that a contract creates.
const DEEPEST: usize = 64;

/// The outputs that solc makes from an assembly, as standard JSON and `--combined-json` name them.
const DERIVED_KEYS: [&str; 12] = [
    "assembly",
    "bytecode",
    "deployedBytecode",
    "gasEstimates",
    "bin",
    "bin-runtime",
    "opcodes",
    "srcmap",
    "srcmap-runtime",
    "function-debug",
    "function-debug-runtime",
    "ethdebug",
];
/// The headings under which its command line prints them.
const DERIVED_HEADINGS: [&str; 4] =
    ["Binary", "Binary of the runtime part", "Opcodes", "Gas estimation"];

#[derive(Deserialize)]
struct AssemblyItem {
    name: String,
    value: Option<String>,
}

impl AssemblyItem {
    /// `None` for a tag, and for whatever is not known here.
    fn step(&self) -> Option<Instruction> {
        let value = self.value.as_deref().unwrap_or_default();
        let symbol = match &*self.name {
            "PUSH" => match number(&format!("0x{value}"))? {
                zero if zero == 0 => Symbol::Zero,
                value => return Some(push(value, least_width(value))),
            },
            "PUSH [tag]" | "PUSH [$]" | "PUSH #[$]" | "PUSH data" | "PUSHSIZE" => Symbol::Offset,
            "PUSHIMMUTABLE" => Symbol::Sized(32),
            "PUSHLIB" => Symbol::Sized(20),
            name => return named(name).filter(|_| width(name) == 0 && value.is_empty()),
        };
        let label = match symbol {
            Symbol::Zero => "PUSH 0".to_owned(),
            _ => format!("{} {value}", self.name),
        };
        Some(symbolic(symbol, label.trim_end()))
    }
}

fn place(source: &str, part: &RawValue) -> Range<usize> {
    span_in(source, part.get())
}

/// The JSON texts in `source`. With `--asm-json`, solc prints lines of its own between them.
fn documents(source: &str) -> Result<Vec<&RawValue>, Diagnostic> {
    let (mut documents, mut rest) = (Vec::new(), source.trim_start());
    while !rest.is_empty() {
        if !rest.starts_with('{') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
            continue;
        }
        let document = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(rest));
        let document = document.map_err(|error| {
            let before: usize =
                rest.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let at = source.len() - rest.len() + before + error.column().saturating_sub(1);
            let at =
                (0..=at.min(source.len())).rfind(|&at| source.is_char_boundary(at)).unwrap_or(0);
            let message = error.to_string();
            let why = message.split(" at line ").next().unwrap_or_default();
            Diagnostic::at(source, at..at, format!("this is not JSON: {why}"))
        })?;
        rest = source[place(source, document).end..].trim_start();
        documents.push(document);
    }
    Ok(documents)
}

/// What solc's JSON holds.
#[derive(Default)]
struct Contents<'a> {
    /// The lists of instructions, in the order of the file.
    lists: Vec<&'a RawValue>,
    /// The outputs beside an assembly that solc has made from it.
    derived: BTreeSet<&'static str>,
}

fn contents(source: &str) -> Result<Contents<'_>, Error> {
    let mut waiting = Vec::from_iter(documents(source)?.into_iter().map(|document| (document, 0)));
    let mut contents = Contents::default();
    while let Some((value, depth)) = waiting.pop() {
        poll_reading(source)?;
        let Ok(object) = serde_json::from_str::<BTreeMap<String, &RawValue>>(value.get()) else {
            continue;
        };
        if depth == DEEPEST {
            return Err(
                Diagnostic::at(source, place(source, value), "this is nested too deeply").into()
            );
        }
        if object.contains_key("legacyAssembly") || object.contains_key("asm") {
            contents.derived.extend(DERIVED_KEYS.iter().filter(|key| object.contains_key(**key)));
        }
        for (key, value) in object {
            match &*key {
                ".code" => contents.lists.push(value),
                "ast" | "AST" => {}
                _ => waiting.push((value, depth + 1)),
            }
        }
    }
    contents.lists.sort_by_key(|list| place(source, list).start);
    Ok(contents)
}

/// The code of each list that may be shortened. The others are warned of in `outline`.
pub(super) fn bodies(source: &str, outline: &mut Outline) -> Result<Vec<Body>, Error> {
    let Contents { lists, derived } = contents(source)?;
    outline.if_changed.extend(stale_outputs(source, derived));
    if lists.is_empty() {
        let help = "ask solc for `--asm-json`, or for the output `evm.legacyAssembly`";
        return Err(Diagnostic::new("this JSON holds no assembly").with_help(help).into());
    }
    let mut bodies = Vec::new();
    for list in lists {
        let fail = |part, message| Diagnostic::at(source, place(source, part), message);
        let items: Vec<&RawValue> =
            serde_json::from_str(list.get()).map_err(|_| fail(list, "expected a list"))?;
        let (mut body, mut cause, mut follows_number) = (Body::new(), None, false);
        for item in items {
            poll_reading(source)?;
            let instruction: AssemblyItem = serde_json::from_str(item.get())
                .map_err(|_| fail(item, "expected an instruction: an object with a `name`"))?;
            let name = &*instruction.name;
            let is_jump = name == "JUMP" || name == "JUMPI";
            if name == "PC" || name == "VERBATIM" || is_jump && follows_number {
                cause.get_or_insert(item);
            }
            follows_number = name == "PUSH";
            body.push(instruction.step().map(|step| Spanned { span: place(source, item), step }));
        }
        let message = "this may depend on where its bytes lie, so its list of code is left alone";
        match cause {
            Some(item) => outline.omissions.push(fail(item, message)),
            None => bodies.push(body),
        }
    }
    Ok(bodies)
}

/// A warning if `source` has outputs that no longer fit once its assembly has changed.
fn stale_outputs(source: &str, mut stale: BTreeSet<&'static str>) -> Option<Diagnostic> {
    let headings = source.lines().filter_map(|line| line.trim_end().strip_suffix(':'));
    stale.extend(headings.filter_map(|line| DERIVED_HEADINGS.iter().find(|it| **it == line)));
    if stale.is_empty() {
        return None;
    }
    let names = Vec::from_iter(stale.iter().map(|name| format!("`{name}`"))).join(", ");
    let message = format!("only the assembly is shortened; the old code is still in {names}");
    let help = "have solc import the assembly, with the same `evmVersion` and the optimiser off";
    Some(Diagnostic::new(message).with_help(help))
}

/// The JSON of the instruction `name`, with the place in the source that the item `model` has.
fn item(name: &str, model: &str) -> String {
    let mut item: Map<String, Value> = serde_json::from_str(model).unwrap_or_default();
    item.shift_remove("value");
    item.insert("name".into(), name.into());
    Value::Object(item).to_string()
}

/// An instruction that `old` has keeps its item, and so its place in the Solidity source. A new one
/// gets the place of the instruction before it.
pub(super) fn edit(source: &str, old: &[Spanned], new: &[Instruction]) -> Edit {
    let text = |at: usize| &source[old[at].span.clone()];
    let (mut is_used, mut model) = (vec![false; old.len()], 0);
    let mut write = |step: &Instruction| {
        let same = (0..old.len()).filter(|&at| old[at].step == *step);
        let Some(at) = same.min_by_key(|&at| is_used[at]) else {
            return item(step.name(), text(model));
        };
        (is_used[at], model) = (true, at);
        text(at).to_owned()
    };
    let separator = old.get(1).map_or(",", |second| &source[old[0].span.end..second.span.start]);
    let text = Vec::from_iter(new.iter().map(&mut write)).join(separator);
    let mut span = old[0].span.start..old[old.len() - 1].span.end;
    // With all its items, one comma goes.
    if new.is_empty() {
        match (
            source[span.end..].trim_start().strip_prefix(','),
            source[..span.start].trim_end().strip_suffix(','),
        ) {
            (Some(after), _) => span.end = source.len() - after.trim_start().len(),
            (_, Some(before)) => span.start = before.len(),
            _ => {}
        }
    }
    Edit { span, text }
}
