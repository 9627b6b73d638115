//! The straight-line code of a Joy file.

use rustc_hash::FxHashMap;

use crate::dialect::Reader;
use crate::dialect::outline::{Combinators, Meaning, Outline, Walk};
use crate::dialect::scan::{Role, among};
use crate::error::Error;
use crate::schedule::Graph;

const COMBINATORS: Combinators = &[
    "i dip nullary unary unary2 unary3 unary4 binary ternary app1 app2 app3 infra map step filter \
     split fold times some all",
    "branch while cleave primrec",
    "ifte tailrec",
    "linrec binrec",
];

pub(super) fn outline(reader: &Reader, outline: &mut Outline) -> Result<(), Error> {
    let (source, tokens) = (reader.source, reader.tokens()?);
    // With hidden names, one spelling may be several words.
    let is_plain = !tokens.iter().any(|token| among(token.text(source), "HIDE MODULE PRIVATE"));
    let mut is_trusted: FxHashMap<&str, bool> = FxHashMap::default();
    for name in tokens.iter().filter(|it| it.role == Role::Name).map(|it| it.text(source)) {
        is_trusted.insert(name, is_plain && !outline.glossary.has(name));
        outline.glossary.doubt(name);
    }
    let mut name = None;
    for (at, token) in tokens.iter().enumerate() {
        if token.role == Role::Name {
            name = Some(token.text(source));
        }
        if token.role != Role::DefinitionStart {
            continue;
        }
        let rest = &tokens[at + 1..];
        let length = rest.iter().position(|token| token.role == Role::DefinitionEnd);
        let body = &rest[..length.unwrap_or(rest.len())];
        // A second `==` shows that these are equations, and no definitions of Joy's.
        if body.iter().any(|token| token.role == Role::Syntax) {
            continue;
        }
        let (glossary, locals) = (&outline.glossary, &|_: &str| false);
        let walk =
            Walk { source, tokens: body, glossary, combinators: COMBINATORS, tables: "", locals };
        let (pieces, straight) = (walk.pieces(), walk.straight());
        outline.add(pieces);
        if let Some(name) = name.take().filter(|name| is_trusted[name])
            && let Some(step) = straight.and_then(|it| Graph::of(&it).ok()?.as_word(&name.into()))
        {
            outline.glossary.define(name, Meaning::Step(step));
        }
    }
    Ok(())
}
