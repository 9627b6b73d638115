//! Threads: how many to use, how large their stacks are, and one way to share out a list.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{self, Scope, ScopedJoinHandle};

/// The search recurses on sizes and terms, both of which are capped far below what this holds.
const STACK: usize = 128 << 20;

/// The threads to use when `wanted` were asked for; 0 means one for each core.
pub(crate) fn thread_count(wanted: usize) -> usize {
    match wanted {
        0 => thread::available_parallelism().map_or(1, usize::from),
        threads => threads.min(1024),
    }
}

/// Does `work` on this thread, with a stack that is large enough for a search.
pub(crate) fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK / 2, STACK, work)
}

/// Starts a thread with such a stack, if one can be had. Callers only go slower without it.
pub(crate) fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).ok()
}

/// The results of `work` on `items`, in order, computed on up to `threads` threads. No item is
/// begun once `going` is false, so the results may cover only the first items.
pub(crate) fn map_while<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    going: impl Fn() -> bool + Sync,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let share = || {
        let take = || {
            let at = going().then(|| next.fetch_add(1, Relaxed))?;
            Some((at, work(items.get(at)?)))
        };
        std::iter::from_fn(take).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        let others: Vec<_> =
            (1..threads.min(items.len())).filter_map(|_| spawn(scope, share)).collect();
        let mut results = share();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|(at, _)| *at);
    results.into_iter().map(|(_, result)| result).collect()
}
