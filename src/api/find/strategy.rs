//! The one place that chooses how a goal is searched for.

use serde_json::json;

use super::question::{Question, Subject};
use super::saved::restore;
use super::timeshare::Timeshare;
use crate::api::scheduling::{Scheduler, across_barriers};
use crate::api::terms::{Computation, Machine};
use crate::calculus::abstraction::Compiler;
use crate::calculus::equality::Theory;
use crate::calculus::exhaustive::{Frontier, Search};
use crate::calculus::goal::Goal;
use crate::calculus::heuristic::Improver;
use crate::calculus::obstacle::Obstacle;
use crate::calculus::query::{Coverage, Found, Progress, SearchOptions, SearchStatus};
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::term::Term;
use crate::support::clock::{self, Instant};
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::{Limit, Limits};
use crate::support::state::{Shard, StateFile};

/// All that a search is given besides its goal.
pub(super) struct Request<'a> {
    base: &'a Base,
    rules: &'a Rules,
    options: SearchOptions,
    limits: &'a Limits,
}

enum Strategy<'a> {
    /// The programs are straight-line ones: the goal has operations, or the base can only rearrange
    /// items, or structured programs were asked for. The scheduler finds those.
    Schedule(Scheduler<'a>),
    /// The general search. For a shuffle, the scheduler may help. If it covers all programs, the
    /// search is here only to be saved or sharded, and the scheduler goes first: it can prove more,
    /// and saving must not change a verdict. Otherwise it gives a program to start from.
    Exhaust(Effect, Option<Scheduler<'a>>),
    /// The goal is past this limit of the search, but can be compiled.
    Compile(Effect, Limit),
    Impossible(Obstacle),
}

/// The nodes in which the scheduler finds a program for the general search to start from. Any shuffle
/// of five inputs and six outputs over `factor` or `joy` is proved within them.
const STARTING_NODES: u64 = 100_000;

impl<'a> Request<'a> {
    pub fn new(
        base: &'a Base,
        rules: &'a Rules,
        options: &SearchOptions,
        limits: &'a Limits,
    ) -> Request<'a> {
        let flat = options.flat || base.is_flat();
        Request { base, rules, options: SearchOptions { flat, ..options.clone() }, limits }
    }

    fn choose(&self, goal: &Goal) -> Result<Strategy<'_>, Error> {
        let Request { base, rules, options, limits } = self;
        let is_kept = options.state.is_some() || options.shard.is_some();
        let machine = Machine::of(base);
        let code = machine.code(goal, Some(base), rules, limits)?;
        let computes =
            |code: &Computation| machine.own.is_some() || !code.graph.pruned().nodes().is_empty();
        if is_kept && (options.structured || code.as_ref().is_some_and(computes)) {
            let message =
                "a search with operations, a machine or --structured takes no state or shards";
            return Err(Diagnostic::new(message).into());
        }
        let effect = match code {
            Some(code) if computes(&code) => {
                let scheduler = Scheduler::with_any_exchange(code, base, rules, options, limits)?;
                return Ok(Strategy::Schedule(scheduler));
            }
            // No result of its operations is used, so it is a shuffle. The scheduler can use them all
            // the same, and the general search cannot.
            Some(code) => {
                let effect =
                    Effect::from_shuffle(code.graph.inputs().data, &code.graph.output_indices())?;
                if !is_kept && !code.graph.nodes().is_empty() {
                    let scheduler =
                        Scheduler::with_any_exchange(code, base, rules, options, limits)?;
                    let is_restricted =
                        options.flat || options.structured || scheduler.covers_all();
                    if is_restricted || scheduler.may_need_unused_operations() {
                        return Ok(Strategy::Schedule(scheduler));
                    }
                }
                effect
            }
            None => goal.effect(rules, options.quotations, limits)?,
        };
        if is_kept {
            self.refuse_return_stack()?;
        }
        let scheduler = Scheduler::for_shuffle(&effect, base, rules, options, limits)?;
        let fits = Search::admit(&effect, base);
        Ok(match (scheduler, fits) {
            (Some(scheduler), _) if options.structured => Strategy::Schedule(scheduler),
            (Some(scheduler), fits) if scheduler.covers_all() && (!is_kept || fits.is_err()) => {
                Strategy::Schedule(scheduler)
            }
            (None, _) if base.has_return_stack() || options.structured => {
                Strategy::Impossible(Obstacle::NoShuffle)
            }
            (_, Err(limit)) if !effect.body().has_lambda() => Strategy::Compile(effect, limit),
            (scheduler, _) => Strategy::Exhaust(effect, scheduler),
        })
    }

    pub fn find(&self, goal: &Goal, progress: &mut dyn FnMut(&Progress)) -> Result<Found, Error> {
        let Request { base, rules, options, limits } = self;
        if let Some(found) = across_barriers(goal, base, rules, options, limits, progress)? {
            return Ok(found);
        }
        let given = if let Goal::Program(program) = goal { Some(program) } else { None };
        match self.choose(goal)? {
            Strategy::Schedule(scheduler) => {
                scheduler.find(given, self.options.max_nodes, self.limits, progress)
            }
            Strategy::Exhaust(effect, scheduler) => {
                self.exhaust(&effect, given, scheduler, progress)
            }
            Strategy::Compile(effect, limit) => self.compile(&effect, given, limit),
            Strategy::Impossible(obstacle) => {
                self.options.validate(self.base)?;
                let covers = Coverage { structured: self.options.structured, operations: false };
                Ok(Found { covers, ..Found::none(&obstacle) })
            }
        }
    }

    fn exhaust(
        &self,
        effect: &Effect,
        given: Option<&Term>,
        scheduler: Option<Scheduler<'_>>,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Found, Error> {
        let Request { base, rules, options, limits } = self;
        let subject = Subject::Effect(effect.clone());
        let (mut search, state) = self.open(&subject)?;
        if let Some(scheduler) =
            scheduler.as_ref().filter(|it| it.covers_all() && !search.is_finished())
        {
            let found = self.schedule_first(scheduler, search.frontier.nodes(), progress)?;
            search.adopt(&found);
        }
        // A shard answers for its own share, which a program from elsewhere is no part of.
        let improver = match options.shard {
            None => Some(Improver::new(effect, base, rules, options, limits)?),
            Some(_) => None,
        };
        if let (Some(improver), Some(given)) = (&improver, given) {
            improver.offer(given.clone(), None);
        }
        let mut structured_bound = None;
        let mut start = |limits: &Limits| {
            let scheduler = scheduler.as_ref().filter(|scheduler| !scheduler.covers_all())?;
            let found = scheduler.find(None, Some(STARTING_NODES), limits, &mut |_| {}).ok()?;
            structured_bound = found.size.map(|_| found.lower_bound);
            found.programs.into_iter().next()
        };
        let timeshare = Timeshare::new(search, state, limits, progress);
        let found = timeshare.run(improver.as_ref(), &mut start)?;
        Ok(Found { structured_bound, ..found })
    }

    pub fn solve(
        &self,
        equations: &[[Term; 2]],
        eta: bool,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Found, Error> {
        self.refuse_return_stack()?;
        if self.options.structured || Machine::of(self.base).own.is_some() {
            return Err(Diagnostic::new("`solve` takes no machine and no --structured").into());
        }
        let theory = Theory::asked(self.options.quotations, eta)?;
        let subject = Subject::Equations { equations: equations.to_vec(), theory };
        let (search, state) = self.open(&subject)?;
        Timeshare::new(search, state, self.limits, progress).run(None, &mut |_| None)
    }

    fn refuse_return_stack(&self) -> Result<(), Error> {
        if !self.base.has_return_stack() {
            return Ok(());
        }
        let message =
            "a base with a return stack works only with plain `find`: no holes, state or shards";
        Err(Diagnostic::new(message).with_help("put `dip` in the base instead").into())
    }

    /// The search for `subject`, taken up from its state file if it has one.
    fn open<'s>(&'s self, subject: &'s Subject) -> Result<(Search<'s>, Option<StateFile>), Error> {
        let Request { base, rules, options, limits } = self;
        let mut search = subject.search(base, rules, options, limits)?;
        let Some(path) = &options.state else { return Ok((search, None)) };
        let question = json!(Question::new(subject, base, rules, options));
        let shard = options.shard.unwrap_or(Shard::WHOLE);
        let (file, saved) = StateFile::open(path, question, shard, Frontier::new())?;
        restore(&mut search, saved, path)?;
        Ok((search, Some(file)))
    }

    /// Runs the scheduler ahead of a general search that has visited `nodes` so far. The
    /// scheduler starts afresh in every run, so in a resumed search it gets only half of what is
    /// left, and the rest goes to work that is saved.
    fn schedule_first(
        &self,
        scheduler: &Scheduler<'_>,
        nodes: u64,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Found, Error> {
        let (parts, now) = (if nodes == 0 { 1u32 } else { 2 }, clock::now());
        let share = |end: Instant| now + end.saturating_duration_since(now) / parts;
        let limits = Limits { deadline: self.limits.deadline.map(share), ..self.limits.clone() };
        let left = self.options.max_nodes.map(|most| most.saturating_sub(nodes) / u64::from(parts));
        scheduler.find(None, left, &limits, progress)
    }

    /// The smaller of the compiler's program and the one `given`, with no claim about it.
    fn compile(&self, effect: &Effect, given: Option<&Term>, limit: Limit) -> Result<Found, Error> {
        let Request { base, rules, options, limits } = self;
        options.validate(base)?;
        let compiled = Compiler::new(base, rules, options, limits)?.program(effect, 0, limits)?;
        let fits = |program: &&Term| {
            options.allows(program, base)
                && options.max_size.is_none_or(|most| options.size(program) <= most)
        };
        let programs = compiled.iter().map(|it| &it.program).chain(given);
        let best = programs.filter(fits).min_by_key(|it| options.size(it));
        Ok(Found {
            status: if best.is_some() { SearchStatus::Found } else { SearchStatus::Unknown },
            size: best.map(|program| options.size(program)),
            programs: best.cloned().into_iter().collect(),
            lemmas: compiled
                .as_ref()
                .and_then(|it| it.lemmas.filter(|_| best == Some(&it.program))),
            limit: Some(limit),
            ..Found::unknown()
        })
    }
}
