//! `catcomb reduce`

use catcomb::{Error, Limit, Term, Trace, reduce};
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
    let text = context.show(&reduced.term);
    Ok(Report { status: Status::Yes, json: json!({ "term": text, "steps": reduced.steps }), text })
}

fn trace(term: Term, context: &mut Context<'_>) -> Result<Report, Error> {
    let mut trace = Trace::new(term, &context.rules, context.quotations, &context.limits);
    let (mut steps, mut kept, mut kept_bytes) = (0u64, Vec::new(), 0);
    for step in &mut trace {
        let step = step?;
        let (text, redex) = context.show_step(&step);
        let parts = [&text[..redex.start], &text[redex.clone()], &text[redex.end..]];
        let [before, redex, after] = parts;
        steps += 1;
        if !context.json {
            context.frontend.line(&format!("{before}«{redex}»{after}  # {}", step.rule));
            continue;
        }
        kept_bytes += 4 * text.len() + 2048;
        if kept_bytes > context.limits.memory {
            return Err(Limit::Memory(context.limits.memory).into());
        }
        kept.push(json!({ "rule": &*step.rule, "before": before, "redex": redex, "after": after }));
    }
    let text = context.show(trace.term());
    let json = json!({ "term": text, "steps": steps, "trace": kept });
    Ok(Report { status: Status::Yes, text, json })
}
