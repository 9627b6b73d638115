//! Support for the tests that run a program at a terminal.

use std::io::Read;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use pty_process::blocking::{Command, Pty};

/// As [`crate::support::command`], for a program that runs at an xterm.
pub fn command(program: &str) -> Command {
    crate::restore_signals();
    let command =
        crate::support::unwanted_variables().fold(Command::new(program), Command::env_remove);
    command.env("TERM", "xterm")
}

/// What a program writes to its terminal, piece by piece as it comes.
pub fn output_of(pty: Arc<Pty>) -> Receiver<Vec<u8>> {
    let (sender, output) = channel();
    std::thread::spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(count @ 1..) = (&*pty).read(&mut buffer) {
            let _ = sender.send(buffer[..count].to_vec());
        }
    });
    output
}
