//! What lasts from one entry to the next, and how lines become entries.

use std::sync::atomic::Ordering;

use catcomb::requests::{Definitions, Host, Status, Workspace};
use catcomb::{Diagnostic, Dialect, Error, Limit, Rules, Term};

use super::line::{self, Verb};
use super::screen::Screen;
use crate::arguments::argv;
use crate::arguments::{Cli, Command, Settings};
use crate::report::Report;
use crate::terminal::Terminal;

/// An unfinished entry is read anew at each line, so its lines are bounded.
const MOST_LINES: usize = 1000;

pub struct Session {
    pub definitions: Definitions,
    /// What a line gets unless its own flags say otherwise.
    pub settings: Settings,
    pub screen: Screen,
    /// The lines of an entry that is not finished.
    pub pending: String,
    /// That of the first entry that failed.
    pub status: Status,
    pub is_over: bool,
    /// The last side typed, which a line that starts with `==` continues.
    pub last: Option<Term>,
}

/// What an entry has left to show.
pub type Answer = Result<Option<Report>, Error>;

impl Session {
    pub fn new(settings: Settings, terminal: Terminal, is_interactive: bool) -> Session {
        let mut session = Session {
            definitions: Definitions::default(),
            settings: Settings::default(),
            screen: Screen { terminal, is_interactive },
            pending: String::new(),
            status: Status::Yes,
            is_over: false,
            last: None,
        };
        if let Err(error) = session.adopt(settings) {
            session.report(Err(error));
        }
        session
    }

    pub fn rules(&self) -> &Rules {
        self.definitions.rules()
    }

    pub fn dialect(&self) -> Dialect {
        self.settings.dialect.unwrap_or_default()
    }

    pub fn warn(&mut self, warning: &Diagnostic) {
        self.screen.warn(warning);
    }

    pub fn report(&mut self, result: Result<Report, Error>) {
        let status = self.screen.finish(result);
        if self.status == Status::Yes {
            self.status = status;
        }
    }

    /// Takes lines of input, and answers each entry that they finish.
    pub fn feed(&mut self, text: &str) {
        let interrupt = self.screen.interrupt();
        for line in
            text.lines().flat_map(|line| line.split('\r')).chain(text.is_empty().then_some(""))
        {
            // The library skips colour codes in terms, but the first word says what an entry is.
            let is_coloured = self.pending.is_empty() && line.trim_start().starts_with('\x1b');
            let line = &*if is_coloured { console::strip_ansi_codes(line) } else { line.into() };
            // Status 0 would say that this entry and the later ones hold, though none was judged.
            if self.screen.terminal.has_lost_reader() && !line.trim().is_empty() {
                self.report(Err(Limit::Interrupted.into()));
                self.is_over = true;
                return self.pending.clear();
            }
            // A forgotten bracket must not swallow all that follows.
            if line.trim().is_empty() || line::command(line, self.dialect()).is_some() {
                self.flush();
            }
            self.pending.extend([line, "\n"]);
            if !self.is_unfinished() {
                self.flush();
            }
            // A closed pipe sets the interrupt flag too, but ends the session only at the next entry.
            if self.screen.terminal.has_lost_reader() && !self.is_over {
                continue;
            }
            if interrupt.load(Ordering::Relaxed) && !self.screen.is_interactive {
                self.is_over = true;
            }
            if self.is_over || interrupt.swap(false, Ordering::Relaxed) {
                return self.pending.clear();
            }
        }
    }

    /// Answers the pending entry, finished or not.
    pub fn flush(&mut self) {
        let entry = line::joined(&std::mem::take(&mut self.pending), self.dialect());
        self.screen.terminal.json = self.settings.json;
        let answer = match line::command(&entry, self.dialect()) {
            _ if entry.is_empty() => return,
            Some((name, rest)) => Verb::named(name).and_then(|verb| self.command(verb, rest)),
            None => self.statement(&entry),
        };
        if let Some(result) = answer.transpose() {
            self.report(result);
        }
    }

    fn is_unfinished(&self) -> bool {
        let entry = line::joined(&self.pending, self.dialect());
        let text = match line::command(&entry, self.dialect()) {
            Some((name, _)) if Verb::named(name).is_ok_and(Verb::takes_files) => return false,
            Some((_, rest)) => rest,
            None => entry.trim_start_matches('='),
        };
        let unfinished = match self.dialect().equations(text, self.rules()) {
            Err(Error::Input(error)) => error.is_unfinished(),
            _ => false,
        };
        unfinished
            && self.pending.lines().count() < MOST_LINES
            && self.dialect().read(text, self.rules()).is_err()
    }

    /// Parses a command line, and fills in what it leaves open from the session's settings.
    pub fn parse(
        &self,
        name: &str,
        flags: &[String],
        terms: &[String],
    ) -> Result<(Command, Settings), Error> {
        let mut words = vec!["catcomb".to_owned(), name.to_owned()];
        // The default base depends on the dialect, so clap has to see it.
        if !flags.iter().any(|flag| flag.starts_with("--dialect")) {
            words.push(format!("--dialect={}", self.dialect()));
        }
        words.extend(flags.iter().chain(terms).cloned());
        let Cli { command, settings: own } = argv::parse(words).map_err(|error| misuse(&error))?;
        let usual = &self.settings;
        let settings = Settings {
            json: own.json || usual.json,
            opaque: own.opaque || usual.opaque,
            encoding: own.encoding.or_else(|| usual.encoding.clone()),
            machine: own.machine.or_else(|| usual.machine.clone()),
            max_steps: own.max_steps.or(usual.max_steps),
            max_memory: own.max_memory.or(usual.max_memory),
            timeout: own.timeout.or(usual.timeout),
            ..own
        };
        Ok((command.expect("the line names a command"), settings))
    }

    /// A workspace with the session's definitions, for an entry that has `settings`.
    pub fn open(&mut self, settings: &Settings) -> Result<Workspace, Error> {
        self.screen.terminal.json = settings.json;
        settings.open(self.definitions.clone(), &mut self.screen)
    }

    pub fn run(&mut self, command: &Command, settings: &Settings) -> Answer {
        command.run(&mut self.open(settings)?, &mut self.screen).map(Some)
    }

    /// Makes `settings` the session's, and loads their files once and for all.
    pub fn adopt(&mut self, settings: Settings) -> Result<(), Error> {
        self.definitions = self.open(&settings)?.definitions().clone();
        self.settings = Settings { load: Vec::new(), ..settings };
        Ok(())
    }
}

pub fn misuse(error: &clap::Error) -> Error {
    Diagnostic::new(argv::complaint(error)).into()
}
