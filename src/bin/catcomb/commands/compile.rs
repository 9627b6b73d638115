//! `catcomb compile`

use catcomb::{Algorithm, CompileOptions, Dialect, Error, LemmaUse, compile};
use serde_json::json;

use super::search::{bytecode, lemma_remark};
use super::{Context, Report, Status, opaque};

/// Build a program for a goal at once, in any base
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A word, an effect, a shuffle, a lambda term or a program; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub goal: Option<String>,
    /// The words to use, or a named base [default: the algorithm's or the dialect's own]
    #[arg(long, short, value_name = "B", allow_hyphen_values = true)]
    pub base: Option<String>,
    /// How to remove variables
    #[arg(long, value_enum, default_value = "best")]
    pub algorithm: Choice,
    /// Show each step with its rule
    #[arg(long)]
    pub explain: bool,
    /// Which of a machine's costs is the size [default: length, or the machine's first]
    #[arg(long, value_name = "NAME")]
    pub measure: Option<String>,
    /// Print EVM code as bytecode
    #[arg(long)]
    pub hex: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Choice {
    /// Brent Kerby's algorithm
    Kerby,
    /// Remo Dentato's rules
    Dentato,
    /// Never larger than either, and far smaller for many variables
    Best,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let algorithm = match args.algorithm {
        Choice::Kerby => Algorithm::Kerby,
        Choice::Dentato => Algorithm::Dentato,
        Choice::Best => Algorithm::Best,
    };
    let home = match (algorithm, context.dialect) {
        _ if context.has_own_machine => "",
        (Algorithm::Dentato, Dialect::Catcomb) => "dentato",
        (_, dialect) => dialect.base_name(),
    };
    let base = context.base(args.base.as_deref().unwrap_or(home))?;
    let source = context.argument(args.goal.as_deref())?;
    let goal = context.goal(&source)?;
    let mut options = CompileOptions::default();
    (options.algorithm, options.quotations) = (algorithm, context.quotations);
    (options.explain, options.dialect) = (args.explain, context.dialect);
    options.measure.clone_from(&args.measure);
    let compiled = compile(&goal, &base, &context.rules, &options, &context.limits);
    let programs = compiled.as_ref().map(|it| std::slice::from_ref(&it.program));
    opaque::note_goal(&goal, programs.unwrap_or_default(), context);
    let compiled = compiled?;

    let program = context.show(&compiled.program);
    let mut json = json!({ "program": program, "size": compiled.size, "lemmas": compiled.lemmas });
    // Building from lemmas is what this command does, so only a mere copy is worth a remark.
    if compiled.lemmas == Some(LemmaUse::Copied) {
        context.frontend.note(&lemma_remark(LemmaUse::Copied));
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
    if args.explain {
        json["steps"] = steps.into();
    }
    let bytecode = bytecode(std::slice::from_ref(&compiled.program), args.hex, context)?
        .map(|all| all.concat());
    bytecode.iter().for_each(|bytecode| json["bytecode"] = bytecode.as_str().into());
    lines.push(bytecode.filter(|_| args.hex).unwrap_or(program));
    Ok(Report { status: Status::Yes, text: lines.join("\n"), json })
}
