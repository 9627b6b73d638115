//! The size of compiled programs and the time to compile them, beside Dentato's algorithm.
//!
//!     cargo bench --bench compile

use std::time::Instant;

use catcomb::{Algorithm, Base, CompileOptions, Goal, Limits, Rules, compile};

/// A random effect whose body is one third quotations and two thirds variables.
fn random_effect(rng: &mut fastrand::Rng, variables: usize, size: usize) -> String {
    let mut text: String = (0..variables).map(|var| format!("[V{var}] ")).collect();
    text += "--";
    let mut open = 0;
    for _ in 0..size {
        if rng.u8(..3) == 0 {
            text += " [";
            open += 1;
            continue;
        }
        text += &format!(" V{}", rng.usize(..variables));
        while open > 0 && rng.u8(..5) < 2 {
            text += "]";
            open -= 1;
        }
    }
    text + &"]".repeat(open)
}

/// The total size of the programs for `goals`, and the mean time for one in milliseconds.
fn measure(goals: &[String], base: &str, algorithm: Algorithm) -> Option<(usize, f64)> {
    let rules = Rules::builtin();
    let base = Base::parse(base, &rules).expect("a base");
    let mut options = CompileOptions::default();
    options.algorithm = algorithm;
    let (start, mut size) = (Instant::now(), 0);
    for goal in goals {
        let (goal, _) = Goal::read(goal, &rules).expect("an effect");
        size += compile(&goal, &base, &rules, &options, &Limits::default()).ok()?.program.size();
    }
    Some((size, start.elapsed().as_secs_f64() * 1000.0 / goals.len() as f64))
}

fn main() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut effect = || {
        let (variables, size) = (rng.usize(2..=16), rng.usize(6..=80));
        random_effect(&mut rng, variables, size)
    };
    let small: Vec<String> = (0..100).map(|_| effect()).collect();
    println!("100 effects of 2 to 16 variables and size 6 to 80: total size\n");
    println!("| Base | kerby | dentato | best | best / dentato | best, time each |");
    println!("|---|--:|--:|--:|--:|--:|");
    for base in ["dentato", "kerby", "mlatu", "cake k"] {
        let [(kerby, _), (dentato, _), (best, time)] =
            [Algorithm::Kerby, Algorithm::Dentato, Algorithm::Best]
                .map(|algorithm| measure(&small, base, algorithm).expect("a complete base"));
        let ratio = best as f64 / dentato as f64;
        println!("| `{base}` | {kerby} | {dentato} | {best} | {ratio:.2} | {time:.1} ms |");
    }

    println!("\nOne effect of v variables and size n, into `dentato`\n");
    println!("| v | n | dentato | time | best | time | best / (n log₂ v) |");
    println!("|--:|--:|--:|--:|--:|--:|--:|");
    for (v, n) in [(16, 80), (64, 320), (250, 1000), (1000, 10_000), (1000, 100_000)] {
        let goal = [random_effect(&mut rng, v, n)];
        let (best, time) = measure(&goal, "dentato", Algorithm::Best).expect("a complete base");
        let published = match measure(&goal, "dentato", Algorithm::Dentato) {
            Some((size, time)) => format!("{size} | {time:.0} ms"),
            None => "over 1 GiB | ".to_owned(),
        };
        let ratio = best as f64 / (n as f64 * (v as f64).log2());
        println!("| {v} | {n} | {published} | {best} | {time:.0} ms | {ratio:.2} |");
    }
}
