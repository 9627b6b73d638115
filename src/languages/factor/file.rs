//! Factor's files: colon definitions, unit tests, and equations between them.

use rustc_hash::FxHashSet;

use super::shadowed::Shadowed;
use super::split::holds_bracket;
use crate::calculus::syntax::{Kind, Lexeme, poll_reading};
use crate::languages::Reader;
use crate::languages::common::notation::colon::TopLevel;
use crate::languages::common::notation::statements::{Statements, Unsupported};
use crate::languages::common::source::{Definition, Part, Role, SourceFile, Token, among, parts};
use crate::support::error::{Error, excerpt};

/// These change nothing about what a word does.
const DECLARATIONS: &str =
    "USING: IN: USE: DEFER: <PRIVATE PRIVATE> inline recursive foldable flushable deprecated";
/// These give the next word a meaning that no rule has.
const NAMERS: &str = "ALIAS: CONSTANT: SYMBOL: SINGLETON: GENERIC: GENERIC#: HOOK: MATH: C: \
    TUPLE: ERROR: FORGET:";
const TEST: &str = "unit-test";

struct File<'a> {
    reader: &'a Reader<'a>,
    top_level: TopLevel<'a>,
    /// Whether the file names vocabularies, and so was written for Factor itself. There `[undo]` is
    /// one word, and anywhere else it is a quotation.
    is_strict: bool,
    shadowed: Shadowed<'a>,
}

pub(super) fn statements(
    reader: &Reader,
    file: &SourceFile,
    out: &mut Statements,
) -> Result<(), Error> {
    let tokens = file.tokens.as_ref().map_err(Error::clone)?;
    let is_test = |token: &Token| token.text(reader.source) == TEST;
    let Some(top_level) = TopLevel::new(reader, tokens, is_test, out)? else { return Ok(()) };
    let names_vocabulary = |token: &Token| {
        token.role == Role::Syntax && among(token.text(reader.source), "USING: USE: IN:")
    };
    let is_strict = tokens.iter().any(names_vocabulary);
    let mut file = File { reader, top_level, is_strict, shadowed: Shadowed::default() };
    for part in parts(tokens) {
        poll_reading(reader.source)?;
        match part {
            Part::Between(tokens) => file.between(tokens, out)?,
            Part::Definition(definition) => file.definition(&definition, out),
        }
    }
    Ok(())
}

