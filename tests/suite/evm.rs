//! The dialect `evm`. `e2e/evm.test.js` holds it against a real compiler and a real EVM.

use std::fs;

use catcomb::{Dialect, Finder, Machine, Rules, Shortener};
use serde_json::{Value, json};

use crate::support::{Run, catcomb, piped};

fn evm(args: &[&str]) -> Run {
    catcomb(&[args, &["--dialect=evm"]].concat())
}

fn found(goal: &str) -> String {
    let run = evm(&["find", goal]);
    assert!(run.stderr.contains("proved smallest"), "{goal}: {}", run.stderr);
    run.stdout.trim().to_owned()
}

fn shortened(source: &str) -> String {
    let text = Shortener::new(Dialect::Evm).shorten(source).unwrap().text.unwrap();
    assert_eq!(Shortener::new(Dialect::Evm).shorten(&text).unwrap().changes, [], "{text}");
    text
}

#[test]
fn real_blocks_are_beaten_and_most_are_proved() {
    let (machine, rules) = (Machine::from(Dialect::Evm), Rules::builtin());
    let mut options = catcomb::SearchOptions::default();
    (options.measure, options.max_nodes) = (Some("length".into()), Some(10_000));
    let finder = Finder::new(machine.base("", &rules).unwrap()).options(options);
    let (mut before, mut after, mut unproved) = (0, 0, [0; 3]);
    for row in include_str!("../data/evm-blocks.tsv").lines().filter(|row| !row.starts_with('#')) {
        let (best, code) = row.split_once('\t').unwrap();
        let found = finder.find(&machine.goal(code, &rules).unwrap().0).unwrap();
        let length = code.split(' ').filter(|word| !word.starts_with("0x")).count();
        assert!(found.size <= best.parse().ok(), "{code}");
        (before, after) = (before + length, after + found.size.unwrap());
        unproved[usize::from(length > 25) + usize::from(length > 40)] +=
            usize::from(!found.minimal);
    }
    assert!(
        100 * after <= 90 * before && unproved[0] == 0 && unproved[1] <= 3,
        "{after} {unproved:?}"
    );
}

#[test]
fn an_answer_is_written_as_its_goal_is() {
    assert_eq!(found("PUSH1 0x40 SWAP1 ADD"), "PUSH1 0x40 ADD");
    assert_eq!(found("push1 64 Swap1 lt // less"), "push1 0x40 gt");
    assert_eq!(found("0x40 swap1 add 0x0 swap1 sha3 /* hash */"), "0x00 swap1 0x40 add keccak256");
    assert_eq!(found("0x60409001"), "PUSH1 0x40 ADD");
    assert_eq!(found("61 000e 90 01"), "PUSH2 0x000e ADD");
    assert_eq!(evm(&["find", "60409001", "--hex"]).stdout, "0x604001\n");
    assert_eq!(evm(&["compile", "[a, b] -> [b, a]", "--json"]).json()["bytecode"], "0x90");
}

#[test]
fn lists_have_the_top_first() {
    assert_eq!(found("[a, b, c] -> [c, b, a]"), "SWAP2");
    assert_eq!(found("[a, b, ...] -> [b, a, b, ...]"), "DUP2");
    assert_eq!(found("[_, b, _] -> [b]"), "POP SWAP1 POP");
    assert_eq!(found("[a, b] -> [sub(a, b)]"), "SUB");
    assert_eq!(found("[a, b] -> [b - a]"), "SWAP1 SUB");
    assert_eq!(found("[add, x] -> [shl(0x10, add(add, x))]"), "ADD PUSH1 0x10 SHL");
    assert_eq!(found("[] -> [caller(), 0]"), "PUSH0 CALLER");
    let trace = evm(&["find", "[x, y] -> [sub(x, y), y]", "--trace", "--json"]).json();
    assert_eq!(trace["traces"][0].as_array().unwrap().last().unwrap()["stack"], "[sub(x,y), y]");
}

#[test]
fn the_measures_pull_apart() {
    let best = |goal, measure| evm(&["find", goal, "--measure", measure]).stdout;
    assert_eq!(best("PUSH2 0x1234 PUSH2 0x1234", "bytes"), "PUSH2 0x1234 DUP1\n");
    assert_eq!(best("PUSH0 DUP1", "gas"), "PUSH0 PUSH0\n");
    let size = |measure| {
        evm(&["find", "PUSH2 0x1234 SLOAD", "--measure", measure, "--json"]).json()["size"].clone()
    };
    assert_eq!(["bytes", "gas", "length"].map(size), [4, 103, 2]);
    assert_eq!(evm(&["find", "ADD", "--measure=cycles"]).code, 2);
}

