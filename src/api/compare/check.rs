//! Files of definitions, claims and derivations.

use rustc_hash::FxHashSet;

use super::unknown::unknown_word;
use crate::api::terms::Machine;
use crate::calculus::equality::{Comparison, Theory, Verdict};
use crate::calculus::reduce::reduce;
use crate::calculus::rules::{Rule, Rules};
use crate::calculus::syntax::{Equation, Form, poll_reading};
use crate::calculus::term::{Term, Token};
use crate::languages::{Dialect, File, Reader};
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// What a line of a [`Claims`] file says.
#[derive(Clone, Debug)]
enum Statement {
    Definition(Rule),
    Claim {
        sides: [Term; 2],
        redefines: Option<Name>,
        is_test: bool,
    },
    /// A real program's own definition of a word that is known already, with its two sides.
    Redefinition(Rule, [Term; 2]),
    Term(Term),
    /// A claim that cannot be put as terms.
    Unread {
        claim: String,
        construct: String,
    },
}

/// A file that has been read, and can be checked.
///
/// An equation that introduces a new word defines it for the whole file, and any other is a claim.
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
    dialect: Dialect,
    /// The rules in force, with the first definition of each of the file's own words.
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
        /// The word that the line would have defined, had the user not done so already.
        redefines: Option<Name>,
    },
    /// It made a claim that rests on something with no known meaning, and so may be true or false.
    #[non_exhaustive]
    Unjudged {
        /// The claim, in the file's dialect.
        claim: String,
        /// What it rests on.
        reason: String,
        /// As in [`Outcome::Judged`].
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
        let source = &*dialect.uncoloured(source);
        // However short, a side of an equation takes as much memory as this many tokens.
        const TOKENS_PER_SIDE: usize = 12;
        let sides = |line: &str| line.split('=').filter(|side| !side.is_empty()).count();
        limits.admit(TOKENS_PER_SIDE * source.lines().map(sides).sum::<usize>())?;
        let File { equations, mut warnings, unread, operations, outline, .. } =
            dialect.file(source, rules)?;
        let mut first = rules.clone();
        let reader = Reader::new(dialect, source, rules);
        warnings.extend(reader.contradictions(outline));
        warnings.extend(dialect.declare(operations, &mut first));
        let mut so_far = first.clone();
        let mut own: FxHashSet<Name> = FxHashSet::default();
        let mut statements = Vec::new();
        let mut heads = Vec::new();
        for equation in &equations {
            poll_reading(source)?;
            let sides = &equation.sides;
            let term = |side: usize| sides[side].parsed.term.clone();
            if sides.len() == 1 {
                statements.push((sides[0].line, Statement::Term(term(0))));
            }
            let (mut links, mut redefines, mut params) = (1..sides.len(), None, Vec::new());
            let is_known = |word: &Name| {
                let is_barred = source[..sides[0].span.end].ends_with('|');
                Reader::new(dialect, "", &so_far).knows(word) || is_barred && so_far.defines(word)
            };
            // In a real program, a second definition of its own word replaces the first, and is no claim.
            let is_program = equation.form == Form::Definition && dialect.is_general_purpose();
            let is_redefined = |word: &Name| is_program && own.contains(word);
            match definition(source, equation) {
                Some(rule) if !is_known(&rule.name) || is_redefined(&rule.name) => {
                    params = rule.effect.params().to_vec();
                    if own.insert(rule.name.clone()) {
                        first.define(rule.clone());
                    }
                    so_far.define(rule.clone());
                    statements.push((sides[0].line, Statement::Definition(rule)));
                    links.start = 2;
                }
                Some(rule) if is_program => {
                    params = rule.effect.params().to_vec();
                    statements
                        .push((sides[0].line, Statement::Redefinition(rule, [term(0), term(1)])));
                    links.start = 2;
                }
                Some(rule) if so_far.has_loaded(&rule.name) => redefines = Some(rule.name),
                _ => {}
            }
            heads.push((links.start - 1, params));
            for link in links {
                let claim = [term(link - 1), term(link)];
                let claim = Statement::Claim {
                    sides: claim,
                    redefines: redefines.take(),
                    is_test: equation.form == Form::Test,
                };
                statements.push((sides[link].line, claim));
            }
        }
        let terms = equations.iter().zip(&heads).flat_map(|(equation, (skipped, params))| {
            equation.sides[*skipped..].iter().map(|side| (&side.parsed, &params[..]))
        });
        warnings.extend(Reader::new(dialect, source, &so_far).typos(terms.clone()));
        let used: FxHashSet<&Name> = terms.flat_map(|(parsed, _)| parsed.term.words()).collect();
        let heads = equations.iter().zip(&heads).filter(|(_, (skipped, _))| *skipped > 0);
        if dialect.is_native() {
            warnings.extend(misspelt_claims(
                source,
                heads.map(|(equation, _)| equation),
                &used,
                rules,
            ));
        }
        statements.extend(unread.into_iter().map(|unread| {
            (unread.line, Statement::Unread { claim: unread.text, construct: unread.construct })
        }));
        statements.sort_by_key(|(line, _)| *line);
        Ok((Claims { dialect, rules: first, statements }, warnings))
    }

    /// The outcome of each statement in turn, with its line. The limits apply to each on its own.
    pub fn check(self, theory: Theory, limits: &Limits) -> impl Iterator<Item = (usize, Outcome)> {
        let Claims { dialect, mut rules, statements } = self;
        statements.into_iter().map(move |(line, statement)| {
            let outcome = match statement {
                Statement::Definition(rule) => {
                    rules.define(rule.clone());
                    Outcome::Defined(rule)
                }
                Statement::Claim { sides, redefines, is_test } => {
                    let (comparison, is_code) =
                        Machine::from(dialect).compare(sides.each_ref(), &rules, theory, limits);
                    let reader = Reader::new(dialect, "", &rules);
                    match unknown_word(&reader, sides.each_ref(), &comparison, is_test)
                        .filter(|_| !is_code)
                    {
                        Some(word) => unjudged(dialect, &rules, &sides, word, redefines),
                        None => Outcome::Judged { sides, comparison, redefines },
                    }
                }
                Statement::Redefinition(rule, sides) => {
                    redefinition(rule, sides, dialect, &mut rules, theory, limits)
                }
                Statement::Unread { claim, construct } => {
                    let reason = format!("{construct} is not supported");
                    Outcome::Unjudged { claim, reason, redefines: None }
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

/// A definition of a known word claims to be that word, on a stack that is deep enough. Unless it
/// is, it replaces the word in `rules`, as it does in the language.
fn redefinition(
    rule: Rule,
    sides: [Term; 2],
    dialect: Dialect,
    rules: &mut Rules,
    theory: Theory,
    limits: &Limits,
) -> Outcome {
    let (comparison, is_code) =
        Machine::from(dialect).compare(sides.each_ref(), rules, theory, limits);
    if comparison.theory.is_some() {
        let comparison = Comparison { verdict: Verdict::Equal, witness: None, ..comparison };
        return Outcome::Judged { sides, comparison, redefines: None };
    }
    let reader = Reader::new(dialect, "", rules);
    let is_understood =
        is_code || unknown_word(&reader, sides.each_ref(), &comparison, false).is_none();
    if is_understood && matches!(comparison.verdict, Verdict::Different(..)) {
        rules.define(rule);
        return Outcome::Judged { sides, comparison, redefines: None };
    }
    let word = excerpt(&dialect.show_word(&rule.name, rules));
    let reason =
        format!("this was not seen to be the known `{word}`, and replaces it from here on");
    let claim = shown(dialect, rules, &sides);
    rules.define(rule);
    Outcome::Unjudged { claim, reason, redefines: None }
}

fn shown(dialect: Dialect, rules: &Rules, sides: &[Term; 2]) -> String {
    let [left, right] = sides.each_ref().map(|side| dialect.show(side, rules));
    format!("{left} == {right}").trim().to_owned()
}

fn unjudged(
    dialect: Dialect,
    rules: &Rules,
    sides: &[Term; 2],
    word: &Name,
    redefines: Option<Name>,
) -> Outcome {
    let reason = Limit::UnknownWord(excerpt(&dialect.show_word(word, rules)).into()).to_string();
    Outcome::Unjudged { claim: shown(dialect, rules, sides), reason, redefines }
}

/// The rule that `equation` has the shape of. `[B] A == [B] [A] i` has none: a variable's letter
/// that stands on both sides is a variable, not a word defined by itself.
fn definition(source: &str, equation: &Equation) -> Option<Rule> {
    // An error costs a pass over the source to place it, so the shape is tested first.
    let ([left, _, ..], false) = (&equation.sides[..], equation.form == Form::Test) else {
        return None;
    };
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

/// Warnings for definitions that nothing uses and that look like misspelt claims, which would
/// otherwise pass unseen: `[B] [A] swpa == [B] [A]`.
fn misspelt_claims<'a>(
    source: &str,
    definitions: impl Iterator<Item = &'a Equation>,
    used: &FxHashSet<&Name>,
    rules: &Rules,
) -> Vec<Diagnostic> {
    const MOST_CHECKED: usize = 200;
    const MOST_WARNINGS: usize = 5;
    let warning = |equation: &Equation| {
        let head = &equation.sides[0].parsed;
        let word = head.term.words().last().filter(|word| !used.contains(word))?;
        let help = format!("did you mean `{}`?", rules.suggest(word)?);
        let message = format!("`{word}` is new, so this line defines it and claims nothing");
        Some(Diagnostic::at(source, head.spans.last()?.clone(), message).with_help(help))
    };
    definitions.take(MOST_CHECKED).filter_map(warning).take(MOST_WARNINGS).collect()
}
