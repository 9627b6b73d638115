//! `catcomb merge`

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;

use super::{Context, Reply, bases, search};
use crate::{Diagnostic, Error, Merged, Shards};

/// Joins the state files of a search's shards.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Merge {
    /// The state files.
    pub files: Vec<PathBuf>,
    /// Whether to list the smaller candidates that could not be ruled out.
    pub list_undecided: bool,
    /// Whether to list the simplest bases that were neither proved nor ruled out.
    pub list_open: bool,
}

pub(super) fn run(request: &Merge, context: &mut Context<'_>) -> Result<Reply<Merged>, Error> {
    context.refuse_own_machine()?;
    let merged = Merged::read(&request.files, &context.limits)?;
    let (mut report, shards) = match &merged {
        Merged::Programs(found, shards) => {
            (search::report(found, request.list_undecided, None, context), shards)
        }
        Merged::Bases(survey, shards) => (bases::report(survey, request.list_open), shards),
    };
    let Shards { count, missing, repeated, unfinished, finished, .. } = shards;
    report.json["finished"] = json!(finished);
    report.json["shards"] = json!(count);
    for (name, indices) in
        [("missing", missing), ("repeated", repeated), ("unfinished", unfinished)]
    {
        if !indices.is_empty() {
            context
                .host
                .warn(&Diagnostic::new(format!("{name} shards, of {count}: {}", ranges(indices))));
        }
        report.json[name] = json!(indices);
    }
    Ok(report.with(merged))
}

/// Rising numbers as `0-3,7`, which Slurm's `--array` takes too.
fn ranges(indices: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
