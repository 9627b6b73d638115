//! Writes applicative terms as combinatory logic and the lambda calculus.

use rustc_hash::FxHashMap;

use super::{Calculus, atom};
use crate::calculus::abstraction::tree::{Id, Node, Tree};
use crate::calculus::reduce::{Quotations, bound_form};
use crate::calculus::rules::Rules;
use crate::calculus::term::Term;
use crate::support::error::Error;
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

pub(crate) fn write(
    term: &Term,
    notation: Calculus,
    rules: &Rules,
    quotations: Quotations,
    limits: &Limits,
) -> Result<String, Error> {
    // The combinators that abstraction brings in are the built-in ones, whatever is loaded.
    let builtin = Rules::builtin();
    let spelled_out = spell_out(term, notation, rules, &builtin, quotations, limits)?;
    let (mut tree, mut root) = match Tree::of(&renamed(spelled_out)?) {
        Some(tree) => tree,
        None => {
            Tree::of(&renamed(bound_form(term, rules, quotations, limits)?)?).ok_or_else(|| {
                let rule = "each sequence must be quotations and then one word, variable or lambda";
                Error::Impossible(format!(
                    "the term is not applicative, nor is its normal form: {rule}"
                ))
            })?
        }
    };
    if notation == Calculus::Classical {
        (tree, root) = tree.without_lambdas(root, limits)?;
    }
    Ok(print(&tree, root, notation, &builtin))
}

/// `term` with a lambda term in the place of each word that has a rule, unless it is a classical
/// combinator and may stay.
fn spell_out(
    term: &Term,
    notation: Calculus,
    rules: &Rules,
    builtin: &Rules,
    quotations: Quotations,
    limits: &Limits,
) -> Result<Term, Limit> {
    let mut forms: FxHashMap<&Name, Term> = FxHashMap::default();
    for word in term.words() {
        if forms.contains_key(word) {
            continue;
        }
        let classical = notation == Calculus::Classical
            && !rules.has_loaded(word)
            && atom::name(word, notation, builtin).is_some_and(|name| name != **word);
        let alone = Term::word(word.clone());
        let stays = classical || !rules.defines(word);
        forms.insert(
            word,
            if stays { alone } else { bound_form(&alone, rules, quotations, limits)? },
        );
    }
    limits.admit(term.words().map(|word| forms[word].tokens().len()).sum())?;
    Ok(term.replace(|word| forms.get(word)))
}

/// `term` with the names that the printer gives its lambdas, which capture nothing.
fn renamed(term: Term) -> Result<Term, Error> {
    if term.has_lambda() { term.to_string().parse() } else { Ok(term) }
}

enum Task {
    Node(Id),
    Text(&'static str),
    /// The end of a lambda's body.
    Unbind,
}

fn print(tree: &Tree, root: Id, notation: Calculus, rules: &Rules) -> String {
    let barred = |name: &Name| format!("|{name}|");
    let gap = if notation == Calculus::Lambda { " " } else { "" };
    let mut spellings: FxHashMap<&Name, String> = FxHashMap::default();
    let (mut out, mut variables, mut pending) =
        (String::new(), Vec::<String>::new(), vec![Task::Node(root)]);
    let push = |pending: &mut Vec<Task>, id: Id, enclosed: bool| match enclosed {
        true => pending.extend([Task::Text(")"), Task::Node(id), Task::Text("(")]),
        false => pending.push(Task::Node(id)),
    };
    let is_lambda = |id: Id| matches!(tree.nodes[id], Node::Lambda(..));
    // Whether the variables of a lambda are being listed.
    let mut binding = false;
    while let Some(task) = pending.pop() {
        match task {
            Task::Text(text) => out += text,
            Task::Unbind => drop(variables.pop()),
            Task::Node(id) => match &tree.nodes[id] {
                Node::Var(level) => out += &variables[*level as usize],
                Node::Word(word) => {
                    let spell =
                        || atom::name(word, notation, rules).unwrap_or_else(|| barred(word));
                    out += spellings.entry(word).or_insert_with(spell);
                }
                &Node::Apply(function, argument) => {
                    let is_atom = matches!(tree.nodes[argument], Node::Word(_) | Node::Var(_));
                    push(&mut pending, argument, !is_atom);
                    pending.push(Task::Text(gap));
                    push(&mut pending, function, is_lambda(function));
                }
                Node::Lambda(name, body) => {
                    let plain = atom::length(name, notation) == name.len();
                    let name: String = if plain { name.to_string() } else { barred(name) };
                    out += if binding { "" } else { "\\" };
                    binding = is_lambda(*body);
                    out.extend([&*name, if binding { " " } else { ". " }]);
                    variables.push(name);
                    pending.extend([Task::Unbind, Task::Node(*body)]);
                }
            },
        }
    }
    out
}
