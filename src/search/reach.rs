//! Quick proofs that a base cannot reach a goal at any size.

use super::bound::Orders;
use super::machine::{Halt, Machine};
use super::powers::Powers;
use super::problem::{Item, Problem};
use super::slow::MOST_FUEL;
use crate::error::excerpt;
use crate::term::{Name, Token};

/// Why no filling of the holes reaches the goal, if one of the simple reasons applies.
/// `spell` gives the user's name for a word.
pub(super) fn obstacle(problem: &Problem, spell: &dyn Fn(&Name) -> Name) -> Option<String> {
    if !problem.pruning.reach {
        return None;
    }
    let given = problem.start.words().filter_map(|word| problem.words.find(word));
    let base = problem.moves.iter().filter_map(|step| match step.item {
        Item::Word(word) => Some(word),
        _ => None,
    });
    let reachable = problem.words.reachable(base.chain(given));
    let named = |word: &Name| excerpt(&spell(word));
    let is_reachable =
        |word: &&Name| problem.words.find(word).is_some_and(|at| reachable[at as usize]);
    if let Some(word) = problem.goal.words().find(|word| !is_reachable(word)) {
        return Some(format!(
            "the goal holds `{}`, which nothing in the base produces",
            named(word)
        ));
    }

    let words = problem.words.all().iter().zip(&reachable).filter(|(_, reachable)| **reachable);
    let powers = words.fold(Powers::NONE, |powers, (word, _)| powers | word.powers);
    let mut machine = Machine::new(problem);
    machine.load(&problem.flat(&problem.start, &problem.holes));
    let start: Vec<_> = machine.pending.iter().rev().copied().collect();
    let summary = machine.store.summarise(&start);
    let lacking =
        problem.bound.changes(&summary, &problem.target, &mut Orders::default()).without(powers);

    let count = |tokens: &[Token], word: &Name| {
        tokens.iter().filter(|token| matches!(token, Token::Word(other) if other == word)).count()
    };
    let culprit = |change: std::cmp::Ordering| {
        let variables = problem.start.words().filter(|word| problem.is_variable(word));
        let mut changed = variables.filter(|word| {
            count(problem.goal.tokens(), word).cmp(&count(problem.start.tokens(), word)) == change
        });
        changed.next().map_or_else(|| "an item".to_owned(), |word| format!("`{}`", named(word)))
    };
    let (change, verb) = if lacking.has(Powers::COPY) {
        (format!("needs a copy of {}", culprit(std::cmp::Ordering::Greater)), "copies")
    } else if lacking.has(Powers::DROP) {
        (format!("drops {}", culprit(std::cmp::Ordering::Less)), "drops anything")
    } else if lacking.has(Powers::UNWRAP) {
        ("runs an item".to_owned(), "runs one")
    } else if lacking.has(Powers::WRAP) {
        ("puts an item inside a further quotation".to_owned(), "does that")
    } else if lacking.has(Powers::JOIN) {
        ("joins items in one quotation".to_owned(), "does that")
    } else if lacking != Powers::NONE {
        ("changes the order of items".to_owned(), "can bring that about")
    } else {
        return beginning(&mut machine, &named);
    };
    Some(format!("the goal {change}, and no word of the base {verb}"))
}

/// Why the term that `machine` has queued is lost before any hole is run, if it is.
fn beginning(machine: &mut Machine<'_>, named: &dyn Fn(&Name) -> String) -> Option<String> {
    let problem = machine.problem;
    machine.fuel = MOST_FUEL;
    if machine.settle(0) == Err(Halt::Dead) {
        return Some(
            "whatever fills the holes, their side runs what the other does not, or needs more items \
             than the other takes (--eta lets it)".into(),
        );
    }
    machine.done.extend(machine.pending.iter().rev());
    let lost = problem.target.occurrences & !machine.store.summarise(&machine.done).supply;
    let (word, _) = problem
        .words
        .all()
        .iter()
        .zip(&problem.target.places)
        .find(|(_, place)| place.1 & lost != 0)?;
    Some(format!(
        "`{}` is dropped, or bound up beyond use, before any hole can act; \
         a program that drops an item has no inverse",
        named(&word.name)
    ))
}
