//! Compiles an applicative effect as combinatory logic does. That needs only `s` and `k`, which can
//! build no `dip`, and so it serves in bases where every other algorithm fails.

use rustc_hash::FxHashMap;

use super::eliminate::Draft;
use super::explain::Rewrite;
use super::toolkit::{Toolkit, is_allowed, shape};
use super::tree::Tree;
use crate::calculus::reduce::reduce;
use crate::calculus::rules::{Effect, Rules};
use crate::calculus::term::Term;
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// A checked program for `effect`, which `source` is as a lambda term, if it is applicative and the
/// toolkit has the combinators that its abstraction uses.
pub(super) fn compile(
    source: &Term,
    effect: &Effect,
    toolkit: &Toolkit<'_>,
    limits: &Limits,
) -> Result<Option<Draft>, Limit> {
    let Some((tree, root)) = Tree::of(source) else { return Ok(None) };
    let (tree, root) = tree.without_lambdas(root, limits)?;
    let classical = tree.term(root);
    let (builtin, mut uses_lemmas) = (Rules::builtin(), false);
    let mut constructions: FxHashMap<&Name, &Term> = FxHashMap::default();
    // The goal's own words are inert. The built-in ones are those that abstraction brought in.
    for word in classical.words() {
        let Some(rule) = builtin.get(word, limits)? else { continue };
        let tool = shape(&rule.effect).and_then(|shape| toolkit.lookup(&shape));
        let Some((tool, program)) = tool.and_then(|it| Some((it, toolkit.program(it)?))) else {
            return Ok(None);
        };
        uses_lemmas |= toolkit.uses_lemmas(tool);
        constructions.insert(word, program);
    }
    let length = |word| constructions.get(word).map_or(1, |it| it.tokens().len());
    limits.admit(classical.words().map(length).sum())?;
    let program = classical.replace(|word| constructions.get(word).copied());
    let run = effect.inputs().then(&program);
    let result = reduce(&run, toolkit.rules, toolkit.options.quotations, limits)?.term;
    if result != *effect.body() || !is_allowed(&program, toolkit.base) {
        return Ok(None);
    }
    let mut rewrites = vec![Rewrite {
        from: source.clone(),
        to: classical.clone(),
        rule: "Schönfinkel's rules".into(),
    }];
    if program != classical {
        let (from, to) = (classical.clone(), program.clone());
        rewrites.push(Rewrite { from, to, rule: "constructions".into() });
    }
    Ok(Some(Draft { cost: toolkit.price(program.tokens()), program, rewrites, uses_lemmas }))
}