impl<'a> File<'a> {
    fn text(&self, token: &Token) -> &'a str {
        token.text(self.reader.source)
    }

    fn has_meaning(&self, spelling: &str) -> bool {
        let word = self.reader.word(&spelling.into());
        self.shadowed.is_defined(spelling)
            || self.reader.rules.defines(&word)
            || self.reader.operation(&word).is_some()
    }

    /// Marks as shadowed the words to which the statement at the start of `tokens` gives another meaning.
    fn note_renaming(&mut self, tokens: &[Token]) {
        let source = self.reader.source;
        let keyword = tokens[0].text(source);
        let code = tokens[1..].iter().filter(|token| token.role != Role::Comment);
        let mut words = code.map(|token| token.text(source));
        let names: Vec<&str> = match keyword {
            // `RENAME: old vocabulary => new`
            "RENAME:" => words.nth(3).into_iter().collect(),
            "SYMBOLS:" | "SINGLETONS:" => words.take_while(|word| *word != ";").collect(),
            // Taken from its own vocabulary, a word of Factor's is the one that is known here.
            "FROM:" | "EXCLUDE:" => {
                let listed = words.take_while(|word| *word != ";").skip(2);
                listed.filter(|word| self.shadowed.is_defined(word)).collect()
            }
            _ => words.next().filter(|_| among(keyword, NAMERS)).into_iter().collect(),
        };
        for name in names {
            if self.has_meaning(name) {
                self.shadowed.mark(name);
            }
        }
    }

    /// As [`File::program`], for a side of a test.
    fn tested(&self, tokens: &[Token]) -> Result<Vec<Lexeme>, Unsupported> {
        let is_shadowed =
            |it: &&Token| it.role == Role::Word && self.shadowed.is_shadowed(self.text(it));
        let Some(word) = tokens.iter().find(is_shadowed) else { return self.program(tokens) };
        let construct = format!("the meaning that `{}` has here", excerpt(self.text(word)));
        Err(Unsupported::new(&word.span, &construct))
    }

    fn between(&mut self, tokens: &[Token], out: &mut Statements) -> Result<(), Error> {
        let mut rest: Vec<Token> = Vec::new();
        let mut declaring = false;
        for (at, token) in tokens.iter().enumerate() {
            poll_reading(self.reader.source)?;
            if token.role == Role::Syntax {
                self.note_renaming(&tokens[at..]);
            }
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
                depth += i64::from(token.role == Role::Close);
                depth -= i64::from(token.opens(self.reader.source));
                depth == 0
            };
            let group = before.split_off(before.iter().rposition(opens).unwrap_or(0));
            start = group[0].span.start;
            Some(match &group[..] {
                [open, inside @ .., _] if among(self.text(open), "[ {") => self.tested(inside),
                _ => Err(Unsupported::word(self.reader, &group[0].span)),
            })
        };
        let sides = match (operand(), operand()) {
            (Some(program), Some(results)) => program.and_then(|program| Ok([program, results?])),
            _ => Err(Unsupported::new(&word.span, "a test that is not `{ results } [ program ]`")),
        };
        out.test(start..word.span.end, sides);
    }

    fn definition(&mut self, definition: &Definition, out: &mut Statements) {
        let name = definition.name.map(|name| Lexeme::word(self.text(name), name.span.clone()));
        let is_syntax = |word: &str| self.reader.dialect.is_keyword(word) || among(word, "[ ]");
        let body = match &name {
            Some(name) if name.spelling().is_some_and(is_syntax) => {
                Err(Unsupported::new(&name.span, "defining syntax"))
            }
            Some(name) if self.text(definition.start) == ":" => {
                self.program(definition.body).map(|body| (name, body))
            }
            _ => Err(Unsupported::word(self.reader, &definition.start.span)),
        };
        if let Some(name) = definition.name.map(|name| self.text(name)) {
            let (source, replaces) = (self.reader.source, self.has_meaning(name));
            let words = definition.body.iter().filter(|token| token.role == Role::Word);
            match body {
                Ok(_) => self.shadowed.define(name, words.map(|it| it.text(source)), replaces),
                Err(_) if replaces => self.shadowed.mark(name),
                Err(_) => {}
            }
        }
        match body {
            Ok((name, body)) => out.definition(self.reader, Vec::new(), name, body),
            Err(unsupported) => out.leave_out(unsupported, name.as_ref()),
        }
    }

    fn program(&self, mut tokens: &[Token]) -> Result<Vec<Lexeme>, Unsupported> {
        let (mut out, mut bound) = (Vec::new(), FxHashSet::default());
        while let Some(token) = tokens.first() {
            let text = self.text(token);
            let lexeme = Lexeme::word(text, token.span.clone());
            let is_notation = !self.is_strict && !self.top_level.defines(text);
            let is_effect = token.role == Role::Syntax && text.starts_with('(');
            let splits =
                is_notation && text.contains(['[', ']']) && !holds_bracket(text) && !is_effect;
            let mut taken = 1;
            match token.role {
                Role::Comment => {}
                Role::Open => out.push(Lexeme { kind: Kind::Open('['), ..lexeme }),
                Role::Close if text == "]" => out.push(Lexeme { kind: Kind::Close(']'), ..lexeme }),
                Role::Word | Role::Syntax if splits => {
                    let split = self.reader.lex(token.span.clone());
                    out.extend(split.map_err(|_| Unsupported::word(self.reader, &token.span))?);
                }
                Role::Word if is_notation => {
                    match self.top_level.notation(tokens, &mut bound, &mut out) {
                        Some(count) => taken = count,
                        None => out.push(lexeme),
                    }
                }
                Role::Word | Role::Number(_) => out.push(lexeme),
                Role::String => out.push(lexeme.standing_for(lexeme.kind.clone())),
                _ => return Err(Unsupported::word(self.reader, &token.span)),
            }
            tokens = &tokens[taken..];
        }
        // In a real file, a parsing word that is not known here has opened it.
        let mut depth = 0;
        let unmatched = out.iter().filter(|_| self.is_strict).find(|lexeme| {
            depth += i64::from(matches!(lexeme.kind, Kind::Open(_)));
            depth -= i64::from(matches!(lexeme.kind, Kind::Close(_)));
            depth < 0
        });
        match unmatched {
            Some(unmatched) => {
                Err(Unsupported::new(&unmatched.span, "the syntax that this `]` closes"))
            }
            None => Ok(out),
        }
    }
}
