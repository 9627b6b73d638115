//! Writes files so that a failure loses nothing.
//!
//! The new bytes go to a draft beside the file, which then takes its place. A file's draft always
//! has the same name, and is locked while it is written. So one that a killed process left behind
//! can be told from one in use, and the next write removes it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use xxhash_rust::xxh3::xxh3_64;

/// Replaces the file at one stroke, so that a failure leaves the old one whole.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link keeps pointing at the file.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let draft = draft_of(&path);
    remove_if_abandoned(&draft);
    let old = fs::metadata(&path).ok();
    let is_same = |old: &fs::Metadata| {
        old.is_file()
            && old.len() == bytes.len() as u64
            && fs::read(&path).is_ok_and(|it| it == bytes)
    };
    if old.as_ref().is_some_and(is_same) {
        return Ok(());
    }
    if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
        return Err(io::Error::other("it is read-only, or not a plain file"));
    }
    let in_use = || io::Error::other("another process is writing it");
    let file = File::create_new(&draft).map_err(|error| {
        if error.kind() == io::ErrorKind::AlreadyExists { in_use() } else { error }
    })?;
    if !holds(&file, &draft) {
        return Err(in_use());
    }
    fill(&file, old, bytes).and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| {
        let _ = fs::remove_file(&draft);
    })?;
    // This keeps a power cut from bringing the old file back. Not every system can do it.
    let _ = File::open(path.parent().unwrap_or(&path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Its name has a fixed length, since that of the file may be as long as a name can be.
fn draft_of(path: &Path) -> PathBuf {
    let hash = xxh3_64(path.file_name().unwrap_or_default().as_encoded_bytes());
    path.with_file_name(format!(".{hash:016x}.catcomb-tmp"))
}

/// Locks `file`, and says whether no other process holds it and it still is the one at `path`.
/// A file system with no locks cannot say, and is taken to have one writer.
fn holds(file: &File, path: &Path) -> bool {
    let own = file.try_clone().and_then(Handle::from_file).ok();
    !matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock))
        && own.is_some()
        && own == Handle::from_path(path).ok()
}

fn remove_if_abandoned(draft: &Path) {
    if fs::symlink_metadata(draft).is_ok_and(|it| it.is_file())
        && let Ok(file) = File::open(draft)
        && holds(&file, draft)
    {
        let _ = fs::remove_file(draft);
    }
}

/// Writes `bytes` to `file`, and gives it the owner and the permissions of the `old` one.
fn fill(mut file: &File, old: Option<fs::Metadata>, bytes: &[u8]) -> io::Result<()> {
    if let Some(old) = old {
        // Only the superuser may give a file away, and for anyone else it is their own already.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(file, Some(old.uid()), Some(old.gid()));
        }
        file.set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.sync_all()
}
