//! `find --batch`

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Run, binary, catcomb, piped};

fn batch(flags: &[&str], input: impl AsRef<[u8]>) -> (Vec<Value>, Run) {
    let run = piped(&[&["find", "--batch"], flags].concat(), input.as_ref());
    (run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect(), run)
}

fn column(answers: &[Value], key: &str) -> Value {
    answers.iter().map(|answer| answer[key].clone()).collect()
}

#[test]
fn each_answer_is_that_of_find_alone() {
    let machine = concat!("--machine=", env!("CARGO_MANIFEST_DIR"), "/data/machines/forth.machine");
    for (flags, goals) in [
        (&["--base=cons sip k", "--all"][..], &["dip", "", "[B] [A] -- [A] [B]"][..]),
        (&["--dialect=forth", "--trace"], &["swap over !", "( a b c -- c b a )", "-rot"]),
        (&["--dialect=evm"], &["swap1 0x01 add", "SWAP1 PUSH1 0x01 ADD", "swap1 add"]),
        (&["--load=zn"], &["z1", "z0"]),
        (&[machine], &["swap over", "( a b -- b )"]),
    ] {
        let (answers, run) = batch(flags, goals.join("\r\n"));
        assert_eq!((run.code, &*run.stderr, column(&answers, "goal")), (0, "", json!(goals)));
        for (goal, answer) in goals.iter().zip(&answers) {
            let alone = catcomb(&[&["find", goal, "--json"], flags].concat()).json();
            for (key, value) in alone.as_object().unwrap().iter().filter(|(key, _)| *key != "nodes")
            {
                assert_eq!(&answer[key], value, "{goal}: {key}");
            }
        }
    }
}

#[test]
fn a_bad_line_gets_an_error_and_the_run_goes_on() {
    let long = "dup ".repeat(100_000);
    let input = [b"zap\n[dup\n\xff\nd\0p\n", long.as_bytes(), b"\n[A] swpa\ndup"].concat();
    let (answers, run) = batch(&["--base=dup", "--max-memory=8M", "--encoding=utf-8"], input);
    assert_eq!(column(&answers, "line"), json!([1, 2, 3, 4, 5, 6, 7]));
    assert_eq!(column(&answers[1..5], "kind"), json!(["input", "input", "input", "limit"]));
    assert_eq!((&answers[0]["status"], &answers[1]["column"]), (&json!("none"), &json!(1)));
    assert!(answers[5]["warnings"][0].as_str().unwrap().contains("did you mean `swap`?"));
    assert_eq!((&answers[6]["programs"], &answers[6]["warnings"]), (&json!(["dup"]), &json!([])));
    assert_eq!((run.code, &*run.stderr), (1, ""));
}

#[test]
fn each_goal_has_the_limits_to_itself() {
    crate::support::with_some_timeout(|seconds| {
        let (answers, run) =
            batch(&["--base=mlatu", "--timeout", seconds, "--threads=1"], "j'\ndip\n");
        assert!(answers[0].to_string().contains("--timeout"));
        answers[1]["minimal"] == true && run.code == 0
    });
}

#[test]
fn an_answer_comes_before_the_next_question_and_a_closed_pipe_ends_the_run() {
    let mut command = binary();
    command.args(["find", "--batch"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for goal in ["swap", "[", "", "dup"] {
        writeln!(stdin, "{goal}").unwrap();
        let answer: Value = serde_json::from_str(&answers.next().unwrap().unwrap()).unwrap();
        assert_eq!(answer["goal"], goal);
    }
    drop(answers);
    while writeln!(stdin, "dup").is_ok() {}
    assert!(child.wait().unwrap().success());
}

#[test]
fn goals_may_be_saved_any_way() {
    let text = "\u{feff}dup\r\nzap\r\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let utf32 = text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect();
    for bytes in [text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), utf32] {
        let (answers, _) = batch(&[], Vec::<u8>::into_boxed_slice(bytes));
        assert_eq!(column(&answers, "programs"), json!([["dup"], ["zap"]]));
    }
}

#[test]
fn flags_that_no_goal_could_use_are_refused_once() {
    for (flag, why) in [
        ("--base=nonsense", "nonsense"),
        ("--load=no-such-file", "no-such-file"),
        ("--encoding=nonsense", "unknown encoding"),
        ("--hex", "--dialect evm"),
        ("--state=file", "cannot be used with"),
        ("dup", "cannot be used with"),
    ] {
        let (answers, run) = batch(&[flag], "dup\ndup\n");
        assert!(run.code == 2 && answers.len() < 2 && run.stderr.contains(why), "{}", run.stderr);
    }
    assert_eq!(piped(&["repl"], b":find --batch\ndup").code, 2);
}
