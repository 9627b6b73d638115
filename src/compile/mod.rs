//! Builds a program for a goal at once, in any base, by abstraction.
//!
//! Variables are removed in terms of a few built-in words, the *tools*. The toolkit holds a checked
//! construction of each in the base, and its cost guides the choice among them.

mod code;
mod derive;
mod eliminate;
mod explain;
mod groups;
mod invariant;
mod item;
mod plan;
mod published;
mod route;
mod split;
#[cfg(test)]
mod tests;
mod toolkit;

use rustc_hash::FxHashMap;

pub(crate) use derive::Effort;
use eliminate::{Attempt, Draft, Failure, eliminate};
pub use explain::Rewrite;
use invariant::Property;
pub(crate) use invariant::{Invariants, Profile};
pub(crate) use toolkit::Tool;
use toolkit::Toolkit;

use crate::error::{Error, excerpt};
use crate::goal::Goal;
use crate::limits::{Limit, Limits};
use crate::reduce::{Quotations, bound_form, reduce};
use crate::rules::{Base, Effect, Rules};
use crate::search::SearchOptions;
use crate::term::{Name, Term, Token};

/// A way to remove variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Brent Kerby's, with `i`, `dip`, `cons`, `dup` and `zap`.
    Kerby,
    /// Remo Dentato's rules 1 to 5, with 3a, 4a, 4b, 4c and 5a.
    Dentato,
    /// The smallest result of those two, of splitting the goal, and of a brief search.
    #[default]
    Best,
}

/// How to compile.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompileOptions {
    /// The way to remove variables.
    pub algorithm: Algorithm,
    /// The theory in which the program must reach the goal.
    pub quotations: Quotations,
    /// Whether to keep the steps.
    pub explain: bool,
}

/// The result of [`compile`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compiled {
    /// The program. Its words are those of the base, and the goal's inert ones.
    pub program: Term,
    /// The steps, if they were asked for.
    pub steps: Vec<Rewrite>,
}

/// The nodes of the search that tries to shorten a program.
const GLANCE: u64 = 30_000;
/// The largest goal that is searched for directly.
const SEARCHABLE: usize = 24;

/// Builds a program over `base` that does what `goal` does, and checks it by reduction.
///
/// Fails with [`Error::Impossible`] if the base provably has none, and with [`Error::Unknown`] if
/// none was found.
///
/// ```
/// use catcomb::{Algorithm, Base, CompileOptions, Goal, Limits, Rules, compile};
///
/// let rules = Rules::builtin();
/// let (goal, _) = Goal::read(r"A\ B A [C A]", &rules)?;
/// let mut options = CompileOptions::default();
/// options.algorithm = Algorithm::Kerby;
/// let base = Base::parse("kerby", &rules)?;
/// let compiled = compile(&goal, &base, &rules, &options, &Limits::default())?;
/// assert_eq!(compiled.program.to_string(), "[B] dip dup [i] dip [[C] dip i] cons");
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn compile(
    goal: &Goal,
    base: &Base,
    rules: &Rules,
    options: &CompileOptions,
    limits: &Limits,
) -> Result<Compiled, Error> {
    let &CompileOptions { algorithm, quotations, explain } = options;
    let costs = SearchOptions { quotations, ..SearchOptions::default() };
    let mut compiler = Compiler::new(base, rules, &costs, limits)?;
    let Forms { sources, effect } = compiler.forms(goal, algorithm, limits)?;
    let attempt = Attempt::new(algorithm, 0, explain);
    let search = |to_beat: Option<u64>, nodes: u64| {
        let small = |it: &&Effect| it.body().size() + it.arity() <= SEARCHABLE;
        let effect = effect.as_ref().filter(small).filter(|_| algorithm == Algorithm::Best);
        let (Some(effect), false) = (effect, to_beat == Some(0)) else { return Ok(None) };
        let options =
            SearchOptions { max_size: to_beat.map(|it| it as usize - 1), ..costs.clone() };
        let found = derive::search(effect, base, rules, &options, nodes, limits)?;
        let step =
            |to: &Term| Rewrite { from: sources[0].clone(), to: to.clone(), rule: "search".into() };
        Ok::<_, Error>(found.programs.into_iter().next().map(|program| Compiled {
            steps: explain.then(|| step(&program)).into_iter().collect(),
            program,
        }))
    };
    let mut draft = compiler.draft(&sources, attempt, limits);
    if let Some(found) = search(draft.as_ref().ok().map(|draft| draft.cost), GLANCE)? {
        return Ok(found);
    }
    if let Err(Failure::Lacks(_)) = draft {
        compiler.derive(Effort::FULL, limits)?;
        draft = compiler.draft(&sources, attempt, limits);
    }
    match draft {
        Ok(Draft { program, rewrites, .. }) => Ok(Compiled { program, steps: rewrites }),
        Err(Failure::Limit(limit)) => Err(limit.into()),
        Err(failure) => {
            search(None, Effort::FULL.nodes)?.ok_or_else(|| compiler.explain(failure, algorithm))
        }
    }
}

