//! `catcomb slurm`. It writes files and starts processes, so only a shell can reach it.

mod sbatch;

use std::ffi::OsStr;
use std::fmt::{Display, Write};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;
use std::{env, fs, process};

use catcomb::requests::{Definitions, Host, Status};
use catcomb::{Diagnostic, Error};

use crate::arguments::searches::{Find, Solve};
use crate::arguments::shell_only::SlurmArgs;
use crate::arguments::{Cli, Command, Settings, argv};
use crate::report::Report;
use crate::terminal::{Terminal, complain};

/// The sizes that fit in this many nodes, or in this time, are not worth a round each.
const TRIAL_NODES: u64 = 2_000_000;
const TRIAL_TIME: Duration = Duration::from_secs(2);
/// The default of `--max-memory`.
const USUAL_MEMORY: usize = 1 << 30;

pub fn main(args: &SlurmArgs, settings: &Settings) -> Status {
    let mut terminal = Terminal::new(settings.json);
    let result = script(args, settings).and_then(|script| match args.print {
        true => Ok(Report::of_text("script", &script)),
        false => start(&args.dir, &script),
    });
    terminal.finish(result)
}

fn refusal(message: impl Into<String>, help: &str) -> Error {
    Diagnostic::new(message).with_help(help).into()
}

fn failure(action: impl Display) -> impl Fn(std::io::Error) -> Error {
    move |error| Diagnostic::new(format!("cannot {action}: {error}")).into()
}

/// Runs the script, which stays in `dir` only if it was accepted: `dir` may hold another search.
fn start(dir: &Path, script: &str) -> Result<Report, Error> {
    let draft = dir.join(format!("search.sh.{}", process::id()));
    let unwritable = failure(format!("write in {}", dir.display()));
    fs::create_dir_all(dir).and_then(|()| fs::write(&draft, script)).map_err(&unwritable)?;
    let ran = process::Command::new("bash").arg("--").arg(&draft).stdin(Stdio::null()).output();
    let kept = match &ran {
        Ok(output) if output.status.success() => fs::rename(&draft, dir.join("search.sh")),
        _ => fs::remove_file(&draft),
    };
    let output = ran.map_err(failure("run bash"))?;
    let [said, complaint] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    if !output.status.success() {
        return Err(Diagnostic::new(complaint.trim_start_matches("error: ").trim_end()).into());
    }
    kept.map_err(unwritable)?;
    Ok(Report::of_text("message", &format!("{complaint}{said}")))
}

fn script(args: &SlurmArgs, own: &Settings) -> Result<String, Error> {
    let Settings { load, dialect, encoding, opaque, max_steps, max_memory, timeout, .. } = own;
    let given =
        [dialect.is_some(), encoding.is_some(), *opaque, !load.is_empty(), own.machine.is_some()];
    let limits = [max_steps.is_some(), max_memory.is_some(), timeout.is_some()];
    if given.contains(&true) || limits.contains(&true) {
        return Err(refusal("the search's options stand before `--`", "move them after it"));
    }
    args.sbatch.iter().try_for_each(|option| sbatch::check(option))?;
    let (name, words) = args.search.split_first().expect("clap requires a search");
    if !["find", "solve", "bases"].contains(&name.as_str()) {
        let message = "the search must begin with find, solve or bases";
        return Err(refusal(message, "for example: -- find dup --base 'cake k'"));
    }
    let parsed = argv::parse(["catcomb"].into_iter().chain(args.search.iter().map(String::as_str)));
    let Cli { command, settings } = parsed.unwrap_or_else(|error| error.exit());
    let reached = trial(command.expect("the line names a command"), &settings)?;
    // The limits of the shell that submits say nothing of a node's.
    let memory = settings.max_memory.unwrap_or(USUAL_MEMORY);
    if let Some(warning) = sbatch::memory_warning(&args.sbatch, memory) {
        complain("warning", &warning);
    }

    let mut words = words.to_vec();
    let threads = take(&mut words, "--threads").pop();
    let last = if name == "bases" { None } else { take(&mut words, "--max-size").pop() };
    let last = last.and_then(|last| last.parse::<u32>().ok());
    let first = args.first_size.unwrap_or(reached).min(last.unwrap_or(u32::MAX));
    // These say how the answer is shown and checked.
    let shown = words.iter().filter(|word| ["--list-undecided", "--list-open"].contains(&&***word));
    let mut merge: Vec<String> = shown.cloned().collect();
    for flag in ["--dialect", "--load", "--encoding", "--max-steps", "--max-memory"] {
        merge.extend(take(&mut words.clone(), flag).iter().map(|value| format!("{flag}={value}")));
    }

    let cwd = env::current_dir().map_err(failure("find the current folder"))?;
    let program = env::current_exe().map_err(failure("find catcomb's own path"))?;
    let list =
        |words: &[String]| format!("({})", Vec::from_iter(words.iter().map(quote)).join(" "));
    let variables = [
        ("catcomb", quote(program)),
        ("cwd", quote(&cwd)),
        ("dir", quote(cwd.join(&args.dir))),
        ("command", quote(name)),
        ("search", list(&words)),
        ("merge", list(&merge)),
        ("sbatch", list(&args.sbatch)),
        ("shards", args.shards.to_string()),
        ("running", quote(args.max_running.map(|most| most.to_string()).unwrap_or_default())),
        ("threads", quote(threads.unwrap_or_default())),
        ("first", first.to_string()),
        ("last", quote(last.map(|last| last.to_string()).unwrap_or_default())),
    ];
    let variables = variables.map(|(name, value)| format!("{name}={value}")).join("\n");
    Ok(include_str!("slurm.sh").replacen("# SETTINGS", &variables, 1))
}

