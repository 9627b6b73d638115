//! Reads a goal in any of its forms.

use std::ops::Range;

use super::stack_comment::mark_label;
use crate::calculus::goal::Goal;
use crate::calculus::rules::{Effect, Rules, parameters};
use crate::calculus::syntax::{
    CATCOMB, Kind, Lexeme, is_arrow, is_blank, parse_lexemes, poll_reading,
};
use crate::calculus::term::{Term, Token};
use crate::languages::{Dialect, Reader};
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::name::Name;

impl Goal {
    /// Reads a goal in any of its forms, with a warning for each likely typo.
    /// A lone word must have a rule.
    pub fn read(source: &str, rules: &Rules) -> Result<(Goal, Vec<Diagnostic>), Error> {
        Dialect::Catcomb.goal(source, rules)
    }
}

impl Dialect {
    /// As [`Goal::read`], in this dialect. A lone word may be one of catcomb's too.
    ///
    /// ```
    /// use catcomb::{Dialect, Goal, Rules};
    ///
    /// let (goal, _) = Dialect::Forth.goal("( a b -- b a b )", &Rules::builtin())?;
    /// assert!(matches!(goal, Goal::Effect(effect) if effect.arity() == 2));
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn goal(self, source: &str, rules: &Rules) -> Result<(Goal, Vec<Diagnostic>), Error> {
        let source = &*self.uncoloured(source);
        let reader = Reader::new(self, source, rules);
        let goal = read(&reader);
        // A form whose reading was stopped looks like one that does not fit, so no result counts then.
        poll_reading(source)?;
        goal.map_err(|error| reader.with_dialect_help(error))
    }
}

fn read(reader: &Reader) -> Result<(Goal, Vec<Diagnostic>), Error> {
    let (source, rules) = (reader.source, reader.rules);
    if let Some(word) = reader.lone_word() {
        return Ok((Goal::Program(Term::word(word)), Vec::new()));
    }
    let only_comment = || {
        let error = reader.fail_at(&reader.written(), "the goal is only a comment, and no effect");
        error.with_help("an effect has a `--`, as in `( a b -- b a )`")
    };
    let shuffle = |(effect, warnings)| (Goal::Effect(effect), warnings);
    if let Some(stated) = reader.stack_comment() {
        return Ok(shuffle(stated?.ok_or_else(only_comment)?));
    }
    if let Some(stated) = reader.bare_stack_comment() {
        return Ok(shuffle(stated?));
    }
    if let Some(stated) = reader.shuffle_with_other_arrow() {
        return Ok(shuffle(stated));
    }
    let mut lexemes = reader.goal_lexemes()?;
    lexemes.retain(|lexeme| lexeme.kind != Kind::Newline);
    if lexemes.is_empty() && reader.has_comment() {
        return Err(only_comment().into());
    }
    let Some(arrow) = lexemes.iter().position(|lexeme| lexeme.kind == Kind::Arrow) else {
        let parsed = parse_lexemes(source, &lexemes)?;
        if let [Token::Word(word)] = parsed.term.tokens()
            && !rules.defines(word)
            && reader.operation(word).is_none()
        {
            let other = "define it with --load, or give an effect: `[B] [A] -- A [B]`";
            let help = reader.suggest(word).unwrap_or_else(|| other.into());
            let span = parsed.spans[0].clone();
            let message = format!("the goal `{}` has no rule", excerpt(&source[span.clone()]));
            return Err(Diagnostic::at(source, span, message).with_help(help).into());
        }
        let mut warnings = reader.warnings([(&parsed, &[][..])]);
        warnings.extend(reader.ignored_effects());
        return Ok((Goal::Program(parsed.term), warnings));
    };
    let (left, right) = (&lexemes[..arrow], &lexemes[arrow + 1..]);
    let is_word = |lexeme: &Lexeme| matches!(lexeme.kind, Kind::Word(_));
    let enclosed = left
        .split_first()
        .zip(right.split_last())
        .filter(|((open, inputs), _)| open.kind == Kind::Open('(') && inputs.iter().all(is_word));
    match enclosed {
        Some(((open, left), (close, right))) if close.kind == Kind::Close(')') => {
            let mut left = left.to_vec();
            mark_label(&source[open.span.start..close.span.end], &mut left);
            return Ok(shuffle(reader.shuffle(&left, right)?));
        }
        _ if !left.is_empty() && left.iter().all(is_word) => {
            return Ok(shuffle(reader.shuffle(left, right)?));
        }
        _ => {}
    }
    let (inputs, body) = (parse_lexemes(source, left)?, parse_lexemes(source, right)?);
    let params = parameters(source, inputs.term.tokens(), &inputs.spans)
        .map_err(|error| error.with_help("an effect looks like `[B] [A] -- A [B]`"))?;
    let warnings = reader.typos([(&body, &params[..])]);
    Ok((Goal::Effect(Effect::new(params, body.term)), warnings))
}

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
