//! `catcomb equal`

use catcomb::{Comparison, Diagnostic, Error, Limit, Term, Theory, Verdict};
use serde_json::{Value, json};

use super::{Context, Report, Status, opaque};

/// Say whether two terms are equal, and in which theory
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The first term, or a whole equation: `swap == unit dip`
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
                let error = Diagnostic::new("--eta and --opaque name different theories");
                Err(error.with_help("eta includes reduction inside quotations; give one").into())
            }
            (true, _) => Ok(Theory::Eta),
            (false, theory) => Ok(theory),
        }
    }
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let theory = args.theory.theory(context)?;
    let [left, right] = sides(args, context)?;
    let comparison = context.machine.equal(&left, &right, &context.rules, theory, &context.limits);
    if opaque::bears_on(&comparison, theory, context.dialect) {
        context.frontend.note(&opaque::remark(context.dialect));
    }
    let mut report = report(&comparison, theory, |term| context.show(term));
    if let Some(word) = context.machine.inert_word([&left, &right], &comparison, &context.rules) {
        let word = context.show(&Term::word(word.clone()));
        let remark =
            format!("`{word}` has no rule, so it was left as it is; --load can give it one");
        context.frontend.note(&remark);
        report.json["no_rule"] = word.into();
    }
    Ok(report)
}

/// The two terms: one from each argument, or both from an equation in the first.
fn sides(args: &Args, context: &mut Context<'_>) -> Result<[Term; 2], Error> {
    let error = match context.term(&args.left) {
        Ok(left) => {
            let right = context.argument(args.right.as_deref())?;
            return Ok([left, context.term(&right)?]);
        }
        Err(error @ Error::Input(_)) => error,
        Err(other) => return Err(other),
    };
    let sides = if context.has_own_machine {
        let Some((left, right)) = args.left.split_once("==") else { return Err(error) };
        vec![context.term(left)?, context.term(right)?]
    } else {
        match context.equations(&args.left) {
            Ok(equations) if equations.iter().any(|sides| sides.len() > 1) => equations.concat(),
            Err(in_equation) if args.left.contains("==") => return Err(in_equation),
            _ => return Err(error),
        }
    };
    match (sides.try_into(), &args.right) {
        (Ok(sides), None) => Ok(sides),
        _ => Err(Diagnostic::new("`equal` takes two terms, or one equation with two sides")
            .with_help("`check` takes chains, and several equations")
            .into()),
    }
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
