//! `find`, `solve` and `merge`: the exhaustive search, taking turns with the shortening of a
//! program already known and with saving its state.

mod golf;
mod merge;
mod question;
mod turns;
mod windows;

use golf::Golf;
pub use merge::{Merged, Shards};
use question::{Question, Subject};
use serde_json::json;
use turns::Turns;

use crate::compile::Compiler;
use crate::error::{Diagnostic, Error};
use crate::goal::Goal;
use crate::limits::{Limit, Limits};
use crate::rules::{Base, Rules};
use crate::search::{Found, Frontier, ORDER, Progress, Search, SearchOptions, SearchStatus};
use crate::shuffle::find_shuffle;
use crate::state::{Shard, StateFile, damaged};
use crate::term::Term;

/// Finds the smallest programs over `base` that do what `goal` does.
///
/// If a limit comes first, the answer holds the smallest program found so far and the sizes that
/// were exhausted. `progress` is called about ten times a second.
///
/// ```
/// use catcomb::{Base, Goal, Limits, Rules, SearchOptions, find};
///
/// let rules = Rules::builtin();
/// let (goal, _) = Goal::read("[B] [A] -- A [B]", &rules)?;
/// let base = Base::parse("cons sip k", &rules)?;
/// let found = find(&goal, &base, &rules, &SearchOptions::default(), &Limits::default(), &mut |_| {})?;
/// assert_eq!(found.programs[0].to_string(), "[k] cons sip");
/// assert!(found.minimal);
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn find(
    goal: &Goal,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Found, Error> {
    let effect = goal.effect(rules, options.quotations, limits)?;
    if options.state.is_none()
        && options.shard.is_none()
        && let Some(found) = find_shuffle(&effect, base, rules, options, limits, progress)?
    {
        return Ok(found);
    }
    let given = if let Goal::Program(program) = goal { Some(program) } else { None };
    match drive(&Subject::Effect(effect.clone()), given, base, rules, options, limits, progress) {
        Err(Error::Limit(limit @ Limit::Search(_))) => {
            // Too large to search, but not to compile.
            let program =
                Compiler::new(base, rules, options, limits)?.program(&effect, 0, limits)?;
            let allowed = |program: &Term| options.allows(program, base);
            let fits =
                |program: &Term| options.max_size.is_none_or(|most| options.size(program) <= most);
            let programs = Vec::from_iter(program.filter(allowed).filter(fits));
            let size = programs.first().map(|program| options.size(program));
            let status = if size.is_some() { SearchStatus::Found } else { SearchStatus::Unknown };
            Ok(Found { status, size, programs, limit: Some(limit), ..Found::unknown() })
        }
        found => found,
    }
}

/// Fills the holes of `equations`, which are words such as `?x`, with programs over `base` of the
/// smallest total size. With `eta`, the equations need hold only in that theory.
///
/// ```
/// use catcomb::{Base, Limits, Rules, SearchOptions, solve};
///
/// let (rules, options) = (Rules::builtin(), SearchOptions::default());
/// let equation = ["[?x] dip i".parse()?, "b".parse()?];
/// let base = Base::parse("kerby", &rules)?;
/// let found = solve(&[equation], false, &base, &rules, &options, &Limits::default(), &mut |_| {})?;
/// assert_eq!((&*found.holes[0], found.fillings[0][0].to_string()), ("?x", "cons".into()));
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn solve(
    equations: &[[Term; 2]],
    eta: bool,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Found, Error> {
    drive(
        &Subject::Equations { equations: equations.to_vec(), eta },
        None,
        base,
        rules,
        options,
        limits,
        progress,
    )
}

/// `given` is a program that may already reach the goal.
fn drive(
    subject: &Subject,
    given: Option<&Term>,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Found, Error> {
    if base.has_return_stack() {
        let message =
            "a base with a return stack works only with plain `find`: no holes, state or shards";
        return Err(Diagnostic::new(message).with_help("put `dip` in the base instead").into());
    }
    let mut search = subject.search(base, rules, options, limits)?;
    let mut state = None;
    if let Some(path) = &options.state {
        let question = json!(Question::new(subject, base, rules, options));
        let shard = options.shard.unwrap_or(Shard::WHOLE);
        let (file, saved) = StateFile::open(path, question, shard, Frontier::new())?;
        restore(&mut search, saved, path)?;
        state = Some(file);
    }
    let golf = match subject {
        // A shard answers for its own share, which a program from elsewhere is no part of.
        Subject::Effect(effect) if options.shard.is_none() => Some(Golf::new(
            Search::for_effect(effect, base, rules, options, limits)?,
            effect,
            base,
            rules,
            options,
        )),
        _ => None,
    };
    golf.iter().zip(given).for_each(|(golf, given)| _ = golf.offer(given.clone()));
    let turns = Turns { search, state, limits, progress, unsaved: None };
    Ok(turns.run(golf.as_ref(), options.thread_count()))
}

fn restore(search: &mut Search<'_>, saved: Frontier, path: &std::path::Path) -> Result<(), Error> {
    if saved.order != ORDER {
        let message = format!("{} was saved by a later catcomb", path.display());
        return Err(Diagnostic::new(message).with_help("upgrade catcomb").into());
    }
    if !search.restore(saved) {
        return Err(damaged(path, "a program in it misses the goal"));
    }
    Ok(())
}
