//! `:save`

use std::path::Path;

use catcomb::{Diagnostic, Dialect, Error, Name, Rule, Rules, Token};
use rustc_hash::FxHashMap;

use crate::files::replace;

/// Writes the loaded rules to `path`, in `dialect`, unless they would load back as something else.
pub fn save(path: &str, rules: &Rules, dialect: Dialect) -> Result<(), Error> {
    let refuse = |why: String| {
        let help = "choose a name that ends in .comb";
        Err(Diagnostic::new(format!("{path} was not written: {why}")).with_help(help).into())
    };
    if catcomb::library(path).is_some() {
        return refuse("`:load` would take that name for the built-in library".into());
    }
    let line = |rule: &Rule| match rule.help.as_ref().filter(|_| dialect == Dialect::default()) {
        Some(help) => format!("{rule}  # {help}\n"),
        None => format!("{}{}\n", dialect.show_rule(rule, rules), dialect.conventions().terminator),
    };
    let declarations = rules.declarations().map(|(_, line)| line + "\n");
    let text: String = declarations.chain(rules.loaded().map(line)).collect();
    let mut back = Rules::builtin();
    let loads = dialect.load(&text, &mut back).is_ok();
    if !loads || !rules.loaded().map(meaning).eq(back.loaded().map(meaning)) {
        return refuse(format!("{dialect} cannot express all of these definitions"));
    }
    replace(Path::new(path), text.as_bytes())
        .map_err(|error| Diagnostic::new(format!("cannot write {path}: {error}")).into())
}

/// A rule, but for the names of its parameters, which a dialect may have to change.
fn meaning<'a>(rule: &'a Rule) -> (&'a str, usize, Vec<Result<usize, &'a Token>>) {
    let params: FxHashMap<&Name, usize> = rule.effect.params().iter().zip(0..).collect();
    let place = |token: &'a Token| match token {
        Token::Word(word) => params.get(word).copied().ok_or(token),
        _ => Err(token),
    };
    (&rule.name, params.len(), rule.effect.body().tokens().iter().map(place).collect())
}
