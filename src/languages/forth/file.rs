//! Forth's files: colon definitions, tests, and equations between them.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::number::keep_radix;
use super::{FORTH, stack, words};
use crate::calculus::syntax::{Kind, Lexeme, poll_reading};
use crate::languages::Reader;
use crate::languages::common::notation::colon::TopLevel;
use crate::languages::common::notation::literals;
use crate::languages::common::notation::statements::{Purpose, Statements, Unsupported};
use crate::languages::common::source::{
    Definition, Number, Part, Role, SourceFile, Token, among, parts,
};
use crate::support::error::{Error, excerpt};

struct File<'a> {
    reader: &'a Reader<'a>,
    top_level: TopLevel<'a>,
    /// The words in the definitions that were kept, each with its places: the index of a chain, and
    /// of a lexeme in it. These sets hold lower case.
    used: FxHashMap<String, Vec<(usize, usize)>>,
    /// The words of the definitions that were kept.
    kept: FxHashSet<String>,
    /// The words whose rule is not their meaning any more, as a new definition was left out.
    stale: FxHashSet<String>,
    /// The tokens so far of a test, which may have definitions inside it.
    test: Vec<Token>,
}

pub(super) fn statements(
    reader: &Reader,
    file: &SourceFile,
    out: &mut Statements,
) -> Result<(), Error> {
    let tokens = file.tokens.as_ref().map_err(Error::clone)?;
    let starts_test = |token: &Token| token.text(reader.source).eq_ignore_ascii_case("t{");
    let Some(top_level) = TopLevel::new(reader, tokens, starts_test, out)? else { return Ok(()) };
    let (used, kept, stale) = Default::default();
    let mut file = File { reader, top_level, used, kept, stale, test: Vec::new() };
    let parts = parts(tokens);
    for (at, part) in parts.iter().enumerate() {
        poll_reading(reader.source)?;
        match (part, parts.get(at + 1)) {
            (Part::Between(tokens), _) => file.between(tokens, out)?,
            (Part::Definition(definition), Some(Part::Between(after))) => {
                file.definition(definition, after, out);
            }
            (Part::Definition(definition), _) => file.definition(definition, &[], out),
        }
    }
    match file.test.first() {
        Some(start) => {
            Err(reader.fail_at(&start.span, "this test has no `}T`").unfinished().into())
        }
        None => Ok(()),
    }
}

