//! Bounds on a computation, and which of them stopped it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::address_space;
use crate::support::clock::{self, Instant};
use crate::support::name::Name;

/// How much a computation may use before it stops with a [`Limit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Rule firings in one reduction.
    pub steps: u64,
    /// Bytes of memory. The default is 1 GiB, or less if `ulimit -v` leaves no room for that.
    pub memory: usize,
    /// When to give up.
    pub deadline: Option<Instant>,
    /// Setting this, from any thread or a signal handler, stops the computation.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Limits {
    fn default() -> Self {
        let memory = address_space::most_memory().min(1 << 30);
        Limits { steps: 1_000_000_000, memory, deadline: None, interrupt: Arc::default() }
    }
}

impl Limits {
    /// The same limits, with at most `steps` steps.
    #[must_use]
    pub(crate) fn with_steps(&self, steps: u64) -> Limits {
        Limits { steps: steps.min(self.steps), ..self.clone() }
    }

    /// The same limits, ending at `deadline` at the latest.
    pub(crate) fn until(&self, deadline: Instant) -> Limits {
        Limits {
            deadline: Some(self.deadline.map_or(deadline, |own| own.min(deadline))),
            ..self.clone()
        }
    }

    /// The limits for checking an answer, which is wanted even after the time is up.
    pub(crate) fn for_checking(&self) -> Limits {
        Limits { steps: self.steps, memory: self.memory, ..Limits::default() }
    }

    /// Fails once interrupted or past the deadline. Long loops call this now and then.
    pub fn poll(&self) -> Result<(), Limit> {
        if self.interrupt.load(Ordering::Relaxed) {
            Err(Limit::Interrupted)
        } else if self.deadline.is_some_and(|end| clock::now() >= end) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }

    /// Fails if a term of `tokens` tokens, with the copies that working on it takes, would not fit.
    pub(crate) fn admit(&self, tokens: usize) -> Result<(), Limit> {
        const BYTES_PER_TOKEN: usize = 64;
        if tokens > self.memory / BYTES_PER_TOKEN {
            return Err(Limit::Memory(self.memory));
        }
        Ok(())
    }
}

/// Why a computation stopped short. Its text names the flag that raises the limit, if one does.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// This many steps were taken.
    #[error("reached the limit of {0} steps; raise it with --max-steps")]
    Steps(u64),
    /// The steps moved so many items that they did the work allowed for this many.
    #[error(
        "reached the limit on work, which is set by that of {0} steps; raise it with --max-steps"
    )]
    Work(u64),
    /// The reduction came back to an earlier state, so no limit would be high enough.
    #[error("the reduction is a loop, so there is no normal form")]
    Loop,
    /// More than this many bytes were needed.
    #[error("reached the memory limit of {}; raise it with --max-memory{}", Bytes(*.0), ulimit_advice(*.0))]
    Memory(usize),
    /// Every size up to this one was searched.
    #[error("reached the size limit of {0}; raise it with --max-size")]
    Size(usize),
    /// Every size up to this one was searched, and no search goes further.
    #[error("reached size {0}, the largest that is searched; lower the costs")]
    LargestSize(usize),
    /// A search visited this many partial programs.
    #[error("reached the limit of {0} nodes; raise it with --max-nodes")]
    Nodes(u64),
    /// The goal or the base has more tokens than this, which no search could get through.
    #[error("the goal or base has more than {0} tokens, too many to search")]
    Search(usize),
    /// A dataflow graph has more values than this, and so was only shortened piece by piece.
    #[error("the goal has more than {0} values, too many for a proof")]
    Values(usize),
    /// This many programs tie, and no more are kept.
    #[error("stopped listing ties after {0}")]
    Ties(usize),
    /// Two programs with operations are not the same dataflow graph, and were not seen to differ.
    #[error("the operations differ, but no inputs were found on which the results do")]
    Operations,
    /// Two programs differ only as far as this word is inert, and in their language it has a meaning.
    #[error("it rests on `{0}`, which has no rule")]
    UnknownWord(Name),
    /// Machine code looks at its own bytes or jumps among them, so its instructions do not say all.
    #[error("the code may depend on where its own bytes lie")]
    OwnBytes,
    /// The deadline passed.
    #[error("reached the time limit; raise it with --timeout")]
    Time,
    /// [`Limits::interrupt`] was set.
    #[error("interrupted")]
    Interrupted,
}

fn ulimit_advice(memory: usize) -> &'static str {
    if memory >= address_space::most_memory() { ", and raise `ulimit -v` too" } else { "" }
}

/// A byte count in the largest unit that divides it.
struct Bytes(usize);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
        match units.iter().find(|(shift, _)| self.0 > 0 && self.0.trailing_zeros() >= *shift) {
            Some((shift, unit)) => write!(f, "{} {unit}", self.0 >> shift),
            None => write!(f, "{} bytes", self.0),
        }
    }
}
