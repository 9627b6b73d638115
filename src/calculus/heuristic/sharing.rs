//! Finds two uses of a variable that are alike, so that the code for them is written only once.
//!
//! A program that needs `B` twice must copy it. It can as well wrap `B` in code first, and copy
//! that. In `[[D] A [E] B] [C] B`, let `X` be code with the effect `[w] [x] [y] -- [[x] y [w] B]`.
//! The term is then what `[E] [D] [A] X [C] B` leaves, and that is what `[E] [D] [C] [A] [X] X i`
//! leaves. So `X` serves twice, and `B` is needed only inside it.

use std::ops::Range;

use fastrand::Rng;

use super::backward_score::{score, settled};
use super::compact::{
    CLOSE, HOLE, Language, OPEN, Reducer, VARIABLE, ends, inputs, is_variable, item_end,
    substituted,
};
use super::jitter::Jitter;

/// Stands for the shared variable in the shared code's effect, where it is a constant.
const SHARED: u8 = HOLE;

/// Stands for the shared code at its first use, while the second is sought.
const FIRST_USE: u8 = HOLE + 1;

/// The most arguments that the shared code takes, and the most tokens in a goal that is looked at.
const MOST_ARGUMENTS: usize = 4;
const LONGEST_GOAL: usize = 30;

/// The most steps for which a program is followed, and the most tokens that it may come to.
const STEPS: usize = 100;
const MOST_TOKENS: usize = 400;

/// An argument that starts with a quotation is taken once in this many times. Otherwise the brackets
/// go into the effect, which mostly saves wrapping the quotation in another.
const QUOTED_ARGUMENT_PERIOD: u8 = 3;

/// Gives a program that leaves a result, from a number of inputs, within a budget.
pub(super) type Solver<'a> = dyn FnMut(&[u8], usize, u32) -> Option<Vec<u8>> + 'a;

/// A stretch of a term that the shared code leaves, and its arguments.
#[derive(Clone, Debug, Default)]
struct Use {
    stretch: Range<usize>,
    arguments: [Range<usize>; MOST_ARGUMENTS],
    /// Whether the code leaves a quotation of the stretch, which must then be run.
    quoted: bool,
}

impl Use {
    /// The first `arity` arguments in `term`, and then `code`.
    fn call(&self, term: &[u8], arity: usize, code: u8) -> Vec<u8> {
        let quoted = |part: &Range<usize>| [&[OPEN], &term[part.clone()], &[CLOSE]].concat();
        self.arguments[..arity].iter().flat_map(quoted).chain([code]).collect()
    }

    /// `term` with `items` in place of the stretch.
    fn replaced(&self, term: &[u8], items: &[u8]) -> Vec<u8> {
        [&term[..self.stretch.start], items, &term[self.stretch.end..]].concat()
    }
}

/// Code that serves for two uses of a variable.
#[derive(Debug)]
pub(super) struct Sharing {
    variable: u8,
    /// What the code must leave, given `arity` inputs. It holds [`SHARED`] once.
    effect: Vec<u8>,
    arity: usize,
    /// The goal with a call of the code at the first use. There `variable` stands for the code.
    term: Vec<u8>,
    /// The other use, in `term`.
    second: Use,
}

impl Sharing {
    /// A random way to share code in `goal`, if the guess works out.
    pub fn guess(goal: &[u8], language: &Language, rng: &mut Rng) -> Option<Sharing> {
        let goal = (goal.len() <= LONGEST_GOAL).then_some(goal)?;
        let is_twice = |&at: &usize| is_variable(goal[at]) && count(goal, goal[at]) == 2;
        let place = rng.choice((0..goal.len()).filter(is_twice).collect::<Vec<usize>>())?;
        let (variable, inside) = (goal[place], !language.opaque);
        let holds_it =
            |it: &Range<usize>| it.contains(&place) && count(&goal[it.clone()], variable) == 1;
        let stretch = rng.choice(stretches(goal, inside).filter(holds_it).collect::<Vec<_>>())?;
        let (effect, arity, first) = read(goal, stretch, place, rng)?;
        let term = first.replaced(goal, &first.call(goal, arity, FIRST_USE));
        let is_quotation = effect[0] == OPEN && item_end(&effect, 0) == effect.len();
        let mut seconds = Vec::new();
        for stretch in stretches(&term, inside) {
            for quoted in [false, true].into_iter().filter(|&quoted| is_quotation || !quoted) {
                let shape = &effect[usize::from(quoted)..effect.len() - usize::from(quoted)];
                let mut second = Use { stretch: stretch.clone(), quoted, ..Use::default() };
                matches(shape, &term, stretch.start, variable, &mut second, &mut seconds);
            }
        }
        let (term, second) = (substituted(&term, FIRST_USE, &[variable]), rng.choice(seconds)?);
        Some(Sharing { variable, effect, arity, term, second })
    }

    /// An estimate of what is left to write besides the shared code, for a goal of `arity` inputs.
    pub fn score(&self, arity: usize, jitter: &Jitter) -> f32 {
        let call = self.second.call(&self.term, self.arity, self.variable);
        let mut skeleton = self.second.replaced(&self.term, &call);
        skeleton.retain(|&token| token >= VARIABLE);
        score(&skeleton, settled(&skeleton), arity, jitter)
    }

