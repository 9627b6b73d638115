//! Searches whose claims are easy to get wrong, and the limits that every search must keep.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::catcomb;

/// The `zap` in this quotation drops a `B` at no cost to a program.
const RULE: &str = "[B] p == [B] [[B] zap F]";
const FIND: &[&str] = &["find", "[B] -- [F] [B]", "--base", "p swap i"];
const SOLVE: &[&str] = &["solve", "[B] p ?x == [F] [B]", "--base", "swap"];
const IMPOSSIBLE_SHUFFLE: &[&str] = &["find", "( a b -- a b a b )", "--base", "dup swap", "--flat"];

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        fs::write(folder.path("p.comb"), RULE).unwrap();
        folder
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// A copy of a state file of format version 1.
    fn sample(&self, name: &str) -> String {
        let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/state-v1");
        fs::copy(samples.join(format!("{name}.json")), self.path(name)).unwrap();
        self.path(name)
    }

    fn run(&self, command: &[&str], more: &[&str]) -> Value {
        catcomb(&[command, more, &["--json", "--load", &self.path("p.comb")]].concat()).json()
    }
}

fn claims(found: &Value) -> Value {
    json!(["status", "programs", "minimal", "lower_bound", "reason"].map(|key| &found[key]))
}

#[test]
fn a_drop_that_reduction_does_inside_a_quotation_is_free() {
    let folder = Folder::new();
    let all = folder.run(FIND, &["--all"]);
    assert_eq!(claims(&all), json!(["found", ["p swap"], true, 2, null]));
    assert_eq!(claims(&folder.run(SOLVE, &[])), json!(["found", ["swap"], true, 1, null]));
}

#[test]
fn sizes_exhausted_under_the_unsound_bound_are_searched_again() {
    let folder = Folder::new();
    for (name, search) in [("unsound-find", FIND), ("unsound-solve", SOLVE)] {
        let file = folder.sample(name);
        let merged = folder.run(&["merge", &file], &[]);
        assert_eq!([&merged["minimal"], &merged["finished"]], [false; 2], "{name}");
        assert_eq!((&merged["lower_bound"], &merged["reason"]), (&json!(0), &Value::Null));
        // The program that was found is right, and is kept.
        assert_eq!(merged["size"], if search == FIND { json!(4) } else { Value::Null });
        let right = claims(&folder.run(search, &[]));
        assert_eq!(claims(&folder.run(search, &["--state", &file])), right);
        assert_eq!(claims(&folder.run(&["merge", &file], &[])), right);
    }
    let files = ["unsound-shard-0", "unsound-shard-1"].map(|name| folder.sample(name));
    let merge = || folder.run(&["merge", &files[0], &files[1]], &[]);
    assert_eq!(merge()["minimal"], false);
    folder.run(FIND, &["--state", &files[0], "--shard=0/2", "--max-size=4"]);
    folder.run(FIND, &["--state", &files[1], "--shard=1/2", "--max-size=4"]);
    assert_eq!(claims(&merge()), claims(&folder.run(FIND, &[])));
}

#[test]
fn sizes_that_the_fault_could_not_touch_are_kept() {
    let folder = Folder::new();
    assert_eq!(folder.run(&["merge", &folder.sample("flat-shuffle")], &[])["lower_bound"], 13);
}

#[test]
fn saving_changes_no_verdict() {
    let searches: [&[&str]; 5] = [
        IMPOSSIBLE_SHUFFLE,
        &["find", "( a b c -- c b a )", "--base", "swap", "--dialect=forth"],
        &["find", "( a b c d -- d c b a )", "--base", "swap rot 2swap", "--dialect=forth", "--all"],
        &["find", "( a b c d -- d c b a )", "--base", "swap dig dig3", "--flat", "--max-size=2"],
        &["find", "( a -- a a )", "--base", "swap", "--flat"],
    ];
    for search in searches {
        let folder = Folder::new();
        let (file, plain) = (folder.path("state"), claims(&folder.run(search, &[])));
        for _ in 0..2 {
            assert_eq!(claims(&folder.run(search, &["--state", &file])), plain, "{search:?}");
        }
        let dialect =
            Vec::from_iter(search.iter().copied().filter(|it| it.starts_with("--dialect")));
        // The file does not keep the names of the goal's items.
        let merged = claims(&folder.run(&["merge", &file], &dialect)).to_string();
        assert_eq!(merged.to_lowercase(), plain.to_string(), "{search:?}");
    }
    let folder = Folder::new();
    let plain = claims(&folder.run(IMPOSSIBLE_SHUFFLE, &[]));
    assert_eq!(plain[0], "none");
    let resumed = folder.run(IMPOSSIBLE_SHUFFLE, &["--state", &folder.sample("flat-shuffle")]);
    assert_eq!(claims(&resumed), plain);
    let file = folder.path("shard");
    folder.run(IMPOSSIBLE_SHUFFLE, &["--state", &file, "--shard=1/3"]);
    assert_eq!(claims(&folder.run(&["merge", &file], &[])), plain);
}

#[test]
fn the_limit_on_nodes_holds() {
    let searches: [&[&str]; 5] = [
        &["solve", "?x A == B ?x", "--base", "dup swap"],
        &["solve", "?x == dig5", "--base", "cake k"],
        &["find", "j'", "--base", "mlatu"],
        &["find", "j'", "--base", "factor"],
        &["find", "( a b c d e f g h -- h g f e d c b a )", "--base", "forth"],
    ];
    for (search, threads) in searches.iter().flat_map(|it| ["1", "2", "16"].map(|n| (it, n))) {
        for most in [300u64, 2_000, 40_000] {
            let flags = ["--json", "--threads", threads, "--max-nodes", &most.to_string()];
            let nodes = catcomb(&[search, &flags[..]].concat()).json()["nodes"].as_u64().unwrap();
            assert!(nodes <= most + most / 10, "{search:?}: {nodes} for {most}");
        }
    }
}

#[test]
fn a_candidate_whose_check_is_cut_short_is_not_undecided() {
    let folder = Folder::new();
    let search = &["solve", "?x == [m] m", "--base", "m", "--max-size=3"];
    let file = folder.path("state");
    for timeout in ["0.002", "0.005", "0.01", "0.02"] {
        folder.run(search, &["--state", &file, "--timeout", timeout]);
    }
    let [resumed, whole] = [&["--state", &file][..], &[]].map(|more| folder.run(search, more));
    assert_eq!((claims(&resumed), &resumed["undecided"]), (claims(&whole), &whole["undecided"]));
}

#[test]
fn a_shorter_input_is_pointed_out() {
    let find = |goal, flag| catcomb(&["find", goal, "--dialect", "forth", flag]);
    let note = "the program given is shorter, of size 2, but `2 pick` is not in the base";
    assert!(find("2 pick", "--all").stderr.contains(note));
    assert_eq!(
        find("2 pick", "--json").json()["given"],
        json!({ "size": 2, "outside_base": ["2 pick"] })
    );
    for goal in ["1 pick", "-rot", "swap swap"] {
        assert_eq!(find(goal, "--json").json()["given"], Value::Null, "{goal}");
    }
}

#[test]
fn the_library_knows_that_forth_has_no_quotations() {
    let (forth, rules) = (catcomb::Dialect::Forth, catcomb::Rules::builtin());
    let goal = forth.goal("( a b -- a b a b )", &rules).unwrap().0;
    let finder = catcomb::Finder::new(forth.base("dup swap", &rules).unwrap()).max_nodes(100_000);
    assert_eq!(finder.find(&goal).unwrap().status, catcomb::SearchStatus::None);
}
