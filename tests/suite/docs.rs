//! Runs every example in the README and docs, and follows every link between the pages.
//!
//! In a `console` block, each `$ ` line is run by bash in a scratch folder that holds `examples/`,
//! and what it prints to both streams must be the lines below it. `…` matches any text in a line,
//! and on a line of its own any number of lines. A block opened with ```` ```comb NAME ```` is
//! written to the file NAME for the later examples of its page.

use std::fs;
use std::path::{Path, PathBuf};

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

/// The Markdown files in `folder` and in the folders below it.
fn pages_in(folder: &Path) -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            pages.extend(pages_in(&path));
        } else if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages.sort();
    pages
}

#[test]
fn every_example_prints_what_its_page_shows() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = pages_in(&root.join("docs")).into_iter().chain([root.join("README.md")]);
    let mut faults = Vec::new();
    let count: usize = pages.map(|page| run_page(&page, root, &mut faults)).sum();
    assert!(count > 0 && faults.is_empty(), "{}", faults.join("\n"));
}

/// The text of a page without its fenced blocks.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("\n```").step_by(2).collect()
}

/// The targets of a page's links and pictures, other than those on the web.
fn relative_links(page: &Path) -> Vec<String> {
    let outside_code: String = prose(page).split('`').step_by(2).collect();
    let targets = outside_code.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
    targets.filter(|target| !target.contains("://")).map(str::to_owned).collect()
}

/// The anchors that GitHub gives to a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut pages = pages_in(&root.join("docs"));
    pages.extend([root.join("README.md"), root.join("CONTRIBUTING.md")]);
    let (mut count, mut broken) = (0, Vec::new());
    for page in &pages {
        for link in relative_links(page) {
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let found = target.exists()
                && (anchor.is_empty() || anchors(&target).iter().any(|known| known == anchor));
            if !found {
                broken.push(format!("{}: {link}", page.display()));
            }
            count += 1;
        }
    }
    assert!(count > 0 && broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn the_readme_links_to_every_page() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let linked =
        Vec::from_iter(relative_links(&root.join("README.md")).iter().map(|to| root.join(to)));
    let mut pages = pages_in(&root.join("docs"));
    pages.retain(|page| !linked.contains(page));
    assert!(pages.is_empty(), "{pages:#?}");
}

/// `cargo install --git` fails if it finds a second package with binaries. It skips hidden folders.
#[test]
fn no_other_package_is_in_sight() {
    let entries = fs::read_dir(env!("CARGO_MANIFEST_DIR")).unwrap().map(Result::unwrap);
    let mut visible = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    assert!(!visible.any(|entry| entry.path().join("Cargo.toml").exists()));
}