#[test]
fn a_goal_out_of_reach_says_so() {
    let names = |count: usize| Vec::from_iter((0..count).map(|at| format!("x{at}")));
    let fetch = |depth: usize, formula: &str| {
        let all = names(depth).join(", ");
        evm(&[
            "find",
            &format!("[{all}] -> [{}, {all}]", formula.replace('@', &format!("x{}", depth - 1))),
        ])
    };
    assert_eq!(fetch(16, "@").stdout, "DUP16\n");
    for run in [fetch(17, "@"), fetch(17, "not(@)"), fetch(30, "@")] {
        assert!(run.code == 1 && run.stdout.contains("reach"), "{}", run.stdout);
    }
    let exchange = |depth: usize| {
        let mut after = names(depth);
        after.swap(0, depth - 1);
        evm(&["find", &format!("[{}] -> [{}]", names(depth).join(", "), after.join(", "))])
    };
    assert_eq!((&*exchange(17).stdout, exchange(18).code), ("SWAP16\n", 1));
    // The 17th item can be used, if nothing that comes of it has to stay.
    assert_eq!(found("SWAP16 DUP1 DUP1 MSTORE SWAP16").split(' ').count(), 5);
}

#[test]
fn nothing_moves_across_a_barrier() {
    for barrier in ["GAS", "MSIZE", "PC", "LOG0", "CALL", "JUMPDEST"] {
        let goal = format!("PUSH1 0x01 {barrier} SWAP1");
        assert_eq!(found(&goal), goal);
        assert_eq!(found(&format!("SWAP1 ADD {barrier} SWAP1 MUL")), format!("ADD {barrier} MUL"));
    }
    assert_eq!(evm(&["equal", "PUSH1 1 GAS SWAP1", "GAS PUSH1 1"]).code, 3);
    assert_eq!(evm(&["equal", "SWAP1 ADD GAS", "ADD GAS"]).code, 0);
    assert_eq!(evm(&["compile", "SWAP1 ADD GAS SWAP1 MUL"]).stdout, "ADD GAS MUL\n");
    assert_eq!(evm(&["find", "ADD GAS MUL", "--max-size=2"]).code, 3);
}

#[test]
fn memory_may_alias_and_transient_storage_is_apart_from_it() {
    let verdict = |left, right| evm(&["equal", left, right, "--json"]).json()["verdict"].clone();
    assert_eq!(verdict("MSTORE MSTORE", "SWAP2 SWAP1 SWAP3 SWAP1 MSTORE MSTORE"), "different");
    assert_eq!(verdict("MSTORE TSTORE", "SWAP2 SWAP1 SWAP3 SWAP1 TSTORE MSTORE"), "equal");
    assert_eq!(verdict("PUSH2 0x0001 ADD", "0x01 add"), "equal");
    assert_eq!(verdict("PUSH1 2 PUSH1 5 SUB", "PUSH1 3"), "equal");
    assert_eq!(verdict("DUP1 ADD", "PUSH1 2 MUL"), "unknown");
    for (left, right) in [
        ("PUSH1 1 POP PC", "PC"),
        ("PUSH1 3 JUMP JUMPDEST", "PUSH2 3 JUMP JUMPDEST"),
        ("CALLER POP CODESIZE", "CODESIZE"),
    ] {
        assert_eq!(verdict(left, right), "unknown");
        assert!(evm(&["find", left]).stderr.contains("its own bytes"));
    }
    assert_eq!(verdict("BALANCE", "EXTCODESIZE"), "unknown");
    assert_eq!(verdict("SUB", "SWAP1 SUB"), "different");
}

