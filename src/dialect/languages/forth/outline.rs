//! The straight-line code of a Forth file.
//!
//! A word that the file defines is not the standard one anywhere in the file: above its definition
//! the system may lack it. Its effect is trusted only below the definition, and only if nothing
//! could put another word of that name in its way.

use rustc_hash::FxHashSet;

use super::doubts::doubt;
use super::flow::{self, Part};
use super::{FORTH, words};
use crate::dialect::Reader;
use crate::dialect::colon::{self, Definition};
use crate::dialect::outline::{Acts, Glossary, Meaning, Outline, Piece, has_odd_blank};
use crate::dialect::scan::{Number, Role, Token, among};
use crate::error::Error;
use crate::schedule::{Kind, Operation, Step};
use crate::term::Name;

/// In some systems these take the next word, even inside a definition.
const MAY_PARSE: &str = "compile ascii control defers addr -> => +> bind :: super postpone,";

struct File<'a> {
    reader: &'a Reader<'a>,
    outline: &'a mut Outline,
    /// The words whose one definition in this file is the only meaning that they can have.
    trusted: FxHashSet<Name>,
}

pub(super) fn outline(reader: &Reader, outline: &mut Outline) -> Result<(), Error> {
    let tokens = reader.tokens()?;
    let parts = colon::parts(&tokens);
    let trusted = doubt(reader.source, &tokens, &parts, &mut outline.glossary);
    let mut file = File { reader, outline, trusted };
    let mut before: &[Token] = &[];
    for part in &parts {
        match part {
            colon::Part::Between(tokens) => {
                file.between(tokens);
                let reads_lines = |it: &&Token| file.acts(it).reads_lines;
                if let Some(word) = tokens.iter().find(reads_lines) {
                    let message = "this word may read any number of lines, so the rest of the file is left alone";
                    file.outline.omissions.push(reader.fail_at(&word.span, message));
                    break;
                }
                before = tokens;
            }
            colon::Part::Definition(definition) => {
                // An immediate word before it on its line may start a comment.
                let line =
                    reader.source[..definition.start.span.start].rfind(['\n', '\r']).unwrap_or(0);
                let mut beside = before.iter().rev().take_while(|it| it.span.start >= line);
                if !beside.any(|token| file.acts(token).is_immediate) {
                    file.definition(definition);
                }
            }
        }
    }
    Ok(())
}

