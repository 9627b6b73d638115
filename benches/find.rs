//! The finder's benchmarks: `cargo bench --bench find -- [PATH] [peer=PATH] [SECTION…]`.
//!
//! `PATH` is sutra-6's `find`, which is then timed in the same run. The sections are `goals` (the
//! default), `known`, `records`, `seeds` and `shards`; and `exhaustion` and `shortening`, which compare
//! with `peer`, another build of catcomb. Every search is a process of its own, timed from outside; peak
//! memory is sampled from `/proc`, so it needs Linux.

use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde_json::Value;

/// A goal, a base, and whether it is counted as golfers do: opaque, with brackets costing 2.
type Problem = (&'static str, &'static str, bool);

const CAKE: Problem = ("cake", "mlatu", true);

const GOALS: [Problem; 9] = [
    ("sip", "mlatu", true),
    CAKE,
    ("s", "mlatu", true),
    ("s", "kerby", false),
    ("cat", "cons sip k", false),
    ("cat", "mud k", false),
    ("dup", "coup sap", false),
    ("dup", "j' i", false),
    ("cat", "cake k", false),
];

/// With the sizes of the programs in mlatu-lang/mlatu-lean.
const RECORDS: [(Problem, u64); 5] = [
    (("s", "mlatu", true), 15),
    (("s'", "mlatu", true), 23),
    (("j", "mlatu", true), 27),
    (("j'", "mlatu", true), 35),
    (("swap", "dup zap i unit cat", true), 24),
];

/// With the last size to exhaust, which takes a second or so.
const EXHAUSTED: [(Problem, &str); 10] = [
    (("s", "mlatu", true), "14"),
    (("j", "mlatu", true), "13"),
    (("j", "kerby", false), "11"),
    (("j", "joy", false), "8"),
    (("s'", "cons sip k", false), "13"),
    (("cat", "cake k", false), "15"),
    (("sip", "coup sap", false), "14"),
    (("sip", "j' i", false), "17"),
    (("cake", "mud k", false), "18"),
    (("cat", "s' k", false), "16"),
];

const PAST_EXHAUSTION: [Problem; 6] = [
    ("cake", "mud k", false),
    ("j", "s' k", false),
    ("j'", "cake k", false),
    ("s'", "j' i", false),
    ("j", "coup sap", false),
    ("j'", "cons sip k", false),
];

