//! The straight-line code of a Joy file.

use rustc_hash::FxHashMap;

use crate::calculus::syntax::poll_reading;
use crate::languages::common::source::{
    Combinators, Dictionary, Meaning, Outline, Project, Role, SourceFile, Walk, among,
};
use crate::stackcode::ir::Graph;
use crate::support::error::Error;
use crate::support::limits::{Limit, Limits};

const COMBINATORS: Combinators = &[
    "i dip nullary unary unary2 unary3 unary4 binary ternary app1 app2 app3 infra map step filter \
     split fold times some all",
    "branch while cleave primrec",
    "ifte tailrec",
    "linrec binrec",
];

/// For each word that the project defines, whether it has just that one meaning.
struct JoyProject(FxHashMap<String, bool>);

pub(super) fn project(
    files: &[&SourceFile],
    dictionary: &mut Dictionary,
    limits: &Limits,
) -> Result<Box<dyn Project>, Limit> {
    let mut defined = FxHashMap::default();
    for file in files {
        limits.poll()?;
        let source = &*file.code;
        let (names, is_plain): (Vec<&str>, bool) = match &file.tokens {
            Ok(tokens) => (
                tokens
                    .iter()
                    .filter(|it| it.role == Role::Name)
                    .map(|it| it.text(source))
                    .collect(),
                // With hidden names, one spelling may be several words.
                !tokens.iter().any(|token| among(token.text(source), "HIDE MODULE PRIVATE")),
            ),
            // A file that is not understood still defines words.
            Err(_) => {
                let last_word =
                    |text| str::rsplit(str::trim_end(text), [' ', '\t', '\n', ';']).next();
                (source.split("==").filter_map(last_word).collect(), false)
            }
        };
        for name in names {
            let is_standard =
                dictionary.language().has(name) || COMBINATORS.iter().any(|it| among(name, it));
            let is_first = !defined.contains_key(name);
            defined.insert(name.to_owned(), is_plain && is_first && !is_standard);
            dictionary.mark_unknown(name);
        }
    }
    Ok(Box::new(JoyProject(defined)))
}

impl Project for JoyProject {
    fn outline(
        &self,
        file: &SourceFile,
        outline: &mut Outline,
        limits: &Limits,
    ) -> Result<(), Error> {
        let (source, tokens) = (&*file.code, file.tokens.as_ref().map_err(Error::clone)?);
        let mut name = None;
        for (at, token) in tokens.iter().enumerate() {
            if token.role == Role::Name {
                name = Some(token.text(source));
            }
            if token.role != Role::DefinitionStart {
                continue;
            }
            limits.poll()?;
            poll_reading(source)?;
            let rest = &tokens[at + 1..];
            let length = rest.iter().position(|token| token.role == Role::DefinitionEnd);
            let body = &rest[..length.unwrap_or(rest.len())];
            // A second `==` shows that these are equations, and no definitions of Joy's.
            if body.iter().any(|token| token.role == Role::Syntax) {
                continue;
            }
            let (dictionary, locals) = (&outline.dictionary, &|_: &str| false);
            let walk = Walk {
                source,
                tokens: body,
                dictionary,
                combinators: COMBINATORS,
                tables: "",
                locals,
            };
            let (steps, straight) = (walk.steps(), walk.straight());
            outline.add(steps);
            if let Some(name) = name.take().filter(|name| self.0.get(*name) == Some(&true))
                && let Some(step) =
                    straight.and_then(|it| Graph::of(&it).ok()?.as_word(&name.into()))
            {
                outline.dictionary.define(name, Meaning::Instruction(step));
            }
        }
        Ok(())
    }
}
