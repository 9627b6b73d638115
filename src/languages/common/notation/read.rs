//! From a dialect's words to catcomb's.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::literals::is_decimal;
use super::overrides::Literals;
use crate::calculus::rules::{DIP, Rules, USER};
use crate::calculus::syntax::{Kind, Lexeme, Parsed, is_blank, parse_lexemes, poll_reading};
use crate::calculus::term::Term;
use crate::languages::{Dialect, Reader};
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::name::Name;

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
    /// In Forth and Factor, a stack comment that stands alone is the shuffle that it states.
    pub fn read(self, source: &str, rules: &Rules) -> Result<(Term, Vec<Diagnostic>), Error> {
        let source = &*self.uncoloured(source);
        let reader = Reader::new(self, source, rules);
        if let Some((effect, warnings)) = reader.stack_comment().transpose()?.flatten() {
            return Ok((effect.lambda(), warnings));
        }
        let lexemes = reader.term_lexemes(0..source.len());
        let parsed = lexemes.and_then(|lexemes| parse_lexemes(source, &lexemes));
        let parsed = parsed.map_err(|error| reader.with_dialect_help(error))?;
        let mut warnings = reader.warnings([(&parsed, &[][..])]);
        warnings.extend(reader.ignored_effects());
        if parsed.term.is_empty() && reader.description.stack_comments && reader.has_comment() {
            let message = "this is only a comment, so it is the empty term";
            warnings.push(reader.fail_at(&reader.written(), message));
        }
        poll_reading(source)?;
        Ok((parsed.term, warnings))
    }

    /// How the term `source` spells its literals. Of several spellings of one value, the first counts.
    pub(crate) fn literals(self, source: &str) -> Literals {
        let (mut literals, rules) = (Literals::default(), Rules::builtin());
        if !self.is_general_purpose() {
            return literals;
        }
        let reader = Reader::new(self, source, &rules);
        for item in reader.term_lexemes(0..source.len()).unwrap_or_default().windows(3) {
            if let (Kind::Open(_), Kind::Word(word)) = (&item[0].kind, &item[1].kind)
                && item[0].span == item[2].span
                && reader.is_item(word)
            {
                literals.entry(word.clone()).or_insert_with(|| source[item[1].span.clone()].into());
            }
        }
        literals
    }

    /// The word that `spelling` names where only a word can stand, as in a base.
    /// There catcomb's own names serve too.
    pub(crate) fn word(self, spelling: &str, rules: &Rules) -> Name {
        let spelling = crate::calculus::syntax::typed(spelling);
        if let Some((name, _)) = crate::calculus::syntax::read_barred(&spelling) {
            return name.into();
        }
        if self.description().return_stack && self.is_keyword(&spelling) {
            return DIP.into();
        }
        let word = Reader::new(self, "", rules).word(&Name::from(&*spelling));
        match word.strip_prefix(USER) {
            Some(plain) if !rules.defines(&word) => plain.into(),
            _ => word,
        }
    }

    /// `spelling` in lower case, if the dialect ignores case. Variables such as `A` and strings keep
    /// their case.
    pub(crate) fn folded(self, spelling: &str) -> Cow<'_, str> {
        let folds = self.description().ignores_case
            && spelling.contains(char::is_uppercase)
            && !spelling.contains(['"', ' '])
            && !is_variable(spelling);
        if folds { spelling.to_lowercase().into() } else { spelling.into() }
    }

    pub(crate) fn is_keyword(self, spelling: &str) -> bool {
        self.description().keywords.contains(&&*self.folded(spelling))
    }
}

/// Drops a final period, which ends a statement and is often pasted along with a term.
pub(crate) fn drop_period(lexemes: &mut Vec<Lexeme>) {
    lexemes.pop_if(|last| last.spelling() == Some("."));
}

/// Whether `spelling` is a letter with any digits after it, or a hole such as `?x`.
pub(crate) fn is_variable(spelling: &str) -> bool {
    let mut chars = spelling.strip_prefix('?').unwrap_or(spelling).chars();
    chars.next().is_some_and(char::is_alphabetic) && chars.all(|c| c.is_ascii_digit())
}

