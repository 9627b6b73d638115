//! Reads a goal in any of its forms.

use super::stack_comment::mark_label;
use crate::calculus::goal::Goal;
use crate::calculus::rules::{Effect, Rules, parameters};
use crate::calculus::syntax::{Kind, Lexeme, parse_lexemes};
use crate::calculus::term::{Term, Token};
use crate::languages::{Dialect, Reader};
use crate::support::error::{Diagnostic, Error, excerpt};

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
        read(&reader).map_err(|error| reader.hinted(error))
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
