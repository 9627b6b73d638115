//! Shortens EVM code, beside GASOL and balls. Each tool gets one thread, and sizes are instructions.
//!
//!     cargo bench --bench evm -- [blocks] [--gasol PATH [--every N]] [--balls PATH]
//!
//! Each PATH is a checkout. GASOL's needs `bin/z3`, and a `python3` on the search path that has its
//! libraries; that of balls needs `target/release/balls`. GASOL's SMT mode gets every Nth block.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Instant;

use serde_json::{Value, json};

const OWN: &str = env!("CARGO_BIN_EXE_catcomb");
const LENGTH: [&str; 4] = ["--dialect=evm", "--measure=length", "--threads=1", "--json"];
/// The blocks of a sample go to GASOL in groups, since a fault in one ends its whole run.
const GROUP: usize = 25;
const ENDINGS: [&str; 7] = ["JUMP", "JUMPI", "STOP", "RETURN", "REVERT", "INVALID", "SELFDESTRUCT"];

fn timed(command: &mut Command) -> (f64, Output) {
    let began = Instant::now();
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    (began.elapsed().as_secs_f64(), output)
}

fn own(args: &[&str]) -> (f64, Value) {
    let (seconds, output) = timed(Command::new(OWN).args(args).args(LENGTH));
    (seconds, serde_json::from_slice(&output.stdout).expect("catcomb prints JSON"))
}

fn count(value: &Value) -> usize {
    value.as_u64().unwrap_or_else(|| panic!("{value} is no count")) as usize
}

