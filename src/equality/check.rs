//! Files of definitions, claims and derivations.

use rustc_hash::FxHashSet;

use super::{Comparison, Theory, equal};
use crate::dialect::{Dialect, Reader};
use crate::error::{Diagnostic, Error};
use crate::limits::{Limit, Limits};
use crate::reduce::reduce;
use crate::rules::{Rule, Rules};
use crate::syntax::Equation;
use crate::term::{Name, Term, Token};

/// What a line of a [`Claims`] file says.
#[derive(Clone, Debug)]
enum Statement {
    Definition(Rule),
    Claim { sides: [Term; 2], redefines: Option<Name> },
    Term(Term),
}

/// A file that has been read, and can be checked.
///
/// An equation that introduces a new word defines it for the lines below, and any other is a claim.
/// Each link of a chain is a claim of its own. A line with no `==` is reduced.
///
/// ```
/// use catcomb::{Claims, Dialect, Limits, Outcome, Rules, Theory, Verdict};
///
/// let (rules, limits) = (Rules::builtin(), Limits::default());
/// let source = "double == dup cat\n[A] double == [A A]";
/// let (claims, _warnings) = Claims::read(Dialect::Catcomb, source, &rules, &limits)?;
/// let (line, outcome) = claims.check(Theory::Transparent, &limits).last().unwrap();
/// let Outcome::Judged { comparison, .. } = outcome else { panic!("line 2 is a claim") };
/// assert_eq!((line, comparison.verdict), (2, Verdict::Equal));
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Claims {
    /// The rules in force above the first line.
    rules: Rules,
    statements: Vec<(usize, Statement)>,
}

/// What became of one line of a file, or one link of a chain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// It defined a new word.
    Defined(Rule),
    /// It claimed that two terms are equal.
    #[non_exhaustive]
    Judged {
        /// The terms.
        sides: [Term; 2],
        /// Whether they are.
        comparison: Comparison,
        /// The word that the line would have defined, had the file not done so already.
        redefines: Option<Name>,
    },
    /// It was a lone term, with this normal form.
    Reduced(Term, Result<Term, Limit>),
}

impl Claims {
    /// Reads a file under `rules`. The warnings name likely typos, and what was left out.
    pub fn read(
        dialect: Dialect,
        source: &str,
        rules: &Rules,
        limits: &Limits,
    ) -> Result<(Claims, Vec<Diagnostic>), Error> {
        // However short, a side of an equation takes as much memory as this many tokens.
        const TOKENS_PER_SIDE: usize = 12;
        let sides = |line: &str| line.split('=').filter(|side| !side.is_empty()).count();
        limits.admit(TOKENS_PER_SIDE * source.lines().map(sides).sum::<usize>())?;
        let (equations, mut warnings) = dialect.file(source, rules)?;
        let mut growing = rules.clone();
        let mut statements = Vec::new();
        let mut heads = Vec::new();
        for equation in &equations {
            let sides = &equation.sides;
            let term = |side: usize| sides[side].parsed.term.clone();
            if sides.len() == 1 {
                statements.push((sides[0].line, Statement::Term(term(0))));
            }
            let (mut links, mut redefines, mut params) = (1..sides.len(), None, Vec::new());
            match definition(source, equation) {
                Some(rule) if !growing.defines(&rule.name) => {
                    params = rule.effect.params().to_vec();
                    growing.define(rule.clone());
                    statements.push((sides[0].line, Statement::Definition(rule)));
                    links.start = 2;
                }
                Some(rule) if !rules.defines(&rule.name) => redefines = Some(rule.name),
                _ => {}
            }
            heads.push((links.start - 1, params));
            for link in links {
                let claim = [term(link - 1), term(link)];
                let claim = Statement::Claim { sides: claim, redefines: redefines.take() };
                statements.push((sides[link].line, claim));
            }
        }
        let terms = equations.iter().zip(&heads).flat_map(|(equation, (skipped, params))| {
            equation.sides[*skipped..].iter().map(|side| (&side.parsed, &params[..]))
        });
        warnings.extend(Reader::new(dialect, source, &growing).typos(terms.clone()));
        let used: FxHashSet<&Name> = terms.flat_map(|(parsed, _)| parsed.term.words()).collect();
        let heads = equations.iter().zip(&heads).filter(|(_, (skipped, _))| *skipped > 0);
        if dialect == Dialect::Catcomb {
            warnings.extend(slips(source, heads.map(|(equation, _)| equation), &used, rules));
        }
        Ok((Claims { rules: rules.clone(), statements }, warnings))
    }

    /// The outcome of each statement in turn, with its line. The limits apply to each on its own.
    pub fn check(self, theory: Theory, limits: &Limits) -> impl Iterator<Item = (usize, Outcome)> {
        let Claims { mut rules, statements } = self;
        statements.into_iter().map(move |(line, statement)| {
            let outcome = match statement {
                Statement::Definition(rule) => {
                    rules.define(rule.clone());
                    Outcome::Defined(rule)
                }
                Statement::Claim { sides, redefines } => {
                    let comparison = equal(&sides[0], &sides[1], &rules, theory, limits);
                    Outcome::Judged { sides, comparison, redefines }
                }
                Statement::Term(term) => {
                    let reduced = reduce(&term, &rules, theory.quotations(), limits);
                    Outcome::Reduced(term, reduced.map(|reduced| reduced.term))
                }
            };
            (line, outcome)
        })
    }
}

/// The rule that `equation` has the shape of. `[B] A == [B] [A] i` has none: a variable's letter
/// that stands on both sides is a variable, not a word defined by itself.
fn definition(source: &str, equation: &Equation) -> Option<Rule> {
    // An error costs a pass over the source to place it, so the shape is tested first.
    let [left, _, ..] = &equation.sides[..] else { return None };
    let (Token::Word(_), params) = left.parsed.term.tokens().split_last()? else { return None };
    let mut seen = FxHashSet::default();
    let is_param = |tokens: &[Token]| match tokens {
        [Token::Open, Token::Word(name), Token::Close] => seen.insert(name.clone()),
        _ => false,
    };
    if !params.chunks(3).all(is_param) {
        return None;
    }
    let rule = Rule::from_equation(source, equation).ok()?;
    let mut letters = rule.name.chars();
    let is_letter = letters.next().is_some_and(|c| c.is_alphabetic() && !c.is_ascii_lowercase())
        && letters.all(|c| c.is_ascii_digit());
    let recurs = rule.effect.body().words().any(|word| *word == rule.name);
    (!(is_letter && recurs)).then_some(rule)
}

/// Warnings for definitions that nothing uses and that look like slips for claims, which would
/// otherwise pass unseen: `[B] [A] swpa == [B] [A]`.
fn slips<'a>(
    source: &str,
    definitions: impl Iterator<Item = &'a Equation>,
    used: &FxHashSet<&Name>,
    rules: &Rules,
) -> Vec<Diagnostic> {
    const MOST_SUSPECTS: usize = 200;
    const MOST_WARNINGS: usize = 5;
    let slip = |equation: &Equation| {
        let head = &equation.sides[0].parsed;
        let word = head.term.words().last().filter(|word| !used.contains(word))?;
        let help = format!("did you mean `{}`?", rules.suggest(word)?);
        let message = format!("`{word}` is new, so this line defines it and claims nothing");
        Some(Diagnostic::at(source, head.spans.last()?.clone(), message).with_help(help))
    };
    definitions.take(MOST_SUSPECTS).filter_map(slip).take(MOST_WARNINGS).collect()
}
