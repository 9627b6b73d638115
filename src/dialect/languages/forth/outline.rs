//! The straight-line code of a Forth file.
//!
//! A word that the file defines is not the standard one anywhere in the file: above its definition
//! the system may lack it. Its effect is trusted only below the definition, and only if nothing
//! could put another word of that name in its way.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{self, Part};
use super::{FORTH, words};
use crate::dialect::Reader;
use crate::dialect::colon::{self, Definition};
use crate::dialect::outline::{Glossary, Meaning, Outline, Piece};
use crate::dialect::scan::{Number, Role, Token, among, starts_line};
use crate::error::Error;
use crate::schedule::{Kind, Operation, Step};
use crate::term::Name;

/// With these, which word a name stands for depends on more than the order of the definitions.
const SEARCH_ORDER: &str = "vocabulary wordlist definitions also only previous >order set-order \
    set-current class end-class forget marker";
/// In some systems these take the next word, even inside a definition.
const MAY_PARSE: &str = "compile ascii control defers addr -> => +> bind :: super postpone,";
/// These take a name, and do not define it.
const MENTIONS: &str = "' char comp' see is to +to [ifdef] [ifundef] [defined] [undefined]";

struct File<'a> {
    reader: &'a Reader<'a>,
    outline: &'a mut Outline,
    /// The words whose one definition in this file is the only meaning that they can have.
    trusted: FxHashSet<Name>,
}

pub(super) fn outline(reader: &Reader, outline: &mut Outline) -> Result<(), Error> {
    let tokens = reader.tokens()?;
    let parts = colon::parts(&tokens);
    let mut file = File { reader, outline, trusted: FxHashSet::default() };
    file.doubt_defined_words(&tokens, &parts);
    for (at, part) in parts.iter().enumerate() {
        match (part, parts.get(at + 1)) {
            (colon::Part::Between(tokens), _) => file.between(tokens),
            (colon::Part::Definition(definition), Some(colon::Part::Between(after))) => {
                file.definition(definition, after);
            }
            (colon::Part::Definition(definition), _) => file.definition(definition, &[]),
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

    /// Whether the token after `taker`, outside a definition, may be a name that it defines.
    fn may_define(&self, taker: &Token, name: &Token, next: Option<&Token>) -> bool {
        let source = self.reader.source;
        match (taker.role, name.role) {
            (Role::Syntax, Role::Operand) => !among(&self.lower(taker), MENTIONS),
            // A defining word from another file, as in `cell var count`.
            (Role::Word, Role::Word) => {
                let ends_line =
                    |it: &Token| it.role == Role::Comment || starts_line(source, it.span.start);
                let word = self.lower(name);
                !self.glossary().language().has(&self.lower(taker))
                    && matches!(self.glossary().language().word(&word), Some(Step::Operation(_)))
                    && word.chars().all(char::is_alphabetic)
                    && !starts_line(source, name.span.start)
                    && next.is_none_or(ends_line)
            }
            _ => false,
        }
    }

    fn doubt_defined_words(&mut self, tokens: &[Token], parts: &[colon::Part]) {
        let mut counts: FxHashMap<String, usize> = FxHashMap::default();
        for name in tokens.iter().filter(|token| token.role == Role::Name) {
            *counts.entry(self.lower(name)).or_default() += 1 + usize::from(name.conditional);
        }
        for part in parts {
            let colon::Part::Between(tokens) = part else { continue };
            for at in 1..tokens.len() {
                if self.may_define(&tokens[at - 1], &tokens[at], tokens.get(at + 1)) {
                    *counts.entry(self.lower(&tokens[at])).or_default() += 2;
                }
            }
        }
        let mentions = |words: &str| {
            let mut code =
                tokens.iter().filter(|it| !matches!(it.role, Role::Comment | Role::String));
            code.any(|token| among(&self.lower(token), words))
        };
        let (is_plain, assembles) = (!mentions(SEARCH_ORDER), mentions("assembler"));
        for (word, count) in counts {
            if count == 1 && is_plain && !self.glossary().has(&word) {
                self.trusted.insert(word.as_str().into());
            }
            self.outline.glossary.doubt(&word);
        }
        // An assembler has an `and`, a `0=` and more of its own.
        self.outline.glossary.doubt_where(|word| assembles && matches!(word, Step::Operation(_)));
    }

    fn trust(&mut self, step: Step) {
        if self.trusted.contains(step.name()) {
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

    fn definition(&mut self, definition: &Definition, after: &[Token]) {
        let name = definition.name.map(|name| Name::from(self.lower(name)));
        let marks = after.iter().take_while(|token| token.role != Role::Name);
        let is_immediate = marks.chain(definition.body).any(|it| self.lower(it) == "immediate");
        if let Some(name) = name.as_ref().filter(|_| is_immediate) {
            self.outline.glossary.define(name, Meaning::Parsing);
        }
        // With no end in sight, some of this may be run and not compiled.
        let Some(end) = definition.end else { return };
        let body = self.body(definition.body);
        let is_plain = !is_immediate && end.text(self.reader.source) == ";";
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
        let on_line = |it: &&Token| !starts_line(self.reader.source, it.span.start);
        let resumes = |it: &Token| it.role == Role::Syntax && among(&self.lower(it), "] ]l");
        let parses = among(&word, MAY_PARSE) || words::takes_when_run(&word).is_some();
        match (token.role, self.glossary().own(&word)) {
            (Role::Syntax, _) if word == "[" => {
                after.iter().position(resumes).unwrap_or(after.len())
            }
            // The scanner has seen no definition of this one, and so cannot tell what it takes.
            (Role::Word, Some(Meaning::Parsing)) => after.iter().take_while(on_line).count(),
            (Role::Word, None | Some(Meaning::Unknown)) if parses => after.len().min(1),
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
