//! Lets a deadline or Ctrl-C stop the reading of a long text.
//!
//! The public readers take no [`Limits`], and cannot be given any without breaking their callers. So
//! whoever has limits sets them for the current thread with [`within`], and the readers' loops call
//! [`poll`].

use std::cell::{Cell, RefCell};

use super::limits::{Limit, Limits};

/// Only one call of [`poll`] in this many looks at the clock.
const CALLS_FOR_A_LOOK: u32 = 1 << 10;

thread_local! {
    static LIMITS: RefCell<Option<Limits>> = const { RefCell::new(None) };
    static CALLS: Cell<u32> = const { Cell::new(0) };
}

/// Runs `read`, in which [`poll`] fails once `limits` are interrupted or past their deadline.
pub(crate) fn within<T>(limits: &Limits, read: impl FnOnce() -> T) -> T {
    struct Restore(Option<Limits>);
    impl Drop for Restore {
        fn drop(&mut self) {
            LIMITS.set(self.0.take());
        }
    }
    let _restore = Restore(LIMITS.replace(Some(limits.clone())));
    CALLS.set(0);
    read()
}

/// Fails if the reading on this thread should stop. It is cheap enough to call for each token. Once
/// it has failed it always does, so a reader that tries another way after an error stops too.
pub(crate) fn poll() -> Result<(), Limit> {
    if CALLS.get() < CALLS_FOR_A_LOOK {
        CALLS.set(CALLS.get() + 1);
        return Ok(());
    }
    LIMITS.with_borrow(|limits| limits.as_ref().map_or(Ok(()), Limits::poll))?;
    CALLS.set(0);
    Ok(())
}
