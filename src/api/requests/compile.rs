//! `catcomb compile`

use serde::Deserialize;
use serde_json::json;

use super::search::{bytecode, lemma_remark};
use super::{Context, Reply, Report, Status, fields, opaque};
use crate::{Algorithm, CompileOptions, Compiled, Dialect, Error, LemmaUse, compile};

/// Builds a program for a goal at once, in any base.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Compile {
    /// A word, an effect, a stack comment, a lambda term or a program; or else the host's input.
    pub goal: Option<String>,
    /// The words to use, or a named base, if not the algorithm's or the dialect's own.
    pub base: Option<String>,
    /// How to remove variables.
    #[serde(deserialize_with = "fields::algorithm")]
    pub algorithm: Algorithm,
    /// Whether to show each step with its rule.
    pub explain: bool,
    /// Which of the machine's costs is the size, if not its first.
    pub measure: Option<String>,
    /// Whether the text is bytecode, for a machine that has that.
    pub hex: bool,
}

pub(super) fn run(request: &Compile, context: &mut Context<'_>) -> Result<Reply<Compiled>, Error> {
    let algorithm = request.algorithm;
    let home = match (algorithm, context.dialect) {
        _ if context.has_own_machine => "",
        (Algorithm::Dentato, Dialect::Catcomb) => "dentato",
        (_, dialect) => dialect.base_name(),
    };
    let base = context.base(request.base.as_deref().unwrap_or(home))?;
    let source = context.argument(request.goal.as_deref())?;
    let goal = context.goal(&source)?;
    let options = CompileOptions {
        algorithm,
        quotations: context.quotations,
        explain: request.explain,
        dialect: context.dialect,
        measure: request.measure.clone(),
        ..CompileOptions::default()
    };
    let compiled = compile(&goal, &base, &context.rules, &options, &context.limits);
    let programs = compiled.as_ref().map(|it| std::slice::from_ref(&it.program));
    opaque::note_goal(&goal, programs.unwrap_or_default(), context);
    let compiled = compiled?;

    let program = context.show(&compiled.program);
    let mut json = json!({ "program": program, "size": compiled.size, "lemmas": compiled.lemmas });
    // Building from lemmas is what this command does, so only a mere copy is worth a remark.
    if compiled.lemmas == Some(LemmaUse::Copied) {
        context.host.note(&lemma_remark(LemmaUse::Copied));
    }
    let (mut lines, mut steps, mut last) = (Vec::new(), Vec::new(), None);
    for step in &compiled.steps {
        let (from, to) = (context.show(&step.from), context.show(&step.to));
        if last.replace(&step.to) != Some(&step.from) {
            lines.push(from.clone());
        }
        lines.push(format!("  == {to}  # {}", step.rule));
        steps.push(json!({ "from": from, "to": to, "rule": step.rule }));
    }
    if request.explain {
        json["steps"] = steps.into();
    }
    let bytecode = bytecode(std::slice::from_ref(&compiled.program), request.hex, context)?
        .map(|all| all.concat());
    bytecode.iter().for_each(|bytecode| json["bytecode"] = bytecode.as_str().into());
    lines.push(bytecode.filter(|_| request.hex).unwrap_or(program));
    Ok(Report { status: Status::Yes, text: lines.join("\n"), json }.with(compiled))
}
