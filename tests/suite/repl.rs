//! The REPL, through a pipe and through a terminal.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use pty_process::blocking::Pty;

use crate::support::{PATIENCE, Run, binary, catcomb, piped};

fn repl(input: &str) -> Run {
    piped(&[], input.as_bytes())
}

#[test]
fn commands_answer_as_on_the_command_line() {
    assert_eq!(repl("[A] --help").stdout, repl(":help").stdout);
    let cases: [(&str, &[&str]); 14] = [
        ("[B] [A] swpa", &["reduce", "[B] [A] swpa"]),
        ("[A] dup]", &["reduce", "[A] dup]"]),
        ("[[A] i] --opaque --json", &["reduce", "[[A] i]", "--opaque", "--json"]),
        ("swap swap == --eta", &["equal", "swap swap", "", "--eta"]),
        (":t [A] dup i", &["reduce", "--trace", "[A] dup i"]),
        (":info s'", &["info", "s'"]),
        (":equal unit dip == swap", &["equal", "unit dip", "swap"]),
        (":equal 'unit dip' \"dup\"", &["equal", "unit dip", "dup"]),
        (":find [B] [A] -- A [B] --base cake k --all", &["find", "dip", "-b", "cake k", "--all"]),
        (":find -b 'cake k' dip # not --flat", &["find", "dip", "-b", "cake k"]),
        (":compile s' --base=\"cake k\"", &["compile", "s'", "-b", "cake k"]),
        (":solve [?x] dip i == b; ?y == dup", &["solve", "[?x] dip i == b", "?y == dup"]),
        (":base cake k", &["base", "cake k"]),
        (":translate S(KS)K --from classical", &["translate", "S(KS)K", "--from", "classical"]),
    ];
    for (line, args) in cases {
        let (ours, theirs) = (repl(line), catcomb(args));
        assert_eq!(
            (ours.stdout, ours.stderr, ours.code),
            (theirs.stdout, theirs.stderr, theirs.code),
            "{line}"
        );
    }
}

#[test]
fn an_error_does_not_end_a_pipe() {
    let run = repl(
        "]\n:fnid\n:find\n:find dup --al\n:load /\n[dup i] dup i\n[open\n\n[A] dup\n:quit\nB\n",
    );
    assert_eq!((&*run.stdout, run.code), ("[A] [A]\n", 2));
    assert_eq!(run.stderr.matches("error: ").count(), 7, "{}", run.stderr);
    assert!(run.stderr.contains("did you mean `:find`?") && !run.stderr.contains('\x1b'));
}

#[test]
fn an_equation_defines_a_new_word_and_else_is_checked() {
    let run = repl(
        "two == dup cat\n[A] two\n== [A A]\ntwo == dup\n:define two == dup\n:list\n:forget two\n[A] two",
    );
    let lines: Vec<&str> = run.stdout.lines().collect();
    assert_eq!(lines[..3], ["defined two", "[A A]", "equal in the opaque theory"]);
    assert!(lines[3].starts_with("different") && lines[6].contains("`:define` replaces"));
    assert_eq!(lines[7..], ["defined two", "two == dup", "forgot two", "[A] two"]);
    assert_eq!(repl("big == dup dup").stderr, "");
}

#[test]
fn the_articles_can_be_piped_in() {
    for article in ["kerby", "dentato"] {
        let path = format!("{}/examples/{article}.comb", env!("CARGO_MANIFEST_DIR"));
        let run = repl(&fs::read_to_string(&path).unwrap());
        assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);
        assert_eq!(
            catcomb(&["check", "--json", &path]).json()["passed"],
            run.stdout.matches("equal in").count()
        );
    }
}

#[test]
fn piped_text_may_be_saved_any_way() {
    let text = "\u{feff}[A\r\n] dup\r\n[B] i\r\n";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide] {
        assert_eq!(piped(&["repl"], bytes).stdout, "[A] [A]\nB\n");
    }
}

#[test]
fn a_colon_is_a_word_where_the_dialect_says_so() {
    let run = repl(
        ":dialect underload\n(A)\n:a\n(A):^\n:dialect forth\n: sq\n dup * ;\n: sq dup ;\n3 sq\n:f ( a b c -- c b a )",
    );
    let expected = "the dialect is underload\n(A)\n:a\n(A)A\nthe dialect is forth\ndefined sq\ndefined sq\n3 3\nswap rot\n";
    assert_eq!(run.stdout, expected, "{}", run.stderr);
}

