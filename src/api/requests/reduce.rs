//! `catcomb reduce`

use serde::Deserialize;
use serde_json::json;

use super::{Context, Reply, Report, Status};
use crate::{Diagnostic, Dialect, Error, Limit, Quotations, Reduced, Term, Token, Trace};
use crate::{names, reduce};

/// Reduces a term to its normal form.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Reduce {
    /// The term, or else the host's input.
    pub term: Option<String>,
    /// Whether to show each step: in the JSON if that is asked for, and else as a line to the host.
    pub trace: bool,
}

pub(super) fn run(request: &Reduce, context: &mut Context<'_>) -> Result<Reply<Reduced>, Error> {
    context.refuse_own_machine()?;
    let source = context.argument(request.term.as_deref())?;
    let term = context.term(&source)?;
    let own = as_the_language_runs(&term, request.trace, context)?;
    if let Some(output) = own.as_ref().and_then(|own| output_word(&own.term, context)) {
        // Reducing inside a quotation would change the text that is about to be printed.
        context.quotations = Quotations::Opaque;
        context.host.note(&format!(
            "the run stops at `{output}`, which prints; its text is left as with --opaque"
        ));
    }
    let result = match request.trace {
        true => trace(term, context),
        false => reduce(&term, &context.rules, context.quotations, &context.limits)
            .map(|reduced| reply(reduced, context))
            .map_err(Error::from),
    };
    let differs = |own: &Reduced| match &result {
        Ok(reply) => reply.result.steps != own.steps,
        Err(_) => true,
    };
    if context.quotations == Quotations::Transparent && own.is_some_and(|own| differs(&own)) {
        let message = format!("{} itself does not reduce inside quotations", context.dialect);
        let help = "pass --opaque to leave them as they are written";
        context.host.warn(&Diagnostic::new(message).with_help(help));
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
fn reply(reduced: Reduced, context: &mut Context<'_>) -> Reply<Reduced> {
    let Reduced { term, steps } = &reduced;
    let names = names(term, &context.rules, context.quotations, &context.limits);
    let names: Vec<String> = names.iter().map(|name| context.show(name)).collect();
    let mut text = context.show(term);
    let json = json!({ "term": text, "steps": steps, "names": names });
    match context.dialect == Dialect::default() {
        _ if names.is_empty() => {}
        true => text += &format!("  # {}", names.join(", ")),
        // Elsewhere `#` may be no comment, and the result must read back.
        false => context.host.note(&format!("this equals {}", names.join(", "))),
    }
    Report { status: Status::Yes, json, text }.with(reduced)
}

fn trace(term: Term, context: &mut Context<'_>) -> Result<Reply<Reduced>, Error> {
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
            context.host.line(&format!("{before}«{redex}»{after}  # {rule}"));
            continue;
        }
        kept_bytes += 4 * text.len() + 2048;
        if kept_bytes > context.limits.memory {
            return Err(Limit::Memory(context.limits.memory).into());
        }
        kept.push(json!({ "rule": rule, "before": before, "redex": redex, "after": after }));
    }
    let mut reply = reply(Reduced { term: trace.term().clone(), steps }, context);
    reply.json["trace"] = kept.into();
    Ok(reply)
}
