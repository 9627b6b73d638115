//! Every reason for which catcomb says that no program exists, and its wording.

use std::fmt;

use super::counting::Miscount;
use super::invariant::Invariant;
use crate::support::error::excerpt;
use crate::support::name::Name;

/// Why no program of any size reaches a goal. Each variant names the place of its proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// `obstacle/counting.rs`
    Miscount(Miscount),
    /// `obstacle/invariant.rs`
    Invariant(Invariant),
    /// The goal holds a word that nothing produces: `exhaustive/prune/start.rs`.
    Unproduced(Name),
    /// The goal needs a change that no word can make: `exhaustive/prune/bound.rs`.
    Needs(Change),
    /// What surrounds the holes is already dead: `exhaustive/prune/start.rs`.
    DeadStart,
    /// This variable is lost before any hole can act: `exhaustive/prune/start.rs`.
    Lost(Name),
    /// A whole size was searched, and nothing in it failed for lack of budget:
    /// `exhaustive/drive/outcome.rs`.
    Exhausted { size: u32 },
    /// Words that only rearrange items cannot build or run a quotation.
    NoShuffle,
    /// An item lies deeper than any word looks: `schedule/exact/infeasibility.rs`.
    OutOfReach,
    /// The scheduler ran out of arrangements.
    Arrangements,
    /// One of the above, as a state file words it.
    Recorded(String),
}

/// A change to a term, other than copying and dropping, that only some rules can make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Run,
    Wrap,
    Join,
    Reorder,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Obstacle::Miscount(miscount) => miscount.fmt(f),
            Obstacle::Invariant(invariant) => invariant.fmt(f),
            Obstacle::Unproduced(word) => {
                write!(f, "the goal holds `{}`, which nothing in the base produces", excerpt(word))
            }
            Obstacle::Needs(change) => {
                let (deed, verb) = match change {
                    Change::Run => ("runs an item", "runs one"),
                    Change::Wrap => ("puts an item inside a further quotation", "does that"),
                    Change::Join => ("joins items in one quotation", "does that"),
                    Change::Reorder => ("changes the order of items", "can bring that about"),
                };
                write!(f, "the goal {deed}, and no word of the base {verb}")
            }
            Obstacle::DeadStart => f.write_str(
                "whatever fills the holes, their side runs what the other does not, or needs more \
                 items than the other takes (--eta lets it)",
            ),
            Obstacle::Lost(word) => write!(
                f,
                "`{}` is dropped, or bound up beyond use, before any hole can act; \
                 a program that drops an item has no inverse",
                excerpt(word)
            ),
            Obstacle::Exhausted { size } => {
                write!(f, "every program fails within size {size}, however it goes on")
            }
            Obstacle::NoShuffle => f.write_str(
                "the goal builds or runs a quotation, and these words only rearrange items",
            ),
            Obstacle::OutOfReach => {
                f.write_str("the goal needs an item that is out of these words' reach")
            }
            Obstacle::Arrangements => {
                f.write_str("every arrangement that these words can reach was tried")
            }
            Obstacle::Recorded(reason) => f.write_str(reason),
        }
    }
}
