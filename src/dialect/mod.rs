//! Other languages' notations for the same terms.

mod base;
mod colon;
mod effect;
mod file;
mod gerku;
mod hint;
mod joy;
mod read;
mod stack;
mod styles;
mod write;

use std::fmt;
use std::path::Path;
use std::str::FromStr;

pub(crate) use read::Reader;

use crate::error::{Diagnostic, Error, excerpt};
use crate::rules::Vocabulary;
use crate::syntax::{CATCOMB, Style};
use crate::term::Name;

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
}

struct Facts {
    name: &'static str,
    /// As prose writes it.
    title: &'static str,
    aliases: &'static [&'static str],
    extensions: &'static [&'static str],
    vocabulary: &'static str,
    base: &'static str,
    style: &'static Style,
    /// The two ends of a quotation, as printed.
    quotes: [&'static str; 2],
    /// Words that shape files or programs, and so are never combinators or variables.
    keywords: &'static [&'static str],
    /// The language's own words that look like built-in ones and are no combinators.
    homonyms: &'static [&'static str],
}

const PLAIN: Facts = Facts {
    name: "catcomb",
    title: "catcomb's own notation",
    aliases: &[],
    extensions: &[],
    vocabulary: "",
    base: "kerby",
    style: &CATCOMB,
    quotes: ["[", "]"],
    keywords: &[],
    homonyms: &[],
};

const ROUND: Facts = Facts { quotes: ["(", ")"], ..PLAIN };

/// In the order of the variants.
static FACTS: [Facts; 8] = [
    Facts { aliases: &["comb", "default", "kerby"], extensions: &["comb"], ..PLAIN },
    Facts {
        name: "mlatu-6",
        title: "mlatu-6",
        aliases: &["mlatu6"],
        extensions: &["m6"],
        vocabulary: "mlatu",
        base: "mlatu",
        style: &styles::MLATU_6,
        ..ROUND
    },
    Facts {
        name: "underload",
        title: "Underload",
        extensions: &["ul", "underload"],
        vocabulary: "underload",
        base: "mlatu",
        style: &styles::UNDERLOAD,
        ..ROUND
    },
    Facts {
        name: "mlatu",
        title: "mlatu",
        extensions: &["mlt", "mlatu"],
        vocabulary: "mlatu",
        base: "mlatu",
        style: &styles::MLATU,
        keywords: &["."],
        ..ROUND
    },
    Facts {
        name: "joy",
        title: "Joy",
        extensions: &["joy"],
        vocabulary: "joy",
        base: "joy",
        style: &styles::JOY,
        keywords: joy::KEYWORDS,
        homonyms: &["take"],
        ..PLAIN
    },
    Facts {
        name: "gerku",
        title: "gerku",
        extensions: &["grk"],
        vocabulary: "gerku",
        style: &styles::GERKU,
        keywords: &["!def"],
        ..ROUND
    },
    Facts {
        name: "forth",
        title: "Forth",
        extensions: &["fs", "fth", "4th", "forth", "f"],
        vocabulary: "forth",
        base: "forth",
        style: &styles::FORTH,
        keywords: &[":", ";", ">r", "r>", "r@", "rdrop", "2>r", "2r>", "2r@", "2rdrop"],
        ..PLAIN
    },
    Facts {
        name: "factor",
        title: "Factor",
        extensions: &["factor"],
        vocabulary: "factor",
        base: "factor",
        style: &styles::FACTOR,
        quotes: ["[ ", " ]"],
        homonyms: &["flip", "take"],
        keywords: &[":", ";", "USING:"],
        ..PLAIN
    },
];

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
    ];

    /// The name that `--dialect` takes.
    pub fn name(self) -> &'static str {
        self.facts().name
    }

    /// Other names that it answers to.
    pub fn aliases(self) -> &'static [&'static str] {
        self.facts().aliases
    }

    /// The named base that is made of the language's own words.
    pub fn base_name(self) -> &'static str {
        self.facts().base
    }

    /// The extensions of files in this dialect, without the dot.
    pub fn extensions(self) -> &'static [&'static str] {
        self.facts().extensions
    }

    /// The dialect that the extension of `path` stands for, if any.
    pub fn of_file(path: &str) -> Option<Dialect> {
        let extension = Path::new(path).extension()?.to_str()?.to_lowercase();
        Self::ALL.iter().copied().find(|dialect| dialect.extensions().contains(&&*extension))
    }

    /// The language's own combinators: each as it is spelled there, with catcomb's name for it.
    /// Empty for [`Dialect::Catcomb`], whose words are [`Rules::iter`](crate::Rules::iter).
    pub fn vocabulary(self) -> &'static [(Name, Name)] {
        self.words().map_or(&[], |vocabulary| &vocabulary.entries)
    }

    fn facts(self) -> &'static Facts {
        &FACTS[self as usize]
    }

    fn words(self) -> Option<&'static Vocabulary> {
        Vocabulary::of(self.facts().vocabulary)
    }

    /// Whether every character is a word.
    fn is_terse(self) -> bool {
        (self.facts().style.symbols)('x')
    }

    /// Whether the language's programmers think in stack comments, and its numbers are items.
    fn has_numbers(self) -> bool {
        matches!(self, Dialect::Forth | Dialect::Factor)
    }
}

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
