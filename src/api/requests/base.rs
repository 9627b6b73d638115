//! `catcomb base`

use serde::Deserialize;
use serde_json::{Map, json};

use super::{Context, Reply, Report, Status};
use crate::{Completeness, Error, JudgeOptions, Judgement, Name, Term, judge};

/// Says whether a base is complete, conservative, linear or incomplete, and why.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Base {
    /// The words, or a named base; or else the host's input.
    pub base: Option<String>,
    /// How many partial programs any one search may visit.
    pub max_nodes: u64,
}

impl Default for Base {
    fn default() -> Base {
        Base { base: None, max_nodes: JudgeOptions::default().max_nodes }
    }
}

pub(super) fn run(request: &Base, context: &mut Context<'_>) -> Result<Reply<Judgement>, Error> {
    context.refuse_own_machine()?;
    let source = context.argument(request.base.as_deref())?;
    let base = context.base(&source)?;
    let options = JudgeOptions { quotations: context.quotations, max_nodes: request.max_nodes };
    let judgement = judge(&base, &context.rules, &options, &context.limits)?;

    let (status, meaning) = match (judgement.verdict, &judgement.limit) {
        (Completeness::Complete, _) => (Status::Yes, "it builds every effect".into()),
        (Completeness::Conservative, _) => {
            (Status::Yes, "it builds every effect that drops nothing".into())
        }
        (Completeness::Linear, _) => {
            (Status::Yes, "it builds every effect that neither drops nor copies".into())
        }
        (Completeness::Incomplete, _) => {
            (Status::No, "some linear effect is out of its reach".into())
        }
        (Completeness::Unknown, Some(limit)) => (Status::Limit, limit.to_string()),
        (Completeness::Unknown, None) => (
            Status::Limit,
            format!("reached the limit of {} nodes; raise it with --max-nodes", request.max_nodes),
        ),
    };
    let show = |word: &Name| context.show(&Term::word(word.clone()));
    let mut lines = vec![format!("{}: {meaning}", judgement.verdict)];
    let (mut constructions, mut obstacles) = (Map::new(), Map::new());
    for (word, program) in &judgement.constructions {
        lines.push(format!("{:4} == {}", show(word), context.show(program)));
        constructions.insert(word.to_string(), context.show(program).into());
    }
    for (word, reason) in &judgement.obstacles {
        lines.push(format!("{:4} is impossible: {reason}", show(word)));
        obstacles.insert(word.to_string(), reason.as_str().into());
    }
    lines.extend(judgement.open.iter().map(|word| format!("{:4} was not found", show(word))));
    let json = json!({
        "verdict": judgement.verdict,
        "constructions": constructions,
        "obstacles": obstacles,
        "open": judgement.open.iter().map(|word| &**word).collect::<Vec<&str>>(),
    });
    Ok(Report { status, text: lines.join("\n"), json }.with(judgement))
}
