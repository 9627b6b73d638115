//! Joins the state files of a search's shards.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::question::Question;
use super::restore;
use crate::error::{Diagnostic, Error};
use crate::limits::{Limit, Limits};
use crate::search::{Found, Frontier, SearchStatus};
use crate::state::{Contents, damaged};

/// Which shards of a search were there to merge.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shards {
    /// How many the search has.
    pub count: u32,
    /// Those with no file.
    pub missing: Vec<u32>,
    /// Those with several files. The one that has come furthest counts.
    pub repeated: Vec<u32>,
    /// Those that have more to search before the answer is settled.
    pub unfinished: Vec<u32>,
}

/// What the shards of a search know together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Merged {
    /// The answer of `find` or `solve`.
    Programs(Found, Shards),
}

impl Merged {
    /// Reads and joins state files. It is an error if they are not all of one search.
    pub fn read(paths: &[PathBuf], limits: &Limits) -> Result<Merged, Error> {
        let read = |path| Ok((Contents::read(path)?, path));
        let files =
            paths.iter().map(PathBuf::as_path).map(read).collect::<Result<Vec<_>, Error>>()?;
        let Some((first, first_path)) = files.first() else {
            return Err(Diagnostic::new("there are no files to merge").into());
        };
        let count = first.shard.count();
        let mismatch = |(file, path): &(Contents, &Path)| {
            let other_count = || {
                (file.shard.count() != count)
                    .then(|| format!("it is one of {}, not {count}", file.shard.count()))
            };
            let difference = file.mismatch(&first.search).or_else(other_count)?;
            Some(format!("\n  {} (shard {}): {difference}", path.display(), file.shard))
        };
        let mismatches: String = files.iter().filter_map(mismatch).collect();
        if !mismatches.is_empty() {
            let message = format!(
                "mismatched shards, of another search than {}:{mismatches}",
                first_path.display()
            );
            return Err(Diagnostic::new(message).into());
        }
        programs(&files, limits)
    }
}

/// The progress of each shard that has a file, by the file with the greatest `extent`.
fn by_shard<T, K: Ord>(
    files: &[(Contents, &Path)],
    mut read: impl FnMut(&Contents, &Path) -> Result<T, Error>,
    extent: impl Fn(&T) -> K,
) -> Result<(BTreeMap<u32, T>, Shards), Error> {
    let mut shards = Shards { count: files[0].0.shard.count(), ..Shards::default() };
    let mut present = BTreeMap::new();
    for (file, path) in files {
        let (index, progress) = (file.shard.index(), read(file, path)?);
        let known = present.remove(&index).inspect(|_| shards.repeated.push(index));
        present.extend(
            known.into_iter().chain([progress]).max_by_key(&extent).map(|kept| (index, kept)),
        );
    }
    shards.repeated.sort_unstable();
    shards.repeated.dedup();
    shards.missing = (0..shards.count).filter(|index| !present.contains_key(index)).collect();
    Ok((present, shards))
}

fn programs(files: &[(Contents, &Path)], limits: &Limits) -> Result<Merged, Error> {
    let (first, path) = &files[0];
    let question = Question::deserialize(&first.search).map_err(|error| damaged(path, error))?;
    let (subject, base, rules, options) = question.read().map_err(|error| damaged(path, error))?;
    let mut search = subject.search(&base, &rules, &options, limits)?;
    let read = |file: &Contents, path: &Path| {
        restore(&mut search, file.progress(path)?, path).map(|()| search.frontier.clone())
    };
    let (present, mut shards) =
        by_shard(files, read, |shard| (shard.size, shard.pending.is_empty(), shard.nodes()))?;

    let solved =
        present.values().filter(|shard| !shard.solutions.is_empty()).map(|shard| shard.size).min();
    // With no solution yet, shards are measured against the largest size that any has begun.
    let due = solved.or(present.values().filter_map(Frontier::begun).max());
    let behind = |shard: &Frontier| {
        Some(shard.size) < due || (Some(shard.size) == due && !shard.pending.is_empty())
    };
    shards.unfinished =
        present.iter().filter(|(_, shard)| behind(shard)).map(|(index, _)| *index).collect();
    search.frontier = Frontier::join(present.into_values().collect(), options.all);

    let complete = shards.missing.is_empty() && shards.unfinished.is_empty();
    let exhausted = search.frontier.size as usize;
    let stopped = match (solved, search.frontier.pending.is_empty()) {
        (None, false) if complete && exhausted > 0 => Err(Limit::Size(exhausted - 1)),
        _ => Ok(()),
    };
    let mut found = search.found(stopped);
    if search.obstacle.is_none()
        && !(complete && (solved.is_some() || search.frontier.pending.is_empty()))
    {
        found.minimal &= complete;
        found.reason = None;
        found.status =
            if found.size.is_some() { SearchStatus::Found } else { SearchStatus::Unknown };
        found.lower_bound = if shards.missing.is_empty() { found.lower_bound } else { 0 };
    }
    Ok(Merged::Programs(found, shards))
}
