//! `catcomb shorten` on Forth, Factor and Joy.

use std::fs;
use std::process::Command;

use catcomb::{Dialect, Shortened, Shortener};
use serde_json::json;

use crate::support::{catcomb, piped};

fn shortened(dialect: Dialect, source: &str) -> String {
    let Shortened { text, changes, .. } = Shortener::new(dialect).shorten(source).unwrap();
    let (text, mut edited) = (text.unwrap(), source.to_owned());
    for (range, new) in changes.into_iter().flat_map(|change| change.edits).rev() {
        edited.replace_range(range, &new);
    }
    assert_eq!(edited, text);
    assert_eq!(Shortener::new(dialect).shorten(&text).unwrap().changes, [], "{text}");
    text
}

#[track_caller]
fn assert_shortens(dialect: Dialect, cases: &[(&str, &str)]) {
    for (before, after) in cases {
        assert_eq!(shortened(dialect, before), *after);
    }
}

#[track_caller]
fn assert_keeps(dialect: Dialect, sources: &[&str]) {
    assert_shortens(dialect, &Vec::from_iter(sources.iter().map(|&it| (it, it))));
}

#[test]
fn forth_keeps_its_comments_layout_and_case() {
    assert_shortens(
        Dialect::Forth,
        &[
            (
                ": a ( x p -- x ) swap over ! ; \\ swap over",
                ": a ( x p -- x ) tuck ! ; \\ swap over",
            ),
            (": A SWAP OVER ! ;", ": A TUCK ! ;"),
            (": A Swap < ;", ": A > ;"),
            (": a execute  Swap Over  bar ;", ": a execute  Tuck  bar ;"),
            (": a\n\tfoo\n\tswap swap\n\tbar ;\n", ": a\n\tfoo\n\tbar ;\n"),
            (": a\n  1+ swap\n  swap 2* ;\n", ": a\n  1+\n  2* ;\n"),
            (": a if swap + else drop drop then ;", ": a if + else 2drop then ;"),
            (": a 10 0 do i swap + loop ;", ": a 10 0 do i + loop ;"),
            (": a -rot -rot ;", ": a rot ;"),
            (": a 1 pick 1 pick ;", ": a 2dup ;"),
            (": a 2 swap swap pick ;", ": a 2 pick ;"),
            ("hex : a $10 swap + 1F swap + ;", "hex : a $10 + 1F + ;"),
            (": a >r swap + r> ;", ": a >r + r> ;"),
        ],
    );
}

#[test]
fn forth_uses_the_effects_of_a_files_own_words() {
    assert_shortens(
        Dialect::Forth,
        &[
            ("variable v : a v swap swap @ ;", "variable v : a v @ ;"),
            ("5 constant five : a five swap + ;", "5 constant five : a five + ;"),
            (": sq dup * ; : a swap sq swap sq + ;", ": sq dup * ; : a sq swap sq + ;"),
            (
                ": m dup 0< if negate then ; : a swap m swap + ;",
                ": m dup 0< if negate then ; : a swap m + ;",
            ),
            (
                "operation mac ( a b c -- d ) pure\n: a mac swap + ;",
                "operation mac ( a b c -- d ) pure\n: a mac + ;",
            ),
        ],
    );
}

