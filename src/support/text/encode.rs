//! Text back to bytes, saved as the file was that it came from.

use std::time::Duration;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use super::charset::Charset;
use super::decode::decode;
use crate::support::clock;
use crate::support::error::{Diagnostic, Error};

/// Past this time, lines are matched roughly. That can only give a line its neighbour's line end.
const MATCHING_TIME: Duration = Duration::from_secs(2);

/// A line as it was saved.
struct Saved<'a> {
    bytes: &'a [u8],
    code: Charset,
    end: &'static str,
}

/// The byte-order mark and the `lines` of `file`, if each of those is in one of `codes`.
fn split<'a>(
    file: &'a [u8],
    lines: &[&str],
    codes: &[Charset],
) -> Option<(&'a [u8], Vec<Saved<'a>>)> {
    let mark = codes[0].encode("\u{feff}").filter(|mark| file.starts_with(mark));
    let has_mark = !lines.first().is_some_and(|first| first.starts_with('\u{feff}'));
    let (mark, mut rest) = file.split_at(mark.filter(|_| has_mark).map_or(0, |mark| mark.len()));
    let mut saved = Vec::new();
    for line in lines {
        let ends: &[&str] = if line.ends_with('\n') { &["\r\n", "\n", "\r"] } else { &[""] };
        let mut ways = codes.iter().flat_map(|&code| ends.iter().map(move |&end| (code, end)));
        let (length, code, end) = ways.find_map(|(code, end)| {
            let bytes = code.encode(&line.replace('\n', end))?;
            rest.starts_with(&bytes).then_some((bytes.len(), code, end))
        })?;
        saved.push(Saved { bytes: rest.split_off(..length)?, code, end });
    }
    rest.is_empty().then_some((mark, saved))
}

/// The bytes of `text`, which is what [`decode`] made of `file` with some changes. The byte-order
/// mark stays, and each line keeps its encoding and its line end.
///
/// ```
/// assert_eq!(catcomb::reencode(b"caf\xe9 a\r\nb\n", None, "café x\nb\n")?, b"caf\xe9 x\r\nb\n");
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn reencode(file: &[u8], encoding: Option<&str>, text: &str) -> Result<Vec<u8>, Error> {
    let (old_text, _) = decode(file, encoding)?;
    let [old, new] = [&old_text, text].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let named = encoding.and_then(|label| Charset::named(label, file).ok());
    let narrow = [Some(Charset::Web(UTF_8)), named, Some(Charset::Web(WINDOWS_1252))];
    let narrow = narrow.into_iter().flatten();
    let wide = [UTF_16LE, UTF_16BE].map(Charset::Web).into_iter();
    let wide = wide.chain([false, true].map(|big_endian| Charset::Utf32 { big_endian }));
    let rewritten = |codes: Vec<Charset>| {
        let (mark, saved) = split(file, &old, &codes)?;
        let (mut bytes, deadline) = (mark.to_vec(), clock::now().checked_add(MATCHING_TIME));
        for operation in capture_diff_slices_deadline(Algorithm::Myers, &old, &new, deadline) {
            let (tag, from, to) = operation.as_tag_tuple();
            for (offset, line) in new[to].iter().enumerate() {
                let model = saved.get((from.start + offset).min(from.end.saturating_sub(1)))?;
                match (tag, if model.end.is_empty() { "\n" } else { model.end }) {
                    (DiffTag::Equal, _) => bytes.extend(model.bytes),
                    (_, end) => bytes.extend(model.code.encode(&line.replace('\n', end))?),
                }
            }
        }
        decode(&bytes, encoding).is_ok_and(|(back, _)| back == text).then_some(bytes)
    };
    // Only narrow encodings can share a file, line by line.
    [narrow.collect()]
        .into_iter()
        .chain(wide.map(|code| vec![code]))
        .find_map(rewritten)
        .ok_or_else(|| {
            let error = Diagnostic::new("the file cannot be written back in its own encoding");
            error.with_help("save it as UTF-8").into()
        })
}
