//! Shows how time and memory grow when the input grows ten times.
//!
//!     cargo bench --bench growth
//!
//! Each measurement is a process of its own, so that the peak memory (which needs Linux) is its own.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use catcomb::{Base, CompileOptions, Goal, Limits, Quotations, Rules, Term, Theory, Verdict};
use catcomb::{compile, equal, reduce};

const SIZES: [usize; 2] = [100_000, 1_000_000];

const TASKS: [&str; 5] = ["parse", "print", "reduce", "compare", "compile"];
const SHAPES: [&str; 3] = ["words", "brackets", "lambdas"];

/// A term of about `size` tokens, in which there is work at every depth.
fn text(shape: &str, size: usize) -> String {
    match shape {
        "words" => format!("[P] [Q]{}", " swap dup cons zap [Q] swap".repeat(size / 7)),
        "brackets" => format!("{}P{}", "[[] i ".repeat(size / 3), "]".repeat(size / 3)),
        _ => format!(r"[P] X\ {}", r"[X] Y\ [Y] ".repeat(size / 5)),
    }
}

/// An effect on eight variables, whose body has about `size` tokens.
fn goal(shape: &str, size: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut items = |count: usize, item: fn(char) -> String| -> String {
        (0..count).map(|_| item(rng.char('A'..='H'))).collect()
    };
    let body = match shape {
        "words" => items(size / 2, |name| format!("[{name}] ")),
        "brackets" => items(size / 2, |name| format!("[{name} ")) + &"]".repeat(size / 2),
        _ => items(size / 4, |name| format!(r"[X\ {name} X] ")),
    };
    format!("[H] [G] [F] [E] [D] [C] [B] [A] -- {body}")
}

/// Runs one task, and returns its seconds.
fn measure(task: &str, shape: &str, size: usize) -> f64 {
    let (rules, mut limits) = (Rules::builtin(), Limits::default());
    limits.memory = 8 << 30;
    fn timed<T>(work: impl FnOnce() -> T) -> f64 {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    }
    let text = text(shape, size);
    let term = || text.parse::<Term>().unwrap();
    if task == "parse" {
        return timed(term);
    }
    if task == "compile" {
        let (goal, _) = Goal::read(&goal(shape, size), &rules).unwrap();
        let (base, options) = (Base::parse("dentato", &rules).unwrap(), CompileOptions::default());
        return timed(|| compile(&goal, &base, &rules, &options, &limits).unwrap());
    }
    let term = term();
    match task {
        "print" => timed(|| term.to_string()),
        "reduce" => timed(|| reduce(&term, &rules, Quotations::Transparent, &limits).unwrap()),
        _ => {
            // Equal only with eta, so that all three theories are tried.
            let other = "swap swap".parse::<Term>().unwrap().then(&term);
            let compare = || equal(&term, &other, &rules, Theory::Eta, &limits).verdict;
            timed(|| assert!(compare() == Verdict::Equal))
        }
    }
}

fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        |line: &str| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok();
    status.lines().find_map(kilobytes).unwrap_or(f64::NAN) / 1024.0
}

/// The best seconds and megabytes of three processes, or of one for the slowest task.
fn spawn(task: &str, shape: &str, size: usize) -> [f64; 2] {
    let once = |_| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let output = command.args(["--one", task, shape, &size.to_string()]).output().unwrap();
        assert!(output.status.success(), "{task} {shape} {size}: {output:?}");
        serde_json::from_slice::<[Option<f64>; 2]>(&output.stdout).unwrap()
    };
    let best =
        |a: [f64; 2], b: [Option<f64>; 2]| [0, 1].map(|at| a[at].min(b[at].unwrap_or(a[at])));
    (0..if task == "compile" { 1 } else { 3 }).map(once).fold([f64::NAN; 2], best)
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    if let [_, flag, task, shape, size] = &args[..]
        && flag == "--one"
    {
        let before = peak_megabytes();
        let seconds = measure(task, shape, size.parse().unwrap());
        return println!("{}", serde_json::json!([seconds, peak_megabytes() - before]));
    }
    let named = |task: &&str| args.iter().any(|arg| arg == task);
    let all = !TASKS.iter().any(named);
    println!("| Task | Input | Time at 10⁶ | Against 10⁵ | Memory at 10⁶ | Against 10⁵ |");
    println!("|---|---|--:|--:|--:|--:|");
    for task in TASKS.into_iter().filter(|task| all || named(task)) {
        for shape in SHAPES {
            let [small, large] = SIZES.map(|size| spawn(task, shape, size));
            let (milliseconds, time) = (large[0] * 1e3, large[0] / small[0]);
            let (megabytes, memory) = (large[1], large[1] / small[1]);
            println!(
                "| {task} | {shape} | {milliseconds:.0} ms | ×{time:.1} | {megabytes:.0} MB | ×{memory:.1} |"
            );
        }
    }
}
