//! Abstraction of several variables at once: a body becomes a sequence of parts, innermost
//! quotations first, and each sequence is split.

use rustc_hash::FxHashMap;

use super::attempt::Attempt;
use super::code::Fragment;
use super::route::Stretch;
use super::split::{LOOKUP, Notes, Part, Splitter};
use super::symbol::{Symbol, Tool, Unit};
use super::toolkit::{MISSING, Toolkit};
use crate::support::limits::{Limit, Limits};

/// The longest quotation for which both ways to build it are tried.
const JOINED: usize = 6;

/// When to hoist a quotation out of the one around it: if it has more variables than the first
/// number, plus the second for each that occurs in the rest. A large body gets only the first try.
const HOISTS: [(usize, usize); 5] = [(10, 2), (24, 2), (5, 1), (2, 1), (1, 0)];

fn hoists((least, factor): (usize, usize), (inner, rest): (usize, usize)) -> bool {
    inner > least + factor * rest
}

/// One term of a body.
#[derive(Clone, Debug)]
enum Element {
    /// A variable that is run, or some constants.
    Bare(Part),
    /// A quotation, as parts that together push it; and their weight.
    Quoted(Vec<Part>, usize),
}

impl Element {
    fn weight(&self) -> usize {
        match self {
            Element::Bare(part) => part.weight,
            Element::Quoted(_, weight) => *weight,
        }
    }
}

fn parts(elements: impl IntoIterator<Item = Element>) -> Vec<Part> {
    let mut out = Vec::new();
    for element in elements {
        match element {
            Element::Bare(part) => out.push(part),
            Element::Quoted(parts, _) => out.extend(parts),
        }
    }
    out
}

struct Planner<'a> {
    splitter: Splitter<'a>,
    hoist: (usize, usize),
    /// For each quotation that could be hoisted, its variables and those of the rest.
    nests: Vec<(usize, usize)>,
}

pub(super) struct Plan {
    pub code: Vec<Symbol>,
    /// If asked for: the code of each stretch, shorter ones first, with its rule and variables.
    pub stretches: Vec<(&'static str, Vec<u32>, Vec<Symbol>)>,
}

/// Code that takes the parameters of `unit`, and becomes its body; other variables stay
/// in it. It may use tools that have no construction, if nothing else will do.
pub(super) fn plan(
    unit: &Unit,
    toolkit: &Toolkit<'_>,
    attempt: Attempt,
    limits: &Limits,
) -> Result<Plan, Limit> {
    let numbers: FxHashMap<u32, u32> = unit.params.iter().copied().zip(0..).collect();
    let variables = unit.params.len();
    limits.admit(3 * (unit.body.len() + variables))?;
    let length = unit.body.len().max(attempt.length);
    let mut splitter = Splitter::new(toolkit, variables, length, attempt.seed, limits);
    splitter.notes = attempt.explain.then(Notes::default);
    let tries = if splitter.window > 8 { HOISTS.len() } else { 1 };
    let mut planner = Planner { splitter, hoist: HOISTS[0], nests: Vec::new() };
    let mut best = planner.body(&unit.body, &numbers)?;
    let nests = std::mem::take(&mut planner.nests);
    for (at, &hoist) in HOISTS.iter().enumerate().take(tries) {
        let differs = |&tried| nests.iter().any(|&nest| hoists(hoist, nest) != hoists(tried, nest));
        if at > 0 && HOISTS[..at].iter().all(differs) {
            planner.hoist = hoist;
            best = best.or(planner.body(&unit.body, &numbers)?);
        }
    }
    let Splitter { arena, notes, .. } = planner.splitter;
    let mut room = limits.memory / size_of::<Symbol>() / 8;
    let mut write = |code: Fragment| {
        let items = arena.write(code, room).ok_or(Limit::Memory(limits.memory))?;
        room = room.saturating_sub(items.len());
        Ok::<_, Limit>(items)
    };
    let mut stretches = Vec::new();
    if let Some(mut notes) = notes {
        for piece in arena.pieces(best) {
            if let Some((rule, vars)) = notes.remove(&piece.id) {
                let vars = vars.iter().map(|&var| unit.params[var as usize]).collect();
                stretches.push((rule, vars, write(piece)?));
            }
        }
    }
    Ok(Plan { code: write(best)?, stretches })
}

impl Planner<'_> {
    fn body(&mut self, body: &[Symbol], numbers: &FxHashMap<u32, u32>) -> Result<Fragment, Limit> {
        let (mut elements, mut enclosing) = (Vec::new(), Vec::new());
        for &item in body {
            match item {
                Symbol::Open => enclosing.push(elements.len()),
                Symbol::Close => {
                    let inside = elements.split_off(enclosing.pop().unwrap_or(0));
                    elements.push(self.quotation(inside)?);
                }
                Symbol::Var(var) if numbers.contains_key(&var) => {
                    let (var, run) = (numbers[&var], self.splitter.arena.tool(Tool::I));
                    elements.push(Element::Bare(Part::of_var(
                        var,
                        run,
                        None,
                        vec![Symbol::Var(var)],
                    )));
                }
                _ => {
                    let code = self.splitter.arena.constant(item);
                    match elements[enclosing.last().copied().unwrap_or(0)..].last_mut() {
                        Some(Element::Bare(Part { stretch, weight: 0, .. })) => {
                            stretch.code = self.splitter.arena.then(stretch.code, code);
                        }
                        _ => elements.push(Element::Bare(Part::closed(code))),
                    }
                }
            }
        }
        self.with_drops(parts(elements))
    }

