use std::io::Write;
use std::process::{Command, Stdio};

use catcomb::{Dialect, Found, Limits, Rules, SearchOptions, SearchStatus, find};
use proptest::prelude::*;
use proptest::sample::subsequence;

use crate::support::{catcomb, for_all, piped, shuffles};

const FORTH: Dialect = Dialect::Forth;

/// Each word with its arity and outputs, written here apart from the product's own rules.
const WORDS: [(&str, usize, &[usize]); 12] = [
    ("dup", 1, &[0, 0]),
    ("drop", 1, &[]),
    ("swap", 2, &[1, 0]),
    ("over", 2, &[0, 1, 0]),
    ("rot", 3, &[1, 2, 0]),
    ("-rot", 3, &[2, 0, 1]),
    ("nip", 2, &[1]),
    ("tuck", 2, &[1, 0, 1]),
    ("2dup", 2, &[0, 1, 0, 1]),
    ("2drop", 2, &[]),
    ("2swap", 4, &[2, 3, 0, 1]),
    ("2over", 4, &[0, 1, 2, 3, 0, 1]),
];

fn comment(arity: usize, outputs: &[usize]) -> String {
    let names = |items: &mut dyn Iterator<Item = usize>| {
        items.map(|item| format!("x{item} ")).collect::<String>()
    };
    format!("( {}-- {})", names(&mut (0..arity)), names(&mut outputs.iter().copied()))
}

fn search(goal: &str, base: &str, options: &SearchOptions) -> Found {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    let (goal, _) = FORTH.goal(goal, &rules).unwrap();
    let base = FORTH.base(base, &rules).unwrap();
    find(&goal, &base, &rules, options, &limits, &mut |_| {}).unwrap()
}

fn texts(found: &Found) -> Vec<String> {
    let mut texts: Vec<String> =
        found.programs.iter().map(|program| FORTH.show(program, &Rules::builtin())).collect();
    texts.sort();
    texts
}

/// Adds to `out` every way to finish `program` that costs exactly `left`. It prunes nothing.
fn enumerate(
    words: &[(&str, usize)],
    (data, held): (&[usize], &[usize]),
    goal: &[usize],
    left: usize,
    program: &str,
    out: &mut Vec<String>,
) {
    if left == 0 && data == goal && held.is_empty() {
        out.push(program.trim().to_owned());
    }
    for &(word, cost) in words.iter().filter(|(_, cost)| *cost <= left) {
        let (mut data, mut held) = (data.to_vec(), held.to_vec());
        match WORDS.iter().find(|(name, ..)| *name == word) {
            Some(&(_, arity, outputs)) if arity <= data.len() => {
                let taken = data.split_off(data.len() - arity);
                data.extend(outputs.iter().map(|&index| taken[index]));
            }
            None if word == ">r" && !data.is_empty() => held.extend(data.pop()),
            None if word == "r>" && !held.is_empty() => data.extend(held.pop()),
            _ => continue,
        }
        enumerate(words, (&data, &held), goal, left - cost, &format!("{program} {word}"), out);
    }
}

#[test]
fn it_agrees_with_a_plain_enumerator() {
    const LARGEST: usize = 6;
    let (mut found_count, mut none_count) = (0, 0);
    let costs = prop_oneof![2 => Just([1; 14]), 1 => prop::array::uniform(1..4usize)];
    let chosen = subsequence(Vec::from_iter(0..WORDS.len()), 2..7).prop_shuffle();
    let cases = (chosen, costs, prop::bool::weighted(0.25), shuffles(1..=4, 4));
    for_all(500, cases, |(chosen, costs, flat, (arity, outputs))| {
        let mut options = SearchOptions::default();
        (options.all, options.max_size) = (true, Some(LARGEST));
        let mut words: Vec<(&str, usize)> =
            chosen.iter().map(|&at| (WORDS[at].0, costs[at])).collect();
        let walk = [(">r", costs[12]), ("r>", costs[13])];
        options.flat = flat;
        if !options.flat {
            words.extend(walk);
            options.quote_cost = walk[0].1;
        }
        for (word, cost) in words.iter().filter(|(word, _)| *word != ">r") {
            options
                .costs
                .insert(FORTH.base(word, &Rules::builtin()).unwrap().words()[0].clone(), *cost);
        }
        let base = words.iter().map(|(word, _)| *word).collect::<Vec<_>>().join(" ");
        let (goal, start) = (comment(arity, &outputs), Vec::from_iter(0..arity));
        let mut expected = Vec::new();
        let size = (0..=LARGEST).find(|&size| {
            enumerate(&words, (&start, &[]), &outputs, size, "", &mut expected);
            !expected.is_empty()
        });
        expected.sort();
        let all = search(&goal, &base, &options);
        assert_eq!((all.size, texts(&all)), (size, expected.clone()), "{goal} over {words:?}");
        assert_eq!(all.minimal, size.is_some());
        options.all = false;
        let first = search(&goal, &base, &options);
        assert_eq!((first.size, first.programs.len()), (size, expected.len().min(1)));
        assert!(texts(&first).iter().all(|program| expected.contains(program)));
        found_count += usize::from(size.is_some());
        none_count += usize::from(all.status == SearchStatus::None);
        Ok(())
    });
    assert!(found_count > 150 && none_count > 30, "{found_count} {none_count}");
}

