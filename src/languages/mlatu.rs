//! mlatu, with its rule files, and mlatu-6, where every character is a word.

use crate::calculus::syntax::{Kind, Lexeme, Special, Style, chains};
use crate::languages::common::notation::read::drop_period;
use crate::languages::common::notation::statements::{Purpose, Statements};
use crate::languages::common::source::SourceFile;
use crate::languages::common::{Conventions, Description, FOREIGN, PLAIN, Spacing};
use crate::languages::{Dialect, Reader};
use crate::support::error::Error;

/// What mlatu-6 and Underload have in common.
pub(super) const CHARACTER_WORDS: Description = Description {
    conventions: Conventions { opaque: true, ..PLAIN.conventions },
    vocabulary: "mlatu",
    base: "mlatu",
    quotes: ["(", ")"],
    spacing: Spacing::Nowhere,
    ..PLAIN
};

pub(super) static MLATU_6: Description = Description {
    name: "mlatu-6",
    title: "mlatu-6",
    aliases: &["mlatu6"],
    extensions: &["m6"],
    style: &Style {
        symbols: |_| true,
        special: |text| hole(text).or_else(|| typeset_symbols(text)),
        ..FOREIGN
    },
    ..CHARACTER_WORDS
};

pub(super) static MLATU: Description = Description {
    name: "mlatu",
    title: "mlatu",
    is_golfed: true,
    extensions: &["mlt", "mlatu"],
    conventions: Conventions { terminator: " .", ..CHARACTER_WORDS.conventions },
    same_words_as: Some(Dialect::Mlatu6),
    keywords: &["."],
    style: &Style { symbols: |c| SYMBOLS.contains(c), special: typeset_symbols, ..FOREIGN },
    statements: rules,
    unwrap: drop_period,
    owns_line: |line| line.ends_with('.') && line.contains(" = ") && !line.contains('#'),
    spacing: Spacing::BetweenWords,
    ..CHARACTER_WORDS
};

const SYMBOLS: &str = "+-<>,~=.—–−→←";

/// `?x`, where every other letter is a word by itself.
pub(super) fn hole(text: &str) -> Option<Special> {
    let letter = text.strip_prefix('?')?.chars().next().filter(|c| c.is_alphanumeric())?;
    Some(Special::Word(1 + letter.len_utf8()))
}

/// Undoes what word processors make of mlatu's symbols.
fn typeset_symbols(text: &str) -> Option<Special> {
    let c = text.chars().next()?;
    let symbols = match c {
        '—' => "--",
        '→' => "->",
        '←' => "<-",
        '–' => {
            let message = "this dash may stand for `-` or for `--`, which are different programs";
            return Some(Special::Fault(c.len_utf8(), message, "type it again with hyphens"));
        }
        _ => return None,
    };
    Some(Special::Symbols(c.len_utf8(), symbols))
}

/// Reads `dip = ~>,<.`
fn rules(reader: &Reader, _: &SourceFile, out: &mut Statements) -> Result<(), Error> {
    const WIELD: &str = "#wield";
    let lexemes = out.lexemes_of(reader)?;
    for (at, _) in reader.source.match_indices(&format!("{WIELD} ")) {
        out.note(at..at + WIELD.len(), "`#wield` is not followed; give that file to `--load` too");
    }
    let is_sign = |lexeme: &&Lexeme| lexeme.kind == Kind::Equals;
    for rule in lexemes.split(|lexeme| lexeme.spelling() == Some(".")) {
        if let Some(second) = chains(rule).filter_map(|chain| chain.iter().find(is_sign)).nth(1) {
            return Err(reader.fail(second, "the rule before this one has no `.`").into());
        }
        let rule: Vec<Lexeme> =
            rule.iter().filter(|lexeme| lexeme.kind != Kind::Newline).cloned().collect();
        match rule.iter().position(|lexeme| is_sign(&lexeme)) {
            // In mlatu `(a) f = …` has no variables. With catcomb's `==` it has.
            Some(sign @ 2..)
                if out.purpose == Purpose::Rules
                    && &reader.source[rule[sign].span.clone()] != "==" =>
            {
                let pattern = rule[0].span.start..rule[sign - 1].span.end;
                out.skip(pattern, "a pattern of several terms is not supported", None);
            }
            _ if rule.is_empty() => {}
            _ => out.equation_or_program(reader, &rule),
        }
    }
    Ok(())
}
