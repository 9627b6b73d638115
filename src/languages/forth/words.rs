//! The words of standard Forth and of gforth that do something to the text around them.
//! Every function here takes a word in lower case.

use crate::languages::common::source::among;

/// The text that a word consumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Takes {
    /// The next word on its line.
    Name,
    /// The rest of its line.
    Line,
    /// Its line as far as this character.
    Until(char),
    /// Its line as far as a `"` with no backslash before it.
    Escaped,
    /// As many lines as it takes to reach a `)`.
    Parenthesis,
    /// The words as far as this one.
    Words(&'static str),
}

/// Control flow and compile-time words: as inert words they would misplace what lies between them.
const CONTROL: &str = "if else then endif do ?do +do -do u+do u-do loop +loop -loop leave ?leave \
    unloop begin until while repeat again ahead for next case of endof endcase exit ?exit ;s \
    ?dup-if ?dup-0=-if try endtry recover restore iferror endtry-iferror scope endscope does> \
    literal 2literal fliteral sliteral ]l [: ;] { {: locals| [if] [else] [then] [ifdef] [ifundef] \
    [endif] [defined] [undefined] immediate recursive :noname t{ }t";

/// These take a name even inside a definition, and compile something that simply runs.
pub(super) const NAME_AT_ONCE: &str = "[char] ['] postpone [compile] to +to is [is] action-of";

/// These take a name when they run, and define it.
const DEFINERS: &str = "create variable 2variable fvariable avariable constant 2constant \
    fconstant aconstant value 2value fvalue avalue defer alias synonym user auser buffer: marker \
    vocabulary field +field field: cfield: ffield: sffield: dffield: 2field: wfield: hfield: \
    lfield: begin-structure end-struct code abi-code label header \
    interpret/compile:";

/// These take a name when they run.
const NAME_WHEN_RUN: &str = "' char comp' see forget include require needs parse-name parse-word \
    name (name) ctrl token token-word";

pub(super) fn is_control(word: &str) -> bool {
    among(word, CONTROL)
}

pub(super) fn is_definer(word: &str) -> bool {
    among(word, DEFINERS)
}

pub(super) fn comment(word: &str) -> Option<Takes> {
    match word {
        "\\" | "\\g" | "\\c" | "#!" => Some(Takes::Line),
        "(" | "(s" => Some(Takes::Parenthesis),
        ".(" => Some(Takes::Until(')')),
        _ => None,
    }
}

pub(super) fn string(word: &str) -> Option<Takes> {
    match word {
        "s\"" | ".\"" | "c\"" | "abort\"" => Some(Takes::Until('"')),
        "s\\\"" | ".\\\"" => Some(Takes::Escaped),
        _ => None,
    }
}

/// What `word` consumes as soon as it is read, inside a definition.
pub(super) fn takes_at_once(word: &str) -> Option<Takes> {
    match word {
        "{" => Some(Takes::Words("}")),
        "{:" => Some(Takes::Words(":}")),
        "locals|" => Some(Takes::Words("|")),
        "]]" => Some(Takes::Words("[[")),
        _ if among(word, "[defined] [undefined] [comp']") || among(word, NAME_AT_ONCE) => {
            Some(Takes::Name)
        }
        _ => None,
    }
}

/// What `word` consumes when it runs.
pub(super) fn takes_when_run(word: &str) -> Option<Takes> {
    match word {
        ",\"" => Some(Takes::Until('"')),
        _ if is_definer(word) || among(word, NAME_WHEN_RUN) => Some(Takes::Name),
        _ => takes_at_once(word).filter(|takes| *takes == Takes::Name),
    }
}

/// Whether `word` starts, ends or joins the parts of a definition.
pub(super) fn is_structure(word: &str) -> bool {
    is_control(word) || among(word, ": ; [ ]")
}

/// Whether `word` shapes the text around it.
pub(super) fn is_syntax(word: &str) -> bool {
    is_structure(word)
        || comment(word).or(string(word)).or(takes_at_once(word)).or(takes_when_run(word)).is_some()
}
