//! Shares out the address space, where `ulimit -v` or `ulimit -d` bounds it.
//!
//! Such a bound counts what is reserved, not what is used, so the search's large stacks weigh in
//! full. And Rust ends a process whose allocation fails, so everything has to be sized to fit.

/// What the program and its libraries take before any work is done.
const PROGRAM: usize = 24 << 20;
/// A vector that has just doubled reserves twice what it holds, and the stacks need room too.
const RESERVED_PER_BYTE_USED: usize = 4;
/// What glibc reserves for the allocations of each thread.
const THREAD_HEAP: usize = 64 << 20;
/// The stack of a program's first thread, on Linux and macOS.
const SMALLEST_STACK: usize = 8 << 20;

/// The bytes that this process may reserve, if there is a bound.
#[cfg(any(target_os = "linux", target_os = "freebsd"))]
fn bound() -> Option<usize> {
    use rustix::process::{Resource, getrlimit};
    static BOUND: std::sync::LazyLock<Option<u64>> = std::sync::LazyLock::new(|| {
        [Resource::As, Resource::Data].into_iter().filter_map(|it| getrlimit(it).current).min()
    });
    usize::try_from((*BOUND)?).ok()
}

#[cfg(not(any(target_os = "linux", target_os = "freebsd")))]
fn bound() -> Option<usize> {
    None
}

/// The largest limit on memory that is sure to be reached before the bound is, in whole MiB.
pub(crate) fn most_memory() -> usize {
    let share = |bound: usize| bound.saturating_sub(PROGRAM) / RESERVED_PER_BYTE_USED;
    bound().map_or(usize::MAX, |bound| (share(bound) >> 20).max(1) << 20)
}

/// The size for a stack that should have `wanted` bytes.
pub(crate) fn stack_size(wanted: usize) -> usize {
    bound().map_or(wanted, |bound| (bound / 8).clamp(SMALLEST_STACK, wanted))
}

/// How many workers fit in half of the space. Each may have two threads with such a `stack`: one
/// that searches and one that shortens.
pub(crate) fn most_workers(stack: usize) -> usize {
    bound().map_or(usize::MAX, |bound| (bound / 2 / (2 * (stack + THREAD_HEAP))).max(1))
}

/// Whether a thread with this `stack` can have a heap of its own, which takes twice its size to set
/// up. Without one, glibc maps a whole page for each of the thread's allocations.
pub(crate) fn has_room_for_thread(stack: usize) -> bool {
    has_room(stack + 2 * THREAD_HEAP)
}

/// Whether `bytes` more can be reserved just now.
pub(crate) fn has_room(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    bound().is_none() || std::hint::black_box(&mut trial).try_reserve_exact(bytes).is_ok()
}
