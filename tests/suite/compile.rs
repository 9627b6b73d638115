//! `compile`: every algorithm, into every base.

use std::ops::RangeInclusive;

use catcomb::{Algorithm, Base, CompileOptions, Compiled, Error, Goal, Limits, Quotations, Rules};
use catcomb::{Term, Theory, Verdict, compile, equal, reduce};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::{catcomb, for_all, piped, random_term, shuffles, term_texts};

const COMPLETE: [&str; 9] = [
    "kerby",
    "dentato",
    "mlatu",
    "i cons sip zap",
    "cons sip k",
    "s' k",
    "mud k",
    "cake k",
    "dup zap i unit cat",
];
const CONSERVATIVE: [&str; 3] = ["i cons dip dup", "j' i", "coup sap"];
const LINEAR: [&str; 3] = ["i cons dip", "take cat i", "cons sap"];
const ALGORITHMS: [Algorithm; 3] = [Algorithm::Kerby, Algorithm::Dentato, Algorithm::Best];

fn build(
    goal: &str,
    base: &str,
    rules: &Rules,
    (algorithm, quotations): (Algorithm, Quotations),
) -> Result<Compiled, Error> {
    let mut options = CompileOptions::default();
    (options.algorithm, options.quotations) = (algorithm, quotations);
    let (goal, base) = (Goal::read(goal, rules)?.0, Base::parse(base, rules)?);
    let compiled = compile(&goal, &base, rules, &options, &Limits::default())?;
    let own = |word: &catcomb::Name| base.words().contains(word) || !rules.defines(word);
    assert!(compiled.program.words().all(own), "{} is not over {base}", compiled.program);
    Ok(compiled)
}

/// The inputs and bodies of effects that use each of their variables at least `uses.start()` times
/// and at most `uses.end()`.
fn effects(
    variables: RangeInclusive<usize>,
    size: usize,
    uses: RangeInclusive<usize>,
) -> impl Strategy<Value = (String, String)> {
    let picks = vec(any::<(u16, Index)>(), size);
    (term_texts(&["?"], size), variables, picks).prop_map(move |(shape, variables, picks)| {
        let slots = shape.matches('?').count();
        let variables = match (*uses.start(), *uses.end()) {
            (1, 1) => slots,
            (1, _) => variables.min(slots),
            _ => variables,
        };
        let pick = |slot: usize| match picks[slot] {
            (rank, _) if slot < variables * uses.start() => (rank, slot),
            (rank, index) => (rank, index.index(variables)),
        };
        let mut fillers: Vec<(u16, usize)> = (0..slots).map(pick).collect();
        fillers.sort_unstable();
        (inputs(variables), filled(&shape, || fillers.pop().unwrap().1))
    })
}

fn inputs(variables: usize) -> String {
    (0..variables).map(|var| format!("[V{var}] ")).collect()
}

/// `shape` with a variable for each `?`.
fn filled(shape: &str, mut variable: impl FnMut() -> usize) -> String {
    let fill = |piece: &str| match piece.strip_suffix('?') {
        Some(piece) => format!("{piece}V{}", variable()),
        None => piece.to_owned(),
    };
    shape.split_inclusive('?').map(fill).collect()
}

fn assert_implements(inputs: &str, program: &Term, body: &str, rules: &Rules, how: Quotations) {
    let run = inputs.parse::<Term>().unwrap().then(program);
    let result = reduce(&run, rules, how, &Limits::default()).unwrap().term;
    assert_eq!(result, body.parse().unwrap(), "{inputs} {program}");
}

#[test]
fn compiled_effects_reduce_to_their_source() {
    let rules = Rules::builtin();
    for (bases, uses) in [(&COMPLETE[..], 0..=99), (&CONSERVATIVE, 1..=99), (&LINEAR, 1..=1)] {
        let cases = (select(bases), select(&ALGORITHMS[..]), effects(1..=9, 40, uses));
        for_all(24 * bases.len() as u32, cases, |(base, algorithm, (inputs, body))| {
            let how = (algorithm, Quotations::Transparent);
            let compiled = build(&format!("{inputs} -- {body}"), base, &rules, how).unwrap();
            assert_implements(&inputs, &compiled.program, &body, &rules, how.1);
            Ok(())
        });
    }
}

#[test]
fn opaque_quotations_come_out_as_written() {
    let rules = Rules::builtin();
    let how = (Algorithm::Best, Quotations::Opaque);
    for (base, uses) in [("mlatu", 0..=99), ("kerby cat", 0..=99), ("take cat i", 1..=1)] {
        for_all(25, effects(1..=13, 90, uses), |(inputs, body)| {
            let compiled = build(&format!("{inputs} -- {body}"), base, &rules, how).unwrap();
            assert_implements(&inputs, &compiled.program, &body, &rules, how.1);
            Ok(())
        });
    }
    assert!(matches!(build("cat", "kerby", &rules, how), Err(Error::Impossible(_))));
    let run = catcomb(&["compile", r"A\ B A [C A]", "--algorithm", "kerby", "--opaque"]);
    assert_eq!(run.code, 3);
    assert!(run.stderr.contains("unknown") && run.stdout.is_empty(), "{}", run.stderr);
}

