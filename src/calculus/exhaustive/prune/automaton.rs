//! An automaton, learned from the base, that rejects every run of items with a cheaper equal.
//!
//! **Claim.** No smallest program holds such a run.
//!
//! **Argument.** A *run* is some items side by side, where each quotation holds an unknown of its
//! own. Two runs are equal if they reduce to the same term when given enough parameters, so they are
//! equal whatever the quotations hold. Take a program that works, and a run in it with a strictly
//! cheaper equal that needs no more items than the run does. Swapping the run for its equal gives a
//! smaller program that works. Why depends on the [comparison](crate::calculus::exhaustive::problem::Comparison):
//!
//! - `Exact`: each copy of the run is dropped, or is run with all its items there, and then the equal
//!   does the same, or stays unreduced in the result. Every base word has a rule ([`Problem::new`]
//!   refuses any other base), so in the last case the goal holds a word with a rule. A move that
//!   leads to such a word is not [replaceable](crate::calculus::exhaustive::problem::Move::replaceable), and is part
//!   of no run.
//! - `Lenient`, and `Blind` under eta: a copy may stay short of items, as in `[swap swap A]` for the
//!   goal `[A]`. But the two runs differ at most in items that one takes and puts back, so they are
//!   equal under eta, and equals can be swapped anywhere in a term.
//! - `Blind` without eta: the equal must need just as many items (`exact_arity`), so the two have the
//!   same normal form, and again can be swapped anywhere. With opaque quotations they cannot, and the
//!   automaton is off.
//!
//! Runs that merely tie are kept, since `--all` needs them. This also lets the table ignore the
//! automaton's state. If a term fails in one state but has a filling that this state rejects, that
//! filling completes a working program with a rejected run in it. Then a smaller program works, and
//! the search would have ended at a smaller size, or listed a candidate of it as undecided.
//!
//! **Example.** `dup zap` equals the empty run, and `[X] dup swap` equals `[X] dup`.

use rustc_hash::FxHashMap;

use crate::calculus::exhaustive::problem::{Choice, Problem};
use crate::calculus::goal::Goal;
use crate::calculus::rules::{Effect, Rules};
use crate::calculus::term::{Term, Token};
use crate::support::limits::Limits;
use crate::support::name::Name;
use crate::support::parallel;

pub(crate) type State = u32;

/// The state at the start of a program or quotation.
pub(crate) const START: State = 0;
pub(crate) const REJECT: State = State::MAX;

/// A run that does not settle within this many steps is taken to equal nothing else.
const MOST_STEPS: u64 = 100;

/// Fewer runs than this are not worth a thread of their own.
const LEAST_SHARE: usize = 100;

/// A run of items that has no cheaper equal. Its quotations' contents are unknowns.
#[derive(Debug)]
struct Run {
    choices: Vec<Choice>,
    cost: u32,
    /// The longest proper suffix that is a state too.
    suffix: State,
}

/// What a run does.
struct Conduct {
    arity: usize,
    behaviour: String,
    /// What it costs to write its result out instead, if it takes no items.
    literal: Option<u32>,
}

impl Conduct {
    fn of(effect: &Effect, problem: &Problem) -> Conduct {
        let literal = (effect.arity() == 0).then(|| literal_cost(effect.body(), problem)).flatten();
        Conduct { arity: effect.arity(), behaviour: behaviour(effect), literal }
    }
}

#[derive(Debug)]
pub(crate) struct Automaton {
    width: usize,
    next: Vec<State>,
    allowed: Vec<u64>,
    runs: Vec<Run>,
    /// For each state and choice, the longer run or `REJECT`, where that has been looked into.
    learned: FxHashMap<(State, Choice), State>,
    /// For each behaviour, the arity, cost and number of words of the runs that have it.
    cheapest: FxHashMap<String, Vec<(usize, u32, usize)>>,
    /// Whether a cheaper equal counts only if it has no more words, and whether some had more.
    spares_steps: bool,
    has_added_words: bool,
    /// Every run up to this cost has been looked into.
    pub cost: u32,
}

impl Automaton {
    /// The automaton that rejects nothing.
    pub fn new(problem: &Problem) -> Automaton {
        let width = problem.moves.len();
        Automaton {
            width,
            next: vec![START; width],
            allowed: vec![unrejected(&vec![START; width])],
            runs: vec![Run { choices: Vec::new(), cost: 0, suffix: START }],
            learned: FxHashMap::default(),
            cheapest: [(behaviour(&Effect::new(vec![], Term::default())), vec![(0, 0, 0)])]
                .into_iter()
                .collect(),
            spares_steps: false,
            has_added_words: false,
            cost: 0,
        }
    }

    /// From now on, rejects a run only if some cheaper equal has no more words.
    pub fn spare_steps(&mut self, problem: &Problem) {
        if self.has_added_words {
            *self = Automaton::new(problem);
        }
        self.spares_steps = true;
    }

    #[inline]
    pub fn after(&self, state: State, choice: Choice) -> State {
        self.next[state as usize * self.width + usize::from(choice)]
    }

    /// Of the first 64 choices, those that are not rejected.
    #[inline]
    pub fn allowed(&self, state: State) -> u64 {
        self.allowed[state as usize]
    }

    /// The ways to extend a known run to the next cost.
    fn candidates<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = (State, Choice)> {
        self.runs.iter().zip(0..).flat_map(move |(run, state)| {
            let extends = move |&choice: &Choice| {
                let step = &problem.moves[usize::from(choice)];
                step.replaceable
                    && run.cost + step.cost == self.cost + 1
                    && self.after(state, choice) != REJECT
            };
            (0..self.width as Choice).filter(extends).map(move |choice| (state, choice))
        })
    }

