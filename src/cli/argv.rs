//! Tells terms from flags on a command line, where `-<`, `--`, `->` and `-rot` are all programs.

use std::ffi::OsString;

use clap::{Arg, CommandFactory, FromArgMatches};

use super::Cli;

/// Parses a command line, given with the program's name first.
pub fn parse(args: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Cli, clap::Error> {
    // Terms reach clap after a `--`, so whatever else starts with a hyphen is a mistyped flag.
    let strict = |arg: Arg| if arg.is_positional() { arg.allow_hyphen_values(false) } else { arg };
    let mut command = Cli::command().mut_subcommands(|command| command.mut_args(strict));
    command.build();
    let args = sorted(&command, args.into_iter().map(Into::into).collect());
    Cli::from_arg_matches(&command.try_get_matches_from_mut(args)?)
}

/// `args` with each flag joined to its value, then `--`, then the terms.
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
            flags.push(arg);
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
    if !terms.is_empty() {
        flags.push("--".into());
    }
    flags.extend(terms);
    flags
}

fn names(flag: &Arg, text: &str) -> bool {
    let short = flag.get_short().is_some_and(|short| text.chars().eq(['-', short]));
    short || flag.get_long().is_some_and(|long| text.strip_prefix("--") == Some(long))
}

/// Two letters after `--` make a flag, as no one writes a program so.
fn is_long_flag(text: &str) -> bool {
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
