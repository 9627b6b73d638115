//! Shares the time between exhausting sizes and shortening the best program, and saves the state.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::calculus::exhaustive::Search;
use crate::calculus::heuristic::Improver;
use crate::calculus::query::{Found, Progress};
use crate::calculus::term::Term;
use crate::support::clock::{self, Instant};
use crate::support::error::Error;
use crate::support::limits::{Limit, Limits};
use crate::support::parallel;
use crate::support::state::StateFile;

/// Most searches end within their first turn, and then nothing else is set up.
const FIRST_TURN: Duration = Duration::from_millis(250);

/// One turn of each kind, and the time between two saves.
const ROUND: Duration = Duration::from_secs(2);

/// How long the compiler may take for a first program.
const COMPILING: Duration = Duration::from_secs(2);

/// Exhaustion has the better part of this time, or of a fifth of the time allowed if that is less.
const HEAD_START: Duration = Duration::from_secs(12);

/// Shortening loses the better part once it has found nothing for this long.
const LONGEST_IDLE: Duration = Duration::from_secs(120);

/// Whether the threads that shorten may run.
#[derive(Debug, Default)]
struct Gate {
    open: Mutex<bool>,
    changed: Condvar,
}

impl Gate {
    fn set(&self, open: bool) {
        *self.open.lock().unwrap_or_else(PoisonError::into_inner) = open;
        self.changed.notify_all();
    }

    fn pass(&self) {
        let open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.changed.wait_while(open, |open| !*open));
    }
}

/// Lets the threads that shorten see that they are done, however the turns end.
struct Dismissal<'a>(&'a Gate, &'a Limits);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.1.interrupt.store(true, Relaxed);
        self.0.set(true);
    }
}

pub(super) struct Timeshare<'t, 'a> {
    search: Search<'a>,
    state: Option<StateFile>,
    limits: &'t Limits,
    progress: &'t mut dyn FnMut(&Progress),
    /// Why the last save failed.
    unsaved: Option<String>,
}

impl<'t, 'a> Timeshare<'t, 'a> {
    pub fn new(
        search: Search<'a>,
        state: Option<StateFile>,
        limits: &'t Limits,
        progress: &'t mut dyn FnMut(&Progress),
    ) -> Self {
        Timeshare { search, state, limits, progress, unsaved: None }
    }

    /// Searches to the end or to a limit, with turns for `improver` in between. If the first turn
    /// does not settle the search, `start` is asked for a program to improve on.
    pub fn run(
        mut self,
        improver: Option<&Improver<'_>>,
        start: &mut dyn FnMut(&Limits) -> Option<Term>,
    ) -> Result<Found, Error> {
        improver.into_iter().for_each(|improver| self.adopt(improver));
        // The compiler must get its turn before the time is up.
        let left = self.limits.deadline.map(|end| end.saturating_duration_since(clock::now()));
        let first = left.map_or(FIRST_TURN, |left| FIRST_TURN.min(left / 2));
        let stopped = match (self.exhaust(first), improver) {
            (Some(Ok(())), _) => Ok(()),
            (stopped, Some(improver)) => {
                self.search.frontier.best.iter().for_each(|best| improver.admit(best.clone()));
                // A compilation of milliseconds is worth having even after a limit, and must not
                // be lost because the machine is busy.
                let limits = match improver.compiles_at_once() {
                    true => self.limits.for_checking(),
                    false => self.limits.until(clock::now() + COMPILING),
                };
                improver.compile(&limits);
                if let Some(program) = start(&self.limits.until(clock::now() + COMPILING)) {
                    improver.offer(program, None);
                }
                let stopped = stopped.unwrap_or_else(|| self.alternate(improver));
                self.adopt(improver);
                stopped
            }
            (Some(stopped), None) => stopped,
            (None, None) => loop {
                self.save();
                if let Some(stopped) = self.exhaust(ROUND) {
                    break stopped;
                }
            },
        };
        self.save();
        if self.search.is_whole() {
            self.search.audit()?;
        }
        Ok(Found { unsaved: self.unsaved, ..self.search.found(stopped) })
    }

    /// A turn of the exhaustive search; `None` if there is more to do.
    fn exhaust(&mut self, turn: Duration) -> Option<Result<(), Limit>> {
        let Timeshare { search, limits, progress, unsaved, .. } = self;
        // The rest of the memory is for shortening.
        let turn = Limits { memory: limits.memory / 4 * 3, ..limits.until(clock::now() + turn) };
        match search
            .run(&turn, &mut |now| progress(&Progress { unsaved: unsaved.clone(), ..now.clone() }))
        {
            Err(Limit::Time) => limits.poll().err().map(Err),
            stopped => Some(stopped),
        }
    }

    /// A search that cannot be saved is still worth finishing, and room may be made meanwhile.
    fn save(&mut self) {
        let saved = self.state.as_mut().map(|file| file.save(&self.search.frontier));
        self.unsaved = saved.and_then(Result::err).map(|error| error.to_string());
    }

    fn adopt(&mut self, improver: &Improver<'_>) {
        self.search.frontier.offer(improver.best());
    }

    fn alternate(&mut self, improver: &Improver<'_>) -> Result<(), Limit> {
        let (gate, began) = (Gate::default(), clock::now());
        let theirs = Limits { memory: self.limits.memory / 4, ..self.limits.for_checking() };
        let going = || {
            gate.pass();
            theirs.poll().is_ok()
        };
        thread::scope(|scope| {
            let _dismissal = Dismissal(&gate, &theirs);
            for thread in 0..self.search.options.thread_count() {
                let (theirs, going) = (&theirs, &going);
                parallel::spawn(scope, move || {
                    if going() {
                        improver.work(thread, theirs, going);
                    }
                });
            }
            loop {
                // Rounds start short, so that a short time limit is shared too.
                let round = ROUND.min(clock::since(began) + FIRST_TURN);
                let theirs = round.mul_f64(self.share(improver, began));
                gate.set(true);
                let waited = self.wait(improver, theirs);
                gate.set(false);
                waited?;
                self.save();
                if let Some(stopped) = self.exhaust(round - theirs) {
                    return stopped;
                }
            }
        })
    }

    /// The part of the next round that goes to shortening.
    fn share(&self, improver: &Improver<'_>, began: Instant) -> f64 {
        let allowed =
            self.limits.deadline.map(|deadline| deadline.saturating_duration_since(began));
        let left =
            allowed.map_or(LONGEST_IDLE, |allowed| allowed.saturating_sub(clock::since(began)));
        let last = self.search.last_size();
        let within_reach =
            last.is_some_and(|size| self.search.seconds_through(size) < left.as_secs_f64());
        let early =
            clock::since(began) < allowed.map_or(HEAD_START, |allowed| HEAD_START.min(allowed / 5));
        match (within_reach, early || improver.idle() > LONGEST_IDLE) {
            (true, _) => 0.02,
            (false, true) => 0.1,
            (false, false) => 0.85,
        }
    }

    /// Reports on the shortening for `turn`.
    fn wait(&mut self, improver: &Improver<'_>, turn: Duration) -> Result<(), Limit> {
        const GLANCE: Duration = Duration::from_millis(50);
        let end = clock::now() + turn;
        while let Some(left) = end.checked_duration_since(clock::now()) {
            thread::sleep(left.min(GLANCE));
            self.adopt(improver);
            (self.progress)(&Progress { unsaved: self.unsaved.clone(), ..self.search.progress() });
            self.limits.poll()?;
        }
        Ok(())
    }
}