    /// How many runs the next call of [`Automaton::learn`] would reduce.
    pub fn effort(&self, problem: &Problem) -> u64 {
        self.candidates(problem).count() as u64
    }

    /// Looks into the runs of the next cost, on up to `threads` threads. If the time is up
    /// first, nothing is learned.
    pub fn learn(&mut self, problem: &Problem, rules: &Rules, threads: usize, limits: &Limits) {
        let brief = limits.for_checking().with_steps(MOST_STEPS);
        let candidates: Vec<(State, Choice)> = self.candidates(problem).collect();
        let study = |&(state, choice): &(State, Choice)| {
            let choices = [&self.runs[state as usize].choices[..], &[choice]].concat();
            let effect =
                Goal::Program(spell(&choices, problem)).effect(rules, problem.quotations, &brief);
            (choices, effect.ok().map(|effect| Conduct::of(&effect, problem)))
        };
        let threads = threads.min(candidates.len().div_ceil(LEAST_SHARE));
        let studied = parallel::map_while(&candidates, threads, || limits.poll().is_ok(), study);
        if studied.len() < candidates.len() {
            return;
        }
        self.cost += 1;
        for ((state, choice), (choices, conduct)) in candidates.into_iter().zip(studied) {
            let words = choices.iter().filter_map(|&choice| problem.word_of(choice)).count();
            let next = if conduct.is_some_and(|it| self.has_cheaper(it, words, problem)) {
                REJECT
            } else {
                self.runs.push(Run { choices, cost: self.cost, suffix: START });
                self.runs.len() as State - 1
            };
            self.learned.insert((state, choice), next);
        }
        self.link();
    }

    /// Whether a run of the current cost can be replaced; if not, remembers it.
    fn has_cheaper(&mut self, conduct: Conduct, words: usize, problem: &Problem) -> bool {
        let (arity, cost) = (conduct.arity, self.cost);
        if conduct.literal.is_some_and(|literal| literal < cost) {
            return true;
        }
        let equals = self.cheapest.entry(conduct.behaviour).or_default();
        // The replacement must not need more items than the run was sure to find.
        let fits = |needs: usize| needs == arity || (needs < arity && !problem.exact_arity);
        let cheaper = equals.iter().filter(|&&(needs, price, _)| fits(needs) && price < cost);
        let fewest_words = cheaper.map(|&(.., words)| words).min();
        let is_rejected = fewest_words.is_some_and(|fewest| fewest <= words || !self.spares_steps);
        self.has_added_words |= is_rejected && fewest_words > Some(words);
        if !is_rejected && !equals.contains(&(arity, cost, words)) {
            equals.push((arity, cost, words));
        }
        is_rejected
    }

    /// Fills in the transitions, as Aho and Corasick do. A run's suffixes come before it.
    fn link(&mut self) {
        self.next.clear();
        for state in 0..self.runs.len() as State {
            for choice in 0..self.width as Choice {
                let suffix = self.runs[state as usize].suffix;
                let shorter = if state == START { START } else { self.after(suffix, choice) };
                let longer = self.learned.get(&(state, choice)).copied();
                if let Some(run) = longer.and_then(|longer| self.runs.get_mut(longer as usize)) {
                    run.suffix = shorter;
                }
                self.next.push(longer.unwrap_or(shorter));
            }
        }
        self.allowed = self.next.chunks(self.width).map(unrejected).collect();
    }
}

fn unrejected(row: &[State]) -> u64 {
    row.iter().take(64).rev().fold(0, |mask, &next| mask << 1 | u64::from(next != REJECT))
}

/// The run as a term, with an inert word of its own in each quotation.
fn spell(choices: &[Choice], problem: &Problem) -> Term {
    let mut unknowns =
        (0..).map(|number| Term::word(Name::internal(format_args!("unknown{number}"))).quoted());
    let item = |&choice: &Choice| match problem.word_of(choice) {
        Some(word) => Term::word(word.clone()),
        None => unknowns.next().unwrap_or_default(),
    };
    choices.iter().map(item).collect()
}

/// The text of the effect, without the parameters at the bottom that it only puts back.
fn behaviour(effect: &Effect) -> String {
    let (mut params, mut body) = (effect.params(), effect.body().tokens());
    while let (
        [param, others @ ..],
        [Token::Open, word @ Token::Word(name), Token::Close, rest @ ..],
    ) = (params, body)
        && name == param
        && !rest.contains(word)
    {
        (params, body) = (others, rest);
    }
    let kept = Effect::new(params.to_vec(), Term::new(body.to_vec()));
    format!("{} {}", params.len(), kept.anonymous().body())
}

/// What it costs to write `body` out, besides the unknowns, if it has each of them at most once.
fn literal_cost(body: &Term, problem: &Problem) -> Option<u32> {
    let cost = |token: &Token| match token {
        Token::Open => problem.quote_cost(),
        Token::Close => Some(0),
        Token::Word(name) if name.is_internal() && problem.words.find(name).is_none() => {
            (body.words().filter(|&word| word == name).count() == 1).then_some(0)
        }
        Token::Word(name) => problem.word_cost(name),
        _ => None,
    };
    body.tokens().iter().map(cost).try_fold(0u32, |sum, cost| sum.checked_add(cost?))
}
