//! Plants a program that works, and walks just its path through the search. No rule that calls a
//! term dead, and no bound, may reject any prefix of it. This needs no search, so the programs can
//! be far larger, and far more, than an enumerator allows.

use std::collections::VecDeque;

use proptest::collection::vec;

use super::*;
use crate::calculus::exhaustive::diverge::{Care, Cycles, ROUNDS, Workspace};
use crate::calculus::exhaustive::drive::{Allowance, Round, Task, Worker};
use crate::calculus::exhaustive::machine::{Focus, HOLES, Halt, HoleReducer, Path, Site};
use crate::calculus::exhaustive::problem::{Choice, Comparison, MoveKind, bits, items};
use crate::calculus::exhaustive::prune::{
    Automaton, Doubts, Effort, Endgame, Ending, Orders, START, Table,
};
use crate::calculus::obstacle::Invariants;
use crate::calculus::term::{Token, partners};
use crate::testing::Shape;

const LARGEST: usize = 30;

/// The endgame is tried with up to this many items left; more would make the test slow.
const ENDGAME_ITEMS: u32 = 3;

/// A recipe for a program: phrases to insert, each at some place in the program so far.
#[derive(Clone, Debug)]
struct Seed {
    world: World,
    arity: usize,
    insertions: Vec<(Index, Shape)>,
    /// Whether words may be left short of quotations in the result.
    untidy: bool,
    /// The step of the walk at which the provers of endless runs are tried.
    probe: usize,
}

fn seed() -> impl Strategy<Value = Seed> {
    let insertions = vec((any::<Index>(), shape(1..5)), 1..60);
    (world(), 1..=5usize, insertions, proptest::bool::weighted(0.15), 0..12usize).prop_map(
        |(world, arity, insertions, untidy, probe)| Seed {
            world,
            arity,
            insertions,
            untidy,
            probe,
        },
    )
}

fn limits() -> Limits {
    Limits { steps: 400, memory: 1 << 20, ..Limits::default() }
}

/// The program that comes of making each insertion that leaves it working, and its effect.
fn grow(seed: &Seed, base: &Base, rules: &Rules, options: &SearchOptions) -> (Term, Effect) {
    let params: Vec<Name> = (0..seed.arity).map(|at| format!("V{at}").into()).collect();
    let inputs = Effect::new(params.clone(), Term::default()).inputs();
    let (mut program, mut result) = (Term::default(), inputs.clone());
    for (place, phrase) in &seed.insertions {
        let (before, after) = program.tokens().split_at(place.index(program.tokens().len() + 1));
        let grown = Term::new([before, phrase.term(base.words()).tokens(), after].concat());
        if grown.size() <= LARGEST
            && options.allows(&grown, base)
            && let Ok(run) =
                reduce(&inputs.clone().then(&grown), rules, options.quotations, &limits())
            && !run.term.has_lambda()
            && run.term.size() <= 3 * LARGEST
            && (seed.untidy || run.term.words().all(|word| !rules.defines(word)))
        {
            (program, result) = (grown, run.term);
        }
    }
    (program, Effect::new(params, result))
}

fn split(program: &Term) -> VecDeque<Term> {
    let ranges = items(program)(0..program.tokens().len());
    ranges.into_iter().map(|range| Term::new(program.tokens()[range].to_vec())).collect()
}

