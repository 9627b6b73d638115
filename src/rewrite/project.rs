//! Reads the files of a project together, and then shortens them one by one.

use super::passes;
use super::report::Shortened;
use super::shortener::Shortener;
use super::solver::{Solver, Watcher};
use crate::calculus::syntax::is_blank;
use crate::languages;
use crate::languages::{Dialect, Dictionary, Format, Outline, Setting, SourceFile};
use crate::stackcode::ir::InstructionSet;
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::{Limit, Limits};
use crate::support::parallel::thread_count;
use crate::support::reading;

/// The states that one run gets unless a limit is given: a fifth of a second or so. Counting states
/// and not time makes every result the same on every machine.
const NODES_FOR_A_RUN: u64 = 30_000;
/// The bytes of memory that a project is allowed for each byte of its files.
const MEMORY_FOR_A_BYTE: usize = 16;

impl Shortener {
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
        let mut files = Files::new(self);
        let file = files.add(None, source)?;
        let project = files.read_together()?;
        let mut shortened = project.shorten(file, watcher)?;
        shortened.warnings.splice(..0, project.warnings());
        Ok(shortened)
    }
}

/// One of the files of a project.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileId(usize);

/// The files of a project, while they are added.
pub(crate) struct Files<'a> {
    shortener: &'a Shortener,
    files: Vec<SourceFile>,
    /// The files that are loaded before all others, in order.
    libraries: Vec<FileId>,
    bytes: usize,
}

impl<'a> Files<'a> {
    /// No files, besides the libraries and neighbours of `shortener`.
    pub fn new(shortener: &'a Shortener) -> Files<'a> {
        Files { shortener, files: Vec::new(), libraries: Vec::new(), bytes: 0 }
    }

    /// Adds the file `name`.
    pub fn add(&mut self, name: Option<&str>, text: &str) -> Result<FileId, Limit> {
        let Shortener { dialect, limits, .. } = self.shortener;
        limits.poll()?;
        self.bytes += text.len();
        if self.bytes > limits.memory / MEMORY_FOR_A_BYTE {
            return Err(Limit::Memory(limits.memory));
        }
        let file = reading::within(limits, || dialect.source_file(name, &dialect.uncoloured(text)));
        if let Err(Error::Limit(limit)) = file.tokens {
            return Err(limit);
        }
        self.files.push(SourceFile { lexemes: Vec::new(), ..file });
        Ok(FileId(self.files.len() - 1))
    }

    /// Says that `file` is loaded before the others, which may therefore rely on its words.
    pub fn load_first(&mut self, file: FileId) {
        self.libraries.push(file);
    }

    /// The files that `file` includes, as it names them.
    pub fn includes(&self, file: FileId) -> Vec<String> {
        self.files[file.0].includes()
    }

    /// Works out what the files do to each other's words.
    pub fn read_together(mut self) -> Result<Project<'a>, Error> {
        let shortener @ Shortener { dialect, rules, limits, .. } = self.shortener;
        for text in &shortener.libraries {
            let file = self.add(None, text)?;
            self.load_first(file);
        }
        for text in &shortener.neighbours {
            self.add(None, text)?;
        }
        if !dialect.can_be_shortened() {
            return Err(cannot_be_shortened(*dialect).into());
        }
        let mut dictionary = Dictionary::with_rules(*dialect, rules);
        let files = Vec::from_iter(&self.files);
        let language =
            reading::within(limits, || dialect.project(&files, &mut dictionary, limits))?;
        for library in &self.libraries {
            let Some(language) = &language else { break };
            let mut outline = Outline::new(dictionary.clone());
            if language.outline(files[library.0], &mut outline, limits).is_ok() {
                dictionary.adopt_effects(&outline.dictionary);
            }
        }
        Ok(Project { shortener, files: self.files, language, dictionary })
    }
}

fn cannot_be_shortened(dialect: Dialect) -> Diagnostic {
    let able = Dialect::ALL.iter().filter(|it| it.can_be_shortened());
    let names = Vec::from_iter(able.map(|it| it.name()));
    let (others, last) = (names[..names.len() - 1].join("`, `"), names[names.len() - 1]);
    Diagnostic::new(format!("a file in the dialect {dialect} cannot be shortened"))
        .with_help(format!("pass `--dialect {others}` or `{last}`"))
}

/// Files that have been read together.
pub(crate) struct Project<'a> {
    shortener: &'a Shortener,
    files: Vec<SourceFile>,
    language: Option<Box<dyn languages::Project>>,
    /// What the words mean at the top of any file.
    dictionary: Dictionary,
}

impl Project<'_> {
    /// What the user should know about the project as a whole.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.language.iter().flat_map(|language| language.warnings()).collect()
    }

    /// `file` with its code shortened.
    pub fn shorten(&self, file: FileId, watcher: Watcher) -> Result<Shortened, Error> {
        let (format, first) = reading::within(&self.shortener.limits, || {
            let format = self.setting(file).open()?;
            format.outline(format.text()).map(|outline| (format, outline))
        })?;
        let mut solver = self.solver(&*format, self.machine(&*format, &first.dictionary)?);
        // Changes that were found before a deadline are still read back after it.
        reading::within(&Limits::default(), || passes::run(&*format, first, &mut solver, watcher))
    }

    fn setting(&self, file: FileId) -> Setting<'_> {
        Setting {
            file: &self.files[file.0],
            files: &self.files,
            project: self.language.as_deref(),
            dictionary: &self.dictionary,
            reorder_reads: self.shortener.reorder_reads,
            limits: &self.shortener.limits,
        }
    }

    fn solver(&self, format: &dyn Format, machine: InstructionSet) -> Solver<'_> {
        let options = self.shortener;
        Solver {
            fallbacks: format.fallbacks(&machine, options.measure.as_deref()),
            is_acceptable: format.acceptance(options.measure.as_deref()),
            machine,
            max_nodes: options
                .max_nodes
                .or(options.run_timeout.is_none().then_some(NODES_FOR_A_RUN)),
            timeout: options.run_timeout,
            threads: thread_count(options.threads),
            limits: &options.limits,
            solved: Default::default(),
        }
    }

    /// The machine to write for, which lacks the words that may have been redefined.
    fn machine(
        &self,
        format: &dyn Format,
        dictionary: &Dictionary,
    ) -> Result<InstructionSet, Error> {
        let Shortener { dialect, measure, base, .. } = self.shortener;
        let mut machine = dictionary.language().clone();
        measure.as_ref().map(|measure| machine.set_measure(measure)).transpose()?;
        if let Some(base) = base {
            let words = base.split(|c| is_blank(c) || c == ',').filter(|word| !word.is_empty());
            let names = words.flat_map(|word| match word.eq_ignore_ascii_case(dialect.name()) {
                true => dictionary.language().base(true).map(|step| step.name().clone()).collect(),
                false => vec![format.word_name(word)],
            });
            machine.set_base(names.collect::<Vec<_>>().iter().map(|name| &**name))?;
        }
        dictionary.redefined().for_each(|word| machine.remove(word));
        Ok(machine)
    }
}
