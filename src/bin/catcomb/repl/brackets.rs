//! Colours brackets by their depth, and marks the pair at the cursor.

use rustc_hash::FxHashMap;

/// Red is kept for a bracket that closes nothing.
const DEPTHS: [&str; 5] = ["36", "35", "33", "34", "32"];
const STRAY: &str = "1;31";
const PAIR: &str = "1;7;";

/// `line` with escape codes, where `earlier` is the lines that it continues. The pair of the
/// bracket under the `cursor`, or else just before it, stands out.
pub fn paint(earlier: &str, line: &str, cursor: Option<usize>, mark_strays: bool) -> String {
    // For each bracket that is open or closed in time: its depth, and where its partner is.
    let mut brackets: FxHashMap<usize, (usize, Option<usize>)> = FxHashMap::default();
    let mut open: Vec<(usize, u8)> = Vec::new();
    for (at, byte) in earlier.bytes().chain(line.bytes()).enumerate() {
        if let b'[' | b'(' = byte {
            brackets.insert(at, (open.len(), None));
            open.push((at, if byte == b'[' { b']' } else { b')' }));
        } else if let Some((start, _)) = open.pop_if(|(_, closer)| *closer == byte) {
            brackets.insert(start, (open.len(), Some(at)));
            brackets.insert(at, (open.len(), Some(start)));
        }
    }
    let pair = |at: usize| Some([at, brackets.get(&at)?.1?]);
    let cursor = cursor.map(|cursor| earlier.len() + cursor);
    let pair = cursor.and_then(|at| pair(at).or_else(|| pair(at.checked_sub(1)?)));

    let mut painted = String::new();
    for (at, c) in line.char_indices().map(|(at, c)| (earlier.len() + at, c)) {
        match brackets.get(&at) {
            Some((depth, _)) => {
                let marked = if pair.is_some_and(|pair| pair.contains(&at)) { PAIR } else { "" };
                painted += &format!("\x1b[{marked}{}m{c}\x1b[0m", DEPTHS[depth % DEPTHS.len()]);
            }
            None if mark_strays && matches!(c, ']' | ')') => {
                painted += &format!("\x1b[{STRAY}m{c}\x1b[0m");
            }
            None => painted.push(c),
        }
    }
    painted
}
