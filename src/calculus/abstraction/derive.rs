//! Finds the constructions that the lemmas do not give, each one a stepping stone to the next.

use rustc_hash::FxHashMap;

use super::compiler::Compiler;
use super::symbol::{Symbol, Tool};
use super::toolkit::{briefly, is_allowed};
use crate::calculus::exhaustive::exhaust;
use crate::calculus::obstacle::{counts, reachable};
use crate::calculus::query::{Found, SearchOptions, SearchStatus};
use crate::calculus::reduce::reduce;
use crate::calculus::rules::{Base, Effect, Rule, Rules};
use crate::calculus::term::{Term, Token, partners};
use crate::support::error::Error;
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// How hard to search for constructions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// The most nodes for any one search.
    pub nodes: u64,
    /// Whether to give up on the harder words while an easier one is missing.
    pub hasty: bool,
}

impl Effort {
    /// Seconds of work, at worst.
    pub const FULL: Effort = Effort { nodes: 1 << 19, hasty: false };
}

/// The budget of the first round of searches. Each further round has four times as much.
const FIRST_ROUND: u64 = 1 << 9;

/// These searches need not be exhaustive, so they soon leave a long-running candidate undecided.
const CANDIDATE_STEPS: u64 = 200;

/// The words of a base, and its constructions so far as if they were words too.
struct Stones {
    base: Base,
    rules: Rules,
    /// The tool that each added word stands for.
    tools: FxHashMap<Name, Tool>,
}

