//! Lines and claims of the two articles, as their authors wrote and meant them.

use serde_json::json;

use crate::support::{catcomb, piped};

/// The numbers of claims that pass, fail and are unknown, and of definitions.
fn check(text: &str, flags: &[&str]) -> [u64; 4] {
    let report = piped(&[&["check", "--json"], flags].concat(), text.as_bytes()).json();
    ["passed", "failed", "unknown", "defined"].map(|key| report[key].as_u64().expect(text))
}

#[test]
fn a_metavariable_may_hold_the_abstracted_variables() {
    for (left, right, status) in [
        ("{𝓝 𝓖}[(𝑥)]", "zap 𝓝 𝓖", 1),
        ("{𝓜}[(𝑥)]", "zap 𝓜", 1),
        ("{𝓖}[(𝑥)]", "zap 𝓖", 0),
        ("{𝓖 𝓝}[(𝑥)]", "(𝓖) dip {𝓝}[(𝑥)]", 0),
        ("{𝓝 𝓜}[(𝑥)]", "(𝓝) dip {𝓜}[(𝑥)]", 1),
        ("(𝑥) {𝓕}[(𝑥)]", "𝓕", 0),
        ("(z) {𝓕}[(z)]", "𝓕", 0),
        ("(𝑦) {𝓕}[(𝑥)]", "𝓕", 1),
        ("{𝓕}[(𝑦) (𝑥)]", "{{𝓕}[(𝑥)]}[(𝑦)]", 1),
        ("{𝓕}[(𝑦) (𝑥)]", "{{𝓕}[(𝑦)]}[(𝑥)]", 0),
        ("(𝑦) (𝑥) {{𝓕}[(𝑥)]}[(𝑦)]", "𝓕", 1),
        ("(𝑦) (𝑥) {{𝓕}[(𝑦)]}[(𝑥)]", "𝓕", 0),
        ("(𝑦) (𝑥) {𝓕}[(𝑦) (𝑥)]", "(𝑦) {𝓕}[(𝑦)]", 0),
    ] {
        for flags in [&[][..], &["--eta"]] {
            let run = catcomb(&[&["equal", left, right], flags].concat());
            assert_eq!((run.code, &*run.stderr), (status, ""), "{left} = {right}");
        }
        let status = status as u64;
        assert_eq!(check(&format!("{left} = {right}"), &[]), [1 - status, status, 0, 0], "{left}");
    }
    assert_eq!(check("𝓖 = {𝓕}[(𝑥)]\n(𝑥) 𝓖 = 𝓕\n𝓖 = zap 𝓕", &[]), [1, 1, 0, 1]);
    assert_eq!(check("𝓕 = 𝑥 (𝑥)\n{𝓕}[(𝑥)] = run", &[]), [0, 0, 1, 1]);
}

#[test]
fn other_commands_do_not_drop_the_variable_of_a_metavariable() {
    assert_eq!(catcomb(&["reduce", "(A) {𝓝 𝓖}[(𝑥)]"]).stdout, "[A] 𝓝⟨𝑥⟩ 𝓖\n");
    let compiled = catcomb(&["compile", "{𝓖 𝓝}[(𝑥)]", "--algorithm=dentato"]).stdout;
    assert_eq!(compiled, "[𝓖] dip 𝓝⟨𝑥⟩\n");
    assert_eq!(catcomb(&["reduce", &format!("{{𝓝}}[{}]", "(x)".repeat(9))]).code, 2);
}

#[test]
fn dentatos_rules_are_checked_with_their_numbers() {
    let rules = "1 {}[(𝑥)] = zap
        2 {𝓝 𝓖}[(𝑥)] = {𝓝}[(𝑥)] 𝓖
        4 {(𝓝) 𝓜}[(𝑥)] = ({𝓝}[(𝑥)]) cosp {𝓜}[(𝑥)]
        4c {(𝑥)}[(𝑥)] =";
    assert_eq!(check(rules, &["--eta"]), [4, 0, 0, 0]);
    assert_eq!(check("5a {𝑥}[(𝑥)] = zap", &[]), [0, 1, 0, 0]);
    // A number that is a word stays one.
    assert_eq!(check("1 == [A]\n1 {𝑥}[(𝑥)] = A\n2 {𝑥}[(𝑥)] = 2 i", &[]), [2, 0, 0, 1]);
}

#[test]
fn an_equation_in_combinatory_logic_is_a_claim() {
    for claim in ["B == S(KS)K", "B == S(K(S))(K)", "SKK == I", "Sxyz = xz(yz)", "(SK)K == I"] {
        assert_eq!(check(claim, &[]), [1, 0, 0, 0], "{claim}");
    }
    assert_eq!(check("C == S(KS)K", &[]), [0, 1, 0, 0]);
    assert_eq!(check("KI == [i] k\nW == KI\nW == [i] k", &[]), [1, 0, 0, 2]);
    assert_eq!(piped(&["check"], b"B == S(KS").code, 2);
}

#[test]
fn s_and_k_build_every_applicative_combinator() {
    let long = "[E] [D] [C] [B] [A] -- [[A] [E] C] [[[B] D] F] [A] E";
    for (goal, base) in [("c", "s k"), ("w", "s k"), ("t", "s k"), (long, "s k"), ("s", "b c k w")]
    {
        let run = catcomb(&["compile", goal, "--base", base]);
        assert_eq!(run.code, 0, "{goal}: {}", run.stderr);
        let program = run.stdout.trim();
        let words = program.split(['[', ']', ' ']).filter(|word| !["", "F"].contains(word));
        assert!(words.into_iter().all(|word| base.contains(word)), "{program}");
        let (inputs, body) = goal.split_once("--").unwrap_or(("[C] [B] [A]", ""));
        let body = if body.is_empty() { format!("{inputs} {goal}") } else { body.into() };
        assert_eq!(catcomb(&["equal", &format!("{inputs} {program}"), &body]).code, 0, "{goal}");
    }
}

#[test]
fn equal_takes_a_whole_equation() {
    for (args, status) in [
        (&["swap == unit dip"][..], 0),
        (&["swap = dip"], 1),
        (&["swap swap ==", "--eta"], 0),
        (&["B == S(KS)K"], 0),
        (&["tuck == swap over", "--dialect=forth"], 0),
        (&["SWAP1 ADD == ADD", "--dialect=evm"], 0),
    ] {
        assert_eq!(catcomb(&[&["equal"], args].concat()).code, status, "{args:?}");
    }
    for args in [&["equal", "i == i == i"][..], &["equal", "i == i", "i"]] {
        assert!(catcomb(args).stderr.contains("or one equation with two sides"), "{args:?}");
    }
}

#[test]
fn a_difference_that_rests_on_a_word_with_no_rule_says_so() {
    let sum = ["equal", "z5", "[z3] [z2] +"];
    assert!(catcomb(&sum).stderr.contains("`+` has no rule"));
    assert_eq!(catcomb(&[&sum[..], &["--json"]].concat()).json()["no_rule"], json!("+"));
    assert_eq!(catcomb(&[&sum[..], &["--load=zn"]].concat()).code, 0);
    assert_eq!(catcomb(&["equal", "[A] F", "[alpha] dup"]).stderr, "");
}
