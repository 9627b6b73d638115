//! The colour codes that come along with text that is copied or piped from a terminal program.

use std::borrow::Cow;
use std::ops::Range;

/// The length of the code that `text` starts with. Codes that move the cursor do not count, since
/// with them the text is not what was seen.
fn code_length(text: &str) -> Option<usize> {
    // `tput sgr0` sends this before the code that ends a colour.
    if text.starts_with("\x1b(B") {
        return Some(3);
    }
    let end = text.strip_prefix("\x1b[")?.trim_start_matches(|c| matches!(c, '0'..=';'));
    // With `K`, grep and gcc paint the rest of the line in the new colour.
    end.starts_with(['m', 'K']).then(|| text.len() - end.len() + 1)
}

/// The bytes of each colour code in `text`.
pub(crate) fn colour_codes(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices('\x1b').filter_map(|(at, _)| Some(at..at + code_length(&text[at..])?))
}

/// `text` as it was seen. A code may stand inside a word, so it leaves no space behind.
pub(crate) fn without_colours(text: &str) -> Cow<'_, str> {
    let (mut plain, mut done) = (String::new(), 0);
    for code in colour_codes(text) {
        plain += &text[done..code.start];
        done = code.end;
    }
    if done == 0 { text.into() } else { (plain + &text[done..]).into() }
}
