//! The commands of the REPL, and how a line, which needs no shell quoting, becomes arguments.

use std::sync::LazyLock;

use catcomb::{Diagnostic, Dialect, Error};
use clap::CommandFactory;

use crate::arguments::Cli;
use crate::arguments::argv::{is_long_flag, names};

/// The command line, whose own flags are those that every command takes.
pub static ROOT: LazyLock<clap::Command> = LazyLock::new(|| {
    // Only a shell can use `--batch`, so help and completion leave it out.
    let hide_batch = |find: clap::Command| find.mut_arg("batch", |flag| flag.hide(true));
    let mut root = Cli::command().disable_version_flag(true).mut_subcommand("find", hide_batch);
    root.build();
    root
});

pub struct Verb {
    pub name: &'static str,
    pub takes: &'static str,
    pub does: &'static str,
}

const fn verb(name: &'static str, takes: &'static str, does: &'static str) -> Verb {
    Verb { name, takes, does }
}

/// An abbreviation stands for the first that it begins.
pub const VERBS: &[Verb] = &[
    verb("trace", "TERM", "show every step of a reduction"),
    verb("reduce", "TERM", "reduce a term, as typing it alone does"),
    verb("equal", "LEFT == RIGHT", "compare two terms, and define nothing"),
    verb("info", "TERM", "show an effect, its classes and a word's rule"),
    verb("find", "GOAL", "find the smallest programs"),
    verb("compile", "GOAL", "build a program at once"),
    verb("solve", "EQUATION; …", "fill holes such as ?x"),
    verb("base", "WORDS", "say what a base can build"),
    verb("bases", "", "search for new bases"),
    verb("translate", "TERM", "translate between notations"),
    verb("wiring", "GOAL", "print the wiring picture as SVG"),
    verb("check", "FILE…", "verify the claims in files"),
    verb("merge", "FILE…", "join the shards of a search"),
    verb("list", "[all]", "show your definitions, or every word"),
    verb("dialect", "[NAME]", "show or change the notation"),
    verb("define", "EQUATION", "define a word, even one that has a rule"),
    verb("forget", "WORD…", "remove definitions"),
    verb("load", "FILE…", "define the words of files or libraries"),
    verb("save", "FILE", "write your definitions to a file"),
    verb("set", "[FLAGS]", "replace the flags that every line gets"),
    verb("help", "[COMMAND]", "show this, or a command's flags"),
    verb("shorten", "FILE…", "shorten the code in source files"),
    verb("quit", "", "leave, as Ctrl-D does"),
];

impl Verb {
    pub fn named(name: &str) -> Result<&'static Verb, Error> {
        let name = match name {
            "?" => "help",
            "exit" => "quit",
            name => name,
        };
        VERBS.iter().find(|verb| verb.name.starts_with(name)).ok_or_else(|| {
            let near = VERBS.iter().find(|verb| strsim::osa_distance(verb.name, name) == 1);
            let help = near.map(|verb| format!("did you mean `:{}`?", verb.name));
            let name: String = name.chars().take(40).collect();
            let error = Diagnostic::new(format!("there is no command `:{name}`"));
            error.with_help(help.unwrap_or_else(|| "`:help` lists the commands".into())).into()
        })
    }

    pub fn takes_files(&self) -> bool {
        self.takes.starts_with("FILE")
    }

    /// The command line's command that does the work, if there is one.
    pub fn command(&self) -> Option<&'static clap::Command> {
        let name = if self.name == "trace" { "reduce" } else { self.name };
        ROOT.find_subcommand(name).filter(|_| name != "help")
    }
}

/// The name after the colon, and the rest, if `entry` is a command. In Forth `: ` starts a
/// definition, and in Underload `:a` and `:aa` are programs.
pub fn command(entry: &str, dialect: Dialect) -> Option<(&str, &str)> {
    let entry = entry.trim_start().strip_prefix(':')?;
    let (name, rest) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    let is_name = name == "?" || !name.is_empty() && name.bytes().all(|b| b.is_ascii_lowercase());
    let is_program = dialect.conventions().colon_is_word && Verb::named(name).is_err();
    (is_name && !is_program).then(|| (name, rest.trim()))
}

/// The lines of `entry` as one, without their comments, where an equation ends with its line.
pub fn joined(entry: &str, dialect: Dialect) -> String {
    if dialect.conventions().keeps_lines {
        return entry.trim().to_owned();
    }
    let mut lines: Vec<&str> = entry.trim().lines().collect();
    for line in lines.iter_mut().rev().skip(1) {
        let mut is_barred = false;
        let starts_comment = |c| {
            is_barred ^= c == '|';
            c == '#' && !is_barred
        };
        *line = line.split(starts_comment).next().unwrap_or_default();
    }
    lines.join(" ")
}

