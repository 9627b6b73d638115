//! What lasts from one request to the next.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::definitions::Loaded;
use super::{Context, Definitions, Host, Reply, Report, Request, Settings, Status, check, opaque};
use crate::support::clock;
use crate::{Claims, Dialect, Error, Limits, Machine, Outcome, Quotations, Rules};
use crate::{Term, Theory, library};

/// Settings and definitions, under which requests are answered.
///
/// Each request has the whole of the limits, except that the time taken to read definitions counts
/// against the request that follows.
#[derive(Clone, Debug)]
pub struct Workspace {
    settings: Settings,
    definitions: Definitions,
    machine: Machine,
    /// The time that the next request has used already.
    spent: Duration,
}

impl Workspace {
    /// Reads the files that `settings` name, and adds their words to `definitions`.
    pub fn open(
        settings: &Settings,
        definitions: Definitions,
        host: &mut dyn Host,
    ) -> Result<Workspace, Error> {
        let machine = settings.dialect.unwrap_or_default().into();
        let mut workspace =
            Workspace { settings: settings.clone(), definitions, machine, spent: Duration::ZERO };
        if let Some(path) = &settings.machine {
            workspace.machine = workspace.prepare(host, |context| {
                let source = context.read(Some(path))?;
                context.parse(&source, || Machine::parse(&source)).map_err(|it| it.in_file(path))
            })?;
        }
        for path in &settings.load {
            workspace.load(path, host)?;
        }
        Ok(workspace)
    }

    /// Answers `request`.
    pub fn run<R: Request>(
        &mut self,
        request: &R,
        host: &mut dyn Host,
    ) -> Result<Reply<R::Output>, Error> {
        self.answer(host, |context| request.answer(context))
    }

    /// All that has been defined.
    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    /// Adds the definitions in `source`, or none of them if it fails. Messages call the text `name`.
    pub fn define(
        &mut self,
        source: &str,
        name: Option<&str>,
        host: &mut dyn Host,
    ) -> Result<(), Error> {
        let loaded = self.read_rules(self.dialect(), source, name, host);
        let loaded =
            loaded.map_err(|error| self.dialect().respell(error, &self.definitions.rules))?;
        self.definitions.loaded.push(loaded);
        Ok(())
    }

    /// Judges the equations in `source` as [`Check`](super::Check) does, with a reply for each, and
    /// keeps the rules that they define. If none of them is a claim, it does nothing and gives no
    /// reply: such a text is for [`Workspace::define`].
    pub fn claim(
        &mut self,
        source: &str,
        eta: bool,
        host: &mut dyn Host,
    ) -> Result<Vec<Reply<Outcome>>, Error> {
        let (replies, rules) = self.answer(host, |context| {
            let theory = context.theory(eta)?;
            let Context { dialect, rules, limits, .. } = &*context;
            let (claims, warnings) =
                context.parse(source, || Claims::read(*dialect, source, rules, limits))?;
            let outcomes = Vec::from_iter(claims.check(theory, limits).map(|(_, outcome)| outcome));
            let mut replies = Vec::new();
            // `check` suspects a definition that nothing uses, as every one is at first.
            if !outcomes.iter().all(|outcome| matches!(outcome, Outcome::Defined(_))) {
                warnings.iter().for_each(|warning| context.host.warn(warning));
                replies.extend(outcomes.into_iter().filter_map(|it| adopt(it, theory, context)));
            }
            Ok((replies, context.rules.clone()))
        })?;
        self.definitions.rules = rules;
        Ok(replies)
    }

    fn dialect(&self) -> Dialect {
        self.settings.dialect.unwrap_or_default()
    }

