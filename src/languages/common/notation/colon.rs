//! What the files of Forth and Factor have in common: `: name … ;`, and equations between them.

use rustc_hash::FxHashSet;

use super::literals;
use super::stack_comment::BESIDE_CODE;
use super::statements::{Purpose, Statements, Unsupported, one_per_line};
use crate::calculus::rules::Effect;
use crate::calculus::syntax::{Kind, Lexeme, chains, is_equals_sign, poll_reading, read_barred};
use crate::calculus::term;
use crate::languages::Reader;
use crate::languages::common::source::{Number, Role, Token, short_word, starts_line};
use crate::support::error::Error;
use crate::support::name::Name;

pub(crate) fn is_definition(line: &str) -> bool {
    short_word(line) == ":" && line.contains(" ;")
}

/// If `lexemes` are one whole definition, leaves its body and returns true.
pub(crate) fn unwrap(lexemes: &mut Vec<Lexeme>) -> bool {
    let is = |lexeme: &Lexeme, word| lexeme.spelling() == Some(word);
    let start = lexemes.iter().position(|lexeme| lexeme.kind != Kind::Newline).unwrap_or(0);
    let end = lexemes.iter().position(|lexeme| is(lexeme, ";")).filter(|&end| end >= start + 2);
    let Some(end) = end.filter(|_| is(&lexemes[start], ":")) else { return false };
    let is_whole = lexemes[end + 1..].iter().all(|after| is(after, "inline"));
    if is_whole {
        lexemes.truncate(end);
        lexemes.drain(..start + 2);
    }
    is_whole
}

/// `effect` as a lambda term, in the place of `comment`.
fn lambda(effect: &Effect, comment: &Token) -> impl Iterator<Item = Lexeme> {
    let binds = effect.params().iter().rev().cloned().map(Kind::Bind);
    let body = effect.body().tokens().iter().map(|token| match token {
        term::Token::Word(word) => Kind::Word(word.clone()),
        term::Token::Open => Kind::Open('['),
        _ => Kind::Close(']'),
    });
    binds.chain(body).map(|kind| Lexeme { kind, span: comment.span.clone(), verbatim: true })
}

/// Reads what catcomb adds to the language: equations, bars and lambdas.
pub(crate) struct TopLevel<'a> {
    reader: &'a Reader<'a>,
    /// The names that the file defines, which are plain words whatever they look like.
    names: FxHashSet<&'a str>,
}