impl File<'_> {
    fn lower(&self, token: &Token) -> String {
        token.text(self.reader.source).to_lowercase()
    }

    fn glossary(&self) -> &Glossary {
        &self.outline.glossary
    }

    /// What `token` may do to the reading of the file, if it is a word that is used.
    fn acts(&self, token: &Token) -> Acts {
        let word = self.lower(token);
        let is_standard = words::is_control(&word) || words::takes_at_once(&word).is_some();
        let is_used = matches!(token.role, Role::Word | Role::Syntax) && !is_standard;
        if is_used { self.glossary().acts(&word) } else { Acts::default() }
    }

    fn trust(&mut self, step: Step) {
        if self.trusted.contains(step.name())
            && self.glossary().acts(step.name()) == Acts::default()
        {
            self.outline.glossary.define(&step.name().clone(), Meaning::Step(step));
        }
    }

    /// Notes the variables, the constants and the included files.
    fn between(&mut self, tokens: &[Token]) {
        for pair in tokens.windows(2) {
            let [first, second] = [&pair[0], &pair[1]].map(|token| self.lower(token));
            let text = |at: usize| pair[at].text(self.reader.source);
            if pair[0].role == Role::Syntax && among(&first, "include require needs") {
                self.outline.includes.push(text(1).into());
            } else if pair[0].role == Role::String && among(&second, "included required") {
                let name = text(0).split_once(' ').and_then(|(_, rest)| rest.strip_suffix('"'));
                self.outline.includes.extend(name.map(String::from));
            }
            let (outputs, kind) = match &*first {
                "variable" | "2variable" | "buffer:" | "constant" => (1, Kind::Pure),
                "2constant" => (2, Kind::Pure),
                "value" => (1, Kind::Access { reads: vec!["memory".into()], writes: Vec::new() }),
                _ => continue,
            };
            if pair[1].role == Role::Name && self.glossary().own(&first).is_none() {
                self.trust(Operation::new(second, 0, outputs, kind).into());
            }
        }
    }

    fn definition(&mut self, definition: &Definition) {
        let name = definition.name.map(|name| Name::from(self.lower(name)));
        // With no end in sight, some of this may be run and not compiled.
        let Some(end) = definition.end else { return };
        if has_odd_blank(&self.reader.source[definition.start.span.start..end.span.end]) {
            return;
        }
        let body = self.body(definition.body);
        let is_plain = end.text(self.reader.source) == ";"
            && name.as_ref().is_some_and(|it| !self.glossary().acts(it).is_immediate);
        if let Some(step) = name.filter(|_| is_plain).and_then(|name| flow::word(&name, &body)) {
            let comment = definition.body.first().filter(|first| first.role == Role::Comment);
            let warning = comment.and_then(|it| self.reader.contradiction(&it.span, &step));
            self.outline.contradictions.extend(warning);
            self.trust(step);
        }
        let piece = |part| if let Part::Piece(piece) = part { Some(piece) } else { None };
        self.outline.add(body.into_iter().map(piece));
    }

    fn body(&self, tokens: &[Token]) -> Vec<Part> {
        let source = self.reader.source;
        let (mut parts, mut locals, mut rest) = (Vec::new(), FxHashSet::default(), tokens);
        while let Some(token) = rest.split_off_first() {
            let (word, next) = (self.lower(token), rest.first());
            let operand = next.filter(|next| next.role == Role::Operand);
            if let Some(names) = operand.filter(|_| among(&word, "{ {: locals|")) {
                locals.extend(self.lower(names).split_whitespace().map(String::from));
            } else if let Some(name) = next.filter(|_| word == "local") {
                locals.insert(self.lower(name));
            }
            let pair = next.and_then(|next| self.pair(token, next, &locals));
            let skipped = pair.as_ref().map_or_else(|| self.doubtful_after(token, rest), |_| 1);
            rest = &rest[skipped..];
            parts.push(match (pair, token.role) {
                (Some(pair), _) => pair,
                (_, Role::Comment) => Part::Comment,
                _ if skipped > 0 || locals.contains(&word) => Part::Unknown,
                (_, Role::Syntax) if self.glossary().own(&word).is_none() => Part::Control(word),
                (_, Role::String) => fixed(token.text(source)),
                _ => self.piece(token).map_or(Part::Unknown, Part::Piece),
            });
        }
        parts
    }

    /// Two tokens that are one step: `2 pick`, or `[char] x`.
    fn pair(&self, first: &Token, second: &Token, locals: &FxHashSet<String>) -> Option<Part> {
        let span = first.span.start..second.span.end;
        let text = &self.reader.source[span.clone()];
        let taker = self.lower(second);
        match (first.role, second.role) {
            _ if text.contains(['\n', '\r'])
                || self.glossary().own(&self.lower(first)).is_some() =>
            {
                None
            }
            (Role::Number(Number::Integer(index)), Role::Word) if !locals.contains(&taker) => {
                self.piece(first)?;
                let step = self.glossary().step(&format!("{index} {taker}"))?;
                Some(Part::Piece(Piece { span, step }))
            }
            (Role::Syntax, Role::Operand) => Some(fixed(text)),
            _ => None,
        }
    }

    /// How many of the tokens `after` the word `token` it may take for its own, or run at once.
    fn doubtful_after(&self, token: &Token, after: &[Token]) -> usize {
        let word = self.lower(token);
        let resumes = |it: &Token| it.role == Role::Syntax && among(&self.lower(it), "] ]l");
        let parses = among(&word, MAY_PARSE) || words::takes_when_run(&word).is_some();
        match (token.role, self.glossary().own(&word)) {
            _ if self.acts(token).is_immediate => after.len(),
            (Role::Syntax, _) if word == "[" => {
                after.iter().position(resumes).unwrap_or(after.len())
            }
            (Role::Word, None | Some(Meaning::Unknown | Meaning::Acting(_))) if parses => {
                after.len().min(1)
            }
            (Role::Syntax, _) if !words::is_control(&word) && word != "]" => after.len().min(1),
            _ => 0,
        }
    }

    fn piece(&self, token: &Token) -> Option<Piece> {
        let text = token.text(self.reader.source);
        // In hexadecimal, `add` is a number only if no other file has made it a word.
        let may_be_word = text.trim_start_matches('-').starts_with(char::is_alphabetic);
        let step = match token.role {
            Role::Number(Number::Integer(_)) if !may_be_word && !self.glossary().has(text) => {
                Operation::literal(text).into()
            }
            Role::Word => self.glossary().step(text)?,
            _ => return None,
        };
        Some(Piece { span: token.span.clone(), step })
    }
}

/// A string, or a word with the name that it takes.
fn fixed(text: &str) -> Part {
    (FORTH.text_operation)(text).map_or(Part::Unknown, |operation| Part::Fixed(operation.into()))
}