/// Writes `programs` into the holes item by item, and holds every rule against each term on the
/// way. Returns the path and its cost, or `None` if a term grew too large to follow.
fn walk(search: &Search<'_>, programs: &[Term], probe: usize) -> Option<(Path, u32)> {
    let Search { problem, bound, options, .. } = search;
    let automaton = Automaton::new(problem);
    let mut endgame = Endgame::new(problem, bound, &automaton);
    // What is left to write into each hole.
    let mut unwritten: Vec<VecDeque<Term>> = programs.iter().map(split).collect();
    unwritten.resize(HOLES as usize, VecDeque::new());
    let (mut machine, mut orders) = (HoleReducer::new(problem), Orders::default());
    let (mut path, mut cost, mut left) = (Path::new(), 0, u32::MAX);
    let mut workspace = Workspace::default();
    machine.load_start();
    loop {
        let queued = machine.pending.clone();
        if path.len() >= probe && path.len() < probe + 2 {
            machine.fuel = 2;
            if machine.settle(0) == Err(Halt::Stalled) {
                let items_left = left / problem.cheapest;
                let attempts = ROUNDS.concat();
                for attempt in [0, 1 + (left as usize + probe) % (attempts.len() - 1)] {
                    let attempt = attempts[attempt].within(3_000);
                    let proof = workspace.refute(&machine, 0, items_left, &attempt, &mut 0);
                    assert_eq!(proof, None, "the abstract run, {attempt:?}");
                }
                assert!(!Cycles::default().doomed(&mut machine), "the cycle");
            }
            machine.done.clear();
            machine.pending = queued;
        }
        machine.fuel = 20_000;
        match machine.settle(0) {
            Ok(()) => {}
            Err(Halt::Stalled) => return None,
            Err(Halt::Dead) => panic!("the machine, after {path:?}"),
        }
        let items = machine.done.clone();
        let summary = machine.store.summarise(&items);
        if summary.size > 5_000 {
            return None;
        }
        let shown = || machine.term(&items);
        assert!(machine.store.may_be_goal(&items, &summary), "alignment, at {}", shown());
        let live = bits(summary.holes).flat_map(|hole| &unwritten[hole]);
        left = live.map(|item| options.size(item) as u32).sum();
        let needs = bound.needs(&summary, &problem.target, &mut orders);
        assert!(bound.cost(needs) <= left, "the bound, at {}: {needs:?}", shown());
        if let Some(endgame) = endgame.as_mut().filter(|_| left / problem.cheapest <= ENDGAME_ITEMS)
        {
            let changes = bound.changes(&summary, &problem.target, &mut orders);
            let (summary, contexts) = (&summary, &[START; HOLES as usize]);
            let ending = Ending { items: &items, summary, contexts, changes, budget: left };
            // The program takes fewer steps than this, so it may not be left in doubt either.
            let effort = Effort { steps: 4 * limits().steps, nodes: u64::MAX, work: u64::MAX };
            let mut doubts = Doubts::default();
            let fails = endgame.fails(&machine.store, ending, effort, &mut doubts);
            let is_short = doubts.list.iter().any(|doubt| doubt.steps <= effort.steps);
            assert!(!fails || is_short, "the endgame, at {}", shown());
        }
        if summary.holes == 0 {
            assert!(problem.comparison != Comparison::Exact || shown() == problem.goal);
            return Some((path, cost));
        }

        let any = Focus { hole: summary.holes.trailing_zeros(), idle: false };
        let Focus { hole, idle } = machine.focus(&items, true).unwrap_or(any);
        let site = Site { hole, inner: summary.holes.trailing_ones() };
        // The rest of an idle hole is left out, and the goal must still be reached.
        let kind = match unwritten[hole as usize].pop_front().filter(|_| !idle) {
            None => MoveKind::End,
            Some(item) => match item.tokens() {
                [Token::Word(word)] => MoveKind::Word(problem.words.find(word).unwrap()),
                quote => {
                    let contents = Term::new(quote[1..quote.len() - 1].to_vec());
                    unwritten[site.inner as usize] = split(&contents);
                    MoveKind::Quote
                }
            },
        };
        let choice = problem.moves.iter().position(|step| step.kind == kind).unwrap();
        path.push(choice as Choice);
        cost += problem.moves[choice].cost;
        machine.queue_written(0..items.len(), site, kind, None);
        machine.done.clear();
    }
}

