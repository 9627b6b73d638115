//! State files and shards: what lets a search outlive its process and spread over machines.

use std::fmt;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use same_file::Handle;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

use crate::support::error::{Diagnostic, Error, excerpt};

const FORMAT: &str = "catcomb-state";
const VERSION: u64 = 1;

/// No state file is this large, so a larger file is not read to its end.
const LARGEST_FILE: u64 = 256 << 20;

/// One of several disjoint shares of a search, written `I/N` with `I` from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// The whole search.
    pub(crate) const WHOLE: Shard = Shard { index: 0, count: 1 };

    /// The most shards that a search can have.
    const MOST: u32 = 1_000_000;

    /// Which share this is, from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// How many shares there are.
    pub fn count(self) -> u32 {
        self.count
    }

    /// Whether the piece of work with this number, or this hash, belongs here.
    pub(crate) fn owns(self, number: u64) -> bool {
        number % u64::from(self.count) == u64::from(self.index)
    }
}

impl FromStr for Shard {
    type Err = Error;
    fn from_str(text: &str) -> Result<Shard, Error> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((index, count)) if index < count && count <= Shard::MOST => {
                Ok(Shard { index, count })
            }
            _ => {
                let message =
                    format!("expected I/N, with I from 0 to N-1 and N at most {}", Shard::MOST);
                Err(Diagnostic::new(message).into())
            }
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;
    fn try_from(text: String) -> Result<Shard, Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> String {
        shard.to_string()
    }
}

/// What a state file holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contents {
    /// All that defines the search, with its `command`.
    pub search: Value,
    pub shard: Shard,
    pub progress: Value,
}

fn refusal(path: &Path, why: impl fmt::Display, help: &str) -> Error {
    Diagnostic::new(format!("{} {why}", path.display())).with_help(help).into()
}

/// The error for a file whose contents make no sense.
pub(crate) fn damaged(path: &Path, why: impl fmt::Display) -> Error {
    let why = format!("is damaged or no state file: {}", excerpt(&why.to_string()));
    refusal(path, why, "it was left as it is; to start afresh, name another file or remove it")
}

fn failure(action: &str, path: &Path, error: &io::Error) -> Error {
    Diagnostic::new(format!("cannot {action} {}: {error}", path.display())).into()
}

impl Contents {
    /// Reads a state file. It may be in use, since it is only ever replaced whole.
    pub fn read(path: &Path) -> Result<Contents, Error> {
        let file = open_regular(path).map_err(|error| failure("read", path, &error))?;
        let bytes = bytes_of(&file).map_err(|error| match file.try_lock_shared() {
            Err(TryLockError::WouldBlock) => refusal(
                path,
                "is in use, and this file system lets no one else read it meanwhile",
                "wait for that search to end, or stop it; it can be resumed",
            ),
            _ => failure("read", path, &error),
        })?;
        Contents::parse(&bytes, path)
    }

    fn parse(bytes: &[u8], path: &Path) -> Result<Contents, Error> {
        let whole: Value = serde_json::from_slice(bytes).map_err(|error| damaged(path, error))?;
        if whole["format"] != FORMAT {
            return Err(damaged(path, "it does not name its format"));
        }
        if whole["version"].as_u64().is_some_and(|version| version > VERSION) {
            let why = format!(
                "has format version {}, and this catcomb reads up to {VERSION}",
                whole["version"]
            );
            return Err(refusal(path, why, "upgrade catcomb"));
        }
        let contents = Contents::deserialize(&whole).map_err(|error| damaged(path, error))?;
        if whole["checksum"] != contents.checksum() || whole["version"] != VERSION {
            return Err(damaged(path, "its checksum does not match"));
        }
        Ok(contents)
    }

    fn checksum(&self) -> String {
        format!(
            "{:016x}",
            xxh3_64(json!([self.search, self.shard, self.progress]).to_string().as_bytes())
        )
    }

    /// How the search differs from `other`, if it does.
    pub fn mismatch(&self, other: &Value) -> Option<String> {
        let keys = [&self.search, other]
            .into_iter()
            .filter_map(Value::as_object)
            .flat_map(|map| map.keys());
        let key = keys.into_iter().find(|&key| self.search[key] != other[key])?;
        let [here, there] = [&self.search, other].map(|search| excerpt(&search[key].to_string()));
        Some(format!("its {key} is {here}, not {there}"))
    }

    /// The progress, as the command that wrote it knows it.
    pub fn progress<T: DeserializeOwned>(&self, path: &Path) -> Result<T, Error> {
        T::deserialize(&self.progress).map_err(|error| damaged(path, error))
    }
}

/// Opening a pipe would wait for ever, and a device must not be replaced.
fn open_regular(path: &Path) -> io::Result<File> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    File::open(path)
}

