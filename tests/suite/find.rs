use std::process::Stdio;

use catcomb::Term;
use serde_json::{Value, json};

use crate::support::{self, binary, catcomb, piped};

fn find(args: &[&str]) -> Value {
    catcomb(&[&["find", "--json"], args].concat()).json()
}

const GOLF: [&str; 5] = ["--base", "mlatu", "--opaque", "--quote-cost", "2"];

fn assert_implements(found: &Value, goal: &str, flags: &[&str]) {
    let program = found["programs"][0].as_str().unwrap();
    assert_eq!(
        catcomb(&[&["equal", goal, program], flags].concat()).code,
        0,
        "{goal} == {program}"
    );
}

#[test]
fn known_smallest_sizes_are_found_and_proved() {
    let rows = include_str!("../data/smallest.tsv").lines().filter(|row| !row.starts_with('#'));
    let rows = rows.map(|row| row.split('\t').collect::<Vec<_>>());
    let quick: Vec<_> = rows.filter(|row| row[4].parse::<u64>().unwrap() <= 12).collect();
    assert_eq!(quick.len(), 81);
    for row in quick {
        let theory: &[&str] = if row[3] == "opaque" { &["--opaque"] } else { &[] };
        let found = find(&[&[row[1], "--base", row[0], "--quote-cost", row[2]], theory].concat());
        let size: u64 = row[4].parse().unwrap();
        let claims = ["size", "lower_bound", "minimal", "undecided"].map(|key| found[key].clone());
        assert_eq!(json!(claims), json!([size, size, true, 0]), "{row:?}");
        assert_implements(&found, row[1], theory);
    }
}

#[test]
fn kerbys_ties_are_listed_the_same_on_any_number_of_threads() {
    let run = catcomb(&["find", "dip", "--base", "i cons sip zap", "--all"]);
    assert_eq!(run.stdout, "[[cons zap] sip i] cons sip\n[[zap zap] sip i] cons sip\n");
    let ties = |threads| {
        find(&["sip", "--base", "mud k", "--all", "--threads", threads])["programs"].clone()
    };
    assert_eq!(ties("1").as_array().unwrap().len(), 4);
    assert_eq!([ties("2"), ties("5")], [ties("1"), ties("1")]);
}

#[test]
fn golf_counts_characters_and_is_mentioned_where_it_is_missing() {
    for dialect in ["mlatu", "underload"] {
        let run =
            |flags: &[&str]| catcomb(&[&["find", "sip", "--dialect", dialect], flags].concat());
        let (golf, long) = (run(&["--golf"]), run(&["--opaque", "--quote-cost", "2"]));
        assert_eq!(golf.stderr, "size 10, proved smallest\n");
        assert_eq!((golf.stdout, golf.stderr), (long.stdout, long.stderr));
        assert!(run(&[]).stderr.contains("--golf"));
    }
    assert!(!catcomb(&["find", "dip"]).stderr.contains("--golf"));
    assert_eq!(catcomb(&["find", "dip", "--golf", "--quote-cost", "3"]).code, 2);
    let solved = catcomb(&["solve", "?x == w", "--base", "mlatu", "--golf", "--json"]).json();
    assert_eq!(solved["size"], 6);
}

#[test]
fn every_form_of_goal_is_understood() {
    for goal in
        ["swap", "[B] [A] -- [A] [B]", "( b c -- c b )", r"A\ B\ [A] [B]", "unit dup zap dip"]
    {
        assert_eq!(find(&[goal])["programs"], json!(["[] cons dip"]), "{goal}");
    }
    assert_eq!(piped(&["find"], b"swap\n").stdout, "[] cons dip\n");
    assert_eq!(find(&["dup i zap dup zap", "--base", "m zap dup"])["size"], 4);
    assert_eq!(find(&["rep64", "--base", "dup cat i", "--flat"])["size"], 13);
}

#[test]
fn a_loop_that_eats_the_stack_is_no_endless_loop() {
    let eats = format!("[Z] [Y] [X] [dup dip] {}?x", "dup ".repeat(60));
    let result = catcomb(&["reduce", "--json", &eats.replace("?x", "i")]).json()["term"].clone();
    let rule = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&rule, format!("eat == {}", &eats[12..].replace("?x", "i"))).unwrap();
    let goal = format!("[Z] [Y] [X] -- {}", result.as_str().unwrap());
    let found =
        find(&[&goal, "--base", "eat", "--max-size", "1", "--load", rule.path().to_str().unwrap()]);
    assert_eq!(found["programs"], json!(["eat"]));
}