#[test]
fn forth_is_left_alone_where_anything_is_in_doubt() {
    assert_keeps(
        Dialect::Forth,
        &[
            "swap swap : a [ 1 2 swap swap ] literal ;",
            ": a swap ( b a ) swap ;",
            ": a .\" swap swap\" s\" dup drop\" ; \\ : b swap swap ;",
            ": a postpone swap swap ['] dup drop [compile] swap swap ' dup drop compile swap swap ;",
            ": skip parse-name 2drop ; immediate : a skip swap swap ;",
            ": a swap over ; : tuck swap over ;",
            ": swap 1 ; : a swap swap ;",
            ": + - ; : a swap + ;",
            ": > 0 ; : a swap < ;",
            ": pick 0 ; : a 1 pick ;",
            "synonym drop dup : a dup drop ;",
            ": def create ; def + : a swap + ;",
            "cell var max\n: a swap max ;",
            "also assembler : a swap and ;",
            ": a { dup drop } dup drop ;",
            ": a locals| max | swap max ;",
            "base @ 1+ base ! : a 10 drop 11 11 ;",
            "hex : a add drop ;",
            ": a 1. drop 1e drop ;",
            ": a >r foo r> ; : b r> >r ; : c >r 9 0 do loop r> ; : d r> dup >r ;",
            ": a 9 0 do >r i r> loop ;",
            ": a swap emit emit ; : b / drop ; : c @ drop ;",
            ": skip r> drop ; : a swap skip swap ;",
            ": odd if 1 then ; : a odd drop ;",
            ": a one drop ; : one 1 ;",
            ": hook ; : a hook hook ;",
            "vocabulary v also v definitions : one 1 ; previous : a one drop ;",
            "0 [if] : a swap swap ; [then]",
            ": q create does> drop char postpone literal ; q ch immediate : a 5 ch dup drop ;",
            ": q create immediate does> drop char postpone literal ; q ch : a 5 ch dup drop ;",
            ": macro immediate ; : ch char postpone literal ; macro : a 5 ch dup drop ;",
            "quoter ch immediate : a 5 ch dup drop ;",
            "' x ' y interpret/compile: ch : a 5 ch dup drop ;",
            "' \\ alias // immediate\n: a 1 // then swap drop it\n;\n// : b swap swap ;",
            ": (* begin name nip while refill drop repeat ; immediate\n(*\n: a swap swap ;\n*)",
            ": [[[ postpone [ ; immediate : a [[[\n1 2 swap swap ] ;",
            ": a swap \u{a0} swap ; : b\u{a0}swap swap ;",
            "s\" : nip 99 ;\" evaluate : a swap drop ;",
            ": def ['] constant execute ; 7 def nip : a swap drop ;",
            ": counter does> 1 over +! @ ; variable x counter : a x drop x ;",
        ],
    );
}

#[test]
fn factor_is_shortened_only_where_a_quotation_is_code() {
    assert_shortens(
        Dialect::Factor,
        &[
            (": a ( x y -- z ) swap + ; ! swap +", ": a ( x y -- z ) + ; ! swap +"),
            (": a ( x y -- y ) [ drop ] dip ;", ": a ( x y -- y ) nip ;"),
            (
                ": a ( x -- y ) [ drop drop ] [ swap swap ] if ;",
                ": a ( x -- y ) [ 2drop ] [ ] if ;",
            ),
            (
                ": a ( x -- y ) { { [ p ] [ swap < ] } } cond ;",
                ": a ( x -- y ) { { [ p ] [ > ] } } cond ;",
            ),
            ("M: foo bar [ baz rot rot ] keep ;", "M: foo bar [ baz -rot ] keep ;"),
            (
                ": f1 ( a -- b ) foo ; : a ( x y -- z ) swap f1 swap + ;",
                ": f1 ( a -- b ) foo ; : a ( x y -- z ) swap f1 + ;",
            ),
        ],
    );
    assert_keeps(
        Dialect::Factor,
        &[
            "[ swap swap ] call",
            "<< SYNTAX: tok scan-token suffix! ; >> : a ( -- x ) 1 tok dup drop ;",
            ": a ( x -- y ) { { [ dup drop ] [ 1 ] } } case ;",
            ": a ( -- q ) [ swap swap ] ; : b ( -- q ) [ swap swap ] inputs { swap swap } ;",
            ": a ( -- q ) [ swap swap ] [ foo ] map \\ dup drop ;",
            ":: a ( max y -- z ) y swap max ; :: b ( -- ) 1 :> dup dup drop ;",
            "USING: kernel roman ; : a ( x y -- z ) swap + ;",
            "FROM: roman => + ; : a ( x y -- z ) swap + ;",
            ": a ( x y -- y x y ) swap over ; : tuck ( x y -- y x y ) swap over ;",
            ": run ( x q -- y ) call ; inline : a ( x -- y ) dup [ run ] dip drop ;",
        ],
    );
}

