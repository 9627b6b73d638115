//! Help for likely mistakes: text in another dialect, and misspelt words.

use std::ops::Range;

use super::literals::is_decimal;
use super::read::is_variable;
use crate::calculus::rules::{Rules, USER, nearest};
use crate::calculus::syntax::{Kind, Parsed, is_arrow, is_blank};
use crate::languages::{Dialect, Reader};
use crate::support::error::{Diagnostic, Error, excerpt, span_in};
use crate::support::name::Name;

/// The start of a text is enough to tell its dialect by.
const SAMPLE_BYTES: usize = 1 << 14;

impl Dialect {
    fn takes_index(self, word: &str) -> bool {
        self.description().indexed.iter().any(|(taker, _)| *taker == self.folded(word))
    }

    /// Whether `chunk`, which holds no blank or bracket, is made of this dialect's own words.
    fn explains(self, chunk: &str) -> bool {
        let Some(vocabulary) = self.words() else { return Rules::is_builtin(chunk) };
        if !self.has_character_words() {
            let homonym = self.description().homonyms.contains(&chunk);
            return homonym
                || self.takes_index(chunk)
                || vocabulary.word(&self.folded(chunk)).is_some()
                || self.is_keyword(chunk);
        }
        let known = |c: char| vocabulary.word(c.encode_utf8(&mut [0; 4])).is_some();
        chunk.chars().all(|c| known(c) || c.is_uppercase()) && chunk.chars().any(known)
    }
}

fn advice(dialects: &[Dialect]) -> (String, String) {
    let list =
        |each: fn(&Dialect) -> String| dialects.iter().map(each).collect::<Vec<_>>().join(" or ");
    let titles = list(|dialect| dialect.description().title.into());
    (
        format!("this looks like {titles}"),
        format!("pass {}", list(|dialect| format!("`--dialect {dialect}`"))),
    )
}

