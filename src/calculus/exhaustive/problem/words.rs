//! The words that a search can meet, numbered, with their rules as straight-line code.

use rustc_hash::FxHashMap;

use super::abilities::Abilities;
use super::body::Op;
use crate::calculus::rules::{Effect, Rules};
use crate::calculus::term::{Term, Token, partners};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub name: Name,
    /// `None` if the word is inert.
    pub arity: Option<usize>,
    pub body: Vec<Op>,
    /// What this word can do, itself or through the words in its body.
    pub abilities: Abilities,
}

/// Closed under rules: every word in a body is here too.
#[derive(Clone, Debug, Default)]
pub(crate) struct Words {
    list: Vec<Word>,
    numbers: FxHashMap<Name, u32>,
}

impl Words {
    /// Numbers `names` in order, then every word that their rules lead to.
    pub fn new<'a>(
        names: impl IntoIterator<Item = &'a Name>,
        rules: &Rules,
        limits: &Limits,
    ) -> Result<Words, Limit> {
        let mut words = Words::default();
        names.into_iter().for_each(|name| _ = words.number(name));
        let mut next = 0;
        while let Some(word) = words.list.get(next) {
            if let Some(rule) = rules.get(&word.name, limits)? {
                words.define(next as u32, &rule.effect, limits)?;
            }
            next += 1;
        }
        words.spread_abilities();
        Ok(words)
    }

    fn number(&mut self, name: &Name) -> u32 {
        *self.numbers.entry(name.clone()).or_insert_with(|| {
            let abilities = Abilities::NONE;
            self.list.push(Word { name: name.clone(), arity: None, body: Vec::new(), abilities });
            self.list.len() as u32 - 1
        })
    }

    /// Compiles a rule. Each lambda in it becomes a word of its own that is handed every variable
    /// in scope, which fires exactly when the lambda would.
    fn define(&mut self, word: u32, effect: &Effect, limits: &Limits) -> Result<(), Limit> {
        let params: FxHashMap<&Name, u32> = effect.params().iter().zip(0..).collect();
        let mut outer: Vec<(u32, Vec<Op>)> = Vec::new();
        let (mut word, mut body, mut emitted) = (word, Vec::new(), 0);
        for token in effect.body().tokens() {
            let arity = (params.len() + outer.len()) as u32;
            match token {
                Token::Word(name) => body.push(match params.get(name) {
                    Some(&param) => Op::Splice(param),
                    None => Op::Word(self.number(name)),
                }),
                Token::Var(index) => body.push(Op::Splice(arity - 1 - index)),
                Token::Open => body.push(Op::Open),
                Token::Close => match body[..] {
                    [.., Op::Open, Op::Splice(param)] => {
                        body.truncate(body.len() - 2);
                        body.push(Op::Keep(param));
                    }
                    _ => body.push(Op::Close),
                },
                Token::Bind(_) => {
                    emitted += arity as usize;
                    limits.admit(emitted)?;
                    let lifted =
                        self.number(&Name::internal(format_args!("lambda{}", self.list.len())));
                    body.extend((0..arity).map(Op::Keep).chain([Op::Word(lifted)]));
                    outer.push((word, std::mem::take(&mut body)));
                    word = lifted;
                }
                Token::End => {
                    // The bound quotation lies beneath the variables handed on, so it comes first.
                    let rotate = |op| match op {
                        Op::Keep(param) => Op::Keep((param + 1) % arity),
                        Op::Splice(param) => Op::Splice((param + 1) % arity),
                        other => other,
                    };
                    self.set(word, arity as usize, body.into_iter().map(rotate).collect());
                    (word, body) = outer.pop().unwrap_or_default();
                }
            }
        }
        self.set(word, params.len(), body);
        Ok(())
    }

    fn set(&mut self, word: u32, arity: usize, body: Vec<Op>) {
        let word = &mut self.list[word as usize];
        (word.arity, word.abilities, word.body) =
            (Some(arity), Abilities::of_rule(arity, &body), body);
    }

    fn spread_abilities(&mut self) {
        let mut users = vec![Vec::new(); self.list.len()];
        for (user, word) in self.list.iter().enumerate() {
            word.mentions().for_each(|used| users[used as usize].push(user));
        }
        let mut changed: Vec<usize> = (0..self.list.len()).collect();
        while let Some(used) = changed.pop() {
            for &user in &users[used] {
                let abilities = self.list[user].abilities | self.list[used].abilities;
                if std::mem::replace(&mut self.list[user].abilities, abilities) != abilities {
                    changed.push(user);
                }
            }
        }
    }

    /// The most parameters that a rule has, and at least 1.
    pub fn widest(&self) -> usize {
        self.all().iter().filter_map(|word| word.arity).fold(1, usize::max)
    }

    pub fn all(&self) -> &[Word] {
        &self.list
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.numbers.get(name).copied()
    }

    /// For each word, whether running the words `from` can bring it about.
    pub fn reachable(&self, from: impl IntoIterator<Item = u32>) -> Vec<bool> {
        let mut reached = vec![false; self.list.len()];
        let mut next: Vec<u32> = from.into_iter().collect();
        while let Some(word) = next.pop() {
            if !std::mem::replace(&mut reached[word as usize], true) {
                next.extend(self.list[word as usize].mentions());
            }
        }
        reached
    }
}

impl Word {
    pub fn mentions(&self) -> impl Iterator<Item = u32> {
        self.body.iter().filter_map(|op| match op {
            Op::Word(word) => Some(*word),
            _ => None,
        })
    }
}

/// The token ranges of the items of `term` that lie side by side in `range`.
pub(crate) fn items(term: &Term) -> impl Fn(std::ops::Range<usize>) -> Vec<std::ops::Range<usize>> {
    let partner = partners(term.tokens());
    move |range| {
        let item = |start: usize| (start < range.end).then(|| start..partner[start] + 1);
        std::iter::successors(item(range.start), |last| item(last.end)).collect()
    }
}
