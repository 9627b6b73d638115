//! What the property tests share: a seeded runner, and random terms, rules and bases that shrink.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};

use crate::calculus::query::SearchOptions;
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Rules};
use crate::calculus::term::Term;

/// Runs `test` on `cases` values, the same ones every time, and returns the sum of its results.
/// Tests use that to show that their cases were not all trivial. `CATCOMB_EFFORT=10` asks for ten
/// times the cases, and `CATCOMB_SEED` for other ones.
pub fn check<S: Strategy>(cases: u32, values: S, test: impl Fn(S::Value) -> usize) -> usize {
    let setting = |name| std::env::var(name).map_or(1, |value| value.parse::<u32>().unwrap());
    let config = ProptestConfig {
        cases: cases * setting("CATCOMB_EFFORT"),
        rng_seed: RngSeed::Fixed(setting("CATCOMB_SEED").into()),
        failure_persistence: None,
        max_shrink_iters: 2_000,
        ..ProptestConfig::default()
    };
    let sum = Cell::new(0);
    let outcome = TestRunner::new(config).run(&values, |value| {
        sum.set(sum.get() + test(value));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    sum.get()
}

#[derive(Clone, Debug)]
enum Piece {
    Word(Index),
    Open,
    Close,
}

/// A term whose words are yet to be chosen.
#[derive(Clone, Debug)]
pub struct Shape(Vec<Piece>);

pub fn shape(pieces: std::ops::Range<usize>) -> impl Strategy<Value = Shape> {
    let piece = prop_oneof![
        5 => any::<Index>().prop_map(Piece::Word),
        2 => Just(Piece::Open),
        2 => Just(Piece::Close),
    ];
    vec(piece, pieces).prop_map(Shape)
}

impl Shape {
    pub fn text(&self, words: &[impl ToString]) -> String {
        let (mut text, mut open) = (String::new(), 0);
        for piece in &self.0 {
            match piece {
                Piece::Word(_) if words.is_empty() => {}
                Piece::Word(index) => text += &format!(" {} ", index.get(words).to_string()),
                Piece::Open => (text, open) = (text + "[", open + 1),
                Piece::Close if open > 0 => (text, open) = (text + "]", open - 1),
                Piece::Close => {}
            }
        }
        text + &"]".repeat(open)
    }

    pub fn term(&self, words: &[impl ToString]) -> Term {
        self.text(words).parse().unwrap()
    }
}

const BUILTIN: [&str; 22] = [
    "zap", "i", "unit", "rep", "m", "run", "dup", "k", "z", "nip", "sap", "t", "dip", "cat",
    "swap", "cons", "take", "sip", "cake", "cosp", "mud", "coup",
];

/// Words whose bodies hold other words, inert words, lambdas, redexes and themselves.
const FIXED_RULES: &str = r"
    [B] [A] o == [cake] [k] A
    [A] say == A F
    [A] later == [A swap]
    nil == []
    both == A\ B\ [A] [B\ B A] B
    [A] again == A [A] again
    [A] label == [A] [[A] zap F]
";

/// What random bodies are made of. With `@` for a parameter, they come to hold redexes inside
/// quotations, inert words, lambdas, built-in words and each other.
const PHRASES: [&str; 22] = [
    "@",
    "@",
    "[@]",
    "[@]",
    "[@]",
    "[@]",
    "F",
    "G",
    "[@] zap",
    "[@] i",
    "[@] dup",
    "[[@] zap F]",
    "[[@] i]",
    "[[F] [@] k]",
    "[@] [G] swap",
    "zap",
    "swap",
    "dip",
    "cat",
    r"X\ [X] @",
    r"[@] X\ [X F]",
    "p",
];

/// A base of two to five words, some of them with random rules, and how to search it.
#[derive(Clone, Debug)]
pub struct World {
    rules: String,
    words: Vec<&'static str>,
    opaque: bool,
    flat: bool,
    quote_cost: usize,
    /// The cost of the last word.
    cost: usize,
    threads: usize,
}

pub fn builtin_word() -> impl Strategy<Value = &'static str> {
    select(&BUILTIN[..])
}

pub fn world() -> impl Strategy<Value = World> {
    let rule = |name: &'static str| {
        (0..3usize, shape(0..7)).prop_map(move |(unused, body)| {
            let params = &["C", "B", "A"][unused..];
            let phrases = params.iter().flat_map(|param| PHRASES.map(|it| it.replace('@', param)));
            format!("[{}] {name} == {}\n", params.join("] ["), body.text(&Vec::from_iter(phrases)))
        })
    };
    let word = prop_oneof![
        6 => builtin_word(),
        1 => select(&["o", "say", "later", "nil", "both", "again", "label"][..]),
        3 => select(&["p", "q", "r"][..]),
    ];
    let cost = || prop_oneof![4 => Just(1), 1 => Just(2)];
    let flags = (proptest::bool::weighted(0.4), proptest::bool::weighted(0.12));
    (["p", "q", "r"].map(rule), vec(word, 2..=5), flags, cost(), cost(), 1..=3usize).prop_map(
        |(rules, words, (opaque, flat), quote_cost, cost, threads)| World {
            rules: rules.concat(),
            words,
            opaque,
            flat,
            quote_cost,
            cost,
            threads,
        },
    )
}

impl World {
    pub fn build(&self) -> (Base, Rules, SearchOptions) {
        let mut rules = Rules::builtin();
        rules.load(&format!("{FIXED_RULES}{}", self.rules)).unwrap();
        let options = SearchOptions {
            quotations: if self.opaque { Quotations::Opaque } else { Quotations::Transparent },
            quote_cost: self.quote_cost,
            flat: self.flat,
            costs: [(self.words[self.words.len() - 1].into(), self.cost)].into(),
            threads: self.threads,
            ..SearchOptions::default()
        };
        (Base::from_words(self.words.iter().copied(), &rules).unwrap(), rules, options)
    }
}
