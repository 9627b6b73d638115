//! Finds the `--` of a goal in dialects where `--` is a word, or `( )` a comment.

use std::ops::Range;

use crate::calculus::syntax::{CATCOMB, Kind, Lexeme, is_arrow, is_blank};
use crate::languages::Reader;
use crate::support::error::Error;
use crate::support::name::Name;

impl Reader<'_> {
    /// The word that the whole source names, by the dialect's name for it or by catcomb's.
    pub fn lone_word(&self) -> Option<Name> {
        let text = self.source.trim_matches(is_blank);
        let candidate =
            !text.contains(is_blank) && !self.dialect.is_keyword(text) && !text.contains('|');
        candidate
            .then(|| self.dialect.word(text, self.rules))
            .filter(|word| self.rules.defines(word))
    }

    pub fn has_comment(&self) -> bool {
        let lexed = self.description.style.lex_with_comments(self.source, 0..self.source.len());
        lexed.is_ok_and(|(_, comments)| !comments.is_empty())
    }

    /// The source as lexemes in catcomb's words, with an arrow if it is an effect or a shuffle.
    pub fn goal_lexemes(&self) -> Result<Vec<Lexeme>, Error> {
        let whole = 0..self.source.len();
        if self.dialect.is_native() {
            return self.term_lexemes(whole);
        }
        if let Some(arrow) = self.effect_arrow() {
            let mut lexemes = self.term_lexemes(0..arrow.start)?;
            lexemes.push(Lexeme { kind: Kind::Arrow, span: arrow.clone(), verbatim: true });
            lexemes.extend(self.term_lexemes(arrow.end..whole.end)?);
            // Where parentheses hold text, the blanks in an effect are still only layout.
            lexemes.retain(|lexeme| !self.source[lexeme.span.clone()].chars().all(is_blank));
            return Ok(lexemes);
        }
        match self.shuffle_span() {
            Some(shuffle) => CATCOMB.lex(self.source, shuffle),
            None => self.term_lexemes(whole),
        }
    }

    /// The arrow that follows a list of parameters at the start of the source.
    pub(crate) fn effect_arrow(&self) -> Option<Range<usize>> {
        let mut rest = self.source.trim_start_matches(is_blank);
        let mut any = false;
        while let Some(inside) = rest.strip_prefix(['(', '[']) {
            let (name, after) = inside.split_once([')', ']'])?;
            let name = name.trim_matches(is_blank);
            let is_name =
                name.starts_with(char::is_alphabetic) && name.chars().all(char::is_alphanumeric);
            if !is_name || self.rules.defines(&self.word(&name.into())) && name.len() > 1 {
                return None;
            }
            (rest, any) = (after.trim_start_matches(is_blank), true);
        }
        let arrow = [2, 3].into_iter().find(|&length| rest.get(..length).is_some_and(is_arrow))?;
        let start = self.source.len() - rest.len();
        // With no parameters, only the spaces tell `-- ()` from mlatu's program `--()`.
        let apart = rest[arrow..].starts_with(is_blank) && !(self.description.style.symbols)('-');
        (any || apart).then_some(start..start + arrow)
    }

    /// The bytes of `( a b -- b a )`, or of `a b -- b a`, if that is all that the source says.
    fn shuffle_span(&self) -> Option<Range<usize>> {
        let text = self.source.trim_start_matches(is_blank);
        let (inside, end) = match text.strip_prefix('(') {
            Some(inside) => {
                let (inside, after) = inside.split_once(')')?;
                (inside, self.source.len() - after.len())
            }
            None => (text, self.source.len()),
        };
        let words = || inside.split(is_blank).filter(|word| !word.is_empty());
        let inputs = words().position(is_arrow)?;
        let is_name = |word: &str| {
            (word.contains(char::is_alphanumeric) || word == "...") && !word.contains(['(', '['])
        };
        let named =
            words().take(inputs).all(is_name) && inputs > 0 && !self.description.stack_comments;
        let after = self.lex(end..self.source.len()).ok()?;
        (named && after.iter().all(|lexeme| lexeme.kind == Kind::Newline)).then_some(0..end)
    }
}
