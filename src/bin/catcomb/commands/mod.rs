//! The commands. Each takes a [`Context`] and returns a [`Report`], whichever front end asked.

pub mod argv;
pub mod context;
pub mod drawn_tokens;
pub mod report;
mod settings;
pub mod shell_only;

mod base;
mod bases;
pub mod check;
mod compile;
mod completions;
mod equal;
pub mod find;
mod info;
mod merge;
pub mod opaque;
mod reading;
mod reduce;
mod search;
mod shorten;
pub mod solve;
mod translate;
mod wiring;

use catcomb::{Diagnostic, Error, Rules};
use clap::{Parser, Subcommand};

pub use context::{Context, Frontend};
pub use report::{Report, Status};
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
    Reduce(reduce::Args),
    Equal(equal::Args),
    Check(check::Args),
    Info(info::Args),
    Wiring(wiring::Args),
    Compile(compile::Args),
    Translate(translate::Args),
    Find(find::Args),
    Shorten(shorten::Args),
    Base(base::Args),
    Bases(bases::Args),
    Solve(solve::Args),
    Merge(merge::Args),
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
    pub fn run(&self, context: &mut Context<'_>) -> Result<Report, Error> {
        let takes_machine = matches!(
            self,
            Command::Find(_) | Command::Compile(_) | Command::Equal(_) | Command::Wiring(_)
        );
        let is_assembly = context.dialect.conventions().assembly;
        let (flag, more) =
            if is_assembly { ("--dialect evm", "shorten, ") } else { ("--machine", "") };
        if context.has_own_machine
            && !takes_machine
            && !(is_assembly && matches!(self, Command::Shorten(_)))
        {
            return Err(Diagnostic::new(format!(
                "{flag} works with {more}find, compile, equal and wiring"
            ))
            .into());
        }
        match self {
            Command::Base(args) => base::run(args, context),
            Command::Bases(args) => bases::run(args, context),
            Command::Check(args) => check::run(args, context),
            Command::Completions(args) => completions::run(args, context),
            Command::Man => completions::man(),
            Command::Translate(args) => translate::run(args, context),
            Command::Compile(args) => compile::run(args, context),
            Command::Equal(args) => equal::run(args, context),
            Command::Info(args) => info::run(args, context),
            Command::Shorten(args) => shorten::run(args, context),
            Command::Solve(args) => solve::run(args, context),
            Command::Merge(args) => merge::run(args, context),
            Command::Slurm(_) => {
                Err(Diagnostic::new("jobs are submitted only from a shell").into())
            }
            Command::Find(args) => find::run(args, context),
            Command::Reduce(args) => reduce::run(args, context),
            Command::Wiring(args) => wiring::run(args, context),
            #[cfg(feature = "repl")]
            Command::Repl => Err(Diagnostic::new("the REPL starts only from a shell").into()),
            #[cfg(feature = "web")]
            Command::Serve(_) => Err(Diagnostic::new("the server starts only from a shell").into()),
        }
    }
}

/// Does `work` under `settings`, whose files are loaded on top of `rules`.
pub fn within<T>(
    settings: &Settings,
    rules: Rules,
    frontend: &mut dyn Frontend,
    work: impl FnOnce(&mut Context<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut context = Context::new(settings, rules, frontend)?;
    work(&mut context).map_err(|error| context.dialect.respell(error, &context.rules))
}