    fn load(&mut self, path: &str, host: &mut dyn Host) -> Result<(), Error> {
        if let Some(source) = library(path) {
            return Arc::make_mut(&mut self.definitions.rules).load(source).map(drop);
        }
        let source = self.prepare(host, |context| context.read(Some(path)))?;
        let dialect = Dialect::of_file(path).unwrap_or(self.dialect());
        let loaded = self.read_rules(dialect, &source, Some(path), host)?;
        // A file that is loaded again may have been edited, and its new text is the one that holds.
        if let Some(file) = host.locate(path.as_ref()) {
            let is_same = |old: &Loaded| {
                old.is_file && host.locate(old.name.as_ref()).as_ref() == Some(&file)
            };
            self.definitions.loaded.retain(|old| !is_same(old));
        }
        self.definitions.loaded.push(Loaded { is_file: true, ..loaded });
        Ok(())
    }

    /// Adds the rules in `source`, and returns the text for the caller to keep beside them.
    fn read_rules(
        &mut self,
        dialect: Dialect,
        source: &str,
        name: Option<&str>,
        host: &mut dyn Host,
    ) -> Result<Loaded, Error> {
        let mut rules = Rules::clone(&self.definitions.rules);
        let read = self
            .prepare(host, |context| context.parse(source, || dialect.load(source, &mut rules)));
        for warning in read.map_err(|error| name.into_iter().fold(error, Error::in_file))? {
            host.warn(&name.into_iter().fold(warning, |warning, name| warning.in_file(name)));
        }
        self.definitions.rules = rules.into();
        let name = name.unwrap_or("definitions").to_owned();
        Ok(Loaded { name, is_file: false, dialect, text: source.into() })
    }

    /// Does `work`, which ends a request.
    pub(super) fn answer<T>(
        &mut self,
        host: &mut dyn Host,
        work: impl FnOnce(&mut Context<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let result = self.prepare(host, work);
        self.spent = Duration::ZERO;
        result.map_err(|error| self.dialect().respell(error, &self.definitions.rules))
    }

    /// Does `work` in what is left of the next request's time.
    fn prepare<T>(&mut self, host: &mut dyn Host, work: impl FnOnce(&mut Context<'_>) -> T) -> T {
        let (settings, dialect, start) = (&self.settings, self.dialect(), clock::now());
        let time_left = settings.timeout.map(|timeout| timeout.saturating_sub(self.spent));
        let usual = Limits::default();
        let limits = Limits {
            steps: settings.max_steps.unwrap_or(usual.steps),
            memory: settings.max_memory.unwrap_or(usual.memory),
            deadline: time_left.and_then(|time| start.checked_add(time)),
            interrupt: host.interrupt(),
        };
        let result = work(&mut Context {
            rules: self.definitions.rules.clone(),
            loaded: &self.definitions.loaded,
            dialect,
            machine: self.machine.clone(),
            has_own_machine: settings.machine.is_some() || dialect.conventions().assembly,
            default_base: if settings.machine.is_some() { "" } else { dialect.base_name() },
            encoding: settings.encoding.clone(),
            limits,
            quotations: if settings.opaque { Quotations::Opaque } else { Quotations::Transparent },
            json: settings.json,
            host,
        });
        self.spent += clock::since(start);
        result
    }
}

/// The reply for `outcome`. If that is a definition, its rule is added to those of `context`.
fn adopt(outcome: Outcome, theory: Theory, context: &mut Context<'_>) -> Option<Reply<Outcome>> {
    if let Outcome::Defined(rule) = &outcome {
        Arc::make_mut(&mut context.rules).define(rule.clone());
        let name = context.show(&Term::word(rule.name.clone()));
        let (text, json) = (format!("defined {name}"), json!({ "defined": [name] }));
        return Some(Report { status: Status::Yes, text, json }.with(outcome));
    }
    if opaque::rests_on_insides(&outcome, theory, context.dialect) {
        context.host.note(&opaque::remark(context.dialect));
    }
    let redefining =
        |word: &str| format!("`{word}` is defined, so this is a claim; `:define` replaces a rule");
    Some(check::verdict(&outcome, theory, |term| context.show(term), redefining)?.with(outcome))
}