/// What follows a command's name.
#[derive(Default)]
pub struct Arguments {
    /// Each flag, joined to its value.
    pub flags: Vec<String>,
    /// All else, as it was typed.
    pub text: String,
}

impl Arguments {
    /// Takes the flags out of `rest`. After the text, a base runs to the next flag.
    pub fn split(mut rest: &str, command: &clap::Command) -> Arguments {
        let known = |word: &str| command.get_arguments().find(|flag| names(flag, word));
        let is_flag =
            |word: &str| is_long_flag(word) || word.starts_with('-') && known(word).is_some();
        let mut arguments = Arguments::default();
        while let Some((word, after)) = next_word(rest) {
            if word.starts_with('#') || !is_flag(word) {
                // A comment may mention a flag.
                let skipped =
                    if word.starts_with('#') { after.find('\n').unwrap_or(after.len()) } else { 0 };
                let (text, after) = rest.split_at(rest.len() - after.len() + skipped);
                arguments.text += text;
                rest = after;
                continue;
            }
            rest = after;
            let Some(flag) = known(word).filter(|flag| flag.get_action().takes_values()) else {
                arguments.flags.push(match word.split_once('=') {
                    Some((flag, value)) => format!("{flag}={}", unquoted(value)),
                    None => word.to_owned(),
                });
                continue;
            };
            let is_list = flag.get_id() == "base" && !arguments.text.trim().is_empty();
            let mut values = Vec::new();
            while let Some((value, after)) =
                next_word(rest).filter(|(value, _)| !is_flag(value) && !value.starts_with('#'))
                && (is_list || values.is_empty())
            {
                values.push(unquoted(value));
                rest = after;
            }
            let value =
                if values.is_empty() { String::new() } else { format!("={}", values.join(" ")) };
            arguments.flags.push(format!("--{}{value}", flag.get_long().unwrap_or_default()));
        }
        arguments.text = arguments.text.trim().to_owned();
        arguments
    }

    pub fn ask_for_help(&self) -> bool {
        self.flags.iter().any(|flag| flag == "--help" || flag == "-h")
    }

    /// The text as the positional arguments of `verb`.
    pub fn terms(&self, verb: &Verb) -> Result<Vec<String>, Error> {
        let words: Vec<&str> = words(&self.text).collect();
        let is_quoted = |word: &&str| unquoted(word) != *word;
        let terms: Vec<&str> = match verb.name {
            _ if verb.takes_files() => return Ok(paths(&self.text)),
            _ if words.iter().all(is_quoted) => words.into_iter().map(unquoted).collect(),
            "solve" => self.text.split(';').collect(),
            "equal" => match self.text.split_once("==").or_else(|| self.text.split_once('=')) {
                Some((left, right)) => vec![left.trim(), right.trim()],
                None if words.len() == 2 => words.into_iter().map(unquoted).collect(),
                None => {
                    let error = Diagnostic::new("`:equal` needs two terms");
                    return Err(error.with_help("put `==` between them").into());
                }
            },
            _ => vec![&self.text],
        };
        Ok(terms.into_iter().map(str::to_owned).collect())
    }
}

/// The paths in `text`, which may be quoted and may start with `~/`.
pub fn paths(text: &str) -> Vec<String> {
    let expand = |path: &str| match (path.strip_prefix("~/"), dirs::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest).to_string_lossy().into_owned(),
        _ => path.to_owned(),
    };
    words(text).map(|word| expand(unquoted(word))).collect()
}

fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (word, rest) = next_word(text)?;
        text = rest;
        Some(word)
    })
}

/// The first word of `text`, and the rest. Quotes round a word or a flag's value hold it together.
fn next_word(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    let plain = text.find(char::is_whitespace).unwrap_or(text.len());
    let start = text[..plain].find('=').filter(|_| is_long_flag(text)).map_or(0, |at| at + 1);
    let ends_word = |&end: &usize| text[end..].chars().next().is_none_or(char::is_whitespace);
    let quote = text[start..].chars().next().filter(|c| matches!(c, '"' | '\''));
    let quoted = quote.and_then(|quote| Some(start + 2 + text[start + 1..].find(quote)?));
    (plain > 0).then(|| text.split_at(quoted.filter(ends_word).unwrap_or(plain)))
}

fn unquoted(word: &str) -> &str {
    ['"', '\'']
        .iter()
        .find_map(|&quote| word.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(word)
}
