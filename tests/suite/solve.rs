use serde_json::{Value, json};

use crate::support::{catcomb, piped};

fn solve(args: &[&str]) -> Value {
    catcomb(&[&["solve", "--json"], args].concat()).json()
}

#[test]
fn holes_may_recur_and_stand_in_quotations() {
    for (equation, program) in [
        ("?x ?x == bury2", "[] cons cons dip"),
        ("[?x] dip i == b", "cons"),
        ("b == [?x] dip i", "cons"),
    ] {
        let found = solve(&[equation]);
        assert_eq!((&found["holes"], &found["minimal"]), (&json!({ "?x": program }), &json!(true)));
    }
}

#[test]
fn an_inverse_needs_eta_and_a_word_that_drops_nothing() {
    let found = solve(&["dig3 ?x ==", "--eta", "--base", "swap dip dig bury"]);
    let inverse = format!("dig3 {}", found["holes"]["?x"].as_str().unwrap());
    assert_eq!(catcomb(&["equal", &inverse, "", "--eta"]).code, 0);
    assert!(solve(&["dig3 ?x =="])["reason"].as_str().unwrap().contains("--eta"));
    for flags in [&["nip ?x ==", "--eta"][..], &["nip ?x =="]] {
        let found = solve(flags);
        assert!(
            found["status"] == "none" && found["reason"].as_str().unwrap().contains("no inverse")
        );
    }
}

#[test]
fn a_hole_on_both_sides_gives_a_quine() {
    let found = solve(&["?x == [?x]"]);
    let quine = found["programs"][0].as_str().unwrap();
    let reduced = catcomb(&["equal", quine, &format!("[{quine}]")]);
    assert_eq!((reduced.code, &found["size"]), (0, &json!(5)));
}

#[test]
fn several_equations_share_their_holes() {
    let run = piped(&["solve"], b"[A] ?x == [A] [A]\n[B] [A] ?x ?y == [B] [[A] A]\n");
    assert_eq!(run.stdout, "?x == dup, ?y == cons\n");
}

#[test]
fn outside_eta_a_solution_needs_as_many_items_as_the_other_side() {
    assert_eq!(solve(&["?x == swap swap"])["size"], 4);
    assert_eq!(solve(&["?x == swap swap", "--eta"])["size"], 0);
}

#[test]
fn bad_equations_are_refused() {
    for args in [
        &["dup == dup"][..],
        &["?x dup"],
        &["?x ==", "--eta", "--opaque"],
        &["?x == swap", "--base", "forth"],
    ] {
        assert_eq!(catcomb(&[&["solve"], args].concat()).code, 2, "{args:?}");
    }
}
