//! What every command works with: the rules, the limits, and a way to read and show terms.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use catcomb::{Base, Diagnostic, Dialect, Effect, Error, Goal, Limits, Quotations, Rule, Rules};
use catcomb::{Machine, Step, Term};

use super::Settings;
use super::reading::within_limits;

/// Where a command's input comes from, and where its output goes before it has a result.
pub trait Frontend {
    /// Shows a line of a result that comes piece by piece, such as a trace.
    fn line(&mut self, text: &str);
    fn warn(&mut self, warning: &Diagnostic);
    /// The bytes of the file `path`, or of standard input; more than `most` is an error.
    fn read(&mut self, path: Option<&str>, most: usize) -> Result<Vec<u8>, Error>;
    /// Gives the file `path` the bytes `new` at one stroke, unless it should have the bytes `old` and has not.
    fn replace(&mut self, path: &str, _old: Option<&[u8]>, _new: &[u8]) -> Result<(), Error> {
        Err(Diagnostic::new(format!("{path} cannot be written from here")).into())
    }
    /// Says that the result has no text at all, where an empty one is printed as an empty line.
    fn print_nothing(&mut self) {}
    /// Shows how far a search has come, with its best program so far.
    fn progress(&mut self, _progress: &catcomb::Progress, _best: Option<&str>) {}
    /// Shows in words how far some other long work has come.
    fn status(&mut self, _text: &str) {}
    /// Keeps a remark on the result, to be shown after it but apart from it.
    fn note(&mut self, text: &str);
    /// The flag that is set when the user wants the command stopped.
    fn interrupt(&mut self) -> Arc<AtomicBool>;
}

/// A file of definitions. The rules hold only those of its words that are combinators.
#[derive(Clone)]
pub struct Loaded {
    pub name: String,
    /// Whether its name is its path.
    pub is_file: bool,
    pub dialect: Dialect,
    pub text: Arc<str>,
}

pub struct Context<'a> {
    pub rules: Rules,
    pub dialect: Dialect,
    /// The files whose definitions were loaded, in order.
    pub loaded: Vec<Loaded>,
    /// The machine of `--machine`, or else the dialect's.
    pub machine: Machine,
    /// Whether that is one whose words have no rules: a user's, or the EVM.
    pub has_own_machine: bool,
    /// The encoding of files, if the user named it.
    pub encoding: Option<String>,
    pub limits: Limits,
    pub quotations: Quotations,
    /// Whether the report's JSON is what will be shown.
    pub json: bool,
    pub frontend: &'a mut dyn Frontend,
}

/// Parsing is allowed at least this many bytes of memory for a byte of input.
pub const PARSING_OVERHEAD: usize = 64;

/// About what parsing `bytes` takes. Brackets and equations cost more than other text does.
fn parsing_memory(bytes: &[u8]) -> usize {
    let weight = |byte: &u8| match byte {
        b'=' => 320,
        byte if byte.is_ascii_punctuation() => 104,
        _ => 24,
    };
    bytes.iter().map(weight).sum::<usize>().max(bytes.len() * PARSING_OVERHEAD)
}

impl<'a> Context<'a> {
    pub fn new(
        settings: &Settings,
        rules: Rules,
        frontend: &'a mut dyn Frontend,
    ) -> Result<Self, Error> {
        let mut limits = Limits::default();
        limits.steps = settings.max_steps.unwrap_or(limits.steps);
        limits.memory = settings.max_memory.unwrap_or(limits.memory);
        limits.deadline = settings.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        limits.interrupt = frontend.interrupt();
        let quotations = if settings.opaque { Quotations::Opaque } else { Quotations::Transparent };
        let (dialect, encoding) = (settings.dialect.unwrap_or_default(), settings.encoding.clone());
        let mut context = Context {
            rules,
            dialect,
            loaded: Vec::new(),
            machine: dialect.into(),
            has_own_machine: settings.machine.is_some() || dialect.conventions().assembly,
            encoding,
            limits,
            quotations,
            json: settings.json,
            frontend,
        };
        if let Some(path) = &settings.machine {
            let source = context.read(Some(path))?;
            context.machine = Machine::parse(&source).map_err(|error| error.in_file(path))?;
        }
        for path in &settings.load {
            context.load(path)?;
        }
        Ok(context)
    }

    /// The text of the file `path`, or of standard input.
    pub fn read(&mut self, path: Option<&str>) -> Result<String, Error> {
        let bytes = self.read_bytes(path)?;
        self.decode(&bytes, path.unwrap_or("stdin"))
    }

