//! Entries that start with a colon.

use catcomb::requests::Status;
use catcomb::{Diagnostic, Dialect, Error, Rule, Rules, Term};
use serde_json::{Value, json};

use super::line::{self, Arguments, ROOT, VERBS, Verb};
use super::save::save;
use super::session::{Answer, Session, misuse};
use crate::arguments::{Cli, Settings, argv};
use crate::report::Report;

const HELP: &str = "\
Type a term to reduce it, or an equation to define a new word or check a claim.
Flags are those of the command line, and nothing needs quotes: :find dip --base cake k
Tab completes. Ctrl-C stops a computation and keeps your definitions.
";

impl Session {
    pub fn command(&mut self, verb: &Verb, rest: &str) -> Answer {
        if let Some(command) = verb.command() {
            let mut arguments = Arguments::split(rest, command);
            arguments.flags.extend((verb.name == "trace").then(|| "--trace".into()));
            if arguments.ask_for_help() {
                return help(verb.name);
            }
            let terms = arguments.terms(verb)?;
            let (command, settings) = self.parse(command.get_name(), &arguments.flags, &terms)?;
            return self.run(&command, &settings);
        }
        if rest.is_empty() && !verb.takes.is_empty() && !verb.takes.starts_with('[') {
            return Err(usage(verb));
        }
        match (verb.name, rest) {
            ("define", _) => self.define(rest, self.dialect()),
            ("forget", _) => self.forget(rest),
            ("list", "" | "all") => self.list(rest == "all"),
            ("load", _) => self.load(line::paths(rest)),
            ("save", _) => {
                let [path] = &line::paths(rest)[..] else { return Err(usage(verb)) };
                save(path, self.rules(), Dialect::of_file(path).unwrap_or(self.dialect()))?;
                let count = self.rules().loaded().count() + self.rules().declarations().count();
                said(format!("saved {} to {path}", definitions(count)), json!({ "saved": count }))
            }
            ("dialect", _) => {
                if !rest.is_empty() {
                    self.settings.dialect = Some(rest.parse()?);
                }
                let name = self.dialect().name();
                said(format!("the dialect is {name}"), json!({ "dialect": name }))
            }
            ("set", _) => {
                let arguments = Arguments::split(rest, &ROOT);
                if arguments.ask_for_help() || !arguments.text.is_empty() {
                    return Err(usage(verb));
                }
                let words = ["catcomb".to_owned()].into_iter().chain(arguments.flags);
                let Cli { settings, .. } = argv::parse(words).map_err(|error| misuse(&error))?;
                let dialect = settings.dialect.or(self.settings.dialect);
                self.adopt(Settings { dialect, ..settings }).map(|()| None)
            }
            ("help", _) => help(rest.trim_start_matches(':')),
            ("quit", _) => {
                self.is_over = true;
                Ok(None)
            }
            _ => Err(usage(verb)),
        }
    }

    pub fn define(&mut self, source: &str, dialect: Dialect) -> Answer {
        let before = self.definitions.clone();
        let settings = Settings { dialect: Some(dialect), ..Settings::default() };
        let mut workspace = settings.open(self.definitions.clone(), &mut self.screen)?;
        workspace.define(source, None, &mut self.screen)?;
        self.definitions = workspace.definitions().clone();
        let mut names: Vec<String> =
            self.changed(before.rules()).map(|rule| self.name(rule)).collect();
        // A declaration that is repeated changes nothing, so its word is found by reading it alone.
        let mut alone = Rules::builtin();
        if dialect.load(source, &mut alone).is_ok() {
            names.extend(alone.declarations().map(|(word, _)| word.to_string()));
        }
        Ok(Some(defined(&names)))
    }

    fn load(&mut self, paths: Vec<String>) -> Answer {
        let before = self.definitions.clone();
        self.adopt(Settings { load: paths, ..self.settings.clone() })?;
        let old: Vec<String> = before.rules().declarations().map(|(_, line)| line).collect();
        let declared = self.rules().declarations().filter(|(_, line)| !old.contains(line)).count();
        let count = self.changed(before.rules()).count() + declared;
        said(format!("loaded {}", definitions(count)), json!({ "loaded": count }))
    }

