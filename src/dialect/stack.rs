//! Forth and Factor: numbers, the return stack, and the syntax that has no meaning here.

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
    [ifdef] [ifundef] [endif] [defined] [undefined] immediate :noname";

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
}