/// Terms with lambdas at any depth, and with words that are in no base.
fn lambda_terms() -> impl Strategy<Value = String> {
    let words = [r"X\", r"Y\", r"Z\", "X", "Y", "Z", "X", "Y", "P", "swap", "dig3"];
    term_texts(&words, 18).prop_map(|body| format!(r"X\ {body}"))
}

#[test]
fn nested_lambdas_and_foreign_words_are_removed() {
    let rules = Rules::builtin();
    let mut limits = Limits::default();
    limits.steps = 100_000;
    let mut proved = 0;
    let cases = (lambda_terms(), select(&COMPLETE[..4]), select(&ALGORITHMS[..]));
    for_all(150, cases, |(source, base, algorithm)| {
        let how = (algorithm, Quotations::Transparent);
        let program = build(&source, base, &rules, how).unwrap().program;
        let verdict =
            equal(&source.parse().unwrap(), &program, &rules, Theory::Eta, &limits).verdict;
        assert!(!matches!(verdict, Verdict::Different(..)), "{source} gave {program}");
        assert!(!program.to_string().contains('\\'));
        proved += usize::from(verdict == Verdict::Equal);
        Ok(())
    });
    assert!(proved > 140);
}

#[test]
fn a_goal_with_no_normal_form_compiles() {
    let rules = Rules::builtin();
    let fix = r"F\ [X\ [[X] X] F] X\ [[X] X] F";
    for algorithm in ALGORITHMS {
        let program = build(fix, "cake k", &rules, (algorithm, Quotations::Transparent)).unwrap();
        assert_implements("[zap done]", &program.program, "done", &rules, Quotations::Transparent);
    }
}

#[test]
fn best_is_never_larger_and_much_smaller_in_total() {
    let rules = Rules::builtin();
    let mut totals = [0; 3];
    let effect =
        effects(2..=16, 110, 0..=99).prop_map(|(inputs, body)| format!("{inputs} -- {body}"));
    let goals = prop_oneof![1 => lambda_terms(), 2 => effect];
    let bases = prop_oneof![1 => select(&COMPLETE[..]), 4 => Just("dentato")];
    for_all(50, (goals, bases), |(goal, base)| {
        let size =
            |it| build(&goal, base, &rules, (it, Quotations::Transparent)).unwrap().program.size();
        let sizes = ALGORITHMS.map(size);
        assert!(sizes[2] <= sizes[0].min(sizes[1]), "{goal} in {base}: {sizes:?}");
        if base == "dentato" {
            totals = [0, 1, 2].map(|at| totals[at] + sizes[at]);
        }
        Ok(())
    });
    assert!(totals[2] * 100 < totals[1] * 85, "{totals:?}");
}

#[test]
fn size_grows_like_n_log_v_whatever_the_shape() {
    let (mut rng, rules) = (fastrand::Rng::with_seed(5), Rules::builtin());
    let shape = random_term(&mut rng, &["?"], 2000);
    let (inputs, random) = (inputs(256), filled(&shape, || rng.usize(..256)));
    let mut var = || format!("V{}", rng.usize(..256));
    let right: String =
        (0..1000).map(|_| format!("[{} ", var())).collect::<String>() + &"]".repeat(1000);
    let left: String =
        "[".repeat(1000) + &(0..1000).map(|_| format!("{}] ", var())).collect::<String>();
    let flat: String = (0..1000).map(|_| format!("[{}] ", var())).collect();
    for body in [random, right, left, flat] {
        for how in [("dentato", Quotations::Transparent), ("mlatu", Quotations::Opaque)] {
            let compiled =
                build(&format!("{inputs} -- {body}"), how.0, &rules, (Algorithm::Best, how.1));
            let program = compiled.unwrap().program;
            assert_implements(&inputs, &program, &body, &rules, how.1);
            assert!(program.size() < 2000 * 8 * 4, "{}", program.size());
        }
    }
}

#[test]
fn the_published_results_are_reproduced() {
    let text = |goal, algorithm| catcomb(&["compile", goal, "--algorithm", algorithm]).stdout;
    assert_eq!(text(r"A\ B A [C A]", "kerby"), "[B] dip dup [i] dip [[C] dip i] cons\n");
    for (goal, program) in [
        ("{}[(𝑥)]", "zap"),
        ("{𝑥 G}[(𝑥)]", "i G"),
        ("{G 𝑥}[(𝑥)]", "[G] dip i"),
        ("{G}[(𝑥)]", "zap G"),
        ("{(𝑥 G) 𝑥}[(𝑥)]", "[i G] cosp i"),
        ("{(𝑥) 𝑥}[(𝑥)]", "dup i"),
        ("{((𝑥))}[(𝑥)]", "[] cons"),
        ("{(𝑥)}[(𝑥)]", ""),
        ("{𝑥 𝑥}[(𝑥)]", "run i"),
        ("(𝑦) (𝑥) -- 𝑦 𝑥", "[i] dip i"),
    ] {
        assert_eq!(text(goal, "dentato").trim(), program, "{goal}");
    }
}

#[test]
fn every_explained_step_is_a_true_equation() {
    let rules = Rules::builtin();
    let base = Base::parse("i cons sip zap", &rules).unwrap();
    let mut options = CompileOptions::default();
    options.explain = true;
    let mut steps = 0;
    let cases = (effects(4..=4, 34, 0..=99), select(&ALGORITHMS[..]));
    for_all(45, cases, |((inputs, body), algorithm)| {
        let goal = Goal::read(&format!(r"{inputs} -- {body} [X\ V1 X]"), &rules).unwrap().0;
        options.algorithm = algorithm;
        for step in compile(&goal, &base, &rules, &options, &Limits::default()).unwrap().steps {
            let comparison = equal(&step.from, &step.to, &rules, Theory::Eta, &Limits::default());
            assert_eq!(comparison.verdict, Verdict::Equal, "{step:?}");
            steps += 1;
        }
        Ok(())
    });
    assert!(steps > 400);
}

#[test]
fn a_refusal_names_the_variable() {
    for (goal, base, reason) in [
        ("( keep lose -- keep )", "j' i", "drops `lose`"),
        ("[Y] [X] -- [X] Y [X]", "cons sap", "a copy of `X`"),
        (r"P\ [Q\ P]", "coup sap", "drops `Q`"),
        ("dip", "s k", "after it runs"),
    ] {
        let run = catcomb(&["compile", goal, "--base", base]);
        assert_eq!((run.code, run.stdout.as_str()), (1, ""), "{goal}");
        assert!(run.stderr.contains(reason), "{}", run.stderr);
    }
    // Only what the goal does counts, not how it is written.
    assert_eq!(catcomb(&["compile", "dup zap swap", "--base", "cons sap"]).code, 0);
}

#[test]
fn a_users_own_base_works_through_the_finder() {
    let mut rules = Rules::builtin();
    let own = "[B] [A] o == [cake] [k] A
               [B] [A] q == [[B]] [A B]
               [B] [A] kick == A [[B] []] 
               [B] [A] triple == [[A] B] [A] [[A]]
               [B] [A] dip == B";
    rules.load(own).unwrap();
    let (inputs, body) = ("[C] [B] [A]", "[A [C]] C [[A] C]");
    for base in ["o", "q k", "kick cake z", "take cat i triple dip"] {
        let how = (Algorithm::Best, Quotations::Transparent);
        let compiled = build(&format!("{inputs} -- {body}"), base, &rules, how);
        let compiled = compiled.unwrap_or_else(|error| panic!("{base}: {error}"));
        assert_implements(inputs, &compiled.program, body, &rules, how.1);
    }
    rules.load("again == dup again").unwrap();
    let error = build("again", "kerby", &rules, (Algorithm::Best, Quotations::Transparent));
    assert!(error.unwrap_err().to_string().contains("in terms of itself"));
}

#[test]
fn shuffles_compile_for_the_return_stack() {
    let rules = Rules::builtin();
    for_all(30, shuffles(1..=10, 14), |(arity, outputs)| {
        let inputs = inputs(arity);
        let body: String = outputs.iter().map(|var| format!("[V{var}] ")).collect();
        let how = (Algorithm::Best, Quotations::Transparent);
        let program = build(&format!("{inputs} -- {body}"), "forth", &rules, how).unwrap().program;
        assert_implements(&inputs, &program, &body, &rules, how.1);
        let forth = catcomb::Dialect::Forth.show(&program, &rules);
        assert!(!forth.contains(['[', '|']), "{forth}");
        Ok(())
    });
}

#[test]
fn deep_and_long_goals_compile() {
    let count = 100_000;
    let deep = format!("[A] -- {}A{}", "[".repeat(count), "]".repeat(count));
    let long = format!("[B] [A] -- {}", "A x B ".repeat(count / 3));
    let lambdas = format!(r"A\ {} A", r"x B\ ".repeat(count / 4));
    for (goal, algorithm) in [
        (&deep, "best"),
        (&long, "best"),
        (&lambdas, "best"),
        (&deep, "kerby"),
        (&lambdas, "dentato"),
    ] {
        let run = piped(&["compile", "--algorithm", algorithm], goal.as_bytes());
        assert_eq!(run.code, 0, "{}", run.stderr);
    }
}