#[test]
fn bad_code_is_pointed_at() {
    for (goal, message) in [
        ("DUP17", "`DUP17` is no instruction"),
        ("PUSH1 0x100", "too large for `PUSH1`"),
        ("PUSH1 ADD", "needs a number"),
        ("40 ADD", "needs `0x`"),
        ("0x600c0c", "no instruction has this byte"),
        ("01610f", "ends inside this `PUSH2`"),
        ("[a, a] -> [a]", "appears twice"),
        ("[a b] -> [a]", "commas"),
        ("[a] -> [b]", "not one of the inputs"),
        ("[a] -> [add(a)]", "takes 2"),
        ("[a] -> [gas()]", "barrier"),
        ("[a] [a]", "expected `->`"),
        ("// nothing", "only a comment"),
    ] {
        let run = evm(&["find", goal]);
        assert!(run.code == 2 && run.stderr.contains(message), "{goal}: {}", run.stderr);
    }
    assert_eq!(evm(&["reduce", "ADD"]).code, 2);
}

#[test]
fn nothing_moves_ahead_of_a_store_that_checks_the_gas_left() {
    let code = "SWAP1 PUSH0 SSTORE BALANCE SWAP1 SWAP1";
    assert_eq!(shortened(code), "SWAP1 PUSH0 SSTORE BALANCE");
    assert_eq!(found(code), "SWAP1 PUSH0 SSTORE BALANCE");
    for costly in ["MLOAD", "TLOAD", "EXTCODEHASH", "BLOCKHASH", "NOT"] {
        for measure in [None, Some("gas"), Some("bytes"), Some("length")] {
            let code = format!("SWAP1 PUSH0 SSTORE {costly}");
            let mut shortener = Shortener::new(Dialect::Evm);
            shortener.measure = measure.map(String::from);
            assert_eq!(shortener.shorten(&code).unwrap().changes, [], "{code}");
        }
    }
    assert_eq!(evm(&["equal", code, "BALANCE SWAP1 PUSH0 SSTORE"]).code, 3);
    assert_eq!(shortened("SWAP1 PUSH0 SWAP2 SWAP1 SWAP2 SSTORE"), "PUSH0 SSTORE");
}

fn assembly(names: &[&str]) -> Value {
    let item = |name: &&str| match name.split_once('=') {
        Some((name, value)) => json!({ "name": name, "value": value }),
        None => json!({ "name": name }),
    };
    json!({ ".code": Value::from_iter(names.iter().map(item)) })
}

fn warnings(source: &str, measure: Option<&str>) -> String {
    let mut shortener = Shortener::new(Dialect::Evm);
    shortener.measure = measure.map(String::from);
    let warnings = shortener.shorten(source).unwrap().warnings.into_iter();
    warnings.map(|it| format!("{}; {}\n", it.message, it.help.unwrap_or_default())).collect()
}

#[test]
fn outputs_that_still_hold_the_old_code_are_named() {
    let (long, short) = (assembly(&["SWAP1", "ADD"]), assembly(&["ADD"]));
    let standard = |assembly: &Value| {
        let evm = json!({ "legacyAssembly": assembly, "bytecode": {}, "gasEstimates": {} });
        json!({ "contracts": { "a.sol": { "A": { "abi": [], "evm": evm } } } }).to_string()
    };
    assert!(warnings(&standard(&long), None).contains("still in `bytecode`, `gasEstimates`;"));
    let combined = json!({ "contracts": { "a.sol:A": { "asm": long, "bin-runtime": "9001" } } });
    assert!(warnings(&combined.to_string(), None).contains("`bin-runtime`"));
    let printed = format!("======= a.sol:A =======\nEVM assembly:\n{long}\nBinary:\n9001\n");
    assert!(warnings(&printed, None).contains("`Binary`"));
    assert_eq!(warnings(&standard(&short), None) + &warnings(&long.to_string(), None), "");
}

#[test]
fn code_that_grows_to_save_gas_is_warned_of() {
    let listing = "PUSH4 0x11223344 DUP1 SWAP2 AND OR";
    let json = assembly(&["PUSH=11223344", "DUP1", "SWAP2", "AND", "OR"]).to_string();
    let huff = "#define macro M() = { 0x11223344 dup1 swap2 and or }";
    for source in [listing, &json, huff] {
        let said = warnings(source, Some("gas"));
        assert!(said.contains("by up to 3 bytes") && said.contains("24,576"), "{source}: {said}");
        assert_eq!(warnings(source, None), "");
    }
}

