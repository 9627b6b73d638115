//! `catcomb wiring`

mod graph;
mod picture;
mod svg;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Context, Reply, Report, Status, opaque};
use crate::{Error, Name, Term};

/// Draws which input of an effect goes where, and through which operations. The result is SVG.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Wiring {
    /// A word, an effect, a stack comment, a lambda term or a program; or else the host's input.
    pub goal: Option<String>,
}

pub(super) fn run(request: &Wiring, context: &mut Context<'_>) -> Result<Reply<String>, Error> {
    let source = context.argument(request.goal.as_deref())?;
    let goal = context.goal(&source)?;
    let (title, svg) = match context.machine.dataflow(&goal, &context.rules, &context.limits) {
        Ok(Some(dataflow)) => {
            let title = Vec::from_iter(source.split_whitespace()).join(" ");
            let svg = graph::draw(&dataflow, &title, &context.limits)?;
            (title, svg)
        }
        Err(error) if context.has_own_machine || matches!(error, Error::Limit(_)) => {
            return Err(error);
        }
        // What is no straight-line code is still a term, with its operations inert.
        _ => {
            opaque::note_goal(&goal, &[], context);
            let effect = goal.effect(&context.rules, context.quotations, &context.limits)?;
            let title = context.show_effect(&effect);
            let spell = |word: &Name| context.show(&Term::word(word.clone()));
            let svg = picture::draw(&effect, &title, &spell, &context.limits)?;
            (title, svg)
        }
    };
    // A picture can be large, so only the form that will be shown is kept.
    let (text, json) = match context.json {
        true => (String::new(), json!({ "effect": title, "svg": svg })),
        false => (svg.clone(), Value::Null),
    };
    Ok(Report { status: Status::Yes, text, json }.with(svg))
}
