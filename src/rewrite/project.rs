//! Reads the files of a project together, and then shortens them one by one.

use super::layout::{Case, Manner};
use super::passes::Passes;
use super::report::Shortened;
use super::shortener::Shortener;
use super::solver::{Solver, Watcher};
use super::writer::Writer;
use crate::calculus::syntax::is_blank;
use crate::languages;
use crate::languages::evm::Format;
use crate::languages::{Dialect, Dictionary, Outline, Reader, SourceFile, evm};
use crate::stackcode::ir::InstructionSet;
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::Limit;
use crate::support::parallel::thread_count;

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

/// The files of a project, while they are gathered.
pub(crate) struct Files<'a> {
    shortener: &'a Shortener,
    /// Each file with its text.
    files: Vec<(SourceFile, String)>,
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
        let text = dialect.uncoloured(text);
        self.files.push((dialect.source_file(name, &text), text.into()));
        Ok(FileId(self.files.len() - 1))
    }

    /// Says that `file` is loaded before the others, which may therefore rely on its words.
    pub fn load_first(&mut self, file: FileId) {
        self.libraries.push(file);
    }

    /// The files that `file` includes, as it names them.
    pub fn includes(&self, file: FileId) -> Vec<String> {
        self.files[file.0].0.includes()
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
        let mut dictionary = Reader::new(*dialect, "", rules).dictionary();
        let files = Vec::from_iter(self.files.iter().map(|(file, _)| file));
        let language = dialect.project(&files, &mut dictionary, limits)?;
        if language.is_none() && *dialect != Dialect::Evm {
            let error =
                Diagnostic::new(format!("a file in the dialect {dialect} cannot be shortened"));
            return Err(error.with_help("pass `--dialect forth`, `factor`, `joy` or `evm`").into());
        }
        for (language, library) in
            language.iter().flat_map(|it| self.libraries.iter().map(move |file| (it, file)))
        {
            let mut outline = Outline::new(dictionary.clone());
            if language.outline(files[library.0], &mut outline, limits).is_ok() {
                dictionary.adopt_effects(&outline.dictionary);
            }
        }
        Ok(Project { shortener, files: self.files, language, dictionary })
    }
}

/// Files that have been read together.
pub(crate) struct Project<'a> {
    shortener: &'a Shortener,
    files: Vec<(SourceFile, String)>,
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
        let Shortener { dialect, rules, limits, reorder_reads, .. } = self.shortener;
        let (scanned, source) = &self.files[file.0];
        let format = (*dialect == Dialect::Evm).then(|| evm::format(source));
        let listing =
            format.filter(|it| *it == Format::Bytecode).and_then(|_| evm::disassemble(source));
        let source = listing.as_ref().map_or(source, |(listing, _)| listing);
        let reader = Reader::new(*dialect, "", rules);
        let others = self.files.iter().map(|(_, text)| &**text);
        let evm_file = format.map(|_| evm::File::new(source, others)).transpose()?;
        let outline = |text: &str| match (&evm_file, &self.language) {
            (Some(file), _) => file.outline(text),
            (None, language) => {
                let mut outline = Outline::new(self.dictionary.clone());
                let rescanned = (text != source).then(|| dialect.source_file(None, text));
                if let Some(language) = language {
                    language.outline(
                        rescanned.as_ref().unwrap_or(scanned),
                        &mut outline,
                        limits,
                    )?;
                }
                if !reorder_reads {
                    outline.keep_reads_in_order();
                }
                Ok(outline)
            }
        };
        let first = outline(source)?;
        let is_fixed = first.counts_bytes || listing.is_some();
        let mut solver = self.solver(self.machine(&first.dictionary)?);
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

    fn solver(&self, machine: InstructionSet) -> Solver<'_> {
        let options = self.shortener;
        let is_guarded = options.dialect == Dialect::Evm && options.measure.is_none();
        let blends = evm::BLENDS.iter().filter(|_| is_guarded);
        Solver {
            fallbacks: blends.map(|weights| machine.blended(weights)).collect(),
            is_acceptable: match options.dialect {
                Dialect::Evm => evm::acceptance(options.measure.as_deref()),
                _ => |_, _| true,
            },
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

    /// The machine to write for, which lacks the words that are in doubt.
    fn machine(&self, dictionary: &Dictionary) -> Result<InstructionSet, Error> {
        let Shortener { dialect, measure, base, .. } = self.shortener;
        let mut machine = dictionary.language().clone();
        measure.as_ref().map(|measure| machine.set_measure(measure)).transpose()?;
        if let Some(base) = base {
            let words = base.split(|c| is_blank(c) || c == ',').filter(|word| !word.is_empty());
            let names = words.flat_map(|word| match word.eq_ignore_ascii_case(dialect.name()) {
                true => dictionary.language().base(true).map(|step| step.name().clone()).collect(),
                false if *dialect == Dialect::Evm => vec![word.to_uppercase().into()],
                false => vec![dictionary.key(word)],
            });
            machine.set_base(names.collect::<Vec<_>>().iter().map(|name| &**name))?;
        }
        dictionary
            .redefined()
            .filter(|_| *dialect != Dialect::Evm)
            .for_each(|word| machine.remove(word));
        Ok(machine)
    }
}