/// Runs the search briefly, so that bad input is refused here and not in every task. Returns the
/// first size that it did not exhaust.
fn trial(mut command: Command, settings: &Settings) -> Result<u32, Error> {
    let has_input = match &command {
        Command::Find(args) => args.goal.is_some(),
        Command::Solve(args) => !args.equations.is_empty(),
        _ => true,
    };
    if !has_input {
        return Err(refusal("a job has no standard input", "give the goal as an argument"));
    }
    if settings.timeout.is_some() {
        let help = "bound the search with --max-size, and a task with --sbatch=--time=…";
        return Err(refusal("--timeout does not apply to a search on Slurm", help));
    }
    let (state, shard, time) = match &mut command {
        Command::Find(Find { flags, .. }) | Command::Solve(Solve { flags, .. }) => {
            (flags.max_nodes, flags.threads) = (Some(TRIAL_NODES), Some(1));
            (&flags.state, &mut flags.shard, TRIAL_TIME)
        }
        Command::Bases(args) => (&args.state, &mut args.shard, Duration::ZERO),
        _ => unreachable!("only searches come here"),
    };
    // As a shard, the trial accepts just what the tasks will.
    if state.is_some() || shard.replace("0/1".parse()?).is_some() {
        return Err(refusal("each task gets its own --state and --shard", "leave them out"));
    }
    let settings = Settings { timeout: Some(time), ..settings.clone() };
    // The trial has a terminal of its own, so that its notes are never shown.
    let host = &mut Terminal::new(false);
    let stopped = settings.open(Definitions::default(), host).and_then(|mut workspace| {
        let result = match &command {
            Command::Find(args) => {
                workspace.run(&args.request(), host).map(|it| it.result.lower_bound)
            }
            Command::Solve(args) => {
                workspace.run(&args.request(), host).map(|it| it.result.lower_bound)
            }
            other => other.run(&mut workspace, host).map(|_| 0),
        };
        match host.interrupt().load(std::sync::atomic::Ordering::Relaxed) {
            true => Err(catcomb::Limit::Interrupted.into()),
            false => result,
        }
    });
    match stopped {
        Ok(size) => Ok(size as u32),
        Err(Error::Limit(catcomb::Limit::Time)) => Ok(0),
        Err(error) => Err(error),
    }
}

/// Removes each `flag` from `words`, which are a valid command line, and returns its values.
fn take(words: &mut Vec<String>, flag: &str) -> Vec<String> {
    let mut values = Vec::new();
    let mut rest = std::mem::take(words).into_iter();
    while let Some(word) = rest.next() {
        match word.strip_prefix(flag) {
            Some("") => values.extend(rest.next()),
            Some(value) if value.starts_with('=') => values.push(value[1..].to_owned()),
            _ => words.push(word),
        }
    }
    values
}

/// `text` as one word of bash, on one line: sbatch obeys lines that begin with `#PBS` even inside
/// a string, and refuses a script with a carriage return.
fn quote(text: impl AsRef<OsStr>) -> String {
    let text = text.as_ref();
    let is_bare = |c: char| c.is_ascii_alphanumeric() || "-_./".contains(c);
    match text.to_str() {
        Some(text) if !text.is_empty() && text.chars().all(is_bare) => return text.to_owned(),
        Some(text) if !text.contains(|c: char| c == '\'' || c.is_control()) => {
            return format!("'{text}'");
        }
        _ => {}
    }
    let mut quoted = String::from("$'");
    for &byte in text.as_encoded_bytes() {
        let _ = match byte {
            b'\'' | b'\\' => write!(quoted, "\\{}", char::from(byte)),
            b' '..=b'~' => write!(quoted, "{}", char::from(byte)),
            _ => write!(quoted, "\\x{byte:02x}"),
        };
    }
    quoted + "'"
}
