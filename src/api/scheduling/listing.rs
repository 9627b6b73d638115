//! A program, with the stack after each of its words.

use super::target::Target;
use crate::api::terms::{Computation, Machine};
use crate::calculus::goal::Goal;
use crate::calculus::query::SearchOptions;
use crate::calculus::reduce::{Quotations, reduce};
use crate::calculus::rules::{Base, FETCH, Rules};
use crate::calculus::term::{Term, partners};
use crate::stackcode::ir;
use crate::stackcode::ir::{Graph, Instruction, Node, Stacks, Value};
use crate::support::error::Error;
use crate::support::limits::Limits;
use crate::support::name::Name;

/// Each word of a program, with the stack that it leaves.
pub(crate) type Lines = Vec<(String, String)>;

/// A longer formula is called `t1`, `t2` and so on.
const LONGEST_FORMULA: usize = 32;

/// Each word of `program`, which was found for `goal` over `base`, with the stack that it leaves.
/// The first entry has no word, and the stack at the start.
///
/// ```
/// use catcomb::{Dialect, Limits, Rules, listing};
///
/// let (forth, rules) = (Dialect::Forth, Rules::builtin());
/// let (goal, program) = (forth.goal("( x y -- x x+y )", &rules)?.0, forth.read("over +", &rules)?.0);
/// let lines = listing(&program, &goal, &forth.base("forth", &rules)?, &rules, &Limits::default())?;
/// assert_eq!(lines[2], ("+".to_owned(), "x y+x".to_owned()));
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn listing(
    program: &Term,
    goal: &Goal,
    base: &Base,
    rules: &Rules,
    limits: &Limits,
) -> Result<Vec<(String, String)>, Error> {
    let machine = Machine::of(base);
    let code = match machine.code(goal, Some(base), rules, limits)? {
        Some(code) => code,
        None => {
            let effect = goal.effect(rules, Quotations::Opaque, limits)?;
            let Some(outputs) = effect.shuffle() else {
                return by_reduction(program, &effect.inputs(), &machine, rules, limits);
            };
            let named = matches!(goal, Goal::Effect(_));
            let inputs = effect.params().iter().map(|name| named.then(|| name.clone())).collect();
            Computation {
                graph: Graph::shuffle(effect.arity(), &outputs)?,
                inputs,
                literals: Default::default(),
            }
        }
    };
    let target = Target::new(&code, base, rules, &SearchOptions::default(), limits)?;
    match target.program(program, &code, &[FETCH]) {
        Some(steps) => of_instructions(
            &steps,
            &code,
            &machine,
            &|name| spell(name, &code, &machine, rules),
            limits,
        ),
        None => {
            let names = input_names(&code, &machine);
            let inputs =
                names.iter().map(|name| Term::word(name.to_uppercase()).quoted()).collect();
            by_reduction(program, &inputs, &machine, rules, limits)
        }
    }
}

/// How `machine` writes the scheduler's word `name`.
pub(super) fn spell(name: &Name, code: &Computation, machine: &Machine, rules: &Rules) -> String {
    Target::return_word(name).map_or_else(|| machine.show(&code.term(name), rules), String::from)
}

/// Where stacks are written top first, so are the letters of inputs that have no names.
fn input_names(code: &Computation, machine: &Machine) -> Vec<String> {
    let mut names = code.input_names();
    if machine.dialect.conventions().assembly && code.inputs.iter().all(Option::is_none) {
        names.reverse();
    }
    names
}

