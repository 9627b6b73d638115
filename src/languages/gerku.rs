//! Dentato's interpreter, gerku, with its definitions: `!def (@) (@) k = @2` and `!def z/2 = @1`.

use crate::calculus::syntax::{Kind, Lexeme, Special, Style, chains, poll_reading};
use crate::languages::common::notation::statements::Statements;
use crate::languages::common::source::{SourceFile, short_word};
use crate::languages::common::{Conventions, Description, FOREIGN, PLAIN};
use crate::languages::{Dialect, Reader};
use crate::support::error::{Error, excerpt};

pub(super) static GERKU: Description = Description {
    name: "gerku",
    title: "gerku",
    extensions: &["grk"],
    conventions: Conventions { definers: &["!def"], ..PLAIN.conventions },
    vocabulary: "gerku",
    same_words_as: Some(Dialect::Catcomb),
    keywords: &["!def"],
    unsupported: |word| word.starts_with('`'),
    style: &Style { brackets: "[](){}", symbols: |c| "@=".contains(c), special, ..FOREIGN },
    statements,
    lower: |_, lexemes| Ok(lexemes.into_iter().map(unbraced).collect()),
    owns_line: |line| short_word(line) == "!def",
    quotes: ["(", ")"],
    ..PLAIN
};

fn special(text: &str) -> Option<Special> {
    let digits = || text.bytes().skip(1).take_while(u8::is_ascii_digit).count();
    match text.as_bytes() {
        [b'@', ..] => Some(Special::Word(1 + digits())),
        [b'=', b'0', b'?', ..] => Some(Special::Word(3)),
        _ => None,
    }
}

/// Braces are quotations that reduce inside.
fn unbraced(lexeme: Lexeme) -> Lexeme {
    match lexeme.kind {
        Kind::Open('{') => Lexeme { kind: Kind::Open('['), ..lexeme },
        Kind::Close('}') => Lexeme { kind: Kind::Close(']'), ..lexeme },
        _ => lexeme,
    }
}

/// gerku itself stops at 9.
const MOST_PARAMETERS: usize = 99;

fn parameter_number(lexeme: &Lexeme) -> Option<usize> {
    Some(lexeme.spelling()?.strip_prefix('@')?.parse().unwrap_or(0))
}

fn quoted(lexeme: &Lexeme, number: usize) -> [Lexeme; 3] {
    let word = Kind::Word(format!("@{number}").into());
    [Kind::Open('('), word, Kind::Close(')')].map(|kind| lexeme.standing_for(kind))
}

fn statements(reader: &Reader, _: &SourceFile, out: &mut Statements) -> Result<(), Error> {
    for chain in chains(&out.lexemes_of(reader)?) {
        match chain[0].spelling() {
            Some("!def") => definition(reader, chain, out)?,
            Some(command) if command.starts_with('!') => {
                out.skip(
                    chain[0].span.clone(),
                    &format!("`{}` is not supported", excerpt(command)),
                    None,
                );
            }
            _ => out.equation_or_program(reader, chain),
        }
    }
    Ok(())
}

fn definition(reader: &Reader, line: &[Lexeme], out: &mut Statements) -> Result<(), Error> {
    let fail = |lexeme: &Lexeme, message: &str| {
        let help = "a definition looks like `!def (@) (@) k = @2` or `!def z/2 = @1`";
        Error::from(reader.fail(lexeme, message).with_help(help))
    };
    let sign = line.iter().position(|lexeme| lexeme.kind == Kind::Equals);
    let sign = sign.ok_or_else(|| fail(&line[0], "this definition has no `=`"))?;
    let body = &line[sign + 1..];
    let named =
        line[1..sign].split_last().and_then(|(name, rest)| Some((name, name.spelling()?, rest)));
    let Some((name, spelling, mut pattern)) = named.filter(|(_, name, _)| !name.starts_with('@'))
    else {
        return Err(fail(&line[sign], "expected the name of the word before this"));
    };
    // For each parameter, whether it is a bare `@`, which stands for an item with its brackets.
    let mut whole = Vec::new();
    loop {
        poll_reading(reader.source)?;
        let at = |lexeme: &Lexeme| lexeme.spelling() == Some("@");
        pattern = match pattern {
            [] => break,
            [bare, rest @ ..] if at(bare) => {
                out.note(bare.span.clone(), "a bare `@` takes only a quotation here, never a word");
                whole.push(true);
                rest
            }
            [open, inner, close, rest @ ..]
                if at(inner) && open.kind == Kind::Open('(') && close.kind == Kind::Close(')') =>
            {
                whole.push(false);
                rest
            }
            [other, ..] => return Err(fail(other, "expected a parameter: `(@)` or `@`")),
        };
    }
    let counted =
        spelling.rsplit_once('/').and_then(|(stem, count)| Some((stem, count.parse().ok()?)));
    let (stem, count) = counted.filter(|(stem, _)| !stem.is_empty()).unwrap_or((spelling, 0));
    let most = if whole.is_empty() { MOST_PARAMETERS } else { whole.len() };
    if count > most {
        return Err(fail(name, &format!("this word can have at most {most} parameters")));
    }
    let out_of_range =
        |lexeme: &&Lexeme| parameter_number(lexeme).is_some_and(|n| n == 0 || n > most);
    if let Some(out_of_range) = body.iter().find(out_of_range) {
        return Err(fail(out_of_range, &format!("expected a parameter from `@1` to `@{most}`")));
    }
    let arity = body.iter().filter_map(parameter_number).fold(count.max(whole.len()), usize::max);
    let params = (1..=arity).flat_map(|number| quoted(name, number)).collect();
    let expand = |lexeme: &Lexeme| match parameter_number(lexeme) {
        Some(number) if whole.get(number - 1) == Some(&true) => quoted(lexeme, number).to_vec(),
        Some(number) => quoted(lexeme, number)[1..2].to_vec(),
        None => vec![lexeme.clone()],
    };
    let name = Lexeme { kind: Kind::Word(stem.into()), ..name.clone() };
    out.definition(reader, params, &name, body.iter().flat_map(expand).collect());
    Ok(())
}