#[test]
fn an_entry_goes_on_while_it_is_open_in_any_dialect() {
    for (dialect, input) in [
        ("catcomb", "d == [dup # ]\n] i\n[A] d"),
        ("mlatu-6", "D = (+\n)<\n(A)D"),
        ("joy", "DEFINE d == [dup (* ]\n*)\n] i.\n[A\n] d"),
        ("forth", ": d \\ ;\ndup ;\n[A\n] d"),
        ("factor", ": d ( a\n-- a a ) [ dup\n] call ;\n[ A\n] d"),
    ] {
        let run = piped(&["--dialect", dialect], input.as_bytes());
        assert_eq!(
            (run.stdout.lines().count(), run.stdout.matches('A').count()),
            (2, 2),
            "{dialect}: {}{}",
            run.stdout,
            run.stderr
        );
    }
}

#[test]
fn a_forth_test_may_take_several_lines() {
    let run = piped(&["--dialect", "forth"], b"( a b -- c )\nT{ 1 2 swap\n-> 2 1 }T");
    assert_eq!((&*run.stdout, &*run.stderr), ("equal in the opaque theory\n", ""));
}

#[test]
fn flags_last_until_they_are_set_again() {
    let run = piped(&["--opaque", "--load", "zn"], b"[[A] i]\n:set\n[[A] i]\n[z1] succ");
    assert!(
        run.stdout.starts_with("[[A] i]\n[A]\n") && run.stdout.contains("# z2"),
        "{}",
        run.stdout
    );
}

#[test]
fn saved_definitions_load_back_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let mixed = "[B] [A] q == [[B]] [A B]  # Tanksley's\nl == A\\ [A] |odd word|\n:define dup == zap\n\
        :dialect joy\nDEFINE zap == swapd \"a b\"; take == pop.\n:dialect forth\n: 3rd >r over r> ;\n";
    let own = [
        ("comb", mixed),
        ("joy", ":dialect joy\nDEFINE twice == dup concat i; ab == twice pop.\n"),
        ("fs", ":dialect forth\n: third >r over r> swap ;\n: sq dup * ;\n"),
        ("factor", ":dialect factor\n: third ( a b c -- a b c a ) [ over ] dip swap ;\n"),
        ("mlt", ":dialect mlatu\nunder2 = ~>,<.\nfoo = (bar)+.\n"),
        ("m6", ":dialect mlatu-6\nD = ~>,<\n"),
        ("ul", ":dialect underload\nD = ~a*^\n"),
        ("grk", ":dialect gerku\n!def (@) (@) kk = @2\n"),
    ];
    let listed = |run: Run| {
        assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);
        run.stdout.split_once("dialect is catcomb").unwrap().1.to_owned()
    };
    for (extension, definitions) in own {
        let path = folder.path().join(format!("my words.{extension}")).display().to_string();
        let look = ":dialect catcomb\n:list\n";
        let before = listed(repl(&format!("{definitions}:save '{path}'\n{look}")));
        assert!(before.contains("=="));
        assert_eq!(listed(repl(&format!(":load '{path}'\n{look}"))), before);
    }
    assert!(
        fs::read_to_string(folder.path().join("my words.comb")).unwrap().contains("# Tanksley's")
    );
}

#[test]
fn save_replaces_a_file_whole_or_not_at_all() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let [file, link, old] = ["file", "link", "old"].map(|name| folder.path().join(name));
    fs::write(&file, "before").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    fs::hard_link(&file, &old).unwrap();
    std::os::unix::fs::symlink(&file, &link).unwrap();
    let run = repl(&format!(
        "x == dup\n:save {}\n:save {}\n:save zn",
        link.display(),
        folder.path().display()
    ));
    assert_eq!(run.stderr.matches("error: ").count(), 2, "{}", run.stderr);
    assert_eq!(fs::read_to_string(&file).unwrap(), "x == dup\n");
    assert_eq!(fs::read_to_string(&old).unwrap(), "before");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut command = binary();
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    let mut stdin = child.stdin.take().unwrap();
    while stdin.write_all(b"[A] dup\n").is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(3), &b""[..]));
}

#[test]
fn a_command_without_its_colon_gets_a_hint() {
    for line in ["find cake", "find cake --base mlatu", "catcomb find cake"] {
        assert!(repl(line).stderr.contains("did you mean `:find`?"), "{line}");
    }
    assert!(repl("equal swap == unit dip").stderr.contains("did you mean `:equal`?"));
    assert_eq!(repl("find == dup\nfind cake\n[A] find").stderr, "");
}

struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    /// What has arrived since the last text that was expected.
    unread: Vec<u8>,
}

/// The editor turns this mode on when it is ready for keys.
const READY: &str = "\x1b[?2004h";

