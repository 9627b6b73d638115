//! Equations with holes, held against trying every program.

use super::*;
use crate::calculus::equality::{Theory, Verdict, equal};

/// With `L` and `R` for random terms.
const SHAPES: [&str; 7] =
    ["?x == R", "L ?x == R", "?x ?x == R", "[?x] L == R", "L ?x ==", "?x L == R", "?x L == R ?x"];

/// Returns 1 if the equation had a solution that is not empty.
fn check_equation((world, shape, [left, answer], eta): (World, &str, [Index; 2], bool)) -> usize {
    let (base, rules, options) = world.build();
    let limits = Limits { steps: 300, memory: 1 << 20, ..Limits::default() };
    let sizes = enumerate(&base, &options, 300);
    let programs = sizes.concat();
    let left = left.get(&programs[..programs.len().min(20)]).clone();
    let answer = answer.get(&programs).clone();
    let shape = shape.replace('L', &left.to_string());
    let (sketch, rest) = shape.split_once("==").unwrap();
    let sketch: Term = sketch.parse().unwrap();
    let fill =
        |term: &Term, program: &Term| term.replace(|word| (&**word == "?x").then_some(program));
    let right = if rest.contains('?') { left.clone() } else { fill(&sketch, &answer) };
    let equations = [[sketch, rest.replace('R', &right.to_string()).parse().unwrap()]];

    let eta = options.quotations == Quotations::Transparent && eta;
    let theory = Theory::asked(options.quotations, eta).unwrap();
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
        Search::for_equations(&equations, theory, &base, &rules, &options, &limits).unwrap();
    let stopped = search.run(&limits, &mut |_| {});
    let found: BTreeSet<String> =
        search.found(stopped).programs.iter().map(Term::to_string).collect();
    assert_eq!(found, expected, "{equations:?} over {base} in the {theory} theory");
    expected.iter().any(|program| !program.is_empty()).into()
}

#[test]
fn solving_finds_what_trying_every_program_does() {
    let shapes = proptest::sample::select(&SHAPES[..]);
    let cases = (world(), shapes, any::<[Index; 2]>(), any::<bool>());
    let solved = check(320, cases, check_equation);
    assert!(solved > 80, "{solved}");
}
