//! The cheapest known construction, in one base, of each word that the compiler can use.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::symbol::{NAMED, Symbol, Tool};
use crate::calculus::goal::Goal;
use crate::calculus::query::{LemmaUse, SearchOptions};
use crate::calculus::reduce::{Quotations, reduce};
use crate::calculus::rules::{Base, DIP, Effect, Rules};
use crate::calculus::syntax::equations;
use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

impl Tool {
    /// The effect of one of the named tools.
    pub fn effect(self) -> &'static Effect {
        &BUILTIN.0.entries[self.0 as usize].effect
    }

    /// Whether the tool has the name and effect of a built-in word.
    pub(super) fn is_builtin(self) -> bool {
        (self.0 as usize) < BUILTIN.0.entries.len()
    }
}

/// The cost of a tool that has no construction: more than that of any program that fits in memory.
pub(super) const MISSING: u64 = 1 << 50;

/// The steps allowed to a small reduction that the compiler can do without.
const STEPS: u64 = 100_000;

/// An effect up to renaming: its arity, and its body with the parameters numbered from the deepest.
pub(super) type Shape = (usize, Vec<Symbol>);

/// The shape of `effect`, if it is made only of its parameters.
pub(super) fn shape(effect: &Effect) -> Option<Shape> {
    let numbers: FxHashMap<&Name, u32> = effect.params().iter().zip(0..).collect();
    let item = |token: &Token| match token {
        Token::Open => Some(Symbol::Open),
        Token::Close => Some(Symbol::Close),
        Token::Word(word) => numbers.get(word).map(|&number| Symbol::Var(number)),
        _ => None,
    };
    Some((effect.arity(), effect.body().tokens().iter().map(item).collect::<Option<_>>()?))
}

#[derive(Clone, Debug)]
struct Entry {
    name: Name,
    /// With parameters that no rule can capture.
    effect: Effect,
    program: Option<Term>,
    cost: u64,
    /// Whether `program` is a lemma's, or holds one.
    uses_lemmas: bool,
    /// What `[X] program` reduces to, where that is cheaper.
    instance: Option<Instance>,
}

/// A term with a hole: `[zap X] sip` for `[X] dip`.
#[derive(Clone, Debug)]
struct Instance {
    before: Vec<Token>,
    after: Vec<Token>,
    cost: u64,
}

#[derive(Clone, Debug, Default)]
struct Catalogue {
    entries: Vec<Entry>,
    shapes: FxHashMap<Shape, Tool>,
}

impl Catalogue {
    /// The tool for `effect`, if it is made only of its parameters.
    fn add(&mut self, name: &Name, effect: &Effect) -> Option<Tool> {
        let next = Tool(self.entries.len() as u32);
        let tool = *self.shapes.entry(shape(effect)?).or_insert(next);
        if tool == next {
            let (name, effect) = (name.clone(), effect.anonymous());
            self.entries.push(Entry {
                name,
                effect,
                program: None,
                cost: MISSING,
                uses_lemmas: false,
                instance: None,
            });
        }
        Some(tool)
    }
}

type Lemma = (Tool, Vec<Symbol>);

/// The built-in words, and the lemmas about them.
static BUILTIN: LazyLock<(Catalogue, Vec<Lemma>)> = LazyLock::new(|| {
    let rules = Rules::builtin();
    let mut sorted: Vec<_> = rules.iter().collect();
    sorted.sort_by_key(|rule| NAMED.iter().position(|w| *w == &*rule.name).unwrap_or(usize::MAX));
    let mut catalogue = Catalogue::default();
    let tools: FxHashMap<&Name, Tool> = sorted
        .iter()
        .filter_map(|rule| Some((&rule.name, catalogue.add(&rule.name, &rule.effect)?)))
        .collect();
    let item = |token: &Token| match token {
        Token::Word(word) => Symbol::Tool(tools[word]),
        Token::Open => Symbol::Open,
        _ => Symbol::Close,
    };
    let lemmas = equations(include_str!("../../../data/lemmas.comb")).expect("lemmas parse");
    let lemmas = lemmas.iter().map(|lemma| {
        let [word, program] = [0, 1].map(|side| &lemma.sides[side].parsed.term);
        let word = word.words().next().expect("a lemma starts with a word");
        (tools[word], program.tokens().iter().map(item).collect())
    });
    (catalogue, lemmas.collect())
});

