//! `catcomb shorten` rewrites a word only where all the files of a project leave its meaning certain.

use std::fs;
use std::process::Command;

use catcomb::{Dialect, Shortener};

use crate::support::{Run, binary};

/// A folder with `files` in it.
fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn shorten(folder: &tempfile::TempDir, args: &[&str]) -> Run {
    binary().arg("shorten").args(args).current_dir(folder).output().unwrap().into()
}

/// The new code of each change to `files`, which must be the same whichever is named first.
#[track_caller]
fn changes(files: &[(&str, &str)]) -> Vec<String> {
    let folder = folder(files);
    let mut args = Vec::from_iter(files.iter().map(|file| file.0).chain(["--json"]));
    let mut results = [0, 1].map(|_| {
        args.reverse();
        let json = shorten(&folder, &args).json();
        let after =
            json["changes"].as_array().unwrap().iter().map(|it| it["after"].as_str().unwrap());
        Vec::from_iter(after.map(String::from))
    });
    results.iter_mut().for_each(|changes| changes.sort());
    assert_eq!(results[0], results[1]);
    results[0].clone()
}

fn shortened(dialect: Dialect, source: &str) -> String {
    Shortener::new(dialect).shorten(source).unwrap().text.unwrap()
}

/// Each of these defines `nip` or `max`, or may.
const DEFINITIONS: &[&str] = &[
    "0 ffield: nip ffield: max drop",
    ": pair variable variable ; pair nip max",
    ": many 0 do variable loop ; 2 many max nip",
    "' constant alias const 5 const nip 6 const max",
    "defer def ' constant is def 5 def nip\n6 def max",
    "5 ' constant execute nip\n6 ' constant catch max drop",
    ": run execute ;\n' cr run\n5 ' constant run nip\n6 ' constant run max",
    ": def : ;\ndef enum dup constant 1+ ;\n0 enum nip enum max drop",
    ": enum: 0 begin begin parse-name dup 0= while 2drop refill drop repeat\n\
     2dup s\" ;enum\" compare while nextname dup constant 1+ repeat 2drop drop ;\nenum:\n low\n nip max\n;enum",
    ": var: s\" variable \" pad place parse-name pad +place pad count evaluate ;\nvar: nip\nvar: max",
    ": mk nextname constant ;\n5 s\" nip\" mk\n6 s\" max\" mk",
    ": const ['] constant catch throw ;\n5 const nip\n6 const max",
    ": :m : ;\n:m const create , does> @ ;\n5 const nip\n6 const max",
    ": maker create does> drop constant ; maker def 5 def nip\n6 def max",
    ": def : postpone 2dup postpone ; ; def nip\ndef max",
    "s\" 5 constant nip 6 constant max\" evaluate",
    "s\" nip\" nextname create s\" max\" nextname create",
    "defer a defer def ' constant is a action-of a is def\n5 def nip\n6 def max",
    ": hook defer ; hook def ' constant ' def defer!\n5 def nip\n6 def max",
    "defer def ' constant latestxt defer!\n5 def nip\n6 def max",
    ": -> ' defer! ; defer def ' constant -> def\n5 def nip\n6 def max",
    ": is! postpone is ; immediate defer def : init ['] constant is! def ; init\n5 def nip\n6 def max",
    "defer def : mk constant ; latestxt is def\n5 def nip\n6 def max",
    "defer def s\" constant\" find-name name>int is def\n5 def nip\n6 def max",
    "defer def : set ' is def ;\nset constant\n5 def nip\n6 def max",
    ": :m : ; defer def\n:m init ['] constant is def ;\ninit\n5 def nip\n6 def max",
    ": one create does> drop constant ; : both one one ;\nboth c def\n5 def nip\n6 def max",
    ": const ['] constant compile, ; immediate : def const ;\n5 def nip\n6 def max",
    ": maker create does> drop constant ; maker page\n5 page nip\n6 page max",
];
const USES: &str = ": t1 swap drop ; : t2 swap max ;";

#[test]
fn a_standard_name_is_doubted_however_and_wherever_it_is_defined() {
    assert_eq!(changes(&[("a.fs", "variable v"), ("b.fs", USES)]), ["max", "nip"]);
    for definitions in DEFINITIONS.iter().chain(&["5 unseen nip\n1 2 other fresh max"]) {
        let source = format!("{definitions}\n{USES}");
        assert_eq!(shortened(Dialect::Forth, &source), source);
        assert_eq!(changes(&[("a.fs", definitions), ("b.fs", USES)]), [""; 0], "{definitions}");
    }
}

