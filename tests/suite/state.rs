//! `--state`: a search that is stopped in any way resumes, and a file is never spoilt.

use std::fs;
use std::path::Path;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{self, Run, binary, catcomb};

const FIND: &[&str] = &["find", "s", "--base", "kerby", "--all"];
const SOLVE: &[&str] = &["solve", "[?x] dip ?y == s", "--base", "kerby", "--all"];
const BASES: &[&str] = &[
    "bases",
    "--class=linear",
    "--max-size=5",
    "--max-arity=3",
    "--max-weight=12",
    "--max-nodes=500",
    "--list-open",
];

/// Searches that go on for far longer than any test.
const ENDLESS: [&[&str]; 3] = [
    &["find", "dig5", "--base", "cake k"],
    &["solve", "?x == dig5", "--base", "cake k"],
    &["bases", "--max-size=5", "--max-arity=3", "--max-nodes=20000"],
];

fn with<'a>(search: &[&'a str], file: &'a Path, more: &[&'a str]) -> Vec<&'a str> {
    [search, &["--json", "--state", file.to_str().unwrap()], more].concat()
}

/// What must not depend on how a search was run.
pub fn answer(run: &Run) -> Value {
    let json = run.json();
    assert_eq!(json["error"], Value::Null);
    let keys = "status size programs solutions minimal lower_bound \
                bases candidates judged ruled_out open simplest_open";
    json!([run.code, Vec::from_iter(keys.split(' ').map(|key| &json[key]))])
}

fn uninterrupted(search: &[&str]) -> Run {
    catcomb(&[search, &["--json"]].concat())
}

/// The nodes or candidates that `file` has behind it.
fn saved_work(file: &Path) -> Option<u64> {
    let state: Value = serde_json::from_slice(&fs::read(file).ok()?).expect("always whole");
    let progress = &state["progress"];
    progress["tally"]["nodes"].as_u64().or(progress["next"].as_u64())
}

/// A search in the background, which does not outlive its test.
struct Running(Child);

