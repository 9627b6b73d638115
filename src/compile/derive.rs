//! Finds the constructions that the lemmas do not give, each one a stepping stone to the next.

use rustc_hash::FxHashMap;

use super::Compiler;
use super::invariant::{counts, reachable};
use super::item::Item;
use super::toolkit::{Tool, briefly, is_allowed};
use crate::error::Error;
use crate::limits::{Limit, Limits};
use crate::reduce::reduce;
use crate::rules::{Base, Effect, Rule, Rules};
use crate::search::{SearchOptions, exhaust};
use crate::term::{Name, Term, Token, partners};

/// What a search looks for, easiest first. Each is worth having for what the lemmas make of it.
const TARGETS: [Tool; 11] = [
    Tool::I,
    Tool::ZAP,
    Tool::K,
    Tool::UNIT,
    Tool::CONS,
    Tool::DIP,
    Tool::SWAP,
    Tool::DUP,
    Tool::SAP,
    Tool::SIP,
    Tool::CAT,
];

/// The budget of the first round of searches. Each further round has four times as much.
const FIRST_ROUND: u64 = 1 << 9;

/// These searches prove nothing, so they give up early on a candidate that runs long.
const CANDIDATE_STEPS: u64 = 200;

/// The words of a base, and its constructions so far as if they were words too.
struct Stones {
    base: Base,
    rules: Rules,
    programs: FxHashMap<Name, Term>,
}

