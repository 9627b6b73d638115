//! Stack effects in places where the dialect would make something else of them: a quotation of
//! inert words, or a comment beside code.

use std::ops::Range;

use super::parse::{Comment, Shuffle};
use crate::calculus::syntax::{Kind, Lexeme, is_arrow};
use crate::languages::common::source::next_word;
use crate::languages::{Dialect, Reader};
use crate::support::error::Diagnostic;

pub(crate) const BESIDE_CODE: &str = "beside code this effect is taken as a comment, and ignored";

impl Reader<'_> {
    /// The whole source as a stack comment with another arrow than `--`, such as `( a b => b a )`,
    /// in a dialect that reads that arrow as a word. With it comes the word that holds the arrow.
    fn with_other_arrow(&self) -> Option<(Comment, Lexeme)> {
        let may_have_arrow = self.source.contains(|c: char| c == '-' || c == '>' || !c.is_ascii());
        let style = self.description.style;
        if self.description.stack_comments || (style.symbols)('-') || !may_have_arrow {
            return None;
        }
        let mut lexemes = self.lex(0..self.source.len()).ok()?;
        lexemes.retain(|lexeme| lexeme.kind != Kind::Newline);
        let span = lexemes.first()?.span.start..lexemes.last()?.span.end;
        let comment = match lexemes[0].kind {
            Kind::Open('(') => {
                self.parenthesised(span.start..span.start + 1).filter(|it| it.span == span)?
            }
            _ => Some(Comment::bare(self.source, span)).filter(Comment::has_arrow)?,
        };
        let [arrow] = comment.arrows()[..] else { return None };
        // A lone `-` is more likely to subtract if it has numbers or combinators round it.
        let is_name = |word: &str| {
            let is_combinator = word.len() > 1 && self.rules.defines(&self.word(&word.into()));
            comment.has_arrow() || word.starts_with(char::is_alphabetic) && !is_combinator
        };
        let mut names = comment.lexemes.iter().enumerate().filter(|(at, _)| *at != arrow);
        let is_plain = arrow > 0 && names.all(|(_, name)| name.spelling().is_some_and(is_name));
        let start = comment.lexemes[arrow].span.start;
        let word = lexemes.into_iter().find(|lexeme| lexeme.span.contains(&start))?;
        let is_usual = is_arrow(&self.source[word.span.clone()]);
        (is_plain && !is_usual).then_some((comment, word))
    }

    /// Whether `word` has a rule, is an operation, or stands in a rule that was loaded.
    fn has_use(&self, word: &Lexeme) -> bool {
        let Kind::Word(spelling) = &word.kind else { return false };
        let word = self.word(spelling);
        self.rules.defines(&word)
            || self.operation(&word).is_some()
            || self.rules.loaded().any(|rule| rule.effect.body().words().any(|it| *it == word))
    }

    /// A goal such as `( a b => b a )` as a shuffle. Its arrow is a word that nothing can produce,
    /// so as a term it would have no program.
    pub(crate) fn shuffle_with_other_arrow(&self) -> Option<Shuffle> {
        let (comment, _) = self.with_other_arrow().filter(|(_, arrow)| !self.has_use(arrow))?;
        self.effect_of(&comment).ok()
    }

    /// A warning if a source such as `( a b => b a )` was read as a term.
    pub(crate) fn quoted_stack_comment(&self) -> Option<Diagnostic> {
        let (comment, arrow) = self.with_other_arrow()?;
        let message = "this looks like a stack comment, but here it is a quotation";
        let other = Dialect::ALL.iter().find(|it| it.description().stack_comments)?;
        let help = format!("write `--` in a goal, or pass `--dialect {other}`");
        let is_quotation = self.source[comment.span].starts_with('(');
        is_quotation.then(|| self.fail(&arrow, message).with_help(help))
    }

    /// The effect in parentheses that the comment at `span` is, if it is one.
    pub(crate) fn effect_comment(&self, span: &Range<usize>) -> Option<Comment> {
        let opener = next_word(self.source, span.clone())?;
        self.source[opener.clone()].starts_with('(').then_some(())?;
        self.parenthesised(opener).filter(|it| it.span == *span && !it.arrows().is_empty())
    }

    /// Warnings for the effects that a term with code in it states in comments. That of a pasted
    /// definition gets one only if the body contradicts it.
    pub(crate) fn ignored_effects(&self) -> Vec<Diagnostic> {
        let whole = 0..self.source.len();
        let lex = || self.description.style.lex_with_comments(self.source, whole.clone()).ok();
        let has_comments = self.description.stack_comments && self.source.contains('(');
        let Some((lexemes, comments)) = has_comments.then(lex).flatten() else { return Vec::new() };
        let mut code = lexemes.iter().filter(|lexeme| lexeme.kind != Kind::Newline);
        let is_definition = code.next().and_then(Lexeme::spelling) == Some(":");
        let body_start = code.nth(1).filter(|_| is_definition).map_or(0, |first| first.span.start);
        let outline =
            || self.dialect.source_file(None, self.source).outline_alone(self.rules).ok()?;
        let mut warnings = self.contradictions(is_definition.then(outline).flatten());
        let is_effect = |span: &&Range<usize>| {
            span.start >= body_start && self.effect_comment(span).is_some_and(|it| it.has_arrow())
        };
        warnings.extend(comments.iter().find(is_effect).map(|span| {
            self.fail_at(span, BESIDE_CODE).with_help("to mean the shuffle, give it alone")
        }));
        warnings
    }
}
