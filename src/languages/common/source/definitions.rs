//! Splits a file's tokens into definitions, `: name … ;`, and the text between them.

use super::tokens::{Role, Token};

pub(crate) struct Definition<'a> {
    pub start: &'a Token,
    pub name: Option<&'a Token>,
    pub body: &'a [Token],
    pub end: Option<&'a Token>,
}

pub(crate) enum Part<'a> {
    Definition(Definition<'a>),
    Between(&'a [Token]),
}

/// A file's definitions, and the stretches between them.
pub(crate) fn parts(mut tokens: &[Token]) -> Vec<Part<'_>> {
    fn take<'a>(tokens: &mut &'a [Token], role: Role) -> Option<&'a Token> {
        tokens.first().filter(|first| first.role == role)?;
        tokens.split_off_first()
    }
    fn until<'a>(tokens: &mut &'a [Token], roles: &[Role]) -> &'a [Token] {
        let length = tokens.iter().position(|token| roles.contains(&token.role));
        tokens.split_off(..length.unwrap_or(tokens.len())).unwrap_or_default()
    }
    let mut parts = Vec::new();
    while !tokens.is_empty() {
        parts.push(match take(&mut tokens, Role::DefinitionStart) {
            Some(start) => {
                let name = take(&mut tokens, Role::Name);
                let body = until(&mut tokens, &[Role::DefinitionStart, Role::DefinitionEnd]);
                let end = take(&mut tokens, Role::DefinitionEnd);
                Part::Definition(Definition { start, name, body, end })
            }
            None => Part::Between(until(&mut tokens, &[Role::DefinitionStart])),
        });
    }
    parts
}
