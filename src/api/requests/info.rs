//! `catcomb info`

use serde::Deserialize;
use serde_json::json;

use super::{Context, Reply, Report, Status, opaque};
use crate::{Class, Effect, Error, Goal, Token, info};

/// Shows a term's effect, arity and classes, and a word's rule.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Info {
    /// The term, or else the host's input.
    pub term: Option<String>,
}

pub(super) fn run(request: &Info, context: &mut Context<'_>) -> Result<Reply<crate::Info>, Error> {
    context.refuse_own_machine()?;
    let source = context.argument(request.term.as_deref())?;
    let term = context.term(&source)?;
    let rule = match term.tokens() {
        [Token::Word(word)] => context.rules.get(word, &context.limits)?,
        _ => None,
    };
    let help = rule.as_ref().and_then(|rule| rule.help.clone());
    let rule = rule.map(|rule| context.show_rule(&rule));

    let found = info(&term, &context.rules, context.quotations, &context.limits);
    opaque::note_goal(&Goal::Program(term), &[], context);
    let effect = found.effect.as_ref().map(|effect| context.show_effect(effect));
    let arity = found.effect.as_ref().map(Effect::arity);
    let classes: Vec<String> = found.classes.iter().map(Class::to_string).collect();
    let limit = found.limit.as_ref().map(ToString::to_string);
    let listed = match (classes.is_empty(), &limit) {
        (true, None) => Some("none, as it holds an inert word".to_owned()),
        (true, Some(_)) => None,
        (false, None) => Some(classes.join(", ")),
        (false, Some(_)) => Some(classes.join(", ") + ", and perhaps others"),
    };
    let rows = [
        ("rule:", &rule),
        ("help:", &help),
        ("effect:", &effect),
        ("arity:", &arity.map(|arity| arity.to_string())),
        ("classes:", &listed),
        ("stopped:", &limit),
    ];
    let row =
        |(name, value): &(&str, &Option<String>)| Some(format!("{name:8} {}", value.as_ref()?));
    let text = rows.iter().filter_map(row).collect::<Vec<_>>().join("\n");
    let status = if limit.is_some() { Status::Limit } else { Status::Yes };
    let json = json!({
        "effect": effect,
        "arity": arity,
        "classes": classes,
        "rule": rule,
        "help": help,
        "limit": limit,
    });
    Ok(Report { status, text, json }.with(found))
}
