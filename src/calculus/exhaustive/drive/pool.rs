//! Threads that search one size together. Each takes the first free task, works on it briefly,
//! and hands back what is left; so whenever they stop, the frontier is just the work to be done.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::frontier::{Frontier, Task};
use super::round::{Allowance, Round};
use super::worker::Worker;
use crate::support::limits::Limit;
use crate::support::parallel;

/// The work in one turn of a thread: some milliseconds.
const QUOTA: u64 = 200_000;

/// Past this many tasks, those that were put off are taken first.
const BACKLOG: usize = 5_000;

struct Board<'a> {
    frontier: &'a mut Frontier,
    taken: Vec<Task>,
    /// The nodes that the taken tasks may still visit.
    promised: u64,
    stop: Option<Limit>,
}

struct Pool<'a> {
    board: Mutex<Board<'a>>,
    /// Signalled when tasks are handed back.
    work: Condvar,
    threads: u64,
    max_nodes: u64,
}

/// Searches until `frontier` has nothing pending. This thread is one of the `threads`, so it needs
/// a large stack; it calls `tick` after each of its turns.
pub(crate) fn search(
    round: &Round<'_>,
    frontier: &mut Frontier,
    threads: usize,
    max_nodes: Option<u64>,
    tick: &mut dyn FnMut(&Frontier),
) -> Result<(), Limit> {
    let pool = Pool {
        board: Mutex::new(Board { frontier, taken: Vec::new(), promised: 0, stop: None }),
        work: Condvar::new(),
        threads: threads as u64,
        max_nodes: max_nodes.unwrap_or(u64::MAX),
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            parallel::spawn(scope, || pool.serve(round, &mut |_| {}));
        }
        pool.serve(round, tick);
    });
    let board = pool.lock();
    board.stop.clone().filter(|_| !board.frontier.pending.is_empty()).map_or(Ok(()), Err)
}

impl<'a> Pool<'a> {
    fn lock(&self) -> MutexGuard<'_, Board<'a>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self, round: &Round<'_>, tick: &mut dyn FnMut(&Frontier)) {
        let _leaving = Leaving(self);
        let mut worker = Worker::new(round);
        let mut board = self.lock();
        while board.stop.is_none() && !board.frontier.pending.is_empty() {
            let Board { frontier, taken, promised, stop } = &mut *board;
            let left = self.max_nodes.saturating_sub(frontier.tally.nodes);
            *stop = match round.turn.poll() {
                Ok(()) if left == 0 => Some(Limit::Nodes(self.max_nodes)),
                Ok(()) if frontier.overflows() => Some(Limit::Ties(frontier.solutions.len())),
                polled => polled.err(),
            };
            let mut free = frontier.pending.iter().filter(|task| !taken.contains(task));
            let free =
                if frontier.pending.len() > BACKLOG { free.next_back() } else { free.next() };
            let unpromised = left.saturating_sub(*promised);
            match free.filter(|_| unpromised > 0).cloned() {
                _ if stop.is_some() => {}
                None => {
                    round.hungry.store(true, Relaxed);
                    board = self.work.wait(board).unwrap_or_else(PoisonError::into_inner);
                }
                Some(task) => {
                    taken.push(task.clone());
                    // A task always follows its path to the end, so the limit on nodes can be
                    // passed by the length of one path.
                    let nodes = (unpromised / self.threads).max(task.path.len() as u64 + 1);
                    *promised += nodes;
                    drop(board);
                    let harvest = worker.search(task.clone(), Allowance { work: QUOTA, nodes });
                    board = self.lock();
                    board.promised -= nodes;
                    board.taken.retain(|other| *other != task);
                    board.frontier.absorb(&task, harvest, round.all);
                    if round.hungry.swap(false, Relaxed) {
                        self.work.notify_all();
                    }
                    tick(board.frontier);
                }
            }
        }
    }
}

/// Wakes the others when a thread ends, however it ends.
struct Leaving<'p, 'a>(&'p Pool<'a>);

impl Drop for Leaving<'_, '_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.lock().stop = Some(Limit::Interrupted);
        }
        self.0.work.notify_all();
    }
}