#[test]
fn programs_run_in_gforth_with_spare_items_underneath() {
    let (mut script, mut expected) = (String::from(": show depth 0 ?do . loop cr ;\n"), Vec::new());
    for_all(150, shuffles(1..=5, 6), |(arity, outputs)| {
        let mut options = SearchOptions::default();
        options.all = true;
        let found = search(&comment(arity, &outputs), "forth", &options);
        assert!(found.minimal);
        for program in texts(&found) {
            let name = format!("t{}", expected.len());
            let inputs: String = (0..arity).map(|item| format!("{item} ")).collect();
            script += &format!(": {name} {program} ; 77 88 {inputs} {name} show\n");
            expected.push(
                outputs.iter().rev().map(|item| format!("{item} ")).collect::<String>() + "88 77 ",
            );
        }
        Ok(())
    });
    let mut file = tempfile::NamedTempFile::new().unwrap();
    writeln!(file, "{script} bye").unwrap();
    let Ok(output) = Command::new("gforth").arg(file.path()).stdin(Stdio::null()).output() else {
        // Straight to the stream, as the test runner hides what a passing test prints.
        writeln!(std::io::stderr(), "skipped: gforth is not installed").unwrap();
        return;
    };
    assert_eq!(String::from_utf8_lossy(&output.stdout).lines().collect::<Vec<_>>(), expected);
}

#[test]
fn the_command_finds_shortens_and_refuses() {
    let find =
        |goal, more: &[&str]| catcomb(&[&["find", goal, "--dialect", "forth"], more].concat());
    assert_eq!(find("( a b c -- c b a )", &["--base", "forth"]).stdout, "swap rot\n");
    assert_eq!(find("( A b -- B a b ) \\ a comment", &[]).stdout, "tuck\n");
    assert_eq!(find("SWAP DROP ( n ) DUP >R DROP R>", &[]).stdout, "nip\n");
    assert_eq!(find("2 pick", &["--base", "over swap >r r>"]).stdout, ">r over r> swap\n");
    assert_eq!(find("( a b -- b )", &["--cost", "nip=3"]).stdout, "swap drop\n");
    assert_eq!(find("( a b c -- c b a )", &["--base", "swap"]).code, 1);
    assert_eq!(find("( a -- a a )", &["--base", "swap drop >r"]).code, 1);
    assert_eq!(find("cons", &[]).code, 1);
    assert_eq!(find("( a b c -- c b a )", &["--max-size", "1"]).code, 3);
    assert_eq!(find("( a -- a a )", &["--base", "forth i"]).code, 2);
    let factor = catcomb(&["find", "( ..a x y z -- ..a x y z x y )", "--dialect", "factor"]);
    assert_eq!(factor.stdout, "2over\n");
}

#[test]
fn a_users_word_is_a_shuffle_by_its_rule() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("words.fs");
    std::fs::write(&path, ": 3DUP ( a b c -- a b c a b c ) dup 2over rot ;\n").unwrap();
    let args =
        ["find", "--dialect", "forth", "--base", "forth 3dup", "--load", path.to_str().unwrap()];
    assert_eq!(piped(&args, b"( a b c -- a b c a b c )").stdout, "3dup\n");
}

#[test]
fn a_shuffle_beyond_exhaustion_still_gets_a_program() {
    let mut options = SearchOptions::default();
    options.max_nodes = Some(100_000);
    let found = search(&comment(11, &[10, 3, 8, 3, 6, 0, 4, 9, 2, 1, 10, 5]), "forth", &options);
    assert_eq!((found.status, found.minimal), (SearchStatus::Found, false));
    assert!(found.lower_bound < found.size.unwrap() && found.limit.is_some());
}

#[test]
fn a_long_program_takes_just_the_items_that_it_needs() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    for count in (0..20).chain([20_001]) {
        let goal = FORTH.goal(&format!("{} swap swap", "drop ".repeat(count)), &rules).unwrap().0;
        let effect = goal.effect(&rules, catcomb::Quotations::Opaque, &limits).unwrap();
        assert_eq!((effect.arity(), effect.body().size()), (count + 2, 4));
    }
}
