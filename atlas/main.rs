//! Regenerates `docs/atlas.md`, after searching for better entries if it is given some seconds.

mod ledger;
mod page;

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use catcomb::{Limits, Rules, SearchStatus, find};
use ledger::{Entry, Fallible, Ledger, Status};

fn main() -> Fallible<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let path = root.join("atlas/ledger.tsv");
    let mut ledger = Ledger::read(&fs::read_to_string(&path)?)?;
    let mut args = std::env::args().skip(1);
    if let Some(seconds) = args.next() {
        let (time, only) =
            (Duration::try_from_secs_f64(seconds.parse()?)?, args.next().unwrap_or_default());
        for at in 0..ledger.entries.len() {
            let entry = &mut ledger.entries[at];
            let name = format!("{}: {}", entry.base, entry.word);
            if entry.status == Status::Open && name.contains(&only) {
                improve(entry, time)?;
                eprintln!(
                    "{name}: {:?}, size {:?}, at least {}",
                    entry.status,
                    entry.size(),
                    entry.bound
                );
                let draft = path.with_extension("tmp");
                fs::write(&draft, ledger.text()?)?;
                fs::rename(draft, &path)?;
            }
        }
    }
    Ok(fs::write(root.join("docs/atlas.md"), page::page(&ledger)?)?)
}

/// Keeps the smaller program and the higher bound.
fn improve(entry: &mut Entry, time: Duration) -> Fallible<()> {
    let (rules, options) = (Rules::builtin(), entry.options());
    let (goal, base) = entry.problem(&rules)?;
    let mut limits = Limits::default();
    limits.deadline = Some(Instant::now() + time);
    let found = find(&goal, &base, &rules, &options, &limits, &mut |_| {})?;
    if found.size.is_some_and(|size| entry.size().is_none_or(|known| size < known)) {
        entry.program = found.programs.first().cloned();
    }
    // An undecided candidate may yet be a program, so nothing is proved past it.
    entry.bound = entry.bound.max(found.undecided_from.unwrap_or(found.lower_bound));
    if found.status == SearchStatus::None {
        entry.status = Status::None;
    } else if entry.size() == Some(entry.bound) {
        entry.status = Status::Proved;
    }
    Ok(())
}
