//! What catcomb asks of Linux: address space, locks and syncs.

use crate::support::{self, Run, catcomb};

const CATCOMB: &str = env!("CARGO_BIN_EXE_catcomb");

/// Runs catcomb after `ulimit` with these arguments.
fn limited(ulimit: &str, args: &[&str]) -> Run {
    let script = format!(r#"ulimit {ulimit}; exec "$@""#);
    support::command("bash")
        .args(["-c", &script, "bash", CATCOMB])
        .args(args)
        .output()
        .unwrap()
        .into()
}

#[test]
fn searches_give_the_same_answers_in_a_small_address_space() {
    for search in [
        &["find", "sip", "--base=cake k", "--all", "--threads=8"][..],
        &["solve", "[?x] dip i == b"],
        &["bases", "--class=linear", "--max-size=3", "--threads=8"],
    ] {
        let free = catcomb(search).stdout;
        for ulimit in ["-v 60000", "-v 150000", "-v 600000", "-d 60000"] {
            let run = limited(ulimit, search);
            assert_eq!(run.stdout, free, "{ulimit} {search:?}: {}", run.stderr);
        }
    }
}

#[test]
fn goals_as_large_as_a_search_takes_fit_a_small_address_space() {
    let deep = "[".repeat(9_000) + "A" + &"]".repeat(9_000);
    for body in [deep, "A ".repeat(19_000)] {
        let goal = format!("[A] -- {body}");
        let run = limited("-v 60000", &["find", &goal, "--base=mlatu", "--max-nodes=2000"]);
        assert!(run.code == 0 && run.stderr.contains("not proved smallest"), "{}", run.stderr);
    }
}

#[test]
fn the_memory_limit_comes_before_the_end_of_the_address_space() {
    for ulimit in ["-v 60000", "-v 200000"] {
        for term in ["[dup cat dup i] dup i", "[A] [dup cat] rep200", "[[X] swap dup i] dup i"] {
            let run = limited(ulimit, &["reduce", term]);
            assert!(run.code == 3 && run.stderr.contains("`ulimit -v`"), "{term}: {}", run.stderr);
        }
    }
}

/// The calls on files that catcomb makes, with the path of each descriptor; none without strace.
fn calls(args: &[&str]) -> Option<Vec<String>> {
    let trace = "trace=flock,read,fsync,rename,renameat,renameat2";
    let traced = support::command("strace").args(["-fy", "-e", trace, CATCOMB]).args(args).output();
    let Some(output) = traced.ok().filter(|output| output.status.success()) else {
        assert!(std::env::var_os("CATCOMB_REAL_PARTS").is_none(), "strace does not work");
        eprintln!("skipped: strace is not installed, or not allowed");
        return None;
    };
    Some(String::from_utf8_lossy(&output.stderr).lines().map(String::from).collect())
}

#[test]
fn a_state_file_is_read_through_the_descriptor_that_has_the_lock() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("saved.json");
    let search = ["find", "sip", "--state", file.to_str().unwrap()];
    catcomb(&search);
    let Some(calls) = calls(&search) else { return };
    let descriptors = |name: &str| -> Vec<&str> {
        let arguments = calls.iter().filter_map(|call| Some(call.split_once(name)?.1));
        arguments.filter_map(|rest| Some(rest.split_once("saved.json>")?.0)).collect()
    };
    let (locked, read) = (descriptors("flock("), descriptors("read("));
    assert!(!read.is_empty() && read.iter().all(|it| *it == locked[0]), "{locked:?} {read:?}");
}

#[test]
fn every_rename_is_followed_by_a_sync_of_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().canonicalize().unwrap().display().to_string();
    let (state, source) = (format!("{path}/saved.json"), format!("{path}/a.fs"));
    std::fs::write(&source, ": a swap over ! ;").unwrap();
    for args in [&["find", "sip", "--state", &state][..], &["shorten", "--write", &source]] {
        let Some(calls) = calls(args) else { return };
        let after_renames = calls.windows(2).filter(|pair| pair[0].contains("rename"));
        let syncs = |call: &str| call.contains("fsync(") && call.contains(&format!("<{path}>"));
        let synced: Vec<bool> = after_renames.map(|pair| syncs(&pair[1])).collect();
        assert!(!synced.is_empty() && !synced.contains(&false), "{calls:#?}");
    }
}
