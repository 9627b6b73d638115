//! The improver as the rest of catcomb sees it.

use std::time::Duration;

use fastrand::Rng;

use super::beams::Beams;
use super::meter::Meter;
use super::worker;
use super::workshop::Workshop;
use crate::compile::Compiler;
use crate::error::Error;
use crate::limits::Limits;
use crate::query::SearchOptions;
use crate::rules::{Base, Effect, Rules};
use crate::search::Candidate;
use crate::term::Term;

/// See [`Improver::compiles_at_once`].
const SMALL: usize = 40;

/// The best program for one goal, and the threads' means to better it.
pub(crate) struct Improver<'a>(Workshop<'a>);

impl<'a> Improver<'a> {
    pub fn new(
        effect: &'a Effect,
        base: &'a Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Improver<'a>, Error> {
        Workshop::new(effect, base, rules, options, limits).map(Improver)
    }

    pub fn best(&self) -> Option<Candidate> {
        self.0.best()
    }

    /// The time since the best program was found.
    pub fn idle(&self) -> Duration {
        self.0.idle()
    }

    /// Starts from `candidate`, among others.
    pub fn keep(&self, candidate: &Candidate) {
        self.0.admit(candidate.clone());
    }

    /// Starts from `program`, among others, if it reaches the goal.
    pub fn offer(&self, program: Term) {
        self.0.offer(program, None);
    }

    /// Whether the goal and the base are so small that [`Improver::compile`] takes milliseconds.
    pub fn compiles_at_once(&self) -> bool {
        let Workshop { effect, base, .. } = self.0;
        [effect.arity(), effect.body().size(), base.words().len()].iter().all(|&size| size <= SMALL)
    }

    /// Starts from what the compiler gives without searching.
    pub fn compile(&self, limits: &Limits) {
        let Workshop { effect, base, rules, options, .. } = self.0;
        let compiler = Compiler::new(base, rules, options, limits);
        if let Ok(Some(compiled)) = compiler.and_then(|it| it.program(effect, 0, limits)) {
            self.0.offer_compiled(compiled);
        }
    }

    /// Works while `going` says so, which may make it wait. It is asked after each fixed amount of
    /// work, a few milliseconds'. `thread` counts from 0.
    pub fn work(&self, thread: usize, limits: &Limits, going: &dyn Fn() -> bool) {
        let rng = Rng::with_seed(self.0.options.seed.rotate_left(16) ^ thread as u64);
        worker::work(Beams { shop: &self.0, limits, meter: &Meter::new(going), rng }, thread == 0);
    }
}