#[test]
fn joy_is_shortened_only_where_a_quotation_is_code() {
    assert_shortens(
        Dialect::Joy,
        &[
            ("DEFINE a == swap cons; b == [pop] dip.", "DEFINE a == swons; b == popd."),
            ("DEFINE a == foo[swap]dip.", "DEFINE a == foo swapd."),
            ("DEFINE a == [p] [swap swap] [swap *] ifte.", "DEFINE a == [p] [] [*] ifte."),
            ("DEFINE a == 1 swap swap.", "DEFINE a == 1 ."),
        ],
    );
    assert_keeps(
        Dialect::Joy,
        &[
            "1 2 swap swap.",
            "DEFINE a == [swap swap] size; b == [swap swap] [first] map; c == swap +.",
            "DEFINE a == swap cons; swons == swap cons.",
        ],
    );
}

#[test]
fn the_diff_the_json_and_the_statuses_agree() {
    let source = b": a\n  swap over ! ;\n";
    let run = piped(&["shorten", "--dialect", "forth"], source);
    assert_eq!(
        run.stdout,
        "--- stdin\n+++ stdin\n@@ -1,2 +1,2 @@\n : a\n-  swap over ! ;\n+  tuck ! ;\n"
    );
    assert_eq!(run.code, 0);
    let run = piped(&["shorten", "--dialect=forth", "--json", "--check"], source);
    let change = json!({ "file": "stdin", "line": 2, "before": "swap over !", "after": "tuck !", "saved": 1, "minimal": true, "range": {"start": 6, "end": 17}, "edits": [{"range": {"start": 6, "end": 15}, "text": "tuck"}] });
    assert_eq!(
        (run.code, &run.json()["saved"], &run.json()["changes"]),
        (1, &json!(1), &json!([change]))
    );
    let run = piped(&["shorten", "--dialect=forth", "--check"], b": a tuck ! ;");
    assert_eq!((run.code, &*run.stdout), (0, ""));
    assert_eq!(piped(&["shorten"], source).code, 2);
    assert_eq!(piped(&["shorten", "--dialect=forth", "--timeout=0"], source).code, 3);
}

