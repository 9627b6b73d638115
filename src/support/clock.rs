//! The one place where the library reads the time, which some platforms tell in ways of their own.

use std::time::Duration;
pub(crate) use std::time::Instant;

pub(crate) fn now() -> Instant {
    Instant::now()
}

pub(crate) fn since(earlier: Instant) -> Duration {
    now().saturating_duration_since(earlier)
}
