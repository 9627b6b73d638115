//! The `catcomb` command: reads the command line, and hands it to a front end.

mod files;
mod progress_line;
mod report;

mod arguments;

mod terminal;

mod batch;
#[cfg(feature = "repl")]
mod repl;
mod slurm;
#[cfg(feature = "web")]
mod web;

use std::process::ExitCode;

use arguments::{Cli, Command, argv};
use catcomb::Diagnostic;
use catcomb::requests::Definitions;
use terminal::Terminal;

fn main() -> ExitCode {
    let Cli { command, settings } =
        argv::parse(std::env::args_os()).unwrap_or_else(|error| error.exit());
    // Unless this signal is caught, a limit on the size of files ends the process as it saves.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    let status = match command {
        Some(Command::Find(args)) if args.batch => batch::run(&args, &settings),
        Some(Command::Slurm(args)) => slurm::main(&args, &settings),
        #[cfg(feature = "repl")]
        None | Some(Command::Repl) => repl::run(settings),
        #[cfg(feature = "web")]
        Some(Command::Serve(args)) => web::run(&args, settings),
        command => {
            let mut terminal = Terminal::new(settings.json);
            let missing = || Diagnostic::new("a command is missing").with_help("see --help");
            let result =
                settings.open(Definitions::default(), &mut terminal).and_then(|mut workspace| {
                    command.ok_or_else(missing)?.run(&mut workspace, &mut terminal)
                });
            terminal.finish(result)
        }
    };
    ExitCode::from(status as u8)
}