struct Run {
    seconds: f64,
    megabytes: f64,
    answer: Value,
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

fn measure(command: &mut Command) -> (f64, f64, Vec<u8>) {
    let started = Instant::now();
    let child =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().expect("the command starts");
    let (process, ended) = (child.id(), AtomicBool::new(false));
    std::thread::scope(|scope| {
        let sampler = scope.spawn(|| {
            let mut peak: f64 = 0.0;
            while !ended.load(Ordering::Relaxed) {
                peak = peak.max(peak_megabytes(process).unwrap_or(0.0));
                std::thread::sleep(Duration::from_millis(5));
            }
            peak
        });
        let output = child.wait_with_output().expect("the command ends");
        let seconds = started.elapsed().as_secs_f64();
        ended.store(true, Ordering::Relaxed);
        (seconds, sampler.join().expect("the sampler ends"), output.stdout)
    })
}

const OURS: &str = env!("CARGO_BIN_EXE_catcomb");

fn find(problem: (&str, &str, bool), flags: &[&str]) -> Run {
    find_with(OURS, problem, flags)
}

fn find_with(binary: &str, (goal, base, golf): (&str, &str, bool), flags: &[&str]) -> Run {
    let mut command = Command::new(binary);
    command.args(["find", goal, "--base", base, "--json"]).args(flags);
    if golf {
        command.args(["--opaque", "--quote-cost", "2"]);
    }
    let (seconds, megabytes, stdout) = measure(&mut command);
    Run { seconds, megabytes, answer: serde_json::from_slice(&stdout).expect("an answer in JSON") }
}

/// The median of as many runs as fit in about a second, and at most 15.
fn typical(problem: Problem, flags: &[&str]) -> Run {
    let mut runs = vec![find(problem, flags)];
    let more = ((1.0 / runs[0].seconds) as usize).min(14);
    runs.extend((0..more).map(|_| find(problem, flags)));
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}

fn nodes(run: &Run) -> f64 {
    run.answer["nodes"].as_f64().expect("a count of nodes")
}

fn goals() {
    println!(
        "| Goal | Base | Size | Undecided | Seconds | On one thread | Speed-up | Nodes | Peak MB | Growth |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    for problem @ (goal, base, _) in GOALS {
        let [two, one] = ["2", "1"].map(|threads| typical(problem, &["--threads", threads]));
        let size = two.answer["size"].as_u64().expect("a program");
        let [later, earlier] =
            [1, 3].map(|less| nodes(&find(problem, &["--max-size", &(size - less).to_string()])));
        println!(
            "| `{goal}` | {base} | {size} | {} | {:.3} | {:.3} | {:.2} | {:.1} M | {:.0} | {:.1} |",
            two.answer["undecided"],
            two.seconds,
            one.seconds,
            one.seconds / two.seconds,
            nodes(&two) / 1e6,
            two.megabytes,
            (later / earlier).sqrt(),
        );
    }
}

fn known() {
    let rows =
        include_str!("../tests/data/smallest.tsv").lines().filter(|row| !row.starts_with('#'));
    let (mut count, mut proved, mut seconds, mut slowest_small) = (0, 0, 0.0, 0f64);
    for row in rows.map(|row| row.split('\t').collect::<Vec<_>>()) {
        let (run, size) = (
            find((row[1], row[0], row[3] == "opaque"), &[]),
            row[4].parse::<u64>().expect("a size"),
        );
        assert_eq!(run.answer["size"], size, "{row:?}");
        (count, proved, seconds) =
            (count + 1, proved + u32::from(run.answer["minimal"] == true), seconds + run.seconds);
        slowest_small = slowest_small.max(if size <= 6 { run.seconds } else { 0.0 });
    }
    println!(
        "{count} goals at their known sizes in {seconds:.1} s, {proved} of them proved smallest."
    );
    println!("The slowest of size 6 or less took {:.1} ms.", slowest_small * 1e3);
}

/// Without the lemmas, one of which is the published `swap`.
fn records() {
    println!(
        "| Goal | Base | Published | Found in 30 s | Exhausted below | Program |\n|---|---|--:|--:|--:|---|"
    );
    for (problem @ (goal, base, _), published) in RECORDS {
        let Run { answer, .. } = find(problem, &["--timeout", "30", "--no-lemmas"]);
        assert!(answer["lemmas"].is_null(), "{answer}");
        let size = answer["size"].as_u64().map_or("none".into(), |size| size.to_string());
        let bound = &answer["lower_bound"];
        println!(
            "| `{goal}` | {base} | {published} | {size} | {bound} | {} |",
            answer["programs"][0]
        );
    }
}

/// The seconds until the state file of a search of 30 s has a program of at most `size`.
fn seconds_to(goal: &str, size: u64, seed: u32) -> Option<u64> {
    let folder = tempfile::tempdir().expect("a folder");
    let (state, started) = (folder.path().join("state"), Instant::now());
    let mut command = Command::new(OURS);
    command.args(["find", goal, "--base=mlatu", "--golf", "--timeout=30", "--state"]).arg(&state);
    command.arg(format!("--seed={seed}")).stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = command.spawn().expect("the command starts");
    let best = || {
        let saved: Value = serde_json::from_slice(&std::fs::read(&state).ok()?).ok()?;
        saved["progress"]["best"]["size"].as_u64()
    };
    let is_reached = || best().is_some_and(|best| best <= size);
    while !is_reached() && child.try_wait().expect("a status").is_none() {
        std::thread::sleep(Duration::from_millis(250));
    }
    // It may have ended already.
    let _ = child.kill();
    child.wait().expect("the command ends");
    is_reached().then(|| started.elapsed().as_secs())
}

fn seeds() {
    for (goal, size) in [("j", 17), ("j'", 22)] {
        let seconds = Vec::from_iter((1..=10).map(|seed| seconds_to(goal, size, seed)));
        println!("Seconds until `{goal}` has size {size}, by seed: {seconds:?}");
    }
}

fn shards() {
    for (problem, size) in [(("cat", "cake k", false), "16"), (("j", "mlatu", true), "15")] {
        let flags = ["--max-size", size, "--threads", "1"];
        let shard = |name: &str| find(problem, &[&flags[..], &["--shard", name]].concat()).seconds;
        let whole = shard("0/1");
        let times: Vec<f64> = (0..64).map(|index| shard(&format!("{index}/64"))).collect();
        let (total, slowest) =
            (times.iter().sum::<f64>(), times.iter().copied().fold(0.0, f64::max));
        let (excess, spread) = (total / whole, slowest * 64.0 / total);
        println!(
            "| `{}` | {} | {size} | {whole:.1} | {excess:.2} | {spread:.2} |",
            problem.0, problem.1
        );
    }
}

fn other_build() -> String {
    let path = std::env::args().find_map(|arg| Some(arg.strip_prefix("peer=")?.to_owned()));
    path.expect("peer=PATH")
}

fn exhaustion() {
    println!("| Goal | Base | Size | Peer's seconds | Ours | Ratio | Peer's undecided | Ours |");
    let ratios = EXHAUSTED.map(|(problem @ (goal, base, _), size)| {
        let flags = ["--max-size", size, "--threads", "1", "--shard", "0/1"];
        let [peer, ours] = [&other_build(), OURS].map(|binary| find_with(binary, problem, &flags));
        let ratio = peer.seconds / ours.seconds;
        println!(
            "| `{goal}` | {base} | {size} | {:.2} | {:.2} | {ratio:.1} | {} | {} |",
            peer.seconds, ours.seconds, peer.answer["undecided"], ours.answer["undecided"]
        );
        ratio.ln()
    });
    println!("Geometric mean: {:.2}", (ratios.iter().sum::<f64>() / ratios.len() as f64).exp());
}

fn shortening() {
    println!("| Goal | Base | Peer | Ours |");
    for problem @ (goal, base, _) in PAST_EXHAUSTION {
        let size =
            |binary: &str| find_with(binary, problem, &["--timeout", "5"]).answer["size"].clone();
        println!("| `{goal}` | {base} | {} | {} |", size(&other_build()), size(OURS));
    }
}

fn peer(path: &str) {
    let (seconds, _, stdout) = measure(Command::new(path).args(["(B)(A)", "((B)A)(A(B))"]));
    assert!(String::from_utf8_lossy(&stdout).contains("|->"), "{path} gave no program");
    let ours = typical(CAKE, &[]).seconds;
    println!(
        "`cake` over mlatu: sutra-6 {seconds:.0} s, catcomb {ours:.3} s, {:.0} times as fast.",
        seconds / ours
    );
}

fn main() {
    let mut args: Vec<String> = std::env::args()
        .skip(1)
        .filter(|arg| !arg.starts_with("--") && !arg.starts_with("peer="))
        .collect();
    let section = |name: &str| -> Option<fn()> {
        let sections = [
            ("goals", goals as fn()),
            ("known", known),
            ("records", records),
            ("seeds", seeds),
            ("shards", shards),
            ("exhaustion", exhaustion),
            ("shortening", shortening),
        ];
        sections.into_iter().find(|(known, _)| *known == name).map(|(_, section)| section)
    };
    if args.iter().all(|arg| section(arg).is_none()) {
        args.push("goals".into());
    }
    for arg in &args {
        section(arg).map_or_else(|| peer(arg), |section| section());
        println!();
    }
}
