//! Forth's declarations of locals.

use crate::languages::common::notation::locals::Locals;
use crate::languages::common::source::among;
use crate::support::error::excerpt;

/// Reads `{: a b | c -- d :}`, gforth's `{ a b -- d }`, `locals| b a |` and `to a`.
pub(crate) fn declared_locals(text: &str) -> Option<Result<Locals<'_>, String>> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let (first, rest) = words.split_first().filter(|(_, rest)| !rest.is_empty())?;
    let inside = &rest[..rest.len() - 1];
    let locals = match &*first.to_lowercase() {
        "to" => Locals { bound: rest.to_vec(), assigns: true, ..Locals::default() },
        "locals|" => Locals { bound: inside.iter().rev().copied().collect(), ..Locals::default() },
        "{:" | "{" => {
            let names = inside.split(|word| *word == "--").next().unwrap_or_default();
            let mut groups = names.splitn(2, |word| *word == "|").map(<[&str]>::to_vec);
            let [bound, unset] = [(); 2].map(|()| groups.next().unwrap_or_default());
            Locals { bound, unset, assigns: false }
        }
        _ => return None,
    };
    let is_marker = |name: &&&str| name.ends_with([':', '^', '[']) || among(name, "\\ ( |");
    Some(match locals.bound.iter().chain(&locals.unset).find(is_marker) {
        Some(marker) => Err(format!("`{}` among locals is not supported", excerpt(marker))),
        None => Ok(locals),
    })
}