/// Whether `program` is, word for word, the right side of a lemma.
fn is_lemma(program: &Term) -> bool {
    let is_same = |pair: (&Symbol, &Token)| match pair {
        (Symbol::Tool(tool), Token::Word(word)) => BUILTIN.0.entries[tool.0 as usize].name == *word,
        (Symbol::Open, Token::Open) | (Symbol::Close, Token::Close) => true,
        _ => false,
    };
    let tokens = program.tokens();
    BUILTIN
        .1
        .iter()
        .any(|(_, items)| items.len() == tokens.len() && items.iter().zip(tokens).all(is_same))
}

/// What `program` owes to the lemmas, given whether any of its constructions `uses_lemmas`.
pub(super) fn lemma_use(program: &Term, uses_lemmas: bool) -> Option<LemmaUse> {
    uses_lemmas.then(|| if is_lemma(program) { LemmaUse::Copied } else { LemmaUse::Built })
}

/// Constructions in one base.
///
/// Invariant: each has been checked by reduction, under the toolkit's kind of quotations.
#[derive(Clone, Debug)]
pub(crate) struct Toolkit<'a> {
    pub base: &'a Base,
    pub rules: &'a Rules,
    /// The kind of quotations, and the costs.
    pub options: &'a SearchOptions,
    catalogue: Catalogue,
    /// For each lemma, the cost at which it was last tried.
    tried: Vec<u64>,
}

impl<'a> Toolkit<'a> {
    /// What follows from the words of `base` by the lemmas alone, without any search.
    pub fn new(
        base: &'a Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Self, Limit> {
        let (catalogue, tried) = (BUILTIN.0.clone(), vec![MISSING; BUILTIN.1.len()]);
        let mut toolkit = Toolkit { base, rules, options, catalogue, tried };
        for word in base.words() {
            if let Some(tool) = toolkit.tool_for(word, limits)? {
                toolkit.offer(tool, Term::word(word.clone()), false, limits)?;
            }
        }
        toolkit.apply_lemmas(limits)?;
        Ok(toolkit)
    }

    /// The tool that does what `word` does, if that is made only of its parameters.
    pub fn tool_for(&mut self, word: &Name, limits: &Limits) -> Result<Option<Tool>, Limit> {
        let term = Term::word(word.clone());
        let (goal, quotations) = (Goal::Program(term.clone()), self.options.quotations);
        let effect = briefly(&term, limits, |limits| goal.effect(self.rules, quotations, limits))?;
        Ok(effect.and_then(|effect| self.catalogue.add(word, &effect)))
    }

    /// The tool that leaves `[[B] [A]]`. It is no built-in word, but a step on the way to `cons`.
    pub(super) fn pair(&mut self) -> Tool {
        let both = Tool::CONS.effect();
        let effect = Effect::new(both.params().to_vec(), both.inputs().quoted());
        self.catalogue.add(&"pair".into(), &effect).expect("it is made of its parameters")
    }

    /// Takes `program` as a construction of `tool`, if it is one, with all that follows from it.
    pub fn learn(
        &mut self,
        tool: Tool,
        program: Term,
        uses_lemmas: bool,
        limits: &Limits,
    ) -> Result<(), Limit> {
        if self.offer(tool, program, uses_lemmas, limits)? {
            self.apply_lemmas(limits)?;
        }
        Ok(())
    }

