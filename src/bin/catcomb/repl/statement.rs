//! Entries that are terms, definitions or claims.

use catcomb::requests::Host;
use catcomb::{Diagnostic, Dialect, Term};

use super::command::help;
use super::line::{Arguments, ROOT, VERBS};
use super::session::{Answer, Session};
use crate::arguments::{Command, Settings};

impl Session {
    pub fn statement(&mut self, entry: &str) -> Answer {
        let arguments = Arguments::split(entry, &ROOT);
        if arguments.ask_for_help() {
            return help("");
        }
        if let Some(name) = self.command_without_colon(entry) {
            self.screen.note(&format!("commands start with a colon: did you mean `:{name}`?"));
        }
        let Arguments { flags, mut text } = arguments;
        // A term takes the flags of `reduce`, and an equation those of `check`.
        let (mut command, settings) = self
            .parse("reduce", &flags, &[])
            .or_else(|error| self.parse("check", &flags, &[]).map_err(|_| error))?;
        let dialect = settings.dialect.unwrap_or_default();
        if let Some(last) = self.last.as_ref().filter(|_| text.starts_with('=')) {
            // This does nothing, but makes a side that is neither empty nor the head of a rule.
            let side = "[] zap".parse::<Term>()?.then(last);
            text = format!("{} {text}", dialect.show(&side, self.rules()));
        }
        if is_declaration(&text) {
            return self.define(&text, dialect);
        }
        let term = dialect.read(&text, self.rules()).map(|(term, _)| term);
        let mut equations = match dialect.equations(&text, self.rules()) {
            Err(error) if term.is_err() => return Err(error),
            // A comment alone.
            Ok((equations, warnings)) if equations.is_empty() && warnings.is_empty() => {
                return Ok(None);
            }
            read => read.map(|(equations, _)| equations).unwrap_or_default(),
        };
        let is_equation = equations.iter().any(|sides| sides.len() > 1);
        match term {
            _ if is_definition(&text, dialect) => self.define(&text, dialect),
            _ if is_equation => {
                self.last = equations.pop().and_then(|mut sides| sides.pop());
                self.claims(&text, &command, &settings)
            }
            Ok(term) if term.is_empty() => Ok(None),
            term => {
                self.last = term.ok();
                match &mut command {
                    Command::Reduce(args) => args.term = Some(text),
                    _ => {
                        return Err(Diagnostic::new(
                            "these flags are for equations, and this is a term",
                        )
                        .into());
                    }
                }
                self.run(&command, &settings)
            }
        }
    }

    /// The first word of `entry`, if it names a command and is no word that has a rule or gets one.
    fn command_without_colon<'e>(&self, entry: &'e str) -> Option<&'e str> {
        let mut words = entry.split_whitespace().peekable();
        words.next_if_eq(&"catcomb");
        let name = words.next()?;
        let is_command = name == "exit" || VERBS.iter().any(|verb| verb.name == name);
        let is_being_defined = words.next().is_some_and(|word| ["==", "=", ":="].contains(&word));
        (is_command && !is_being_defined && !self.rules().defines(name)).then_some(name)
    }

    /// Treats equations as `check` does, but keeps what they define.
    fn claims(&mut self, text: &str, command: &Command, settings: &Settings) -> Answer {
        let eta = matches!(command, Command::Check(args) if args.theory.eta);
        let mut workspace = self.open(settings)?;
        let replies = workspace.claim(text, eta, &mut self.screen)?;
        if replies.is_empty() {
            return self.define(text, settings.dialect.unwrap_or_default());
        }
        self.definitions = workspace.definitions().clone();
        replies.into_iter().for_each(|reply| self.report(Ok(reply.into())));
        Ok(None)
    }
}

/// Whether `text` starts with the dialect's own word for defining, and so cannot be a claim.
fn is_definition(text: &str, dialect: Dialect) -> bool {
    text.split_whitespace()
        .next()
        .is_some_and(|word| dialect.conventions().definers.contains(&word))
}

/// Whether `text` is a line such as `operation mac ( a b c -- d )`.
fn is_declaration(text: &str) -> bool {
    let words: Vec<&str> = text.split_whitespace().take(3).collect();
    matches!(words[..], ["operation", _, effect] if effect.starts_with('(')) && !text.contains("==")
}
