//! Threads: how many to use, how large their stacks are, and one way to share out a list.

use std::panic::resume_unwind;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, Scope, ScopedJoinHandle};

use crate::support::address_space;

/// The search recurses on sizes and terms, both of which are capped far below what this holds.
const STACK: usize = 128 << 20;

/// The threads to use when `wanted` were asked for; 0 means one for each core. They are fewer if
/// the address space has no room for them.
pub(crate) fn thread_count(wanted: usize) -> usize {
    let wanted = match wanted {
        0 => thread::available_parallelism().map_or(1, usize::from),
        threads => threads.min(1024),
    };
    wanted.min(address_space::most_workers(address_space::stack_size(STACK)))
}

/// Does `work` on this thread, with a stack that is large enough for a search, or else with the
/// one that it has. `stacker` would panic if it could not have a new one.
pub(crate) fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    let size = address_space::stack_size(STACK);
    let is_large = stacker::remaining_stack().is_some_and(|left| left >= size / 2);
    if is_large || !address_space::has_room(2 * size) { work() } else { stacker::grow(size, work) }
}

/// Starts a thread with such a stack, if one can be had. Callers only go slower without it.
pub(crate) fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    let size = address_space::stack_size(STACK);
    let builder = thread::Builder::new().stack_size(size);
    address_space::has_room_for_thread(size).then(|| builder.spawn_scoped(scope, work).ok())?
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