impl<'a> Reader<'a> {
    pub fn new(dialect: Dialect, source: &'a str, rules: &'a Rules) -> Self {
        Reader {
            dialect,
            description: dialect.description(),
            source,
            rules,
            defined: FxHashSet::default(),
            literals: None,
        }
    }

    /// The bytes of the source, without the blanks at its ends.
    pub fn written(&self) -> Range<usize> {
        let end = self.source.trim_end_matches(is_blank).len();
        end - self.source[..end].trim_start_matches(is_blank).len()..end
    }

    /// Whether `word` has a rule that a file in this dialect could mean to make a claim about.
    pub fn knows(&self, word: &Name) -> bool {
        let is_own = self.dialect.words().is_some_and(|own| own.spelling(word).is_some());
        let is_kerbys = Rules::is_builtin(word) && !self.rules.has_loaded(word);
        self.rules.defines(word) && (is_own || !is_kerbys || !self.description.general_purpose)
    }

    /// Whether the inert `word` stands for any term or for itself, rather than for a word whose
    /// meaning is missing.
    pub fn is_symbol(&self, word: &str) -> bool {
        let word = word.strip_prefix(USER).unwrap_or(word);
        let is_small = word.starts_with(char::is_lowercase);
        let is_output = self.description.conventions.output == Some(word);
        is_variable(word.trim_end_matches('\''))
            && !is_output
            && !(is_small && self.description.general_purpose)
    }

    /// Whether `word` is the contents of an item such as `7`, and differs from every other such word.
    /// `1.0` and `1.00` do not.
    pub fn is_literal(&self, word: &str) -> bool {
        let is_character = matches!(word.as_bytes(), [b'\'', _]);
        (self.description.item)(word).is_some() && (is_decimal(word) || is_character)
    }

    /// Whether `[word]` may be meant as any item. In a language with a library of its own it is more
    /// likely a quotation of one of those words, such as `[ abs ]`.
    pub fn may_be_item(&self, word: &str) -> bool {
        !self.description.general_purpose || word.starts_with(char::is_uppercase)
    }

    /// Whether the user has defined `spelling`, in this source or before it.
    pub(crate) fn is_users(&self, spelling: &str) -> bool {
        self.defined.contains(spelling) || self.rules.has_loaded(spelling)
    }

    /// The bytes `range` of the source as lexemes, still in the dialect's words.
    pub(crate) fn lex(&self, range: Range<usize>) -> Result<Vec<Lexeme>, Error> {
        self.description.style.lex(self.source, range)
    }

    /// The bytes `range` of the source as lexemes in catcomb's words.
    pub fn term_lexemes(&self, range: Range<usize>) -> Result<Vec<Lexeme>, Error> {
        let mut lexemes = self.lex(range)?;
        if self.dialect.is_native() {
            return Ok(lexemes);
        }
        while lexemes.pop_if(|last| last.kind == Kind::Newline).is_some() {}
        (self.description.unwrap)(&mut lexemes);
        if let Some(unsupported) = self.unsupported(&lexemes) {
            return Err(unsupported.into());
        }
        self.resolve(lexemes)
    }

    /// catcomb's name for the word `spelling`.
    pub fn word(&self, spelling: &Name) -> Name {
        let Some(vocabulary) = self.dialect.words() else { return spelling.clone() };
        let spelling = match self.dialect.folded(spelling) {
            Cow::Borrowed(_) => self.users_variable(spelling).unwrap_or_else(|| spelling.clone()),
            Cow::Owned(folded) => folded.into(),
        };
        if let Some(word) = vocabulary.word(&spelling) {
            return word.clone();
        }
        // A name of a built-in word that the language lacks gets a prefix, so that the built-in rule
        // does not apply. A user's definition keeps the plain name, unless the language needs that
        // built-in word: under another spelling, or for its syntax.
        let is_taken =
            vocabulary.spelling(&spelling).is_some() || (self.description.reserves)(&spelling);
        if Rules::is_builtin(&spelling) && (is_taken || !self.is_users(&spelling)) {
            return format!("{USER}{spelling}").into();
        }
        spelling
    }

