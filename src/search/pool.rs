//! Threads that search one size together. Each takes the first free task, works on it briefly,
//! and hands back what is left; so the frontier is always a fair picture of the work to be done.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::frontier::{Frontier, Task};
use super::tally::FULL_NODE;
use super::worker::{Round, Worker};
use crate::limits::{Limit, Limits};

/// The work in one turn of a thread: some milliseconds.
const QUOTA: u64 = 400_000;

/// Past this many tasks, those that were put off are taken first.
const BACKLOG: usize = 5_000;

/// How often the caller is shown the frontier.
const TICK: Duration = Duration::from_millis(100);

/// The search recurses on sizes and terms, both of which are capped far below what this holds.
const STACK: usize = 256 << 20;

struct Board<'a> {
    frontier: &'a mut Frontier,
    taken: Vec<Task>,
    stop: Option<Limit>,
    threads: usize,
}

struct Pool<'a> {
    board: Mutex<Board<'a>>,
    /// Signalled when tasks are handed back.
    work: Condvar,
    /// Signalled when a thread ends.
    ended: Condvar,
    limits: &'a Limits,
    max_nodes: u64,
}

/// Searches until `frontier` has nothing pending, calling `tick` now and then on this thread.
pub(super) fn search(
    round: &Round<'_>,
    frontier: &mut Frontier,
    threads: usize,
    max_nodes: Option<u64>,
    limits: &Limits,
    tick: &mut dyn FnMut(&Frontier),
) -> Result<(), Limit> {
    let pool = Pool {
        board: Mutex::new(Board { frontier, taken: Vec::new(), stop: None, threads: 0 }),
        work: Condvar::new(),
        ended: Condvar::new(),
        limits,
        max_nodes: max_nodes.unwrap_or(u64::MAX),
    };
    thread::scope(|scope| {
        let mut board = pool.lock();
        let spawn =
            || thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || pool.serve(round));
        board.threads = (0..threads).map_while(|_| spawn().ok()).count();
        if board.threads == 0 {
            return Err(Limit::Memory(limits.memory));
        }
        loop {
            let waited = pool.ended.wait_timeout_while(board, TICK, |board| board.threads > 0);
            board = waited.unwrap_or_else(PoisonError::into_inner).0;
            if board.threads == 0 {
                return board.stop.take().map_or(Ok(()), Err);
            }
            let frontier = board.frontier.clone();
            drop(board);
            tick(&frontier);
            board = pool.lock();
        }
    })
}

impl<'a> Pool<'a> {
    fn lock(&self) -> MutexGuard<'_, Board<'a>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self, round: &Round<'_>) {
        let _leaving = Leaving(self);
        let mut worker = Worker::new(round);
        let mut board = self.lock();
        while board.stop.is_none() && !board.frontier.pending.is_empty() {
            let Board { frontier, taken, stop, .. } = &mut *board;
            let left = self.max_nodes.saturating_sub(frontier.tally.nodes);
            *stop = match self.limits.poll() {
                Ok(()) if left == 0 => Some(Limit::Nodes(self.max_nodes)),
                Ok(()) if frontier.overflows() => Some(Limit::Ties(frontier.solutions.len())),
                polled => polled.err(),
            };
            let mut free = frontier.pending.iter().filter(|task| !taken.contains(task));
            let free =
                if frontier.pending.len() > BACKLOG { free.next_back() } else { free.next() }
                    .cloned();
            match free {
                _ if stop.is_some() => {}
                None => {
                    round.hungry.store(true, Relaxed);
                    board = self.work.wait(board).unwrap_or_else(PoisonError::into_inner);
                }
                Some(task) => {
                    taken.push(task.clone());
                    drop(board);
                    let harvest =
                        worker.search(task.clone(), QUOTA.min(left.saturating_mul(FULL_NODE)));
                    board = self.lock();
                    board.taken.retain(|other| *other != task);
                    board.frontier.absorb(&task, harvest, round.all);
                    if round.hungry.swap(false, Relaxed) {
                        self.work.notify_all();
                    }
                }
            }
        }
    }
}

/// Wakes the others when a thread ends, however it ends.
struct Leaving<'p, 'a>(&'p Pool<'a>);

impl Drop for Leaving<'_, '_> {
    fn drop(&mut self) {
        let mut board = self.0.lock();
        board.threads -= 1;
        if thread::panicking() {
            board.stop = Some(Limit::Interrupted);
        }
        self.0.work.notify_all();
        self.0.ended.notify_one();
    }
}
