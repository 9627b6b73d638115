//! Runs every example in the README and docs.
//!
//! In a `console` block, each `$ ` line is run by bash in a scratch folder that holds `examples/`,
//! and what it prints to both streams must be the lines below it. `…` matches any text in a line,
//! and on a line of its own any number of lines. A block opened with ```` ```comb NAME ```` is
//! written to the file NAME for the later examples of its page.

use std::fs;
use std::path::Path;

use crate::support;

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('…') else { return pattern == line };
    line.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|rest| line_matches(tail, rest))
    })
}

fn matches(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        (["…", rest @ ..], _) => (0..=lines.len()).any(|skip| matches(rest, &lines[skip..])),
        ([pattern, patterns @ ..], [line, lines @ ..]) => {
            line_matches(pattern.trim_end(), line.trim_end()) && matches(patterns, lines)
        }
        _ => patterns.is_empty() && lines.is_empty(),
    }
}

fn run_page(page: &Path, root: &Path, faults: &mut Vec<String>) -> usize {
    let scratch = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root.join("examples"), scratch.path().join("examples")).unwrap();
    let bin = Path::new(env!("CARGO_BIN_EXE_catcomb")).parent().unwrap();
    let path = format!("{}:{}", bin.display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for block in fs::read_to_string(page).unwrap().split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        if let Some((_, name)) = info.split_once(' ') {
            fs::write(scratch.path().join(name), format!("{body}\n")).unwrap();
        }
        if info != "console" {
            continue;
        }
        for example in format!("\n{body}").split("\n$ ").skip(1) {
            let lines: Vec<&str> = example.split('\n').collect();
            let output = support::command("bash")
                .args(["-c", &format!("exec 2>&1; {}", lines[0])])
                .env("PATH", &path)
                .env("XDG_DATA_HOME", scratch.path())
                .current_dir(&scratch)
                .output()
                .unwrap();
            let printed = String::from_utf8(output.stdout).unwrap();
            let same = matches(&lines[1..], &printed.lines().collect::<Vec<_>>());
            if !same {
                faults.push(format!(
                    "{}:\n$ {example}\n--- but it printed:\n{printed}",
                    page.display()
                ));
            }
            count += 1;
        }
    }
    count
}

#[test]
fn every_example_prints_what_its_page_shows() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut faults = Vec::new();
    let count: usize =
        pages.chain([root.join("README.md")]).map(|page| run_page(&page, root, &mut faults)).sum();
    assert!(count > 0 && faults.is_empty(), "{}", faults.join("\n"));
}

/// `cargo install --git` fails if it finds a second package with binaries. It skips hidden folders.
#[test]
fn no_other_package_is_in_sight() {
    let entries = fs::read_dir(env!("CARGO_MANIFEST_DIR")).unwrap().map(Result::unwrap);
    let mut visible = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    assert!(!visible.any(|entry| entry.path().join("Cargo.toml").exists()));
}
