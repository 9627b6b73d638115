//! The prompt: line editing, history, completion and colours.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::{fs, io};

use catcomb::requests::Host;
use catcomb::{Base, Diagnostic, Dialect, Error, Rules, Term};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};

use super::brackets::paint;
use super::line::{self, VERBS, Verb};
use super::session::Session;
use super::unreadable;
use crate::terminal::is_coloured;

const HISTORY_ENTRIES: usize = 5000;

pub fn converse(session: &mut Session) -> Result<(), Error> {
    let mut editor = editor().map_err(|error| unreadable(&error))?;
    let mut history = history_file();
    if let Some(path) = &history {
        // There is none the first time.
        let _ = editor.load_history(path);
    }
    let version = env!("CARGO_PKG_VERSION");
    session
        .screen
        .line(&format!("catcomb {version}. Try `[B] [A] swap`, `:find swap` or `:help`."));
    while !session.is_over {
        let (dialect, earlier) = (session.dialect(), session.pending.clone());
        let prompt = match earlier.is_empty() {
            true => format!("{dialect}> "),
            false => format!("{}> ", ".".repeat(dialect.name().len())),
        };
        let rules = session.rules().clone();
        editor.set_helper(Some(Helper { rules, dialect, earlier, is_editing: Cell::new(true) }));
        let line = match editor.readline(&prompt) {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => {
                session.pending.clear();
                continue;
            }
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                session.report(Err(
                    Diagnostic::new("the terminal sent text that is not UTF-8").into()
                ));
                continue;
            }
            Err(error) => return Err(unreadable(&error)),
        };
        // Saved first, so that not even a computation that has to be killed loses its line.
        if editor.add_history_entry(&line).unwrap_or(false)
            && let Some(path) = &history
            && let Err(error) = editor.append_history(path)
        {
            session.warn(&Diagnostic::new(format!(
                "cannot keep the history in {}: {error}",
                path.display()
            )));
            history = None;
        }
        session.screen.interrupt().store(false, Ordering::Relaxed);
        session.feed(&line);
    }
    session.flush();
    Ok(())
}

fn editor() -> rustyline::Result<Editor<Helper, FileHistory>> {
    let colours = if is_coloured(&io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled };
    let config = Config::builder()
        .max_history_size(HISTORY_ENTRIES)?
        .completion_type(CompletionType::List)
        .behavior(Behavior::PreferTerm)
        .color_mode(colours);
    Editor::with_config(config.build())
}

fn history_file() -> Option<PathBuf> {
    let folder = dirs::data_dir()?.join("catcomb");
    // If this fails so does the first save, which says why.
    let _ = fs::create_dir_all(&folder);
    Some(folder.join("history"))
}

struct Helper {
    rules: Rules,
    dialect: Dialect,
    /// The lines that this one continues.
    earlier: String,
    /// Cleared when the line is entered, so that no pair of brackets stays marked.
    is_editing: Cell<bool>,
}

impl Helper {
    /// All that could stand after `before`, where the user has typed `start`.
    fn choices(&self, before: &str, start: &str, verb: Option<&Verb>) -> Vec<String> {
        let command = verb.or_else(|| Verb::named("reduce").ok()).and_then(Verb::command);
        let flags = || command.into_iter().flat_map(clap::Command::get_arguments);
        let previous = before.split_whitespace().next_back().unwrap_or("");
        let flag = flags().find(|flag| {
            crate::arguments::argv::names(flag, previous) && flag.get_action().takes_values()
        });
        let values = flag.map(clap::Arg::get_possible_values).unwrap_or_default();
        let verbs =
            |prefix: &str| VERBS.iter().map(|verb| format!("{prefix}{}", verb.name)).collect();
        let show = |word: &catcomb::Name| self.dialect.show(&Term::word(word.clone()), &self.rules);
        match verb.map(|verb| verb.name) {
            None if start.starts_with(':') && before.trim().is_empty() => verbs(":"),
            Some("help") => verbs(""),
            Some("dialect") => Dialect::ALL.iter().map(Dialect::to_string).collect(),
            Some("forget") => self.rules.loaded().map(|rule| show(&rule.name)).collect(),
            _ if start.starts_with("--") => flags()
                .filter(|flag| !flag.is_hide_set())
                .filter_map(|flag| Some(format!("--{}", flag.get_long()?)))
                .collect(),
            _ if !values.is_empty() => values.iter().map(|value| value.get_name().into()).collect(),
            _ => {
                let wants_base =
                    previous == ":base" || flag.is_some_and(|flag| flag.get_id() == "base");
                let bases = if wants_base { Base::named() } else { Vec::new() };
                let own =
                    self.dialect.vocabulary().iter().map(|(spelling, _)| spelling.to_string());
                let words = self.rules.iter().map(|rule| show(&rule.name));
                bases.iter().map(|(name, _)| name.to_string()).chain(own).chain(words).collect()
            }
        }
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before =
            line[..cursor].trim_end_matches(|c: char| !c.is_whitespace() && !"[]()".contains(c));
        let start = &line[before.len()..cursor];
        let verb = line::command(before, self.dialect).and_then(|(name, _)| Verb::named(name).ok());
        if verb.is_some_and(Verb::takes_files) && !start.starts_with("--") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let choices = self.choices(before, start, verb).into_iter();
        let choices: BTreeSet<String> =
            choices.filter(|choice| choice.starts_with(start)).collect();
        let pair = |choice: String| Pair { display: choice.clone(), replacement: choice };
        Ok((before.len(), choices.into_iter().map(pair).collect()))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        paint(&self.earlier, line, self.is_editing.get().then_some(cursor), true).into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        format!("\x1b[1m{prompt}\x1b[0m").into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        self.is_editing.set(kind != CmdKind::ForcedRefresh);
        line.contains(['[', ']', '(', ')'])
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::validate::Validator for Helper {}

impl rustyline::Helper for Helper {}
