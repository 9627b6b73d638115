//! Underload, whose quotations are also its strings.
//!
//! Inside `( )` every character is a word of its own, so that text comes out as it went in. A
//! quotation that needs more, such as a lambda or a word between bars, is written with `[ ]`.

use super::mlatu::{CHARACTER_WORDS, hole};
use crate::calculus::syntax::{Kind, Lexeme, Piece, Style, chains, is_blank, print_with};
use crate::calculus::term::{Term, Token};
use crate::languages::Reader;
use crate::languages::common::notation::overrides::Overrides;
use crate::languages::common::notation::statements::Statements;
use crate::languages::common::source::SourceFile;
use crate::languages::common::{Conventions, Description, FOREIGN};
use crate::support::error::{Diagnostic, Error};

const OUTPUT: &str = "S";

pub(super) static UNDERLOAD: Description = Description {
    name: "underload",
    title: "Underload",
    is_golfed: true,
    extensions: &["ul", "underload"],
    conventions: Conventions {
        keeps_lines: true,
        colon_is_word: true,
        output: Some(OUTPUT),
        ..CHARACTER_WORDS.conventions
    },
    vocabulary: "underload",
    style: &Style { symbols: |_| true, special: hole, quotes_text: true, ..FOREIGN },
    statements: equations,
    remark: notation_in_text,
    overrides,
    ..CHARACTER_WORDS
};

/// As in mlatu-6, but in an equation `?x` is a hole inside parentheses too.
fn equations(reader: &Reader, _: &SourceFile, out: &mut Statements) -> Result<(), Error> {
    for chain in chains(&out.lexemes_of(reader)?) {
        let is_equation = chain.iter().any(|lexeme| lexeme.kind == Kind::Equals);
        let mut joined: Vec<Lexeme> = Vec::with_capacity(chain.len());
        for lexeme in chain {
            let starts_hole = |last: &mut Lexeme| {
                is_equation
                    && last.spelling() == Some("?")
                    && hole(&reader.source[last.span.start..]).is_some()
            };
            let hole = joined.pop_if(starts_hole).map(|mark| mark.span.start..lexeme.span.end);
            let hole = hole.map(|span| Lexeme::word(&reader.source[span.clone()], span));
            joined.push(hole.unwrap_or_else(|| lexeme.clone()));
        }
        out.equation_or_program(reader, &joined);
    }
    Ok(())
}

/// In a term that prints nothing, a space or a bar inside parentheses was hardly meant as text.
fn notation_in_text(reader: &Reader) -> Option<Diagnostic> {
    if reader.source.contains(OUTPUT) {
        return None;
    }
    let lexemes = reader.lex(0..reader.source.len()).ok()?;
    let mut depth = 0;
    let found = lexemes.iter().find(|lexeme| {
        depth += i64::from(lexeme.kind == Kind::Open('('));
        depth -= i64::from(lexeme.kind == Kind::Close(')'));
        let is_notation = |word: &str| word.contains(|c| is_blank(c) || "|\\".contains(c));
        depth > 0 && lexeme.spelling().is_some_and(is_notation)
    })?;
    let warning = reader.fail(found, "inside parentheses this character is data, and inert if run");
    Some(warning.with_help("for a quotation with spaces, bars or lambdas in it, write `[ ]`"))
}

/// Writes each quotation that holds only characters as text, and any other with `[ ]`.
fn overrides(reader: &Reader, term: &Term) -> Overrides {
    let tokens = term.tokens();
    let mut characters: Vec<Option<char>> = vec![None; tokens.len()];
    print_with(term, 0..0, |_, at, piece| {
        if let Piece::Name(name, "") = piece {
            characters[at] = reader.character(name).filter(|c| !"()".contains(*c));
        }
        0
    });
    let mut overrides = Overrides::default();
    // Where each open quotation starts, and the last token that is no text.
    let (mut open, mut last_non_text) = (Vec::new(), None);
    let mut is_text = vec![false; tokens.len()];
    for (at, token) in tokens.iter().enumerate() {
        match token {
            Token::Open => open.push(at),
            Token::Close => {
                let start = open.pop().unwrap_or(0);
                is_text[start] = last_non_text < Some(start);
                if !is_text[start] {
                    overrides.insert(start, "[");
                    overrides.insert(at, "]");
                }
            }
            _ if characters[at].is_none() => last_non_text = Some(at),
            _ => {}
        }
    }
    let mut text_depth = 0usize;
    for (at, token) in tokens.iter().enumerate() {
        match (token, characters[at]) {
            (Token::Open, _) => text_depth += usize::from(is_text[at]),
            (Token::Close, _) => text_depth = text_depth.saturating_sub(1),
            (_, Some(c)) if text_depth > 0 => overrides.insert(at, &c.to_string()),
            _ => {}
        }
    }
    overrides
}
