//! `catcomb translate`

use serde::Deserialize;
use serde_json::json;

use super::{Context, Reply, Report, Status, fields};
use crate::{Error, Notation};

/// Writes a term in another notation.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Translate {
    /// The term, or else the host's input.
    pub term: Option<String>,
    /// Its notation, if not the dialect of the settings.
    #[serde(deserialize_with = "fields::named")]
    pub from: Option<Notation>,
    /// The notation to write it in, if not the dialect of the settings.
    #[serde(deserialize_with = "fields::named")]
    pub to: Option<Notation>,
}

pub(super) fn run(request: &Translate, context: &mut Context<'_>) -> Result<Reply<String>, Error> {
    context.refuse_own_machine()?;
    let own = Notation::Dialect(context.dialect);
    let source = context.argument(request.term.as_deref())?;
    let (term, warnings) =
        context.parse(&source, || request.from.unwrap_or(own).read(&source, &context.rules))?;
    warnings.iter().for_each(|warning| context.host.warn(warning));
    let to = request.to.unwrap_or(own);
    let text = to.write(&term, &context.rules, context.quotations, &context.limits)?;
    Ok(Report { status: Status::Yes, json: json!({ "term": text }), text: text.clone() }.with(text))
}
