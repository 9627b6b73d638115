//! Ctrl-C at a terminal: what is left on the screen, and which loops stop.

use std::io::Write;
use std::path::Path;
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use pty_process::blocking::Pty;
use tempfile::TempDir;

use crate::support::{PATIENCE, command};

/// A bash script that runs in a scratch folder, on an emulated screen.
struct Screen {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    emulator: vt100::Parser,
    folder: TempDir,
}

impl Screen {
    fn run(script: &str) -> Screen {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(50, 100)).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let bin = Path::new(env!("CARGO_BIN_EXE_catcomb")).parent().unwrap();
        let path = format!("{}:{}", bin.display(), std::env::var("PATH").unwrap());
        let command = crate::terminal::command("bash").args(["-c", script]).current_dir(&folder);
        let command = command.env("PATH", path).env("HOME", folder.path());
        let child = command.env("XDG_DATA_HOME", folder.path()).spawn(pts).unwrap();
        let pty = Arc::new(pty);
        let output = crate::terminal::output_of(pty.clone());
        Screen { pty, child, output, emulator: vt100::Parser::new(50, 100, 0), folder }
    }

    fn text(&self) -> String {
        self.emulator.screen().contents()
    }

    /// Watches until `is_reached`. Returns false if the script ends first.
    fn watch(&mut self, is_reached: impl Fn(&Screen) -> bool) -> bool {
        let deadline = Instant::now() + PATIENCE;
        while !is_reached(self) {
            assert!(Instant::now() < deadline, "still waiting, at:\n{}", self.text());
            match self.output.recv_timeout(Duration::from_millis(20)) {
                Ok(bytes) => self.emulator.process(&bytes),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return false,
            }
        }
        true
    }

    fn await_text(&mut self, text: &str) {
        assert!(self.watch(|screen| screen.text().contains(text)), "{}", self.text());
    }

    fn press(&mut self, keys: &str) {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
    }

    /// Presses Ctrl-C, and gives the script's exit status.
    fn interrupt(&mut self) -> Option<i32> {
        self.press("\x03");
        self.watch(|_| false);
        self.child.wait().unwrap().code()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

const ENDLESS_SURVEY: &str = "bases --max-size=5 --max-arity=3 --max-nodes=20000 --threads=1";

#[test]
fn the_progress_line_is_gone_and_the_status_is_3() {
    for (command, progress) in [
        ("find j --base mlatu --shard 0/2 --threads=1", "nodes/s"),
        (r#"find --batch --base mlatu --threads=1 <<<"j'"$'\n'dup"#, "nodes/s"),
        ("bases --max-size=7 --max-arity=4 --words=3", "counting the candidates"),
        (ENDLESS_SURVEY, "candidates judged"),
    ] {
        let mut screen = Screen::run(&format!("exec catcomb {command}"));
        screen.await_text(progress);
        assert_eq!(screen.interrupt(), Some(3));
        let text = screen.text();
        assert!(text.contains("interrupted") && !text.contains(progress), "{text}");
        assert!(!text.contains("^C") && !text.contains(r#""line":2"#), "{text}");
    }
}

#[test]
#[cfg(feature = "repl")]
fn the_repl_shows_the_progress_of_bases() {
    let mut screen = Screen::run("exec catcomb");
    screen.await_text("catcomb>");
    screen.press(&format!(":{ENDLESS_SURVEY}\r"));
    screen.await_text("candidates judged");
    screen.press("\x03");
    screen.await_text("interrupted");
    assert!(!screen.text().contains("candidates judged"), "{}", screen.text());
}

fn page() -> String {
    std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/reference/clusters.md"),
    )
    .unwrap()
}

#[test]
fn the_documented_loop_over_shards_stops() {
    let page = page();
    let example = page.lines().find(|line| line.contains("for i in")).unwrap();
    let endless = example[2..].replace("find sip", "find dig5").replace("--max-size 11", "");
    let mut screen = Screen::run(&endless);
    assert!(screen.watch(|screen| screen.folder.path().join("sip-0.json").exists()));
    screen.interrupt();
    assert!(!screen.folder.path().join("sip-1.json").exists());
}

#[test]
fn the_documented_rounds_under_gnu_parallel_stop() {
    let version = command("parallel").arg("--version").output();
    if !version.is_ok_and(|output| output.stdout.starts_with(b"GNU parallel")) {
        assert!(std::env::var_os("CATCOMB_REAL_PARTS").is_none(), "GNU parallel is not installed");
        return eprintln!("skipped: GNU parallel is not installed");
    }
    let page = page();
    let script = page.split("```bash hunt.sh\n").nth(1).unwrap().split("```").next().unwrap();
    let mut screen = Screen::run(&format!("set -- 2 hunt find dig5 --base 'cake k'\n{script}"));
    assert!(screen.watch(|screen| screen.folder.path().join("hunt/shard-1.json").exists()));
    assert_eq!(screen.interrupt(), Some(130));
}