    /// The rules that were defined since the session had `before`.
    fn changed(&self, before: &Rules) -> impl Iterator<Item = &Rule> {
        // Copies of a set of rules share each rule, so even one defined again alike is told apart.
        let old: rustc_hash::FxHashSet<*const Rule> =
            before.loaded().map(std::ptr::from_ref).collect();
        self.rules().loaded().filter(move |rule| !old.contains(&std::ptr::from_ref(*rule)))
    }

    fn name(&self, rule: &Rule) -> String {
        self.dialect().show(&Term::word(rule.name.clone()), self.rules())
    }

    fn forget(&mut self, words: &str) -> Answer {
        let words: Vec<&str> = words.split_whitespace().collect();
        let mut definitions = self.definitions.clone();
        for word in &words {
            let is = |rule: &&Rule| &*rule.name == *word || self.name(rule) == *word;
            let names = Vec::from_iter(self.rules().loaded().filter(is).map(|rule| &*rule.name));
            if names.is_empty() && self.rules().declarations().all(|(name, _)| &**name != *word) {
                let error = Diagnostic::new(format!("you have not defined `{word}`"));
                return Err(error.with_help("`:list` shows your definitions").into());
            }
            names.into_iter().chain([*word]).for_each(|name| definitions.forget(name));
        }
        self.definitions = definitions;
        said(format!("forgot {}", words.join(", ")), json!({ "forgot": words }))
    }

    fn list(&self, all: bool) -> Answer {
        let dialect = self.dialect();
        let limits = catcomb::Limits::default();
        let own = dialect
            .vocabulary()
            .iter()
            .filter_map(|(_, word)| self.rules().get(word, &limits).ok()?);
        let own: Vec<_> = own.filter(|_| all).collect();
        let rules: Vec<&Rule> = match dialect.vocabulary() {
            [] if all => self.rules().iter().collect(),
            _ => own.iter().map(|rule| &**rule).chain(self.rules().loaded()).collect(),
        };
        let shown = rules.iter().map(|rule| dialect.show_rule(rule, self.rules()));
        let lines: Vec<String> =
            shown.chain(self.rules().declarations().map(|(_, line)| line)).collect();
        let text = match lines.is_empty() {
            true => "no definitions yet; `:list all` shows the built-in words".into(),
            false => lines.join("\n"),
        };
        said(text, json!({ "rules": lines }))
    }
}

fn defined(names: &[String]) -> Report {
    let (status, list) = match names {
        [] => (Status::BadInput, "nothing".into()),
        _ => (Status::Yes, names.join(", ")),
    };
    Report { status, text: Some(format!("defined {list}")), json: json!({ "defined": names }) }
}

fn definitions(count: usize) -> String {
    format!("{count} definition{}", if count == 1 { "" } else { "s" })
}

fn said(text: String, json: Value) -> Answer {
    Ok(Some(Report::yes(text, json)))
}

pub fn help(name: &str) -> Answer {
    let row =
        |verb: &Verb| format!("  :{:22} {}", format!("{} {}", verb.name, verb.takes), verb.does);
    let text = match name {
        "" => format!("{HELP}\n{}", VERBS.iter().map(row).collect::<Vec<_>>().join("\n")),
        _ => {
            let verb = Verb::named(name)?;
            let flags = verb
                .command()
                .map(|command| command.clone().help_template("\n{options}").render_help());
            format!("{}\n\n{}", row(verb), flags.unwrap_or_default()).trim_end().to_owned()
        }
    };
    said(text.clone(), json!({ "help": text }))
}

fn usage(verb: &Verb) -> Error {
    Diagnostic::new(format!("this command is written `:{} {}`", verb.name, verb.takes)).into()
}
