//! Forth's numbers, `N pick` and the return stack, as terms and back.

use rustc_hash::FxHashSet;

use super::number::Radix;
use super::{FORTH, number};
use crate::calculus::rules::{DIP, FETCH, USER};
use crate::calculus::syntax::{Kind, Lexeme, Piece, barred, poll_reading, print_with};
use crate::calculus::term::{Term, Token, partners};
use crate::languages::Reader;
use crate::languages::common::notation::literals::are_digits;
use crate::languages::common::notation::overrides::Overrides;
use crate::languages::common::notation::{literals, locals};
use crate::languages::common::source::Number;
use crate::support::error::{Error, excerpt};
use crate::support::name::Name;

/// The words of the return stack, by what they do.
const PHRASES: [(&str, &str); 8] = [
    (">r", ">r"),
    ("r>", "r>"),
    ("r@", "r> dup >r"),
    ("rdrop", "r> drop"),
    ("2>r", "swap >r >r"),
    ("2r>", "r> r> swap"),
    ("2r@", "r> r> 2dup >r >r swap"),
    ("2rdrop", "r> r> 2drop"),
];

/// What a phrase uses in place of a word that the user has defined anew.
const STAND_INS: [(&str, &str); 5] = [
    ("dup", FETCH),
    ("drop", "rep0"),
    ("swap", "dig1"),
    ("2dup", "peek1 peek1"),
    ("2drop", "rep0 rep0"),
];

pub(super) fn reserves(word: &str) -> bool {
    let is_member = |(_, stem): &(&str, &str)| {
        word.strip_prefix(stem).is_some_and(|index| are_digits(index, 10))
    };
    word == DIP || word == "rep0" || FORTH.indexed.iter().any(is_member)
}

fn phrase(reader: &Reader, lexeme: &Lexeme) -> Option<&'static str> {
    let word = reader.dialect.folded(lexeme.spelling()?);
    PHRASES.iter().find(|(name, _)| *name == word).map(|(_, phrase)| *phrase)
}

/// The word of the return stack that has no partner, if there is one.
pub(super) fn unbalanced<'l>(reader: &Reader, lexemes: &'l [Lexeme]) -> Option<&'l Lexeme> {
    // The brackets and each `>r` that are still open, and whether it is a `>r`.
    let mut open: Vec<(&Lexeme, bool)> = Vec::new();
    for lexeme in lexemes {
        match (&lexeme.kind, open.last()) {
            (Kind::Close(_) | Kind::Equals, Some((moved, true))) => return Some(moved),
            (Kind::Close(_), _) => drop(open.pop()),
            (Kind::Open(_), _) => open.push((lexeme, false)),
            _ => {}
        }
        for part in phrase(reader, lexeme).unwrap_or_default().split(' ') {
            match part {
                ">r" => open.push((lexeme, true)),
                "r>" if open.pop_if(|(_, moved)| *moved).is_none() => return Some(lexeme),
                _ => {}
            }
        }
    }
    open.iter().find(|(_, moved)| *moved).map(|(lexeme, _)| *lexeme)
}

/// Makes an item of each number, a word of each `N pick`, and a quotation of each `>r X r>`.
pub(super) fn lower(reader: &Reader, lexemes: Vec<Lexeme>) -> Result<Vec<Lexeme>, Error> {
    let held = |lexeme: &Lexeme| {
        let parts = phrase(reader, lexeme).unwrap_or_default().split(' ');
        parts.map(|part| i64::from(part == ">r") - i64::from(part == "r>")).sum()
    };
    let lexemes = locals::lower(reader, lexemes, held)?;
    if let Some(lexeme) = unbalanced(reader, &lexemes) {
        let word = excerpt(&reader.source[lexeme.span.clone()]);
        let error =
            reader.fail(lexeme, format!("this `{word}` leaves the return stack unbalanced"));
        return Err(error.with_help("every `>r` needs a later `r>`").into());
    }
    let mut out: Vec<Lexeme> = Vec::with_capacity(lexemes.len());
    for lexeme in numbers(reader, lexemes)? {
        poll_reading(reader.source)?;
        let made = |kind| lexeme.standing_for(kind);
        if let Some(word) = indexed(reader, &out, &lexeme) {
            let span = out[out.len() - 3].span.start..lexeme.span.end;
            out.truncate(out.len() - 3);
            out.push(Lexeme { span, ..made(Kind::Word(word)) });
            continue;
        }
        let Some(phrase) = phrase(reader, &lexeme) else {
            out.push(lexeme);
            continue;
        };
        for part in phrase.split(' ') {
            let word = reader.word(&part.into());
            let is_replaced = reader.is_users(part) || reader.rules.has_loaded(&word);
            match (part, STAND_INS.iter().find(|(name, _)| *name == part && is_replaced)) {
                (">r", _) => out.push(made(Kind::Open('['))),
                ("r>", _) => out.extend([Kind::Close(']'), Kind::Word(DIP.into())].map(made)),
                (_, Some((_, words))) => {
                    out.extend(words.split(' ').map(|word| made(Kind::Word(word.into()))));
                }
                _ => out.push(made(Kind::Word(word))),
            }
        }
    }
    Ok(out)
}

/// `peek2`, if `before` ends with the number 2 and `taker` is Forth's own `pick`.
fn indexed(reader: &Reader, before: &[Lexeme], taker: &Lexeme) -> Option<Name> {
    let [.., open, index, close] = before else { return None };
    let (Kind::Open(_), Kind::Word(index), Kind::Close(_), true) =
        (&open.kind, &index.kind, &close.kind, close.verbatim)
    else {
        return None;
    };
    let taker = reader.dialect.folded(taker.spelling()?);
    let (_, stem) = FORTH.indexed.iter().find(|(name, _)| *name == taker)?;
    let index: u64 = index.parse().ok().filter(|_| !reader.is_users(&taker))?;
    Some(format!("{stem}{index}").into())
}

