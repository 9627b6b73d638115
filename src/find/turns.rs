//! Shares the time between exhausting sizes and shortening the best program, and saves the state.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::golf::Golf;
use crate::limits::{Limit, Limits};
use crate::search::{Found, Progress, STACK, Search};
use crate::state::StateFile;

/// Most searches end within their first turn, and then nothing else is set up.
const FIRST_TURN: Duration = Duration::from_millis(250);

/// One turn of each kind, and the time between two saves.
const ROUND: Duration = Duration::from_secs(2);

/// How long the compiler may take when the time is up and there is nothing to show.
const LAST_RESORT: Duration = Duration::from_secs(2);

/// Exhaustion has the better part of this time, or of a fifth of the time allowed if that is less.
const HEAD_START: Duration = Duration::from_secs(12);

/// Shortening loses the better part once it has found nothing for this long.
const PATIENCE: Duration = Duration::from_secs(120);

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

pub(super) struct Turns<'t, 'a> {
    pub search: Search<'a>,
    pub state: Option<StateFile>,
    pub limits: &'t Limits,
    pub progress: &'t mut dyn FnMut(&Progress),
    /// Why the last save failed.
    pub unsaved: Option<String>,
}

impl Turns<'_, '_> {
    /// Searches to the end or to a limit, with `golf` on `threads` threads in between.
    pub fn run(mut self, golf: Option<&Golf<'_>>, threads: usize) -> Found {
        golf.into_iter().for_each(|golf| self.adopt(golf));
        let stopped = match (self.exhaust(FIRST_TURN), golf) {
            (Some(Ok(())), _) => Ok(()),
            (stopped, Some(golf)) => {
                self.search.frontier.best.iter().for_each(|best| golf.keep(best));
                golf.compile(&self.limits.for_checking().until(Instant::now() + LAST_RESORT));
                let stopped = stopped.unwrap_or_else(|| self.alternate(golf, threads));
                self.adopt(golf);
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
        Found { unsaved: self.unsaved, ..self.search.found(stopped) }
    }

    /// A turn of the exhaustive search; `None` if there is more to do.
    fn exhaust(&mut self, turn: Duration) -> Option<Result<(), Limit>> {
        let Turns { search, limits, progress, unsaved, .. } = self;
        // The rest of the memory is for shortening.
        let turn = Limits { memory: limits.memory / 4 * 3, ..limits.until(Instant::now() + turn) };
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

    fn adopt(&mut self, golf: &Golf<'_>) {
        let known = &mut self.search.frontier.best;
        *known = [known.take(), golf.best()].into_iter().flatten().min_by_key(|best| best.size);
    }

    fn alternate(&mut self, golf: &Golf<'_>, threads: usize) -> Result<(), Limit> {
        let (gate, began) = (Gate::default(), Instant::now());
        let theirs = Limits { memory: self.limits.memory / 8, ..self.limits.for_checking() };
        let going = || {
            gate.pass();
            theirs.poll().is_ok()
        };
        thread::scope(|scope| {
            let _dismissal = Dismissal(&gate, &theirs);
            for thread in 0..threads {
                let (theirs, going) = (&theirs, &going);
                // A thread that cannot be had only makes the shortening slower.
                let _ = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                    if going() {
                        golf.work(thread, theirs, going);
                    }
                });
            }
            loop {
                // Rounds start short, so that a short time limit is shared too.
                let round = ROUND.min(began.elapsed() + FIRST_TURN);
                let theirs = round.mul_f64(self.share(golf, began));
                gate.set(true);
                let waited = self.wait(golf, theirs);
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
    fn share(&self, golf: &Golf<'_>, began: Instant) -> f64 {
        let allowed =
            self.limits.deadline.map(|deadline| deadline.saturating_duration_since(began));
        let left = allowed.map_or(PATIENCE, |allowed| allowed.saturating_sub(began.elapsed()));
        let last = self.search.last_size();
        let within_reach =
            last.is_some_and(|size| self.search.seconds_through(size) < left.as_secs_f64());
        let early =
            began.elapsed() < allowed.map_or(HEAD_START, |allowed| HEAD_START.min(allowed / 5));
        match (within_reach, early || golf.idle() > PATIENCE) {
            (true, _) => 0.02,
            (false, true) => 0.1,
            (false, false) => 0.85,
        }
    }

    /// Reports on the shortening for `turn`.
    fn wait(&mut self, golf: &Golf<'_>, turn: Duration) -> Result<(), Limit> {
        const GLANCE: Duration = Duration::from_millis(50);
        let end = Instant::now() + turn;
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            thread::sleep(left.min(GLANCE));
            self.adopt(golf);
            (self.progress)(&Progress { unsaved: self.unsaved.clone(), ..self.search.progress() });
            self.limits.poll()?;
        }
        Ok(())
    }
}
