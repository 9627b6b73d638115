//! The search for programs that make equations hold.
//!
//! An equation is *plain* if one side has no holes and equals a stack effect. The other side, given
//! that effect's parameters, must then reduce to its body, which is the finder's own problem. If
//! any equation is not plain, every program is written out and the equations are checked.
//!
//! **Claim.** The pruning rules, which are argued for results that are the goal to the letter, lose no
//! smallest solution under eta.
//!
//! **Argument.** Under eta a sequence may borrow fresh items from beneath its start or a wall, if it
//! puts them back as they were. So a result equals the goal just if, with such items lent wherever a
//! word is short of them, it reduces to the goal with those items back in place. That is an ordinary
//! reduction. Walls stay in it, and the goal's variables are copied, dropped and moved only by rules
//! that fire, which is all that alignment and the bound use. What is new is that a word which is
//! short of items may yet vanish, and [`Comparison::Lenient`] allows for that:
//!
//! - Every word with a rule may remain. So such a word makes no term dead and no quotation junk, and
//!   the abstract run takes it to leave any stack.
//! - It is not final either, so the quotations before it are not taken to stay.
//! - The endgame, which compares its output with the goal as it appears, is off.
//!
//! The other rules only swap a program for an equal one. An idle hole must leave nothing, so it equals
//! the empty program. Two programs that reduce to the same term on the same fresh items are equal, as
//! the table needs. `prune/automaton.rs` argues its own case.
//!
//! **Example.** `[A] [?x] cons == [[A]]` holds under eta for `swap swap`: lent `[C]`, the contents
//! `[A] swap swap` reduce to `[C] [A]`.

use rustc_hash::FxHashMap;

use super::drive::Search;
use super::problem::{Comparison, Problem, Ruling, Sketch};
use super::prune;
use crate::calculus::equality::{Theory, Verdict, equal, normal_form};
use crate::calculus::goal::Goal;
use crate::calculus::query::SearchOptions;
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::syntax::FreshNames;
use crate::calculus::term::{Term, Token};
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::Limits;
use crate::support::name::Name;

/// The most holes that equations may have.
const MOST_HOLES: usize = 16;

/// The steps that a side gets beyond its own size: when it has no holes, and for each candidate
/// that the finder's machine has not run.
const SIDE_STEPS: u64 = 1_000_000;
const CANDIDATE_STEPS: u64 = 500;

/// Under eta a program may reach below what the equation shows. It is handed this many more items;
/// one that wants more still is not lost, only slower to judge.
const SPARE_ITEMS: usize = 2;

fn is_hole(word: &str, rules: &Rules) -> bool {
    word.len() > 1 && word.starts_with('?') && !rules.defines(word)
}

/// A side with holes, and the effect that it must have.
struct Plain<'e> {
    side: &'e Term,
    effect: Effect,
}

impl<'a> Search<'a> {
    /// The search for the holes of `equations`, in `theory`, which reduces as `options` says.
    pub fn for_equations(
        equations: &'a [[Term; 2]],
        theory: Theory,
        base: &Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Search<'a>, Error> {
        let holes = holes(equations, rules)?;
        debug_assert_eq!(theory.quotations(), options.quotations);
        let size = equations.iter().flatten().map(Term::size).sum::<usize>() as u64;
        let brief = limits.with_steps(SIDE_STEPS + size);
        let as_plain = |equation| plain(equation, theory, rules, &brief);
        let plains: Vec<Option<Plain<'_>>> = equations.iter().map(as_plain).collect();
        limits.poll()?;
        let (all_plain, plains) =
            (plains.iter().all(Option::is_some), plains.into_iter().flatten());
        let plains: Vec<Plain<'_>> = plains.collect();

        let comparison =
            if theory == Theory::Eta { Comparison::Lenient } else { Comparison::Exact };
        let (sketch, names) = join(&plains, &holes, comparison);
        let mut problem = Problem::new(sketch, base, rules, options, limits)?;
        let obstacle = prune::obstacle(&problem, &|word| names.get(word).unwrap_or(word).clone());
        let obstacle = match obstacle {
            // The reason is plainer where the items are there to be lost.
            Some(reason) if theory == Theory::Transparent => {
                Search::for_equations(equations, Theory::Eta, base, rules, options, limits)?
                    .obstacle
                    .or(Some(reason))
            }
            obstacle => obstacle,
        };
        if !all_plain {
            let start = holes.iter().map(|hole| Term::word(hole.clone()).quoted()).collect();
            let sketch = Sketch {
                start,
                holes: holes.clone(),
                goal: Term::default(),
                comparison: Comparison::Blind,
            };
            problem = Problem::new(sketch, base, rules, options, limits)?;
            // With opaque quotations, a hole may be compared as it is written.
            problem.pruning.automaton &= theory != Theory::Opaque;
            problem.pruning.table = false;
        }
        if theory != Theory::Eta
            && (!all_plain || plains.iter().any(|plain| puts_back(&plain.effect)))
        {
            // Programs with the same result may still differ in how many items they need.
            problem.exact_arity = true;
            problem.pruning.table = false;
        }

        let steps = size + if all_plain { SIDE_STEPS } else { CANDIDATE_STEPS };
        let judge = move |programs: &[Term], limits: &Limits| {
            let limits = limits.with_steps(steps);
            let filling =
                |word: &Name| holes.iter().position(|hole| hole == word).map(|at| &programs[at]);
            let mut ruling = Ruling::Right;
            for [left, right] in equations {
                match equal(&left.replace(filling), &right.replace(filling), rules, theory, &limits)
                    .verdict
                {
                    Verdict::Equal => {}
                    Verdict::Different(..) => return Ruling::Wrong,
                    Verdict::Unknown(_) => ruling = Ruling::Unknown,
                }
            }
            ruling
        };
        let mut search = Search::new(problem, rules, options, limits, Box::new(judge));
        search.obstacle = obstacle;
        Ok(search)
    }
}

