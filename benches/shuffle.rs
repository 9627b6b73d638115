//! Times `find` on every shuffle of up to 4 inputs and 5 outputs, beside forthwiz with the same words.
//!
//!     cargo bench --bench shuffle -- [--python PATH] [--base NAME]
//!
//! PATH is a Python that has forthwiz (`pip install forthwiz`). `--base factor` times that base alone.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use catcomb::{Dialect, Limits, Quotations, Rules, SearchOptions, Term, find, reduce};

/// Answers each line `abc cba` with its time in seconds and its program.
const PEER: &str = "
import sys, time, forthwiz
for line in sys.stdin.readlines():
    inputs, outputs = line.rstrip('\\n').split(' ')
    began = time.perf_counter()
    wizard = forthwiz.Wizard()
    wizard.setup(list(inputs), list(outputs), use_cache=False, use_pick=False, ops=sys.argv[1:])
    code = wizard.solve().code
    print(time.perf_counter() - began, *code)
";

/// Inputs and outputs, a letter an item.
fn shuffles() -> Vec<(String, String)> {
    let mut all = Vec::new();
    for inputs in ["", "a", "ab", "abc", "abcd"] {
        let mut outputs = vec![String::new()];
        for _ in 0..=5 {
            all.extend(outputs.iter().map(|outputs| (inputs.to_owned(), outputs.clone())));
            let longer = |start: &String| {
                inputs.chars().map(|item| format!("{start}{item}")).collect::<Vec<_>>()
            };
            outputs = outputs.iter().flat_map(longer).collect();
        }
    }
    all
}

fn comment((inputs, outputs): &(String, String)) -> String {
    let spaced = |items: &str| items.chars().flat_map(|item| [item, ' ']).collect::<String>();
    format!("( {}-- {})", spaced(inputs), spaced(outputs))
}

/// For each shuffle, the seconds it took and the size of the answer, if that has the effect.
type Answers = Vec<(f64, Option<usize>)>;

fn timed(shuffles: &[(String, String)], solve: impl Fn(&str) -> usize) -> Answers {
    let answer = |shuffle| {
        let began = Instant::now();
        let size = solve(&comment(shuffle));
        (began.elapsed().as_secs_f64(), Some(size))
    };
    shuffles.iter().map(answer).collect()
}

fn by_library(goal: &str) -> usize {
    let (rules, limits, options) = (Rules::builtin(), Limits::default(), SearchOptions::default());
    let (shuffle, _) = Dialect::Forth.goal(goal, &rules).unwrap();
    let base = Dialect::Forth.base("forth", &rules).unwrap();
    let found = find(&shuffle, &base, &rules, &options, &limits, &mut |_| {});
    found.ok().filter(|found| found.minimal).and_then(|found| found.size).expect(goal)
}

fn by_command(goal: &str, base: &str) -> usize {
    let mut command = Command::new(env!("CARGO_BIN_EXE_catcomb"));
    let output = command.args(["find", goal, "--base", base, "--json"]).output().unwrap();
    let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    json["size"].as_u64().expect(goal) as usize
}

fn by_forthwiz(python: &str, shuffles: &[(String, String)]) -> Answers {
    let rules = Rules::builtin();
    let words = Dialect::Forth.show_base(&Dialect::Forth.base("forth", &rules).unwrap(), &rules);
    let mut command = Command::new(python);
    command.args(["-c", PEER]).args(words.trim_matches(['{', '}']).split(' '));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect(python);
    let lines: String =
        shuffles.iter().map(|(inputs, outputs)| format!("{inputs} {outputs}\n")).collect();
    child.stdin.take().unwrap().write_all(lines.as_bytes()).unwrap();
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let limits = Limits::default();
    let answer = |(line, shuffle): (&str, _)| {
        let (seconds, code) = line.split_once(' ').unwrap_or((line, ""));
        let (goal, _) = Dialect::Forth.goal(&comment(shuffle), &rules).unwrap();
        let effect = goal.effect(&rules, Quotations::Opaque, &limits).unwrap();
        let program = Dialect::Forth.read(code, &rules).ok().map(|(program, _)| program);
        let run =
            |program| reduce(&effect.inputs().then(program), &rules, Quotations::Opaque, &limits);
        let right = program.as_ref().filter(|program| run(program).unwrap().term == *effect.body());
        (seconds.parse().unwrap(), right.map(Term::size))
    };
    let answers: Answers = output.lines().zip(shuffles).map(answer).collect();
    assert_eq!(answers.len(), shuffles.len(), "forthwiz stopped early");
    answers
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let flag = |name| args.windows(2).find(|pair| pair[0] == name).map(|pair| &*pair[1]);
    let (base, shuffles) = (flag("--base").unwrap_or("forth"), shuffles());
    let mut rows =
        vec![("catcomb, a process each", timed(&shuffles, |goal| by_command(goal, base)))];
    if base == "forth" {
        rows.push(("catcomb, as a library", timed(&shuffles, by_library)));
        rows.extend(
            flag("--python")
                .map(|python| ("forthwiz, as a library", by_forthwiz(python, &shuffles))),
        );
    }
    println!("{} shuffles over {base}\n", shuffles.len());
    println!("| Finder | Total time | Slowest | Wrong effect | Longer than catcomb's | Shorter |");
    println!("|---|---|---|---|---|---|");
    for (name, answers) in &rows {
        let (times, sizes): (Vec<f64>, Vec<Option<usize>>) = answers.iter().copied().unzip();
        let count = |order| {
            sizes
                .iter()
                .zip(&rows[0].1)
                .filter(|(size, ours)| size.is_some() && (*size).cmp(&ours.1) == order)
                .count()
        };
        println!(
            "| {name} | {:.2} s | {:.1} ms | {} | {} | {} |",
            times.iter().sum::<f64>(),
            times.iter().copied().fold(0.0, f64::max) * 1e3,
            sizes.iter().filter(|size| size.is_none()).count(),
            count(std::cmp::Ordering::Greater),
            count(std::cmp::Ordering::Less),
        );
    }
}
