//! The REPL: the commands of the command line, over definitions that last.

mod brackets;
mod command;
mod editor;
mod line;
mod save;
mod screen;
mod session;
mod statement;

use std::io::{self, BufRead, IsTerminal, Read};

use catcomb::requests::Status;
use catcomb::{Diagnostic, Error, Limit, Limits, decode};

use crate::arguments::Settings;
use crate::terminal::Terminal;
use session::Session;

pub fn run(settings: Settings) -> Status {
    let interactive = io::stdin().is_terminal();
    let terminal = if interactive { Terminal::interactive } else { Terminal::new }(settings.json);
    let mut session = Session::new(settings, terminal, interactive);
    if session.status != Status::Yes {
        return session.status;
    }
    let ended = if interactive { editor::converse(&mut session) } else { piped(&mut session) };
    match ended {
        Err(error) => session.report(Err(error)),
        Ok(()) if interactive => return Status::Yes,
        Ok(()) => {}
    }
    session.status
}

/// Answers each line of standard input as it comes.
fn piped(session: &mut Session) -> Result<(), Error> {
    let memory = session.settings.max_memory.unwrap_or(Limits::default().memory);
    let most = session.settings.for_requests().longest_text();
    let mut input = io::stdin().lock();
    while !session.is_over {
        let mut bytes = Vec::new();
        let read = session.screen.terminal.wait(|| {
            let mut input = input.by_ref().take(most as u64 + 1);
            input.read_until(b'\n', &mut bytes)?;
            // UTF-16 cannot be cut at a byte that looks like the end of a line.
            if bytes.contains(&0) { input.read_to_end(&mut bytes) } else { Ok(bytes.len()) }
        });
        match read {
            Err(error) => return Err(unreadable(&error)),
            Ok(0) => break,
            Ok(_) if bytes.len() > most => return Err(Limit::Memory(memory).into()),
            Ok(_) => {}
        }
        match decode(&bytes, session.settings.encoding.as_deref()) {
            Ok((text, warning)) => {
                warning.iter().for_each(|warning| session.warn(warning));
                session.feed(&text);
            }
            Err(error) => session.report(Err(error)),
        }
    }
    session.flush();
    Ok(())
}

fn unreadable(error: &dyn std::fmt::Display) -> Error {
    Diagnostic::new(format!("cannot read standard input: {error}")).into()
}
