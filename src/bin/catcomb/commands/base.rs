//! `catcomb base`

use catcomb::{Completeness, Error, JudgeOptions, Name, Term, judge};
use serde_json::{Map, json};

use super::{Context, Report, Status};

/// Say whether a base is complete, conservative, linear or incomplete, and why
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The words, or a named base; read from stdin if missing
    #[arg(value_name = "B")]
    pub base: Vec<String>,
    /// Visit at most this many partial programs in any one search
    #[arg(long, value_name = "N", default_value_t = JudgeOptions::default().max_nodes)]
    pub max_nodes: u64,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let words = args.base.join(" ");
    let source = context.argument((!args.base.is_empty()).then_some(&words))?;
    let base = context.base(&source)?;
    let mut options = JudgeOptions::default();
    (options.quotations, options.max_nodes) = (context.quotations, args.max_nodes);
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
            format!("reached the limit of {} nodes; raise it with --max-nodes", args.max_nodes),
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
    Ok(Report { status, text: lines.join("\n"), json })
}
