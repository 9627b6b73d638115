//! Joins the state files of a search's shards.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::question::Question;
use super::saved::restore;
use crate::calculus::bases::{Scope, Survey};
use crate::calculus::exhaustive::Frontier;
use crate::calculus::query::{Found, SearchStatus};
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::{Limit, Limits};
use crate::support::state::{Contents, damaged};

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
    /// Whether the search is over, so that no more work at any size could change the answer.
    pub finished: bool,
}

/// What the shards of a search know together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Merged {
    /// The answer of `find` or `solve`.
    Programs(Found, Shards),
    /// The answer of `bases`.
    Bases(Survey, Shards),
}

impl Merged {
    /// Reads and joins state files. It is an error if they are not all of one search.
    ///
    /// ```
    /// use catcomb::{Base, Goal, Limits, Merged, Rules, SearchOptions, find};
    ///
    /// let (rules, limits) = (Rules::builtin(), Limits::default());
    /// let (goal, base) = (Goal::read("dip", &rules)?.0, Base::parse("cake k", &rules)?);
    /// let folder = tempfile::tempdir().unwrap();
    /// let files = ["a", "b"].map(|name| folder.path().join(name));
    /// for (shard, file) in ["0/2", "1/2"].iter().zip(&files) {
    ///     let mut options = SearchOptions::default();
    ///     options.shard = Some(shard.parse()?);
    ///     (options.state, options.max_size) = (Some(file.clone()), Some(4));
    ///     find(&goal, &base, &rules, &options, &limits, &mut |_| {})?;
    /// }
    /// let Merged::Programs(found, _) = Merged::read(&files, &limits)? else { panic!() };
    /// assert!(found.minimal && found.programs[0].to_string() == "cake k");
    /// # Ok::<(), catcomb::Error>(())
    /// ```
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
        if first.search["command"] == Survey::COMMAND {
            bases(&files)
        } else {
            programs(&files, limits)
        }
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

fn bases(files: &[(Contents, &Path)]) -> Result<Merged, Error> {
    let (first, path) = &files[0];
    let scope = Scope::deserialize(&first.search).map_err(|error| damaged(path, error))?;
    let extent = |shard: &Survey| (shard.next, shard.candidates);
    let (present, mut shards) = by_shard(files, Contents::progress, extent)?;
    shards.unfinished =
        present.iter().filter(|(_, shard)| !shard.is_finished()).map(|(index, _)| *index).collect();
    let survey = Survey::join(scope, present.into_values().collect(), shards.count);
    shards.finished = survey.is_finished();
    Ok(Merged::Bases(survey, shards))
}

fn programs(files: &[(Contents, &Path)], limits: &Limits) -> Result<Merged, Error> {
    let (first, path) = &files[0];
    let question = Question::deserialize(&first.search).map_err(|error| damaged(path, error))?;
    let (subject, base, rules, options) = question.read().map_err(|error| damaged(path, error))?;
    let mut search = subject.search(&base, &rules, &options, limits)?;
    let read = |file: &Contents, path: &Path| {
        restore(&mut search, file.progress(path)?, path).map(|()| search.frontier.clone())
    };
    let (mut present, mut shards) =
        by_shard(files, read, |shard| (shard.size, shard.pending.is_empty(), shard.nodes()))?;

    let solved =
        present.values().filter(|shard| !shard.solutions.is_empty()).map(|shard| shard.size).min();
    // A shard that left a term to another goes on to the next size. So one that has ended with no
    // solution has seen every program fail, and the others have nothing left to find.
    let ended = present.values().find(|shard| shard.pending.is_empty() && solved.is_none());
    if let Some(size) = ended.map(|shard| shard.size) {
        for shard in present.values_mut() {
            shard.size = size;
            shard.pending.clear();
        }
    }
    // With no solution yet, shards are measured against the largest size that any has begun.
    let due = solved.or(present.values().filter_map(Frontier::begun).max()).unwrap_or(0);
    let behind = |shard: &Frontier| {
        search.obstacle.is_none()
            && (shard.size < due || (shard.size == due && !shard.pending.is_empty()))
    };
    shards.unfinished =
        present.iter().filter(|(_, shard)| behind(shard)).map(|(index, _)| *index).collect();
    search.frontier = Frontier::join(present.into_values().collect(), options.all);

    let complete = shards.missing.is_empty() && shards.unfinished.is_empty();
    shards.finished = search.obstacle.is_some() || (complete && search.frontier.pending.is_empty());
    if shards.missing.is_empty() {
        search.audit()?;
    }
    let last = (search.frontier.size as usize).checked_sub(1);
    let limit = last.filter(|_| complete && !shards.finished).map(Limit::Size);
    let mut found = search.found(limit.map_or(Ok(()), Err));
    if !shards.finished {
        found.minimal &= complete;
        found.reason = None;
        found.status =
            if found.size.is_some() { SearchStatus::Found } else { SearchStatus::Unknown };
        found.lower_bound = if shards.missing.is_empty() { found.lower_bound } else { 0 };
    }
    Ok(Merged::Programs(found, shards))
}
