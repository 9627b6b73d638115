//! What the languages share. It asks a language's [`Description`], and never which language it has.
//!
//! [`notation`] turns text into terms and back. [`source`] reads and edits real files, and [`code`] reads
//! and writes a goal that is real code; neither knows a term.
//! [`assembly`] and [`arithmetic`] say how a machine's code is written, and what it computes.

pub(crate) mod arithmetic;
pub(crate) mod assembly;
pub(crate) mod code;
pub(crate) mod notation;
pub(crate) mod source;

use std::sync::{Arc, LazyLock};

use self::arithmetic::Interpreter;
use self::assembly::Assembly;
use self::notation::locals::Declarations;
use self::notation::overrides::Overrides;
use self::notation::statements::Statements;
use self::notation::{Reader, literals, statements};
use self::source::{Dictionary, Format, Project, Scanner, Setting, SourceFile};
use crate::calculus::rules::Rules;
use crate::calculus::syntax::{CATCOMB, Lexeme, Style};
use crate::calculus::term::Term;
use crate::languages::Dialect;
use crate::stackcode::ir::{InstructionSet, Operation};
use crate::support::error::{Diagnostic, Error};
use crate::support::limits::{Limit, Limits};
use crate::support::reading;

/// What an editor or an interactive shell needs to know about a dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conventions {
    /// The words that start a definition, which is then never a claim.
    pub definers: &'static [&'static str],
    /// What has to follow an equation in a file, besides the end of its line.
    pub terminator: &'static str,
    /// Whether joining the lines of an entry could change its meaning.
    pub keeps_lines: bool,
    /// Whether a program can start with a colon and a letter.
    pub colon_is_word: bool,
    /// Whether the language itself leaves the contents of quotations as they are written.
    pub opaque: bool,
    /// The word that prints a quotation as text.
    pub output: Option<&'static str>,
    /// What starts a comment that runs to the end of the line.
    pub comment: &'static str,
    /// Whether it is a machine's assembly, which is searched and compared but never reduced. Its
    /// stacks are written top first.
    pub assembly: bool,
}

/// Where the printer puts spaces.
#[derive(Clone, Copy)]
pub(crate) enum Spacing {
    Nowhere,
    /// Only where two words would run together.
    BetweenWords,
    /// Everywhere but on the inner side of a bracket.
    BetweenItems,
    Everywhere,
}

/// A machine of `data/machines`, which is read on first use.
pub(crate) type Shipped = LazyLock<Arc<InstructionSet>>;

pub(crate) fn shipped(text: &str) -> Arc<InstructionSet> {
    let read = reading::within(&Limits::default(), || InstructionSet::parse(text));
    Arc::new(read.expect("the shipped machines parse"))
}

type Imitator = fn(&str) -> Arc<dyn Assembly>;
type Opener = for<'a> fn(Setting<'a>) -> Result<Box<dyn Format + 'a>, Error>;
type Surveyor = fn(&[&SourceFile], &mut Dictionary, &Limits) -> Result<Box<dyn Project>, Limit>;
type Lowering = fn(&Reader, Vec<Lexeme>) -> Result<Vec<Lexeme>, Error>;

