//! Runaway terms, huge terms, and any text at all.

use std::io::Read;
use std::process::Stdio;

use catcomb::{Limit, Limits, Quotations, Reduced, Rules, Trace, reduce};

use proptest::prelude::*;

use crate::dialect_files::with_file;
use crate::support::{binary, catcomb, for_all, piped};

#[path = "../../.fuzz/properties.rs"]
mod properties;

const MILLION: usize = 1_000_000;

fn within(text: &str, steps: u64, memory: usize) -> Result<Reduced, Limit> {
    let (mut rules, mut limits) = (Rules::builtin(), Limits::default());
    rules.load("forever == forever\n[A] down == A [A] down").unwrap();
    (limits.steps, limits.memory) = (steps, memory);
    reduce(&text.parse().unwrap(), &rules, Quotations::Transparent, &limits)
}

#[test]
fn a_repeated_state_is_reported_as_a_loop() {
    let deep = "[] ".repeat(50_000) + "[m] m";
    let loops = ["[dup i] dup i", "forever", "[[m] m]", r"[A\ [A] A] m", "[P] [Q] [swap] down"];
    for text in loops.into_iter().chain(["[P] [unit i] down", &deep]) {
        assert_eq!(within(text, 100_000_000, 1 << 26), Err(Limit::Loop), "{text:.60}");
    }
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let trace = Trace::new(loops[0].parse().unwrap(), &rules, Quotations::Opaque, &limits);
    assert_eq!(trace.take(10).last(), Some(Err(Limit::Loop)));
}

#[test]
fn runaways_name_the_limit_and_its_flag() {
    let doubled = " dup cat".repeat(200);
    for text in [
        "[dup cat dup i] dup i",
        "[dup i A] dup i",
        "[dup [m] cons] m",
        "[A] [[unit] dip dup i] dup i",
        "rep99999999999999999999999",
        &format!("[A]{doubled}"),
        &format!("[[]]{doubled} i"),
        &format!("[{}] rep10000", "long".repeat(1000)),
        &format!("[A]{}", " dup unit cons".repeat(200)),
    ] {
        let run = catcomb(&["reduce", text, "--max-memory", "16M"]);
        let message = "error: reached the memory limit of 16 MiB; raise it with --max-memory\n";
        assert_eq!((run.code, &run.stderr[..]), (3, message), "{text:.60}");
    }
}

#[test]
fn a_low_limit_on_steps_bounds_all_work() {
    let doubled = " dup cat".repeat(100);
    for text in [format!("[A]{doubled}"), format!("[[]]{doubled} i")] {
        assert_eq!(within(&text, 1000, usize::MAX), Err(Limit::Work(1000)));
    }
    assert_eq!(within(&format!("[[] zap]{doubled}"), 1000, usize::MAX), Err(Limit::Steps(1000)));
}

#[test]
fn doubling_the_empty_quotation_costs_nothing() {
    for double in [" dup cat", r" A\ [A A] A$"] {
        let reduced = within(&format!("[]{} i", double.repeat(200)), 401, 1 << 20).unwrap();
        assert!(reduced.term.is_empty());
    }
}

#[test]
fn garbage_and_tail_calls_take_no_memory() {
    for body in ["[A] [B] cons zap", r"[A] X\ [Y\ X Y] X$ zap"] {
        let text = format!("[{body}]{} i", " dup cat".repeat(19));
        assert!(within(&text, u64::MAX, 1 << 20).unwrap().term.is_empty());
    }
    // A state can only repeat if the call leaves nothing behind.
    assert_eq!(within("[[[] zap] rep1000 dup i] dup i", u64::MAX, 1 << 20), Err(Limit::Loop));
}

#[test]
fn a_shared_quotation_is_normalised_once_and_counted_each_time() {
    // Reducing each of the 2^14 copies would take 2^34 steps.
    let text = format!("[[] zap]{} unit{}", " dup cat".repeat(20), " dup cat".repeat(14));
    let reduced = within(&text, u64::MAX, 1 << 26).unwrap();
    assert_eq!((reduced.steps, reduced.term.size()), ((1 << 34) + 69, (1 << 14) + 1));
}

