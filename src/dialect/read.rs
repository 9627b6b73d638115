//! From a dialect's words to catcomb's.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Dialect;
use crate::error::{Diagnostic, Error, excerpt};
use crate::rules::{DIP, Rules, USER};
use crate::syntax::{Kind, Lexeme, Parsed, parse_lexemes};
use crate::term::{Name, Term};

impl Rules {
    /// Parses `source`, with a warning for each likely typo.
    ///
    /// ```
    /// let (_, warnings) = catcomb::Rules::builtin().read("[B] [A] swpa")?;
    /// assert_eq!(warnings[0].help.as_deref(), Some("did you mean `swap`?"));
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn read(&self, source: &str) -> Result<(Term, Vec<Diagnostic>), Error> {
        Dialect::Catcomb.read(source, self)
    }
}

impl Dialect {
    /// Reads a term, with a warning for each likely typo, or one if it is in another dialect.
    pub fn read(self, source: &str, rules: &Rules) -> Result<(Term, Vec<Diagnostic>), Error> {
        let reader = Reader::new(self, source, rules);
        let lexemes = reader.term_lexemes(0..source.len());
        let parsed = lexemes.and_then(|lexemes| parse_lexemes(source, &lexemes));
        let parsed = parsed.map_err(|error| reader.hinted(error))?;
        let warnings = reader.warnings([(&parsed, &[][..])]);
        Ok((parsed.term, warnings))
    }

    /// The word that `spelling` names where only a word can stand, as in a base.
    /// There catcomb's own names serve too.
    pub(super) fn word(self, spelling: &str, rules: &Rules) -> Name {
        let spelling = crate::syntax::typed(spelling);
        if let Some((name, _)) = crate::syntax::read_barred(&spelling) {
            return name.into();
        }
        if self == Dialect::Forth && self.is_keyword(&spelling) {
            return DIP.into();
        }
        let word = Reader::new(self, "", rules).word(&Name::from(&*spelling));
        match word.strip_prefix(USER) {
            Some(plain) if !rules.defines(&word) => plain.into(),
            _ => word,
        }
    }

    /// Forth ignores case. A lone letter keeps it all the same, as variables such as `A` need it.
    pub(super) fn folded(self, spelling: &str) -> Cow<'_, str> {
        let folds = self == Dialect::Forth
            && spelling.contains(char::is_uppercase)
            && !spelling.contains(['"', ' '])
            && !is_variable(spelling);
        if folds { spelling.to_lowercase().into() } else { spelling.into() }
    }

    pub(super) fn is_keyword(self, spelling: &str) -> bool {
        self.facts().keywords.contains(&&*self.folded(spelling))
    }
}

/// A letter with any digits after it, or a hole.
pub(super) fn is_variable(spelling: &str) -> bool {
    let mut chars = spelling.strip_prefix('?').unwrap_or(spelling).chars();
    chars.next().is_some_and(char::is_alphabetic) && chars.all(|c| c.is_ascii_digit())
}

/// A source text, and what its words mean.
pub(crate) struct Reader<'a> {
    pub dialect: Dialect,
    pub source: &'a str,
    pub rules: &'a Rules,
    /// The words that the source itself defines, as they are spelled.
    pub(super) defined: FxHashSet<Name>,
}

impl<'a> Reader<'a> {
    pub fn new(dialect: Dialect, source: &'a str, rules: &'a Rules) -> Self {
        Reader { dialect, source, rules, defined: FxHashSet::default() }
    }

    /// The bytes `range` of the source as lexemes, still in the dialect's words.
    pub(super) fn lex(&self, range: Range<usize>) -> Result<Vec<Lexeme>, Error> {
        self.dialect.facts().style.lex(self.source, range)
    }

    /// The bytes `range` of the source as lexemes in catcomb's words.
    pub fn term_lexemes(&self, range: Range<usize>) -> Result<Vec<Lexeme>, Error> {
        let mut lexemes = self.lex(range)?;
        if self.dialect == Dialect::Catcomb {
            return Ok(lexemes);
        }
        while lexemes.pop_if(|last| last.kind == Kind::Newline).is_some() {}
        // Where a period ends a statement, people paste it with the term.
        lexemes.pop_if(|last| last.spelling() == Some(".") && self.dialect.is_keyword("."));
        // A pasted colon definition stands for its body.
        if self.dialect.has_numbers()
            && lexemes.first().and_then(Lexeme::spelling) == Some(":")
            && let Some(end @ 2..) = lexemes.iter().position(|end| end.spelling() == Some(";"))
            && lexemes[end + 1..].iter().all(|after| after.spelling() == Some("inline"))
        {
            lexemes.truncate(end);
            lexemes.drain(..2);
        }
        if let Some(unsupported) = self.unsupported(&lexemes) {
            return Err(unsupported.into());
        }
        self.resolve(lexemes)
    }

