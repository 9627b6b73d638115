//! `catcomb translate`

use catcomb::{Error, Notation};
use serde_json::json;

use super::{Context, Report, Status};

/// Translate a term between dialects, combinatory logic and the lambda calculus
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The term; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub term: Option<String>,
    /// The term's notation: classical, lambda or a dialect [default: that of --dialect]
    #[arg(long, value_name = "NAME")]
    pub from: Option<Notation>,
    /// The notation to write it in [default: that of --dialect]
    #[arg(long, value_name = "NAME")]
    pub to: Option<Notation>,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let own = Notation::Dialect(context.dialect);
    let source = context.argument(args.term.as_deref())?;
    let (term, warnings) = args.from.unwrap_or(own).read(&source, &context.rules)?;
    warnings.iter().for_each(|warning| context.frontend.warn(warning));
    let to = args.to.unwrap_or(own);
    let text = to.write(&term, &context.rules, context.quotations, &context.limits)?;
    Ok(Report { status: Status::Yes, json: json!({ "term": text }), text })
}
