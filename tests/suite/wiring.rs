//! The wiring picture.

use crate::support::{catcomb, piped};

/// The numbers in the path of each wire.
fn wires(svg: &str) -> Vec<Vec<usize>> {
    let path = |rest: &str| {
        let path = rest.split('"').next().unwrap();
        path.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok()).collect()
    };
    svg.split(r#"class="wire" d=""#).skip(1).map(path).collect()
}

#[test]
fn each_output_has_a_wire_from_its_input() {
    let svg = catcomb(&["wiring", "( a b c d -- c a b a )"]).stdout;
    let wires = wires(&svg);
    let mut inputs: Vec<usize> = wires.iter().map(|wire| wire[0]).collect();
    inputs.sort();
    inputs.dedup();
    let sources: Vec<usize> =
        wires.iter().map(|wire| inputs.binary_search(&wire[0]).unwrap()).collect();
    assert_eq!(sources, [2, 0, 1, 0]);
    assert!(wires.is_sorted_by_key(|wire| wire[wire.len() - 3]));
    assert_eq!(svg.matches("wire dropped").count(), 1);
}

#[test]
fn words_and_lambdas_are_written_as_in_the_term() {
    let run =
        catcomb(&["wiring", "--opaque", "--json", "--dialect", "joy", "[B] -- [A\\ A A$ pop B]"]);
    let svg = run.json()["svg"].as_str().unwrap().to_owned();
    let labels: Vec<&str> =
        svg.split("</text>").filter_map(|text| text.rsplit('>').next()).collect();
    assert_eq!(labels, ["B", "A\\", "A", "A$", "pop", "B", ""]);
}

#[test]
fn markup_in_a_word_stays_text() {
    let svg = catcomb(&["wiring", "[<script>] -- <script> </svg>&amp;"]).stdout;
    assert!(!svg.contains("<script") && svg.matches("</svg>").count() == 1, "{svg}");
    assert!(svg.contains(">&lt;/svg&gt;&amp;amp;</text>"), "{svg}");
}

#[test]
fn a_deep_effect_is_drawn_or_meets_the_memory_limit() {
    let effect = format!("[A] -- {}A{}", "[".repeat(100_000), "]".repeat(100_000));
    assert_eq!(wires(&piped(&["wiring"], effect.as_bytes()).stdout).len(), 1);
    let run = piped(&["wiring", "--max-memory", "20M"], effect.as_bytes());
    assert!(run.code == 3 && run.stderr.contains("--max-memory"), "{}", run.stderr);
}
