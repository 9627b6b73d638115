//! The finder for bases that only rearrange items, such as Forth's with its return stack.

mod build;
mod meet;
mod moves;

use std::time::Instant;

use meet::Meeting;
use moves::{Item, Move, cost, program, row};

use crate::error::{Diagnostic, Error, excerpt};
use crate::limits::{Limit, Limits};
use crate::reduce::reduce;
use crate::rules::{Base, Effect, Rules};
use crate::search::{Found, Progress, SearchOptions, SearchStatus};
use crate::term::Term;

/// A search that gets this far may not finish, so it builds a program to fall back on.
const NODES_BEFORE_BUILDING: u64 = 1 << 19;

/// Finds the smallest programs for `effect`, if programs over `base` can do nothing but shuffle:
/// each word's rule only rearranges items, and the base has a return stack or the search is flat.
/// Otherwise the answer is `None`, and the question is one for the general finder.
pub(crate) fn find_shuffle(
    effect: &Effect,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Option<Found>, Error> {
    let outputs = effect.shuffle();
    if !base.has_return_stack() && (!options.flat || outputs.is_none()) {
        return Ok(None);
    }
    options.validate(base)?;
    match moves::moves(base, rules, options, limits)? {
        Ok(moves) => {
            let effect = effect.anonymous();
            Shuffler { effect, outputs, moves, rules, options, limits }.find(progress).map(Some)
        }
        Err(word) if base.has_return_stack() => {
            let message = format!("`{}` is no shuffle, so it cannot go with `>r`", excerpt(&word));
            let help = "for a search with any quotations, put `dip` in the base";
            Err(Diagnostic::new(message).with_help(help).into())
        }
        Err(_) => Ok(None),
    }
}

/// A shuffle to find, and the moves to find it with.
struct Shuffler<'a> {
    effect: Effect,
    /// `None` if the effect is no shuffle.
    outputs: Option<Vec<usize>>,
    moves: Vec<Move>,
    rules: &'a Rules,
    options: &'a SearchOptions,
    limits: &'a Limits,
}

impl Shuffler<'_> {
    /// The smallest programs, or the best one known when a limit is reached.
    fn find(&self, progress: &mut dyn FnMut(&Progress)) -> Result<Found, Error> {
        let outputs = match self.outputs() {
            Ok(outputs) => outputs,
            Err(reason) => return Ok(Found::none(reason)),
        };
        let (options, began) = (self.options, Instant::now());
        let start = row(0..self.effect.arity() as Item);
        let goal = row(outputs.iter().map(|&input| input as Item));
        let mut meeting = Meeting::new(&start, &goal, &self.moves, options.all, self.limits);
        let most = options.max_size.unwrap_or(usize::MAX);
        let (mut built, mut tried) = (None, false);
        let mut search = || -> Result<(), Limit> {
            while !meeting.is_finished() {
                if meeting.lower_bound > most {
                    return Err(Limit::Size(most));
                }
                let large =
                    meeting.nodes > NODES_BEFORE_BUILDING / goal.len().max(start.len()) as u64;
                if large && !std::mem::replace(&mut tried, true) {
                    self.build_into(outputs, &mut built)?;
                }
                let best = built
                    .as_ref()
                    .map(|path| (program(path, &self.moves), cost(path, &self.moves)));
                if !options.all
                    && best.as_ref().is_some_and(|(_, size)| *size <= meeting.lower_bound)
                {
                    break;
                }
                let (size, nodes) = (meeting.lower_bound, meeting.nodes);
                let rate = nodes as f64 / began.elapsed().as_secs_f64().max(1e-6);
                progress(&Progress { size, nodes, rate, best, ..Progress::default() });
                meeting.deepen(options.max_nodes.unwrap_or(u64::MAX))?;
            }
            Ok(())
        };
        let mut found = Found { limit: search().err(), ..Found::unknown() };
        (found.nodes, found.lower_bound) = (meeting.nodes, meeting.lower_bound);
        let mut paths = Vec::new();
        if meeting.size().is_some_and(|size| size <= most) {
            let mut tokens = 0;
            let listed = meeting.programs(|path| {
                tokens += 2 * path.len() + 2;
                paths.push(path);
                if options.all { self.limits.poll().and(self.limits.admit(tokens)) } else { Ok(()) }
            });
            found.limit = listed.err();
        } else if meeting.size().is_none() && meeting.is_finished() {
            let reason = "every arrangement that these words can reach was tried";
            return Ok(Found { nodes: meeting.nodes, ..Found::none(reason.into()) });
        } else {
            paths.extend(built.filter(|path| cost(path, &self.moves) <= most));
            found.lower_bound = meeting.size().unwrap_or(found.lower_bound);
            found.limit = found.limit.or(paths.is_empty().then_some(Limit::Size(most)));
        }
        paths.sort_unstable();
        if let Some(size) = paths.first().map(|path| cost(path, &self.moves)) {
            (found.status, found.size) = (SearchStatus::Found, Some(size));
            found.lower_bound = found.lower_bound.min(size);
            found.minimal = found.lower_bound == size;
            found.programs =
                paths.iter().map(|path| self.verified(path)).collect::<Result<_, Error>>()?;
        }
        Ok(found)
    }

    fn build_into(&self, outputs: &[usize], built: &mut Option<Vec<usize>>) -> Result<(), Limit> {
        let arity = self.effect.arity();
        *built = build::build(arity, outputs, &self.moves, self.limits)?;
        built.as_mut().map_or(Ok(()), |path| build::shorten(path, arity, &self.moves, self.limits))
    }

    /// The goal's outputs, or why no program of any size leaves them.
    fn outputs(&self) -> Result<&[usize], String> {
        let Some(outputs) = &self.outputs else {
            return Err(
                "the goal builds or runs a quotation, and these words only rearrange items".into(),
            );
        };
        let different =
            |outputs: &[usize]| outputs.iter().collect::<rustc_hash::FxHashSet<_>>().len();
        // What no word does, no sequence of words does.
        let deeds = |arity, outputs: &[usize]| {
            [different(outputs) < outputs.len(), different(outputs) < arity, !outputs.is_sorted()]
        };
        let wanted = deeds(self.effect.arity(), outputs);
        for (deed, verb) in
            ["copies an item", "drops an item", "changes the order of items"].iter().enumerate()
        {
            let mut words = self.moves.iter().filter_map(|step| step.action.shuffle());
            if wanted[deed] && !words.any(|(arity, outputs)| deeds(arity, outputs)[deed]) {
                return Err(format!("the goal {verb}, and no word of the base does"));
            }
        }
        Ok(outputs)
    }

    /// The program for `path`, once the ordinary reducer has agreed that it has the effect.
    fn verified(&self, path: &[usize]) -> Result<Term, Error> {
        let program = program(path, &self.moves);
        let limits = self.limits.for_checking();
        let applied = self.effect.inputs().then(&program);
        if reduce(&applied, self.rules, self.options.quotations, &limits)?.term
            != *self.effect.body()
        {
            let message =
                "the return stack needs the built-in `dip`, which a loaded rule has replaced";
            return Err(Diagnostic::new(message).into());
        }
        Ok(program)
    }
}
