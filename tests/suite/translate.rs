//! `translate`, the number libraries, and the naming of results.

use catcomb::{Limits, Notation, Quotations, Rules, Term, Theory, Verdict, equal, library};
use proptest::prelude::*;

use crate::support::{catcomb, for_all, piped};

fn translated(term: &str, from: &str, to: &str) -> String {
    let run = catcomb(&["translate", term, "--from", from, "--to", to, "--json"]);
    run.json()["term"].as_str().unwrap_or_else(|| panic!("{term}: {}", run.stderr)).to_owned()
}

#[test]
fn known_translations() {
    for (term, from, to, expected) in [
        ("S(KS)K", "classical", "catcomb", "[k] [[s] k] s"),
        ("S x y z", "classical", "catcomb", "[𝑧] [y] [x] s"),
        ("[k] [[s] k] s", "catcomb", "classical", "S(KS)K"),
        ("[B] [A] k", "catcomb", "classical", "KA|B|"),
        ("[dup] dip i", "catcomb", "classical", "CSI"),
        (r"\f x. f (f x)", "lambda", "catcomb", r"f\ x\ [[x] f] f"),
        ("λf.λx.f (f x)", "lambda", "classical", "SBI"),
        (r"(\x. x x) \y. y", "lambda", "catcomb", r"[y\ y] x\ [x] x"),
        (r"\x. \x. x", "lambda", "classical", "KI"),
        (r"\p -> p", "lambda", "catcomb", r"p\ p"),
        (r"\f x->f x", "lambda", "catcomb", r"f\ x\ [x] f"),
        ("λp → λq ↦ p", "lambda", "classical", "K"),
        (r"\pq.qp", "lambda", "catcomb", r"p\ q\ [p] q"),
        (r"\xy.x", "lambda", "classical", "K"),
        (r"\xy.\z.xz(yz)", "lambda", "classical", "S"),
        (r"\pq. pq", "lambda", "catcomb", r"pq\ pq"),
        (r"\f. foo f", "lambda", "catcomb", r"f\ [f] foo"),
        (r"\d u p. dup", "lambda", "catcomb", r"d\ u\ p\ dup"),
        ("KI", "classical", "lambda", r"(\A B. A) (\A. A)"),
        ("~>,<", "mlatu-6", "underload", "~a*^"),
        ("[dup] dip", "catcomb", "mlatu-6", "(+)~>,<"),
        (">r swap r> drop", "forth", "joy", "[swap] dip pop"),
        (r"A\ B\ [A] [B]", "catcomb", "forth", "swap"),
    ] {
        assert_eq!(translated(term, from, to), expected);
    }
}

fn lambda_terms() -> impl Strategy<Value = String> {
    const NAMES: [&str; 8] = ["x", "y", "z", "k", "K", "S", "B", "free"];
    let name = prop::sample::select(&NAMES[..]).prop_map(str::to_owned);
    name.prop_recursive(6, 24, 2, |term| {
        let lambda = (prop::sample::select(&NAMES[..5]), term.clone());
        prop_oneof![
            lambda.prop_map(|(name, body)| format!(r"(\{name}. {body})")),
            (term.clone(), term).prop_map(|(left, right)| format!("({left} {right})")),
        ]
    })
}

#[test]
fn a_round_trip_keeps_the_meaning() {
    let rules = Rules::builtin();
    let mut limits = Limits::default();
    limits.steps = 10_000;
    let mut proved = 0;
    for_all(400, lambda_terms(), |source| {
        let (term, _) = Notation::Lambda.read(&source, &rules).unwrap();
        for notation in [Notation::Lambda, Notation::Classical] {
            let text = notation.write(&term, &rules, Quotations::Transparent, &limits).unwrap();
            let (back, _) = notation.read(&text, &rules).unwrap();
            if notation == Notation::Lambda {
                let verdict = equal(&term, &back, &rules, Theory::Transparent, &limits).verdict;
                prop_assert!(!matches!(verdict, Verdict::Different(..)), "it became {}", text);
            }
            // Classical abstraction keeps what a term does to enough arguments, down to its head.
            let head = |term: &Term| {
                let applied = "[P] ".repeat(40).parse::<Term>().unwrap().then(term);
                let result = catcomb::reduce(&applied, &rules, Quotations::Opaque, &limits).ok()?;
                result.term.tokens().last().cloned()
            };
            prop_assert_eq!(head(&term), head(&back), "it became {}", text);
            proved += usize::from(head(&term).is_some());
        }
        Ok(())
    });
    assert!(proved > 700);
}

