//! The finder for bases that only rearrange items, such as Forth's with its return stack.

mod build;
mod meet;
mod moves;

use std::time::Instant;

use meet::Meeting;
use moves::{Move, Slot, cost, program, row};

use crate::error::{Diagnostic, Error, Message};
use crate::limits::{Limit, Limits};
use crate::obstacle::{Change, Counting, Obstacle};
use crate::query::{Found, Progress, SearchOptions, SearchStatus};
use crate::reduce::reduce;
use crate::rules::{Base, Effect, Rules};
use crate::term::Term;

/// A search that gets this far may not finish, so it builds a program to fall back on.
const NODES_BEFORE_BUILDING: u64 = 1 << 19;

/// A shuffle to find, and the moves to find it with.
pub(crate) struct Shuffler<'a> {
    effect: Effect,
    /// `None` if the effect is no shuffle.
    outputs: Option<Vec<usize>>,
    moves: Vec<Move>,
    rules: &'a Rules,
    options: &'a SearchOptions,
}

impl<'a> Shuffler<'a> {
    /// The finder for `effect`, if programs over `base` can do nothing but shuffle: each word's
    /// rule only rearranges items, and the base has a return stack or the search is flat.
    pub fn new(
        effect: &Effect,
        base: &Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Option<Shuffler<'a>>, Error> {
        let outputs = effect.shuffle();
        if !base.has_return_stack() && (!options.flat || outputs.is_none()) {
            return Ok(None);
        }
        match moves::moves(base, rules, options, limits)? {
            Ok(moves) => {
                Ok(Some(Shuffler { effect: effect.clone(), outputs, moves, rules, options }))
            }
            Err(word) if base.has_return_stack() => {
                let message = Message::new("`")
                    .word(&word)
                    .prose("` is no shuffle, so it cannot go with `>r`");
                let help = "for a search with any quotations, put `dip` in the base";
                Err(Diagnostic::from(message).with_help(help).into())
            }
            Err(_) => Ok(None),
        }
    }

    /// The smallest programs, or the best one known when a limit is reached.
    pub fn find(
        &self,
        max_nodes: Option<u64>,
        limits: &Limits,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Found, Error> {
        let outputs = match self.outputs() {
            Ok(outputs) => outputs,
            Err(reason) => return Ok(Found::none(&reason)),
        };
        let (options, began) = (self.options, Instant::now());
        let start = row(0..self.effect.arity() as Slot);
        let goal = row(outputs.iter().map(|&input| input as Slot));
        let mut meeting = Meeting::new(&start, &goal, &self.moves, options.all, limits);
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
                    self.build_into(outputs, &mut built, limits)?;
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
                meeting.deepen(max_nodes.unwrap_or(u64::MAX))?;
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
                if options.all { limits.poll().and(limits.admit(tokens)) } else { Ok(()) }
            });
            found.limit = listed.err();
        } else if meeting.size().is_none() && meeting.is_finished() {
            return Ok(Found { nodes: meeting.nodes, ..Found::none(&Obstacle::Arrangements) });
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
            found.programs = paths
                .iter()
                .map(|path| self.verified(path, limits))
                .collect::<Result<_, Error>>()?;
        }
        Ok(found)
    }

    fn build_into(
        &self,
        outputs: &[usize],
        built: &mut Option<Vec<usize>>,
        limits: &Limits,
    ) -> Result<(), Limit> {
        let arity = self.effect.arity();
        *built = build::build(arity, outputs, &self.moves, limits)?;
        built.as_mut().map_or(Ok(()), |path| build::shorten(path, arity, &self.moves, limits))
    }

    /// The goal's outputs, or why no program of any size leaves them.
    fn outputs(&self) -> Result<&[usize], Obstacle> {
        let outputs = self.outputs.as_ref().ok_or(Obstacle::NoShuffle)?;
        let uses = |arity: usize, outputs: &[usize]| {
            let mut uses = vec![0; arity];
            outputs.iter().for_each(|&input| uses[input] += 1);
            uses
        };
        let words = || self.moves.iter().filter_map(|step| step.action.shuffle());
        let all_uses = || words().flat_map(|(arity, outputs)| uses(arity, outputs));
        let counting =
            Counting { copies: all_uses().any(|n| n > 1), drops: all_uses().any(|n| n == 0) };
        let wanted = self.effect.params().iter().zip(uses(self.effect.arity(), outputs));
        if let Some(miscount) = counting.forbid(wanted.map(|(name, n)| (name.clone(), 1, n))) {
            return Err(Obstacle::Miscount(miscount));
        }
        // Words that keep their items in order keep the whole stack in order.
        if !outputs.is_sorted() && words().all(|(_, outputs)| outputs.is_sorted()) {
            return Err(Obstacle::Needs(Change::Reorder));
        }
        Ok(outputs)
    }

    /// The program for `path`, once the ordinary reducer has agreed that it has the effect.
    fn verified(&self, path: &[usize], limits: &Limits) -> Result<Term, Error> {
        let program = program(path, &self.moves);
        let limits = limits.for_checking();
        let effect = self.effect.anonymous();
        let applied = effect.inputs().then(&program);
        if reduce(&applied, self.rules, self.options.quotations, &limits)?.term != *effect.body() {
            let message =
                "the return stack needs the built-in `dip`, which a loaded rule has replaced";
            return Err(Diagnostic::new(message).into());
        }
        Ok(program)
    }
}