fn blocks() {
    println!(
        "| Instructions | Blocks | Proved | Before | Plain A* | catcomb | Longer than that | Slowest |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    );
    let rows =
        include_str!("../tests/data/evm-blocks.tsv").lines().filter(|row| !row.starts_with('#'));
    let length = |code: &str| code.split(' ').filter(|word| !word.starts_with("0x")).count();
    for lengths in [6..=15, 16..=25, 26..=40, 41..=75] {
        let (mut sums, mut slowest) = ([0; 6], 0f64);
        for (best, code) in rows
            .clone()
            .filter_map(|row| row.split_once('\t'))
            .filter(|(_, code)| lengths.contains(&length(code)))
        {
            let (seconds, found) = own(&["find", "--timeout=1", code]);
            let (best, size) = (best.parse().unwrap(), count(&found["size"]));
            let row = [
                1,
                usize::from(found["minimal"] == true),
                length(code),
                best,
                size,
                usize::from(size > best),
            ];
            sums.iter_mut().zip(row).for_each(|(sum, more)| *sum += more);
            slowest = slowest.max(seconds);
        }
        let cells = sums.map(|sum| sum.to_string()).join(" | ");
        println!("| {} to {} | {cells} | {slowest:.2} s |", lengths.start(), lengths.end());
    }
}

/// Every list of instructions in solc's `json`.
fn codes(json: &Value) -> Vec<&Vec<Value>> {
    let members = json.as_object().into_iter().flatten();
    members
        .flat_map(
            |(key, value)| {
                if key == ".code" { Vec::from_iter(value.as_array()) } else { codes(value) }
            },
        )
        .collect()
}

fn read(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn instructions(path: &Path) -> usize {
    codes(&read(path)).into_iter().flatten().filter(|item| item["name"] != "tag").count()
}

#[derive(Default)]
struct Tally {
    inputs: usize,
    before: usize,
    saved: usize,
    runs: usize,
    proved: usize,
    seconds: f64,
}

impl Tally {
    fn add(&mut self, other: &Tally) {
        self.inputs += other.inputs;
        self.before += other.before;
        self.saved += other.saved;
        self.runs += other.runs;
        self.proved += other.proved;
        self.seconds += other.seconds;
    }

    fn print(&self, name: &str) {
        let Tally { inputs, before, saved, runs, proved, seconds } = *self;
        let share = 100.0 * saved as f64 / before as f64;
        println!(
            "| {name} | {inputs} | {before} | {saved}, {share:.2}% | {proved} of {runs} | {seconds:.2} s |"
        );
    }
}

fn shorten(path: &Path, before: usize) -> Tally {
    let (seconds, report) = own(&["shorten", path.to_str().unwrap()]);
    let [saved, runs, proved] = ["saved", "runs", "proved"].map(|key| count(&report[key]));
    Tally { inputs: 1, before, saved, runs, proved, seconds }
}

/// The cells of a line of CSV.
fn cells(line: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let separates = |c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    };
    line.split(separates).collect()
}

/// What GASOL makes of the file `path`; `None` if it stops with a fault, or takes two minutes.
fn gasol(checkout: &Path, path: &Path, flags: &[&str]) -> Option<Tally> {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new("timeout");
    command
        .args(["120", "python3"])
        .arg(checkout.join("gasol_asm.py"))
        .arg(path)
        .args(flags)
        .current_dir(&folder);
    let (seconds, output) = timed(command.args(["-length", "-csv", "out.csv"]));
    output.status.success().then_some(())?;
    let table = fs::read_to_string(folder.path().join("out.csv")).unwrap();
    let mut rows = table.lines().map(cells);
    let column = rows.next()?.iter().position(|name| *name == "shown_optimal");
    let proofs = Vec::from_iter(rows.map(|row| column.is_some_and(|at| row[at] == "True")));
    let (before, proved) = (instructions(path), proofs.iter().filter(|it| **it).count());
    let result = format!("{}_optimized.json_solc", path.file_stem()?.display());
    let saved = before - instructions(&folder.path().join(result));
    Some(Tally { inputs: 1, before, saved, runs: proofs.len(), proved, seconds })
}

/// Both tools on the `paths` that GASOL gets through, and catcomb on them all.
fn compare(name: &str, checkout: &Path, paths: &[PathBuf], flags: &[&str]) {
    let [mut theirs, mut ours, mut all] = [(); 3].map(|()| Tally::default());
    for path in paths {
        let own = shorten(path, instructions(path));
        all.add(&own);
        if let Some(peer) = gasol(checkout, path, flags) {
            theirs.add(&peer);
            ours.add(&own);
        }
    }
    theirs.print(&format!("GASOL, {name}"));
    ours.print("catcomb, on the same");
    all.print("catcomb, with those on which GASOL stops");
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths =
        Vec::from_iter(paths.filter(|path| path.extension().is_some_and(|it| it == extension)));
    paths.sort();
    paths
}

fn beside_gasol(checkout: &Path, every: usize) {
    println!("| Tool | Files | Instructions | Saved | Proved | Time |\n|---|--:|--:|--:|--:|--:|");
    let contracts = files(&checkout.join("examples/jsons-solc"), "json_solc");
    compare("greedy", checkout, &contracts, &["-greedy"]);
    compare("greedy with no algebra", checkout, &contracts, &["-greedy", "-no-simplification"]);

    let jsons = Vec::from_iter(contracts.iter().map(|path| read(path)));
    let is_one_block = |last: &Value, next: &Value| {
        next["name"] != "tag" && !ENDINGS.iter().any(|it| last["name"] == *it)
    };
    let blocks = jsons.iter().flat_map(codes).flat_map(|code| code.chunk_by(is_one_block));
    let (sample, folder) = (Vec::from_iter(blocks.step_by(every)), tempfile::tempdir().unwrap());
    let save = |(at, group): (usize, &[&[Value]])| {
        // A block that falls through must not run into the next of the sample.
        let stop = json!({ "begin": 0, "end": 0, "name": "STOP", "source": 0 });
        let is_open =
            |block: &[Value]| !ENDINGS.iter().any(|it| block[block.len() - 1]["name"] == *it);
        let code = Vec::from_iter(
            group.iter().flat_map(|block| block.iter().chain(is_open(block).then_some(&stop))),
        );
        let asm = json!({ "asm": { ".code": code, ".data": {} } });
        let path = folder.path().join(format!("{at}.json_solc"));
        fs::write(
            &path,
            json!({ "contracts": { "a.sol:A": asm }, "version": jsons[0]["version"] }).to_string(),
        )
        .unwrap();
        path
    };
    let groups = Vec::from_iter(sample.chunks(GROUP).enumerate().map(save));
    compare(
        &format!("SMT with Z3, {} blocks", sample.len()),
        checkout,
        &groups,
        &["-solver", "z3"],
    );
}

/// balls schedules each example, and catcomb then shortens the result of its quick mode.
fn beside_balls(checkout: &Path) {
    println!(
        "| Example | balls | balls `--dijkstra` | catcomb | Runs proved |\n|---|--:|--:|--:|--:|"
    );
    let folder = tempfile::tempdir().unwrap();
    for path in files(&checkout.join("examples"), "balls") {
        let schedule = |flags: &[&str]| {
            let mut command = Command::new("timeout");
            let (seconds, output) = timed(
                command.arg("10").arg(checkout.join("target/release/balls")).arg(&path).args(flags),
            );
            let text = String::from_utf8(output.stdout).unwrap();
            let huff =
                Vec::from_iter(text.lines().filter(|line| line.starts_with(['#', ' ', '}'])));
            let is_code = |line: &&&str| line.starts_with(' ') && !line.trim().starts_with("//");
            output
                .status
                .success()
                .then(|| (huff.iter().filter(is_code).count(), seconds, huff.join("\n")))
        };
        let cell = |result: &Option<(usize, f64, String)>| {
            result.as_ref().map_or("none".into(), |(size, seconds, _)| {
                format!("{size}, {:.0} ms", seconds * 1e3)
            })
        };
        let (quick, exact, name) =
            (schedule(&[]), schedule(&["--dijkstra"]), path.file_stem().unwrap().display());
        let Some((size, _, huff)) = &quick else {
            println!("| {name} | none | {} | | |", cell(&exact));
            continue;
        };
        // For balls an argument of a macro is a constant.
        let file = folder.path().join("a.huff");
        let arguments = huff.split('<').skip(1).filter_map(|rest| rest.split_once('>'));
        let constants = arguments.map(|(name, _)| format!("#define constant {name} = 0x01\n"));
        let text = String::from_iter(constants) + &huff.replace('<', "[").replace('>', "]");
        fs::write(&file, text).unwrap();
        let Tally { saved, runs, proved, seconds, .. } = shorten(&file, *size);
        let own = cell(&Some((size - saved, seconds, String::new())));
        println!("| {name} | {} | {} | {own} | {proved} of {runs} |", cell(&quick), cell(&exact));
    }
}

fn main() {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let value = |flag: &str| args.iter().position(|arg| arg == flag).map(|at| &args[at + 1]);
    let path = |flag| value(flag).map(|path| fs::canonicalize(path).expect(path));
    if args.is_empty() || args.iter().any(|arg| arg == "blocks") {
        blocks();
    }
    if let Some(checkout) = path("--gasol") {
        beside_gasol(&checkout, value("--every").map_or(50, |every| every.parse().unwrap()));
    }
    if let Some(checkout) = path("--balls") {
        beside_balls(&checkout);
    }
}