/// The holes, in order of appearance.
fn holes(equations: &[[Term; 2]], rules: &Rules) -> Result<Vec<Name>, Error> {
    let mut holes: Vec<Name> = Vec::new();
    for word in equations.iter().flatten().flat_map(Term::words) {
        if is_hole(word, rules) && !holes.contains(word) {
            if holes.len() == MOST_HOLES {
                return Err(
                    Diagnostic::new(format!("there are more than {MOST_HOLES} holes")).into()
                );
            }
            holes.push(word.clone());
        }
    }
    if holes.is_empty() {
        let help = "write `?x` for a program to be found; `equal` checks an equation without holes";
        return Err(Diagnostic::new("there is no hole to fill").with_help(help).into());
    }
    Ok(holes)
}

fn plain<'e>(
    equation: &'e [Term; 2],
    theory: Theory,
    rules: &Rules,
    limits: &Limits,
) -> Option<Plain<'e>> {
    let is_closed = |side: &Term| !side.words().any(|word| is_hole(word, rules));
    let (side, closed) = match equation {
        [side, closed] | [closed, side] if is_closed(closed) && !side.has_lambda() => {
            (side, closed)
        }
        _ => return None,
    };
    let form = normal_form(closed, rules, theory, limits).ok()?;
    let arity = form.tokens().iter().take_while(|token| matches!(token, Token::Bind(_))).count();
    if form.tokens().iter().filter(|token| matches!(token, Token::Bind(_))).count() > arity {
        return None;
    }
    let Some(quotations) = (theory != Theory::Eta).then_some(Quotations::Opaque) else {
        let effect =
            Goal::Program(form).effect(rules, Quotations::Opaque, limits).ok()?.anonymous();
        // The hole-free part of the other side says how many items it needs at least.
        let empty = Term::default();
        let rest = side.replace(|word| is_hole(word, rules).then_some(&empty));
        let needed = Goal::Program(rest)
            .effect(rules, Quotations::Opaque, limits)
            .map_or(0, |it| it.arity());
        let spare = (0..needed.saturating_sub(arity) + SPARE_ITEMS)
            .map(|at| Name::internal(format_args!("spare{at}")));
        let spare = Effect::new(spare.collect(), Term::default());
        let params = [spare.params(), effect.params()].concat();
        return Some(Plain {
            side,
            effect: Effect::new(params, spare.inputs().then(effect.body())),
        });
    };
    Some(Plain {
        side,
        effect: Goal::Program(form).effect(rules, quotations, limits).ok()?.anonymous(),
    })
}

/// Whether the deepest parameter is only put back, so that a program could do without it.
fn puts_back(effect: &Effect) -> bool {
    effect.params().first().is_some_and(|deepest| {
        let kept = Term::word(deepest.clone()).quoted();
        effect.body().tokens().starts_with(kept.tokens())
            && effect.body().words().filter(|&word| word == deepest).count() == 1
    })
}

/// One sketch for all equations, with an inert word between each two; and a name to show for each
/// of their parameters.
fn join(
    plains: &[Plain<'_>],
    holes: &[Name],
    comparison: Comparison,
) -> (Sketch, FxHashMap<Name, Name>) {
    let (mut start, mut goal, mut names) = (Term::default(), Term::default(), FxHashMap::default());
    let given =
        plains.iter().flat_map(|plain| plain.side.words().chain(plain.effect.body().words()));
    let mut letters = FreshNames::avoiding(given);
    for (number, Plain { side, effect }) in plains.iter().enumerate() {
        let effect = effect.renamed(
            (0..effect.arity()).map(|at| Name::internal(format_args!("{number}.{at}"))).collect(),
        );
        names.extend(effect.params().iter().rev().map(|param| (param.clone(), letters.letter())));
        let wall = if number == 0 {
            Term::default()
        } else {
            Term::word(Name::internal(format_args!("wall{number}")))
        };
        start = start.then(&wall).then(&effect.inputs()).then(side);
        goal = goal.then(&wall).then(effect.body());
    }
    (Sketch { start, holes: holes.to_vec(), goal, comparison }, names)
}
