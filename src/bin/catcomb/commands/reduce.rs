//! `catcomb reduce`

use catcomb::{Diagnostic, Dialect, Error, Limit, Quotations, Reduced, Term, Token, Trace};
use catcomb::{names, reduce};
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
    let own = as_the_language_runs(&term, args.trace, context)?;
    if let Some(output) = own.as_ref().and_then(|own| output_word(&own.term, context)) {
        // Reducing inside a quotation would change the text that is about to be printed.
        context.quotations = Quotations::Opaque;
        context.frontend.note(&format!(
            "the run stops at `{output}`, which prints; its text is left as with --opaque"
        ));
    }
    let result = match args.trace {
        true => trace(term, context),
        false => reduce(&term, &context.rules, context.quotations, &context.limits)
            .map(|reduced| report(&reduced.term, reduced.steps, context))
            .map_err(Error::from),
    };
    let differs = |own: &Reduced| match &result {
        Ok(report) => report.json["steps"] != own.steps,
        Err(_) => true,
    };
    if context.quotations == Quotations::Transparent && own.is_some_and(|own| differs(&own)) {
        let message = format!("{} itself does not reduce inside quotations", context.dialect);
        let help = "pass --opaque to leave them as they are written";
        context.frontend.warn(&Diagnostic::new(message).with_help(help));
    }
    result
}

/// What `term` comes to, if the language itself leaves quotations alone.
fn as_the_language_runs(
    term: &Term,
    is_traced: bool,
    context: &Context<'_>,
) -> Result<Option<Reduced>, Limit> {
    if !context.dialect.conventions().opaque {
        return Ok(None);
    }
    match reduce(term, &context.rules, Quotations::Opaque, &context.limits) {
        // The steps on the way to the limit are still to be shown.
        Err(_) if is_traced => Ok(None),
        reduced => reduced.map(Some),
    }
}

/// The dialect's word for printing, if it stands in `term` outside any quotation.
fn output_word(term: &Term, context: &Context<'_>) -> Option<&'static str> {
    let output = context.dialect.conventions().output?;
    let mut depth = 0;
    let mut outermost = term.tokens().iter().filter(|token| {
        depth += i64::from(**token == Token::Open) - i64::from(**token == Token::Close);
        depth == 0
    });
    outermost.any(|token| matches!(token, Token::Word(word) if &**word == output)).then_some(output)
}

/// The normal form, and beside it the numerals and words that it equals.
fn report(term: &Term, steps: u64, context: &mut Context<'_>) -> Report {
    let names = names(term, &context.rules, context.quotations, &context.limits);
    let names: Vec<String> = names.iter().map(|name| context.show(name)).collect();
    let mut text = context.show(term);
    let json = json!({ "term": text, "steps": steps, "names": names });
    match context.dialect == Dialect::default() {
        _ if names.is_empty() => {}
        true => text += &format!("  # {}", names.join(", ")),
        // Elsewhere `#` may be no comment, and the result must read back.
        false => context.frontend.note(&format!("this equals {}", names.join(", "))),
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