    fn apply_lemmas(&mut self, limits: &Limits) -> Result<(), Limit> {
        if !self.options.lemmas {
            return Ok(());
        }
        // Cheapest first, so that few constructions are checked only to be replaced.
        loop {
            let costs = BUILTIN.1.iter().map(|(_, items)| self.estimate(items)).enumerate();
            let gains = costs.filter(|&(lemma, cost)| {
                cost < self.tried[lemma] && cost < self.cost(BUILTIN.1[lemma].0)
            });
            let Some((lemma, cost)) = gains.min_by_key(|&(_, cost)| cost) else { return Ok(()) };
            self.tried[lemma] = cost;
            let (tool, items) = &BUILTIN.1[lemma];
            let program = self.lower(items, |_| Token::End, limits)?;
            self.offer(*tool, Term::new(program), true, limits)?;
        }
    }

    /// Keeps `program` if it implements `tool` and is the cheapest so far.
    fn offer(
        &mut self,
        tool: Tool,
        program: Term,
        uses_lemmas: bool,
        limits: &Limits,
    ) -> Result<bool, Limit> {
        let (cost, effect) = (self.price(program.tokens()), self.effect(tool));
        // The `dip` of a return stack is only ever written after a quotation.
        let allowed = is_allowed(&program, self.base) || program.size() == 1;
        if cost >= self.cost(tool) || !allowed {
            return Ok(false);
        }
        let result = self.normal_form(&effect.inputs().then(&program), limits)?;
        if result.as_ref() != Some(effect.body()) {
            return Ok(false);
        }
        let takes_code = [Tool::DIP, Tool::SIP, Tool::CONS, Tool::COSP].contains(&tool);
        let instance = if takes_code { self.instance(&program, limits)? } else { None };
        let instance = instance.filter(|it| it.cost < cost + self.brackets());
        let entry = &mut self.catalogue.entries[tool.0 as usize];
        (entry.program, entry.cost, entry.instance) = (Some(program), cost, instance);
        entry.uses_lemmas = uses_lemmas;
        Ok(true)
    }

    fn instance(&self, program: &Term, limits: &Limits) -> Result<Option<Instance>, Limit> {
        let term = Term::word(Name::internal("hole")).quoted().then(program);
        let Some(term) = self.normal_form(&term, limits)? else { return Ok(None) };
        let foreign =
            |token: &Token| matches!(token, Token::Word(word) if !self.base.words().contains(word));
        let sides: Vec<&[Token]> = term.tokens().split(foreign).collect();
        let ([before, after], false) = (&sides[..], term.has_lambda()) else { return Ok(None) };
        let cost = self.price(before) + self.price(after);
        Ok(Some(Instance { before: before.to_vec(), after: after.to_vec(), cost }))
    }

    fn normal_form(&self, term: &Term, limits: &Limits) -> Result<Option<Term>, Limit> {
        let quotations = self.options.quotations;
        briefly(term, limits, |limits| Ok(reduce(term, self.rules, quotations, limits)?.term))
    }

    pub fn transparent(&self) -> bool {
        self.options.quotations == Quotations::Transparent
    }

    /// The cost of a quotation, besides its contents.
    pub(super) fn brackets(&self) -> u64 {
        self.options.quote_cost as u64
    }

    pub(super) fn price(&self, tokens: &[Token]) -> u64 {
        let cost = |token: &Token| match token {
            Token::Word(word) => self.options.cost(word) as u64,
            Token::Open => self.brackets(),
            _ => 0,
        };
        tokens.iter().map(cost).sum()
    }

    fn entry(&self, tool: Tool) -> &Entry {
        &self.catalogue.entries[tool.0 as usize]
    }

    pub fn name(&self, tool: Tool) -> &Name {
        &self.entry(tool).name
    }

    pub fn effect(&self, tool: Tool) -> &Effect {
        &self.entry(tool).effect
    }

    pub fn program(&self, tool: Tool) -> Option<&Term> {
        self.entry(tool).program.as_ref()
    }

    /// Whether `tool`'s construction is a lemma's, or holds one.
    pub(super) fn uses_lemmas(&self, tool: Tool) -> bool {
        self.entry(tool).uses_lemmas
    }