/// A compiler for one base. Its constructions are derived once, so that each call is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Compiler<'a> {
    pub toolkit: Toolkit<'a>,
    invariants: Invariants,
    /// The tools that a search has ruled out, with the reason.
    exhausted: FxHashMap<Tool, String>,
}

/// A goal as the compiler sees it.
struct Forms {
    /// Lambda terms that equal it, the preferred one first.
    sources: Vec<Term>,
    /// Its effect, if it has one whose body holds no lambda.
    effect: Option<Effect>,
}

impl<'a> Compiler<'a> {
    /// A compiler with the constructions that follow from the lemmas; [`Compiler::derive`] searches
    /// for more. Of `options`, the kind of quotations and the costs count.
    pub fn new(
        base: &'a Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Self, Limit> {
        let invariants = Invariants::of(base, rules, options.quotations, limits)?;
        let toolkit = Toolkit::new(base, rules, options, limits)?;
        Ok(Compiler { toolkit, invariants, exhausted: FxHashMap::default() })
    }

    /// A checked program for `effect`, whose body is in normal form, if the constructions so far
    /// give one. Nothing is searched for. Seed 0 gives the cheapest; others vary the choices.
    pub fn program(
        &self,
        effect: &Effect,
        seed: u64,
        limits: &Limits,
    ) -> Result<Option<Term>, Limit> {
        let attempt = Attempt::new(Algorithm::Best, seed, false);
        match self.draft(&[lambda(effect)], attempt, limits) {
            Ok(draft) => Ok(Some(draft.program)),
            Err(Failure::Limit(limit)) => Err(limit),
            Err(_) => Ok(None),
        }
    }

    /// The forms of `goal`, unless an invariant of the base rules it out.
    fn forms(&self, goal: &Goal, algorithm: Algorithm, limits: &Limits) -> Result<Forms, Error> {
        let Toolkit { rules, options: &SearchOptions { quotations, .. }, .. } = self.toolkit;
        let written = match goal {
            Goal::Effect(effect) => lambda(effect),
            Goal::Program(program) => program.clone(),
        };
        let bind = |limits: &Limits| bound_form(&written, rules, quotations, limits);
        let bound = toolkit::briefly(&written, limits, bind)?;
        let effect = bound.as_ref().and_then(as_effect);
        if let Some(bound) = &bound {
            self.admit(bound, effect.as_ref())?;
        }
        let normal = match bound {
            Some(_) if effect.is_none() => {
                let run = |limits: &Limits| Ok(reduce(&written, rules, quotations, limits)?.term);
                toolkit::briefly(&written, limits, run)?
            }
            bound => bound,
        };
        // A published algorithm is shown on the lambdas as they were written.
        let as_written = algorithm != Algorithm::Best && written.has_lambda();
        let mut sources: Vec<Term> = normal.into_iter().collect();
        sources.insert(if as_written { 0 } else { sources.len() }, written);
        sources.dedup();
        Ok(Forms { sources, effect })
    }

    /// Fails if no program over the base has the normal form `bound`.
    fn admit(&self, bound: &Term, effect: Option<&Effect>) -> Result<(), Error> {
        let base = self.toolkit.base;
        let names = bound.tokens().iter().filter_map(|token| match token {
            Token::Bind(name) => Some(name),
            _ => None,
        });
        for (name, uses) in names.zip(bound.variable_uses()) {
            let verb = match uses {
                0 if self.invariants.keeps(Property::NoDrop) => "drops",
                2.. if self.invariants.keeps(Property::NoCopy) => "copies",
                _ => continue,
            };
            let name = excerpt(name);
            let reason = format!("the goal {verb} `{name}`, and no word of {base} {verb} an item");
            return Err(Error::Impossible(reason));
        }
        // Inert words stay in the program, where the invariants do not expect them.
        let pure = effect.filter(|effect| toolkit::shape(effect).is_some());
        match pure.and_then(|effect| self.invariants.forbid(effect)) {
            Some(invariant) => {
                Err(Error::Impossible(format!("{base} cannot build the goal: {invariant}")))
            }
            None => Ok(()),
        }
    }

