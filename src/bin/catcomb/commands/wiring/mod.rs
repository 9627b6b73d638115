//! `catcomb wiring`

mod graph;
mod picture;
mod svg;

use catcomb::{Error, Name, Term};
use serde_json::{Value, json};

use super::{Context, Report, Status, opaque};

/// Draw which input of an effect goes where, and through which operations, as SVG
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A word, an effect, a shuffle, a lambda term or a program; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub goal: Option<String>,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let source = context.argument(args.goal.as_deref())?;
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
        false => (svg, Value::Null),
    };
    Ok(Report { status: Status::Yes, text, json })
}
