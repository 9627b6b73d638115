//! What `catcomb shorten` is asked.

use std::time::Duration;

use super::layout::{Case, Manner};
use super::passes::Passes;
use super::report::Shortened;
use super::solver::Solver;
use super::writer::Writer;
use crate::dialect::evm::{self, Format};
use crate::dialect::{Dialect, Glossary, Outline, Reader};
use crate::error::{Diagnostic, Error};
use crate::limits::Limits;
use crate::parallel::thread_count;
use crate::rules::Rules;
use crate::schedule::Machine;
use crate::syntax::is_blank;

/// The states that one run gets unless a limit is given: a fifth of a second or so. Counting states
/// and not time makes every result the same on every machine.
const NODES_FOR_A_RUN: u64 = 30_000;

/// Shortens the straight-line code in the definitions of a file.
///
/// ```
/// use catcomb::{Dialect, Shortener};
///
/// let shortened = Shortener::new(Dialect::Forth).shorten(": keep! SWAP OVER ! ; \\ store")?;
/// assert_eq!(shortened.text.unwrap(), ": keep! TUCK ! ; \\ store");
/// assert_eq!((shortened.changes[0].saved, shortened.changes[0].minimal), (1, true));
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shortener {
    /// The language of the file.
    pub dialect: Dialect,
    /// Its declared operations are used, and the words that it defines are left alone.
    pub rules: Rules,
    /// The texts of files that are loaded before this one. The effects of their words are used.
    pub libraries: Vec<String>,
    /// The texts of files that may be loaded with this one. The words that they define are left alone.
    pub neighbours: Vec<String>,
    /// The shuffles that may be written besides a run's own, if not the language's base.
    pub base: Option<String>,
    /// Which of the machine's costs is the size, if not its first. Without one, EVM code is measured
    /// in bytes, and no run gets worse in gas either.
    pub measure: Option<String>,
    /// How many states the search of one run may expand.
    pub max_nodes: Option<u64>,
    /// How long the search of one run may take. With neither limit, it gets 30,000 states.
    pub run_timeout: Option<Duration>,
    /// How many threads to use; 0 means one for each core.
    pub threads: usize,
    /// The limits on the whole file.
    pub limits: Limits,
}

impl Shortener {
    /// A shortener for files in `dialect`, with the default of every option.
    pub fn new(dialect: Dialect) -> Shortener {
        Shortener {
            dialect,
            rules: Rules::builtin(),
            libraries: Vec::new(),
            neighbours: Vec::new(),
            base: None,
            measure: None,
            max_nodes: None,
            run_timeout: None,
            threads: 0,
            limits: Limits::default(),
        }
    }

    /// `source` with its code shortened. Every change has been checked.
    pub fn shorten(&self, source: &str) -> Result<Shortened, Error> {
        self.shorten_watching(source, &mut |_, _| {})
    }

    /// As [`Shortener::shorten`]. `watcher` is told how many runs are done, and how many there are.
    pub fn shorten_watching(
        &self,
        source: &str,
        watcher: &mut dyn FnMut(usize, usize),
    ) -> Result<Shortened, Error> {
        let source = &*self.dialect.uncoloured(source);
        let format = (self.dialect == Dialect::Evm).then(|| evm::format(source));
        let listing =
            format.filter(|it| *it == Format::Bytecode).and_then(|_| evm::disassemble(source));
        let source = listing.as_ref().map_or(source, |(listing, _)| listing);
        let reader = Reader::new(self.dialect, "", &self.rules);
        let others = self.libraries.iter().chain(&self.neighbours).map(String::as_str);
        let evm_file = format.map(|_| evm::File::new(source, others)).transpose()?;
        let glossary = if evm_file.is_some() { reader.glossary() } else { self.glossary(&reader) };
        let outline = |text: &str| match &evm_file {
            Some(file) => file.outline(text),
            None => self.outline(text, glossary.clone()),
        };
        let first = outline(source)?;
        let is_fixed = first.counts_bytes || listing.is_some();
        let mut solver = self.solver(self.machine(&first.glossary)?);
        let words = |case| Writer::Words(Manner { quotes: reader.quotes(), case });
        let writer = match format {
            Some(Format::Solc) => Writer::Json,
            Some(Format::Huff) => words(Case::Lower),
            None if !reader.ignores_case() => words(Case::Fixed),
            _ => words(Case::Imitated),
        };
        let mut shortened =
            Passes { writer, outline: &outline }.run(source, first, &mut solver, watcher)?;
        shortened.measure.extend(solver.machine.measures().next().map(|name| &**name));
        if let (Some(file), Some(text)) = (&evm_file, &shortened.text) {
            shortened.warnings.extend(file.warnings(source, text)?);
        }
        shortened.text.take_if(|_| is_fixed);
        if let Some((_, offsets)) = &listing {
            for change in &mut shortened.changes {
                (change.offset, change.line) = (offsets.get(change.line - 1).copied(), 1);
            }
        }
        Ok(shortened)
    }