    pub fn read_bytes(&mut self, path: Option<&str>) -> Result<Vec<u8>, Error> {
        let most = self.limits.memory / PARSING_OVERHEAD;
        let bytes = self.frontend.read(path, most)?;
        if parsing_memory(&bytes) > self.limits.memory {
            return Err(catcomb::Limit::Memory(self.limits.memory).into());
        }
        Ok(bytes)
    }

    /// The text of the file `name`, which has these `bytes`.
    pub fn decode(&mut self, bytes: &[u8], name: &str) -> Result<String, Error> {
        let decoded = catcomb::decode(bytes, self.encoding.as_deref());
        let (text, warning) = decoded.map_err(|error| error.in_file(name))?;
        Ok(self.warned((text, Vec::from_iter(warning.map(|warning| warning.in_file(name))))))
    }

    /// The dialect of the file `path`: that of its extension, or else the user's.
    pub fn dialect_of(&self, path: Option<&str>) -> Dialect {
        path.and_then(Dialect::of_file).unwrap_or(self.dialect)
    }

    /// An argument, or standard input in its place.
    pub fn argument(&mut self, argument: Option<&str>) -> Result<String, Error> {
        argument.map_or_else(|| self.read(None), |text| Ok(text.to_owned()))
    }

    pub fn load(&mut self, path: &str) -> Result<(), Error> {
        if let Some(source) = catcomb::library(path) {
            return self.rules.load(source).map(drop);
        }
        let source = self.read(Some(path))?;
        self.define(self.dialect_of(Some(path)), &source, path)?;
        self.loaded.iter_mut().last().into_iter().for_each(|loaded| loaded.is_file = true);
        Ok(())
    }

    /// Adds the definitions of the file `name`, whose text is `source`, to the rules.
    pub fn define(&mut self, dialect: Dialect, source: &str, name: &str) -> Result<(), Error> {
        let loaded = self.parse(source, move |source, rules| {
            let mut rules = rules.clone();
            dialect.load(source, &mut rules).map(|warnings| (rules, warnings))
        });
        let (rules, warnings) = loaded.map_err(|error| error.in_file(name))?;
        self.rules = rules;
        self.loaded.push(Loaded {
            name: name.into(),
            is_file: false,
            dialect,
            text: source.into(),
        });
        warnings.into_iter().for_each(|warning| self.frontend.warn(&warning.in_file(name)));
        Ok(())
    }

    /// What `read` makes of `source` under the rules, unless the time is up or Ctrl-C comes first.
    pub fn parse<T: Send + 'static>(
        &self,
        source: &str,
        read: impl FnOnce(&str, &Rules) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        within_limits(source, &self.rules, &self.limits, read)
    }

    pub fn term(&mut self, source: &str) -> Result<Term, Error> {
        let machine = self.machine.clone();
        let read = self.parse(source, move |source, rules| machine.read(source, rules))?;
        Ok(self.warned(read))
    }

    pub fn goal(&mut self, source: &str) -> Result<Goal, Error> {
        let machine = self.machine.clone();
        let (read, styled) = self.parse(source, move |source, rules| {
            Ok((machine.goal(source, rules)?, machine.in_style_of(source)))
        })?;
        self.machine = styled;
        Ok(self.warned(read))
    }

    pub fn base(&mut self, source: &str) -> Result<Base, Error> {
        self.machine.base(source, &self.rules)
    }

    /// Equations, each as its sides in order. A term alone is one side.
    pub fn equations(&mut self, source: &str) -> Result<Vec<Vec<Term>>, Error> {
        let dialect = self.dialect;
        let read = self.parse(source, move |source, rules| dialect.equations(source, rules))?;
        Ok(self.warned(read))
    }

    /// `term` in the user's notation.
    pub fn show(&self, term: &Term) -> String {
        self.machine.show(term, &self.rules)
    }

    pub fn show_effect(&self, effect: &Effect) -> String {
        self.dialect.show_effect(effect, &self.rules)
    }

    pub fn show_rule(&self, rule: &Rule) -> String {
        self.dialect.show_rule(rule, &self.rules)
    }

    /// The term of `step` in the user's notation, and the bytes of it that are the redex.
    pub fn show_step(&self, step: &Step) -> (String, Range<usize>) {
        self.dialect.show_marked(&step.term, step.redex.clone(), &self.rules)
    }

    fn warned<T>(&mut self, (value, warnings): (T, Vec<Diagnostic>)) -> T {
        warnings.iter().for_each(|warning| self.frontend.warn(warning));
        value
    }
}