impl Compiler<'_> {
    /// The words from which all others follow: those of a linear base, then `dup` and `zap`.
    /// Opaque quotations cannot be joined without `cat`, so it is one of them.
    pub fn elementary(&self) -> Vec<Tool> {
        let cat = (!self.toolkit.transparent()).then_some(Tool::CAT);
        [Tool::I, Tool::DIP, Tool::CONS]
            .into_iter()
            .chain(cat)
            .chain([Tool::DUP, Tool::ZAP])
            .collect()
    }

    fn is_open(&self, tool: Tool) -> bool {
        self.toolkit.program(tool).is_none()
            && self.invariants.forbid(self.toolkit.effect(tool)).is_none()
    }

    /// Searches until each elementary word is built or ruled out, with at most `nodes` nodes for any
    /// one search. The outcome is the same on every machine.
    pub fn derive(&mut self, nodes: u64, limits: &Limits) -> Result<(), Error> {
        let (base, rules) = (self.toolkit.base, self.toolkit.rules);
        if base.has_return_stack() {
            // It allows no quotation that the elementary words could be given.
            return Ok(());
        }
        let mut targets = Vec::new();
        // What a word's body holds can often be had on its own.
        for word in &reachable(base, rules, limits)?[base.words().len()..] {
            targets.extend(self.toolkit.tool_for(word, limits)?.filter(|it| !TARGETS.contains(it)));
        }
        targets.extend(TARGETS);
        let mut budget = FIRST_ROUND.min(nodes);
        loop {
            let mut found = false;
            for &tool in &targets {
                self.unpack_words(limits)?;
                if !self.elementary().into_iter().any(|tool| self.is_open(tool)) {
                    return Ok(());
                }
                if self.is_open(tool) {
                    found |= self.seek(tool, &targets, budget, limits)?;
                }
            }
            match (found, budget < nodes) {
                (true, _) => budget = FIRST_ROUND.min(nodes),
                (false, true) => budget = budget.saturating_mul(4).min(nodes),
                (false, false) => return Ok(()),
            }
        }
    }

    /// Searches for `tool`: with the stepping stones, which make long programs short, and without
    /// them, since they also make each size slower to exhaust.
    fn seek(
        &mut self,
        tool: Tool,
        stones: &[Tool],
        nodes: u64,
        limits: &Limits,
    ) -> Result<bool, Error> {
        let (bare, stepped) = (self.stones(&[]), self.stones(stones));
        let effect = self.toolkit.effect(tool).clone();
        let options =
            SearchOptions { quotations: self.toolkit.options.quotations, ..Default::default() };
        for stones in [&bare].into_iter().chain((!stepped.programs.is_empty()).then_some(&stepped))
        {
            if let Some(program) =
                search(&effect, &stones.base, &stones.rules, &options, nodes, limits)?
            {
                self.toolkit.learn(
                    tool,
                    program.replace(|word| stones.programs.get(word)),
                    limits,
                )?;
                if self.toolkit.program(tool).is_some() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn stones(&self, tools: &[Tool]) -> Stones {
        let mut words = self.toolkit.base.words().to_vec();
        let (mut rules, mut programs) = (self.toolkit.rules.clone(), FxHashMap::default());
        for &tool in tools {
            // One of size 2 saves too little to pay for the wider search.
            let Some(program) = self.toolkit.program(tool).filter(|it| it.size() > 2) else {
                continue;
            };
            let name = Name::from(format!("#{}", self.toolkit.name(tool)));
            rules.define(Rule {
                name: name.clone(),
                effect: self.toolkit.effect(tool).clone(),
                help: None,
            });
            words.push(name.clone());
            programs.insert(name, program.clone());
        }
        Stones { base: Base::new(words), rules, programs }
    }

    /// In a base that builds every linear effect, a word that drops an item gives `zap` and one
    /// that copies it gives `dup`, with no search: hand it the item, wrapped, among empty
    /// quotations, and take apart what it leaves.
    fn unpack_words(&mut self, limits: &Limits) -> Result<(), Limit> {
        let built = |this: &Self, tool: Tool| this.toolkit.program(tool).is_some();
        if ![Tool::I, Tool::DIP, Tool::CONS].iter().all(|&tool| built(self, tool)) {
            return Ok(());
        }
        for tool in [Tool::ZAP, Tool::DUP] {
            let wanted = self.toolkit.effect(tool).body().words().count();
            for word in self.toolkit.base.words() {
                let Some(rule) = self.toolkit.rules.get(word, limits)? else { continue };
                let spare = tool == Tool::DUP && built(self, Tool::ZAP);
                let fits =
                    |&(_, count): &(usize, usize)| count == wanted || spare && count > wanted;
                let place = counts(&rule.effect).into_values().filter(fits).min();
                if let Some((place, _)) = place.filter(|_| !built(self, tool))
                    && let Some(program) = self.unpack(&rule, place, wanted, limits)?
                {
                    self.toolkit.learn(tool, program, limits)?;
                }
            }
        }
        Ok(())
    }

    /// A program that gives an item to the parameter `place` of `rule`, and leaves `copies` of it.
    fn unpack(
        &self,
        rule: &Rule,
        place: usize,
        copies: usize,
        limits: &Limits,
    ) -> Result<Option<Term>, Limit> {
        let empties = |count: usize| [Item::Open, Item::Close].repeat(count);
        let mut code = vec![Item::Tool(Tool::UNIT)];
        if place > 0 {
            code.extend(
                [vec![Item::Open], empties(place), vec![Item::Close, Item::Tool(Tool::DIP)]]
                    .concat(),
            );
        }
        code.extend(empties(rule.effect.arity() - place - 1));
        code.push(Item::Const(0));
        let lower = |code: &[Item]| {
            self.toolkit.lower(code, |_| Token::Word(rule.name.clone()), limits).map(Term::new)
        };
        let start = Term::word("#item").quoted().then(&lower(&code)?);
        let run = |limits: &Limits| {
            reduce(&start, self.toolkit.rules, self.toolkit.options.quotations, limits)
        };
        let Some(left) = briefly(&start, limits, run)? else { return Ok(None) };
        // From the right: a copy is stepped beneath, and any other quotation is run, which opens it.
        let (tokens, mut beneath) = (left.term.tokens(), 0);
        let partner = partners(tokens);
        for at in (0..tokens.len()).rev().filter(|&at| tokens[at] == Token::Close) {
            if !matches!(tokens[partner[at]..at], [_, Token::Word(_)]) {
                code.push(Item::Tool(Tool::I));
            } else if beneath < copies {
                code.push(Item::Open);
                beneath += 1;
            } else {
                code.push(Item::Tool(Tool::ZAP));
            }
        }
        while beneath > 0 && code.pop_if(|item| *item == Item::Open).is_some() {
            beneath -= 1;
        }
        code.extend([Item::Close, Item::Tool(Tool::DIP)].repeat(beneath));
        lower(&code).map(Some)
    }
}

/// The first smallest program for `effect` that turns up within `nodes` nodes on one thread.
pub(super) fn search(
    effect: &Effect,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    nodes: u64,
    limits: &Limits,
) -> Result<Option<Term>, Error> {
    let options =
        SearchOptions { max_nodes: Some(nodes), threads: 1, all: false, ..options.clone() };
    let brief = Limits { steps: CANDIDATE_STEPS, ..limits.clone() };
    let found = exhaust(effect, base, rules, &options, &brief, &mut |_| {})?;
    limits.poll()?;
    Ok(found.programs.into_iter().find(|program| is_allowed(program, base)))
}