#[test]
fn push0_is_written_only_where_the_code_has_it() {
    for measure in ["gas", "bytes", "length"] {
        let mut shortener = Shortener::new(Dialect::Evm);
        shortener.measure = Some(measure.into());
        for source in [
            "PUSH1 0x00 DUP1 SWAP1",
            "#define macro M() = { 0x00 dup1 swap1 }",
            &assembly(&["PUSH=0", "DUP1", "SWAP1"]).to_string(),
        ] {
            let text = shortener.shorten(source).unwrap().text.unwrap();
            assert!(text != source && !text.to_uppercase().contains("PUSH0"), "{text}");
        }
    }
}

#[test]
fn assembly_that_counts_its_bytes_is_left_alone() {
    for end in [&["PC"][..], &["VERBATIM=60"], &["PUSH=5", "JUMP"]] {
        let source = assembly(&[&["SWAP1", "ADD"], end].concat()).to_string();
        assert_eq!(shortened(&source), source);
        assert!(warnings(&source, None).contains("left alone"));
    }
}

#[test]
fn by_default_no_run_gets_worse_in_gas() {
    // With copies in place of the constant, this is smaller and needs two more `SWAP`s.
    let source = "PUSH4 0x11223344 AND PUSH4 0x11223344 OR";
    assert_eq!(shortened(source), source);
    let mut shortener = Shortener::new(Dialect::Evm);
    shortener.measure = Some("bytes".into());
    assert_eq!(shortener.shorten(source).unwrap().changes.len(), 1);
}

#[test]
fn solcs_json_keeps_all_but_its_shortened_code() {
    let item = |name: &str| match name.split_once('=') {
        Some((name, value)) => {
            json!({ "begin": 1, "end": 2, "name": name, "source": 0, "value": value })
        }
        None => json!({ "begin": 1, "end": 2, "name": name, "source": 0 }),
    };
    let contract = |outer: &str, inner: &str| {
        let code = |names: &str| Value::from_iter(names.split(',').map(item));
        json!({ ".code": code(outer), ".data": { "0": { ".auxdata": "a2", ".code": code(inner) }, "AB": "9090" }, "sourceList": ["a.sol"] })
    };
    let before = contract(
        "SWAP1,SWAP1,tag=1,JUMPDEST,PUSH [tag]=1,SWAP1,LT,ASSIGNIMMUTABLE=7,DUP1,POP",
        "PUSHDEPLOYADDRESS,POP,PUSHIMMUTABLE=7,PUSHIMMUTABLE=7,PUSHIMMUTABLE=8,JUMP,PUSH=0,PUSH=0",
    );
    let after = contract(
        "tag=1,JUMPDEST,PUSH [tag]=1,GT,ASSIGNIMMUTABLE=7",
        "PUSHDEPLOYADDRESS,POP,PUSHIMMUTABLE=7,DUP1,PUSHIMMUTABLE=8,JUMP,PUSH=0,PUSH=0",
    );
    assert_eq!(shortened(&before.to_string()), after.to_string());
    let pretty = shortened(&format!("\n======= a.sol:A =======\nEVM assembly:\n{before:#}\n"));
    assert_eq!(
        serde_json::from_str::<Value>(pretty.split_once("assembly:").unwrap().1).unwrap(),
        after
    );
    for bad in ["{\"abi\": []}", "{\".code\": [1]}", "{\".code\": [", &"{\"a\":".repeat(500)] {
        assert_eq!(piped(&["shorten"], bad.as_bytes()).code, 2, "{bad}");
    }
}

#[test]
fn bytecode_is_reported_and_never_rewritten() {
    let folder = tempfile::tempdir().unwrap();
    let (path, code) = (folder.path().join("a.bin"), "0x5b60409001009090\n");
    fs::write(&path, code).unwrap();
    let report = catcomb(&["shorten", path.to_str().unwrap(), "--json"]).json();
    assert_eq!((&report["saved"], &report["changes"][0]["offset"]), (&json!(1), &json!(1)));
    assert_eq!(catcomb(&["shorten", path.to_str().unwrap(), "--write"]).code, 2);
    assert_eq!(fs::read_to_string(&path).unwrap(), code);
    let huff = "#define macro M() = { 0x07 jump swap1 swap1 jumpdest }";
    assert_eq!(Shortener::new(Dialect::Evm).shorten(huff).unwrap().text, None);
    assert_eq!(
        Shortener::new(Dialect::Evm).shorten("SWAP1 ADD PUSH1 0x05 JUMP JUMPDEST").unwrap().text,
        None
    );
}