    /// A program for the goal, which has `arity` inputs.
    pub fn program(
        &self,
        arity: usize,
        budget: u32,
        language: &Language,
        rng: &mut Rng,
        solve: &mut Solver<'_>,
    ) -> Option<Vec<u8>> {
        let code = solve(&self.effect, self.arity, budget)?;
        let left = budget.checked_sub(language.size(&code)?)?;
        let calls = self.calls(left, rng, solve)?;
        let mut term = [inputs(arity), solve(&calls, arity, left)?].concat();
        // That program takes the code as an input. Run it step by step while it has one copy of that
        // input, put the code in at one of those stages, and build a program for the result.
        let (mut stages, mut reducer) = (Vec::new(), Reducer::default());
        while count(&term, self.variable) == 1 && stages.len() < STEPS && term.len() <= MOST_TOKENS
        {
            stages.push(term.clone());
            reducer.reduce(language, &mut term, false, 1, MOST_TOKENS);
        }
        stages.dedup();
        let stage = if rng.bool() { stages.last() } else { rng.choice(&stages) }?;
        let code = substituted(&code, SHARED, &[self.variable]);
        solve(&substituted(stage, self.variable, &code), arity, budget)
    }

    /// A term that calls the code twice, and reduces to the goal.
    fn calls(&self, budget: u32, rng: &mut Rng, solve: &mut Solver<'_>) -> Option<Vec<u8>> {
        let Sharing { term, second, .. } = self;
        let call = second.call(term, self.arity, self.variable);
        if !second.quoted {
            return Some(second.replaced(term, &call));
        }
        // The quotation is one more input, from which a program makes the rest of the term.
        let rest = second.replaced(term, &[SHARED]);
        let mut items: Vec<u8> = (VARIABLE..HOLE).filter(|it| rest.contains(it)).collect();
        items.insert(if rng.bool() { items.len() } else { rng.usize(..=items.len()) }, SHARED);
        let renumbered = |token: &u8| {
            items.iter().position(|it| it == token).map_or(*token, |at| VARIABLE + at as u8)
        };
        let program =
            solve(&rest.iter().map(renumbered).collect::<Vec<u8>>(), items.len(), budget)?;
        let input =
            |&item: &u8| if item == SHARED { call.clone() } else { vec![OPEN, item, CLOSE] };
        Some(items.iter().flat_map(input).chain(program).collect())
    }
}

fn count(term: &[u8], token: u8) -> usize {
    term.iter().filter(|&&it| it == token).count()
}

/// The stretches of whole items; those in quotations only if `inside`.
fn stretches(term: &[u8], inside: bool) -> impl Iterator<Item = Range<usize>> {
    let is_outside = |at: usize| at == 0 || ends(term, 0).any(|end| end == at);
    let starts = (0..term.len()).filter(move |&at| inside || is_outside(at));
    starts.flat_map(|start| ends(term, start).map(move |end| start..end))
}

/// Reads `stretch` in a random way as the effect of code that holds the variable at `place`.
fn read(
    term: &[u8],
    stretch: Range<usize>,
    place: usize,
    rng: &mut Rng,
) -> Option<(Vec<u8>, usize, Use)> {
    let (mut effect, mut arguments, mut at) = (Vec::new(), Vec::new(), stretch.start);
    while at < stretch.end {
        let fits = |&end: &usize| end <= stretch.end && !(at..end).contains(&place);
        let end = rng.choice(ends(term, at).take_while(fits).collect::<Vec<usize>>());
        match end.filter(|_| term[at] != OPEN || rng.u8(..QUOTED_ARGUMENT_PERIOD) == 0) {
            Some(end) => {
                effect.push(VARIABLE + arguments.len() as u8);
                arguments.push(at..end);
                at = end;
            }
            None => {
                effect.push(if at == place { SHARED } else { term[at] });
                at += 1;
            }
        }
    }
    let arity = Some(arguments.len()).filter(|arity| (1..=MOST_ARGUMENTS).contains(arity))?;
    let mut order: Vec<u8> = (0..arity as u8).collect();
    rng.shuffle(&mut order);
    let mut first = Use { stretch, ..Use::default() };
    for (token, (argument, number)) in
        effect.iter_mut().filter(|token| is_variable(**token)).zip(arguments.into_iter().zip(order))
    {
        (*token, first.arguments[usize::from(number)]) = (VARIABLE + number, argument);
    }
    Some((effect, arity, first))
}

/// Adds to `found` each way in which `shape` matches the stretch of `second` from `at` on.
fn matches(
    shape: &[u8],
    term: &[u8],
    at: usize,
    variable: u8,
    second: &mut Use,
    found: &mut Vec<Use>,
) {
    let end = second.stretch.end;
    let Some((&token, rest)) = shape.split_first() else {
        return found.extend((at == end).then(|| second.clone()));
    };
    if is_variable(token) {
        for next in ends(term, at).take_while(|&next| next <= end) {
            second.arguments[usize::from(token - VARIABLE)] = at..next;
            matches(rest, term, next, variable, second, found);
        }
    } else if at < end && term[at] == if token == SHARED { variable } else { token } {
        matches(rest, term, at + 1, variable, second, found);
    }
}
