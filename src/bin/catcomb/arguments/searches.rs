//! The arguments of the commands that search.

use std::path::PathBuf;
use std::time::Duration;

use catcomb::{Completeness, JudgeOptions, Scope, Shard, requests};

use super::settings::seconds;
use super::terms::TheoryArgs;

#[derive(Debug, clap::Args)]
pub struct Search {
    /// The words a program may use, or a named base such as kerby or mlatu
    #[arg(long, short, default_value = "kerby", allow_hyphen_values = true)]
    pub base: String,
    /// List every smallest program
    #[arg(long)]
    pub all: bool,
    /// Try no program larger than this
    #[arg(long, value_name = "N")]
    pub max_size: Option<usize>,
    /// Visit at most this many partial programs
    #[arg(long, value_name = "N")]
    pub max_nodes: Option<u64>,
    /// What a quotation costs besides its contents; 2 counts characters
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub quote_cost: usize,
    /// Count characters, as golfers of mlatu and Underload do: short for --opaque --quote-cost 2
    #[arg(long, conflicts_with = "quote_cost")]
    pub golf: bool,
    /// What a word costs, instead of 1; may be repeated
    #[arg(long, value_name = "WORD=N", value_parser = cost, allow_hyphen_values = true)]
    pub cost: Vec<(String, usize)>,
    /// Use no quotations
    #[arg(long)]
    pub flat: bool,
    /// Use quotations only where dip, keep and their kin take them at once; far faster for shuffles
    #[arg(long)]
    pub structured: bool,
    /// Which of a machine's costs is the size [default: length, or the machine's first]
    #[arg(long, value_name = "NAME")]
    pub measure: Option<String>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Start the random choices of shortening from this number; another may give a shorter program
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Do not start from the compiler's stored programs, so that the answer is the search's own
    #[arg(long)]
    pub no_lemmas: bool,
    /// List the smaller candidates that could not be ruled out
    #[arg(long)]
    pub list_undecided: bool,
    /// Save progress in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    /// Search only share I of N, with I from 0; `merge` joins the shares' state files
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

fn cost(text: &str) -> Result<(String, usize), String> {
    let parsed = text.rsplit_once('=').and_then(|(word, n)| Some((word.into(), n.parse().ok()?)));
    parsed.ok_or_else(|| "expected a word and a number, such as dup=2".into())
}

impl Search {
    pub fn request(&self) -> requests::Search {
        request!(requests::Search, self: base, all, max_size, max_nodes, quote_cost, golf, cost, flat, structured, measure,
            threads, seed, no_lemmas, list_undecided, state, shard)
    }
}

/// Find the smallest programs for a stack effect
#[derive(Debug, clap::Args)]
pub struct Find {
    /// A word, an effect `[B] [A] -- A [B]`, a stack comment `( a b -- b a+b )`, a lambda term, or a
    /// program to shorten, which may have operations and locals; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub goal: Option<String>,
    /// List the stack after each word, as comments that can be pasted with the program
    #[arg(long)]
    pub trace: bool,
    /// Print EVM code as bytecode
    #[arg(long, conflicts_with = "trace")]
    pub hex: bool,
    /// Read a goal from each line of stdin, and answer each at once with a line of JSON; the limits
    /// apply to each goal
    #[arg(long, conflicts_with_all = ["goal", "state", "shard"])]
    pub batch: bool,
    #[command(flatten)]
    pub flags: Search,
}

impl Find {
    pub fn request(&self) -> requests::Find {
        let mut request = request!(requests::Find, self: goal, trace, hex);
        request.search = self.flags.request();
        request
    }
}

/// Fill the holes of equations with the smallest programs
#[derive(Debug, clap::Args)]
pub struct Solve {
    /// Equations with holes, such as '[?x] dip i == b'; read from stdin, one a line, if missing
    #[arg(value_name = "EQUATION")]
    pub equations: Vec<String>,
    #[command(flatten)]
    pub theory: TheoryArgs,
    #[command(flatten)]
    pub flags: Search,
}

impl Solve {
    pub fn request(&self) -> requests::Solve {
        let mut request = request!(requests::Solve, self: equations);
        request.eta = self.theory.eta;
        request.search = self.flags.request();
        request
    }
}

/// Shorten the straight-line code in source files, and print the diff
#[derive(Debug, clap::Args)]
pub struct Shorten {
    /// Forth, Factor, Joy or Huff files, solc's assembly JSON, or EVM bytecode; stdin if there is none. They are read as one project
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub files: Vec<String>,
    /// Change the files, and print no diff
    #[arg(long, requires = "files", conflicts_with = "check")]
    pub write: bool,
    /// Write the shortened text of one file here, and print no diff
    #[arg(long, short, value_name = "FILE", conflicts_with_all = ["write", "check"], value_hint = clap::ValueHint::FilePath)]
    pub output: Option<String>,
    /// Exit with status 1 if anything can be shortened
    #[arg(long)]
    pub check: bool,
    /// The shuffles to write with, besides those that a run has already [default: the language's base]
    #[arg(long, short, allow_hyphen_values = true)]
    pub base: Option<String>,
    /// What the size of EVM code is: bytes, gas or length [default: bytes, with no run worse in gas]
    #[arg(long, value_name = "NAME")]
    pub measure: Option<String>,
    /// Let two reads of memory change places, which is wrong if either reads a device or a timer
    #[arg(long)]
    pub reorder_reads: bool,
    /// Search each run for this many seconds at most, in place of the default of --max-nodes
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub run_timeout: Option<Duration>,
    /// Expand at most this many states for each run [default: 30000]
    #[arg(long, value_name = "N")]
    pub max_nodes: Option<u64>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl Shorten {
    pub fn request(&self) -> requests::Shorten {
        request!(requests::Shorten, self: files, write, output, check, base, measure, reorder_reads,
            run_timeout, max_nodes, threads)
    }
}

/// Say whether a base is complete, conservative, linear or incomplete, and why
#[derive(Debug, clap::Args)]
pub struct Base {
    /// The words, or a named base; read from stdin if missing
    #[arg(value_name = "B")]
    pub base: Vec<String>,
    /// Visit at most this many partial programs in any one search
    #[arg(long, value_name = "N", default_value_t = JudgeOptions::default().max_nodes)]
    pub max_nodes: u64,
}

impl Base {
    pub fn request(&self) -> requests::Base {
        let mut request = request!(requests::Base, self: max_nodes);
        request.base = (!self.base.is_empty()).then(|| self.base.join(" "));
        request
    }
}

/// Search for new bases, and rank them by simplicity
///
/// A base's weight is the number of its words' parameters plus the size of their bodies.
#[derive(Debug, clap::Args)]
pub struct Bases {
    /// The kind of base to look for
    #[arg(long, value_enum, default_value = "complete")]
    pub class: Class,
    /// The number of words in a base
    #[arg(long, value_name = "N", default_value_t = Scope::default().words)]
    pub words: usize,
    /// The most parameters of a word
    #[arg(long, alias = "arity", value_name = "N", default_value_t = Scope::default().max_arity)]
    pub max_arity: usize,
    /// The largest body of a word
    #[arg(long, value_name = "N", default_value_t = Scope::default().max_size)]
    pub max_size: usize,
    /// The heaviest base
    #[arg(long, value_name = "N")]
    pub max_weight: Option<usize>,
    /// Leave out words whose bodies hold an empty quotation
    #[arg(long)]
    pub no_empty: bool,
    /// Visit at most this many partial programs in any one search
    #[arg(long, value_name = "N", default_value_t = Scope::default().max_nodes)]
    pub max_nodes: u64,
    /// List the simplest candidates that were neither proved nor ruled out
    #[arg(long)]
    pub list_open: bool,
    /// Save progress in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    /// Judge only share I of N, with I from 0; `merge` joins the shares' state files
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Class {
    /// Builds every effect
    Complete,
    /// Drops nothing, and builds every effect that drops nothing
    Conservative,
    /// Neither drops nor copies, and builds every such effect
    Linear,
}

impl Bases {
    pub fn request(&self) -> requests::Bases {
        let mut request = request!(requests::Bases, self: words, max_arity, max_size, max_weight, no_empty,
            max_nodes, list_open, state, shard, threads);
        request.class = match self.class {
            Class::Complete => Completeness::Complete,
            Class::Conservative => Completeness::Conservative,
            Class::Linear => Completeness::Linear,
        };
        request
    }
}

/// Join the state files of a search's shards
#[derive(Debug, clap::Args)]
pub struct Merge {
    /// The files that --state wrote
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// List the smaller candidates that could not be ruled out
    #[arg(long)]
    pub list_undecided: bool,
    /// List the simplest candidates of `bases` that were neither proved nor ruled out
    #[arg(long)]
    pub list_open: bool,
}

impl Merge {
    pub fn request(&self) -> requests::Merge {
        request!(requests::Merge, self: files, list_undecided, list_open)
    }
}