/// Makes an item of each number, read in the radix that the words before it set.
fn numbers(reader: &Reader, lexemes: Vec<Lexeme>) -> Result<Vec<Lexeme>, Error> {
    let mut out = Vec::with_capacity(lexemes.len());
    let (mut radix, mut previous) = (Radix::DECIMAL, String::new());
    let mut variables: FxHashSet<String> = FxHashSet::default();
    for lexeme in lexemes {
        poll_reading(reader.source)?;
        if let Kind::Bind(name) = &lexeme.kind {
            variables.insert(name.to_lowercase());
        }
        let word = lexeme.spelling().unwrap_or_default();
        let lower = word.to_lowercase();
        radix = Radix::set_by(&previous, &lower).unwrap_or(radix);
        let is_name = reader.is_users(&lower)
            || variables.contains(&lower) && !word.starts_with(|c: char| !c.is_alphabetic());
        match number::item(word, radix).filter(|_| !is_name) {
            Some(number) => out.extend(literals::item(&lexeme, &number)),
            None if !is_name && number::number(word, radix) == Some(Number::UnknownRadix) => {
                let error = reader.fail(&lexeme, "the radix of this number is not known");
                return Err(error.with_help("give it a prefix: `#10`, `$10` or `%10`").into());
            }
            None => out.push(lexeme),
        }
        previous = lower;
    }
    Ok(out)
}

pub(super) fn overrides(reader: &Reader, term: &Term) -> Overrides {
    let (tokens, partner) = (term.tokens(), partners(term.tokens()));
    let word = |at: usize| match tokens.get(at) {
        Some(Token::Word(word)) => &**word,
        _ => "",
    };
    let is_taker = |word: &str| {
        FORTH.indexed.iter().any(|(taker, _)| *taker == word) && !reader.is_users(word)
    };
    let mut overrides = Overrides::default();
    // A variable that is called `hex` must not be read as the word.
    if term.has_lambda() {
        print_with(term, 0..0, |_, at, piece| {
            if let (Token::Var(_), Piece::Name(name, _)) = (&tokens[at], piece)
                && number::concerns_radix(name)
            {
                overrides.insert(at, &barred(name));
            }
            0
        });
    }
    // Whether a bracket is written right beside the tokens `first..=last`. It would join `[char] x`.
    let touches_bracket = |first: usize, last: usize| {
        let is_written = |close: usize| word(close + 1) != DIP;
        first > 0 && tokens[first - 1] == Token::Open && is_written(partner[first - 1])
            || tokens.get(last + 1) == Some(&Token::Close) && is_written(last + 1)
    };
    let mut radix = Radix::DECIMAL;
    for (at, token) in tokens.iter().enumerate() {
        let end = partner[at];
        let numeral = |decimal: &str| match decimal.parse() {
            Ok(value) => Some(radix.write(value)).filter(|text| !reader.is_users(text)),
            Err(_) => (radix == Radix::DECIMAL).then(|| decimal.to_owned()),
        };
        let as_given = |decimal: &str| {
            let text = literals::given(reader, decimal).filter(|_| !touches_bracket(at, end))?;
            // Where the radix has changed, a prefix makes the number right in a definition too.
            let spellings = [text.to_owned(), format!("#{decimal}")];
            spellings.into_iter().find(|it| number::item(it, radix).is_some_and(|it| it == decimal))
        };
        match token {
            Token::Open if word(end + 1) == DIP => {
                if !overrides.contains(at) {
                    overrides.insert(at, ">r");
                }
                let reopens = tokens.get(end + 3) == Some(&Token::Open);
                if word(end + 2) == FETCH && reopens && word(partner[end + 3] + 1) == DIP {
                    overrides.insert_from(end, &["", "r@", "", ""]);
                } else {
                    overrides.insert_from(end, &["", "r>"]);
                }
            }
            Token::Open => {
                let literal = literals::literal(reader, &tokens[at..]);
                if let Some(text) = literal.and_then(|it| as_given(it).or_else(|| numeral(it))) {
                    overrides.insert_from(at, &["", &text, ""]);
                    if is_taker(word(end + 1)) {
                        overrides.insert(end + 1, &barred(word(end + 1)));
                    }
                }
            }
            Token::Word(_) if overrides.contains(at) => {}
            Token::Word(name) => {
                let bare = name.strip_prefix(USER).unwrap_or(name);
                if let Some((index, taker)) = reader.indexed_word(name) {
                    numeral(index)
                        .inspect(|index| overrides.insert(at, &format!("{index} {taker}")));
                } else if radix != Radix::DECIMAL && number::number(bare, radix).is_some() {
                    overrides.insert(at, &barred(name));
                } else if name.contains(' ') && !touches_bracket(at, at) && takes_text(name) {
                    overrides.insert(at, name);
                }
                radix = Radix::set_by(word(at.wrapping_sub(1)), name).unwrap_or(radix);
            }
            _ => {}
        }
    }
    overrides
}

/// Whether `name` is a word with the text that it takes, such as `[char] x`, and reads back as one.
fn takes_text(name: &str) -> bool {
    let text = format!("{name} x");
    let lexemes = FORTH.style.lex(&text, 0..text.len()).unwrap_or_default();
    (FORTH.text_operation)(name).is_some()
        && lexemes.len() == 2
        && lexemes[0].spelling() == Some(name)
}
