//! Forth and Factor: numbers, the return stack, and colon definitions.

use rustc_hash::FxHashSet;

use super::file::Statements;
use super::{Dialect, Reader};
use crate::error::{Error, excerpt};
use crate::rules::DIP;
use crate::syntax::{Kind, Lexeme};

/// Forth's words that take a number, and the schemes that they are: `2 pick` is `peek2`.
pub(super) const INDEXED: [(&str, &str); 2] = [("pick", "peek"), ("roll", "dig")];

/// The other words of the return stack, by what they do.
const PHRASES: [(&str, &str); 6] = [
    ("r@", "r> dup >r"),
    ("rdrop", "r> drop"),
    ("2>r", "swap >r >r"),
    ("2r>", "r> r> swap"),
    ("2r@", "r> r> 2dup >r >r swap"),
    ("2rdrop", "r> r> 2drop"),
];

/// Control flow and compile-time words: as inert words they would misplace what lies between them.
const FORTH_SYNTAX: &str = "if else then endif do ?do loop +loop leave unloop begin until while \
    repeat again case of endof endcase exit does> literal [: ;] { {: locals| [if] [else] [then] \
    [defined] [undefined] immediate :noname";

pub(super) fn is_forth_syntax(word: &str) -> bool {
    FORTH_SYNTAX.split(' ').any(|syntax| syntax == word)
}

/// Parsing words: locals, fry, literal collections, and the likes of `CHAR:`.
pub(super) fn is_factor_syntax(word: &str) -> bool {
    let parses = word.ends_with(['{', '[', '(']) || word.len() > 1 && word.ends_with(':');
    parses && !word.starts_with('"') || ["\\", "[|", "[let", ":>"].contains(&word)
}

