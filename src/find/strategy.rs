//! The one place that chooses how a goal is searched for.

use std::time::Instant;

use serde_json::json;

use super::question::{Question, Subject};
use super::saved::restore;
use super::timeshare::Timeshare;
use crate::compile::Compiler;
use crate::equality::Theory;
use crate::error::{Diagnostic, Error};
use crate::goal::Goal;
use crate::improve::Improver;
use crate::limits::{Limit, Limits};
use crate::query::{Found, Progress, SearchOptions, SearchStatus};
use crate::rules::{Base, Effect, Rules};
use crate::search::{Frontier, Search};
use crate::shuffle::Shuffler;
use crate::state::{Shard, StateFile};
use crate::term::Term;

/// All that a search is given besides its goal.
pub(super) struct Request<'a> {
    base: &'a Base,
    rules: &'a Rules,
    options: SearchOptions,
    limits: &'a Limits,
}

enum Strategy<'a> {
    /// Programs over this base can only rearrange items. That is a far smaller problem, with an
    /// engine of its own.
    Shuffle(Shuffler<'a>),
    /// The general search. Only it can be saved and sharded, so a shuffle comes here too if that is
    /// asked for. The shuffle's engine then goes first: it can prove more, and saving must not
    /// change a verdict.
    Exhaust(Option<Shuffler<'a>>),
    /// The goal is past this limit of the search, but can be compiled.
    Compile(Limit),
}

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

    fn choose(&self, effect: &Effect) -> Result<Strategy<'_>, Error> {
        let Request { base, rules, options, limits } = self;
        options.validate(base)?;
        let is_kept = options.state.is_some() || options.shard.is_some();
        if is_kept {
            self.refuse_return_stack()?;
        }
        let shuffler = Shuffler::new(effect, base, rules, options, limits)?;
        Ok(match (shuffler, Search::admit(effect, base)) {
            (Some(shuffler), fits) if !is_kept || fits.is_err() => Strategy::Shuffle(shuffler),
            (None, Err(limit)) if !effect.body().has_lambda() => Strategy::Compile(limit),
            (shuffler, _) => Strategy::Exhaust(shuffler),
        })
    }

    pub fn find(&self, goal: &Goal, progress: &mut dyn FnMut(&Progress)) -> Result<Found, Error> {
        let Request { base, rules, options, limits } = self;
        let effect = goal.effect(rules, options.quotations, limits)?;
        let given = if let Goal::Program(program) = goal { Some(program) } else { None };
        let shuffler = match self.choose(&effect)? {
            Strategy::Shuffle(shuffler) => {
                return shuffler.find(options.max_nodes, limits, progress);
            }
            Strategy::Compile(limit) => return self.compile(&effect, given, limit),
            Strategy::Exhaust(shuffler) => shuffler,
        };
        let subject = Subject::Effect(effect.clone());
        let (mut search, state) = self.open(&subject)?;
        if let Some(shuffler) = shuffler.filter(|_| !search.is_finished()) {
            let found = self.shuffle_first(&shuffler, search.frontier.nodes(), progress)?;
            search.adopt(&found);
        }
        // A shard answers for its own share, which a program from elsewhere is no part of.
        let improver = match options.shard {
            None => Some(Improver::new(&effect, base, rules, options, limits)?),
            Some(_) => None,
        };
        if let (Some(improver), Some(given)) = (&improver, given) {
            improver.offer(given.clone());
        }
        Timeshare::new(search, state, limits, progress).run(improver.as_ref())
    }

    pub fn solve(
        &self,
        equations: &[[Term; 2]],
        eta: bool,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Found, Error> {
        self.refuse_return_stack()?;
        let theory = Theory::asked(self.options.quotations, eta)?;
        let subject = Subject::Equations { equations: equations.to_vec(), theory };
        let (search, state) = self.open(&subject)?;
        Timeshare::new(search, state, self.limits, progress).run(None)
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

    /// Runs the shuffle's engine ahead of a general search that has visited `nodes` so far. That
    /// engine starts afresh in every run, so in a resumed search it gets only half of what is
    /// left, and the rest goes to work that is saved.
    fn shuffle_first(
        &self,
        shuffler: &Shuffler<'_>,
        nodes: u64,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Found, Error> {
        let (parts, now) = (if nodes == 0 { 1u32 } else { 2 }, Instant::now());
        let share = |end: Instant| now + end.saturating_duration_since(now) / parts;
        let limits = Limits { deadline: self.limits.deadline.map(share), ..self.limits.clone() };
        let left = self.options.max_nodes.map(|most| most.saturating_sub(nodes) / u64::from(parts));
        shuffler.find(left, &limits, progress)
    }

    /// The smaller of the compiler's program and the one `given`, with no claim about it.
    fn compile(&self, effect: &Effect, given: Option<&Term>, limit: Limit) -> Result<Found, Error> {
        let Request { base, rules, options, limits } = self;
        let compiled = Compiler::new(base, rules, options, limits)?.program(effect, 0, limits)?;
        let fits = |program: &&Term| {
            options.allows(program, base)
                && options.max_size.is_none_or(|most| options.size(program) <= most)
        };
        let best = compiled.iter().chain(given).filter(fits).min_by_key(|it| options.size(it));
        Ok(Found {
            status: if best.is_some() { SearchStatus::Found } else { SearchStatus::Unknown },
            size: best.map(|program| options.size(program)),
            programs: best.cloned().into_iter().collect(),
            limit: Some(limit),
            ..Found::unknown()
        })
    }
}
