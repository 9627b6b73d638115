//! Times `catcomb reduce` beside Joy and gerku, as whole processes.
//!
//!     cargo bench --bench reduce -- [--joy PATH] [--gerku PATH] [WORKLOAD]...
//!
//! All three run the same program, and must print the same result.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use catcomb::{Base, CompileOptions, Goal, Limits, Quotations, Rules, Term, compile, reduce};

/// The words that the workloads are made of, with Joy's and gerku's own.
const WORDS: [(&str, &str, &str); 11] = [
    ("i", "i", "i/1 = @1"),
    ("dip", "dip", "dip/2 = @2 (@1)"),
    ("dup", "dup", "dup/1 = (@1) (@1)"),
    ("zap", "pop", "zap/1 ="),
    ("swap", "swap", "swap/2 = (@2) (@1)"),
    ("cons", "cons", "cons/2 = ((@1) @2)"),
    ("cat", "concat", "cat/2 = (@1 @2)"),
    ("dig", "rolldown", "dig/3 = (@2) (@3) (@1)"),
    ("bury", "rollup", "bury/3 = (@3) (@1) (@2)"),
    ("k", "popd i", "k/2 = @2"),
    ("cake", "over over cons rollup [dip] cons cons", "cake/2 = ((@1) @2) (@2 (@1))"),
];

/// Definitions for all three. A `church` numeral runs a quotation so many times; a `scott` numeral
/// runs the lower of two quotations if it is zero, and else the upper on its predecessor.
const DEFINITIONS: [(&str, &str); 11] = [
    ("church0", "[zap]"),
    ("church1up", "[[dup [i] dip] dip i] cons"),
    ("churchadd", "[[[dup] dip swap [i] dip] dip i] cons cons"),
    ("churchmul", "[[cons] dip i] cons cons"),
    ("churchpow", "[[[cons] cons] dip i i] cons cons"),
    ("scott0", "[zap i]"),
    ("scott1up", "[[[zap] dip] dip swap i] cons"),
    ("fixed", "[dup cons] swap cat dup cons i"),
    ("repeatedly", "[dig [zap zap] [bury [dup [swap [i] dip] dip] dip i] dig i] fixed"),
    ("factorial", "[swap [zap dig] [dup scott1up bury swap cons repeatedly] dig i] fixed"),
    ("gather", "[] cons cons cons"),
];

/// Three values that the workloads shuffle, and that print alike everywhere.
const MARKERS: &str = "[] [[]] [[[]]]";

struct Workload {
    name: &'static str,
    program: fn(usize) -> String,
    size: usize,
    /// gerku gets a smaller run, and is compared by its time for a step.
    small: usize,
}

const WORKLOADS: [Workload; 5] = [
    Workload { name: "doubling", program: doubling, size: 24, small: 17 },
    Workload { name: "church", program: church, size: 4, small: 2 },
    Workload { name: "factorial", program: factorial, size: 9, small: 7 },
    Workload { name: "shuffles", program: shuffles, size: 19, small: 11 },
    Workload { name: "cake-k", program: cake_k, size: 17, small: 8 },
];

/// Runs `body` 2^n times.
fn doubled(body: &str, n: usize) -> String {
    format!("[{body}] {} i", "[dup [i] dip i] cons ".repeat(n))
}

fn doubling(n: usize) -> String {
    format!("{MARKERS} {}", doubled("dup zap", n))
}

/// Rotates the markers (3 + 4)^(2n) times.
fn church(n: usize) -> String {
    let [two, three, four, n] = [2, 3, 4, n].map(|n| format!("church0{}", " church1up".repeat(n)));
    format!("{MARKERS} [dig] {three} {four} churchadd {two} {n} churchmul churchpow i")
}

/// Rotates the markers n! + 1 times.
fn factorial(n: usize) -> String {
    format!("{MARKERS} scott0{} factorial dig", " scott1up".repeat(n))
}

/// Buries the top of 33 items beneath the rest, 2^n times.
fn shuffles(n: usize) -> String {
    let bury = (1..32).fold("swap".to_owned(), |inner, _| format!("swap [{inner}] dip"));
    format!("{}{}{}", format!("{MARKERS} ").repeat(11), doubled(&bury, n), " zap".repeat(30))
}

/// Rotates the markers 2^n times, by a program compiled into {cake k} that also builds two
/// quotations from them, which are then dropped.
fn cake_k(n: usize) -> String {
    let rules = Rules::builtin();
    let (goal, _) = Goal::read("[C] [B] [A] -- [B] [A] [C] [[A] B [C] A] [A [C]]", &rules).unwrap();
    let base = Base::parse("cake k", &rules).unwrap();
    let compiled = compile(&goal, &base, &rules, &CompileOptions::default(), &Limits::default());
    let program = compiled.unwrap().program;
    format!("{MARKERS} {}", doubled(&format!("{program} [] k [] k"), n))
}

/// `text` with each word put through `spell`.
fn respell(text: &str, spell: impl Fn(&str) -> String) -> String {
    let spaced = text.replace('[', " [ ").replace(']', " ] ");
    spaced.split_whitespace().map(spell).collect::<Vec<_>>().join(" ")
}