    /// The user's word `x1`, if `spelling` is `X1` in a dialect that ignores case.
    fn users_variable(&self, spelling: &str) -> Option<Name> {
        let may_fold = self.description.ignores_case && is_variable(spelling);
        let lower = may_fold.then(|| spelling.to_lowercase())?;
        self.is_users(&lower).then(|| lower.into())
    }

    /// Puts catcomb's words and brackets in the place of the dialect's.
    pub(crate) fn resolve(&self, mut lexemes: Vec<Lexeme>) -> Result<Vec<Lexeme>, Error> {
        if self.description.ignores_case {
            keep_variables(&mut lexemes);
        }
        let mut lexemes = (self.description.lower)(self, lexemes)?;
        let mut known: FxHashMap<Name, Name> = FxHashMap::default();
        for lexeme in lexemes.iter_mut().filter(|lexeme| !lexeme.verbatim) {
            poll_reading(self.source)?;
            if let Some(keyword) = lexeme.spelling().filter(|word| self.dialect.is_keyword(word)) {
                let message = format!("`{}` cannot stand inside a term", excerpt(keyword));
                let help = "definitions belong in a file for `--load`";
                return Err(self.fail(lexeme, message).with_help(help).into());
            }
            if let Kind::Word(name) | Kind::Bind(name) | Kind::Unbind(name) = &mut lexeme.kind {
                *name = known.entry(name.clone()).or_insert_with(|| self.word(name)).clone();
            }
        }
        Ok(lexemes)
    }

    /// The first construct among `lexemes` that has no meaning in the calculus and is no mere word.
    pub(crate) fn unsupported(&self, lexemes: &[Lexeme]) -> Option<Diagnostic> {
        let found = lexemes.iter().find(|lexeme| self.is_unsupported(lexeme))?;
        let construct = excerpt(&self.source[found.span.clone()]);
        let title = self.description.title;
        Some(self.fail(found, format!("{title}'s `{construct}` is not supported")))
    }

    pub(crate) fn is_unsupported(&self, lexeme: &Lexeme) -> bool {
        let unsupported = self.description.unsupported;
        lexeme.spelling().is_some_and(|word| unsupported(&self.dialect.folded(word)))
    }

    pub fn fail_at(&self, span: &Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.source, span.clone(), message)
    }

    pub(crate) fn fail(&self, lexeme: &Lexeme, message: impl Into<String>) -> Diagnostic {
        self.fail_at(&lexeme.span, message)
    }

    /// Warnings for `terms` of the source, each given with the parameters that are bound in it.
    pub fn warnings<'t>(
        &self,
        terms: impl IntoIterator<Item = (&'t Parsed, &'t [Name])>,
    ) -> Vec<Diagnostic> {
        match self
            .quoted_stack_comment()
            .or_else(|| self.other_dialect())
            .or_else(|| self.classical())
            .or_else(|| (self.description.remark)(self))
        {
            Some(warning) => vec![warning],
            None => self.typos(terms),
        }
    }
}

/// Keeps a capital that stands alone in brackets, or that a lambda binds, from being the user's word
/// of that letter.
fn keep_variables(lexemes: &mut [Lexeme]) {
    let is_capital = |name: &&Name| is_variable(name) && name.starts_with(char::is_uppercase);
    let kind = |at: usize| lexemes.get(at).map(|lexeme| &lexeme.kind);
    let variable = |at: usize| match (kind(at), kind(at + 1), kind(at + 2)) {
        (Some(Kind::Bind(name)), ..) => Some(name),
        (Some(Kind::Open(_)), Some(Kind::Word(name)), Some(Kind::Close(_))) => Some(name),
        _ => None,
    };
    let variables: FxHashSet<Name> =
        (0..lexemes.len()).filter_map(variable).filter(is_capital).cloned().collect();
    for lexeme in lexemes {
        if let Kind::Word(name) | Kind::Bind(name) | Kind::Unbind(name) = &lexeme.kind {
            lexeme.verbatim |= variables.contains(name);
        }
    }
}
