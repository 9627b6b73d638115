//! The changes to a file, in a form that `patch` can apply.

use std::time::Duration;

use similar::TextDiff;

use super::gather::Input;
use crate::{Change, Shortened, reencode};

/// Past this time a diff is still right, but may be longer than it need be.
const DIFF_TIME: Duration = Duration::from_secs(2);
/// A file with a line this long, such as solc's JSON, would give a diff that no one can read.
const LONGEST_LINE: usize = 10_000;

pub(super) fn of(input: &Input, shortened: &Shortened, encoding: Option<&str>) -> String {
    let name = quoted(input.name());
    let header = format!("--- {name}\n+++ {name}\n");
    let is_in_lines = input.text.lines().all(|line| line.len() < LONGEST_LINE);
    let Some(text) = shortened.text.as_deref().filter(|_| is_in_lines) else {
        return header + &listing(&shortened.changes);
    };
    // `patch` needs the file's own line ends.
    let exact = str::from_utf8(&input.bytes).ok().filter(|it| !it.contains('\0'));
    let saved =
        reencode(&input.bytes, encoding, text).ok().and_then(|it| String::from_utf8(it).ok());
    let (old, new) = exact.zip(saved.as_deref()).unwrap_or((&input.text, text));
    header + &hunks(old, new)
}

/// `name` as a diff's header has it: like a string of C, if it holds a blank or an odd character.
fn quoted(name: &str) -> String {
    if !name.contains(|c: char| c == ' ' || c == '"' || c.is_control()) {
        return name.to_owned();
    }
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_ascii_control() => format!("\\{:03o}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", String::from_iter(name.chars().map(escape)))
}

/// For `patch` only a line feed ends a line.
fn hunks(old: &str, new: &str) -> String {
    let [old, new] = [old, new].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_slices(&old, &new);
    let mut text = String::new();
    for hunk in diff.unified_diff().iter_hunks() {
        text += &format!("{}\n", hunk.header());
        for line in hunk.iter_changes() {
            let ending =
                if line.value().ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" };
            text += &format!("{}{}{ending}", line.tag(), line.value());
        }
    }
    text
}

/// The changes in the shape of a diff, for code that is not in lines.
fn listing(changes: &[Change]) -> String {
    let hunk = |Change { line, offset, before, after, .. }: &Change| {
        let place = offset.map_or(format!("line {line}"), |offset| format!("byte {offset:#x}"));
        format!("@@ {place} @@\n-{before}\n+{after}\n")
    };
    changes.iter().map(hunk).collect()
}
