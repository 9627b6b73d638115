//! Regenerates `docs/reference/atlas.md`, after searching for better entries if it is given some seconds.

mod ledger;
mod page;

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use catcomb::{Goal, Limits, Name, Rules, SearchStatus, Token, find};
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
                    "{name}: {:?}, size {:?}, none below {}; bound and steps {:?}",
                    entry.status,
                    entry.size(),
                    entry.bound,
                    entry.within_steps
                );
                let draft = path.with_extension("tmp");
                fs::write(&draft, ledger.text()?)?;
                fs::rename(draft, &path)?;
            }
        }
    }
    Ok(fs::write(root.join("docs/reference/atlas.md"), page::page(&ledger)?)?)
}

/// Keeps the smaller program and the higher bound.
fn improve(entry: &mut Entry, time: Duration) -> Fallible<()> {
    let (rules, mut options) = (Rules::builtin(), entry.options());
    let (word, base) = entry.problem(&rules)?;
    let mut limits = Limits::default();
    // As a goal, the known program is one to start from. It must mean just what the word does.
    let effect = |goal: &Goal| {
        let effect = goal.effect(&rules, options.quotations, &limits).ok()?;
        let places = effect.params().iter().zip(0..).map(|(name, at)| (name.clone(), at));
        let places: HashMap<Name, usize> = places.collect();
        let number = |token: &Token| match token {
            Token::Word(word) => places.get(word).copied().ok_or_else(|| token.clone()),
            _ => Err(token.clone()),
        };
        Some((effect.arity(), Vec::from_iter(effect.body().tokens().iter().map(number))))
    };
    let known = entry.program.clone().map(Goal::Program);
    let goal = known.filter(|known| effect(known) == effect(&word)).unwrap_or(word);
    options.seed = fastrand::u64(..);
    limits.deadline = Some(Instant::now() + time);
    let found = find(&goal, &base, &rules, &options, &limits, &mut |_| {})?;
    if found.size.is_some_and(|size| entry.size().is_none_or(|known| size < known)) {
        entry.program = found.programs.first().cloned();
    }
    // An undecided candidate may yet be a program, so nothing is proved past it.
    entry.bound = entry.bound.max(found.undecided_from.unwrap_or(found.lower_bound));
    let within_steps = found.undecided_steps.map(|steps| (found.lower_bound, steps));
    entry.within_steps = entry.within_steps.max(within_steps).filter(|it| it.0 > entry.bound);
    if found.status == SearchStatus::None {
        entry.status = Status::None;
    } else if entry.size() == Some(entry.bound) {
        entry.status = Status::Proved;
    }
    Ok(())
}