#[test]
fn a_change_has_its_bytes_and_its_edits() {
    let json = r#"{".code":[{"name":"SWAP1"},{"name":"ADD"},{"name":"STOP"}]}"#;
    for (dialect, source, old, edits) in [
        (Dialect::Forth, ": é swap over ! ;", "swap over !", &["tuck"][..]),
        (Dialect::Forth, ": a foo\n swap swap\n bar ;", "swap swap", &[""]),
        (Dialect::Forth, ": a 1 swap swap pick ;", "1 swap swap pick", &["over"]),
        (Dialect::Forth, ": a swap + 1+ swap < ;", "swap + 1+ swap <", &["", ">"]),
        (Dialect::Evm, "#define macro A() = { swap1 add }", "swap1 add", &[""]),
        (Dialect::Evm, json, r#"{"name":"SWAP1"},{"name":"ADD"}"#, &[r#"{"name":"ADD"}"#]),
    ] {
        shortened(dialect, source);
        let change = &Shortener::new(dialect).shorten(source).unwrap().changes[0];
        assert_eq!(&source[change.range.clone()], old);
        assert_eq!(Vec::from_iter(change.edits.iter().map(|(_, new)| new)), edits);
    }
    let change = &Shortener::new(Dialect::Evm).shorten("0x5b900100").unwrap().changes[0];
    assert_eq!((change.offset, change.range.clone(), change.edits.len()), (Some(1), 4..8, 0));
}

#[test]
fn a_change_made_in_two_passes_is_one_change() {
    let source = ": a swap + ;\n: b throw 1 swap swap pick throw swap < ;";
    let changes = Shortener::new(Dialect::Forth).shorten(source).unwrap().changes;
    let listed =
        Vec::from_iter(changes.iter().map(|it| (it.line, &*it.before, &*it.after, it.saved)));
    assert_eq!(
        listed,
        [(1, "swap +", "+", 1), (2, "1 swap swap pick", "over", 3), (2, "swap <", ">", 1)]
    );
}

#[test]
fn writing_keeps_the_encoding_and_the_line_ends() {
    let (folder, text) =
        (tempfile::tempdir().unwrap(), "\\ é\r\n: a swap over ! \\ é\r\nswap swap\n;\r");
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    for encode in encodings {
        let path = folder.path().join("a.fs");
        fs::write(&path, encode(text)).unwrap();
        let run = catcomb(&["shorten", "--write", path.to_str().unwrap()]);
        assert_eq!((run.code, &*run.stdout), (0, ""), "{}", run.stderr);
        assert_eq!(fs::read(&path).unwrap(), encode("\\ é\r\n: a tuck ! \\ é\r\n;\r"));
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_bad_file_is_named_and_the_others_are_shortened() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    fs::write(path("bad.fs"), ": a swap swap").unwrap();
    fs::write(path("good.fs"), ": a swap + ;").unwrap();
    let run = catcomb(&["shorten", "--write", &path("bad.fs"), &path("none.fs"), &path("good.fs")]);
    assert!(run.code == 2 && run.stderr.contains("bad.fs") && run.stderr.contains("none.fs"));
    assert_eq!(fs::read_to_string(path("good.fs")).unwrap(), ": a + ;");
    assert_eq!(fs::read_to_string(path("bad.fs")).unwrap(), ": a swap swap");
}

#[test]
fn included_and_loaded_files_count() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    fs::write(path("lib.fs"), "require a.fs : + - ; : one 1 ; : skip name 2drop ; immediate")
        .unwrap();
    fs::write(path("a.fs"), "require lib.fs\n: a swap + ;\n: b skip dup drop ;").unwrap();
    fs::write(path("b.fs"), ": a one swap * ;").unwrap();
    let saved =
        |args: &[&str]| catcomb(&[&["shorten", "--json"], args].concat()).json()["saved"].clone();
    assert_eq!(saved(&[&path("a.fs")]), 0);
    assert_eq!(
        catcomb(&["shorten", "--load", &path("lib.fs"), &path("b.fs"), "--json"]).json()["changes"]
            [0]["before"],
        "one swap *"
    );
}

#[test]
fn check_warns_of_a_comment_that_the_body_contradicts() {
    let warns = |dialect: &str, source: &str| {
        piped(&["check", "--dialect", dialect], source.as_bytes()).stderr.contains("contradicts")
    };
    for source in
        [": turn ( a b -- b a ) over ;", ": t ( a b c -- c a b ) rot ;", ": s ( n -- n ) + ;"]
    {
        assert!(warns("forth", source) && warns("factor", source), "{source}");
    }
    assert!(warns("forth", ": m ( n -- ) dup 0< if negate then ;"));
    for source in [
        ": t ( a b c -- a c b ) swap ;",
        ": s ( n -- n ) 1+ ;",
        ": d ( d -- ) 2drop ;",
        ": f ( n -- a | b c ) dup ;",
        ": u ( a -- b ) unknown ;",
    ] {
        assert!(!warns("forth", source), "{source}");
    }
}

#[test]
fn a_loaded_word_gets_its_effect_from_its_file() {
    let folder = tempfile::tempdir().unwrap();
    for (name, dialect, source) in [
        ("a.fs", "forth", ": m dup 0< if negate then ;"),
        ("a.factor", "factor", ": m ( x -- y ) dup 0 < [ neg ] when ;"),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, source).unwrap();
        let args = ["find", "--dialect", dialect, "--load", path.to_str().unwrap(), "m swap *"];
        assert_eq!(catcomb(&args).stdout, "m *\n");
    }
}

