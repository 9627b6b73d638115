//! The `catcomb` command.

mod cli;
#[cfg(feature = "repl")]
mod repl;
#[cfg(feature = "web")]
mod web;

fn main() -> std::process::ExitCode {
    cli::main()
}
