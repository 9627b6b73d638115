//! The command line, and the request of the library that each command stands for.

/// A request with each of the named fields copied from the arguments, and the default of the others.
macro_rules! request {
    ($request:ty, $arguments:ident: $($field:ident),*) => {{
        let mut request = <$request>::default();
        $(request.$field = $arguments.$field.clone().into();)*
        request
    }};
}

pub mod argv;
mod completions;
pub mod searches;
mod settings;
pub mod shell_only;
mod terms;

use catcomb::requests::{Host, Workspace};
use catcomb::{Diagnostic, Error};
use clap::{Parser, Subcommand};

use crate::report::Report;
pub use settings::Settings;

/// A workbench for concatenative combinators
#[derive(Debug, Parser)]
#[command(name = "catcomb", version, after_help = AFTER_HELP)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub settings: Settings,
}

const AFTER_HELP: &str =
    "Exit status: 0 yes, 1 no, 2 bad input, 3 a limit was reached first, 4 a fault in catcomb.";

#[derive(Debug, Subcommand)]
pub enum Command {
    Reduce(terms::Reduce),
    Equal(terms::Equal),
    Check(terms::Check),
    Info(terms::Info),
    Wiring(terms::Wiring),
    Compile(terms::Compile),
    Translate(terms::Translate),
    Find(searches::Find),
    Shorten(searches::Shorten),
    Base(searches::Base),
    Bases(searches::Bases),
    Solve(searches::Solve),
    Merge(searches::Merge),
    Slurm(shell_only::SlurmArgs),
    /// Work interactively; this is what `catcomb` alone does
    #[cfg(feature = "repl")]
    Repl,
    #[cfg(feature = "web")]
    Serve(shell_only::ServeArgs),
    Completions(completions::Args),
    /// Print the manual page, in roff
    Man,
}

impl Command {
    pub fn run(&self, workspace: &mut Workspace, host: &mut dyn Host) -> Result<Report, Error> {
        match self {
            Command::Base(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Bases(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Check(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Completions(args) => Ok(completions::script(args)),
            Command::Man => completions::man(),
            Command::Translate(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Compile(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Equal(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Info(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Shorten(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Solve(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Merge(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Slurm(_) => {
                Err(Diagnostic::new("jobs are submitted only from a shell").into())
            }
            Command::Find(args) if args.batch => {
                Err(Diagnostic::new("--batch works only from a shell").into())
            }
            Command::Find(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Reduce(args) => workspace.run(&args.request(), host).map(Report::from),
            Command::Wiring(args) => workspace.run(&args.request(), host).map(Report::from),
            #[cfg(feature = "repl")]
            Command::Repl => Err(Diagnostic::new("the REPL starts only from a shell").into()),
            #[cfg(feature = "web")]
            Command::Serve(_) => Err(Diagnostic::new("the server starts only from a shell").into()),
        }
    }
}