/// Random definitions, each followed by a line that runs it and prints all that it has done.
fn random_forth(rng: &mut fastrand::Rng) -> String {
    const WORDS: &str = "dup drop swap swap over over rot nip tuck 2dup 2drop 2swap -rot + - * < > = \
        and xor min 1+ negate 0= 3 7 twice mag . cell@ cell! m@ m+! u/";
    let words: Vec<&str> = WORDS.split_whitespace().collect();
    let mut text =
        "create cells4 0 , 0 , 0 , 0 , variable m\n: twice dup + ; : mag dup 0< if negate then ;\n\
        : show cr depth 0 ?do . loop 4 0 do cells4 i cells + @ . loop m @ . ;\n"
            .to_owned();
    for at in 0..150 {
        let phrase = |rng: &mut fastrand::Rng| {
            let word = |_| match words[rng.usize(..words.len())] {
                "cell@" => "3 and cells cells4 + @",
                "cell!" => "3 and cells cells4 + !",
                "m@" => "m @",
                "m+!" => "m +!",
                "u/" => "1 or 255 and /",
                word => word,
            };
            Vec::from_iter((0..4).map(word)).join(" ")
        };
        let (first, second) = (phrase(rng), phrase(rng));
        let body = match rng.usize(..4) {
            0 => format!("{first} >r {second} r@ + r>"),
            1 => format!("2 0 do {first} i swap {second} loop"),
            2 => format!("{first} if {second} then 2 pick swap"),
            _ => format!("{first} {second}"),
        };
        let inputs = Vec::from_iter((0..40).map(|_| rng.i32(-9..99).to_string())).join(" ");
        text += &format!(": w{at} {body} ;\n{inputs} w{at} show\n");
    }
    text + "bye\n"
}

/// `.ci/run` installs gforth, and sets the variable that makes its absence a failure.
#[test]
fn random_programs_print_the_same_in_gforth_once_shortened() {
    if Command::new("gforth").arg("--version").output().is_err() {
        assert!(std::env::var_os("CATCOMB_REAL_PARTS").is_none(), "gforth is not installed");
        return eprintln!("skipped: gforth is not installed");
    }
    let (folder, source) =
        (tempfile::tempdir().unwrap(), random_forth(&mut fastrand::Rng::with_seed(1)));
    let mut shortener = Shortener::new(Dialect::Forth);
    shortener.max_nodes = Some(1_500);
    let shortened = shortener.shorten(&source).unwrap();
    assert!(shortened.changes.len() >= 50);
    let printed = |text: &str| {
        fs::write(folder.path().join("a.fs"), text).unwrap();
        let output = Command::new("gforth").arg("a.fs").current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let (before, after) = (printed(&source), printed(&shortened.text.unwrap()));
    assert!(before.lines().count() > 150);
    before.lines().zip(after.lines()).for_each(|(before, after)| assert_eq!(before, after));
    assert_eq!(before.len(), after.len());
}

#[test]
fn no_pass_starts_after_an_interrupt() {
    // Each pass takes out the innermost pairs, and so meets a run that is solved already.
    let source = format!(": a {}{};", ">r ".repeat(2000), "r> ".repeat(2000));
    let shortener = Shortener::new(Dialect::Forth);
    let interrupt = shortener.limits.interrupt.clone();
    let whole = shortener.shorten(&source).unwrap().text.unwrap();
    let mut stop = |_, _| interrupt.store(true, std::sync::atomic::Ordering::Relaxed);
    let stopped = shortener.shorten_watching(&source, &mut stop).unwrap().text.unwrap();
    assert_eq!(whole, ": a ;");
    assert!(stopped.contains(">r") && stopped.len() < source.len(), "{stopped}");
}

#[test]
fn the_changes_found_before_an_interrupt_are_kept() {
    let shortener = Shortener::new(Dialect::Forth);
    let interrupt = shortener.limits.interrupt.clone();
    let mut stop = |_, _| interrupt.store(true, std::sync::atomic::Ordering::Relaxed);
    let shortened = shortener.shorten_watching(": a swap + ;", &mut stop).unwrap();
    assert_eq!(shortened.text.unwrap(), ": a + ;");
    assert_eq!(shortened.limit, Some(catcomb::Limit::Interrupted));
}
