//! Code with operations: `find`, `compile`, `equal`, `check` and `wiring`.

use std::io::Write;
use std::process::{Command, Stdio};

use catcomb::{Dialect, Finder, Limits, Machine, Rules, Theory, Verdict};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{Run, catcomb, for_all, piped};

fn forth(args: &[&str]) -> Run {
    catcomb(&[args, &["--dialect=forth"]].concat())
}

fn size(goal: &str, flags: &[&str]) -> Value {
    let found = catcomb(&[&["find", goal, "--json"], flags].concat()).json();
    assert_eq!(found["minimal"], true, "{goal}: {found}");
    found["size"].clone()
}

/// A file with this name and text, and the flag that loads it.
fn file(flag: &str, name: &str, text: &str) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    let flag = format!("{flag}={}", folder.path().join(name).display());
    (folder, flag)
}

/// The lines that gforth prints for `script`; `None` if it is not installed.
fn gforth(script: &str) -> Option<Vec<String>> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    writeln!(file, ": show depth 0 ?do . loop cr ;\n{script} bye").unwrap();
    let Ok(output) = Command::new("gforth").arg(file.path()).stdin(Stdio::null()).output() else {
        // Straight to the stream, as the test runner hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "skipped: gforth is not installed");
        return None;
    };
    Some(String::from_utf8_lossy(&output.stdout).lines().map(str::to_owned).collect())
}

#[test]
fn every_known_case_is_matched_and_proved() {
    let rows = include_str!("../data/forth-operations.tsv").lines();
    let rows: Vec<_> = rows.filter(|row| !row.starts_with('#')).collect();
    assert_eq!(rows.len(), 41);
    for (known, goal) in rows.iter().filter_map(|row| row.split_once('\t')) {
        let found = forth(&["find", goal, "--json"]).json();
        let program = found["programs"][0].as_str().unwrap();
        assert!(found["minimal"] == true && found["size"].as_u64() <= known.parse().ok(), "{goal}");
        assert_eq!(found["size"], program.split_whitespace().count());
        assert_eq!(forth(&["equal", "--eta", goal, program]).code, 0, "{goal}: {program}");
    }
}

/// Forth over the locals `a b c`. Each word that lacks its operands is left out.
fn bodies() -> impl Strategy<Value = String> {
    let words = vec![
        ("a", 0, 1),
        ("b", 0, 1),
        ("c", 0, 1),
        ("a", 0, 1),
        ("7", 0, 1),
        ("+", 2, 1),
        ("-", 2, 1),
        ("*", 2, 1),
        ("<", 2, 1),
        ("max", 2, 1),
        ("negate", 1, 1),
        ("dup", 1, 2),
        ("swap", 2, 2),
        ("drop", 1, 0),
        ("to b", 1, 0),
        ("v @", 0, 1),
        ("v !", 1, 0),
        ("v +!", 1, 0),
        (".", 1, 0),
        (">r 1+ r@ - r>", 2, 2),
    ];
    prop::collection::vec(prop::sample::select(words), 1..11).prop_map(|words| {
        let mut height = 0;
        let fits = |&(_, takes, leaves): &(&str, usize, usize)| {
            let fits = takes <= height;
            height = if fits { height - takes + leaves } else { height };
            fits
        };
        Vec::from_iter(words.into_iter().filter(fits).map(|(word, ..)| word)).join(" ")
    })
}

#[test]
fn found_programs_do_in_gforth_what_their_goals_do() {
    let mut rules = Rules::builtin();
    rules.load("operation v ( -- addr ) pure").unwrap();
    let base = Dialect::Forth.base("forth", &rules).unwrap();
    let finder = Finder::new(base).rules(rules.clone()).threads(1).max_nodes(20_000);
    let (mut script, mut count) = (String::from("warnings off variable v\n"), 0);
    for_all(150, bodies(), |body| {
        let goal = format!("{{ a b c }} {body}");
        let found = finder.find(&Dialect::Forth.goal(&goal, &rules).unwrap().0).unwrap();
        for code in [goal, Dialect::Forth.show(&found.programs[0], &rules)] {
            script += &format!(": t {code} ; 11 v ! 99 -3 5 14 t v @ show\n");
        }
        count += 2;
        Ok(())
    });
    let Some(lines) = gforth(&script) else { return };
    assert_eq!(lines.len(), count);
    for (pair, code) in lines.chunks(2).zip(script.lines().skip(1).step_by(2)) {
        assert_eq!(pair[0], pair[1], "{code}");
    }
}