    fn step(&mut self, tool: Tool) -> Part {
        Part::closed(self.splitter.arena.tool(tool))
    }

    /// The code of `parts`, with each unused variable dropped where that is cheapest.
    fn with_drops(&mut self, parts: Vec<Part>) -> Result<Fragment, Limit> {
        let mut uses: Vec<Option<(usize, usize)>> = vec![None; self.splitter.variables];
        for (at, part) in parts.iter().enumerate() {
            for &var in &part.stretch.vars {
                uses[var as usize].get_or_insert((at, at)).1 = at;
            }
        }
        if uses.iter().all(Option::is_some) {
            let whole = self.splitter.sequence(parts)?;
            return Ok(self.splitter.entry(&whole));
        }
        // At the start, at the end, or by the first or last use of the variable above it.
        let places: [&dyn Fn(usize, usize) -> usize; 4] =
            [&|first, _| first, &|_, last| last + 1, &|_, _| 0, &|_, _| parts.len()];
        let zap = self.splitter.arena.tool(Tool::ZAP);
        let mut best = Fragment::EMPTY;
        for (index, place) in places.iter().take(self.splitter.window / 2).enumerate() {
            let mut placed = Vec::new();
            let mut at = 0;
            for (var, uses) in uses.iter().enumerate().rev() {
                match uses {
                    Some((first, last)) => at = place(*first, *last),
                    None => placed.push((at, Part::of_var(var as u32, zap, Some(0), Vec::new()))),
                }
            }
            placed.extend(parts.iter().cloned().enumerate());
            placed.sort_by_key(|(at, _)| *at);
            let code =
                self.splitter.sequence(placed.into_iter().map(|(_, part)| part).collect())?;
            best = if index == 0 { code.stretch.code } else { best.or(code.stretch.code) };
        }
        Ok(best)
    }

    fn quotation(&mut self, mut inside: Vec<Element>) -> Result<Element, Limit> {
        let weight: usize = inside.iter().map(Element::weight).sum();
        let heaviest = inside.iter().enumerate().max_by_key(|(_, element)| element.weight());
        let nest = match heaviest {
            Some((at, &Element::Quoted(_, heavy))) => {
                Some((at, (heavy.min(self.splitter.variables), weight - heavy)))
            }
            _ => None,
        };
        self.nests.extend(nest.map(|(_, nest)| nest));
        // Passing every variable down through every level would cost their product. So a quotation
        // that needs most of them is built first, and passed as one item.
        if let Some((at, nest)) = nest
            && hoists(self.hoist, nest)
            && (at == 0
                || self.splitter.arena.toolkit.transparent()
                || self.splitter.arena.toolkit.cost(Tool::SWAT) < MISSING)
        {
            let after = inside.split_off(at + 1);
            let Some(Element::Quoted(mut parts, _)) = inside.pop() else { unreachable!() };
            self.surround(inside, after, &mut parts)?;
            return Ok(Element::Quoted(parts, weight));
        }
        Ok(Element::Quoted(vec![self.push(inside)?], weight))
    }