    /// catcomb's name for the word `spelling`.
    pub fn word(&self, spelling: &Name) -> Name {
        let Some(vocabulary) = self.dialect.words() else { return spelling.clone() };
        let spelling = match self.dialect.folded(spelling) {
            Cow::Borrowed(_) => spelling.clone(),
            Cow::Owned(folded) => folded.into(),
        };
        if let Some(word) = vocabulary.word(&spelling) {
            return word.clone();
        }
        // A built-in word that the language lacks must not fire. The user's rule for it may,
        // unless it would replace what the language knows by another name.
        let own = self.rules.has_loaded(&spelling) || self.defined.contains(&spelling);
        if Rules::is_builtin(&spelling) && (!own || vocabulary.spelling(&spelling).is_some()) {
            return format!("{USER}{spelling}").into();
        }
        spelling
    }

    /// Puts catcomb's words and brackets in the place of the dialect's.
    pub(super) fn resolve(&self, mut lexemes: Vec<Lexeme>) -> Result<Vec<Lexeme>, Error> {
        if self.dialect.has_numbers() {
            lexemes = self.stack_syntax(lexemes)?;
        }
        let mut known: FxHashMap<Name, Name> = FxHashMap::default();
        for lexeme in lexemes.iter_mut().filter(|lexeme| !lexeme.verbatim) {
            if let Some(keyword) = lexeme.spelling().filter(|word| self.dialect.is_keyword(word)) {
                let message = format!("`{}` cannot stand inside a term", excerpt(keyword));
                let help = "definitions belong in a file for `--load`";
                return Err(self.fail(lexeme, message).with_help(help).into());
            }
            match &mut lexeme.kind {
                Kind::Word(name) | Kind::Bind(name) | Kind::Unbind(name) => {
                    *name = known.entry(name.clone()).or_insert_with(|| self.word(name)).clone();
                }
                // gerku's braces are quotations that reduce inside.
                Kind::Open(bracket @ '{') => *bracket = '[',
                Kind::Close(bracket @ '}') => *bracket = ']',
                _ => {}
            }
        }
        Ok(lexemes)
    }

    /// The first construct among `lexemes` that has no meaning in the calculus and is no mere word.
    pub(super) fn unsupported(&self, lexemes: &[Lexeme]) -> Option<Diagnostic> {
        let found = lexemes.iter().find(|lexeme| self.is_unsupported(lexeme))?;
        let construct = excerpt(&self.source[found.span.clone()]);
        let title = self.dialect.facts().title;
        Some(self.fail(found, format!("{title}'s `{construct}` is not supported")))
    }

    pub(super) fn is_unsupported(&self, lexeme: &Lexeme) -> bool {
        lexeme.spelling().is_some_and(|word| match self.dialect {
            Dialect::Forth => super::stack::is_forth_syntax(&self.dialect.folded(word)),
            Dialect::Factor => super::stack::is_factor_syntax(word),
            Dialect::Gerku => word.starts_with('`'),
            _ => false,
        })
    }

    pub(super) fn fail(&self, lexeme: &Lexeme, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.source, lexeme.span.clone(), message)
    }

    /// Warnings for `terms` of the source, each given with the parameters that are bound in it.
    pub fn warnings<'t>(
        &self,
        terms: impl IntoIterator<Item = (&'t Parsed, &'t [Name])>,
    ) -> Vec<Diagnostic> {
        match self.other_dialect().or_else(|| self.lost_space()) {
            Some(hint) => vec![hint],
            None => self.typos(terms),
        }
    }

    /// In Underload a space matters only in text that `S` prints.
    fn lost_space(&self) -> Option<Diagnostic> {
        let prints = self.dialect == Dialect::Underload && self.source.contains('S');
        let at = prints.then(|| self.source.trim_end().find(' '))??;
        let message = "spaces are dropped, so text for `S` loses them";
        Some(Diagnostic::at(self.source, at..at + 1, message))
    }
}
