//! Factor's files: colon definitions, unit tests, and equations between them.

use rustc_hash::FxHashSet;

use super::holds_bracket;
use crate::dialect::Reader;
use crate::dialect::colon::{self, Definition, Part, TopLevel};
use crate::dialect::scan::{Role, Token, among};
use crate::dialect::statements::{Obstacle, Statements};
use crate::error::Error;
use crate::syntax::{Kind, Lexeme};

/// These change nothing about what a word does.
const DECLARATIONS: &str =
    "USING: IN: USE: DEFER: <PRIVATE PRIVATE> inline recursive foldable flushable deprecated";
const TEST: &str = "unit-test";

struct File<'a> {
    reader: &'a Reader<'a>,
    top_level: TopLevel<'a>,
    /// Whether the file names vocabularies, and so was written for Factor itself. There `[undo]` is
    /// one word, and anywhere else it is a quotation.
    is_strict: bool,
}

pub(super) fn statements(reader: &Reader, out: &mut Statements) -> Result<(), Error> {
    let tokens = reader.tokens()?;
    let is_test = |token: &Token| token.text(reader.source) == TEST;
    let Some(top_level) = TopLevel::new(reader, &tokens, is_test, out)? else { return Ok(()) };
    let names_vocabulary = |token: &Token| {
        token.role == Role::Syntax && among(token.text(reader.source), "USING: USE: IN:")
    };
    let file = File { reader, top_level, is_strict: tokens.iter().any(names_vocabulary) };
    for part in colon::parts(&tokens) {
        match part {
            Part::Between(tokens) => file.between(tokens, out)?,
            Part::Definition(definition) => file.definition(&definition, out),
        }
    }
    Ok(())
}

impl File<'_> {
    fn text(&self, token: &Token) -> &str {
        token.text(self.reader.source)
    }

    fn between(&self, tokens: &[Token], out: &mut Statements) -> Result<(), Error> {
        let mut rest: Vec<Token> = Vec::new();
        let mut declaring = false;
        for token in tokens {
            declaring = match token.role {
                Role::Operand | Role::Comment => declaring,
                _ => among(self.text(token), DECLARATIONS),
            };
            if token.role == Role::Word && self.text(token) == TEST {
                self.test(&mut rest, token, out);
            } else if !declaring {
                rest.push(token.clone());
            }
        }
        self.top_level.read(&rest, out)
    }

    /// Takes `{ results } [ program ]` off the end of `before`.
    fn test(&self, before: &mut Vec<Token>, word: &Token, out: &mut Statements) {
        let mut start = word.span.start;
        let mut operand = || {
            while before.pop_if(|last| last.role == Role::Comment).is_some() {}
            before.last().filter(|last| last.role == Role::Close)?;
            let mut depth = 0;
            let opens = |token: &Token| {
                let text = self.text(token);
                let opens = text.ends_with(['[', '{']) || among(text, "[| [let");
                depth += i64::from(token.role == Role::Close);
                depth -= i64::from(opens && matches!(token.role, Role::Open | Role::Syntax));
                depth == 0
            };
            let group = before.split_off(before.iter().rposition(opens).unwrap_or(0));
            start = group[0].span.start;
            Some(match &group[..] {
                [open, inside @ .., _] if among(self.text(open), "[ {") => self.program(inside),
                _ => Err(Obstacle::word(self.reader, &group[0].span)),
            })
        };
        let sides = match (operand(), operand()) {
            (Some(program), Some(results)) => program.and_then(|program| Ok([program, results?])),
            _ => Err(Obstacle::new(&word.span, "a test that is not `{ results } [ program ]`")),
        };
        out.test(start..word.span.end, sides);
    }

    fn definition(&self, definition: &Definition, out: &mut Statements) {
        let name = definition.name.map(|name| Lexeme::word(self.text(name), name.span.clone()));
        let is_syntax = |word: &str| self.reader.dialect.is_keyword(word) || among(word, "[ ]");
        let body = match &name {
            Some(name) if name.spelling().is_some_and(is_syntax) => {
                Err(Obstacle::new(&name.span, "defining syntax"))
            }
            Some(name) if self.text(definition.start) == ":" => {
                self.program(definition.body).map(|body| (name, body))
            }
            _ => Err(Obstacle::word(self.reader, &definition.start.span)),
        };
        match body {
            Ok((name, body)) => out.definition(self.reader, Vec::new(), name, body),
            Err(obstacle) => out.leave_out(obstacle, name.as_ref()),
        }
    }

    fn program(&self, mut tokens: &[Token]) -> Result<Vec<Lexeme>, Obstacle> {
        let (mut out, mut bound) = (Vec::new(), FxHashSet::default());
        while let Some(token) = tokens.first() {
            let text = self.text(token);
            let lexeme = Lexeme::word(text, token.span.clone());
            let is_notation = !self.is_strict && !self.top_level.defines(text);
            let splits = is_notation && text.contains(['[', ']']) && !holds_bracket(text);
            let mut taken = 1;
            match token.role {
                Role::Comment => {}
                Role::Open => out.push(Lexeme { kind: Kind::Open('['), ..lexeme }),
                Role::Close if text == "]" => out.push(Lexeme { kind: Kind::Close(']'), ..lexeme }),
                Role::Word | Role::Syntax if splits => {
                    let split = self.reader.lex(token.span.clone());
                    out.extend(split.map_err(|_| Obstacle::word(self.reader, &token.span))?);
                }
                Role::Word if is_notation => {
                    match self.top_level.notation(tokens, &mut bound, &mut out) {
                        Some(count) => taken = count,
                        None => out.push(lexeme),
                    }
                }
                Role::Word | Role::Number(_) => out.push(lexeme),
                Role::String => out.push(lexeme.standing_for(lexeme.kind.clone())),
                _ => return Err(Obstacle::word(self.reader, &token.span)),
            }
            tokens = &tokens[taken..];
        }
        // In a real file, a parsing word that is not known here has opened it.
        let mut depth = 0;
        let stray = out.iter().filter(|_| self.is_strict).find(|lexeme| {
            depth += i64::from(matches!(lexeme.kind, Kind::Open(_)));
            depth -= i64::from(matches!(lexeme.kind, Kind::Close(_)));
            depth < 0
        });
        match stray {
            Some(stray) => Err(Obstacle::new(&stray.span, "the syntax that this `]` closes")),
            None => Ok(out),
        }
    }
}
