//! What holds for every request.

use std::time::Duration;

use serde::Deserialize;

use super::fields;
use crate::{Dialect, Limits};

/// Parsing is allowed at least this many bytes of memory for a byte of input.
pub(super) const PARSING_OVERHEAD: usize = 64;

/// The options that all requests have in common.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Whether it is the JSON of replies that will be shown. Large parts are made in one form only.
    pub json: bool,
    /// The files and built-in libraries whose words are defined, in order.
    pub load: Vec<String>,
    /// The notation of terms, if not catcomb's own.
    #[serde(deserialize_with = "fields::named")]
    pub dialect: Option<Dialect>,
    /// The file that describes the stack machine, if it is not the dialect's.
    pub machine: Option<String>,
    /// The encoding of files that have no byte-order mark.
    pub encoding: Option<String>,
    /// Whether to leave the insides of quotations unreduced.
    pub opaque: bool,
    /// How many steps a reduction may take.
    pub max_steps: Option<u64>,
    /// How many bytes of memory a request may use.
    pub max_memory: Option<usize>,
    /// How long a request may take; in JSON, a number of seconds.
    #[serde(deserialize_with = "fields::seconds")]
    pub timeout: Option<Duration>,
}

impl Settings {
    /// The bytes of the longest text that there is memory to read.
    pub fn longest_text(&self) -> usize {
        self.max_memory.unwrap_or(Limits::default().memory) / PARSING_OVERHEAD
    }
}
