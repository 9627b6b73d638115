//! The languages that catcomb reads and writes: text to terms or to stack code, and edits back.
//!
//! Each has a file or a folder, with a description that the code in `common` follows.

mod common;

pub(crate) mod custom;
mod evm;
mod factor;
mod forth;
mod gerku;
mod joy;
mod mlatu;
#[cfg(test)]
mod tests;
mod underload;

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

pub use common::Conventions;
pub(crate) use common::arithmetic;
pub(crate) use common::assembly::{Assembly, Evidence};
pub(crate) use common::code::Code;
pub(crate) use common::notation::Reader;
pub(crate) use common::notation::file::File;
pub(crate) use common::notation::overrides::Literals;
pub(crate) use common::source::{
    Acceptance, Dictionary, Edit, Format, Outline, Project, Setting, SourceFile, Spanned, apply,
};

use self::common::{Description, PLAIN};
use crate::calculus::rules::{Origin, Vocabulary};
use crate::stackcode::ir::InstructionSet;
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::name::Name;

/// A notation: a vocabulary, a way to split words, comments, and a printer.
///
/// Terms hold catcomb's names whichever dialect they were read in. A dialect knows its own words
/// and those that were loaded; any other is inert, and `|dip|` spells catcomb's `dip` in all of them.
///
/// ```
/// use catcomb::{Dialect, Rules};
///
/// let rules = Rules::builtin();
/// let (term, _warnings) = Dialect::Mlatu6.read("(A)~>,<", &rules)?;
/// assert_eq!(term.to_string(), "[A] swap unit cat i");
/// assert_eq!(Dialect::Underload.show(&term, &rules), "(A)~a*^");
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The notations of Kerby's and Dentato's articles.
    #[default]
    Catcomb,
    /// `+ - < > , ~`, where a letter is a variable.
    Mlatu6,
    /// `: ! ^ a * ~`, where a letter is a variable.
    Underload,
    /// mlatu with words, as in its rule files.
    Mlatu,
    /// The pure subset of Joy.
    Joy,
    /// Dentato's interpreter.
    Gerku,
    /// Forth's stack words, with `>r X r>` for `[X] dip`.
    Forth,
    /// Factor's kernel shufflers and combinators.
    Factor,
    /// The Ethereum Virtual Machine. Its code has no rules, and is read and written by a
    /// [`Machine`](crate::Machine).
    Evm,
}

impl Dialect {
    /// Every dialect, the default first.
    pub const ALL: &[Dialect] = &[
        Dialect::Catcomb,
        Dialect::Mlatu6,
        Dialect::Underload,
        Dialect::Mlatu,
        Dialect::Joy,
        Dialect::Gerku,
        Dialect::Forth,
        Dialect::Factor,
        Dialect::Evm,
    ];

    /// The dialect to suggest for a goal that has arithmetic, and was given in no dialect.
    pub(crate) const FOR_ARITHMETIC: Dialect = Dialect::Forth;

    /// The name that `--dialect` takes.
    pub fn name(self) -> &'static str {
        self.description().name
    }

    /// Other names that it answers to.
    pub fn aliases(self) -> &'static [&'static str] {
        self.description().aliases
    }

    /// The named base that is made of the language's own words.
    pub fn base_name(self) -> &'static str {
        self.description().base
    }

    /// The extensions of files in this dialect, without the dot.
    pub fn extensions(self) -> &'static [&'static str] {
        self.description().extensions
    }

    /// The dialect that the extension of `path` stands for, if any.
    pub fn of_file(path: &str) -> Option<Dialect> {
        let extension = Path::new(path).extension()?.to_str()?.to_lowercase();
        Self::ALL.iter().copied().find(|dialect| dialect.extensions().contains(&&*extension))
    }

    /// The dialect that a file with this text must be in, whatever its name.
    pub(crate) fn of_contents(text: &str) -> Option<Dialect> {
        Self::ALL.iter().copied().find(|dialect| (dialect.description().owns_file)(text))
    }

    /// Whether its users count characters, though catcomb does so only if it is asked to.
    pub(crate) fn is_golfed(self) -> bool {
        self.description().is_golfed
    }

    /// The language's own combinators: each as it is spelled there, with catcomb's name for it.
    /// Empty for [`Dialect::Catcomb`], whose words are [`Rules::iter`](crate::Rules::iter).
    pub fn vocabulary(self) -> &'static [(Name, Name)] {
        self.words().map_or(&[], |vocabulary| &vocabulary.entries)
    }

    /// What an editor or an interactive shell needs to know about this dialect.
    pub fn conventions(self) -> Conventions {
        self.description().conventions
    }

    /// Whether this is catcomb's own notation, which has every word under catcomb's name for it.
    pub(crate) fn is_native(self) -> bool {
        self.description().style.native
    }

    /// Whether people write real programs in it, rather than study combinators.
    pub(crate) fn is_general_purpose(self) -> bool {
        self.description().general_purpose
    }

    /// The language's shuffles and operations, if it has a machine.
    pub(crate) fn machine(self) -> Option<&'static Arc<InstructionSet>> {
        self.description().machine.map(|machine| &**machine)
    }

    /// If this is an assembly language, what reads its code, and writes it in the style of `model`.
    pub(crate) fn assembly(self, model: &str) -> Option<Arc<dyn Assembly>> {
        self.description().assembly.map(|imitate| imitate(model))
    }

    /// Runs the operations of its machine.
    pub(crate) fn interpreter(self) -> arithmetic::Interpreter {
        self.description().interpret
    }

    fn words(self) -> Option<&'static Vocabulary> {
        Vocabulary::of(self.description().vocabulary)
    }

    /// Whether every character is a word.
    fn has_character_words(self) -> bool {
        (self.description().style.symbols)('x')
    }
}

static CATCOMB: Description = Description {
    name: "catcomb",
    title: "catcomb's own notation",
    aliases: &["comb", "default", "kerby"],
    extensions: &["comb"],
    ..PLAIN
};

impl Dialect {
    fn description(self) -> &'static Description {
        match self {
            Dialect::Catcomb => &CATCOMB,
            Dialect::Mlatu6 => &mlatu::MLATU_6,
            Dialect::Underload => &underload::UNDERLOAD,
            Dialect::Mlatu => &mlatu::MLATU,
            Dialect::Joy => &joy::JOY,
            Dialect::Gerku => &gerku::GERKU,
            Dialect::Forth => &forth::FORTH,
            Dialect::Factor => &factor::FACTOR,
            Dialect::Evm => &evm::EVM,
        }
    }
}

impl Origin for Dialect {}

impl FromStr for Dialect {
    type Err = Error;
    fn from_str(name: &str) -> Result<Dialect, Error> {
        let lower = name.trim().to_lowercase();
        let named =
            |dialect: &&Dialect| dialect.name() == lower || dialect.aliases().contains(&&*lower);
        Self::ALL.iter().find(named).copied().ok_or_else(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|dialect| dialect.name()).collect();
            Diagnostic::new(format!("there is no dialect `{}`", excerpt(name)))
                .with_help(format!("the dialects are {}", names.join(", ")))
                .into()
        })
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