#[test]
fn every_verdict_of_equal_holds_in_gforth() {
    let (machine, rules) = (Machine::from(Dialect::Forth), Rules::builtin());
    let words = ["dup", "swap", "over", "rot", "+", "-", "*", "<", ">", "negate", "2", "min", "u<"];
    let side = || prop::collection::vec(prop::sample::select(words.to_vec()), 0..4);
    let (mut script, mut expected) = (String::from("warnings off\n"), Vec::new());
    for_all(1500, [side(), side(), side()], |[shared, left, right]| {
        let texts = [left, right].map(|side| [&side[..], &shared].concat().join(" "));
        let [left, right] = texts.each_ref().map(|text| machine.read(text, &rules).unwrap().0);
        let comparison = machine.equal(&left, &right, &rules, Theory::Eta, &Limits::default());
        let given = comparison.witness.as_ref().and_then(|it| it.strip_prefix("given "));
        let (inputs, same) = match (comparison.verdict, given.and_then(|it| it.split_once(','))) {
            (Verdict::Equal, _) => ("9 -4 17 3 -8 5 21 6", true),
            (_, Some((inputs, _))) if !inputs.contains("items") => {
                (inputs.trim_start_matches("nothing"), false)
            }
            _ => return Ok(()),
        };
        texts.iter().for_each(|text| script += &format!("{inputs} {text} show\n"));
        expected.push((same, texts));
        Ok(())
    });
    assert!(
        [true, false].iter().all(|&kind| expected.iter().filter(|it| it.0 == kind).count() > 50)
    );
    let Some(lines) = gforth(&script) else { return };
    assert_eq!(lines.len(), 2 * expected.len());
    for (pair, (same, texts)) in lines.chunks(2).zip(expected) {
        assert_eq!(pair[0] == pair[1], same, "{texts:?}");
    }
}

#[test]
fn every_form_of_goal_is_read() {
    for goal in [
        "{: a b :} a b * b +",
        "{ A b -- n } a B * b +",
        "locals| b a | a b * b +",
        ": f {: a b | dip :} a b * to dip dip >r b r> + ;",
        "( a b -- a*b+b )",
        "( ... c-addr n -- ... n+(n*c-addr) )",
    ] {
        assert_eq!(forth(&["find", goal]).stdout, "tuck * +\n", "{goal}");
    }
    for goal in
        [":: f ( i k: fixnum -- x ) i k [ * ] call k + ; inline", ":> ( a b ) a b * :> c c b +"]
    {
        assert_eq!(catcomb(&["find", goal, "--dialect=factor"]).stdout, "tuck * +\n", "{goal}");
    }
    for (formula, code) in
        [("a-b-2", "- 2 -"), ("-a*b", "swap negate *"), ("min(a,b/-3)", "-3 / min")]
    {
        assert_eq!(forth(&["equal", &format!("( a b -- {formula} )"), code]).code, 0, "{formula}");
    }
    assert_eq!(size("( a b -- a-b 1 )", &["--dialect=joy"]), 2);
    assert_eq!(size("swap cons [1 2] swap", &["--dialect=joy"]), 5);
    assert_eq!(forth(&["find", "2dup + drop swap"]).stdout, "swap\n");
    assert_eq!(forth(&["find", "+"]).stdout, "+\n");
}

#[test]
fn what_is_not_understood_is_refused_by_name() {
    for (goal, dialect, why) in [
        ("swap frob", "forth", "operation frob ( a b -- c )"),
        ("1 frob", "joy", "operation frob ( a b -- c )"),
        (">r i + r>", "forth", "`i` does not find the return stack"),
        (">r {: a :} a r> a", "forth", "between `>r` and `r>`"),
        ("{: a | b :} b", "forth", "no value yet"),
        ("{: f: x :} x", "forth", "`f:` among locals"),
        ("( a b -- a+c )", "forth", "`c` is not one of the inputs"),
        ("( a b -- a+ )", "forth", "ends too early"),
        ("( a b -- a + b )", "forth", "no blanks"),
        ("( a b -- max(a) )", "forth", "`max` takes 2"),
        ("( a b -- negate(a,b) )", "forth", "`negate` takes 1"),
        ("call 1 +", "factor", "runs an item"),
        ("[ + ] curry", "factor", "into a quotation"),
        (":: f ( a! -- ) a ;", "factor", "mutable local"),
    ] {
        let run = catcomb(&["find", goal, "--dialect", dialect]);
        assert!(run.code == 2 && run.stderr.contains(why), "{goal}: {}{}", run.stdout, run.stderr);
    }
    for flag in ["--shard=0/2", "--measure=gas", "--cost=frob=2"] {
        assert_eq!(forth(&["find", "swap +", flag]).code, 2, "{flag}");
    }
}

