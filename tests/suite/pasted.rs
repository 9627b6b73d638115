//! Input as people save and paste it.

use crate::dialect_files::with_file;
use crate::dialects::reduced;
use crate::support::{catcomb, piped};

const FILE: &str = "# café\n[B] [A] foo’ == [A] [B]\nbar == foo′\u{a0}zap\t# two\n";
const LOAD: [&str; 3] = ["reduce", "[B] [A] bar foo'", "--load"];

#[test]
fn every_encoding_and_line_end_gives_the_clean_result() {
    for end in ["\n", "\r\n", "\r"] {
        let text = FILE.replace('\n', end);
        let mut saved =
            vec![encoding_rs::WINDOWS_1252.encode(&text.replace('′', "’")).0.into_owned()];
        for text in [format!("\u{feff}{text}"), text] {
            saved.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            saved.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            saved.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
            saved.push(text.into_bytes());
        }
        for bytes in saved {
            let run = with_file("a.comb", &bytes, &LOAD);
            assert_eq!((&*run.stdout, &*run.stderr), ("[A] foo'\n", ""), "{bytes:?}");
        }
    }
    assert_eq!(piped(&["reduce"], b"[\0A\0]\0i\0").stdout, "A\n");
    assert_eq!(catcomb(&["reduce", "--json", "# one\rdup\r\n[A"]).json()["line"], 3);
}

#[test]
fn a_guess_at_a_code_page_is_told_with_the_way_out() {
    let guessed = piped(&["reduce"], b"[\xe4\xe0] i");
    assert!(guessed.stdout == "äà\n" && guessed.stderr.contains("--encoding"));
    let told = piped(&["reduce", "--encoding", "windows-1251"], b"[\xe4\xe0] i");
    assert_eq!((&*told.stdout, &*told.stderr), ("да\n", ""));
    let mixed = piped(&["reduce"], b"# caf\xe9\n[s\xe2\x80\x99] i");
    assert_eq!((&*mixed.stdout, &*mixed.stderr), ("s'\n", ""));
    let damaged = piped(&["reduce"], b"\xef\xbb\xbfdup\n\xff");
    assert!(
        damaged.code == 2
            && damaged.stderr.contains("not UTF-8")
            && damaged.stderr.contains("stdin:2:1")
    );
}

#[test]
fn every_sign_for_an_equation_or_an_effect_serves() {
    for sign in [" = ", " := ", " ≜ ", "⇒", "=="] {
        for (name, text) in [
            ("a.comb", "bar%nip"),
            ("a.joy", "DEFINE bar%popd."),
            ("a.mlt", "bar%~-."),
            ("a.grk", "!def bar%nip"),
        ] {
            assert_eq!(
                with_file(name, text.replace('%', sign), &LOAD).stdout,
                "[A] foo'\n",
                "{name} {sign}"
            );
        }
    }
    for arrow in ["--", "->", "→", "—", "–"] {
        for (dialect, program) in [("catcomb", "swap\n"), ("forth", "swap\n"), ("mlatu-6", "~\n")] {
            for goal in [format!("(a\u{a0}b {arrow} b a)"), format!("[B] [A] {arrow} [A] [B]")] {
                assert_eq!(
                    catcomb(&["find", &goal, "--base", "swap", "--dialect", dialect]).stdout,
                    program,
                    "{goal}"
                );
            }
        }
    }
    assert_eq!(catcomb(&["find", "s′", "--base", "s’\u{a0}k"]).stdout, "s'\n");
}

#[test]
fn a_typeset_program_is_read_or_its_ambiguity_named() {
    assert_eq!(reduced("mlatu-6", "(D)(C)(B)(A)—→"), "((D))");
    assert_eq!(reduced("forth", "1 2 3 –rot"), "3 1 2");
    let run = catcomb(&["reduce", "(B)(A)–", "--dialect", "mlatu-6"]);
    assert!(run.code == 2 && run.stderr.contains("`-` or for `--`"));
}
