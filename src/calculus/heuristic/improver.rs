//! The state that all shortening threads share: the problem, the programs and the phrases.

use std::sync::{Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Duration;

use super::encoding::Encoding;
use super::phrase_table::PhraseTable;
use super::pool::Pool;
use crate::calculus::abstraction::{Compiled, Compiler};
use crate::calculus::exhaustive::{Candidate, Search};
use crate::calculus::query::{LemmaUse, SearchOptions};
use crate::calculus::rules::{Base, Effect, Rules};
use crate::calculus::term::Term;
use crate::support::clock;
use crate::support::error::Error;
use crate::support::limits::Limits;

/// The most tokens in a goal that is built from nothing. For a longer one, programs are only rewritten.
const LONGEST_GOAL: usize = 400;

/// The largest arity, body and base for which [`Improver::compile`] takes only milliseconds.
const QUICK_TO_COMPILE: usize = 40;

/// The best programs for one goal. Each thread that calls [`Improver::work`] tries to better them.
pub(crate) struct Improver<'a> {
    /// The exhaustive search for the goal. It is never run: it holds the problem and checks programs.
    pub search: Search<'a>,
    pub effect: &'a Effect,
    pub base: &'a Base,
    pub rules: &'a Rules,
    pub options: &'a SearchOptions,
    pub(super) encoding: Encoding,
    /// The effect's body, if it is short and can be written in bytes.
    pub goal: Option<Vec<u8>>,
    pool: Mutex<Pool>,
    phrases: RwLock<PhraseTable>,
}

impl<'a> Improver<'a> {
    pub fn new(
        effect: &'a Effect,
        base: &'a Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Improver<'a>, Error> {
        let search = Search::for_effect(effect, base, rules, options, limits)?;
        let encoding = Encoding::new(base, rules, options, limits);
        let body = Some(effect.body().tokens()).filter(|body| body.len() <= LONGEST_GOAL);
        let goal = body.and_then(|body| encoding.bytes(body, effect.params()));
        let pool = Mutex::new(Pool::new(encoding.language.cheapest()));
        let phrases = RwLock::new(PhraseTable::new(0));
        Ok(Improver { search, effect, base, rules, options, encoding, goal, pool, phrases })
    }

    pub fn best(&self) -> Option<Candidate> {
        self.pool().best.clone()
    }

    pub fn best_size(&self) -> Option<u32> {
        self.pool().best.as_ref().map(|best| best.size)
    }

    /// The time since the best program was found.
    pub fn idle(&self) -> Duration {
        clock::since(self.pool().improved)
    }

    /// Adds `candidate`, which is known to be right, to the pool.
    pub fn admit(&self, candidate: Candidate) {
        self.pool().join(candidate);
    }

    /// Adds `program` to the pool, if it reaches the goal.
    pub fn offer(&self, program: Term, lemmas: Option<LemmaUse>) {
        if let Some(candidate) = self.search.checked(program) {
            self.admit(Candidate { lemmas, ..candidate });
        }
    }

    pub fn offer_compiled(&self, compiled: Option<Compiled>) {
        if let Some(Compiled { program, lemmas, .. }) = compiled {
            self.offer(program, lemmas);
        }
    }

    /// Whether the goal and the base are so small that [`Improver::compile`] takes milliseconds.
    pub fn compiles_at_once(&self) -> bool {
        let sizes = [self.effect.arity(), self.effect.body().size(), self.base.words().len()];
        sizes.iter().all(|&size| size <= QUICK_TO_COMPILE)
    }

    /// Offers the program that the compiler gives without searching.
    pub fn compile(&self, limits: &Limits) {
        if let Ok(compiler) = Compiler::new(self.base, self.rules, self.options, limits) {
            self.offer_compiled(compiler.program(self.effect, 0, limits).ok().flatten());
        }
    }

    /// What a program that one of the tasks has just made may owe to the lemmas.
    pub fn lemma_use(&self) -> Option<LemmaUse> {
        self.pool().has_seen_lemmas.then_some(LemmaUse::Shortened)
    }

    pub(super) fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn phrases(&self) -> RwLockReadGuard<'_, PhraseTable> {
        self.phrases.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn phrases_mut(&self) -> RwLockWriteGuard<'_, PhraseTable> {
        self.phrases.write().unwrap_or_else(PoisonError::into_inner)
    }
}
