//! Tells terms from flags on a command line, where `-<`, `--`, `->` and `-rot` are all programs.

use std::ffi::OsString;

use catcomb::Dialect;
use clap::builder::ArgPredicate;
use clap::{Arg, CommandFactory, FromArgMatches};

use super::Cli;

/// Parses a command line, given with the program's name first.
pub fn parse(args: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Cli, clap::Error> {
    let mut command = Cli::command().mut_subcommands(|command| command.mut_args(adjusted));
    command.build();
    let args = sorted(&command, args.into_iter().map(Into::into).collect());
    Cli::from_arg_matches(&command.try_get_matches_from_mut(args)?)
}

/// What `error` says, without its advice for the shell.
#[cfg(feature = "repl")]
pub fn complaint(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().filter(|line| !line.is_empty());
    let advice = ["Usage:", "For more", "  tip: to pass"];
    let lines = lines.take_while(|line| !advice.iter().any(|start| line.starts_with(start)));
    lines.collect::<Vec<_>>().join("\n")
}

fn adjusted(arg: Arg) -> Arg {
    if arg.is_positional() {
        // Terms reach clap after a `--`, so whatever else starts with a hyphen is a mistyped flag.
        return arg.allow_hyphen_values(false);
    }
    if arg.get_id() != "base" || arg.get_default_values().is_empty() {
        return arg;
    }
    // A program over the dialect's own words can be pasted back.
    let names = |dialect: &'static Dialect| {
        let base = dialect.base_name();
        dialect
            .aliases()
            .iter()
            .copied()
            .chain([dialect.name()])
            .map(move |name| ("dialect", name, base))
    };
    let help = format!(
        "{}; with --dialect, the default is that language's base",
        arg.get_help().cloned().unwrap_or_default()
    );
    // A machine's file names its own base.
    let arg = arg.default_value_if("machine", ArgPredicate::IsPresent, "");
    arg.help(help).default_value_ifs(Dialect::ALL.iter().flat_map(names))
}

/// `args` as the command, then each flag joined to its value, then `--`, then the terms.
fn sorted(root: &clap::Command, args: Vec<OsString>) -> Vec<OsString> {
    let mut command = root;
    let mut rest = args.clone().into_iter().peekable();
    let mut flags: Vec<OsString> = rest.next().into_iter().collect();
    let mut terms = Vec::new();
    while let Some(mut arg) = rest.next() {
        let text = arg.to_string_lossy().into_owned();
        let known = command.get_arguments().find(|flag| names(flag, &text));
        if known.is_some_and(|flag| flag.get_num_args().is_some_and(|count| count.min_values() > 0))
            && let Some(value) = rest.next_if(|value| !is_long_flag(&value.to_string_lossy()))
        {
            arg.push("=");
            arg.push(value);
            flags.push(arg);
        } else if known.is_some() || is_long_flag(&text) {
            flags.push(arg);
        } else if command.has_subcommands() {
            match command.find_subcommand(&text).filter(|found| found.get_name() != "help") {
                Some(found) => command = found,
                None => return args,
            }
            flags.insert(1, arg);
        } else if text == "--" && room(command).is_none() {
            terms.extend(rest.by_ref());
        } else {
            terms.push(arg);
        }
    }
    // `--` only ends the flags if the command has enough terms without it.
    if room(command).is_some_and(|room| terms.len() > room)
        && let Some(separator) = terms.iter().position(|term| term == "--")
    {
        terms.remove(separator);
    }
    // The default base goes by the dialect's name as it is written.
    for flag in flags.iter_mut().filter(|flag| flag.as_encoded_bytes().starts_with(b"--dialect=")) {
        flag.make_ascii_lowercase();
    }
    if !terms.is_empty() {
        flags.push("--".into());
    }
    flags.extend(terms);
    flags
}

pub fn names(flag: &Arg, text: &str) -> bool {
    let short = flag.get_short().is_some_and(|short| text.chars().eq(['-', short]));
    short || flag.get_long().is_some_and(|long| text.strip_prefix("--") == Some(long))
}

/// Two letters after `--` make a flag, as no one writes a program so.
pub fn is_long_flag(text: &str) -> bool {
    let name = text.strip_prefix("--").and_then(|name| name.as_bytes().get(..2));
    name.is_some_and(|start| start.iter().all(u8::is_ascii_lowercase))
}

/// How many terms `command` takes, if there is a bound.
fn room(command: &clap::Command) -> Option<usize> {
    let most = |arg: &Arg| match arg.get_action() {
        clap::ArgAction::Append => None,
        _ => arg.get_num_args().map(|count| count.max_values()),
    };
    command.get_positionals().map(most).try_fold(0usize, |sum, most| sum.checked_add(most?))
}