#[test]
fn bad_input_is_pointed_at() {
    for (term, message) in [
        ("S(K", "never closed"),
        ("SK)", "closes nothing"),
        ("S()", "expected a term"),
        ("", "expected a term"),
        (r"\x.", "no body"),
        (r"\. x", "expected a variable"),
        (r"\x (x)", "expected `.`"),
        ("[K] S", "unexpected `[`"),
        ("|a b|", "one word"),
    ] {
        for from in ["classical", "lambda"] {
            let run = catcomb(&["translate", term, "--from", from]);
            assert!(run.code == 2 && run.stderr.contains(message), "{term}: {}", run.stderr);
        }
    }
    let run = catcomb(&["translate", "dup", "--to", "classical"]);
    assert!(run.code == 1 && run.stderr.contains("not applicative"));
    assert!(
        catcomb(&["translate", "λxy.yx", "--from", "lambda"]).stderr.contains("no lambda binds")
    );
}

#[test]
fn deep_terms_translate() {
    let count = 100_000;
    let nested = format!(r"\f x. {}x{}", "f (".repeat(count), ")".repeat(count));
    for source in [nested, r"\x. ".repeat(count) + "x", "K ".repeat(count)] {
        for to in ["classical", "lambda"] {
            let run = piped(&["translate", "--from", "lambda", "--to", to], source.as_bytes());
            assert_eq!(run.code, 0, "{}", run.stderr);
        }
    }
}

#[test]
fn the_libraries_compute() {
    let holds = |name: &str, left: String, right: String| {
        let mut rules = Rules::builtin();
        assert_eq!(rules.load(library(name).unwrap()).unwrap(), []);
        let (a, b) = (left.parse().unwrap(), right.parse().unwrap());
        let comparison = equal(&a, &b, &rules, Theory::Eta, &Limits::default());
        assert_eq!(comparison.verdict, Verdict::Equal, "{name}: {left} == {right}");
    };
    for (m, n) in (0..4usize).flat_map(|m| (0..4).map(move |n| (m, n))) {
        for (name, stem) in [("zn", "z"), ("repn", "rep")] {
            let results = [m + n, m * n, m.pow(n as u32), m.saturating_sub(n)];
            for (op, result) in ["+", "*", "^", "-"].iter().zip(results) {
                holds(name, format!("[{stem}{m}] [{stem}{n}] {op}"), format!("{stem}{result}"));
            }
            holds(name, format!("[{stem}{m}] succ"), format!("{stem}{}", m + 1));
            holds(name, format!("[{stem}{m}] zero?"), (m == 0).to_string());
        }
        holds("dentato", format!("[z{m}] [z{n}] add"), format!("z{}", m + n));
        holds("dentato", format!("[z{m}] [z{n}] mult"), format!("z{}", m * n));
        let (p, q) = (m % 2 == 0, n % 2 == 0);
        for (op, result) in [("and", p && q), ("or", p || q), ("xor", p != q), ("not", !q)] {
            let first = if op == "not" { String::new() } else { format!("[{p}]") };
            holds("booleans", format!("{first} [{q}] {op}"), result.to_string());
        }
    }
    holds("booleans", "[E] [T] [false] if".into(), "E".into());
    for (word, result) in [("first", "A"), ("second", "B"), ("unpair", "[B] [A]")] {
        holds("pairs", format!("[[B] [A] pair] {word}"), result.into());
    }
}

#[test]
fn known_results_are_named() {
    for (term, library, names) in [
        ("[z3] [z2] *", "zn", &["z6"][..]),
        ("[z10] [z3] ^", "zn", &["z1000"]),
        ("[rep3] [rep2] +", "repn", &["rep5"]),
        ("[z3] [z2] mult", "dentato", &["z6"]),
        ("[z0] zero?", "zn", &["true"]),
        ("[[z1] succ] [z7]", "zn", &["[z2] [z7]"]),
        ("unit dip", "pairs", &["swap"]),
        ("peek", "pairs", &[]),
        ("[A] swap", "pairs", &[]),
        ("", "pairs", &[]),
    ] {
        let json = catcomb(&["reduce", term, "--load", library, "--json"]).json();
        assert_eq!(json["names"], serde_json::json!(names), "{term}");
    }
    assert_eq!(catcomb(&["reduce", "[z3] [z2] b"]).stdout, "[z3] [z2] b  # z6\n");
}
