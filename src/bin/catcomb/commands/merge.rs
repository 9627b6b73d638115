//! `catcomb merge`

use std::path::PathBuf;

use catcomb::{Diagnostic, Error, Merged, Shards};
use serde_json::json;

use super::{Context, Report, bases, search};

/// Join the state files of a search's shards
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The files that --state wrote
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// List the smaller candidates that could not be ruled out
    #[arg(long)]
    pub list_undecided: bool,
    /// List the simplest candidates of `bases` that were neither proved nor ruled out
    #[arg(long)]
    pub list_open: bool,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let (mut report, shards) = match Merged::read(&args.files, &context.limits)? {
        Merged::Programs(found, shards) => {
            (search::report(&found, args.list_undecided, None, context), shards)
        }
        Merged::Bases(survey, shards) => (bases::report(&survey, args.list_open), shards),
        _ => {
            return Err(Diagnostic::new("these files are of a search that cannot be merged").into());
        }
    };
    let Shards { count, missing, repeated, unfinished, finished, .. } = shards;
    report.json["finished"] = finished.into();
    report.json["shards"] = count.into();
    for (name, indices) in
        [("missing", missing), ("repeated", repeated), ("unfinished", unfinished)]
    {
        if !indices.is_empty() {
            context
                .frontend
                .warn(&Diagnostic::new(format!("{name} shards, of {count}: {}", ranges(&indices))));
        }
        report.json[name] = json!(indices);
    }
    Ok(report)
}

/// Rising numbers as `0-3,7`, which Slurm's `--array` takes too.
fn ranges(indices: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