    /// Whether that is so of any tool among `items`.
    pub(super) fn any_uses_lemmas(&self, items: &[Symbol]) -> bool {
        items.iter().any(|item| matches!(*item, Symbol::Tool(tool) if self.uses_lemmas(tool)))
    }

    /// The cost of `tool`'s construction, or [`MISSING`].
    pub fn cost(&self, tool: Tool) -> u64 {
        self.entry(tool).cost
    }

    /// The cost of `[] tool`.
    pub(super) fn instance_cost(&self, tool: Tool) -> u64 {
        let entry = self.entry(tool);
        entry.instance.as_ref().map_or(entry.cost + self.brackets(), |it| it.cost)
    }

    /// The tool of this shape.
    pub(super) fn lookup(&self, shape: &Shape) -> Option<Tool> {
        self.catalogue.shapes.get(shape).copied()
    }

    /// The cost of `items` once lowered, leaving out constants and variables.
    pub(super) fn estimate(&self, items: &[Symbol]) -> u64 {
        let cost = |at: usize| match (items[at], items.get(at + 1)) {
            (Symbol::Close, Some(&Symbol::Tool(tool))) => self.instance_cost(tool),
            (Symbol::Close, _) => self.brackets(),
            (Symbol::Tool(tool), _) if at == 0 || items[at - 1] != Symbol::Close => self.cost(tool),
            _ => 0,
        };
        (0..items.len()).map(cost).fold(0, u64::saturating_add)
    }

    /// Writes `items`, whose tools all have constructions, in the words of the base.
    /// `leaf` spells the constants and variables.
    pub(super) fn lower(
        &self,
        items: &[Symbol],
        mut leaf: impl FnMut(Symbol) -> Token,
        limits: &Limits,
    ) -> Result<Vec<Token>, Limit> {
        // Right to left, since the tool after a quotation decides how the quotation opens.
        let mut out = Vec::with_capacity(items.len());
        let mut openers: Vec<&[Token]> = Vec::new();
        let mut items = items.iter().rev().peekable();
        while let Some(&item) = items.next() {
            let tokens = match item {
                Symbol::Tool(tool) => match &self.entry(tool).instance {
                    Some(instance) if items.next_if_eq(&&Symbol::Close).is_some() => {
                        openers.push(&instance.before);
                        &instance.after[..]
                    }
                    _ => self.program(tool).map_or(&[][..], Term::tokens),
                },
                Symbol::Close => {
                    openers.push(&[Token::Open]);
                    &[Token::Close]
                }
                Symbol::Open => openers.pop().unwrap_or_default(),
                Symbol::Var(_) | Symbol::Const(_) => &[leaf(item)],
            };
            out.extend(tokens.iter().rev().cloned());
            limits.admit(out.len())?;
        }
        out.reverse();
        Ok(out)
    }
}

/// Whether `program` has a form that `base` allows: with a return stack, quotations and `dip` come
/// only as `[X] dip`.
pub(super) fn is_allowed(program: &Term, base: &Base) -> bool {
    let tokens = program.tokens();
    let closes = |at: usize| at > 0 && tokens[at - 1] == Token::Close;
    let dips = |at: usize| matches!(tokens.get(at), Some(Token::Word(word)) if &**word == DIP);
    !base.has_return_stack() || (0..=tokens.len()).all(|at| closes(at) == dips(at))
}

/// The result of `work` on `term`, unless it takes far more steps than `term` is long.
pub(super) fn briefly<T>(
    term: &Term,
    limits: &Limits,
    work: impl FnOnce(&Limits) -> Result<T, Limit>,
) -> Result<Option<T>, Limit> {
    let size = term.tokens().len();
    let mut brief = limits.clone();
    brief.steps = STEPS + 10 * size as u64;
    brief.memory = limits.memory.min((64 << 20) + 1024 * size);
    match work(&brief) {
        Ok(result) => Ok(Some(result)),
        Err(stop @ (Limit::Time | Limit::Interrupted)) => Err(stop),
        Err(_) => Ok(None),
    }
}
