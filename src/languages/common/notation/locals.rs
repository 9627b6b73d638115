//! Locals are lambdas: `{: a b :} b a` is `b\ a\ [b] [a]`.

use rustc_hash::FxHashMap;

use super::literals;
use crate::calculus::rules::USER;
use crate::calculus::syntax::{Kind, Lexeme, poll_reading};
use crate::languages::Reader;
use crate::support::error::{Error, span_in};
use crate::support::name::Name;

/// What a declaration of locals says. A language's style reads the declaration as one word.
#[derive(Default)]
pub(crate) struct Locals<'t> {
    /// The names that take an item each, deepest first.
    pub bound: Vec<&'t str>,
    /// The names that get their values later.
    pub unset: Vec<&'t str>,
    /// Whether it gives a new value to a local, and otherwise is an ordinary word.
    pub assigns: bool,
}

/// A language's way to tell a declaration; an error says what in it is not supported.
pub(crate) type Declarations = for<'t> fn(&'t str) -> Option<Result<Locals<'t>, String>>;

impl Reader<'_> {
    /// `name` as it is compared with the names of locals.
    pub(crate) fn local_key(&self, name: &str) -> String {
        if self.description.ignores_case { name.to_lowercase() } else { name.to_owned() }
    }

    /// For each name that `locals` binds, whether it can be used. Of equal names, only the one that
    /// is written last in the declaration `text` can.
    pub(crate) fn visible_locals(&self, text: &str, locals: &Locals) -> Vec<bool> {
        let place = |name: &str| span_in(text, name).start;
        let mut last = FxHashMap::default();
        for name in &locals.bound {
            let latest = last.entry(self.local_key(name)).or_insert(0);
            *latest = place(name).max(*latest);
        }
        locals.bound.iter().map(|name| last[&self.local_key(name)] == place(name)).collect()
    }
}

/// Makes lambdas of each declaration, and an item of each use of a local. `held` says how many
/// items a lexeme puts on the return stack, less those that it takes.
pub(crate) fn lower(
    reader: &Reader,
    lexemes: Vec<Lexeme>,
    held: impl Fn(&Lexeme) -> i64,
) -> Result<Vec<Lexeme>, Error> {
    let key = |name: &str| reader.local_key(name);
    // A variable must not capture a word that other syntax is read as, such as the `dip` of `r>`.
    let variable = |name: &str| -> Name {
        if reader.rules.defines(name) { format!("{USER}{name}").into() } else { name.into() }
    };
    // The locals in scope and whether each has a value; and how many there were at each bracket.
    let (mut scope, mut outer): (Vec<(String, bool)>, Vec<usize>) = (Vec::new(), Vec::new());
    let (mut out, mut on_return_stack) = (Vec::with_capacity(lexemes.len()), 0);
    for lexeme in lexemes {
        poll_reading(reader.source)?;
        let find = |name: &str| scope.iter().rfind(|(known, _)| *known == key(name));
        let declared = match &lexeme.kind {
            Kind::Word(text) => (reader.description.locals)(text).transpose(),
            _ => Ok(None),
        };
        let declared = declared.map_err(|message| reader.fail(&lexeme, message))?;
        let is_known = |locals: &Locals| !locals.assigns || find(locals.bound[0]).is_some();
        if let (Some(locals), Kind::Word(text)) = (declared.filter(is_known), &lexeme.kind) {
            if on_return_stack != 0 {
                return Err(reader
                    .fail(&lexeme, "a local cannot be set between `>r` and `r>`")
                    .into());
            }
            let (visible, Locals { bound, unset, .. }) =
                (reader.visible_locals(text, &locals), locals);
            for (name, is_visible) in bound.iter().zip(visible).rev() {
                // No word of the source has a blank in it.
                let name = if is_visible { key(name) } else { format!("hidden {}", key(name)) };
                out.push(lexeme.standing_for(Kind::Bind(variable(&name))));
            }
            scope.extend(bound.iter().map(|name| (key(name), true)));
            scope.extend(unset.iter().map(|name| (key(name), false)));
            continue;
        }
        match (lexeme.spelling().and_then(find), &lexeme.kind) {
            (Some((name, true)), _) => {
                out.extend(literals::item(&lexeme, &variable(name)));
                continue;
            }
            (Some(_), _) => return Err(reader.fail(&lexeme, "this local has no value yet").into()),
            (_, Kind::Open(_)) => outer.push(scope.len()),
            (_, Kind::Close(_)) => scope.truncate(outer.pop().unwrap_or(0)),
            (_, Kind::Equals) => scope.clear(),
            _ => on_return_stack += held(&lexeme),
        }
        out.push(lexeme);
    }
    Ok(out)
}
