//! Equations with holes, held against trying every program.

use super::*;
use crate::equality::{Theory, Verdict, equal};

/// With `L` and `R` for random terms.
const SHAPES: [&str; 7] =
    ["?x == R", "L ?x == R", "?x ?x == R", "[?x] L == R", "L ?x ==", "?x L == R", "?x L == R ?x"];

/// Returns whether the equation had a solution that is not empty.
fn check_equation(seed: u64) -> bool {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (base, rules, options) = random_problem(&mut rng);
    let limits = Limits { steps: 300, memory: 1 << 20, ..Limits::default() };
    let sizes = enumerate(&base, &options, 300);
    let programs = sizes.concat();
    let mut random = |most: usize| programs[rng.usize(..most.min(programs.len()))].clone();
    let (left, answer) = (random(20), random(usize::MAX));
    let shape = SHAPES[rng.usize(..SHAPES.len())].replace('L', &left.to_string());
    let (sketch, rest) = shape.split_once("==").unwrap();
    let sketch: Term = sketch.parse().unwrap();
    let fill =
        |term: &Term, program: &Term| term.replace(|word| (&**word == "?x").then_some(program));
    let right = if rest.contains('?') { left.clone() } else { fill(&sketch, &answer) };
    let equations = [[sketch, rest.replace('R', &right.to_string()).parse().unwrap()]];

    let eta = options.quotations == Quotations::Transparent && rng.bool();
    let theory = if eta { Theory::Eta } else { options.quotations.into() };
    let holds = |program: &&Term| {
        let [left, right] = equations[0].each_ref().map(|side| fill(side, program));
        equal(&left, &right, &rules, theory, &limits).verdict == Verdict::Equal
    };
    let solutions =
        |all: &Vec<Term>| all.iter().filter(holds).map(Term::to_string).collect::<BTreeSet<_>>();
    let expected = sizes.iter().map(solutions).find(|all| !all.is_empty()).unwrap_or_default();

    let pruning = Pruning { eager: true, ..Pruning::ALL };
    let options = SearchOptions { all: true, max_size: Some(sizes.len() - 1), pruning, ..options };
    let mut search =
        Search::for_equations(&equations, eta, &base, &rules, &options, &limits).unwrap();
    let stopped = search.run(&limits, &mut |_| {});
    let found: BTreeSet<String> =
        search.found(stopped).programs.iter().map(Term::to_string).collect();
    assert_eq!(found, expected, "seed {seed}: {equations:?} over {base} in the {theory} theory");
    expected.iter().any(|program| !program.is_empty())
}

#[test]
fn solving_finds_what_trying_every_program_does() {
    let solved = (0..seeds(40).end * 8).filter(|&seed| check_equation(seed)).count();
    assert!(solved > 80, "{solved}");
}