impl Running {
    fn start(search: &[&str], file: &Path) -> Running {
        let args = with(search, file, &["--threads=1"]);
        Running(binary().args(args).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }

    fn until(mut self, reached: impl Fn() -> bool) -> Running {
        while !reached() && self.0.try_wait().unwrap().is_none() {
            sleep(Duration::from_millis(5));
        }
        self
    }

    fn signal(mut self, name: &str) -> Option<i32> {
        if self.0.try_wait().unwrap().is_none() {
            let kill = format!("kill -{name} {}", self.0.id());
            assert!(support::command("bash").args(["-c", &kill]).status().unwrap().success());
        }
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

#[test]
fn a_search_in_steps_never_starts_over() {
    for search in [FIND, SOLVE] {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("state");
        let whole = uninterrupted(&[search, &["--threads=1"]].concat());
        let step = whole.json()["nodes"].as_u64().unwrap() / 4;
        // Each run may visit one step's nodes more, which would never do for a fresh start.
        let last = (1..=12).find_map(|_| {
            let most = (saved_work(&file).unwrap_or(0) + step).to_string();
            let run = catcomb(&with(search, &file, &["--max-nodes", &most, "--threads=1"]));
            run.json()["limit"].is_null().then_some(run)
        });
        assert_eq!(answer(&last.expect("it ends")), answer(&whole));

        let finished = fs::read(&file).unwrap();
        assert_eq!(answer(&catcomb(&with(search, &file, &["--max-nodes=0"]))), answer(&whole));
        assert_eq!(answer(&catcomb(&["merge", "--json", file.to_str().unwrap()])), answer(&whole));
        assert_eq!(fs::read(&file).unwrap(), finished);
    }
}

#[test]
fn a_finished_survey_holds_its_result() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state");
    let first = catcomb(&with(BASES, &file, &[]));
    assert_eq!(first.json()["finished"], true);
    assert_eq!(catcomb(&with(BASES, &file, &["--timeout=0"])).json(), first.json());
}

#[test]
fn signals_change_no_answer() {
    for search in [FIND, SOLVE, BASES] {
        let whole = answer(&uninterrupted(search));
        for signal in ["INT", "TERM", "KILL"] {
            let folder = tempfile::tempdir().unwrap();
            let file = folder.path().join("state");
            let least = u64::from(signal == "KILL");
            let running = Running::start(search, &file).until(|| saved_work(&file) >= Some(least));
            sleep(Duration::from_millis(50));
            running.signal(signal);
            // What a crash in the middle of a save leaves behind.
            fs::write(folder.path().join("state.catcomb-tmp"), "{".repeat(100_000)).unwrap();
            assert_eq!(answer(&catcomb(&with(search, &file, &[]))), whole, "{search:?} {signal}");
            assert!(saved_work(&file) > Some(0));
        }
    }
}

#[test]
fn progress_is_saved_unasked_and_on_a_signal() {
    let try_out = |search| {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("state");
        let running = Running::start(search, &file).until(|| saved_work(&file) > Some(0));
        assert_eq!(running.signal("KILL"), None);
        let killed = saved_work(&file);
        for signal in ["INT", "TERM"] {
            let fresh = folder.path().join(signal);
            // Unless the machine is too busy to get any work done by then, both signals come long
            // before the first save that is not asked for.
            let saves = |delay| {
                let _ = fs::remove_file(&fresh);
                let running = Running::start(search, &fresh).until(|| fresh.exists());
                sleep(Duration::from_millis(delay));
                // `find` has a compiled program to show.
                assert!(matches!(running.signal(signal), Some(0 | 3)));
                saved_work(&fresh) > Some(0)
            };
            assert!([50, 200, 1500, 10_000, 60_000].into_iter().any(saves), "{search:?} {signal}");
        }
        catcomb(&with(search, &file, &["--timeout=0.01"]));
        assert!(saved_work(&file) >= killed, "{search:?} started over");
    };
    std::thread::scope(|scope| ENDLESS.map(|search| scope.spawn(move || try_out(search))).len());
}

/// The samples were saved in mid-search by the first release. They are never made again.
const SAMPLES: [(&str, &[&str]); 3] = [("find", FIND), ("solve", SOLVE), ("bases", BASES)];

fn sample(name: &str) -> Vec<u8> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    fs::read(root.join(format!("tests/data/state-v1/{name}.json"))).unwrap()
}

#[test]
fn samples_of_version_1_resume() {
    for (name, search) in SAMPLES {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("state");
        fs::write(&file, sample(name)).unwrap();
        let so_far = catcomb(&["merge", "--json", file.to_str().unwrap()]).json();
        assert_eq!((&so_far["finished"], &so_far["unfinished"]), (&json!(false), &json!([0])));
        assert!(so_far["nodes"].as_u64().or(so_far["judged"].as_u64()) > Some(0));
        let runs = [catcomb(&with(search, &file, &[])), uninterrupted(search)];
        let [resumed, fresh] = runs.map(|run| without_constructions(answer(&run)));
        assert_eq!(resumed, fresh);
    }
}

/// Which construction a budget of nodes yields depends on the finder's tuning, and a sample keeps
/// those of the release that saved it.
fn without_constructions(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_constructions).collect(),
        Value::Object(mut fields) => {
            fields.remove("constructions");
            fields.into()
        }
        other => other,
    }
}

#[test]
fn a_sample_shard_of_version_1_merges_with_new_ones() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["0", "1"].map(|index| folder.path().join(index));
    fs::write(&files[0], sample("shard")).unwrap();
    let search = &["find", "sip", "--base", "mud k", "--all", "--max-size", "12"];
    for (file, shard) in files.iter().zip(["0/2", "1/2"]) {
        catcomb(&with(search, file, &["--shard", shard]));
    }
    let [first, second] = files.each_ref().map(|file| file.to_str().unwrap());
    assert_eq!(
        answer(&catcomb(&["merge", "--json", first, second])),
        answer(&uninterrupted(search))
    );
}

