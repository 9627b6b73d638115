//! `slurm`, against a stand-in for sbatch, and GNU parallel. tests/slurm.sh uses the real Slurm.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{self, Run, catcomb};

/// Notes its arguments, and queues a copy of the script with a command for each task. It refuses
/// a job if the file `refuse` has a word that is among its arguments, and then says the file's rest.
const SBATCH: &str = r#"#!/usr/bin/env bash
printf '%s\n' "$@" >>"$SPOOL/arguments"
if [ -e "$SPOOL/refuse" ] && read -r word why <"$SPOOL/refuse" && [[ " $* " == *" $word "* ]]; then
  echo "sbatch: error: $why" >&2
  exit 1
fi
tasks=${SBATCH_ARRAY_INX:-$(sed -n 's/^#SBATCH --array=//p' "${@: -4:1}" 2>/dev/null)}
while (($# > 0)); do
  case $1 in --array=*) tasks=${1#*=} ;; --clusters=*) cluster=";${1##*[=,]}" ;; -*) ;; *) break ;; esac
  shift
done
copy=$(mktemp "$SPOOL/script.XXXXXX")
cp -- "$1" "$copy"
tasks=${tasks%\%*}
array=${tasks:+7}
[[ $tasks != *-* ]] || tasks=$(seq "${tasks%-*}" "${tasks#*-}")
for task in $(echo "${tasks:-none}" | tr , ' '); do
  printf '%q ' env "SLURM_ARRAY_JOB_ID=$array" "SLURM_ARRAY_TASK_ID=$task" bash "$copy" "${@:2}"
  echo
done >>"$SPOOL/queue"
echo "$cluster" >"$SPOOL/cluster"
echo "Welcome to the cluster"
echo "7$cluster"
"#;

/// Serves as squeue and as scancel. The queue is seen only on the cluster that has it.
const SQUEUE: &str = r#"#!/usr/bin/env bash
for word; do
  [[ $word != --clusters=* ]] || { cluster=";${word#*=}"; echo "CLUSTER: ${word#*=}"; }
done
[ "$cluster" = "$(<"$SPOOL/cluster")" ] && [ -e "$SPOOL/queue" ] || exit 0
case $0 in *squeue) cat "$SPOOL/queue" ;; *) rm "$SPOOL/queue" ;; esac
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
        for (name, script) in [("sbatch", SBATCH), ("squeue", SQUEUE), ("scancel", SQUEUE)] {
            fs::write(root.join(name), script).unwrap();
            fs::set_permissions(root.join(name), fs::Permissions::from_mode(0o755)).unwrap();
        }
        cluster
    }

    fn run(&self, program: &str, args: &[&str]) -> Run {
        let root = self.0.path();
        let path = format!("{}:{}", root.display(), std::env::var("PATH").unwrap());
        let mut command = support::command(program);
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

    /// A file of the search's folder.
    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.file(Cluster::FOLDER).join(name)).unwrap()
    }

    /// Every argument that sbatch has had.
    fn arguments(&self) -> Vec<String> {
        let text = fs::read_to_string(self.0.path().join("arguments")).unwrap_or_default();
        text.lines().map(String::from).collect()
    }

    /// From now on, sbatch refuses each job that has `word` among its arguments.
    fn refuse(&self, word: &str, why: &str) {
        fs::write(self.0.path().join("refuse"), format!("{word} {why}\n")).unwrap();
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
        let arguments = cluster.arguments();
        for argument in [comment, "--requeue", "--dependency=afterany:7"] {
            assert!(arguments.iter().any(|line| line == argument), "{arguments:?}");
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
    assert_eq!(cluster.result()["stopped"], "stalled");
    assert!(cluster.text("result.txt").contains("has stopped: the last round made no progress"));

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
        (&[], &["find", "--batch"], "no standard input"),
        (&["--sbatch=--"], &["find", "dup"], "not an option"),
        (&["--max-running=0"], &["find", "dup"], "--max-running"),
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
fn options_that_would_break_the_rounds_are_refused_in_every_spelling() {
    let cluster = Cluster::new();
    let try_out =
        |option| cluster.slurm(&["--print", &format!("--sbatch={option}")], &["find", "i"]);
    for (name, spellings) in [
        (
            "array",
            &["--array=0-2%2", "--arr=1", "--array", "--array 1", "-a0-2", "-a 1", "-Hva1"][..],
        ),
        ("dependency", &["--dependency=singleton", "--dep=afterok:1", "-dafterok:1", "-Od1"]),
        ("wait", &["--wait", "-W", "-sW"]),
        ("quiet", &["--qui", "-Q"]),
        ("wrap", &["--wrap=true"]),
        ("test-only", &["--test"]),
        ("version", &["-V"]),
    ] {
        for option in spellings {
            let run = try_out(*option);
            let why = format!("--{name} is reserved");
            assert!(run.code == 2 && run.stderr.contains(&why), "{option}: {}", run.stderr);
        }
    }
    assert!(try_out("-a1").stderr.contains("--max-running"));
    for option in
        ["-Aarray", "-Jad", "-Hpdebug", "--wait-all-nodes=1", "--job-name=a", "--account=a"]
    {
        assert_eq!(try_out(option).code, 0, "{option}");
    }
}

#[test]
fn only_the_shards_are_ever_an_array_and_they_can_be_throttled() {
    let (cluster, search) = (Cluster::new(), ["find", "flip"]);
    let script = cluster.slurm(&["--print", "--max-running=2", "--first-size=6"], &search).stdout;
    fs::write(cluster.file("job.sh"), &script).unwrap();
    cluster.run("env", &["SBATCH_ARRAY_INX=0-4", "SLURM_ARRAY_JOB_ID=1", "bash", "job.sh"]);
    assert_eq!(cluster.drain(|_| false).len(), 8);
    cluster.assert_agrees(&search);
    let arrays = cluster.arguments().into_iter().filter(|word| word.starts_with("--array"));
    assert_eq!(Vec::from_iter(arrays), ["--array=0-2%2"; 2]);

    let cluster = Cluster::new();
    let script = cluster.slurm(&["--print", "--first-size=2"], &search).stdout;
    fs::write(cluster.file("job.sh"), script.replacen('\n', "\n#SBATCH --array=0-1\n", 1)).unwrap();
    cluster.run("bash", &["job.sh"]);
    assert_eq!(cluster.drain(|_| false).len(), 3 + 2);
    assert_eq!(cluster.result()["stopped"], "array");
}

#[test]
fn a_start_that_is_refused_leaves_the_folder_free() {
    for (word, why, advice) in [
        ("--array=0-2", "Invalid job array specification", "MaxArraySize"),
        ("--dependency=afterany:7", "QOSMaxSubmitJobPerUserLimit", "room for 5 jobs"),
    ] {
        let cluster = Cluster::new();
        cluster.refuse(word, why);
        let run = cluster.slurm(&["--sbatch=--clusters=far"], &["find", "flip"]);
        assert!(run.code == 2 && run.stderr.contains(why), "{}", run.stderr);
        assert!(run.stderr.contains(advice), "{}", run.stderr);
        assert!(cluster.drain(|_| false).is_empty());
        assert_eq!(fs::read_dir(cluster.file(Cluster::FOLDER)).unwrap().count(), 0);

        cluster.refuse("nothing", "");
        let fewer = ["slurm", "--shards=2", "--dir", Cluster::FOLDER, "--", "find", "flip"];
        assert_eq!(cluster.run("catcomb", &fewer).code, 0);
        cluster.drain(|_| false);
        cluster.assert_agrees(&["find", "flip"]);
        assert!(cluster.slurm(&[], &["find", "flip"]).stderr.contains("pass --shards 2"));
    }
}

#[test]
fn a_later_round_that_is_refused_is_told_in_the_result_and_loses_nothing() {
    let (cluster, search) = (Cluster::new(), ["find", "flip"]);
    cluster.slurm(&["--first-size=4"], &search);
    assert!(cluster.text("result.txt").ends_with("as job 7, and their merge as job 7\n"));
    cluster.refuse("--array=0-2", "AssocMaxSubmitJobLimit");
    cluster.drain(|_| false);
    // Nor does a second refusal, at the start, take the work away.
    for _ in 0..2 {
        let result = cluster.text("result.txt");
        assert!(
            result.contains("AssocMaxSubmitJobLimit") && result.contains("below 5"),
            "{result}"
        );
        assert!(!result.contains("--max-size"), "{result}");
        assert_eq!(cluster.result()["stopped"], "refused");
        assert_eq!(cluster.slurm(&[], &search).code, 2);
    }
    cluster.refuse("nothing", "");
    assert_eq!(cluster.slurm(&[], &search).code, 0);
    cluster.drain(|_| false);
    cluster.assert_agrees(&search);
    assert_eq!(cluster.result()["stopped"], Value::Null);
}

#[test]
fn jobs_are_sought_and_cancelled_on_their_own_cluster() {
    let (cluster, search) = (Cluster::new(), ["find", "flip"]);
    let flags = ["--sbatch=--clusters=near,far"];
    assert!(cluster.slurm(&flags, &search).stdout.ends_with("on the cluster far\n"));
    let asked = cluster.arguments().into_iter().rfind(|word| word.starts_with("--clusters"));
    assert_eq!(asked.unwrap(), "--clusters=far");
    assert!(cluster.slurm(&flags, &search).stderr.contains("scancel 7,7 --clusters=far"));
    cluster.run("bash", &["-c", r#"scancel $(cat -- "$1/jobs")"#, "bash", Cluster::FOLDER]);
    assert!(cluster.drain(|_| false).is_empty());
    assert_eq!(cluster.slurm(&flags, &search).code, 0);
}

/// No setting makes a new bash treat an empty list as bash 4.3 does, so this looks at the option.
#[test]
fn the_script_runs_without_nounset_even_if_that_is_inherited() {
    let cluster = Cluster::new();
    let script = cluster.slurm(&["--print"], &["bases"]).stdout;
    fs::write(cluster.file("job.sh"), script + "echo \"options $-\"\n").unwrap();
    let printed = cluster.run("bash", &["-u", "job.sh"]).stdout;
    assert!(!printed.split_once("options ").unwrap().1.contains('u'), "{printed}");
}

#[test]
fn memory_with_no_margin_gets_a_warning() {
    let cluster = Cluster::new();
    for (size, limit, advice) in [
        ("1G", "1G", Some("--mem=1380M")),
        ("4096", "4G", Some("--mem=5220M")),
        ("1380M", "1G", None),
        ("0", "1G", None),
    ] {
        let flags = ["--print", &format!("--sbatch=--mem={size}")];
        let run = cluster.slurm(&flags, &["find", "i", "--max-memory", limit]);
        assert_eq!((run.code, run.stderr.is_empty()), (0, advice.is_none()), "{size}");
        assert!(run.stderr.contains(advice.unwrap_or("")), "{}", run.stderr);
    }
}

#[test]
fn the_documented_loop_runs_under_gnu_parallel() {
    let version = support::command("parallel").arg("--version").output();
    if !version.is_ok_and(|output| output.stdout.starts_with(b"GNU parallel")) {
        // Written past the test harness, which hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "skipped: GNU parallel is not installed");
        return;
    }
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/reference/clusters.md");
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
