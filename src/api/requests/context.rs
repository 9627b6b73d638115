//! What every request works with: the rules, the limits, and a way to read and show terms.

use std::ops::Range;
use std::sync::Arc;

use super::Host;
use super::definitions::Loaded;
use super::settings::PARSING_OVERHEAD;
use crate::support::reading;
use crate::{Base, Diagnostic, Dialect, Effect, Error, Goal, Limits, Quotations, Rule, Rules};
use crate::{Machine, Step, Term, Theory};

/// No other crate can name this type, and so none can implement [`Request`](super::Request).
pub struct Context<'a> {
    pub(super) rules: Arc<Rules>,
    /// The texts that the rules were read from.
    pub(super) loaded: &'a [Loaded],
    pub(super) dialect: Dialect,
    /// The machine of the settings, or else the dialect's.
    pub(super) machine: Machine,
    /// Whether that is one whose words have no rules: a user's, or an assembly's.
    pub(super) has_own_machine: bool,
    /// The base of a search that names none. It is empty for a machine's file, which names its own.
    pub(super) default_base: &'static str,
    /// The encoding of files, if the user named it.
    pub(super) encoding: Option<String>,
    pub(super) limits: Limits,
    pub(super) quotations: Quotations,
    /// Whether the reply's JSON is what will be shown.
    pub(super) json: bool,
    pub(super) host: &'a mut dyn Host,
}

/// A text of up to this many bytes is read within a few milliseconds, and is never cut short. So a
/// search whose time is up still gets as far as to say what it knows.
const SHORT_TEXT: usize = 16 << 10;

/// About what parsing `bytes` takes. Brackets and equations cost more than other text does.
fn parsing_memory(bytes: &[u8]) -> usize {
    let weight = |byte: &u8| match byte {
        b'=' => 320,
        byte if byte.is_ascii_punctuation() => 104,
        _ => 24,
    };
    bytes.iter().map(weight).sum::<usize>().max(bytes.len() * PARSING_OVERHEAD)
}

impl Context<'_> {
    /// Fails under a machine whose words have no rules, for a request that needs rules.
    pub(super) fn refuse_own_machine(&self) -> Result<(), Error> {
        if !self.has_own_machine {
            return Ok(());
        }
        let (flag, more) = match self.dialect.conventions().assembly {
            true => (format!("--dialect {}", self.dialect.name()), "shorten, "),
            false => ("--machine".into(), ""),
        };
        Err(Diagnostic::new(format!("{flag} works with {more}find, compile, equal and wiring"))
            .into())
    }

    /// The theory in which to compare terms.
    pub(super) fn theory(&self, eta: bool) -> Result<Theory, Error> {
        match (eta, Theory::from(self.quotations)) {
            (true, Theory::Opaque) => {
                let error = Diagnostic::new("--eta and --opaque name different theories");
                Err(error.with_help("eta includes reduction inside quotations; give one").into())
            }
            (true, _) => Ok(Theory::Eta),
            (false, theory) => Ok(theory),
        }
    }

    /// The text of the file `path`, or of the host's input.
    pub(super) fn read(&mut self, path: Option<&str>) -> Result<String, Error> {
        let bytes = self.read_bytes(path)?;
        self.decode(&bytes, path.unwrap_or("stdin"))
    }

    pub(super) fn read_bytes(&mut self, path: Option<&str>) -> Result<Vec<u8>, Error> {
        let most = self.limits.memory / PARSING_OVERHEAD;
        let bytes = self.host.read(path, most)?;
        if parsing_memory(&bytes) > self.limits.memory {
            return Err(crate::Limit::Memory(self.limits.memory).into());
        }
        Ok(bytes)
    }

    /// The text of the file `name`, which has these `bytes`.
    pub(super) fn decode(&mut self, bytes: &[u8], name: &str) -> Result<String, Error> {
        let decoded = crate::decode(bytes, self.encoding.as_deref());
        let (text, warning) = decoded.map_err(|error| error.in_file(name))?;
        Ok(self.warned((text, Vec::from_iter(warning.map(|warning| warning.in_file(name))))))
    }

    /// The dialect of the file `path`: that of its extension, or else the user's.
    pub(super) fn dialect_of(&self, path: Option<&str>) -> Dialect {
        path.and_then(Dialect::of_file).unwrap_or(self.dialect)
    }

    /// An argument, or the host's input in its place.
    pub(super) fn argument(&mut self, argument: Option<&str>) -> Result<String, Error> {
        argument.map_or_else(|| self.read(None), |text| Ok(text.to_owned()))
    }

    /// The result of `read`, which reads `source`, unless the time is up or an interrupt comes first.
    pub(super) fn parse<T>(
        &self,
        source: &str,
        read: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        if source.len() <= SHORT_TEXT {
            return read();
        }
        self.limits.poll()?;
        let result = reading::within(&self.limits, read);
        // A reader that was stopped may give any error, or a part of its result.
        self.limits.poll()?;
        result
    }

    pub(super) fn term(&mut self, source: &str) -> Result<Term, Error> {
        let read = self.parse(source, || self.machine.read(source, &self.rules))?;
        Ok(self.warned(read))
    }

    pub(super) fn goal(&mut self, source: &str) -> Result<Goal, Error> {
        let (read, styled) = self.parse(source, || {
            Ok((self.machine.goal(source, &self.rules)?, self.machine.in_style_of(source)))
        })?;
        self.machine = styled;
        Ok(self.warned(read))
    }

    pub(super) fn base(&self, source: &str) -> Result<Base, Error> {
        self.parse(source, || self.machine.base(source, &self.rules))
    }

    /// Equations, each as its sides in order. A term alone is one side.
    pub(super) fn equations(&mut self, source: &str) -> Result<Vec<Vec<Term>>, Error> {
        let read = self.parse(source, || self.dialect.equations(source, &self.rules))?;
        Ok(self.warned(read))
    }

    /// `term` in the user's notation.
    pub(super) fn show(&self, term: &Term) -> String {
        self.machine.show(term, &self.rules)
    }

    pub(super) fn show_effect(&self, effect: &Effect) -> String {
        self.dialect.show_effect(effect, &self.rules)
    }

    pub(super) fn show_rule(&self, rule: &Rule) -> String {
        self.dialect.show_rule(rule, &self.rules)
    }

    /// The term of `step` in the user's notation, and the bytes of it that are the redex.
    pub(super) fn show_step(&self, step: &Step) -> (String, Range<usize>) {
        self.dialect.show_marked(&step.term, step.redex.clone(), &self.rules)
    }

    fn warned<T>(&mut self, (value, warnings): (T, Vec<Diagnostic>)) -> T {
        warnings.iter().for_each(|warning| self.host.warn(warning));
        value
    }
}