/// As [`listing`], for a program for `code` whose words `spell` writes.
pub(super) fn of_instructions(
    steps: &[Instruction],
    code: &Computation,
    machine: &Machine,
    spell: &dyn Fn(&Name) -> String,
    limits: &Limits,
) -> Result<Lines, Error> {
    let (names, top_first) = (input_names(code, machine), machine.dialect.conventions().assembly);
    let tallest =
        steps.iter().map(|step| step.effect().1.data.saturating_sub(step.effect().0.data));
    limits.admit((steps.len() + 1).saturating_mul(names.len() + tallest.sum::<usize>()))?;
    let trace = ir::trace(steps, code.graph.inputs())?;
    let mut nodes = trace.nodes;
    nodes.iter_mut().filter(|_| top_first).for_each(|node| node.operands.reverse());
    let values = value_names(names, &nodes, |node| match top_first {
        true => node.operation.name.rsplit(' ').next().unwrap_or_default().to_lowercase(),
        false => spell(&node.operation.name),
    });
    let stack = |stacks: &Stacks<Vec<Value>>| {
        let list = |stack: &[Value]| Vec::from_iter(stack.iter().map(|&it| &*values[it])).join(" ");
        match &stacks.second[..] {
            _ if top_first => {
                format!(
                    "[{}]",
                    Vec::from_iter(stacks.data.iter().rev().map(|&it| &*values[it])).join(", ")
                )
            }
            [] => list(&stacks.data),
            second => {
                format!("{}  R: {}", list(&stacks.data), list(second)).trim_start().to_owned()
            }
        }
    };
    let word = |step: &Instruction| match step {
        Instruction::Open(_) => "[".to_owned(),
        Instruction::Close(form) => format!("] {}", spell(&form.name)),
        _ => spell(step.name()),
    };
    let words = [String::new()].into_iter().chain(steps.iter().map(word));
    Ok(words.zip(trace.stacks.iter().map(stack)).collect())
}

/// A name for each value: `names` for the inputs, and a formula for each result.
fn value_names<'n>(
    mut names: Vec<String>,
    nodes: &'n [Node],
    spell: impl Fn(&'n Node) -> String,
) -> Vec<String> {
    // For each value, how tightly the outermost operator of its formula binds.
    let (mut strengths, mut temporaries) = (vec![u8::MAX; names.len()], 0);
    for node in nodes {
        let word = spell(node);
        let strength = match (&*word, node.operands.len()) {
            ("+" | "-", 2) => 1,
            ("*" | "/", 2) => 2,
            _ => u8::MAX,
        };
        let operand = |at: usize, least: u8| match node.operands[at] {
            value if strengths[value] < least => format!("({})", names[value]),
            value => names[value].clone(),
        };
        let formula = match node.operands.len() {
            0 => word,
            _ if strength < u8::MAX => {
                format!("{}{word}{}", operand(0, strength), operand(1, strength + 1))
            }
            count => {
                format!("{word}({})", Vec::from_iter((0..count).map(|at| operand(at, 0))).join(","))
            }
        };
        // Equal reads have the same results, which are named once.
        let known = names.len();
        for (place, _) in
            node.results.iter().enumerate().filter(|(_, value)| value.index() >= known)
        {
            let (name, strength) = match node.results.len() {
                _ if formula.chars().count() > LONGEST_FORMULA || formula.contains('\n') => {
                    temporaries += 1;
                    (format!("t{temporaries}"), u8::MAX)
                }
                1 => (formula.clone(), strength),
                _ => (format!("{formula}.{}", place + 1), u8::MAX),
            };
            names.push(name);
            strengths.push(strength);
        }
    }
    names
}

/// The term after each item of a program that may build and run quotations.
fn by_reduction(
    program: &Term,
    inputs: &Term,
    machine: &Machine,
    rules: &Rules,
    limits: &Limits,
) -> Result<Vec<(String, String)>, Error> {
    let (mut term, mut at, mut tokens) = (inputs.clone(), 0, 0);
    let mut lines = vec![(String::new(), machine.show(&term, rules))];
    let partner = partners(program.tokens());
    while at < partner.len() {
        let item = Term::new(program.tokens()[at..=partner[at]].to_vec());
        term = reduce(&term.then(&item), rules, Quotations::Opaque, limits)?.term;
        tokens += term.tokens().len();
        limits.admit(tokens)?;
        lines.push((machine.show(&item, rules), machine.show(&term, rules)));
        at = partner[at] + 1;
    }
    Ok(lines)
}