    /// Adds to `out` parts that turn the item on top into `[before [item] after]`.
    fn surround(
        &mut self,
        before: Vec<Element>,
        mut after: Vec<Element>,
        out: &mut Vec<Part>,
    ) -> Result<(), Limit> {
        if before.is_empty() && after.is_empty() {
            out.push(self.step(Tool::UNIT));
        } else if before.is_empty() {
            out.extend([self.push(after)?, self.step(Tool::CONS)]);
        } else if after.is_empty() && self.splitter.arena.toolkit.cost(Tool::TAKE) < MISSING {
            out.extend([self.push(before)?, self.step(Tool::TAKE)]);
        } else if self.splitter.arena.toolkit.transparent() {
            let before = self.push(before)?;
            let weight = before.weight;
            after.insert(0, Element::Quoted(vec![before, self.step(Tool::DIP)], weight));
            let closure = self.closure(after)?;
            out.extend([closure, self.step(Tool::CONS)]);
        } else {
            out.extend([self.push(after)?, self.step(Tool::CONS)]);
            out.extend([self.push(before)?, self.step(Tool::SWAT)]);
        }
        Ok(())
    }

    /// The part that pushes the quotation of `inside`.
    fn push(&mut self, inside: Vec<Element>) -> Result<Part, Limit> {
        if inside.iter().all(|element| element.weight() == 0) {
            return self.closure(inside);
        }
        let mut part = if !self.splitter.arena.toolkit.transparent() {
            let source = quoted_source(&inside);
            Part { source, ..self.joined(inside)? }
        } else if inside.len() > JOINED || self.splitter.window <= JOINED {
            self.closure(inside)?
        } else {
            let joined = self.joined(inside.clone())?;
            let mut part = self.closure(inside)?;
            part.stretch.code = part.stretch.code.or(joined.stretch.code);
            part
        };
        part.stretch.pushes = Some(1);
        self.splitter.settle(&mut part, "build a quotation");
        Ok(part)
    }

    /// Pushes the code of `inside` with its variables consed on: the same quotation, if it is
    /// transparent or has no variables.
    fn closure(&mut self, inside: Vec<Element>) -> Result<Part, Limit> {
        let source = quoted_source(&inside);
        let Part { stretch, packed, weight, .. } = self.splitter.sequence(parts(inside))?;
        let mut close = |Stretch { vars, code: body, .. }| {
            let code = self.splitter.arena.closure(body, vars.len());
            Stretch { vars, code, pushes: Some(1), closes: Some(body) }
        };
        let (stretch, packed) = (close(stretch), packed.map(close));
        Ok(Part { stretch, source, packed, weight })
    }

    /// Pushes each term of `inside` and joins them, which gives the quotation to the letter.
    fn joined(&mut self, mut inside: Vec<Element>) -> Result<Part, Limit> {
        let last_bare = inside.iter().rposition(|element| matches!(element, Element::Bare(_)));
        let tacked = inside.split_off(last_bare.map_or(inside.len(), |at| at + 1));
        let (mut out, mut joins) = (Vec::new(), Vec::new());
        for element in inside {
            joins.push(if matches!(element, Element::Bare(_)) { Tool::CAT } else { Tool::CONS });
            match element {
                Element::Quoted(parts, _) => out.extend(parts),
                Element::Bare(Part { stretch, .. }) => out.push(match stretch.vars[..] {
                    [var] => {
                        let source = vec![Symbol::Open, Symbol::Var(var), Symbol::Close];
                        Part::of_var(var, Fragment::EMPTY, Some(1), source)
                    }
                    _ => Part::closed(self.splitter.arena.quote(stretch.code)),
                }),
            }
        }
        if joins.pop() == Some(Tool::CONS) {
            out.push(self.step(Tool::UNIT));
        }
        for element in tacked {
            out.extend(parts([element]));
            out.push(self.step(Tool::TACK));
        }
        out.extend(joins.into_iter().rev().map(|tool| self.step(tool)));
        let mut part = self.splitter.sequence(out)?;
        part.stretch.closes = None;
        part.packed.iter_mut().for_each(|packed| packed.closes = None);
        Ok(part)
    }
}

fn quoted_source(inside: &[Element]) -> Option<Vec<Symbol>> {
    let mut source = vec![Symbol::Open];
    for element in inside {
        let part = match element {
            Element::Bare(part) => part,
            Element::Quoted(parts, _) => parts.first().filter(|_| parts.len() == 1)?,
        };
        source.extend(part.source.as_ref().filter(|more| source.len() + more.len() < LOOKUP)?);
    }
    source.push(Symbol::Close);
    Some(source)
}