/// Walks the path of `programs`, and then sends a real worker down it. Returns 1 if that could be
/// done to the end.
fn check_path(search: &Search<'_>, programs: &[Term], probe: usize) -> usize {
    assert_eq!(search.obstacle, None);
    let Some((path, size)) = walk(search, programs, probe) else { return 0 };
    let round = Round {
        problem: &search.problem,
        bound: &search.bound,
        automaton: &Automaton::new(&search.problem),
        table: &Table::default(),
        judge: &*search.judge,
        limits: &limits(),
        turn: &limits(),
        size,
        all: true,
        share: None,
        endgame: false,
        fuel: 60_000,
        steps: 10_000,
        keeps_steps: false,
        care: Care::Utmost,
        hungry: false.into(),
    };
    let allowance = Allowance { work: u64::MAX, nodes: u64::MAX };
    let harvest = Worker::new(&round).search(Task { thorough: true, path }, allowance);
    assert_eq!(harvest.solutions.len() + harvest.undecided.len(), 1, "the worker");
    harvest.solutions.len()
}

#[test]
fn no_rule_rejects_a_prefix_of_a_program_that_works() {
    let large = check(6_000, seed(), |seed| {
        let (base, rules, options) = seed.world.build();
        let (program, effect) = grow(&seed, &base, &rules, &options);
        if effect.body().words().all(|word| effect.params().contains(word)) {
            let invariants = Invariants::of(&base, &rules, options.quotations, &limits()).unwrap();
            assert_eq!(invariants.forbid(&effect), None);
        }
        let search = Search::for_effect(&effect, &base, &rules, &options, &limits()).unwrap();
        let size = program.size();
        check_path(&search, &[program], seed.probe) * usize::from(size >= 12)
    });
    assert!(large > 2_000, "{large}");
}

/// `program` with the hole `name` for some stretch of it, and that stretch.
fn punch(program: &Term, name: &str, [start, length]: [Index; 2]) -> (Term, Term) {
    let (tokens, partner) = (program.tokens(), partners(program.tokens()));
    let start = start.index(tokens.len() + 1);
    let is_item = |at: usize| {
        let item = tokens.get(at..=*partner.get(at)?).filter(|_| tokens[at] != Token::Close)?;
        (!item.contains(&Token::Word("?x".into()))).then_some(partner[at] + 1)
    };
    let ends: Vec<usize> = std::iter::successors(Some(start), |&at| is_item(at)).collect();
    let end = *length.get(&ends);
    let sketch = [&tokens[..start], &[Token::Word(name.into())], &tokens[end..]].concat();
    (Term::new(sketch), Term::new(tokens[start..end].to_vec()))
}

#[test]
fn no_rule_rejects_a_prefix_of_the_solution_of_an_equation() {
    let cases = (seed(), any::<[[Index; 2]; 2]>(), any::<[bool; 3]>());
    let walked = check(3_000, cases, |(seed, [first, second], [eta, closed, twice])| {
        let (base, rules, options) = seed.world.build();
        let (program, effect) = grow(&seed, &base, &rules, &options);
        let (sketch, x) = punch(&program, "?x", first);
        let (sketch, y) = punch(&sketch, "?y", second);
        let sketch = if closed { effect.inputs().then(&sketch) } else { sketch };
        let sketch = if twice { sketch.then(&Term::word("?y")) } else { sketch };
        let filling = |word: &Name| [("?x", &x), ("?y", &y)].into_iter().find(|it| it.0 == &**word);
        let equations = [[sketch.clone(), sketch.replace(|word| Some(filling(word)?.1))]];
        let eta = eta && options.quotations == Quotations::Transparent;
        let theory = crate::Theory::asked(options.quotations, eta).unwrap();
        let search =
            Search::for_equations(&equations, theory, &base, &rules, &options, &limits()).unwrap();
        let holes = search.problem.holes.iter();
        let programs: Vec<Term> = holes.map(|hole| filling(hole).unwrap().1.clone()).collect();
        check_path(&search, &programs, seed.probe)
            * usize::from(search.problem.comparison != Comparison::Blind)
    });
    assert!(walked > 1_000, "{walked}");
}
