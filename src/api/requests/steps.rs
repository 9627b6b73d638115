//! The start of a reduction, in the form that the playground draws.

use serde::Deserialize;
use serde_json::{Value, json};

use super::drawn_tokens::{DrawnToken, drawn_tokens};
use super::{Context, Reply, Status};
use crate::{Error, Term, Trace};

/// Gives the first terms of a reduction, no more than a person can follow. It warns of nothing.
///
/// The reply has no text. Its JSON has the tokens of each term, and the redex that leads on from it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Steps {
    /// The term, or else the host's input.
    pub term: Option<String>,
}

const MOST_STEPS: usize = 1000;
/// What a trace may use, in bytes: enough for a term of 4,096 tokens, more than anyone can take in.
const TERM_MEMORY: usize = 256 << 10;
/// Over all steps. A token takes a few hundred bytes as JSON values.
const MOST_TOKENS: usize = 50_000;
const MOST_TEXT: usize = 2 << 20;

pub(super) fn run(request: &Steps, context: &mut Context<'_>) -> Result<Reply<Vec<Term>>, Error> {
    let source = context.argument(request.term.as_deref())?;
    let (term, _) = context.parse(&source, || context.dialect.read(&source, &context.rules))?;
    if term.tokens().len() > MOST_TOKENS {
        return Err(Error::Unknown(format!(
            "a term of more than {MOST_TOKENS} tokens is not drawn"
        )));
    }
    let mut terms = Vec::new();
    let mut limits = context.limits.clone();
    limits.memory = limits.memory.min(TERM_MEMORY);
    let mut trace = Trace::new(term, &context.rules, context.quotations, &limits);
    let (mut frames, mut tokens, mut bytes) = (Vec::new(), 0, 0);
    let is_whole = loop {
        let step = match trace.next() {
            Some(Ok(step)) => step,
            end => {
                terms.push(trace.term().clone());
                frames.push(frame(trace.term(), context));
                break end.is_none();
            }
        };
        let mut frame = frame(&step.term, context);
        tokens += step.term.tokens().len();
        terms.push(step.term);
        bytes += frame["text"].as_str().map_or(0, str::len);
        if frames.len() == MOST_STEPS || tokens > MOST_TOKENS || bytes > MOST_TEXT {
            frames.push(frame);
            break false;
        }
        let rule = context.rules.get(&step.rule, &limits).ok().flatten();
        frame["rule"] = rule.map_or(step.rule.to_string(), |rule| context.show_rule(&rule)).into();
        frame["redex"] = json!([step.redex.start, step.redex.end]);
        frames.push(frame);
    };
    let status = if is_whole { Status::Yes } else { Status::Limit };
    Ok(Reply {
        result: terms,
        status,
        text: None,
        json: json!({ "frames": frames, "whole": is_whole }),
    })
}

/// A token is `[kind, text]`. A variable has its name too, which decides its colour.
fn frame(term: &Term, context: &Context<'_>) -> Value {
    let token = |piece| match piece {
        DrawnToken::Open => json!(["open"]),
        DrawnToken::Close => json!(["close"]),
        DrawnToken::Hidden => json!(["hidden"]),
        DrawnToken::Bound(name, suffix) => json!(["variable", format!("{name}{suffix}"), &*name]),
        DrawnToken::Word(word) => {
            let text = context.show(&Term::word(word.clone()));
            if context.rules.defines(&word) {
                json!(["word", text])
            } else {
                json!(["variable", text, text])
            }
        }
    };
    json!({ "text": context.show(term), "tokens": drawn_tokens(term).into_iter().map(token).collect::<Value>() })
}
