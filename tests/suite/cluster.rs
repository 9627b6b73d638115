//! `slurm`, against a stand-in for sbatch, and GNU parallel. tests/slurm.sh uses the real Slurm.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Run, catcomb};

/// Notes its arguments, and queues a copy of the script with a command for each task.
const SBATCH: &str = r#"#!/usr/bin/env bash
printf '%s\n' "$@" >>"$SPOOL/arguments"
tasks=0
while (($# > 0)); do
  case $1 in --array=*) tasks=${1#*=} ;; -*) ;; *) break ;; esac
  shift
done
copy=$(mktemp "$SPOOL/script.XXXXXX")
cp -- "$1" "$copy"
[[ $tasks != *-* ]] || tasks=$(seq "${tasks%-*}" "${tasks#*-}")
for task in ${tasks//,/ }; do
  printf '%q ' env "SLURM_ARRAY_TASK_ID=$task" bash "$copy" "${@:2}"
  echo
done >>"$SPOOL/queue"
echo "7;cluster"
"#;

/// A working folder whose name needs quoting, and a queue.
struct Cluster(TempDir);

impl Cluster {
    const FOLDER: &str = "a b %j \\ $(touch oops) ' \"\n-";

    fn new() -> Cluster {
        let cluster = Cluster(tempfile::tempdir().unwrap());
        let root = cluster.0.path();
        fs::create_dir(root.join(Cluster::FOLDER)).unwrap();
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_catcomb"), root.join("catcomb")).unwrap();
        for (name, script) in [("sbatch", SBATCH), ("squeue", "#!/bin/sh\ncat \"$SPOOL/queue\"")] {
            fs::write(root.join(name), script).unwrap();
            fs::set_permissions(root.join(name), fs::Permissions::from_mode(0o755)).unwrap();
        }
        cluster
    }

    fn run(&self, program: &str, args: &[&str]) -> Run {
        let root = self.0.path();
        let path = format!("{}:{}", root.display(), std::env::var("PATH").unwrap());
        let mut command = Command::new(program);
        command.args(args).env("PATH", path).env("SPOOL", root).env("PARALLEL_HOME", root);
        command.current_dir(root.join(Cluster::FOLDER)).output().unwrap().into()
    }

    fn slurm(&self, flags: &[&str], search: &[&str]) -> Run {
        let head = ["slurm", "--shards=3", "--dir", Cluster::FOLDER];
        self.run("catcomb", &[&head, flags, &["--"], search].concat())
    }

    /// Runs what is queued, but for the tasks that are `lost`, until nothing is. Returns each job.
    fn drain(&self, mut lost: impl FnMut(&str) -> bool) -> Vec<Run> {
        let (queue, mut runs) = (self.0.path().join("queue"), Vec::new());
        while let Ok(jobs) = fs::read_to_string(&queue) {
            fs::remove_file(&queue).unwrap();
            let jobs = jobs.lines().filter(|job| !lost(job));
            runs.extend(jobs.map(|job| self.run("bash", &["-c", &format!("cd /; {job}")])));
            assert!(runs.len() < 100, "the rounds do not end");
        }
        runs
    }

    fn file(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(Cluster::FOLDER).join(name)
    }

    fn result(&self) -> Value {
        let path = self.file(Cluster::FOLDER).join("result.json");
        serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
    }

    fn assert_agrees(&self, search: &[&str]) {
        let whole = self.run("catcomb", &[search, &["--json"]].concat()).json();
        for key in ["status", "programs", "minimal", "bases", "open"] {
            assert_eq!(self.result()[key], whole[key], "{search:?}");
        }
        assert_eq!(self.result()["finished"], true);
        assert!(!self.file("oops").exists());
    }
}

const AWKWARD: &str =
    "[B] [A] -- A [B] # it's \\ <in >oops $(touch oops) `x`\r\n#SBATCH -H\n#PBS -h";

#[test]
fn text_stays_text_through_every_round() {
    for search in [
        &["find", AWKWARD, "-b", "s' k own", "--load", "my 'own' $rules", "--max-size", "12"][..],
        &["find", "A\\ B\\ [A] [B]", "--all", "--threads", "2"],
        &["find", "--dialect=mlatu", "~ > , <", "--all"],
        &["solve", "--dialect", "mlatu", "?x < == ~ > , <"],
        &["solve", "?x ?y == dup i\n?y == i", "?x zap == ?x [] k"],
        &["bases", "--class", "linear", "--max-size", "4"],
    ] {
        let cluster = Cluster::new();
        fs::write(cluster.file("my 'own' $rules"), "[B] [A] own == [[B] A] [A [B]]").unwrap();
        let comment = "--comment=it's $HOME <%j>";
        let started = cluster.slurm(&["--first-size=1", "--sbatch", comment], search);
        assert!(started.stdout.contains("shards 0-2 as job 7,"), "{}", started.stderr);
        cluster.drain(|_| false).iter().for_each(|job| assert_eq!(job.code, 0, "{}", job.stderr));
        cluster.assert_agrees(search);
        let arguments = fs::read_to_string(cluster.0.path().join("arguments")).unwrap();
        for argument in [comment, "--requeue", "--dependency=afterany:7"] {
            assert!(arguments.lines().any(|line| line == argument), "{arguments}");
        }
    }
}

#[test]
fn the_printed_script_does_the_same() {
    let (cluster, search) = (Cluster::new(), ["find", AWKWARD, "--base=cake k"]);
    let script = cluster.slurm(&["--print"], &search).stdout;
    assert!(!cluster.file(Cluster::FOLDER).exists() && cluster.drain(|_| false).is_empty());
    assert!(!script.contains('\r') && !script.contains("\n#SBATCH") && !script.contains("\n#PBS"));
    fs::write(cluster.file("job.sh"), script).unwrap();
    assert_eq!(cluster.run("bash", &["job.sh"]).code, 0);
    cluster.drain(|_| false);
    cluster.assert_agrees(&search);
}

#[test]
fn lost_tasks_are_submitted_again_but_not_for_ever() {
    let (cluster, search) = (Cluster::new(), ["find", "flip", "--all"]);
    assert_eq!(cluster.slurm(&["--first-size=6"], &search).code, 0);
    assert!(cluster.slurm(&[], &search).stderr.contains("still in the queue"));
    cluster.drain(|job| job.contains("TASK_ID=1"));
    let log = fs::read_to_string(cluster.file(Cluster::FOLDER).join("merge.log")).unwrap();
    assert!(log.contains("size 6: submitted shards 1 as") && log.contains("no progress"), "{log}");
    assert_eq!(cluster.result()["minimal"], false);

    assert_eq!(cluster.slurm(&[], &search).code, 0);
    cluster.drain(|_| false);
    cluster.assert_agrees(&search);
    assert!(cluster.slurm(&[], &search).stdout.contains("proved smallest"));
    assert!(cluster.slurm(&[], &["find", "dig"]).stderr.contains("a different search"));
    assert!(cluster.drain(|_| false).is_empty());
    cluster.assert_agrees(&search);
}

#[test]
fn the_last_size_ends_the_rounds_and_can_be_raised() {
    let cluster = Cluster::new();
    cluster.slurm(&["--first-size=4"], &["find", "flip", "--max-size=5"]);
    assert_eq!(cluster.drain(|_| false).len(), 8);
    assert_eq!(cluster.result()["lower_bound"], 6);
    cluster.slurm(&[], &["find", "flip", "--max-size=9"]);
    cluster.drain(|_| false);
    cluster.assert_agrees(&["find", "flip"]);
}

#[test]
fn bad_searches_are_refused_before_anything_is_submitted() {
    let cluster = Cluster::new();
    for (flags, search, why) in [
        (&[][..], &["reduce", "dup"][..], "find, solve or bases"),
        (&[], &["find"], "no standard input"),
        (&[], &["find", "[dup"], "["),
        (&[], &["find", "dup", "--base=nonsense"], "nonsense"),
        (&[], &["find", "dup", "--bogus"], "--bogus"),
        (&[], &["find", "dup", "--shard=0/2"], "its own --state and --shard"),
        (&[], &["bases", "--state=file"], "its own --state and --shard"),
        (&[], &["bases", "--words=0"], "1 to 6 words"),
        (&[], &["find", "dup", "--timeout=5"], "--timeout does not apply"),
        (&["--opaque"], &["find", "dup"], "before `--`"),
        (&["--sbatch=debug"], &["find", "dup"], "not an option"),
    ] {
        let run = cluster.slurm(flags, search);
        assert!(run.code == 2 && run.stderr.contains(why), "{search:?}: {}", run.stderr);
    }
    assert!(!cluster.file(Cluster::FOLDER).exists());
    let huge = format!("[A] -- {}", "A ".repeat(30_000));
    assert!(
        cluster.slurm(&[], &["find", &huge, "--base=dup i"]).stderr.contains("too many to search")
    );
    assert!(cluster.drain(|_| false).is_empty());
}

#[test]
fn the_documented_loop_runs_under_gnu_parallel() {
    let version = Command::new("parallel").arg("--version").stdin(Stdio::null()).output();
    if !version.is_ok_and(|output| output.stdout.starts_with(b"GNU parallel")) {
        // Written past the test harness, which hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "skipped: GNU parallel is not installed");
        return;
    }
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/clusters.md");
    let page = fs::read_to_string(page).unwrap();
    let script = page.split("```bash hunt.sh\n").nth(1).unwrap().split("```").next().unwrap();
    for search in [
        &["find", "--base=cake k", "--all", AWKWARD][..],
        &["solve", "--base=s' k", "[A] ?x == A # {} {1} ::: <in >oops"],
    ] {
        let cluster = Cluster::new();
        let args = [&["-c", script, "hunt.sh", "3", Cluster::FOLDER], search].concat();
        let (run, whole) = (cluster.run("bash", &args), catcomb(search));
        assert_eq!((run.code, run.stdout), (0, whole.stdout), "{}", run.stderr);
        assert!(run.stderr.contains("proved smallest") && !cluster.file("oops").exists());
    }
    let round = page.split('`').find(|code| code.starts_with("seq 0 7 | parallel")).unwrap();
    let script = format!("{round} >/dev/null; catcomb merge bases-?.json");
    assert_eq!(Cluster::new().run("bash", &["-c", &script]).stdout, catcomb(&["bases"]).stdout);
}
