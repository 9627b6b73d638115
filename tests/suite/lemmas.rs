//! An answer says what it owes to the compiler's stored lemmas.

use serde_json::{Value, json};

use crate::support::{self, catcomb};

const SWAP: [&str; 4] = ["find", "swap", "--base=dup zap i unit cat", "--golf"];

/// The search stops at once, so shortening gets no turn.
fn at_once(args: &[&str], more: &[&str]) -> support::Run {
    catcomb(&[args, &["--max-nodes=0"], more].concat())
}

#[test]
fn a_published_program_is_not_passed_off_as_a_find() {
    let found = at_once(&SWAP, &["--json"]).json();
    assert_eq!((&found["size"], &found["lemmas"]), (&json!(24), &json!("copied")));
    assert!(at_once(&SWAP, &[]).stderr.contains("is one of catcomb's stored lemmas"));

    let without = at_once(&SWAP, &["--json", "--no-lemmas"]).json();
    assert_eq!((&without["status"], &without["lemmas"]), (&json!("unknown"), &Value::Null));
}

#[test]
fn every_way_to_an_answer_says_whether_it_used_lemmas() {
    let deep = format!("[A] -- {}A{}", "[".repeat(30_000), "]".repeat(30_000));
    let code = ["find", "--dialect=joy", "swap -", "--base=kerby"];
    for (args, lemmas) in [
        (&["find", "sip", "--base=cake k"][..], Value::Null),
        (&["find", "j", "--base=cake k", "--max-nodes=0"], json!("built")),
        (&["find", &deep, "--base=cake k"], json!("built")),
        (&code, json!("built")),
        (&[&code[..], &["--no-lemmas"]].concat(), Value::Null),
        (&["compile", "dip", "--base=i cons sip zap"], json!("copied")),
        (&["compile", "j", "--base=cake k"], json!("built")),
        (&["compile", "j", "--algorithm=kerby"], Value::Null),
    ] {
        let run = catcomb(&[args, &["--json"]].concat());
        assert_eq!((run.code, run.json().get("lemmas")), (0, Some(&lemmas)), "{:.60?}", args);
    }
}

#[test]
fn a_state_file_keeps_what_its_program_owes() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state");
    let file = file.to_str().unwrap();
    at_once(&SWAP, &["--state", file]);
    let resumed = at_once(&SWAP, &["--state", file, "--no-lemmas", "--json"]);
    assert_eq!(resumed.json()["lemmas"], "copied");
    assert_eq!(catcomb(&["merge", file, "--json"]).json()["lemmas"], "copied");
}
