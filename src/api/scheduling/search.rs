//! One search by the scheduler, asked and answered as any other search is.

use std::time::Duration;

use super::target::Target;
use crate::api::terms::{Computation, Machine};
use crate::calculus::abstraction::Compiler;
use crate::calculus::obstacle::{Change, Miscount, Obstacle};
use crate::calculus::query::{Coverage, Found, LemmaUse, Progress, SearchOptions, SearchStatus};
use crate::calculus::reduce::reduce;
use crate::calculus::rules::{Base, Effect, FETCH, Fetch, Rules};
use crate::calculus::term::Term;
use crate::stackcode::ir::{Graph, Instruction, InstructionSet, MOST_COST, Shuffle};
use crate::stackcode::schedule::{self, schedule};
use crate::support::clock;
use crate::support::error::{Diagnostic, Error, Message};
use crate::support::limits::Limits;
use crate::support::name::Name;

/// The time between two reports of progress.
const TICK: Duration = Duration::from_millis(100);

/// A report of progress leaves out a program of more steps, which would take a tick to convert and show.
const MOST_REPORTED_STEPS: usize = 100_000;

/// A goal that is a dataflow graph, and a base as a machine.
pub(crate) struct Scheduler<'a> {
    code: Computation,
    target: Target,
    /// The goal, if it is a shuffle over words with rules. The reducer then checks each program too.
    shuffle: Option<Effect>,
    covers: Coverage,
    /// The construction of `swap` that the scheduler was given, if it comes from the lemmas.
    lemma_swap: Option<Term>,
    rules: &'a Rules,
    options: &'a SearchOptions,
}

impl<'a> Scheduler<'a> {
    /// The search for `code`, among structured programs.
    pub fn for_code(
        code: Computation,
        base: &Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Scheduler<'a>, Error> {
        let (machine, operations) = (Machine::of(base), !code.graph.nodes().is_empty());
        let may_cost = |word: &Name| {
            let is_fetch = &**word == FETCH && base.has_return_stack() && base.fetch > Fetch::Never;
            let is_family = machine.own.as_ref().is_some_and(|own| own.has_family(word));
            let is_used = code.graph.nodes().iter().any(|node| node.operation.name == *word);
            is_fetch
                || is_family
                || is_used
                || machine.step(word, rules).is_some()
                || machine.is_item(word, rules)
        };
        let measure = options.measure.clone().filter(|_| machine.own.is_none());
        SearchOptions { measure, ..options.clone() }.validate_with(base, may_cost)?;
        let target = Target::new(&code, base, rules, options, limits)?;
        let structured =
            !target.others.is_empty() && !base.has_return_stack() && machine.own.is_none();
        let covers = Coverage { structured, operations };
        Ok(Scheduler { code, target, shuffle: None, covers, lemma_swap: None, rules, options })
    }

    /// As [`Scheduler::for_code`]. Where the base can exchange items only by building quotations, as
    /// Kerby's does, its construction of `swap` is one of the scheduler's words.
    pub fn with_any_exchange(
        code: Computation,
        base: &Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Scheduler<'a>, Error> {
        let mut scheduler = Scheduler::for_code(code, base, rules, options, limits)?;
        if scheduler.lacks_exchange()
            && !options.structured
            && !options.flat
            && let Some((swap, uses_lemmas)) =
                Compiler::new(base, rules, options, limits)?.swap(limits)?
        {
            scheduler.add_exchange(&swap)?;
            scheduler.lemma_swap = uses_lemmas.then_some(swap);
        }
        Ok(scheduler)
    }