impl Compiler<'_> {
    /// The words that build every linear effect. Opaque quotations need `cat` to be joined.
    pub fn linear_words(&self) -> &'static [Tool] {
        let words = &[Tool::I, Tool::DIP, Tool::CONS, Tool::CAT];
        if self.toolkit.transparent() { &words[..3] } else { words }
    }

    pub fn is_built(&self, tool: Tool) -> bool {
        self.toolkit.program(tool).is_some()
    }

    /// Why `tool` has no construction, if that is proved.
    pub fn obstacle(&self, tool: Tool) -> Option<String> {
        let invariant = self.invariants.forbid(self.toolkit.effect(tool));
        invariant.map(|it| it.to_string()).or_else(|| self.exhausted.get(&tool).cloned())
    }

    fn is_open(&self, tool: Tool) -> bool {
        !self.is_built(tool) && self.obstacle(tool).is_none()
    }

    /// Searches until the linear words, `dup` and `zap` are each built or ruled out, or `effort` is
    /// spent. The outcome is the same on every machine.
    pub fn derive(&mut self, effort: Effort, limits: &Limits) -> Result<(), Error> {
        let (base, rules) = (self.toolkit.base, self.toolkit.rules);
        if base.has_return_stack() {
            // It allows no quotation that those words could be given.
            return Ok(());
        }
        // What a word's body holds can often be had on its own.
        let mut held = Vec::new();
        for word in &reachable(base, rules, limits)?[base.words().len()..] {
            held.extend(self.toolkit.tool_for(word, limits)?);
        }
        // Easiest first; each is worth having for what the lemmas or a later search make of it.
        // With each stage comes the word without which a hasty search goes no further.
        let stages: [(&[Tool], Option<Tool>); 5] = [
            (&held, None),
            (&[Tool::I, Tool::ZAP, Tool::K], Some(Tool::I)),
            (&[Tool::UNIT, Tool::CONS], Some(Tool::UNIT)),
            (&[Tool::SWAT, Tool::DIP, Tool::SWAP], Some(Tool::DIP)),
            (&[self.toolkit.pair(), Tool::DUP, Tool::SAP, Tool::SIP, Tool::CAT], None),
        ];
        let mut stones: Vec<Tool> = stages.iter().flat_map(|stage| stage.0).copied().collect();
        stones.sort_unstable();
        stones.dedup();
        // For each word, the nodes already spent in vain without stepping stones.
        let mut spent: FxHashMap<Tool, u64> = FxHashMap::default();
        let mut nodes = FIRST_ROUND.min(effort.nodes);
        loop {
            let mut found = false;
            for (tools, gate) in stages {
                for &tool in tools {
                    self.unpack_words(limits)?;
                    let mut wanted = self.linear_words().iter().chain(&[Tool::DUP, Tool::ZAP]);
                    if !wanted.any(|&tool| self.is_open(tool)) {
                        return Ok(());
                    }
                    // Stepping stones make long programs short, but each size slower to exhaust.
                    let spent = spent.entry(tool).or_default();
                    if *spent < nodes && self.is_open(tool) {
                        *spent = nodes;
                        found |= self.seek(tool, &self.stones(&[]), nodes, limits)?;
                    }
                    if self.is_open(tool) {
                        let stones = self.stones(&stones);
                        found |=
                            !stones.tools.is_empty() && self.seek(tool, &stones, nodes, limits)?;
                    }
                }
                if effort.hasty && gate.is_some_and(|gate| !self.is_built(gate)) {
                    break;
                }
            }
            match (found, nodes < effort.nodes) {
                (true, _) => nodes = FIRST_ROUND.min(effort.nodes),
                (false, true) => nodes = nodes.saturating_mul(4).min(effort.nodes),
                (false, false) => return Ok(()),
            }
        }
    }

    /// Searches for a construction of `tool` in the words of the base, unless there is one.
    pub(super) fn derive_one(&mut self, tool: Tool, limits: &Limits) -> Result<(), Error> {
        if self.is_open(tool) {
            self.seek(tool, &self.stones(&[]), Effort::FULL.nodes, limits)?;
        }
        Ok(())
    }

    fn seek(
        &mut self,
        tool: Tool,
        stones: &Stones,
        nodes: u64,
        limits: &Limits,
    ) -> Result<bool, Error> {
        let quotations = self.toolkit.options.quotations;
        let options = SearchOptions { quotations, ..SearchOptions::default() };
        let effect = self.toolkit.effect(tool);
        let found = search(effect, &stones.base, &stones.rules, &options, nodes, limits)?;
        if let Some(program) = found.programs.first() {
            let mut used = program.words().filter_map(|word| stones.tools.get(word));
            let uses_lemmas = used.any(|&stone| self.toolkit.uses_lemmas(stone));
            let program = program.replace(|word| self.toolkit.program(*stones.tools.get(word)?));
            self.toolkit.learn(tool, program, uses_lemmas, limits)?;
        } else if found.status == SearchStatus::None {
            self.exhausted.insert(tool, "every way to begin a program for it fails".into());
        }
        Ok(self.is_built(tool))
    }

    fn stones(&self, tools: &[Tool]) -> Stones {
        let mut words = self.toolkit.base.words().to_vec();
        let (mut rules, mut added) = (self.toolkit.rules.clone(), FxHashMap::default());
        for &tool in tools {
            // One of size 2 saves too little to pay for the wider search.
            if self.toolkit.program(tool).is_none_or(|program| program.size() <= 2) {
                continue;
            }
            let name = Name::internal(format_args!("stone {}", self.toolkit.name(tool)));
            rules.define(Rule::new(name.clone(), self.toolkit.effect(tool).clone()));
            words.push(name.clone());
            added.insert(name, tool);
        }
        Stones { base: Base::new(words), rules, tools: added }
    }

    /// In a base that builds every linear effect, a word that drops an item gives `zap` and one
    /// that copies it gives `dup`, with no search: hand it the item, wrapped, among empty
    /// quotations, and take apart what it leaves.
    fn unpack_words(&mut self, limits: &Limits) -> Result<(), Limit> {
        if ![Tool::I, Tool::DIP, Tool::CONS].iter().all(|&tool| self.is_built(tool)) {
            return Ok(());
        }
        for tool in [Tool::ZAP, Tool::DUP] {
            let wanted = self.toolkit.effect(tool).body().words().count();
            for word in self.toolkit.base.words() {
                let Some(rule) = self.toolkit.rules.get(word, limits)? else { continue };
                let spare = tool == Tool::DUP && self.is_built(Tool::ZAP);
                let fits =
                    |&(_, count): &(usize, usize)| count == wanted || spare && count > wanted;
                let place = counts(&rule.effect).into_values().filter(fits).min();
                if let Some((place, _)) = place.filter(|_| !self.is_built(tool))
                    && let Some((program, uses_lemmas)) =
                        self.unpack(&rule, place, wanted, limits)?
                {
                    self.toolkit.learn(tool, program, uses_lemmas, limits)?;
                }
            }
        }
        Ok(())
    }

    /// A program that gives an item to the parameter `place` of `rule`, and leaves `copies` of it;
    /// and whether it uses lemmas.
    fn unpack(
        &self,
        rule: &Rule,
        place: usize,
        copies: usize,
        limits: &Limits,
    ) -> Result<Option<(Term, bool)>, Limit> {
        let empties = |count: usize| [Symbol::Open, Symbol::Close].repeat(count);
        let mut code = vec![Symbol::Tool(Tool::UNIT)];
        if place > 0 {
            code.extend(
                [vec![Symbol::Open], empties(place), vec![Symbol::Close, Symbol::Tool(Tool::DIP)]]
                    .concat(),
            );
        }
        code.extend(empties(rule.effect.arity() - place - 1));
        code.push(Symbol::Const(0));
        let lower = |code: &[Symbol]| {
            self.toolkit.lower(code, |_| Token::Word(rule.name.clone()), limits).map(Term::new)
        };
        let start = Term::word(Name::internal("item")).quoted().then(&lower(&code)?);
        let run = |limits: &Limits| {
            reduce(&start, self.toolkit.rules, self.toolkit.options.quotations, limits)
        };
        let Some(left) = briefly(&start, limits, run)? else { return Ok(None) };
        // From the right: a copy is stepped beneath, and any other quotation is run, which opens it.
        let (tokens, mut beneath) = (left.term.tokens(), 0);
        let partner = partners(tokens);
        for at in (0..tokens.len()).rev().filter(|&at| tokens[at] == Token::Close) {
            if !matches!(tokens[partner[at]..at], [_, Token::Word(_)]) {
                code.push(Symbol::Tool(Tool::I));
            } else if beneath < copies {
                code.push(Symbol::Open);
                beneath += 1;
            } else {
                code.push(Symbol::Tool(Tool::ZAP));
            }
        }
        while beneath > 0 && code.pop_if(|item| *item == Symbol::Open).is_some() {
            beneath -= 1;
        }
        code.extend([Symbol::Close, Symbol::Tool(Tool::DIP)].repeat(beneath));
        Ok(Some((lower(&code)?, self.toolkit.any_uses_lemmas(&code))))
    }
}

/// A search for `effect` that takes at most `nodes` nodes on one thread.
pub(super) fn search(
    effect: &Effect,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    nodes: u64,
    limits: &Limits,
) -> Result<Found, Error> {
    let options =
        SearchOptions { max_nodes: Some(nodes), threads: 1, all: false, ..options.clone() };
    let brief = Limits { steps: CANDIDATE_STEPS, ..limits.clone() };
    let mut found = exhaust(effect, base, rules, &options, &brief, &mut |_| {})?;
    limits.poll()?;
    found.programs.retain(|program| is_allowed(program, base));
    Ok(found)
}
