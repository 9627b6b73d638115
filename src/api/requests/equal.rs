//! `catcomb equal`

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Context, Reply, Report, Status, opaque};
use crate::{Comparison, Diagnostic, Error, Limit, Term, Theory, Verdict};

/// Says whether two terms are equal, and in which theory.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Equal {
    /// The first term, or a whole equation.
    pub left: String,
    /// The second term. If `left` is a term alone, the default is the host's input.
    pub right: Option<String>,
    /// Whether to assume that the stack is never short of items.
    pub eta: bool,
}

pub(super) fn run(request: &Equal, context: &mut Context<'_>) -> Result<Reply<Comparison>, Error> {
    let theory = context.theory(request.eta)?;
    let [left, right] = sides(request, context)?;
    let comparison = context.machine.equal(&left, &right, &context.rules, theory, &context.limits);
    if opaque::bears_on(&comparison, theory, context.dialect) {
        context.host.note(&opaque::remark(context.dialect));
    }
    let mut report = report(&comparison, theory, |term| context.show(term));
    if let Some(word) = context.machine.inert_word([&left, &right], &comparison, &context.rules) {
        let word = context.show(&Term::word(word.clone()));
        let remark =
            format!("`{word}` has no rule, so it was left as it is; --load can give it one");
        context.host.note(&remark);
        report.json["no_rule"] = word.into();
    }
    Ok(report.with(comparison))
}

/// The two terms: one from each argument, or both from an equation in the first.
fn sides(request: &Equal, context: &mut Context<'_>) -> Result<[Term; 2], Error> {
    let error = match context.term(&request.left) {
        Ok(left) => {
            let right = context.argument(request.right.as_deref())?;
            return Ok([left, context.term(&right)?]);
        }
        Err(error @ Error::Input(_)) => error,
        Err(other) => return Err(other),
    };
    let sides = if context.has_own_machine {
        let Some((left, right)) = request.left.split_once("==") else { return Err(error) };
        vec![context.term(left)?, context.term(right)?]
    } else {
        match context.equations(&request.left) {
            Ok(equations) if equations.iter().any(|sides| sides.len() > 1) => equations.concat(),
            Err(in_equation) if request.left.contains("==") => return Err(in_equation),
            _ => return Err(error),
        }
    };
    match (sides.try_into(), &request.right) {
        (Ok(sides), None) => Ok(sides),
        _ => Err(Diagnostic::new("`equal` takes two terms, or one equation with two sides")
            .with_help("`check` takes chains, and several equations")
            .into()),
    }
}

/// A comparison made in the theory `asked`.
pub(super) fn report(
    comparison: &Comparison,
    asked: Theory,
    show: impl Fn(&Term) -> String,
) -> Report {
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
pub(super) fn visible(term: &str) -> &str {
    if term.is_empty() { "# the empty term" } else { term }
}