    /// The program that `attempt` gives for the first of `sources` that it can compile; or, for
    /// [`Algorithm::Best`], the cheapest of all algorithms and sources.
    fn draft(&self, sources: &[Term], attempt: Attempt, limits: &Limits) -> Result<Draft, Failure> {
        let algorithms = match attempt {
            Attempt { algorithm: Algorithm::Best, seed: 0, .. } => {
                &[Algorithm::Best, Algorithm::Dentato, Algorithm::Kerby][..]
            }
            _ => &[attempt.algorithm],
        };
        let (mut best, mut failure): (Option<Draft>, _) = (None, None);
        for (&algorithm, source) in
            algorithms.iter().flat_map(|it| sources.iter().map(move |s| (it, s)))
        {
            let to_beat = best.as_ref().map(|draft| draft.cost);
            match eliminate(
                source,
                &self.toolkit,
                Attempt { algorithm, to_beat, ..attempt },
                limits,
            ) {
                Ok(draft) if attempt.algorithm != Algorithm::Best => return Ok(draft),
                Ok(draft) => best = Some(draft),
                Err(stop @ Failure::Limit(Limit::Time | Limit::Interrupted)) => return Err(stop),
                Err(other) => failure = failure.or(Some(other)),
            }
        }
        best.ok_or_else(|| failure.unwrap_or(Failure::Inexact))
    }

    fn explain(&self, failure: Failure, algorithm: Algorithm) -> Error {
        let toolkit = &self.toolkit;
        let base = toolkit.base;
        Error::Unknown(match failure {
            Failure::Limit(limit) => return limit.into(),
            Failure::Lacks(tool) => {
                let kind = if toolkit.transparent() { "" } else { " with opaque quotations" };
                let why = match self.obstacle(tool) {
                    Some(invariant) => format!("{base} has none: {invariant}"),
                    None => format!("none was found in {base}"),
                };
                let word = toolkit.name(tool);
                format!(
                    "compiling this needs a construction of `{word}`{kind}, and {why}; `find` searches for the goal itself"
                )
            }
            Failure::Unwritable => {
                "the goal needs a quotation, and a return stack allows only `>r X r>`".into()
            }
            Failure::Recursive(word) => {
                format!("`{}` is defined in terms of itself; add it to the base", excerpt(&word))
            }
            Failure::Inexact | Failure::Beaten if algorithm == Algorithm::Best => format!(
                "no program over {base} was found that leaves the goal's opaque quotations as written"
            ),
            Failure::Inexact | Failure::Beaten => {
                "this algorithm's program is right only with transparent quotations; \
                 try --algorithm best"
                    .into()
            }
        })
    }
}

/// `effect` as a term: a lambda for each parameter, top first, and then the body.
pub(crate) fn lambda(effect: &Effect) -> Term {
    let levels: FxHashMap<&Name, u32> = effect.params().iter().rev().zip(0..).collect();
    let mut tokens: Vec<Token> = effect.params().iter().rev().cloned().map(Token::Bind).collect();
    let mut depth = effect.arity() as u32;
    for token in effect.body().tokens() {
        depth = token.depth_after(depth);
        tokens.push(match token {
            Token::Word(word) if levels.contains_key(word) => Token::Var(depth - 1 - levels[word]),
            other => other.clone(),
        });
    }
    tokens.extend(std::iter::repeat_n(Token::End, effect.arity()));
    Term::new(tokens)
}

/// The effect that `term` is, if it is some lambdas around a body that has none.
fn as_effect(term: &Term) -> Option<Effect> {
    let tokens = term.tokens();
    let arity = tokens.iter().take_while(|token| matches!(token, Token::Bind(_))).count();
    let body = &tokens[arity..tokens.len() - arity];
    if body.iter().any(|token| matches!(token, Token::Bind(_) | Token::End)) {
        return None;
    }
    let mut names: Vec<Name> = (0..arity).map(Name::internal).collect();
    let body = Term::opened(body, &names);
    names.reverse();
    Some(Effect::new(names, body))
}
