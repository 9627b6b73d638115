//! The flags that every command takes.

use std::time::Duration;

use catcomb::requests::{self, Definitions, Host, Workspace};
use catcomb::{Dialect, Error};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Settings {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Define the words of a file, or of the library zn, repn, dentato, booleans or pairs; may be repeated
    #[arg(long, global = true, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub load: Vec<String>,
    /// Read and write terms in this notation
    #[arg(long, global = true, value_name = "NAME", value_parser = dialects(), ignore_case = true)]
    pub dialect: Option<Dialect>,
    /// Use the stack machine that this file describes, in find, compile, equal and wiring
    #[arg(long, global = true, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub machine: Option<String>,
    /// The encoding of files that have no byte-order mark, such as windows-1251
    #[arg(long, global = true, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Do not reduce inside quotations
    #[arg(long, global = true)]
    pub opaque: bool,
    /// Stop a reduction after this many steps
    #[arg(long, global = true, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Use at most this much memory, such as 500M or 2GiB
    #[arg(long, global = true, value_name = "SIZE", value_parser = bytes)]
    pub max_memory: Option<usize>,
    /// Stop after this many seconds
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

impl Settings {
    pub fn for_requests(&self) -> requests::Settings {
        request!(requests::Settings, self: json, load, dialect, machine, encoding, opaque, max_steps,
            max_memory, timeout)
    }

    /// A workspace with these settings, whose files are loaded on top of `definitions`.
    pub fn open(&self, definitions: Definitions, host: &mut dyn Host) -> Result<Workspace, Error> {
        Workspace::open(&self.for_requests(), definitions, host)
    }
}

fn dialects() -> impl TypedValueParser<Value = Dialect> {
    let value = |dialect: &Dialect| PossibleValue::new(dialect.name()).aliases(dialect.aliases());
    PossibleValuesParser::new(Dialect::ALL.iter().map(value))
        .try_map(|name| name.parse::<Dialect>())
}

fn bytes(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    match (number.trim().parse::<f64>(), shift) {
        (Ok(number), Some(shift)) if number > 0.0 => Ok((number * 2f64.powi(shift)) as usize),
        _ => Err("expected a size such as 500M or 2GiB".into()),
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".into())
}
