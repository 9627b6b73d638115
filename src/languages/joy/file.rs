//! Joy's files: `DEFINE a == …; b == … .`, with `HIDE` and `MODULE` for private names.

use rustc_hash::FxHashMap;

use super::KEYWORDS;
use crate::calculus::syntax::{Kind, Lexeme, chains, poll_reading};
use crate::languages::Reader;
use crate::languages::common::notation::statements::Statements;
use crate::languages::common::source::SourceFile;
use crate::support::error::Error;
use crate::support::name::Name;

/// Looking a name up takes a step for each block around it.
const DEEPEST: usize = 64;

/// From a keyword to its `END` or period.
#[derive(Default)]
struct Block {
    parent: Option<usize>,
    module: Option<Name>,
    private: bool,
    /// The words that go by another name outside the block.
    renamed: FxHashMap<Name, Name>,
}

pub(super) fn statements(
    reader: &Reader,
    file: &SourceFile,
    out: &mut Statements,
) -> Result<(), Error> {
    file.tokens.as_ref().map_err(Error::clone)?;
    let lexemes = &file.lexemes;
    out.note_contents(reader, lexemes);
    let is_keyword =
        |lexeme: &Lexeme| lexeme.spelling().is_some_and(|word| KEYWORDS.contains(&word));
    let mut blocks: Vec<Block> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    let mut definitions = Vec::new();
    let mut names_module = false;
    for statement in lexemes.split_inclusive(is_keyword) {
        poll_reading(reader.source)?;
        let keyword = statement.last().filter(|last| is_keyword(last));
        let text = &statement[..statement.len() - usize::from(keyword.is_some())];
        let mut written: Vec<Lexeme> =
            text.iter().filter(|lexeme| lexeme.kind != Kind::Newline).cloned().collect();
        match (open.last(), written.first().map(|first| first.kind.clone())) {
            (_, None) => {}
            (Some(&block), Some(Kind::Word(name))) if names_module && written.len() == 1 => {
                blocks[block].module = Some(name);
            }
            (None, _) if text.iter().any(|lexeme| lexeme.kind == Kind::Equals) => {
                // Not Joy's own: equations, each ended by its line or by a period.
                match keyword.and_then(Lexeme::spelling) {
                    Some("." | ";") if is_one_equation(text) => {
                        out.equation_or_program(reader, &written)
                    }
                    _ => chains(text).for_each(|chain| out.equation_or_program(reader, chain)),
                }
            }
            (None, _) => out.equation_or_program(reader, &written),
            (Some(&block), Some(_)) => {
                let name = head(reader, &written)?;
                // A public word belongs to the nearest block that is a module or is private.
                let owner = open
                    .iter()
                    .rev()
                    .find(|&&at| blocks[at].private || blocks[at].module.is_some());
                if let Some(&at) = owner {
                    let outside = match (&blocks[at].module, blocks[at].private) {
                        (Some(module), false) => format!("{module}.{name}"),
                        // The same name may be hidden in another file too.
                        _ => unused(reader, &format!("hidden{}.{name}", at + 1)),
                    };
                    blocks[at].renamed.insert(name, outside.into());
                }
                written.remove(1);
                definitions.push((block, written));
            }
        }
        let Some(keyword) = keyword else { break };
        let word = keyword.spelling().unwrap_or("");
        let in_header =
            open.last().is_some_and(|&at| names_module || blocks[at].private && word != "HIDE");
        names_module = word == "MODULE";
        match word {
            ";" => {}
            "." | "END" => drop(open.pop()),
            _ if in_header && word != "MODULE" => {
                let block = open.last().copied().unwrap_or(0);
                blocks[block].private = matches!(word, "HIDE" | "PRIVATE");
            }
            _ if open.len() == DEEPEST => {
                let message = format!("blocks nest at most {DEEPEST} deep");
                return Err(reader.fail(keyword, message).into());
            }
            _ => {
                let private = matches!(word, "HIDE" | "PRIVATE");
                blocks.push(Block { parent: open.last().copied(), private, ..Block::default() });
                open.push(blocks.len() - 1);
            }
        }
    }
    for (block, mut lexemes) in definitions {
        for lexeme in lexemes.iter_mut().filter(|lexeme| !lexeme.verbatim) {
            let mut around = std::iter::successors(Some(block), |&at| blocks[at].parent);
            if let Kind::Word(name) = &lexeme.kind
                && let Some(outside) = around.find_map(|at| blocks[at].renamed.get(name))
            {
                *lexeme = lexeme.standing_for(Kind::Word(outside.clone()));
            }
        }
        let name = lexemes.remove(0);
        out.definition(reader, Vec::new(), &name, lexemes);
    }
    Ok(())
}

/// The name that `definition` starts with, once it is clear that it is `name == body`.
fn head(reader: &Reader, definition: &[Lexeme]) -> Result<Name, Error> {
    let is_sign = |lexeme: &Lexeme| lexeme.kind == Kind::Equals || lexeme.spelling() == Some("=");
    let (Kind::Word(name), true) = (&definition[0].kind, definition.get(1).is_some_and(is_sign))
    else {
        let error = reader.fail(&definition[0], "expected a name and `==`");
        return Err(error.with_help("definitions look like `DEFINE a == dup i; b == a a.`").into());
    };
    match definition[2..].iter().find(|lexeme| lexeme.kind == Kind::Equals) {
        Some(second) => {
            Err(reader.fail(second, "the definition before this one has no `;`").into())
        }
        None => Ok(name.clone()),
    }
}

fn unused(reader: &Reader, name: &str) -> String {
    let mut name = name.to_owned();
    while reader.rules.defines(&name) {
        name.push('_');
    }
    name
}

fn is_one_equation(lexemes: &[Lexeme]) -> bool {
    chains(lexemes).skip(1).all(|chain| chain.iter().all(|lexeme| lexeme.kind != Kind::Equals))
}
