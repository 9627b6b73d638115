//! Gathers a project: the files that were named, those that were loaded, and all that they include.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::api::requests::{Context, Host};
use crate::rewrite::{FileId, Files, Project};
use crate::support::error::excerpt;
use crate::{Diagnostic, Dialect, Error, Shortener};

/// How many missing files a warning names.
const MOST_NAMED: usize = 8;

/// A file to shorten.
pub(super) struct Input<'a> {
    /// `None` for standard input.
    pub path: Option<&'a str>,
    pub bytes: Vec<u8>,
    pub text: String,
    pub dialect: Dialect,
}

impl<'a> Input<'a> {
    pub fn read(path: Option<&'a str>, context: &mut Context<'_>) -> Result<Input<'a>, Error> {
        let (name, bytes) = (path.unwrap_or("stdin"), context.read_bytes(path)?);
        let text = context.decode(&bytes, name)?;
        let named = Some(context.dialect_of(path)).filter(|dialect| *dialect != Dialect::default());
        let dialect = match named.or_else(|| Dialect::of_contents(&text)) {
            Some(dialect) => dialect,
            None if context.dialect != Dialect::default() => Dialect::default(),
            None => {
                let error = Diagnostic::new("the language of this file is not known");
                let help = "name it: `--dialect forth`, `factor`, `joy` or `evm`";
                return Err(error.with_help(help).in_file(name).into());
            }
        };
        dialect.check_line_ends(&bytes).map_err(|error| error.in_file(name))?;
        Ok(Input { path, bytes, text, dialect })
    }

    pub fn name(&self) -> &'a str {
        self.path.unwrap_or("stdin")
    }
}

/// Each file of `paths` once, or standard input if there is none.
pub(super) fn distinct<'p>(paths: &'p [String], host: &dyn Host) -> Vec<Option<&'p str>> {
    let mut seen = HashSet::new();
    let is_new = |path: &&String| seen.insert(host.locate(path.as_ref()).unwrap_or(path.into()));
    let distinct = Vec::from_iter(paths.iter().filter(is_new).map(|path| Some(&**path)));
    if distinct.is_empty() { vec![None] } else { distinct }
}

/// The project of `inputs`, and their places in it.
pub(super) fn project<'s>(
    shortener: &'s Shortener,
    inputs: &[Input],
    context: &mut Context<'_>,
) -> Result<(Project<'s>, Vec<FileId>), Error> {
    let mut files = Files::new(shortener);
    let (mut seen, mut waiting, mut ids) = (HashMap::new(), Vec::new(), Vec::new());
    let mut add = |files: &mut Files, name: &str, path: Option<PathBuf>, text: &str| {
        if let Some(&id) = path.as_ref().and_then(|path| seen.get(path)) {
            return Ok::<_, Error>(id);
        }
        let id = files.add(Some(name), text)?;
        seen.extend(path.clone().map(|path| (path, id)));
        waiting.extend(path.map(|path| (path, id)));
        Ok(id)
    };
    for input in inputs {
        let path = input.path.and_then(|path| context.host.locate(path.as_ref()));
        ids.push(add(&mut files, input.name(), path, &input.text)?);
    }
    for loaded in context.loaded.iter().filter(|it| it.dialect == shortener.dialect) {
        let path = loaded.is_file.then(|| context.host.locate(loaded.name.as_ref())).flatten();
        let id = add(&mut files, &loaded.name, path, &loaded.text)?;
        if !ids.contains(&id) {
            files.load_first(id);
        }
    }
    let mut missing = BTreeSet::new();
    while let Some((path, id)) = waiting.pop() {
        for name in files.includes(id) {
            let found = find_included(&path, &name, context.host);
            if found.as_ref().is_some_and(|found| seen.contains_key(found)) {
                continue;
            }
            let read = |found: PathBuf| {
                let bytes = context.read_bytes(Some(&found.to_string_lossy())).ok()?;
                Some((crate::decode(&bytes, context.encoding.as_deref()).ok()?.0, found))
            };
            let Some((text, found)) = found.and_then(read) else {
                missing.insert(name);
                continue;
            };
            let id = files.add(Some(&found.to_string_lossy()), &text)?;
            seen.insert(found.clone(), id);
            waiting.push((found, id));
        }
    }
    if !missing.is_empty() {
        let named = missing.iter().take(MOST_NAMED).map(|name| excerpt(name));
        let more = (missing.len() > MOST_NAMED)
            .then(|| format!("and {} more", missing.len() - MOST_NAMED));
        let names = Vec::from_iter(named.chain(more)).join(", ");
        let message = format!(
            "these included files could not be read, and are assumed to redefine no word: {names}"
        );
        context.host.warn(&Diagnostic::new(message).with_help("name them with --load"));
    }
    Ok((files.read_together()?, ids))
}

/// The file that the one at `path` includes as `name`. Systems look beside it or in the folder that
/// they run in, which is most likely one of those above it.
fn find_included(path: &Path, name: &str, host: &dyn Host) -> Option<PathBuf> {
    let mut folders = path.ancestors().skip(1).chain([Path::new(".")]);
    folders.find_map(|folder| host.locate(&folder.join(name)))
}
