//! `--shard` and `merge`: the shards together give the answer of one search, and claim no more.

use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::subsequence;
use serde_json::{Value, json};

use crate::state::answer;
use crate::support::{Run, catcomb, for_all, term_texts};

/// Runs one shard, and returns its file.
fn shard(search: &[&str], folder: &Path, index: u32, count: u32, more: &[&str]) -> String {
    let file = folder.join(format!("{index} of {count}")).to_str().unwrap().to_owned();
    let (shard, threads) = (format!("{index}/{count}"), (1 + index % 3).to_string());
    let flags = ["--shard", &shard, "--state", &file, "--threads", &threads];
    let run = catcomb(&[search, &flags, more].concat());
    assert_ne!(run.code, 2, "{search:?}: {}", run.stderr);
    file
}

fn merge(files: &[String], more: &[&str]) -> Run {
    let files = Vec::from_iter(files.iter().map(String::as_str));
    catcomb(&[&["merge", "--json"], more, &files].concat())
}

/// `shown` are the flags that both the search and `merge` take.
fn assert_merges(search: &[&str], shown: &[&str], count: u32) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let one = |index| shard(search, folder.path(), index, count, shown);
    let merged = merge(&Vec::from_iter((0..count).rev().map(one)), shown);
    let whole = catcomb(&[search, shown, &["--json", "--shard=0/1"]].concat());
    assert_eq!(answer(&merged), answer(&whole), "{search:?} in {count}");
    assert_eq!(merged.stderr, "", "{search:?} in {count}");
    merged.json()
}

#[test]
fn shards_give_the_programs_of_one_search() {
    for (search, count) in [
        (&["find", "s", "--max-size=10"][..], 3),
        (&["find", "flip", "--max-size=7"], 16),
        (&["find", "sip", "--base=cake k", "--max-size=11"], 5),
        (&["find", "dip", "--base=s' k", "--max-size=10"], 2),
        (&["find", "flip", "--quote-cost=2", "--cost=dip=3", "--max-size=13"], 4),
        (&["find", "dig", "--opaque", "--base=mlatu", "--max-size=7"], 1),
        (&["solve", "[?x] dip ?y == sip", "--base=cake k", "--max-size=9"], 3),
        (&["solve", "?x ?x == ", "?x zap == nip", "--eta", "--max-size=4"], 2),
    ] {
        for all in [&[][..], &["--all"]] {
            assert_merges(&[search, all].concat(), &[], count);
        }
    }
}

#[test]
fn random_searches_merge() {
    let words = vec!["i", "dip", "cons", "dup", "zap", "swap", "unit", "cat", "k", "cake", "sap"];
    let goals = subsequence(words, 2..=4).prop_shuffle().prop_flat_map(|base| {
        let effect = term_texts(&["A", "B"], 5).prop_map(|body| format!("[B] [A] -- {body}"));
        (prop_oneof![term_texts(&base, 8), effect], Just(base))
    });
    let mut found = 0;
    for_all(40, (goals, any::<[bool; 2]>(), 2..=5u32), |((goal, base), [finds, all], shards)| {
        let (base, equation) = (base.join(" "), format!("?x {} == {goal}", base[0]));
        let (command, goal) =
            if goal.contains("--") || finds { ("find", goal) } else { ("solve", equation) };
        let largest = if command == "find" { "--max-size=7" } else { "--max-size=5" };
        let mut search = vec![command, &goal, "--base", &base, largest, "--max-steps=200"];
        search.extend(all.then_some("--all"));
        // A random program need not have an effect.
        if catcomb(&[&search[..], &["--max-nodes=0", "--json"]].concat()).json()["error"].is_null()
        {
            found += usize::from(assert_merges(&search, &[], shards)["minimal"] == true);
        }
        Ok(())
    });
    assert!(found >= 10, "only {found} searches had an answer");
}

#[test]
fn surveys_merge() {
    for (class, weight, shards) in
        [("linear", 11, 7), ("conservative", 10, 2), ("complete", 9, 5), ("linear", 8, 3)]
    {
        let weight = format!("--max-weight={weight}");
        let search = ["bases", "--class", class, &weight, "--max-nodes=300"];
        let merged = assert_merges(&search, &["--list-open"], shards);
        assert_eq!((&merged["finished"], &merged["judged"]), (&json!(true), &merged["candidates"]));
    }
}

#[test]
fn a_proof_that_no_program_exists_merges() {
    for search in [&["find", "zap", "--base=dup i"][..], &["solve", "?x zap == A", "--base=zap"]] {
        let merged = assert_merges(&[search, &["--max-size=9"]].concat(), &[], 3);
        assert_eq!((&merged["status"], &merged["finished"]), (&json!("none"), &json!(true)));
    }
}

