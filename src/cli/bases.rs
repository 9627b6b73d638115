//! `catcomb bases`

use catcomb::{Candidate, Completeness, Error, Limit, Quotations, Scope, Survey};
use serde_json::json;

use super::{Context, Report, Status};

/// Search for new bases, and rank them by simplicity
///
/// A base's weight is the number of its words' parameters plus the size of their bodies.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The kind of base to look for
    #[arg(long, value_enum, default_value = "complete")]
    pub class: Class,
    /// The number of words in a base
    #[arg(long, value_name = "N", default_value_t = Scope::default().words)]
    pub words: usize,
    /// The most parameters of a word
    #[arg(long, alias = "arity", value_name = "N", default_value_t = Scope::default().max_arity)]
    pub max_arity: usize,
    /// The largest body of a word
    #[arg(long, value_name = "N", default_value_t = Scope::default().max_size)]
    pub max_size: usize,
    /// The heaviest base
    #[arg(long, value_name = "N")]
    pub max_weight: Option<usize>,
    /// Leave out words whose bodies hold an empty quotation
    #[arg(long)]
    pub no_empty: bool,
    /// Visit at most this many partial programs in any one search
    #[arg(long, value_name = "N", default_value_t = Scope::default().max_nodes)]
    pub max_nodes: u64,
    /// List the simplest candidates that were neither proved nor ruled out
    #[arg(long)]
    pub list_open: bool,
    /// Judge only share I of N, counted from 0
    #[arg(long, value_name = "I/N", default_value = "0/1", value_parser = shard)]
    pub shard: (u64, u64),
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Class {
    /// Builds every effect
    Complete,
    /// Drops nothing, and builds every effect that drops nothing
    Conservative,
    /// Neither drops nor copies, and builds every such effect
    Linear,
}

fn shard(text: &str) -> Result<(u64, u64), String> {
    let parsed = text.split_once('/').and_then(|(i, n)| Some((i.parse().ok()?, n.parse().ok()?)));
    parsed.filter(|(i, n)| i < n).ok_or_else(|| "expected I/N with I below N, such as 0/4".into())
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let mut scope = Scope::default();
    scope.class = match args.class {
        Class::Complete => Completeness::Complete,
        Class::Conservative => Completeness::Conservative,
        Class::Linear => Completeness::Linear,
    };
    (scope.words, scope.max_arity, scope.max_size) = (args.words, args.max_arity, args.max_size);
    (scope.max_weight, scope.max_nodes) = (args.max_weight, args.max_nodes);
    scope.empty_quotations = !args.no_empty;
    scope.opaque = context.quotations == Quotations::Opaque;
    let mut survey = Survey::new(scope, args.shard.0, args.shard.1)?;
    let limit = match survey.run(args.threads.map_or(0, usize::from), &context.limits, &mut |_| {})
    {
        Ok(()) => None,
        Err(Error::Limit(limit)) if survey.candidates.is_some() => Some(limit),
        Err(error) => return Err(error),
    };
    Ok(report(&survey, limit, args.list_open))
}

fn line(candidate: &Candidate) -> String {
    format!("{:2}  {}", candidate.weight, candidate.rules.join("    "))
}

/// A line for each base, with its weight and rules, and then what was proved.
pub fn report(survey: &Survey, limit: Option<Limit>, list_open: bool) -> Report {
    let whole = survey.is_finished() && survey.progress.len() as u64 == survey.shards;
    let mut lines: Vec<String> = survey.found.iter().map(line).collect();
    let mut json = json!({
        "class": survey.scope.class,
        "bases": survey.found,
        "candidates": survey.candidates,
        "judged": survey.judged(),
        "ruled_out": survey.ruled_out,
        "open": survey.open,
        "finished": survey.is_finished(),
        "limit": limit.as_ref().map(ToString::to_string),
    });
    if list_open {
        lines.extend(survey.simplest_open.iter().map(|open| format!("{}    # open", line(open))));
        json["simplest_open"] = json!(survey.simplest_open);
    }
    let of = survey.candidates.filter(|_| !whole).map_or(String::new(), |all| format!(" of {all}"));
    let mut summary = format!(
        "{}{of} candidates: {} {}, {} ruled out, {} open",
        survey.judged(),
        survey.found.len(),
        survey.scope.class,
        survey.ruled_out,
        survey.open
    );
    if let Some(lightest) = survey.simplest_open.first() {
        summary += &format!(" (from weight {}; see --list-open and --max-nodes)", lightest.weight);
    }
    summary.extend(limit.iter().map(|limit| format!("; {limit}")));
    lines.push(summary);
    let status = match survey.found.is_empty() {
        false if limit.is_none() => Status::Yes,
        true if survey.is_finished() && survey.open == 0 => Status::No,
        _ => Status::Limit,
    };
    Report { status, text: lines.join("\n"), json }
}