#[test]
fn a_search_that_cannot_save_goes_on_and_spoils_nothing() {
    for (name, search) in SAMPLES {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("state");
        fs::write(&file, sample(name)).unwrap();
        // No file can grow, as on a full disk.
        let cramped = support::command("bash")
            .args(["-c", r#"ulimit -f 0; exec "$@""#, "bash", env!("CARGO_BIN_EXE_catcomb")])
            .args(with(search, &file, &[]))
            .output()
            .unwrap();
        let cramped = Run::from(cramped);
        assert!(cramped.stderr.contains("warning: cannot save"), "{}", cramped.stderr);
        assert_eq!(fs::read(&file).unwrap(), sample(name));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        assert_eq!(answer(&cramped), answer(&catcomb(&with(search, &file, &[]))));
    }
}

fn assert_refused(args: &[&str], file: &Path, why: &str) {
    let before = fs::read(file).unwrap();
    let run = catcomb(args);
    assert!(run.code == 2 && run.stderr.contains(why), "{args:?}: {}", run.stderr);
    assert_eq!(fs::read(file).unwrap(), before);
}

#[test]
fn damaged_files_are_refused_and_left_alone() {
    let mut rng = fastrand::Rng::with_seed(1);
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state");
    for (name, search) in SAMPLES {
        let good = sample(name);
        let mut spoilt = vec![vec![], b"my notes\n".to_vec(), b"{}".to_vec(), vec![b'['; 100_000]];
        for _ in 0..6 {
            spoilt.push(good[..rng.usize(..good.len() - 1)].to_vec());
            let mut flipped = good.clone();
            flipped[rng.usize(30..good.len() - 1)] ^= 0x10;
            spoilt.push(flipped);
        }
        for bytes in spoilt {
            fs::write(&file, bytes).unwrap();
            assert_refused(&with(search, &file, &[]), &file, "is damaged");
            assert_refused(&["merge", file.to_str().unwrap()], &file, "is damaged");
        }
        let later = String::from_utf8(good).unwrap().replace(r#""version":1"#, r#""version":2"#);
        fs::write(&file, later).unwrap();
        assert_refused(&with(search, &file, &[]), &file, "upgrade catcomb");
    }
    for path in [folder.path(), &folder.path().join("no/such/folder")] {
        assert_eq!(catcomb(&with(FIND, path, &[])).code, 2);
    }
}

#[test]
fn another_searchs_file_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (file, rules) = (folder.path().join("state"), folder.path().join("own.comb"));
    fs::write(&rules, "[A] dup == [A] [A] [A]").unwrap();
    fs::write(&file, sample("find")).unwrap();
    for (search, more, why) in [
        (SOLVE, &[][..], "its command is"),
        (BASES, &[], "its command is"),
        (&["find", "sip", "--all"], &[], "its goal is"),
        (&["find", "s", "--all", "--base=mlatu"], &[], "its base is"),
        (&["find", "s"], &[], "its all is"),
        (FIND, &["--opaque"], "its theory is"),
        (FIND, &["--cost=dup=2"], "its costs is"),
        (FIND, &["--quote-cost=2"], "its quote_cost is"),
        (FIND, &["--flat"], "its flat is"),
        (FIND, &["--load", rules.to_str().unwrap()], "its rules is"),
        (FIND, &["--shard=1/2"], "it is shard 0/1"),
    ] {
        assert_refused(&with(search, &file, more), &file, why);
    }
    fs::write(&file, sample("bases")).unwrap();
    assert_refused(&with(BASES, &file, &["--words=3"]), &file, "its words is 2, not 3");
}

#[test]
fn a_file_in_use_is_refused_and_left_alone() {
    for search in ENDLESS {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("state");
        let running = Running::start(search, &file).until(|| file.exists());
        let stop = format!("kill -STOP {}", running.0.id());
        assert!(support::command("bash").args(["-c", &stop]).status().unwrap().success());
        assert_refused(
            &with(search, &file, &["--timeout=600"]),
            &file,
            "in use by another process",
        );
        assert_ne!(catcomb(&["merge", file.to_str().unwrap()]).code, 2);
        running.signal("KILL");
        assert_ne!(catcomb(&with(search, &file, &["--timeout=0"])).code, 2);
    }
}