    /// The search for `effect` among structured programs, if it is a shuffle.
    pub fn for_shuffle(
        effect: &Effect,
        base: &Base,
        rules: &'a Rules,
        options: &'a SearchOptions,
        limits: &Limits,
    ) -> Result<Option<Scheduler<'a>>, Error> {
        let Some(outputs) = effect.shuffle() else { return Ok(None) };
        let code = Computation {
            graph: Graph::shuffle(effect.arity(), &outputs)?,
            inputs: effect.params().iter().cloned().map(Some).collect(),
            literals: Default::default(),
        };
        let mut scheduler = Scheduler::for_code(code, base, rules, options, limits)?;
        if let Some(word) = scheduler.target.others.first().filter(|_| base.has_return_stack()) {
            let message =
                Message::new("`").word(word).prose("` is no shuffle, so it cannot go with `>r`");
            let help = "for a search with any quotations, put `dip` in the base";
            return Err(Diagnostic::from(message).with_help(help).into());
        }
        scheduler.shuffle = Some(effect.anonymous());
        scheduler.covers.structured |= !options.flat && !base.has_return_stack();
        Ok(Some(scheduler))
    }

    /// Whether no shuffle of the base changes the order of items, though its other words may.
    fn lacks_exchange(&self) -> bool {
        let reorders = |word: &Instruction| matches!(word, Instruction::Shuffle(it) if !it.leaves.data.is_sorted());
        self.covers.structured && !self.target.machine.base(true).any(reorders)
    }

    /// Lets the scheduler use `swap`, a program over the base that exchanges two items, as a word.
    /// Every structured program is still searched, so the claims hold.
    fn add_exchange(&mut self, swap: &Term) -> Result<(), Error> {
        let (machine, name) = (&mut self.target.machine, Name::internal("swap"));
        let mut names: Vec<Name> = machine.base(true).map(|word| word.name().clone()).collect();
        names.push(name.clone());
        machine.add_shuffle(Shuffle::new(name.clone(), 2, vec![1, 0]))?;
        machine.set_cost(&name, self.options.size(swap).min(MOST_COST))?;
        machine.set_base(names.iter().map(|name| &**name))?;
        self.code.literals.insert(name, swap.clone());
        Ok(())
    }

    /// Whether every program over the base is a structured one.
    pub fn covers_all(&self) -> bool {
        !self.covers.structured
    }

    /// Whether a smallest program may need an operation whose results the goal does not use.
    pub fn may_need_unused_operations(&self) -> bool {
        schedule::may_need_unused_operations(&self.code.graph, &self.target.machine)
    }

    /// The size of `given`, if it is a program over the base.
    pub fn size_of(&self, given: &Term) -> Option<usize> {
        let (program, machine) = (self.steps(given)?, &self.target.machine);
        machine.allows(&program, self.covers.operations).then(|| machine.size(&program))
    }

    fn steps(&self, given: &Term) -> Option<Vec<Instruction>> {
        self.target.program(given, &self.code, &[FETCH, "dup"])
    }

    /// The smallest programs, or the best one known when a limit is reached. `given` is a program
    /// that may already reach the goal.
    pub fn find(
        &self,
        given: Option<&Term>,
        max_nodes: Option<u64>,
        limits: &Limits,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Found, Error> {
        let known = given.and_then(|given| self.steps(given));
        Ok(self.search(known, max_nodes, limits, progress)?.0)
    }

    /// The machine that the programs are for. Its words have catcomb's names.
    pub fn machine(&self) -> &InstructionSet {
        &self.target.machine
    }

    pub fn code(&self) -> &Computation {
        &self.code
    }

    /// As [`Scheduler::find`], with the programs as instructions too.
    pub fn search(
        &self,
        known: Option<Vec<Instruction>>,
        max_nodes: Option<u64>,
        limits: &Limits,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<(Found, Vec<Vec<Instruction>>), Error> {
        let Scheduler { code, target, options, .. } = self;
        let asked = schedule::Options {
            all: options.all,
            max_size: options.max_size,
            max_nodes,
            threads: options.thread_count(),
            known,
        };
        let (began, mut reported) = (clock::now(), clock::now());
        let mut report = |now: &schedule::Progress<'_>| {
            if clock::since(reported) >= TICK {
                let best = now.best.filter(|(program, _)| program.len() <= MOST_REPORTED_STEPS);
                let best = best.map(|(program, size)| (Target::term(program, code), size));
                let (size, nodes) = (now.lower_bound, now.nodes);
                let rate = nodes as f64 / clock::since(began).as_secs_f64();
                progress(&Progress { size, nodes, rate, best, ..Progress::default() });
                reported = clock::now();
            }
        };
        let answer = schedule(&code.graph, &target.machine, &asked, limits, &mut report)?;
        let (covers, nodes) = (self.covers, answer.nodes);
        if let Some(obstacle) = answer.infeasibility {
            return Ok((
                Found { covers, nodes, ..Found::none(&self.obstacle(obstacle)) },
                Vec::new(),
            ));
        }
        let programs = answer.programs.iter().map(|program| self.term(program, limits));
        let programs = programs.collect::<Result<Vec<Term>, Error>>()?;
        let holds_swap = |program: &Term| {
            let swap = self.lemma_swap.as_ref().map(Term::tokens);
            swap.is_some_and(|swap| program.tokens().windows(swap.len()).any(|part| part == swap))
        };
        let found = Found {
            lemmas: programs.iter().any(holds_swap).then_some(LemmaUse::Built),
            status: if programs.is_empty() { SearchStatus::Unknown } else { SearchStatus::Found },
            size: answer.size,
            programs,
            minimal: answer.minimal,
            lower_bound: answer.lower_bound.min(answer.size.unwrap_or(usize::MAX)),
            limit: answer.limit,
            covers,
            nodes,
            ..Found::unknown()
        };
        Ok((found, answer.programs))
    }

    fn obstacle(&self, obstacle: schedule::Infeasibility) -> Obstacle {
        let (graph, names) = (&self.code.graph, &self.code.inputs);
        let input = |graph: &Graph, fits: fn(usize) -> bool| {
            let uses = graph.uses();
            let named = names.iter().zip(&uses).find(|(_, uses)| fits(**uses));
            named.and_then(|(name, _)| name.clone())
        };
        match obstacle {
            schedule::Infeasibility::Copy => {
                Obstacle::Miscount(Miscount::Copied(input(&graph.pruned(), |uses| uses > 1)))
            }
            schedule::Infeasibility::Drop => {
                let dropped = |graph: &Graph| input(graph, |uses| uses == 0);
                Obstacle::Miscount(Miscount::Dropped(
                    dropped(graph).or_else(|| dropped(&graph.pruned())),
                ))
            }
            schedule::Infeasibility::Reorder => Obstacle::Needs(Change::Reorder),
            schedule::Infeasibility::Reach => Obstacle::OutOfReach,
            schedule::Infeasibility::Exhausted => Obstacle::Arrangements,
        }
    }

    fn term(&self, program: &[Instruction], limits: &Limits) -> Result<Term, Error> {
        let term = Target::term(program, &self.code);
        let Some(effect) = &self.shuffle else { return Ok(term) };
        let applied = effect.inputs().then(&term);
        if reduce(&applied, self.rules, self.options.quotations, &limits.for_checking())?.term
            != *effect.body()
        {
            let message =
                "the return stack needs the built-in `dip`, which a loaded rule has replaced";
            return Err(Diagnostic::new(message).into());
        }
        Ok(term)
    }
}