impl File<'_> {
    fn lower(&self, token: &Token) -> String {
        token.text(self.reader.source).to_lowercase()
    }

    fn between(&mut self, tokens: &[Token], out: &mut Statements) -> Result<(), Error> {
        let mut rest = Vec::new();
        for (at, token) in tokens.iter().enumerate() {
            poll_reading(self.reader.source)?;
            let word = if token.role == Role::Comment { String::new() } else { self.lower(token) };
            if token.role == Role::Name {
                self.leave_out(&word, out);
            }
            let is_code = matches!(token.role, Role::Word | Role::Syntax);
            if token.role == Role::Skipped {
                out.skip(token.span.clone(), "this text inside `[if]` is not compiled", None);
            } else if self.test.is_empty() && !(is_code && self.opens_test(&word, &tokens[at..])) {
                rest.push(token.clone());
            } else if is_code && (word == "}" || word.ends_with("}t")) {
                let test = std::mem::take(&mut self.test);
                self.claim(&test, token, out);
            } else {
                self.test.push(token.clone());
            }
        }
        self.top_level.read(&rest, out)
    }

    /// Older tests have bare braces, which only their arrow tells from other uses.
    fn opens_test(&self, word: &str, tokens: &[Token]) -> bool {
        let texts = tokens[1..].iter().map(|token| token.text(self.reader.source));
        let mut marks = texts.filter(|text| among(text, "{ -> }"));
        word == "t{" || word == "{" && marks.next() == Some("->") && marks.next() == Some("}")
    }

    /// `T{ program -> results }T`, without its last token.
    fn claim(&self, test: &[Token], last: &Token, out: &mut Statements) {
        let span = test[0].span.start..last.span.end;
        let arrow = test.iter().position(|token| token.text(self.reader.source) == "->");
        let sides = || {
            let arrow = arrow.ok_or_else(|| Unsupported::new(&span, "a test with no `->`"))?;
            if test[0].conditional {
                return Err(Unsupported::new(&test[0].span, "a test inside `[if]`"));
            }
            if !among(&self.lower(last), "}t }") {
                return Err(Unsupported::word(self.reader, &last.span));
            }
            Ok([self.program(&test[1..arrow])?, self.program(&test[arrow + 1..])?])
        };
        out.test(span.clone(), sides());
    }

    fn definition(&mut self, definition: &Definition, after: &[Token], out: &mut Statements) {
        let Some(name) = definition.name else {
            return out.leave_out(Unsupported::word(self.reader, &definition.start.span), None);
        };
        let key = self.lower(name);
        let name = Lexeme::word(name.text(self.reader.source), name.span.clone());
        match self.body(definition, &name, after) {
            Ok(mut body) => {
                let name = Lexeme::word(&key, name.span);
                for lexeme in &mut body {
                    if lexeme.spelling().is_some_and(|word| word.eq_ignore_ascii_case("recurse")) {
                        lexeme.kind = name.kind.clone();
                    }
                }
                self.set_earlier_uses_apart(&key, out);
                let chain = out.chains.len();
                out.definition(self.reader, Vec::new(), &name, body);
                self.note_uses(chain, &key, out);
                self.stale.remove(&key);
                self.kept.insert(key);
            }
            Err(unsupported) => {
                self.leave_out(&key, out);
                out.leave_out(unsupported, Some(&name));
            }
        }
    }

    /// Notes the words that the definition of `name` uses, which is the chain at index `chain`.
    fn note_uses(&mut self, chain: usize, name: &str, out: &Statements) {
        let mut bound = FxHashSet::from_iter([name.to_owned()]);
        for (at, lexeme) in out.chains.get(chain).iter().flat_map(|it| &it.lexemes).enumerate() {
            if let Kind::Bind(variable) = &lexeme.kind {
                bound.insert(variable.to_lowercase());
            }
            if let Some(word) =
                lexeme.spelling().map(str::to_lowercase).filter(|it| !bound.contains(it))
            {
                self.used.entry(word).or_default().push((chain, at));
            }
        }
    }

    /// A use of `word` above its first definition means a word from elsewhere. It gets a name of its
    /// own, so that the new rule does not reach it.
    fn set_earlier_uses_apart(&mut self, word: &str, out: &mut Statements) {
        for (chain, at) in self.used.remove(word).unwrap_or_default() {
            let lexeme = &mut out.chains[chain].lexemes[at];
            *lexeme = lexeme.standing_for(Kind::Word(format!("earlier:{word}").into()));
            let span = lexeme.span.clone();
            out.note(span, "this word is defined only below, so here it has no rule");
        }
    }

    fn has_meaning(&self, word: &str) -> bool {
        let reader = self.reader;
        self.kept.contains(word)
            || reader.rules.defines(&reader.word(&word.into()))
            || reader.dialect.is_keyword(word)
            || FORTH.indexed.iter().any(|(taker, _)| *taker == word)
    }

    fn is_operation(&self, word: &str) -> bool {
        self.reader.operation(&self.reader.word(&word.into())).is_some()
    }

    /// Notes that `word` has a new meaning that no rule will have.
    fn leave_out(&mut self, word: &str, out: &Statements) {
        // In a rule an operation is only a name, but a test would compute with its standard meaning.
        if self.has_meaning(word) || out.purpose == Purpose::Claims && self.is_operation(word) {
            self.stale.insert(word.to_owned());
        }
    }

    /// The body of a definition, unless as a rule it would mean something else than in Forth.
    fn body(
        &self,
        definition: &Definition,
        name: &Lexeme,
        after: &[Token],
    ) -> Result<Vec<Lexeme>, Unsupported> {
        let key = self.reader.source[name.span.clone()].to_lowercase();
        let refuse = |span: &Range<usize>, construct| Err(Unsupported::new(span, construct));
        let consumes = words::comment(&key).or(words::string(&key)).or(words::takes_at_once(&key));
        if self.reader.dialect.is_keyword(&key) || words::is_control(&key) || consumes.is_some() {
            return refuse(&name.span, "defining syntax");
        }
        if definition.start.conditional {
            return refuse(&name.span, "a definition inside `[if]`");
        }
        let mut marks = after.iter().take_while(|token| token.role != Role::Name);
        if let Some(mark) = marks.find(|token| self.lower(token) == "immediate") {
            return refuse(&mark.span, "`immediate`");
        }
        let body = self.program(definition.body)?;
        match definition.end {
            Some(end) if end.text(self.reader.source) == ";" => {}
            Some(end) => return Err(Unsupported::word(self.reader, &end.span)),
            None => return refuse(&name.span, "a definition that no `;` ends"),
        }
        // Forth binds a word when it compiles a use of it, and a rule binds it when it fires.
        let is_own = |lexeme: &Lexeme| lexeme.spelling().is_some_and(|it| it.to_lowercase() == key);
        let is_in_use =
            self.used.contains_key(&key) && (self.has_meaning(&key) || self.is_operation(&key));
        if is_in_use || body.iter().any(is_own) {
            return refuse(&name.span, "redefining a word that a definition uses");
        }
        Ok(body)
    }

    /// Straight-line code as lexemes, with its numbers already items.
    fn program(&self, tokens: &[Token]) -> Result<Vec<Lexeme>, Unsupported> {
        let (reader, source) = (self.reader, self.reader.source);
        let (mut out, mut bound) = (Vec::new(), FxHashSet::default());
        let mut rest = tokens;
        while let Some((token, after)) = rest.split_first() {
            let (word, text) = (self.lower(token), token.text(source));
            let mut lexeme = Lexeme::word(text, token.span.clone());
            let taken = match (token.role, after.first()) {
                (Role::Comment, _) => 1,
                (Role::Number(Number::Integer(value)), _) => {
                    out.extend(literals::item(&lexeme, &value.to_string()));
                    1
                }
                (Role::Number(Number::UnknownRadix), _) => {
                    return Err(Unsupported::new(&token.span, "a number in an unknown radix"));
                }
                (Role::Number(_) | Role::String, _) => {
                    out.push(lexeme.standing_for(lexeme.kind.clone()));
                    1
                }
                (Role::Syntax, Some(operand))
                    if operand.role == Role::Operand && among(&word, words::NAME_AT_ONCE) =>
                {
                    let span = token.span.start..operand.span.end;
                    out.push(Lexeme::word(&source[span.clone()], span));
                    2
                }
                (Role::Syntax, _) if word.contains(['[', ']']) && !words::is_control(&word) => {
                    return Err(Unsupported::new(&token.span, "a bracket in a definition"));
                }
                (Role::Word, _) if self.stale.contains(&word) => {
                    let construct = format!("the new meaning of `{}`", excerpt(text));
                    return Err(Unsupported::new(&token.span, &construct));
                }
                (Role::Word, _) if among(&word, ": ;") => {
                    return Err(Unsupported::new(&token.span, "a definition inside another"));
                }
                (Role::Word, _) => {
                    self.top_level.notation(rest, &mut bound, &mut out).unwrap_or_else(|| {
                        keep_radix(&mut lexeme);
                        // A word that the file defines is no number, whatever it looks like.
                        let is_numeral = (FORTH.item)(text).is_some();
                        out.push(if is_numeral {
                            lexeme.standing_for(Kind::Word(word.into()))
                        } else {
                            lexeme
                        });
                        1
                    })
                }
                _ => return Err(Unsupported::word(reader, &token.span)),
            };
            rest = &rest[taken..];
        }
        match stack::unbalanced(reader, &out) {
            Some(lexeme) => Err(Unsupported::new(&lexeme.span, "an unbalanced return stack")),
            None => Ok(out),
        }
    }
}
