//! `catcomb reduce`

use catcomb::{Dialect, Error, Limit, Term, Trace, names, reduce};
use serde_json::json;

use super::{Context, Report, Status};

/// Reduce a term to its normal form
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The term; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub term: Option<String>,
    /// Show every step, with its redex marked and its rule named
    #[arg(long)]
    pub trace: bool,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let source = context.argument(args.term.as_deref())?;
    let term = context.term(&source)?;
    if args.trace {
        return trace(term, context);
    }
    let reduced = reduce(&term, &context.rules, context.quotations, &context.limits)?;
    Ok(report(&reduced.term, reduced.steps, context))
}

/// The normal form, and beside it the numerals and words that it equals.
fn report(term: &Term, steps: u64, context: &mut Context<'_>) -> Report {
    let names = names(term, &context.rules, context.quotations, &context.limits);
    let names: Vec<String> = names.iter().map(|name| context.show(name)).collect();
    let mut text = context.show(term);
    let json = json!({ "term": text, "steps": steps, "names": names });
    match context.dialect {
        _ if names.is_empty() => {}
        Dialect::Catcomb => text += &format!("  # {}", names.join(", ")),
        // Elsewhere `#` may be no comment, and the result must read back.
        _ => context.frontend.note(&format!("this equals {}", names.join(", "))),
    }
    Report { status: Status::Yes, json, text }
}

fn trace(term: Term, context: &mut Context<'_>) -> Result<Report, Error> {
    let mut trace = Trace::new(term, &context.rules, context.quotations, &context.limits);
    let (mut steps, mut kept, mut kept_bytes) = (0u64, Vec::new(), 0);
    for step in &mut trace {
        let step = step?;
        let (text, redex) = context.show_step(&step);
        let parts = [&text[..redex.start], &text[redex.clone()], &text[redex.end..]];
        let [before, redex, after] = parts;
        let rule = context.dialect.show_word(&step.rule, &context.rules);
        steps += 1;
        if !context.json {
            context.frontend.line(&format!("{before}«{redex}»{after}  # {rule}"));
            continue;
        }
        kept_bytes += 4 * text.len() + 2048;
        if kept_bytes > context.limits.memory {
            return Err(Limit::Memory(context.limits.memory).into());
        }
        kept.push(json!({ "rule": rule, "before": before, "redex": redex, "after": after }));
    }
    let mut report = report(&trace.term().clone(), steps, context);
    report.json["trace"] = kept.into();
    Ok(report)
}
