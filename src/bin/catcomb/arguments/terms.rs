//! The arguments of the commands that work on terms and goals.

use catcomb::{Algorithm, Notation, requests};

/// Reduce a term to its normal form
#[derive(Debug, clap::Args)]
pub struct Reduce {
    /// The term; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub term: Option<String>,
    /// Show every step, with its redex marked and its rule named
    #[arg(long)]
    pub trace: bool,
}

impl Reduce {
    pub fn request(&self) -> requests::Reduce {
        request!(requests::Reduce, self: term, trace)
    }
}

/// Say whether two terms are equal, and in which theory
#[derive(Debug, clap::Args)]
pub struct Equal {
    /// The first term, or a whole equation: `swap == unit dip`
    #[arg(allow_hyphen_values = true)]
    pub left: String,
    /// The second term; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub right: Option<String>,
    #[command(flatten)]
    pub theory: TheoryArgs,
}

#[derive(Debug, clap::Args)]
pub struct TheoryArgs {
    /// Assume that the stack is never short of items, so that `swap swap` does nothing
    #[arg(long)]
    pub eta: bool,
}

impl Equal {
    pub fn request(&self) -> requests::Equal {
        let mut request = request!(requests::Equal, self: left, right);
        request.eta = self.theory.eta;
        request
    }
}

/// Verify every claim in files of equations
#[derive(Debug, clap::Args)]
pub struct Check {
    /// The files, each checked on its own; stdin if there is none
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub files: Vec<String>,
    #[command(flatten)]
    pub theory: TheoryArgs,
    /// List the definitions and the claims that pass, too
    #[arg(long, short)]
    pub verbose: bool,
}

impl Check {
    pub fn request(&self) -> requests::Check {
        let mut request = request!(requests::Check, self: files, verbose);
        request.eta = self.theory.eta;
        request
    }
}

/// Show a term's effect, arity and classes, and a word's rule
#[derive(Debug, clap::Args)]
pub struct Info {
    /// The word or term; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub term: Option<String>,
}

impl Info {
    pub fn request(&self) -> requests::Info {
        request!(requests::Info, self: term)
    }
}

/// Draw which input of an effect goes where, and through which operations, as SVG
#[derive(Debug, clap::Args)]
pub struct Wiring {
    /// A word, an effect, a shuffle, a lambda term or a program; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub goal: Option<String>,
}

impl Wiring {
    pub fn request(&self) -> requests::Wiring {
        request!(requests::Wiring, self: goal)
    }
}

/// Translate a term between dialects, combinatory logic and the lambda calculus
#[derive(Debug, clap::Args)]
pub struct Translate {
    /// The term; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub term: Option<String>,
    /// The term's notation: classical, lambda or a dialect [default: that of --dialect]
    #[arg(long, value_name = "NAME")]
    pub from: Option<Notation>,
    /// The notation to write it in [default: that of --dialect]
    #[arg(long, value_name = "NAME")]
    pub to: Option<Notation>,
}

impl Translate {
    pub fn request(&self) -> requests::Translate {
        request!(requests::Translate, self: term, from, to)
    }
}

/// Build a program for a goal at once, in any base
#[derive(Debug, clap::Args)]
pub struct Compile {
    /// A word, an effect, a shuffle, a lambda term or a program; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub goal: Option<String>,
    /// The words to use, or a named base [default: the algorithm's or the dialect's own]
    #[arg(long, short, value_name = "B", allow_hyphen_values = true)]
    pub base: Option<String>,
    /// How to remove variables
    #[arg(long, value_enum, default_value = "best")]
    pub algorithm: Choice,
    /// Show each step with its rule
    #[arg(long)]
    pub explain: bool,
    /// Which of a machine's costs is the size [default: length, or the machine's first]
    #[arg(long, value_name = "NAME")]
    pub measure: Option<String>,
    /// Print EVM code as bytecode
    #[arg(long)]
    pub hex: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Choice {
    /// Brent Kerby's algorithm
    Kerby,
    /// Remo Dentato's rules
    Dentato,
    /// Never larger than either, and far smaller for many variables
    Best,
}

impl Compile {
    pub fn request(&self) -> requests::Compile {
        let mut request = request!(requests::Compile, self: goal, base, explain, measure, hex);
        request.algorithm = match self.algorithm {
            Choice::Kerby => Algorithm::Kerby,
            Choice::Dentato => Algorithm::Dentato,
            Choice::Best => Algorithm::Best,
        };
        request
    }
}
