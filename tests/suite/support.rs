//! Running the binary, and making random terms.

use std::io::Write;
use std::process::{Command, Output, Stdio};

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        Run {
            code: output.status.code().expect("ended by a signal"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

pub fn binary() -> Command {
    Command::new(env!("CARGO_BIN_EXE_catcomb"))
}

pub fn catcomb(args: &[&str]) -> Run {
    piped(args, b"")
}

pub fn piped(args: &[&str], input: &[u8]) -> Run {
    let mut command = binary();
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The command may exit without reading.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().unwrap()
    });
    output.into()
}

/// The text of a random term of exactly `size` words and quotations.
pub fn random_term(rng: &mut fastrand::Rng, words: &[&str], size: usize) -> String {
    let mut items = Vec::new();
    let mut left = size;
    while left > 0 {
        if rng.u8(..5) < 2 {
            let inner = rng.usize(..left);
            items.push(format!("[{}]", random_term(rng, words, inner)));
            left -= inner + 1;
        } else {
            items.push(words[rng.usize(..words.len())].to_owned());
            left -= 1;
        }
    }
    items.join(" ")
}