#[test]
fn costs_and_flatness_change_the_answer() {
    let base = ["swap", "--base", "swap unit dip cons"];
    assert_eq!(find(&[&base[..], &["--cost", "swap=3"]].concat())["programs"], json!(["unit dip"]));
    let dear = [&base[..], &["--cost", "swap=9", "--cost", "unit=5"]].concat();
    assert_eq!(find(&dear)["programs"], json!(["[] cons dip"]));
    assert_eq!(find(&[&dear[..], &["--flat"]].concat())["size"], 6);
    for bad in
        [["--cost", "dup=2"], ["--cost", "swap=0"], ["--quote-cost", "0"], ["--threads", "0"]]
    {
        assert_eq!(catcomb(&[&["find"], &base[..], &bad].concat()).code, 2, "{bad:?}");
    }
}

#[test]
fn base_words_may_hold_other_words() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "[B] [A] o == [cake] [k] A\nbeneath == [] cons dip").unwrap();
    let load = ["--load", file.path().to_str().unwrap()];
    let found = find(&[&["zap", "--base", "o"], &load[..]].concat());
    assert_eq!(found["minimal"], true);
    assert_implements(&found, "zap", &load);
    assert_eq!(
        find(&[&["t", "--base", "beneath i"], &load[..]].concat())["programs"],
        json!(["beneath i"])
    );
}

#[test]
fn an_unreachable_goal_gets_its_reason() {
    for (goal, base, reason) in [
        ("dup", "cons sap", "a copy of `A`"),
        ("nip", "j' i", "drops `B`"),
        ("i", "cake zap", "runs an item"),
        ("unit", "dup cat i", "further quotation"),
        ("cat", "dup unit i zap", "joins"),
        ("[A] -- A out", "kerby", "`out`"),
        ("dip", "s k", "after it runs"),
    ] {
        let run = catcomb(&["find", goal, "--base", base]);
        assert!(run.code == 1 && run.stdout.contains(reason), "{goal}: {}", run.stdout);
    }
}

#[test]
fn a_limit_is_named_and_nothing_more_is_claimed() {
    let run = catcomb(&["find", "s", "--max-size", "5", "--json"]);
    let found = run.json();
    assert_eq!(
        (run.code, &found["status"], &found["lower_bound"]),
        (3, &json!("unknown"), &json!(6))
    );
    assert!(found["limit"].as_str().unwrap().contains("--max-size"));

    let found = find(&[&["j'", "--max-nodes", "10000"], &GOLF[..]].concat());
    assert_eq!((&found["status"], &found["minimal"]), (&json!("found"), &json!(false)));
    assert!(found["lower_bound"].as_u64() < found["size"].as_u64());
    assert_implements(&found, "j'", &["--opaque"]);

    support::with_some_timeout(|seconds| {
        let found = find(&[&["j'", "--timeout", seconds], &GOLF[..]].concat());
        found["status"] == "found" && found["limit"].as_str().unwrap().contains("--timeout")
    });
}

#[test]
fn candidates_that_hit_the_step_limit_are_listed_and_spoil_the_proof() {
    let found = find(&["s", "--base", "mlatu", "--max-steps", "200", "--list-undecided"]);
    let claims = ["size", "minimal", "minimal_within_steps"].map(|key| found[key].clone());
    assert_eq!(json!(claims), json!([13, false, 200]));
    assert_eq!(found["undecided"], found["undecided_programs"].as_array().unwrap().len());
    assert_ne!(found["undecided"], 0);
}

#[test]
fn a_full_table_changes_nothing_but_the_time() {
    let programs = |memory| {
        find(&[&["sip", "--all", "--max-memory", memory], &GOLF[..]].concat())["programs"].clone()
    };
    assert_eq!(programs("32K"), programs("1G"));
}