#[test]
fn order_is_kept_only_where_it_matters() {
    let is_equal = |left, right| forth(&["equal", left, right]).code == 0;
    assert!(is_equal("swap @ swap @", "@ swap @ swap"));
    assert!(is_equal("swap <", ">"));
    assert!(!is_equal("swap . .", ". ."));
    assert!(!is_equal("@ rot rot !", "rot rot ! @"));
    assert!(!is_equal("/ drop", "2drop"));
    assert_eq!(forth(&["find", "/ drop"]).stdout, "/ drop\n");
    assert_eq!(forth(&["equal", "dup +", "2 *", "--json"]).json()["verdict"], "unknown");
    assert_eq!(forth(&["equal", "key", "key 1+ 1-"]).code, 3);
    assert_eq!(forth(&["equal", "dup drop 1", "1", "--json"]).json()["theory"], "eta");
}

#[test]
fn costs_and_the_return_stack_change_the_answer() {
    let goal = "{: a b :} a 10 + b 10 *";
    assert_eq!(size(goal, &["--dialect=forth"]), 6);
    assert_eq!(size(goal, &["--dialect=forth", "--cost=10=9", "--cost=*=3"]).as_u64(), Some(16));
    let run = forth(&["find", "( a -- a a )", "--base", ">r r> r@"]);
    assert_eq!(run.stdout, ">r r@ r>\n");
    assert!(run.stderr.contains("size 3"));
    assert_eq!(forth(&["find", "( a -- a a )", "--base", ">r r>"]).code, 1);
    let dear = ["dup", "over", "tuck", "2dup", "2over"].map(|word| format!("--cost={word}=9"));
    let flags =
        [&["find", "{: a b :} a b - b - b -"][..], &dear.each_ref().map(String::as_str)].concat();
    assert_eq!(forth(&flags).stdout, ">r r@ - r@ - r> -\n");
}

#[test]
fn a_users_words_get_their_effects() {
    let text = "operation mac ( a b c -- d ) pure\noperation LT ( a b -- c ) pure mirror GT\n\
                : square dup * ;\n: show . ;\n: turn swap ;\n: + - ;\n";
    let (_folder, load) = file("--load", "words.fs", text);
    let find = |goal| forth(&["find", goal, &load]).stdout;
    assert_eq!(find("swap over MAC"), "tuck mac\n");
    assert_eq!(find("swap lt"), "gt\n");
    assert_eq!(find("dup square drop turn turn negate"), "negate\n");
    assert_eq!(find("dup show drop"), "show\n");
    assert_eq!(find("swap +"), "swap +\n");
    assert_eq!(find("square"), "dup *\n");
    assert_eq!(forth(&["equal", "square", "dup *", &load]).code, 0);
    let run = forth(&["equal", "mac", "swap mac", &load]);
    assert!(run.code == 1 && run.stdout.contains("some meaning of `mac`"), "{}", run.stdout);

    let (_folder, load) = file("--load", "words.comb", "operation mac ( a b c -- d ) pure  # help");
    assert_eq!(size("( a b -- mac(b,a,b) )", &[&load]), 7);
    assert_eq!(catcomb(&["reduce", "[A] [B] [C] mac", &load]).stdout, "[A] [B] [C] mac\n");
    let (_folder, load) = file("--load", "bad.comb", "\noperation mac ( a b c -- d ) pur");
    assert!(catcomb(&["reduce", "", &load]).stderr.contains("bad.comb:2:"));
}