    fn solver(&self, machine: Machine) -> Solver<'_> {
        let is_guarded = self.dialect == Dialect::Evm && self.measure.is_none();
        let blends = evm::BLENDS.iter().filter(|_| is_guarded);
        Solver {
            fallbacks: blends.map(|weights| machine.blended(weights)).collect(),
            is_acceptable: match self.dialect {
                Dialect::Evm => evm::acceptance(self.measure.as_deref()),
                _ => |_, _| true,
            },
            machine,
            max_nodes: self.max_nodes.or(self.run_timeout.is_none().then_some(NODES_FOR_A_RUN)),
            timeout: self.run_timeout,
            threads: thread_count(self.threads),
            limits: &self.limits,
            solved: Default::default(),
        }
    }

    fn outline(&self, text: &str, glossary: Glossary) -> Result<Outline, Error> {
        Reader::new(self.dialect, text, &self.rules).outline(glossary).unwrap_or_else(|| {
            let error = Diagnostic::new(format!(
                "a file in the dialect {} cannot be shortened",
                self.dialect
            ));
            Err(error.with_help("pass `--dialect forth`, `factor`, `joy` or `evm`").into())
        })
    }

    /// What the rules and the other files say.
    fn glossary(&self, reader: &Reader) -> Glossary {
        let mut glossary = reader.glossary();
        let mut loaded = Reader::new(self.dialect, "", &Rules::builtin()).glossary();
        let blank = loaded.clone();
        let outline = |text: &str, known| self.outline(&self.dialect.uncoloured(text), known);
        for text in &self.libraries {
            loaded = outline(text, loaded.clone()).map_or(loaded, |outline| outline.glossary);
        }
        for outline in self.neighbours.iter().filter_map(|it| outline(it, blank.clone()).ok()) {
            glossary.merge(outline.glossary, false);
        }
        glossary.merge(loaded, true);
        glossary
    }

    /// The machine to write for, which lacks the words that are in doubt.
    fn machine(&self, glossary: &Glossary) -> Result<Machine, Error> {
        let mut machine = glossary.language().clone();
        self.measure.as_ref().map(|measure| machine.set_measure(measure)).transpose()?;
        if let Some(base) = &self.base {
            let words = base.split(|c| is_blank(c) || c == ',').filter(|word| !word.is_empty());
            let names =
                words.flat_map(|word| match word.eq_ignore_ascii_case(self.dialect.name()) {
                    true => {
                        glossary.language().base(true).map(|step| step.name().clone()).collect()
                    }
                    false if self.dialect == Dialect::Evm => vec![word.to_uppercase().into()],
                    false => vec![glossary.key(word)],
                });
            machine.set_base(names.collect::<Vec<_>>().iter().map(|name| &**name))?;
        }
        glossary
            .doubted()
            .filter(|_| self.dialect != Dialect::Evm)
            .for_each(|word| machine.remove(word));
        Ok(machine)
    }
}