impl Reader<'_> {
    fn sample(&self) -> &str {
        let end =
            (0..=SAMPLE_BYTES.min(self.source.len())).rfind(|&at| self.source.is_char_boundary(at));
        &self.source[..end.unwrap_or(0)]
    }

    /// The stretches of the sample between blanks and brackets, outside comments where that is known.
    fn chunks(&self) -> Vec<Range<usize>> {
        let sample = self.sample();
        let spans: Vec<Range<usize>> = match self.lex(0..sample.len()) {
            Ok(lexemes) => {
                let mut depth = 0;
                let words = lexemes.into_iter().filter(|lexeme| {
                    depth += i64::from(lexeme.kind == Kind::Open('('));
                    depth -= i64::from(lexeme.kind == Kind::Close(')'));
                    let is_text = depth > 0 && self.description.style.quotes_text;
                    !is_text && (lexeme.spelling().is_some() || lexeme.kind == Kind::Arrow)
                });
                words.map(|lexeme| lexeme.span).collect()
            }
            Err(_) => {
                let chars =
                    sample.char_indices().filter(|&(_, c)| !is_blank(c) && !"[]()".contains(c));
                chars.map(|(at, c)| at..at + c.len_utf8()).collect()
            }
        };
        let mut chunks: Vec<Range<usize>> = Vec::new();
        for span in spans {
            match chunks.last_mut() {
                Some(last) if last.end == span.start => last.end = span.end,
                _ => chunks.push(span),
            }
        }
        chunks
    }

    /// A warning if some word is unknown in this dialect, and another dialect has both that word and
    /// all those that are known here.
    pub(crate) fn other_dialect(&self) -> Option<Diagnostic> {
        let text = |chunk: &Range<usize>| &self.source[chunk.clone()];
        let mut chunks = self.chunks();
        // After a number, `pick` is the one that takes a number.
        let is_indexed = |pair: &[Range<usize>], other: &Dialect| {
            is_decimal(text(&pair[0])) && other.takes_index(text(&pair[1]))
        };
        let indexes = |other: &&Dialect| chunks.windows(2).any(|pair| is_indexed(pair, other));
        let indexing = Dialect::ALL.iter().find(indexes);
        // In a text with spaces, `--` is the arrow of an effect. In one without, it is mlatu code.
        let spaced = self.sample().trim().contains(' ');
        chunks.retain(|chunk| !(is_variable(text(chunk)) || spaced && is_arrow(text(chunk))));
        let (native, foreign): (Vec<_>, Vec<_>) = chunks.iter().partition(|chunk| {
            let chunk = text(chunk);
            let word = self.word(&chunk.into());
            self.dialect.explains(chunk)
                || self.rules.defines(&word)
                || self.operation(&word).is_some()
        });
        let score = |other: &Dialect| {
            let explained = |chunk: &&&Range<usize>| other.explains(text(chunk));
            let count = foreign.iter().filter(explained).count();
            // Symbols are weak evidence, as `+` and `<` are words in most languages.
            let is_weak = other.has_character_words()
                && (count < foreign.len()
                    || self.sample().contains('[') && foreign.iter().all(|chunk| chunk.len() == 1));
            if is_weak || native.iter().any(|chunk| !explained(&chunk)) { 0 } else { count }
        };
        if foreign.is_empty() {
            return None;
        }
        let others = Dialect::ALL
            .iter()
            .filter(|&other| *other != self.dialect && other.description().same_words_as.is_none());
        let best = others.clone().map(score).max().filter(|&best| best > 0)?;
        let mut likely: Vec<Dialect> =
            others.filter(|other| score(other) == best).copied().collect();
        if let Some(indexing) = indexing.filter(|indexing| likely.contains(indexing)) {
            likely = vec![*indexing];
        }
        let first = foreign.iter().find(|chunk| likely[0].explains(text(chunk)))?;
        if likely[0].is_native() {
            likely.truncate(1);
        }
        let (message, mut help) = advice(&likely);
        if likely[0].is_native() {
            help = format!("{help}, or {}", self.way_to_write(text(first)));
        }
        let has_same_symbols =
            likely[0].has_character_words() && self.description.same_words_as == Some(likely[0]);
        (!has_same_symbols)
            .then(|| Diagnostic::at(self.source, (*first).clone(), message).with_help(help))
    }

    /// A warning if the source is a term of combinatory logic, such as `SKK` or `S(KS)K`.
    pub(crate) fn classical(&self) -> Option<Diagnostic> {
        let letters = || self.sample().chars().filter(|&c| !is_blank(c) && !"()".contains(c));
        let is_combinator = |c: char| "SKIBCW".contains(c);
        let is_classical = letters().all(|c| is_combinator(c) || "xyz".contains(c))
            && letters().any(|c| "SK".contains(c))
            && letters().filter(|&c| is_combinator(c)).count() > 1
            && self.dialect.is_native()
            && self.chunks().into_iter().all(|chunk| !self.rules.defines(&self.source[chunk]));
        let help = "read it with `catcomb translate --from classical`";
        let message = "this looks like combinatory logic, but here its letters are inert";
        is_classical.then(|| self.fail_at(&self.written(), message).with_help(help))
    }

    /// A warning if a line starts or ends as only another dialect's definitions do.
    pub(crate) fn other_file_dialect(&self) -> Option<Diagnostic> {
        let owners_of = |line: &str| {
            let owns = |other: &Dialect| (other.description().owns_line)(line);
            let owners: Vec<Dialect> = Dialect::ALL.iter().copied().filter(owns).collect();
            // A period tells nothing in a dialect whose own definitions end with one.
            let terminator = self.description.conventions.terminator;
            let is_alike = |other: &Dialect| {
                let theirs = other.conventions();
                theirs.definers.is_empty() && theirs.terminator == terminator
            };
            let has_definer = |other: &Dialect| !other.conventions().definers.is_empty();
            let best: Vec<Dialect> = match owners.iter().any(has_definer) {
                true => owners.into_iter().filter(has_definer).collect(),
                false => {
                    owners.into_iter().filter(|it| *it == self.dialect || !is_alike(it)).collect()
                }
            };
            (!best.is_empty()).then_some(best)
        };
        let lines = self.sample().split(['\n', '\r']).map(|line| line.trim_matches(is_blank));
        let (line, likely) = lines.filter_map(|line| Some((line, owners_of(line)?))).next()?;
        let (message, flags) = advice(&likely);
        let help = format!("{flags}, or end a file's name in `.{}`", likely[0].extensions()[0]);
        let warning =
            Diagnostic::at(self.source, span_in(self.source, line), message).with_help(help);
        (!likely.contains(&self.dialect)).then_some(warning)
    }

    /// `error`, with advice to pass `--dialect` if the source is plainly in another dialect.
    pub fn with_dialect_help(&self, error: Error) -> Error {
        let Error::Input(diagnostic) = error else { return error };
        match self.other_file_dialect().or_else(|| self.other_dialect()) {
            Some(Diagnostic { message, help: Some(help), .. }) => {
                diagnostic.with_help(format!("{message}; {help}")).into()
            }
            _ if self.dialect.is_native() && self.source.trim_start().starts_with(['\\', 'λ']) => {
                let help = "write `A\\` to bind the quotation on its left; for the lambda calculus, \
                    use `catcomb translate --from lambda`";
                diagnostic.with_help(help).into()
            }
            _ => Error::Input(diagnostic),
        }
    }

    fn way_to_write(&self, word: &str) -> String {
        match self.dialect.words().and_then(|vocabulary| vocabulary.spelling(word)) {
            Some(spelling) => format!("write `{spelling}`"),
            None => format!("write `|{word}|` for catcomb's word"),
        }
    }

    /// What the user may have meant by the inert `word`, as a line of help.
    pub fn suggest(&self, word: &str) -> Option<String> {
        let meant = |known: &str| format!("did you mean `{known}`?");
        let Some(vocabulary) = self.dialect.words() else {
            let owner = |other: &Dialect| Some((*other, other.words()?.word(word)?));
            let borrowed = Dialect::ALL.iter().find_map(owner).filter(|_| word.len() > 2);
            return match borrowed {
                Some((other, ours)) => Some(format!("write `{ours}`, or pass `--dialect {other}`")),
                None => self.rules.suggest(word).map(|known| meant(&known)),
            };
        };
        match word.strip_prefix(USER) {
            Some(plain) => (!is_variable(plain) && !self.dialect.explains(plain))
                .then(|| self.way_to_write(plain)),
            // A language has many more words than its combinators, so only a word with the same
            // letters is suggested.
            None if word.len() < 4 || is_decimal(word) => None,
            None => {
                let known = vocabulary.entries.iter().map(|(spelling, _)| spelling.to_string());
                let letters = |word: &str| {
                    let mut letters: Vec<char> = word.to_lowercase().chars().collect();
                    letters.sort_unstable();
                    letters.dedup();
                    letters
                };
                nearest(word, known)
                    .filter(|known| letters(known) == letters(word))
                    .map(|known| meant(&known))
            }
        }
    }

    pub fn typos<'t>(
        &self,
        terms: impl IntoIterator<Item = (&'t Parsed, &'t [Name])>,
    ) -> Vec<Diagnostic> {
        let describe = |word: &str| {
            if self.operation(&word.into()).is_some() {
                return None;
            }
            let (spelling, help) =
                (excerpt(word.strip_prefix(USER).unwrap_or(word)), self.suggest(word)?);
            let message = match self.dialect.is_native() {
                true => format!("`{spelling}` has no rule, so it is inert"),
                false => format!(
                    "`{spelling}` has no rule in {}, so it is inert",
                    self.description.title
                ),
            };
            Some((message, help))
        };
        self.rules.inert_words(self.source, terms, describe)
    }
}