impl Terminal {
    fn open(home: &Path, no_color: &str) -> Terminal {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(24, 120)).unwrap();
        let command = crate::terminal::command(env!("CARGO_BIN_EXE_catcomb")).current_dir(home);
        let command = command.env("NO_COLOR", no_color);
        let child = command.env("HOME", home).env("XDG_DATA_HOME", home).spawn(pts).unwrap();
        let pty = Arc::new(pty);
        let output = crate::terminal::output_of(pty.clone());
        let mut terminal = Terminal { pty, child, output, unread: Vec::new() };
        terminal.expect(READY);
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// All that is printed up to `text`.
    fn expect(&mut self, text: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(at) =
                self.unread.windows(text.len()).position(|window| window == text.as_bytes())
            {
                return String::from_utf8(self.unread.drain(..at + text.len()).collect()).unwrap();
            }
            match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// All that is printed from `keys` and Enter to the next prompt.
    fn enter(&mut self, keys: &str) -> String {
        self.press(keys).press("\r").expect(READY)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn ctrl_c_stops_a_computation_and_keeps_the_definitions() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), "1");
    terminal.enter("twice == dup cat i");
    terminal.press(":find j' --base mlatu\r").expect("nodes/s");
    assert!(terminal.press("\x03").expect(READY).contains("interrupted"));
    terminal.press(":trace [[X] dip dup i] dup i\r").expect("# dip");
    assert!(terminal.press("\x03").expect(READY).contains("interrupted"));
    terminal.enter("[half typed");
    terminal.press("more\x03").expect(READY);
    assert!(terminal.enter("[A] twice").contains("\nA A\r"));
    terminal.press("\x04");
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
fn history_outlives_the_process() {
    let home = tempfile::tempdir().unwrap();
    Terminal::open(home.path(), "1").enter("[A] dup cat");
    assert!(Terminal::open(home.path(), "1").enter("\x1b[A").contains("\n[A A]\r"));
}

#[test]
fn tab_completes_commands_words_flags_and_files() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("words.comb"), "thrice == rep3").unwrap();
    let mut terminal = Terminal::open(home.path(), "1");
    assert!(terminal.enter(":lo\t wor\t").contains("loaded 1 definition"));
    assert!(terminal.enter("[A] thr\t").contains("\nA A A\r"));
    assert!(terminal.enter(":fi\t dip --ba\t ml\t").contains("\nswap unit cat i\r"));
    assert!(terminal.enter(":dia\t und\t").contains("the dialect is underload"));
    terminal.expect("underload> ");
}

#[test]
fn an_open_bracket_continues_the_line() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), "1");
    terminal.enter("[A # a comment's ] closes nothing");
    terminal.expect(".......> ");
    assert!(terminal.enter("B] dup").contains("\n[A B] [A B]\r"));
    // A paste of several lines is several entries.
    assert!(terminal.enter("\x1b[200~x == dup\r[C] x\x1b[201~").contains("defined x\r\n[C] [C]\r"));
}

#[test]
fn brackets_are_coloured_and_matched_unless_declined() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), "");
    terminal.press("[[A]").expect("\x1b[36m[\x1b[0m\x1b[1;7;35m[\x1b[0mA\x1b[1;7;35m]\x1b[0m");
    terminal.press(")").expect("\x1b[1;31m)");
    assert!(terminal.enter("").contains("\x1b[1;31merror:"));

    let mut terminal = Terminal::open(home.path(), "1");
    let printed = terminal.enter("[[A])") + &terminal.enter("[[A]] dup");
    let sets_colour = |code: &str| {
        code.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').starts_with('m')
    };
    assert!(printed.contains("error:") && !printed.split("\x1b[").any(sets_colour), "{printed:?}");
}

#[test]
fn shorten_heeds_what_was_loaded_or_typed_earlier() {
    let folder = tempfile::tempdir().unwrap();
    let [code, words] =
        ["code.fs", "words.fs"].map(|name| folder.path().join(name).display().to_string());
    let redefinition = ": tuck if 1 then ;";
    fs::write(&code, ": a swap over ! ;").unwrap();
    fs::write(&words, redefinition).unwrap();
    let saved = |flags: &[&str], earlier: &str| {
        let input = format!(":dialect forth\n{earlier}\n:shorten '{code}' --json");
        let run = piped(&[&["repl"], flags].concat(), input.as_bytes());
        let answer = run.stdout.lines().last().unwrap();
        serde_json::from_str::<serde_json::Value>(answer).unwrap()["saved"].clone()
    };
    assert_eq!(saved(&[], ""), 1);
    assert_eq!(saved(&[], redefinition), 0);
    assert_eq!(saved(&[], &format!(":load '{words}'")), 0);
    assert_eq!(saved(&["--load", &words], ""), 0);
}