/// Runs the commands that read a term of any size, and returns what `reduce` printed.
fn in_every_command(text: &str) -> String {
    let claim = format!("{text} == [] i {text}");
    assert_eq!(piped(&["check"], claim.as_bytes()).stdout, "1 passed, 0 failed, 0 unknown\n");
    assert_eq!(piped(&["equal", "F"], text.as_bytes()).code, 1);
    assert_eq!(piped(&["info"], text.as_bytes()).code, 0);
    piped(&["reduce"], text.as_bytes()).stdout.trim_end().to_owned()
}

#[test]
fn a_million_brackets_work() {
    let nested = |inside| "[".repeat(MILLION) + inside + &"]".repeat(MILLION);
    assert!(in_every_command(&nested("[A] i")) == nested("A"));
}

#[test]
fn a_million_words_work() {
    assert_eq!(in_every_command(&format!("[A]{}", " dup zap".repeat(MILLION / 2))), "[A]");
}

#[test]
fn lambdas_nest_deeply() {
    let n = MILLION / 10;
    let text = format!(r"{}[P] X\ {}", "[] ".repeat(n), r"Y\ [X] zap ".repeat(n) + "X");
    assert_eq!(in_every_command(&text), "P");
}

#[test]
fn an_error_in_a_huge_line_shows_its_neighbourhood() {
    let run = piped(&["check"], format!("{0}) {0}", "dup ".repeat(MILLION / 10)).as_bytes());
    assert!(run.code == 2 && run.stderr.len() < 400, "{:.1000}", run.stderr);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    // The trace never ends, so the closed pipe stops it before it has a result.
    for (args, status) in
        [(&["reduce", "[A] rep500000"][..], 0), (&["reduce", "--trace", "[m A] m"], 3)]
    {
        let mut command = binary();
        command.args(args).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), &output.stderr[..]),
            (Some(status), &b""[..]),
            "{args:?}"
        );
    }
}

#[test]
fn the_fuzzed_properties_hold_for_seeded_texts() {
    let pieces: Vec<&str> = include_str!("../../.fuzz/words.dict")
        .lines()
        .filter_map(|line| line.strip_prefix('"')?.strip_suffix('"'))
        .collect();
    let piece = (prop::sample::select(pieces), prop::sample::select(&[" ", ""][..]));
    for_all(3000, (prop::collection::vec(piece, 4..=12), any::<u8>()), |(pieces, first)| {
        let text: String = pieces.into_iter().flat_map(<[&str; 2]>::from).collect();
        let text = text.replace(r"\\", r"\").replace(r"\x0a", "\n").replace(r"\xc2\xa0", "\u{a0}");
        let text = text.replace(r"\x22", "\"");
        properties::parsers(&[&[first], text.as_bytes()].concat());
        properties::round_trip(&text);
        properties::machine(&text);
        Ok(())
    });
}

#[test]
fn the_time_limit_holds_while_a_long_text_is_read() {
    let lines = |line: fn(usize) -> String| String::from_iter((0..200_000).map(line));
    let forth = lines(|n| format!(": w{n} dup swap ;\n"));
    let native = lines(|n| format!("w{n} == dup swap\n"));
    for (name, text) in [("a.fs", &forth), ("a.comb", &native)] {
        for args in [&["check"][..], &["reduce", "w1", "--load"]] {
            let run = with_file(name, text, &[&["--timeout", "0.05"], args].concat());
            assert!(run.code == 3 && run.stderr.contains("--timeout"), "{name}: {}", run.stderr);
        }
    }
}

#[test]
fn check_says_when_a_limit_leaves_lines_unchecked() {
    let run = piped(&["check", "--timeout", "0", "--json"], b"dup == dup\nswap == swap");
    assert_eq!((run.code, run.json()["limit"].is_string()), (3, true));
}

#[test]
fn the_time_limit_holds_while_a_word_with_many_parameters_is_drawn() {
    let run = catcomb(&["wiring", "flip300000", "--timeout", "0.001"]);
    assert!(run.code == 3 && run.stderr.contains("--timeout"), "{}", run.stderr);
}