#[test]
fn a_machine_from_a_file_needs_no_code() {
    let text = "measures length bytes\nfamily DUP{n} copies n-1 for 1..4\n\
                family SWAP{n} exchanges n for 1..2 cost bytes 5\nshuffle POP ( a -- )\n\
                base DUP SWAP POP\noperation SUB ( a b -- c ) pure\n";
    let (_folder, machine) = file("--machine", "tiny.machine", text);
    let run = |args: &[&str]| catcomb(&[args, &[&machine]].concat());
    assert_eq!(run(&["find", "( a b -- a SUB(b,a) )"]).stdout, "DUP2 SUB\n");
    assert_eq!(run(&["find", "SWAP1 SWAP2 SWAP1 SWAP2 SWAP1 7"]).stdout, "SWAP2 7\n");
    assert_eq!(size("( a b -- b a )", &[&machine, "--measure=bytes"]), 5);
    assert_eq!(size("( a b -- b a )", &[&machine, "--cost=SWAP=2"]), 2);
    assert_eq!(run(&["find", "( a b -- b a )", "--base=POP"]).code, 1);
    assert_eq!(run(&["compile", "{: a b :} b a SUB"]).stdout, "SWAP1 SUB\n");
    assert_eq!(run(&["equal", "DUP1 SWAP1 SUB", "DUP1 SUB"]).code, 0);
    assert_eq!(run(&["equal", "SWAP1 SUB", "SUB"]).code, 1);
    assert!(run(&["find", "DUP2 SUB", "--trace"]).stdout.ends_with("SUB   # a SUB(b,a)\n"));
    for bad in [&["find", "dup"][..], &["find", "POP", "--measure=gas"], &["reduce", "POP"]] {
        assert_eq!(run(bad).code, 2, "{bad:?}");
    }
}

#[test]
fn a_long_search_for_a_shuffle_starts_from_the_structured_answer() {
    let goal = "( a b c d e -- e a d b c a )";
    for dialect in ["--dialect=factor", "--dialect=joy"] {
        assert_eq!(size(goal, &[dialect, "--structured"]), 9);
        let run = catcomb(&["find", goal, dialect, "--max-nodes=1000"]);
        assert!(run.stderr.contains("size 9, not proved") && run.stderr.contains("--structured"));
    }
    assert_eq!(catcomb(&["find", "cons", "--structured", "--json"]).json()["covers"], "structured");
}

#[test]
fn a_large_graph_gets_a_correct_program() {
    let steps = (0..500).map(|at| format!("a {at} + b xor to {}", ["a", "b"][at % 2]));
    let goal = format!("{{: a b :}} {} a b", Vec::from_iter(steps).join(" "));
    let program = piped(&["compile", "--dialect=forth"], goal.as_bytes()).stdout;
    assert!(!program.contains("to"));
    assert_eq!(piped(&["equal", &program, "--dialect=forth"], goal.as_bytes()).code, 0);
}

#[test]
fn check_judges_claims_with_operations() {
    let text = "T{ 1 2 + -> 3 }T\nT{ 5 2 - -> 7 }T\nswap + == +\ndup + == 2 *\nT{ 1 frob -> 1 }T\n";
    let json = piped(&["check", "--json", "--verbose", "--dialect=forth"], text.as_bytes()).json();
    let verdicts = json["lines"].as_array().unwrap().iter().map(|line| line["verdict"].clone());
    assert_eq!(
        Value::from_iter(verdicts),
        json!(["equal", "different", "equal", "unknown", "unknown"])
    );
}

#[test]
fn the_picture_has_a_node_for_each_operation() {
    let svg = forth(&["wiring", "{: a b c :} a b < a 4 * !"]).stdout;
    assert_eq!(svg.matches(r#"class="node""#).count(), 4);
    assert_eq!(svg.matches("wire dropped").count(), 1);
    assert!(svg.contains(">&lt;</text>"));
}

#[cfg(feature = "repl")]
#[test]
fn the_repl_keeps_declarations() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.comb");
    let lines = format!(
        ":dialect forth\noperation mac ( a b c -- d ) pure\n:find swap over mac\n:save {0}\n\
         :forget mac\n:list\n:load {0}\n:list\nswap + == +\n",
        path.display()
    );
    let run = piped(&["repl"], lines.as_bytes());
    let lines: Vec<&str> = run.stdout.lines().collect();
    assert_eq!((run.code, &lines[1..3]), (0, &["defined mac", "tuck mac"][..]), "{}", run.stderr);
    assert!(lines[5].starts_with("no definitions") && lines[8].starts_with("equal"), "{lines:?}");
    assert_eq!(lines[7], "operation mac ( a b c -- d ) pure");
}

#[test]
fn code_with_no_dialect_gets_a_hint() {
    assert!(catcomb(&["find", "swap +"]).stderr.contains("try `--dialect forth`"));
    assert!(!catcomb(&["find", "dup", "--base=swap"]).stderr.contains("--dialect"));
}