fn bytes_of(file: &File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(LARGEST_FILE).read_to_end(&mut bytes).map(|_| bytes)
}

/// Puts the name `path` on the disk: until its folder is synced, a power cut can undo a rename.
fn sync_folder(path: &Path) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    // Windows cannot open a folder in this way, and some file systems cannot sync one.
    let cannot = [ErrorKind::PermissionDenied, ErrorKind::InvalidInput, ErrorKind::Unsupported];
    match File::open(folder.unwrap_or(Path::new("."))).and_then(|folder| folder.sync_all()) {
        Err(error) if cannot.contains(&error.kind()) => Ok(()),
        synced => synced,
    }
}

/// A state file in use. Invariant: the file at `path` is whole, and locked by this process.
#[derive(Debug)]
pub(crate) struct StateFile {
    path: PathBuf,
    contents: Contents,
    /// Keeps the lock; `None` until the file exists.
    held: Option<File>,
}

impl StateFile {
    /// Takes the file for `search`, and gives the progress in it; or starts one with `fresh`.
    pub fn open<T: Serialize + DeserializeOwned>(
        path: &Path,
        search: Value,
        shard: Shard,
        fresh: T,
    ) -> Result<(StateFile, T), Error> {
        let file = match open_regular(path) {
            // NFS grants an exclusive lock only on a file that is open for writing.
            Ok(file) => OpenOptions::new().read(true).write(true).open(path).unwrap_or(file),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let contents = Contents { search, shard, progress: Value::Null };
                let mut state = StateFile { path: path.to_owned(), contents, held: None };
                return state.save(&fresh).map(|()| (state, fresh));
            }
            Err(error) => return Err(failure("read", path, &error)),
        };
        lock(&file, path, path)?;
        // Where locks are mandatory, as on SMB and Windows, only the descriptor with the lock can read.
        let bytes = bytes_of(&file).map_err(|error| failure("read", path, &error))?;
        let contents = Contents::parse(&bytes, path)?;
        let other_shard = || {
            (contents.shard != shard)
                .then(|| format!("it is shard {}, not {shard}", contents.shard))
        };
        if let Some(difference) = contents.mismatch(&search).or_else(other_shard) {
            let why = format!("belongs to a different search: {difference}");
            return Err(refusal(path, why, "it was left as it is; name another file"));
        }
        let progress = contents.progress(path)?;
        // A link is followed, so that saving replaces the file and not the link.
        let path = fs::canonicalize(path).map_err(|error| failure("read", path, &error))?;
        Ok((StateFile { path, contents, held: Some(file) }, progress))
    }

    /// Replaces the file at one stroke, so that it is whole even after a failure.
    pub fn save(&mut self, progress: &impl Serialize) -> Result<(), Error> {
        let progress = json!(progress);
        if progress == self.contents.progress {
            return Ok(());
        }
        let contents = Contents { progress, search: self.contents.search.clone(), ..self.contents };
        let whole = json!({
            "format": FORMAT,
            "version": VERSION,
            "search": contents.search,
            "shard": contents.shard,
            "progress": contents.progress,
            "checksum": contents.checksum(),
        });
        // One fixed name, so that crashes leave at most one stray file, which the next save takes.
        let mut draft = self.path.clone().into_os_string();
        draft.push(".catcomb-tmp");
        let draft = Path::new(&draft);
        let fail = |error| failure("save", &self.path, &error);
        let mut file = OpenOptions::new()
            .write(true)
            .create(true)
            .truncate(false)
            .open(draft)
            .map_err(fail)?;
        lock(&file, draft, &self.path)?;
        let written = if self.held.is_none() && self.path.exists() {
            Err(io::Error::other("another process has just created it"))
        } else {
            let filled =
                file.set_len(0).and_then(|()| file.write_all(format!("{whole}\n").as_bytes()));
            filled.and_then(|()| file.sync_all()).and_then(|()| fs::rename(draft, &self.path))
        };
        if let Err(error) = written {
            // Failing this, the next save reuses it.
            let _ = fs::remove_file(draft);
            return Err(fail(error));
        }
        self.held = Some(file);
        // If this fails, the progress does not count as saved, and the next call tries again.
        sync_folder(&self.path).map_err(fail)?;
        self.contents = contents;
        Ok(())
    }
}

/// Locks `file`, and makes sure that it is still the one at `path`.
fn lock(file: &File, path: &Path, shown: &Path) -> Result<(), Error> {
    let current =
        || io::Result::Ok(Handle::from_file(file.try_clone()?)? == Handle::from_path(path)?);
    match file.try_lock() {
        Ok(()) if current().unwrap_or(false) => Ok(()),
        Err(TryLockError::Error(error)) => Err(failure("lock", shown, &error)),
        _ => Err(refusal(
            shown,
            "is in use by another process",
            "stop that search, or name another file",
        )),
    }
}
