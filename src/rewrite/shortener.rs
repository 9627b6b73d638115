//! What `catcomb shorten` is asked.

use std::time::Duration;

use crate::calculus::rules::Rules;
use crate::languages::Dialect;
use crate::support::limits::Limits;

/// Shortens the straight-line code in the definitions of a file.
///
/// ```
/// use catcomb::{Dialect, Shortener};
///
/// let shortened = Shortener::new(Dialect::Forth).shorten(": keep! SWAP OVER ! ; \\ store")?;
/// assert_eq!(shortened.text.unwrap(), ": keep! TUCK ! ; \\ store");
/// assert_eq!((shortened.changes[0].saved, shortened.changes[0].minimal), (1, true));
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shortener {
    /// The language of the file.
    pub dialect: Dialect,
    /// Its declared operations are used, and the words that it defines are left alone.
    pub rules: Rules,
    /// The texts of files that are loaded before this one. The effects of their words are used.
    pub libraries: Vec<String>,
    /// The texts of files that may be loaded with this one. The words that they define are left alone.
    pub neighbours: Vec<String>,
    /// The shuffles that may be written besides a run's own, if not the language's base.
    pub base: Option<String>,
    /// Which of the machine's costs is the size, if not its first. Without one, EVM code is measured
    /// in bytes, and no run gets worse in gas either.
    pub measure: Option<String>,
    /// Whether two reads of memory may change places. A read of a device or a timer must not. Reads
    /// of the EVM have no side effects, so they always may.
    pub reorder_reads: bool,
    /// How many states the search of one run may expand.
    pub max_nodes: Option<u64>,
    /// How long the search of one run may take. With neither limit, it gets 30,000 states.
    pub run_timeout: Option<Duration>,
    /// How many threads to use; 0 means one for each core.
    pub threads: usize,
    /// The limits on the whole file.
    pub limits: Limits,
}

impl Shortener {
    /// A shortener for files in `dialect`, with the default of every option.
    pub fn new(dialect: Dialect) -> Shortener {
        Shortener {
            dialect,
            rules: Rules::builtin(),
            libraries: Vec::new(),
            neighbours: Vec::new(),
            base: None,
            measure: None,
            reorder_reads: false,
            max_nodes: None,
            run_timeout: None,
            threads: 0,
            limits: Limits::default(),
        }
    }
}