#[test]
fn a_definer_may_be_in_one_file_and_its_use_in_another() {
    let files = [
        ("a.fs", "pair nip max"),
        ("b.fs", USES),
        ("c.fs", ": pair one one ;"),
        ("d.fs", ": one create ;"),
    ];
    assert_eq!(changes(&files), [""; 0]);
    // A word that is seen to take no name defines none.
    assert_eq!(
        changes(&[("a.fs", "1 2 three nip max"), ("b.fs", USES), ("c.fs", ": three 3 ;")]),
        ["max", "nip"]
    );
}

#[test]
fn a_word_from_another_file_keeps_its_meaning() {
    let align = ": align ( n power -- n ) 1- tuck + swap invert and ;";
    assert_eq!(changes(&[("base.fs", align), ("app.fs", ": pad8 dup 8 align swap - ;")]), [""; 0]);
    let quoter = ": name-of parse-name postpone sliteral ; immediate";
    assert_eq!(changes(&[("base.fs", quoter), ("app.fs", ": a name-of dup drop ;")]), [""; 0]);
    // Neither an error in a file nor its being only included hides its words.
    assert_eq!(changes(&[("bad.fs", ": a\n: nip 1 ;"), ("app.fs", ": b swap drop ;")]), [""; 0]);
    let folder = folder(&[
        ("lib/base.fs", ": nip 1 ;"),
        ("src/app.fs", "include lib/base.fs include gone.fs\n: b swap drop ;"),
    ]);
    let run = shorten(&folder, &["src/app.fs"]);
    assert_eq!(run.stdout, "");
    assert!(
        run.stderr.contains("`nip` is defined here") && run.stderr.contains("gone.fs"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_projects_own_version_of_a_standard_word_is_read_if_it_agrees_and_is_never_written() {
    let app =
        ("app.fs", ": a nip nip 0 swap swap ; : b swap drop ; : c swap + ; : d swap swap + ;");
    assert_eq!(
        changes(&[("base.fs", ": nip swap drop ; : + negate - ;"), app]),
        ["+", "nip nip 0"]
    );
    // This `nip` agrees only if `drop` does.
    let app = ("app.fs", ": a dup nip ;");
    assert_eq!(changes(&[("base.fs", ": nip swap drop ;"), app]), [""]);
    assert_eq!(changes(&[("base.fs", ": drop 1+ ; : nip swap drop ;"), app]), [""; 0]);
}

#[test]
fn forth_is_left_alone_where_a_word_may_change_how_it_is_read() {
    for source in [
        ": ; postpone 1+ postpone ; ; immediate : one 1 ; : a one one - ;",
        ": ; postpone ; immediate ; immediate : a swap swap ;",
        ": : create 0 parse 2drop ;\n: a swap swap ;",
        "variable x does> dup @ 1+ over ! @ ; : a x drop x ;",
        "5 constant c : a c 7 ['] c >body ! c ;",
        "hex ' decimal execute : a 1e drop ; : b 10 pick 10 pick drop ;",
        ": lit, r> dup cell+ >r @ ; : a lit, dup drop ;",
        ": one 1 ; unseen\n: a one drop ;",
        ": one 1 ; variable v unseen\n: a one drop ;",
        "1 unseen 2 nip\n: a swap drop ;",
        ": a unseen dup drop ;",
        ": a unseen dup\n dup drop ;",
        ": a asm[\n dup drop ]asm ;",
        ": a //\n 1 // dup drop\n ;",
        "unseen : a dup drop ;",
        ": macro: : immediate ;\nmacro: chr char postpone literal ;\n: t chr 1 2 swap ;",
        ": ;i postpone ; immediate ; immediate\n: chr char postpone literal ;i\n: t chr 1 2 swap ;",
        ": dbg ['] \\ 1 ms execute ; immediate\n: t 1 dbg\n 2 dbg swap\n swap ;",
        "defer text : skip refill drop ; ' skip is text\ntext\n: t swap swap ;",
        ": now immediate ; immediate\n: chr now char postpone literal ;\n: t chr 1 2 swap ;",
        "defer (dbg) : dbg (dbg) ; immediate ' \\ is (dbg)\n: t 1 dbg\n 2 dbg swap\n swap ;",
        "[undefined] rem [if] : rem postpone \\ ; [else] : other ; [then] immediate\n: t rem swap\n swap ;",
    ] {
        assert_eq!(shortened(Dialect::Forth, source), source);
    }
}

#[test]
fn an_unseen_word_takes_no_text_if_it_is_declared_or_stands_alone_somewhere() {
    for start in ["operation foo ( a -- b )\n", ": b foo ;", ": b foo if then ;", ": b foo\n;"] {
        assert_eq!(
            shortened(Dialect::Forth, &format!("{start} : a foo swap + ;")),
            format!("{start} : a foo + ;")
        );
    }
    assert_eq!(
        changes(&[("a.fs", "1 bit constant one\n1 bit 2 max drop"), ("b.fs", USES)]),
        ["max", "nip"]
    );
    let run = shorten(&folder(&[("a.fs", ": a foo swap + ;")]), &["a.fs", "--json"]);
    assert_eq!(run.json()["unknown_words"], serde_json::json!(["foo"]));
    assert!(run.stderr.contains("`foo`"));
}

#[test]
fn code_that_can_see_the_stack_in_memory_is_left_alone() {
    for source in [
        ": low sp@ c@ swap drop ;",
        ": top sp@ ; : low top c@ swap drop ;",
        ": peek c@ swap drop ; : low sp@ peek ;",
        ": peek c@ swap drop ; 1 sp@ peek",
        ": a >r rp@ @ swap swap r> ;",
    ] {
        assert_eq!(shortened(Dialect::Forth, source), source);
    }
}

#[test]
fn reads_keep_their_order_unless_they_are_allowed_to_move() {
    let source = "variable T-HI variable T-LO\n: t T-HI @ T-LO @ swap dup T-HI @ = ;\n: u T-LO @ T-LO @ swap - ;";
    let folder = folder(&[("a.fs", source)]);
    let after = |args: &[&str]| {
        let json = shorten(&folder, &[&["a.fs", "--json"], args].concat()).json();
        Vec::from_iter(json["changes"].as_array().unwrap().iter().map(|it| it["after"].to_string()))
    };
    assert_eq!(after(&[]), [""; 0]);
    assert!(after(&["--reorder-reads"])[0].starts_with("\"T-LO @ T-HI @"));
}

#[test]
fn factor_neither_shares_nor_repeats_a_number_that_may_be_an_object() {
    for body in ["dup neg swap neg =", "dup neg swap neg [ eq? ] call", "1.5 1.5 swap 1.5 eq?"] {
        let text = shortened(Dialect::Factor, &format!(": a ( x -- ? ) {body} ;"));
        for word in ["neg", "1.5"] {
            assert_eq!(text.matches(word).count(), body.matches(word).count(), "{text}");
        }
    }
}

#[test]
fn factor_moves_and_drops_operations_that_make_objects() {
    let source = ": a ( a b -- x ) swap neg swap neg + ;\n: b ( a b -- x ) 1 + drop ;";
    let shorter = ": a ( a b -- x ) neg swap neg + ;\n: b ( a b -- x ) drop ;";
    assert_eq!(shortened(Dialect::Factor, source), shorter);
}

#[test]
fn a_users_factor_word_may_make_objects() {
    let words = "operation eq? ( a b -- c ) pure commutative\n: x ( -- n ) 1.5 2.5 + ;\n\
                 : ln ( s -- n ) length 1.5 * ;\n: min ( a b -- c ) + ;";
    let folder = folder(&[("v.factor", words)]);
    for (goal, word, calls) in [("x x x x eq?", "x", 4), ("2dup min -rot min eq?", "min", 2)] {
        let args = ["find", "--dialect=factor", "--load=v.factor", "--max-nodes=300", goal];
        let run = Run::from(binary().args(args).current_dir(&folder).output().unwrap());
        assert_eq!(run.stdout.matches(word).count(), calls, "{}", run.stdout);
    }
    let args = ["equal", "--dialect=factor", "--load=v.factor", "dup ln swap ln drop dup eq?"];
    let run = binary().args(args).arg("dup ln swap ln eq?").current_dir(&folder).output().unwrap();
    assert!(matches!(run.status.code(), Some(1 | 3)));
    let both = ": both ( a b -- n ) swap ln swap ln + ;";
    fs::write(folder.path().join("v.factor"), format!("{words}\n{both}").replace(": min", ": m"))
        .unwrap();
    let run = shorten(&folder, &["--reorder-reads", "v.factor"]);
    assert!(run.stdout.contains("+: both ( a b -- n ) ln swap ln + ;"), "{}", run.stdout);
}

#[test]
fn many_equal_objects_are_told_apart() {
    let mut sums = Vec::from_iter((0..32).map(|at| format!("v{at}")));
    let made = String::from_iter(sums.iter().map(|name| format!("a neg :> {name} ")));
    fastrand::Rng::with_seed(1).shuffle(&mut sums);
    while sums.len() > 1 {
        sums = sums.chunks(2).map(|pair| format!("{} +", pair.join(" "))).collect();
    }
    let goal = format!(":: g ( a -- x ) {made} {} a = ;", sums[0]);
    let run = crate::support::catcomb(&["compile", "--dialect=factor", &goal]);
    assert_eq!(run.stdout.matches("neg").count(), 32, "{}", run.stderr);
}

#[test]
fn factor_goes_by_the_vocabularies_that_a_file_uses() {
    let lib =
        ("lib.factor", "IN: lib\n: nip ( a b -- c ) 1 ;\nSYNTAX: quoted scan-token suffix! ;");
    let app = |using: &str| {
        format!(
            "USING: kernel {using} ;\nIN: app\n: a ( x y -- y ) swap drop ;\n: b ( -- x ) quoted dup drop ;"
        )
    };
    assert_eq!(changes(&[lib, ("app.factor", &app("lib"))]), [""; 0]);
    assert_eq!(changes(&[lib, ("app.factor", &app(""))]), ["", "nip"]);
    let kernel = ("kernel.factor", "IN: kernel\n: nip ( a b -- b ) swap drop ;");
    assert_eq!(changes(&[kernel, ("app.factor", &app(""))]), ["", "nip"]);
    for source in [
        "FUNCTION: void sgn ( int a )\n: a ( x -- ) sgn drop ;",
        "USING: math ;\nEXCLUDE: kernel => nip ;\n: a ( x y -- y ) swap drop ;",
        "CONSTANTS: a 1\n  nip 2 ;\n: a ( x y -- y ) swap drop ;",
        ": a ( x -- y ) 1 -> drop ; : b ( x -- y ) -> dup drop ;",
        ": a ( -- x ) PAIR: x dup drop ;",
    ] {
        assert_eq!(shortened(Dialect::Factor, source), source);
    }
}

#[test]
fn joy_files_see_each_other() {
    let app = ("app.joy", "DEFINE a == swap cons.");
    assert_eq!(changes(&[("lib.joy", "DEFINE b == 1."), app]), ["swons"]);
    assert_eq!(changes(&[("lib.joy", "DEFINE swons == 1."), app]), [""; 0]);
}

fn is_installed(program: &str) -> bool {
    let is_installed = Command::new(program).arg("--version").output().is_ok();
    assert!(
        is_installed || std::env::var_os("CATCOMB_REAL_PARTS").is_none(),
        "{program} is not installed"
    );
    is_installed
}

/// The cases above are faults only if gforth really defines those names.
#[test]
fn gforth_defines_the_names_that_are_doubted() {
    if !is_installed("gforth") {
        return eprintln!("skipped: gforth is not installed");
    }
    for definitions in DEFINITIONS {
        let source = format!(
            "' nip value old-nip ' max value old-max\n{definitions}\n' nip old-nip <> . ' max old-max <> . bye"
        );
        let folder = folder(&[("a.fs", &source)]);
        let run =
            Run::from(Command::new("gforth").arg("a.fs").current_dir(&folder).output().unwrap());
        assert!(run.stdout.ends_with("-1 -1 "), "{definitions}: {}{}", run.stdout, run.stderr);
    }
}

#[cfg(unix)]
#[test]
fn patch_applies_the_diff_whatever_the_name_and_the_line_ends() {
    if !is_installed("patch") {
        return eprintln!("skipped: patch is not installed");
    }
    for name in ["a.fs", "my file.fs", " odd\t\"na\\me\".fs", "café.fs"] {
        for end in ["\n", "\r\n", "\r"] {
            let text = |code: &str| {
                format!("\\ one\rtwo{end}: a{end}  {code} ;{end}: b {code} ;")
                    .replace("two", "\\ two")
            };
            let folder = folder(&[(name, &text("swap over !"))]);
            fs::write(folder.path().join("diff"), shorten(&folder, &[name]).stdout).unwrap();
            let patch = Command::new("patch")
                .args(["-p0", "--batch", "-i", "diff"])
                .current_dir(&folder)
                .output();
            let run = Run::from(patch.unwrap());
            assert_eq!(run.code, 0, "{name:?} {end:?}: {}{}", run.stdout, run.stderr);
            assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), text("tuck !"));
        }
    }
}

#[test]
fn a_failed_write_is_not_reported_as_nothing_found() {
    let folder = folder(&[("a.fs", ": a swap + ;"), ("b.fs", ": b 1 ;")]);
    let mut permissions = fs::metadata(folder.path().join("a.fs")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path().join("a.fs"), permissions).unwrap();
    let run = shorten(&folder, &["--write", "a.fs", "b.fs"]);
    assert_eq!(run.code, 2);
    assert!(
        run.stderr.contains("nothing was changed; 1 change could not be written"),
        "{}",
        run.stderr
    );
}

#[cfg(unix)]
#[test]
fn a_write_removes_what_a_killed_one_left() {
    let folder = folder(&[("a.fs", ": a swap + ;")]);
    // The limit on a file's size kills the process as it writes.
    let mut killed = Command::new("sh");
    killed.args([
        "-c",
        "ulimit -c 0; ulimit -f 0; exec \"$0\" shorten --write a.fs",
        env!("CARGO_BIN_EXE_catcomb"),
    ]);
    assert!(!killed.current_dir(&folder).output().unwrap().status.success());
    assert_eq!(fs::read_to_string(folder.path().join("a.fs")).unwrap(), ": a swap + ;");
    fs::write(folder.path().join("a.fs"), ": a + ;").unwrap();
    assert_eq!(shorten(&folder, &["--write", "a.fs"]).code, 0);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_lone_carriage_return_is_refused_where_it_ends_no_comment() {
    let huff = "#define macro A() = takes(0) returns(0) { 0x01 // x\rswap1 swap1\n}";
    for file in [("a.huff", huff), ("a.joy", "DEFINE a == 1 # x\rswap swap\n.")] {
        let run = shorten(&folder(&[file]), &[file.0]);
        assert!(run.code == 2 && run.stderr.contains("carriage return"), "{}", run.stderr);
    }
    let folder = folder(&[("a.joy", "DEFINE # x\n\r  a == swap swap + .\n")]);
    assert_eq!(shorten(&folder, &["--write", "a.joy"]).code, 0);
    assert_eq!(fs::read(folder.path().join("a.joy")).unwrap(), b"DEFINE # x\n\r  a == + .\n");
}

#[test]
fn a_test_suites_prose_and_a_quotation_outside_a_definition_define_nothing() {
    let tester = ": testing source >in ! drop ;\ntesting words: nip max : ; constant\n1 ;\n[: { x }\n  x unseen nip ;] drop";
    assert_eq!(changes(&[("a.fs", tester), ("b.fs", USES)]), ["max", "nip"]);
}

#[test]
fn a_word_that_another_file_opens_or_ends_a_definition_with_is_followed() {
    let user = ("c.fs", ": t chr 1 2 swap ;");
    for [words, definition] in [
        [": chr char postpone literal ;", "immediate"],
        [": macro: : immediate ;", "macro: chr char postpone literal ;"],
        [": :m : ;", ":m mk create immediate does> drop char postpone literal ;\nmk chr"],
        [": :m : ;", ":m chr r> cell+ >r ;"],
        [": one create immediate does> drop postpone \\ ; : both one one ;", "both c chr"],
        [": ;i postpone ; immediate ; immediate", ": chr char postpone literal ;i"],
    ] {
        assert_eq!(changes(&[("a.fs", words), ("b.fs", definition), user]), [""; 0], "{words}");
    }
}

#[test]
fn a_word_with_a_standard_name_may_take_text_or_its_callers_code() {
    for definition in [": page r> cell+ >r ;", ":m page char postpone literal ; immediate"] {
        let files = [("a.fs", ": :m : ;"), ("b.fs", definition), ("c.fs", ": t page 1 2 swap ;")];
        assert_eq!(changes(&files), [""; 0], "{definition}");
    }
}

#[test]
fn a_list_that_only_names_words_of_syntax_can_be_loaded() {
    let folder = folder(&[("a.fs", "entry does> core\nentry locals| local\n")]);
    let output = binary().args(["reduce", "", "--load=a.fs"]).current_dir(&folder).output();
    let run = Run::from(output.unwrap());
    assert!(run.code == 0 && run.stderr.contains("left out"), "{}", run.stderr);
}

#[test]
fn harmless_lines_cost_no_code() {
    for start in [
        ": t 1 ;\n' t catch drop",
        ": def : ;\ndef const constant ;",
        ": ( 41 word drop ; immediate",
    ] {
        assert_eq!(changes(&[("a.fs", &format!("{start}\n{USES}"))]), ["max", "nip"], "{start}");
    }
}
