//! What `shorten` has done to all its files, as a summary and as JSON.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::Shorten;
use crate::api::requests::search::count;
use crate::api::requests::{Context, Reply, Status};
use crate::support::error::excerpt;
use crate::{Change, Diagnostic, Error, Limit, Shortened};

/// How many unknown words a warning names.
const MOST_NAMED: usize = 8;

/// The result of [`Shorten`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ShortenedFiles {
    /// The name of each file that was gone through, and what became of it.
    pub files: Vec<(String, Shortened)>,
    /// The name of each file that was left as it is because of an error, and that error.
    pub errors: Vec<(String, Error)>,
    /// The limit that left some code unsearched.
    pub limit: Option<Limit>,
}

#[derive(Default)]
pub(super) struct Tally {
    pub diff: String,
    pub result: ShortenedFiles,
    /// How many changes were found in files that could not be written.
    pub unwritten: usize,
    changes: Vec<Value>,
    /// By measure.
    saved: BTreeMap<String, usize>,
    changed_files: usize,
    runs: usize,
    proved: usize,
    unknown_words: BTreeSet<String>,
}

impl Tally {
    pub fn leave_out(&mut self, file: &str, error: Error) {
        self.result.errors.push((file.into(), error));
    }

    pub fn add(&mut self, file: &str, shortened: Shortened) {
        self.changed_files += usize::from(!shortened.changes.is_empty());
        let sum = self.saved.entry(shortened.measure.clone()).or_default();
        for change in &shortened.changes {
            let Change { line, range, edits, offset, before, after, saved, minimal, .. } = change;
            let edits = edits.iter().map(|(range, text)| json!({ "range": range, "text": text }));
            *sum += saved;
            let mut change = json!({
                "file": file, "line": line, "before": before, "after": after,
                "saved": saved, "minimal": minimal,
                "range": range, "edits": Vec::from_iter(edits),
            });
            if let Some(offset) = offset {
                change["offset"] = json!(offset);
            }
            self.changes.push(change);
        }
        (self.runs, self.proved) = (self.runs + shortened.runs, self.proved + shortened.proved);
        self.unknown_words.extend(shortened.unknown_words.iter().cloned());
        self.result.limit.clone_from(&shortened.limit);
        self.result.files.push((file.into(), shortened));
    }

    fn summary(&self, is_written: bool) -> String {
        let amount = |(measure, &saved): (&String, &usize)| match &**measure {
            "bytes" => count(saved, "byte"),
            "gas" => format!("{saved} gas"),
            _ => count(saved, "word"),
        };
        let saved = Vec::from_iter(self.saved.iter().map(amount)).join(" and ");
        let places = count(self.changes.len(), "place");
        let files = count(self.changed_files, "file");
        let mut parts = vec![match (self.changes.len(), is_written) {
            (0, _) if self.unwritten > 0 => "nothing was changed".to_owned(),
            (0, _) if !self.result.errors.is_empty() => {
                "nothing shorter was found in the files that were read".to_owned()
            }
            (0, _) => "nothing shorter was found".to_owned(),
            (_, true) => format!("saved {saved} at {places} in {files}"),
            (_, false) => format!("{saved} can be saved at {places} in {files}"),
        }];
        if self.unwritten > 0 {
            parts.push(format!("{} could not be written", count(self.unwritten, "change")));
        }
        let (proved, runs) = (self.proved, count(self.runs, "run"));
        parts
            .push(format!("the result has {runs}, {proved} proved smallest with their operations"));
        parts.extend(
            (!self.result.errors.is_empty())
                .then(|| format!("{} left out", count(self.result.errors.len(), "file"))),
        );
        parts.extend(self.result.limit.iter().map(ToString::to_string));
        parts.join("; ")
    }

    pub fn reply(self, request: &Shorten, context: &mut Context<'_>) -> Reply<ShortenedFiles> {
        if !self.unknown_words.is_empty() {
            let named = self
                .unknown_words
                .iter()
                .take(MOST_NAMED)
                .map(|word| format!("`{}`", excerpt(word)));
            let more = self.unknown_words.len().saturating_sub(MOST_NAMED);
            let more = (more > 0).then(|| format!("and {more} more"));
            let words = Vec::from_iter(named.chain(more)).join(", ");
            let message =
                format!("some code is left alone, because of words that no file defines: {words}");
            let help = "name the files that define them, or declare them with `operation` lines";
            context.host.warn(&Diagnostic::new(message).with_help(help));
        }
        context.host.note(&self.summary(request.write || request.output.is_some()));
        let status = match self.result.limit {
            _ if !self.result.errors.is_empty() => Status::BadInput,
            _ if request.check && !self.changes.is_empty() => Status::No,
            Some(_) => Status::Limit,
            None => Status::Yes,
        };
        let error =
            |(file, error): &(String, Error)| json!({ "file": file, "error": error.to_string() });
        let json = json!({
            "saved": self.saved.values().sum::<usize>(),
            "changes": self.changes,
            "measure": Vec::from_iter(self.saved.into_keys()).join(" and "),
            "runs": self.runs,
            "proved": self.proved,
            "limit": self.result.limit.as_ref().map(|limit| limit.to_string()),
            "errors": Vec::from_iter(self.result.errors.iter().map(error)),
            "unknown_words": self.unknown_words,
        });
        let text = self.diff.strip_suffix('\n').map(str::to_owned);
        Reply { result: self.result, status, text, json }
    }
}