#[test]
fn loaded_rules_travel_in_the_files() {
    let folder = tempfile::tempdir().unwrap();
    for (name, rules, goal, base) in [
        ("a.comb", "[B] [A] o == [cake] [first] A\n[B] [A] first == A", "k", "o"),
        ("b.comb", "[A] dup == [A] [A] [A]", "w", "dup zap i dip"),
        ("c.joy", "DEFINE twice == dup concat i.", "[A] -- A A A", "twice dup dip i"),
        ("d.fs", ": #2* swap over ;\n: Under' rot rot ;", "over", "#2* Under' drop swap"),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, rules).unwrap();
        let load = ["--load", path.to_str().unwrap()];
        let dialect = if name.ends_with("fs") { "--dialect=forth" } else { "--dialect=catcomb" };
        let search = [&["find", goal, "--base", base, "--all", "--max-size=7"][..], &load].concat();
        assert_eq!(assert_merges(&search, &[dialect], 2)["minimal"], true, "{name}");
    }
}

#[test]
fn every_dialect_merges() {
    for (dialect, goal, base) in [
        ("joy", "rolldown swapd", "joy"),
        ("factor", "( a b c -- c a b a )", "factor"),
        ("forth", "( a b c -- c b a a )", "dup drop swap over rot"),
        ("mlatu", "~ > , <", "mlatu"),
        ("underload", "~a*^", "mlatu"),
        ("gerku", "[B] [A] -- A [B]", "mlatu"),
    ] {
        let search = ["find", goal, "--base", base, "--all", "--max-size=4"];
        assert_eq!(assert_merges(&search, &["--dialect", dialect], 3)["minimal"], true);
    }
}

#[test]
fn minimal_takes_every_shard_finished() {
    let folder = tempfile::tempdir().unwrap();
    let search = ["find", "sip", "--base=cake k", "--all"];
    let run = |index, limit| shard(&search, folder.path(), index, 4, &[limit]);
    let gaps = |files: &[String]| {
        let json = merge(files, &[]).json();
        assert_eq!(json["minimal"], json["finished"]);
        json!([json["minimal"], json["missing"], json["unfinished"], json["repeated"]])
    };
    let files = Vec::from_iter((0..4).map(|index| run(index, "--max-nodes=0")));
    assert_eq!(gaps(&files), json!([false, [], [0, 1, 2, 3], []]));
    (0..4).for_each(|index| drop(run(index, "--max-size=9")));
    assert_eq!(gaps(&files), json!([false, [], [], []]));
    assert_eq!(
        (merge(&files, &[]).code, &merge(&files, &[]).json()["lower_bound"]),
        (3, &json!(10))
    );

    let stale = Vec::from_iter(files.iter().map(|file| format!("{file}.old")));
    for (file, copy) in files.iter().zip(&stale) {
        fs::copy(file, copy).unwrap();
    }
    (0..4).for_each(|index| drop(run(index, "--max-size=11")));
    assert_eq!(gaps(&files), json!([true, [], [], []]));
    for index in 0..4 {
        let mut some = files.clone();
        some.remove(index);
        assert_eq!(gaps(&some), json!([false, [index], [], []]));
        assert_eq!(merge(&some, &[]).json()["lower_bound"], 0);
        some.push(stale[index].clone());
        assert_eq!(gaps(&some), json!([false, [], [index], []]));
        some.insert(0, files[index].clone());
        assert_eq!(gaps(&some), json!([true, [], [], [index]]));
    }
    assert!(merge(&files[3..], &[]).stderr.contains("missing shards, of 4: 0-2"));
}

#[test]
fn gaps_in_a_survey_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let run = |index, limit| shard(&["bases", "--class=linear"], folder.path(), index, 4, limit);
    let files = [run(0, &[]), run(0, &[]), run(1, &["--timeout=0"]), run(3, &[])];
    let merged = merge(&files, &[]);
    assert_eq!((merged.code, &merged.json()["finished"]), (3, &json!(false)));
    for gap in ["repeated shards, of 4: 0", "unfinished shards, of 4: 1", "missing shards, of 4: 2"]
    {
        assert!(merged.stderr.contains(gap), "{}", merged.stderr);
    }
    let merged = merge(&[&files[..], &[run(1, &[]), run(2, &[])]].concat(), &[]);
    assert_eq!(answer(&merged), answer(&catcomb(&["bases", "--class=linear", "--json"])));
}

#[test]
fn mismatched_shards_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let run = |search: &[&str], index, count| {
        shard(search, folder.path(), index, count, &["--max-size=3"])
    };
    let files = [
        run(&["find", "dup"], 0, 4),
        run(&["find", "dup"], 1, 4),
        run(&["find", "zap"], 2, 4),
        run(&["find", "dup"], 3, 5),
        run(&["bases"], 3, 4),
    ];
    let merged = merge(&files, &[]);
    assert_eq!(merged.code, 2);
    for named in ["2/4): its goal is", "3/5): it is one of 5, not 4", "3/4): its command is"] {
        assert!(merged.stderr.contains(named), "{}", merged.stderr);
    }
    assert!(!merged.stderr.contains("1/4"));
}
