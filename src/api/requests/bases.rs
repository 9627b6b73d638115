//! `catcomb bases`

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;

use super::search::Saving;
use super::{Context, Reply, Report, Status};
use crate::{Candidate, Completeness, Error, Quotations, Scope, Shard};
use crate::{Survey, SurveyOptions, survey};

/// Searches for new bases, and ranks them by simplicity.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Bases {
    /// The kind of base to look for.
    pub class: Completeness,
    /// The number of words in a base.
    pub words: usize,
    /// The most parameters of a word.
    pub max_arity: usize,
    /// The largest body of a word.
    pub max_size: usize,
    /// The most parameters and tokens of all the words together.
    pub max_weight: Option<usize>,
    /// Whether to leave out words whose bodies hold an empty quotation.
    pub no_empty: bool,
    /// How many partial programs any one search may visit.
    pub max_nodes: u64,
    /// Whether to list the simplest bases that were neither proved nor ruled out.
    pub list_open: bool,
    /// The state file in which to save progress, and from which to resume.
    pub state: Option<PathBuf>,
    /// The share of the search to do, if not all of it.
    pub shard: Option<Shard>,
    /// How many threads to use, if not one for each core.
    pub threads: Option<u16>,
}

impl Default for Bases {
    fn default() -> Bases {
        let Scope { class, words, max_arity, max_size, max_weight, max_nodes, .. } =
            Scope::default();
        let (no_empty, list_open, state, shard, threads) = Default::default();
        Bases {
            class,
            words,
            max_arity,
            max_size,
            max_weight,
            no_empty,
            max_nodes,
            list_open,
            state,
            shard,
            threads,
        }
    }
}

pub(super) fn run(request: &Bases, context: &mut Context<'_>) -> Result<Reply<Survey>, Error> {
    context.refuse_own_machine()?;
    let Bases { class, words, max_arity, max_size, max_weight, max_nodes, shard, .. } = *request;
    let (empty_quotations, opaque) = (!request.no_empty, context.quotations == Quotations::Opaque);
    let scope = Scope {
        class,
        words,
        max_arity,
        max_size,
        max_weight,
        max_nodes,
        empty_quotations,
        opaque,
    };
    let threads = request.threads.map_or(0, usize::from);
    let options = SurveyOptions { threads, state: request.state.clone(), shard };
    // In a large scope, the first report comes only after this.
    context.host.status("counting the candidates");
    let mut saving = Saving::default();
    let survey = survey(&scope, &options, &context.limits, &mut |survey| {
        let (judged, found) = (survey.judged(), survey.found.len());
        context.host.status(&format!("{judged} candidates judged, {found} bases"));
        saving.check(survey.unsaved.as_deref(), context.host);
    })?;
    Saving::conclude(survey.unsaved.as_deref(), context.host);
    Ok(report(&survey, request.list_open).with(survey))
}

fn line(candidate: &Candidate) -> String {
    format!("{:2}  {}", candidate.weight, candidate.rules.join("    "))
}

/// A line for each base, with its weight and rules, and then what was proved.
pub(super) fn report(survey: &Survey, list_open: bool) -> Report {
    let whole = survey.candidates == Some(survey.judged());
    let mut lines: Vec<String> = survey.found.iter().map(line).collect();
    let mut json = json!({
        "class": survey.scope.class,
        "bases": survey.found,
        "candidates": survey.candidates,
        "judged": survey.judged(),
        "ruled_out": survey.ruled_out,
        "open": survey.open,
        "finished": survey.is_finished(),
        "limit": survey.limit.as_ref().map(ToString::to_string),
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
    summary.extend(survey.limit.iter().map(|limit| format!("; {limit}")));
    lines.push(summary);
    let status = match survey.found.is_empty() {
        false if survey.is_finished() => Status::Yes,
        true if survey.is_finished() && survey.open == 0 => Status::No,
        _ => Status::Limit,
    };
    Report { status, text: lines.join("\n"), json }
}