#[test]
#[cfg_attr(not(unix), ignore = "sends a signal")]
fn an_interrupt_gives_what_is_known() {
    let state = tempfile::tempdir().unwrap();
    let state = state.path().join("state");
    let mut command = binary();
    command.args(["find", "j'", "--json", "--state"]).arg(&state).args(GOLF);
    let child = command.stdout(Stdio::piped()).spawn().unwrap();
    // The file appears once the signal is handled.
    while !state.exists() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    support::command("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    let found: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!((&found["limit"], &found["minimal"]), (&json!("interrupted"), &json!(false)));
    assert_implements(&found, "j'", &["--opaque"]);
}

#[test]
fn a_goal_too_large_to_search_is_compiled() {
    let goal = format!("[A] -- {}A{}", "[".repeat(30_000), "]".repeat(30_000));
    let found = piped(&["find", "--json"], goal.as_bytes()).json();
    assert_eq!((&found["status"], &found["minimal"]), (&json!("found"), &json!(false)));
}

#[test]
fn a_lambda_goal_is_not_its_own_program() {
    let found = find(&[r"A\ B\ [B A]", "--base", "cake k", "--max-size", "5"]);
    assert_eq!(found["status"], "unknown");
}

/// Runs `find` where `slow` is `dip`, after more steps than the finder spends on a candidate.
fn find_slowly(args: &[&str]) -> Value {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "slow == [[[] zap] rep400] rep400 dip\nbrisk == [[] zap] rep400 dip")
        .unwrap();
    find(&[args, &["--load", file.path().to_str().unwrap()]].concat())
}

#[test]
fn a_tie_that_is_too_slow_is_owned_up_to_and_hides_no_other() {
    let found = find_slowly(&["dip", "--base", "dip slow brisk", "--all"]);
    assert_eq!(
        (&found["programs"], &found["undecided_ties"]),
        (&json!(["dip", "brisk"]), &json!(1))
    );
}

#[test]
fn the_answer_is_never_longer_than_the_program_given() {
    assert_eq!(
        find_slowly(&["slow", "--base", "slow i cons sip zap"])["programs"],
        json!(["slow"])
    );
}

#[test]
fn shards_keep_ties_that_meet_where_they_divide() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let rules = path("pairs.comb");
    std::fs::write(&rules, "su == swap unit\nuc == unit cat\nsc == swap cat").unwrap();
    let costs = ["--cost", "su=2", "--cost", "uc=2", "--cost", "sc=2", "--max-size", "12"];
    let search =
        [&["cake", "--base", "su uc sc mlatu", "--all", "--flat", "--load", &rules], &costs[..]]
            .concat();
    let files = ["0", "1", "2", "3"].map(|index| {
        find(&[&search[..], &["--shard", &format!("{index}/4"), "--state", &path(index)]].concat());
        path(index)
    });
    let merged =
        catcomb(&[&["merge", "--json"][..], &files.each_ref().map(String::as_str)].concat()).json();
    assert_eq!(merged["programs"], find(&search)["programs"]);
}

#[test]
fn no_spelling_is_taken_for_an_internal_name() {
    for word in ["|#0|", "|#hole|", "|#x0|", "|#lambda2|", "|#0.0|", "|#meet0|"] {
        let goal = format!("[A] -- {word}");
        assert_eq!(find(&[&goal, "--base", "i dip"])["status"], "none", "{word}");
        let compiled = catcomb(&["compile", &goal]).stdout;
        let result = catcomb(&["reduce", &format!("[A] {compiled}")]).stdout;
        assert_eq!(result.trim(), word);
    }
    assert_eq!(piped(&["find"], b"[A] -- |\0#0|").code, 2);

    let (rules, limits) = (catcomb::Rules::builtin(), catcomb::Limits::default());
    let goal = catcomb::Goal::Program("zap".parse::<Term>().unwrap().then(&Term::word("\0#0")));
    let (base, options) = (catcomb::Base::parse("i dip", &rules).unwrap(), Default::default());
    let found = catcomb::find(&goal, &base, &rules, &options, &limits, &mut |_| {}).unwrap();
    assert_eq!(found.status, catcomb::SearchStatus::None);
}

#[test]
fn a_given_program_outside_the_base_is_named_when_nothing_is_found() {
    let run = catcomb(&["find", "2 pick", "--dialect", "forth", "--max-size", "3"]);
    assert!(run.stderr.contains("has size 2, but `2 pick` is not in the base"), "{}", run.stderr);
}

#[test]
fn a_base_word_that_has_lost_its_rule_is_refused() {
    let mut rules = catcomb::Rules::builtin();
    rules.load("[A] p == A A").unwrap();
    let base = catcomb::Base::from_words(["p", "i"], &rules).unwrap();
    rules.forget("p");
    let equations = [["?x ?x".parse().unwrap(), "?x i".parse().unwrap()]];
    let (options, limits) = Default::default();
    let solved = catcomb::solve(&equations, false, &base, &rules, &options, &limits, &mut |_| {});
    assert!(solved.is_err_and(|error| error.to_string().contains("has no rule")));
}
