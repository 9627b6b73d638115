//! What the threads that shorten have in common: the problem, the programs and the phrases.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard};
use std::time::{Duration, Instant};

use super::meter::Meter;
use super::phrasebook::Phrasebook;
use super::pool::Pool;
use super::spelling::Spelling;
use crate::compile::Compiled;
use crate::error::Error;
use crate::limits::Limits;
use crate::query::{LemmaUse, SearchOptions};
use crate::rules::{Base, Effect, Rules};
use crate::search::{Candidate, Search};
use crate::term::Term;

/// The most tokens that the pool holds, unless one program has more.
const POOLED_TOKENS: usize = 10_000;

/// The most tokens in a goal that is taken as a whole, and not only in parts.
const LONGEST_GOAL: usize = 400;

pub(super) struct Workshop<'a> {
    /// Only its problem and its judge are used.
    pub search: Search<'a>,
    pub effect: &'a Effect,
    pub base: &'a Base,
    pub rules: &'a Rules,
    pub options: &'a SearchOptions,
    pub spelling: Spelling,
    /// The effect's body, if it is short and can be written in bytes.
    pub goal: Option<Vec<u8>>,
    /// The best program, and when it was found.
    best: Mutex<(Option<Candidate>, Instant)>,
    pool: Mutex<Pool>,
    book: RwLock<Phrasebook>,
    /// Whether a program that uses the compiler's lemmas has joined the pool. Parts of it may then be
    /// in any later program, by way of a rewrite or of the phrases taken from it.
    has_seen_lemmas: AtomicBool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Workshop<'a> {
    pub fn new(
        effect: &'a Effect,
        base: &'a Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Workshop<'a>, Error> {
        let search = Search::for_effect(effect, base, rules, options, limits)?;
        let spelling = Spelling::new(base, rules, options, limits);
        let body = Some(effect.body().tokens()).filter(|body| body.len() <= LONGEST_GOAL);
        let goal = body.and_then(|body| spelling.bytes(body, effect.params()));
        let best = Mutex::new((None, Instant::now()));
        let pool = Mutex::new(Pool::new(spelling.language.cheapest()));
        let book = RwLock::new(Phrasebook::new(0));
        let has_seen_lemmas = AtomicBool::new(false);
        Ok(Workshop {
            search,
            effect,
            base,
            rules,
            options,
            spelling,
            goal,
            best,
            pool,
            book,
            has_seen_lemmas,
        })
    }

    pub fn best(&self) -> Option<Candidate> {
        lock(&self.best).0.clone()
    }

    pub fn best_size(&self) -> Option<u32> {
        lock(&self.best).0.as_ref().map(|best| best.size)
    }

    /// The time since the best program was found.
    pub fn idle(&self) -> Duration {
        lock(&self.best).1.elapsed()
    }

    /// Keeps `candidate` if it is the best so far.
    pub fn record(&self, candidate: &Candidate) {
        let mut best = lock(&self.best);
        if best.0.as_ref().is_none_or(|best| candidate.size < best.size) {
            *best = (Some(candidate.clone()), Instant::now());
        }
    }

    /// Lets `candidate` join the pool.
    pub fn admit(&self, candidate: Candidate) {
        self.has_seen_lemmas.fetch_or(candidate.lemmas.is_some(), Ordering::SeqCst);
        self.record(&candidate);
        let room = POOLED_TOKENS / (1 + candidate.programs[0].tokens().len());
        self.pool().join(candidate, room);
    }

    /// Lets `program` join the pool, if it reaches the goal.
    pub fn offer(&self, program: Term, lemmas: Option<LemmaUse>) {
        if let Some(candidate) = self.search.checked(program) {
            self.admit(Candidate { lemmas, ..candidate });
        }
    }

    pub fn offer_compiled(&self, compiled: Compiled) {
        self.offer(compiled.program, compiled.lemmas);
    }

    /// What a program that one of the tasks has just made may owe to the lemmas.
    pub fn lemma_use(&self) -> Option<LemmaUse> {
        self.has_seen_lemmas.load(Ordering::SeqCst).then_some(LemmaUse::Shortened)
    }

    pub fn pool(&self) -> MutexGuard<'_, Pool> {
        lock(&self.pool)
    }

    pub fn book(&self) -> RwLockReadGuard<'_, Phrasebook> {
        self.book.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds `phrases` to the book, which may take `bytes` of memory.
    pub fn learn(&self, phrases: &Phrasebook, bytes: usize, meter: &Meter) {
        self.book.write().unwrap_or_else(PoisonError::into_inner).merge(phrases, bytes, meter);
    }
}
