//! Times `find` on code with operations, and on large shuffles. Each search is a process of its own.
//!
//!     cargo bench --bench schedule -- [--peer PATH] [cases] [cross] [large] [structured] [reverse]
//!
//! PATH is another build of catcomb, which gets the same shuffles in `structured` and `reverse`.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;

const OWN: &str = env!("CARGO_BIN_EXE_catcomb");
const FORTH: &str = "--dialect=forth";
const CROSS: &str = "( a b c x y z -- b*z-c*y c*x-a*z a*y-b*x )";

/// The seconds that `program` takes to answer `goal`, and its answer.
fn run(program: &str, args: &[&str], goal: &str) -> (f64, Value) {
    let began = Instant::now();
    let mut command = Command::new(program);
    command.args(args).arg("--json").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().expect(program);
    child.stdin.take().unwrap().write_all(goal.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (began.elapsed().as_secs_f64(), serde_json::from_slice(&output.stdout).expect(goal))
}

fn row(name: &str, program: &str, args: &[&str], goal: &str) {
    let (seconds, found) = run(program, args, goal);
    let claim = match (&found["minimal"], &found["lower_bound"]) {
        (Value::Bool(true), _) => "proved".to_owned(),
        (_, Value::Null) => "no claim".to_owned(),
        (_, bound) => format!("at least {bound}"),
    };
    println!("| {name} | {seconds:.3} s | size {}, {claim} |", found["size"]);
}

/// Times each of `goals`, and says how many were proved. Returns their sizes.
fn many(name: &str, program: &str, args: &[&str], goals: &[String]) -> Vec<Option<u64>> {
    let (mut times, answers): (Vec<f64>, Vec<Value>) =
        goals.iter().map(|goal| run(program, args, goal)).unzip();
    times.sort_by(f64::total_cmp);
    let (median, slowest) = (times[times.len() / 2] * 1e3, times[times.len() - 1] * 1e3);
    let proved = answers.iter().filter(|found| found["minimal"] == true).count();
    println!(
        "| {name} | median {median:.1} ms, slowest {slowest:.0} ms | {proved} of {} proved |",
        goals.len()
    );
    answers.iter().map(|found| found["size"].as_u64()).collect()
}

fn cases() {
    let rows = include_str!("../tests/data/forth-operations.tsv").lines();
    let rows = rows.filter(|row| !row.starts_with('#')).filter_map(|row| row.split_once('\t'));
    let (known, goals): (Vec<Option<u64>>, Vec<String>) =
        rows.map(|(size, goal)| (size.parse().ok(), goal.to_owned())).unzip();
    let sizes = many("Forth with locals", OWN, &["find", FORTH], &goals);
    let count =
        |order| sizes.iter().zip(&known).filter(|(size, known)| size.cmp(known) == order).count();
    let [shorter, longer] = [std::cmp::Ordering::Less, std::cmp::Ordering::Greater].map(count);
    println!("| | | {shorter} shorter than listed, {longer} longer |");
}

/// `operations` random operations, each of which replaces one of six locals.
fn large(operations: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut step = |at: usize| {
        let (own, other) = (at % 6, rng.usize(..6));
        format!("v{own} v{other} {} to v{own} ", ["+", "-", "*", "xor"][rng.usize(..4)])
    };
    let steps: String = (0..operations).map(&mut step).collect();
    format!("{{: v0 v1 v2 v3 v4 v5 :}} {steps} v0 v1 v2 v3 v4 v5")
}

/// Every `stride`th shuffle of five inputs and six outputs.
fn shuffles(stride: usize) -> Vec<String> {
    let shuffle = |number: usize| {
        let output = |place| ["a ", "b ", "c ", "d ", "e "][number / 5usize.pow(place) % 5];
        format!("( a b c d e -- {})", String::from_iter((0..6).map(output)))
    };
    (0..5usize.pow(6)).step_by(stride).map(shuffle).collect()
}

fn main() {
    let mut args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let peer = args
        .iter()
        .position(|arg| arg == "--peer")
        .and_then(|at| args.drain(at..at + 2).next_back());
    let wanted = |part: &str| args.is_empty() || args.iter().any(|arg| arg == part);
    println!("| Goal | Time | Answer |\n|---|---|---|");
    if wanted("cases") {
        cases();
    }
    if wanted("cross") {
        for timeout in ["--timeout=1", "--timeout=60"] {
            row(&format!("cross product, `{timeout}`"), OWN, &["find", FORTH, timeout], CROSS);
        }
    }
    if wanted("large") {
        for (command, count) in
            ["compile", "find"].iter().flat_map(|it| [(it, 1_000), (it, 10_000)])
        {
            row(&format!("`{command}`, {count} operations"), OWN, &[command, FORTH], &large(count));
        }
    }
    if wanted("structured") {
        for dialect in ["--dialect=factor", "--dialect=joy"] {
            let flags = ["find", dialect, "--structured"];
            many(&format!("shuffles, `{dialect} --structured`"), OWN, &flags, &shuffles(13));
        }
        if let Some(peer) = &peer {
            let goal = "( a b c d e -- e a d b c a )";
            row(goal, OWN, &["find", "--dialect=factor", "--structured"], goal);
            row(
                "the peer, without `--structured`",
                peer,
                &["find", "--dialect=factor", "--timeout=10"],
                goal,
            );
        }
    }
    if wanted("reverse") {
        let goal = "( a b c d e f g h -- h g f e d c b a )";
        row("reversing eight items", OWN, &["find", FORTH], goal);
        peer.iter().for_each(|peer| {
            row("the peer, with 16 GiB", peer, &["find", FORTH, "--max-memory=16G"], goal)
        });
    }
}
