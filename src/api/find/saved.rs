//! Takes up a search from its state file.

use std::path::Path;

use crate::calculus::exhaustive::{Frontier, ORDER, Search};
use crate::support::error::{Diagnostic, Error};
use crate::support::state::damaged;

/// Puts `search` where the file at `path` left it, once the programs in it have been checked.
pub(super) fn restore(search: &mut Search<'_>, saved: Frontier, path: &Path) -> Result<(), Error> {
    if saved.order != ORDER {
        let message = format!("{} was saved by a later catcomb", path.display());
        return Err(Diagnostic::new(message).with_help("upgrade catcomb").into());
    }
    if !search.restore(saved) {
        return Err(damaged(path, "a program in it misses the goal"));
    }
    Ok(())
}