impl<'a> TopLevel<'a> {
    /// Among claims, a text that states nothing is terms typed alone. They are then read into `out`,
    /// and the result is `None`.
    pub fn new(
        reader: &'a Reader<'a>,
        tokens: &[Token],
        marks_test: impl Fn(&Token) -> bool,
        out: &mut Statements,
    ) -> Result<Option<TopLevel<'a>>, Error> {
        let named = tokens.iter().filter(|token| token.role == Role::Name);
        let names = named.map(|token| token.text(reader.source)).collect();
        let top_level = TopLevel { reader, names };
        let states = |token: &Token| match token.role {
            Role::Word => marks_test(token) || top_level.is_sign(token),
            Role::Number(_) | Role::String | Role::Comment | Role::Open | Role::Close => false,
            _ => true,
        };
        if out.purpose == Purpose::Claims && !tokens.iter().any(states) {
            return one_per_line(reader, out).map(|()| None);
        }
        out.skips_programs = true;
        Ok(Some(top_level))
    }

    pub fn defines(&self, word: &str) -> bool {
        self.names.contains(word)
    }

    fn is_sign(&self, token: &Token) -> bool {
        let text = token.text(self.reader.source);
        let is_glued = |(left, right): (&str, &str)| {
            [left, right].iter().all(|side| !side.is_empty() && !side.contains('='))
        };
        matches!(token.role, Role::Word | Role::Operand)
            && !token.conditional
            && !self.defines(text)
            && (is_equals_sign(text)
                || token.role == Role::Word && text.split_once("==").is_some_and(is_glued))
    }

    /// Reads the lines between two definitions, where only an equation means anything.
    pub fn read(&self, tokens: &[Token], out: &mut Statements) -> Result<(), Error> {
        let (reader, source) = (self.reader, self.reader.source);
        let is_left_side = |comment: &Token| {
            source[comment.span.end..].trim_start_matches([' ', '\t']).starts_with("==")
                && reader.effect_comment(&comment.span).is_some()
        };
        let continues = |_: &Token, next: &Token| {
            !starts_line(source, next.span.start)
                || self.is_sign(next)
                || next.role == Role::Comment && !is_left_side(next)
        };
        for line in tokens.chunk_by(continues) {
            poll_reading(source)?;
            let mut code = line.iter().filter(|token| token.role != Role::Comment);
            let Some(first) = code.next() else { continue };
            if line.iter().any(|token| self.is_sign(token)) {
                self.equation(line, out)?;
            } else if first.role == Role::Syntax {
                out.leave_out(Unsupported::word(reader, &first.span), None);
            } else {
                out.skip_program(first.span.clone());
            }
        }
        Ok(())
    }

    fn equation(&self, line: &[Token], out: &mut Statements) -> Result<(), Error> {
        let reader = self.reader;
        let mut lexemes = Vec::new();
        for lexeme in reader.lex(line[0].span.start..line[line.len() - 1].span.end)? {
            // Only the scanner knows the radix that the lines above have set.
            let at = line.binary_search_by_key(&lexeme.span.start, |token| token.span.start);
            match at.map(|at| line[at].role) {
                Ok(Role::Number(Number::Integer(value))) => {
                    lexemes.extend(literals::item(&lexeme, &value.to_string()));
                }
                Ok(Role::Number(Number::UnknownRadix)) => {
                    let unsupported =
                        Unsupported::new(&lexeme.span, "a number in an unknown radix");
                    out.test(line[0].span.start..line[line.len() - 1].span.end, Err(unsupported));
                    return Ok(());
                }
                _ => lexemes.push(lexeme),
            }
        }
        for side in line.split(|token| self.is_sign(token)) {
            lexemes.extend(self.stated_side(side, line, out)?);
        }
        lexemes.sort_by_key(|lexeme| lexeme.span.start);
        chains(&lexemes).for_each(|chain| out.equation_or_program(reader, chain));
        Ok(())
    }

    /// If a `side` of the equation `line` is only a stack comment, the shuffle that it states. Any
    /// other comment that may have been meant as more gets a note.
    fn stated_side(
        &self,
        side: &[Token],
        line: &[Token],
        out: &mut Statements,
    ) -> Result<Vec<Lexeme>, Error> {
        let (reader, source) = (self.reader, self.reader.source);
        let has_code = side.iter().any(|token| token.role != Role::Comment);
        // A comment on a line of its own belongs to what follows the equation.
        let comments = side.iter().filter(|token| {
            token.role == Role::Comment
                && token.text(source).starts_with('(')
                && (*token == &line[0] || !starts_line(source, token.span.start))
        });
        let mut stated = None;
        for comment in comments {
            match reader.effect_comment(&comment.span) {
                Some(effect) if has_code && effect.has_arrow() => {
                    out.note(comment.span.clone(), BESIDE_CODE);
                }
                _ if has_code => {}
                Some(_) if stated.is_some() => {
                    return Err(reader.fail_at(&comment.span, "this is a second effect").into());
                }
                Some(effect) => {
                    let (effect, warnings) = reader.effect_of(&effect)?;
                    warnings.iter().for_each(|it| out.note(comment.span.clone(), &it.message));
                    stated = Some(lambda(&effect, comment).collect());
                }
                None if side.len() == 1 => {
                    let message = "this is a comment, so its side is the empty term";
                    out.note(comment.span.clone(), message);
                }
                None => {}
            }
        }
        Ok(stated.unwrap_or_default())
    }

    /// If `tokens` start with a word between bars or an end of a lambda, adds it to `out`, and
    /// returns the number of tokens that it took. `bound` collects the names of the lambdas.
    pub fn notation(
        &self,
        tokens: &[Token],
        bound: &mut FxHashSet<Name>,
        out: &mut Vec<Lexeme>,
    ) -> Option<usize> {
        let (source, first) = (self.reader.source, &tokens[0]);
        let text = Some(first.text(source)).filter(|text| !self.defines(text))?;
        let lexeme = Lexeme::word(text, first.span.clone());
        if let Some((name, length)) = read_barred(&source[first.span.start..]) {
            let end = first.span.start + length;
            let covered = tokens.iter().take_while(|token| token.span.end <= end).count();
            tokens[..covered].last().filter(|last| last.span.end == end)?;
            let span = first.span.start..end;
            out.push(Lexeme { span, ..lexeme.standing_for(Kind::Word(name.into())) });
            return Some(covered);
        }
        let is_bound = |name: &&str| bound.contains(*name);
        let variable = |end| text.strip_suffix(end).filter(|name| super::read::is_variable(name));
        let kind = match (variable('\\'), variable('$').filter(is_bound)) {
            (Some(name), _) => Kind::Bind(name.into()),
            (_, Some(name)) => Kind::Unbind(name.into()),
            _ => return None,
        };
        if let Kind::Bind(name) = &kind {
            bound.insert(name.clone());
        }
        out.push(Lexeme { kind, ..lexeme });
        Some(1)
    }
}