pub(super) fn is_number(word: &str) -> bool {
    let digits = word.strip_prefix('-').unwrap_or(word);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

impl Reader<'_> {
    /// Makes an item of each number, and in Forth a quotation of each `>r X r>`.
    pub(super) fn stack_syntax(&self, lexemes: Vec<Lexeme>) -> Result<Vec<Lexeme>, Error> {
        let forth = self.dialect == Dialect::Forth;
        let mut out = Vec::with_capacity(lexemes.len());
        // The brackets and each `>r` that are still open, and whether it is a `>r`.
        let mut open: Vec<(Lexeme, bool)> = Vec::new();
        let unmatched = |lexeme: &Lexeme| {
            let word = excerpt(&self.source[lexeme.span.clone()]);
            self.fail(lexeme, format!("this `{word}` leaves the return stack unbalanced"))
                .with_help("every `>r` needs a later `r>`")
        };
        let mut lexemes = lexemes.into_iter().peekable();
        while let Some(lexeme) = lexemes.next() {
            let word = lexeme.spelling().map(|word| self.dialect.folded(word)).unwrap_or_default();
            let made = |kind| lexeme.standing_for(kind);
            if is_number(&word) {
                let next = lexemes.peek().and_then(Lexeme::spelling).map(str::to_lowercase);
                let index = word.parse::<u64>().ok().filter(|_| forth);
                let scheme = INDEXED.iter().find(|(taker, _)| Some(*taker) == next.as_deref());
                if let (Some(index), Some((_, stem))) = (index, scheme) {
                    let mut indexed = made(Kind::Word(format!("{stem}{index}").into()));
                    indexed.span.end = lexemes.next().map_or(0, |taker| taker.span.end);
                    out.push(indexed);
                } else {
                    out.extend([Kind::Open('['), lexeme.kind.clone(), Kind::Close(']')].map(made));
                }
            } else if forth && word.contains('r') && self.dialect.is_keyword(&word) {
                let phrase = PHRASES.iter().find(|(name, _)| *name == word);
                for part in phrase.map_or(&*word, |(_, phrase)| phrase).split(' ') {
                    match part {
                        ">r" => {
                            open.push((lexeme.clone(), true));
                            out.push(made(Kind::Open('[')));
                        }
                        "r>" => {
                            open.pop_if(|(_, moved)| *moved).ok_or_else(|| unmatched(&lexeme))?;
                            out.extend([Kind::Close(']'), Kind::Word(DIP.into())].map(made));
                        }
                        part => out.push(made(Kind::Word(self.word(&part.into())))),
                    }
                }
            } else {
                match (&lexeme.kind, open.last()) {
                    (Kind::Close(_) | Kind::Equals, Some((moved, true))) => {
                        return Err(unmatched(moved).into());
                    }
                    (Kind::Close(_), _) => drop(open.pop()),
                    (Kind::Open(_), _) => open.push((lexeme.clone(), false)),
                    _ => {}
                }
                out.push(lexeme);
            }
        }
        match open.iter().find(|(_, moved)| *moved) {
            Some((moved, _)) => Err(unmatched(moved).into()),
            None => Ok(out),
        }
    }

    /// Reads `: name … ;`, and equations between the definitions.
    pub(super) fn colon_definitions(
        &self,
        mut rest: &[Lexeme],
        out: &mut Statements,
    ) -> Result<(), Error> {
        let forth = self.dialect == Dialect::Forth;
        let key =
            |lexeme: &Lexeme| lexeme.spelling().map(|word| self.dialect.folded(word).into_owned());
        let opens = |lexeme: &Lexeme| match lexeme.spelling() {
            Some(":") => true,
            Some(word) if forth => word.eq_ignore_ascii_case(":noname"),
            Some(word) => ["USING:", "::", "M:", "M::", "MACRO:", "MEMO:", "SYNTAX:", "TUPLE:"]
                .contains(&word),
            None => false,
        };
        // The words that earlier definitions use.
        let mut used: FxHashSet<String> = FxHashSet::default();
        loop {
            let start = rest.iter().position(opens).unwrap_or(rest.len());
            for chain in crate::syntax::chains(&rest[..start]) {
                let declares = |word| FACTOR_DECLARATIONS.contains(&word);
                if forth || !chain[0].spelling().is_some_and(declares) {
                    out.equation_or_program(self, chain);
                }
            }
            let Some((colon, after)) = rest[start..].split_first() else { return Ok(()) };
            let Some(end) = after.iter().position(|lexeme| lexeme.spelling() == Some(";")) else {
                return Err(self.fail(colon, "this definition has no `;`").into());
            };
            rest = &after[end + 1..];
            let mut inside = after[..end].iter().filter(|lexeme| lexeme.kind != Kind::Newline);
            match colon.spelling() {
                Some(":") => {}
                Some("USING:") => continue,
                other => {
                    out.skip(colon, format!("`{}` is not supported", other.unwrap_or("")), None);
                    continue;
                }
            }
            let Some(name) = inside.next().filter(|name| matches!(name.kind, Kind::Word(_))) else {
                return Err(self.fail(colon, "this definition has no name").into());
            };
            let mut body: Vec<Lexeme> = inside.cloned().collect();
            if let Some(inner) = body.iter().find(|lexeme| lexeme.spelling() == Some(":")) {
                return Err(self.fail(inner, "the definition before this one has no `;`").into());
            }
            if forth {
                // Forth binds a word when it compiles a use of it, and rules bind it when they fire.
                used.extend(body.iter().filter_map(key));
                if key(name).is_some_and(|name| used.contains(&name)) {
                    let construct = "redefining a word that a definition uses is not supported";
                    out.skip(name, construct.into(), Some(name));
                    continue;
                }
                for lexeme in
                    body.iter_mut().filter(|lexeme| key(lexeme).as_deref() == Some("recurse"))
                {
                    lexeme.kind = name.kind.clone();
                }
                if !self.is_balanced(&body) {
                    let construct = "an unbalanced return stack is not supported";
                    out.skip(name, construct.into(), Some(name));
                    continue;
                }
            }
            out.definition(self, Vec::new(), name, body);
        }
    }

    fn is_balanced(&self, body: &[Lexeme]) -> bool {
        // A quiet reader, as finding the place of an error takes a pass over the source.
        let unplaced = |lexeme: &Lexeme| Lexeme { span: 0..0, ..lexeme.clone() };
        body.iter().any(|lexeme| self.is_unsupported(lexeme))
            || Reader::new(self.dialect, "", self.rules)
                .stack_syntax(body.iter().map(unplaced).collect())
                .is_ok()
    }
}

/// Lines that start with these change nothing about what a word does.
const FACTOR_DECLARATIONS: [&str; 9] = [
    "IN:",
    "USE:",
    "DEFER:",
    "<PRIVATE",
    "PRIVATE>",
    "inline",
    "recursive",
    "foldable",
    "flushable",
];
