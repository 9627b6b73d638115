//! `base` and `bases`.

use catcomb::{Base, Completeness, JudgeOptions, Judgement, Limits, Quotations, Rules, Scope};
use catcomb::{Survey, SurveyOptions, Term, judge, reduce, survey};

use crate::support::catcomb;

fn assert_builds(word: &str, program: &Term, base: &Base, rules: &Rules) {
    let limits = Limits::default();
    let effect = Rules::builtin().get(word, &limits).unwrap().unwrap().effect.clone();
    let result = reduce(&effect.inputs().then(program), rules, Quotations::Transparent, &limits);
    assert_eq!(result.unwrap().term, *effect.body(), "{word} == {program}");
    assert!(program.words().all(|word| base.words().contains(word)), "{program} in {base}");
}

fn judged(base: &str, rules: &Rules) -> Judgement {
    let base = Base::parse(base, rules).unwrap();
    let judgement = judge(&base, rules, &JudgeOptions::default(), &Limits::default()).unwrap();
    for (word, program) in &judgement.constructions {
        assert_builds(word, program, &base, rules);
    }
    judgement
}

#[test]
fn the_published_bases_are_settled() {
    let complete = ["kerby", "i cons sip zap", "cons sip k", "s' k", "mud k", "cake k"];
    for (bases, verdict, words) in [
        (&complete[..], Completeness::Complete, 8),
        (&["dentato", "mlatu", "joy", "factor", "dup zap i unit cat"], Completeness::Complete, 8),
        (&["i cons dip dup", "j' i", "coup sap"], Completeness::Conservative, 7),
        (&["i cons dip", "take cat i", "cons sap"], Completeness::Linear, 6),
    ] {
        for base in bases {
            let judgement = judged(base, &Rules::builtin());
            assert_eq!(
                (judgement.verdict, judgement.constructions.len()),
                (verdict, words),
                "{base}"
            );
        }
    }
}

#[test]
fn incomplete_bases_come_with_an_invariant() {
    for (base, word, reason) in [
        ("dup zap swap cons", "i", "out of its quotation"),
        ("i cat swap dup zap", "unit", "second quotation"),
        ("i unit dip dup zap", "cons", "two items into one"),
        ("s k", "dip", "after it runs"),
        ("take i dup zap", "cons", "runs something after an item"),
        ("i unit cat zap", "swap", "order"),
        ("i unit cat dup", "swap", "comes first"),
        ("dip cons dup", "i", "leaves a quotation"),
        ("cake i", "cons", "that it does not copy"),
        ("forth", "cons", "second quotation"),
    ] {
        let run = catcomb(&["base", base, "--json"]);
        assert_eq!((run.code, &run.json()["verdict"]), (1, &"incomplete".into()), "{base}");
        assert!(run.json()["obstacles"][word].as_str().unwrap().contains(reason), "{}", run.stdout);
    }
    assert_eq!(catcomb(&["base", "kerby", "--opaque"]).code, 1);
    assert_eq!(catcomb(&["base", "mlatu", "--opaque"]).code, 0);
}

#[test]
fn users_bases_are_derived_by_search() {
    let mut rules = Rules::builtin();
    let own = "[B] [A] o == [cake] [k] A
               [B] [A] q == [[B]] [A B]
               [A] three == [A] [A] [A]
               [C] [B] [A] tangle == [[] [[A] C]] B [C [C]]
               [C] [B] [A] lose == [[A] [] [[C]]]";
    rules.load(own).unwrap();
    for (base, verdict) in [
        ("o", Completeness::Complete),
        ("q k", Completeness::Complete),
        ("cons sap three", Completeness::Linear),
        ("cons sap zap", Completeness::Linear),
        ("cons sap tangle lose", Completeness::Complete),
    ] {
        assert_eq!(judged(base, &rules).verdict, verdict, "{base}");
    }
    let mut options = JudgeOptions::default();
    options.max_nodes = 1;
    let base = Base::parse("q k", &rules).unwrap();
    let hurried = judge(&base, &rules, &options, &Limits::default()).unwrap();
    assert_eq!(hurried.verdict, Completeness::Unknown);
    assert!(!hurried.constructions.is_empty() && !hurried.open.is_empty());
}

fn linear_pairs() -> Scope {
    let mut scope = Scope::default();
    (scope.class, scope.max_size, scope.max_nodes) = (Completeness::Linear, 5, 500);
    (scope.max_arity, scope.max_weight) = (3, Some(12));
    scope
}

fn surveyed(scope: &Scope) -> Survey {
    survey(scope, &SurveyOptions::default(), &Limits::default(), &mut |_| {}).unwrap()
}

#[test]
fn candidates_are_counted_exactly() {
    // One parameter allows 1, 2 and 6 bodies of sizes 0, 1 and 2, and two allow 1, 3 and 12.
    for (words, count) in [(1, 25), (2, 25 * 24 / 2), (3, 25 * 24 * 23 / 6)] {
        let mut scope = Scope::default();
        (scope.words, scope.max_size) = (words, 2);
        let survey = surveyed(&scope);
        assert_eq!((survey.candidates, survey.judged()), (Some(count), count));
    }
}

#[test]
fn every_base_found_builds_the_elementary_words() {
    let survey = surveyed(&linear_pairs());
    assert!(survey.found.iter().any(|base| base.words == ["sap", "cons"]));
    assert!(survey.found.is_sorted_by_key(|base| base.weight));
    for found in &survey.found {
        let mut rules = Rules::builtin();
        rules.load(&found.rules.join("\n")).unwrap();
        let base = Base::parse(&found.words.join(" "), &rules).unwrap();
        for word in ["i", "dip", "cons"] {
            assert_builds(word, &found.constructions[word].parse().unwrap(), &base, &rules);
        }
    }
}

#[test]
fn bad_scopes_are_refused() {
    for flags in
        [["--words", "0"], ["--max-arity", "99"], ["--max-size", "999"], ["--shard", "2/2"]]
    {
        assert_eq!(catcomb(&["bases", flags[0], flags[1]]).code, 2, "{flags:?}");
    }
    let run = catcomb(&["bases", "--max-size", "24", "--max-memory", "1M"]);
    assert!(run.code == 3 && run.stderr.contains("--max-memory"));
}