fn definitions() -> String {
    DEFINITIONS.map(|(name, body)| format!("{name} == {body}\n")).concat()
}

/// The definitions and `program`, on copies of the built-in rules under other names.
fn with_own_rules(program: &str) -> (String, String) {
    let own = |word: &str| match WORDS.iter().any(|(name, ..)| *name == word) {
        true => format!("own-{word}"),
        false => word.to_owned(),
    };
    let rule = |word| Rules::builtin().get(word, &Limits::default()).unwrap().unwrap();
    let rules = WORDS.map(|(word, ..)| format!("{}\n", rule(word))).concat() + &definitions();
    (rules.lines().map(|line| respell(line, own) + "\n").collect(), respell(program, own))
}

fn for_joy(program: &str) -> String {
    let joy = |word: &str| WORDS.iter().find(|w| w.0 == word).map_or(word, |w| w.1).to_owned();
    let lines = DEFINITIONS.map(|(name, body)| format!("{name} == {}", respell(body, joy)));
    format!("DEFINE {}.\n{}.\n", lines.join(";\n"), respell(program, joy))
}

fn for_gerku(program: &str) -> (String, String) {
    let round = |text: &str| text.replace('[', "(").replace(']', ")");
    let rules = WORDS.map(|(.., rule)| format!("!def {rule}\n")).concat();
    let words = DEFINITIONS.map(|(name, body)| format!("!def {name} = {}\n", round(body)));
    (rules + &words.concat(), round(program) + "\n")
}

/// The best time of three, after checking that the brackets printed are those of `expected`.
fn seconds(command: &mut Command, expected: &Term) -> f64 {
    let brackets = |text: &str| -> String {
        text.replace('(', "[").replace(')', "]").chars().filter(|c| "[]".contains(*c)).collect()
    };
    let once = |_| {
        let start = Instant::now();
        let output = command.stdin(Stdio::null()).output().expect("the program runs");
        let elapsed = start.elapsed().as_secs_f64();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert_eq!(brackets(&printed), brackets(&expected.to_string()), "{command:?}: {output:?}");
        elapsed
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let path = |flag: &str| {
        let at = args.iter().position(|arg| arg == flag)?;
        Some(fs::canonicalize(&args[at + 1]).expect("the peer exists"))
    };
    let (joy, gerku) = (path("--joy"), path("--gerku"));
    let named = |workload: &Workload| args.iter().any(|arg| arg == workload.name);
    let all = !WORKLOADS.iter().any(named);

    let scratch = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        fs::write(scratch.path().join(name), text).unwrap();
        scratch.path().join(name)
    };
    let command = |program: &Path| {
        let mut command = Command::new(program);
        command.current_dir(&scratch);
        command
    };
    let mut rules = Rules::builtin();
    rules.load(&definitions()).unwrap();
    let prepare = |workload: &Workload, size| {
        let program = (workload.program)(size) + " gather";
        let (term, limits) = (program.parse().unwrap(), Limits::default());
        (program, reduce(&term, &rules, Quotations::Transparent, &limits).unwrap())
    };

    println!("| Workload | Steps | catcomb | Own rules | Joy | Joy / catcomb | gerku / catcomb |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for workload in WORKLOADS.iter().filter(|workload| all || named(workload)) {
        let (program, result) = prepare(workload, workload.size);
        let catcomb = |(rules, program): (String, String)| {
            let mut catcomb = command(Path::new(env!("CARGO_BIN_EXE_catcomb")));
            catcomb.args(["reduce", &program, "--load"]).arg(file("rules.comb", &rules));
            seconds(&mut catcomb, &result.term)
        };
        let ours = catcomb((definitions(), program.clone()));
        let own = catcomb(with_own_rules(&program));
        let joy = joy.as_ref().map_or("|".to_owned(), |joy| {
            let time = seconds(command(joy).arg(file("run.joy", &for_joy(&program))), &result.term);
            format!("{time:.2} s | {:.1}", time / ours)
        });
        let gerku = gerku.as_ref().map_or(String::new(), |gerku| {
            let (program, small) = prepare(workload, workload.small);
            let (rules, program) = for_gerku(&program);
            let mut gerku = command(gerku);
            gerku.args(["-r", "-d"]).args([file("rules.grk", &rules), file("run.grk", &program)]);
            let step = seconds(&mut gerku, &small.term) / small.steps as f64;
            format!("{:.0}", step * result.steps as f64 / ours)
        });
        let (name, millions) = (workload.name, result.steps as f64 / 1e6);
        println!("| {name} | {millions:.0} M | {ours:.2} s | {own:.2} s | {joy} | {gerku} |");
    }

    let (tiny, limits) = ("[B] [A] swap unit cat i".parse().unwrap(), Limits::default());
    let (start, calls) = (Instant::now(), 200_000);
    for _ in 0..calls {
        std::hint::black_box(reduce(&tiny, &rules, Quotations::Transparent, &limits).unwrap());
    }
    println!("\nOne call of `reduce` on `{tiny}`: {:.1?}", start.elapsed() / calls);
}
