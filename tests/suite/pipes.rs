//! A reader that leaves early, as `head` does, changes no exit status.

use std::process::Stdio;

use crate::support::{binary, piped};

/// The status of catcomb when nothing reads its output.
fn status_unread(args: &[&str], input: &str) -> Option<i32> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, input).unwrap();
    // Both ends are closed on exec, so a child of another test holds the reader for a moment at most.
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    while std::io::Write::write(&mut &writer, b"\n").is_ok() {
        std::thread::yield_now();
    }
    let mut command = binary();
    command.args(args).stdin(file.reopen().unwrap()).stdout(writer).stderr(Stdio::null());
    command.status().unwrap().code()
}

#[test]
fn every_status_survives_a_closed_pipe() {
    for (args, input, status) in [
        (&["equal", "dup", "dup"][..], "", 0),
        (&["equal", "dup", "zap"], "", 1),
        (&["equal", "[m] m", "[dup i] dup i"], "", 3),
        (&["check"], "dup == zap", 1),
        (&["shorten", "--check", "--dialect=forth"], ": a swap over ! ;", 1),
        (&["find", "dup", "--base=zap"], "", 1),
        (&["find", "s", "--max-size=3"], "", 3),
        (&["solve", "nip ?x ==", "--eta"], "", 1),
        (&["compile", "dup", "--base=zap"], "", 1),
        (&["reduce", "["], "", 2),
        (&["find", "--batch", "--base=nonsense"], "", 2),
    ] {
        for args in [args, &[args, &["--json"]].concat()] {
            assert_eq!(piped(args, input.as_bytes()).code, status, "{args:?}");
            assert_eq!(status_unread(args, input), Some(status), "{args:?}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_a_batch_with_status_0() {
    assert_eq!(status_unread(&["find", "--batch", "--base=zap"], "dup\ndup\n"), Some(0));
}

#[test]
#[cfg(feature = "repl")]
fn the_repl_does_not_pass_what_a_closed_pipe_left_unread() {
    for (input, status) in
        [("dup == dup\n\n", 0), ("dup == zap\ndup\n", 1), ("dup\ndup == zap\n", 3)]
    {
        assert_eq!(status_unread(&["repl"], input), Some(status), "{input}");
    }
}
