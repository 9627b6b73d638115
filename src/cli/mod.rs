//! The commands. Each takes a [`Context`] and returns a [`Report`], whichever front end asked.

mod args;
mod argv;
mod context;
mod report;
mod terminal;

mod base;
mod bases;
mod check;
mod compile;
mod completions;
mod equal;
mod find;
mod info;
mod merge;
mod reduce;
mod search;
mod solve;
mod translate;

use std::process::ExitCode;

use catcomb::Error;
use clap::{Parser, Subcommand};

pub use args::Settings;
pub use context::{Context, Frontend};
pub use report::{Report, Status};
pub use terminal::Terminal;

/// A workbench for concatenative combinators
#[derive(Debug, Parser)]
#[command(name = "catcomb", version, after_help = AFTER_HELP)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub settings: Settings,
}

const AFTER_HELP: &str = "Exit status: 0 yes, 1 no, 2 bad input, 3 a limit was reached first.";

#[derive(Debug, Subcommand)]
pub enum Command {
    Reduce(reduce::Args),
    Equal(equal::Args),
    Check(check::Args),
    Info(info::Args),
    Compile(compile::Args),
    Translate(translate::Args),
    Find(find::Args),
    Base(base::Args),
    Bases(bases::Args),
    Solve(solve::Args),
    Merge(merge::Args),
    Completions(completions::Args),
    /// Print the manual page, in roff
    Man,
}

impl Command {
    pub fn run(&self, context: &mut Context<'_>) -> Result<Report, Error> {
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
            Command::Solve(args) => solve::run(args, context),
            Command::Merge(args) => merge::run(args, context),
            Command::Find(args) => find::run(args, context),
            Command::Reduce(args) => reduce::run(args, context),
        }
    }
}

pub fn main() -> ExitCode {
    let Cli { command, settings } =
        argv::parse(std::env::args_os()).unwrap_or_else(|error| error.exit());
    let mut terminal = Terminal::new(settings.json);
    let result = Context::new(&settings, &mut terminal)
        .and_then(|mut context| command.run(&mut context).map_err(|error| context.reworded(error)));
    ExitCode::from(terminal.finish(result) as u8)
}