pub(crate) struct Description {
    pub name: &'static str,
    /// Its name in messages.
    pub title: &'static str,
    pub aliases: &'static [&'static str],
    pub extensions: &'static [&'static str],
    /// Whether a file with none of those extensions can only be in this language.
    pub owns_file: fn(&str) -> bool,
    pub conventions: Conventions,
    /// Whether its users count characters, though catcomb does so only if it is asked to.
    pub is_golfed: bool,

    /// The name of its file in `data/dialects`.
    pub vocabulary: &'static str,
    pub base: &'static str,
    pub machine: Option<&'static Shipped>,
    /// Runs the operations of its machine.
    pub interpret: Interpreter,
    /// In an assembly language, what reads its code, and writes it in the style of a given text.
    pub assembly: Option<Imitator>,
    /// The dialect that has the same words, and that a suggestion names in place of this one.
    pub same_words_as: Option<Dialect>,
    /// Words that shape files or programs, and so are never combinators or variables.
    pub keywords: &'static [&'static str],
    /// The language's own words that look like built-in ones and are no combinators.
    pub homonyms: &'static [&'static str],
    /// Words that take a number, and the schemes that they are: `2 pick` is `peek2`.
    pub indexed: &'static [(&'static str, &'static str)],
    /// Whether the language's own syntax is read as this built-in word, which a definition in the
    /// language must therefore not replace.
    pub reserves: fn(&str) -> bool,
    /// Whether a word is syntax that has no meaning in the calculus.
    pub unsupported: fn(&str) -> bool,
    /// Whether real programs are written in it. There a name that a built-in combinator has too may
    /// mean something else, and a small letter may be a word and not a variable.
    pub general_purpose: bool,
    pub ignores_case: bool,
    /// Whether a carriage return alone ends a line comment for the language's own compilers.
    pub lone_return_ends_line: bool,
    /// Whether a definition keeps the meaning that its words had when it was read.
    pub binds_early: bool,
    /// Whether `>r X r>` is its only quotation.
    pub return_stack: bool,
    /// Whether `( a b -- b a )` is a comment in it.
    pub stack_comments: bool,
    /// What a word, as its style splits it, says about locals.
    pub locals: Declarations,
    /// Whether a declaration of locals may end with a stack effect.
    pub effects_in_locals: bool,
    /// Whether a word changes how a number next to it is read.
    pub affects_numbers: fn(&str) -> bool,
    /// Changes the operations of a goal so that no program for it shares or repeats an object, if one
    /// of them could tell.
    pub keep_identities: fn(&mut [&mut Arc<Operation>], &Rules),
    /// Whether a name such as `d1` in a stack comment stands for two items.
    pub doubles: bool,

    /// The word that a minus sign before a formula stands for.
    pub negation: &'static str,
    /// The operation that a string, or other text that a word takes along, is as a whole.
    pub text_operation: fn(&str) -> Option<Operation>,

    pub style: &'static Style,
    /// Gives every token of a real file its role.
    pub scan: Option<Scanner>,
    /// Reads the files of a project together, and notes in the dictionary what they do to its words.
    pub project: Option<Surveyor>,
    /// Opens a file for shortening, in a language whose files do not go by `scan` and `project`.
    pub format: Option<Opener>,
    /// The files that a file includes, as it names them.
    pub includes: fn(&SourceFile) -> Vec<String>,
    /// Splits a file into definitions and claims.
    pub statements: fn(&Reader, &SourceFile, &mut Statements) -> Result<(), Error>,
    /// Removes what is often pasted around a term, such as `: name` and `;`.
    pub unwrap: fn(&mut Vec<Lexeme>),
    /// If a word is a literal that is one item, the one spelling that all its equals share.
    pub item: fn(&str) -> Option<String>,
    /// Rewrites the language's own syntax as quotations and words.
    pub lower: Lowering,
    /// A warning about a term that may not mean what its writer thinks.
    pub remark: fn(&Reader) -> Option<Diagnostic>,
    /// Whether a line looks as only this language's definitions do.
    pub owns_line: fn(&str) -> bool,

    /// The two ends of a quotation, as printed.
    pub quotes: [&'static str; 2],
    pub spacing: Spacing,
    /// The inverse of `lower`: the tokens of a term that are printed as the language's own syntax.
    pub overrides: fn(&Reader, &Term) -> Overrides,
}

/// The defaults, which each description overrides in part.
pub(crate) const PLAIN: Description = Description {
    name: "",
    title: "",
    aliases: &[],
    extensions: &[],
    owns_file: |_| false,
    is_golfed: false,
    conventions: Conventions {
        definers: &[],
        terminator: "",
        keeps_lines: false,
        colon_is_word: false,
        opaque: false,
        output: None,
        comment: "#",
        assembly: false,
    },
    vocabulary: "",
    base: "kerby",
    machine: None,
    interpret: |_, _, _| None,
    assembly: None,
    same_words_as: None,
    keywords: &[],
    homonyms: &[],
    indexed: &[],
    reserves: |_| false,
    unsupported: |_| false,
    general_purpose: false,
    ignores_case: false,
    lone_return_ends_line: true,
    binds_early: false,
    return_stack: false,
    stack_comments: false,
    locals: |_| None,
    effects_in_locals: false,
    affects_numbers: |_| false,
    keep_identities: |_, _| {},
    doubles: false,
    negation: "neg",
    text_operation: |_| None,
    style: &CATCOMB,
    scan: None,
    project: None,
    format: None,
    includes: |_| Vec::new(),
    statements: |reader, _, out| statements::one_per_line(reader, out),
    unwrap: |_| {},
    item: |_| None,
    lower: literals::lower,
    remark: |_| None,
    owns_line: |_| false,
    quotes: ["[", "]"],
    spacing: Spacing::BetweenItems,
    overrides: literals::overrides,
};

/// The defaults for the style of any dialect but catcomb's own.
pub(crate) const FOREIGN: Style = Style { brackets: "[]()", native: false, ..CATCOMB };
