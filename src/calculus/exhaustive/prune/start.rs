//! Proofs, from the start alone, that no filling of any size reaches the goal.
//!
//! 1. Every word of a result stood in the start or the program, or came from the body of a rule.
//!    So a goal with a word that none of those leads to is out of reach: `A out` over {i dip}.
//! 2. If the start needs a change, in the sense of `bound.rs`, that no word in reach can make, no
//!    number of words makes it: `[A] ?` to `[[A]]` over {dup i}.
//! 3. If the start is dead, or has lost a variable, once all that needs no hole has been reduced,
//!    then it is so for every filling: `[B] [A] nip ?` to `[B] [A]`.

use super::bound::{Bound, Orders};
use crate::calculus::exhaustive::machine::{Halt, HoleReducer};
use crate::calculus::exhaustive::problem::{Abilities, MoveKind, Problem};
use crate::calculus::obstacle::{Change, Miscount, Obstacle};
use crate::calculus::term::Term;
use crate::support::name::Name;

/// The fuel for reducing the start. If it runs out, the part that was reduced is still judged.
const FUEL: i64 = 60_000;

/// Why no filling of the holes reaches the goal, if one of the simple reasons applies.
/// `spell` gives the user's name for a word.
pub(crate) fn obstacle(problem: &Problem, spell: &dyn Fn(&Name) -> Name) -> Option<Obstacle> {
    if !problem.pruning.start {
        return None;
    }
    let given = problem.start.words().filter_map(|word| problem.words.find(word));
    let base = problem.moves.iter().filter_map(|step| match step.kind {
        MoveKind::Word(word) => Some(word),
        _ => None,
    });
    let reachable = problem.words.reachable(base.chain(given));
    let is_reachable =
        |word: &&Name| problem.words.find(word).is_some_and(|at| reachable[at as usize]);
    if let Some(word) = problem.goal.words().find(|word| !is_reachable(word)) {
        return Some(Obstacle::Unproduced(spell(word)));
    }

    let words = problem.words.all().iter().zip(&reachable).filter(|(_, reachable)| **reachable);
    let abilities = words.fold(Abilities::NONE, |all, (word, _)| all | word.abilities);
    let mut machine = HoleReducer::new(problem);
    machine.load_start();
    let start: Vec<_> = machine.pending.iter().rev().copied().collect();
    let summary = machine.store.summarise(&start);
    let needed = Bound::new(problem).changes(&summary, &problem.target, &mut Orders::default());
    match needed.without(abilities) {
        Abilities::NONE => lost_before_any_hole(&mut machine, spell),
        lacking if lacking.has(Abilities::COPY) || lacking.has(Abilities::DROP) => {
            let count = |term: &Term, word: &Name| term.words().filter(|&it| it == word).count();
            let variables = problem.start.words().filter(|word| problem.is_variable(word));
            let counts = variables
                .map(|word| (spell(word), count(&problem.start, word), count(&problem.goal, word)));
            // If the counts agree, some of the variables are in junk, and so as good as dropped.
            let in_junk = match lacking.has(Abilities::COPY) {
                true => Miscount::Copied(None),
                false => Miscount::Dropped(None),
            };
            Some(Obstacle::Miscount(abilities.counting().forbid(counts).unwrap_or(in_junk)))
        }
        lacking if lacking.has(Abilities::UNWRAP) => Some(Obstacle::Needs(Change::Run)),
        lacking if lacking.has(Abilities::WRAP) => Some(Obstacle::Needs(Change::Wrap)),
        lacking if lacking.has(Abilities::JOIN) => Some(Obstacle::Needs(Change::Join)),
        _ => Some(Obstacle::Needs(Change::Reorder)),
    }
}

/// Why the term that `machine` has queued is lost before any hole is run, if it is.
fn lost_before_any_hole(
    machine: &mut HoleReducer<'_>,
    spell: &dyn Fn(&Name) -> Name,
) -> Option<Obstacle> {
    let problem = machine.problem;
    machine.fuel = FUEL;
    if machine.settle(0) == Err(Halt::Dead) {
        return Some(Obstacle::DeadStart);
    }
    machine.done.extend(machine.pending.iter().rev());
    let lost = problem.target.occurrences & !machine.store.summarise(&machine.done).supply;
    let mut places = problem.words.all().iter().zip(&problem.target.places);
    let (word, _) = places.find(|(_, (_, occurrences))| occurrences & lost != 0)?;
    Some(Obstacle::Lost(spell(&word.name)))
}
