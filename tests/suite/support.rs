//! Running the binary, and making random terms.

use std::ffi::OsString;
use std::io::Write;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestCaseResult, TestRunner};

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

/// How long a test waits for something that must happen. Only one that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(600);

/// The inherited variables that change what catcomb, bash or GNU parallel print or do.
pub fn unwanted_variables() -> impl Iterator<Item = OsString> {
    const NAMES: &str = "LANG LANGUAGE TERM COLUMNS LINES NO_COLOR CLICOLOR CLICOLOR_FORCE \
                         BASH_ENV ENV SHELLOPTS BASHOPTS CDPATH POSIXLY_CORRECT PARALLEL";
    std::env::vars_os().map(|(name, _)| name).filter(|name| {
        let name = name.to_string_lossy();
        NAMES.split(' ').any(|unwanted| unwanted == name)
            || ["LC_", "SBATCH_", "SLURM_"].iter().any(|start| name.starts_with(start))
    })
}

/// A command that has the usual signals, the C locale and no standard input, wherever the tests run.
pub fn command(program: &str) -> Command {
    crate::restore_signals();
    let mut command = Command::new(program);
    for name in unwanted_variables() {
        command.env_remove(name);
    }
    command.stdin(Stdio::null());
    command
}

pub fn binary() -> Command {
    command(env!("CARGO_BIN_EXE_catcomb"))
}

/// Asserts that `holds` is true for some `--timeout`. A busy machine needs a longer one.
pub fn with_some_timeout(holds: impl FnMut(&str) -> bool) {
    assert!(["0.3", "1", "4", "16", "64"].into_iter().any(holds), "it held for no timeout");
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

/// Holds `property` against the same `cases` values on every run, and shrinks one that fails.
pub fn for_all<S: Strategy>(
    cases: u32,
    values: S,
    property: impl FnMut(S::Value) -> TestCaseResult,
) {
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let property = std::cell::RefCell::new(property);
    if let Err(failure) = TestRunner::new(config).run(&values, |value| property.borrow_mut()(value))
    {
        panic!("{failure}");
    }
}

/// The texts of terms of at most `size` words and quotations.
pub fn term_texts(words: &[&'static str], size: usize) -> impl Strategy<Value = String> + use<> {
    let word = prop::sample::select(words.to_vec());
    let piece = prop_oneof![6 => word, 4 => Just("["), 3 => Just("]")];
    prop::collection::vec(piece, 0..=size).prop_map(|pieces| {
        let (mut text, mut depth) = (String::new(), 0);
        for piece in pieces {
            match piece {
                "]" if depth == 0 => continue,
                "]" => depth -= 1,
                "[" => depth += 1,
                _ => {}
            }
            text.extend([piece, " "]);
        }
        text + &"]".repeat(depth)
    })
}

/// Shuffles, each as its number of inputs and its outputs.
pub fn shuffles(
    inputs: std::ops::RangeInclusive<usize>,
    most_outputs: usize,
) -> impl Strategy<Value = (usize, Vec<usize>)> {
    let outputs = prop::collection::vec(any::<prop::sample::Index>(), 0..=most_outputs);
    (inputs, outputs)
        .prop_map(|(inputs, outputs)| (inputs, outputs.iter().map(|it| it.index(inputs)).collect()))
}
