//! Forth's and Factor's files: `: name … ;`, and equations between the definitions.

use rustc_hash::FxHashSet;

use super::file::Statements;
use super::{Dialect, Reader};
use crate::error::{Error, excerpt};
use crate::syntax::{Kind, Lexeme, chains};

/// Factor's words that read on to a `;`.
const FACTOR_DEFINERS: &str = ": :: USING: M: M:: MACRO: MEMO: SYNTAX: TUPLE: TYPED: UNION: ERROR:";
/// Lines that start with these change nothing about what a word does.
const FACTOR_DECLARATIONS: &str =
    "IN: USE: DEFER: <PRIVATE PRIVATE> inline recursive foldable flushable";

impl Reader<'_> {
    pub(super) fn colon_definitions(
        &self,
        mut rest: &[Lexeme],
        out: &mut Statements,
    ) -> Result<(), Error> {
        let forth = self.dialect == Dialect::Forth;
        let (definers, declarations) =
            if forth { (": :noname", "") } else { (FACTOR_DEFINERS, FACTOR_DECLARATIONS) };
        let mut used = FxHashSet::default();
        // How many of Forth's `[if]` are open.
        let mut conditions = 0usize;
        loop {
            let start =
                rest.iter().position(|lexeme| self.is(lexeme, definers)).unwrap_or(rest.len());
            for lexeme in &rest[..start] {
                conditions += usize::from(self.is(lexeme, "[if] [ifdef] [ifundef]"));
                conditions =
                    conditions.saturating_sub(usize::from(self.is(lexeme, "[then] [endif]")));
            }
            for chain in chains(&rest[..start]).filter(|chain| !self.is(&chain[0], declarations)) {
                out.equation_or_program(self, chain);
            }
            let Some((colon, after)) = rest[start..].split_first() else { return Ok(()) };
            let Some(end) = after.iter().position(|lexeme| self.is(lexeme, ";")) else {
                return Err(self.fail(colon, "this definition has no `;`").into());
            };
            rest = &after[end + 1..];
            if !self.is(colon, ":") {
                if !self.is(colon, "USING:") {
                    let definer = excerpt(&self.source[colon.span.clone()]);
                    out.skip(colon, format!("`{definer}` is not supported"), None);
                }
                continue;
            }
            let mut inside = after[..end].iter().filter(|lexeme| lexeme.kind != Kind::Newline);
            let Some(name) = inside.next() else {
                return Err(self.fail(colon, "this definition has no name").into());
            };
            let mut body: Vec<Lexeme> = inside.cloned().collect();
            if let Some(pair) = after[..end]
                .windows(2)
                .find(|pair| pair[0].kind == Kind::Newline && self.is(&pair[1], ":"))
            {
                return Err(self
                    .fail(&pair[1], "the definition before this one has no `;`")
                    .into());
            }
            let is_syntax = |lexeme: &Lexeme| {
                lexeme.kind == Kind::Equals
                    || lexeme.spelling().is_some_and(|word| self.dialect.is_keyword(word))
            };
            let obstacle = if is_syntax(name) || !matches!(name.kind, Kind::Word(_)) {
                Some((name, "defining syntax"))
            } else if let Some(inner) =
                body.iter().find(|lexeme| self.is(lexeme, ":") || lexeme.kind == Kind::Equals)
            {
                Some((inner, "a definition inside another"))
            } else if !forth {
                None
            } else if conditions > 0 {
                Some((name, "a definition inside `[if]`"))
            } else if let Some(mark) = rest.first().filter(|next| self.is(next, "immediate")) {
                Some((mark, "`immediate`"))
            } else {
                self.forth_obstacle(name, &body, &mut used)
            };
            if let Some((at, construct)) = obstacle {
                out.skip(at, format!("{construct} is not supported"), Some(name));
                continue;
            }
            for lexeme in body.iter_mut().filter(|lexeme| forth && self.is(lexeme, "recurse")) {
                lexeme.kind = name.kind.clone();
            }
            out.definition(self, Vec::new(), name, body);
        }
    }

    /// Whether `lexeme` is one of `words`, which have spaces between them.
    fn is(&self, lexeme: &Lexeme, words: &str) -> bool {
        let spelling = lexeme.spelling().map(|word| self.dialect.folded(word));
        spelling.is_some_and(|spelling| words.split(' ').any(|word| word == spelling))
    }

    /// What would make a rule mean something else than this definition does in Forth.
    /// `used` gathers the words of all bodies so far.
    fn forth_obstacle<'l>(
        &self,
        name: &'l Lexeme,
        body: &'l [Lexeme],
        used: &mut FxHashSet<String>,
    ) -> Option<(&'l Lexeme, &'static str)> {
        let key =
            |lexeme: &Lexeme| lexeme.spelling().map(|word| self.dialect.folded(word).into_owned());
        used.extend(body.iter().filter_map(key));
        if body.iter().any(|lexeme| self.is_unsupported(lexeme)) {
            // That construct is the one to name.
            return None;
        }
        // Forth binds a word when it compiles a use of it, and a rule binds it when it fires.
        if key(name).is_some_and(|name| used.contains(&name)) {
            return Some((name, "redefining a word that a definition uses"));
        }
        if let Some(bracket) =
            body.iter().find(|lexeme| matches!(lexeme.kind, Kind::Open(_) | Kind::Close(_)))
        {
            return Some((bracket, "a bracket in a definition"));
        }
        // With no source, as finding the place of an error takes a pass over it.
        let unplaced = body.iter().map(|lexeme| Lexeme { span: 0..0, ..lexeme.clone() }).collect();
        let balanced = Reader::new(self.dialect, "", self.rules).stack_syntax(unplaced).is_ok();
        (!balanced).then_some((name, "an unbalanced return stack"))
    }
}
