//! The steps of a compilation, as equations.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::published::{Abstraction, Piece};
use super::symbol::{Constants, Symbol, Unit};
use super::toolkit::Toolkit;
use crate::calculus::reduce::{Quotations, reduce};
use crate::calculus::rules::Rules;
use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// One step of a compilation: a true equation, and why it was used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewrite {
    /// The left side. In a chain of steps, it is the right side of the step before.
    pub from: Term,
    /// The right side.
    pub to: Term,
    /// The rule.
    pub rule: String,
}

/// What it takes to write items as terms.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub toolkit: &'a Toolkit<'a>,
    pub constants: &'a Constants,
    /// The name of each variable.
    pub names: &'a [Name],
    pub limits: &'a Limits,
}

/// A term being written under some lambdas. The variables of other lambdas appear as words.
struct Writer<'a> {
    scene: Scene<'a>,
    tokens: Vec<Token>,
    /// For each bound variable, the number of lambdas outside its own.
    levels: FxHashMap<u32, u32>,
}

impl<'a> Writer<'a> {
    /// Starts with a lambda for each of `params`, which are deepest first.
    fn new(scene: Scene<'a>, params: &[u32]) -> Self {
        let mut writer = Writer { scene, tokens: Vec::new(), levels: FxHashMap::default() };
        params.iter().rev().for_each(|&var| writer.bind(var));
        writer
    }

    fn bind(&mut self, var: u32) {
        self.levels.insert(var, self.levels.len() as u32);
        self.tokens.push(Token::Bind(self.scene.names[var as usize].clone()));
    }

    fn write(&mut self, items: &[Symbol]) -> Result<(), Limit> {
        let Scene { toolkit, constants, names, limits } = self.scene;
        for item in constants.unfold(items, 0, limits)? {
            self.tokens.push(match item {
                Symbol::Open => Token::Open,
                Symbol::Close => Token::Close,
                Symbol::Tool(tool) => Token::Word(toolkit.name(tool).clone()),
                Symbol::Var(var) => match self.levels.get(&var) {
                    Some(level) => Token::Var(self.levels.len() as u32 - 1 - level),
                    None => Token::Word(names[var as usize].clone()),
                },
                Symbol::Const(_) => {
                    Token::Word(constants.spelling(item).expect("unfolded").clone())
                }
            });
        }
        Ok(())
    }

    fn finish(mut self) -> Term {
        self.tokens.extend(std::iter::repeat_n(Token::End, self.levels.len()));
        Term::new(self.tokens)
    }
}

fn term(scene: Scene<'_>, params: &[u32], items: &[Symbol]) -> Result<Term, Limit> {
    let mut writer = Writer::new(scene, params);
    writer.write(items)?;
    Ok(writer.finish())
}

#[derive(Default)]
pub(super) struct Explainer {
    rewrites: Vec<Rewrite>,
    /// Where the chain of a published algorithm stands.
    current: Term,
    tokens: usize,
}

impl Explainer {
    fn push(&mut self, from: Term, to: Term, rule: &str, limits: &Limits) -> Result<(), Limit> {
        self.tokens += from.tokens().len() + to.tokens().len();
        self.rewrites.push(Rewrite { from, to, rule: rule.to_owned() });
        limits.poll()?;
        limits.admit(self.tokens)
    }

    /// Notes the state of removing the first of `params`, which `rule` has just brought about.
    pub fn abstraction(
        &mut self,
        scene: Scene<'_>,
        params: &[u32],
        state: &Abstraction<'_>,
        rule: Option<&str>,
    ) -> Result<(), Limit> {
        let mut writer = Writer::new(scene, &params[1..]);
        writer.write(&state.done)?;
        for piece in state.pending.iter().rev() {
            match piece {
                Piece::Symbol(item) => writer.write(&[*item])?,
                Piece::Keep(range) => writer.write(&state.body[range.clone()])?,
                Piece::Abstract(range) => {
                    writer.bind(params[0]);
                    writer.write(&state.body[range.clone()])?;
                    writer.tokens.push(Token::End);
                    writer.levels.remove(&params[0]);
                }
            }
        }
        let from = std::mem::replace(&mut self.current, writer.finish());
        rule.map_or(Ok(()), |rule| self.push(from, self.current.clone(), rule, scene.limits))
    }

    /// Notes how `plan` builds up the code of `unit`.
    pub fn splits(&mut self, scene: Scene<'_>, unit: &Unit, plan: &Plan) -> Result<(), Limit> {
        for (rule, vars, code) in plan.stretches.iter().filter(|(.., code)| *code != plan.code) {
            if let Some(stretch) = effect_of(scene, vars, code)? {
                self.push(stretch, term(scene, &[], code)?, rule, scene.limits)?;
            }
        }
        let whole = plan.stretches.last().filter(|(.., code)| *code == plan.code);
        let (from, to) = (term(scene, &unit.params, &unit.body)?, term(scene, &[], &plan.code)?);
        self.push(from, to, whole.map_or("take the items as they are", |it| it.0), scene.limits)
    }

    /// The steps, and then the construction of each tool of `code` that is not a word of the base.
    pub fn finish(mut self, toolkit: &Toolkit<'_>, code: &[Symbol]) -> Vec<Rewrite> {
        let tool = |item: &Symbol| if let Symbol::Tool(tool) = item { Some(*tool) } else { None };
        for tool in code.iter().filter_map(tool).collect::<BTreeSet<_>>() {
            let from = Term::word(toolkit.name(tool).clone());
            if let Some(to) = toolkit.program(tool).filter(|program| **program != from) {
                self.rewrites.push(Rewrite { from, to: to.clone(), rule: "in the base".into() });
            }
        }
        self.rewrites
    }
}

/// The lambda term that `code` stands for, found by running it on `vars`. None if it also uses
/// what the code before it has left.
fn effect_of(scene: Scene<'_>, vars: &[u32], code: &[Symbol]) -> Result<Option<Term>, Limit> {
    let inputs = vars.iter().flat_map(|&var| [Symbol::Open, Symbol::Var(var), Symbol::Close]);
    let mut items: FxHashMap<Name, Symbol> = FxHashMap::default();
    let mut tokens = Vec::new();
    for item in inputs.chain(code.iter().copied()) {
        tokens.push(match item {
            Symbol::Open => Token::Open,
            Symbol::Close => Token::Close,
            Symbol::Tool(tool) if tool.is_builtin() => {
                Token::Word(scene.toolkit.name(tool).clone())
            }
            Symbol::Tool(_) => return Ok(None),
            Symbol::Var(_) | Symbol::Const(_) => {
                let name = Name::internal(format_args!("{item:?}"));
                items.insert(name.clone(), item);
                Token::Word(name)
            }
        });
    }
    let rules = Rules::builtin();
    let result = reduce(&Term::new(tokens), &rules, Quotations::Transparent, scene.limits)?.term;
    let item = |token: &Token| match token {
        Token::Word(name) => items.get(name).copied(),
        Token::Open => Some(Symbol::Open),
        _ => Some(Symbol::Close),
    };
    let body: Option<Vec<Symbol>> = result.tokens().iter().map(item).collect();
    body.map(|body| term(scene, vars, &body)).transpose()
}
