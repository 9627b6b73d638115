//! `catcomb equal`

use catcomb::{Comparison, Error, Limit, Term, Theory, Verdict};
use serde_json::{Value, json};

use super::{Context, Report, Status, opaque};

/// Say whether two terms are equal, and in which theory
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The first term
    #[arg(allow_hyphen_values = true)]
    pub left: String,
    /// The second term; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub right: Option<String>,
    #[command(flatten)]
    pub theory: TheoryArgs,
}

#[derive(Debug, clap::Args)]
pub struct TheoryArgs {
    /// Assume that the stack is never short of items, so that `swap swap` does nothing
    #[arg(long)]
    pub eta: bool,
}

impl TheoryArgs {
    pub fn theory(&self, context: &Context<'_>) -> Result<Theory, Error> {
        match (self.eta, Theory::from(context.quotations)) {
            (true, Theory::Opaque) => {
                let error = catcomb::Diagnostic::new("--eta and --opaque name different theories");
                Err(error.with_help("eta includes reduction inside quotations; give one").into())
            }
            (true, _) => Ok(Theory::Eta),
            (false, theory) => Ok(theory),
        }
    }
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let theory = args.theory.theory(context)?;
    let left = context.term(&args.left)?;
    let right = context.argument(args.right.as_deref())?;
    let right = context.term(&right)?;
    let comparison = context.machine.equal(&left, &right, &context.rules, theory, &context.limits);
    if opaque::bears_on(&comparison, theory, context.dialect) {
        context.frontend.note(&opaque::remark(context.dialect));
    }
    Ok(report(&comparison, theory, |term| context.show(term)))
}

/// A comparison made in the theory `asked`.
pub fn report(comparison: &Comparison, asked: Theory, show: impl Fn(&Term) -> String) -> Report {
    let stronger = match comparison.theory {
        Some(Theory::Eta) => ", but equal in the eta theory (--eta)",
        Some(_) => ", but equal in the transparent theory (without --opaque)",
        None => "",
    };
    let theory = comparison.theory.map(|theory| theory.to_string());
    let mut json = json!({ "verdict": "equal", "theory": theory });
    let (status, text) = match &comparison.verdict {
        Verdict::Equal => {
            (Status::Yes, format!("equal in the {} theory", comparison.theory.unwrap_or(asked)))
        }
        Verdict::Different(left, right) => {
            let [left, right] = [left, right].map(show);
            let (a, b) = (visible(&left), visible(&right));
            let why = match &comparison.witness {
                Some(witness) => {
                    json["witness"] = witness.as_str().into();
                    witness.clone()
                }
                None => format!("left:  {a}\nright: {b}"),
            };
            let text = format!("different in the {asked} theory{stronger}\n{why}");
            json["verdict"] = "different".into();
            (json["left"], json["right"]) = (Value::String(left), Value::String(right));
            (Status::No, text)
        }
        Verdict::Unknown(limit) => {
            json["verdict"] = "unknown".into();
            json["limit"] = limit.to_string().into();
            let why = match limit {
                Limit::Operations | Limit::UnknownWord(_) => "",
                _ => "the reductions were not seen to meet, and one of them stopped: ",
            };
            (Status::Limit, format!("unknown in the {asked} theory{stronger}\n{why}{limit}"))
        }
    };
    Report { status, text, json }
}

/// The text of a term, where an empty one would look like a fault.
pub fn visible(term: &str) -> &str {
    if term.is_empty() { "# the empty term" } else { term }
}
